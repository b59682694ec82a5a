//! Numbers, counts and names as text, for every format.

use rayon::prelude::*;
use rug::Integer;
use std::{fmt, io};

/// A count with its noun, as in "1 prime" and "2 primes".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A rough duration in the largest unit that suits it, as in "0.35 s", "12 min" and "2.5 h".
pub fn duration(seconds: f64) -> String {
    let (amount, unit) = match seconds {
        ..100.0 => (seconds.max(0.01), "s"),
        ..6e3 => (seconds / 60.0, "min"),
        ..172_800.0 => (seconds / 3600.0, "h"),
        _ => (seconds / 86_400.0, "days"),
    };
    let decimals = usize::from(amount < 0.995) + usize::from(amount < 9.95);
    format!("{amount:.decimals$} {unit}")
}

/// Whether this thread belongs to a rayon pool. Outside one, parallel work would start the global
/// pool, which is the application's to configure.
pub fn is_in_pool() -> bool {
    rayon::current_thread_index().is_some()
}

/// Maps `items` in parallel if this thread belongs to a pool, and in turn otherwise.
pub fn map_all<T: Sync>(items: &[T], text: impl Fn(&T) -> String + Send + Sync) -> Vec<String> {
    if is_in_pool() {
        items.par_iter().map(text).collect()
    } else {
        items.iter().map(text).collect()
    }
}

/// The numbers in base ten. The formats pass one polynomial at a time, so that the text of a whole
/// answer is never in memory.
pub fn decimals(numbers: &[Integer]) -> Vec<String> {
    map_all(numbers, |number| number.to_string_radix(10))
}

/// Displays the text that `write` gives as bytes.
pub fn display(
    f: &mut fmt::Formatter,
    write: impl FnOnce(&mut dyn io::Write) -> io::Result<()>,
) -> fmt::Result {
    let mut text = Vec::new();
    write(&mut text).map_err(|_| fmt::Error)?;
    f.write_str(&String::from_utf8_lossy(&text))
}

/// The name `stem`, or if a variable has that name, `stem` with the first number that is free.
pub fn fresh_name(stem: &str, variables: &[String]) -> String {
    let numbered = (1..).map(|number| format!("{stem}{number}"));
    let mut names = std::iter::once(stem.to_owned()).chain(numbered);
    names.find(|name| !variables.contains(name)).expect("the names never end")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_duration_has_two_digits_and_a_unit() {
        let durations = [0.0, 0.347, 9.96, 720.0, 9000.0, 1e6].map(super::duration);
        assert_eq!(durations, ["0.01 s", "0.35 s", "10 s", "12 min", "2.5 h", "12 days"]);
    }
}
