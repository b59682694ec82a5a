//! `cargo bench --bench colon -- [SYSTEM]...`: the colon ideals of table 3.3 of Berthomieu's thesis,
//! by Sparse-FGLM-colon and by Rabinowitsch's trick.
//!
//! With f a sum of squares, I is the ideal of f and all its partial derivatives but the last, and φ
//! is a power of the last. Each answer must solve I, and have the degree that the thesis gives.

#[allow(dead_code, reason = "only parametrizations are checked here")]
#[path = "../versus_msolve/check/mod.rs"]
mod check;
#[allow(dead_code, reason = "no modulus is compared here")]
#[path = "../versus_msolve/measure.rs"]
mod measure;

use measure::Solver;
use polyfleet_core::system::example;
use std::fs;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const PRIME: u64 = 1_073_741_827;
/// The power of the last derivative whose colon ideal is the saturation.
const POWER: u32 = 2;
/// The rows that take under a minute, each with its degree D'.
const ROWS: [(&str, usize); 5] = [
    ("sos-3-5-3", 672),
    ("sos-3-5-4", 1968),
    ("sos-5-4-3", 3040),
    ("sos-2-8-5", 1516),
    ("sos-2-10-4", 652),
];

/// The cells for one way to exclude the zeros of the last derivative, raised to `power`.
fn solve(name: &str, degree: usize, flag: &str, power: u32) -> Result<String> {
    let mut system = example(name)?.in_characteristic(PRIME)?;
    let last = system.polynomials.pop().ok_or("the system is empty")?;
    let scratch = tempfile::tempdir()?;
    let (input, output) = (scratch.path().join("system.ms"), scratch.path().join("answer"));
    let (others, last) = (system.to_string(), last.display(&system.variables));
    fs::write(&input, format!("{},\n({last})^{power}\n", others.trim_end()))?;
    let usage = Solver::polyfleet(&format!("{flag} -P 2 -t 1")).run(&input, &output)?;
    match check::answer(&fs::read_to_string(&output)?, &system)?.solutions {
        Some(found) if found == degree => Ok(usage.cells()),
        found => Err(format!("{name} has {found:?} solutions with {flag}, not {degree}").into()),
    }
}

fn main() -> Result<()> {
    let Some(names) = measure::names_to_run()? else { return Ok(()) };
    println!("| System | Degree | Colon (s) | Peak (MB) | Saturation (s) | Peak (MB) |");
    println!("|---|--:|--:|--:|--:|--:|");
    for (name, degree) in
        ROWS.into_iter().filter(|row| names.is_empty() || names.contains(&row.0.into()))
    {
        let [colon, saturation] =
            [solve(name, degree, "-C", POWER)?, solve(name, degree, "-S", 1)?];
        println!("| {name} | {degree} | {colon} | {saturation} |");
    }
    Ok(())
}
