//! What a lift costs, from operation counts, and hence how far to take one.
//!
//! Times are in processor cycles, as measured with the AVX2 kernel on the benchmark's families and
//! on systems from applications. They only choose among ways to the same answer.

use super::carry;
use super::circuit::{Circuit, FIRST_NUMERATOR};
use crate::kernel::Kernel;
use crate::kernel::packed::{PACKED_PRIME_BITS, Shape};
use serde::{Deserialize, Serialize};

/// The length of the longest transform across digits, which is twice an epoch.
pub const MOST_ROW_POINTS: usize = 256;

/// No lift is longer, which bounds the carries of linear nodes and the work of checking one.
pub const MOST_DIGITS: usize = 1 << 14;

/// One lift takes no more memory than this, unless its first digits do.
const MOST_BYTES: f64 = (8u64 << 30) as f64;
/// Beyond this size, a schedule with twice the memory must save a sixth of the time.
const CHEAP_BYTES: f64 = (256u64 << 20) as f64;

/// A lift that was cut off computes its digits again before it adds any. That may take as long as a
/// replay, or this many cycles, which are about half a minute. So a short allocation still adds bits.
const RESUMING_CYCLES: f64 = 1e11;

/// For each time that the start of a lift costs this many replays, one replay is tried first.
const START_REPLAYS: f64 = 16.0;

/// How the digits are grouped for their products: `history.rs` has blocks, `distant.rs` epochs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Blocking {
    pub block: usize,
    /// With [`MOST_DIGITS`], no product is distant.
    pub epoch: usize,
}

impl Blocking {
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        let epochs = [8, 16, 32, 64, MOST_ROW_POINTS / 2, MOST_DIGITS];
        let all = [4, 8, 16, 32]
            .into_iter()
            .flat_map(move |block| epochs.map(|epoch| Self { block, epoch }));
        all.filter(|blocking| blocking.epoch > blocking.block)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// Cycles before the first new digit.
    start: f64,
    /// Cycles for each digit, without the products of earlier digits.
    digit: f64,
    /// Cycles for the products of one pair of digits.
    pair: f64,
    /// Cycles to transform a stored digit again.
    again: f64,
    /// The memory of a digit in the histories.
    bytes: f64,
    /// The memory of the sums of a digit in the histories.
    sum_bytes: f64,
    /// The memory that does not grow with the digits: the Jacobian matrix and the current digit.
    fixed_bytes: f64,
}

impl std::ops::Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (start, digit) = (self.start + other.start, self.digit + other.digit);
        let (pair, again) = (self.pair + other.pair, self.again + other.again);
        let (bytes, sum_bytes) = (self.bytes + other.bytes, self.sum_bytes + other.sum_bytes);
        let fixed_bytes = self.fixed_bytes + other.fixed_bytes;
        Self { start, digit, pair, again, bytes, sum_bytes, fixed_bytes }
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
        // A Jacobian matrix with many columns is taken to be sparse.
        let entries = (all.equations.len() as f64 + n) * (n + 1.0).min(64.0);
        let long = circuit.sums().flat_map(|(_, terms)| terms).map(|(c, _)| c.significant_bits());
        let longest = f64::from(long.max().unwrap_or(0) / PACKED_PRIME_BITS);
        let euclid = degree as f64 * (0.8 * degree as f64 + 400.0);
        Self {
            start: n * (0.5 * pass(all) + euclid + 8.0 * n.min(32.0) * transform) + 600.0 * length,
            digit: 1.4 * (2.0 * pass(&circuit) + solving + carrying),
            pair: (1.7 * products as f64 + columns) * length,
            again: columns * (6.0 * transform + 30.0 * length),
            bytes: 48.0 * columns * length,
            sum_bytes: 24.0 * nodes * length,
            fixed_bytes: 4.0 * length * (entries + 8.0 * all.streams() as f64 + longest * n + 64.0),
        }
    }

    /// The sum over `parts`, each with its degree.
    pub fn of_parts(parts: &[(usize, Circuit)]) -> Option<Self> {
        parts.iter().map(|(degree, circuit)| Self::of(circuit, *degree)).reduce(std::ops::Add::add)
    }

    /// The most bytes that a lift of `digits` digits holds.
    pub fn peak_bytes(&self, Blocking { block, epoch }: Blocking, digits: usize) -> u64 {
        let distant = if digits >= 2 * epoch { 2 * epoch } else { 0 };
        let plain = digits.saturating_sub(epoch) / 6;
        let tables = self.bytes * (digits.min(2 * epoch) + block + plain) as f64;
        (tables + self.sum_bytes * (5 * block + distant) as f64 + self.fixed_bytes) as u64
    }

    /// The memory that the operating system supplies to such a lift, roughly.
    fn memory(&self, Blocking { block, epoch }: Blocking, digits: usize) -> f64 {
        let distant = if digits > 2 * epoch { epoch / 2 + digits / 6 } else { 0 };
        self.bytes * (digits.min(2 * epoch) + 2 * block + distant) as f64
    }

    /// The cycles for each digit of such a lift, with the replay and all else that precedes it.
    fn average(&self, replay: f64, blocking: Blocking, digits: usize) -> f64 {
        let (memory, digits) = (self.memory(blocking, digits), digits as f64);
        let (block, epoch) = (blocking.block as f64, blocking.epoch as f64);
        let (kept, beyond) = (digits.min(2.0 * epoch), (digits - 2.0 * epoch).max(0.0));
        let pairs = (digits / 2.0).min(block + kept * (kept + 2.0 * beyond) / block / digits);
        // The stored epochs that are transformed again, on average over the digits.
        let epochs = if beyond > 0.0 {
            (beyond / epoch + 1.0) * (beyond + epoch) / (2.0 * digits)
        } else {
            0.0
        };
        // The operating system takes about half a cycle to supply a byte.
        (replay + self.start + 0.5 * memory) / digits
            + self.digit
            + self.pair * (pairs + 2.0 * epochs)
            + self.again * epochs
    }

    /// What a lift of `digits` digits takes after its replay.
    pub fn forecast(&self, blocking: Blocking, digits: usize) -> Forecast {
        let cycles = digits as f64 * self.average(0.0, blocking, digits);
        Forecast { cycles, bytes: self.memory(blocking, digits) }
    }

    /// A figure by which to compare circuits, at a typical length.
    pub fn typical(&self) -> f64 {
        self.average(0.0, Blocking { block: 8, epoch: MOST_DIGITS }, 128)
    }
}

/// The time and the memory of one lift.
pub(crate) struct Forecast {
    pub cycles: f64,
    pub bytes: f64,
}

/// How the lifts of a plan are cut.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub blocking: Blocking,
    pub digits: usize,
    /// A lift that is cut off after more digits than this is left as it is.
    pub resumable_digits: usize,
    /// How many replays come before the first lift, in case the answer is too short to repay its start.
    pub first_replays: usize,
    /// Whether a bit costs less by lifting than by replaying further primes.
    pub pays: bool,
}

/// The cheapest schedule for `parts`, each with its degree, after a replay of `products`
/// multiply-adds. Gives `None` if not even a second digit is within the limits and in `room` bytes.
pub fn schedule(
    parts: &[(usize, Circuit)],
    products: u64,
    kernel: Kernel,
    room: u64,
) -> Option<Schedule> {
    let (cost, products) = (Cost::of_parts(parts)?, products as f64);
    // The cycles of a multiply-add, for the kernel's own primes and for those of 30 bits, and the
    // factor by which a lift exceeds its count. Those of the AVX-512 kernels are estimates.
    let (own, packed, slowdown) = match kernel {
        Kernel::Ifma => (0.16, 0.16, 1.2),
        Kernel::Avx512 => (0.12, 0.2, 1.2),
        Kernel::Avx2 => (0.2, 0.33, 1.2),
        Kernel::Portable => (0.8, 0.8, 3.5),
    };
    let most = parts.iter().map(|(degree, circuit)| limit(circuit, *degree)).min()?;
    let lengths = std::iter::successors(Some(2), |&digits| Some(digits + 1 + digits / 8));
    let choices = lengths.take_while(|&digits| digits <= most).flat_map(|digits| {
        // A lift ends with a block, before the work that would prepare the next.
        let whole = move |unit: usize| if digits > unit { digits / unit * unit } else { digits };
        Blocking::all().map(move |blocking| {
            (
                blocking,
                whole(if digits > 2 * blocking.epoch { blocking.epoch } else { blocking.block }),
            )
        })
    });
    let memory = |&(blocking, digits): &(Blocking, usize)| cost.memory(blocking, digits);
    let average = |&(blocking, digits): &(Blocking, usize)| {
        slowdown * cost.average(products * packed / slowdown, blocking, digits)
    };
    let price = |choice: &_| average(choice) * (1.0 + memory(choice) / CHEAP_BYTES).powf(0.25);
    let choices = choices.filter(|choice| memory(choice) <= MOST_BYTES.max(16.0 * cost.bytes));
    let choices = choices.filter(|&(blocking, digits)| cost.peak_bytes(blocking, digits) <= room);
    let best = choices.min_by(|a, b| price(a).total_cmp(&price(b)))?;
    let replayed = products * own * f64::from(PACKED_PRIME_BITS) / f64::from(kernel.prime_bits());
    tracing::debug!(
        ?cost,
        products,
        ?best,
        bytes = cost.peak_bytes(best.0, best.1),
        lifted = average(&best),
        replayed,
        "cycles for a digit"
    );
    let digit = slowdown * cost.average(0.0, best.0, best.1);
    let resumable_digits = ((products * packed).max(RESUMING_CYCLES) / digit) as usize;
    Some(Schedule {
        blocking: best.0,
        digits: best.1,
        resumable_digits,
        first_replays: (cost.start / (START_REPLAYS * products * own)) as usize,
        pays: average(&best) < replayed,
    })
}

/// The most digits that a lift of this circuit may have.
pub fn limit(circuit: &Circuit, degree: usize) -> usize {
    carry::most_digits(circuit, Shape::covering(degree)).min(MOST_DIGITS)
}
