//! This process's own claim file: creating it, renewing it, and noticing that it is lost.

use super::claim::LockClaim;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

/// A claim that this process has written. It stands until it is released, or until a coordinator
/// that takes this one for dead removes the file.
pub struct HeldClaim {
    path: PathBuf,
    claim: Mutex<LockClaim>,
    /// Whether the claim was released or found missing. It is never cleared.
    lost: AtomicBool,
}

impl HeldClaim {
    /// Creates the claim file. If several processes try one path, all but one get `AlreadyExists`.
    pub fn create(path: PathBuf) -> io::Result<Self> {
        let claim = LockClaim::of_this_process();
        let bytes = claim.to_bytes();
        let written = File::create_new(&path)?.write_all(&bytes);
        written.inspect_err(|_| drop(fs::remove_file(&path)))?;
        Ok(Self { path, claim: Mutex::new(claim), lost: AtomicBool::new(false) })
    }

    /// Writes one heartbeat, or fails if the claim is lost. The file is opened anew each time,
    /// because only opening and closing make an NFS client consult its server.
    pub fn renew(&self) -> io::Result<()> {
        let mut claim = crate::lock(&self.claim);
        self.require_not_lost()?;
        match self.open_own(&claim)? {
            Some(file) => {
                claim.beat += 1;
                file.write_all_at(&claim.to_bytes(), 0)
            }
            None => {
                self.lost.store(true, Ordering::Relaxed);
                self.require_not_lost()
            }
        }
    }

    /// Fails if the claim was lost at the last renewal. It does not touch the file system.
    pub fn require_not_lost(&self) -> io::Result<()> {
        if self.lost.load(Ordering::Relaxed) {
            let cause = "another coordinator took the run over, or its lock was deleted";
            return Err(io::Error::other(format!("this coordinator has lost its lock: {cause}")));
        }
        Ok(())
    }

    /// Removes the claim, if it still stands.
    pub fn release(&self) {
        let stands = matches!(self.open_own(&crate::lock(&self.claim)), Ok(Some(_)));
        self.lost.store(true, Ordering::Relaxed);
        if stands {
            let _ = fs::remove_file(&self.path);
        }
    }

    /// Opens the claim file, or returns `None` if it is gone or holds another process's claim.
    fn open_own(&self, claim: &LockClaim) -> io::Result<Option<File>> {
        let mut bytes = Vec::new();
        let opened = File::options().read(true).write(true).open(&self.path);
        match opened.and_then(|mut file| file.read_to_end(&mut bytes).map(|_| file)) {
            Err(error) if is_gone(&error) => Ok(None),
            Err(error) => Err(error),
            Ok(file) => {
                Ok(LockClaim::parse(&bytes).filter(|c| c.token == claim.token).map(|_| file))
            }
        }
    }
}

/// Tells whether `error` means that the file was removed, perhaps by another NFS client.
pub fn is_gone(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::StaleNetworkFileHandle)
}
