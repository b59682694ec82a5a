//! Runs work without the GIL, while the calling thread lets Python handle its signals.

use polyfleet::{CancelHandle, Error, Progress};
use polyfleet_core::cancel::Cancellation;
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

pyo3::import_exception!(polyfleet._errors, InputError);
pyo3::import_exception!(polyfleet._errors, SolverError);

/// How long a signal may wait.
const TICK: Duration = Duration::from_millis(100);

pub fn raised(error: Error) -> PyErr {
    match error.is_bad_input() {
        true => InputError::new_err(error.to_string()),
        false => SolverError::new_err(error.to_string()),
    }
}

/// The options that every job has. They are the attributes of `_call.Call`.
#[derive(FromPyObject)]
pub struct Call {
    pub threads: Option<usize>,
    pub seed: Option<u64>,
    pub run_dir: Option<PathBuf>,
    pub report: Py<PyAny>,
}

/// Stops a job at the first exception of a signal handler or of the progress callback.
#[derive(Clone, Default)]
pub struct Watch {
    pub handle: CancelHandle,
    exception: Arc<OnceLock<PyErr>>,
}

impl Watch {
    /// The job's progress callback. It runs on the thread that made the call, which is the only
    /// one on which Python can handle signals.
    pub fn callback(&self, report: Py<PyAny>) -> impl Fn(&Progress) + Send + Sync + 'static {
        let watch = self.clone();
        move |progress| {
            let phase = format!("{:?}", progress.phase()).to_lowercase();
            let state =
                (phase, progress.primes(), progress.modulus_bits(), progress.estimated_bits());
            Python::attach(|py| {
                if let Err(exception) = py.check_signals().and_then(|()| report.call1(py, state)) {
                    watch.exception.get_or_init(|| exception);
                    watch.handle.cancel();
                }
            });
        }
    }

    pub fn outcome<T>(&self, py: Python, result: Result<T, Error>) -> PyResult<T> {
        self.exception.get().map_or_else(|| result.map_err(raised), |it| Err(it.clone_ref(py)))
    }
}

/// Runs `$job`, a function of options, on `$options` with those of the [`Call`] added. The three
/// types of options have the same setters, but no trait for them.
macro_rules! run_job {
    ($py:expr, $call:expr, $options:expr, $job:expr) => {{
        let crate::call::Call { threads, seed, run_dir, report } = $call;
        let watch = crate::call::Watch::default();
        let mut options = $options.cancel_handle(&watch.handle).on_progress(watch.callback(report));
        options = threads.into_iter().fold(options, |options, it| options.threads(it));
        options = seed.into_iter().fold(options, |options, it| options.seed(it));
        options = run_dir.into_iter().fold(options, |options, it| options.run_dir(it));
        watch.outcome($py, $py.detach(|| $job(&options)))
    }};
}
pub(crate) use run_job;

/// Runs `work` that is no job, such as reading or printing, on a thread of its own. A signal's
/// exception abandons it.
pub fn interruptibly<T: Send + 'static>(
    py: Python,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    let (cancellation, (sender, receiver)) = (Cancellation::default(), channel());
    let watched = cancellation.clone();
    std::thread::Builder::new().spawn(move || watched.catch(|| drop(sender.send(work()))))?;
    py.detach(move || {
        loop {
            match receiver.recv_timeout(TICK) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())
                    .inspect_err(|_| cancellation.cancel())?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(SolverError::new_err("a fault in polyfleet ended the call"));
                }
            }
        }
    })
}
