//! The options of solving, and the saturations and colons that bases share with it.

use super::call::{CallOptions, call_setters};
use crate::jobs;
use crate::report::Wanted;
use polyfleet_coordinator::Error as RunError;
use polyfleet_core::ideal::{Exclusion, Operation, Saturation};
use polyfleet_core::system::Problem;

/// How to [`solve`](crate::api::solve). By default, it finds the real solutions to 128 bits, on
/// every core.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) wanted: Wanted,
    pub(super) exclusions: ExclusionTexts,
    pub(super) call: CallOptions,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes no side of a box wider than 2^-`bits` · |x|. `bits` is from 1 to 2^20.
    pub fn precision(mut self, bits: u32) -> Self {
        self.wanted.precision = bits;
        self
    }

    /// Whether to list the real solutions, or those in the prime field. Without them, the answer
    /// has the counts and the parametrization.
    pub fn roots(mut self, roots: bool) -> Self {
        self.wanted.roots = roots;
        self
    }

    /// Whether to enclose all complex solutions too. That needs the rationals, and
    /// [`roots`](Self::roots).
    pub fn complex(mut self, complex: bool) -> Self {
        self.wanted.complex = complex;
        self
    }

    /// Whether to find the [`minimal_polynomials`](crate::api::Solution::minimal_polynomials) of the
    /// real solutions. That needs the rationals, and [`roots`](Self::roots).
    pub fn algebraic(mut self, algebraic: bool) -> Self {
        self.wanted.algebraic = algebraic;
        self
    }

    /// Whether to prove that every point is a solution, which may take longer than solving.
    pub fn certify(mut self, certify: bool) -> Self {
        self.wanted.certify = certify;
        self
    }

    /// Solves the saturation by `polynomial`, which is written as in the system. That leaves out
    /// the components on which it vanishes. Each call adds one.
    pub fn saturate(mut self, polynomial: &str) -> Self {
        self.exclusions.saturate(polynomial);
        self
    }

    /// Solves the colon ideal by `polynomial`, which is written as in the system. That leaves out
    /// its simple zeros, and lowers the multiplicity of the others. Each call adds one.
    pub fn colon(mut self, polynomial: &str) -> Self {
        self.exclusions.colon(polynomial);
        self
    }

    call_setters!();
}

/// Saturations and colons, whose polynomials stay text until the system's ring is known. Each has
/// the name of the setter that added it, for messages.
#[derive(Clone, Debug, Default)]
pub(super) struct ExclusionTexts(Vec<(&'static str, Operation, String)>);

impl ExclusionTexts {
    pub fn saturate(&mut self, polynomial: &str) {
        self.0.push(("saturate", Operation::Saturation(Saturation::Automatic), polynomial.into()));
    }

    pub fn colon(&mut self, polynomial: &str) {
        self.0.push(("colon", Operation::Colon, polynomial.into()));
    }

    /// The saturations of the problem itself, and then these.
    pub fn read(&self, problem: &Problem) -> Result<Vec<Exclusion>, RunError> {
        let read = |(name, operation, text): &(&str, Operation, String)| {
            jobs::read_exclusion(name, *operation, text, &problem.system)
        };
        problem.exclusions().into_iter().map(Ok).chain(self.0.iter().map(read)).collect()
    }
}
