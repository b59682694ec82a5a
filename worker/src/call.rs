//! The worker's side of its call to the coordinator.

use crate::plan::{HeldPlan, pieces};
use crate::{Error, Options};
use polyfleet_core::arithmetic::is_prime;
use polyfleet_proto::v1::fleet_client::FleetClient;
use polyfleet_proto::v1::{
    Ended, FromWorker, Hello, Lease, PlanHeader, ToWorker, from_worker, to_worker,
};
use polyfleet_proto::{VERSION, plan_id, printable};
use std::net::SocketAddr;
use std::sync::Arc;
use tokio::sync::{Semaphore, mpsc};
use tokio::task::JoinSet;
use tokio_stream::{StreamExt, wrappers::ReceiverStream};
use tonic::{Code, Streaming};

/// Pieces that may wait for the network.
const SEND_QUEUE: usize = 4;

#[derive(Debug, thiserror::Error)]
pub enum DialError {
    /// The run's coordinator is not at this address.
    #[error("{0}; the run has ended or stopped")]
    Absent(String),
    #[error("{0}")]
    Refused(String),
}

pub struct Call {
    inbound: Streaming<ToWorker>,
    outbound: mpsc::Sender<FromWorker>,
    batches: JoinSet<()>,
    idle_threads: Arc<Semaphore>,
}

impl Call {
    pub async fn dial(
        address: SocketAddr,
        run_id: &str,
        options: &Options,
    ) -> Result<Self, DialError> {
        let hello = from_worker::Message::Hello(Hello {
            version: VERSION.into(),
            run_id: run_id.into(),
            name: options.name.clone(),
            threads: options.threads as u32,
            batch_primes: options.batch.primes as u32,
            prime_bits: options.batch.prime_bits,
        });
        let (outbound, rest) = mpsc::channel(SEND_QUEUE);
        let stream = tokio_stream::once(FromWorker { message: Some(hello) })
            .chain(ReceiverStream::new(rest));
        let call = async {
            let mut client = FleetClient::connect(format!("http://{address}")).await.ok()?;
            Some(client.work(stream).await)
        };
        let inbound = match tokio::time::timeout(options.dial_timeout, call).await {
            Ok(Some(Ok(response))) => response.into_inner(),
            Ok(Some(Err(status))) => {
                let reason = printable(status.message());
                return Err(match status.code() {
                    Code::FailedPrecondition | Code::InvalidArgument => DialError::Refused(reason),
                    _ => DialError::Absent(reason),
                });
            }
            Ok(None) | Err(_) => return Err(DialError::Absent("nothing answers there".into())),
        };
        tracing::info!("joined the run at {address}");
        let idle_threads = Arc::new(Semaphore::new(options.threads));
        Ok(Self { inbound, outbound, batches: JoinSet::new(), idle_threads })
    }

    pub async fn work(mut self, options: &Options) -> Result<(), Error> {
        let mut plan = None;
        loop {
            match self.receive().await? {
                to_worker::Message::PlanHeader(header) => {
                    drop(plan.take());
                    plan = Some(self.receive_plan(header, options).await?);
                }
                to_worker::Message::Lease(lease) => {
                    let plan = plan.as_ref().ok_or_else(|| invalid("a lease before any plan"))?;
                    self.start_batch(plan, lease, options)?;
                }
                to_worker::Message::Ended(Ended { failure: None }) => return Ok(()),
                to_worker::Message::Ended(Ended { failure: Some(reason) }) => {
                    return Err(Error::Failed(format!(
                        "the run has failed: {}",
                        printable(&reason)
                    )));
                }
                to_worker::Message::PlanChunk(_) => return Err(invalid("a stray part of a plan")),
            }
        }
    }

    async fn receive(&mut self) -> Result<to_worker::Message, Error> {
        let lost =
            |cause: &str| Error::Failed(format!("lost the coordinator: {}", printable(cause)));
        loop {
            tokio::select! {
                received = self.inbound.message() => {
                    let received = received.map_err(|status| lost(status.message()))?;
                    let message = received.ok_or_else(|| lost("it hung up"))?.message;
                    return message.ok_or_else(|| invalid("an unknown message"));
                }
                Some(ended) = self.batches.join_next() => {
                    ended.map_err(|_| Error::Failed("a thread of the apply phase crashed".into()))?;
                }
            }
        }
    }

    async fn receive_plan(
        &mut self,
        header: PlanHeader,
        options: &Options,
    ) -> Result<HeldPlan, Error> {
        let decoder = (options.registry)(&header.kind)
            .ok_or_else(|| invalid(format!("a job of the unknown kind {:?}", header.kind)))?;
        let length = usize::try_from(header.length).unwrap_or(usize::MAX);
        let mut bytes = Vec::new();
        bytes
            .try_reserve_exact(length)
            .map_err(|_| Error::Failed(format!("no memory for a plan of {length} bytes")))?;
        while bytes.len() < length {
            match self.receive().await? {
                to_worker::Message::PlanChunk(chunk) => bytes.extend(chunk),
                _ => return Err(invalid("an incomplete plan")),
            }
        }
        // A large plan takes long to validate, and the connection must stay alive meanwhile.
        let decode = tokio::task::spawn_blocking(move || {
            if plan_id(header.generation, &bytes) != header.id {
                return Err(invalid("a damaged plan"));
            }
            HeldPlan::decode(decoder, &bytes).map_err(|error| invalid(format!("an {error}")))
        });
        let plan = decode.await.map_err(|_| invalid("a plan that crashed its decoder"))??;
        if plan.residue_count() as u64 != header.residue_count {
            return Err(invalid("a plan that does not match its header"));
        }
        tracing::info!("received a plan of {length} bytes");
        Ok(plan)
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
        let (batch, outbound) = (plan.batch(lease.primes.clone()), self.outbound.clone());
        self.batches.spawn_blocking(move || {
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

fn invalid(what: impl std::fmt::Display) -> Error {
    Error::Failed(format!("the coordinator sent {what}"))
}
