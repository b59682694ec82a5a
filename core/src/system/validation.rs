//! Checks a system that did not come from the reader.

use super::{MAX_DEGREE, Polynomial, System, read};

impl System {
    /// Whether the system keeps the invariants that its fields state.
    pub fn is_well_formed(&self) -> bool {
        let header =
            read(format!("{}\n{}\n0", self.variables.join(","), self.characteristic).as_bytes());
        header.is_ok_and(|header| header.variables == self.variables)
            && self.polynomials.iter().all(|polynomial| self.holds(polynomial))
    }

    /// Whether `polynomial` keeps its invariants, in these variables and this field.
    pub fn holds(&self, f: &Polynomial) -> bool {
        let p = self.characteristic;
        f.has_variables(self.variables.len())
            && f.degree() <= MAX_DEGREE
            && f.coefficients()
                .all(|c| !c.is_zero() && (p == 0 || c.is_integer() && c > 0 && c < p))
            && f.packed_terms().is_sorted_by(|a, b| a.key() < b.key())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::Term;

    #[test]
    fn each_invariant_is_checked() {
        let system = read(b"x,y\n7\nx^2+3*y-1, 0").unwrap();
        assert!(system.is_well_formed());
        let faults: [fn(&mut System); 3] = [
            |system| system.variables[1] = "x".into(),
            |system| system.variables[1] = "y\x1b".into(),
            |system| system.characteristic = 8,
        ];
        for fault in faults {
            let mut faulty = system.clone();
            fault(&mut faulty);
            assert!(!faulty.is_well_formed(), "{faulty:?}");
        }
        let faults: [fn(&mut [Term]); 5] = [
            |terms| terms.swap(0, 1),
            |terms| terms.iter_mut().for_each(|term| term.exponents.push(0)),
            |terms| terms[0].exponents[1] = u16::MAX,
            |terms| terms[0].coefficient -= 1,
            |terms| terms[0].coefficient *= 7,
        ];
        for fault in faults {
            let mut terms: Vec<Term> = system.polynomials[0].terms().collect();
            fault(&mut terms);
            assert!(!system.holds(&terms.iter().cloned().collect()), "{terms:?}");
        }
    }
}
