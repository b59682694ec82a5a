//! The commands, through the real executable.

#[path = "../../benches/versus_msolve/check/mod.rs"]
mod check;
mod checker;
mod estimate;
mod exclusions;
mod groebner;
mod guess;
mod json;
mod large_inputs;
mod msolve;
mod output;
mod plot;
mod problems;
mod setup;
mod solutions;
mod solve;
mod tables;
mod usage;
mod verify;

use std::io::{Seek, Write};
use std::process::Command;

const POLYFLEET: &str = env!("CARGO_BIN_EXE_polyfleet");

/// Four solutions, which the last variable separates.
const PARABOLAS: &str = "x,y\n0\nx^2-2*y,\n3*y^2-x-1\n";

/// What msolve 0.10.1 prints for them with `-P 2`.
const PARABOLAS_ANSWER: &str = "[0, [0, \n2, \n4, \n['x', 'y'],\n[0, 1],\n[1,\n\
    [[4, [1, -2, -6, 0, 9]],\n[3, [-2, -12, 0, 36]],\n[\n[[3, [-2, 0, -18, 0]],\n1]\n]]]]]:\n";

struct Outcome {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Outcome {
    fn of(command: &mut Command, input: &str) -> Self {
        let mut stdin = tempfile::tempfile().unwrap();
        stdin.write_all(input.as_bytes()).unwrap();
        stdin.rewind().unwrap();
        let done = command.stdin(stdin).env_remove("POLYFLEET_LOG").output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: done.status.code(), stdout: text(done.stdout), stderr: text(done.stderr) }
    }

    #[track_caller]
    fn answer(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    fn assert_refused(self, cause: &str) {
        assert_eq!((self.status, self.stdout.as_str()), (Some(2), ""), "{}", self.stderr);
        assert!(self.stderr.contains(cause), "no {cause:?} in: {}", self.stderr);
    }
}

fn command(arguments: &str) -> Command {
    let mut command = Command::new(POLYFLEET);
    command.args(arguments.split_whitespace());
    command
}

/// Runs the executable with `input` on its standard input.
fn polyfleet(arguments: &str, input: &str) -> Outcome {
    Outcome::of(&mut command(arguments), input)
}

fn read(text: &str) -> polyfleet_core::system::System {
    polyfleet_core::system::read(text.as_bytes()).unwrap()
}
