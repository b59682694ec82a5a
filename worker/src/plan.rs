//! Plans of any kind of job, and the pieces that their residues travel in.

use polyfleet_core::job::{InvalidPlan, ModularPlan};
use polyfleet_proto::v1::Piece;
use polyfleet_proto::{CHUNK_BYTES, residues};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The part of [`ModularPlan`] that a worker needs, as a trait object.
trait AnyPlan: Send + Sync {
    fn residue_count(&self) -> usize;
    fn apply(&self, primes: &[u64], stop: &AtomicBool) -> Vec<Option<Vec<u64>>>;
}

impl<P: ModularPlan> AnyPlan for P {
    fn residue_count(&self) -> usize {
        ModularPlan::residue_count(self)
    }

    fn apply(&self, primes: &[u64], stop: &AtomicBool) -> Vec<Option<Vec<u64>>> {
        ModularPlan::apply(self, primes, stop)
    }
}

type Decoded = Result<Arc<dyn AnyPlan>, InvalidPlan>;

/// Decodes the plans of one kind of job.
#[derive(Clone, Copy)]
pub struct Decoder(fn(&[u8]) -> Decoded);

pub fn decoder<P: ModularPlan>() -> Decoder {
    Decoder(|bytes| Ok(Arc::new(P::from_bytes(bytes)?)))
}

/// The current plan. Dropping it stops its batches.
pub(crate) struct HeldPlan {
    plan: Arc<dyn AnyPlan>,
    stop: Arc<AtomicBool>,
}

impl HeldPlan {
    pub fn decode(decoder: Decoder, bytes: &[u8]) -> Result<Self, InvalidPlan> {
        Ok(Self { plan: decoder.0(bytes)?, stop: Arc::default() })
    }

    pub fn residue_count(&self) -> usize {
        self.plan.residue_count()
    }

    /// The work of applying the plan to `primes`, for another thread.
    pub fn batch(&self, primes: Vec<u64>) -> impl FnOnce() -> Vec<Option<Vec<u64>>> + use<> {
        let (plan, stop) = (self.plan.clone(), self.stop.clone());
        move || plan.apply(&primes, &stop)
    }
}

impl Drop for HeldPlan {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
    }
}

/// One prime's result, in at least one piece.
pub(crate) fn pieces(lease: u64, prime: u64, image: Option<&[u64]>) -> impl Iterator<Item = Piece> {
    let values = image.unwrap_or_default();
    let chunks = values.chunks(CHUNK_BYTES / residues::width(prime));
    chunks.chain(values.is_empty().then_some(values)).map(move |chunk| Piece {
        lease,
        prime,
        unfit: image.is_none(),
        residues: residues::pack(prime, chunk),
    })
}
