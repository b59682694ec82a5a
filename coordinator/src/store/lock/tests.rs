use super::*;
use std::io::Write;
use std::sync::Barrier;
use tempfile::{TempDir, tempdir};

const NEVER: Duration = Duration::from_secs(1 << 20);
const SOON: Duration = Duration::from_millis(20);
const PATIENT: Timing = Timing { beat: SOON, silence: NEVER, dying: NEVER };
const HASTY: Timing = Timing { beat: SOON, silence: SOON, dying: SOON };
const FROZEN: Timing = Timing { beat: NEVER, ..PATIENT };

fn write_claim(directory: &Path, bytes: &[u8]) -> PathBuf {
    let folder = directory.join(file::LOCK);
    fs::create_dir_all(&folder).unwrap();
    fs::write(claim_path(&folder, 0), bytes).unwrap();
    claim_path(&folder, 0)
}

fn claimed(change: impl FnOnce(&mut LockClaim)) -> TempDir {
    let (directory, mut claim) = (tempdir().unwrap(), LockClaim::of_this_process());
    change(&mut claim);
    write_claim(directory.path(), &claim.to_bytes());
    directory
}

fn refusal(directory: &Path, timing: Timing) -> String {
    match Lock::take(directory, timing).err() {
        Some(Error::Usage(message)) => message,
        other => panic!("{other:?}"),
    }
}

fn this_process() -> String {
    format!("{}:{}", polyfleet_proto::host_name(), std::process::id())
}

#[test]
fn a_live_holder_is_named_whether_it_beats_or_not() {
    let directory = tempdir().unwrap();
    for (holding, asking) in [(PATIENT, PATIENT), (FROZEN, HASTY)] {
        assert_eq!(holder(directory.path()), None);
        let _lock = Lock::take(directory.path(), holding).unwrap();
        assert_eq!(holder(directory.path()), Some(this_process()));
        assert!(refusal(directory.path(), asking).contains(&this_process()));
    }
}

#[test]
fn a_reused_pid_holds_nothing() {
    let directory = claimed(|claim| claim.started = claim.started.map(|ticks| ticks + 1));
    assert_eq!(holder(directory.path()), None);
    Lock::take(directory.path(), PATIENT).unwrap();
}

#[test]
fn a_holder_on_another_host_is_alive_while_it_beats() {
    let directory = tempdir().unwrap();
    let mut claim = LockClaim::of_this_process();
    claim.pid_space = Some("another boot".into());
    let path = write_claim(directory.path(), &claim.to_bytes());
    let mut file = File::options().write(true).open(&path).unwrap();
    let beating = Ticker::start("test", SOON, move || {
        claim.beat += 1;
        io::Seek::rewind(&mut file).and_then(|()| file.write_all(&claim.to_bytes())).unwrap();
    });
    assert!(refusal(directory.path(), PATIENT).contains(&this_process()));
    drop(beating);

    assert!(holder(directory.path()).is_some());
    File::open(&path).unwrap().set_modified(std::time::SystemTime::now() - RECENT).unwrap();
    assert_eq!(holder(directory.path()), None);
    let start = Instant::now();
    Lock::take(directory.path(), Timing { silence: 5 * SOON, ..HASTY }).unwrap();
    assert!(start.elapsed() >= 5 * SOON, "an old time stamp is no proof of death");
}

#[test]
fn an_unreadable_claim_is_waited_out() {
    let directory = tempdir().unwrap();
    let path = write_claim(directory.path(), b"");
    let _lock = Lock::take(directory.path(), HASTY).unwrap();
    assert!(!path.exists());
}

#[test]
fn one_of_many_newcomers_succeeds_a_dead_holder() {
    for _ in 0..10 {
        let directory = claimed(|claim| claim.started = Some(u64::MAX));
        let start = Barrier::new(8);
        let take = || {
            start.wait();
            Lock::take(directory.path(), PATIENT)
        };
        let locks = std::thread::scope(|scope| {
            [(); 8].map(|()| scope.spawn(take)).map(|thread| thread.join().unwrap())
        });
        assert_eq!(locks.iter().flatten().count(), 1);
    }
}

#[test]
fn a_holder_that_was_succeeded_replaces_nothing_and_releases_nothing() {
    let directory = tempdir().unwrap();
    let lock = Lock::take(directory.path(), FROZEN).unwrap();
    let successor = LockClaim::of_this_process().to_bytes();
    let claim = write_claim(directory.path(), &successor);
    let access = directory.path().join(file::ACCESS);
    let write = || file::replace(&access, |out| out.write_all(b"stale"));
    assert!(write().unwrap_err().to_string().contains("lost its lock"));
    drop(lock);
    assert!(write().is_err() && !access.exists());
    assert_eq!(fs::read(claim).unwrap(), successor);
}

#[test]
fn reads_the_sample_of_version_1() {
    let claim = LockClaim::parse(include_bytes!("../../../tests/samples/v1/lock/0.claim")).unwrap();
    assert_eq!((&claim.to_string()[..], claim.is_alive()), ("node7:4242", None));
}
