//! Skew polynomials, in which x·i = (i + 1)·x, and the Gröbner bases of their left ideals. A left
//! multiple of a relation is a relation, so a basis shows more of them without more terms
//! (Berthomieu and Safey El Din, 2022, §4.2).

use super::question::MAX_COEFFICIENT_DEGREE;
use super::ring::OperatorRing;
use super::{Monomial, Point};
use crate::cancel;
use rug::Integer;
use std::collections::{BTreeMap, BTreeSet};

/// The words of coefficients that a completion may touch, which is some seconds' work. Bases of
/// skew polynomials can be huge, and the relations found before the budget ends are still true.
const BUDGET: u64 = 400_000_000;
/// What a term costs beyond the words of its coefficient.
const TERM_COST: u64 = 16;

/// A polynomial in the shifts and the indices, with the indices on the left. No coefficient is
/// zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SkewPolynomial(BTreeMap<Monomial, Integer>);

impl SkewPolynomial {
    pub fn new(terms: &[(Monomial, Integer)]) -> Self {
        Self(terms.iter().cloned().collect())
    }

    /// The terms in descending order, scaled as those of a [`super::Relation`] are.
    pub fn into_terms(mut self, characteristic: u64) -> Vec<(Monomial, Integer)> {
        self.normalize(characteristic);
        self.0.into_iter().rev().collect()
    }

    /// The left multiple `by`·`self`.
    pub fn times(&self, by: Monomial) -> Self {
        let mut product = Self(BTreeMap::new());
        product.add_multiple(&1.into(), by, self);
        product
    }

    fn lead(&self) -> Option<Monomial> {
        self.0.keys().next_back().copied()
    }

    /// Adds `factor`·`by`·`other`.
    fn add_multiple(&mut self, factor: &Integer, by: Monomial, other: &Self) {
        for (Monomial { shift, power }, c) in &other.0 {
            cancel::poll();
            // Moving the shift s past i^e gives (i + s)^e. Expand that product over all indices i.
            let mut expansion = vec![(by.power, Integer::from(factor * c))];
            for (axis, (&e, s)) in power.0.iter().zip(by.shift.0).enumerate().filter(|x| *x.1.0 > 0)
            {
                let binomial = |k: i32| {
                    Integer::from(e).binomial(k as u32)
                        * Integer::from(Integer::i_pow_u(s, (e - k) as u32))
                };
                let terms = (if s == 0 { e } else { 0 }..=e)
                    .map(|k| (Point::unit(axis).times(k), binomial(k)));
                let products = terms.flat_map(|(k, b)| {
                    expansion.iter().map(move |(p, c)| (*p + k, Integer::from(c * &b)))
                });
                expansion = products.collect();
            }
            for (power, c) in expansion {
                *self.0.entry(Monomial { shift: *shift + by.shift, power }).or_default() += c;
            }
        }
        self.0.retain(|_, c| *c != 0);
    }

    /// Cancels the term at `monomial` by a multiple of `divisor`, and returns the work done.
    fn cancel(&mut self, monomial: Monomial, divisor: &Self, characteristic: u64) -> u64 {
        let (Some((lead, scale)), Some(c)) = (divisor.0.last_key_value(), self.0.get(&monomial))
        else {
            return 0;
        };
        let gcd = scale.clone().gcd(c);
        let (scale, factor) = (Integer::from(scale / &gcd), -Integer::from(c / &gcd));
        self.0.values_mut().for_each(|c| *c *= &scale);
        self.add_multiple(&factor, quotient(monomial, *lead), divisor);
        self.normalize(characteristic);
        let words = |c: &Integer| c.as_limbs().len() as u64;
        self.0
            .values()
            .chain(divisor.0.values())
            .map(|c| TERM_COST + words(c) * words(c).isqrt())
            .sum()
    }

    /// Makes the polynomial monic modulo a prime, or primitive with a positive lead over Q.
    fn normalize(&mut self, characteristic: u64) {
        let p = Integer::from(characteristic);
        if p != 0 {
            self.0.retain(|_, c| !c.is_divisible(&p));
        }
        let Some((_, lead)) = self.0.last_key_value() else { return };
        if p == 0 {
            let content =
                self.0.values().fold(Integer::new(), |gcd, c| gcd.gcd(c)) * lead.clone().signum();
            self.0.values_mut().for_each(|c| c.div_exact_mut(&content));
        } else if let Ok(inverse) = lead.clone().invert(&p) {
            self.0.values_mut().for_each(|c| *c = Integer::from(&*c * &inverse).modulo(&p));
        }
    }
}

fn quotient(a: Monomial, b: Monomial) -> Monomial {
    Monomial { shift: a.shift - b.shift, power: a.power - b.power }
}

/// Buchberger's algorithm, in grevlex on the shifts. Returns the elements of a minimal basis that
/// are not among `given`, and whether the algorithm finished within its limits.
pub fn complete(
    ring: &OperatorRing,
    given: Vec<SkewPolynomial>,
    characteristic: u64,
) -> (Vec<SkewPolynomial>, bool) {
    let mut state =
        Completion { ring, characteristic, basis: Vec::new(), pairs: BTreeSet::new(), work: 0 };
    let count = given.len();
    given.into_iter().for_each(|f| state.insert(f));
    while state.work < BUDGET
        && let Some((_, multiple, i, j)) = state.pairs.pop_first()
    {
        let (lead, f) = &state.basis[i];
        let mut difference = f.times(quotient(multiple, *lead));
        state.work += difference.cancel(multiple, &state.basis[j].1, characteristic);
        state.reduce(&mut difference, None);
        state.insert(difference);
    }
    let is_finished = state.work < BUDGET;
    state.work = 0;
    let mut derived = Vec::new();
    for place in count..state.basis.len() {
        cancel::poll();
        let (lead, mut f) = state.basis[place].clone();
        let is_divisor = |(other, g): (usize, &(Monomial, SkewPolynomial))| {
            ring.divides(&g.0, &lead) && (g.0 != lead || other < place)
        };
        if !state.basis.iter().enumerate().any(is_divisor) {
            state.reduce(&mut f, Some(lead));
            derived.push(f);
        }
    }
    (derived, is_finished)
}

struct Completion<'a> {
    ring: &'a OperatorRing,
    characteristic: u64,
    basis: Vec<(Monomial, SkewPolynomial)>,
    /// Each critical pair is the total degree of a common multiple of two leads, that multiple, and
    /// the two places in the basis.
    pairs: BTreeSet<(i64, Monomial, usize, usize)>,
    work: u64,
}

impl Completion<'_> {
    fn insert(&mut self, f: SkewPolynomial) {
        let Some(lead) = f.lead() else { return };
        if f.0.keys().any(|monomial| monomial.power.degree() > i64::from(MAX_COEFFICIENT_DEGREE)) {
            self.work = BUDGET;
            return;
        }
        for (place, (other, _)) in self.basis.iter().enumerate() {
            cancel::poll();
            let power = lead.power.combine(other.power, i32::max);
            for shift in self.ring.common_multiples(lead.shift, other.shift) {
                let degree = shift.degree() + power.degree();
                self.pairs.insert((degree, Monomial { shift, power }, place, self.basis.len()));
            }
        }
        self.basis.push((lead, f));
    }

    /// Reduces the terms of `f` that are less than `below`, or all of them, while the budget lasts.
    fn reduce(&mut self, f: &mut SkewPolynomial, mut below: Option<Monomial>) {
        while self.work < BUDGET
            && let Some(monomial) =
                below.map_or(f.lead(), |top| f.0.range(..top).next_back().map(|term| *term.0))
        {
            let divisors = self.basis.iter().filter(|(lead, _)| self.ring.divides(lead, &monomial));
            if let Some((_, divisor)) = divisors.min_by_key(|(_, divisor)| divisor.0.len()) {
                self.work += f.cancel(monomial, divisor, self.characteristic);
            }
            below = Some(monomial);
        }
    }
}
