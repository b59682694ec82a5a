//! Accepts connections, and lets only the peers that show the secret reach gRPC.

use super::{Service, Stage, connection};
use polyfleet_proto::tls::{AuthenticatedStream, Authenticator};
use std::collections::VecDeque;
use std::fmt::Display;
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::{AbortHandle, JoinSet};

/// At most this many peers may be connected without having shown the secret. One more evicts the
/// oldest, so silent peers cannot keep a worker out.
const MAX_HANDSHAKES: usize = 512;

/// Connections leave this many open files to the rest of the process.
const RESERVED_FILES: usize = 64;

const REFUSAL_LOG_INTERVAL: Duration = Duration::from_secs(60);

/// The loop pauses for this long after `accept` fails, since the error would recur at once.
const ACCEPT_PAUSE: Duration = Duration::from_millis(50);

/// Owns every connection: first as a handshake, and as a worker once the peer has shown the secret.
pub struct Acceptor {
    authenticator: Arc<Authenticator>,
    service: Service,
    handshakes: JoinSet<(SocketAddr, io::Result<AuthenticatedStream>)>,
    /// The handles that abort the handshakes, oldest first.
    eviction_queue: VecDeque<AbortHandle>,
    max_handshakes: usize,
    workers: JoinSet<()>,
    max_workers: usize,
    last_logged: Option<Instant>,
    unlogged_refusals: u64,
}

impl Acceptor {
    /// Raises the process's limit on open files, and divides it between handshakes and workers.
    pub fn new(authenticator: Authenticator, service: Service) -> Self {
        let files = rlimit::increase_nofile_limit(1 << 20).map_or(1024, |limit| limit as usize);
        let sockets = files.saturating_sub(RESERVED_FILES).max(8);
        let max_handshakes = MAX_HANDSHAKES.min(sockets / 4);
        Self {
            authenticator: Arc::new(authenticator),
            service,
            handshakes: JoinSet::new(),
            eviction_queue: VecDeque::new(),
            max_handshakes,
            workers: JoinSet::new(),
            max_workers: sockets - max_handshakes,
            last_logged: None,
            unlogged_refusals: 0,
        }
    }

    /// Serves until the run has ended and every worker has hung up.
    pub async fn serve(mut self, listener: TcpListener) {
        let mut stage = self.service.stage.clone();
        let ended = async { drop(stage.wait_for(|stage| matches!(stage, Stage::Ended(_))).await) };
        tokio::pin!(ended);
        loop {
            tokio::select! {
                () = &mut ended => break,
                Some(_) = self.workers.join_next() => {}
                Some(handshake) = self.handshakes.join_next() => match handshake {
                    Ok((peer, Ok(stream))) => self.serve_worker(peer, stream),
                    Ok((peer, Err(error))) => self.log_refusal(format_args!("{peer}: {error}")),
                    Err(_) => self.log_refusal("too many at once have not shown the secret"),
                },
                accepted = listener.accept() => {
                    match accepted {
                        Ok((socket, peer)) => self.start_handshake(peer, socket),
                        Err(error) => {
                            self.log_refusal(error);
                            tokio::time::sleep(ACCEPT_PAUSE).await;
                        }
                    }
                    // Yielding lets the handshakes advance, and an evicted one close its socket,
                    // before the next peer is accepted.
                    tokio::task::yield_now().await;
                }
            }
        }
        drop((listener, self.handshakes));
        while self.workers.join_next().await.is_some() {}
    }

    fn start_handshake(&mut self, peer: SocketAddr, socket: TcpStream) {
        // A socket for both protocols gives the address of an IPv4 peer in IPv6's form.
        let peer = SocketAddr::new(peer.ip().to_canonical(), peer.port());
        self.eviction_queue.retain(|handshake| !handshake.is_finished());
        if self.eviction_queue.len() >= self.max_handshakes
            && let Some(oldest) = self.eviction_queue.pop_front()
        {
            oldest.abort();
        }
        let (authenticator, limit) = (self.authenticator.clone(), self.service.timers.hello);
        self.eviction_queue.push_back(self.handshakes.spawn(async move {
            let admitted = tokio::time::timeout(limit, authenticator.admit(socket)).await;
            (peer, admitted.unwrap_or_else(|_| Err(io::ErrorKind::TimedOut.into())))
        }));
    }

    fn serve_worker(&mut self, peer: SocketAddr, stream: AuthenticatedStream) {
        if self.workers.len() < self.max_workers {
            self.workers.spawn(connection::serve(self.service.clone(), stream));
        } else {
            let most = self.max_workers;
            self.log_refusal(format_args!("{peer}: the limit on open files allows {most} workers"));
        }
    }

    /// Logs at most one refusal in each interval, so that unknown peers cannot fill the log.
    fn log_refusal(&mut self, cause: impl Display) {
        if self.last_logged.is_some_and(|last| last.elapsed() < REFUSAL_LOG_INTERVAL) {
            self.unlogged_refusals += 1;
            return;
        }
        self.last_logged = Some(Instant::now());
        match std::mem::take(&mut self.unlogged_refusals) {
            0 => tracing::warn!("refused a connection ({cause})"),
            more => tracing::warn!("refused a connection ({cause}), and {more} before it"),
        }
    }
}
