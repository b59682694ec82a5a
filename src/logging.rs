//! The log on standard error, as text or as JSON lines.

use clap::{Arg, ArgMatches};
use polyfleet_coordinator::Error as RunError;
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

const FLAG: &str = "log-format";

/// The target of the lines of progress, which are shown by default although they are no warnings.
const PROGRESS: &str = "progress";

static IS_JSON: AtomicBool = AtomicBool::new(false);

/// The flag `--log-format`, which every command takes.
pub fn flag() -> Arg {
    Arg::new(FLAG)
        .long(FLAG)
        .global(true)
        .display_order(usize::MAX)
        .value_name("FORMAT")
        .value_parser(["text", "json"])
        .help("How to write the log [default: POLYFLEET_LOG_FORMAT, or text]")
}

/// Starts the log. `verbosity` is the value of msolve's `-v`, and 0 for the other commands.
pub fn start(matches: &ArgMatches, verbosity: u8) -> Result<(), RunError> {
    let format = matches.get_one(FLAG).cloned().or_else(|| variable("POLYFLEET_LOG_FORMAT"));
    let is_json = match format.as_deref() {
        None | Some("text") => false,
        Some("json") => true,
        Some(other) => return Err(refused("POLYFLEET_LOG_FORMAT", other, "text or json")),
    };
    let chosen = variable("POLYFLEET_LOG");
    // The clients of msolve expect silence unless they give -v.
    let is_quiet = chosen.is_some() || matches.subcommand_name() == Some("msolve");
    let level = match chosen {
        None if verbosity > 1 => LevelFilter::DEBUG,
        None if is_json || verbosity == 1 => LevelFilter::INFO,
        None => LevelFilter::WARN,
        Some(level) => level.parse().map_err(|_| {
            refused("POLYFLEET_LOG", &level, "off, error, warn, info, debug or trace")
        })?,
    };
    let progress = if is_quiet { level } else { LevelFilter::INFO };
    let targets = Targets::new().with_default(level).with_target(PROGRESS, progress);
    let log = tracing_subscriber::fmt()
        .with_max_level(level.max(progress))
        .with_target(false)
        .with_writer(io::stderr)
        .log_internal_errors(false);
    if is_json {
        log.json().flatten_event(true).finish().with(targets).init();
    } else {
        log.with_timer(tracing_subscriber::fmt::time::uptime()).finish().with(targets).init();
    }
    IS_JSON.store(is_json && level != LevelFilter::OFF, Relaxed);
    Ok(())
}

/// Logs how far the work is.
pub fn progress(line: impl Display) {
    tracing::info!(target: PROGRESS, "{line}");
}

/// Says why the process ends, whatever the level of the log. It does not panic if standard error is
/// closed.
pub fn last_words(error: impl Display) {
    if IS_JSON.load(Relaxed) {
        tracing::error!("{error}");
    } else {
        let _ = writeln!(io::stderr(), "error: {error}");
    }
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

fn refused(name: &str, value: &str, allowed: &str) -> RunError {
    RunError::Usage(format!("{name} is {value:?}: it must be {allowed}"))
}
