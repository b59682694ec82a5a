//! One term, as text.

use super::cell::{Cell, Row};
use crate::system::{Fault, quote};
use rug::{Integer, Rational};

/// A decimal with more significant digits is taken for a rounded one.
const DECIMAL_DIGITS: usize = 8;
/// A double holds this many digits. A longer whole number that ends in `.0` may be rounded.
const DOUBLE_DIGITS: usize = 15;
/// Programs write these where a computation failed, so they are not taken for a title.
const NO_VALUES: [&str; 9] =
    ["nan", "inf", "-inf", "infinity", "n/a", "na", "<na>", "null", "none"];
/// What a spreadsheet shows for a formula that failed; they look like comments.
const CELL_ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];

/// Returns `None` for a word, and an error for a number that cannot be trusted.
pub fn read(text: &str) -> Option<Result<Rational, String>> {
    let is_foreign = !text.is_ascii() && text.chars().all(char::is_numeric);
    if is_foreign || is_absent(text) {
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

pub fn is_absent(text: &str) -> bool {
    NO_VALUES.iter().any(|word| word.eq_ignore_ascii_case(text)) || starts_with_cell_error(text)
}

/// A spreadsheet also fills a cell with `#` where its number does not fit.
pub fn starts_with_cell_error(text: &str) -> bool {
    let is_filled = text.starts_with("###") && text.trim_start_matches('#').starts_with([',', ';']);
    is_filled || CELL_ERRORS.iter().any(|error| text.starts_with(error))
}

/// Whether a text that [`read`] does not take is a number in a spreadsheet's format, such as
/// `1,597`, `(5)` or `5%`. A date is none.
pub fn is_formatted(text: &str) -> bool {
    let is_mark = |c: char| c.is_whitespace() || ",.'’()+-−%$€£E".contains(c);
    text.contains(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_digit() || is_mark(c))
        && text.matches('-').count() < 2
        && !text.starts_with(['E', '.'])
}

pub fn formatted(text: &str) -> String {
    format!("{}: write it in full, without separators, brackets or units", no_number(text))
}

/// Whether three digits start at `offset`, right after a digit and a comma.
pub fn is_group(text: &str, offset: usize) -> bool {
    let (before, after) = text.as_bytes().split_at(offset);
    matches!(before, [.., b'0'..=b'9', b','])
        && after.iter().take(4).take_while(|byte| byte.is_ascii_digit()).count() == 3
}

/// The error for a number at `start` that its commas would split.
pub fn split_number(text: &str, start: usize) -> Fault {
    let word = quote(text[start..].split([';', '\t', ' ', '\r', '\n']).next().unwrap_or_default());
    let advice = "write it without separators, and in full";
    Fault::new(start, format!("{word} looks like one number, perhaps rounded: {advice}"))
}

/// Refuses cells such as those of `1,000`, since a term does not start with a zero.
pub fn refuse_zero_groups(text: &str, cells: &[Cell]) -> Result<(), Fault> {
    let is_split = |at: usize| is_group(text, at) && text[at..].starts_with('0');
    let pair = cells.windows(2).find(|pair| is_split(pair[1].offset));
    pair.map_or(Ok(()), |pair| Err(split_number(text, pair[0].offset)))
}

/// Refuses a column of terms such as `987`, `1,597`, `2,584`: it starts with one number, and three
/// digits follow each comma.
pub fn refuse_grouped_column(text: &str, rows: &[Row]) -> Result<(), Fault> {
    let mut later = rows.iter().flat_map(|row| &row.cells[1..]);
    let is_grouped = rows[0].cells.len() == 1 && later.all(|cell| is_group(text, cell.offset));
    let split = rows.iter().find(|row| is_grouped && row.cells.len() > 1);
    split.map_or(Ok(()), |row| Err(split_number(text, row.offset())))
}

/// The error for a number such as 1.430, which may mean 1430, unless another number shows that
/// points mark decimals.
pub fn grouped(text: &str, offsets: impl Iterator<Item = usize>) -> Option<Fault> {
    let mut pointed = offsets.filter_map(|offset| {
        let rest = text[offset..].trim_start_matches(['"', '\'', ' ', '+', '-', '−', '–']);
        let word = rest.split(|c: char| !c.is_ascii_digit() && c != '.').next()?;
        let (whole, fraction) = word.split_once('.').filter(|parts| !parts.1.is_empty())?;
        let is_group = (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && fraction.len() == 3
            && !rest[word.len()..].starts_with(['e', 'E']);
        Some(is_group.then_some((offset, word)))
    });
    let (offset, word) =
        pointed.next().flatten().filter(|_| pointed.all(|other| other.is_some()))?;
    let advice = "write an integer without the point, and a decimal as a fraction";
    Some(Fault::new(
        offset,
        format!("the point in {} may separate thousands: {advice}", quote(word)),
    ))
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
        (!digits.is_empty() && is_digits(digits)).then_some(())?;
        // Only an integer whose digits are all written, and that a double holds, is exact.
        let places = exponent
            .parse()
            .ok()
            .filter(|it: &usize| it.saturating_add(whole.len()) <= DOUBLE_DIGITS);
        let parts = places.and_then(|places| fraction.split_at_checked(places));
        let Some((units, _)) = parts.filter(|parts| parts.1.bytes().all(|byte| byte == b'0'))
        else {
            return rounded();
        };
        return decimal(&[&text[..text.len() - magnitude.len()], "0", whole, units].concat());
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
