//! Runs an operation on the backend that suits a kernel and its primes.

use super::arithmetic::{Arithmetic, Constants, MAX_DEPTH, Operation};
use super::narrow::{Narrow, Portable};
use super::wide::Wide;
use super::{Kernel, LANES, Lanes};
use crate::arithmetic::Modulus;

#[derive(Clone, Copy)]
enum Choice {
    #[cfg(target_arch = "x86_64")]
    Ifma,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512Float,
    #[cfg(target_arch = "x86_64")]
    Avx2Float,
    Portable,
    Wide,
}

pub struct Backend {
    /// Always one that this processor runs.
    choice: Choice,
    pub constants: Constants,
    pub radix_bits: u32,
    pub is_float: bool,
}

impl Backend {
    pub fn new(kernel: Kernel, primes: [u64; LANES]) -> Self {
        assert!(kernel.is_available());
        let fit = |bits: u32| primes.iter().all(|&p| p % 2 == 1 && p >> bits == 0);
        match kernel {
            #[cfg(target_arch = "x86_64")]
            _ if kernel != Kernel::Portable && primes.iter().all(|&p| p >> 24 == 0) => {
                let choice =
                    if kernel == Kernel::Avx2 { Choice::Avx2Float } else { Choice::Avx512Float };
                Self::on::<super::float::Float<std::arch::x86_64::__m256i>>(choice, primes)
            }
            #[cfg(target_arch = "x86_64")]
            Kernel::Ifma if fit(51) => Self::on::<super::ifma::Ifma>(Choice::Ifma, primes),
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx512 if fit(31) => Self::on::<Narrow<Portable>>(Choice::Avx512, primes),
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2 if fit(31) => Self::on::<Narrow<Portable>>(Choice::Avx2, primes),
            _ if fit(31) => Self::on::<Narrow<Portable>>(Choice::Portable, primes),
            _ => Self::on::<Wide>(Choice::Wide, primes),
        }
    }

    /// `A` gives only the constants, which do not depend on the width of a register.
    fn on<A: Arithmetic>(choice: Choice, primes: [u64; LANES]) -> Self {
        let precomputed = primes.map(A::precompute);
        // Newton's iteration doubles the three bits in which an odd number is its own inverse.
        let inverse =
            |p: u64| (0..5).fold(p, |x, _| x.wrapping_mul(2u64.wrapping_sub(p.wrapping_mul(x))));
        let constants = Constants {
            moduli: primes.map(Modulus::new),
            primes: Lanes(primes),
            inverses: Lanes(primes.map(inverse)),
            reducers: [0, 1, 2].map(|i| Lanes(precomputed.map(|(reducers, _)| reducers[i]))),
            fold_period: precomputed
                .iter()
                .fold(MAX_DEPTH, |least, &(_, period)| least.min(period)),
        };
        Self { choice, constants, radix_bits: A::RADIX_BITS, is_float: A::IS_FLOAT }
    }

    pub fn run(&self, operation: impl Operation) {
        // SAFETY: `new` checked the instruction set, and made the constants for this choice.
        unsafe {
            match self.choice {
                #[cfg(target_arch = "x86_64")]
                Choice::Ifma => x86::ifma(operation, &self.constants),
                #[cfg(target_arch = "x86_64")]
                Choice::Avx512 => x86::avx512(operation, &self.constants),
                #[cfg(target_arch = "x86_64")]
                Choice::Avx2 => x86::avx2(operation, &self.constants),
                #[cfg(target_arch = "x86_64")]
                Choice::Avx512Float => x86::avx512_float(operation, &self.constants),
                #[cfg(target_arch = "x86_64")]
                Choice::Avx2Float => x86::avx2_float(operation, &self.constants),
                Choice::Portable => plain::<Narrow<Portable>>(operation, &self.constants),
                Choice::Wide => plain::<Wide>(operation, &self.constants),
            }
        }
    }
}

#[inline(never)]
unsafe fn plain<A: Arithmetic>(operation: impl Operation, constants: &Constants) {
    // SAFETY: the caller's promise, as for `Operation::run`.
    unsafe { operation.run::<A>(constants) }
}

/// Each function has the contract of [`Operation::run`], which is inlined into it.
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_op_in_unsafe_fn)]
mod x86 {
    use super::{Constants, Narrow, Operation};
    use crate::kernel::float::Float;
    use std::arch::x86_64::{__m256i, __m512i};

    #[target_feature(enable = "avx512f,avx512ifma")]
    pub unsafe fn ifma(operation: impl Operation, constants: &Constants) {
        operation.run::<crate::kernel::ifma::Ifma>(constants);
    }

    #[target_feature(enable = "avx512f")]
    pub unsafe fn avx512(operation: impl Operation, constants: &Constants) {
        operation.run::<Narrow<__m512i>>(constants);
    }

    #[target_feature(enable = "avx2")]
    pub unsafe fn avx2(operation: impl Operation, constants: &Constants) {
        operation.run::<Narrow<__m256i>>(constants);
    }

    #[target_feature(enable = "avx512f")]
    pub unsafe fn avx512_float(operation: impl Operation, constants: &Constants) {
        operation.run::<Float<__m512i>>(constants);
    }

    #[target_feature(enable = "avx2,fma")]
    pub unsafe fn avx2_float(operation: impl Operation, constants: &Constants) {
        operation.run::<Float<__m256i>>(constants);
    }
}
