//! The progress line on a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressState, ProgressStyle};
use polyfleet_coordinator::{Monitor, Progress};
use polyfleet_library::format::counted;
use std::fmt::Write;
use std::time::Duration;

const REFRESH_INTERVAL: Duration = Duration::from_millis(100);

/// Shows a run's progress until it is dropped, if standard error is a terminal.
pub struct ProgressLine(Option<ProgressBar>);

impl ProgressLine {
    pub fn show(monitor: Monitor, has_workers: bool) -> Self {
        let bar = Some(ProgressBar::new_spinner()).filter(|bar| !bar.is_hidden());
        let line = Self(bar.map(|bar| bar.with_finish(ProgressFinish::AndClear)));
        line.follow(move || describe(&monitor.progress(), has_workers));
        line.0.iter().for_each(|bar| bar.enable_steady_tick(REFRESH_INTERVAL));
        line
    }

    /// Names a phase that comes after the modular ones.
    pub fn announce(&self, phase: &'static str) {
        tracing::info!("{phase}");
        self.follow(move || phase.into());
    }

    fn follow(&self, text: impl Fn() -> String + Clone + Send + Sync + 'static) {
        let style = ProgressStyle::with_template("{spinner} {elapsed_precise} {run}");
        if let (Some(bar), Ok(style)) = (&self.0, style) {
            bar.set_style(style.with_key("run", move |_: &ProgressState, out: &mut dyn Write| {
                let _ = out.write_str(&text());
            }));
        }
    }
}

fn describe(progress: &Progress, has_workers: bool) -> String {
    let mut parts = vec![format!("{:8}", progress.phase.name())];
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

#[cfg(test)]
mod tests {
    use super::*;
    use polyfleet_coordinator::Phase;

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
