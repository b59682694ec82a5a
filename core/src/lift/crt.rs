//! Chinese remaindering of a value times a denominator.
//!
//! The modulus M is a product of coprime parts m_j. With the weights W_j = d·(M/m_j)^-1 mod m_j, the
//! number d·r mod M is Σ (W_j·r mod m_j)·M/m_j mod M. So a denominator d enters through the weights,
//! and costs no product of full length for each value.

use super::radix::SplitWeight;
use super::table::PrimePower;
use super::tree::{Part, ProductTree};
use crate::cancel;
use rug::Integer;

/// The weights W_j of one denominator.
#[derive(Clone, Default)]
pub(super) struct Weights {
    /// For each plain prime, the number that is W_j modulo it and zero modulo the other prime of
    /// its word. For each prime with several digits, W_j modulo the prime.
    of_primes: Vec<u64>,
    of_powers: Vec<SplitWeight>,
}

/// Chinese remaindering modulo the product M of some prime powers.
pub(super) struct Crt<'a> {
    pub powers: &'a [PrimePower],
    tree: ProductTree,
    /// The weights of the denominator 1.
    unit: Weights,
    /// The sum of the exponents.
    digit_count: usize,
}

impl<'a> Crt<'a> {
    pub fn new(powers: &'a [PrimePower]) -> Self {
        let (tree, mut unit) = (ProductTree::new(powers), Weights::default());
        tree.cofactors(&Integer::from(1), &mut |part, [outer, inner]| match part {
            Part::Word { modulus: word, places, .. } => {
                let cofactor = word.mul(word.of_integer(outer), word.of_integer(inner));
                for PrimePower { modulus, .. } in &powers[places.clone()] {
                    let other = word.get() / modulus.get();
                    let inverse = modulus.inv(modulus.mul(cofactor % modulus.get(), other));
                    unit.of_primes.push(inverse * other);
                }
            }
            Part::Power { radix, place, .. } => {
                cancel::poll();
                let (cofactor, modulus) = (Integer::from(outer * inner), powers[*place].modulus);
                let inverse = modulus.inv(modulus.of_integer(&cofactor));
                unit.of_primes.push(inverse);
                unit.of_powers.push(radix.inverse_weight(&cofactor, inverse));
            }
        });
        Self { powers, tree, unit, digit_count: powers.iter().map(PrimePower::exponent).sum() }
    }

    pub fn modulus(&self) -> &Integer {
        &self.tree.product
    }

    pub fn weights(&self, denominator: &Integer) -> Weights {
        let mut weights = self.unit.clone();
        self.scale(&mut weights, denominator);
        weights
    }

    /// Multiplies the denominator of `weights` by `factor`, in linear time if that is short.
    pub fn scale(&self, weights: &mut Weights, factor: &Integer) {
        self.tree.remainders(factor, &mut |part, factor| {
            let (modulus, places) = match part {
                Part::Word { modulus, places, .. } => (*modulus, places.clone()),
                Part::Power { radix, place, ordinal, .. } => {
                    for weight in &mut weights.of_powers[*ordinal] {
                        *weight *= factor;
                        *weight %= &radix.power;
                    }
                    (self.powers[*place].modulus, *place..place + 1)
                }
            };
            let residue = modulus.of_integer(factor);
            for weight in &mut weights.of_primes[places] {
                *weight = modulus.mul(*weight, residue);
            }
        });
    }

    /// Lists the primes that divide the denominator of `weights`.
    pub fn divisors(&self, weights: &Weights) -> Vec<u64> {
        let powers = self.powers.iter().zip(&weights.of_primes);
        powers.filter(|(_, weight)| **weight == 0).map(|(power, _)| power.prime()).collect()
    }

    /// Returns the integer nearest to zero that is congruent to value `index` times the denominator.
    pub fn numerator(&self, weights: &Weights, index: usize) -> Integer {
        let mut digits = Vec::with_capacity(self.digit_count);
        for power in self.powers {
            match power.exponent() {
                1 => digits.push(power.digit(0, index) as i64),
                k => digits.extend((0..k).map(|position| power.centred_digit(position, index))),
            }
        }
        self.join(weights, &digits)
    }

    /// Returns Σ c·(value `index`) modulo M, over the pairs `(index, c)` of `terms`.
    pub fn combination(&self, terms: &[(usize, u32)]) -> Integer {
        let mut digits = Vec::with_capacity(self.digit_count);
        for power in self.powers {
            let (prime, mut carry) = (i128::from(power.prime()), 0i128);
            for position in 0..power.exponent() {
                for &(index, c) in terms {
                    carry += i128::from(power.centred_digit(position, index)) * i128::from(c);
                }
                let quotient = carry.div_euclid(prime);
                digits.push((carry - quotient * prime) as i64);
                carry = quotient;
            }
        }
        self.join(&self.unit, &digits)
    }

    /// Returns the integer nearest to zero that is congruent to `x` modulo M.
    pub fn centred(&self, mut x: Integer) -> Integer {
        x %= self.modulus();
        if x.significant_bits() + 1 >= self.modulus().significant_bits() {
            let other: Integer = if x.is_negative() {
                (&x + self.modulus()).into()
            } else {
                (&x - self.modulus()).into()
            };
            if other.cmp_abs(&x).is_lt() {
                x = other;
            }
        }
        x.shrink_to_fit();
        x
    }

    /// Says whether `numerator` is `margin` bits shorter than the modulus.
    pub fn is_short(&self, numerator: &Integer, margin: u32) -> bool {
        numerator.significant_bits().saturating_add(margin) <= self.modulus().significant_bits()
    }

    /// `digits` has the digits of one number for each prime in turn. Those of plain primes are not
    /// negative.
    fn join(&self, weights: &Weights, digits: &[i64]) -> Integer {
        cancel::poll();
        self.centred(self.tree.combine(&|sum, part, cofactor| match part {
            Part::Word { modulus, places, first_digit } => {
                let terms = weights.of_primes[places.clone()].iter().zip(&digits[*first_digit..]);
                let terms =
                    terms.map(|(&weight, &digit)| u128::from(weight) * u128::from(digit as u64));
                *sum += cofactor * modulus.reduce(terms.sum());
            }
            Part::Power { radix, ordinal, first_digit, .. } => {
                let digits = &digits[*first_digit..][..radix.exponent()];
                *sum += cofactor * &radix.weighted(digits, &weights.of_powers[*ordinal]);
            }
        }))
    }
}
