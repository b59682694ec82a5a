//! A run's progress for people: a line on a terminal, and now and then a line in the log.

use crate::logging;
use indicatif::{ProgressBar, ProgressFinish, ProgressState, ProgressStyle};
use polyfleet_coordinator::{Monitor, Progress};
use polyfleet_core::footprint::Size;
use polyfleet_core::progress::Search;
use polyfleet_library::format::{counted, duration};
use std::fmt::Write;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use tracing::Level;

const REFRESH_INTERVAL: Duration = Duration::from_millis(100);

/// The log gets its first line after this long, or after a second if it was asked for.
const FIRST_LOG_GAP: Duration = Duration::from_secs(5);
/// The gaps between the lines grow with the run, up to this length.
const LONGEST_LOG_GAP: Duration = Duration::from_secs(600);

/// Shows a run's progress until it is dropped.
pub struct ProgressLine {
    /// The phase that has followed the modular ones.
    announced: Arc<Mutex<Option<&'static str>>>,
    /// Dropping these clears the line, and ends the thread that logs.
    _bar: Option<ProgressBar>,
    _logging: Sender<()>,
}

impl ProgressLine {
    pub fn show(monitor: Monitor, has_workers: bool) -> Self {
        let announced: Arc<Mutex<Option<&str>>> = Arc::default();
        let phase = announced.clone();
        let text = move || {
            let (progress, phase) = (monitor.progress(), *lock(&phase));
            let mut parts =
                phase.map_or_else(|| describe(&progress, has_workers), |p| vec![p.into()]);
            parts.extend(progress.memory_bytes.map(|bytes| format!("memory {}", Size(bytes))));
            parts.join("  ")
        };
        let bar = spinner(text.clone());
        let (logging, ended) = mpsc::channel();
        let (is_verbose, weak) =
            (tracing::enabled!(Level::INFO), bar.as_ref().map(|b| b.downgrade()));
        if is_verbose || bar.is_none() {
            let mut gaps =
                log_gaps(if is_verbose { Duration::from_secs(1) } else { FIRST_LOG_GAP });
            let log = move || {
                while gaps.next().map(|gap| ended.recv_timeout(gap))
                    == Some(Err(RecvTimeoutError::Timeout))
                {
                    match weak.as_ref().and_then(|weak| weak.upgrade()) {
                        Some(bar) => bar.suspend(|| logging::progress(text())),
                        None => logging::progress(text()),
                    }
                }
            };
            // A run does without these lines if it can have no further thread.
            drop(std::thread::Builder::new().name("progress".into()).spawn(log));
        }
        Self { announced, _bar: bar, _logging: logging }
    }

    /// Names a phase that comes after the modular ones.
    pub fn announce(&self, phase: &'static str) {
        tracing::info!("{phase}");
        crate::memory::enter(phase);
        *lock(&self.announced) = Some(phase);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives `None` unless standard error is a terminal.
fn spinner(text: impl Fn() -> String + Clone + Send + Sync + 'static) -> Option<ProgressBar> {
    let bar = Some(ProgressBar::new_spinner()).filter(|bar| !bar.is_hidden())?;
    let style = ProgressStyle::with_template("{spinner} {elapsed_precise} {run}").ok()?;
    bar.set_style(style.with_key("run", move |_: &ProgressState, out: &mut dyn Write| {
        let _ = out.write_str(&text());
    }));
    bar.enable_steady_tick(REFRESH_INTERVAL);
    Some(bar.with_finish(ProgressFinish::AndClear))
}

/// Each gap is a quarter of the time so far, within its limits.
fn log_gaps(first: Duration) -> impl Iterator<Item = Duration> {
    let mut elapsed = Duration::ZERO;
    std::iter::repeat_with(move || {
        let gap = (elapsed / 4).clamp(first, LONGEST_LOG_GAP);
        elapsed += gap;
        gap
    })
}

fn describe(progress: &Progress, has_workers: bool) -> Vec<String> {
    let mut parts = vec![format!("{:8}", progress.phase.name())];
    if let Some(learning) = progress.learning {
        parts.push(format!("degree {}", learning.degree));
        parts.push(format!("{} left", counted(learning.pairs, "pair")));
        parts.push(format!("matrix {} x {}", learning.rows, learning.columns));
    }
    if let Some(Search { size, degree }) = progress.search {
        parts.push(format!("up to {} of degree {degree}", counted(size, "coefficient")));
    }
    if progress.applying_since.is_some() || progress.primes > 0 {
        let bits = progress.modulus_bits;
        parts.push(counted(progress.primes, "prime"));
        parts.push(match progress.estimated_bits {
            Some(estimate) if estimate > bits => format!("{bits} of about {estimate} bits"),
            _ => format!("{bits} bits"),
        });
        parts.push(format!("{:.1} primes/s", progress.primes_per_second()));
        parts.extend(progress.seconds_left().map(|left| format!("about {} left", duration(left))));
    }
    if has_workers {
        parts.push(counted(progress.workers, "worker"));
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;
    use polyfleet_coordinator::Phase;
    use polyfleet_core::progress::Learning;

    #[test]
    fn shows_what_is_known() {
        let begun = Progress { phase: Phase::Learning, workers: 1, ..Progress::default() };
        assert_eq!(describe(&begun, false), ["learning"]);
        let learning = Some(Learning { degree: 7, pairs: 120, rows: 900, columns: 1100 });
        let line = "learning  degree 7  120 pairs left  matrix 900 x 1100";
        assert_eq!(describe(&Progress { learning, ..begun }, false).join("  "), line);
        let search = Some(Search { size: 512, degree: 3 });
        assert_eq!(
            describe(&Progress { search, ..begun }, false)[1],
            "up to 512 coefficients of degree 3"
        );
        let applying = Progress {
            phase: Phase::Applying,
            primes: 16,
            modulus_bits: 464,
            estimated_bits: Some(900),
            ..begun
        };
        let line = "applying  16 primes  464 of about 900 bits  0.0 primes/s  1 worker";
        assert_eq!(describe(&applying, true).join("  "), line);
    }

    #[test]
    fn a_long_run_does_not_flood_the_log() {
        let times = log_gaps(FIRST_LOG_GAP).scan(0, |seconds, gap| {
            *seconds += gap.as_secs();
            Some(*seconds)
        });
        let day: Vec<u64> = times.take_while(|&seconds| seconds < 86_400).collect();
        assert_eq!(day[..2], [5, 10]);
        assert!((144..200).contains(&day.len()), "{}", day.len());
    }
}
