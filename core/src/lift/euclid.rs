//! Rational reconstruction at the first large quotient of Euclid's algorithm, by a half-gcd.
//!
//! If x ≡ a/b modulo M and |a|·b < M/2^k, then a quotient of about 2^k follows the remainder a,
//! however the bits are shared between a and b (Monagan's maximal-quotient reconstruction).

use crate::cancel;
use rug::{Assign, Integer};

/// Below windows of this many bits, Lehmer's steps on one word are faster than recursion.
const RECURSION_BITS: u32 = 1536;

/// Steps on a window stop this many bits above half its length, while they still hold for the
/// whole numbers. So no step jumps over a large quotient.
const GUARD_BITS: u32 = 2;

/// The two rows of Euclid's algorithm hold two remainders, or the two cofactors of one input.
type Column = [Integer; 2];

/// Returns the denominator b of the first pair a ≡ b·`residue` that a quotient of over `gap` bits
/// follows. `gap` is at least 32.
pub fn denominator(residue: Integer, modulus: &Integer, gap: u32) -> Option<Integer> {
    let mut columns = [[modulus.clone(), residue.abs()], [0, 1].map(Integer::from)];
    reduce(&mut columns, 0, gap);
    let [[a, b], [_, cofactor]] = columns;
    // With wrong primes, the value zero looks like a multiple of the right primes. It is accepted
    // only if the right primes are the larger part of the modulus.
    let excess = if b.is_zero() { &cofactor } else { &b }.significant_bits();
    (a.significant_bits().saturating_sub(excess) > gap).then(|| cofactor.abs())
}

/// Returns the denominator b of the first pair a ≡ b·`residue` whose a has at most half the bits of
/// the modulus, or of a slightly later pair if no large quotient follows that one. The residue lies
/// in `0..modulus`.
pub fn balanced_denominator(residue: Integer, modulus: &Integer) -> Integer {
    let mut columns = [[modulus.clone(), residue], [0, 1].map(Integer::from)];
    reduce(&mut columns, modulus.significant_bits() / 2, u32::MAX);
    let [_, [_, cofactor]] = columns;
    cofactor.abs()
}

/// Runs Euclid's algorithm on the first column, a ≥ b ≥ 0, with the same row operations on the
/// others, until b has at most `floor` bits or the next quotient more than `gap`.
fn reduce(columns: &mut [Column], floor: u32, gap: u32) {
    let mut scratch = Column::default();
    loop {
        cancel::poll();
        let [long, short] = columns[0].each_ref().map(Integer::significant_bits);
        if short <= floor || long - short > gap {
            return;
        }
        let window = (2 * (long - floor)).min(long / 2);
        let stepped = if window < RECURSION_BITS {
            lehmer_step(columns, floor, &mut scratch)
        } else {
            recursive_step(columns, window, gap)
        };
        if !stepped {
            let quotient = Integer::from(&columns[0][0] / &columns[0][1]);
            for [a, b] in columns.iter_mut() {
                *a -= &quotient * &*b;
                std::mem::swap(a, b);
            }
        }
        normalize(columns);
    }
}

/// Applies the steps that the leading `window` bits determine, and says whether there were any.
fn recursive_step(columns: &mut [Column], window: u32, gap: u32) -> bool {
    let shift = columns[0][0].significant_bits() - window;
    let leading = columns[0].each_ref().map(|x| Integer::from(x >> shift));
    let mut inner = [leading, [1, 0].map(Integer::from), [0, 1].map(Integer::from)];
    reduce(&mut inner, window / 2 + GUARD_BITS, gap);
    let [_, first, second] = inner;
    for column in columns {
        let [a, b] = &*column;
        *column = [0, 1].map(|row| Integer::from(&first[row] * a) + &second[row] * b);
    }
    !first[1].is_zero()
}

/// Applies the steps that the leading word determines, and says whether there were any.
fn lehmer_step(columns: &mut [Column], floor: u32, scratch: &mut Column) -> bool {
    let shift = columns[0][0].significant_bits().saturating_sub(64);
    let [mut a, mut b] = columns[0].each_ref().map(|x| {
        scratch[0].assign(x >> shift);
        scratch[0].to_u64_wrapping()
    });
    let floor = floor.saturating_sub(shift).max(32 + GUARD_BITS);
    let (mut upper, mut lower) = ([1i64, 0], [0i64, 1]);
    while b >> floor != 0 {
        let quotient = (a / b) as i64;
        (a, b) = (b, a % b);
        (upper, lower) = (lower, [0, 1].map(|i| upper[i] - quotient * lower[i]));
    }
    for column in columns {
        for (result, row) in scratch.iter_mut().zip([upper, lower]) {
            result.assign(&column[0] * row[0]);
            *result += &column[1] * row[1];
        }
        std::mem::swap(column, scratch);
    }
    lower[0] != 0
}

/// Restores a ≥ b ≥ 0, which a last quotient that was off by one may have broken.
fn normalize(columns: &mut [Column]) {
    for row in 0..2 {
        if columns[0][row].is_negative() {
            columns.iter_mut().for_each(|column| column[row] *= -1);
        }
    }
    if columns[0][0] < columns[0][1] {
        columns.iter_mut().for_each(|column| column.swap(0, 1));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arithmetic::random;
    use crate::lift::tests::integer;
    use rand::Rng;

    fn naive(residue: &Integer, modulus: &Integer, gap: u32) -> Option<Integer> {
        let (mut a, mut b) = (modulus.clone(), residue.clone());
        let (mut s, mut t) = (Integer::new(), Integer::from(1));
        while a.significant_bits() - b.significant_bits() <= gap {
            if b.is_zero() {
                return None;
            }
            let (quotient, rest) = a.div_rem(b.clone());
            (a, b, s, t) = (b, rest, t.clone(), s - quotient * t);
        }
        (!b.is_zero() || a.significant_bits() > t.significant_bits() + gap).then(|| t.abs())
    }

    #[test]
    fn agrees_with_single_steps() {
        let mut random = random(1, 0);
        for (bits, rounds) in [(70, 500), (300, 500), (4000, 100), (20_000, 20)] {
            let mut found = 0;
            for _ in 0..rounds {
                let modulus = integer(bits, &mut random);
                let total = bits - random.random_range(20..69);
                let share = random.random_range(1..total);
                let Ok(inverse) = integer(share, &mut random).invert(&modulus) else { continue };
                let residue = inverse * integer(total - share, &mut random) % &modulus;
                let residue = Integer::from(&modulus - &residue).min(residue);
                let expected = naive(&residue, &modulus, 40);
                found += usize::from(expected.is_some());
                assert_eq!(denominator(residue, &modulus, 40), expected);
            }
            assert!(found > rounds / 8);
        }
    }
}
