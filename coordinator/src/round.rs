//! How a plan goes out and its results come back. Each plan has a channel of its own, so no result
//! can reach the reconstruction of another plan.

use crate::Error;
use polyfleet_core::work::Instalment;
use std::sync::Arc;
use tokio::sync::mpsc;

/// The worker name of the coordinator's own threads.
pub const LOCAL: &str = "local";

/// One instalment of a lease's results.
pub struct Delivery {
    pub worker: Arc<str>,
    pub instalment: Instalment,
}

/// The channel is bounded, so workers cannot run far ahead of the lifter. It needs no runtime.
pub type Outbox = mpsc::Sender<Result<Delivery, Error>>;
pub type Inbox = mpsc::Receiver<Result<Delivery, Error>>;

/// A plan as it is stored and sent.
pub struct EncodedPlan {
    pub generation: u32,
    pub id: u64,
    pub bytes: Vec<u8>,
}

impl EncodedPlan {
    pub fn new(generation: u32, bytes: Vec<u8>) -> Self {
        Self { generation, id: polyfleet_proto::plan_id(generation, &bytes), bytes }
    }
}

/// What workers need for the current plan, and where their results go.
pub struct Offer {
    pub plan: EncodedPlan,
    pub residue_count: usize,
    /// The encoded Newton program, and the residues in each of its digits.
    pub program: Option<(Vec<u8>, usize)>,
    pub outbox: Outbox,
}
