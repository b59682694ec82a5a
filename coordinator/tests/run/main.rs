//! Whole runs of a toy job, in one process.

mod checkpoint;
mod distance;
mod local;
mod peers;
mod toy;
mod workers;
