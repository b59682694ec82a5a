//! The degrees of the factors modulo a few primes, and the choice of the prime to lift.
//!
//! The degree of a true factor is a sum of degrees of local factors, modulo every prime. For most
//! irreducible polynomials, a few primes leave no such degree (Musser).

use crate::arithmetic::{Modulus, PrimeSequence, random};
use crate::solve::substitution::image;
use crate::univariate::Poly;
use rug::Integer;

/// At most this many primes are compared. Lifting costs about as much as they do together.
const PRIMES: usize = 6;

/// Products modulo primes of this size need only two transforms, and roots seldom collide.
const PRIME_BITS: u32 = 24;

/// After this many primes, longer ones are tried, which no discriminant can all contain.
const SHORT_PRIMES: usize = 64;

/// The degrees that a factor over Z may have, as the bits of an integer.
pub struct Degrees(Integer);

impl Degrees {
    /// The sums of the sublists of `degrees`.
    fn sums(degrees: impl Iterator<Item = usize>) -> Self {
        Self(degrees.fold(Integer::from(1), |sums, degree| Integer::from(&sums << degree) | sums))
    }

    pub fn contains(&self, degree: usize) -> bool {
        self.0.get_bit(degree as u32)
    }

    /// The greatest possible degree from 1 to `limit`.
    fn greatest(&self, limit: usize) -> Option<usize> {
        (1..=limit).rfind(|&degree| self.contains(degree))
    }
}

/// A factorization modulo a prime that keeps the degree and leaves the polynomial square-free.
pub struct LocalFactors {
    pub prime: Modulus,
    /// The factors are monic and ascend by degree. Each divides the image of one irreducible factor
    /// over Z, and all but the last are irreducible.
    pub factors: Vec<Poly>,
    pub degrees: Degrees,
}

impl LocalFactors {
    /// Returns `None` if the degrees prove `f` irreducible. `unit` must divide the degree of each
    /// factor of `f`.
    pub fn new(f: &[Integer], unit: usize) -> Option<Self> {
        let degree = f.len() - 1;
        let mut degrees = Degrees::sums(std::iter::repeat_n(unit, degree / unit));
        let mut greatest = degrees.greatest(degree / 2)?;
        let mut patterns = Vec::new();
        for (prime, image) in squarefree_images(f).take(PRIMES) {
            let parts = image.distinct_degree_factors(prime);
            degrees.0 &= Degrees::sums(factor_degrees(&parts)).0;
            greatest = degrees.greatest(degree / 2)?;
            patterns.push((prime, parts));
        }
        let count = |parts: &[_]| factor_degrees(parts).filter(|&d| d <= greatest).count();
        let (prime, parts) = patterns.into_iter().min_by_key(|(_, parts)| count(parts))?;
        // A local factor above `greatest` belongs to a true one of more than half the degree. There
        // is only one such, so these local factors stay together.
        let (mut factors, mut large, mut random) = (Vec::new(), Poly::one(), random(0, 0));
        for (part, degree) in parts {
            if degree <= greatest {
                factors.extend(part.equal_degree_factors(degree, prime, &mut random));
            } else {
                large = large.mul(&part, prime);
            }
        }
        factors.extend((large != Poly::one()).then_some(large));
        Some(Self { prime, factors, degrees })
    }
}

/// The monic images of `f` that have its degree and are square-free.
fn squarefree_images(f: &[Integer]) -> impl Iterator<Item = (Modulus, Poly)> {
    let short = PrimeSequence::new(PRIME_BITS, 0).take(SHORT_PRIMES);
    short.chain(PrimeSequence::new(62, 0)).map(Modulus::new).filter_map(|prime| {
        let image = image(f, prime).monic(prime);
        let is_good = image.coefficients().len() == f.len()
            && image.gcd(&image.derivative(prime), prime) == Poly::one();
        is_good.then_some((prime, image))
    })
}

/// The degree of each irreducible factor in a distinct-degree factorization.
fn factor_degrees(parts: &[(Poly, usize)]) -> impl Iterator<Item = usize> {
    let repeated = |(part, degree): &(Poly, usize)| {
        std::iter::repeat_n(*degree, part.degree().unwrap_or(0) / degree)
    };
    parts.iter().flat_map(repeated)
}
