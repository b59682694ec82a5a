//! Keeps one worker busy. It waits in one place only, so neither a worker that stops reading nor a
//! busy lifter can hold up heartbeats.

use super::assembly::Assembly;
use super::connection::CallStreams;
use super::{Offer, Service, Stage};
use crate::roster::Seat;
use crate::round::{Delivery, Image, Outbox};
use crate::scheduler::WorkerId;
use crate::{Error, lock};
use polyfleet_core::job::Batch;
use polyfleet_proto::v1::to_worker::Message;
use polyfleet_proto::v1::{Ended, FromWorker, Heartbeat, Lease, PlanHeader, ToWorker, from_worker};
use polyfleet_proto::{MISSED_HEARTBEATS, printable};
use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use tokio::sync::mpsc::OwnedPermit;
use tokio::time::MissedTickBehavior;
use tonic::Status;

/// Small, because each worker that is fetching the plan has a few chunks in memory.
const PLAN_CHUNK_BYTES: usize = 32 << 10;

pub struct Session {
    service: Service,
    id: WorkerId,
    seat: Seat,
    name: Arc<str>,
    threads: usize,
    batch: Batch,
    /// The plan that the worker holds or is getting.
    plan_id: Option<u64>,
    /// How much of it has been sent, while some is left.
    plan_sent: Option<usize>,
    /// Each open lease, with the channel of the round that it was given for.
    leases: HashMap<u64, (Assembly, Outbox)>,
    /// Answered leases that wait for the lifter. Each still stands for one of the worker's threads.
    answered: VecDeque<(u64, Vec<Image>, Outbox)>,
    heartbeat_due: bool,
    /// Counted in heartbeats, so that a coordinator that was itself suspended blames nobody.
    silence: u32,
}

impl Session {
    pub fn open(
        service: Service,
        name: Arc<str>,
        threads: usize,
        batch: Batch,
        plan_id: Option<u64>,
    ) -> Result<Self, Status> {
        let seat = service.monitor.roster.join(&name, threads, batch.prime_bits);
        let seat = seat.ok_or_else(dropped)?;
        let id = lock(&service.scheduler).join();
        tracing::info!("worker {name} has joined with {threads} threads");
        Ok(Self {
            service,
            id,
            seat,
            name,
            threads,
            batch,
            plan_id,
            plan_sent: None,
            leases: HashMap::new(),
            answered: VecDeque::new(),
            heartbeat_due: true,
            silence: 0,
        })
    }

    /// Gives the last thing to tell the worker. By then its primes are free for others.
    pub async fn work_until_ended(mut self, call: &mut CallStreams) -> Result<Ended, Status> {
        let result = self.work(call).await;
        lock(&self.service.scheduler).revoke(self.id);
        result.inspect_err(|status| {
            tracing::warn!("worker {} is gone: {}", self.name, printable(status.message()));
        })
    }

    async fn work(&mut self, call: &mut CallStreams) -> Result<Ended, Status> {
        let period = self.service.timers.heartbeat;
        let mut ticks = tokio::time::interval_at(tokio::time::Instant::now() + period, period);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            let offer = match &*self.service.stage.borrow_and_update() {
                Stage::Waiting => None,
                Stage::Applying(offer) => Some(offer.clone()),
                Stage::Ended(ended) => {
                    return self.seat.heard().then(|| ended.clone()).ok_or_else(dropped);
                }
            };
            let offer = offer.filter(|offer| self.wants_more_of(offer));
            let outbox = self.answered.front().map(|(.., outbox)| outbox.clone());
            tokio::select! {
                biased;
                changed = self.service.stage.changed() => {
                    changed.map_err(|_| Status::aborted("the coordinator has stopped"))?;
                }
                Some(room) = async { Some(outbox?.reserve_owned().await.ok()) } => self.deliver(room),
                room = call.outbound.reserve(), if self.heartbeat_due || offer.is_some() => {
                    let room = room.map_err(|_| hung_up())?;
                    room.send(Ok(ToWorker { message: Some(self.next_message(offer.as_deref())?) }));
                }
                _ = ticks.tick() => self.tick()?,
                received = call.inbound.message() => {
                    self.receive(received.ok().flatten().ok_or_else(hung_up)?)?;
                }
            }
        }
    }

    fn wants_more_of(&self, offer: &Offer) -> bool {
        let has_plan = self.plan_id == Some(offer.plan.id) && self.plan_sent.is_none();
        let is_busy = self.leases.len() + self.answered.len() >= self.threads;
        !(offer.outbox.is_closed() || has_plan && is_busy)
    }

    /// A heartbeat if one is due, else the plan if the worker lacks it, else a lease.
    fn next_message(&mut self, offer: Option<&Offer>) -> Result<Message, Status> {
        let heartbeat_due = std::mem::take(&mut self.heartbeat_due);
        let Some(offer) = offer.filter(|_| !heartbeat_due) else {
            let milliseconds = self.service.timers.heartbeat.as_millis() as u32;
            return Ok(Message::Heartbeat(Heartbeat { milliseconds }));
        };
        let plan = &offer.plan;
        if self.plan_id != Some(plan.id) {
            (self.plan_id, self.plan_sent) = (Some(plan.id), Some(0));
            return Ok(Message::PlanHeader(PlanHeader {
                kind: self.service.kind.clone(),
                generation: plan.generation,
                id: plan.id,
                length: plan.bytes.len() as u64,
                residue_count: offer.residue_count as u64,
            }));
        }
        if let Some(start) = self.plan_sent {
            let end = plan.bytes.len().min(start + PLAN_CHUNK_BYTES);
            self.plan_sent = (end < plan.bytes.len()).then_some(end);
            return Ok(Message::PlanChunk(plan.bytes[start..end].into()));
        }
        let lease = lock(&self.service.scheduler).lease(self.id, self.batch);
        let lease = lease.map_err(|error| Status::failed_precondition(error.to_string()))?;
        let assembly = Assembly::new(lease.primes.clone(), offer.residue_count);
        self.leases.insert(lease.id, (assembly, offer.outbox.clone()));
        Ok(Message::Lease(Lease { id: lease.id, primes: lease.primes }))
    }

    fn tick(&mut self) -> Result<(), Status> {
        (self.heartbeat_due, self.silence) = (true, self.silence + 1);
        if self.silence > MISSED_HEARTBEATS {
            let seconds = (self.service.timers.heartbeat * MISSED_HEARTBEATS).as_secs_f64();
            return Err(Status::unavailable(format!("it was silent for {seconds} s")));
        }
        Ok(())
    }

    fn receive(&mut self, received: FromWorker) -> Result<(), Status> {
        self.silence = 0;
        if !self.seat.heard() {
            return Err(dropped());
        }
        let piece = match received.message {
            Some(from_worker::Message::Heartbeat(_)) => return Ok(()),
            Some(from_worker::Message::Piece(piece)) => piece,
            _ => return Err(Status::invalid_argument("an unexpected message")),
        };
        let Some((assembly, outbox)) = self.leases.get_mut(&piece.lease) else {
            return Err(Status::invalid_argument("residues for a lease that it does not hold"));
        };
        let added = assembly.add(&piece);
        if let Some(images) = added.map_err(|error| Status::invalid_argument(error.to_string()))? {
            self.answered.push_back((piece.lease, images, outbox.clone()));
            self.leases.remove(&piece.lease);
        }
        Ok(())
    }

    /// There is no `room` if the lease's round is over, and then nobody wants the images.
    fn deliver(&mut self, room: Option<OwnedPermit<Result<Delivery, Error>>>) {
        if let Some((lease, images, _)) = self.answered.pop_front()
            && lock(&self.service.scheduler).complete(self.id, lease)
            && let Some(room) = room
        {
            room.send(Ok(Delivery { worker: self.name.clone(), images }));
        }
    }
}

fn dropped() -> Status {
    Status::permission_denied("it returned wrong residues, and was dropped")
}

fn hung_up() -> Status {
    Status::cancelled("it hung up")
}
