//! Solving a system.

use super::answer::Answer;
use super::error::Error;
use super::options::Options;
use super::system::System;
use crate::jobs;
use crate::report::SolveReport;
use crate::requests::SolveRequest;
use polyfleet_core::solve::{Method, SolveJob};
use polyfleet_core::system::Problem;

/// Beyond this many bits, refining the roots may be worth threads even for a tiny system.
const MOST_TINY_PRECISION: u32 = 1024;

/// Finds the dimension, the degree and the solutions of `system`. It blocks until they are known.
///
/// # Errors
///
/// It fails if an option is out of range or does not suit the system, if the system is beyond a
/// limit of the solver, or if the computation fails or is cancelled. A system without solutions is
/// no error.
pub fn solve(system: &System, options: &Options) -> Result<Answer, Error> {
    let (problem, Options { wanted, exclusions, call }) = (system.problem.clone(), options.clone());
    let is_tiny = system.is_tiny() && wanted.precision <= MOST_TINY_PRECISION;
    options.call.sized(is_tiny).execute(move |runner| {
        let exclusions = exclusions.read(&problem)?;
        let Problem { system, meaning, .. } = problem;
        let request = SolveRequest { wanted, ..SolveRequest::default() }.with_meaning(meaning);
        let (meaning, run_dir) = (request.check(&system)?, call.run_dir.as_deref());
        run_dir.map_or(Ok(()), |directory| request.require_same_meaning(directory))?;
        let seed = call.seed.unwrap_or_else(|| jobs::system_seed(&system, &exclusions, &[]));
        let job =
            SolveJob { system, exclusions, seed, first_prime: None, method: Method::default() };
        let finished = runner.run(jobs::SOLVE, &job, &request)?;
        let announce = |phase| runner.announce(phase);
        SolveReport::new(&job, meaning, finished, wanted, run_dir, announce).map(Answer::new)
    })
}
