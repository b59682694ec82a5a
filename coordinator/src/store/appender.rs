//! An append-only file that a background thread syncs, so that the writer need not wait for the
//! disk.

use super::ticker::Ticker;
use std::fs::File;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

/// Bytes survive a crash of the process as soon as they are written. To survive a crash of the
/// machine they need a sync, which is too slow to do for every batch.
const SYNC_INTERVAL: Duration = Duration::from_secs(2);

pub struct Appender {
    shared: Arc<SyncedFile>,
    _syncer: Ticker,
}

/// The state that the writer shares with the syncing thread.
struct SyncedFile {
    file: File,
    unsynced: AtomicBool,
    /// This is held during a sync, so that a second caller waits for the sync in progress instead
    /// of taking it for done.
    syncing: Mutex<()>,
    /// The first error of a sync is kept for the writer, because the kernel reports a failed
    /// write-back only once. On NFS, that is how a full disk shows.
    failure: OnceLock<io::Error>,
}

impl Appender {
    pub fn start(file: File) -> io::Result<Self> {
        let (unsynced, syncing, failure) = Default::default();
        let shared = Arc::new(SyncedFile { file, unsynced, syncing, failure });
        let synced = shared.clone();
        Ok(Self { shared, _syncer: Ticker::start("sync", SYNC_INTERVAL, move || synced.sync())? })
    }

    /// Hands `bytes` to the operating system. It also fails if an earlier sync has failed.
    pub fn append(&self, bytes: &[u8]) -> io::Result<()> {
        let written = (&self.shared.file).write_all(bytes);
        self.shared.unsynced.store(true, Ordering::SeqCst);
        written.and_then(|()| self.shared.require_no_failure())
    }

    /// Waits until everything that was appended is on the disk.
    pub fn sync(&self) -> io::Result<()> {
        self.shared.sync();
        self.shared.require_no_failure()
    }
}

impl Drop for Appender {
    fn drop(&mut self) {
        self.shared.sync();
    }
}

impl SyncedFile {
    fn sync(&self) {
        let _syncing = crate::lock(&self.syncing);
        if self.unsynced.swap(false, Ordering::SeqCst)
            && let Err(error) = self.file.sync_data()
        {
            let _ = self.failure.set(error);
        }
    }

    fn require_no_failure(&self) -> io::Result<()> {
        self.failure.get().map_or(Ok(()), |e| Err(io::Error::new(e.kind(), e.to_string())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_idle_file_is_synced_and_a_failure_is_kept_for_the_writer() {
        // A pipe takes bytes, but cannot be synced.
        let (_reader, writer) = io::pipe().unwrap();
        let appender = Appender::start(std::os::fd::OwnedFd::from(writer).into()).unwrap();
        let _ = appender.append(b"record");
        appender.shared.failure.wait();
        assert!(appender.append(b"record").is_err() && appender.sync().is_err());
    }
}
