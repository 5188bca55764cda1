use std::fs;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use serde_json::Value;
use tahr::ResultFile;
use tempfile::tempdir;

use crate::{Run, finish, tahr};

const WAVES: &str = include_str!("../saved/waves.mbx");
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
        ("-o z.svg --plot z.svg", "file of -o"),
        ("--csv z.svg --plot z.svg", "file of --csv"),
        ("-i a.json --csv a.json", "file of -i"),
        ("-o -", "standard stream"),
    ] {
        let refusal = run_in(folder.path(), &format!("pave - {flags}"), DISC);
        assert!(refusal.status == 2 && refusal.err.contains(phrase), "{flags}: {}", refusal.err);
    }
}
