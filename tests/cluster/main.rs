//! Coordinators, workers and their failures, as processes of the real executable.

mod bases;
mod batch;
mod chaos;
mod checkpoints;
mod guess;
mod journal;
mod liars;
mod lifts;
mod lost_lock;
mod network;
mod processes;
mod progress;
mod resume;
mod security;
mod slurm;
mod stalling;
mod status;
mod workers;
