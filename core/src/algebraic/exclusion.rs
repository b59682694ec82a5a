//! Proves that an irreducible polynomial has no root in an interval.
//!
//! Horner's rule on the interval itself would lose as many bits as the terms cancel, which can be
//! thousands. The Taylor expansion at the center loses none, if it is computed with enough bits.

use crate::cancel;
use crate::roots::{Ball, Magnitude};
use rug::{Integer, Rational};

/// The value at the center is computed to this many bits, and the center to this many more than
/// the width of the interval calls for.
const GUARD_BITS: u32 = 16;

/// Returns false only if the irreducible `f` has no root in the closed interval. It does return
/// false for every interval that is narrow enough, around a number that is no root.
pub fn may_vanish(f: &[Integer], [low, high]: &[Rational; 2]) -> bool {
    if let [constant, leading] = f {
        return (low..=high).contains(&&-Rational::from((constant, leading)));
    }
    // From here on, f has no rational root.
    if low >= high {
        return false;
    }
    let range = enclosure(low, high);
    let center = Ball::exact(range.center.clone());
    let mut precision = 4 * GUARD_BITS;
    let (mut quotient, value) = loop {
        let mut quotient = f.iter().map(|c| Ball::from_integer(c, precision)).collect();
        let value = divide(&mut quotient, &center, precision);
        if let Some(least) = value.lower()
            && (value.radius << GUARD_BITS.into()).to_dyadic() <= least
        {
            break (quotient, least);
        }
        precision *= 2;
    };
    // With c the center, f(x) - f(c) is the sum of the Taylor terms so far, which `terms` bounds,
    // and of (x - c)^k·quotient(x). `power` bounds (x - c)^k.
    let (mut terms, mut power, reach) = (Magnitude::ZERO, range.radius, range.upper());
    while terms.to_dyadic() < value {
        let tail = quotient.iter().rev().fold(Magnitude::ZERO, |sum, c| sum * reach + c.upper());
        if (terms + tail * power).to_dyadic() < value {
            return false;
        }
        terms = terms + divide(&mut quotient, &center, precision).upper() * power;
        power = power * range.radius;
    }
    true
}

/// Returns false only if `f` has no root with these real and imaginary parts. It is Horner's rule,
/// since only small problems with the imaginary unit need it.
pub fn may_vanish_in_rectangle(f: &[Integer], parts: &[[Rational; 2]; 2], bits: u32) -> bool {
    let bits = bits + GUARD_BITS;
    let [x, y] = parts.each_ref().map(|side| Ball::from_ends(side, bits));
    let step = |[a, b]: [Ball; 2], c: &Integer| {
        cancel::poll();
        let real =
            a.mul(&x, bits).sub(&b.mul(&y, bits), bits).add(&Ball::from_integer(c, bits), bits);
        [real, a.mul(&y, bits).add(&b.mul(&x, bits), bits)]
    };
    f.iter()
        .rev()
        .fold([Ball::zero(), Ball::zero()], step)
        .iter()
        .all(|part| part.lower().is_none())
}

/// A ball that holds the interval, and is barely wider.
fn enclosure(low: &Rational, high: &Rational) -> Ball {
    let center = Rational::from(low + high) >> 1u32;
    let radius = Ball::from_rational(&Rational::from(high - &center), GUARD_BITS).upper();
    let size = Ball::from_rational(&center, GUARD_BITS).upper();
    let bits = (size.top() - radius.top()).max(0) as u32 + GUARD_BITS;
    Ball::from_rational(&center, bits).widened(radius)
}

/// Replaces a polynomial that is not empty by its quotient by x - `point`, and returns its value
/// there.
fn divide(f: &mut Vec<Ball>, point: &Ball, precision: u32) -> Ball {
    for k in (1..f.len()).rev() {
        cancel::poll();
        f[k - 1] = f[k].mul(point, precision).add(&f[k - 1], precision);
    }
    f.remove(0)
}
