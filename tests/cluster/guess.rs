//! Guesses over Q, on workers.

use crate::processes::Scratch;
use crate::stalling::survives_a_kill;
use polyfleet_core::guess::GuessPlan;
use rug::{Integer, ops::Pow};

/// Its powers have relations with coefficients of thousands of bits, which take many primes.
fn base(number: u32) -> Integer {
    Integer::from(3).pow(400 + number) + number
}

#[test]
fn a_sequence_survives_a_kill() {
    let term = |i: u32| (1..=4).map(|k| base(k).pow(i)).sum::<Integer>().to_string();
    let terms: Vec<String> = (0..12).map(term).collect();
    survives_a_kill::<GuessPlan>(Scratch::with_input(&terms.join("\n")), "guess input.ms");
}

#[test]
fn a_table_survives_a_kill() {
    let term =
        |i: u32, j: u32| (1..=3).map(|k| base(k).pow(i) * base(k * k + 9).pow(j)).sum::<Integer>();
    let rows: Vec<String> =
        (0..49).map(|n| format!("{},{},{}", n / 7, n % 7, term(n / 7, n % 7))).collect();
    survives_a_kill::<GuessPlan>(Scratch::with_input(&rows.join("\n")), "guess input.ms");
}
