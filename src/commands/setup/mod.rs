//! `polyfleet setup`: makes msolve's clients run polyfleet.
//!
//! The executable is msolve when a link of that name starts it. Sage and Macaulay2 both prefer an
//! msolve of their own to one on the `PATH`, so `sage.rs` and `macaulay2.rs` each tell their client
//! of a link, and then ask it what it will run. No file of a client is replaced.

mod client;
mod link;
mod macaulay2;
mod sage;

use crate::output::Destination;
use polyfleet_coordinator::Error as RunError;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Sage's `sage`, or the Python that imports it [default: `sage` or `python3` on the PATH]
    #[arg(long, value_name = "PROGRAM")]
    sage: Option<PathBuf>,

    /// Macaulay2's executable [default: `M2` on the PATH, or that of passagemath]
    #[arg(long, value_name = "PROGRAM")]
    macaulay2: Option<PathBuf>,

    /// Take back what an earlier set-up did
    #[arg(long)]
    undo: bool,
}

pub fn run(Arguments { sage, macaulay2, undo }: Arguments) -> Result<(), RunError> {
    let sage = sage::Sage::find(sage.as_deref())?;
    let bundled = sage.as_ref().map(sage::Sage::bundled_programs).unwrap_or_default();
    let macaulay2 = macaulay2::Macaulay2::find(macaulay2.as_deref(), bundled)?;
    let folder = link::shared_folder()?;
    if !undo {
        link::create(&folder)?;
    }
    say(&match sage {
        Some(sage) if undo => sage.disconnect()?,
        Some(sage) => sage.connect()?,
        None => "Sage was not found; --sage names it.".into(),
    })?;
    say(&match macaulay2 {
        Some(macaulay2) if undo => macaulay2.disconnect()?,
        Some(macaulay2) => macaulay2.connect(&folder)?,
        None => "Macaulay2 was not found; --macaulay2 names it.".into(),
    })?;
    let shown = folder.to_string_lossy();
    if undo {
        link::remove(&folder)?;
        // The folders go only if they are empty.
        drop(folder.ancestors().take(2).try_for_each(std::fs::remove_dir));
        return say(&format!("There is no link in {shown} any more."));
    }
    let quoted = shlex::try_quote(&shown).unwrap_or_default();
    say(&format!(
        "Other clients, and `M2 --script`, find the link {shown}/msolve after:\n    \
         export PATH={quoted}:\"$PATH\""
    ))
}

fn say(text: &str) -> Result<(), RunError> {
    Destination::Stdout.write(|out| writeln!(out, "{text}"))
}
