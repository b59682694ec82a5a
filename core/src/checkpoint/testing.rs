//! A store in memory, whose history gives what a kill at any moment would have left.

use super::{Checkpoints, Slot, Store};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// A name, and the records that were saved under it.
pub type Write = (u64, Vec<Vec<u8>>);

#[derive(Clone, Default)]
pub struct History(pub Arc<Mutex<Vec<Write>>>);

impl Store for History {
    fn load(&self) -> Vec<Vec<u8>> {
        let latest: BTreeMap<_, _> = self.0.lock().unwrap().iter().cloned().collect();
        latest.into_values().flatten().collect()
    }

    fn save(&self, name: u64, records: &[Vec<u8>]) -> bool {
        self.0.lock().unwrap().push((name, records.to_vec()));
        true
    }
}

/// What a process has done that began with some writes of earlier ones.
pub struct Resumed<T> {
    pub result: T,
    pub recalled: usize,
    pub writes: Vec<Write>,
}

/// Runs `work` on so many threads, storing each record at once.
pub fn resume<T: Send>(
    earlier: &[Write],
    threads: usize,
    work: impl FnOnce(Slot) -> T + Send,
) -> Resumed<T> {
    let history = History(Arc::new(Mutex::new(earlier.to_vec())));
    let checkpoints = Arc::new(Checkpoints::new(history.clone(), Duration::ZERO));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let result = pool.install(|| work(Slot::root(checkpoints.clone(), &())));
    let writes = history.0.lock().unwrap().split_off(earlier.len());
    Resumed { result, recalled: checkpoints.recalled(), writes }
}
