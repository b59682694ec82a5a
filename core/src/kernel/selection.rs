//! Which instruction set to use.

use std::env;

/// The environment variable that forces a kernel, by its [`Kernel::name`].
const VARIABLE: &str = "POLYFLEET_KERNEL";

/// An instruction set for the vector arithmetic. The size of the primes then picks its backend.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kernel {
    /// AVX-512 with 52-bit multiply-adds.
    Ifma,
    /// AVX-512 with doubles, or with 32-bit products for primes of over 24 bits.
    Avx512,
    /// AVX2 and FMA, used in the same two ways as `Avx512`.
    Avx2,
    /// Plain code that the compiler vectorizes.
    Portable,
}

impl Kernel {
    const FASTEST_FIRST: [Self; 4] = [Self::Ifma, Self::Avx512, Self::Avx2, Self::Portable];

    pub fn name(self) -> &'static str {
        match self {
            Self::Ifma => "ifma",
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }

    /// The size of prime with which this kernel gains the most bits of modulus a second.
    pub fn prime_bits(self) -> u32 {
        match self {
            Self::Ifma => 51,
            Self::Avx512 | Self::Avx2 => 24,
            Self::Portable => 29,
        }
    }

    /// The size of a learning prime. It is never small, since a term that vanishes by chance there
    /// spoils the trace.
    pub fn learning_bits(self) -> u32 {
        self.prime_bits().max(29)
    }

    /// The kernels that this processor runs, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::FASTEST_FIRST.into_iter().filter(|kernel| kernel.is_available())
    }

    /// The kernel that the environment forces, or else the fastest.
    pub fn from_environment() -> Result<Self, String> {
        let wanted = env::var_os(VARIABLE).unwrap_or_default();
        Self::available().find(|kernel| wanted.is_empty() || wanted == kernel.name()).ok_or_else(
            || {
                let names: Vec<_> = Self::available().map(Self::name).collect();
                format!(
                    "{VARIABLE} is {wanted:?}, but this processor runs only: {}",
                    names.join(", ")
                )
            },
        )
    }

    /// The kernel of [`Self::from_environment`], or the portable one if the setting is bad. It
    /// serves code that runs after a bad setting has been reported.
    pub fn current() -> Self {
        Self::from_environment().unwrap_or(Self::Portable)
    }

    pub(super) fn is_available(self) -> bool {
        match self {
            Self::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => is_x86_feature_detected!("avx512f"),
            #[cfg(target_arch = "x86_64")]
            Self::Ifma => Self::Avx512.is_available() && is_x86_feature_detected!("avx512ifma"),
            #[cfg(not(target_arch = "x86_64"))]
            _ => false,
        }
    }
}
