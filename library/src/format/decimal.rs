//! Decimals whose every digit is right.

use crate::report::Interval;
use rug::ops::Pow;
use rug::{Integer, Rational};
use std::f64::consts::LOG10_2;

/// The significant digits that a box of this precision has room for, but at least a double's.
pub fn digits_for(precision: u32) -> u32 {
    ((f64::from(precision) * LOG10_2) as u32).max(17)
}

/// The longest decimal, of at most `digits` significant ones, that the whole interval rounds to.
///
/// Rounding is monotone, so the two ends decide. An interval around zero that rounds to zero at 38
/// places is written `0e-38`, and only zero itself `0`.
pub fn rounded(Interval { low, high }: &Interval, digits: u32) -> String {
    if low.is_zero() && high.is_zero() {
        return "0".into();
    }
    let mut place = magnitude(&low.clone().abs().max(high.clone().abs())) + 1 - digits as i32;
    if low != high {
        place = place.max(magnitude(&Rational::from(high - low)));
    }
    loop {
        let scale = power_of_ten(-place);
        let [a, b] = [low, high].map(|end| Rational::from(end * &scale).round());
        if a == b && *a.as_abs() < power_of_ten(digits as i32) {
            return written(a.numer(), place);
        }
        place += 1;
    }
}

/// As [`rounded`], but a point that those digits give exactly has no zeros after its last digit.
pub fn shortest(side: &Interval, digits: u32) -> String {
    let text = rounded(side, digits);
    let x = &side.low;
    let has_digits = || (power_of_ten(digits as i32 - 1 - magnitude(x)) * x).is_integer();
    if *x != side.high || x.is_zero() || !has_digits() {
        return text;
    }
    let (mantissa, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    format!("{}{exponent}", mantissa.trim_end_matches('0').trim_end_matches('.'))
}

/// The floor of log10 |x|, for x other than zero.
fn magnitude(x: &Rational) -> i32 {
    let bits = f64::from(x.numer().significant_bits()) - f64::from(x.denom().significant_bits());
    let mut exponent = ((bits + 1.0) * LOG10_2).ceil() as i32;
    while power_of_ten(exponent) > *x.as_abs() {
        exponent -= 1;
    }
    exponent
}

fn power_of_ten(exponent: i32) -> Rational {
    Rational::from(10).pow(exponent)
}

/// Writes `mantissa` · 10^`place`, always with a point or an exponent to tell it from an integer.
fn written(mantissa: &Integer, place: i32) -> String {
    let sign = if mantissa.is_negative() { "-" } else { "" };
    let digits = mantissa.as_abs().to_string();
    let whole = digits.len() as i32 + place;
    if mantissa.is_zero() || place >= 0 || whole < -3 {
        let (first, rest) = digits.split_at(1);
        let point = if rest.is_empty() { "" } else { "." };
        format!("{sign}{first}{point}{rest}e{}", whole - 1)
    } else if whole > 0 {
        let (whole, fraction) = digits.split_at(whole as usize);
        format!("{sign}{whole}.{fraction}")
    } else {
        format!("{sign}0.{}{digits}", "0".repeat(whole.unsigned_abs() as usize))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use polyfleet_core::arithmetic::{random, random_prime};

    #[test]
    fn shows_only_digits_that_the_ends_share() {
        for (low, high, expected) in [
            ("2/3", "2/3", "0.66667"),
            ("-200/3", "-200/3", "-66.667"),
            ("1/3000", "1/3000", "0.00033333"),
            ("1/300000", "1/300000", "3.3333e-6"),
            ("1234567", "1234567", "1.2346e6"),
            ("9999999/10000000", "10000001/10000000", "1.0000"),
            ("9999998/1000000", "9999999/1000000", "10.000"),
            ("14141/10000", "14143/10000", "1.414"),
            ("1234449/1000000", "1234451/1000000", "1.234"),
            ("-1/300000", "1/300000", "0e-5"),
            ("0", "0", "0"),
        ] {
            let interval = Interval { low: low.parse().unwrap(), high: high.parse().unwrap() };
            assert_eq!(rounded(&interval, 5), expected);
        }
    }

    #[test]
    fn only_exact_decimals_lose_their_zeros() {
        for (x, expected) in [
            ("0", "0"),
            ("-1", "-1"),
            ("100", "100"),
            ("5/8", "0.625"),
            ("1/10000000000", "1e-10"),
            ("25000000000", "2.5e10"),
            ("1/3", "0.33333"),
            ("1000001/1000000", "1.0000"),
        ] {
            assert_eq!(shortest(&Interval::point(x.parse().unwrap()), 5), expected);
        }
    }

    #[test]
    fn agrees_with_the_standard_library_on_doubles() {
        let mut random = random(5, 0);
        for exponent in -200..200 {
            let x = random_prime(53, &mut random) as f64 * 2f64.powi(exponent);
            let text = rounded(&Interval::point(Rational::from_f64(x).unwrap()), 12);
            assert_eq!(text.parse::<f64>(), format!("{x:.11e}").parse(), "{x}");
        }
    }
}
