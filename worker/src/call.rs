//! The worker's side of one call to the coordinator.

use crate::capacity::Capacity;
use crate::messages::{invalid, messages, work_of};
use crate::plan::{Arriving, HeldPlan, Stop};
use crate::{Error, Options};
use polyfleet_core::newton::Program;
use polyfleet_core::work::Execution;
use polyfleet_proto::access::Access;
use polyfleet_proto::tls::{DialError, Line};
use polyfleet_proto::v1::fleet_client::FleetClient;
use polyfleet_proto::v1::to_worker::Message;
use polyfleet_proto::v1::{Ended, FromWorker, Heartbeat, Hello, Lease, ToWorker, from_worker};
use polyfleet_proto::{HEARTBEAT, MISSED_HEARTBEATS, VERSION, printable};
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::{Semaphore, mpsc};
use tokio::task::JoinSet;
use tokio_stream::{StreamExt, wrappers::ReceiverStream};
use tonic::{Code, Status, Streaming};

/// Pieces that may wait for the network.
const SEND_QUEUE: usize = 4;

/// Why a call did not last until the answer.
pub enum Break {
    /// Another call may succeed.
    Lost(String),
    /// Another run has the address.
    OtherRun,
    /// The worker has asked for more work than its memory holds, and should ask for this.
    TooMuch(Capacity),
    Fatal(Error),
}

impl From<Error> for Break {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

impl From<Status> for Break {
    fn from(status: Status) -> Self {
        match status.code() {
            // Tonic reports a failed transport with the same codes, but with a source.
            _ if std::error::Error::source(&status).is_some() => {
                Self::Lost("the connection broke".into())
            }
            Code::DeadlineExceeded => {
                Self::Lost("it gave this slow worker's leases to others".into())
            }
            Code::FailedPrecondition | Code::InvalidArgument | Code::PermissionDenied => {
                refused(printable(status.message()))
            }
            Code::Unavailable => Self::Lost("it no longer heard this worker".into()),
            _ => Self::Lost("the connection broke".into()),
        }
    }
}

impl From<DialError> for Break {
    fn from(error: DialError) -> Self {
        match error {
            DialError::Unreachable(cause) => Self::Lost(cause.to_string()),
            DialError::OtherRun => Self::OtherRun,
            DialError::WrongSecret => refused(error),
            DialError::DamagedCertificate => Error::Usage(error.to_string()).into(),
        }
    }
}

pub struct Call {
    /// Closes before `stop` is set: a batch that gave up must not report its primes as unfit.
    _line: Line,
    stop: Stop,
    inbound: Streaming<ToWorker>,
    outbound: mpsc::Sender<FromWorker>,
    /// The bytes that the next program or lease will take.
    attachment: Vec<u8>,
    program: Option<Arc<Program>>,
    /// The work on leases, and the heartbeats.
    tasks: JoinSet<()>,
    capacity: Capacity,
    idle_threads: Arc<Semaphore>,
    /// How long the coordinator may be silent.
    patience: Duration,
}

impl Call {
    /// The caller bounds the time.
    pub async fn dial(
        access: &Access,
        plan_id: Option<u64>,
        capacity: Capacity,
        options: &Options,
    ) -> Result<Self, Break> {
        let hello = from_worker::Message::Hello(Hello {
            version: VERSION.into(),
            name: options.name.clone(),
            threads: capacity.threads as u32,
            batch_primes: options.batch.primes as u32,
            prime_bits: options.batch.prime_bits,
            plan_id,
            lifts: capacity.lifts,
        });
        let (outbound, rest) = mpsc::channel(SEND_QUEUE);
        let stream = tokio_stream::once(FromWorker { message: Some(hello) })
            .chain(ReceiverStream::new(rest));
        let line = Line::dial(access).await?;
        let inbound = FleetClient::new(line.channel.clone()).work(stream).await?.into_inner();
        Ok(Self {
            _line: line,
            stop: Stop::default(),
            inbound,
            outbound,
            attachment: Vec::new(),
            program: None,
            tasks: JoinSet::new(),
            capacity,
            idle_threads: Arc::new(Semaphore::new(capacity.threads)),
            patience: options.dial_timeout,
        })
    }

    /// Works until the run has its answer. `plan` outlives the call.
    pub async fn work(
        mut self,
        plan: &mut Option<HeldPlan>,
        options: &Options,
    ) -> Result<(), Break> {
        let (mut arriving, mut beating) = (None, false);
        loop {
            match self.receive().await? {
                Message::Heartbeat(heartbeat) => {
                    if !std::mem::replace(&mut beating, true) {
                        tracing::info!("joined the run");
                        self.start_heartbeats(heartbeat);
                    }
                }
                Message::PlanHeader(header) => {
                    (*plan, self.program, self.stop) = (None, None, Stop::default());
                    drop(arriving.take());
                    arriving = Some(Arriving::new(header, options)?);
                }
                Message::PlanChunk(chunk) => {
                    let parts =
                        arriving.as_mut().ok_or_else(|| invalid("a stray part of a plan"))?;
                    parts.extend(&chunk)?;
                    if let Some(whole) = arriving.take_if(|parts| parts.is_whole()) {
                        *plan = Some(whole.decode().await?);
                    }
                }
                Message::Attachment(chunk) => {
                    let room = self.attachment.try_reserve(chunk.len());
                    room.map_err(|_| invalid("more than fits in memory"))?;
                    self.attachment.extend(chunk);
                }
                Message::Program(_) => {
                    let bytes = std::mem::take(&mut self.attachment);
                    let decoded = tokio::task::spawn_blocking(move || Program::from_bytes(&bytes));
                    let decoded =
                        decoded.await.map_err(|_| invalid("a program that crashed its decoder"))?;
                    self.program =
                        Some(decoded.map_err(|error| invalid(format!("an {error}")))?.into());
                }
                Message::Lease(lease) => {
                    let plan = plan.as_mut().ok_or_else(|| invalid("a lease before any plan"))?;
                    // By the first lease the program has come too, and no work takes memory yet.
                    if !std::mem::replace(&mut plan.is_fitted, true) {
                        let footprint = plan.footprint().with(self.program.as_deref());
                        let fitted = self.capacity.fitted(footprint, options);
                        if fitted != self.capacity {
                            return Err(Break::TooMuch(fitted));
                        }
                    }
                    self.start_work(plan, &lease, options)?;
                }
                Message::Ended(Ended { failure: None, .. }) => return Ok(()),
                Message::Ended(Ended { resumable: true, .. }) => {
                    return Err(Break::Lost("it was stopped".into()));
                }
                Message::Ended(Ended { failure: Some(reason), .. }) => {
                    let message = format!("the run has failed: {}", printable(&reason));
                    return Err(Error::Failed(message).into());
                }
            }
        }
    }

    async fn receive(&mut self) -> Result<Message, Break> {
        tokio::select! {
            biased;
            received = self.inbound.message() => {
                let received = received?.ok_or_else(|| Break::Lost("it hung up".into()))?;
                Ok(received.message.ok_or_else(|| invalid("an unknown message"))?)
            }
            () = crash(&mut self.tasks) => {
                Err(Error::Failed("a thread of the apply phase crashed".into()).into())
            }
            () = tokio::time::sleep(self.patience) => {
                Err(Break::Lost(format!("it was silent for {} s", self.patience.as_secs_f64())))
            }
        }
    }

    /// Heartbeats have a task of their own, so they go on through long batches and a long decoding.
    fn start_heartbeats(&mut self, heartbeat: Heartbeat) {
        let period = Duration::from_millis(heartbeat.milliseconds.into());
        let period = period.clamp(*HEARTBEAT.start(), *HEARTBEAT.end());
        self.patience = period * MISSED_HEARTBEATS;
        let outbound = self.outbound.clone();
        let beat = move || FromWorker { message: Some(from_worker::Message::Heartbeat(heartbeat)) };
        self.tasks.spawn(async move {
            while outbound.send(beat()).await.is_ok() {
                tokio::time::sleep(period).await;
            }
        });
    }

    fn start_work(
        &mut self,
        plan: &HeldPlan,
        lease: &Lease,
        options: &Options,
    ) -> Result<(), Error> {
        let attachment = std::mem::take(&mut self.attachment);
        let work = work_of(lease, &attachment, options.batch, self.program.as_deref())?;
        let thread = self.idle_threads.clone().try_acquire_owned();
        let mut thread = Some(thread.map_err(|_| invalid("more leases than there are threads"))?);
        let mut execution = Execution::new(work, self.program.clone());
        let (advance, outbound, id) = (plan.advancer(&self.stop), self.outbound.clone(), lease.id);
        self.tasks.spawn_blocking(move || {
            while !execution.is_done() {
                let instalment = advance(&mut execution);
                // The next lease may arrive as soon as the last message has left.
                drop(thread.take_if(|_| execution.is_done()));
                for message in messages(id, &instalment) {
                    if outbound.blocking_send(FromWorker { message: Some(message) }).is_err() {
                        return;
                    }
                }
            }
        });
        Ok(())
    }
}

/// Returns when one of `tasks` has panicked.
async fn crash(tasks: &mut JoinSet<()>) {
    while let Some(ended) = tasks.join_next().await {
        if ended.is_err() {
            return;
        }
    }
    std::future::pending().await
}

fn refused(reason: impl std::fmt::Display) -> Break {
    Error::Failed(format!("the coordinator refused this worker: {reason}")).into()
}
