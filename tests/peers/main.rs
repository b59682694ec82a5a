//! Seeded random ideals, through the real executable, against Singular; `z3.rs` has conditions.
//!
//! `POLYFLEET_PEER_ROUNDS` sets the number of rounds. Each has an ideal of every shape in every
//! field.

mod answer;
#[path = "../../benches/versus_msolve/check/mod.rs"]
mod check;
mod ideals;
mod questions;
mod singular;
mod z3;

use answer::Answer;
use ideals::{Ideal, SHAPES};
use polyfleet_core::arithmetic::random;
use questions::{Question, questions};
use std::collections::BTreeSet;
use std::io::{ErrorKind, Seek, Write};
use std::process::Command;

const ROUNDS: u64 = 2;

/// Each process gets this many processor seconds. The limit only keeps a broken test from hanging.
const PATIENCE: u64 = 300;

#[test]
fn over_the_rationals() {
    agrees_with_singular(0);
}

#[test]
fn modulo_2() {
    agrees_with_singular(2);
}

#[test]
fn modulo_3() {
    agrees_with_singular(3);
}

#[test]
fn modulo_a_16_bit_prime() {
    agrees_with_singular(65_521);
}

#[test]
fn modulo_a_31_bit_prime() {
    agrees_with_singular((1 << 31) - 1);
}

fn agrees_with_singular(characteristic: u64) {
    if is_skipped("Singular") {
        return;
    }
    // A lower limit that is already there serves as well.
    let _ = rlimit::Resource::CPU.set(PATIENCE, PATIENCE);
    let rounds = rounds();
    let (mut faults, mut effects) = (Vec::new(), BTreeSet::new());
    for round in 0..rounds {
        let mut random = random(round, characteristic);
        let batch = SHAPES.map(|shape| {
            let ideal = ideals::ideal(shape, characteristic, &mut random);
            let questions = questions(&ideal, &mut random);
            (ideal, questions)
        });
        let mut answers = singular::answers(&batch).into_iter();
        for (ideal, questions) in &batch {
            let expected: Vec<_> = answers.by_ref().take(questions.len()).collect();
            effects.extend(effects_of_excluding(&expected));
            for (question, expected) in questions.iter().zip(&expected) {
                let mut arguments = question.arguments();
                arguments.push(format!("--seed={round}"));
                if let Err(fault) = compare(ideal, question, &arguments, expected) {
                    let line = shlex::try_join(arguments.iter().map(String::as_str)).unwrap();
                    faults.push(format!("polyfleet {line} <<END\n{}END\n{fault}", ideal.file()));
                }
            }
        }
    }
    faults.sort_by_key(String::len);
    let shortest = faults[..faults.len().min(10)].join("\n\n");
    assert!(faults.is_empty(), "{} answers differ. The shortest:\n\n{shortest}", faults.len());
    assert!(rounds < ROUNDS || effects.len() == 3, "the ideals are too tame: {effects:?}");
}

/// Which of the cases that a wrong colon or saturation needs to show itself this ideal is.
fn effects_of_excluding(answers: &[Answer]) -> impl Iterator<Item = &'static str> {
    let [ideal, colon, saturation] = [0, 1, 2].map(|index| answers[index].size());
    let all_differ = ideal != colon && colon != saturation;
    let effects = [
        (all_differ && saturation.0 == 0, "three ideals, the last of finitely many points"),
        (ideal.0 > 0 && colon.0 == 0, "a colon makes the solutions finite"),
        (answers[0].basis != answers[2].basis && saturation.0 > 0, "a variety is left"),
    ];
    effects.into_iter().filter_map(|(holds, effect)| holds.then_some(effect))
}

fn compare(
    ideal: &Ideal,
    question: &Question,
    arguments: &[String],
    expected: &Answer,
) -> Result<(), String> {
    let polyfleet = |format| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_polyfleet"));
        run(command.args(arguments).args(["-t", "1", "--format", format]), &ideal.file())
    };
    let json: serde_json::Value = serde_json::from_str(&polyfleet("json")?).unwrap();
    let has_points = json["parametrization"].is_object();
    let found: Answer = serde_json::from_value(json).unwrap();
    let polynomials = expected.polynomials(ideal.characteristic);
    let same_polynomials = || found.polynomials(ideal.characteristic) == polynomials;
    if found.size() != expected.size() || !(question.solves || same_polynomials()) {
        return Err(format!("polyfleet: {found:?}\nSingular:  {expected:?}"));
    }
    if has_points {
        let wrong = |cause| format!("on Singular's basis {:?}, {cause}", expected.basis);
        check::answer(&polyfleet("msolve")?, &polynomials[0]).map_err(wrong)?;
    }
    Ok(())
}

fn rounds() -> u64 {
    std::env::var("POLYFLEET_PEER_ROUNDS").map_or(ROUNDS, |n| n.parse().unwrap())
}

/// Whether `program` is absent, and the test may pass without it.
fn is_skipped(program: &str) -> bool {
    let absent = |error: std::io::Error| error.kind() == ErrorKind::NotFound;
    if !Command::new(program).arg("--help").output().is_err_and(absent) {
        return false;
    }
    let required = std::env::var("POLYFLEET_TEST_ALL").is_ok_and(|value| value == "1");
    assert!(!required, "{program} is not installed");
    // `eprintln!` would be hidden in a test that passes.
    let test = std::thread::current();
    let notice = format!("SKIPPED {}: {program} is not installed\n", test.name().unwrap());
    std::io::stderr().write_all(notice.as_bytes()).is_ok()
}

/// Standard output, or how the command failed.
fn run(command: &mut Command, input: &str) -> Result<String, String> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input.as_bytes()).and_then(|()| file.rewind()).unwrap();
    let output = command.stdin(file).output().unwrap();
    match output.status.success() {
        true => Ok(String::from_utf8(output.stdout).unwrap()),
        false => Err(format!("{}: {}", output.status, String::from_utf8_lossy(&output.stderr))),
    }
}
