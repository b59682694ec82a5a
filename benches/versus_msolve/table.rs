//! The Markdown table, printed a row at a time.

use crate::measure::{Solver, Usage};

pub struct Table {
    /// For each variant of polyfleet, msolve's time over its own on each system.
    ratios: Vec<Vec<f64>>,
    /// Whether the last columns compare the first variant's modulus with msolve's.
    modulus: bool,
}

impl Table {
    /// The first of the solvers is msolve.
    pub fn start(solvers: &[Solver], modulus: bool) -> Self {
        print!("| System | Degree | msolve (s) | Peak (MB) |");
        solvers[1..].iter().for_each(|s| print!(" {} (s) | Peak (MB) | Speed-up |", s.name));
        if modulus {
            print!(" Modulus (bits) | Of msolve's |");
        }
        println!("\n|---|{}", "--:|".repeat(3 * solvers.len() + 2 * usize::from(modulus)));
        Self { ratios: vec![Vec::new(); solvers.len() - 1], modulus }
    }

    pub fn row(&mut self, name: &str, degree: Option<usize>, usages: &[Usage]) {
        let degree = degree.map_or("-".into(), |degree| degree.to_string());
        print!("| {name} | {degree} | {} |", usages[0].cells());
        for (usage, ratios) in usages[1..].iter().zip(&mut self.ratios) {
            let ratio = usages[0].seconds / usage.seconds;
            print!(" {} | {ratio:.2} |", usage.cells());
            ratios.push(ratio);
        }
        if self.modulus {
            match (usages[0].modulus_bits, usages[1].modulus_bits) {
                (Some(theirs), Some(ours)) => {
                    print!(" {ours} | {:.2} |", ours as f64 / theirs as f64)
                }
                _ => print!(" - | - |"),
            }
        }
        println!();
    }

    pub fn failed_row(&self, name: &str) {
        println!("| {name} | **failed** | | |{}", " | | |".repeat(self.ratios.len()));
    }

    pub fn finish(self) {
        print!("| Geometric mean | | | |");
        for ratios in &self.ratios {
            let mean = ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64;
            print!(" | | **{:.2}** |", mean.exp());
        }
        println!();
    }
}
