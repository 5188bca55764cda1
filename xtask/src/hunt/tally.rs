//! How often each mechanism acts. A hunt that never reaches one says nothing about it.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

static COUNTS: Mutex<BTreeMap<String, usize>> = Mutex::new(BTreeMap::new());

/// An event that has not happened is listed too, with a count of zero.
pub fn note(event: &str, has_happened: bool) {
    *COUNTS.lock().unwrap_or_else(PoisonError::into_inner).entry(event.into()).or_default() +=
        usize::from(has_happened);
}

pub fn counts() -> BTreeMap<String, usize> {
    COUNTS.lock().unwrap_or_else(PoisonError::into_inner).clone()
}
