//! The search for a parameter that separates the solutions, modulo one prime.
//!
//! The candidates come in a fixed order, so every lucky prime finds the same one: the variables,
//! last first, and then forms with growing coefficients, since the form sets the answer's height.
//! In a large symmetric system the first forms come before the variables. A variable that generates
//! the quotient ring comes before one that only separates the solutions.
//!
//! An element that generates a ring generates each of its quotients. So the search keeps the small
//! quotients that its failures reveal, and they reject most candidates without a change of order in
//! the full degree. `trial.rs` makes that change of order.

use super::field_points::field_points;
use super::forms::{Candidate, forms};
use super::modular::{ModularParametrization, Structure};
use super::quotient::{ChangeOfOrder, QuotientRing};
use super::trial::MinimalPolynomial;
use super::{Method, Parameter};
use crate::job::JobError;
use crate::trace::Trace;
use std::ops::ControlFlow::{self, Break, Continue};

/// How many forms are tried before the variables, in a symmetric system.
const EARLY_FORMS: usize = 4;

/// Up to this degree it costs next to nothing to try the variables first, whatever the symmetry.
const MOST_DEGREE_WITHOUT_EARLY_FORMS: usize = 64;

/// A separating parameter, its parametrization, and the program that repeats it for other primes.
pub struct ChosenParameter {
    pub parameter: Parameter,
    pub structure: Structure,
    pub parametrization: ModularParametrization,
    pub trace: Trace,
    pub change_of_order: ChangeOfOrder,
}

/// How the search ends.
pub enum Separation {
    By(Box<ChosenParameter>),
    /// No form was found to separate this many distinct solutions.
    Impossible {
        solution_count: usize,
        field_points: Vec<Vec<u64>>,
    },
}

/// The settings of a search.
pub struct ParameterSearch {
    pub variables: usize,
    pub prime: u64,
    pub method: Method,
    /// Whether other primes will replay the result. If not, the prime may be tiny, and nothing is
    /// left to the random forms that a replay uses on a non-cyclic ring.
    pub replayed: bool,
}

/// What the variables have shown of a ring that none of them generates.
#[derive(Default)]
struct Quotients {
    /// Ever smaller quotients by nilpotent elements. Once every variable has been tried, the last
    /// one is the quotient by the radical (Seidenberg). There is none if the ideal is radical.
    reduced: Vec<QuotientRing>,
    /// The solutions that some variable does not tell apart, if they are few. All other solutions
    /// are simple.
    fibres: Option<QuotientRing>,
    /// Each variable that was tried, with its number of distinct values if that is known.
    values: Vec<(usize, Option<usize>)>,
}

impl ParameterSearch {
    pub fn run(&self, mut ring: QuotientRing) -> Result<Separation, JobError> {
        if ring.degree() > MOST_DEGREE_WITHOUT_EARLY_FORMS
            && ring.equations().is_symmetric()
            && let Some(chosen) = self.early_form(&mut ring)?
        {
            return Ok(Separation::By(chosen));
        }
        let mut quotients = Quotients::default();
        for variable in (0..self.variables).rev() {
            if let Break(chosen) = self.try_variable(&mut ring, &mut quotients, variable)? {
                return Ok(Separation::By(chosen));
            }
        }
        let Quotients { reduced, mut fibres, values } = quotients;
        let mut radical = reduced.into_iter().next_back();
        let solutions = radical.as_ref().unwrap_or(&ring).degree();
        for (variable, values) in values {
            if values.is_none_or(|values| values == solutions)
                && let Some(radical) = &mut radical
                && let Some(chosen) =
                    self.separator(&mut ring, radical, &Candidate::Variable(variable))?
            {
                return Ok(Separation::By(chosen));
            }
        }
        // Random forms fail often only if there are about as many pairs of solutions as elements.
        let is_small = !self.replayed && self.prime < (solutions * solutions) as u64;
        let field_points =
            if is_small { field_points(radical.as_ref().unwrap_or(&ring))? } else { Vec::new() };
        let may_separate = field_points.len() as u64 <= self.prime;
        for form in forms(self.variables, self.prime).take_while(|_| may_separate) {
            let form = Candidate::Form(form);
            let chosen = match &mut radical {
                Some(radical) => self.separator(&mut ring, radical, &form)?,
                None if !self.generates_all(&mut fibres, &form)? => None,
                None => self.generator(&mut ring, &form)?.break_value(),
            };
            if let Some(chosen) = chosen {
                return Ok(Separation::By(chosen));
            }
        }
        if !is_small {
            return Err(JobError::Failed("no separating linear form was found".into()));
        }
        Ok(Separation::Impossible { solution_count: solutions, field_points })
    }

    /// Finds one of the first forms that generates the ring. A multiple root ends the attempt.
    fn early_form(
        &self,
        ring: &mut QuotientRing,
    ) -> Result<Option<Box<ChosenParameter>>, JobError> {
        for form in forms(self.variables, self.prime).take(EARLY_FORMS) {
            match self.generator(ring, &Candidate::Form(form))? {
                Break(chosen) => return Ok(Some(chosen)),
                Continue(minimal) if !minimal.is_squarefree() => break,
                Continue(_) => {}
            }
        }
        Ok(None)
    }

    /// Ends the search if the variable generates the ring, and otherwise adds to `quotients`.
    fn try_variable(
        &self,
        ring: &mut QuotientRing,
        quotients: &mut Quotients,
        variable: usize,
    ) -> Result<ControlFlow<Box<ChosenParameter>>, JobError> {
        let (candidate, half) = (Candidate::Variable(variable), ring.degree() / 2);
        if let Some(fibres) = &mut quotients.fibres {
            let minimal = self.minimal_polynomial(fibres, &candidate)?;
            if !minimal.generates() && minimal.is_squarefree() {
                quotients.values.push((variable, None));
                return Ok(Continue(()));
            }
        }
        let minimal = match quotients.reduced.split_last_mut() {
            None => match self.generator(ring, &candidate)? {
                Break(chosen) => return Ok(Break(chosen)),
                Continue(minimal) => minimal,
            },
            Some((smallest, larger)) => {
                let minimal = self.minimal_polynomial(smallest, &candidate)?;
                if minimal.generates()
                    && self.generates_all(larger.iter_mut().rev(), &candidate)?
                    && let Break(chosen) = self.generator(ring, &candidate)?
                {
                    return Ok(Break(chosen));
                }
                minimal
            }
        };
        quotients.values.push((variable, Some(minimal.distinct_values())));
        if !minimal.is_squarefree() {
            let MinimalPolynomial { squarefree, .. } = minimal;
            let smallest = quotients.reduced.last_mut().unwrap_or(ring);
            let smaller = smallest.modulo_value(variable, &squarefree)?;
            quotients.reduced.retain(|quotient| quotient.degree() <= half);
            quotients.reduced.push(smaller);
        } else if quotients.reduced.is_empty()
            && quotients.fibres.is_none()
            // At most twice as many solutions share a value as there are values missing.
            && 2 * (ring.degree() - minimal.distinct_values()) <= half
        {
            let shared = minimal.repeated_values(ring.field());
            quotients.fibres = Some(ring.modulo_value(variable, &shared)?);
        }
        Ok(Continue(()))
    }

    fn generates_all<'a>(
        &self,
        rings: impl IntoIterator<Item = &'a mut QuotientRing>,
        candidate: &Candidate,
    ) -> Result<bool, JobError> {
        for ring in rings {
            if !self.minimal_polynomial(ring, candidate)?.generates() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
