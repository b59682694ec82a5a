//! Checks claimed boxes against certified ones, computed from a parametrization that has passed.
//!
//! If the claimed boxes are disjoint, are as many as the solutions, and each enclose a certified
//! box, then they hold one solution each. So any right boxes pass, whichever release computed them.

use crate::cancel;
use rayon::prelude::*;
use rug::Rational;

/// Certified boxes are tried with this many bits beyond the stated precision, until they fit
/// inside.
const EXTRA_BITS: [u32; 3] = [0, 64, 1024];

/// A box around one solution, with what is said of that solution.
pub struct Enclosure {
    /// The low and the high end of each coordinate's real part.
    pub real: Vec<[Rational; 2]>,
    /// The ends of each imaginary part. A box in real space has none.
    pub imaginary: Vec<[Rational; 2]>,
    pub multiplicity: usize,
    /// The coordinates, if all are rational.
    pub exact: Option<Vec<Rational>>,
}

/// Why a list of boxes is not accepted.
#[derive(Debug, PartialEq, Eq)]
pub enum BoxRejection {
    /// The list has the wrong length, and the parametrization has this many solutions.
    Count(usize),
    /// The solution at this index is wrong. In the cause, "its" refers to that solution.
    Solution(usize, &'static str),
}

impl Enclosure {
    /// Whether no side is wider than 2^-`precision` · max(1, |x|), for the largest x in the box.
    /// That is all that the first version of the document promises, so it is all that is required.
    pub fn has_precision(&self, precision: u32) -> bool {
        let largest = |[low, high]: &[Rational; 2]| low.clone().square().max(high.clone().square());
        self.real.iter().enumerate().all(|(index, real)| {
            let parts = || [real].into_iter().chain(self.imaginary.get(index));
            // Both sides of the inequality are squared, which keeps |x| rational.
            let size = parts().map(largest).sum::<Rational>().max(1.into());
            parts().all(|[low, high]| (Rational::from(high - low) << precision).square() <= size)
        })
    }

    fn sides(&self) -> impl Iterator<Item = &[Rational; 2]> {
        self.real.iter().chain(&self.imaginary)
    }

    fn meets(&self, other: &Self) -> bool {
        self.sides().zip(other.sides()).all(|(a, b)| a[0] <= b[1] && b[0] <= a[1])
    }

    fn encloses(&self, other: &Self) -> bool {
        self.sides().zip(other.sides()).all(|(a, b)| a[0] <= b[0] && b[1] <= a[1])
    }

    /// Whether this box is shown to be right. It is an error if the box is shown to be wrong.
    fn is_confirmed_by(&self, certified: &[Self]) -> Result<bool, &'static str> {
        cancel::poll();
        let mut near = certified.iter().filter(|inner| self.meets(inner)).peekable();
        near.peek().ok_or("its box holds no solution")?;
        match near.find(|inner| self.encloses(inner)) {
            Some(inner) if self.multiplicity != inner.multiplicity => {
                Err("its multiplicity is not that of its factor")
            }
            Some(inner) if self.exact != inner.exact => Err("its exact value is wrong or missing"),
            inner => Ok(inner.is_some()),
        }
    }
}

/// Checks that each of the `claimed` boxes holds its own solution, and that none is left out.
///
/// `certified(bits)` must enclose all solutions to that precision. The claimed boxes can raise the
/// precision from which the attempts start from `precision` up to `max_precision`.
pub fn check_boxes(
    claimed: &[Enclosure],
    precision: u32,
    max_precision: u32,
    certified: impl Fn(u32) -> Vec<Enclosure>,
) -> Result<(), BoxRejection> {
    // Close solutions have narrower boxes than the precision asks for.
    let ends = claimed.iter().flat_map(Enclosure::sides);
    // A side of one point is confirmed once the search for fractions reaches its height.
    let bits = |[low, high]: &[Rational; 2]| {
        low.denom().significant_bits()
            + if low == high { low.numer().significant_bits() } else { 0 }
    };
    let finest = ends.map(bits).max().unwrap_or(0);
    let mut unconfirmed: Vec<usize> = (0..claimed.len()).collect();
    for extra in EXTRA_BITS {
        let base = if extra == 0 { precision } else { precision.max(finest) };
        let certified = certified(base.min(max_precision) + extra);
        if certified.len() != claimed.len() {
            return Err(BoxRejection::Count(certified.len()));
        }
        let check = |&index: &usize| match claimed[index].is_confirmed_by(&certified) {
            Ok(is_confirmed) => (!is_confirmed).then_some(Ok(index)),
            Err(cause) => Some(Err(BoxRejection::Solution(index, cause))),
        };
        // Collecting all outcomes first makes the first wrong box the one that is named.
        let outcomes: Vec<_> = unconfirmed.par_iter().filter_map(check).collect();
        unconfirmed = outcomes.into_iter().collect::<Result<_, _>>()?;
        if unconfirmed.is_empty() {
            return check_disjoint(claimed);
        }
    }
    let cause = "its solution cannot be shown to lie inside its box";
    Err(BoxRejection::Solution(unconfirmed[0], cause))
}

fn check_disjoint(boxes: &[Enclosure]) -> Result<(), BoxRejection> {
    let meets_earlier = |&index: &usize| {
        cancel::poll();
        boxes[..index].iter().any(|other| other.meets(&boxes[index]))
    };
    match (0..boxes.len()).into_par_iter().find_first(meets_earlier) {
        Some(index) => Err(BoxRejection::Solution(index, "its box meets an earlier one")),
        None => Ok(()),
    }
}
