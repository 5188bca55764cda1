//! AMPL's `.nl` files, text and binary. `docs/ampl.md` lists what is read and what is refused.

mod expression;
mod header;
mod names;
mod operators;
mod powers;
mod problem;
mod range;
mod reader;
mod scanner;
mod segments;
mod sets;

use std::path::Path;

pub use self::header::NlHeader;
use self::header::{HEADER_LINES, Layout};
use self::reader::Reader;
use self::scanner::Scanner;
use crate::fault::{Fault, Result};
use crate::{Translation, limits};

/// Whether the first line is `g` or `b` and some numbers, as that of no Minibex model is.
pub(crate) fn has_header(bytes: &[u8]) -> bool {
    let [b'g' | b'b', rest @ ..] = bytes else { return false };
    let mut numbers = rest.iter().take_while(|byte| !b"#\r\n".contains(byte));
    numbers.all(|byte| b"0123456789+-.eE \t".contains(byte))
}

/// For a file that has no header, though its name promises one.
pub(crate) fn missing_header_hint(name: &str) -> Option<&'static str> {
    let is_promised =
        Path::new(name).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("nl"));
    is_promised
        .then_some("this was read as Minibex, because a `.nl` file starts with a line such as `g3 1 1 0`")
}

/// How many bytes at the start of a file are text: all of them, unless it is a binary `.nl` file.
pub(crate) fn text_length(bytes: &[u8]) -> usize {
    // A file past the limit is left whole, for the decoder to refuse.
    if bytes.starts_with(b"b") && has_header(bytes) && bytes.len() <= limits::FILE_BYTES {
        bytes.split_inclusive(|&byte| byte == b'\n').take(HEADER_LINES).map(<[u8]>::len).sum()
    } else {
        bytes.len()
    }
}

/// Reads the file that holds `bytes`, and whose [text](text_length) decodes to `text`. The names of the
/// variables are sought beside `path`.
pub(crate) fn translate(text: &str, bytes: &[u8], path: Option<&Path>) -> Result<Translation> {
    let mut scanner = Scanner::new(text);
    let (header, layout) = Layout::read(&mut scanner)?;
    if let Some(order) = layout.byte_order {
        scanner.switch_to_binary(bytes, text_length(bytes), order);
    }
    scanner.expect_room(layout.variables, "variables")?;
    scanner.expect_room(layout.constraints, "constraints")?;
    scanner.expect_room(layout.objectives, "objectives")?;

    let mut warnings = Vec::new();
    let names = names::beside(path, layout.variables).unwrap_or_else(|warning| {
        warnings.push(warning);
        names::defaults(layout.variables.value)
    });
    if layout.objectives.value > 1 {
        let message = format!("only the first of the {} objectives is used", layout.objectives.value);
        warnings.push(Fault::new(layout.objectives.span, message));
    }
    let (system, initial_guess) = Reader::new(scanner, &layout, &names, &mut warnings).read()?;
    Ok(Translation {
        system,
        program: None,
        odes: Vec::new(),
        warnings,
        nl_header: Some(header),
        initial_guess,
    })
}
