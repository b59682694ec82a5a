//! One task of a job array: it needs the run directory, but no coordinator, lock or socket.
//!
//! An index and a number of digits go in, and records in the journal come out. A replayed prime is
//! one digit. Start at [`Task::run`]; `share.rs` says which work belongs to an index.

mod share;

use crate::round::Delivery;
use crate::store::{Journal, PlanStamp, RunDirectory, StoredJob};
use crate::{Error, lock};
use polyfleet_core::footprint::Room;
use polyfleet_core::job::{ModularJob, ModularPlan};
use polyfleet_core::newton::{Lifting, Program};
use polyfleet_core::work::{Execution, Instalment, Work};
use share::Share;
use std::ops::{ControlFlow, RangeInclusive};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

pub const TASK_INDICES: RangeInclusive<u32> = 0..=4_000_000;
pub const TASK_PRIMES: RangeInclusive<usize> = 1..=100_000;

pub struct Task {
    pub directory: PathBuf,
    pub index: u32,
    /// How many primes or digits this index should have in the end, with those of earlier starts.
    pub primes: usize,
    pub lifting: Lifting,
    pub threads: usize,
    pub room: Room,
    /// Setting this stops the task. Its own threads set it too.
    pub stop: Arc<AtomicBool>,
}

impl Task {
    /// Computes what this index lacks, unless the run has its answer. `J` is the type of `stored`.
    pub fn run<J: ModularJob>(&self, stored: &StoredJob) -> Result<(), Error> {
        while self.apply_stored_plan::<J>(stored)?.is_continue() {
            tracing::warn!("the run has a new plan; task {} goes on with that", self.index);
        }
        Ok(())
    }

    /// Asks to continue if the plan was replaced meanwhile, since only the new one's primes count.
    fn apply_stored_plan<J: ModularJob>(
        &self,
        stored: &StoredJob,
    ) -> Result<ControlFlow<()>, Error> {
        let (index, shown) = (self.index, self.directory.display());
        let directory = RunDirectory::visit(&self.directory, stored);
        if directory.is_finished()? {
            return Ok(ControlFlow::Break(()));
        }
        // The stamp is taken first, so that no replacement goes unnoticed.
        let plan_stamp = directory.plan_stamp();
        let Some((plan, encoded)) = directory.plan::<J::Plan>()? else {
            return Err(Error::Usage(format!(
                "{shown} has no plan yet: start the tasks after `polyfleet resume {shown} --batch` \
                 has learned it"
            )));
        };
        let journal = directory.task_journal(encoded.id, index);
        drop(encoded);
        let job = stored.job::<J>()?;
        let share = Share::read(&journal, index, job.seed(), plan.residue_count())?;
        let (program, threads) = share::fit(&job, &plan, self.lifting, self.threads, self.room);
        let list = share.lacking(self.primes, threads, program.as_deref());
        let left: usize = list.iter().map(digits_of).sum();
        tracing::info!("task {index} lacks {left} of its {} primes", self.primes);

        let threads = threads.min(list.len());
        let work = Threads {
            task: self,
            name: format!("task {index} {}", polyfleet_proto::host_name()).into(),
            directory,
            plan,
            plan_stamp,
            program,
            list: Mutex::new(list.into_iter()),
            journal: Mutex::new(journal),
            left: left.into(),
            failure: OnceLock::new(),
        };
        work.run(threads);
        let synced = lock(&work.journal).sync();
        work.failure.get().cloned().map_or(synced, Err)?;
        if work.is_plan_replaced() {
            return Ok(ControlFlow::Continue(()));
        }
        match work.left.into_inner() {
            left if left == 0 || work.directory.is_finished()? => Ok(ControlFlow::Break(())),
            left => Err(Error::Stopped(format!(
                "task {index} was stopped with {} of its {} primes stored; run it again to go on",
                self.primes - left,
                self.primes
            ))),
        }
    }
}

/// The digits that some work is to add.
fn digits_of(work: &Work) -> usize {
    match work {
        Work::Replay(primes) => primes.len(),
        Work::Lift(lift) => lift.until - lift.known,
    }
}

/// What the threads of a task share.
struct Threads<'a, P> {
    task: &'a Task,
    name: Arc<str>,
    directory: RunDirectory,
    plan: P,
    plan_stamp: Option<PlanStamp>,
    program: Option<Arc<Program>>,
    list: Mutex<std::vec::IntoIter<Work>>,
    journal: Mutex<Journal>,
    /// The digits that are not in the journal yet.
    left: AtomicUsize,
    failure: OnceLock<Error>,
}

impl<P: ModularPlan> Threads<'_, P> {
    fn run(&self, threads: usize) {
        let fail = |error| {
            let _ = self.failure.set(error);
            self.task.stop.store(true, Ordering::SeqCst);
        };
        let work = || {
            let crashed = |_| Err(Error::Failed("a thread of the task crashed".into()));
            let result = catch_unwind(AssertUnwindSafe(|| self.compute()));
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

    /// A plan that is missing may be learned again as it was, so the task goes on with it.
    fn is_plan_replaced(&self) -> bool {
        self.directory.plan_stamp().is_some_and(|stamp| Some(stamp) != self.plan_stamp)
    }

    fn compute(&self) -> Result<(), Error> {
        let stop = &self.task.stop;
        while !stop.load(Ordering::SeqCst) {
            let Some(work) = lock(&self.list).next() else { break };
            let mut owed = digits_of(&work);
            let mut execution = Execution::new(work, self.program.clone());
            while !execution.is_done() {
                let mut instalment = self.plan.advance(&mut execution, stop);
                if self.is_plan_replaced() {
                    return Ok(());
                }
                // Work that was given up looks like a prime that does not fit or cannot be lifted.
                let given_up = stop.load(Ordering::SeqCst);
                let settled = match &mut instalment {
                    Instalment::Images(images) => {
                        images.retain(|(_, residues)| residues.is_some() || !given_up);
                        images.len()
                    }
                    Instalment::Digit { .. } => 1,
                    Instalment::End { .. } if !given_up => owed,
                    Instalment::End { .. } | Instalment::Digest { .. } => 0,
                };
                if settled > 0 {
                    lock(&self.journal)
                        .append(&Delivery { worker: self.name.clone(), instalment })?;
                    self.left.fetch_sub(settled, Ordering::Relaxed);
                    owed -= settled;
                }
                if self.directory.is_finished()? {
                    stop.store(true, Ordering::SeqCst);
                }
            }
        }
        Ok(())
    }
}
