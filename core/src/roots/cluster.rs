//! Isolation in a narrow interval, where bisection alone would gain one bit at a time.
//!
//! Pellet's test counts the complex roots in a disc from a few Taylor coefficients, and a Newton
//! step jumps to a much smaller disc with the same count (Becker, Sagraloff, Sharma and Yap).

use rug::{Integer, Rational};

use super::bracket::{Bracket, IrrationalPoly};
use super::{Ball, Dyadic, Interval, Magnitude};
use crate::cancel;

/// A bracket for each root between two positive numbers that are close for their size.
pub fn roots_between(polynomial: &IrrationalPoly, low: &Rational, high: &Rational) -> Vec<Bracket> {
    let bits = 16 + low.numer().significant_bits() + low.denom().significant_bits();
    let [below, above] = [low, high].map(|x| Ball::from_rational(x, bits).to_interval());
    let hull = Interval { low: below.low, high: above.high };
    let mut pending = vec![(hull, 4, Effort { precision: 128, terms: 4 })];
    let mut roots = Vec::new();
    // k roots near the interval pass the test on a disc about 2k times as wide.
    let reach = i64::from(polynomial.len().ilog2()) + 3;
    // `speed` is the number of bits by which a Newton step tries to shrink the interval.
    while let Some((interval, speed, mut effort)) = pending.pop() {
        let radius = interval.width().top() - 1;
        let middle = interval.midpoint();
        let radii = [radius, radius + reach];
        let taylor = Taylor::accurate(polynomial, &middle, radii, speed + 8, &mut effort);
        let disc = (radius..=radius + reach).find_map(|r| Some((r, taylor.root_count(r)?)));
        let jump = match disc {
            Some((_, 0)) => continue,
            Some((_, 1)) => {
                roots.extend(Bracket::new(polynomial, interval));
                continue;
            }
            Some(disc) => newton(polynomial, &taylor, &middle, disc, radius - speed, effort),
            None => None,
        };
        if let Some((target, effort)) = jump {
            let (low, high) = (interval.low.max(target.low), interval.high.min(target.high));
            if low < high {
                pending.push((Interval { low, high }, 2 * speed, effort));
            }
        } else {
            let left = Interval { low: interval.low, high: middle.clone() };
            let right = Interval { low: middle, high: interval.high };
            pending.extend([left, right].map(|half| (half, (speed / 2).max(2), effort)));
        }
    }
    roots.retain_mut(|root| root.lies_between(low, high));
    roots
}

/// Tries a Newton step for the `count` roots within 2^radius of `center`. If a disc of radius
/// 2^target holds them all, this returns its diameter on the real axis.
fn newton(
    polynomial: &[Integer],
    taylor: &Taylor,
    center: &Dyadic,
    (radius, count): (i64, usize),
    target: i64,
    mut effort: Effort,
) -> Option<(Interval, Effort)> {
    let grid = target - i64::from(count.ilog2()) - 6;
    let divisor = &taylor.coefficients[count].center * &Dyadic::new(count, 0);
    let offset =
        Ball::quotient(&taylor.coefficients[count - 1].center, &divisor, (radius - grid) as u32);
    let mean = (center - &offset.center).floor(grid);
    if Magnitude::of(&(&mean - center)) + Magnitude::power_of_two(target)
        > Magnitude::power_of_two(radius)
    {
        return None;
    }
    let there = Taylor::accurate(polynomial, &mean, [target; 2], 8, &mut effort);
    let half = Dyadic::new(1, target);
    let diameter = Interval { low: &mean - &half, high: &mean + &half };
    (there.root_count(target) == Some(count)).then_some((diameter, effort))
}

/// The bits and the number of terms with which a Taylor expansion is computed.
#[derive(Clone, Copy)]
struct Effort {
    precision: u32,
    terms: usize,
}

/// The first m Taylor coefficients at a point. Radii are given as exponents of two.
struct Taylor {
    coefficients: Vec<Ball>,
    /// On a circle of radius r, the other terms add up to at most tail · r^m. This holds up to the
    /// radius that the expansion was made for.
    tail: Magnitude,
}

impl Taylor {
    /// Raises the effort until, on each circle between the radii, the coefficients' errors are
    /// `accuracy` bits below the largest term, and the tail is small too.
    fn accurate(
        polynomial: &[Integer],
        center: &Dyadic,
        [inner, outer]: [i64; 2],
        accuracy: i64,
        effort: &mut Effort,
    ) -> Self {
        effort.terms = (effort.terms * 3 / 4).max(4);
        loop {
            let taylor = Self::new(polynomial, center, outer, *effort);
            let largest = |radius| taylor.sum(radius, Ball::upper);
            let noisy = |r| taylor.sum(r, |ball| ball.radius) << accuracy > largest(r);
            if (inner..=outer).any(noisy) {
                effort.precision += effort.precision / 2;
            } else if taylor.tail_at(outer) << 8 > largest(outer) {
                effort.terms += effort.terms / 2;
            } else {
                return taylor;
            }
        }
    }

    fn new(polynomial: &[Integer], center: &Dyadic, radius: i64, effort: Effort) -> Self {
        let Effort { precision, terms } = effort;
        let point = Ball::exact(center.clone().normalized());
        let mut balls: Vec<_> =
            polynomial.iter().map(|a| Ball::from_integer(a, precision)).collect();
        shift(&mut balls, terms, |low, high| {
            cancel::poll();
            low.add(&high.mul(&point, precision), precision)
        });
        balls.truncate(terms);
        // The tail is bounded by Lagrange's remainder for the polynomial of absolute values.
        let farthest = point.upper() + Magnitude::power_of_two(radius);
        let mut sizes: Vec<_> = polynomial.iter().map(Magnitude::of_integer).collect();
        shift(&mut sizes, terms + 1, |&low, &high| low + high * farthest);
        Self { coefficients: balls, tail: sizes.get(terms).copied().unwrap_or(Magnitude::ZERO) }
    }

    fn sum(&self, radius: i64, size: impl Fn(&Ball) -> Magnitude) -> Magnitude {
        let terms = self.coefficients.iter().rev();
        terms.fold(Magnitude::ZERO, |sum, coefficient| (sum << radius) + size(coefficient))
    }

    fn tail_at(&self, radius: i64) -> Magnitude {
        self.tail << (radius * self.coefficients.len() as i64)
    }

    /// Pellet's test: if term k outweighs all others on the circle, the disc has k roots.
    fn root_count(&self, radius: i64) -> Option<usize> {
        let term = |k: usize| self.coefficients[k].upper() << (radius * k as i64);
        let indices = 0..self.coefficients.len();
        let count = indices.clone().max_by_key(|&k| term(k))?;
        let others =
            indices.filter(|&k| k != count).fold(self.tail_at(radius), |sum, k| sum + term(k));
        let dominant = self.coefficients[count].lower()? << (radius * count as i64);
        (dominant > others.to_dyadic()).then_some(count)
    }
}

/// Turns the first `terms` coefficients into Taylor's, by repeated synthetic division.
fn shift<T>(coefficients: &mut [T], terms: usize, multiply_add: impl Fn(&T, &T) -> T) {
    for done in 0..terms {
        for k in (done..coefficients.len() - 1).rev() {
            coefficients[k] = multiply_add(&coefficients[k], &coefficients[k + 1]);
        }
    }
}
