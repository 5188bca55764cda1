use std::fs;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use serde_json::Value;
use tahr::ResultFile;
use tempfile::tempdir;

use crate::{Run, finish, tahr};

const WAVES: &str = include_str!("../saved/waves.mbx");
/// The minimum is 1 less a million times the thickness.
const THICK: &str = "variables x in [0, 2]; minimize x; constraints 1e-6*x = 1e-6; end";
const DISC: &str = "variables x in [-2, 2]; y in [-2, 2]; constraints x^2 + y^2 <= 1; end";

fn run_in(folder: &Path, arguments: &str, model: &str) -> Run {
    finish(tahr(arguments).args(["--threads", "1"]).current_dir(folder), model)
}

fn assert_same_roots(a: &Value, b: &Value) {
    let [a, b] = [a, b].map(|result| ResultFile::parse("test", result.to_string().as_bytes()).unwrap());
    assert_eq!((a.lists().len(), a.boxes("solution").count()), (1, b.boxes("solution").count()));
    for root in a.boxes("solution") {
        assert!(b.boxes("solution").any(|other| root.iter().zip(other).all(|(x, y)| x.intersects(*y))));
    }
}

#[test]
fn the_samples_of_format_1_resume() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/saved");
    let result = |arguments| run_in(&folder, arguments, WAVES).json();
    assert_same_roots(&result("solve - --json -i solve.json"), &result("solve - --json"));
    let (resumed, whole) = (result("optimize - --json -i optimize.json"), result("optimize - --json"));
    assert_eq!(resumed["status"], "optimal");
    assert!(resumed["lower"].as_f64() <= whole["upper"].as_f64());
    assert!(whole["lower"].as_f64() <= resumed["upper"].as_f64());
}

#[test]
fn roots_survive_a_cov_file() {
    let folder = tempdir().unwrap();
    let run = |arguments| run_in(folder.path(), arguments, WAVES);
    assert_eq!(run("solve - --max-cells 12 -o a.COV").status, 3);
    assert_same_roots(&run("solve - --json -i a.COV").json(), &run("solve - --json").json());

    let mut bytes = fs::read(folder.path().join("a.COV")).unwrap();
    for length in 0..bytes.len() {
        assert!(ResultFile::parse("cut", &bytes[..length]).is_err());
    }
    bytes[76..80].fill(0xff);
    assert!(ResultFile::parse("liar", &bytes[..]).unwrap_err().to_string().contains("a count"));
}

#[test]
fn a_paving_keeps_its_boxes_and_its_precision() {
    let folder = tempdir().unwrap();
    let run = |arguments| run_in(folder.path(), arguments, DISC).json();
    let first = run("pave - --json -e 0.02 --max-cells 50 -o a.json");
    let second = run("pave - --json -i a.json");
    assert_eq!([&first["status"], &second["status"]], ["stopped", "complete"]);
    assert_eq!(second["precision"], 0.02);
    let [lower, upper] = [0, 1].map(|end| second["volume"][end].as_f64().unwrap());
    assert!((lower..upper).contains(&std::f64::consts::PI) && upper - lower < 0.2);
}

#[test]
fn only_the_same_problem_resumes() {
    let folder = tempdir().unwrap();
    let run = |arguments, model: &str| run_in(folder.path(), arguments, model);
    run("optimize - --max-cells 1 -o a.json", WAVES);
    assert_eq!(run("optimize - -i a.json", &WAVES.replace('\n', " // again\r\n")).status, 0);
    for (arguments, model, phrase) in [
        ("optimize - -i a.json", WAVES.replace("0.3", "0.31"), "different model"),
        ("optimize - -i a.json --rigor", WAVES.into(), "--eps-h"),
        ("solve - -i a.json", WAVES.into(), "result of `optimize`"),
    ] {
        let refusal = run(arguments, &model);
        assert!(refusal.status == 2 && refusal.err.contains(phrase), "{}", refusal.err);
    }
    let unwritable = run("solve - -o absent/a.json", WAVES);
    assert_eq!((unwritable.status, &*unwritable.out), (1, ""));
}

#[test]
fn numbers_with_one_enclosure_make_different_models() {
    let folder = tempdir().unwrap();
    for model in [
        "variables x in [0, 1]; constraints x = NUMBER; end",
        "variables x in [NUMBER, 1]; constraints x = 0.5; end",
        "variables x in [0, 1]; constraints x^2 in [0, NUMBER]; x = 0.5; end",
        "variables x in [0, 1]; constraints forall(t in <0, NUMBER>, t < x); x = 0.5; end",
    ] {
        let run = |arguments, number| run_in(folder.path(), arguments, &model.replace("NUMBER", number));
        for [number, alias, twin] in [
            ["0.3", "30e-2", "0.30000000000000001"],
            ["0.30000000000000001", "0.300000000000000010", "0.30000000000000002"],
        ] {
            run("solve - -o a.json", number);
            assert_eq!(run("solve - -i a.json", alias).status, 0, "{model}");
            assert!(run("solve - -i a.json", twin).err.contains("different model"), "{model}");
        }
    }
    let run = |arguments, sum| {
        run_in(
            folder.path(),
            arguments,
            &format!(
                "constants a = [0, 1]; b = [0, 1]; variables x; minimize x; constraints x >= {sum}; end"
            ),
        )
    };
    run("optimize - --max-cells 1 -o a.json", "a - a");
    assert_eq!(run("optimize - -i a.json", "a - b").status, 2);
    let run =
        |arguments, constraint| run_in(folder.path(), arguments, &THICK.replace("1e-6*x = 1e-6", constraint));
    run("optimize - -o a.json", "x = 1");
    assert_eq!(run("optimize - -i a.json", "or(x = 1)").status, 2);
}

#[test]
fn a_file_of_release_0_1_is_believed_only_where_it_holds() {
    const NO_ROOT: &str = r#"{"format": 1, "command": "solve",
        "fingerprint": "sha256:0515fde6693a2f7b35f7b1677f9ed1c953c3060b5f948fa811953c913d70e2c3",
        "status": "infeasible", "variables": ["x"], "cells": 1, "seconds": 0,
        "precision": 0.001, "boxes": []}"#;
    const THICKENED: &str = r#"{"format": 1, "command": "optimize",
        "fingerprint": "sha256:3c6b7351163209c6d1c6d595e14d0c50e286164b33058aaea6052661887f8a0f",
        "status": "optimal", "variables": ["x"], "cells": 1, "seconds": 0, "objective": "minimize", "eps_h": 1e-08,
        "lower": 0.9890208791208833, "upper": 0.9900000000000041,
        "point": [[0.9900000000000041, 0.9900000000000041]],
        "rel_eps_f": 0.001, "abs_eps_f": 1e-07, "settled": 0.9890208791208833, "boxes": []}"#;
    let folder = tempdir().unwrap();
    let run = |arguments, model: &str| run_in(folder.path(), arguments, model);
    fs::write(folder.path().join("a.json"), NO_ROOT).unwrap();
    let model = "variables x in [1.9, 1.97]; constraints x = 2 + 1e15*(0.7 - 0.4 - 0.3); end";
    let same = run("solve - --json -i a.json", model);
    assert!(same.json()["status"] == "infeasible" && same.err.is_empty(), "{}", same.err);
    // Its root is 1.96.
    let twin = run("solve - --json -i a.json", &model.replace("0.3", "0.30000000000000004"));
    assert!(twin.json()["status"] == "complete" && twin.err.contains("searched again"), "{}", twin.err);

    fs::write(folder.path().join("a.json"), THICKENED).unwrap();
    let exact =
        run("optimize - --json -i a.json", &THICK.replace("1e-6*x = 1e-6", "or(1e-6*x = 1e-6)")).json();
    assert!(exact["upper"].as_f64() >= Some(1.0), "{exact}");
}

#[test]
fn a_cov_file_resumes_with_bounds_that_hold_at_this_thickness() {
    let folder = tempdir().unwrap();
    let run = |arguments: &str| run_in(folder.path(), arguments, THICK);
    let settings = [("--rigor", 1.0), ("", 0.99), ("--eps-h 1e-7", 0.9)];
    for (before, _) in settings {
        run(&format!("optimize - {before} -o a.cov"));
        // Release 0.1 wrote the same bytes, but for the name of the objective.
        let mut bytes = fs::read(folder.path().join("a.cov")).unwrap();
        let start = bytes.windows(4).position(|word| word == b" at ").unwrap();
        let length = bytes[start..].iter().position(|&byte| byte == 0).unwrap();
        bytes.drain(start..start + length);
        fs::write(folder.path().join("old.cov"), bytes).unwrap();
        for (now, minimum) in settings {
            for file in ["a.cov", "old.cov"] {
                let resumed = run(&format!("optimize - --json {now} -i {file}"));
                assert_eq!(resumed.err.contains("searched again"), now != before || file == "old.cov");
                let result = resumed.json();
                let [lower, upper] = ["lower", "upper"].map(|key| result[key].as_f64().unwrap());
                assert!(lower <= minimum + 1e-12 && minimum - 1e-12 <= upper, "{before}, {now}: {result}");
                assert_eq!(result["status"], "optimal");
            }
        }
    }
}

#[test]
fn a_killed_run_goes_on_from_its_checkpoint() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("m.mbx"), WAVES.replace("6]", "20]")).unwrap();
    let mut command = tahr("solve m.mbx --threads 1 -o a.json --checkpoint 0");
    let mut child = command.current_dir(&folder).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let has_work = || ResultFile::read(folder.path().join("a.json")).is_ok_and(|saved| saved.cells() > 0);
    while !has_work() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let result = |arguments| run_in(folder.path(), arguments, "").json();
    assert_same_roots(&result("solve m.mbx --json -i a.json"), &result("solve m.mbx --json"));
}

#[test]
fn csv_has_a_column_for_each_bound() {
    let table = crate::run("solve - --csv -", "variables p[2]; constraints p(1) = 1; p(2) = -0.5; end").out;
    assert_eq!(table, "class,p(1)_lo,p(1)_hi,p(2)_lo,p(2)_hi\nsolution,1.0,1.0,-0.5,-0.5\n");
}

#[test]
fn a_resumed_run_keeps_its_accuracy_and_drops_its_restrictions() {
    let folder = tempdir().unwrap();
    let run = |arguments: &str| run_in(folder.path(), arguments, WAVES).json();
    assert_eq!(run("solve - --json -e 1e-7 --max-cells 3 -o a.json")["stopped_by"], "max_cells");
    assert_eq!(run("solve - --json -i a.json")["precision"], 1e-7);
    run("optimize - --json -r 1e-9 -a 0 --rigor --max-cells 1 -o a.json");
    let best = run("optimize - --json -i a.json");
    let [lower, upper] = ["lower", "upper"].map(|key| best[key].as_f64().unwrap());
    assert!(best["eps_h"] == 0.0 && upper - lower <= 1e-9 * upper.abs(), "{best}");

    assert_eq!(run("solve - --json --no-split x+y -o a.json")["boxes"][0]["class"], "unknown");
    assert_same_roots(&run("solve - --json -i a.json"), &run("solve - --json"));
    assert_eq!(run("optimize - --json --initial-loup -1e9 -o a.json")["status"], "undecided");
    assert_eq!(run("optimize - --json -i a.json")["status"], "optimal");
}

#[test]
fn no_output_overwrites_another_file_of_the_run() {
    let folder = tempdir().unwrap();
    run_in(folder.path(), "pave - -e 1 -o a.json", DISC);
    for (flags, phrase) in [
        ("-o z --csv ./z", "file of -o"),
        ("-o z.svg --plot z.svg", "draws a picture"),
        ("--csv z.svg --plot z.svg", "file of --csv"),
        ("-i a.json --csv a.json", "file of -i"),
        ("-o -", "standard stream"),
    ] {
        let refusal = run_in(folder.path(), &format!("pave - {flags}"), DISC);
        assert!(refusal.status == 2 && refusal.err.contains(phrase), "{flags}: {}", refusal.err);
    }
}
