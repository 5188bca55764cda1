//! The manual's models parse, its commands run, and its links lead somewhere.
//!
//! An `mbx` block is a whole model if a line starts with `variables`. In an `sh` block, each line that calls
//! `tahr`, `tahrsolve` or `tahropt` is run, unless it has a placeholder in capitals, such as `MODEL`, or a
//! comment that starts with `# slow` or `# needs`. The lines of a page share a folder.

use std::fs;
use std::path::{Path, PathBuf};

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use crate::run;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

fn pages() -> impl Iterator<Item = Page> {
    let paths = entries(root()).chain(entries(&root().join("docs")));
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "md")).map(Page::read)
}

#[derive(Default)]
struct Page {
    path: PathBuf,
    /// Each with its language.
    blocks: Vec<(String, String)>,
    links: Vec<String>,
    anchors: Vec<String>,
}

impl Page {
    fn read(path: PathBuf) -> Self {
        let source = fs::read_to_string(&path).unwrap();
        let (mut page, mut text) = (Self { path, ..Self::default() }, String::new());
        let mut language = String::new();
        for event in Parser::new_ext(&source, Options::ENABLE_TABLES) {
            match event {
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(name))) => {
                    (language, text) = (name.into_string(), String::new());
                }
                Event::Start(Tag::Heading { .. }) => text.clear(),
                Event::Text(part) | Event::Code(part) => text += &part,
                Event::End(TagEnd::CodeBlock) => {
                    page.blocks.push((std::mem::take(&mut language), text.clone()))
                }
                Event::End(TagEnd::Heading(_)) => page.anchors.push(anchor(&text)),
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(dest_url.into_string());
                }
                Event::Html(html) | Event::InlineHtml(html) => {
                    let sources = html.split("src=\"").skip(1).filter_map(|rest| rest.split('"').next());
                    page.links.extend(sources.map(String::from));
                }
                _ => {}
            }
        }
        page
    }

    fn blocks_in(&self, wanted: &str) -> impl Iterator<Item = &str> {
        self.blocks.iter().filter(move |(language, _)| language == wanted).map(|(_, text)| text.as_str())
    }
}

/// The name that GitHub gives to a heading.
fn anchor(heading: &str) -> String {
    heading
        .to_lowercase()
        .replace(|letter: char| !letter.is_alphanumeric() && !" -_".contains(letter), "")
        .replace(' ', "-")
}

#[test]
fn every_whole_model_parses() {
    let mut count = 0;
    for page in pages() {
        let is_whole = |model: &&str| model.lines().any(|line| line.starts_with("variables"));
        for model in page.blocks_in("mbx").filter(is_whole) {
            let checked = run("check -", model);
            assert_eq!(checked.status, 0, "{:?}: {}", page.path, checked.err);
            count += 1;
        }
    }
    assert!(count > 0);
}

#[test]
fn every_relative_link_resolves() {
    for page in pages() {
        for link in page.links.iter().filter(|link| !link.contains(':')) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
            assert!(target.exists(), "{:?}: no file for {link}", page.path);
            let has_anchor = anchor.is_empty() || Page::read(target).anchors.contains(&anchor.into());
            assert!(has_anchor, "{:?}: no heading for {link}", page.path);
        }
    }
}

#[cfg(unix)]
mod commands {
    use std::process::Command;
    use std::{env, fs};

    use super::*;
    use crate::finish;

    fn is_to_run(line: &str) -> bool {
        let (command, comment) = line.split_once("# ").unwrap_or((line, ""));
        let mut words = command.split_whitespace().skip_while(|word| word.contains('='));
        let is_placeholder = |word: &str| {
            word.matches(char::is_uppercase).count() > 1
                && !word.contains(char::is_lowercase)
                && word != "-AMPL"
        };
        matches!(words.next(), Some("tahr" | "tahrsolve" | "tahropt"))
            && !words.any(is_placeholder)
            && !comment.starts_with("slow")
            && !comment.starts_with("needs")
    }

    fn copy(from: &Path, into: &Path) {
        let target = into.join(from.file_name().unwrap());
        if from.is_dir() {
            fs::create_dir(&target).unwrap();
            entries(from).for_each(|entry| copy(&entry, &target));
        } else {
            fs::copy(from, target).unwrap();
        }
    }

    #[test]
    fn only_synopses_and_marked_lines_are_skipped() {
        assert!(
            ["tahr pave a -E 1 # A MODEL", "TAHR_SIMD=avx2 tahropt a", "tahr a -AMPL"].map(is_to_run)
                == [true; 3]
        );
        assert!(
            ["tahr pave MODEL", "tahr pave a # slow: an hour", "cargo test"].map(is_to_run) == [false; 3]
        );
    }

    #[test]
    fn every_command_runs() {
        let programs = Path::new(env!("CARGO_BIN_EXE_tahr")).parent().unwrap();
        let search_path = format!("{}:{}", programs.display(), env::var("PATH").unwrap());
        let mut count = 0;
        for page in pages() {
            let folder = tempfile::tempdir().unwrap();
            ["examples", "benchs"].iter().for_each(|name| copy(&root().join(name), folder.path()));
            let script = page.blocks_in("sh").collect::<String>().replace("\\\n", " ");
            for line in script.lines().filter(|line| is_to_run(line)) {
                let mut shell = Command::new("sh");
                let ran = finish(shell.args(["-c", line]).env("PATH", &search_path).current_dir(&folder), "");
                assert!(matches!(ran.status, 0 | 3), "{:?}: {line}\n{}", page.path, ran.err);
                count += 1;
            }
        }
        assert!(count > 0);
    }
}
