//! Exponent vectors packed four to a word, the last variable in the highest bits of the last word.
//! Exponents stay below 2^15; the spare bit of each stops borrows and shows overflows.

pub const GUARDS: u64 = 0x8000_8000_8000_8000;

pub fn pack(exponents: &[u16]) -> impl Iterator<Item = u64> {
    exponents.chunks(4).map(|four| four.iter().rev().fold(0, |word, &e| word << 16 | u64::from(e)))
}

pub fn unpack(words: &[u64]) -> impl Iterator<Item = u16> {
    words.iter().flat_map(|&word| [0, 16, 32, 48].map(|shift| (word >> shift) as u16))
}

#[inline]
pub fn exponent(words: &[u64], variable: usize) -> u16 {
    (words[variable / 4] >> (16 * (variable % 4))) as u16
}

#[inline]
pub fn divides(divisor: &[u64], multiple: &[u64]) -> bool {
    divisor.iter().zip(multiple).all(|(&d, &m)| ((m | GUARDS) - d) & GUARDS == GUARDS)
}

/// Four exponents of lcm(a, b) / b.
#[inline]
fn excess(a: u64, b: u64) -> u64 {
    let difference = (a | GUARDS) - b;
    let positive = difference & GUARDS;
    difference & (positive - (positive >> 15))
}

#[inline]
pub fn degree(word: u64) -> u32 {
    const EVEN: u64 = 0x0000_ffff_0000_ffff;
    let pairs = (word & EVEN) + (word >> 16 & EVEN);
    (pairs + (pairs >> 32)) as u32
}

/// The variables that occur, each with its exponent.
#[inline]
pub fn support(words: &[u64]) -> impl Iterator<Item = (usize, u16)> {
    let used = words.iter().enumerate().filter(|(_, word)| **word != 0);
    let exponents = used.flat_map(|(i, word)| (4 * i..).zip(unpack(std::slice::from_ref(word))));
    exponents.filter(|(_, exponent)| *exponent != 0)
}

/// The exponents of lcm(a, b) / b.
#[inline]
pub fn colon<'a>(a: &'a [u64], b: &'a [u64]) -> impl Iterator<Item = u64> {
    a.iter().zip(b).map(|(&a, &b)| excess(a, b))
}

#[inline]
pub fn lcm<'a>(a: &'a [u64], b: &'a [u64]) -> impl Iterator<Item = u64> {
    a.iter().zip(b).map(|(&a, &b)| excess(a, b) + b)
}

#[inline]
pub fn total_degree(words: impl IntoIterator<Item = u64>) -> u32 {
    words.into_iter().map(degree).sum()
}
