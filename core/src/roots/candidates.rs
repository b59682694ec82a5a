//! The fractions that a coordinate of an irrational solution may equal, or a part of one.
//!
//! A ball of radius 2^-k holds at most one fraction whose denominator is well below 2^(k/2), and
//! the continued fraction of its center finds it. Such a candidate is proved or refuted elsewhere.

use rug::{Integer, Rational};

use super::Ball;
use super::dyadic::bit_length;
use super::side::missing_bits;
use crate::cancel;
use crate::lift::euclid;
use crate::solve::{Coordinate, Parametrization};
use crate::univariate::integral::norm_bits;

/// A denominator must be this many bits below 2^(k/2), so about one irrational number in 2^16 has a
/// false candidate.
const MARGIN_BITS: u32 = 8;

/// Every system is searched with this relative precision, which the default boxes need anyway.
const LEAST_SEARCH_BITS: u32 = 128;

/// Evaluating n coordinates at D roots takes n·D² products. The search may give them this many bits
/// in all, which adds some milliseconds to katsura-5 to katsura-7, and nothing from katsura-8 on.
const SEARCH_BUDGET: usize = 1 << 24;

/// Within the budget, the search goes this many bits beyond twice the longest coefficient. The proved
/// bound is about 2D times that, and only a fraction that cancels in the parametrization needs it.
const SEARCH_BEYOND_HEIGHT: usize = 1 << 13;

/// How far the rational values of a parametrization are looked for.
pub struct Candidates {
    /// A radius below 2^-absolute shows every rational value.
    absolute: i64,
    /// The relative precision that is affordable.
    relative: u32,
    /// For each coordinate, its value if that is the same at all solutions.
    constants: Vec<Option<Rational>>,
}

impl Candidates {
    pub fn new(parametrization: &Parametrization) -> Self {
        let (coordinates, degree) =
            (&parametrization.coordinates, parametrization.solution_count());
        let products = degree.saturating_pow(2).saturating_mul(coordinates.len() + 1);
        let numbers = coordinates.iter().flat_map(|x| x.numerator.iter().chain([&x.scale]));
        let height = numbers.chain(&parametrization.eliminant).map(bit_length).max().unwrap_or(0);
        let useful = 2 * height as usize + SEARCH_BEYOND_HEIGHT;
        let derivative = parametrization.denominator(0);
        Self {
            absolute: 2 * (denominator_bits(parametrization) + i64::from(MARGIN_BITS)) + 4,
            relative: LEAST_SEARCH_BITS.max(useful.min(SEARCH_BUDGET / products.max(1)) as u32),
            constants: coordinates.iter().map(|x| constant(x, &derivative)).collect(),
        }
    }

    /// The value of a variable that has the same one at all solutions.
    pub fn constant(&self, variable: usize) -> Option<&Rational> {
        self.constants.get(variable)?.as_ref()
    }

    /// About the relative precision that a number near 1 needs, for its side and for the search.
    pub fn bits(&self, precision: u32) -> u32 {
        precision.max(self.absolute.min(self.relative.into()) as u32)
    }

    /// By how many bits the ball is too wide for its side or for the search, or `None` if it holds
    /// zero.
    pub fn missing_bits(&self, x: &Ball, precision: u32) -> Option<i64> {
        let search = missing_bits(x, self.relative)?.min(x.radius.top() + self.absolute);
        Some(search.max(missing_bits(x, precision)?))
    }

    /// Zero if the ball holds it, or else its fraction of small denominator if it has one.
    pub fn within(&self, x: &Ball) -> Option<Rational> {
        if x.lower().is_none() {
            return Some(Rational::new());
        }
        let bits = u32::try_from(self.absolute.min(-x.radius.top())).ok()?;
        let scaled = x.center.floor(-i64::from(bits)).mantissa;
        let unit = Integer::from(1) << bits;
        let denominator = euclid::balanced_denominator(scaled.clone().keep_bits(bits), &unit);
        if denominator.significant_bits() + MARGIN_BITS > bits / 2 {
            return None;
        }
        let numerator = (scaled * &denominator).div_rem_round(unit).0;
        Some(Rational::from((numerator, denominator))).filter(|r| x.to_interval().contains(r))
    }
}

/// A bound on the length of the denominator of any rational part of any coordinate.
///
/// The numbers scale · x are the roots of Res_t(w, w'·Y + v), which has the leading coefficient
/// Res(w, w'). So 2 · scale · Res(w, w') times either part of x is an algebraic integer, and Hadamard's
/// inequality bounds the resultant.
fn denominator_bits(parametrization: &Parametrization) -> i64 {
    let degree = parametrization.solution_count() as i64;
    let row = norm_bits(&parametrization.eliminant) as i64 + i64::from(degree.max(1).ilog2()) + 1;
    let scale = parametrization.coordinates.iter().map(|x| x.scale.significant_bits()).max();
    (2 * degree - 1) * row + i64::from(scale.unwrap_or(0)) + 1
}

/// The value -v / (scale · w'), if v is a constant multiple of w'.
fn constant(x: &Coordinate, derivative: &[Integer]) -> Option<Rational> {
    let Some(top) = x.numerator.last() else { return Some(Rational::new()) };
    let leading = derivative.last().filter(|_| x.numerator.len() == derivative.len())?;
    let is_proportional = |(v, d): (&Integer, &Integer)| {
        cancel::poll();
        Integer::from(v * leading) == Integer::from(d * top)
    };
    let is_constant = x.numerator.iter().zip(derivative).all(is_proportional);
    is_constant.then(|| -Rational::from((top, leading)) / &x.scale)
}
