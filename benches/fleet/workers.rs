//! Workers that answer every lease with the same stored residues.

use crate::Result;
use polyfleet_core::job::{InvalidPlan, ModularPlan};
use polyfleet_worker::{Options, decoder};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

pub const RUN: &str = "run";
const RESIDUES: &str = "residues.json";

/// A worker's runtime and connection open fewer files than this.
const FILES_PER_WORKER: u64 = 10;

static STORED: OnceLock<Vec<u64>> = OnceLock::new();

pub fn store(folder: &Path, residues: &[u64]) -> Result<()> {
    Ok(std::fs::write(folder.join(RESIDUES), serde_json::to_vec(residues)?)?)
}

pub fn run(count: usize, folder: &Path) -> Result<()> {
    let files = FILES_PER_WORKER * count as u64;
    if rlimit::increase_nofile_limit(files)? < files {
        return Err(format!("{count} workers need a hard limit of {files} open files").into());
    }
    // Real workers have cores of their own, so these must not crowd the coordinator out.
    // SAFETY: the call takes no pointer.
    unsafe { libc::nice(10) };
    let residues = serde_json::from_slice(&std::fs::read(folder.join(RESIDUES))?)?;
    STORED.get_or_init(|| residues);
    let work = |index| {
        let name = format!("replay:{index}");
        let poll_interval = Duration::from_secs(2);
        let options =
            Options { name, poll_interval, ..Options::new(1, |_| Some(decoder::<Replay>())) };
        if let Err(error) = polyfleet_worker::work(&folder.join(RUN), &options) {
            eprintln!("{}: {error}", options.name);
            std::process::exit(1);
        }
    };
    std::thread::scope(|scope| (0..count).for_each(|index| drop(scope.spawn(move || work(index)))));
    Ok(())
}

struct Replay(&'static [u64]);

impl ModularPlan for Replay {
    fn residue_count(&self) -> usize {
        self.0.len()
    }

    /// The stored residues are below each prime, so they pass the coordinator's validation.
    fn apply(&self, primes: &[u64], _: &AtomicBool) -> Vec<Option<Vec<u64>>> {
        let below = |prime: u64| self.0.iter().map(|&residue| residue.min(prime - 1)).collect();
        primes.iter().map(|&prime| Some(below(prime))).collect()
    }

    fn to_bytes(&self) -> Vec<u8> {
        Vec::new()
    }

    fn from_bytes(_: &[u8]) -> std::result::Result<Self, InvalidPlan> {
        Ok(Self(STORED.wait()))
    }
}
