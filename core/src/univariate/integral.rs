//! Products and divisibility of polynomials over Z, by Kronecker substitution. A polynomial is the
//! list of its coefficients from the constant one up.

use crate::cancel;
use rug::Integer;
use rug::integer::Order;

/// A packed polynomial has at most this many bits, or 256 MB. A product takes several times that.
pub const MAX_BITS: u64 = 1 << 31;

/// The length in bits of the sum of the coefficients' absolute values.
pub fn norm_bits(f: &[Integer]) -> u64 {
    let norm = f.iter().fold(Integer::new(), |sum, c| sum + &*c.as_abs());
    norm.significant_bits().into()
}

pub fn mul(f: &[Integer], g: &[Integer]) -> Vec<Integer> {
    if f.is_empty() || g.is_empty() {
        return Vec::new();
    }
    let words = (norm_bits(f) + norm_bits(g) + 1).div_ceil(64) as usize;
    let packed = pack(f, words);
    let product = if std::ptr::eq(f, g) { packed.square() } else { packed * pack(g, words) };
    unpack(&product, words)
}

/// Raises `f` to a positive power.
pub fn pow(f: &[Integer], exponent: usize) -> Vec<Integer> {
    (0..exponent.ilog2()).rev().fold(f.to_vec(), |power, bit| {
        let square = mul(&power, &power);
        if exponent >> bit & 1 == 1 { mul(&square, f) } else { square }
    })
}

/// Adds factor · t^shift · f to `sum`.
pub fn add_multiple(sum: &mut Vec<Integer>, factor: &Integer, shift: usize, f: &[Integer]) {
    cancel::poll();
    sum.resize(sum.len().max(shift + f.len()), Integer::new());
    sum[shift..].iter_mut().zip(f).for_each(|(total, c)| *total += factor * c);
}

/// Whether the primitive `w` divides `f`, or `None` if the test needs more than [`MAX_BITS`].
///
/// If it does, the quotient is integral (Gauss), so w(B) divides f(B). Conversely, let q have the
/// digits of f(B) / w(B). If all coefficients of f - q·w are below B, its root B shows it is zero.
pub fn divides(w: &[Integer], f: &[Integer]) -> Option<bool> {
    let (w_bits, f_bits) = (norm_bits(w), norm_bits(f));
    // A true quotient has |q|·|w| ≤ 2^deg(f)·|f| in the 1-norm (Mignotte), and mostly far less.
    let enough = f.len() as u64 + 4;
    for slack in [enough.min(w.len() as u64 + 4), enough] {
        let words = (f_bits.max(w_bits) + slack).div_ceil(64);
        if (64 * words).saturating_mul(f.len().max(w.len()) as u64) > MAX_BITS {
            return None;
        }
        let (quotient, remainder) = pack(f, words as usize).div_rem(pack(w, words as usize));
        if !remainder.is_zero() {
            return Some(false);
        }
        if norm_bits(&unpack(&quotient, words as usize)) + w_bits < 64 * words {
            return Some(true);
        }
    }
    Some(false)
}

/// The quotient over Z, or `None` if the division leaves a remainder.
pub fn exact_quotient(mut dividend: Vec<Integer>, divisor: &[Integer]) -> Option<Vec<Integer>> {
    let (leading, lower) = divisor.split_last()?;
    let mut quotient = vec![Integer::new(); dividend.len().checked_sub(lower.len())?];
    for (k, coefficient) in quotient.iter_mut().enumerate().rev() {
        cancel::poll();
        *coefficient = dividend.pop().filter(|top| top.is_divisible(leading))?.div_exact(leading);
        dividend[k..].iter_mut().zip(lower).for_each(|(rest, c)| *rest -= c * &*coefficient);
    }
    dividend.iter().all(Integer::is_zero).then_some(quotient)
}

/// The value of `f` at 2^(64·words), a base that must exceed every coefficient.
fn pack(f: &[Integer], words: usize) -> Integer {
    cancel::poll();
    let part = |negative: bool| {
        let mut digits = vec![0u64; f.len() * words];
        for (slot, c) in digits.chunks_mut(words).zip(f) {
            if c.is_negative() == negative {
                c.write_digits(slot, Order::Lsf);
            }
        }
        Integer::from_digits(&digits, Order::Lsf)
    };
    part(false) - part(true)
}

/// The digits in base B = 2^(64·words), none above B/2 in size, without leading zeros.
fn unpack(value: &Integer, words: usize) -> Vec<Integer> {
    cancel::poll();
    let base = Integer::from(1) << (64 * words);
    let mut carry = false;
    let digit = |slot: &[u64]| {
        let mut digit = Integer::from_digits(slot, Order::Lsf) + u32::from(carry);
        carry = digit.significant_bits() as usize >= 64 * words;
        if carry {
            digit -= &base;
        }
        if value.is_negative() { -digit } else { digit }
    };
    let mut digits: Vec<Integer> =
        value.to_digits::<u64>(Order::Lsf).chunks(words).map(digit).collect();
    if carry {
        digits.push(value.clone().signum());
    }
    digits
}
