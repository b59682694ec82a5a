//! What `submit` does before it needs Slurm.

use super::AWKWARD;
use super::cluster::SOLVE;
use crate::processes::{POLYFLEET, Process, Scratch, wait_until};
use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

/// With no Slurm on the PATH.
fn submit(scratch: &Scratch, line: &str, more: &[&str]) -> Process {
    let mut command = Command::new(POLYFLEET);
    command.env("PATH", scratch.path("empty")).arg("submit");
    scratch.spawn(command.args(line.split_whitespace()).args(more))
}

/// The script, the settings and the commands of a dry run.
fn sections(text: &str) -> [&str; 3] {
    let parts = text.split(" <==\n").skip(1).map(|part| part.split("\n==> ").next().unwrap());
    parts.collect::<Vec<_>>().try_into().expect(text)
}

/// The words that bash gives to `show` when it runs `script`.
fn shown(scratch: &Scratch, script: &str) -> Vec<String> {
    let script =
        format!("show() {{ printf '%s\\0' \"$@\"; }}; sbatch() {{ show \"$@\"; }}\n{script}");
    let words = scratch.spawn(Command::new("bash").args(["-ec", &script])).output();
    words.split_terminator('\0').map(String::from).collect()
}

#[test]
fn a_dry_run_shows_the_options_and_changes_nothing() {
    let scratch = Scratch::with_example("katsura-5");
    let line = "--dry-run --workers 7 --partition p --account a --time 1:00:00 --nodes 3 \
                --cores 4 --memory 2G --sbatch=--qos=long solve input.ms --run-dir run";
    let text = submit(&scratch, line, &[]).output();
    let [coordinator, workers] = sections(&text)[2].lines().collect::<Vec<_>>()[..] else {
        panic!("{text}")
    };
    let common = "--partition=p --account=a --time=1:00:00 --cpus-per-task=4 --mem=2G --qos=long";
    for (command, own) in [(coordinator, "--nodes=1"), (workers, "--nodes=3 --array=1-7")] {
        let words = shown(&scratch, command);
        for option in common.split(' ').chain(own.split(' ')) {
            assert!(words.iter().any(|word| word == option), "{option}: {command}");
        }
    }
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 1);
}

#[test]
fn awkward_text_stays_data() {
    let scratch = Scratch::with_example("katsura-5");
    let (output, comment) = (format!("-{AWKWARD}\\"), format!("--comment={AWKWARD}\\"));
    let line = [
        &format!("--sbatch={comment}"),
        "solve",
        "input.ms",
        &format!("--output={output}"),
        "--log-format=json",
        "--run-dir",
        AWKWARD,
    ];
    let text = submit(&scratch, "--dry-run --workers 0", &line).output();
    let [script, settings, commands] = sections(&text);
    assert!(!script.contains("a b'c"));
    let root = scratch.path("").canonicalize().unwrap();
    let run = format!("{}/{AWKWARD}", root.display());
    let job = [
        "solve",
        &format!("--output={output}"),
        "--log-format=json",
        &format!("--run-dir={run}"),
        "--listen=0.0.0.0:0",
        "--",
        &format!("{run}/slurm/1/input"),
    ];
    assert_eq!(shown(&scratch, &format!("{settings}show \"${{job[@]}}\"")), job);
    let log = format!("--output={}/slurm/1/coordinator.log", run.replace('%', "%%"));
    let words = shown(&scratch, commands);
    assert!(words.contains(&log) && words.contains(&comment), "{words:?}");
}

#[test]
fn what_cannot_work_is_refused_before_anything_is_submitted() {
    let scratch = Scratch::with_example("katsura-5");
    fs::write(scratch.path("bad.ms"), "x\n0\nx+").unwrap();
    scratch.start("solve input.ms --run-dir done --seed 1").output();
    for (line, hint) in [
        ("solve input.ms", "--run-dir"),
        ("--run-dir run solve input.ms --run-dir other", "two run directories"),
        ("--run-dir run solve input.ms --no-such-flag", "--no-such-flag"),
        ("--run-dir run solve bad.ms", "bad.ms, line 3"),
        ("--run-dir run solve absent.ms", "cannot read absent.ms"),
        ("--run-dir run solve input.ms -o absent/answer", "cannot write absent/answer"),
        ("--run-dir run solve input.ms -o input.ms", "it is the input file"),
        ("--run-dir run solve input.ms --complex --format msolve", "no complex solutions"),
        ("--run-dir run example katsura-5", "takes a job"),
        ("--run-dir done solve input.ms", "another input"),
        ("resume run", "no run"),
        ("--join done", "needs no more primes"),
        ("--batch --workers 0 resume done", "at least 1"),
        ("--primes 8 resume done", "--batch"),
        ("--sbatch=long resume done", "one option"),
        ("--sbatch=-Jmine resume done", "--job-name"),
        ("--sbatch=--cluster=other resume done", "--clusters"),
        ("--sbatch=--dep=singleton resume done", "--dependency"),
        ("--sbatch=-vHW resume done", "--wait"),
        ("--sbatch=-sa1-4 resume done", "--array"),
        ("--sbatch=-elog resume done", "--error"),
        ("--sbatch=-Q resume done", "--quiet"),
    ] {
        let message = submit(&scratch, &format!("--dry-run {line}"), &[]).exits_with(2);
        assert!(message.contains(hint), "{line}: {message}");
    }
    for option in ["--wait-all-nodes=1", "--cluster-constraint=a", "-pWoad", "-Hqdebug"] {
        submit(&scratch, &format!("--dry-run --sbatch={option} resume done"), &[]).output();
    }
    let message = submit(&scratch, "--run-dir run solve input.ms", &[]).exits_with(2);
    assert!(message.contains("sbatch is not on the PATH"), "{message}");
    assert!(!scratch.path("run").exists());
}

#[test]
fn opens_the_sample_of_a_submission_where_slurm_is_not_installed() {
    let scratch = Scratch::with_input("");
    fs::create_dir_all(scratch.path("run/slurm/1")).unwrap();
    let record = include_str!("submission-v1.json");
    fs::write(scratch.path("run/slurm/1/submission.json"), record).unwrap();
    let status = || {
        let mut command = Command::new(POLYFLEET);
        command.env("PATH", scratch.path("empty")).args(["status", "run", "--format=json"]);
        scratch.spawn(&mut command).output()
    };
    assert!(status().starts_with(r#"{"state":"queued","job":"groebner""#), "{}", status());
    fs::write(scratch.path("run/slurm/1/outcome"), "cancelled\n").unwrap();
    assert!(status().contains(r#""state":"stopped""#) && status().contains("cancelled"));
}

#[test]
fn a_watcher_waits_for_the_output() {
    let scratch = Scratch::with_example("katsura-9");
    // The answer does not fit in a pipe, so its writer cannot end before the pipe is read.
    let mut command = Command::new(POLYFLEET);
    command.current_dir(scratch.path("")).args(SOLVE.split(' ')).args(["--run-dir", "run"]);
    let coordinator = command.stdout(Stdio::piped()).spawn().unwrap();
    wait_until(|| scratch.path("run/answer").exists());
    let mut command = Command::new(POLYFLEET);
    command.current_dir(scratch.path("")).args(["status", "run", "--watch", "--format=json"]);
    let mut watcher = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(watcher.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.by_ref().take(2).filter(|line| line.contains("finished")).count(), 2);
    assert!(coordinator.wait_with_output().unwrap().status.success());
    assert!(watcher.wait().unwrap().success());
}
