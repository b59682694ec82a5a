//! Killing a run while it learns or isolates roots, and resuming it.

use crate::processes::{POLYFLEET, Scratch, wait_until};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const SOLVE: &str = "solve input.ms --format msolve -t 2";
const STEP: &str = "F4 step";
const RECALLED_STEP: &str = "recalled a step";
const WRITE: &str = "wrote a checkpoint";

/// A command that stores each record at once, and logs that.
fn eager(arguments: &str) -> Command {
    let mut command = Command::new(POLYFLEET);
    command.args(arguments.split_whitespace());
    command.env("POLYFLEET_CHECKPOINT_SECONDS", "0").env("POLYFLEET_LOG", "trace");
    command
}

/// The output and the log of an [`eager`] command.
fn finish(scratch: &Scratch, arguments: &str) -> (String, String) {
    let mut process = scratch.spawn(&mut eager(arguments));
    (process.output(), process.log())
}

/// The whole files of checkpoints.
fn files(scratch: &Scratch) -> Vec<PathBuf> {
    let entries = scratch.path("run/checkpoints").read_dir().into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).filter(|path| path.extension().is_none()).collect()
}

/// Sends SIGKILL once there are five files. The log goes to a pipe with room for under twenty lines,
/// so the process cannot run on to its end.
#[cfg(target_os = "linux")]
fn kill_midway(scratch: &Scratch, arguments: &str) {
    use std::io::Write;
    use std::os::fd::AsRawFd;
    let (_reader, mut writer) = std::io::pipe().unwrap();
    // SAFETY: the descriptor is open, and the call takes no pointer.
    let capacity = unsafe { libc::fcntl(writer.as_raw_fd(), libc::F_SETPIPE_SZ, 4096) };
    writer.write_all(&vec![b' '; usize::try_from(capacity).unwrap() - 1100]).unwrap();
    let mut command = eager(arguments);
    let command = command.current_dir(scratch.path("")).stdout(Stdio::null()).stderr(writer);
    let mut child = command.spawn().unwrap();
    wait_until(|| files(scratch).len() >= 5);
    child.kill().unwrap();
    assert_eq!(child.wait().unwrap().code(), None);
}

fn modular_example(name: &str) -> Scratch {
    let text = fs::read_to_string(Scratch::with_example(name).path("input.ms")).unwrap();
    Scratch::with_input(&text.replacen("\n0\n", "\n1073741827\n", 1))
}

#[test]
#[cfg(target_os = "linux")]
fn killed_learning_goes_on_from_its_steps() {
    let groebner = "groebner input.ms --format msolve -t 2";
    for command in [SOLVE, groebner] {
        for scratch in [Scratch::with_example("eco-8"), modular_example("eco-8")] {
            let (expected, whole) = finish(&scratch, command);
            kill_midway(&scratch, &format!("{command} --run-dir run"));
            let (output, log) = finish(&scratch, "resume run -t 1");
            assert_eq!(output, expected);
            let recalled = log.matches(RECALLED_STEP).count();
            assert!((2..whole.matches(STEP).count()).contains(&recalled), "{log}");
            assert!(!log.contains("WARN") && !scratch.path("run/checkpoints").exists(), "{log}");
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn damaged_checkpoints_are_named_and_computed_again() {
    let scratch = modular_example("eco-8");
    let (expected, _) = finish(&scratch, SOLVE);
    kill_midway(&scratch, &format!("{SOLVE} --run-dir run"));
    let files = files(&scratch);
    for (number, path) in files.iter().enumerate() {
        let mut bytes = fs::read(path).unwrap();
        match number % 3 {
            0 => bytes.truncate(50),
            1 => bytes[60] ^= 1,
            _ => bytes["polyfleet checkpoint ".len()] = b'9',
        }
        fs::write(path, bytes).unwrap();
    }
    let (output, log) = finish(&scratch, "resume run");
    assert_eq!(output, expected);
    assert_eq!(log.matches("its work is done again").count(), files.len());
    assert!(!log.contains(RECALLED_STEP));
}

#[test]
#[cfg(target_os = "linux")]
fn killed_roots_go_on_in_several_processes_at_once() {
    let scratch = Scratch::with_example("katsura-6");
    finish(&scratch, &format!("{SOLVE} --run-dir run --no-roots"));
    // Several threads would share writes, and so blur their count.
    let resume = "resume run --complex --format text -t 1";
    let (expected, whole) = finish(&scratch, resume);
    kill_midway(&scratch, resume);
    let (output, log) = finish(&scratch, resume);
    assert_eq!(output, expected);
    assert!(log.matches(WRITE).count() < whole.matches(WRITE).count());
    assert!(log.contains("reused checkpointed work") && files(&scratch).is_empty());

    kill_midway(&scratch, resume);
    for mut process in [(); 3].map(|()| scratch.spawn(&mut eager(resume))) {
        assert_eq!(process.output(), expected);
        assert!(!process.log().contains("WARN"), "{}", process.log());
    }
    assert!(files(&scratch).is_empty());
}

#[test]
fn a_run_that_cannot_write_checkpoints_warns_once_in_each_phase() {
    let scratch = Scratch::with_example("katsura-4");
    let (expected, _) = finish(&scratch, SOLVE);
    // Permissions do not stop root, but a file in place of the folder does.
    fs::create_dir(scratch.path("run")).unwrap();
    fs::write(scratch.path("run/checkpoints"), "mine").unwrap();
    let (output, log) = finish(&scratch, &format!("{SOLVE} --run-dir run"));
    assert_eq!((output, log.matches("cannot write a checkpoint").count()), (expected, 2));
    assert_eq!(fs::read_to_string(scratch.path("run/checkpoints")).unwrap(), "mine");
}

#[test]
fn a_bad_interval_is_refused() {
    let scratch = Scratch::with_example("katsura-3");
    let mut command = eager(&format!("{SOLVE} --run-dir run"));
    let log = scratch.spawn(command.env("POLYFLEET_CHECKPOINT_SECONDS", "-1")).exits_with(2);
    assert!(log.contains("POLYFLEET_CHECKPOINT_SECONDS"));
}

/// Each sample has every record of its phase, so a resume has none to add.
#[test]
fn opens_the_samples_of_checkpoints() {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples/checkpoints-v1");
    for phase in ["learning", "roots"] {
        let scratch = Scratch::with_input("");
        let mut copy = Command::new("cp");
        scratch.spawn(copy.arg("-R").arg(samples.join(phase)).arg("run")).output();
        scratch.spawn(Command::new("cp").args(["-R", "run", "bare"])).output();
        fs::remove_dir_all(scratch.path("bare/checkpoints")).unwrap();
        // The kernel decides the size of the learning primes.
        let [(output, log), (expected, whole)] = ["resume run", "resume bare"].map(|arguments| {
            let mut process = scratch.spawn(eager(arguments).env("POLYFLEET_KERNEL", "portable"));
            (process.output(), process.log())
        });
        assert_eq!(output, expected);
        let write = format!("{WRITE} phase=\"{phase}\"");
        assert!(whole.contains(&write) && !log.contains(&write) && !log.contains("WARN"), "{log}");
    }
}
