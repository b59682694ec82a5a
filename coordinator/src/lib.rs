//! Runs a modular job: learns a plan, hands out work, checkpoints the results and lifts them.
//!
//! ```text
//!                  ┌─ local threads ─┐
//! Scheduler ─leases┤                 ├instalments─▶ journal ─▶ Reconstruction ─▶ conclude
//!                  └─ gRPC workers ──┘
//! ```
//!
//! A job goes into [`run`], the place to start, and its answer comes out. `supply/` feeds the loop
//! of `polyfleet_core::converge`. Whoever computes takes leases from the scheduler itself, so nobody
//! waits while the calling thread lifts. A run without an address to listen on opens no socket and
//! starts no async runtime.
//!
//! This crate is internal to polyfleet: its items may change in any release.

// What only the server calls is left over in a build without it.
#![cfg_attr(not(feature = "network"), allow(dead_code))]

mod audit;
mod checkpoint;
mod error;
mod local;
mod memory_use;
mod progress;
mod roster;
mod round;
mod run;
mod scheduler;
#[cfg_attr(not(feature = "network"), path = "no_server.rs")]
mod server;
mod staffing;
mod status;
mod store;
mod supply;
mod task;
mod timers;

pub use checkpoint::Checkpoint;
pub use error::Error;
pub use memory_use::memory_use;
pub use progress::{Monitor, Phase, Progress, Seconds, Statistics};
pub use roster::{Roster, WorkerRow, WorkerState};
pub use run::{Finished, Options, run};
pub use server::ListenAddress;
#[cfg(feature = "network")]
pub use server::{Gathered, Host, gather};
pub use status::{RunState, Status, replace_reason};
pub use store::{PhaseCheckpoints, Snapshot, StoredJob};
pub use task::{TASK_INDICES, TASK_PRIMES, Task};
pub use timers::Timers;

/// Locks state that is consistent between any two statements, and so also after a panic.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
