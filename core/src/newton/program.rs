//! What a worker needs, beside a plan, to lift the plan's residues.

use super::carry::AUXILIARY_PRIMES;
use super::circuit::{Circuit, FIRST_NUMERATOR};
use super::compile;
use super::cost::{self, Blocking, Cost, MOST_ROW_POINTS};
use super::lift::PartLift;
use crate::arithmetic::{is_prime, random};
use crate::ideal::Equation;
use crate::job::{InvalidPlan, decode_plan, encode_plan};
use crate::kernel::Kernel;
use crate::kernel::packed::{PACKED_PRIME_BITS, Shape};
use crate::solve::{MAX_IDEAL_DEGREE, Parameter};
use rand::Rng;
use serde::{Deserialize, Serialize};

/// The first byte of an encoded program.
const VERSION: u8 = 1;

/// Where the bits of an answer come from. The answer is the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Lifting {
    /// The way that operation counts show to be cheaper.
    #[default]
    Auto,
    /// A replay for each prime.
    Replay,
    /// Newton's iteration, for whatever it can lift.
    Newton,
}

/// The part of a program that is sent. Each worker compiles the circuits from it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Source {
    variables: usize,
    parameter: Parameter,
    /// For each part of the solutions, their number and equations that are regular at them.
    parts: Vec<(usize, Vec<Equation>)>,
    blocking: Blocking,
    most_digits: usize,
    resumable_digits: usize,
    first_replays: usize,
}

#[derive(Clone, Debug)]
pub struct Program {
    source: Source,
    /// The degree and the circuit of each part.
    parts: Vec<(usize, Circuit)>,
    /// The multiply-adds of a replay. They are not sent, so a decoded program has zero.
    replay_products: u64,
}

/// All else follows from the source, or only chooses a schedule.
impl PartialEq for Program {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

impl Program {
    /// Lifts the parametrizations of `parts`, whose residues follow each other. A replay takes
    /// `replay_products` multiply-adds. Gives `None` if `lifting` or the costs speak for replays.
    pub(crate) fn new(
        variables: usize,
        parameter: Parameter,
        parts: Vec<(usize, Vec<Equation>)>,
        replay_products: u64,
        lifting: Lifting,
    ) -> Option<Self> {
        if lifting == Lifting::Replay {
            return None;
        }
        let program = Self::compile(Source {
            variables,
            parameter,
            parts,
            blocking: Blocking::default(),
            most_digits: 0,
            resumable_digits: 0,
            first_replays: 0,
        })?;
        Self { replay_products, ..program }.scheduled(u64::MAX, lifting)
    }

    fn scheduled(mut self, room: u64, lifting: Lifting) -> Option<Self> {
        let schedule = cost::schedule(&self.parts, self.replay_products, Kernel::current(), room)?;
        (self.source.blocking, self.source.most_digits) = (schedule.blocking, schedule.digits);
        self.source.resumable_digits = schedule.resumable_digits;
        if lifting == Lifting::Auto {
            self.source.first_replays = schedule.first_replays;
        }
        (schedule.pays || lifting == Lifting::Newton).then_some(self)
    }

    /// Predicts the most bytes that one lift to [`Self::most_digits`] holds, after its replay.
    pub fn lift_bytes(&self) -> u64 {
        let Source { blocking, most_digits, .. } = self.source;
        let digits = most_digits.min(cost::MOST_DIGITS);
        Cost::of_parts(&self.parts).map_or(0, |cost| cost.peak_bytes(blocking, digits))
    }

    /// This program, with shorter lifts if its own take more than `room` bytes. The digits are the
    /// same. Gives `None` if no lift fits, or if `lifting` and the costs then speak for replays.
    pub(crate) fn within(&self, room: u64, lifting: Lifting) -> Option<Self> {
        let same = self.clone();
        if self.lift_bytes() <= room { Some(same) } else { same.scheduled(room, lifting) }
    }

    fn compile(source: Source) -> Option<Self> {
        let cheapest = |(degree, equations): &(usize, Vec<Equation>)| {
            let circuits = compile::circuits(equations, source.variables, &source.parameter);
            let priced = circuits.into_iter().map(|c| (Cost::of(&c, *degree).typical(), c));
            Some((*degree, priced.min_by(|a, b| a.0.total_cmp(&b.0))?.1))
        };
        let parts = source.parts.iter().map(cheapest).collect::<Option<_>>()?;
        Some(Self { source, parts, replay_products: 0 })
    }

    /// How many of a plan's residues are lifted. They are its first.
    pub fn residue_count(&self) -> usize {
        self.parts.iter().map(residue_count).sum()
    }

    /// The digits, with the first, after which a new prime is cheaper or memory is used up.
    pub fn most_digits(&self) -> usize {
        self.source.most_digits
    }

    /// Whether a lift is worth its start, once so many primes have not sufficed.
    pub fn is_worth_starting(&self, primes: usize) -> bool {
        primes >= self.source.first_replays
    }

    /// Whether a lift that was cut off with `known` digits should go on. It must first compute them
    /// again, which for very many takes longer than starting on a new prime.
    pub fn is_worth_resuming(&self, known: usize) -> bool {
        known < self.source.most_digits && known <= self.source.resumable_digits
    }

    /// What a lift of `digits` digits takes after its replay.
    pub(crate) fn forecast(&self, digits: usize) -> cost::Forecast {
        let costs = self.parts.iter().map(|(degree, circuit)| Cost::of(circuit, *degree));
        costs.fold(Cost::default(), std::ops::Add::add).forecast(self.source.blocking, digits)
    }

    /// A prime that can be lifted is 1 modulo this.
    fn order(&self) -> u64 {
        let lengths = self.parts.iter().map(|(degree, _)| Shape::covering(*degree).block_length);
        lengths.fold(MOST_ROW_POINTS, usize::max) as u64
    }

    /// Whether `prime` has the size and the roots of unity that the transforms need.
    pub fn suits(&self, prime: u64) -> bool {
        prime >> (PACKED_PRIME_BITS - 1) == 1
            && prime % self.order() == 1
            && !AUXILIARY_PRIMES.contains(&prime)
            && is_prime(prime)
    }

    /// The primes that suit it, descending from a point that the seed picks near 2^30. At degree
    /// 2^14 there are about 3,000.
    pub fn primes(&self, seed: u64) -> impl Iterator<Item = u64> + Send + use<> {
        let (order, top) = (self.order(), 1u64 << PACKED_PRIME_BITS);
        let start = top - random(seed, order).random_range(1..top / 32);
        let candidates = (top / 2 / order..start / order).rev().map(move |c| c * order + 1);
        candidates.filter(|&n| !AUXILIARY_PRIMES.contains(&n) && is_prime(n))
    }

    /// The primes that suit it, ascending from 2^29, for those who must avoid [`Self::primes`].
    pub fn primes_from_below(&self) -> impl Iterator<Item = u64> {
        let candidates = ((1 << (PACKED_PRIME_BITS - 1)) + 1..1 << PACKED_PRIME_BITS)
            .step_by(self.order() as usize);
        candidates.filter(|&n| self.suits(n))
    }

    /// Prepares to lift to p^`until` from the first digit, which `residues` begin with. Gives `None`
    /// if they are no simple solutions modulo p, or if p or `until` is beyond this program.
    pub fn start(&self, prime: u64, residues: &[u64], until: usize) -> Option<NewtonLift> {
        self.start_on(Kernel::current(), prime, residues, until)
    }

    pub(super) fn start_on(
        &self,
        kernel: Kernel,
        prime: u64,
        mut residues: &[u64],
        until: usize,
    ) -> Option<NewtonLift> {
        if !self.suits(prime) || residues.iter().any(|&residue| residue >= prime) {
            return None;
        }
        let parts = self.parts.iter().map(|part @ (degree, circuit)| {
            let residues = residues.split_off(..residue_count(part))?;
            let is_exact = until <= cost::limit(circuit, *degree);
            is_exact.then(|| {
                PartLift::new(kernel, prime, circuit, residues, self.source.blocking, until)
            })?
        });
        let parts = parts.collect::<Option<_>>()?;
        Some(NewtonLift { parts, residue_count: self.residue_count(), left: until.checked_sub(1)? })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        encode_plan(&self.source, VERSION)
    }

    /// Decodes and validates: no lift panics on a program that this accepts.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, InvalidPlan> {
        let source: Source = decode_plan(bytes, VERSION)?;
        let program = source.is_well_formed().then(|| Self::compile(source)).flatten();
        program.ok_or_else(|| InvalidPlan("its sizes disagree".into()))
    }
}

fn residue_count((degree, circuit): &(usize, Circuit)) -> usize {
    degree * (1 + circuit.inputs - FIRST_NUMERATOR)
}

impl Source {
    fn is_well_formed(&self) -> bool {
        let fits = |(exponents, _): &(std::sync::Arc<[u16]>, _)| exponents.len() <= self.variables;
        let is_part = |(degree, equations): &(usize, Vec<Equation>)| {
            (1..=MAX_IDEAL_DEGREE).contains(degree)
                && (1..=equations.len()).contains(&self.variables)
                && equations.iter().flatten().all(fits)
        };
        Blocking::all().any(|blocking| blocking == self.blocking)
            && self.variables <= usize::from(u16::MAX)
            && self.parts.iter().all(is_part)
            && match &self.parameter {
                Parameter::LastVariable => true,
                Parameter::Form(form) => form.len() == self.variables,
            }
    }
}

/// Gives the digits after the first, as many as were asked for. A digit is a
/// residue modulo p for each value, and stands for its representative within p/2 of zero.
pub struct NewtonLift {
    parts: Vec<PartLift>,
    residue_count: usize,
    left: usize,
}

impl Iterator for NewtonLift {
    type Item = Vec<u64>;

    fn next(&mut self) -> Option<Vec<u64>> {
        self.left = self.left.checked_sub(1)?;
        let mut digits = Vec::with_capacity(self.residue_count);
        self.parts.iter_mut().for_each(|part| part.step(&mut digits));
        Some(digits)
    }
}

#[cfg(test)]
impl Program {
    /// One program for each circuit that the compiler offers, with the given blocking.
    pub(super) fn variants(&self, blocking: Blocking) -> Vec<Self> {
        let source = Source { blocking, ..self.source.clone() };
        let (degree, equations) = &source.parts[0];
        let circuits = compile::circuits(equations, source.variables, &source.parameter);
        let variant =
            |circuit| Self { source: source.clone(), parts: vec![(*degree, circuit)], ..*self };
        circuits.into_iter().map(variant).collect()
    }
}
