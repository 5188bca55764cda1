//! The precisions of a search, beside those of a saved result.

use std::collections::BTreeMap;

use tahr_model::Model;

use crate::ResultFile;
use crate::json::Number;

/// The variables that have a precision of their own, by index. Of two for one variable, the later counts.
pub(super) type Own = Vec<(usize, f64)>;

/// Takes the precisions of a saved result, unless its search had not begun. A general one that is given replaces
/// them all.
pub(super) fn inherit(general: &mut Option<f64>, own: &mut Own, saved: &ResultFile) {
    if general.is_none() {
        *general = saved.precision().filter(|precision| precision.is_finite());
        own.splice(..0, saved.precisions().iter().copied());
    }
}

/// Whether some variable is to be split further than it was.
pub(super) fn is_finer(general: Option<f64>, own: &Own, saved: &ResultFile) -> bool {
    let Some((now, before)) = general.zip(saved.precision()) else { return false };
    let widths = |general, own| tahr_paver::widths(general, own, saved.variables().len()).unwrap_or_default();
    widths(now, own).into_iter().zip(widths(before, saved.precisions())).any(|(now, before)| now < before)
}

pub(super) fn by_name<'a>(own: &Own, model: &'a Model) -> BTreeMap<&'a str, Number> {
    let variables = model.system().variables();
    own.iter().filter_map(|&(index, width)| Some((variables.get(index)?.name(), Number(width)))).collect()
}
