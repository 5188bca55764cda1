//! A precision for each variable.

/// The width at which splitting stops, for each variable: its own, or else the general one.
#[doc(hidden)]
pub fn widths(general: f64, own: &[(usize, f64)], dimension: usize) -> Result<Vec<f64>, String> {
    let all = || own.iter().map(|(_, width)| width).chain([&general]);
    if let Some(width) = all().find(|width| width.is_nan() || **width < 0.0) {
        return Err(format!("the precision is {width}, but it cannot be below zero"));
    }
    let mut widths = vec![general; dimension];
    for &(variable, width) in own {
        *widths.get_mut(variable).ok_or_else(|| {
            format!(
                "a precision is set for variable {variable}, but the box's are numbered below {dimension}"
            )
        })? = width;
    }
    Ok(widths)
}
