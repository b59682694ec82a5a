//! The coordinator's side of one worker's call.

use super::assembly::Assembly;
use super::{Offer, Service, Stage};
use crate::lock;
use crate::roster::Seat;
use crate::round::{Delivery, Outbox};
use crate::scheduler::WorkerId;
use polyfleet_core::job::Batch;
use polyfleet_proto::v1::{
    FromWorker, Hello, Lease, Piece, PlanHeader, ToWorker, from_worker, to_worker,
};
use polyfleet_proto::{BATCH_PRIMES, CHUNK_BYTES, PRIME_BITS, THREADS, VERSION, printable};
use std::collections::HashMap;
use std::sync::Arc;
use tokio::sync::mpsc;
use tonic::{Status, Streaming};

const MAX_NAME_BYTES: usize = 128;

pub struct Connection {
    service: Service,
    inbound: Streaming<FromWorker>,
    outbound: mpsc::Sender<Result<ToWorker, Status>>,
    id: WorkerId,
    seat: Seat,
    name: Arc<str>,
    threads: usize,
    batch: Batch,
    /// The plan that the worker holds.
    plan_id: Option<u64>,
    /// Each open lease, with the channel of the round that it was given for.
    leases: HashMap<u64, (Assembly, Outbox)>,
}

impl Connection {
    pub async fn accept(
        service: Service,
        mut inbound: Streaming<FromWorker>,
        outbound: mpsc::Sender<Result<ToWorker, Status>>,
    ) -> Result<Self, Status> {
        let first = tokio::time::timeout(service.timers.hello, inbound.message()).await;
        let Ok(Ok(Some(FromWorker { message: Some(from_worker::Message::Hello(hello)) }))) = first
        else {
            return Err(Status::invalid_argument("a worker must first say hello"));
        };
        let (threads, batch) = admit(&hello, &service.run_id)?;
        let name: Arc<str> = printable(&hello.name).into();
        let id = lock(&service.scheduler).join();
        let seat = service.monitor.roster.join(&name, threads, batch.prime_bits);
        let seat = seat.ok_or_else(dropped)?;
        tracing::info!("worker {name} has joined with {threads} threads");
        let leases = HashMap::new();
        Ok(Self {
            service,
            inbound,
            outbound,
            id,
            seat,
            name,
            threads,
            batch,
            plan_id: None,
            leases,
        })
    }

    pub async fn serve(mut self) {
        let result = self.work_until_ended().await;
        lock(&self.service.scheduler).revoke(self.id);
        match result {
            // Closing a socket with unread data resets it, and the worker could miss the end.
            Ok(()) => while let Ok(Some(_)) = self.inbound.message().await {},
            Err(status) => {
                tracing::warn!("worker {} is gone: {}", self.name, printable(status.message()));
                drop(self.outbound.send(Err(status)).await);
            }
        }
    }

    async fn work_until_ended(&mut self) -> Result<(), Status> {
        loop {
            let stage = self.service.stage.borrow_and_update().clone();
            match stage {
                Stage::Waiting => {}
                Stage::Applying(offer) => self.keep_busy(&offer).await?,
                Stage::Ended(ended) => return self.send(to_worker::Message::Ended(ended)).await,
            }
            tokio::select! {
                changed = self.service.stage.changed() => {
                    changed.map_err(|_| Status::aborted("the coordinator has stopped"))?;
                }
                received = self.inbound.message() => match received?.map(|from| from.message) {
                    Some(Some(from_worker::Message::Piece(piece))) => self.receive(piece).await?,
                    Some(_) => return Err(Status::invalid_argument("an unexpected message")),
                    None => return Err(hung_up()),
                },
            }
        }
    }

    /// Gives the worker the plan if it lacks it, and a lease for each idle thread.
    async fn keep_busy(&mut self, offer: &Offer) -> Result<(), Status> {
        if self.plan_id != Some(offer.plan.id) {
            self.send_plan(offer).await?;
        }
        while self.leases.len() < self.threads && !offer.outbox.is_closed() {
            let lease = lock(&self.service.scheduler).lease(self.id, self.batch);
            let lease = lease.map_err(|error| Status::resource_exhausted(error.to_string()))?;
            let assembly = Assembly::new(lease.primes.clone(), offer.residue_count);
            self.leases.insert(lease.id, (assembly, offer.outbox.clone()));
            let lease = Lease { id: lease.id, primes: lease.primes };
            self.send(to_worker::Message::Lease(lease)).await?;
        }
        Ok(())
    }

    async fn send_plan(&mut self, offer: &Offer) -> Result<(), Status> {
        let header = PlanHeader {
            kind: self.service.kind.clone(),
            generation: offer.plan.generation,
            id: offer.plan.id,
            length: offer.plan.bytes.len() as u64,
            residue_count: offer.residue_count as u64,
        };
        self.send(to_worker::Message::PlanHeader(header)).await?;
        for chunk in offer.plan.bytes.chunks(CHUNK_BYTES) {
            self.send(to_worker::Message::PlanChunk(chunk.into())).await?;
        }
        self.plan_id = Some(offer.plan.id);
        Ok(())
    }

    async fn receive(&mut self, piece: Piece) -> Result<(), Status> {
        if !self.seat.heard() {
            return Err(dropped());
        }
        let Some((assembly, outbox)) = self.leases.get_mut(&piece.lease) else {
            return Err(Status::invalid_argument("residues for a lease that it does not hold"));
        };
        let added = assembly.add(&piece);
        let Some(images) = added.map_err(|error| Status::invalid_argument(error.to_string()))?
        else {
            return Ok(());
        };
        if lock(&self.service.scheduler).complete(self.id, piece.lease) {
            // The channel is closed if the lease's round is over, and then nobody wants the images.
            drop(outbox.send(Ok(Delivery { worker: self.name.clone(), images })).await);
        }
        self.leases.remove(&piece.lease);
        Ok(())
    }

    async fn send(&mut self, message: to_worker::Message) -> Result<(), Status> {
        self.outbound.send(Ok(ToWorker { message: Some(message) })).await.map_err(|_| hung_up())
    }
}

fn dropped() -> Status {
    Status::permission_denied("it returned wrong residues, and was dropped")
}

fn hung_up() -> Status {
    Status::cancelled("it hung up")
}

/// The threads and the batch of a worker that may join.
fn admit(hello: &Hello, run_id: &str) -> Result<(usize, Batch), Status> {
    if hello.run_id != run_id {
        return Err(Status::not_found("another run listens there"));
    }
    if hello.version != VERSION {
        let message = format!("the coordinator is polyfleet {VERSION}, and workers must be too");
        return Err(Status::failed_precondition(message));
    }
    let threads = hello.threads as usize;
    let batch = Batch { primes: hello.batch_primes as usize, prime_bits: hello.prime_bits };
    if THREADS.contains(&threads)
        && BATCH_PRIMES.contains(&batch.primes)
        && PRIME_BITS.contains(&batch.prime_bits)
        && hello.name.len() <= MAX_NAME_BYTES
    {
        return Ok((threads, batch));
    }
    Err(Status::invalid_argument(format!(
        "a worker has {THREADS:?} threads, batches of {BATCH_PRIMES:?} primes of {PRIME_BITS:?} \
         bits, and a name of at most {MAX_NAME_BYTES} bytes"
    )))
}
