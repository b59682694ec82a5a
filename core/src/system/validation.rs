//! Checks a system that did not come from the reader.

use super::ring::grevlex;
use super::{MAX_DEGREE, Polynomial, System, Term, read};

impl System {
    /// Whether the system keeps the invariants that its fields state.
    pub fn is_well_formed(&self) -> bool {
        let header =
            read(format!("{}\n{}\n0", self.variables.join(","), self.characteristic).as_bytes());
        header.is_ok_and(|header| header.variables == self.variables)
            && self.polynomials.iter().all(|polynomial| self.holds(polynomial))
    }

    /// Whether `polynomial` keeps its invariants, in these variables and this field.
    pub fn holds(&self, Polynomial { terms }: &Polynomial) -> bool {
        let p = self.characteristic;
        let term_fits = |Term { coefficient, exponents }: &Term| {
            exponents.len() == self.variables.len()
                && exponents.iter().map(|&e| u32::from(e)).sum::<u32>() <= MAX_DEGREE
                && !coefficient.is_zero()
                && (p == 0 || coefficient.is_integer() && *coefficient > 0 && *coefficient < p)
        };
        terms.iter().all(term_fits)
            && terms.is_sorted_by(|a, b| grevlex(&a.exponents, &b.exponents).is_gt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_invariant_is_checked() {
        let system = read(b"x,y\n7\nx^2+3*y-1, 0").unwrap();
        assert!(system.is_well_formed());
        let faults: [fn(&mut System); 8] = [
            |system| system.variables[1] = "x".into(),
            |system| system.variables[1] = "y\x1b".into(),
            |system| system.characteristic = 8,
            |system| system.polynomials[0].terms.swap(0, 1),
            |system| system.polynomials[0].terms[0].exponents.push(0),
            |system| system.polynomials[0].terms[0].exponents[1] = u16::MAX,
            |system| system.polynomials[0].terms[0].coefficient -= 1,
            |system| system.polynomials[0].terms[0].coefficient *= 7,
        ];
        for fault in faults {
            let mut faulty = system.clone();
            fault(&mut faulty);
            assert!(!faulty.is_well_formed(), "{faulty:?}");
        }
    }
}
