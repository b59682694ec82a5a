//! Which of the caller's variables reach Slurm's commands, and through sbatch the jobs.
//!
//! Inside a job, Slurm's variables describe that job, and ours would take them for their own.
//! Others change what sbatch submits, or filter what squeue shows and scancel cancels. So all are
//! withheld, except those that are known to do no harm.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

const PREFIXES: [&str; 8] =
    ["SLURM_", "SLURMD_", "SALLOC_", "SBATCH_", "SRUN_", "SQUEUE_", "SCANCEL_", "SCONTROL_"];

/// These say how to reach Slurm, or are a user's defaults for where a job runs and what it gets.
pub const KEPT: [&str; 24] = [
    "SLURM_CONF",
    "SLURM_CONF_SERVER",
    "SLURM_JWT",
    "SLURM_SACK_SOCKET",
    "SLURM_HINT",
    "SLURM_UMASK",
    "SBATCH_ACCOUNT",
    "SBATCH_CONSTRAINT",
    "SBATCH_CONTAINER",
    "SBATCH_CORE_SPEC",
    "SBATCH_EXCLUSIVE",
    "SBATCH_GPUS",
    "SBATCH_GPUS_PER_NODE",
    "SBATCH_GRES",
    "SBATCH_HINT",
    "SBATCH_MEM_PER_CPU",
    "SBATCH_MEM_PER_NODE",
    "SBATCH_NETWORK",
    "SBATCH_PARTITION",
    "SBATCH_QOS",
    "SBATCH_RESERVATION",
    "SBATCH_THREADS_PER_CORE",
    "SBATCH_TIMELIMIT",
    "SBATCH_WCKEY",
];

pub fn is_withheld(name: &OsStr) -> bool {
    PREFIXES.iter().any(|prefix| name.as_bytes().starts_with(prefix.as_bytes()))
        && !KEPT.iter().any(|kept| name == *kept)
}

/// A user who has chosen another cluster should hear that the jobs do not go there.
pub fn warn_of_other_clusters() {
    for name in ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"] {
        if std::env::var_os(name).is_some_and(|clusters| !clusters.is_empty()) {
            tracing::warn!("{name} is ignored: the jobs go to this machine's own cluster");
        }
    }
}
