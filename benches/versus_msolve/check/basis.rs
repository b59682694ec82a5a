//! Sums up a basis in one pass over its text, which may have hundreds of megabytes.

use super::quotient::Field;
use super::{Result, fresh_prime};
use polyfleet_core::system::System;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::sync::LazyLock;

/// Bases over Q are compared modulo one prime, which is new in each process.
static PRIME: LazyLock<u64> = LazyLock::new(fresh_prime);

/// The most decimal digits that always fit a word.
const WORD_DIGITS: usize = 19;

/// A summary of a basis that depends neither on the order of the polynomials and of their terms,
/// nor on their scaling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fingerprint {
    polynomials: usize,
    terms: usize,
    hash: u64,
}

pub fn fingerprint(text: &str, system: &System) -> Result<Fingerprint> {
    let list = text.split_once("\n[").and_then(|(_header, rest)| rest.strip_suffix("]:\n"));
    let list = list.ok_or("the list of polynomials is malformed")?;
    let field = Field(if system.characteristic == 0 { *PRIME } else { system.characteristic });
    let mut sum = Fingerprint { polynomials: 0, terms: 0, hash: 0 };
    for (index, line) in list.split(',').map(str::trim).enumerate() {
        let terms = scaled_terms(line, &system.variables, field);
        let terms = terms.ok_or_else(|| format!("polynomial {} is malformed", index + 1))?;
        if !terms.is_empty() {
            sum.polynomials += 1;
            sum.terms += terms.len();
            sum.hash = sum.hash.wrapping_add(hash(&terms));
        }
    }
    Ok(sum)
}

/// The hash of each monomial, ascending, with its coefficient over the first one's.
fn scaled_terms(mut text: &str, variables: &[String], field: Field) -> Option<Vec<(u64, u64)>> {
    let mut terms = Vec::new();
    while !text.is_empty() {
        let is_negative = text.starts_with('-');
        text = text.strip_prefix(['+', '-']).unwrap_or(text);
        let end = text.bytes().position(|byte| byte == b'+' || byte == b'-').unwrap_or(text.len());
        let (monomial, size) = term(&text[..end], variables, field)?;
        if size != 0 {
            terms.push((monomial, if is_negative { field.0 - size } else { size }));
        }
        text = &text[end..];
    }
    terms.sort_unstable();
    let scale = field.inverse(terms.first().map_or(1, |first| first.1))?;
    terms.iter_mut().for_each(|(_, size)| *size = field.multiply(*size, scale));
    Some(terms)
}

/// The hash of the monomial, and the coefficient, of a term without a sign.
fn term(text: &str, variables: &[String], field: Field) -> Option<(u64, u64)> {
    let (mut exponents, mut coefficient) = (vec![0u32; variables.len()], 1);
    for factor in text.split('*') {
        if factor.bytes().next()?.is_ascii_digit() {
            coefficient = field.multiply(coefficient, integer(factor, field)?);
        } else {
            let (name, exponent) = factor.split_once('^').unwrap_or((factor, "1"));
            let index = variables.iter().position(|variable| variable == name)?;
            exponents[index] += u32::from(exponent.parse::<u16>().ok()?);
        }
    }
    Some((hash(&exponents), coefficient))
}

fn integer(digits: &str, field: Field) -> Option<u64> {
    digits.as_bytes().chunks(WORD_DIGITS).try_fold(0, |high: u64, chunk| {
        let low: u64 = str::from_utf8(chunk).ok()?.parse().ok()?;
        let shifted = u128::from(high) * u128::from(10u64.pow(chunk.len() as u32));
        Some(((shifted + u128::from(low)) % u128::from(field.0)) as u64)
    })
}

fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

#[test]
fn only_scaling_order_and_spelling_leave_a_fingerprint_alone() {
    let of = |characteristic, list: &str| {
        let variables = vec!["x".into(), "y".into()];
        let system = System { variables, characteristic, polynomials: Vec::new() };
        fingerprint(&format!("#Reduced Groebner basis data\n#---\n[{list}]:\n"), &system)
    };
    let basis = "3*x^2-100000000000000000001*y, \nx*y^2-1";
    assert_eq!(of(0, basis).map(|sum| (sum.polynomials, sum.terms)), Ok((2, 4)));
    assert_eq!(of(0, basis), of(0, "-2*x^1*y^2+2,\n700000000000000000007*y-21*x^2"));
    assert_eq!(of(7, basis), of(7, "1*x^2+6*y^1,\n1*x^1*y^2+6"));
    for (right, wrong) in [("3*", "4*"), ("-10", "-20"), ("-1", "+1"), ("x*y^2", "x^2*y")] {
        assert_ne!(of(0, &basis.replace(right, wrong)).unwrap(), of(0, basis).unwrap(), "{wrong}");
    }
    for malformed in ["x+z", "x+", "2x", "x^", "1/2*x"] {
        assert!(of(0, malformed).is_err(), "{malformed}");
    }
}
