//! What is wrong and where, before it is tied to a file.

use crate::Diagnostic;

pub(crate) type Result<T> = std::result::Result<T, Fault>;

/// A range of bytes in the decoded text, which the limit on file size keeps within 32 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub(crate) const START: Self = Self { start: 0, end: 0 };

    pub(crate) fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub(crate) fn start(self) -> usize {
        self.start as usize
    }

    pub(crate) fn end(self) -> usize {
        self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    /// The empty place just after this span.
    pub(crate) fn after(self) -> Self {
        Self { start: self.end, end: self.end }
    }

    pub(crate) fn touches(self, next: Self) -> bool {
        self.end == next.start
    }

    pub(crate) fn of(self, text: &str) -> &str {
        &text[self.start()..self.end()]
    }

    /// The number, from 1, of the line on which the span starts.
    pub(crate) fn line(self, text: &str) -> usize {
        1 + text[..self.start()].bytes().filter(|&byte| byte == b'\n').count()
    }
}

/// Boxed, so that results stay small in the frames of the recursive passes.
#[derive(Debug)]
pub(crate) struct Fault(pub(crate) Box<Details>);

#[derive(Debug)]
pub(crate) struct Details {
    pub(crate) span: Span,
    pub(crate) message: String,
    pub(crate) help: Option<String>,
    /// The fault is in another file, and is this one.
    pub(crate) elsewhere: Option<Diagnostic>,
}

impl Fault {
    #[cold]
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Self {
        Self(Box::new(Details { span, message: message.into(), help: None, elsewhere: None }))
    }

    pub(crate) fn elsewhere(diagnostic: Diagnostic) -> Self {
        let mut fault = Self::new(Span::START, "");
        fault.0.elsewhere = Some(diagnostic);
        fault
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        self.maybe_help(Some(help))
    }

    pub(crate) fn maybe_help(mut self, help: Option<impl Into<String>>) -> Self {
        self.0.help = help.map(Into::into).or(self.0.help.take());
        self
    }
}

pub(crate) const DECIMAL_COMMA: &str =
    "a decimal comma is read as a separator: write `1.5`, not `1,5`, and `1000`, not `1,000`";
pub(crate) const MISSING_TIMES: &str = "a product needs its `*`: write `2*x`, not `2x` or `2(x)`. Numbers have no units: write `4.7e3`, not `4.7k`";

/// A hint that names the candidate which `word` most probably misspells, if any is close.
pub(crate) fn did_you_mean<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<String> {
    // Enough for any model that a person wrote, and it bounds the time for the others.
    const BYTES_COMPARED: usize = 200_000_000;
    let (lower, tolerance) = (word.to_ascii_lowercase(), (word.len() / 3).min(3));
    let (distance, nearest) = candidates
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= tolerance)
        .take(BYTES_COMPARED / (word.len() + 3).pow(2))
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_ascii_lowercase()), candidate))
        .min()?;
    (distance <= tolerance).then(|| format!("did you mean `{nearest}`?"))
}
