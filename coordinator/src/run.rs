//! A run from start to answer: learn, apply, lift, and learn again if the plan was unlucky.

use crate::checkpoint::{Checkpoint, Open};
use crate::progress::{Monitor, Phase, Progress, Statistics};
use crate::round::EncodedPlan;
use crate::scheduler::{Scheduler, SharedScheduler};
use crate::server::{ListenAddress, Server};
use crate::status::Reporter;
use crate::store::RunDirectory;
use crate::supply::Supply;
use crate::{Error, Timers};
use polyfleet_core::converge::PlanDefect;
use polyfleet_core::footprint::Room;
use polyfleet_core::job::{JobError, Learned, ModularJob, ModularPlan};
use polyfleet_core::newton::Lifting;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Instant;

/// An unlucky first prime is rare, so after this many plans the cause is something else.
const MAX_PLANS: u32 = 4;

#[derive(Clone, Default)]
pub struct Options {
    /// Threads that apply the plan here; 0 leaves it to workers. All else uses the rayon pool.
    pub local_threads: usize,
    pub run_dir: Option<PathBuf>,
    /// Listening needs `run_dir`, for the access file.
    pub listen: Option<ListenAddress>,
    /// Stop with [`Error::NeedsPrimes`] where primes would be computed. Needs `run_dir`.
    pub batch: bool,
    pub lifting: Lifting,
    pub timers: Timers,
    /// A clone of it lets another thread stop the run.
    pub checkpoint: Checkpoint,
    pub monitor: Monitor,
    /// Called on another thread once a lost lock has stopped the run, which may still be learning.
    pub on_lost_lock: Option<fn(&Error)>,
    /// The memory that the run's threads and its reconstruction may share.
    pub room: Room,
}

pub struct Finished<A> {
    pub answer: A,
    pub statistics: Statistics,
}

/// Runs `job`, or continues it if the run directory holds it.
///
/// Workers choose a plan's decoder by `kind`. `request` is stored, and not read.
pub fn run<J: ModularJob>(
    kind: &str,
    job: &J,
    request: Vec<u8>,
    options: &Options,
) -> Result<Finished<J::Answer>, Error> {
    if options.listen.is_some() && options.run_dir.is_none() {
        return Err(Error::Usage("--listen needs --run-dir, where workers find the run".into()));
    }
    if options.local_threads == 0 && options.listen.is_none() {
        return Err(Error::Usage("--no-local-work needs --listen, or nobody would work".into()));
    }
    if options.batch && options.run_dir.is_none() {
        return Err(Error::Usage("--batch needs --run-dir, where tasks find the run".into()));
    }
    let scheduler = Arc::new(Mutex::new(Scheduler::new(job.seed())));
    if let Some(path) = &options.run_dir {
        let directory = RunDirectory::open(path, kind, job, request)?;
        if let Some(finished) = directory.answer()? {
            return Ok(finished);
        }
        let (checkpoint, notify) = (options.checkpoint.clone(), options.on_lost_lock);
        directory.on_lost_lock(move |reason| {
            checkpoint.stop(&reason);
            notify.inspect(|notify| notify(&reason));
        });
        let reporter = Reporter::start(path, options.monitor.clone())?;
        let serve = |address| Server::start(address, path, kind, scheduler.clone(), options);
        let server = options.listen.clone().map(serve).transpose()?;
        options.checkpoint.open(Open {
            journal: None,
            learning: None,
            server,
            reporter,
            directory,
        });
    }

    let _observing = options.monitor.observe();
    let result = Run { job, options, scheduler }.find_answer();
    if let Ok(finished) = &result
        && let Err(error) = options.checkpoint.with(|open| {
            open.directory.store_answer(finished).map(|()| open.remove_learning_checkpoints())
        })
    {
        tracing::warn!("the answer is not checkpointed: {error}");
    }
    options.checkpoint.close(result)
}

struct Run<'a, J> {
    job: &'a J,
    options: &'a Options,
    scheduler: SharedScheduler,
}

impl<J: ModularJob> Run<'_, J> {
    fn find_answer(&self) -> Result<Finished<J::Answer>, Error> {
        let mut statistics = Statistics::default();
        let mut stored = self.options.checkpoint.with(|open| open.directory.plan())?.flatten();
        let mut generation = stored.as_ref().map_or(0, |(_, encoded)| encoded.generation);
        loop {
            let (plan, encoded) = match stored.take() {
                Some((plan, encoded)) => (plan, Some(encoded)),
                None => match self.learn(generation, &mut statistics)? {
                    Learned::Answer(answer) => return Ok(Finished { answer, statistics }),
                    Learned::Plan(plan) => {
                        let encoded = self.store_plan(generation, &plan)?;
                        (plan, encoded)
                    }
                },
            };
            let defect = match self.apply(Arc::new(plan), encoded, generation, &mut statistics)? {
                Ok(answer) => {
                    let Statistics { primes, modulus_bits, .. } = statistics;
                    tracing::info!(primes, modulus_bits, "the answer has passed its check");
                    return Ok(Finished { answer, statistics });
                }
                Err(defect) => defect,
            };
            if generation >= MAX_PLANS - 1 {
                let message = format!("gave up after learning {MAX_PLANS} times: {defect}");
                return Err(Error::Failed(message));
            }
            tracing::info!("{defect}; learning again");
            generation += 1;
        }
    }

    fn learn(&self, generation: u32, statistics: &mut Statistics) -> Result<Learned<J>, Error> {
        self.options.checkpoint.with_server(Server::withdraw_plan)?;
        self.options.monitor.roster.clear_credits();
        self.options.monitor.update(|progress| {
            *progress = Progress { phase: Phase::Learning, ..Progress::default() };
        });
        *statistics = Statistics { seconds: statistics.seconds.clone(), ..Statistics::default() };
        let start = Instant::now();
        let slot = self.options.checkpoint.with(|open| {
            Ok(open.learning.insert(open.directory.learning_checkpoints(generation)?).slot())
        })?;
        let learned = slot.unwrap_or_default().in_sequence(|| self.job.learn(generation));
        if let Err(JobError::Failed(_)) = learned {
            // If chance has spoiled a step, the next run must not recall it.
            self.options.checkpoint.with(|open| {
                open.remove_learning_checkpoints();
                Ok(())
            })?;
        }
        let learned = learned?;
        statistics.seconds.add(Phase::Learning, start.elapsed());
        Ok(learned)
    }

    /// A run without a directory has no workers either, and never encodes its plan.
    fn store_plan(&self, generation: u32, plan: &J::Plan) -> Result<Option<EncodedPlan>, Error> {
        self.options.checkpoint.with(|open| {
            let encoded = EncodedPlan::new(generation, plan.to_bytes());
            open.directory.store_plan(&encoded)?;
            open.remove_learning_checkpoints();
            Ok(encoded)
        })
    }

    /// Applies one plan until it gives the answer or proves bad.
    fn apply(
        &self,
        plan: Arc<J::Plan>,
        encoded: Option<EncodedPlan>,
        generation: u32,
        statistics: &mut Statistics,
    ) -> Result<Result<J::Answer, PlanDefect>, Error> {
        let Self { job, options, scheduler } = self;
        let (mut supply, mut held) =
            Supply::load((*job, plan.clone()), encoded, options, scheduler, statistics)?;
        options.monitor.expect_bits(job.expected_bits(&plan));
        // Each plan is checked modulo other primes.
        let conclude = |values: &_, check: u32| {
            job.conclude(&plan, values, (generation << 16).wrapping_add(check))
        };
        let outcome = held.converge(&mut supply, conclude)?;
        supply.enter(Phase::Checking, &held);
        Ok(outcome)
    }
}
