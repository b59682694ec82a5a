//! `polyfleet status`.

use crate::output::Destination;
use polyfleet_coordinator::{Error as RunError, RunState, Status, WorkerRow, WorkerState};
use polyfleet_proto::printable;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

const WATCH_INTERVAL: Duration = Duration::from_secs(1);

/// A watcher sleeps this many times as long as it took to read the status, because that reads a
/// stopped run's whole journal.
const WATCH_DUTY: u32 = 10;

const CLEAR_SCREEN: &str = "\x1b[H\x1b[2J";

#[derive(clap::Args)]
pub struct Arguments {
    /// The directory that was given to --run-dir
    #[arg(value_name = "DIR")]
    directory: PathBuf,

    /// Show it again every second, until the run has finished
    #[arg(short, long)]
    watch: bool,

    /// JSON is one line each time
    #[arg(long, default_value = "text")]
    format: StatusFormat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum StatusFormat {
    Text,
    Json,
}

pub fn run(Arguments { directory, watch, format }: Arguments) -> Result<(), RunError> {
    let write = |out: &mut dyn Write, status: &Status| match format {
        StatusFormat::Text => write_text(out, status),
        StatusFormat::Json => serde_json::to_writer(&mut *out, status).map(|()| writeln!(out))?,
    };
    let separator = match format {
        StatusFormat::Json => "",
        StatusFormat::Text if io::stdout().is_terminal() => CLEAR_SCREEN,
        StatusFormat::Text => "\n",
    };
    loop {
        let start = Instant::now();
        let status = Status::read(&directory)?;
        if !watch {
            return Destination::Stdout.write(|out| write(out, &status));
        }
        let mut out = io::stdout().lock();
        let shown = out.write_all(separator.as_bytes()).and_then(|()| write(&mut out, &status));
        if shown.is_err() || status.state == RunState::Finished {
            return Ok(());
        }
        std::thread::sleep(WATCH_INTERVAL.max(WATCH_DUTY * start.elapsed()));
    }
}

fn write_text(out: &mut dyn Write, status: &Status) -> io::Result<()> {
    let state = match (status.state, &status.coordinator, &status.reason) {
        (RunState::Finished, ..) => "finished; `polyfleet resume` prints the answer".into(),
        (RunState::Running, holder, _) => format!("running ({})", holder.as_deref().unwrap_or("")),
        (RunState::Stopped, _, Some(reason)) => format!("stopped ({reason})"),
        (RunState::Stopped, ..) => "stopped; `polyfleet resume` continues".into(),
    };
    writeln!(out, "state    {}", printable(&state))?;
    if let Some(phase) = status.phase {
        writeln!(out, "phase    {}", phase.name())?;
    }
    writeln!(out, "primes   {}", status.primes_done)?;
    match (status.modulus_bits, status.estimated_bits) {
        (bits, Some(guess)) if guess > bits => writeln!(out, "bits     {bits} of about {guess}")?,
        (bits, _) => writeln!(out, "bits     {bits}")?,
    }
    if status.state == RunState::Running {
        writeln!(out, "rate     {:.2} primes/s", status.primes_per_second)?;
    }
    write_workers(out, &status.workers)
}

fn write_workers(out: &mut dyn Write, rows: &[WorkerRow]) -> io::Result<()> {
    let Some(width) = rows.iter().map(|row| row.name.chars().count().max(6)).max() else {
        return Ok(());
    };
    let width = width.min(128);
    writeln!(out, "\n{:width$}  state      threads   primes  last heard", "worker")?;
    for row in rows {
        let state = match row.state {
            WorkerState::Connected => "connected",
            WorkerState::Gone => "gone",
            WorkerState::Dropped => "dropped",
        };
        let threads = row.threads.map_or("-".into(), |threads| threads.to_string());
        let heard = row.seconds_silent.map_or("-".into(), |seconds| format!("{seconds:.0} s ago"));
        let (name, primes) = (printable(&row.name), row.primes_done);
        writeln!(out, "{name:width$}  {state:9}  {threads:>7}  {primes:>7}  {heard}")?;
    }
    Ok(())
}
