//! Runs one call on threads of its own, while the calling thread reports progress and watches for
//! cancellation. Nothing that the process shares is touched.

use super::control::{CancelHandle, Progress};
use super::error::{CANCELLED, Error};
use crate::jobs;
use crate::report::FinishingPhase;
use crate::requests;
use polyfleet_coordinator::{Checkpoint, Error as RunError, Finished, Monitor};
use polyfleet_core::cancel::Cancellation;
use polyfleet_core::job::ModularJob;
use polyfleet_proto::THREADS;
use serde::Serialize;
use std::fmt::{self, Debug, Formatter};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

/// How often the calling thread reports progress and looks at the handle.
const TICK: Duration = Duration::from_millis(100);

/// How long an abandoned call waits for its threads. One product of huge integers cannot be
/// interrupted and may take longer; its thread then ends by itself after the call has returned.
const UNWINDING_TIME: Duration = Duration::from_millis(500);

/// The options that every kind of call has.
#[derive(Clone, Debug, Default)]
pub struct CallOptions {
    pub threads: Option<usize>,
    pub seed: Option<u64>,
    pub run_dir: Option<PathBuf>,
    pub handle: Option<CancelHandle>,
    pub callback: Option<Callback>,
}

/// A progress callback. Options with one stay unwind safe: a panic can break only the state that
/// the callback itself shares, and that state is `Sync` already.
pub struct Callback(pub AssertUnwindSafe<Arc<ProgressFn>>);

type ProgressFn = dyn Fn(&Progress) + Send + Sync;

impl Clone for Callback {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(self.0.0.clone()))
    }
}

impl Debug for Callback {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str("Callback")
    }
}

/// Defines the setters of [`CallOptions`], for a type that has them in its field `call`.
macro_rules! call_setters {
    () => {
        /// How many threads one call computes on, from 1 to 4,096. By default there is one for each
        /// core, but only one for a tiny system. The answer does not depend on it.
        pub fn threads(mut self, threads: usize) -> Self {
            self.call.threads = Some(threads);
            self
        }

        /// The seed that picks the primes and drives F4's random tests. The other random choices
        /// follow from the primes or are fixed. The default seed is a hash of the input, so calls
        /// repeat.
        pub fn seed(mut self, seed: u64) -> Self {
            self.call.seed = Some(seed);
            self
        }

        /// Checkpoints the call in `directory`. A call with the same input continues from there, and
        /// so does `polyfleet resume`. A directory that holds another run is refused.
        pub fn run_dir(mut self, directory: impl Into<std::path::PathBuf>) -> Self {
            self.call.run_dir = Some(directory.into());
            self
        }

        /// Lets `handle` cancel the call.
        pub fn cancel_handle(mut self, handle: &crate::api::control::CancelHandle) -> Self {
            self.call.handle = Some(handle.clone());
            self
        }

        /// Has `callback` told how far the call is: at the start, and then about ten times a
        /// second. It runs on the thread that made the call, while the computation goes on. It may
        /// cancel the call, and if it panics, the computation is stopped.
        pub fn on_progress(
            mut self,
            callback: impl Fn(&crate::api::control::Progress) + Send + Sync + 'static,
        ) -> Self {
            let callback: std::sync::Arc<dyn Fn(&_) + Send + Sync> = std::sync::Arc::new(callback);
            let callback = crate::api::call::Callback(std::panic::AssertUnwindSafe(callback));
            self.call.callback = Some(callback);
            self
        }
    };
}
pub(super) use call_setters;

/// What the computation tells the calling thread.
enum Message<T> {
    Began(FinishingPhase),
    /// The outer error is a panic.
    Ended(std::thread::Result<Result<T, Error>>),
}

/// The computation's side of a call that gives a `T`.
pub struct Runner<T> {
    options: polyfleet_coordinator::Options,
    sender: Sender<Message<T>>,
}

impl<T> Runner<T> {
    /// Runs a modular job without workers. A run directory keeps `request`.
    pub fn run<J: ModularJob>(
        &self,
        kind: &str,
        job: &J,
        request: &impl Serialize,
    ) -> Result<Finished<J::Answer>, RunError> {
        polyfleet_coordinator::run(kind, job, requests::encode(request), &self.options)
    }

    pub fn announce(&self, phase: FinishingPhase) {
        // Nobody listens to a call that was abandoned.
        let _ = self.sender.send(Message::Began(phase));
    }
}

/// The calling thread's side. Dropping it stops a computation that has not ended.
struct Running<T> {
    /// Each call has a flag of its own, so that a panic in one does not cancel the others that
    /// share its handle.
    cancellation: Cancellation,
    checkpoint: Checkpoint,
    receiver: Receiver<Message<T>>,
}

impl<T> Drop for Running<T> {
    fn drop(&mut self) {
        self.cancellation.cancel();
        // This frees the run directory for the next call, even if a thread outlives this one.
        self.checkpoint.stop(&RunError::Stopped(CANCELLED.into()));
        while let Ok(Message::Began(_)) = self.receiver.recv_timeout(UNWINDING_TIME) {}
    }
}

impl CallOptions {
    /// These options, with one thread as the default if the work `is_tiny`. A call takes about
    /// 0.1 ms to start and end each of its threads, which on a large node would be most of its time.
    pub fn sized(&self, is_tiny: bool) -> Self {
        Self { threads: self.threads.or(is_tiny.then_some(1)), ..self.clone() }
    }

    /// Runs `work` in a new rayon pool, and blocks until it ends or is cancelled.
    pub fn execute<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Runner<T>) -> Result<T, RunError> + Send + 'static,
    ) -> Result<T, Error> {
        if self.threads.is_some_and(|threads| !THREADS.contains(&threads)) {
            return Err(Error::bad_input(format!("the number of threads must be in {THREADS:?}")));
        }
        let (monitor, mut finishing) = (Monitor::default(), None);
        self.report(&monitor, finishing)?;
        let options = polyfleet_coordinator::Options {
            local_threads: jobs::thread_count(self.threads),
            run_dir: self.run_dir.clone(),
            monitor: monitor.clone(),
            ..Default::default()
        };
        let running = start(options, work)?;
        loop {
            match running.receiver.recv_timeout(TICK) {
                Ok(Message::Ended(outcome)) => {
                    return outcome.unwrap_or_else(|panic| resume_unwind(panic));
                }
                Ok(Message::Began(phase)) => finishing = Some(phase),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => unreachable!("every end is reported"),
            }
            self.report(&monitor, finishing)?;
        }
    }

    /// Calls the callback, and then fails if the call is cancelled.
    fn report(&self, monitor: &Monitor, finishing: Option<FinishingPhase>) -> Result<(), Error> {
        if let Some(Callback(callback)) = &self.callback {
            callback.0(&Progress::new(monitor.progress(), finishing));
        }
        match self.handle.as_ref().is_some_and(CancelHandle::is_cancelled) {
            true => Err(Error::cancelled()),
            false => Ok(()),
        }
    }
}

/// Starts `work` in a pool whose threads all watch one flag. The pool lives until `work` ends.
fn start<T: Send + 'static>(
    options: polyfleet_coordinator::Options,
    work: impl FnOnce(&Runner<T>) -> Result<T, RunError> + Send + 'static,
) -> Result<Running<T>, Error> {
    polyfleet_core::kernel::select_gmp_routines();
    let (threads, checkpoint) = (options.local_threads, options.checkpoint.clone());
    let cancellation = Cancellation::default();
    let (watched, caught) = (cancellation.clone(), cancellation.clone());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    let pool = pool.start_handler(move |_| watched.watch()).build();
    let pool = pool.map_err(jobs::cannot_start(threads)).map_err(Error::of)?;
    let (sender, receiver) = channel();
    pool.spawn(move || {
        let runner = Runner { options, sender };
        // Rayon would abort the process on a panic that left this closure.
        let outcome = catch_unwind(AssertUnwindSafe(|| match caught.catch(|| work(&runner)) {
            Ok(result) => result.map_err(Error::of),
            Err(_) => Err(Error::cancelled()),
        }));
        let _ = runner.sender.send(Message::Ended(outcome));
    });
    Ok(Running { cancellation, checkpoint, receiver })
}
