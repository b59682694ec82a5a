//! Enclosed solutions, as users get them.

use polyfleet_core::roots;
use polyfleet_core::verify::Enclosure;
use rug::Rational;
use std::sync::Arc;

/// A closed interval around a number x, no wider than 2^-precision · |x|. It is a single point if x
/// is found to be rational, as zero always is. Otherwise the denominators of its ends are powers of
/// two.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    pub(crate) low: Rational,
    pub(crate) high: Rational,
}

impl Interval {
    /// The lower end, exactly: `-3` or `5/8`, say.
    pub fn low(&self) -> String {
        self.low.to_string()
    }

    /// The upper end, exactly.
    pub fn high(&self) -> String {
        self.high.to_string()
    }

    /// The midpoint, rounded towards zero. It is infinite beyond the range of a double.
    pub fn to_f64(&self) -> f64 {
        (Rational::from(&self.low + &self.high) / 2u32).to_f64()
    }

    pub(crate) fn point(value: Rational) -> Self {
        Self { low: value.clone(), high: value }
    }

    fn of(bounds: &roots::Interval, rational: Option<Rational>) -> Self {
        let ends = || Self { low: bounds.low.to_rational(), high: bounds.high.to_rational() };
        rational.map_or_else(ends, Self::point)
    }
}

/// A box that holds exactly one solution. Its lists follow the order of the variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    pub(crate) real: Vec<Interval>,
    pub(crate) imaginary: Option<Vec<Interval>>,
    pub(crate) multiplicity: usize,
    pub(crate) exact: Option<Vec<Rational>>,
    pub(crate) minimal_polynomials: Option<Arc<[Vec<String>]>>,
}

impl Solution {
    /// An interval around each coordinate, or around its real part.
    pub fn real_parts(&self) -> &[Interval] {
        &self.real
    }

    /// An interval around each imaginary part, for one of the
    /// [`complex_solutions`](crate::api::Answer::complex_solutions). It is `None` in the list of
    /// real solutions.
    pub fn imaginary_parts(&self) -> Option<&[Interval]> {
        self.imaginary.as_deref()
    }

    /// The multiplicity, which is 1 for a simple solution. The multiplicities of all complex
    /// solutions sum to the degree.
    pub fn multiplicity(&self) -> usize {
        self.multiplicity
    }

    /// The coordinates as fractions, if all are rational.
    pub fn exact(&self) -> Option<Vec<String>> {
        Some(self.exact.as_ref()?.iter().map(Rational::to_string).collect())
    }

    /// For a real solution with [`algebraic`](crate::api::Options::algebraic), the minimal polynomial
    /// of each coordinate: coprime integers from the constant one up, the last of them positive.
    pub fn minimal_polynomials(&self) -> Option<&[Vec<String>]> {
        self.minimal_polynomials.as_deref()
    }

    pub(crate) fn sides(&self) -> impl Iterator<Item = &Interval> {
        self.real.iter().chain(self.imaginary.iter().flatten())
    }

    /// The same box, in the form that `verify`'s checks take.
    pub(crate) fn enclosure(&self) -> Enclosure {
        let ends = |side: &Interval| [side.low.clone(), side.high.clone()];
        Enclosure {
            real: self.real.iter().map(ends).collect(),
            imaginary: self.imaginary.iter().flatten().map(ends).collect(),
            multiplicity: self.multiplicity,
            exact: self.exact.clone(),
        }
    }

    pub(super) fn of_real(solution: roots::RealSolution) -> Self {
        let roots::RealSolution { bounds, rational, multiplicity, exact } = solution;
        Self {
            real: bounds.iter().zip(rational).map(|(side, x)| Interval::of(side, x)).collect(),
            imaginary: None,
            multiplicity,
            exact,
            minimal_polynomials: None,
        }
    }

    pub(super) fn of_complex(solution: roots::ComplexSolution) -> Self {
        let roots::ComplexSolution { bounds, rational, multiplicity, exact, .. } = solution;
        let parts = bounds.iter().zip(rational).map(|(x, [real, imaginary])| {
            (Interval::of(&x.real, real), Interval::of(&x.imaginary, imaginary))
        });
        let (real, imaginary) = parts.unzip();
        Self { real, imaginary: Some(imaginary), multiplicity, exact, minimal_polynomials: None }
    }
}
