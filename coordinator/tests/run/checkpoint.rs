//! Run directories: resuming, damage, and the committed sample of each format.

use crate::toy::{APPLIED_PRIMES, LEARNINGS, Toy, assert_distinct_primes, checkpointed, journal};
use polyfleet_coordinator::{Error, StoredJob};
use polyfleet_proto::access::{Access, State};
use polyfleet_proto::{Message, frame};
use std::fs;
use std::path::Path;
use tempfile::{TempDir, tempdir};

const FIRST_JOURNAL: &str = "journal/000000.primes";

/// The directory of a run that was stopped just before its end.
fn without_answer(job: &Toy) -> TempDir {
    let directory = tempdir().unwrap();
    job.run(&checkpointed(directory.path())).unwrap();
    fs::remove_file(directory.path().join("answer")).unwrap();
    LEARNINGS.set(0);
    APPLIED_PRIMES.set(0);
    directory
}

fn edit(path: &Path, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(path).unwrap();
    change(&mut bytes);
    fs::write(path, bytes).unwrap();
}

fn usage_error(job: &Toy, directory: &Path) -> String {
    match job.run(&checkpointed(directory)).err() {
        Some(Error::Usage(message)) => message,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_torn_journal_keeps_its_earlier_primes() {
    let job = Toy::new();
    let directory = without_answer(&job);
    edit(&directory.path().join(FIRST_JOURNAL), |bytes| bytes.truncate(bytes.len() / 3));
    let kept = journal(directory.path()).len();

    let finished = job.run(&checkpointed(directory.path())).unwrap();
    assert_eq!(finished.answer, job.values);
    assert!(kept > 0 && APPLIED_PRIMES.get() > 0);
    assert_eq!(finished.statistics.primes_reused, kept);
    assert_eq!(finished.statistics.primes, kept + APPLIED_PRIMES.get());
    assert_eq!(LEARNINGS.get(), 0);
    assert_distinct_primes(&journal(directory.path()));
}

#[test]
fn a_record_with_a_good_checksum_and_bad_content_costs_only_itself() {
    let job = Toy::new();
    let directory = without_answer(&job);
    let mut records = journal(directory.path());
    records[0].prime += 1;
    records[1].residues.clear();
    records[2].residues.fill(0xff);
    records[3].prime = 0;
    edit(&directory.path().join(FIRST_JOURNAL), |bytes| {
        bytes.clear();
        frame::write_heading(bytes, "journal").unwrap();
        frame::write(bytes, b"no record").unwrap();
        records.iter().for_each(|record| frame::write(bytes, &record.encode_to_vec()).unwrap());
    });
    let finished = job.run(&checkpointed(directory.path())).unwrap();
    assert_eq!(finished.answer, job.values);
    assert_eq!(finished.statistics.primes_reused, records.len() - 4);
}

#[test]
fn records_of_discarded_plans_and_duplicates_are_not_lifted() {
    let job = Toy { wrong_plans: 1, ..Toy::new() };
    let directory = without_answer(&job);
    let records = journal(directory.path());
    assert_distinct_primes(&records);
    let current = records.iter().filter(|record| record.plan_id != records[0].plan_id).count();
    let second = directory.path().join("journal/000001.primes");
    fs::copy(&second, second.with_file_name("copy.primes")).unwrap();

    let finished = job.run(&checkpointed(directory.path())).unwrap();
    assert_eq!(finished.answer, job.values);
    assert_eq!(finished.statistics.primes_reused, current);
    assert_eq!((LEARNINGS.get(), APPLIED_PRIMES.get()), (0, 0));
}

#[test]
fn another_jobs_directory_and_other_files_are_left_alone() {
    let other = Toy { zeros: 1, ..Toy::new() };
    let directory = without_answer(&Toy::new());
    assert!(usage_error(&other, directory.path()).contains("another input"));
    let foreign = without_answer(&other);
    fs::copy(foreign.path().join("plan"), directory.path().join("plan")).unwrap();
    assert!(usage_error(&Toy::new(), directory.path()).contains("another run"));

    let notes = tempdir().unwrap();
    fs::write(notes.path().join("plan"), "mine").unwrap();
    assert!(usage_error(&other, notes.path()).contains("a file named plan"));
    assert_eq!(fs::read(notes.path().join("plan")).unwrap(), b"mine");
}

#[test]
fn a_damaged_file_is_made_again_and_costs_no_prime() {
    let job = Toy::new();
    let directory = without_answer(&job);
    let options = checkpointed(directory.path());
    for (name, learnings) in [("plan", 1), ("job", 0), ("answer", 0)] {
        let path = directory.path().join(name);
        let intact = fs::read(&path).unwrap();
        for place in [0, 25, 40, intact.len() / 2, intact.len() - 1] {
            if name == "plan" {
                let _ = fs::remove_file(directory.path().join("answer"));
            }
            edit(&path, |bytes| bytes[place] ^= 2);
            assert_eq!(job.run(&options).unwrap().answer, job.values);
            assert_eq!((LEARNINGS.replace(0), APPLIED_PRIMES.get()), (learnings, 0));
            assert_eq!(fs::read(&path).unwrap(), intact);
        }
    }
    edit(&directory.path().join("job"), |bytes| bytes[40] ^= 2);
    assert!(usage_error(&Toy { zeros: 1, ..job }, directory.path()).contains("another run"));
}

#[test]
fn only_the_runs_own_partial_files_are_removed() {
    let directory = without_answer(&Toy::new());
    let names = ["plan.partial-12", "access.partial-7", "plan.partial-notes", "mine.partial-12"];
    let paths = names.map(|name| directory.path().join(name));
    paths.iter().for_each(|path| fs::write(path, "").unwrap());
    Toy::new().run(&checkpointed(directory.path())).unwrap();
    assert_eq!(paths.map(|path| path.exists()), [false, false, true, true]);
}

#[test]
fn opens_the_sample_of_version_1() {
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/v1");
    let directory = tempdir().unwrap();
    fs::create_dir(directory.path().join("journal")).unwrap();
    for name in ["job", "plan", FIRST_JOURNAL, "answer"] {
        fs::copy(sample.join(name), directory.path().join(name)).unwrap();
    }
    let stored = StoredJob::read(directory.path()).unwrap();
    assert_eq!((&stored.kind[..], &stored.request[..]), ("toy", &b"request"[..]));
    let job: Toy = stored.job().unwrap();

    // First from the answer, then from the plan and the journal.
    for _ in 0..2 {
        let finished = job.run(&checkpointed(directory.path())).unwrap();
        assert_eq!(finished.answer, Toy::new().values);
        assert_eq!(finished.statistics.primes_reused, journal(&sample).len());
        assert_eq!(LEARNINGS.get(), 0);
        fs::remove_file(directory.path().join("answer")).unwrap();
    }

    let access = Access::read(&sample.join("access.json")).unwrap().unwrap();
    assert!(access.address.ip().is_loopback() && access.state == State::Finished);
}
