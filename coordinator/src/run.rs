//! A run from start to answer: learn, apply, lift, and learn again if the plan was unlucky.

use crate::lifting::{Lifting, Verdict};
use crate::local::Deliveries;
use crate::progress::{Monitor, Phase, Progress, Statistics, timed};
use crate::round::EncodedPlan;
use crate::scheduler::{Scheduler, SharedScheduler};
use crate::server::{ListenAddress, Server, Timers};
use crate::store::RunDirectory;
use crate::{Error, lock};
use polyfleet_core::job::{Learned, ModularJob, ModularPlan};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Instant;

/// An unlucky first prime is rare, so after this many plans the cause is something else.
const MAX_PLANS: u32 = 4;

/// How many batches of workers may wait while the lifter is busy.
const REMOTE_BACKLOG: usize = 1024;

#[derive(Clone, Default)]
pub struct Options {
    /// Threads that apply the plan here; 0 leaves it to workers. All else uses the rayon pool.
    pub local_threads: usize,
    pub run_dir: Option<PathBuf>,
    /// Needs `run_dir`, for the access file.
    pub listen: Option<ListenAddress>,
    pub timers: Timers,
    pub monitor: Monitor,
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
    let scheduler = Arc::new(Mutex::new(Scheduler::new(job.seed())));
    let mut run = Run { job, options, scheduler, directory: None, server: None };
    if let Some(path) = &options.run_dir {
        let directory = RunDirectory::open(path, kind, job, request)?;
        if let Some(finished) = directory.answer()? {
            return Ok(finished);
        }
        run.directory = Some(directory);
        if let Some(address) = options.listen.clone() {
            run.server = Some(Server::start(address, path, kind, run.scheduler.clone(), options)?);
        }
    }

    let result = run.find_answer();
    if let (Ok(finished), Some(directory)) = (&result, &run.directory)
        && let Err(error) = directory.store_answer(finished)
    {
        tracing::warn!("the answer is not checkpointed: {error}");
    }
    if let Some(server) = run.server {
        server.end(result.as_ref().err());
    }
    result
}

struct Run<'a, J> {
    job: &'a J,
    options: &'a Options,
    scheduler: SharedScheduler,
    directory: Option<RunDirectory>,
    server: Option<Server>,
}

impl<J: ModularJob> Run<'_, J> {
    fn find_answer(&self) -> Result<Finished<J::Answer>, Error> {
        let mut statistics = Statistics::default();
        let mut stored = self.directory.as_ref().map_or(Ok(None), RunDirectory::plan)?;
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
            let defect = match self.round(Arc::new(plan), encoded, generation, &mut statistics)? {
                Verdict::Answer(answer) => return Ok(Finished { answer, statistics }),
                Verdict::BadPlan(defect) => defect,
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
        if let Some(server) = &self.server {
            server.withdraw_plan();
        }
        self.options.monitor.update(|progress| {
            *progress = Progress { phase: Phase::Learning, ..Progress::default() };
        });
        *statistics = Statistics { seconds: statistics.seconds.clone(), ..Statistics::default() };
        Ok(timed(&mut statistics.seconds.learn, || self.job.learn(generation))?)
    }

    /// A run without a directory has no workers either, and never encodes its plan.
    fn store_plan(&self, generation: u32, plan: &J::Plan) -> Result<Option<EncodedPlan>, Error> {
        let Some(directory) = &self.directory else { return Ok(None) };
        let encoded = EncodedPlan::new(generation, plan.to_bytes());
        directory.store_plan(&encoded)?;
        Ok(Some(encoded))
    }

    /// Applies one plan until it gives the answer or proves bad.
    fn round(
        &self,
        plan: Arc<J::Plan>,
        encoded: Option<EncodedPlan>,
        generation: u32,
        statistics: &mut Statistics,
    ) -> Result<Verdict<J::Answer>, Error> {
        let mut lifting =
            Lifting::new(self.job, &plan, generation, &self.options.monitor, statistics);
        let checkpoint = self.directory.as_ref().zip(encoded.as_ref());
        let mut journal = checkpoint.map(|(directory, encoded)| directory.journal(encoded.id));
        if let Some(journal) = &journal {
            journal.replay(Some(plan.residue_count()), |prime, _, image| {
                if lock(&self.scheduler).exclude(prime)
                    && let Some(image) = image
                {
                    lifting.push_stored(image);
                }
            })?;
        }
        if let Some(verdict) = lifting.judge() {
            return Ok(verdict);
        }

        let deliveries = self.start_applying(&plan, encoded)?;
        loop {
            for delivery in lifting.waiting(|| deliveries.next())? {
                if let Some(journal) = &mut journal {
                    journal.append(&delivery)?;
                }
                delivery.images.into_iter().for_each(|image| lifting.push(image));
            }
            // If this lifting succeeds, a batch that started meanwhile would only have slowed it.
            let _paused = lifting.seems_complete().then(|| deliveries.pause());
            if let Some(verdict) = lifting.judge() {
                return Ok(verdict);
            }
        }
    }

    fn start_applying(
        &self,
        plan: &Arc<J::Plan>,
        encoded: Option<EncodedPlan>,
    ) -> Result<Deliveries<J::Plan>, Error> {
        let threads = self.options.local_threads;
        let backlog = 2 * threads + if self.server.is_some() { REMOTE_BACKLOG } else { 0 };
        let (outbox, inbox) = tokio::sync::mpsc::channel(backlog);
        self.options.monitor.update(|progress| progress.applying_since = Some(Instant::now()));
        if let Some((server, encoded)) = self.server.as_ref().zip(encoded) {
            server.offer_plan(encoded, plan.residue_count(), outbox.clone());
        }
        Deliveries::start(plan.clone(), self.scheduler.clone(), threads, (outbox, inbox))
    }
}
