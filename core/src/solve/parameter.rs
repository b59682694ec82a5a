//! The search for a parameter that separates the solutions, modulo one prime.
//!
//! The candidates come in a fixed order, so every lucky prime finds the same one: the variables,
//! last first, and then forms with growing coefficients, since the form sets the answer's height.
//! In a symmetric system the first forms come before the variables.

use super::field_points::field_points;
use super::forms::forms;
use super::modular::{
    ModularParametrization, Structure, characteristic_polynomials, multiplicities, parametrizations,
};
use super::quotient::{ChangeOfOrder, Multiplication, QuotientRing};
use super::scaling::Scaling;
use super::{Method, Parameter, orbits};
use crate::arithmetic::Modulus;
use crate::fglm::Tableau;
use crate::ideal::{Equation, Equations};
use crate::job::JobError;
use crate::trace::Trace;
use crate::univariate::Poly;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::AtomicBool;

/// How many forms are tried before the variables, in a symmetric system.
const EARLY_FORMS: usize = 4;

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

pub struct ParameterSearch<'a> {
    pub equations: &'a Equations,
    pub prime: u64,
    pub seed: u64,
    pub method: Method,
    /// Whether other primes will replay the result. If not, the prime may be tiny, and nothing is
    /// left to the random forms that a replay uses on a non-cyclic ring.
    pub replayed: bool,
}

/// A candidate whose minimal polynomial is known.
struct Candidate {
    tableau: Tableau<u64>,
    change_of_order: ChangeOfOrder,
    minimal: Vec<u64>,
    squarefree: Poly,
}

impl Candidate {
    fn distinct_values(&self) -> usize {
        self.squarefree.coefficients().len() - 1
    }

    fn is_squarefree(&self) -> bool {
        self.distinct_values() == self.minimal.len() - 1
    }
}

impl ParameterSearch<'_> {
    /// `ring` is that of the equations modulo the prime.
    pub fn run(&self, mut ring: QuotientRing) -> Result<Separation, JobError> {
        let (variables, degree) = (self.equations.variables, ring.degree());
        let mut values = Vec::new();
        let mut nilpotents = Vec::new();
        if self.equations.is_symmetric()
            && let Some(found) = self.early_form()?
        {
            return Ok(found);
        }
        for variable in (0..variables).rev() {
            let parameter = self.variable_as_parameter(variable);
            let candidate = match self.generator(&mut ring, self.equations, variable, parameter)? {
                Break(found) => return Ok(found),
                Continue(candidate) => candidate,
            };
            values.push((variable, candidate.distinct_values()));
            if !candidate.is_squarefree() {
                nilpotents.push(self.value_at(&mut ring, variable, &candidate.squarefree)?);
            }
        }
        // Seidenberg: a square-free polynomial in each variable makes an ideal radical.
        let is_radical = nilpotents.is_empty();
        let radical = self.equations.plus(nilpotents);
        let solutions = if is_radical { degree } else { self.ring(&radical)?.degree() };
        for (variable, _) in values.into_iter().filter(|&(_, values)| values == solutions) {
            if let Some(found) = self.accept_general(
                &mut ring,
                variable,
                self.variable_as_parameter(variable),
                &radical,
            )? {
                return Ok(found);
            }
        }
        // Random forms fail often only if there are about as many pairs of solutions as elements.
        let is_small = !self.replayed && self.prime < (solutions * solutions) as u64;
        let field_points = if is_small { field_points(ring, self.seed)? } else { Vec::new() };
        let may_separate = field_points.len() as u64 <= self.prime;
        for form in forms(variables, self.prime).take_while(|_| may_separate) {
            let (mut ring, candidate) = match self.form_candidate(&form)? {
                Break(found) => return Ok(found),
                Continue(tried) => tried,
            };
            let parameter = Parameter::Form(form.clone());
            if candidate.distinct_values() == solutions
                && let Some(found) =
                    self.accept_general(&mut ring, variables, parameter, &radical.with_form(&form))?
            {
                return Ok(found);
            }
        }
        if !is_small {
            return Err(JobError::Failed("no separating linear form was found".into()));
        }
        Ok(Separation::Impossible { solution_count: solutions, field_points })
    }

    /// One of the first forms, if it generates the ring.
    fn early_form(&self) -> Result<Option<Separation>, JobError> {
        for form in forms(self.equations.variables, self.prime).take(EARLY_FORMS) {
            match self.form_candidate(&form)? {
                Break(found) => return Ok(Some(found)),
                Continue((_, candidate)) if !candidate.is_squarefree() => break,
                Continue(_) => {}
            }
        }
        Ok(None)
    }

    fn form_candidate(
        &self,
        form: &[i64],
    ) -> Result<ControlFlow<Separation, (QuotientRing, Candidate)>, JobError> {
        let equations = self.equations.with_form(form);
        let mut ring = self.ring(&equations)?;
        let tried = self.generator(&mut ring, &equations, form.len(), Parameter::Form(form.into()));
        Ok(tried?.map_continue(|candidate| (ring, candidate)))
    }

    /// Ends the search if the variable generates `ring`, which is that of `equations`.
    fn generator(
        &self,
        ring: &mut QuotientRing,
        equations: &Equations,
        variable: usize,
        parameter: Parameter,
    ) -> Result<ControlFlow<Separation, Candidate>, JobError> {
        if self.method == Method::Symmetric
            && let Some(scaling) = equations.scaling(variable)
            && let Some(found) = self.by_orbits(ring, &scaling, variable, &parameter)?
        {
            tracing::info!("the system has a scaling symmetry of order {}", scaling.order);
            return Ok(Break(found));
        }
        let candidate = self.candidate(ring, variable, &parameter, false)?;
        Ok(match candidate.minimal.len() > ring.degree() {
            true => Break(self.accept_cyclic(ring, candidate, parameter)),
            false => Continue(candidate),
        })
    }

    fn by_orbits(
        &self,
        ring: &mut QuotientRing,
        scaling: &Scaling,
        variable: usize,
        parameter: &Parameter,
    ) -> Result<Option<Separation>, JobError> {
        if scaling.order as usize > ring.degree() {
            return Ok(None);
        }
        let coordinates = self.coordinates(parameter);
        let multiplication = ring.tableau(variable, coordinates, false)?;
        let grading = ring.grading(&multiplication, coordinates, scaling);
        let Multiplication { tableau, change_of_order, .. } = multiplication;
        let parametrization =
            orbits::parametrizations(ring.field(), tableau, &grading, &AtomicBool::new(false));
        let is_simple = |w: &Poly| w.squarefree_part(Modulus::new(self.prime)) == *w;
        let parametrization = parametrization
            .into_iter()
            .flatten()
            .find(|parametrization| is_simple(&parametrization.eliminant));
        Ok(parametrization.map(|parametrization| {
            Separation::By(Box::new(ChosenParameter {
                parameter: parameter.clone(),
                structure: Structure::Radical,
                parametrization,
                trace: ring.take_trace(),
                change_of_order: ChangeOfOrder { grading: Some(grading), ..change_of_order },
            }))
        }))
    }

    fn coordinates(&self, parameter: &Parameter) -> usize {
        self.equations.variables - usize::from(*parameter == Parameter::LastVariable)
    }

    fn variable_as_parameter(&self, variable: usize) -> Parameter {
        let variables = self.equations.variables;
        match variable + 1 == variables {
            true => Parameter::LastVariable,
            false => Parameter::Form((0..variables).map(|i| -i64::from(i == variable)).collect()),
        }
    }

    fn ring(&self, equations: &Equations) -> Result<QuotientRing, JobError> {
        QuotientRing::new(equations.groebner(self.prime, self.replayed, self.seed)?)
    }

    fn candidate(
        &self,
        ring: &mut QuotientRing,
        variable: usize,
        parameter: &Parameter,
        squares: bool,
    ) -> Result<Candidate, JobError> {
        let coordinates = self.coordinates(parameter);
        let Multiplication { mut tableau, change_of_order, .. } =
            ring.tableau(variable, coordinates, squares)?;
        let minimal =
            tableau.minimal_polynomial(ring.field(), self.method, &AtomicBool::new(false));
        let plain = Poly::new(ring.field().plain(minimal.iter().copied()).remove(0));
        let squarefree = plain.squarefree_part(Modulus::new(self.prime));
        tracing::debug!(
            ?parameter,
            degree = minimal.len() - 1,
            of = ring.degree(),
            "minimal polynomial"
        );
        Ok(Candidate { tableau, change_of_order, minimal, squarefree })
    }

    /// The normal form of a polynomial in one variable.
    fn value_at(
        &self,
        ring: &mut QuotientRing,
        variable: usize,
        polynomial: &Poly,
    ) -> Result<Equation, JobError> {
        let Multiplication { tableau, basis, .. } = ring.tableau(variable, 0, false)?;
        let coefficients: Vec<_> = polynomial.coefficients().iter().map(|&c| c.into()).collect();
        let value = tableau.evaluate(ring.field(), &ring.field().of_integers(&coefficients));
        Ok(ring.equation(&basis, &ring.field().plain(value)[0]))
    }

    fn accept_cyclic(
        &self,
        ring: &mut QuotientRing,
        candidate: Candidate,
        parameter: Parameter,
    ) -> Separation {
        let structure =
            if candidate.is_squarefree() { Structure::Radical } else { Structure::Cyclic };
        accept(ring, candidate, parameter, structure)
            .expect("a cyclic ring always has a parametrization")
    }

    /// For a parameter that separates the solutions without generating the ring. `radical` has
    /// the same variables as `ring`.
    fn accept_general(
        &self,
        ring: &mut QuotientRing,
        variable: usize,
        parameter: Parameter,
        radical: &Equations,
    ) -> Result<Option<Separation>, JobError> {
        let candidate = self.candidate(ring, variable, &parameter, self.replayed)?;
        if self.replayed {
            return Ok(accept(ring, candidate, parameter, Structure::General));
        }
        let characteristic = characteristic_polynomials(
            ring.field(),
            candidate.tableau,
            &candidate.minimal,
            &AtomicBool::new(false),
        );
        let mut radical = self.ring(radical)?;
        let candidate = self.candidate(&mut radical, variable, &parameter, false)?;
        let mut found = accept(&mut radical, candidate, parameter, Structure::Radical);
        if let Some(Separation::By(chosen)) = &mut found {
            chosen.parametrization.factors =
                multiplicities(&characteristic[0], Modulus::new(self.prime));
        }
        Ok(found)
    }
}

fn accept(
    ring: &mut QuotientRing,
    candidate: Candidate,
    parameter: Parameter,
    structure: Structure,
) -> Option<Separation> {
    let parametrization = parametrizations(
        ring.field(),
        candidate.tableau,
        &candidate.minimal,
        structure,
        &AtomicBool::new(false),
    )
    .remove(0)?;
    let chosen = ChosenParameter {
        parameter,
        structure,
        parametrization,
        trace: ring.take_trace(),
        change_of_order: candidate.change_of_order,
    };
    Some(Separation::By(Box::new(chosen)))
}
