//! `cargo xtask layers`.

use anyhow::{Result, ensure};

use crate::cargo;

/// The folders of the workspace. A crate may use only those before it.
const LAYERS: [&str; 16] = [
    "interval", "expr", "ctc", "ode", "model", "lp", "paver", "solver", "optim", "run", "plot", "verify",
    "cli", "python", "benchs", "xtask",
];

/// Packages, each with the flags of a build and the kinds of [`HEAVY`] dependency that it must not pull in.
const LIGHT: [(&str, &[&str], &[&str]); 6] = [
    ("tahr-interval", &[], &["CLI", "LP", "C"]),
    ("tahr-ctc", &[], &["CLI", "LP", "C"]),
    ("tahr-run", &[], &["CLI", "C"]),
    ("tahr-plot", &[], &["CLI", "C"]),
    ("tahr", &["--no-default-features"], &["CLI", "C"]),
    ("tahr-python", &["--features=extension"], &["CLI"]),
];

/// Patterns of package names. C code is known by the crates that build or find it.
const HEAVY: [(&str, &str); 3] = [
    ("CLI", r"^(clap.*|argh|structopt|pico-args|lexopt|indicatif|console|crossterm|ctrlc|signal-hook)$"),
    ("LP", r"^(good_lp|microlp|minilp|clarabel|highs|coin_cbc|lpsolve|russcip)$"),
    ("C", r"^(cc|cmake|bindgen|pkg-config|vcpkg|.*[-_]sys)$"),
];

/// Their names end like that of a binding to C, but they only declare the system's own calls.
const SYSTEM_CALLS: [&str; 2] = ["windows-sys", "linux-raw-sys"];

struct Member {
    folder: String,
    /// The folders of its path dependencies: of any kind, optional or not.
    uses: Vec<String>,
}

pub fn run() -> Result<()> {
    let metadata = cargo::metadata()?;
    let folder = |path: &cargo_metadata::camino::Utf8Path| {
        path.strip_prefix(&metadata.workspace_root).unwrap_or(path).to_string()
    };
    let (mut members, mut violations) = (Vec::new(), Vec::new());
    for package in metadata.workspace_packages() {
        let paths = package.dependencies.iter().filter_map(|dependency| dependency.path.as_deref());
        let home = package.manifest_path.parent().unwrap_or(&package.manifest_path);
        members.push(Member { folder: folder(home), uses: paths.map(folder).collect() });
    }
    for (package, flags, kinds) in LIGHT {
        // `cargo metadata` merges the features of all members; `cargo tree` resolves one alone.
        let options = ["--edges=normal,build", "--prefix=none", "-p", package];
        let tree = cargo::output(cargo::command("tree").args(options).args(flags))?;
        violations.extend(heavy_dependencies(package, &tree, kinds)?);
    }
    violations.extend(misplaced_dependencies(&members));
    ensure!(violations.is_empty(), "the layers are broken:\n  {}", violations.join("\n  "));
    println!("{} crates keep to their layers", members.len());
    Ok(())
}

fn misplaced_dependencies(members: &[Member]) -> Vec<String> {
    let mut violations = Vec::new();
    for Member { folder, uses } in members {
        let Some(rank) = LAYERS.iter().position(|layer| layer == folder) else {
            violations.push(format!("`{folder}` is not a known layer"));
            continue;
        };
        let misplaced = uses.iter().filter(|used| !LAYERS[..=rank].contains(&used.as_str()));
        violations.extend(misplaced.map(|used| format!("`{folder}` may not depend on `{used}`")));
    }
    violations
}

/// `tree` has a line for each package, which starts with its name.
fn heavy_dependencies(package: &str, tree: &str, kinds: &[&str]) -> Result<Vec<String>> {
    let mut violations = Vec::new();
    for (kind, pattern) in HEAVY.into_iter().filter(|(kind, _)| kinds.contains(kind)) {
        let pattern = regex_lite::Regex::new(pattern)?;
        let names = tree.lines().filter_map(|line| line.split(' ').next());
        let heavy = names.filter(|&name| pattern.is_match(name) && !SYSTEM_CALLS.contains(&name));
        violations.extend(heavy.map(|name| format!("`{package}` pulls in the {kind} dependency `{name}`")));
    }
    Ok(violations)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(folder: &str, uses: &[&str]) -> Vec<String> {
        let uses = uses.iter().map(|&used| used.into()).collect();
        misplaced_dependencies(&[Member { folder: folder.into(), uses }])
    }

    #[test]
    fn a_crate_may_use_only_earlier_layers() {
        assert!(check("solver", &["interval", "paver"]).is_empty());
        assert_eq!(check("ctc", &["expr", "lp"]), ["`ctc` may not depend on `lp`"]);
        assert_eq!(check("cli", &["vendor/x"]), ["`cli` may not depend on `vendor/x`"]);
    }

    #[test]
    fn an_unknown_member_is_refused() {
        assert_eq!(check("utils", &[]), ["`utils` is not a known layer"]);
    }

    #[test]
    fn heavy_dependencies_are_named() -> Result<()> {
        assert!(
            heavy_dependencies("light", "pxfm v0.2.2\nwindows-sys v0.61.2\nsuccess v1.0.0", &["C"])?
                .is_empty()
        );
        let found = heavy_dependencies(
            "light",
            "clap_lex v1.1.2\ngood_lp v1.0.0\ngmp-mpfr-sys v1.7.1 (*)",
            &["CLI", "LP", "C"],
        )?;
        assert_eq!(found.len(), 3);
        assert_eq!(found[2], "`light` pulls in the C dependency `gmp-mpfr-sys`");
        Ok(())
    }

    #[test]
    fn this_workspace_keeps_to_its_layers() -> Result<()> {
        run()
    }
}
