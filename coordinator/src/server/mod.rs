//! The gRPC server. It has a runtime of its own, so workers are served while the caller lifts.

mod address;
mod assembly;
mod connection;

pub use address::ListenAddress;

pub mod exports {
    pub use super::{ListenAddress, Timers};
}

use crate::round::{EncodedPlan, Outbox};
use crate::scheduler::SharedScheduler;
use crate::{Error, Monitor, Options};
use polyfleet_proto::access::{Access, State};
use polyfleet_proto::v1::fleet_server::{Fleet, FleetServer};
use polyfleet_proto::v1::{Ended, FromWorker, ToWorker};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;
use tokio::runtime::Runtime;
use tokio::sync::{mpsc, watch};
use tokio::task::JoinHandle;
use tokio_stream::wrappers::ReceiverStream;
use tonic::transport::server::TcpIncoming;
use tonic::{Request, Response, Status, Streaming};

/// Messages that may wait for one worker. It bounds the copies of plan chunks in memory.
const SEND_QUEUE: usize = 2;

#[derive(Clone, Copy, Debug)]
pub struct Timers {
    /// How long a peer may take to say who it is.
    pub hello: Duration,
    /// How long the coordinator waits, at the end, for its workers to hear of it.
    pub farewell: Duration,
}

impl Default for Timers {
    fn default() -> Self {
        Self { hello: Duration::from_secs(30), farewell: Duration::from_secs(2) }
    }
}

/// What the run wants of its workers.
#[derive(Clone)]
enum Stage {
    Waiting,
    Applying(Arc<Offer>),
    Ended(Ended),
}

/// A plan, and where its results go.
struct Offer {
    plan: EncodedPlan,
    residue_count: usize,
    outbox: Outbox,
}

/// What all connections share.
#[derive(Clone)]
struct Service {
    kind: String,
    run_id: String,
    scheduler: SharedScheduler,
    stage: watch::Receiver<Stage>,
    monitor: Monitor,
    timers: Timers,
}

#[tonic::async_trait]
impl Fleet for Service {
    type WorkStream = ReceiverStream<Result<ToWorker, Status>>;

    async fn work(
        &self,
        request: Request<Streaming<FromWorker>>,
    ) -> Result<Response<Self::WorkStream>, Status> {
        let (outbound, stream) = mpsc::channel(SEND_QUEUE);
        let connection =
            connection::Connection::accept(self.clone(), request.into_inner(), outbound).await?;
        tokio::spawn(connection.serve());
        Ok(Response::new(ReceiverStream::new(stream)))
    }
}

pub struct Server {
    runtime: Runtime,
    serving: JoinHandle<()>,
    stage: watch::Sender<Stage>,
    access: Access,
    access_path: PathBuf,
    farewell: Duration,
}

impl Server {
    /// Listens, and writes the access file into `directory`.
    pub fn start(
        ListenAddress(address): ListenAddress,
        directory: &Path,
        kind: &str,
        scheduler: SharedScheduler,
        options: &Options,
    ) -> Result<Self, Error> {
        let failed = |error| Error::Failed(format!("cannot listen on {address}: {error}"));
        let mut builder = tokio::runtime::Builder::new_multi_thread();
        let runtime = builder.worker_threads(1).enable_all().build().map_err(failed)?;
        let incoming = runtime.block_on(async { TcpIncoming::bind(address) }).map_err(failed)?;
        let address = incoming.local_addr().map_err(failed)?;
        let access = Access { address, run_id: new_run_id()?, state: State::Listening };
        let access_path = directory.join(polyfleet_proto::file::ACCESS);
        access.write(&access_path).map_err(|error| Error::writing(&access_path, error))?;
        tracing::info!("listening on {address}");

        let stage = watch::Sender::new(Stage::Waiting);
        let service = Service {
            kind: kind.into(),
            run_id: access.run_id.clone(),
            scheduler,
            stage: stage.subscribe(),
            monitor: options.monitor.clone(),
            timers: options.timers,
        };
        let serving = runtime.spawn(serve(service, incoming.with_nodelay(Some(true))));
        Ok(Self { runtime, serving, stage, access, access_path, farewell: options.timers.farewell })
    }

    pub fn offer_plan(&self, plan: EncodedPlan, residue_count: usize, outbox: Outbox) {
        self.stage.send_replace(Stage::Applying(Arc::new(Offer { plan, residue_count, outbox })));
    }

    pub fn withdraw_plan(&self) {
        self.stage.send_replace(Stage::Waiting);
    }

    /// Tells the workers that the run has ended; those that come later read it in the access file.
    pub fn end(mut self, failure: Option<&Error>) {
        self.access.state = if failure.is_some() { State::Failed } else { State::Finished };
        if let Err(error) = self.access.write(&self.access_path) {
            tracing::warn!("{}", Error::writing(&self.access_path, error));
        }
        self.stage.send_replace(Stage::Ended(Ended { failure: failure.map(Error::to_string) }));
        let farewell = async { tokio::time::timeout(self.farewell, self.serving).await };
        if self.runtime.block_on(farewell).is_err() {
            tracing::debug!("not every worker has hung up");
        }
        self.runtime.shutdown_background();
    }
}

/// Serves until the run has ended and every peer has hung up.
async fn serve(service: Service, incoming: TcpIncoming) {
    let mut stage = service.stage.clone();
    let ended = async move { drop(stage.wait_for(|stage| matches!(stage, Stage::Ended(_))).await) };
    let router = tonic::transport::Server::builder().add_service(FleetServer::new(service));
    if let Err(error) = router.serve_with_incoming_shutdown(incoming, ended).await {
        tracing::error!("the server has stopped: {error}");
    }
}

fn new_run_id() -> Result<String, Error> {
    let id = rand::TryRngCore::try_next_u64(&mut rand::rngs::OsRng);
    id.map(|id| format!("{id:016x}"))
        .map_err(|error| Error::Failed(format!("cannot get random bytes: {error}")))
}
