use std::fs;
use std::process::Command;

use tahr::ResultFile;
use tempfile::tempdir;

use crate::{finish, run, tahr};

#[test]
fn ibex_command_lines_give_ibex_reports_and_files() {
    let folder = tempdir().unwrap();
    let model = "variables x in [-3, 3]; minimize x; constraints x^2 = 4; end";
    fs::write(folder.path().join("m.bch"), model).unwrap();
    let run = |program, arguments: &str| {
        finish(Command::new(program).args(arguments.split(' ')).current_dir(&folder), "")
    };
    let solved = run(env!("CARGO_BIN_EXE_tahrsolve"), "-t60 -s --simpl=2 m.bch");
    for line in [" solving successful!", " number of solution boxes:\t2", " solution n°2 = (<2, 2>)"] {
        assert!(solved.out.contains(line), "{}{}", solved.out, solved.err);
    }
    assert!(solved.status == 0 && solved.err.contains("--simpl"));

    let optimized = run(env!("CARGO_BIN_EXE_tahropt"), "--initial-loup -1 m.bch");
    assert!(optimized.out.contains("optimization successful!"), "{}{}", optimized.out, optimized.err);
    let read = |name| ResultFile::read(folder.path().join(name)).unwrap();
    assert_eq!(read("m.cov~").boxes("solution").count(), 2);
    assert!(read("m.cov").optimum().is_some_and(|optimum| (optimum.upper + 2.0).abs() < 1e-2));
}

#[test]
fn splitting_follows_its_flags() {
    let model = "variables x in [0, 1]; y in [0, 1]; constraints x + y <= 9; end";
    let saved = run("solve - --json --eps-max 0.3 --no-split y", model).out;
    let saved = ResultFile::parse("test", saved.as_bytes()).unwrap();
    assert!(saved.boxes("inner").count() >= 4);
    assert!(saved.boxes("inner").all(|x| x[0].width() <= 0.3 && x[1].width() == 1.0));
}

#[test]
fn ampl_gets_a_sol_file() {
    let folder = tempdir().unwrap();
    let header = "g3 1 1 0\n1 0 1 0 0\n0 0\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\n";
    fs::write(folder.path().join("m.nl"), format!("{header}O0 0\nn0\nb\n0 2 5\nG0 1\n0 1\n")).unwrap();
    let run = finish(tahr("m -AMPL rigor=1").env("tahr_options", "rel_eps_f 0").current_dir(&folder), "");
    assert_eq!(run.status, 0, "{}", run.err);
    let answer = fs::read_to_string(folder.path().join("m.sol")).unwrap();
    assert!(answer.ends_with("\n\nOptions\n3\n1\n1\n0\n0\n0\n1\n1\n2.0\nobjno 0 0\n"), "{answer}");
}

#[test]
fn each_shell_gets_its_completions() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = run(&format!("completions {shell}"), "");
        assert!(script.status == 0 && script.out.contains("rel-eps-f"), "{shell}: {}", script.err);
    }
    assert_eq!(run("completions cmd", "").status, 2);
}
