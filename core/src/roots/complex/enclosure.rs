//! From the disc of a root of w to balls around its solution.

use rayon::prelude::*;
use rug::Integer;

use super::isolation::Disc;
use super::number::{Complex, ComplexBall, evaluate};
use crate::checkpoint::Slot;
use crate::roots::evaluation::derivative;
use crate::roots::{Ball, Magnitude};
use crate::solve::{Parameter, Points};

/// A root of w, within 2^(reach - bits) of `center`.
struct RefinedRoot<'a> {
    disc: &'a Disc,
    center: Complex,
    bits: i64,
}

/// A polynomial of lower degree than w, with a bound on how fast it varies near the roots.
///
/// A bound from its coefficients would be too large by its condition number, often thousands of
/// bits that each root would need. In Lagrange's form on the centers b_j it is
/// Σ c_j Π_{k≠j} (t - b_k), so within the reach of b_i it is below 3 · max |c_j| · Π |b_i - b_k|,
/// and Cauchy's estimate bounds its derivative within half the reach.
struct BoundedPolynomial {
    coefficients: Vec<Integer>,
    /// The c_j are expected to be of about 2^size.
    size: i64,
    /// An upper bound on every |c_j|.
    bound: Magnitude,
}

impl BoundedPolynomial {
    fn new(coefficients: Vec<Integer>, size: i64, discs: &[Disc], slot: &Slot) -> Self {
        let slot = slot.child(&("bound", &coefficients, size));
        let bound = |disc: &Disc| {
            let value = || evaluate(&coefficients, &disc.center, disc.product + size).upper();
            slot.child(disc).memoize(Magnitude::is_well_formed, value) << (2 - disc.product)
        };
        let bound = discs.par_iter().map(bound).max().unwrap_or(Magnitude::ZERO);
        Self { coefficients, size, bound }
    }

    /// A ball around the polynomial's value at the true root.
    fn at(&self, root: &RefinedRoot) -> ComplexBall {
        let scale = root.disc.product - root.bits;
        let value = evaluate(&self.coefficients, &root.center, scale + self.size);
        value.widened(self.bound << (scale + 4))
    }
}

/// Evaluates the parametrization at complex roots of w.
pub struct Encloser<'a> {
    points: &'a Points,
    derivative: BoundedPolynomial,
    numerators: Vec<BoundedPolynomial>,
    /// The factors of w by multiplicity. The list is empty if w is the only one.
    factors: Vec<BoundedPolynomial>,
}

impl<'a> Encloser<'a> {
    /// `discs` are those of all roots of w.
    pub fn new(points: &'a Points, discs: &[Disc], slot: &Slot) -> Self {
        let w = &points.parametrization.eliminant;
        let bits = |x: &Integer| i64::from(x.significant_bits());
        let size = bits(&w[w.len() - 1]);
        let numerators = points.parametrization.coordinates.iter();
        let factors = points.factors.iter().map(|factor| &factor.polynomial);
        Self {
            points,
            derivative: BoundedPolynomial::new(derivative(w), size, discs, slot),
            numerators: numerators
                .map(|v| {
                    BoundedPolynomial::new(v.numerator.clone(), size + bits(&v.scale), discs, slot)
                })
                .collect(),
            factors: factors
                .filter(|factor| factor.len() < w.len())
                .map(|factor| {
                    BoundedPolynomial::new(
                        factor.clone(),
                        bits(&factor[factor.len() - 1]),
                        discs,
                        slot,
                    )
                })
                .collect(),
        }
    }

    /// The coordinates and the multiplicity of the solution at the root in `disc`, if knowing the
    /// root to `bits` bits, at least 2, tells them.
    pub fn solution(&self, disc: &Disc, bits: u32) -> Option<(Vec<ComplexBall>, usize)> {
        let root = self.refine(disc, bits.into());
        let precision = bits + 32;
        let derivative = self.derivative.at(&root);
        let parametrization = &self.points.parametrization;
        let coordinates = self.numerators.iter().zip(&parametrization.coordinates).map(|(v, x)| {
            let scale = -Ball::from_integer(&x.scale, precision);
            v.at(&root).div(&derivative.scale(&scale, precision), precision)
        });
        let mut coordinates: Vec<ComplexBall> = coordinates.collect::<Option<_>>()?;
        let multiplicity = self.multiplicity(&root)?;
        if parametrization.parameter == Parameter::LastVariable {
            let [real, imaginary] = [root.center.real, root.center.imaginary].map(Ball::exact);
            let radius = Magnitude::power_of_two(disc.reach - root.bits);
            coordinates.push(ComplexBall { real, imaginary }.widened(radius));
        }
        Some((coordinates, multiplicity))
    }

    /// The multiplicity of the factor of w that vanishes at the root, or `None` if the root is not
    /// yet precise enough to rule out the other factors.
    fn multiplicity(&self, root: &RefinedRoot) -> Option<usize> {
        let may_vanish =
            |&index: &usize| self.factors.get(index).is_none_or(|f| f.at(root).lower().is_none());
        let mut candidates = (0..self.points.factors.len()).filter(may_vanish);
        let first = candidates.next()?;
        candidates.next().is_none().then_some(self.points.factors[first].multiplicity)
    }

    /// Newton's iteration, which converges from the center since the other roots are 16D times
    /// farther. Some root lies within D·|w/w'| of any point, and within the reach there is only one.
    fn refine<'d>(&self, disc: &'d Disc, bits: i64) -> RefinedRoot<'d> {
        let w = &self.points.parametrization.eliminant;
        let degree = Magnitude::new(w.len() as u64 - 1, 0);
        let slope_size = self.derivative.size + disc.product;
        let (mut center, mut working) = (disc.center.clone(), 48);
        loop {
            working = (2 * working).min(bits + degree.top() + 16);
            let value = evaluate(w, &center, slope_size + disc.reach - working);
            let slope = evaluate(&self.derivative.coefficients, &center, slope_size - working);

            let radius = slope.lower().map(|least| (value.upper() * degree).over(&least));
            if radius.is_some_and(|radius| radius <= Magnitude::power_of_two(disc.reach - bits))
                && center.sub(&disc.center).upper() <= Magnitude::power_of_two(disc.reach - 1)
            {
                return RefinedRoot { disc, center, bits };
            }
            let step = value.div(&slope, working as u32).expect("w' is large all over the disc");
            center = center.sub(&step.center()).floor(disc.reach - working);
        }
    }
}
