//! The units of work of a modular job, and the instalments in which their results come.
//!
//! A thread, a worker or a task makes an [`Execution`] of its [`Work`], and calls
//! [`ModularPlan::advance`] until an instalment [is the last](Execution::is_done).

use crate::job::ModularPlan;
use crate::newton::{NewtonLift, Program};
use sha2::{Digest as _, Sha256};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A prime and its residues, or `None` if it does not fit the plan.
pub type PrimeImage = (u64, Option<Vec<u64>>);

/// The SHA-256 hash of the first digits of a lift.
pub type Digest = [u8; 32];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Work {
    /// Replay the plan modulo these primes. It gives one [`Instalment::Images`].
    Replay(Vec<u64>),
    Lift(LiftWork),
}

/// Compute the digits of one prime, up to the modulus p^`until`.
///
/// A new lift replays the prime, and gives its image. Any other computes the `known` digits again
/// from the first, which checks them by substitution, and gives their digest. Then come the further
/// digits, and an [`Instalment::End`]. So a lift with `known` = `until` is only a check.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LiftWork {
    pub prime: u64,
    pub known: usize,
    pub until: usize,
    /// The first digit. It is empty if none is known.
    pub first: Arc<[u64]>,
}

impl LiftWork {
    pub fn new(prime: u64, until: usize) -> Self {
        Self { prime, known: 0, until, first: Arc::default() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Instalment {
    Images(Vec<PrimeImage>),
    /// A digit after the first, which has the position 0.
    Digit {
        prime: u64,
        position: usize,
        residues: Vec<u64>,
    },
    /// What the first `digits` digits should hash to. It is zero if the first is no solution.
    Digest {
        prime: u64,
        digits: usize,
        digest: Digest,
    },
    /// A lift is over. It ends early at a prime where the Jacobian matrix is singular, and where
    /// memory runs short.
    End {
        prime: u64,
    },
}

pub fn digest(digits: impl IntoIterator<Item = Vec<u64>>) -> Digest {
    let mut hash = Sha256::new();
    for digit in digits {
        hash.update(digit.into_iter().flat_map(|x| (x as u32).to_le_bytes()).collect::<Vec<_>>());
    }
    hash.finalize().into()
}

enum State {
    NotStarted,
    /// The image of a new lift has been given. Preparing to lift it comes next.
    Replayed(Option<Vec<u64>>),
    /// The position of the next digit.
    Lifting(Option<NewtonLift>, usize),
    Done,
}

/// Work in progress.
pub struct Execution {
    work: Work,
    program: Option<Arc<Program>>,
    state: State,
}

impl Execution {
    /// A lift without a `program` ends after its first digit.
    pub fn new(work: Work, program: Option<Arc<Program>>) -> Self {
        Self { work, program, state: State::NotStarted }
    }

    pub fn is_done(&self) -> bool {
        matches!(self.state, State::Done)
    }

    /// Makes a lift that has given its first instalment end with its next, and frees its memory.
    pub fn cut_short(&mut self) {
        if matches!(self.state, State::Replayed(_) | State::Lifting(..)) {
            self.state = State::Replayed(None);
        }
    }

    /// See [`ModularPlan::advance`].
    pub(crate) fn advance(&mut self, plan: &impl ModularPlan, stop: &AtomicBool) -> Instalment {
        let &LiftWork { prime, known, until, ref first } = match &self.work {
            Work::Lift(lift) => lift,
            Work::Replay(primes) => {
                self.state = State::Done;
                return Instalment::Images(
                    primes.iter().copied().zip(plan.apply(primes, stop)).collect(),
                );
            }
        };
        let start = |first: &[u64]| self.program.as_ref()?.start(prime, first, until);
        let (mut lift, position) = match std::mem::replace(&mut self.state, State::Done) {
            _ if stop.load(Relaxed) => return Instalment::End { prime },
            State::NotStarted if known == 0 => {
                let image = plan.apply(&[prime], stop).pop().flatten();
                self.state = State::Replayed(image.clone());
                return Instalment::Images(vec![(prime, image)]);
            }
            State::NotStarted => {
                let mut lift = start(first);
                let recomputed = lift.as_mut().map(|lift| {
                    let later = lift.take(known - 1).take_while(|_| !stop.load(Relaxed));
                    digest([first.to_vec()].into_iter().chain(later))
                });
                if stop.load(Relaxed) {
                    return Instalment::End { prime };
                }
                self.state = State::Lifting(lift, known);
                return Instalment::Digest {
                    prime,
                    digits: known,
                    digest: recomputed.unwrap_or_default(),
                };
            }
            State::Replayed(image) => (image.and_then(|image| start(&image)), 1),
            State::Lifting(lift, position) => (lift, position),
            State::Done => (None, 0),
        };
        let Some(residues) = lift.as_mut().and_then(Iterator::next) else {
            return Instalment::End { prime };
        };
        self.state = State::Lifting(lift, position + 1);
        Instalment::Digit { prime, position, residues }
    }
}
