//! The real roots of a square-free integer polynomial, as numbers known to any precision.

use rayon::prelude::*;
use rug::ops::Pow;
use rug::{Integer, Rational};

use super::bracket::{Bracket, IrrationalPoly, StoredBracket};
use super::descartes::positive_roots;
use super::rational::remove_rational_roots;
use super::side::Side;
use super::{Ball, Dyadic, Interval};
use crate::cancel;
use crate::checkpoint::Slot;

/// A real root, which is exact if it is rational.
pub enum RealRoot {
    Rational(Rational),
    Irrational(NthRoot),
}

/// The irrational number ±radicand^(1/order), for a positive radicand. The order is 1 unless the
/// polynomial is one in a power of t.
pub struct NthRoot {
    negative: bool,
    order: u32,
    radicand: Radicand,
}

enum Radicand {
    Rational(Rational),
    Irrational(Bracket),
}

/// The real roots of a square-free polynomial, in no particular order.
pub fn real_roots(polynomial: &[Integer], slot: &Slot) -> Vec<RealRoot> {
    let mut roots = Vec::new();
    let at_zero = polynomial[0].is_zero();
    if at_zero {
        roots.push(RealRoot::Rational(Rational::new()));
    }
    // What is left is g(t^order).
    let rest = &polynomial[usize::from(at_zero)..];
    let exponents = (0u32..).zip(rest).filter(|(_, a)| !a.is_zero());
    let order = exponents.fold(Integer::new(), |gcd, (k, _)| gcd.gcd_u(k)).to_u32_wrapping().max(1);
    let mut g: Vec<Integer> = rest.iter().step_by(order as usize).cloned().collect();
    // For t^order of the given sign, this lists whether each real t is negative.
    let signs = |negative_power: bool| match (order % 2 == 0, negative_power) {
        (true, true) => vec![],
        (true, false) => vec![false, true],
        (false, negative) => vec![negative],
    };
    for power in remove_rational_roots(&mut g) {
        let root = |negative| root_of_rational(power.clone().abs(), order, negative);
        roots.extend(signs(power.is_negative()).into_iter().map(root));
    }
    let irrational = [false, true].into_par_iter().flat_map_iter(|negative_power| {
        let signs = signs(negative_power);
        let mirror = |(k, a): (usize, &Integer)| {
            a.clone() * if negative_power && k % 2 == 1 { -1 } else { 1 }
        };
        let mirrored: IrrationalPoly = g.iter().enumerate().map(mirror).collect();
        let slot = slot.child(&("isolation", negative_power));
        let brackets = if signs.is_empty() { Vec::new() } else { positive_roots(&mirrored, &slot) };
        let nth_root = |bracket: &Bracket, negative| {
            RealRoot::Irrational(NthRoot {
                negative,
                order,
                radicand: Radicand::Irrational(bracket.clone()),
            })
        };
        let both = brackets.iter().flat_map(|b| signs.iter().map(move |&sign| nth_root(b, sign)));
        both.collect::<Vec<_>>()
    });
    roots.par_extend(irrational);
    roots
}

fn root_of_rational(power: Rational, order: u32, negative: bool) -> RealRoot {
    let root = Rational::from((power.numer().root_ref(order), power.denom().root_ref(order)));
    if root.clone().pow(order) == power {
        return RealRoot::Rational(if negative { -root } else { root });
    }
    RealRoot::Irrational(NthRoot { negative, order, radicand: Radicand::Rational(power) })
}

impl NthRoot {
    /// The box that `enclose` finds by refining this root, or else the one that an earlier process
    /// has found from the same state. The root is then refined as far as it was there.
    pub fn memoized_box(
        &mut self,
        slot: &Slot,
        is_valid: impl Fn(&[Side]) -> bool,
        enclose: impl FnOnce(&mut Self) -> Vec<Side>,
    ) -> Vec<Side> {
        let state = match &self.radicand {
            Radicand::Rational(value) => Ok(value),
            Radicand::Irrational(bracket) => Err(bracket.stored()),
        };
        let slot = slot.child(&("irrational", self.negative, state));
        let restore = |(refined, bounds): (Option<StoredBracket>, Vec<Side>)| {
            is_valid(&bounds).then_some(())?;
            if let Radicand::Irrational(bracket) = &mut self.radicand {
                *bracket = refined?.restore(&bracket.polynomial)?;
            }
            Some(bounds)
        };
        slot.recall(restore).unwrap_or_else(|| {
            let bounds = enclose(self);
            slot.record(|| match &self.radicand {
                Radicand::Rational(_) => (None, &bounds),
                Radicand::Irrational(bracket) => (Some(bracket.stored()), &bounds),
            });
            bounds
        })
    }

    /// A ball whose radius is at most 2^-bits times its center.
    pub fn enclose(&mut self, bits: u32) -> Ball {
        let mut interval = match &mut self.radicand {
            Radicand::Rational(value) => Ball::from_rational(value, bits + 4).to_interval(),
            Radicand::Irrational(bracket) => {
                bracket.refine(bits + 1);
                bracket.interval.clone()
            }
        };
        if self.order > 1 {
            let order = i64::from(self.order);
            let grid = interval.low.top().div_euclid(order) - i64::from(bits) - 4;
            let root = |x: &Dyadic| {
                cancel::poll();
                x.floor(grid * order).mantissa.root(self.order)
            };
            let (low, high) = (root(&interval.low), root(&interval.high) + 1);
            interval = Interval { low: Dyadic::new(low, grid), high: Dyadic::new(high, grid) };
        }
        let ball = Ball::from_interval(&interval);
        if self.negative { -ball } else { ball }
    }

    /// About how many bits are lost in evaluating the root's polynomial near it. The estimate is
    /// good only once the root has been refined.
    pub fn cancellation(&self) -> i64 {
        match &self.radicand {
            Radicand::Rational(_) => 0,
            Radicand::Irrational(bracket) => bracket.cancellation(),
        }
    }
}
