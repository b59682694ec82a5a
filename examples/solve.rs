//! Solves a system through the library: `cargo run --example solve`.

use polyfleet::{Options, System};

fn main() -> Result<(), polyfleet::Error> {
    let system: System = include_str!("circle.ms").parse()?;
    let answer = polyfleet::solve(&system, &Options::new().precision(64).certify(true))?;
    for solution in answer.real_solutions().unwrap_or_default() {
        for (name, interval) in system.variables().iter().zip(solution.real_parts()) {
            print!("{name} = {:<20}", interval.to_f64());
        }
        println!("(multiplicity {})", solution.multiplicity());
    }
    println!("Proved to be all of them: {}", answer.count_is_proved());
    Ok(())
}
