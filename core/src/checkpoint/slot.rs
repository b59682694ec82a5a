//! The place of one result among the checkpoints.

use super::records::{Checkpoints, Key};
use serde::{Serialize, de::DeserializeOwned};
use sha2::{Digest, Sha256};
use std::io::{BufWriter, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Every key depends on this. It must rise whenever a record changes its layout or its meaning,
/// which includes the order of a basis's elements. Older records are then never found.
const VERSION: u32 = 1;

/// About the time that it takes to encode and write a residue.
const RESIDUE_TIME: Duration = Duration::from_nanos(15);

/// A key, and the checkpoints that may have its record. The default slot keeps nothing, and costs
/// nothing.
#[derive(Clone, Default)]
pub struct Slot(Option<(Arc<Checkpoints>, Key)>);

impl Slot {
    /// The slot from which all those of a computation descend. `identity` tells it from all others.
    pub fn root(checkpoints: Arc<Checkpoints>, identity: &impl Serialize) -> Self {
        Self(Some((checkpoints, Key::default()))).child(&(VERSION, identity))
    }

    pub(crate) fn is_kept(&self) -> bool {
        self.0.is_some()
    }

    /// The slot of a result that depends on this slot's context, and on this `context` too.
    pub(crate) fn child(&self, context: &impl Serialize) -> Self {
        Self(self.0.as_ref().map(|(checkpoints, key)| {
            let mut hash = BufWriter::new(Sha256::new_with_prefix(key));
            postcard::to_io(context, &mut hash).expect("a hash takes any bytes");
            hash.flush().expect("a hash takes any bytes");
            let digest = hash.into_parts().0.finalize();
            (checkpoints.clone(), std::array::from_fn(|i| digest[i]))
        }))
    }

    /// What `restore` makes of the record of an earlier process. It returns `None` for a record
    /// that is invalid.
    pub(crate) fn recall<R: DeserializeOwned, T>(
        &self,
        mut restore: impl FnMut(R) -> Option<T>,
    ) -> Option<T> {
        self.recall_bytes(|bytes| decode(bytes).and_then(&mut restore).or_else(invalid))
    }

    pub(super) fn recall_bytes<T>(&self, accept: impl FnMut(&[u8]) -> Option<T>) -> Option<T> {
        let (checkpoints, key) = self.0.as_ref()?;
        checkpoints.recall(key, accept)
    }

    pub(crate) fn record<R: Serialize>(&self, result: impl FnOnce() -> R) {
        if let Some((checkpoints, key)) = &self.0 {
            checkpoints.add(encode(key, &result()));
        }
    }

    /// The recorded result if it `is_valid`, or else the one of `compute`, which is then recorded.
    pub(crate) fn memoize<T: Serialize + DeserializeOwned>(
        &self,
        is_valid: impl Fn(&T) -> bool,
        compute: impl FnOnce() -> T,
    ) -> T {
        self.recall(|result| Some(result).filter(&is_valid)).unwrap_or_else(|| {
            let result = compute();
            self.record(|| &result);
            result
        })
    }

    /// Whether so many `residues`, which took the time `since`, are far dearer to compute than to
    /// store.
    pub(crate) fn is_worth_recording(&self, since: Instant, residues: usize) -> bool {
        let storing = RESIDUE_TIME.mul_f64(residues as f64);
        self.0.as_ref().is_some_and(|(checkpoints, _)| checkpoints.pays(since.elapsed(), storing))
    }

    /// Records the `state` of an unfinished operation in place of its last one, if an interval has
    /// passed `since` then.
    pub(crate) fn snapshot<R: Serialize>(&self, since: &mut Instant, state: impl FnOnce() -> R) {
        if let Some((checkpoints, key)) = &self.0 {
            let name = u64::from_le_bytes(std::array::from_fn(|i| key[i]));
            checkpoints.replace_if_due(name, since, || encode(key, &state()));
        }
    }
}

fn encode(key: &Key, result: &impl Serialize) -> Vec<u8> {
    postcard::to_extend(result, key.to_vec()).expect("a vector takes any length")
}

pub(super) fn decode<R: DeserializeOwned>(bytes: &[u8]) -> Option<R> {
    postcard::take_from_bytes(bytes).ok().filter(|(_, rest)| rest.is_empty()).map(|read| read.0)
}

pub(super) fn invalid<T>() -> Option<T> {
    tracing::warn!("a checkpoint is invalid; its work is done again");
    None
}
