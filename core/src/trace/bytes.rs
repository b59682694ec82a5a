//! The most memory that a replay holds at one time, from the shapes in its trace.

use super::batch::VECTORS_AT_ONCE;
use super::{Round, Step, Trace};
use crate::kernel::{Entry, LANES, Lanes};

/// What a panel takes beside its entries, with its place in the list of readers.
const PANEL_BYTES: u64 = 96;
/// Until its layers have reduced each other, an echelon form has up to this many times its final
/// entries.
const FILL: u64 = 4;

impl Trace {
    /// Predicts the bytes of [`Self::panels`] for the `last` steps: at its peak, and of the panels
    /// that it returns.
    pub fn replay_bytes<E: Entry>(&self, last: &[&Step]) -> (u64, u64) {
        let readers = self.last_readers(last);
        let mut freed = vec![0; self.rounds.len() + 1];
        let keep = |entries: usize, reader: Option<usize>, freed: &mut [u64]| {
            let bytes = (entries * size_of::<E>()) as u64;
            reader.map_or(0, |reader| {
                freed[reader] += bytes;
                bytes
            })
        };
        let inputs = self.inputs.iter().zip(&readers);
        let mut held = PANEL_BYTES * readers.len() as u64;
        held += inputs.map(|(f, &reader)| keep(f.len(), reader, &mut freed)).sum::<u64>();
        let (mut peak, mut readers) = (held, &readers[self.inputs.len()..]);
        for (number, round) in self.rounds.iter().enumerate() {
            let own;
            (own, readers) = readers.split_at(round.panels.len());
            if own.iter().any(Option::is_some) {
                let echelon = round.echelon_bytes::<E>();
                peak = peak.max(held + round.step.batch_bytes::<E>() + echelon);
                held -= freed[number];
                for (shape, &reader) in round.panels.iter().zip(own) {
                    held += keep(shape.pivots.len() * shape.columns.len(), reader, &mut freed);
                }
                peak = peak.max(held + echelon);
            }
        }
        (peak, held)
    }
}

impl Round {
    /// The echelon form, and the remainders of the batch that joins it, in a vector that doubles.
    fn echelon_bytes<E: Entry>(&self) -> u64 {
        let columns = u64::from(self.step.free_columns);
        let entries = (self.pivots.len() as u64 * columns).min(FILL * self.entries() as u64);
        entries * size_of::<E>() as u64 + 2 * columns * self.step.column_bytes::<E>()
    }
}

impl Step {
    /// The bytes of a dense batch of rows. A sparse one takes no more.
    pub fn batch_bytes<E: Entry>(&self) -> u64 {
        self.columns() as u64 * (self.column_bytes::<E>() + 1)
    }

    /// The bytes of the remainders of all rows.
    pub fn remainder_bytes<E: Entry>(&self) -> u64 {
        let vectors = self.rows.len().div_ceil(E::PER_VECTOR) + 1;
        (vectors * size_of::<Lanes>()) as u64 * u64::from(self.free_columns)
    }

    fn column_bytes<E: Entry>(&self) -> u64 {
        let most = VECTORS_AT_ONCE[usize::from(E::PER_VECTOR == LANES)];
        (self.rows.len().div_ceil(E::PER_VECTOR).clamp(1, most) * size_of::<Lanes>()) as u64
    }
}
