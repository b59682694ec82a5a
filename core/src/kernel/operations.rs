//! The operations other than the matrix product.
#![allow(unsafe_op_in_unsafe_fn, reason = "pointers come from references; see `Operation::run`")]

use super::arithmetic::{Arithmetic, Constants, Operation};
use super::{LANES, Lanes};
use std::hint::black_box;

#[inline(always)]
unsafe fn multiply<A: Arithmetic>(
    a: A::Vector,
    b: A::Vector,
    constants: &Constants,
    lane: usize,
) -> A::Vector {
    A::reduce(A::mul_add(A::start(A::splat(0)), a, b), constants, lane)
}

/// Multiplies each of `values` by `factor`, lane by lane.
pub struct Scale<'a> {
    pub values: &'a mut [Lanes],
    pub factor: Lanes,
}

impl Operation for Scale<'_> {
    #[inline(always)]
    unsafe fn run<A: Arithmetic>(self, constants: &Constants) {
        for value in self.values {
            for lane in (0..LANES).step_by(A::WIDTH) {
                let (a, b) = (A::load(value, lane), A::load(&self.factor, lane));
                A::store(value, lane, multiply::<A>(a, b, constants, lane));
            }
        }
    }
}

/// Raises a value to the power p - 2. Unlike Euclid's algorithm, that takes all lanes in step.
pub struct Invert<'a> {
    pub value: &'a mut Lanes,
    pub one: Lanes,
}

impl Operation for Invert<'_> {
    #[inline(always)]
    unsafe fn run<A: Arithmetic>(self, constants: &Constants) {
        let exponents = Lanes(constants.primes.0.map(|p| p - 2));
        let bits = u64::BITS - exponents.0.iter().fold(0, |all, e| all | e).leading_zeros();
        for lane in (0..LANES).step_by(A::WIDTH) {
            let (mut base, mut power) = (A::load(self.value, lane), A::load(&self.one, lane));
            for bit in 0..bits {
                let product = multiply::<A>(power, base, constants, lane);
                power = A::choose(A::load(&exponents, lane), bit, product, power);
                base = multiply::<A>(base, base, constants, lane);
            }
            A::store(self.value, lane, power);
        }
    }
}

/// Multiply-adds that touch no memory: the limit against which the product is benchmarked.
pub struct Spin<'a> {
    pub rounds: u64,
    pub multiply_adds: &'a mut u64,
}

impl Operation for Spin<'_> {
    #[inline(always)]
    unsafe fn run<A: Arithmetic>(self, _: &Constants) {
        const SUMS: usize = 8;
        let mut factors = [A::splat(0); 6];
        for factor in &mut factors {
            *factor = black_box(A::splat(0));
        }
        let mut sums = [A::start(factors[0]); SUMS];
        for _ in 0..self.rounds {
            for (i, sum) in sums.iter_mut().enumerate() {
                *sum = A::mul_add(*sum, factors[i / 4], factors[2 + i % 4]);
            }
            // Two factors change in each round, or the compiler would hoist the products.
            factors[0] = std::ptr::read_volatile(&factors[2]);
            factors[1] = std::ptr::read_volatile(&factors[3]);
        }
        black_box(sums);
        *self.multiply_adds = self.rounds * (SUMS * A::WIDTH) as u64;
    }
}
