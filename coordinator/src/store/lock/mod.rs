//! One coordinator at a time, with nothing but exclusive creation, which NFS has too.
//!
//! The folder `lock` holds numbered claims. A newcomer waits until those that it finds are dead,
//! creates the next number, and looks again. If nothing else has changed, it has the lock and removes
//! the dead claims; otherwise it withdraws. Of two newcomers, the later to look sees the other.

mod claim;
mod held_claim;
#[cfg(test)]
mod tests;

use super::records::cannot_write;
use super::ticker::Ticker;
use crate::Error;
use claim::LockClaim;
pub use held_claim::HeldClaim;
use polyfleet_proto::file;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

const MAX_CLAIM_BYTES: u64 = 4096;

/// [`holder`] cannot watch, so it goes by the age of the last beat. This leaves room for clocks that
/// differ a little.
const RECENT: Duration = Duration::from_secs(60);

#[derive(Clone, Copy)]
pub struct Timing {
    pub beat: Duration,
    /// How long a holder that cannot be seen from here must be silent to count as dead.
    pub silence: Duration,
    /// How long a silent process on this host gets to end, as a killed one soon does.
    pub dying: Duration,
}

impl Default for Timing {
    fn default() -> Self {
        let [beat, silence, dying] = [1, 30, 3].map(Duration::from_secs);
        Self { beat, silence, dying }
    }
}

/// Dropping it releases the directory.
pub struct Lock {
    directory: PathBuf,
    held_claim: Arc<HeldClaim>,
    heartbeat: Option<Ticker>,
}

impl Lock {
    pub fn take(directory: &Path, timing: Timing) -> Result<Self, Error> {
        let folder = directory.join(file::LOCK);
        let failed = |error| cannot_write(&folder, error);
        let held_claim = loop {
            let dead = await_deaths(directory, timing)?;
            if let Some(held_claim) = succeed(&folder, &dead).map_err(failed)? {
                break Arc::new(held_claim);
            }
        };
        let mut lock = Self { directory: directory.into(), held_claim, heartbeat: None };
        let (fence, beating) = (lock.held_claim(), lock.held_claim());
        file::set_fence(directory, Some(Arc::new(move || fence.renew())));
        let (shown, mut was_failing) = (folder.display().to_string(), false);
        let beat = move || {
            let renewed = beating.renew();
            if let (Err(error), false) = (&renewed, was_failing) {
                tracing::warn!("cannot renew {shown}: {error}");
            }
            was_failing = renewed.is_err();
        };
        lock.heartbeat = Some(Ticker::start("lock", timing.beat, beat).map_err(failed)?);
        Ok(lock)
    }

    pub fn held_claim(&self) -> Arc<HeldClaim> {
        self.held_claim.clone()
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        self.heartbeat = None;
        // The fence of a lost lock stays, for whatever this process has yet to write.
        if self.held_claim.renew().is_ok() {
            file::set_fence(&self.directory, None);
        }
        self.held_claim.end();
    }
}

/// Who runs in `directory` now, as `HOST:PID`. One that died on another host may be named for a
/// minute more.
pub fn holder(directory: &Path) -> Option<String> {
    let folder = directory.join(file::LOCK);
    read_claims(&folder).ok()?.into_iter().find_map(|(number, bytes)| {
        let claim = LockClaim::parse(&bytes)?;
        let beaten = fs::metadata(claim_path(&folder, number)).ok()?.modified().ok()?;
        let recent = beaten.elapsed().unwrap_or_default() < RECENT;
        claim.is_alive().unwrap_or(recent).then(|| claim.to_string())
    })
}

/// The bytes of each claim, by its number.
type Claims = BTreeMap<u64, Vec<u8>>;

fn claim_path(folder: &Path, number: u64) -> PathBuf {
    folder.join(format!("{number}.claim"))
}

fn read_claims(folder: &Path) -> io::Result<Claims> {
    let mut claims = Claims::new();
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(claims),
        entries => entries?,
    };
    for entry in entries {
        let name = entry?.file_name();
        let number = name.to_str().and_then(|name| name.strip_suffix(".claim")?.parse().ok());
        let Some(number) = number else { continue };
        let mut bytes = Vec::new();
        let opened = File::open(claim_path(folder, number));
        match opened.and_then(|file| file.take(MAX_CLAIM_BYTES).read_to_end(&mut bytes)) {
            Err(error) if held_claim::is_gone(&error) => continue,
            read => read?,
        };
        claims.insert(number, bytes);
    }
    Ok(claims)
}

/// The claims once all are dead, or an error that names a live one. Only this host's clock is used.
fn await_deaths(directory: &Path, timing: Timing) -> Result<Claims, Error> {
    let folder = directory.join(file::LOCK);
    let shown = directory.display();
    let (mut earlier, mut since, mut has_warned) = (Claims::new(), Instant::now(), false);
    loop {
        // Taken before the look, so that a pause of this process is not counted as their silence.
        let mut silence = since.elapsed();
        let claims = read_claims(&folder).map_err(|error| Error::reading(&folder, error))?;
        if claims != earlier {
            (since, silence) = (Instant::now(), Duration::ZERO);
        }
        let mut undecided = false;
        for (number, bytes) in &claims {
            let claim = LockClaim::parse(bytes);
            let has_beaten = earlier.get(number).is_some_and(|before| before != bytes);
            match (claim.as_ref().and_then(LockClaim::is_alive), claim) {
                (Some(false), _) => {}
                (alive, Some(claim))
                    if has_beaten || alive.is_some() && silence >= timing.dying =>
                {
                    return Err(Error::Usage(format!(
                        "{shown} is in use by the coordinator {claim}; wait for it, or end it first"
                    )));
                }
                (alive, _) => undecided |= alive.is_some() || silence < timing.silence,
            }
        }
        if !undecided {
            return Ok(claims);
        }
        if silence >= timing.dying && !std::mem::replace(&mut has_warned, true) {
            let seconds = timing.silence.as_secs();
            tracing::warn!(
                "{shown} is locked from elsewhere; taking over after {seconds} s of silence"
            );
        }
        earlier = claims;
        std::thread::sleep(timing.beat / 10);
    }
}

/// `None` if someone else has moved since `dead` was read.
fn succeed(folder: &Path, dead: &Claims) -> io::Result<Option<HeldClaim>> {
    match fs::create_dir(folder) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
        created => created?,
    }
    let number = dead.keys().last().map_or(0, |last| last.wrapping_add(1));
    let path = claim_path(folder, number);
    let held_claim = match HeldClaim::begin(path.clone()) {
        // Something that is no claim would be in the way for ever.
        Err(error) if error.kind() == ErrorKind::AlreadyExists && !path.is_symlink() => {
            return Ok(None);
        }
        begun => begun?,
    };
    let remove_dead = || {
        let mut others = read_claims(folder)?;
        let unchanged = others.remove(&number).is_some() && others == *dead;
        for &number in dead.keys().filter(|_| unchanged) {
            match fs::remove_file(claim_path(folder, number)) {
                Err(error) if held_claim::is_gone(&error) => {}
                removed => removed?,
            }
        }
        Ok(unchanged)
    };
    match remove_dead() {
        Ok(true) => Ok(Some(held_claim)),
        withdrawn => {
            held_claim.end();
            withdrawn.map(|_| None)
        }
    }
}
