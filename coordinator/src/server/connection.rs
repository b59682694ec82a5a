//! Serves one peer that has shown the secret: takes its only gRPC call, checks its hello, runs a
//! [`Session`], and sends the last message.

use super::Service;
use super::intake::Intake;
use super::session::Session;
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::service::TowerToHyperService;
use polyfleet_core::job::Batch;
use polyfleet_proto::tls::AuthenticatedStream;
use polyfleet_proto::v1::fleet_server::{Fleet, FleetServer};
use polyfleet_proto::v1::{FromWorker, Hello, ToWorker, from_worker, to_worker};
use polyfleet_proto::{
    BATCH_PRIMES, CHUNK_BYTES, PRIME_BITS, THREADS, VERSION, WINDOW_BYTES, printable,
};
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::timeout;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Code, Request, Response, Status, Streaming};

const MAX_NAME_BYTES: usize = 128;

/// At most this many messages wait to be encoded, and about this many bytes to be written, beside
/// the chunk that hyper has in hand. That bounds the memory that a slowly reading worker costs.
/// What is in flight is held by the socket, so these do not slow a distant worker.
const SEND_QUEUE: usize = 2;
const SEND_BUFFER: usize = 32 << 10;

/// The two directions of a worker's gRPC call.
pub struct CallStreams {
    pub inbound: Inbound,
    pub outbound: mpsc::Sender<Result<ToWorker, Status>>,
}

pub struct Inbound {
    stream: Streaming<FromWorker>,
    intake: Intake,
}

impl Inbound {
    /// Gives the next message, or the status to end the call with. It is safe to cancel.
    pub async fn message(&mut self) -> Result<FromWorker, Status> {
        match self.intake.message(&mut self.stream).await {
            Ok(Some(message)) => Ok(message),
            // Tonic gives a source to the errors of the transport, but not to those of its decoder.
            Err(status) if std::error::Error::source(&status).is_none() => {
                Err(Status::invalid_argument(format!("a bad message ({})", status.message())))
            }
            Ok(None) | Err(_) => Err(hung_up()),
        }
    }
}

pub fn hung_up() -> Status {
    Status::cancelled("it hung up")
}

/// The gRPC service of one connection. It only hands the call to [`serve`], which owns the socket.
struct CallForwarder(mpsc::Sender<CallStreams>, Intake);

#[tonic::async_trait]
impl Fleet for CallForwarder {
    type WorkStream = ReceiverStream<Result<ToWorker, Status>>;

    async fn work(
        &self,
        request: Request<Streaming<FromWorker>>,
    ) -> Result<Response<Self::WorkStream>, Status> {
        let (outbound, stream) = mpsc::channel(SEND_QUEUE);
        let inbound = Inbound { stream: request.into_inner(), intake: self.1.clone() };
        let handed = self.0.try_send(CallStreams { inbound, outbound });
        handed.map_err(|_| Status::invalid_argument("a connection carries one call"))?;
        Ok(Response::new(ReceiverStream::new(stream)))
    }
}

/// Serves the connection to its end. Returning closes the socket, whatever the peer does.
pub async fn serve(service: Service, stream: AuthenticatedStream) {
    let (forwarder, mut calls) = mpsc::channel(1);
    let intake = Intake::default();
    let fleet = FleetServer::new(CallForwarder(forwarder, intake.clone()))
        .max_decoding_message_size(2 * CHUNK_BYTES);
    // Dropping a `JoinSet` aborts its task, and this task holds the socket.
    let mut transport = JoinSet::new();
    transport.spawn(
        hyper::server::conn::http2::Builder::new(TokioExecutor::new())
            .max_concurrent_streams(1)
            .initial_stream_window_size(WINDOW_BYTES)
            .initial_connection_window_size(WINDOW_BYTES)
            .max_send_buf_size(SEND_BUFFER)
            .serve_connection(TokioIo::new(intake.limit(stream)), TowerToHyperService::new(fleet)),
    );
    let timers = service.timers;
    let Ok(Some(mut call)) = timeout(timers.hello, calls.recv()).await else { return };
    drop(calls);
    let Ok(first) = timeout(timers.hello, call.inbound.message()).await else { return };

    let last = match first.and_then(|first| open_session(service, first)) {
        Ok(session) => session.work_until_ended(&mut call).await,
        Err(status) if status.code() == Code::Cancelled => return,
        Err(status) => {
            tracing::warn!("refused a worker: {}", status.message());
            Err(status)
        }
    };
    let farewell = async {
        let last = last.map(|ended| ToWorker { message: Some(to_worker::Message::Ended(ended)) });
        let CallStreams { mut inbound, outbound } = call;
        // Dropping the sender ends the response, so that tonic sends the status OK after `Ended`.
        let send = async move { drop(outbound.send(last).await) };
        // Closing a socket with unread data resets it, and the worker could miss the last message.
        let drain = async { while inbound.message().await.is_ok() {} };
        tokio::join!(send, drain);
        intake.read_on();
        transport.join_next().await
    };
    drop(timeout(timers.farewell, farewell).await);
}

fn open_session(service: Service, first: FromWorker) -> Result<Session, Status> {
    let Some(from_worker::Message::Hello(hello)) = first.message else {
        return Err(Status::invalid_argument("a worker must first say hello"));
    };
    let (threads, batch) = check_hello(&hello)?;
    Session::open(service, &hello, threads, batch)
}

/// Returns the worker's thread count and batch size, or the reason why it may not join.
fn check_hello(hello: &Hello) -> Result<(usize, Batch), Status> {
    if hello.version != VERSION {
        return Err(Status::failed_precondition(format!(
            "the coordinator speaks the protocol {VERSION} and the worker {:.32}; they must be the \
             same version",
            printable(&hello.version)
        )));
    }
    let name = printable(&hello.name);
    if name == "local" || name.starts_with("task ") {
        return Err(Status::invalid_argument("the names `local` and `task ...` are reserved"));
    }
    let threads = hello.threads as usize;
    let batch = Batch { primes: hello.batch_primes as usize, prime_bits: hello.prime_bits };
    if THREADS.contains(&threads)
        && BATCH_PRIMES.contains(&batch.primes)
        && PRIME_BITS.contains(&batch.prime_bits)
        && (1..=MAX_NAME_BYTES).contains(&name.len())
    {
        return Ok((threads, batch));
    }
    Err(Status::invalid_argument(format!(
        "a worker has {THREADS:?} threads, batches of {BATCH_PRIMES:?} primes of {PRIME_BITS:?} \
         bits, and a name of 1 to {MAX_NAME_BYTES} bytes"
    )))
}
