//! The number of real solutions at which a polynomial vanishes.

use super::root::real_roots;
use crate::arithmetic::{Modulus, PrimeSequence};
use crate::certify::numerator_at;
use crate::checkpoint::Slot;
use crate::solve::substitution::{ModularPoints, modular_terms};
use crate::solve::{Parametrization, Points};
use crate::system::Polynomial;
use crate::univariate::gcd::gcd;

/// So many primes may fail to suit the parametrization before the test modulo a prime is given up.
const PRIMES_TRIED: usize = 4;

/// At how many distinct real solutions a polynomial of the system's ring over Q vanishes.
///
/// The count is certain. It is quick if the polynomial vanishes at no complex solution. Otherwise a
/// polynomial of degree d is substituted over Z, which gives d² times as many bits as w has.
pub fn real_zero_count(points: &Points, polynomial: &Polynomial) -> usize {
    let parametrization = &points.parametrization;
    if misses_all_points(parametrization, polynomial) {
        return 0;
    }
    let zeros = gcd(&numerator_at(polynomial, parametrization), &parametrization.eliminant);
    real_roots(&zeros, &Slot::default()).len()
}

/// Whether a prime proves that the polynomial vanishes at no solution. A common factor with w would
/// keep its degree modulo the prime, as w does.
fn misses_all_points(parametrization: &Parametrization, polynomial: &Polynomial) -> bool {
    let is_unit = |modulus: Modulus| {
        let terms = modular_terms(polynomial, modulus)?;
        let points = ModularPoints::new(parametrization, modulus)?;
        Some(points.ring.divisor().gcd(&points.evaluate(&terms), modulus).degree() == Some(0))
    };
    PrimeSequence::new(62, 0).take(PRIMES_TRIED).map(Modulus::new).find_map(is_unit) == Some(true)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::certify::tests::solved;
    use crate::system::{example, read_polynomial};

    #[test]
    fn counts_the_real_zeros_on_a_grid() {
        // The real points have x = ±√2 or 1/3, and y = ±√2 or 0.
        let (system, points) = solved("x,y\n0\n(x^2-2)*(3*x-1)^2*(x^2+1), y*(y^2-2)*(y^2+5)");
        for (polynomial, count) in [
            ("x-x", 9),
            ("7", 0),
            ("y", 3),
            ("x-y", 2),
            ("x^2+1", 0),
            ("x^2+y^2-4", 4),
            ("x^2+y^2-4+1/10^90", 0),
            ("x*y*(x-1/3)/7", 5),
            ("x^4-4", 6),
            ("(x^2-2)*(3*x-1)", 9),
        ] {
            let f = read_polynomial(polynomial, &system).unwrap();
            assert_eq!(real_zero_count(&points, &f), count, "{polynomial}");
        }
    }

    #[test]
    fn the_parameter_may_be_a_variable() {
        let (system, points) = solved("x,y\n0\nx-y^2, (y^2-2)*(y^3-5)*y");
        for (polynomial, count) in [("y", 1), ("x-2", 2), ("x*y-5", 1), ("x-y", 1), ("x+y+1", 0)] {
            let f = read_polynomial(polynomial, &system).unwrap();
            assert_eq!(real_zero_count(&points, &f), count, "{polynomial}");
        }
    }

    #[test]
    fn an_equation_vanishes_at_every_real_solution() {
        let (system, points) = solved(&example("katsura-6").unwrap().to_string());
        let real = crate::roots::real_solutions(&system, &points, 16).len();
        assert!(system.polynomials.iter().all(|f| real_zero_count(&points, f) == real));
    }
}
