//! Four prime fields that compute in step.

use super::arithmetic::Operation;
use super::dispatch::Backend;
use super::operations::{Invert, Scale, Spin};
use super::{Entry, Kernel, LANES, Lanes, PRIMES, Product};
use crate::arithmetic::{Modulus, Random};
use crate::cancel;
use rand::Rng;
use rug::Integer;
use std::array::from_fn;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// The prime fields of a batch of primes, or of a single prime in every lane.
///
/// An algorithm runs on all lanes as if they were one field, and takes the branches that it would
/// take over Q. A lane whose prime would branch otherwise is unlucky: it drops out, and what it
/// holds from then on means nothing.
pub struct Field {
    backend: Backend,
    one: Lanes,
    radix_squared: Lanes,
    /// A bit for each lane that has not dropped out.
    lucky: AtomicU8,
}

impl Field {
    pub fn new(kernel: Kernel, primes: [u64; PRIMES]) -> Self {
        let backend = Backend::new(kernel, from_fn(|lane| primes[lane % PRIMES]));
        let radix = |power| Lanes(backend.constants.moduli.map(|m| m.pow(2 % m.get(), power)));
        let bits = u64::from(backend.radix_bits);
        let (mut one, radix_squared) = ([radix(bits)], radix(2 * bits));
        let field = Self { one: one[0], radix_squared, backend, lucky: AtomicU8::new(!0) };
        field.encode(&mut one);
        Self { one: one[0], ..field }
    }

    /// Turns integers below the primes into valid lanes. It does not multiply by Montgomery's
    /// radix, so the lanes may stand for other residues than those integers.
    pub(super) fn encode(&self, values: &mut [Lanes]) {
        if self.backend.is_float {
            values.iter_mut().for_each(|x| x.0 = x.0.map(|x| f64::from(x as i32).to_bits()));
        }
    }

    #[inline]
    pub(super) fn run(&self, operation: impl Operation) {
        self.backend.run(operation);
    }

    pub(super) fn is_float(&self) -> bool {
        self.backend.is_float
    }

    pub(super) fn stores_sums(&self) -> bool {
        self.backend.stores_sums
    }

    /// The field for matrices of `u64`.
    pub fn single(kernel: Kernel, prime: u64) -> Self {
        Self::new(kernel, [prime; PRIMES])
    }

    #[inline]
    pub fn modulus(&self, lane: usize) -> Modulus {
        self.backend.constants.moduli[lane]
    }

    pub fn one<E: Entry>(&self) -> E {
        E::gather(self.one)
    }

    /// Converts plain residues to the internal form, which is Montgomery's or a double.
    pub fn import(&self, values: &mut [Lanes]) {
        match self.backend.is_float {
            true => self.encode(values),
            false => self.backend.run(Scale { values, factor: self.radix_squared }),
        }
    }

    /// Converts the internal form to plain residues.
    pub fn export(&self, values: &mut [Lanes]) {
        match self.backend.is_float {
            true => values.iter_mut().for_each(|x| x.0 = x.0.map(|x| f64::from_bits(x) as u64)),
            false => self.scale(values, 1u64),
        }
    }

    pub fn of_integers<E: Entry>(&self, integers: &[Integer]) -> Vec<E> {
        let residues = |x: &Integer| match E::PER_VECTOR {
            LANES => self.modulus(0).of_integer(x).spread(),
            _ => Lanes(from_fn(
                |lane| if lane < PRIMES { self.modulus(lane).of_integer(x) } else { 0 },
            )),
        };
        let mut values: Vec<Lanes> = integers.iter().map(residues).collect();
        self.import(&mut values);
        values.into_iter().map(E::gather).collect()
    }

    /// The plain residues of `values`, in one list for each prime that an entry has.
    pub fn plain<E: Entry>(&self, values: impl IntoIterator<Item = E>) -> Vec<Vec<u64>> {
        let mut plain = vec![Vec::new(); LANES / E::PER_VECTOR];
        self.append_plain(values, &mut plain);
        plain
    }

    /// Appends what [`Self::plain`] gives.
    pub fn append_plain<E: Entry>(
        &self,
        values: impl IntoIterator<Item = E>,
        plain: &mut [Vec<u64>],
    ) {
        let (mut values, lanes) = (values.into_iter(), LANES / E::PER_VECTOR);
        // A basis has millions of coefficients, so they are converted in pieces that stay in the
        // cache.
        let mut piece = [Lanes::default(); 64];
        loop {
            cancel::poll();
            let mut count: usize = 0;
            for (entry, value) in E::view_mut(&mut piece).iter_mut().zip(&mut values) {
                (*entry, count) = (value, count + 1);
            }
            if count == 0 {
                return;
            }
            self.export(&mut piece[..count.div_ceil(E::PER_VECTOR)]);
            let words = u64::view(&piece)[..count * lanes].chunks_exact(lanes);
            for (lane, plain) in plain.iter_mut().enumerate() {
                plain.extend(words.clone().map(|entry| entry[lane]));
            }
            piece.fill(Lanes::default());
        }
    }

    pub fn fill_randomly(&self, values: &mut [Lanes], random: &mut Random) {
        cancel::poll();
        let primes = self.backend.constants.primes.0;
        values.fill_with(|| Lanes(primes.map(|p| random.random_range(0..p))));
        self.encode(values);
    }

    #[inline]
    pub fn sub<E: Entry>(&self, a: E, b: E) -> E {
        let (a, b) = (a.spread(), b.spread());
        if self.backend.is_float {
            return E::gather(Lanes(from_fn(|lane| {
                let difference = f64::from_bits(a.0[lane]) - f64::from_bits(b.0[lane]);
                let p = f64::from(self.modulus(lane).get() as i32);
                (difference + if difference < 0.0 { p } else { 0.0 }).to_bits()
            })));
        }
        E::gather(Lanes(from_fn(|lane| self.modulus(lane).sub(a.0[lane], b.0[lane]))))
    }

    pub fn mul<E: Entry>(&self, a: E, b: E) -> E {
        let mut product = [a.spread()];
        self.scale(&mut product, b);
        E::gather(product[0])
    }

    /// The inverse of a value that is not zero.
    pub fn inv<E: Entry>(&self, value: E) -> E {
        let mut value = value.spread();
        self.backend.run(Invert { value: &mut value, one: self.one });
        E::gather(value)
    }

    pub fn scale<E: Entry>(&self, values: &mut [Lanes], factor: E) {
        self.backend.run(Scale { values, factor: factor.spread() });
    }

    /// Computes C += A·B. It polls for cancellation before each pass, so a loop of products need
    /// not.
    pub fn add_product<E: Entry>(&self, product: Product<E>) {
        self.backend.run(product);
    }

    /// Whether `value` is zero in every lucky lane. If it is zero in only some of them, those drop
    /// out.
    #[inline]
    pub fn is_zero(&self, value: &Lanes) -> bool {
        let (lucky, nonzero) = (self.lucky.load(Relaxed), nonzero_lanes(value));
        if nonzero & lucky != 0 && !nonzero & lucky != 0 {
            self.lucky.fetch_and(nonzero, Relaxed);
        }
        nonzero & lucky == 0
    }

    /// Drops the lanes in which any of `values` is not zero.
    pub fn require_zero<'a, E: Entry>(&self, values: impl IntoIterator<Item = &'a E>) {
        values.into_iter().filter(|&value| *value != E::default()).for_each(|value| {
            self.lucky.fetch_and(!nonzero_lanes(&value.spread()), Relaxed);
        });
    }

    pub fn is_lucky(&self, lane: usize) -> bool {
        self.lucky.load(Relaxed) >> lane & 1 == 1
    }

    pub fn any_lucky(&self) -> bool {
        self.lucky.load(Relaxed) != 0
    }

    /// Does multiply-adds in registers alone, for benchmarks, and returns how many.
    pub fn spin(&self, rounds: u64) -> u64 {
        let mut multiply_adds = 0;
        self.backend.run(Spin { rounds, multiply_adds: &mut multiply_adds });
        multiply_adds
    }
}

#[inline]
fn nonzero_lanes(value: &Lanes) -> u8 {
    (0..LANES).fold(0, |mask, lane| mask | u8::from(value.0[lane] != 0) << lane)
}
