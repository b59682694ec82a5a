//! What solving gives.

use super::error::Error;
use super::options::Options;
use super::parametrization::Parametrization;
use crate::format::{Format, display};
use crate::report::{Certainty, Claim, Solution, SolveReport, free_unknowns};
use polyfleet_core::solve;
use std::fmt::{self, Debug, Display, Formatter};
use std::io::{self, Write};

/// What [`solve`](crate::api::solve) found. It displays as `polyfleet solve` prints it.
#[derive(Clone)]
pub struct Answer {
    report: SolveReport,
    variables: Vec<String>,
}

impl Answer {
    pub(super) fn new(report: SolveReport) -> Self {
        Self { variables: report.meaning.names(), report }
    }

    /// The unknowns, in the order that the coordinates of every solution follow.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The dimension of the set of solutions, or `None` if it is empty.
    pub fn dimension(&self) -> Option<usize> {
        self.report.counts().dimension.try_into().ok()
    }

    /// The degree of the ideal: in dimension 0, the number of solutions with multiplicity. It is
    /// `None` from 2^64 on, which only a positive dimension allows; the JSON has it even then.
    pub fn degree(&self) -> Option<u64> {
        self.report.counts().degree.to_u64()
    }

    /// The number of distinct solutions in an algebraic closure, or `None` if it is infinite.
    pub fn solution_count(&self) -> Option<usize> {
        self.report.counts().solutions
    }

    /// With infinitely many solutions, unknowns among which the equations force no relation.
    pub fn free_variables(&self) -> Vec<String> {
        free_unknowns(&self.report.meaning, &self.report.answer)
    }

    /// The exact description of the solutions, written out anew at each call. It is `None` unless
    /// the dimension is 0, and also in a prime field so small that no linear form was found to
    /// separate the solutions.
    pub fn parametrization(&self) -> Option<Parametrization> {
        let solve::Answer::Finite(points) = &self.report.answer else { return None };
        Some(Parametrization::new(points, &self.report.system))
    }

    /// The real solutions that meet the conditions, in disjoint boxes. It is `None` over a prime
    /// field, in positive dimension, and without [`roots`](crate::api::Options::roots).
    pub fn real_solutions(&self) -> Option<&[Solution]> {
        self.report.real.as_deref()
    }

    /// How many real solutions are not listed, because they fail an inequality or make a radicand
    /// negative. It is `None` if the system has neither, or if no real solutions were sought.
    pub fn left_out(&self) -> Option<usize> {
        self.report.left_out()
    }

    /// All solutions, the real ones too. It is `None` in positive dimension, and without
    /// [`complex`](crate::api::Options::complex).
    pub fn complex_solutions(&self) -> Option<&[Solution]> {
        self.report.complex.as_deref()
    }

    /// The solutions with all coordinates in the prime field, in ascending order. It is `None` over
    /// the rationals, in positive dimension, and without [`roots`](crate::api::Options::roots).
    pub fn field_solutions(&self) -> Option<&[Vec<u64>]> {
        self.report.field.as_deref()
    }

    /// Whether it is proved that each point is a solution; see
    /// [`certify`](crate::api::Options::certify).
    pub fn solutions_are_proved(&self) -> bool {
        self.proves(Claim::Solutions)
    }

    /// Whether it is proved that no solution is missing. Otherwise that is highly probable.
    pub fn count_is_proved(&self) -> bool {
        self.proves(Claim::Count)
    }

    /// Finds the solutions again from the parametrization, without solving again: to another
    /// precision, say, or with their minimal polynomials. The saturations, colons, seed and run
    /// directory of `options` have no effect.
    ///
    /// ```
    /// use polyfleet::Options;
    ///
    /// let answer = polyfleet::solve(&"x^2 = 2".parse()?, &Options::new().roots(false))?;
    /// let answer = answer.refine(&Options::new().algebraic(true))?;
    /// let solution = &answer.real_solutions().unwrap()[0];
    /// assert_eq!(solution.minimal_polynomials().unwrap(), [["-2", "0", "1"]]);
    /// # Ok::<(), polyfleet::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It fails as [`solve`](crate::api::solve) does.
    pub fn refine(&self, options: &Options) -> Result<Self, Error> {
        let (report, wanted) = (self.report.clone(), options.wanted);
        options.call.execute(move |runner| {
            report.refined(wanted, |phase| runner.announce(phase)).map(Self::new)
        })
    }

    /// Writes the document of `polyfleet solve --format json`, which also has the parametrization
    /// and the evidence, and which `polyfleet verify` checks.
    ///
    /// # Errors
    ///
    /// It fails if `out` does. The writes are small, so `out` should be buffered.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        Format::Json.write_solutions(&mut out, &self.report)
    }

    fn proves(&self, claim: Claim) -> bool {
        let evidence = self.report.evidence();
        let has = |pair| evidence.iter().any(|item| (item.claim, item.status) == pair);
        has((claim, Certainty::Proved)) && !has((Claim::Selection, Certainty::Probabilistic))
    }
}

impl Display for Answer {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        display(f, |out| Format::Text.write_solutions(out, &self.report))
    }
}

impl Debug for Answer {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.debug_struct("Answer")
            .field("dimension", &self.dimension())
            .field("degree", &self.degree())
            .field("solution_count", &self.solution_count())
            .finish_non_exhaustive()
    }
}
