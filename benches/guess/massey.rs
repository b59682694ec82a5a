//! Berlekamp–Massey beside FLINT's, on random terms: 2d of them have one recurrence of order d.

use polyfleet_core::arithmetic::{Modulus, random};
use polyfleet_core::univariate::minimal_recurrence;
use rand::Rng;
use std::error::Error;
use std::io::{Seek, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const PRIME: u64 = (1 << 31) - 1;
const ORDERS: [usize; 3] = [10_000, 100_000, 1_000_000];
/// The fastest of this many runs counts.
const REPEATS: usize = 3;

pub fn run(python: &Path) -> Result<(), Box<dyn Error>> {
    println!("| Order | FLINT (s) | polyfleet (s) | Ratio | Times the order before |");
    println!("|--:|--:|--:|--:|--:|");
    let (mut random, mut before) = (random(1, 0), None);
    for order in ORDERS {
        let terms: Vec<u64> = (0..2 * order).map(|_| random.random_range(0..PRIME)).collect();
        let (mut theirs, mut ours) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..REPEATS {
            let (seconds, expected) = flint(python, &terms)?;
            let start = Instant::now();
            let found = minimal_recurrence(&terms, Modulus::new(PRIME));
            (theirs, ours) = (theirs.min(seconds), ours.min(start.elapsed().as_secs_f64()));
            if found.coefficients() != expected || found.degree() != Some(order) {
                return Err(format!("the recurrences of order {order} differ").into());
            }
        }
        let growth =
            before.replace(ours).map_or(String::new(), |before| format!("{:.1}", ours / before));
        println!("| {order} | {theirs:.3} | {ours:.3} | {:.2} | {growth} |", ours / theirs);
    }
    Ok(())
}

/// The seconds that FLINT takes, and its polynomial.
fn flint(python: &Path, terms: &[u64]) -> Result<(f64, Vec<u64>), Box<dyn Error>> {
    let mut input = tempfile::tempfile()?;
    input.write_all(serde_json::to_string(&(PRIME, terms))?.as_bytes())?;
    input.rewind()?;
    let output =
        Command::new(python).args(["-c", include_str!("with_flint.py")]).stdin(input).output()?;
    let failure = || format!("python-flint is needed: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).map_err(|_| failure().into())
}
