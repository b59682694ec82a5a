//! The trial of one candidate for the parameter, by a change of order.

use super::forms::Candidate;
use super::modular::{
    ModularParametrization, Structure, characteristic_polynomials, multiplicities,
    parametrizations, plain,
};
use super::parameter::{ChosenParameter, ParameterSearch};
use super::quotient::{ChangeOfOrder, Multiplication, QuotientRing};
use super::{Method, orbits};
use crate::fglm::Tableau;
use crate::job::JobError;
use crate::kernel::Field;
use crate::univariate::Poly;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::AtomicBool;

/// Learning is cancelled by unwinding, so nothing sets this flag.
static NEVER: AtomicBool = AtomicBool::new(false);

/// The minimal polynomial of a candidate, with the tableau that it was read from.
pub struct MinimalPolynomial {
    tableau: Tableau<u64>,
    change_of_order: ChangeOfOrder,
    /// The coefficients, in the kernel's internal form.
    coefficients: Vec<u64>,
    pub squarefree: Poly,
}

impl MinimalPolynomial {
    pub fn generates(&self) -> bool {
        self.coefficients.len() > self.tableau.dimension()
    }

    pub fn distinct_values(&self) -> usize {
        self.squarefree.coefficients().len() - 1
    }

    pub fn is_squarefree(&self) -> bool {
        self.distinct_values() == self.coefficients.len() - 1
    }

    /// The square-free polynomial whose roots are the multiple roots of the characteristic
    /// polynomial. The minimal polynomial must be square-free.
    pub fn repeated_values(self, field: &Field) -> Poly {
        let rest = characteristic_polynomials(field, self.tableau, &[field.one()], &NEVER);
        rest[0].squarefree_part(field.modulus(0))
    }

    fn into_parametrization(
        self,
        field: &Field,
        structure: Structure,
    ) -> Option<(ModularParametrization, ChangeOfOrder)> {
        let mut all =
            parametrizations(field, self.tableau, &self.coefficients, structure, None, &NEVER);
        Some((all.remove(0)?, self.change_of_order))
    }
}

impl ParameterSearch {
    /// The minimal polynomial alone, from a tableau without the variables.
    pub(super) fn minimal_polynomial(
        &self,
        ring: &mut QuotientRing,
        candidate: &Candidate,
    ) -> Result<MinimalPolynomial, JobError> {
        let multiplication = ring.multiplication(candidate, 0, false)?;
        Ok(self.change_order(ring.field(), candidate, multiplication))
    }

    /// Chooses the candidate if it generates the ring.
    pub(super) fn generator(
        &self,
        ring: &mut QuotientRing,
        candidate: &Candidate,
    ) -> Result<ControlFlow<Box<ChosenParameter>, MinimalPolynomial>, JobError> {
        if let Some(chosen) = self.by_orbits(ring, candidate)? {
            return Ok(Break(chosen));
        }
        let minimal = self.with_variables(ring, candidate, false)?;
        Ok(match minimal.generates() {
            true => Break(self.choose_generator(ring, candidate, minimal)),
            false => Continue(minimal),
        })
    }

    /// Chooses the candidate if it separates the solutions of a ring with nilpotent elements.
    /// `radical` is the quotient by those.
    pub(super) fn separator(
        &self,
        ring: &mut QuotientRing,
        radical: &mut QuotientRing,
        candidate: &Candidate,
    ) -> Result<Option<Box<ChosenParameter>>, JobError> {
        let on_radical = self.with_variables(radical, candidate, false)?;
        if !on_radical.generates() {
            return Ok(None);
        }
        let mut minimal = self.with_variables(ring, candidate, self.replayed)?;
        if minimal.generates() {
            // A generator needs no squares, which are the last rows.
            let squares = usize::from(self.replayed) * candidate.coordinates(self.variables);
            let rows = &mut minimal.change_of_order.normal_forms.rows;
            rows.truncate(rows.len() - squares);
            return Ok(Some(self.choose_generator(ring, candidate, minimal)));
        }
        let field = ring.field();
        let found = if self.replayed {
            minimal.into_parametrization(field, Structure::General)
        } else {
            let characteristic =
                characteristic_polynomials(field, minimal.tableau, &minimal.coefficients, &NEVER);
            let factors = multiplicities(&characteristic[0], field.modulus(0));
            let simple = on_radical.into_parametrization(field, Structure::Radical);
            simple.map(|(simple, _)| {
                (ModularParametrization { factors, ..simple }, minimal.change_of_order)
            })
        };
        Ok(found.map(|found| self.choose(ring, candidate, Structure::General, found)))
    }

    /// Chooses the candidate if a scaling keeps the system, and its orbits show that all solutions
    /// are simple and separated.
    fn by_orbits(
        &self,
        ring: &mut QuotientRing,
        candidate: &Candidate,
    ) -> Result<Option<Box<ChosenParameter>>, JobError> {
        let scaling = match candidate {
            _ if self.method != Method::Symmetric => None,
            Candidate::Variable(variable) => ring.equations().scaling(*variable),
            Candidate::Form(form) => ring.equations().with_form(form).scaling(form.len()),
        };
        let Some(scaling) = scaling.filter(|scaling| scaling.order as usize <= ring.degree())
        else {
            return Ok(None);
        };
        let coordinates = candidate.coordinates(self.variables);
        let multiplication = ring.multiplication(candidate, coordinates, false)?;
        let grading = ring.grading(candidate, &multiplication, coordinates, &scaling);
        let Multiplication { tableau, change_of_order, .. } = multiplication;
        let found = orbits::parametrizations(ring.field(), tableau, &grading, &NEVER).remove(0);
        let is_simple = |w: &Poly| w.squarefree_part(ring.field().modulus(0)) == *w;
        Ok(found.filter(|found| is_simple(&found.eliminant)).map(|found| {
            tracing::info!("the system has a scaling symmetry of order {}", scaling.order);
            let change_of_order = ChangeOfOrder { grading: Some(grading), ..change_of_order };
            self.choose(ring, candidate, Structure::Radical, (found, change_of_order))
        }))
    }

    /// The minimal polynomial, from a tableau with the variables and, if asked for, their squares.
    fn with_variables(
        &self,
        ring: &mut QuotientRing,
        candidate: &Candidate,
        squares: bool,
    ) -> Result<MinimalPolynomial, JobError> {
        let coordinates = candidate.coordinates(self.variables);
        let multiplication = ring.multiplication(candidate, coordinates, squares)?;
        Ok(self.change_order(ring.field(), candidate, multiplication))
    }

    fn change_order(
        &self,
        field: &Field,
        candidate: &Candidate,
        Multiplication { mut tableau, change_of_order, .. }: Multiplication,
    ) -> MinimalPolynomial {
        let coefficients = tableau.minimal_polynomial(field, self.method, &NEVER);
        let squarefree =
            plain(field, coefficients.iter().copied())[0].squarefree_part(field.modulus(0));
        let (degree, of) = (coefficients.len() - 1, tableau.dimension());
        let chains = change_of_order.chain_lengths.len();
        tracing::debug!(degree, of, chains, ?candidate, "minimal polynomial");
        MinimalPolynomial { tableau, change_of_order, coefficients, squarefree }
    }

    fn choose_generator(
        &self,
        ring: &mut QuotientRing,
        candidate: &Candidate,
        minimal: MinimalPolynomial,
    ) -> Box<ChosenParameter> {
        let structure =
            if minimal.is_squarefree() { Structure::Radical } else { Structure::Cyclic };
        let mut found = minimal
            .into_parametrization(ring.field(), structure)
            .expect("a cyclic ring always has a parametrization");
        found.0.numerators.truncate(candidate.coordinates(self.variables));
        self.choose(ring, candidate, structure, found)
    }

    fn choose(
        &self,
        ring: &mut QuotientRing,
        candidate: &Candidate,
        structure: Structure,
        (parametrization, mut change_of_order): (ModularParametrization, ChangeOfOrder),
    ) -> Box<ChosenParameter> {
        let trace = ring.take_trace(candidate, &mut change_of_order.normal_forms);
        let parameter = candidate.parameter(self.variables);
        Box::new(ChosenParameter { parameter, structure, parametrization, trace, change_of_order })
    }
}
