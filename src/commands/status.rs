//! `polyfleet status`.

use super::submit::{Fate, Queue, Submitted};
use crate::output::Destination;
use polyfleet_coordinator::{Error as RunError, RunState, Status, WorkerRow, WorkerState};
use polyfleet_core::footprint::Size;
use polyfleet_library::format::duration;
use polyfleet_proto::{file, printable};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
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

    /// Show it again every second, until the run has finished and its output is written
    #[arg(short, long)]
    watch: bool,

    /// Read only the directory, and do not ask Slurm whether a submitted run is queued
    #[arg(long)]
    no_slurm: bool,

    /// JSON is one line each time
    #[arg(long, default_value = "text")]
    format: StatusFormat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum StatusFormat {
    Text,
    Json,
}

pub fn run(Arguments { directory, watch, no_slurm, format }: Arguments) -> Result<(), RunError> {
    let write = |out: &mut dyn Write, status: &Status| match format {
        StatusFormat::Text => write_text(out, status),
        StatusFormat::Json => serde_json::to_writer(&mut *out, status).map(|()| writeln!(out))?,
    };
    let separator = match format {
        StatusFormat::Json => "",
        StatusFormat::Text if io::stdout().is_terminal() => CLEAR_SCREEN,
        StatusFormat::Text => "\n",
    };
    let mut queue = Queue::default();
    loop {
        let start = Instant::now();
        let submitted = Submitted::latest(&directory).filter(|_| !no_slurm);
        let (status, is_over) = read(&directory, submitted, &mut queue)?;
        if !watch {
            return Destination::Stdout.write(|out| write(out, &status));
        }
        let mut out = io::stdout().lock();
        let shown = out.write_all(separator.as_bytes()).and_then(|()| write(&mut out, &status));
        if shown.is_err() || is_over {
            return Ok(());
        }
        std::thread::sleep(WATCH_INTERVAL.max(WATCH_DUTY * start.elapsed()));
    }
}

/// The status with what Slurm adds to it, and whether the run has finished and left nothing to
/// wait for.
fn read(
    directory: &Path,
    submitted: Option<Submitted>,
    queue: &mut Queue,
) -> Result<(Status, bool), RunError> {
    let mut status = match &submitted {
        Some(submitted) if !directory.join(file::JOB).exists() => {
            Status { job: submitted.command().into(), ..Status::default() }
        }
        _ => Status::read(directory)?,
    };
    let submitted = submitted.filter(|_| status.state != RunState::Running);
    let is_finished = status.state == RunState::Finished;
    match submitted.and_then(|submitted| submitted.fate(queue, status.reason.as_deref())) {
        Some(Fate::Queued(_)) if is_finished => return Ok((status, false)),
        Some(Fate::Queued(why)) => (status.state, status.reason) = (RunState::Queued, Some(why)),
        Some(Fate::Ended(why)) => status.reason = Some(why),
        None => {}
    }
    Ok((status, is_finished && !Status::has_process_here(directory)))
}

fn write_text(out: &mut dyn Write, status: &Status) -> io::Result<()> {
    let state = match (status.state, &status.coordinator, &status.reason) {
        (RunState::Queued, _, reason) => format!("queued ({})", reason.as_deref().unwrap_or("")),
        (RunState::Finished, _, Some(reason)) => {
            format!("finished; `polyfleet resume` prints the answer ({reason})")
        }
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
    write_live(out, status)?;
    write_workers(out, &status.workers)
}

fn write_live(out: &mut dyn Write, Status { live, .. }: &Status) -> io::Result<()> {
    if let Some(learning) = live.learning {
        writeln!(out, "degree   {}\npairs    {} left", learning.degree, learning.pairs)?;
        writeln!(out, "matrix   {} x {}", learning.rows, learning.columns)?;
    }
    if let Some(seconds) = live.seconds_left {
        writeln!(out, "time     about {} left", duration(seconds))?;
    }
    live.memory_bytes.map_or(Ok(()), |bytes| writeln!(out, "memory   {}", Size(bytes)))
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
