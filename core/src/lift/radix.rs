//! From the p-adic digits of a number to its product with a weight, modulo p^k.

use rug::Integer;
use rug::ops::Pow;

/// Up to this many digits, Horner's rule is faster than a further split.
const HORNER_DIGITS: usize = 48;

/// A weight W and W·p^h, both modulo p^k, for the lower h digits of a number and for the others.
///
/// Multiplying the halves apart saves the last step of the radix conversion, and halves the
/// quotient of the reduction.
pub(super) type SplitWeight = [Integer; 2];

/// The powers of p that convert k digits by divide and conquer.
pub(super) struct Radix {
    prime: u64,
    exponent: usize,
    /// The number p^k.
    pub power: Integer,
    /// How many digits Horner's rule takes at a time.
    chunk: usize,
    /// Entry i is p^(chunk·2^i). The last entry is p^h.
    squares: Vec<Integer>,
}

impl Radix {
    /// The `exponent` k is at least 2.
    pub fn new(prime: u64, exponent: usize) -> Self {
        let levels = exponent.div_ceil(2 * HORNER_DIGITS).next_power_of_two().ilog2() as usize;
        let chunk = exponent.div_ceil(2 << levels);
        let mut squares = vec![Integer::from(prime).pow(chunk as u32)];
        for level in 0..levels {
            squares.push(squares[level].square_ref().into());
        }
        Self { prime, exponent, power: Integer::from(prime).pow(exponent as u32), chunk, squares }
    }

    pub fn exponent(&self) -> usize {
        self.exponent
    }

    /// Returns the weight 1/`unit`, by Newton's iteration from its inverse modulo p.
    pub fn inverse_weight(&self, unit: &Integer, inverse_modulo_prime: u64) -> SplitWeight {
        let mut inverse = Integer::from(inverse_modulo_prime);
        for halvings in (0..self.exponent.next_power_of_two().ilog2()).rev() {
            let modulus =
                Integer::from(self.prime).pow(self.exponent.div_ceil(1 << halvings) as u32);
            let error = (Integer::from(unit % &modulus) * &inverse - 1u32) % &modulus;
            inverse -= error * &inverse % &modulus;
        }
        let upper = Integer::from(&inverse * &self.squares[self.squares.len() - 1]) % &self.power;
        [inverse, upper]
    }

    /// Returns W·Σ digits\[j\]·p^j modulo p^k, with either sign. Each digit is below p in size.
    pub fn weighted(&self, digits: &[i64], weight: &SplitWeight) -> Integer {
        let (lower, upper) = digits.split_at(self.chunk << (self.squares.len() - 1));
        let mut sum = self.convert(lower) * &weight[0];
        sum += &self.convert(upper) * &weight[1];
        sum % &self.power
    }

    fn convert(&self, digits: &[i64]) -> Integer {
        if digits.len() <= self.chunk {
            return self.horner(digits);
        }
        let level = ((digits.len() - 1) / self.chunk).ilog2() as usize;
        let (lower, upper) = digits.split_at(self.chunk << level);
        let mut sum = Integer::from(&self.convert(upper) * &self.squares[level]);
        sum += self.convert(lower);
        sum
    }

    /// Takes two digits at a time where they fit in a word.
    fn horner(&self, digits: &[i64]) -> Integer {
        let step = if self.prime < 1 << 31 { 2 } else { 1 };
        let base = self.prime.pow(step as u32);
        let mut sum = Integer::with_capacity(64 * (digits.len() / step + 2));
        for group in digits.chunks(step).rev() {
            sum *= base;
            sum += group.iter().rfold(0, |high, digit| high * self.prime as i64 + digit);
        }
        sum
    }
}
