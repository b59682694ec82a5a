//! The gRPC server. It has a runtime of its own, so workers are served while the caller lifts.
//!
//! An [`Offer`] goes in, and deliveries come out through its channel. `acceptor.rs` admits
//! connections and `connection.rs` greets them. Read `session.rs` first: it keeps one worker busy,
//! and `assembly.rs` checks what that worker sends. `intake.rs` bounds what waits to be read.

mod acceptor;
mod address;
mod assembly;
mod connection;
mod gather;
mod intake;
mod interface;
mod session;
#[cfg(test)]
mod tests;

pub use address::{Host, ListenAddress};
pub use gather::{Gathered, gather};

use crate::round::Offer;
use crate::scheduler::SharedScheduler;
use crate::{Error, Monitor, Options, Timers, lock};
use polyfleet_proto::access::{Access, State};
use polyfleet_proto::tls::Authenticator;
use polyfleet_proto::v1::Ended;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;
use tokio::runtime::Runtime;
use tokio::sync::watch;
use tokio::task::JoinHandle;

/// What the run wants of its workers.
enum Stage {
    Waiting,
    Applying(Arc<Offer>),
    Ended(Ended),
}

/// What all connections share.
#[derive(Clone)]
struct Service {
    kind: String,
    scheduler: SharedScheduler,
    stage: watch::Receiver<Stage>,
    monitor: Monitor,
    timers: Timers,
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
        listen: ListenAddress,
        directory: &Path,
        kind: &str,
        scheduler: SharedScheduler,
        options: &Options,
    ) -> Result<Self, Error> {
        let failed = |error| Error::Failed(format!("cannot listen on {listen}: {error}"));
        let mut builder = tokio::runtime::Builder::new_multi_thread();
        builder.worker_threads(1).thread_name("server").enable_all();
        let runtime = builder.build().map_err(failed)?;
        let (listener, address) = runtime.block_on(async { listen.bind() })?;
        let key_path = directory.join(polyfleet_proto::file::KEY);
        let authenticator =
            Authenticator::open(&key_path).map_err(|error| Error::writing(&key_path, error))?;
        let access = Access {
            state: State::Listening,
            address,
            host: listen.public_host(address)?,
            secret: authenticator.secret.clone(),
            certificate: authenticator.certificate.clone(),
        };
        let access_path = directory.join(polyfleet_proto::file::ACCESS);
        access.write(&access_path).map_err(|error| Error::writing(&access_path, error))?;
        tracing::info!("listening on {}", access.place());
        if listen.is_unexpectedly_local(address) {
            tracing::warn!("{listen} is {address} here; for other nodes, use --listen 0.0.0.0:0");
        }

        let stage = watch::Sender::new(Stage::Waiting);
        let service = Service {
            kind: kind.into(),
            scheduler,
            stage: stage.subscribe(),
            monitor: options.monitor.clone(),
            timers: options.timers,
        };
        runtime.spawn(keep_time(service.clone()));
        let serving =
            runtime.spawn(acceptor::Acceptor::new(authenticator, service).serve(listener));
        Ok(Self { runtime, serving, stage, access, access_path, farewell: options.timers.farewell })
    }

    pub fn offer(&self, offer: Offer) {
        self.stage.send_replace(Stage::Applying(Arc::new(offer)));
    }

    pub fn withdraw_plan(&self) {
        self.stage.send_replace(Stage::Waiting);
    }

    /// Tells the workers how the run has ended; those that come later read it in the access file.
    pub fn end(mut self, failure: Option<&Error>) {
        // Without the lock, the outcome is not the run's: the workers should look for its new holder.
        let lost = polyfleet_proto::file::check_fence(&self.access_path).err();
        let lost = lost.map(|error| Error::Stopped(error.to_string()));
        let failure = lost.as_ref().or(failure);
        self.access.state = match failure {
            None => State::Finished,
            Some(Error::Stopped(_) | Error::NeedsPrimes(_)) => State::Stopped,
            Some(_) => State::Failed,
        };
        if lost.is_none()
            && let Err(error) = self.access.write(&self.access_path)
        {
            tracing::warn!("{}", Error::writing(&self.access_path, error));
        }
        let resumable = self.access.state == State::Stopped;
        let ended = Ended { failure: failure.map(Error::to_string), resumable };
        self.stage.send_replace(Stage::Ended(ended));
        let farewell = async { tokio::time::timeout(self.farewell, self.serving).await };
        if self.runtime.block_on(farewell).is_err() {
            tracing::debug!("not every worker has hung up");
        }
        self.runtime.shutdown_background();
    }
}

/// Advances the scheduler's clock. A coordinator that was suspended counts only one beat for that.
async fn keep_time(service: Service) {
    loop {
        tokio::time::sleep(service.timers.heartbeat).await;
        lock(&service.scheduler).beat();
    }
}
