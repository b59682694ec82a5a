//! The apply phase without a lifter, so that a benchmark can measure it alone.

use super::Server;
use crate::Error;
use crate::round::{EncodedPlan, Offer};
use crate::run::Options;
use crate::scheduler::Scheduler;
use crate::store::RunDirectory;
use polyfleet_core::job::{ModularJob, ModularPlan};
use polyfleet_core::work::Instalment;
use std::collections::HashSet;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

pub struct Gathered {
    pub primes: usize,
    /// The workers that delivered any prime.
    pub workers: usize,
    /// From the offer of the plan until the journal was on disk.
    pub time: Duration,
}

/// Waits for `workers` on loopback, offers them `plan` at once, and journals at least `primes`.
pub fn gather<J: ModularJob>(
    (job, plan): (&J, &J::Plan),
    path: &Path,
    workers: usize,
    primes: usize,
) -> Result<Gathered, Error> {
    const KIND: &str = "benchmark";
    let options = Options::default();
    let directory = RunDirectory::open(path, KIND, job, Vec::new())?;
    let scheduler = Arc::new(Mutex::new(Scheduler::new(job.seed())));
    let server = Server::start("127.0.0.1:0".parse()?, path, KIND, scheduler, &options)?;
    let encoded = EncodedPlan::new(0, plan.to_bytes());
    let mut journal = directory.journal(encoded.id);
    while options.monitor.roster.connected() < workers {
        std::thread::sleep(Duration::from_millis(50));
    }

    let start = Instant::now();
    let (outbox, mut inbox) = tokio::sync::mpsc::channel(workers);
    server.offer(Offer {
        plan: encoded,
        residue_count: plan.residue_count(),
        program: None,
        outbox,
    });
    let (mut count, mut names) = (0, HashSet::new());
    while count < primes
        && let Some(delivery) = inbox.blocking_recv()
    {
        let delivery = delivery?;
        journal.append(&delivery)?;
        if let Instalment::Images(images) = &delivery.instalment {
            count += images.len();
        }
        names.insert(delivery.worker);
    }
    journal.sync()?;
    let time = start.elapsed();
    server.end(None);
    Ok(Gathered { primes: count, workers: names.len(), time })
}
