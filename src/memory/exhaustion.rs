//! Ends a process that has run out of memory, with status 1 and the reason.
//!
//! This starts inside an allocation, on a thread that may hold any lock. So each step runs on a
//! thread of its own, and is given up if it hangs. A run directory resumes after any of them.

use super::gauge::{self, Reading};
use super::limits::Measure;
use crate::exit;
use polyfleet_coordinator::{Checkpoint, Error as RunError, Monitor, Options, Phase};
use polyfleet_core::footprint::Size;
use std::cell::Cell;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

/// How long a step may take.
const PATIENCE: Duration = Duration::from_secs(5);
const STACK_BYTES: usize = 256 << 10;

/// Under a resource limit, this much is set aside for those steps.
const RESERVE_BYTES: usize = 4 << 20;
/// A thread cannot start with less than this left under a resource limit.
const THREAD_BYTES: u64 = 3 << 20;

/// While the process ends, a thread that asks for more than this at once stops for good. Others
/// are only slowed by `PAUSE`, since closing the run may need them.
const MODEST_BYTES: usize = 64 << 10;
const PAUSE: Duration = Duration::from_millis(200);

static IS_ENDING: AtomicBool = AtomicBool::new(false);
static RESERVE: Mutex<Vec<u8>> = Mutex::new(Vec::new());
/// What the process is doing, or `None` while the run's monitor knows.
static ACTIVITY: Mutex<Option<&str>> = Mutex::new(Some("reading the input"));
static RUN: OnceLock<(Monitor, Checkpoint, Option<PathBuf>)> = OnceLock::new();

thread_local! {
    /// Whether this thread takes part in ending the process.
    static IS_CLOSING: Cell<bool> = const { Cell::new(false) };
}

/// Names what the process does from now on, such as "writing the answer".
pub fn enter(activity: &'static str) {
    *lock(&ACTIVITY) = Some(activity);
}

/// Makes running out of memory close this run, and name its phase.
pub fn follow(options: &Options) {
    RUN.get_or_init(|| {
        (options.monitor.clone(), options.checkpoint.clone(), options.run_dir.clone())
    });
    *lock(&ACTIVITY) = None;
}

/// Notes that the run has its answer, and takes back the reason why an earlier process could not
/// finish with it.
pub fn leave_run() {
    enter("finishing the answer");
    store_reason(None);
}

/// Prepares for the resource limits, under which the kernel refuses memory to all threads alike.
pub fn prepare() {
    if gauge::readings().all(|reading| reading.limit.measure == Measure::Resident) {
        return;
    }
    let reserve = Vec::with_capacity(RESERVE_BYTES);
    *lock(&RESERVE) = reserve;
    // A thread that gets no pages for its stacks panics, and sometimes aborts the process.
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        end_if_no_thread_fits();
        usual(panic);
    }));
}

/// Puts a failure down to memory if a resource limit has no room left for a thread's stack.
pub fn end_if_no_thread_fits() {
    let is_full = |reading: &Reading| {
        reading.limit.measure != Measure::Resident
            && reading.used + THREAD_BYTES > reading.limit.bytes
    };
    if let Some(reading) = gauge::readings().find(is_full) {
        end(Some(reading), THREAD_BYTES);
    }
}

/// Holds up a thread that wants `bytes` while the process ends, and says whether it does end.
pub fn wait_if_ending(bytes: usize) -> bool {
    let is_ending = IS_ENDING.load(SeqCst);
    if is_ending && !IS_CLOSING.get() {
        thread::sleep(if bytes > MODEST_BYTES { Duration::MAX } else { PAUSE });
    }
    is_ending
}

/// Ends the process, for which `bytes` more would pass the limit of `reading`, or were refused.
#[cold]
pub fn end(reading: Option<Reading>, bytes: u64) -> ! {
    if IS_CLOSING.get() {
        exit_with("out of memory");
    }
    while IS_ENDING.swap(true, SeqCst) {
        thread::sleep(Duration::MAX);
    }
    IS_CLOSING.set(true);
    let reading = reading.or_else(|| gauge::readings().min_by_key(|reading| reading.free()));
    drop(std::mem::take(&mut *lock(&RESERVE)));

    let reason = describe(attempt(activity).unwrap_or("computing"), reading, bytes);
    let [closed, stored, reported] = [(); 3].map(|()| reason.clone());
    let is_open = lock(&ACTIVITY).is_none();
    let close = move || RUN.get().map(|run| run.1.stop(&RunError::Failed(closed)));
    if !is_open || attempt(close).is_none() {
        attempt(move || store_reason(Some(&stored)));
    }
    match attempt(move || exit::report(&RunError::Failed(reported))) {
        // SAFETY: this ends the process, and runs no handler that could wait for a lock.
        Some(status) => unsafe { libc::_exit(status.into()) },
        None => exit_with(&reason),
    }
}

fn activity() -> &'static str {
    let named = *lock(&ACTIVITY);
    named.unwrap_or_else(|| match RUN.get().map(|run| run.0.progress().phase) {
        Some(Phase::Learning) => "learning",
        Some(Phase::Applying) => "applying the plan",
        Some(Phase::Lifting) => "reconstructing the answer",
        Some(Phase::Checking) => "checking",
        _ => "loading the run",
    })
}

fn describe(activity: &str, reading: Option<Reading>, bytes: u64) -> String {
    let sizes = match reading {
        Some(Reading { limit, used }) => format!(
            "{} in use and {} more needed, with a limit of {} ({})",
            Size(used),
            Size(bytes.max(1 << 10)),
            Size(limit.bytes),
            limit.source
        ),
        None => format!("{} more needed", Size(bytes)),
    };
    let advice = directory().map_or(String::new(), |directory| {
        let directory = directory.display().to_string();
        let directory = shlex::try_quote(&directory).unwrap_or_default();
        format!("; with more memory, `polyfleet resume {directory}` continues the run")
    });
    format!("out of memory while {activity}: {sizes}{advice}")
}

fn directory() -> Option<&'static PathBuf> {
    RUN.get()?.2.as_ref()
}

fn store_reason(reason: Option<&str>) {
    if let Some(directory) = directory() {
        // No answer depends on the file, and the directory may be read-only.
        let _ = polyfleet_coordinator::replace_reason(directory, reason);
    }
}

/// Gives `None` if `step` hangs, or if it gets no thread.
fn attempt<T: Send + 'static>(step: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    let (sender, receiver) = mpsc::channel();
    let work = move || {
        IS_CLOSING.set(true);
        let _ = sender.send(step());
    };
    thread::Builder::new().stack_size(STACK_BYTES).spawn(work).ok()?;
    receiver.recv_timeout(PATIENCE).ok()
}

/// Prints `reason` and exits, without a lock or an allocation.
fn exit_with(reason: &str) -> ! {
    for part in ["error: ", reason, "\n"] {
        // SAFETY: the pointer and the length are those of one string.
        unsafe { libc::write(libc::STDERR_FILENO, part.as_ptr().cast(), part.len()) };
    }
    // SAFETY: this only ends the process.
    unsafe { libc::_exit(1) }
}

/// Nothing allocates or panics while it holds one of these locks.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
