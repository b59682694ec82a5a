//! A claim in its file, for as long as no successor has removed it.

use super::claim::LockClaim;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

pub struct HeldClaim {
    path: PathBuf,
    claim: Mutex<LockClaim>,
    lost: AtomicBool,
}

impl HeldClaim {
    /// Fails with `AlreadyExists` for all but one of those who try.
    pub fn begin(path: PathBuf) -> io::Result<Self> {
        let claim = LockClaim::of_this_process();
        let bytes = claim.to_bytes();
        let written = File::create_new(&path)?.write_all(&bytes);
        written.inspect_err(|_| drop(fs::remove_file(&path)))?;
        Ok(Self { path, claim: Mutex::new(claim), lost: AtomicBool::new(false) })
    }

    /// Beats once, if the claim still stands. The file is opened anew, because only opening and
    /// closing make an NFS client consult its server.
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

    /// As of the last beat.
    pub fn require_not_lost(&self) -> io::Result<()> {
        if self.lost.load(Ordering::Relaxed) {
            let cause = "another coordinator took the run over, or its lock was deleted";
            return Err(io::Error::other(format!("this coordinator has lost its lock: {cause}")));
        }
        Ok(())
    }

    /// Removes the claim, if it still stands.
    pub fn end(&self) {
        let stands = matches!(self.open_own(&crate::lock(&self.claim)), Ok(Some(_)));
        self.lost.store(true, Ordering::Relaxed);
        if stands {
            let _ = fs::remove_file(&self.path);
        }
    }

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

pub fn is_gone(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::StaleNetworkFileHandle)
}
