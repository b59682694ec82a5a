//! Runs an operation on the backend that suits a kernel and its primes.

use super::arithmetic::{Arithmetic, Constants, MAX_DEPTH, Operation};
use super::narrow::{Narrow, Portable};
use super::wide::Wide;
use super::{Kernel, LANES, Lanes};
use crate::arithmetic::Modulus;

#[derive(Clone, Copy)]
enum BackendKind {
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

/// The arithmetic that was chosen for some primes, with its constants.
pub struct Backend {
    /// This is always a kind that the processor runs.
    kind: BackendKind,
    pub constants: Constants,
    pub radix_bits: u32,
    pub is_float: bool,
    /// Whether a sum fits a vector, so that [`Arithmetic::suspend`] need not reduce it.
    pub stores_sums: bool,
}

impl Backend {
    pub fn new(kernel: Kernel, primes: [u64; LANES]) -> Self {
        assert!(kernel.is_available());
        let fit = |bits: u32| primes.iter().all(|&p| p % 2 == 1 && p >> bits == 0);
        match kernel {
            #[cfg(target_arch = "x86_64")]
            _ if kernel != Kernel::Portable && primes.iter().all(|&p| p >> 24 == 0) => {
                let kind = if kernel == Kernel::Avx2 {
                    BackendKind::Avx2Float
                } else {
                    BackendKind::Avx512Float
                };
                Self::on::<super::float::Float<std::arch::x86_64::__m256i>>(kind, primes)
            }
            #[cfg(target_arch = "x86_64")]
            Kernel::Ifma if fit(51) => Self::on::<super::ifma::Ifma>(BackendKind::Ifma, primes),
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx512 if fit(31) => Self::on::<Narrow<Portable>>(BackendKind::Avx512, primes),
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2 if fit(31) => Self::on::<Narrow<Portable>>(BackendKind::Avx2, primes),
            _ if fit(31) => Self::on::<Narrow<Portable>>(BackendKind::Portable, primes),
            _ => Self::on::<Wide>(BackendKind::Wide, primes),
        }
    }

    /// `A` gives only the constants, which do not depend on the width of a register.
    fn on<A: Arithmetic>(kind: BackendKind, primes: [u64; LANES]) -> Self {
        let precomputed = primes.map(A::precompute);
        // Newton's iteration doubles the three bits in which an odd number is its own inverse.
        let inverse =
            |p: u64| (0..5).fold(p, |x, _| x.wrapping_mul(2u64.wrapping_sub(p.wrapping_mul(x))));
        let constants = Constants {
            moduli: primes.map(Modulus::new),
            primes: Lanes(primes),
            inverses: Lanes(primes.map(inverse)),
            for_reduction: [0, 1, 2]
                .map(|i| Lanes(precomputed.map(|(for_reduction, _)| for_reduction[i]))),
            fold_period: precomputed
                .iter()
                .fold(MAX_DEPTH, |least, &(_, period)| least.min(period)),
        };
        let stores_sums = size_of::<A::Sum>() == size_of::<A::Vector>();
        Self { kind, constants, radix_bits: A::RADIX_BITS, is_float: A::IS_FLOAT, stores_sums }
    }

    pub fn run(&self, operation: impl Operation) {
        // SAFETY: `new` checked the instruction set, and made the constants for this choice.
        unsafe {
            match self.kind {
                #[cfg(target_arch = "x86_64")]
                BackendKind::Ifma => x86::ifma(operation, &self.constants),
                #[cfg(target_arch = "x86_64")]
                BackendKind::Avx512 => x86::avx512(operation, &self.constants),
                #[cfg(target_arch = "x86_64")]
                BackendKind::Avx2 => x86::avx2(operation, &self.constants),
                #[cfg(target_arch = "x86_64")]
                BackendKind::Avx512Float => x86::avx512_float(operation, &self.constants),
                #[cfg(target_arch = "x86_64")]
                BackendKind::Avx2Float => x86::avx2_float(operation, &self.constants),
                BackendKind::Portable => plain::<Narrow<Portable>>(operation, &self.constants),
                BackendKind::Wide => plain::<Wide>(operation, &self.constants),
            }
        }
    }
}

#[inline(never)]
unsafe fn plain<A: Arithmetic>(operation: impl Operation, constants: &Constants) {
    // SAFETY: the caller keeps the contract of `Operation::run`.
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
