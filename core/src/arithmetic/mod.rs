//! Word-sized prime fields, and the choice of their primes.
//!
//! Start at [`Modulus`], which reduces integers and fractions to residues and computes with them
//! one at a time; vectors of residues belong to `kernel`. `primes.rs` turns a seed into primes.

mod modulus;
mod primes;

pub use modulus::Modulus;
pub use primes::{PrimeSequence, is_prime, random_prime};

use rand::SeedableRng;

/// The generator behind every random choice. Its stream is fixed, so a seed reproduces a run.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// A generator for one `purpose`, independent of those that `seed` gives for other purposes.
pub fn random(seed: u64, purpose: u64) -> Random {
    Random::seed_from_u64(seed ^ purpose.wrapping_mul(0xd134_2543_de82_ef95).rotate_left(29))
}
