//! A leading ideal, as msolve prints it.

use polyfleet_core::system::System;
use std::io::{self, Write};

pub fn write_leading(out: &mut dyn Write, system: &System, leads: &[Vec<u16>]) -> io::Result<()> {
    let p = system.characteristic;
    writeln!(out, "#Leading ideal data\n#---\n#field characteristic: {p}")?;
    writeln!(out, "#variable order:       {}", system.variables.join(", "))?;
    writeln!(out, "#monomial order:       graded reverse lexicographical")?;
    match leads.len() {
        0 | 1 => writeln!(out, "#length of basis:      1 element")?,
        n => writeln!(
            out,
            "#length of basis:      {n} elements sorted by increasing leading monomials"
        )?,
    }
    let power = |(name, &exponent): (&String, &u16)| match exponent {
        0 => None,
        1 if p == 0 => Some(name.clone()),
        _ => Some(format!("{name}^{exponent}")),
    };
    let monomial = |exponents: &Vec<u16>| {
        let powers: Vec<String> =
            system.variables.iter().zip(exponents).filter_map(power).collect();
        if powers.is_empty() { "1".into() } else { powers.join("*") }
    };
    let monomials: Vec<String> = leads.iter().map(monomial).collect();
    let list = monomials.join(if p == 0 { ", \n" } else { ",\n" });
    writeln!(out, "#---\n[{}]:", if leads.is_empty() { "0" } else { &list })
}
