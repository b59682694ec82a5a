//! A run from start to answer: learn, apply, lift, and learn again if the plan was unlucky.

use crate::checkpoint::{Checkpoint, Open};
use crate::lifting::{Lifting, Verdict};
use crate::local::Deliveries;
use crate::progress::{Monitor, Phase, Progress, Statistics, timed};
use crate::round::{Delivery, EncodedPlan, LOCAL};
use crate::scheduler::{Scheduler, SharedScheduler};
use crate::server::{ListenAddress, Server};
use crate::status::Reporter;
use crate::store::RunDirectory;
use crate::{Error, Timers, lock};
use polyfleet_core::job::{Batch, Learned, ModularJob, ModularPlan};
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
    /// Stop with [`Error::NeedsPrimes`] where primes would be computed. Needs `run_dir`.
    pub batch: bool,
    pub timers: Timers,
    /// A clone of it lets another thread stop the run.
    pub checkpoint: Checkpoint,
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
    if options.batch && options.run_dir.is_none() {
        return Err(Error::Usage("--batch needs --run-dir, where tasks find the run".into()));
    }
    let scheduler = Arc::new(Mutex::new(Scheduler::new(job.seed())));
    if let Some(path) = &options.run_dir {
        let directory = RunDirectory::open(path, kind, job, request)?;
        if let Some(finished) = directory.answer()? {
            return Ok(finished);
        }
        let reporter = Reporter::start(path, options.monitor.clone())?;
        let serve = |address| Server::start(address, path, kind, scheduler.clone(), options);
        let server = options.listen.clone().map(serve).transpose()?;
        options.checkpoint.open(Open { journal: None, server, reporter, directory });
    }

    let result = Run { job, options, scheduler }.find_answer();
    if let Ok(finished) = &result
        && let Err(error) = options.checkpoint.with(|open| open.directory.store_answer(finished))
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
            let defect = match self.round(Arc::new(plan), encoded, generation, &mut statistics)? {
                Verdict::Answer(answer) => {
                    let Statistics { primes, modulus_bits, .. } = statistics;
                    tracing::info!(primes, modulus_bits, "the answer has passed its check");
                    return Ok(Finished { answer, statistics });
                }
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
        self.options.checkpoint.with_server(Server::withdraw_plan)?;
        self.options.monitor.roster.clear_credits();
        self.options.monitor.update(|progress| {
            *progress = Progress { phase: Phase::Learning, ..Progress::default() };
        });
        *statistics = Statistics { seconds: statistics.seconds.clone(), ..Statistics::default() };
        Ok(timed(&mut statistics.seconds.learn, || self.job.learn(generation))?)
    }

    /// A run without a directory has no workers either, and never encodes its plan.
    fn store_plan(&self, generation: u32, plan: &J::Plan) -> Result<Option<EncodedPlan>, Error> {
        self.options.checkpoint.with(|open| {
            let encoded = EncodedPlan::new(generation, plan.to_bytes());
            open.directory.store_plan(&encoded).map(|()| encoded)
        })
    }

    /// Applies one plan until it gives the answer or proves bad.
    fn round(
        &self,
        plan: Arc<J::Plan>,
        encoded: Option<EncodedPlan>,
        generation: u32,
        statistics: &mut Statistics,
    ) -> Result<Verdict<J::Answer>, Error> {
        let Options { monitor, checkpoint, .. } = self.options;
        let mut lifting = Lifting::new(self.job, &plan, generation, monitor, statistics);
        if let Some(encoded) = &encoded {
            self.load_journal(encoded.id, plan.residue_count(), &mut lifting)?;
        }
        if let Some(verdict) = lifting.judge() {
            return Ok(verdict);
        }
        if self.options.batch {
            return Err(needs_primes(&monitor.progress()));
        }

        let (threads, bits) = (self.options.local_threads, Batch::preferred().prime_bits);
        let _seat = (threads > 0).then(|| monitor.roster.join(&LOCAL.into(), threads, bits));
        let deliveries = self.start_applying(&plan, encoded)?;
        loop {
            for delivery in lifting.waiting(|| deliveries.next())? {
                if monitor.roster.is_dropped(&delivery.worker) {
                    continue;
                }
                checkpoint.with(|open| open.append(&delivery))?;
                let Delivery { worker, images } = delivery;
                images.into_iter().for_each(|image| lifting.push(&worker, image));
            }
            // If this lifting succeeds, a batch that started meanwhile would only have slowed it.
            let _paused = lifting.seems_complete().then(|| deliveries.pause());
            if let Some(verdict) = lifting.judge() {
                return Ok(verdict);
            }
        }
    }

    fn load_journal(
        &self,
        plan_id: u64,
        residue_count: usize,
        lifting: &mut Lifting<J>,
    ) -> Result<(), Error> {
        let checkpoint = &self.options.checkpoint;
        let Some(journal) = checkpoint.with(|open| Ok(open.directory.journal(plan_id)))? else {
            return Ok(());
        };
        journal.replay(Some(residue_count), |prime, worker, image| {
            if lock(&self.scheduler).exclude(prime)
                && let Some(image) = image
            {
                lifting.push_stored(worker, image);
            }
        })?;
        checkpoint.with(|open| Ok(open.journal.replace(journal))).map(drop)
    }

    fn start_applying(
        &self,
        plan: &Arc<J::Plan>,
        encoded: Option<EncodedPlan>,
    ) -> Result<Deliveries<J::Plan>, Error> {
        let threads = self.options.local_threads;
        let backlog = 2 * threads + if self.options.listen.is_some() { REMOTE_BACKLOG } else { 0 };
        let (outbox, inbox) = tokio::sync::mpsc::channel(backlog);
        self.options.monitor.update(|progress| progress.applying_since = Some(Instant::now()));
        if let Some(encoded) = encoded {
            let offer = |server: &Server| {
                server.offer_plan(encoded, plan.residue_count(), outbox.clone());
            };
            self.options.checkpoint.with_server(offer)?;
        }
        Deliveries::start(plan.clone(), self.scheduler.clone(), threads, (outbox, inbox))
    }
}

fn needs_primes(progress: &Progress) -> Error {
    let Progress { primes, modulus_bits: bits, .. } = *progress;
    let guess = progress.estimated_bits.filter(|&estimate| estimate > bits && bits > 0);
    let more = guess.map(|estimate| (primes as u64 * (estimate - bits)).div_ceil(bits));
    let more = more.map_or(String::new(), |more| format!(", perhaps {more}"));
    Error::NeedsPrimes(format!(
        "more primes are needed{more}: the run has {primes}; run `polyfleet task` with new \
         indices, and then `polyfleet resume --batch`"
    ))
}
