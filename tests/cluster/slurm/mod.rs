//! `polyfleet submit`, and the scripts of `deploy/`.

mod cluster;
mod faults;
mod hosts;
mod runs;
mod sites;
mod usage;

/// Every character that a shell, sbatch or its file patterns could misread, but the backslash.
const AWKWARD: &str = "a b'c\"d $HOME `e`;%j%%*\r\n#SBATCH --hold\n#PBS -h";
