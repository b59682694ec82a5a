//! Solutions in rows and columns.

use super::decimal::{digits_for, rounded};
use crate::report::{DEFAULT_PRECISION, Interval, Solution};
use std::collections::HashSet;
use std::io::{self, Write};

/// A wider table would wrap on most terminals, so each solution gets a block instead.
const MAX_WIDTH: usize = 100;

/// Decimals have this many digits, unless more precision was asked for or solutions look alike.
const DIGITS: u32 = 12;

pub fn solutions(
    out: &mut dyn Write,
    variables: &[String],
    solutions: &[Solution],
    precision: u32,
) -> io::Result<()> {
    let mut digits = if precision > DEFAULT_PRECISION { digits_for(precision) } else { DIGITS };
    let cells = |digits| solutions.iter().map(|s| coordinates(s, digits)).collect::<Vec<_>>();
    let mut rows = cells(digits);
    // Boxes of close solutions are narrower than was asked, so they have digits to tell them apart.
    let longest = solutions.iter().flat_map(Solution::sides).map(|side| side.low.numer());
    let most = digits_for(longest.map(|n| n.significant_bits()).max().unwrap_or(0));
    while digits < most && rows.iter().collect::<HashSet<_>>().len() < rows.len() {
        digits *= 2;
        rows = cells(digits);
    }
    let mut header = variables.to_vec();
    if solutions.iter().any(|solution| solution.multiplicity > 1) {
        header.push("multiplicity".into());
        for (row, solution) in rows.iter_mut().zip(solutions) {
            row.push(solution.multiplicity.to_string());
        }
    }
    write(out, &header, &rows)
}

fn coordinates(solution: &Solution, digits: u32) -> Vec<String> {
    if let Some(exact) = solution.exact() {
        return exact;
    }
    let part = |side: &Interval| match side.low == side.high {
        true => side.low.to_string(),
        false => rounded(side, digits),
    };
    let coordinate = |(index, real)| {
        let imaginary = solution.imaginary.as_ref().map(|sides| part(&sides[index]));
        complex(part(real), imaginary.as_deref().unwrap_or("0"))
    };
    solution.real.iter().enumerate().map(coordinate).collect()
}

/// Joins two parts, and leaves out one that is zero. The unit goes before a denominator, as in
/// `1/2 - 2i/3`, because `2/3i` could be read in two ways.
fn complex(real: String, imaginary: &str) -> String {
    let magnitude = imaginary.trim_start_matches('-');
    let (numerator, denominator) =
        magnitude.split_at(magnitude.find('/').unwrap_or(magnitude.len()));
    let term = format!("{}i{denominator}", if numerator == "1" { "" } else { numerator });
    match (&real[..], imaginary.starts_with('-')) {
        _ if imaginary == "0" => real,
        ("0", false) => term,
        ("0", true) => format!("-{term}"),
        (_, false) => format!("{real} + {term}"),
        (_, true) => format!("{real} - {term}"),
    }
}

/// Numbers the rows, and aligns the columns to the right.
pub fn write(out: &mut dyn Write, header: &[String], rows: &[Vec<String>]) -> io::Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    let length = |cell: &String| cell.chars().count();
    let width = |i: usize| rows.iter().map(|row| row[i].len()).fold(length(&header[i]), usize::max);
    let widths: Vec<usize> = (0..header.len()).map(width).collect();
    let margin = 2 + rows.len().to_string().len();
    let numbered = rows.iter().zip(1..).map(|(row, number)| (number.to_string(), &row[..]));
    // The formatter's own padding is limited to 16 bits, and names are not.
    let padding = |cell: &String, width: usize| " ".repeat(width - length(cell));
    if margin + widths.iter().map(|width| width + 2).sum::<usize>() <= MAX_WIDTH {
        for (label, row) in [("#".into(), header)].into_iter().chain(numbered) {
            write!(out, "{label:>margin$}")?;
            row.iter()
                .zip(&widths)
                .try_for_each(|(cell, &width)| write!(out, "  {cell:>width$}"))?;
            writeln!(out)?;
        }
        return Ok(());
    }
    let longest = header.iter().map(length).max().unwrap_or(0);
    for (number, row) in numbered {
        writeln!(out, "  #{number}")?;
        for (name, cell) in header.iter().zip(row) {
            let sign = if cell.starts_with('-') { "" } else { " " };
            writeln!(out, "    {name}{} = {sign}{cell}", padding(name, longest))?;
        }
    }
    Ok(())
}
