//! The records of one computation, and the pace at which they are stored.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::mem::take;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Writing waits while it has taken more than one part in this many of the time.
const TIME_SHARE: u32 = 20;

/// The first bytes of a record.
pub(super) type Key = [u8; 16];

/// A place for named lists of records, which outlives the process.
pub trait Store: Send + Sync {
    /// Every record that is intact.
    fn load(&self) -> Vec<Vec<u8>>;

    /// Replaces the list of this name, and says whether that succeeded.
    fn save(&self, name: u64, records: &[Vec<u8>]) -> bool;
}

pub struct Checkpoints {
    store: Box<dyn Store>,
    interval: Duration,
    /// The records of earlier processes that have not been recalled yet.
    earlier: Mutex<HashMap<Key, Vec<Vec<u8>>>>,
    unsaved: Mutex<Vec<Vec<u8>>>,
    /// Whoever writes holds this lock, so records are stored in the order in which they came.
    pace: Mutex<Pace>,
    is_closed: AtomicBool,
    recalled: AtomicUsize,
}

struct Pace {
    start: Instant,
    last_write: Instant,
    writing: Duration,
}

impl Checkpoints {
    /// Reads what `store` has. New records are stored once an `interval` has passed since the last
    /// write. With an interval of zero each is stored at once, whatever that costs.
    pub fn new(store: impl Store + 'static, interval: Duration) -> Self {
        let mut earlier: HashMap<Key, Vec<Vec<u8>>> = HashMap::new();
        for record in store.load() {
            if let Some(&key) = record.first_chunk() {
                earlier.entry(key).or_default().push(record);
            }
        }
        let start = Instant::now();
        Self {
            store: Box::new(store),
            interval,
            earlier: Mutex::new(earlier),
            unsaved: Mutex::default(),
            pace: Mutex::new(Pace { start, last_write: start, writing: Duration::ZERO }),
            is_closed: AtomicBool::new(false),
            recalled: AtomicUsize::new(0),
        }
    }

    /// How many records have saved their work.
    pub fn recalled(&self) -> usize {
        self.recalled.load(Relaxed)
    }

    /// Stores the new records if it is time. Another thread should call this now and then, so that
    /// they do not wait for the end of a long operation.
    pub fn save_if_due(&self) {
        if let Ok(mut pace) = self.pace.try_lock()
            && self.is_due(&pace, pace.last_write)
        {
            self.write(&mut pace, |_| {});
        }
    }

    /// Stores the new records now.
    pub fn save(&self) {
        self.write(&mut lock(&self.pace), |_| {});
    }

    /// Frees all records. Once this returns, nothing more reaches the store.
    pub fn close(&self) {
        let _pace = lock(&self.pace);
        self.is_closed.store(true, Relaxed);
        lock(&self.earlier).clear();
        lock(&self.unsaved).clear();
    }

    /// What `accept` makes of the first record of this key that it accepts.
    pub(super) fn recall<T>(
        &self,
        key: &Key,
        mut accept: impl FnMut(&[u8]) -> Option<T>,
    ) -> Option<T> {
        let records = lock(&self.earlier).remove(key)?;
        let found = records.iter().find_map(|record| accept(&record[key.len()..]));
        self.recalled.fetch_add(usize::from(found.is_some()), Relaxed);
        found
    }

    pub(super) fn add(&self, record: Vec<u8>) {
        lock(&self.unsaved).push(record);
        if self.interval.is_zero() { self.save() } else { self.save_if_due() }
    }

    /// Stores `record` in place of the last one of this `name`, if an interval has passed `since`.
    pub(super) fn replace_if_due(
        &self,
        name: u64,
        since: &mut Instant,
        record: impl FnOnce() -> Vec<u8>,
    ) {
        if let Ok(mut pace) = self.pace.try_lock()
            && self.is_due(&pace, *since)
        {
            self.write(&mut pace, |store| _ = store.save(name, &[record()]));
            *since = Instant::now();
        }
    }

    /// Whether a result that took `computing` is worth the time for `storing` it.
    pub(super) fn pays(&self, computing: Duration, storing: Duration) -> bool {
        self.interval.is_zero() || computing > TIME_SHARE * storing
    }

    fn is_due(&self, pace: &Pace, since: Instant) -> bool {
        since.elapsed() >= self.interval && self.pays(pace.start.elapsed(), pace.writing)
    }

    /// Stores the new records, and `then` whatever builds on them.
    fn write(&self, pace: &mut Pace, then: impl FnOnce(&dyn Store)) {
        let (start, records) = (Instant::now(), take(&mut *lock(&self.unsaved)));
        if self.is_closed.load(Relaxed) {
            return;
        }
        let is_empty = records.is_empty();
        if is_empty || self.store.save(unique_number(), &records) {
            then(&*self.store);
        } else {
            // Later records may be of no use without these, so they wait for the next write.
            lock(&self.unsaved).splice(0..0, records);
        }
        pace.writing += start.elapsed();
        if !is_empty {
            pace.last_write = Instant::now();
        }
    }
}

/// A number that no other call draws, in any process, but with odds of 2^-64.
pub(super) fn unique_number() -> u64 {
    RandomState::new().hash_one(0)
}

/// The state is consistent between any two statements, and so also after a cancellation.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
