use serde_json::json;

use crate::run;

const ROOTS_OF_TWO: &str = "variables x in [-2, 2]; constraints x^2 = 2; end";

#[test]
fn the_report_has_the_digits_and_the_promise() {
    let run = run("solve - --digits 30", ROOTS_OF_TWO);
    assert_eq!(run.status, 0, "{}", run.err);
    for words in [
        "x = -1.41421356237309504880168872421\n",
        "x =  1.41421356237309504880168872421\n",
        "2 roots refined to 30 significant digits: proved",
    ] {
        assert!(run.out.contains(words), "{}", run.out);
    }
}

#[test]
fn json_and_result_files_have_both_bounds() {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("saved.json");
    let result = run(&format!("solve - --digits 4 --json -o {}", saved.display()), ROOTS_OF_TWO).json();
    assert_eq!(result["digits"], 4);
    assert_eq!(result["refined"][1], json!({"index": 1, "values": ["1.414"], "box": [["1.414", "1.415"]]}));
    assert!(std::fs::read_to_string(&saved).unwrap().contains(r#"["1.414","1.415"]"#));

    let resume =
        |flags: &str| run(&format!("solve - --json -i {} {flags}", saved.display()), ROOTS_OF_TWO).json();
    assert_eq!(resume("--digits 6")["refined"][0]["values"], json!(["-1.41421"]));
    assert_eq!(resume("").get("refined"), None);
}

#[test]
fn says_why_a_box_is_not_refined() {
    let uncertain = ROOTS_OF_TWO.replace("= 2;", "= [2, 2.001];");
    assert_eq!(
        run("solve - --digits 9 --json", &uncertain).json()["refined"][0],
        json!({"index": 0, "reason": "uncertain"})
    );
    for (model, words) in [
        (uncertain, "2 boxes not refined: the root depends on an uncertain constant."),
        (
            ROOTS_OF_TWO.replace("x^2 = 2", "sin(x) = 1"),
            "1 unknown box not refined: only a certified root can be.",
        ),
    ] {
        let run = run("solve - --digits 9", &model);
        assert!(run.status == 0 && run.out.contains(words), "{}", run.out);
    }
}

#[test]
fn refuses_digits_beyond_the_limit() {
    for digits in ["0", "10001", "-3", "many"] {
        let run = run(&format!("solve - --digits {digits}"), ROOTS_OF_TWO);
        assert!(run.status == 2 && run.err.contains("--digits"), "{}", run.err);
    }
}

#[test]
fn the_time_limit_stops_the_refinement() {
    let many = "variables x in [1, 10000]; constraints sin(x) = 1/x; end";
    let run = run("solve - --digits 10000 --timeout 1 --threads 1", many);
    assert_eq!(run.status, 3, "{}", run.err);
    assert!(run.out.contains("the time limit"), "{}", run.out);
}
