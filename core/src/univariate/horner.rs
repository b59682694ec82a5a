//! Evaluation of a polynomial in several variables at a point of a quotient ring.
//!
//! Horner's scheme takes steps of a fixed degree h: monomials up to degree h are computed once, and
//! f = Σ c·m + Σ m·f_m over those monomials m, with one reduction for each sum. Products by
//! constants are nearly free, so the step is chosen to need the fewest products of polynomials.

use super::{Poly, Quotient};
use crate::cancel;
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap};

/// The most steps of Horner's scheme that lead to one term. This bounds the depth of the recursion,
/// and the number of schemes that are compared.
const MAX_STEPS: u32 = 8;

/// Reducing costs about two products.
const REDUCTION_COST: usize = 2;

type Term = (u64, Vec<u16>);

impl Quotient {
    /// The value at `point` of the sum of `terms`: coefficients, each with an exponent for every
    /// coordinate. The coordinates must be reduced. Runs on the current rayon pool.
    pub fn evaluate(&self, terms: &[(u64, impl AsRef<[u16]>)], point: &[Poly]) -> Poly {
        let degree = terms.iter().map(|term| degree(term.1.as_ref())).fold(1, u32::max);
        let scheme = |steps: u32| {
            let mut chain = AdditionChain::default();
            let terms = terms.iter().map(|term| (term.0, term.1.as_ref().to_vec()));
            let sum = HornerSum::new(terms, degree.div_ceil(steps), &mut chain);
            (sum, chain)
        };
        let others = (2..=degree.min(MAX_STEPS)).map(scheme);
        let cost = |(sum, chain): &(HornerSum, AdditionChain)| sum.cost() + chain.cost();
        let (sum, chain) =
            others.fold(scheme(1), |best, other| std::cmp::min_by_key(best, other, cost));
        sum.value(&chain.values(point, self), self)
    }
}

fn degree(exponents: &[u16]) -> u32 {
    exponents.iter().copied().map(u32::from).sum()
}

/// Divides a monomial by a divisor of the given degree, taken from its first variables, and returns
/// that divisor.
fn split_off(exponents: &mut [u16], mut degree: u32) -> Vec<u16> {
    let take = |exponent: &mut u16| {
        let taken = u32::from(*exponent).min(degree) as u16;
        (*exponent, degree) = (*exponent - taken, degree - u32::from(taken));
        taken
    };
    exponents.iter_mut().map(take).collect()
}

/// How a monomial is computed. A product names the places of its two factors in the chain.
enum Link {
    One,
    Variable(usize),
    Product(usize, usize),
}

/// The monomials that a scheme reads, each with its level: the depth of the products behind it. The
/// monomials of one level are computed in parallel.
#[derive(Default)]
struct AdditionChain {
    monomials: Vec<(Link, usize)>,
    places: HashMap<Vec<u16>, usize>,
}

impl AdditionChain {
    /// The place of a monomial, which is added with its factors if it is new.
    fn place(&mut self, exponents: Vec<u16>) -> usize {
        if let Some(&place) = self.places.get(&exponents) {
            return place;
        }
        let entry = match (exponents.iter().position(|&e| e > 0), degree(&exponents)) {
            (None, _) => (Link::One, 0),
            (Some(variable), 1) => (Link::Variable(variable), 0),
            (_, degree) => {
                // A power of two as one factor's degree lets many monomials share it.
                let mut rest = exponents.clone();
                let first = self.place(split_off(&mut rest, 1 << (degree - 1).ilog2()));
                let second = self.place(rest);
                let level = 1 + self.monomials[first].1.max(self.monomials[second].1);
                (Link::Product(first, second), level)
            }
        };
        self.monomials.push(entry);
        self.places.insert(exponents, self.monomials.len() - 1);
        self.monomials.len() - 1
    }

    fn cost(&self) -> usize {
        self.monomials.iter().filter(|entry| entry.1 > 0).count() * (1 + REDUCTION_COST)
    }

    fn values(&self, point: &[Poly], ring: &Quotient) -> Vec<Poly> {
        let mut values = vec![Poly::default(); self.monomials.len()];
        for level in 0..=self.monomials.iter().map(|entry| entry.1).max().unwrap_or(0) {
            let due = self.monomials.par_iter().enumerate().filter(|(_, entry)| entry.1 == level);
            let computed = due.map(|(place, entry)| match entry.0 {
                Link::One => (place, ring.reduce(&Poly::one())),
                Link::Variable(variable) => (place, point[variable].clone()),
                Link::Product(a, b) => (place, ring.mul(&values[a], &values[b])),
            });
            for (place, value) in computed.collect::<Vec<_>>() {
                values[place] = value;
            }
        }
        values
    }
}

/// The polynomial Σ c·m + Σ m·f_m, where each monomial m is given by its place in the chain.
struct HornerSum {
    constants: Vec<(usize, u64)>,
    sums: Vec<(usize, HornerSum)>,
}

impl HornerSum {
    fn new(terms: impl IntoIterator<Item = Term>, step: u32, chain: &mut AdditionChain) -> Self {
        let mut constants = Vec::new();
        let mut groups = BTreeMap::<usize, Vec<Term>>::new();
        for (coefficient, mut exponents) in terms {
            cancel::poll();
            if degree(&exponents) <= step {
                constants.push((chain.place(exponents), coefficient));
            } else {
                let place = chain.place(split_off(&mut exponents, step));
                groups.entry(place).or_default().push((coefficient, exponents));
            }
        }
        let sums = groups.into_iter().map(|(place, terms)| (place, Self::new(terms, step, chain)));
        Self { constants, sums: sums.collect() }
    }

    fn cost(&self) -> usize {
        let products: usize = self.sums.iter().map(|(_, sum)| 1 + sum.cost()).sum();
        if products == 0 { 0 } else { products + REDUCTION_COST }
    }

    fn value(&self, monomials: &[Poly], ring: &Quotient) -> Poly {
        let modulus = ring.modulus();
        let products = self
            .sums
            .par_iter()
            .map(|(place, sum)| monomials[*place].mul(&sum.value(monomials, ring), modulus))
            .reduce(Poly::default, |a, b| a.add(&b, modulus));
        let mut total = ring.reduce(&products).coefficients;
        total.resize(ring.divisor().len() - 1, 0);
        for &(place, constant) in &self.constants {
            cancel::poll();
            for (c, &x) in total.iter_mut().zip(monomials[place].coefficients()) {
                *c = modulus.reduce(u128::from(*c) + u128::from(constant) * u128::from(x));
            }
        }
        Poly::new(total)
    }
}
