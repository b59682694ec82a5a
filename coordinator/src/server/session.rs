//! Keeps one worker busy. It waits in one place only, so neither a worker that stops reading nor a
//! busy coordinator can hold up heartbeats.

use super::assembly::Assembly;
use super::connection::{CallStreams, hung_up};
use super::{Service, Stage};
use crate::roster::Presence;
use crate::round::{Delivery, Offer, Outbox};
use crate::scheduler::WorkerId;
use crate::{Error, lock};
use polyfleet_core::job::Batch;
use polyfleet_core::work::{Instalment, Work};
use polyfleet_proto::v1::to_worker::Message;
use polyfleet_proto::v1::{
    Ended, FromWorker, Heartbeat, Hello, Lease, Lift, NewtonProgram, PlanHeader, ToWorker,
    from_worker,
};
use polyfleet_proto::{MISSED_HEARTBEATS, printable, residues};
use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use tokio::sync::mpsc::OwnedPermit;
use tokio::time::MissedTickBehavior;
use tonic::Status;

/// Chunks are small, because each worker that is fetching the plan has a few of them in memory.
const CHUNK_BYTES: usize = 32 << 10;

/// An instalment that waits for room in the channel of its plan.
struct Received {
    lease: u64,
    instalment: Instalment,
    is_last: bool,
    outbox: Outbox,
}

pub struct Session {
    service: Service,
    id: WorkerId,
    presence: Presence,
    name: Arc<str>,
    threads: usize,
    idle_threads: usize,
    can_lift: bool,
    /// The plan that the worker holds or is getting.
    plan_id: Option<u64>,
    /// How much of that plan has been sent, while some is left.
    plan_sent: Option<usize>,
    /// Whether that plan's Newton program has been sent in this call.
    program_sent: bool,
    /// A program or a lease, after the chunks of its attachment.
    outgoing: VecDeque<Message>,
    /// Each open lease, with the channel of the plan that it was given for.
    leases: HashMap<u64, (Assembly, Outbox)>,
    received: VecDeque<Received>,
    heartbeat_due: bool,
    /// Silence is counted in heartbeats, so that a coordinator that was suspended blames nobody.
    silence: u32,
    /// The heartbeats since an instalment of this worker was last found waiting for the coordinator.
    unhindered: u32,
}

impl Session {
    /// The caller has checked the numbers in `hello`.
    pub fn open(
        service: Service,
        hello: &Hello,
        threads: usize,
        batch: Batch,
    ) -> Result<Self, Status> {
        let name: Arc<str> = printable(&hello.name).into();
        let presence = service.monitor.roster.join(&name, threads, batch.prime_bits);
        let presence = presence.ok_or_else(dropped)?;
        let id = lock(&service.scheduler).join(name.clone(), batch, hello.lifts);
        tracing::info!("worker {name} has joined with {threads} threads");
        Ok(Self {
            service,
            id,
            presence,
            name,
            threads,
            idle_threads: threads,
            can_lift: hello.lifts,
            plan_id: hello.plan_id,
            plan_sent: None,
            program_sent: false,
            outgoing: VecDeque::new(),
            leases: HashMap::new(),
            received: VecDeque::new(),
            heartbeat_due: true,
            silence: 0,
            unhindered: 0,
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
                    return self.presence.heard().then(|| ended.clone()).ok_or_else(dropped);
                }
            };
            let offer = offer.filter(|offer| self.wants_more_of(offer));
            let outbox = self.received.front().map(|received| received.outbox.clone());
            let has_news = self.heartbeat_due || !self.outgoing.is_empty() || offer.is_some();
            tokio::select! {
                biased;
                changed = self.service.stage.changed() => {
                    changed.map_err(|_| Status::aborted("the coordinator has stopped"))?;
                }
                Some(room) = async { Some(outbox?.reserve_owned().await.ok()) } => self.deliver(room),
                room = call.outbound.reserve(), if has_news => {
                    let room = room.map_err(|_| hung_up())?;
                    room.send(Ok(ToWorker { message: Some(self.next_message(offer.as_deref())?) }));
                }
                _ = ticks.tick() => self.tick()?,
                received = call.inbound.message(), if self.is_listening() => self.receive(received?)?,
            }
        }
    }

    /// A lift sends digits unasked, so the session stops reading while the coordinator is behind.
    fn is_listening(&self) -> bool {
        self.received.len() <= self.threads
    }

    fn wants_more_of(&self, offer: &Offer) -> bool {
        let has_plan = self.plan_id == Some(offer.plan.id) && self.plan_sent.is_none();
        !(offer.outbox.is_closed() || has_plan && self.idle_threads == 0)
    }

    /// A heartbeat if one is due, else the plan and its program if the worker lacks them, else a
    /// lease.
    fn next_message(&mut self, offer: Option<&Offer>) -> Result<Message, Status> {
        if !std::mem::take(&mut self.heartbeat_due) {
            if let Some(offer) = offer.filter(|_| self.outgoing.is_empty()) {
                self.prepare_messages(offer)?;
            }
            if let Some(message) = self.outgoing.pop_front() {
                return Ok(message);
            }
        }
        let milliseconds = self.service.timers.heartbeat.as_millis() as u32;
        Ok(Message::Heartbeat(Heartbeat { milliseconds }))
    }

    fn prepare_messages(&mut self, offer: &Offer) -> Result<(), Status> {
        let (plan, program) = (&offer.plan, offer.program.as_ref().filter(|_| self.can_lift));
        if self.plan_id != Some(plan.id) {
            (self.plan_id, self.plan_sent, self.program_sent) = (Some(plan.id), Some(0), false);
            self.outgoing.push_back(Message::PlanHeader(PlanHeader {
                kind: self.service.kind.clone(),
                generation: plan.generation,
                id: plan.id,
                length: plan.bytes.len() as u64,
                residue_count: offer.residue_count as u64,
            }));
        } else if let Some(start) = self.plan_sent {
            let end = plan.bytes.len().min(start + CHUNK_BYTES);
            self.plan_sent = (end < plan.bytes.len()).then_some(end);
            self.outgoing.push_back(Message::PlanChunk(plan.bytes[start..end].into()));
        } else if let Some((bytes, _)) = program.filter(|_| !self.program_sent) {
            self.program_sent = true;
            self.send_with(bytes, Message::Program(NewtonProgram {}));
        } else {
            let lease = lock(&self.service.scheduler).lease(self.id);
            let lease = lease.map_err(|error| Status::failed_precondition(error.to_string()))?;
            let counts = [offer.residue_count, program.map_or(0, |&(_, count)| count)];
            self.leases
                .insert(lease.id, (Assembly::new(&lease.work, counts), offer.outbox.clone()));
            self.idle_threads -= 1;
            let (primes, lift, first) = match lease.work {
                Work::Replay(primes) => (primes, None, Vec::new()),
                Work::Lift(work) => {
                    let lift = Lift { known: work.known as u32, until: work.until as u32 };
                    (vec![work.prime], Some(lift), residues::pack(work.prime, &work.first))
                }
            };
            self.send_with(&first, Message::Lease(Lease { id: lease.id, primes, lift }));
        }
        Ok(())
    }

    fn send_with(&mut self, attachment: &[u8], message: Message) {
        let chunks = attachment.chunks(CHUNK_BYTES).map(|chunk| Message::Attachment(chunk.into()));
        self.outgoing.extend(chunks.chain([message]));
    }

    fn tick(&mut self) -> Result<(), Status> {
        self.heartbeat_due = true;
        self.silence += u32::from(self.is_listening());
        if self.silence > MISSED_HEARTBEATS {
            let seconds = (self.service.timers.heartbeat * MISSED_HEARTBEATS).as_secs_f64();
            return Err(Status::unavailable(format!("it was silent for {seconds} s")));
        }
        // A worker is not to blame for results that the coordinator has yet to read.
        self.unhindered =
            if self.received.is_empty() { self.unhindered.saturating_add(1) } else { 0 };
        if self.unhindered > MISSED_HEARTBEATS
            && lock(&self.service.scheduler).revoke_if_slow(self.id)
        {
            return Err(Status::deadline_exceeded("it was far slower than other workers"));
        }
        Ok(())
    }

    fn receive(&mut self, received: FromWorker) -> Result<(), Status> {
        use from_worker::Message::{Digest, End, Heartbeat, Piece};
        self.silence = 0;
        if !self.presence.heard() {
            return Err(dropped());
        }
        let lease = match &received.message {
            Some(Heartbeat(_)) => return Ok(()),
            Some(Piece(piece)) => piece.lease,
            Some(Digest(digest)) => digest.lease,
            Some(End(end)) => end.lease,
            _ => return Err(Status::invalid_argument("an unexpected message")),
        };
        let Some((assembly, outbox)) = self.leases.get_mut(&lease) else {
            return Err(Status::invalid_argument("residues for a lease that it does not hold"));
        };
        let added = match &received.message {
            Some(Piece(piece)) => assembly.add(piece),
            Some(Digest(digest)) => assembly.add_digest(&digest.sha256).map(Some),
            _ => assembly.end().map(Some),
        };
        if let Some(instalment) =
            added.map_err(|error| Status::invalid_argument(error.to_string()))?
        {
            let is_last = assembly.is_complete();
            self.received.push_back(Received {
                lease,
                instalment,
                is_last,
                outbox: outbox.clone(),
            });
            if is_last {
                self.leases.remove(&lease);
            }
        }
        Ok(())
    }

    /// There is no `room` if the lease's plan is done with, and then nobody wants the instalment.
    fn deliver(&mut self, room: Option<OwnedPermit<Result<Delivery, Error>>>) {
        let Some(Received { lease, instalment, is_last, .. }) = self.received.pop_front() else {
            return;
        };
        self.idle_threads += usize::from(is_last);
        if lock(&self.service.scheduler).accept(self.id, lease, &instalment)
            && let Some(room) = room
        {
            room.send(Ok(Delivery { worker: self.name.clone(), instalment }));
        }
    }
}

fn dropped() -> Status {
    Status::permission_denied("it returned wrong residues, and was dropped")
}
