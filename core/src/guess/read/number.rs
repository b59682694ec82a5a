//! One term, as text.

use crate::system::quote;
use rug::{Integer, Rational};

/// A decimal with more significant digits is taken for a rounded one.
const DECIMAL_DIGITS: usize = 8;
/// A double holds this many digits. A longer whole number that ends in `.0` may be rounded.
const DOUBLE_DIGITS: usize = 15;
/// Programs write these where a computation failed, so they are not taken for a title.
const NO_VALUES: [&str; 7] = ["nan", "inf", "-inf", "infinity", "n/a", "null", "none"];

/// Returns `None` for a word, and an error for a number that cannot be trusted.
pub fn read(text: &str) -> Option<Result<Rational, String>> {
    let is_foreign = !text.is_ascii() && text.chars().all(char::is_numeric);
    if is_foreign || NO_VALUES.iter().any(|word| word.eq_ignore_ascii_case(text)) {
        return Some(Err(no_number(text)));
    }
    let Some((above, below)) = text.split_once('/') else { return decimal(text) };
    let (above, below) =
        (decimal(above.trim_end())?, decimal(below.trim_start_matches(['/', ' ']))?);
    Some(above.and_then(|above| match below? {
        below if below == 0 => Err("this term divides by zero".into()),
        below => Ok(above / below),
    }))
}

pub fn no_number(text: &str) -> String {
    format!("expected an integer or a fraction, not {}", quote(text))
}

fn decimal(text: &str) -> Option<Result<Rational, String>> {
    let magnitude = text.strip_prefix(['+', '-', '−', '–']).unwrap_or(text);
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (mantissa, exponent) = magnitude.split_once(['e', 'E']).unzip();
    let mantissa = mantissa.unwrap_or(magnitude);
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    (is_digits(whole) && is_digits(fraction) && whole.len() + fraction.len() > 0).then_some(())?;
    let rounded = || {
        let advice =
            "write all its digits, or a fraction (in a spreadsheet, keep the cells as text)";
        Some(Err(format!("{} may have been rounded: {advice}", quote(text))))
    };
    if let Some(exponent) = exponent {
        let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        return if !digits.is_empty() && is_digits(digits) { rounded() } else { None };
    }
    let significant = fraction.trim_end_matches('0');
    let digits = ["0", whole, significant].concat();
    let most = if significant.is_empty() { DOUBLE_DIGITS } else { DECIMAL_DIGITS };
    if !fraction.is_empty() && digits.trim_start_matches('0').len() > most {
        return rounded();
    }
    let denominator = Integer::from(Integer::u_pow_u(10, significant.len().try_into().ok()?));
    let value = Rational::from((digits.parse::<Integer>().ok()?, denominator));
    Some(Ok(if text.starts_with(['-', '−', '–']) { -value } else { value }))
}
