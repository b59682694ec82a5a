//! The boxes of the solutions that are not real.
//!
//! Each round encloses the stale solutions anew. A solution is stale again if a part of it may be
//! rational and is not confirmed, if a part is too wide, or if its box meets another.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rug::Rational;

use super::coincidences::Coincidences;
use super::enclosure::Encloser;
use super::isolation::Disc;
use super::number::ComplexBall;
use super::values::Part;
use super::{ComplexInterval, ComplexSolution};
use crate::cancel;
use crate::checkpoint::Slot;
use crate::roots::Ball;
use crate::roots::candidates::Candidates;
use crate::roots::side::Side;
use crate::solve::{Parametrization, Points};

/// A root is first refined this many bits beyond what its coordinates need.
const GUARD_BITS: u32 = 48;

const PARTS: [Part; 2] = [Part::Real, Part::Imaginary];

/// Each solution above the real axis with its conjugate, given the `discs` of all roots of w. A box
/// that misses its conjugate misses every real box too.
pub fn conjugate_pairs(
    points: &Points,
    discs: &[Disc],
    variables: usize,
    precision: u32,
    slot: &Slot,
) -> Vec<[ComplexSolution; 2]> {
    let parametrization = &points.parametrization;
    let (encloser, slot) = (Encloser::new(points, discs, slot), slot.child(&("balls", discs)));
    let candidates = Candidates::new(parametrization);
    let start = |disc| Pending::new(disc, &candidates, variables, precision);
    let mut upper: Vec<_> = discs.iter().filter(|it| it.is_above_the_axis()).map(start).collect();
    let mut real: Vec<_> = discs.iter().filter(|it| it.is_on_the_axis()).map(start).collect();
    let mut coincidences: Vec<Option<Coincidences>> = (0..variables).map(|_| None).collect();
    let enclose = |entry: &mut Pending| entry.enclose(&encloser, &slot);
    loop {
        upper.par_iter_mut().for_each(enclose);
        let claims: Vec<Claims> =
            (0..variables).into_par_iter().map(|i| claims(&upper, &candidates, i)).collect();
        if claims.iter().any(|claims| !claims.is_empty()) {
            real.par_iter_mut().for_each(enclose);
            settle(parametrization, claims, &mut coincidences, &mut upper, &mut real);
        }
        upper.iter_mut().for_each(|entry| entry.demand_narrow_parts(&candidates));
        if upper.iter().any(Pending::is_stale) {
            continue;
        }
        let mut pairs: Vec<_> = upper.par_iter().map(Pending::pair).collect();
        let collides = |&index: &usize| {
            cancel::poll();
            let mut boxes = pairs.as_flattened().iter().enumerate();
            boxes.any(|(place, other)| place != 2 * index && pairs[index][0].intersects(other))
        };
        let crowded: Vec<usize> = (0..pairs.len()).into_par_iter().filter(collides).collect();
        if crowded.is_empty() {
            pairs.sort_by(|a, b| a[0].bounds.cmp(&b[0].bounds));
            return pairs;
        }
        crowded.iter().for_each(|&index| upper[index].precision = 2 * upper[index].precision + 8);
    }
}

/// A solution whose balls are narrowed until they give its box.
struct Pending<'a> {
    disc: &'a Disc,
    precision: u32,
    /// The bits of the root from which the balls come. There are no balls while this is zero.
    bits: u32,
    /// The bits of the root that the next round needs.
    wanted: u32,
    balls: Vec<ComplexBall>,
    multiplicity: usize,
    /// For each variable, the parts that are known to be rational.
    rational: Vec<[Option<Rational>; 2]>,
}

impl<'a> Pending<'a> {
    fn new(disc: &'a Disc, candidates: &Candidates, variables: usize, precision: u32) -> Self {
        let parts = |i| match candidates.constant(i) {
            Some(value) => [Some(value.clone()), Some(Rational::new())],
            None => [None, None],
        };
        let (wanted, rational) =
            (candidates.bits(precision) + GUARD_BITS, (0..variables).map(parts).collect());
        Self { disc, precision, bits: 0, wanted, balls: Vec::new(), multiplicity: 0, rational }
    }

    fn is_stale(&self) -> bool {
        self.bits < self.wanted
    }

    fn demand(&mut self, extra_bits: u32) {
        self.wanted = self.wanted.max(self.bits + extra_bits);
    }

    fn enclose(&mut self, encloser: &Encloser, slot: &Slot) {
        let is_valid = |(balls, _): &(Vec<ComplexBall>, usize)| {
            balls.len() == self.rational.len() && balls.iter().all(ComplexBall::is_well_formed)
        };
        while self.is_stale() {
            let found = slot.child(&(self.disc, self.wanted)).memoize(
                |found: &Option<_>| found.as_ref().is_none_or(is_valid),
                || encloser.solution(self.disc, self.wanted),
            );
            match found {
                Some(found) => ((self.balls, self.multiplicity), self.bits) = (found, self.wanted),
                None => self.wanted *= 2,
            }
        }
    }

    /// The ball of a part, unless that part is known to be rational.
    fn open_part(&self, variable: usize, part: Part) -> Option<&Ball> {
        let ComplexBall { real, imaginary } = &self.balls[variable];
        self.rational[variable][part as usize].is_none().then(|| [real, imaginary][part as usize])
    }

    fn demand_narrow_parts(&mut self, candidates: &Candidates) {
        let parts = (0..self.balls.len()).flat_map(|i| PARTS.map(|part| self.open_part(i, part)));
        let missing = |x| candidates.missing_bits(x, self.precision).unwrap_or(self.bits.into());
        if let Some(missing @ 1..) = parts.flatten().map(missing).max() {
            self.demand(missing as u32 + GUARD_BITS);
        }
    }

    /// The boxes of the solution and of its conjugate, in ascending order.
    fn pair(&self) -> [ComplexSolution; 2] {
        let side = |x: &Ball, rational: &Option<Rational>| match rational {
            Some(value) => Side::of_rational(value.clone(), self.precision).interval,
            None => Side::of_ball(x, self.precision).interval,
        };
        let bounds = self.balls.iter().zip(&self.rational).map(|(x, [real, imaginary])| {
            ComplexInterval { real: side(&x.real, real), imaginary: side(&x.imaginary, imaginary) }
        });
        let solution = ComplexSolution {
            bounds: bounds.collect(),
            rational: self.rational.clone(),
            multiplicity: self.multiplicity,
            is_real: false,
            exact: None,
        };
        let mut pair = [solution.conjugate(), solution];
        pair.sort_by(|a, b| a.bounds.cmp(&b.bounds));
        pair
    }
}

/// For a part of one variable and a fraction, the solutions at which that part may be the fraction.
type Claims = BTreeMap<(Part, Rational), Vec<usize>>;

fn claims(upper: &[Pending], candidates: &Candidates, variable: usize) -> Claims {
    let mut claims = Claims::new();
    for (index, entry) in upper.iter().enumerate() {
        cancel::poll();
        for part in PARTS {
            if let Some(r) = entry.open_part(variable, part).and_then(|x| candidates.within(x)) {
                claims.entry((part, r)).or_default().push(index);
            }
        }
    }
    claims
}

/// Records the claims of each variable that are confirmed, and demands narrower balls for the others.
fn settle<'a>(
    parametrization: &Parametrization,
    claims: Vec<Claims>,
    coincidences: &mut [Option<Coincidences>],
    upper: &mut [Pending<'a>],
    real: &mut [Pending<'a>],
) {
    let mut all: Vec<&mut Pending> = upper.iter_mut().chain(real.iter_mut()).collect();
    let bits = all.iter().map(|entry| entry.bits).max().unwrap_or(0) + GUARD_BITS;
    let test = |(variable, (claims, test)): (usize, (&Claims, &mut Option<Coincidences>))| {
        // The conjugates come last, so a place modulo the length of `all` is that of its entry.
        let lower = all.iter().filter(|entry| entry.disc.is_above_the_axis());
        let lower = lower.map(|entry| entry.balls[variable].conjugate());
        let values: Vec<_> = all.iter().map(|it| it.balls[variable].clone()).chain(lower).collect();
        let confirm = |(part, r): &(Part, Rational)| {
            let test = test.get_or_insert_with(|| Coincidences::new(parametrization, variable));
            test.confirm(&values, *part, r, bits)
        };
        claims.keys().map(confirm).collect::<Vec<_>>()
    };
    let outcomes: Vec<_> = claims.par_iter().zip(coincidences).enumerate().map(test).collect();
    let count = all.len();
    for (variable, (claims, outcomes)) in claims.into_iter().zip(outcomes).enumerate() {
        for (((part, r), claimants), outcome) in claims.into_iter().zip(outcomes) {
            match outcome {
                Ok(()) => claimants.into_iter().for_each(|index| {
                    all[index].rational[variable][part as usize] = Some(r.clone());
                }),
                Err(places) => places.into_iter().for_each(|place| {
                    let entry = &mut all[place % count];
                    entry.demand(entry.bits);
                }),
            }
        }
    }
}
