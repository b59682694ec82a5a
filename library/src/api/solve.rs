//! Solving a system.

use super::answer::Answer;
use super::error::Error;
use super::options::Options;
use super::system::System;
use crate::jobs;
use crate::report::SolveReport;
use polyfleet_core::solve::{Method, SolveJob};

/// Finds the dimension, the degree and the solutions of `system`. It blocks until they are known.
///
/// # Errors
///
/// It fails if an option is out of range or does not suit the system, if the system is beyond a limit
/// of the solver, or if the computation fails. A system without solutions is no error.
pub fn solve(system: &System, options: &Options) -> Result<Answer, Error> {
    let system = system.0.clone();
    options.check(&system).map_err(Error::of)?;
    let exclusions = options.exclusions(&system).map_err(Error::of)?;
    let seed = options.seed.unwrap_or_else(|| jobs::system_seed(&system, &exclusions, &[]));
    let job = SolveJob { system, exclusions, seed, first_prime: None, method: Method::default() };
    let threads = jobs::thread_count(options.threads);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(jobs::cannot_start(threads)).map_err(Error::of)?;
    let local = polyfleet_coordinator::Options { local_threads: threads, ..Default::default() };
    let report = pool.install(|| {
        let finished = polyfleet_coordinator::run(jobs::SOLVE, &job, Vec::new(), &local)?;
        SolveReport::new(&job, finished, options.wanted, |_| ())
    });
    report.map(Answer).map_err(Error::of)
}
