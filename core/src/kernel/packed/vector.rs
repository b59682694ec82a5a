//! Eight words in a register, for each instruction set.

use std::array::from_fn;

pub const WIDTH: usize = 8;

/// Additions and products wrap around.
pub trait Vector: Copy {
    /// A signed 64-bit sum for each word.
    type Sum: Copy;

    fn load(words: &[i32; WIDTH]) -> Self;
    fn store(self, words: &mut [i32; WIDTH]);
    fn splat(word: i32) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn min_unsigned(self, other: Self) -> Self;
    fn mul_low(self, other: Self) -> Self;
    fn mul_high_unsigned(self, other: Self) -> Self;

    /// Exchanges the odd runs of `RUN` words in `a` with the even runs in `b`. `RUN` is 1, 2 or 4,
    /// or else nothing is exchanged.
    fn exchange<const RUN: usize>(a: Self, b: Self) -> (Self, Self);

    fn zero_sum() -> Self::Sum;
    fn add_product(sum: Self::Sum, a: Self, b: Self) -> Self::Sum;
    /// The low half of each sum, plus its high half times `radix`.
    fn fold(sum: Self::Sum, radix: Self) -> Self::Sum;
    /// (sum - m·prime) / 2^32, where m is the signed word sum·`inverse`.
    fn montgomery(sum: Self::Sum, prime: Self, inverse: Self) -> Self;
}

/// Defines a function whose body is compiled for each [`Vector`], named `V` there. Its first
/// argument is a `&PackedField`, which says what this processor runs.
macro_rules! vectorized {
    ($(#[$meta:meta])* $visibility:vis fn $name:ident<V>(
        $field:ident $(, $argument:ident: $type:ty)* $(,)?
    ) $body:block) => {
        $(#[$meta])*
        $visibility fn $name($field: &PackedField $(, $argument: $type)*) {
            #[inline(always)]
            fn generic<V: Vector>($field: &PackedField $(, $argument: $type)*) $body

            #[cfg(target_arch = "x86_64")]
            if $field.has_avx2() {
                #[target_feature(enable = "avx2")]
                fn avx2($field: &PackedField $(, $argument: $type)*) {
                    generic::<super::vector::Avx2>($field $(, $argument)*)
                }
                // SAFETY: the field has checked that this processor runs AVX2.
                return unsafe { avx2($field $(, $argument)*) };
            }
            generic::<super::vector::Portable>($field $(, $argument)*)
        }
    };
}
pub(super) use vectorized;

#[derive(Clone, Copy)]
pub struct Portable(pub [i32; WIDTH]);

impl Portable {
    #[inline(always)]
    fn zip(self, other: Self, operation: impl Fn(i32, i32) -> i32) -> Self {
        Self(from_fn(|i| operation(self.0[i], other.0[i])))
    }
}

impl Vector for Portable {
    type Sum = [i64; WIDTH];

    #[inline(always)]
    fn load(words: &[i32; WIDTH]) -> Self {
        Self(*words)
    }

    #[inline(always)]
    fn store(self, words: &mut [i32; WIDTH]) {
        *words = self.0;
    }

    #[inline(always)]
    fn splat(word: i32) -> Self {
        Self([word; WIDTH])
    }

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, i32::wrapping_add)
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, i32::wrapping_sub)
    }

    #[inline(always)]
    fn min_unsigned(self, other: Self) -> Self {
        self.zip(other, |a, b| (a as u32).min(b as u32) as i32)
    }

    #[inline(always)]
    fn mul_low(self, other: Self) -> Self {
        self.zip(other, i32::wrapping_mul)
    }

    #[inline(always)]
    fn mul_high_unsigned(self, other: Self) -> Self {
        self.zip(other, |a, b| ((u64::from(a as u32) * u64::from(b as u32)) >> 32) as i32)
    }

    #[inline(always)]
    fn exchange<const RUN: usize>(a: Self, b: Self) -> (Self, Self) {
        if RUN >= WIDTH {
            return (a, b);
        }
        let first = from_fn(|i| if i & RUN == 0 { a.0[i] } else { b.0[i ^ RUN] });
        let second = from_fn(|i| if i & RUN == 0 { a.0[i ^ RUN] } else { b.0[i] });
        (Self(first), Self(second))
    }

    #[inline(always)]
    fn zero_sum() -> Self::Sum {
        [0; WIDTH]
    }

    #[inline(always)]
    fn add_product(sum: Self::Sum, a: Self, b: Self) -> Self::Sum {
        from_fn(|i| sum[i] + i64::from(a.0[i]) * i64::from(b.0[i]))
    }

    #[inline(always)]
    fn fold(sum: Self::Sum, radix: Self) -> Self::Sum {
        from_fn(|i| i64::from(sum[i] as u32) + (sum[i] >> 32) * i64::from(radix.0[i]))
    }

    #[inline(always)]
    fn montgomery(sum: Self::Sum, prime: Self, inverse: Self) -> Self {
        Self(from_fn(|i| {
            let multiple = (sum[i] as i32).wrapping_mul(inverse.0[i]);
            ((sum[i] - i64::from(multiple) * i64::from(prime.0[i])) >> 32) as i32
        }))
    }
}

#[cfg(target_arch = "x86_64")]
pub use x86::Avx2;

/// Only [`vectorized`] names this type, after its check of the processor. That makes every
/// `unsafe` block here sound; loads and stores go through references to whole vectors.
#[cfg(target_arch = "x86_64")]
#[allow(clippy::undocumented_unsafe_blocks)]
mod x86 {
    use super::{Vector, WIDTH};
    use std::arch::x86_64::*;

    #[derive(Clone, Copy)]
    pub struct Avx2(__m256i);

    /// Copies each odd word over the even one below it, where the 64-bit products read it.
    #[inline(always)]
    fn odd(x: __m256i) -> __m256i {
        unsafe { _mm256_shuffle_epi32::<0xf5>(x) }
    }

    /// The high halves of the 64-bit results for the even words and for the odd words.
    #[inline(always)]
    fn high_halves(of_even: __m256i, of_odd: __m256i) -> Avx2 {
        Avx2(unsafe { _mm256_blend_epi32::<0xaa>(odd(of_even), of_odd) })
    }

    #[inline(always)]
    fn fold(sum: __m256i, radix: __m256i) -> __m256i {
        unsafe {
            let low = _mm256_blend_epi32::<0xaa>(sum, _mm256_setzero_si256());
            _mm256_add_epi64(low, signed_product(odd(sum), radix))
        }
    }

    #[inline(always)]
    fn clear_low_half(sum: __m256i, prime: __m256i, inverse: __m256i) -> __m256i {
        unsafe {
            let multiple = signed_product(sum, inverse);
            _mm256_sub_epi64(sum, signed_product(multiple, prime))
        }
    }

    /// Defines the 64-bit product of the even words by one instruction. Given the intrinsic, the
    /// optimizer extends a constant factor outside a loop, and multiplies by all 64 bits inside it.
    macro_rules! product {
        ($name:ident, $instruction:literal) => {
            #[inline]
            #[target_feature(enable = "avx2")]
            fn $name(a: __m256i, b: __m256i) -> __m256i {
                let product;
                unsafe {
                    std::arch::asm!(
                        concat!($instruction, " {0}, {1}, {2}"),
                        lateout(ymm_reg) product, in(ymm_reg) a, in(ymm_reg) b,
                        options(pure, nomem, nostack, preserves_flags),
                    );
                }
                product
            }
        };
    }
    product!(signed_product, "vpmuldq");
    product!(unsigned_product, "vpmuludq");

    impl Vector for Avx2 {
        type Sum = [__m256i; 2];

        #[inline(always)]
        fn load(words: &[i32; WIDTH]) -> Self {
            Self(unsafe { _mm256_loadu_si256(words.as_ptr().cast()) })
        }

        #[inline(always)]
        fn store(self, words: &mut [i32; WIDTH]) {
            unsafe { _mm256_storeu_si256(words.as_mut_ptr().cast(), self.0) }
        }

        #[inline(always)]
        fn splat(word: i32) -> Self {
            Self(unsafe { _mm256_set1_epi32(word) })
        }

        #[inline(always)]
        fn add(self, other: Self) -> Self {
            Self(unsafe { _mm256_add_epi32(self.0, other.0) })
        }

        #[inline(always)]
        fn sub(self, other: Self) -> Self {
            Self(unsafe { _mm256_sub_epi32(self.0, other.0) })
        }

        #[inline(always)]
        fn min_unsigned(self, other: Self) -> Self {
            Self(unsafe { _mm256_min_epu32(self.0, other.0) })
        }

        #[inline(always)]
        fn mul_low(self, other: Self) -> Self {
            Self(unsafe { _mm256_mullo_epi32(self.0, other.0) })
        }

        #[inline(always)]
        fn mul_high_unsigned(self, other: Self) -> Self {
            unsafe {
                let even = unsigned_product(self.0, other.0);
                high_halves(even, unsigned_product(odd(self.0), odd(other.0)))
            }
        }

        #[inline(always)]
        fn exchange<const RUN: usize>(Self(a): Self, Self(b): Self) -> (Self, Self) {
            let (first, second) = unsafe {
                match RUN {
                    4 => (
                        _mm256_permute2x128_si256::<0x20>(a, b),
                        _mm256_permute2x128_si256::<0x31>(a, b),
                    ),
                    2 => (_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)),
                    1 => (
                        _mm256_blend_epi32::<0xaa>(a, _mm256_shuffle_epi32::<0xa0>(b)),
                        _mm256_blend_epi32::<0xaa>(odd(a), b),
                    ),
                    _ => (a, b),
                }
            };
            (Self(first), Self(second))
        }

        #[inline(always)]
        fn zero_sum() -> Self::Sum {
            [unsafe { _mm256_setzero_si256() }; 2]
        }

        #[inline(always)]
        fn add_product([of_even, of_odd]: Self::Sum, Self(a): Self, Self(b): Self) -> Self::Sum {
            unsafe {
                [
                    _mm256_add_epi64(of_even, signed_product(a, b)),
                    _mm256_add_epi64(of_odd, signed_product(odd(a), odd(b))),
                ]
            }
        }

        #[inline(always)]
        fn fold([of_even, of_odd]: Self::Sum, radix: Self) -> Self::Sum {
            [fold(of_even, radix.0), fold(of_odd, radix.0)]
        }

        #[inline(always)]
        fn montgomery([of_even, of_odd]: Self::Sum, prime: Self, inverse: Self) -> Self {
            high_halves(
                clear_low_half(of_even, prime.0, inverse.0),
                clear_low_half(of_odd, prime.0, inverse.0),
            )
        }
    }
}
