//! From headers to names that a model can write.

use rustc_hash::FxHashMap;

use crate::token::Kind;
use crate::{eval, limits};

/// A name for each header that has a letter or a digit. A unit in brackets is left out, unless it tells two apart.
pub(super) fn of_headers<'a>(headers: impl Iterator<Item = &'a str>) -> Vec<Option<String>> {
    let names = Vec::from_iter(headers.map(|header| (name(without_unit(header)), name(header))));
    let mut counts: FxHashMap<&Option<String>, usize> = FxHashMap::default();
    names.iter().for_each(|(short, _)| *counts.entry(short).or_default() += 1);
    names
        .iter()
        .map(|(short, full)| if short.is_some() && counts[short] == 1 { short } else { full }.clone())
        .collect()
}

fn without_unit(header: &str) -> &str {
    header.split_once(['(', '[']).filter(|_| header.ends_with([')', ']'])).map_or(header, |(name, _)| name)
}

fn name(header: &str) -> Option<String> {
    let ascii = deunicode::deunicode_with_tofu(header, " ");
    let words = ascii.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty());
    let mut name = Vec::from_iter(words).join("_");
    if name.starts_with(|c: char| c.is_ascii_digit()) {
        name.insert(0, '_');
    }
    name.truncate(limits::NAME_LENGTH);
    if Kind::of_word(&name).is_reserved_word() || eval::is_reserved(&name) {
        name.push('_');
    }
    (!name.is_empty()).then_some(name)
}
