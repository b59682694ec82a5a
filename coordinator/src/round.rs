//! A round is the life of one plan. Its results come through a channel of its own, so none can
//! reach the lifter of another plan.

use crate::Error;
use std::sync::Arc;
use tokio::sync::mpsc;

/// A prime and its residues, or `None` if it does not fit the plan.
pub type Image = (u64, Option<Vec<u64>>);

/// The worker name of the coordinator's own threads.
pub const LOCAL: &str = "local";

/// A completed lease.
pub struct Delivery {
    pub worker: Arc<str>,
    pub images: Vec<Image>,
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
