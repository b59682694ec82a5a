//! A parametrization modulo random primes, and modulo one factor of its eliminant.

use crate::arithmetic::{Modulus, Random, random_prime};
use crate::solve::substitution::image;
use crate::solve::{Coordinate, Parameter, Parametrization};
use crate::univariate::{Poly, Quotient};
use crate::verify::PRIME_BITS;
use rand::SeedableRng;
use rug::Integer;
use sha2::{Digest, Sha256};
use std::io::{BufWriter, Write};
use std::sync::OnceLock;

/// The images modulo this many first primes are kept, since each of many small factors needs them.
const KEPT_PRIMES: usize = 16;

pub struct Images {
    parametrization: Parametrization,
    /// The hash of the parametrization, so that no input can be fitted to the primes.
    seed: [u8; 32],
    kept: [OnceLock<Option<Image>>; KEPT_PRIMES],
}

/// The coordinates are x_i = numerator_i / denominator modulo a prime.
struct Image {
    numerators: Vec<Poly>,
    denominator: Poly,
}

impl Images {
    pub fn new(parametrization: &Parametrization) -> Self {
        let mut hash = BufWriter::new(Sha256::new());
        postcard::to_io(parametrization, &mut hash).expect("a hash takes any bytes");
        hash.flush().expect("a hash takes any bytes");
        let seed = hash.into_parts().0.finalize().into();
        Self { parametrization: parametrization.clone(), seed, kept: Default::default() }
    }

    /// The number of variables that are not the parameter.
    pub fn coordinate_count(&self) -> usize {
        self.parametrization.coordinates.len()
    }

    pub fn parameter_is_variable(&self) -> bool {
        self.parametrization.parameter == Parameter::LastVariable
    }

    /// For one random prime after another, the ring F_p\[t\]/(factor) and the coordinates in it. A
    /// prime is left out if it lowers the factor's degree, or if a coordinate has a pole.
    pub fn modulo(&self, factor: &[Integer]) -> impl Iterator<Item = (Quotient, Vec<Poly>)> {
        let mut random = Random::from_seed(self.seed);
        (0..).filter_map(move |index: usize| {
            let prime = Modulus::new(random_prime(PRIME_BITS, &mut random));
            let unkept = OnceLock::new();
            let cell = self.kept.get(index).unwrap_or(&unkept);
            let Image { numerators, denominator } = cell.get_or_init(|| self.at(prime)).as_ref()?;
            let divisor =
                Some(image(factor, prime)).filter(|f| f.degree() == Some(factor.len() - 1));
            let ring = Quotient::new(divisor?, prime);
            let inverse = ring.inverse(denominator)?;
            let values = numerators.iter().map(|v| ring.mul(&ring.reduce(v), &inverse)).collect();
            Some((ring, values))
        })
    }

    /// Returns `None` if the prime divides a scale.
    fn at(&self, prime: Modulus) -> Option<Image> {
        let numerator = |Coordinate { numerator, scale }: &Coordinate| {
            let factor = prime.neg(prime.inv(prime.of_integer(scale)));
            (factor != 0).then(|| image(numerator, prime).scale(factor, prime))
        };
        let Parametrization { coordinates, eliminant, .. } = &self.parametrization;
        let numerators = coordinates.iter().map(numerator).collect::<Option<_>>()?;
        Some(Image { numerators, denominator: image(eliminant, prime).derivative(prime) })
    }
}
