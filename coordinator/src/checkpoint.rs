//! What a run holds open. Any thread can close it, so a signal need not wait for learning or lifting.

use crate::round::Delivery;
use crate::server::Server;
use crate::status::Reporter;
use crate::store::{Journal, PhaseCheckpoints, RunDirectory};
use crate::{Error, lock};
use std::sync::{Arc, Mutex};

pub(crate) struct Open {
    /// The journal of the current plan.
    pub journal: Option<Journal>,
    /// The checkpoints of learning, until what it gave is stored.
    pub learning: Option<PhaseCheckpoints>,
    pub server: Option<Server>,
    pub reporter: Reporter,
    /// This field is dropped last, since its lock must outlive every write.
    pub directory: RunDirectory,
}

impl Open {
    pub fn remove_learning_checkpoints(&mut self) {
        self.learning.take().inspect(PhaseCheckpoints::remove);
    }

    pub fn append(&mut self, delivery: &Delivery) -> Result<(), Error> {
        self.journal.as_mut().map_or(Ok(()), |journal| journal.append(delivery))
    }
}

#[derive(Default)]
enum State {
    /// The run has no directory, or has not opened it yet.
    #[default]
    Unused,
    Open(Box<Open>),
    Stopped(Error),
}

#[derive(Clone, Default)]
pub struct Checkpoint(Arc<Mutex<State>>);

impl Checkpoint {
    /// Syncs the journal, tells the workers and releases the directory. The run fails with `reason`
    /// when it next needs them.
    pub fn stop(&self, reason: &Error) {
        let mut state = lock(&self.0);
        close(std::mem::replace(&mut state, State::Stopped(reason.clone())), Some(reason));
    }

    pub(crate) fn open(&self, open: Open) {
        let open = State::Open(Box::new(open));
        match &mut *lock(&self.0) {
            State::Stopped(reason) => close(open, Some(reason)),
            state => *state = open,
        }
    }

    /// Gives the run's outcome. What fails after a stop fails because of it.
    pub(crate) fn close<T>(&self, outcome: Result<T, Error>) -> Result<T, Error> {
        let mut state = lock(&self.0);
        match std::mem::take(&mut *state) {
            State::Stopped(reason) => outcome.map_err(|_| reason),
            open => {
                close(open, outcome.as_ref().err());
                outcome
            }
        }
    }

    /// `None` for a run without a directory.
    pub(crate) fn with<T>(
        &self,
        work: impl FnOnce(&mut Open) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        match &mut *lock(&self.0) {
            State::Unused => Ok(None),
            State::Open(open) => work(open).map(Some),
            State::Stopped(reason) => Err(reason.clone()),
        }
    }

    pub(crate) fn with_server(&self, work: impl FnOnce(&Server)) -> Result<(), Error> {
        self.with(|open| Ok(open.server.as_ref().map(work))).map(drop)
    }
}

fn close(state: State, failure: Option<&Error>) {
    let State::Open(open) = state else { return };
    let Open { journal, learning, server, reporter, directory } = *open;
    if let Some(Err(error)) = journal.map(|mut journal| journal.sync()) {
        tracing::warn!("{error}");
    }
    if let Some(server) = server {
        server.end(failure);
    }
    // Dropping the checkpoints stores their last records.
    drop(learning);
    reporter.end(failure);
    drop(directory);
}
