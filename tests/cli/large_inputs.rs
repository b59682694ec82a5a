//! Long files take memory in proportion to their length, and those beyond a limit are refused.

use crate::{Outcome, POLYFLEET};
use rand::Rng;
use std::process::Command;

/// Runs the executable on one thread, with this many megabytes for its data.
fn within(megabytes: usize, arguments: &str, input: &str) -> Outcome {
    let script = format!("ulimit -d {}; exec \"$0\" {arguments} - -t 1", megabytes << 10);
    Outcome::of(Command::new("sh").args(["-c", &script, POLYFLEET]), input)
}

#[test]
fn repeated_terms_take_no_memory() {
    let system = format!("x,y\n0\n{}y, y-1000000", "3*x-2*x+".repeat(500_000));
    assert!(within(50, "groebner", &system).answer().contains("x + 2"));
}

#[test]
fn a_long_polynomial_is_read_in_a_few_times_its_length() {
    let term = |i: usize| format!("{}*x^{}*y^{}+", i % 89 + 1, i / 700, i % 700);
    let system = format!("x,y\n0\n{}?", (0..490_000).map(term).collect::<String>());
    within(20 + 5 * (system.len() >> 20), "solve", &system).assert_refused("character `?`");
}

#[test]
fn dense_linear_equations_share_their_monomials() {
    let (n, mut random) = (600, polyfleet_core::arithmetic::random(1, 0));
    let mut equation = |_| {
        let coefficients: Vec<usize> = (0..n).map(|_| random.random_range(1..100)).collect();
        let value: usize = coefficients.iter().zip(0..).map(|(c, i)| c * i).sum();
        let terms = coefficients.iter().zip(0..).map(|(c, i)| format!("+{c}*x{i}"));
        format!("{}={value},\n", terms.collect::<String>())
    };
    let names: Vec<String> = (0..n).map(|i| format!("x{i}")).collect();
    let system =
        format!("{}\n0\n{}", names.join(","), (0..n).map(&mut equation).collect::<String>());
    let answer = within(200, "solve --format json", &system).answer();
    let answer: serde_json::Value = serde_json::from_str(&answer).unwrap();
    let expected: Vec<String> = (0..n).map(|i| i.to_string()).collect();
    assert_eq!(answer["real_solutions"][0]["exact"], serde_json::json!(expected));
}

#[test]
fn a_long_comment_buys_no_expansion() {
    let system = format!("a,b,c,d,e,f\n0\n#{}\n(a+b+c+d+e+f+1)^5000", "-".repeat(20 << 20));
    within(150, "solve", &system).assert_refused("the expansion is too large");
}
