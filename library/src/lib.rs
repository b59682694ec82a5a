//! The API of polyfleet, and the documents that it writes and reads.
//!
//! ```text
//! input → job → (the coordinator runs it) → report → text, JSON or msolve's format
//! ```
//!
//! Start with [`api`], which the crate `polyfleet` re-exports. The other modules are what the API
//! and the command line share: [`jobs`] prepares a job, [`requests`] has the options that its run
//! directory keeps, [`report`] completes its answer, [`mod@format`] writes the report, and
//! [`verify`] checks a saved one. They may change in any release.

pub mod api;
pub mod format;
pub mod jobs;
pub mod report;
pub mod requests;
pub mod verify;
