//! What a lift costs, from operation counts, and hence how far to take one.
//!
//! Times are in processor cycles, as measured with the AVX2 kernel on the benchmark's families and
//! on systems from applications. They only choose among ways to the same answer.

use super::carry;
use super::circuit::{Circuit, FIRST_NUMERATOR};
use crate::kernel::Kernel;
use crate::kernel::packed::{PACKED_PRIME_BITS, Shape};

/// The digits in a block of a history. Each divides half of [`MOST_BLOCK_POINTS`].
pub const BLOCKS: [usize; 4] = [4, 8, 16, 32];
pub const MOST_BLOCK_POINTS: usize = 64;

/// No lift is longer, which bounds the carries of linear nodes and the work of checking one.
pub const MOST_DIGITS: usize = 1 << 14;

/// The histories of one lift take this many bytes for each multiply-add of a replay, within the
/// limits below. That lets a lift run about as long as the replay that starts it.
const BYTES_PER_PRODUCT: f64 = 1.0 / 48.0;
const LEAST_BYTES: f64 = (96u64 << 20) as f64;
const MOST_BYTES: f64 = (6u64 << 30) as f64;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// Cycles before the first new digit.
    start: f64,
    /// Cycles for each digit, without the products of earlier digits.
    digit: f64,
    /// Cycles for the products of one pair of digits.
    pair: f64,
    /// The memory that each digit adds.
    bytes: f64,
}

impl std::ops::Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (start, digit) = (self.start + other.start, self.digit + other.digit);
        Self { start, digit, pair: self.pair + other.pair, bytes: self.bytes + other.bytes }
    }
}

impl Cost {
    /// For `degree` solutions. Of too many equations, the first are assumed to suffice.
    pub fn of(all: &Circuit, degree: usize) -> Self {
        let (shape, unknowns) = (Shape::covering(degree), 1 + all.inputs - FIRST_NUMERATOR);
        let circuit = all.restricted(&Vec::from_iter(0..unknowns.min(all.equations.len())));
        let (n, length) = (unknowns as f64, shape.length() as f64);
        let layers = f64::from(shape.block_length.ilog2());
        let transform = length * (0.22 * layers + 0.4 + 0.08 * shape.blocks as f64) + 150.0;
        let pass = |circuit: &Circuit| {
            let products = circuit.products().map(|(_, terms)| terms.len() as f64);
            let sums = circuit.sums().map(|(_, terms)| terms.len() as f64);
            products.map(|terms| 4.0 * transform + (terms + 2.0) * length).sum::<f64>()
                + sums.map(|terms| 2.0 * transform + 0.25 * terms * length).sum::<f64>()
        };
        let nodes = circuit.products().count() as f64;
        let columns = circuit.factors().len() as f64 + nodes;
        let products: usize = circuit.products().map(|(_, terms)| terms.len() + 1).sum();
        let coefficients = circuit.sums().flat_map(|(_, terms)| terms);
        let words: u32 =
            coefficients.map(|(c, _)| 1 + c.significant_bits() / PACKED_PRIME_BITS).sum();
        let solving = 8.0 * n * transform + 0.4 * n * n.min(32.0) * length;
        let carrying = columns * (4.0 * transform + 24.0 * length)
            + nodes * (7.0 * transform + 30.0 * length)
            + 0.6 * f64::from(words) * length;
        let euclid = degree as f64 * (0.8 * degree as f64 + 400.0);
        Self {
            start: n * (0.5 * pass(all) + euclid + 8.0 * n.min(32.0) * transform) + 600.0 * length,
            digit: 2.0 * pass(&circuit) + solving + carrying,
            pair: 1.6 * products as f64 * length,
            bytes: 48.0 * columns * length,
        }
    }

    /// The cycles for each digit of a lift of `digits` digits, with what precedes it.
    fn average(&self, replay: f64, block: usize, digits: usize) -> f64 {
        let (block, digits) = (block as f64, digits as f64);
        let pairs = if digits <= block { digits / 2.0 } else { block + digits / block };
        (replay + self.start) / digits + self.digit + self.pair * pairs
    }

    /// A figure by which to compare circuits, at a typical length.
    pub fn typical(&self) -> f64 {
        self.average(0.0, 8, 128)
    }
}

/// How the lifts of a plan are cut.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub block: usize,
    pub digits: usize,
    /// Whether a bit costs less by lifting than by replaying further primes.
    pub pays: bool,
}

/// The cheapest schedule for `parts`, each with its degree, after a replay of `products`
/// multiply-adds. Gives `None` if not even a second digit is within the limits.
pub fn schedule(parts: &[(usize, Circuit)], products: u64, kernel: Kernel) -> Option<Schedule> {
    let costs = parts.iter().map(|(degree, circuit)| Cost::of(circuit, *degree));
    let (cost, products) = (costs.reduce(std::ops::Add::add)?, products as f64);
    // The cycles of a multiply-add, for the kernel's own primes and for those of 30 bits.
    let (own, packed, slowdown) = match kernel {
        Kernel::Ifma => (0.16, 0.16, 1.0),
        Kernel::Avx512 => (0.12, 0.2, 1.0),
        Kernel::Avx2 => (0.2, 0.33, 1.0),
        Kernel::Portable => (0.8, 0.8, 3.0),
    };
    let memory = (BYTES_PER_PRODUCT * products).clamp(LEAST_BYTES, MOST_BYTES) / cost.bytes;
    let most = parts.iter().map(|(degree, circuit)| limit(circuit, *degree)).min()?;
    let lengths = std::iter::successors(Some(2), |&digits| Some(digits + 1 + digits / 8));
    // Beside its digits, a history keeps about two blocks of them.
    let fits = |&(block, digits): &(usize, usize)| (digits + 2 * block) as f64 <= memory.max(16.0);
    let choices = lengths.take_while(|&digits| digits <= most);
    let choices = choices.flat_map(|digits| BLOCKS.map(|block| (block, digits))).filter(fits);
    let average = |&(block, digits): &(usize, usize)| {
        slowdown * cost.average(products * packed / slowdown, block, digits)
    };
    let best = choices.min_by(|a, b| average(a).total_cmp(&average(b)))?;
    let replayed = products * own * f64::from(PACKED_PRIME_BITS) / f64::from(kernel.prime_bits());
    tracing::debug!(
        ?cost,
        products,
        ?best,
        lifted = average(&best),
        replayed,
        "cycles for a digit"
    );
    Some(Schedule { block: best.0, digits: best.1, pays: average(&best) < replayed })
}

/// The most digits that a lift of this circuit may have.
pub fn limit(circuit: &Circuit, degree: usize) -> usize {
    carry::most_digits(circuit, Shape::covering(degree)).min(MOST_DIGITS)
}
