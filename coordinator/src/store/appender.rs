//! A growing file whose bytes reach the disk soon, while the writer never waits for that.

use super::ticker::Ticker;
use std::fs::File;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

/// Written bytes survive the process at once. Surviving the machine takes a sync, which is too slow
/// for every batch.
const SYNC_INTERVAL: Duration = Duration::from_secs(2);

pub struct Appender {
    shared: Arc<Shared>,
    _syncer: Ticker,
}

struct Shared {
    file: File,
    unsynced: AtomicBool,
    /// Held during a sync, so that nobody takes one in progress for done.
    syncing: Mutex<()>,
    /// The kernel reports a failed write-back only once. On NFS, that is how a full disk shows.
    failure: OnceLock<io::Error>,
}

impl Appender {
    pub fn start(file: File) -> io::Result<Self> {
        let (unsynced, syncing, failure) = Default::default();
        let shared = Arc::new(Shared { file, unsynced, syncing, failure });
        let synced = shared.clone();
        Ok(Self { shared, _syncer: Ticker::start("sync", SYNC_INTERVAL, move || synced.sync())? })
    }

    pub fn append(&self, bytes: &[u8]) -> io::Result<()> {
        let written = (&self.shared.file).write_all(bytes);
        self.shared.unsynced.store(true, Ordering::SeqCst);
        written.and_then(|()| self.shared.health())
    }

    pub fn sync(&self) -> io::Result<()> {
        self.shared.sync();
        self.shared.health()
    }
}

impl Drop for Appender {
    fn drop(&mut self) {
        self.shared.sync();
    }
}

impl Shared {
    fn sync(&self) {
        let _syncing = crate::lock(&self.syncing);
        if self.unsynced.swap(false, Ordering::SeqCst)
            && let Err(error) = self.file.sync_data()
        {
            let _ = self.failure.set(error);
        }
    }

    fn health(&self) -> io::Result<()> {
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
