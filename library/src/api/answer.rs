//! The library's output.

use crate::format::Format;
use crate::report::{Certainty, Claim, Counts, Solution, SolveReport};
use std::fmt::{self, Debug, Display, Formatter};
use std::io::{self, Write};

/// What [`solve`](crate::api::solve) found. It displays as `polyfleet solve` prints it.
#[derive(Clone)]
pub struct Answer(pub(super) SolveReport);

impl Answer {
    /// The dimension of the set of solutions, or `None` if it is empty.
    pub fn dimension(&self) -> Option<usize> {
        Counts::of(&self.0.answer).dimension.try_into().ok()
    }

    /// The degree of the ideal: in dimension 0, the number of solutions with multiplicity. `None`
    /// from 2^64 on, which takes a positive dimension; the JSON has it then.
    pub fn degree(&self) -> Option<u64> {
        Counts::of(&self.0.answer).degree.to_u64()
    }

    /// The number of distinct solutions in an algebraic closure, or `None` if it is infinite.
    pub fn solution_count(&self) -> Option<usize> {
        Counts::of(&self.0.answer).solutions
    }

    /// The real solutions, in disjoint boxes. `None` over a prime field, in positive dimension, and
    /// without [`roots`](crate::api::Options::roots).
    pub fn real_solutions(&self) -> Option<&[Solution]> {
        self.0.real.as_deref()
    }

    /// All solutions, the real ones too. `None` in positive dimension, and without
    /// [`complex`](crate::api::Options::complex).
    pub fn complex_solutions(&self) -> Option<&[Solution]> {
        self.0.complex.as_deref()
    }

    /// The solutions with all coordinates in the prime field, ascending. `None` over the rationals,
    /// in positive dimension, and without [`roots`](crate::api::Options::roots).
    pub fn field_solutions(&self) -> Option<&[Vec<u64>]> {
        self.0.field.as_deref()
    }

    /// Whether it is proved that each point is a solution; see [`certify`](crate::api::Options::certify).
    pub fn solutions_are_proved(&self) -> bool {
        self.proves(Claim::Solutions)
    }

    /// Whether it is proved that no solution is missing. Otherwise that is highly probable.
    pub fn count_is_proved(&self) -> bool {
        self.proves(Claim::Count)
    }

    /// Writes the document of `polyfleet solve --format json`, which also has the parametrization
    /// and the evidence, and which `polyfleet verify` checks.
    ///
    /// # Errors
    ///
    /// Those of `out`, which should be buffered.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        Format::Json.write_solutions(&mut out, &self.0)
    }

    fn proves(&self, claim: Claim) -> bool {
        self.0.evidence().iter().any(|item| (item.claim, item.status) == (claim, Certainty::Proved))
    }
}

impl Display for Answer {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let mut text = Vec::new();
        Format::Text.write_solutions(&mut text, &self.0).map_err(|_| fmt::Error)?;
        f.write_str(&String::from_utf8_lossy(&text))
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
