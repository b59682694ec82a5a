//! The apply phase on this machine, and the one place where the coordinator waits for residues.

use crate::round::{Delivery, Inbox, LOCAL, Outbox};
use crate::scheduler::{SharedScheduler, WorkerId};
use crate::{Error, lock};
use polyfleet_core::cancel::{self, Cancellation};
use polyfleet_core::footprint::Crew;
use polyfleet_core::job::{Batch, ModularPlan};
use polyfleet_core::newton::Program;
use polyfleet_core::work::Execution;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex};

/// The lease that a thread is working on, with the name under which it was taken.
type Current = Option<(WorkerId, u64, Execution)>;

/// What the coordinator's own threads share.
struct LocalWorker<P> {
    /// The scheduler knows the threads that may lift as one worker, and the others as another.
    lifting_id: WorkerId,
    replaying_id: WorkerId,
    /// The threads that memory has room for. Those with the lowest numbers lift.
    crew: Mutex<Crew>,
    plan: Arc<P>,
    program: Option<Arc<Program>>,
    scheduler: SharedScheduler,
    /// While this is set, no thread starts on an instalment.
    is_paused: Mutex<bool>,
    resumed: Condvar,
    stop: AtomicBool,
}

impl<P: ModularPlan> LocalWorker<P> {
    fn next_delivery(&self, number: usize, current: &mut Current) -> Result<Delivery, Error> {
        loop {
            let may_lift = number < lock(&self.crew).lifting;
            let (id, lease, mut execution) = match current.take() {
                Some(current) => current,
                None => {
                    let id = if may_lift { self.lifting_id } else { self.replaying_id };
                    let lease = lock(&self.scheduler).lease(id);
                    let lease = lease.map_err(|error| Error::Failed(error.to_string()))?;
                    (id, lease.id, Execution::new(lease.work, self.program.clone()))
                }
            };
            if !may_lift {
                execution.cut_short();
            }
            let instalment = self.plan.advance(&mut execution, &self.stop);
            if lock(&self.scheduler).accept(id, lease, &instalment) {
                *current = (!execution.is_done()).then_some((id, lease, execution));
                return Ok(Delivery { worker: LOCAL.into(), instalment });
            }
        }
    }

    fn compute_until_stopped(&self, number: usize, outbox: &Outbox) {
        let mut current = None;
        loop {
            drop(self.resumed.wait_while(lock(&self.is_paused), |is_paused| *is_paused));
            let is_spare = current.is_none() && number >= lock(&self.crew).threads();
            if is_spare || self.stop.load(Ordering::Relaxed) {
                return;
            }
            // Unreported, a panic would leave the coordinator waiting for ever.
            let next = || self.next_delivery(number, &mut current);
            let delivery = catch_unwind(AssertUnwindSafe(next));
            let crashed = |_| Err(Error::Failed("a thread of the apply phase crashed".into()));
            if outbox.blocking_send(delivery.unwrap_or_else(crashed)).is_err() {
                return;
            }
        }
    }
}

/// The deliveries for one plan. Dropping this stops the local threads, and does not wait for them.
pub struct Deliveries<P> {
    worker: Arc<LocalWorker<P>>,
    /// A single thread is the caller's own. It then computes only what is lacking, and in the memory
    /// that learning has freed.
    inline: Option<Current>,
    inbox: Inbox,
}

impl<P: ModularPlan> Deliveries<P> {
    /// Computes on the threads of `crew`, which may be none.
    pub fn start(
        (plan, program): (Arc<P>, Option<Arc<Program>>),
        scheduler: SharedScheduler,
        crew: Crew,
        (outbox, inbox): (Outbox, Inbox),
    ) -> Result<Self, Error> {
        let join = |can_lift| lock(&scheduler).join(LOCAL.into(), Batch::preferred(), can_lift);
        let (lifting_id, replaying_id) = (join(crew.lifting > 0), join(false));
        let (threads, crew) = (crew.threads(), Mutex::new(crew));
        let (is_paused, resumed, stop) = Default::default();
        let worker = Arc::new(LocalWorker {
            lifting_id,
            replaying_id,
            crew,
            plan,
            program,
            scheduler,
            is_paused,
            resumed,
            stop,
        });
        let deliveries = Self { worker, inline: (threads == 1).then_some(None), inbox };
        for number in 0..if threads == 1 { 0 } else { threads } {
            let (worker, outbox) = (deliveries.worker.clone(), outbox.clone());
            let cancellation = Cancellation::watched();
            std::thread::Builder::new()
                .name("apply".into())
                .spawn(move || {
                    cancellation.inspect(Cancellation::watch);
                    worker.compute_until_stopped(number, &outbox);
                })
                .map_err(|error| Error::Failed(format!("cannot start a thread: {error}")))?;
        }
        Ok(deliveries)
    }

    /// All that is ready, or else the next delivery.
    pub fn next(&mut self) -> Result<Vec<Delivery>, Error> {
        if let Some(current) = self.inline.as_mut().filter(|_| self.inbox.is_empty()) {
            return Ok(vec![self.worker.next_delivery(0, current)?]);
        }
        let (mut ready, limit) = (Vec::new(), self.inbox.max_capacity());
        if self.inbox.blocking_recv_many(&mut ready, limit) == 0 {
            return Err(Error::Failed("nothing is left to compute residues".into()));
        }
        // A local thread that was cancelled reports a crash, which this overrules.
        cancel::poll();
        ready.into_iter().collect()
    }
}

impl<P> Deliveries<P> {
    /// Threads beyond `crew` end their lifts, and leave once they have no lease.
    pub fn limit_to(&self, crew: Crew) {
        *lock(&self.worker.crew) = crew;
    }

    pub fn set_paused(&self, is_paused: bool) {
        if std::mem::replace(&mut *lock(&self.worker.is_paused), is_paused) {
            self.worker.resumed.notify_all();
        }
    }
}

impl<P> Drop for Deliveries<P> {
    fn drop(&mut self) {
        self.worker.stop.store(true, Ordering::Relaxed);
        for id in [self.worker.lifting_id, self.worker.replaying_id] {
            lock(&self.worker.scheduler).revoke(id);
        }
        self.set_paused(false);
    }
}
