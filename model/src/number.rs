//! From the text of a decimal to its exact value.

use tahr_expr::Expr;
use tahr_interval::ParseIntervalError;

/// The value of a decimal without a sign.
pub(crate) fn number(decimal: &str) -> Result<Expr, ParseIntervalError> {
    match decimal.parse::<u32>() {
        Ok(whole) => Ok(f64::from(whole).into()),
        Err(_) => Expr::decimal(&canonical(&ascii(decimal))),
    }
}

pub(crate) fn ascii(decimal: &str) -> String {
    decimal.replace('−', "-")
}

/// One spelling for all the decimals of one value, so that they share a node.
fn canonical(decimal: &str) -> String {
    let (mantissa, exponent) = decimal.split_once(['e', 'E']).unwrap_or((decimal, "0"));
    let Ok(exponent) = exponent.parse::<i32>() else { return decimal.into() };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let digits = digits.trim_start_matches('0');
    // The value is 0.digits × 10^point.
    let point = digits.len() as i64 - fraction.len() as i64 + i64::from(exponent);
    let (digits, places) = (digits.trim_end_matches('0'), point.unsigned_abs() as usize);
    match point {
        _ if digits.is_empty() => "0".into(),
        -4..=0 => format!("0.{:0>places$}{digits}", ""),
        1..=21 if places < digits.len() => format!("{}.{}", &digits[..places], &digits[places..]),
        1..=21 => format!("{digits:0<places$}"),
        _ if digits.len() == 1 => format!("{digits}e{}", point - 1),
        _ => format!("{}.{}e{}", &digits[..1], &digits[1..], point - 1),
    }
}
