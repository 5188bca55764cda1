//! What is given beside the model: values, data, and a precision for each variable.

use std::fs;

use crate::run;

const LINE: &str =
    "constants scale = 1; variables a; constraints sum(i=1:size(t), t(i)*a - y(i)) = scale; end";

fn root(arguments: &str) -> f64 {
    run(&format!("solve - --json {arguments}"), LINE).json()["boxes"][0]["box"][0][0].as_f64().unwrap()
}

#[test]
fn data_and_settings_make_the_problem_and_its_fingerprint() {
    let folder = tempfile::tempdir().unwrap();
    let [data, saved] = ["data.csv", "saved.json"].map(|name| folder.path().join(name).display().to_string());
    fs::write(&data, "Run 1\n\nt (s);y\n0,5;1\n1,5;2\n").unwrap();
    assert_eq!(root(&format!("--data {data} -o {saved}")), 2.0);
    assert_eq!(root(&format!("--data {data} --set scale=2^2+1")), 4.0);
    assert!(run(&format!("check - --data {data}"), LINE).out.contains("2 rows of t, y"));

    // Another way to save the same numbers is the same problem, and other numbers are not.
    let resumed = |more: &str| run(&format!("solve - --data {data} -i {saved} {more}"), LINE).status;
    fs::write(&data, "t,y\n0.50,1\n1.5,2\n").unwrap();
    assert_eq!([resumed(""), resumed("--set scale=3")], [0, 2]);
    fs::write(&data, "t,y\n0.5,1\n1.5,2.00000000000000000000001\n").unwrap();
    assert_eq!(resumed(""), 2);

    let overwriting = run(&format!("solve - --data {data} --csv {data}"), LINE);
    assert!(overwriting.status == 2 && overwriting.err.contains("would overwrite"), "{}", overwriting.err);
    fs::write(&data, "t,y\n0.5,1\n1.5,\n").unwrap();
    let missing = run(&format!("solve - --data {data}"), LINE);
    assert!(missing.status == 2 && missing.err.contains("data.csv:3:"), "{}", missing.err);
}

#[test]
fn each_variable_is_split_to_its_own_precision() {
    let model = "variables x in [0, 1000]; y in [0, 1]; constraints (x/1000)^2 + y^2 <= 1; end";
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("saved.json").display().to_string();
    let widest = |arguments: String| {
        let result = run(&arguments, model).json();
        let unknown = result["boxes"].as_array().unwrap().iter().filter(|one| one["class"] == "unknown");
        unknown.fold([0.0, 0.0], |widest: [f64; 2], one| {
            let width =
                |side: usize| one["box"][side][1].as_f64().unwrap() - one["box"][side][0].as_f64().unwrap();
            [widest[0].max(width(0)), widest[1].max(width(1))]
        })
    };
    for command in ["solve", "pave"] {
        let [x, y] = widest(format!("{command} - --json -e 0.02 -e x=20 -o {saved}"));
        assert!(5.0 < x && x <= 20.0 && 0.005 < y && y <= 0.02, "{command}: {x}, {y}");
        assert_eq!(widest(format!("{command} - --json -i {saved}")), [x, y]);
        let [x, y] = widest(format!("{command} - --json -i {saved} -e x=2"));
        assert!(0.5 < x && x <= 2.0 && y <= 0.02, "{command}: {x}, {y}");
    }
    assert!(run("pave - -e z=1", model).err.contains("no variable `z`"));
}

#[test]
fn a_mistaken_flag_gets_the_one_that_was_meant() {
    for (arguments, meant) in
        [("solve - --eps 1e-6", "--eps-min"), ("pave - -o ring.png", "`--plot ring.png`")]
    {
        let run = run(arguments, LINE);
        assert!(run.status == 2 && run.err.contains(meant) && !run.err.contains("--eps-max"), "{}", run.err);
    }
}

#[test]
fn roots_of_analytic_functions_are_certified_and_none_is_found_at_a_pole_or_across_a_cut() {
    let roots = |equation: &str| {
        let model = format!("variables z in [-5, 5] + [-5, 5]*1i; constraints {equation}; end");
        let result = run("solve - --json", &model).json();
        assert_eq!(result["variables"], serde_json::json!(["re(z)", "im(z)"]));
        let boxes = result["boxes"].as_array().unwrap();
        assert!(boxes.iter().all(|one| one["class"] == "solution"), "{equation}: {boxes:?}");
        boxes.len()
    };
    for (equation, count) in [
        ("z^20 = 1", 20),
        ("sin(z) = 2", 4),
        ("1/(z - 1) + 2/(z + 1i) + 3/z^2 = 1", 4),
        ("1 + 2/(z*(z + 1)*(z + 3)) = 0", 3),
        ("tan(z) = 2", 3),
        ("sqrt(z) = 2", 1),
        ("sqrt(z) = -1 + 1i", 0),
        ("ln(z) = 1 + 4i", 0),
    ] {
        assert_eq!(roots(equation), count, "{equation}");
    }
}
