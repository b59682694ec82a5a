//! Receiving and holding the plan of any kind of job.

use crate::messages::invalid;
use crate::{Error, Options};
use polyfleet_core::footprint::Footprint;
use polyfleet_core::job::{InvalidPlan, ModularPlan};
use polyfleet_core::work::{Execution, Instalment};
use polyfleet_proto::plan_id;
use polyfleet_proto::v1::PlanHeader;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The part of [`ModularPlan`] that a worker needs, as a trait object.
trait AnyPlan: Send + Sync {
    fn residue_count(&self) -> usize;
    fn footprint(&self) -> Footprint;
    fn advance(&self, execution: &mut Execution, stop: &AtomicBool) -> Instalment;
}

impl<P: ModularPlan> AnyPlan for P {
    fn residue_count(&self) -> usize {
        ModularPlan::residue_count(self)
    }

    fn footprint(&self) -> Footprint {
        Footprint::of(self, None)
    }

    fn advance(&self, execution: &mut Execution, stop: &AtomicBool) -> Instalment {
        ModularPlan::advance(self, execution, stop)
    }
}

type Decoded = Result<Arc<dyn AnyPlan>, InvalidPlan>;

/// Decodes the plans of one kind of job.
#[derive(Clone, Copy)]
pub struct Decoder(fn(&[u8]) -> Decoded);

pub fn decoder<P: ModularPlan>() -> Decoder {
    Decoder(|bytes| Ok(Arc::new(P::from_bytes(bytes)?)))
}

/// A plan whose chunks are coming in.
pub(crate) struct Arriving {
    header: PlanHeader,
    decoder: Decoder,
    bytes: Vec<u8>,
}

impl Arriving {
    pub fn new(header: PlanHeader, options: &Options) -> Result<Self, Error> {
        let decoder = (options.registry)(&header.kind)
            .ok_or_else(|| invalid(format!("a job of the unknown kind {:?}", header.kind)))?;
        let length = usize::try_from(header.length).unwrap_or(usize::MAX);
        let mut bytes = Vec::new();
        bytes
            .try_reserve_exact(length)
            .map_err(|_| Error::Failed(format!("no memory for a plan of {length} bytes")))?;
        Ok(Self { header, decoder, bytes })
    }

    pub fn extend(&mut self, chunk: &[u8]) -> Result<(), Error> {
        if (self.bytes.len() + chunk.len()) as u64 > self.header.length {
            return Err(invalid("a plan that does not match its header"));
        }
        self.bytes.extend(chunk);
        Ok(())
    }

    pub fn is_whole(&self) -> bool {
        self.bytes.len() as u64 == self.header.length
    }

    /// A large plan takes long to validate, so that is done on another thread.
    pub async fn decode(self) -> Result<HeldPlan, Error> {
        let Self { header, decoder, bytes } = self;
        let decode = tokio::task::spawn_blocking(move || {
            if plan_id(header.generation, &bytes) != header.id {
                return Err(invalid("a damaged plan"));
            }
            decoder.0(&bytes).map_err(|error| invalid(format!("an {error}")))
        });
        let plan = decode.await.map_err(|_| invalid("a plan that crashed its decoder"))??;
        if plan.residue_count() as u64 != header.residue_count {
            return Err(invalid("a plan that does not match its header"));
        }
        tracing::info!("received a plan of {} bytes", header.length);
        Ok(HeldPlan { id: header.id, is_fitted: false, plan })
    }
}

/// The latest plan.
pub(crate) struct HeldPlan {
    pub id: u64,
    /// Whether the worker's capacity has been fitted to it.
    pub is_fitted: bool,
    plan: Arc<dyn AnyPlan>,
}

impl HeldPlan {
    pub fn footprint(&self) -> Footprint {
        self.plan.footprint()
    }

    /// A function that advances work on this plan, for another thread.
    pub fn advancer(&self, stop: &Stop) -> impl Fn(&mut Execution) -> Instalment + use<> {
        let (plan, stop) = (self.plan.clone(), stop.0.clone());
        move |execution| plan.advance(execution, &stop)
    }
}

/// Dropping it stops the work that was started with it.
#[derive(Default)]
pub(crate) struct Stop(Arc<AtomicBool>);

impl Drop for Stop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
