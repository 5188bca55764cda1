use serde_json::{Value, json};

use crate::run;

/// The product is greatest where the terms of the constraint are equal.
const ELLIPSE: &str = "variables x; y; maximize x*y; constraints x^2 + 4*y^2 <= 8; end";

fn both_maximisers() -> Value {
    json!([{"class": "solution", "box": [[-2.0, -2.0], [-1.0, -1.0]]}, {"class": "solution", "box": [[2.0, 2.0], [1.0, 1.0]]}])
}

#[test]
fn json_and_csv_have_the_boxes_only_on_request() {
    assert_eq!(run("optimize - --json --minimizers", ELLIPSE).json()["minimizers"], both_maximisers());
    assert!(run("optimize - --json", ELLIPSE).json().get("minimizers").is_none());
    assert_eq!(run("optimize - --csv - --minimizers", ELLIPSE).out.matches("\nsolution,").count(), 2);
    let infeasible =
        run("optimize - --json --minimizers", "variables x; minimize x; constraints x^2 <= -1; end");
    assert_eq!(infeasible.json()["minimizers"], json!([]));
}

#[test]
fn the_report_gives_proved_digits_and_says_which_problem_they_are_for() {
    let model = "variables x in [0, 9]; minimize x; constraints x^2 = 2; end";
    let (thick, exact) =
        (run("optimize - --minimizers", model).out, run("optimize - --minimizers --rigor", model).out);
    // √(2 − 10⁻⁸) and √2
    assert!(
        thick.contains("minimiser 1\n  x =  1.41421355883756") && thick.contains("Use --rigor"),
        "{thick}"
    );
    assert!(
        exact.contains("minimiser 1\n  x =  1.41421356237309") && !exact.contains("tolerance"),
        "{exact}"
    );
    assert!(exact.contains("exactly one local minimiser, and no other point is a global minimiser"));

    let kink = run("optimize - --minimizers", "variables x; maximize -abs(x - 0.1);").out;
    assert!(
        kink.contains("1 unknown box: nothing proved") && kink.contains("no global maximiser outside"),
        "{kink}"
    );
}

#[test]
fn a_saved_search_goes_on_to_its_minimizers() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("saved.json").display().to_string();
    let stopped = run(&format!("optimize - --json --minimizers --max-cells 1 -o {file}"), ELLIPSE);
    let classes = stopped.json()["minimizers"].to_string();
    assert!(stopped.status == 3 && classes.contains("pending"), "{}", stopped.out);
    let resumed = run(&format!("optimize - --json -i {file}"), ELLIPSE);
    assert_eq!((resumed.status, &resumed.json()["minimizers"]), (0, &both_maximisers()));

    run(&format!("optimize - -o {file}"), ELLIPSE);
    let later = run(&format!("optimize - --json --minimizers -i {file}"), ELLIPSE);
    assert_eq!(later.json()["minimizers"], both_maximisers());
}

#[test]
fn a_saved_box_of_the_wrong_shape_or_class_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let path = file.path().display();
    run(&format!("optimize - --minimizers -o {path}"), ELLIPSE);
    let mut saved: Value = serde_json::from_slice(&std::fs::read(file.path()).unwrap()).unwrap();
    for entry in
        [json!({"class": "solution", "box": [[0, 1]]}), json!({"class": "best", "box": [[0, 1], [0, 1]]})]
    {
        saved["minimizers"] = json!([entry]);
        std::fs::write(file.path(), saved.to_string()).unwrap();
        assert_eq!(run(&format!("optimize - -i {path}"), ELLIPSE).status, 2);
    }
}
