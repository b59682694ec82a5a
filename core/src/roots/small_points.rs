//! Rational solutions of small height, which are found modulo a prime and confirmed by substitution.
//!
//! Evaluating a parametrization of degree D exactly costs D long numbers for each coordinate, so D
//! rational solutions would cost D³ bits.

use super::rational::reconstruct;
use crate::arithmetic::{Modulus, random, random_prime};
use crate::cancel;
use crate::solve::substitution::ModularPoints;
use crate::solve::{Parameter, Parametrization};
use crate::system::{SparseTerm, System};
use rug::ops::Pow;
use rug::{Integer, Rational};

/// The size of the prime. Numerators and denominators of up to half as many bits are found.
const PRIME_BITS: u32 = 62;

pub struct SmallPoints<'a> {
    system: &'a System,
    parameter: &'a Parameter,
    points: ModularPoints,
}

impl<'a> SmallPoints<'a> {
    /// Returns `None` if the random prime does not suit the parametrization.
    pub fn new(system: &'a System, parametrization: &'a Parametrization) -> Option<Self> {
        let seed = parametrization.eliminant.iter().fold(0, |seed, c| seed ^ c.to_u64_wrapping());
        let modulus = Modulus::new(random_prime(PRIME_BITS, &mut random(seed, 0)));
        let points = ModularPoints::new(parametrization, modulus)?;
        Some(Self { system, parameter: &parametrization.parameter, points })
    }

    /// The point of the root t, if it is small. It solves the system, has that value of the
    /// parameter, which separates the solutions, and agrees with the parametrization modulo the prime.
    pub fn at(&self, t: &Rational) -> Option<Vec<Rational>> {
        cancel::poll();
        let modulus = self.points.ring.modulus();
        let (root, prime) = (modulus.of_rational(t)?, Integer::from(modulus.get()));
        let values = self.points.values.iter().map(|x| x.evaluate(root, modulus));
        let point: Vec<Rational> = values.map(|x| reconstruct(&x.into(), &prime)).collect();
        let value = match self.parameter {
            Parameter::LastVariable => point.last()?.clone(),
            Parameter::Form(form) => {
                -point.iter().zip(form).map(|(x, &c)| x.clone() * c).sum::<Rational>()
            }
        };
        let term = |SparseTerm { coefficient, powers }| {
            let power = |&(i, e): &(u16, u16)| point[usize::from(i)].clone().pow(u32::from(e));
            powers.iter().map(power).fold(coefficient, |product, x| product * x)
        };
        let mut values = self.system.polynomials.iter().map(|f| f.sparse_terms().map(term).sum());
        (value == *t && values.all(|value: Rational| value.is_zero())).then_some(point)
    }
}
