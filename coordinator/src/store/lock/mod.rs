//! The lock that admits one coordinator at a time to a run directory. It needs only the exclusive
//! creation of a file, which NFS has too.
//!
//! The folder `lock` holds numbered claims. A newcomer waits until all the claims that it finds are
//! dead, creates the next number, and reads the folder again. If nothing else has changed, it has
//! the lock and removes the dead claims; otherwise it withdraws its claim and starts over. Of two
//! newcomers, the one that reads later sees the other's claim, so they cannot both win.
//!
//! Start at [`Lock::take`], which turns a directory into a [`Lock`] or names the coordinator that
//! holds it. `claim.rs` has the content of a claim, and `held_claim.rs` keeps one's own alive.

mod claim;
mod held_claim;
#[cfg(test)]
mod tests;

use super::records::cannot_write;
use super::ticker::Ticker;
use crate::Error;
pub use claim::LockClaim;
pub use held_claim::HeldClaim;
use polyfleet_proto::file;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

const MAX_CLAIM_BYTES: u64 = 4096;

/// [`holder`] does not wait for a heartbeat, so it takes a claim from another host for alive if the
/// file is younger than this. The margin allows for clocks that differ a little.
const RECENT: Duration = Duration::from_secs(60);

/// The lock's intervals, which tests shorten.
#[derive(Clone, Copy)]
pub struct Timing {
    /// The time between two renewals of a claim.
    pub beat: Duration,
    /// How long a holder that cannot be seen from here must be silent to count as dead.
    pub silence: Duration,
    /// How long a newcomer waits for a silent holder on this host to exit, as a killed one soon
    /// does.
    pub dying: Duration,
}

impl Default for Timing {
    fn default() -> Self {
        let [beat, silence, dying] = [1, 30, 3].map(Duration::from_secs);
        Self { beat, silence, dying }
    }
}

type Alarm = Box<dyn FnOnce(Error) + Send>;

/// The right to write in a run directory. A thread renews the claim until the lock is dropped.
pub struct Lock {
    directory: PathBuf,
    held_claim: Arc<HeldClaim>,
    heartbeat: Option<Ticker>,
    alarm: Arc<Mutex<Option<Alarm>>>,
}

impl Lock {
    /// Takes the lock, or fails if a live coordinator holds it. From then on, [`file::replace`]
    /// checks that the claim still stands before it replaces a file of `directory`.
    pub fn take(directory: &Path, timing: Timing) -> Result<Self, Error> {
        let folder = directory.join(file::LOCK);
        let failed = |error| cannot_write(&folder, error);
        let held_claim = loop {
            let dead = wait_until_claims_are_dead(directory, timing)?;
            if let Some(held_claim) = try_to_claim(&folder, &dead).map_err(failed)? {
                break Arc::new(held_claim);
            }
        };
        let mut lock = Self {
            directory: directory.into(),
            held_claim,
            heartbeat: None,
            alarm: Arc::default(),
        };
        let (fence, beating) = (lock.held_claim(), lock.held_claim());
        file::set_fence(directory, Some(Arc::new(move || fence.renew())));
        let (shown, mut was_failing) = (folder.display().to_string(), false);
        let (alarm, run) = (lock.alarm.clone(), directory.display().to_string());
        let beat = move || {
            let renewed = beating.renew();
            if let Err(error) = beating.require_not_lost() {
                let alarm = crate::lock(&alarm).take();
                return alarm.into_iter().for_each(|alarm| raise(alarm, format!("{run}: {error}")));
            }
            if let (Err(error), false) = (&renewed, was_failing) {
                tracing::warn!("cannot renew {shown}: {error}");
            }
            was_failing = renewed.is_err();
        };
        lock.heartbeat = Some(Ticker::start("lock", timing.beat, beat).map_err(failed)?);
        Ok(lock)
    }

    /// Has `alarm` called within a beat of the loss of the lock. It may drop the lock.
    pub fn on_loss(&self, alarm: impl FnOnce(Error) + Send + 'static) {
        *crate::lock(&self.alarm) = Some(Box::new(alarm));
    }

    pub fn held_claim(&self) -> Arc<HeldClaim> {
        self.held_claim.clone()
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        self.heartbeat = None;
        // If the lock is lost, its fence stays, so that later writes of this process fail too.
        if self.held_claim.renew().is_ok() {
            file::set_fence(&self.directory, None);
        }
        self.held_claim.release();
    }
}

/// An alarm needs a thread of its own, because dropping the lock waits for the heartbeat's thread.
fn raise(alarm: Alarm, message: String) {
    let reason = Error::Failed(message.clone());
    if std::thread::Builder::new().name("lost lock".into()).spawn(|| alarm(reason)).is_err() {
        tracing::warn!("{message}");
    }
}

/// Names the coordinator that holds `directory`, as `HOST:PID`. One that died on another host may
/// still be named for a minute.
pub fn holder(directory: &Path) -> Option<String> {
    let folder = directory.join(file::LOCK);
    read_claims(&folder).ok()?.into_iter().find_map(|(number, bytes)| {
        let claim = LockClaim::parse(&bytes)?;
        let written = fs::metadata(claim_path(&folder, number)).ok()?.modified().ok()?;
        let recent = written.elapsed().unwrap_or_default() < RECENT;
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

/// Watches the claims until all are dead and returns them, or fails with the name of a live holder.
/// Silence is measured on this host's clock alone, so the hosts' clocks need not agree.
fn wait_until_claims_are_dead(directory: &Path, timing: Timing) -> Result<Claims, Error> {
    let folder = directory.join(file::LOCK);
    let shown = directory.display();
    let (mut earlier, mut since, mut has_warned) = (Claims::new(), Instant::now(), false);
    loop {
        // The time is taken before the claims are read, so that a pause of this process does not
        // count as their holders' silence.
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

/// Creates the claim that follows the `dead` ones, and removes those. Returns `None` if another
/// process has changed the folder since they were read.
fn try_to_claim(folder: &Path, dead: &Claims) -> io::Result<Option<HeldClaim>> {
    match fs::create_dir(folder) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
        created => created?,
    }
    let number = dead.keys().last().map_or(0, |last| last.wrapping_add(1));
    let path = claim_path(folder, number);
    let held_claim = match HeldClaim::create(path.clone()) {
        // Another newcomer was faster. A dangling symbolic link is an error instead: it is never
        // read as a claim, so every retry would meet it again.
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
            held_claim.release();
            withdrawn.map(|_| None)
        }
    }
}
