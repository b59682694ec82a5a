//! The test that a part of a coordinate equals a fraction r, at a solution that is not real.
//!
//! Re x = r means x + x̄ = 2r, and Im x = r means x - x̄ = 2ir, where x̄ is the value at the conjugate
//! solution. The pairs of solutions in that relation are counted twice: by their balls, and modulo
//! random primes. Neither count can be too low. If they agree, every pair that the balls allow is
//! taken as true. That is wrong only if the balls and all the primes are deceived together.

use std::cmp::Ordering;

use rug::Rational;
use sha2::{Digest, Sha256};

use super::ComplexInterval;
use super::number::ComplexBall;
use super::values::{ModularValues, Part};
use crate::arithmetic::{Random, random};
use crate::cancel;
use crate::roots::Ball;
use crate::solve::{Parameter, Parametrization};

/// So many primes must give the count that the balls give.
const PRIMES: usize = 2;

/// The relations between the values of one variable.
pub struct Coincidences {
    /// The eliminant, with this variable as the first.
    projection: Parametrization,
    random: Random,
    images: [ModularValues; PRIMES],
}

impl Coincidences {
    pub fn new(parametrization: &Parametrization, variable: usize) -> Self {
        let projection = Parametrization {
            parameter: Parameter::LastVariable,
            eliminant: parametrization.eliminant.clone(),
            coordinates: Vec::from_iter(parametrization.coordinates.get(variable).cloned()),
        };
        let mut random = random(seed(&projection), 0);
        let images = std::array::from_fn(|_| ModularValues::new(&projection, &mut random));
        Self { projection, random, images }
    }

    /// Confirms that this part is r wherever a ball allows it. Otherwise it gives the places of the
    /// balls that must be narrowed first.
    ///
    /// `values` has a ball for each solution. The arithmetic on them keeps `bits` bits.
    pub fn confirm(
        &mut self,
        values: &[ComplexBall],
        part: Part,
        r: &Rational,
        bits: u32,
    ) -> Result<(), Vec<usize>> {
        let twice = Ball::from_rational(r, bits) << 1;
        let partner = |ComplexBall { real, imaginary }: &ComplexBall| match part {
            Part::Real => rectangle(&twice.sub(real, bits), &-imaginary.clone()),
            Part::Imaginary => rectangle(real, &imaginary.sub(&twice, bits)),
        };
        let own = values.iter().map(|x| rectangle(&x.real, &x.imaginary)).collect();
        let (mut count, mut is_paired) = (0, vec![false; values.len()]);
        for_each_overlap([own, values.iter().map(partner).collect()], |j, k| {
            (count, is_paired[j], is_paired[k]) = (count + 1, true, true);
        });
        match self.has_pairs(part, r, count) {
            true => Ok(()),
            false => Err((0..values.len()).filter(|&j| is_paired[j]).collect()),
        }
    }

    /// Whether the primes give `count` pairs. A prime that gives more is unlucky, and is replaced.
    fn has_pairs(&mut self, part: Part, r: &Rational, count: usize) -> bool {
        self.images.iter_mut().all(|image| {
            loop {
                match image.pairs(part, r).map(|pairs| pairs.cmp(&count)) {
                    Some(Ordering::Less) => return false,
                    Some(Ordering::Equal) => return true,
                    _ => *image = ModularValues::new(&self.projection, &mut self.random),
                }
            }
        })
    }
}

/// A hash of all coefficients, so that the primes are reproducible and yet no input can aim at them.
fn seed(projection: &Parametrization) -> u64 {
    let coordinate =
        projection.coordinates.iter().flat_map(|x| x.numerator.iter().chain([&x.scale]));
    let mut hash = Sha256::new();
    for c in projection.eliminant.iter().chain(coordinate) {
        cancel::poll();
        hash.update((c.as_limbs().len() as i64 * c.cmp0() as i64).to_le_bytes());
        c.as_limbs().iter().for_each(|limb| hash.update(limb.to_le_bytes()));
    }
    let digest = hash.finalize();
    u64::from_le_bytes(std::array::from_fn(|i| digest[i]))
}

fn rectangle(real: &Ball, imaginary: &Ball) -> ComplexInterval {
    ComplexInterval { real: real.to_interval(), imaginary: imaginary.to_interval() }
}

/// Visits the places of every two rectangles, one of each list, that meet. It sweeps along the real
/// axis, so only those with overlapping real parts are compared.
fn for_each_overlap(lists: [Vec<ComplexInterval>; 2], mut visit: impl FnMut(usize, usize)) {
    let places = |list: usize| (0..lists[list].len()).map(move |place| (list, place));
    let mut order: Vec<(usize, usize)> = places(0).chain(places(1)).collect();
    order.sort_by_key(|&(list, place)| &lists[list][place].real.low);
    let mut open: [Vec<usize>; 2] = Default::default();
    for (list, place) in order {
        cancel::poll();
        let (own, others) = (&lists[list][place], &lists[1 - list]);
        open[1 - list].retain(|&other| own.real.low <= others[other].real.high);
        let meets = |&&other: &&usize| own.imaginary.intersects(&others[other].imaginary);
        open[1 - list].iter().filter(meets).for_each(|&other| visit(place, other));
        open[list].push(place);
    }
}
