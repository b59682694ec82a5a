//! The worker's side of one call to the coordinator.

use crate::plan::{Arriving, HeldPlan, Stop, pieces};
use crate::{Error, Options};
use polyfleet_core::arithmetic::is_prime;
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
    /// The batches, and the heartbeats.
    tasks: JoinSet<()>,
    idle_threads: Arc<Semaphore>,
    /// How long the coordinator may be silent.
    patience: Duration,
}

impl Call {
    /// The caller bounds the time.
    pub async fn dial(
        access: &Access,
        plan_id: Option<u64>,
        options: &Options,
    ) -> Result<Self, Break> {
        let hello = from_worker::Message::Hello(Hello {
            version: VERSION.into(),
            name: options.name.clone(),
            threads: options.threads as u32,
            batch_primes: options.batch.primes as u32,
            prime_bits: options.batch.prime_bits,
            plan_id,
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
            tasks: JoinSet::new(),
            idle_threads: Arc::new(Semaphore::new(options.threads)),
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
                    (*plan, self.stop) = (None, Stop::default());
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
                Message::Lease(lease) => {
                    let plan = plan.as_ref().ok_or_else(|| invalid("a lease before any plan"))?;
                    self.start_batch(plan, lease, options)?;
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

    /// They have a task of their own, and so go on through long batches and a long decoding.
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

    fn start_batch(
        &mut self,
        plan: &HeldPlan,
        lease: Lease,
        options: &Options,
    ) -> Result<(), Error> {
        let asked = |&prime: &u64| is_prime(prime) && prime.ilog2() + 1 == options.batch.prime_bits;
        let sizes = 1..=options.batch.primes;
        if !sizes.contains(&lease.primes.len()) || !lease.primes.iter().all(asked) {
            return Err(invalid("a lease that is not the batch asked for"));
        }
        let thread = self.idle_threads.clone().try_acquire_owned();
        let thread = thread.map_err(|_| invalid("more leases than there are threads"))?;
        let (batch, outbound) =
            (plan.batch(lease.primes.clone(), &self.stop), self.outbound.clone());
        self.tasks.spawn_blocking(move || {
            let images = batch();
            // The next lease may arrive as soon as the last piece has left.
            drop(thread);
            for (prime, image) in lease.primes.into_iter().zip(images) {
                for piece in pieces(lease.id, prime, image.as_deref()) {
                    let message = Some(from_worker::Message::Piece(piece));
                    if outbound.blocking_send(FromWorker { message }).is_err() {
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

pub fn invalid(what: impl std::fmt::Display) -> Error {
    Error::Failed(format!("the coordinator sent {what}"))
}
