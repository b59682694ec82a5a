//! What an application uses to follow a call and to stop it.

use crate::report::FinishingPhase;
use polyfleet_coordinator::{Phase as ModularPhase, Progress as ModularProgress};
use polyfleet_core::cancel::Cancellation;

/// Cancels the calls whose options hold a clone of it.
///
/// A cancelled call returns within a second, with an error that
/// [`is_cancelled`](crate::api::Error::is_cancelled). Cancelling unwinds the call's threads, so it
/// cannot be used in a program that is built with `panic = "abort"`.
///
/// ```
/// use polyfleet::{CancelHandle, Options};
///
/// let handle = CancelHandle::new();
/// let options = Options::new().cancel_handle(&handle);
/// handle.cancel(); // Usually another thread does this, during the call.
/// let outcome = polyfleet::solve(&"x \n 0 \n x^2 = 2".parse()?, &options);
/// assert!(outcome.is_err_and(|error| error.is_cancelled()));
/// # Ok::<(), polyfleet::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct CancelHandle(pub(super) Cancellation);

impl CancelHandle {
    /// A handle that is not cancelled yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Cancels the running calls that have this handle, and all later ones. It does not wait.
    pub fn cancel(&self) {
        self.0.cancel();
    }

    /// Whether this handle or a clone of it has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

/// What a call is doing. Over Q, applying and lifting alternate until the answer passes its check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// Reading the input, and computing modulo the first primes.
    Learning,
    /// Replaying that computation modulo other primes.
    Applying,
    /// Reconstructing fractions from their residues.
    Lifting,
    /// Checking the lifted answer modulo a fresh prime.
    Checking,
    /// Proving that the points are solutions.
    Certifying,
    /// Finding the real or complex solutions, or those in the prime field.
    Roots,
}

/// How far a call is, as its progress callback sees it.
///
/// ```
/// use polyfleet::Options;
///
/// let options = Options::new().on_progress(|progress| {
///     eprintln!("{:?}: {} primes", progress.phase(), progress.primes());
/// });
/// polyfleet::solve(&"x \n 0 \n x^2 = 2".parse()?, &options)?;
/// # Ok::<(), polyfleet::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    phase: Phase,
    primes: usize,
    modulus_bits: u64,
    estimated_bits: Option<u64>,
}

impl Progress {
    /// What the call is doing.
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// For how many primes the residues are known. It stays 0 over a prime field.
    pub fn primes(&self) -> usize {
        self.primes
    }

    /// The length in bits of the product of those primes.
    pub fn modulus_bits(&self) -> u64 {
        self.modulus_bits
    }

    /// A guess of the length at which the product will be enough, once there is one.
    pub fn estimated_bits(&self) -> Option<u64> {
        self.estimated_bits
    }

    pub(super) fn new(modular: ModularProgress, finishing: Option<FinishingPhase>) -> Self {
        let phase = match (finishing, modular.phase) {
            (Some(FinishingPhase::Certifying), _) => Phase::Certifying,
            (Some(_), _) => Phase::Roots,
            (None, ModularPhase::Loading | ModularPhase::Learning) => Phase::Learning,
            (None, ModularPhase::Applying) => Phase::Applying,
            (None, ModularPhase::Lifting) => Phase::Lifting,
            (None, ModularPhase::Checking) => Phase::Checking,
        };
        let ModularProgress { primes, modulus_bits, estimated_bits, .. } = modular;
        Self { phase, primes, modulus_bits, estimated_bits }
    }
}
