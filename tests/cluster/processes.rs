//! Several polyfleet processes that share a scratch directory.

use polyfleet_proto::v1::{DigitRecord, PrimeRecord};
use polyfleet_proto::{Message, frame};
use std::fs::{self, File};
use std::io::BufReader;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use tempfile::{NamedTempFile, TempDir};

pub const POLYFLEET: &str = env!("CARGO_BIN_EXE_polyfleet");

/// Only keeps a broken test from hanging.
const PATIENCE: Duration = Duration::from_secs(300);

/// Holds the system `input.ms`. The run directory is `run`.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn with_example(name: &str) -> Self {
        Self::with_input(&Self::with_input("").start(&format!("example {name}")).output())
    }

    pub fn with_input(text: &str) -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        fs::write(scratch.path("input.ms"), text).unwrap();
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn start(&self, arguments: &str) -> Process {
        self.spawn(Command::new(POLYFLEET).args(arguments.split_whitespace()))
    }

    pub fn spawn(&self, command: &mut Command) -> Process {
        let [stdout, stderr] = [(); 2].map(|()| NamedTempFile::new().unwrap());
        let child = command
            .current_dir(self.0.path())
            .stdin(Stdio::null())
            .stdout(stdout.reopen().unwrap())
            .stderr(stderr.reopen().unwrap())
            .spawn()
            .unwrap();
        Process { child, stdout, stderr }
    }

    /// The whole records of primes that the journal has so far.
    pub fn journal(&self) -> Vec<PrimeRecord> {
        self.records("journal")
    }

    /// The whole records of further digits, and of their checks.
    pub fn digits(&self) -> Vec<DigitRecord> {
        self.records("digits")
    }

    fn records<R: Message + Default>(&self, role: &'static str) -> Vec<R> {
        let entries = self.path("run/journal").read_dir().into_iter().flatten();
        let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        let mut records = Vec::new();
        for path in paths {
            let mut input = BufReader::new(File::open(path).unwrap());
            if frame::read_heading(&mut input, role).is_ok() {
                while let Ok(Some(payload)) = frame::read(&mut input) {
                    records.push(R::decode(&payload[..]).unwrap());
                }
            }
        }
        records
    }
}

/// Dropping it sends SIGKILL.
pub struct Process {
    child: Child,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

impl Process {
    /// Whether this process computed `record`.
    pub fn computed(&self, record: &PrimeRecord) -> bool {
        record.worker.ends_with(&format!(":{}", self.child.id()))
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
    }

    pub fn signal(&mut self, signal: i32) {
        if self.is_running() {
            // SAFETY: the child has not been reaped, so the id is still its own.
            unsafe { libc::kill(self.id() as i32, signal) };
        }
    }

    /// Standard error so far.
    pub fn log(&self) -> String {
        fs::read_to_string(&self.stderr).unwrap()
    }

    /// Waits for the exit status `code`, and gives standard error.
    pub fn exits_with(&mut self, code: i32) -> String {
        wait_until(|| !self.is_running());
        let stderr = self.log();
        assert_eq!(self.child.wait().unwrap().code(), Some(code), "{stderr}");
        stderr
    }

    /// Waits for success, and gives standard output.
    pub fn output(&mut self) -> String {
        self.exits_with(0);
        fs::read_to_string(&self.stdout).unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "waited in vain");
        std::thread::sleep(Duration::from_millis(5));
    }
}
