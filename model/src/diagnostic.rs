//! Errors and warnings as users see them.

use std::fmt;
use std::ops::Range;

use codespan_reporting::diagnostic::{self as report, Label};
use codespan_reporting::files::{self, Files};
use codespan_reporting::term::{self, Chars, Config};

use crate::fault::{Details, Fault, Span};

/// How many characters of a long line are shown before the place, of the place, and after it.
const CONTEXT: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Error,
    Warning,
}

/// An error or a warning about one place in a model. It displays on several lines:
///
/// ```text
/// error: `radus` is not declared
///   --> circle.mbx:7:10
///   |
/// 7 |   p'*p = radus^2;
///   |          ^^^^^
///   |
///   = help: did you mean `radius`?
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    severity: Severity,
    message: String,
    help: Option<String>,
    excerpt: Box<Excerpt>,
}

impl Diagnostic {
    pub(crate) fn new(severity: Severity, file: &str, text: &str, fault: Fault) -> Self {
        let Details { span, message, help, elsewhere } = *fault.0;
        let excerpt = || Box::new(Excerpt::new(file, text, span));
        elsewhere.unwrap_or_else(|| Self { severity, message: printable(&message), help, excerpt: excerpt() })
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.excerpt.line
    }

    /// The column, counted in characters from 1.
    pub fn column(&self) -> usize {
        self.excerpt.column
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The probable cause or cure, if one is known.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let report = match self.severity {
            Severity::Error => report::Diagnostic::error(),
            Severity::Warning => report::Diagnostic::warning(),
        };
        let report = report
            .with_message(&self.message)
            .with_label(Label::primary((), self.excerpt.place.clone()))
            .with_notes_iter(self.help.iter().map(|help| format!("help: {help}")));
        let config = Config { chars: Chars::ascii(), ..Config::default() };
        let rendered = term::emit_into_string(&config, &*self.excerpt, &report);
        f.write_str(rendered.as_deref().unwrap_or(&self.message).trim_end())
    }
}

impl std::error::Error for Diagnostic {}

/// The part of one line around a place. To the renderer it is a whole file.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    file: String,
    line: usize,
    column: usize,
    text: String,
    place: Range<usize>,
}

impl Excerpt {
    fn new(file: &str, text: &str, span: Span) -> Self {
        let before = text[..span.start()].rsplit('\n').next().unwrap_or_default();
        let rest = text[span.start()..].split('\n').next().unwrap_or_default();
        let place = head(&rest[..rest.len().min(span.end() - span.start())]);
        let after = head(&rest[place.len()..]);
        let hidden = before.char_indices().nth_back(CONTEXT - 1).map_or(0, |(index, _)| index);
        let ellipsis = |is_cut| if is_cut { "..." } else { "" };

        let mut shown = printable(&[ellipsis(hidden > 0), &before[hidden..]].concat());
        let start = shown.len();
        shown += &printable(place);
        let end = shown.len();
        shown += &printable(after);
        shown += ellipsis(place.len() + after.len() < rest.len());
        let column = before.chars().count() + 1;
        Self { file: file.into(), line: span.line(text), column, text: shown, place: start..end }
    }
}

fn head(text: &str) -> &str {
    text.char_indices().nth(CONTEXT).map_or(text, |(index, _)| &text[..index])
}

/// Control characters would act on the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}")
}

impl<'a> Files<'a> for Excerpt {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, files::Error> {
        Ok(&self.file)
    }

    fn source(&'a self, (): ()) -> Result<&'a str, files::Error> {
        Ok(&self.text)
    }

    fn line_index(&self, (): (), _byte: usize) -> Result<usize, files::Error> {
        Ok(0)
    }

    fn line_number(&self, (): (), _line: usize) -> Result<usize, files::Error> {
        Ok(self.line)
    }

    fn column_number(&self, (): (), _line: usize, _byte: usize) -> Result<usize, files::Error> {
        Ok(self.column)
    }

    fn line_range(&self, (): (), _line: usize) -> Result<Range<usize>, files::Error> {
        Ok(0..self.text.len())
    }
}
