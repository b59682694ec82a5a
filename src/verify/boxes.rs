//! Checking saved boxes against a parametrization that has been checked.
//!
//! Disjoint boxes, as many as there are solutions, of which each encloses a certified box, hold one
//! solution each. So any right boxes pass, whichever release computed them.

use super::{Verdict, require};
use crate::format::document::{self, Parts, rational};
use crate::format::json;
use crate::report::{Interval, Solution};
use rayon::prelude::*;
use rug::Rational;

/// Bits beyond the stated precision at which certified boxes are tried, until they fit inside.
const EXTRA_BITS: [u32; 3] = [0, 64, 1024];

/// One of a document's two lists of boxes.
pub struct List<'a> {
    pub saved: &'a [document::Solution],
    pub is_complex: bool,
    pub variables: usize,
    pub precision: u32,
}

impl List<'_> {
    /// `certified` encloses the solutions to a given precision.
    pub fn check(&self, certified: impl Fn(u32) -> Vec<Solution>) -> Verdict<()> {
        let read = |(index, saved)| self.read(saved).map_err(|cause| self.fault(index, &cause));
        let boxes: Vec<Solution> =
            self.saved.iter().enumerate().map(read).collect::<Verdict<_>>()?;
        // Close solutions have narrower boxes than the precision asks for.
        let finest = boxes.iter().flat_map(Solution::sides).map(|side| side.low.denom());
        let finest = finest.map(|denominator| denominator.significant_bits()).max().unwrap_or(0);
        let mut unsettled: Vec<usize> = (0..boxes.len()).collect();
        for extra in EXTRA_BITS {
            let base = if extra == 0 { self.precision } else { self.precision.max(finest) };
            let certified = certified(base.min(*crate::report::PRECISIONS.end()) + extra);
            let (listed, count) = (boxes.len(), certified.len());
            require(
                listed == count,
                format!("it lists {listed} {}s, and there are {count}", self.noun()),
            )?;
            let settle = |&index: &usize| {
                let is_settled = settle(&boxes[index], &certified);
                is_settled
                    .map(|it| (!it).then_some(index))
                    .map_err(|cause| self.fault(index, &cause))
            };
            let outcomes: Vec<_> = unsettled.par_iter().map(settle).collect();
            unsettled =
                outcomes.into_iter().filter_map(Result::transpose).collect::<Verdict<_>>()?;
            if unsettled.is_empty() {
                return self.check_disjoint(&boxes);
            }
        }
        Err(self.fault(unsettled[0], "its solution cannot be shown to lie inside its box"))
    }

    fn check_disjoint(&self, boxes: &[Solution]) -> Verdict<()> {
        let meets_earlier = |&i: &usize| boxes[..i].iter().any(|other| meet(other, &boxes[i]));
        match (0..boxes.len()).into_par_iter().find_first(meets_earlier) {
            Some(index) => Err(self.fault(index, "its box meets an earlier one")),
            None => Ok(()),
        }
    }

    /// Checks all that needs no parametrization.
    fn read(&self, saved: &document::Solution) -> Verdict<Solution> {
        require(
            saved.r#box.len() == self.variables,
            "its box does not have a side for each variable",
        )?;
        let (mut real, mut imaginary) = (Vec::new(), Vec::new());
        for coordinate in &saved.r#box {
            match (coordinate, self.is_complex) {
                (Parts::Real(ends), false) => real.push(self.side(ends)?),
                (Parts::Complex { re, im }, true) => {
                    real.push(self.side(re)?);
                    imaginary.push(self.side(im)?);
                }
                _ => return Err("its box belongs in the other list".into()),
            }
        }
        for (index, re) in real.iter().enumerate() {
            let parts = || [re].into_iter().chain(imaginary.get(index));
            // The square of an upper bound for max(1, |x|).
            let largest =
                |side: &Interval| side.low.clone().square().max(side.high.clone().square());
            let size = parts().map(largest).sum::<Rational>().max(1.into());
            let fits = |side: &Interval| {
                (Rational::from(&side.high - &side.low) << self.precision).square() <= size
            };
            require(parts().all(fits), "its box is wider than the precision allows")?;
        }
        let exact = saved.exact.as_ref().map(|texts| {
            let values: Option<Vec<_>> = texts.iter().map(|text| rational(text)).collect();
            values.filter(|it| it.len() == self.variables).ok_or("its exact value is malformed")
        });
        let imaginary = self.is_complex.then_some(imaginary);
        let solution = Solution {
            real,
            imaginary,
            multiplicity: saved.multiplicity,
            exact: exact.transpose()?,
        };
        let expected = json::solution(&solution, self.precision);
        require(
            expected.approximation == saved.approximation,
            "its approximation is not its box or exact value, rounded",
        )?;
        require(expected == *saved, "a fraction is not in lowest terms")?;
        Ok(solution)
    }

    fn side(&self, ends: &[String; 2]) -> Verdict<Interval> {
        let dyadic = |text: &String| rational(text).filter(|x| x.denom().is_power_of_two());
        match ends.each_ref().map(dyadic) {
            [Some(low), Some(high)] if low <= high => Ok(Interval { low, high }),
            _ => Err("a side of its box is not two ascending fractions over powers of two".into()),
        }
    }

    fn noun(&self) -> &'static str {
        if self.is_complex { "complex solution" } else { "real solution" }
    }

    fn fault(&self, index: usize, cause: &str) -> String {
        format!("{} {}: {cause}", self.noun(), index + 1)
    }
}

/// Whether `saved` is shown to be right; an error if it is shown to be wrong.
fn settle(saved: &Solution, certified: &[Solution]) -> Verdict<bool> {
    let mut near = certified.iter().filter(|inner| meet(saved, inner)).peekable();
    require(near.peek().is_some(), "its box holds no solution")?;
    let encloses = |(a, b): (&Interval, &Interval)| a.low <= b.low && b.high <= a.high;
    let Some(inner) = near.find(|inner| saved.sides().zip(inner.sides()).all(encloses)) else {
        return Ok(false);
    };
    require(
        saved.multiplicity == inner.multiplicity,
        "its multiplicity is not that of its factor",
    )?;
    require(saved.exact == inner.exact, "its exact value is wrong or missing")?;
    Ok(true)
}

fn meet(a: &Solution, b: &Solution) -> bool {
    a.sides().zip(b.sides()).all(|(a, b)| a.low <= b.high && b.low <= a.high)
}
