//! The angle of a point on the unit circle, in ball arithmetic.

use super::{Side, is_zero};
use crate::cancel;
use crate::roots::{Ball, Dyadic, Magnitude};
use rug::{Integer, Rational};

/// Rounding then costs less than the width of the given sides does.
const GUARD: u32 = 64;

/// Encloses the angle in (-π, π] whose cosine and sine lie in these sides, which have about `bits`
/// bits. It gives `None` unless the result has the relative `precision`.
pub(super) fn of(cosine: &Side, sine: &Side, bits: u32, precision: u32) -> Option<Side> {
    let (bits, one) = (bits + GUARD, Ball::exact(Dyadic::new(1, 0)));
    let (c, s) = (Ball::from_ends(cosine, bits), Ball::from_ends(sine, bits));
    // tan(θ/2) = s/(1 + c) = (1 - c)/s, and one of the two has no cancellation.
    let angle = match (cosine[0].is_positive(), is_zero(sine)) {
        (true, true) => return Some(Side::default()),
        (false, true) => arctangent(one, bits)? << 2,
        (true, false) => arctangent(s.div(&one.add(&c, bits), bits)?, bits)? << 1,
        (false, false) => arctangent(one.sub(&c, bits).div(&s, bits)?, bits)? << 1,
    };
    let grid = angle.center.top() - i64::from(precision) - 4;
    let bounds = angle.to_interval();
    let [low, high] = [bounds.low.floor(grid), bounds.high.ceil(grid)].map(|end| end.to_rational());
    let width = Rational::from(&high - &low) << precision;
    (width <= *low.as_abs() && width <= *high.as_abs()).then_some([low, high])
}

/// Halves the angle about √bits times, which leaves the Taylor series about as many terms.
fn arctangent(mut u: Ball, bits: u32) -> Option<Ball> {
    let (one, halvings) = (Ball::exact(Dyadic::new(1, 0)), 2 + bits.isqrt() / 2);
    for _ in 0..halvings {
        cancel::poll();
        let secant = square_root(&u.mul(&u, bits).add(&one, bits), bits)?;
        u = u.div(&secant.add(&one, bits), bits)?;
    }
    if u.upper() > Magnitude::power_of_two(-1) {
        return None;
    }
    // The terms alternate and shrink, so the next power bounds the rest.
    let (minus_square, negligible) = (-u.mul(&u, bits), u.upper() << -i64::from(bits));
    let (mut sum, mut power, mut odd) = (Ball::zero(), u, 1u32);
    while power.upper() > negligible {
        cancel::poll();
        sum = sum.add(&power.div(&Ball::exact(Dyadic::new(odd, 0)), bits)?, bits);
        (power, odd) = (power.mul(&minus_square, bits), odd + 2);
    }
    Some(sum.widened(power.upper()) << i64::from(halvings))
}

/// The square root of a ball of positive numbers.
fn square_root(x: &Ball, bits: u32) -> Option<Ball> {
    let exponent = x.center.top() / 2 - i64::from(bits);
    let scaled: Integer = x.center.floor(2 * exponent).mantissa;
    let root = Some(scaled).filter(Integer::is_positive).map(Integer::sqrt)?;
    let center = Dyadic::new(root, exponent);
    // |√a - √b| = |a - b|/(√a + √b), and the two floors together lose under two units.
    let error = x.radius.over(&center) + Magnitude::power_of_two(exponent + 1);
    Some(Ball::exact(center).widened(error))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(x: Rational) -> Side {
        [x.clone(), x]
    }

    /// The point of the unit circle whose half angle has this tangent.
    fn angle(tangent: Rational, precision: u32) -> Side {
        let square = tangent.clone().square();
        let (c, s) =
            ((1u32 - square.clone()) / (1u32 + square.clone()), 2u32 * tangent / (1u32 + square));
        of(&point(c), &point(s), precision + 16, precision).unwrap()
    }

    #[test]
    fn agrees_with_doubles_all_around_the_circle() {
        for (a, b) in
            [(1, 1), (-1, 1), (1, 3), (-7, 2), (1, 1 << 60), (1i64 << 60, 1i64), (-1 << 60, 1)]
        {
            let expected = 2.0 * (a as f64 / b as f64).atan();
            let [low, high] = angle((a, b).into(), 60);
            assert!(low < high && (low.to_f64() / expected - 1.0).abs() < 1e-15, "{a}/{b}");
        }
        assert_eq!(angle(0.into(), 60), Side::default());
    }

    #[test]
    fn keeps_machins_formula_to_two_thousand_bits() {
        let [pi_low, pi_high] = of(&point((-1).into()), &Side::default(), 2016, 2000).unwrap();
        let ([a_low, a_high], [b_low, b_high]) =
            (angle((1, 5).into(), 2000), angle((1, 239).into(), 2000));
        assert!(8u32 * a_low - 2u32 * b_high <= pi_high && pi_low <= 8u32 * a_high - 2u32 * b_low);
        assert_eq!(pi_low.to_f64(), std::f64::consts::PI);
    }
}
