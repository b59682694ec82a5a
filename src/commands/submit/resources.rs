//! What the user asks of Slurm.

use super::words::option;
use crate::run::thread_range;
use std::ffi::OsString;

/// The user cannot set these options of sbatch, because the jobs rely on them to find each other,
/// to wait for each other, and to log.
const RESERVED: [(&str, Option<char>); 11] = [
    ("array", Some('a')),
    ("chdir", Some('D')),
    ("clusters", Some('M')),
    ("dependency", Some('d')),
    ("error", Some('e')),
    ("job-name", Some('J')),
    ("output", Some('o')),
    ("quiet", Some('Q')),
    ("test-only", None),
    ("wait", Some('W')),
    ("wrap", None),
];

/// The short options of sbatch that take no value, so that another may follow in the same word.
const SWITCHES: &str = "hHOQsvVW";

#[derive(clap::Args)]
#[command(next_help_heading = "Slurm")]
pub struct Resources {
    /// The partition of every job
    #[arg(long, value_name = "NAME")]
    partition: Option<String>,

    /// The account to charge
    #[arg(long, value_name = "NAME")]
    account: Option<String>,

    /// The time limit of one allocation, such as 12:00:00; jobs requeue themselves near it
    #[arg(long, value_name = "TIME")]
    time: Option<String>,

    /// Nodes of each worker job, with one worker on each [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub nodes: Option<u32>,

    /// Cores of the coordinator and of each worker [default: those that Slurm allocates]
    #[arg(long, value_name = "N", value_parser = thread_range())]
    pub cores: Option<usize>,

    /// Memory on each node, such as 16G
    #[arg(long, value_name = "SIZE")]
    memory: Option<String>,

    /// Make the coordinator and each worker stay within this much memory [default: the limit
    /// that Slurm sets]
    #[arg(long = "max-memory", value_name = "SIZE")]
    memory_of_jobs: Option<String>,

    /// One more option for sbatch, such as --sbatch=--qos=long; may be repeated
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true, value_parser = further_option)]
    sbatch: Vec<String>,
}

impl Resources {
    /// The flags, by name and value, that keep each polyfleet process within its allocation.
    pub fn limits(&self) -> Vec<(&'static str, String)> {
        let threads = self.cores.map(|cores| ("threads", cores.to_string()));
        threads
            .into_iter()
            .chain(self.memory_of_jobs.clone().map(|size| ("max-memory", size)))
            .collect()
    }

    /// sbatch's options for a job on `nodes` nodes.
    pub fn options(&self, nodes: u32) -> Vec<OsString> {
        let named = [
            ("nodes", Some(nodes.to_string())),
            ("ntasks-per-node", Some("1".into())),
            ("cpus-per-task", self.cores.map(|cores| cores.to_string())),
            ("partition", self.partition.clone()),
            ("account", self.account.clone()),
            ("time", self.time.clone()),
            ("mem", self.memory.clone()),
        ];
        let named = named.into_iter().filter_map(|(name, value)| Some(option(name, value?)));
        named.chain(self.sbatch.iter().map(OsString::from)).collect()
    }
}

fn further_option(text: &str) -> Result<String, String> {
    // sbatch would take any other word for the script.
    if !text.starts_with('-') || text.trim_start_matches('-').is_empty() {
        return Err("it must be one option with its value, such as --sbatch=--qos=long".into());
    }
    let is_named = |(long, short): &&(&str, Option<char>)| match text.strip_prefix("--") {
        // sbatch takes any start of a name for the name.
        Some(rest) => long.starts_with(rest.split('=').next().unwrap_or(rest)),
        None => {
            let switches = text[1..].chars().take_while(|&letter| SWITCHES.contains(letter));
            text[1..].chars().take(switches.count() + 1).any(|letter| Some(letter) == *short)
        }
    };
    match RESERVED.iter().find(is_named) {
        Some((long, _)) => Err(format!("submit cannot work with another --{long}")),
        None => Ok(text.into()),
    }
}
