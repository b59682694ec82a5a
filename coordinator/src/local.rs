//! The apply phase on this machine, and the one place where the lifter waits for residues.

use crate::round::{Delivery, Inbox, LOCAL, Outbox};
use crate::scheduler::{SharedScheduler, WorkerId};
use crate::{Error, lock};
use polyfleet_core::cancel::{self, Cancellation};
use polyfleet_core::job::{Batch, ModularPlan};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};

struct LocalWorker<P> {
    id: WorkerId,
    plan: Arc<P>,
    scheduler: SharedScheduler,
    /// Held by the lifter while no batch should start.
    gate: Mutex<()>,
    stop: AtomicBool,
}

impl<P: ModularPlan> LocalWorker<P> {
    fn compute_batch(&self) -> Result<Delivery, Error> {
        let lease = lock(&self.scheduler).lease(self.id, Batch::preferred());
        let lease = lease.map_err(|error| Error::Failed(error.to_string()))?;
        let residues = self.plan.apply(&lease.primes, &self.stop);
        lock(&self.scheduler).complete(self.id, lease.id);
        let images = lease.primes.into_iter().zip(residues).collect();
        Ok(Delivery { worker: LOCAL.into(), images })
    }

    fn compute_until_stopped(&self, outbox: &Outbox) {
        loop {
            drop(lock(&self.gate));
            if self.stop.load(Ordering::Relaxed) {
                return;
            }
            // Unreported, a panic would leave the lifter waiting for ever.
            let delivery =
                catch_unwind(AssertUnwindSafe(|| self.compute_batch())).unwrap_or_else(|_| {
                    Err(Error::Failed("a thread of the apply phase crashed".into()))
                });
            if outbox.blocking_send(delivery).is_err() {
                return;
            }
        }
    }
}

/// The deliveries of one round. Dropping this stops the local batches, and does not wait for them.
pub struct Deliveries<P> {
    worker: Arc<LocalWorker<P>>,
    /// A single thread is the caller's own. It then computes only what the lifter lacks, and in the
    /// memory that learning has freed.
    inline: bool,
    inbox: Mutex<Inbox>,
}

impl<P: ModularPlan> Deliveries<P> {
    /// Computes on `threads` threads, which may be none.
    pub fn start(
        plan: Arc<P>,
        scheduler: SharedScheduler,
        threads: usize,
        (outbox, inbox): (Outbox, Inbox),
    ) -> Result<Self, Error> {
        let id = lock(&scheduler).join();
        let (gate, stop) = Default::default();
        let worker = Arc::new(LocalWorker { id, plan, scheduler, gate, stop });
        let deliveries = Self { worker, inline: threads == 1, inbox: Mutex::new(inbox) };
        for _ in 0..if deliveries.inline { 0 } else { threads } {
            let (worker, outbox) = (deliveries.worker.clone(), outbox.clone());
            let cancellation = Cancellation::watched();
            std::thread::Builder::new()
                .name("apply".into())
                .spawn(move || {
                    cancellation.inspect(Cancellation::watch);
                    worker.compute_until_stopped(&outbox);
                })
                .map_err(|error| Error::Failed(format!("cannot start a thread: {error}")))?;
        }
        Ok(deliveries)
    }

    /// All that is ready, or else the next delivery.
    pub fn next(&self) -> Result<Vec<Delivery>, Error> {
        let mut inbox = lock(&self.inbox);
        if self.inline && inbox.is_empty() {
            return Ok(vec![self.worker.compute_batch()?]);
        }
        let (mut ready, limit) = (Vec::new(), inbox.max_capacity());
        if inbox.blocking_recv_many(&mut ready, limit) == 0 {
            return Err(Error::Failed("nothing is left to compute residues".into()));
        }
        // A local thread that was cancelled reports a crash, which this overrules.
        cancel::poll();
        ready.into_iter().collect()
    }

    /// No local batch starts while the guard lives.
    pub fn pause(&self) -> MutexGuard<'_, ()> {
        lock(&self.worker.gate)
    }
}

impl<P> Drop for Deliveries<P> {
    fn drop(&mut self) {
        self.worker.stop.store(true, Ordering::Relaxed);
        lock(&self.worker.scheduler).revoke(self.worker.id);
    }
}
