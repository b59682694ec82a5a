//! Coordinators, workers and their failures, as processes of the real executable.

mod bases;
mod batch;
mod chaos;
mod guess;
mod journal;
mod liars;
mod lifts;
mod network;
mod processes;
mod resume;
mod security;
mod slurm;
mod stalling;
mod status;
mod workers;
