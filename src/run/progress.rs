//! The progress line on a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressState, ProgressStyle};
use polyfleet_coordinator::{Monitor, Phase, Progress};
use std::fmt::Write;
use std::time::Duration;

const REFRESH_INTERVAL: Duration = Duration::from_millis(100);

/// Shows a run's progress until the result is dropped. `None` if standard error is no terminal.
pub fn show(monitor: Monitor, has_workers: bool) -> Option<ProgressBar> {
    let bar = Some(ProgressBar::new_spinner()).filter(|bar| !bar.is_hidden())?;
    let style = ProgressStyle::with_template("{spinner} {elapsed_precise} {run}").ok()?;
    bar.set_style(style.with_key("run", move |_: &ProgressState, out: &mut dyn Write| {
        let _ = out.write_str(&describe(&monitor.progress(), has_workers));
    }));
    bar.enable_steady_tick(REFRESH_INTERVAL);
    Some(bar.with_finish(ProgressFinish::AndClear))
}

fn describe(progress: &Progress, has_workers: bool) -> String {
    let phase = match progress.phase {
        Phase::Loading => "loading",
        Phase::Learning => "learning",
        Phase::Applying => "applying",
        Phase::Lifting => "lifting",
        Phase::Checking => "checking",
    };
    let mut parts = vec![format!("{phase:8}")];
    if progress.applying_since.is_some() || progress.primes > 0 {
        let bits = progress.modulus_bits;
        parts.push(counted(progress.primes, "prime"));
        parts.push(match progress.estimated_bits {
            Some(estimate) if estimate > bits => format!("{bits} of about {estimate} bits"),
            _ => format!("{bits} bits"),
        });
        parts.push(format!("{:.1} primes/s", progress.primes_per_second()));
    }
    if has_workers {
        parts.push(counted(progress.workers, "worker"));
    }
    parts.join("  ")
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shows_what_is_known() {
        let learning = Progress { phase: Phase::Learning, workers: 1, ..Progress::default() };
        assert_eq!(describe(&learning, false), "learning");
        let applying = Progress {
            phase: Phase::Applying,
            primes: 16,
            modulus_bits: 464,
            estimated_bits: Some(900),
            ..learning
        };
        let line = "applying  16 primes  464 of about 900 bits  0.0 primes/s  1 worker";
        assert_eq!(describe(&applying, true), line);
    }
}
