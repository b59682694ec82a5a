//! What the earlier digits contribute to the linear nodes, and to the inputs that follow from w.
//!
//! A long coefficient has several p-adic digits itself. Digit k of Σ c·a is then Σ c_j·a_(k-j) plus
//! a carry. That sum outgrows 64 bits but the next carry does not, so it is computed modulo 2^64,
//! where dividing by p is a product.

use super::circuit::{Circuit, Stream};
use super::ring::{Element, Ring};
use crate::kernel::packed::{PackedField, Words};
use rug::Integer;
use std::collections::VecDeque;

/// A digit of a coefficient.
struct Term {
    operand: Stream,
    position: usize,
    digit: i32,
    scaled: i32,
}

struct Sum {
    stream: Stream,
    terms: Vec<Term>,
    carries: Vec<i64>,
}

pub struct LinearNodes {
    sums: Vec<Sum>,
    /// For each stream, how many of its digits are kept, and those digits, the latest first.
    recent: Vec<(usize, VecDeque<Words>)>,
    constants: Words,
}

impl LinearNodes {
    /// Coefficients are cut to `most_digits`, since later digits never count.
    pub fn new(circuit: &Circuit, ring: &Ring, most_digits: usize) -> Self {
        let (field, length) = (&ring.field, ring.shape.length());
        let mut recent = vec![(0, VecDeque::new()); circuit.streams()];
        let mut sums = Vec::new();
        for (stream, coefficients) in circuit.sums() {
            let mut terms = Vec::new();
            for &(ref coefficient, operand) in coefficients {
                for (position, digit) in digits(coefficient, field).take(most_digits).enumerate() {
                    terms.push(Term {
                        operand,
                        position,
                        digit,
                        scaled: field.scaled_signed(digit.into()),
                    });
                    recent[operand].0 = recent[operand].0.max(position + 1);
                }
            }
            sums.push(Sum { stream, terms, carries: vec![0; length] });
        }
        Self { constants: Words::zeros(sums.len() * length), sums, recent }
    }

    /// Takes in the current digits. Returns the coefficients of each node's next constant part.
    pub fn advance(&mut self, ring: &Ring, digits: &[Element]) -> &[i32] {
        for ((kept, recent), digit) in self.recent.iter_mut().zip(digits).filter(|(r, _)| r.0 > 0) {
            let mut latest = if recent.len() == *kept { recent.pop_back() } else { None };
            latest.get_or_insert_default().clone_from(&digit.coefficients);
            recent.push_front(latest.unwrap_or_default());
        }
        let (field, length) = (&ring.field, ring.shape.length());
        let prime = field.modulus.get() as i64;
        // Newton's iteration doubles the three bits in which an odd number is its own inverse.
        let over_p =
            (0..5).fold(prime, |x, _| x.wrapping_mul(2i64.wrapping_sub(prime.wrapping_mul(x))));
        let earlier = |term: &Term, age: usize| Some(&self.recent[term.operand].1.get(age)?[..]);
        let (mut low, mut high) = (Words::zeros(length), Words::zeros(length));
        for (sum, constant) in self.sums.iter_mut().zip(self.constants.chunks_exact_mut(length)) {
            let terms = sum.terms.iter().filter_map(|t| Some((t.digit, earlier(t, t.position)?)));
            let own = (-1, &digits[sum.stream].coefficients[..]);
            field.add_wrapping(&mut sum.carries, &terms.chain([own]).collect::<Vec<_>>());
            for ((carry, low), high) in sum.carries.iter_mut().zip(&mut *low).zip(&mut *high) {
                *carry = carry.wrapping_mul(over_p);
                (*low, *high) = ((*carry & ((1 << 31) - 1)) as i32, (*carry >> 31) as i32);
            }
            let later = |t: &Term| Some((t.scaled, earlier(t, t.position.checked_sub(1)?)?));
            let carry = [(field.one(), &low[..]), (field.scaled(1 << 31), &high[..])];
            field.combine(
                constant,
                &sum.terms.iter().filter_map(later).chain(carry).collect::<Vec<_>>(),
            );
        }
        &self.constants
    }
}

/// The centred p-adic digits of an integer, which are finitely many.
fn digits(integer: &Integer, field: &PackedField) -> impl Iterator<Item = i32> {
    let (mut rest, prime) = (integer.clone(), field.modulus.get() as u32);
    std::iter::from_fn(move || {
        (!rest.is_zero()).then(|| {
            let digit = field.centred(rest.mod_u(prime).into());
            rest -= digit;
            rest.div_exact_u_mut(prime);
            digit
        })
    })
}

/// A stream whose coefficient of degree j is a small multiple of that of w of degree j + `shift`.
pub struct MultipleOfW {
    shift: usize,
    factors: Vec<i64>,
    carries: Vec<i64>,
}

impl MultipleOfW {
    /// h = -w′, and t·h + D·w.
    pub fn coordinates(degree: usize) -> [Self; 2] {
        let degree = degree as i64;
        let factors =
            [(1, Vec::from_iter((1..=degree).map(|j| -j))), (0, (1..=degree).rev().collect())];
        factors.map(|(shift, factors)| Self { shift, carries: vec![0; factors.len()], factors })
    }

    /// The digit that the carries alone give, as if that of w were zero.
    pub fn carried(&self, ring: &Ring, digit: &mut Element) {
        digit
            .coefficients
            .iter_mut()
            .zip(&self.carries)
            .for_each(|(to, &carry)| *to = carry as i32);
        ring.update_values(digit);
    }

    /// The digit that goes with the digit `w`. It may lie a unit or two outside the centred range.
    pub fn advance(&mut self, ring: &Ring, w: &[i32], digit: &mut Element) {
        /// Adding it to a double below 2^51 rounds that to an integer.
        const ROUNDER: f64 = (3u64 << 51) as f64;
        let prime = ring.field.modulus.get() as i64;
        let (reciprocal, w) = (1.0 / prime as f64, w[self.shift..].iter().chain(&[0]));
        let terms = w.zip(&self.factors).zip(&mut self.carries);
        for (to, ((&w, factor), carry)) in digit.coefficients.iter_mut().zip(terms) {
            let sum = i64::from(w) * factor + *carry;
            *carry = (sum as f64 * reciprocal + ROUNDER - ROUNDER) as i64;
            *to = (sum - *carry * prime) as i32;
        }
        ring.update_values(digit);
    }
}
