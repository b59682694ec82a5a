//! The workers that a run has seen, by name.

use crate::lock;
use crate::round::LOCAL;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Instant;

/// Beyond this many names, those of workers that have left are forgotten.
const MAX_NAMES: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum WorkerState {
    Connected,
    Gone,
    /// It returned wrong residues.
    Dropped,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct WorkerRow {
    pub name: String,
    pub state: WorkerState,
    /// `None` if only the journal knows the worker.
    pub threads: Option<usize>,
    pub prime_bits: Option<u32>,
    pub primes_done: usize,
    /// The time since a connected worker was last heard from.
    pub seconds_silent: Option<f64>,
}

impl WorkerRow {
    pub(crate) fn gone(name: &str) -> Self {
        let (threads, prime_bits, primes_done, seconds_silent) = Default::default();
        let (name, state) = (name.into(), WorkerState::Gone);
        Self { name, state, threads, prime_bits, primes_done, seconds_silent }
    }
}

struct WorkerRecord {
    /// A worker that reconnects may briefly have two connections.
    connections: usize,
    dropped: bool,
    threads: usize,
    prime_bits: u32,
    primes: usize,
    heard: Instant,
}

#[derive(Clone, Default)]
pub struct Roster(Arc<Mutex<BTreeMap<Arc<str>, WorkerRecord>>>);

/// A worker counts as connected while this lives.
pub(crate) struct Presence {
    roster: Roster,
    name: Arc<str>,
}

impl Roster {
    pub fn rows(&self) -> Vec<WorkerRow> {
        let row = |(name, entry): (&Arc<str>, &WorkerRecord)| WorkerRow {
            name: name.to_string(),
            state: entry.state(),
            threads: Some(entry.threads).filter(|&threads| threads > 0),
            prime_bits: Some(entry.prime_bits).filter(|&bits| bits > 0),
            primes_done: entry.primes,
            seconds_silent: (entry.connections > 0 && **name != *LOCAL)
                .then(|| entry.heard.elapsed().as_secs_f64()),
        };
        lock(&self.0).iter().map(row).collect()
    }

    /// The number of worker processes, which leaves out the coordinator's own threads.
    pub fn connected(&self) -> usize {
        let entries = lock(&self.0);
        let others = entries.iter().filter(|(name, _)| ***name != *LOCAL);
        others.filter(|(_, entry)| entry.state() == WorkerState::Connected).count()
    }

    /// `None` if that worker has been dropped.
    pub(crate) fn join(
        &self,
        name: &Arc<str>,
        threads: usize,
        prime_bits: u32,
    ) -> Option<Presence> {
        let admitted = self.update(name, |entry| {
            entry.connections += usize::from(!entry.dropped);
            (entry.threads, entry.prime_bits, entry.heard) = (threads, prime_bits, Instant::now());
            !entry.dropped
        });
        admitted.then(|| Presence { roster: self.clone(), name: name.clone() })
    }

    pub(crate) fn credit(&self, name: &Arc<str>, primes: usize) {
        self.update(name, |entry| entry.primes += primes);
    }

    /// Resets each worker's count, when the primes so far are discarded.
    pub(crate) fn clear_credits(&self) {
        lock(&self.0).values_mut().for_each(|entry| entry.primes = 0);
    }

    pub(crate) fn drop_worker(&self, name: &Arc<str>) {
        self.update(name, |entry| (entry.dropped, entry.primes) = (true, 0));
    }

    pub(crate) fn is_dropped(&self, name: &str) -> bool {
        lock(&self.0).get(name).is_some_and(|entry| entry.dropped)
    }

    fn update<T>(&self, name: &Arc<str>, change: impl FnOnce(&mut WorkerRecord) -> T) -> T {
        let mut entries = lock(&self.0);
        if entries.len() >= MAX_NAMES && !entries.contains_key(name) {
            entries.retain(|_, entry| entry.state() != WorkerState::Gone);
        }
        change(entries.entry(name.clone()).or_insert_with(|| WorkerRecord {
            connections: 0,
            dropped: false,
            threads: 0,
            prime_bits: 0,
            primes: 0,
            heard: Instant::now(),
        }))
    }
}

impl WorkerRecord {
    fn state(&self) -> WorkerState {
        match (self.dropped, self.connections) {
            (true, _) => WorkerState::Dropped,
            (false, 0) => WorkerState::Gone,
            (false, _) => WorkerState::Connected,
        }
    }
}

impl Presence {
    /// Notes a sign of life. False if the worker has been dropped, and must be sent away.
    pub fn heard(&self) -> bool {
        self.roster.update(&self.name, |entry| {
            entry.heard = Instant::now();
            !entry.dropped
        })
    }
}

impl Drop for Presence {
    fn drop(&mut self) {
        self.roster.update(&self.name, |entry| entry.connections -= 1);
    }
}
