//! `cargo bench --bench guess -- [gessel] [massey] [queries] [shapes] [--python PATH]`: see
//! `docs/guessing.md`.

mod gessel;
mod massey;
mod queries;
mod shapes;

use clap::Parser;
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Part {
    Gessel,
    Massey,
    Shapes,
    Queries,
}

#[derive(Parser)]
struct Arguments {
    #[arg(default_values = ["gessel", "massey", "queries", "shapes"])]
    parts: Vec<Part>,

    /// An interpreter that has python-flint
    #[arg(long, default_value = "python3")]
    python: PathBuf,

    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Arguments::parse();
    for part in arguments.parts.iter().filter(|_| arguments.bench) {
        match part {
            Part::Gessel => gessel::run()?,
            Part::Shapes => shapes::run()?,
            Part::Massey => massey::run(&arguments.python)?,
            Part::Queries => queries::run()?,
        }
    }
    Ok(())
}
