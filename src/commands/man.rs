//! `polyfleet man`: one page in roff, with a section for each command.

use super::msolve;
use crate::output::Destination;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use polyfleet_coordinator::Error as RunError;
use std::io::{self, Write};

const DESCRIPTION: &str = "\
polyfleet solves systems of polynomial equations over the rationals or a
prime field. It also computes reduced bases of ideals, and guesses
recurrences. A system is a text such as: x^2 + y^2 = 4, x*y = 1, x > 0
With --run-dir, a run can be resumed, and workers on other hosts can join.";

/// Prints the page for `parser`, the parser of the whole executable.
pub fn run(parser: clap::Command) -> Result<(), RunError> {
    let mut parser = parser.disable_help_subcommand(true);
    parser.build();
    Destination::Stdout.write(|out| {
        let page = Man::new(parser.clone());
        page.render_title(out)?;
        page.render_name_section(out)?;
        page.render_synopsis_section(out)?;
        let start = parser.get_after_help().unwrap_or_default();
        verbatim("DESCRIPTION", &format!("{DESCRIPTION}\n\n{start}"), out)?;
        page.render_options_section(out)?;
        parser.get_subcommands().try_for_each(|command| section(command, out))
    })
}

fn section(command: &clap::Command, out: &mut dyn Write) -> io::Result<()> {
    let title = format!("POLYFLEET {}", command.get_name().to_uppercase());
    if command.get_name() == "msolve" {
        return verbatim(&title, msolve::HELP.trim(), out);
    }
    // The flags of the whole executable are described once, above.
    let own = command.clone().mut_args(|flag| {
        let is_hidden = flag.is_hide_set() || flag.is_global_set() || flag.get_id() == "help";
        flag.hide(is_hidden)
    });
    let usage = command.clone().render_usage().to_string();
    let (page, mut parts) = (Man::new(own), Vec::new());
    page.render_description_section(&mut parts)?;
    Roff::new()
        .control("PP", [])
        .text([bold(usage.trim_start_matches("Usage: "))])
        .to_writer(&mut parts)?;
    page.render_options_section(&mut parts)?;
    Roff::new().control("SH", [title.as_str()]).to_writer(out)?;
    // Each part starts with a heading, which here only starts a paragraph.
    for line in String::from_utf8_lossy(&parts).lines() {
        writeln!(out, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
    }
    Ok(())
}

fn verbatim(title: &str, text: &str, out: &mut dyn Write) -> io::Result<()> {
    let mut roff = Roff::new();
    roff.control("SH", [title]).control("nf", []).text([roman(text)]).control("fi", []);
    roff.to_writer(out)
}
