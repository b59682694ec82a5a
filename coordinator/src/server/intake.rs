//! Reads a worker's socket only as fast as its messages are taken.
//!
//! HTTP/2 buffers whatever fits in its window, and a window that suits a distant worker is too much
//! memory for each of a thousand. So the window is wide, and this holds workers back through TCP
//! instead, whose buffers the system fits to each link.

use crate::lock;
use polyfleet_proto::v1::FromWorker;
use std::io;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio_stream::Stream;
use tonic::{Status, Streaming};

/// Reading pauses after this many bytes, until all their messages have been taken. It is more than
/// the preface and the headers of a call.
const READ_AHEAD: usize = 64 << 10;

#[derive(Default)]
struct State {
    /// The bytes that were read since the messages last ran out.
    ahead: usize,
    socket: Option<Waker>,
    taker: Option<Waker>,
}

/// Ties the reading of one socket to the taking of its messages.
#[derive(Clone, Default)]
pub struct Intake(Arc<Mutex<State>>);

impl Intake {
    pub fn limit<S>(&self, socket: S) -> LimitedSocket<S> {
        LimitedSocket { socket, intake: self.clone() }
    }

    /// As [`Streaming::message`]. No message is lost if the future is dropped.
    pub async fn message(
        &self,
        inbound: &mut Streaming<FromWorker>,
    ) -> Result<Option<FromWorker>, Status> {
        let next = std::future::poll_fn(|context| {
            let polled = Pin::new(&mut *inbound).poll_next(context);
            if polled.is_pending() {
                lock(&self.0).taker = Some(context.waker().clone());
                self.read_on();
            }
            polled
        });
        next.await.transpose()
    }

    /// Lets the socket be read for another [`READ_AHEAD`] bytes.
    pub fn read_on(&self) {
        let mut state = lock(&self.0);
        state.ahead = 0;
        state.socket.take().into_iter().for_each(Waker::wake);
    }
}

pub struct LimitedSocket<S> {
    socket: S,
    intake: Intake,
}

impl<S: AsyncRead + Unpin> AsyncRead for LimitedSocket<S> {
    fn poll_read(
        self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        let Self { socket, intake } = self.get_mut();
        let mut state = lock(&intake.0);
        if state.ahead >= READ_AHEAD {
            state.socket = Some(context.waker().clone());
            // The bytes may all have been control frames, which wake nobody.
            state.taker.take().into_iter().for_each(Waker::wake);
            return Poll::Pending;
        }
        let before = buffer.filled().len();
        let polled = Pin::new(socket).poll_read(context, buffer);
        state.ahead += buffer.filled().len() - before;
        polled
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for LimitedSocket<S> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.socket).poll_write(context, bytes)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        slices: &[io::IoSlice],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.socket).poll_write_vectored(context, slices)
    }

    fn is_write_vectored(&self) -> bool {
        self.socket.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.socket).poll_shutdown(context)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_endless_sender_is_read_only_so_far_ahead() {
        const READ: usize = 4096;
        let (intake, sent) = (Intake::default(), vec![0; 10 * READ_AHEAD]);
        let mut socket = intake.limit(&sent[..]);
        let mut context = Context::from_waker(Waker::noop());
        for round in 1..=3 {
            while Pin::new(&mut socket)
                .poll_read(&mut context, &mut ReadBuf::new(&mut [0; READ]))
                .is_ready()
            {
                assert!(!socket.socket.is_empty());
            }
            assert_eq!(sent.len() - socket.socket.len(), round * READ_AHEAD);
            intake.read_on();
        }
    }
}
