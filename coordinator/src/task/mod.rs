//! One task of a job array: it needs the run directory, but no coordinator, lock or socket.

mod share;

use crate::round::Delivery;
use crate::store::{Journal, RunDirectory, StoredJob};
use crate::{Error, lock};
use polyfleet_core::job::{Batch, ModularJob, ModularPlan};
use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

pub const TASK_INDICES: RangeInclusive<u32> = 0..=4_000_000;
pub const TASK_PRIMES: RangeInclusive<usize> = 1..=100_000;

pub struct Task {
    pub directory: PathBuf,
    pub index: u32,
    /// How many primes this index should have in the end, with those of its earlier starts.
    pub primes: usize,
    pub threads: usize,
    /// Set to stop the task, whether from outside or by its own threads.
    pub stop: Arc<AtomicBool>,
}

impl Task {
    /// Computes what this index lacks, unless the run has its answer. `J` is the type of `stored`.
    pub fn run<J: ModularJob>(&self, stored: &StoredJob) -> Result<(), Error> {
        let (index, shown) = (self.index, self.directory.display());
        let directory = RunDirectory::visit(&self.directory, stored);
        if directory.is_finished()? {
            return Ok(());
        }
        let Some((plan, encoded)) = directory.plan::<J::Plan>()? else {
            return Err(Error::Usage(format!(
                "{shown} has no plan yet: start the tasks after `polyfleet resume {shown} --batch` \
                 has learned it"
            )));
        };
        let journal = directory.task_journal(encoded.id, index);
        drop(encoded);
        let primes = self.lacking(&journal, &plan, stored.job::<J>()?.seed())?;
        tracing::info!("task {index} lacks {} of its {} primes", primes.len(), self.primes);

        let work = Work {
            task: self,
            name: format!("task {index} {}", polyfleet_proto::host_name()).into(),
            directory,
            plan,
            batches: Mutex::new(primes.chunks(Batch::preferred().primes)),
            journal: Mutex::new(journal),
            left: primes.len().into(),
            failure: OnceLock::new(),
        };
        work.share_among(self.threads.min(primes.len().div_ceil(Batch::preferred().primes)));
        let synced = lock(&work.journal).sync();
        work.failure.into_inner().map_or(synced, Err)?;
        match work.left.into_inner() {
            left if left == 0 || work.directory.is_finished()? => Ok(()),
            left => Err(Error::Stopped(format!(
                "task {index} was stopped with {} of its {} primes stored; run it again to go on",
                self.primes - left,
                self.primes
            ))),
        }
    }

    fn lacking(
        &self,
        journal: &Journal,
        plan: &impl ModularPlan,
        seed: u64,
    ) -> Result<Vec<u64>, Error> {
        // A coordinator uses only the first record of a prime, so those of discarded plans are spent.
        let (mut spent, mut done) = (HashSet::new(), 0);
        journal.replay(Some(plan.residue_count()), |prime, _, image| {
            done += usize::from(spent.insert(prime) && image.is_some());
        })?;
        let share = share::primes(self.index, Batch::preferred().prime_bits, seed);
        let fresh = share.filter(|prime| !spent.contains(prime));
        Ok(fresh.take(self.primes.saturating_sub(done)).collect())
    }
}

/// What the threads of a task share.
struct Work<'a, P> {
    task: &'a Task,
    name: Arc<str>,
    directory: RunDirectory,
    plan: P,
    batches: Mutex<std::slice::Chunks<'a, u64>>,
    journal: Mutex<Journal>,
    /// The primes that are not in the journal yet.
    left: AtomicUsize,
    failure: OnceLock<Error>,
}

impl<P: ModularPlan> Work<'_, P> {
    fn share_among(&self, threads: usize) {
        let fail = |error| {
            let _ = self.failure.set(error);
            self.task.stop.store(true, Ordering::SeqCst);
        };
        let work = || {
            let crashed = |_| Err(Error::Failed("a thread of the task crashed".into()));
            let result = catch_unwind(AssertUnwindSafe(|| self.compute_batches()));
            result.unwrap_or_else(crashed).unwrap_or_else(fail);
        };
        std::thread::scope(|scope| {
            for _ in 1..threads {
                if let Err(error) = std::thread::Builder::new().spawn_scoped(scope, work) {
                    return fail(Error::Failed(format!("cannot start a thread: {error}")));
                }
            }
            work();
        });
    }

    fn compute_batches(&self) -> Result<(), Error> {
        let stop = &self.task.stop;
        while !stop.load(Ordering::SeqCst) {
            let Some(primes) = lock(&self.batches).next() else { break };
            let residues = self.plan.apply(primes, stop);
            // A batch that was given up looks like one whose primes do not fit.
            let given_up = stop.load(Ordering::SeqCst);
            let mut images: Vec<_> = primes.iter().copied().zip(residues).collect();
            images.retain(|(_, residues)| residues.is_some() || !given_up);
            let count = images.len();
            if count > 0 {
                lock(&self.journal).append(&Delivery { worker: self.name.clone(), images })?;
                self.left.fetch_sub(count, Ordering::Relaxed);
            }
            if self.directory.is_finished()? {
                stop.store(true, Ordering::SeqCst);
            }
        }
        Ok(())
    }
}
