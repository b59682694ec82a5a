//! Makes GMP multiply with its fastest assembly code, and allocate as Rust does.
//!
//! The bundled GMP 6.3 picks its routines from a table of processor models. Intel's models after
//! Kaby Lake and AMD's from Zen 5 on are missing there, and get schoolbook products in plain C. Zen 3
//! and 4 get the code of Zen 1, and Skylake that of Sandy Bridge. All of them can run the routines
//! for Broadwell, which need only the instructions BMI2 and ADX.

use std::alloc::{self, Layout};
use std::ffi::c_void;

/// Makes GMP, which aborts where `malloc` fails, use Rust's global allocator. It takes effect in the
/// whole process, so it is for an executable alone.
///
/// # Safety
///
/// GMP must hold no memory yet, and no other thread may be using it.
pub unsafe fn share_allocator_with_gmp() {
    fn layout(bytes: usize) -> Layout {
        Layout::from_size_align(bytes.max(1), align_of::<u64>()).expect("GMP bounds its sizes")
    }
    fn or_fail(block: *mut u8, bytes: usize) -> *mut c_void {
        if block.is_null() { alloc::handle_alloc_error(layout(bytes)) } else { block.cast() }
    }
    extern "C" fn allocate(bytes: usize) -> *mut c_void {
        // SAFETY: the layout is not empty.
        or_fail(unsafe { alloc::alloc(layout(bytes)) }, bytes)
    }
    unsafe extern "C" fn reallocate(block: *mut c_void, old: usize, new: usize) -> *mut c_void {
        // SAFETY: GMP passes a block of these functions with its size.
        or_fail(unsafe { alloc::realloc(block.cast(), layout(old), layout(new).size()) }, new)
    }
    unsafe extern "C" fn free(block: *mut c_void, bytes: usize) {
        // SAFETY: GMP passes a block of these functions with its size.
        unsafe { alloc::dealloc(block.cast(), layout(bytes)) }
    }
    // SAFETY: the caller knows that no block of the former functions is left.
    unsafe { gmp_mpfr_sys::gmp::set_memory_functions(Some(allocate), Some(reallocate), Some(free)) }
}

/// Switches GMP to its routines for BMI2 and ADX, and says whether that was possible. It takes
/// effect in the whole process, changes no result, and may be called at any time and repeatedly.
pub fn select_gmp_routines() -> bool {
    #[cfg(all(target_arch = "x86_64", target_os = "linux"))]
    return fat_build::install().is_some();
    #[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
    false
}

#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
mod fat_build {
    use gmp_mpfr_sys::gmp;
    use std::ptr::NonNull;
    use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

    /// Gives the address of a symbol, or `None` if GMP lacks it, as a system's own build may.
    macro_rules! address {
        ($symbol:literal) => {{
            let address: *mut u8;
            // SAFETY: this reads an entry of the global offset table, which the linker makes.
            unsafe {
                std::arch::asm!(
                    concat!(".weak ", $symbol),
                    concat!("mov {}, qword ptr [rip + ", $symbol, "@GOTPCREL]"),
                    out(reg) address,
                    options(pure, readonly, nostack, preserves_flags),
                );
            }
            NonNull::new(address)
        }};
    }

    /// Lists the routines, each with its place in `struct cpuvec_t` of GMP 6.3's `gmp-impl.h`.
    fn routines() -> Option<[(usize, NonNull<u8>); 6]> {
        Some([
            (3, address!("__gmpn_addmul_1_coreibwl")?),
            (25, address!("__gmpn_mul_1_coreibwl")?),
            (26, address!("__gmpn_mul_basecase_coreibwl")?),
            (27, address!("__gmpn_mullo_basecase_coreibwl")?),
            (33, address!("__gmpn_sqr_basecase_coreibwl")?),
            (36, address!("__gmpn_submul_1_coreihwl")?),
        ])
    }

    pub fn install() -> Option<()> {
        let is_known = (gmp::VERSION, gmp::VERSION_MINOR) == (6, 3);
        if !(is_known && is_x86_feature_detected!("bmi2") && is_x86_feature_detected!("adx")) {
            return None;
        }
        let (table, routines) = (address!("__gmpn_cpuvec")?.cast::<AtomicPtr<u8>>(), routines()?);
        // GMP fills the table when it first needs a routine, which must not happen afterwards.
        let mut product = 0;
        // SAFETY: both operands are one limb long.
        unsafe { gmp::mpn_mul_1(&mut product, &1, 1, 1) };
        for (place, routine) in routines {
            // SAFETY: in this version the table begins with 37 function pointers, and the routine
            // has the signature of its place. It works for every size, and the processor has its
            // instructions. A thread that is inside GMP reads the old or the new pointer, whole.
            unsafe { table.add(place).as_ref() }.store(routine.as_ptr(), Relaxed);
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arithmetic::{Modulus, random};
    use rand::Rng;
    use rug::{Integer, integer::Order};

    #[test]
    fn the_routines_are_installed_and_compute_rightly() {
        let is_installed = select_gmp_routines();
        #[cfg(all(target_arch = "x86_64", target_os = "linux"))]
        assert_eq!(
            is_installed,
            is_x86_feature_detected!("bmi2") && is_x86_feature_detected!("adx")
        );
        assert_eq!(select_gmp_routines(), is_installed);

        let (mut random, modulus) = (random(1, 0), Modulus::new((1 << 61) - 1));
        let mut number = |limbs: usize| {
            let limbs: Vec<u64> = (0..limbs).map(|_| random.random()).collect();
            Integer::from_digits(&limbs, Order::Lsf)
        };
        for limbs in (1..70).chain([200, 1000, 5000]) {
            let (a, b) = (number(limbs), number(1 + limbs * 7 % 90));
            let [x, y] = [&a, &b].map(|factor| modulus.of_integer(factor));
            let product = Integer::from(&a * &b);
            assert_eq!(modulus.of_integer(&product), modulus.mul(x, y));
            assert_eq!(modulus.of_integer(&a.square_ref().into()), modulus.mul(x, x));
            assert_eq!(Integer::from(product.div_exact_ref(&b)), a);
            assert_eq!((product + 1u32).div_rem(a), (b, Integer::from(1)));
        }
    }
}
