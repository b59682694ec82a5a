//! Computing a Gröbner basis, and its options.

use super::basis::Basis;
use super::call::{CallOptions, call_setters};
use super::error::Error;
use super::options::ExclusionTexts;
use super::system::System;
use crate::jobs;
use crate::report::BasisReport;
use crate::requests::FormatRequest;
use polyfleet_coordinator::{Error as RunError, Finished};
use polyfleet_core::bases::{GroebnerJob, Order};
use polyfleet_core::system::Problem;

/// Computes the reduced Gröbner basis of the ideal of `system`. It blocks until that is known.
///
/// ```
/// use polyfleet::{GroebnerOptions, System};
///
/// let system: System = "x, y \n 0 \n x*y = 1, x^2 = 2*y".parse()?;
/// let basis = polyfleet::groebner(&system, &GroebnerOptions::new().order("lex").reduce("x^3"))?;
/// let texts: Vec<String> = basis.polynomials().iter().map(ToString::to_string).collect();
/// assert_eq!(texts, ["y^3-1/2", "x-2*y^2"]);
/// assert_eq!(basis.normal_forms()[0].to_string(), "2");
/// assert_eq!((basis.dimension(), basis.degree()), (Some(0), Some(3)));
/// # Ok::<(), polyfleet::Error>(())
/// ```
///
/// # Errors
///
/// It fails if an option is out of range or does not suit the system, if the system is beyond a
/// limit of the solver or has inequalities, radicals or angles, or if the computation fails or is
/// cancelled.
pub fn groebner(system: &System, options: &GroebnerOptions) -> Result<Basis, Error> {
    let (problem, owned) = (system.problem.clone(), options.clone());
    options.call.sized(system.is_tiny()).execute(move |runner| {
        let job = owned.job(problem)?;
        let Finished { answer, statistics } =
            runner.run(jobs::GROEBNER, &job, &FormatRequest::default())?;
        Ok(Basis::new(BasisReport { job, answer, statistics }))
    })
}

/// Which basis [`groebner`] computes. By default it is the whole basis for grevlex, on every core.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct GroebnerOptions {
    order: Option<String>,
    eliminate: usize,
    exclusions: ExclusionTexts,
    reduce: Vec<String>,
    leading: bool,
    call: CallOptions,
}

impl GroebnerOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The monomial order on the variables that are not eliminated: `grevlex`, `lex`,
    /// `weighted:W1,W2,...` or `block:N1,N2,...`.
    pub fn order(self, order: &str) -> Self {
        Self { order: Some(order.into()), ..self }
    }

    /// Eliminates the first `count` variables, after any saturations and colons.
    pub fn eliminate(self, count: usize) -> Self {
        Self { eliminate: count, ..self }
    }

    /// Saturates the ideal by `polynomial`, which is written as in the system. Each call adds one.
    pub fn saturate(mut self, polynomial: &str) -> Self {
        self.exclusions.saturate(polynomial);
        self
    }

    /// Takes the colon ideal by `polynomial`, which is written as in the system. Each call adds
    /// one.
    pub fn colon(mut self, polynomial: &str) -> Self {
        self.exclusions.colon(polynomial);
        self
    }

    /// Asks for the normal form of `polynomial`, which must not have an eliminated variable. Each
    /// call adds one to the [`normal_forms`](Basis::normal_forms).
    pub fn reduce(mut self, polynomial: &str) -> Self {
        self.reduce.push(polynomial.into());
        self
    }

    /// Whether to compute only the leading monomials of the basis, which need no lifting.
    pub fn leading(self, leading: bool) -> Self {
        Self { leading, ..self }
    }

    call_setters!();

    fn job(self, problem: Problem) -> Result<GroebnerJob, RunError> {
        jobs::require_ideal(&problem)?;
        let order = self.order.map_or(Ok(Order::Grevlex), |order| order.parse());
        let (exclusions, system) = (self.exclusions.read(&problem)?, problem.system);
        let read = |text: &String| jobs::read_polynomial("reduce", text, &system);
        let reduce: Vec<_> = self.reduce.iter().map(read).collect::<Result<_, _>>()?;
        let job = GroebnerJob {
            seed: self
                .call
                .seed
                .unwrap_or_else(|| jobs::system_seed(&system, &exclusions, &reduce)),
            system,
            exclusions,
            eliminate: self.eliminate,
            order: order.map_err(RunError::Usage)?,
            tails: !self.leading,
            reduce,
            first_prime: None,
        };
        job.check().map_err(RunError::Usage)?;
        Ok(job)
    }
}
