//! De Casteljau's subdivision at the midpoint, on vectors of digits that never carry.
//!
//! A coefficient is a sum of signed digits, each in a word with room to grow. The triangle of
//! averages is then the same triangle of additions on every digit, and `LEVELS` of its rows are
//! added in registers before one division by 2^LEVELS.

use rug::Integer;
use rug::integer::Order;

use super::dyadic::bit_length;
use crate::cancel;

const LANES: usize = 8;
/// This many rows of the triangle, and the value in flight, fit the vector registers of AVX-512.
const LEVELS: usize = 12;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Digits([i64; LANES]);

/// Digit j of a coefficient is in plane j mod P, lane j div P, where P is the number of planes.
type Planes = Vec<Vec<Digits>>;

/// The most by which a result of [`halve`] differs from the exact one.
pub fn rounding_error(length: usize) -> u64 {
    (length / LEVELS + 1) as u64
}

/// The Bernstein coefficients on the two halves of an interval, from those on the whole.
pub fn halve(coefficients: &[Integer]) -> [Vec<Integer>; 2] {
    let length = coefficients.len();
    // Each division adds less than 2^radix to a digit, so sums of 2^LEVELS stay below 2^62.
    let radix = 62 - LEVELS - ((length / LEVELS + 2).ilog2() as usize + 1);
    let bits = coefficients.iter().map(bit_length).max().unwrap_or(0) as usize;
    let count = bits.div_ceil(radix * LANES).max(1);
    let mut planes = vec![vec![Digits::default(); length]; count];
    let mut halves = [planes.clone(), planes.clone()];
    for (index, coefficient) in coefficients.iter().enumerate() {
        scatter(coefficient, &mut planes, index, radix);
    }
    dispatch(&mut planes, &mut halves, radix);
    let mut limbs = Vec::new();
    let [left, mut right] = halves.map(|half| {
        let level = |level| gather(&half, level, radix, &mut limbs) >> (level % LEVELS);
        (0..length).map(level).collect::<Vec<_>>()
    });
    right.reverse();
    [left, right]
}

/// Writes `value` to place `index` of the planes, as digits of `radix` bits.
fn scatter(value: &Integer, planes: &mut Planes, index: usize, radix: usize) {
    let limbs = value.as_limbs();
    let limb = |index: usize| u128::from(limbs.get(index).copied().unwrap_or(0));
    let sign = value.cmp0() as i64;
    let mut bit = 0;
    for lane in 0..LANES {
        for plane in planes.iter_mut() {
            let window = (limb(bit / 64 + 1) << 64 | limb(bit / 64)) >> (bit % 64);
            plane[index].0[lane] = sign * (window as i64 & ((1 << radix) - 1));
            bit += radix;
        }
    }
}

/// The integer whose digits are at place `index` of the planes.
fn gather(planes: &Planes, index: usize, radix: usize, limbs: &mut Vec<u64>) -> Integer {
    limbs.clear();
    let (mut pending, mut filled) = (0i128, 0);
    for lane in 0..LANES {
        for plane in planes {
            pending += i128::from(plane[index].0[lane]) << filled;
            filled += radix;
            if filled >= 64 {
                limbs.push(pending as u64);
                (pending, filled) = (pending >> 64, filled - 64);
            }
        }
    }
    limbs.extend([pending as u64, (pending >> 64) as u64]);
    if pending >= 0 {
        return Integer::from_digits(limbs, Order::Lsf);
    }
    limbs.iter_mut().for_each(|limb| *limb = !*limb);
    !Integer::from_digits(limbs, Order::Lsf)
}

/// Runs [`triangle`] with the widest vectors that the processor has.
fn dispatch(planes: &mut Planes, edges: &mut [Planes; 2], radix: usize) {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f")]
        fn avx512(planes: &mut Planes, edges: &mut [Planes; 2], radix: usize) {
            triangle(planes, edges, radix);
        }
        #[target_feature(enable = "avx2")]
        fn avx2(planes: &mut Planes, edges: &mut [Planes; 2], radix: usize) {
            triangle(planes, edges, radix);
        }
        if is_x86_feature_detected!("avx512f") {
            // SAFETY: the processor was just found to have AVX-512F.
            return unsafe { avx512(planes, edges, radix) };
        }
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor was just found to have AVX2.
            return unsafe { avx2(planes, edges, radix) };
        }
    }
    triangle(planes, edges, radix);
}

/// Writes the first and last entry of each level l to `edges`, times 2^(l mod LEVELS).
#[inline(always)]
fn triangle(planes: &mut Planes, [left, right]: &mut [Planes; 2], radix: usize) {
    let length = planes[0].len();
    let mut spill = vec![Digits::default(); length];
    for level in (0..length).step_by(LEVELS) {
        cancel::poll();
        let width = length - level;
        spill[..width].fill(Digits::default());
        let mut below = &mut spill[..];
        for (plane, (left, right)) in planes.iter_mut().zip(left.iter_mut().zip(&mut *right)) {
            descend(&mut plane[..width], below, &mut left[level..], &mut right[level..], radix);
            below = plane;
        }
        // Below the first plane lies the last, one lane down. The lowest digit's bits are lost.
        for (digits, spilled) in planes.last_mut().into_iter().flatten().zip(&spill[..width]) {
            for lane in 1..LANES {
                digits.0[lane - 1] += spilled.0[lane];
            }
        }
    }
}

/// Takes one plane down `LEVELS` levels. The remainders of the division go to the digits `below`.
#[inline(always)]
fn descend(
    plane: &mut [Digits],
    below: &mut [Digits],
    left: &mut [Digits],
    right: &mut [Digits],
    radix: usize,
) {
    // The latest entry of each level.
    let mut latest = [Digits::default(); LEVELS];
    let head = plane.len().min(LEVELS);
    for index in 0..head {
        feed(&mut latest, plane[index]);
        left[index] = latest[index];
    }
    let mut registers = latest;
    for (index, below) in (head..plane.len()).zip(below) {
        let sum = feed(&mut registers, plane[index]).0;
        plane[index - head] = Digits(sum.map(|digit| digit >> LEVELS));
        let remainder = sum.map(|digit| (digit & ((1 << LEVELS) - 1)) << (radix - LEVELS));
        *below = add(*below, Digits(remainder));
    }
    latest = registers;
    right[..head].copy_from_slice(&latest[..head]);
}

/// Adds one entry to the top level, and returns the new sum `LEVELS` levels below it.
#[inline(always)]
fn feed(latest: &mut [Digits; LEVELS], mut entry: Digits) -> Digits {
    for previous in latest {
        (*previous, entry) = (entry, add(*previous, entry));
    }
    entry
}

#[inline(always)]
fn add(a: Digits, b: Digits) -> Digits {
    Digits(std::array::from_fn(|lane| a.0[lane].wrapping_add(b.0[lane])))
}
