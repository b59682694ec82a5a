//! What to compute, and with what.

use crate::jobs;
use crate::report::Wanted;
use polyfleet_coordinator::Error as RunError;
use polyfleet_core::ideal::{Exclusion, Operation, Saturation};
use polyfleet_core::system::System;
use polyfleet_proto::THREADS;

/// How to [`solve`](crate::api::solve). By default: the real solutions to 128 bits, on every core.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) wanted: Wanted,
    pub(super) threads: Option<usize>,
    pub(super) seed: Option<u64>,
    /// The method that gave each, its operation, and its polynomial.
    exclusions: Vec<(&'static str, Operation, String)>,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// No side of a box is wider than 2^-`bits` · max(1, |x|). From 1 to 2^20.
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

    /// Whether to enclose all complex solutions too. Only over the rationals, and with roots.
    pub fn complex(mut self, complex: bool) -> Self {
        self.wanted.complex = complex;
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
        let operation = Operation::Saturation(Saturation::Automatic);
        self.exclusions.push(("saturate", operation, polynomial.into()));
        self
    }

    /// Solves the colon ideal by `polynomial`, which is written as in the system. That leaves out
    /// its simple zeros, and lowers the multiplicity of the others. Each call adds one.
    pub fn colon(mut self, polynomial: &str) -> Self {
        self.exclusions.push(("colon", Operation::Colon, polynomial.into()));
        self
    }

    /// How many threads one call computes on, from 1 to 4,096. The answer does not depend on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// The seed of every random choice. By default it is a hash of the system, so calls repeat.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    pub(super) fn exclusions(&self, system: &System) -> Result<Vec<Exclusion>, RunError> {
        let all = self.exclusions.iter();
        all.map(|(name, operation, text)| jobs::read_exclusion(name, *operation, text, system))
            .collect()
    }

    pub(super) fn check(&self, system: &System) -> Result<(), RunError> {
        if self.threads.is_some_and(|threads| !THREADS.contains(&threads)) {
            return Err(RunError::Usage(format!("the number of threads must be in {THREADS:?}")));
        }
        self.wanted.check(system)
    }
}
