//! Accepts connections, and lets only those with the secret reach gRPC.

use super::{Service, Stage, connection};
use polyfleet_proto::tls::{Admitted, Authenticator};
use std::collections::VecDeque;
use std::fmt::Display;
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::{AbortHandle, JoinSet};

/// Peers that have yet to show the secret. One more evicts the oldest, so silent peers cannot keep
/// a worker out.
const MAX_STRANGERS: usize = 512;

/// Open files that connections leave to the rest of the process.
const RESERVED_FILES: usize = 64;

const COMPLAINT_INTERVAL: Duration = Duration::from_secs(60);

/// After an error of `accept`, which would otherwise come again at once.
const ACCEPT_PAUSE: Duration = Duration::from_millis(50);

pub struct Acceptor {
    authenticator: Arc<Authenticator>,
    service: Service,
    handshakes: JoinSet<(SocketAddr, io::Result<Admitted>)>,
    /// The handshakes, oldest first.
    strangers: VecDeque<AbortHandle>,
    max_strangers: usize,
    workers: JoinSet<()>,
    max_workers: usize,
    last_complaint: Option<Instant>,
    unreported: u64,
}

impl Acceptor {
    pub fn new(authenticator: Authenticator, service: Service) -> Self {
        let files = rlimit::increase_nofile_limit(1 << 20).map_or(1024, |limit| limit as usize);
        let sockets = files.saturating_sub(RESERVED_FILES).max(8);
        let max_strangers = MAX_STRANGERS.min(sockets / 4);
        Self {
            authenticator: Arc::new(authenticator),
            service,
            handshakes: JoinSet::new(),
            strangers: VecDeque::new(),
            max_strangers,
            workers: JoinSet::new(),
            max_workers: sockets - max_strangers,
            last_complaint: None,
            unreported: 0,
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
                Some(shaken) = self.handshakes.join_next() => match shaken {
                    Ok((peer, Ok(stream))) => self.seat(peer, stream),
                    Ok((peer, Err(error))) => self.complain(format_args!("{peer}: {error}")),
                    Err(_) => self.complain("too many at once have not shown the secret"),
                },
                accepted = listener.accept() => {
                    match accepted {
                        Ok((socket, peer)) => self.challenge(peer, socket),
                        Err(error) => {
                            self.complain(error);
                            tokio::time::sleep(ACCEPT_PAUSE).await;
                        }
                    }
                    // Handshakes advance, and an evicted one closes, before the next is let in.
                    tokio::task::yield_now().await;
                }
            }
        }
        drop((listener, self.handshakes));
        while self.workers.join_next().await.is_some() {}
    }

    fn challenge(&mut self, peer: SocketAddr, socket: TcpStream) {
        self.strangers.retain(|handshake| !handshake.is_finished());
        if self.strangers.len() >= self.max_strangers
            && let Some(oldest) = self.strangers.pop_front()
        {
            oldest.abort();
        }
        let (authenticator, limit) = (self.authenticator.clone(), self.service.timers.hello);
        self.strangers.push_back(self.handshakes.spawn(async move {
            let admitted = tokio::time::timeout(limit, authenticator.admit(socket)).await;
            (peer, admitted.unwrap_or_else(|_| Err(io::ErrorKind::TimedOut.into())))
        }));
    }

    fn seat(&mut self, peer: SocketAddr, stream: Admitted) {
        if self.workers.len() < self.max_workers {
            self.workers.spawn(connection::serve(self.service.clone(), stream));
        } else {
            let most = self.max_workers;
            self.complain(format_args!("{peer}: the limit on open files allows {most} workers"));
        }
    }

    /// Strangers must not fill the log.
    fn complain(&mut self, cause: impl Display) {
        if self.last_complaint.is_some_and(|last| last.elapsed() < COMPLAINT_INTERVAL) {
            self.unreported += 1;
            return;
        }
        self.last_complaint = Some(Instant::now());
        match std::mem::take(&mut self.unreported) {
            0 => tracing::warn!("refused a connection ({cause})"),
            more => tracing::warn!("refused a connection ({cause}), and {more} before it"),
        }
    }
}
