//! The trace of F4: a program without monomials, made of flat index arrays, that any prime can
//! replay.
//!
//! A [`Trace`] that [`crate::f4`] recorded modulo one prime goes in, with a [`Field`] of other
//! primes. Normal forms modulo those primes come out. `docs/f4-by-hand.md` works an example; after
//! it, read [`Trace::panels`], and then `step.rs`, `batch.rs` and `span.rs`.
//!
//! - A [`Panel`] is a dense matrix of polynomials that share their monomials. Panels hold all the
//!   residues, so a trace has only their shapes, and each replay fills them anew.
//! - A *multiple* is a panel times a monomial, stored as a map from the panel's columns to those of
//!   a matrix. Reducing by rows of a multiple is a dense matrix product, and a sparse polynomial
//!   is a panel of one row.
//! - A [`Step`] is one matrix of F4: the rows to reduce, and their reducers in the order of use.
//! - A [`Round`] is a step that gave new polynomials, with their place in its echelon form.
//!
//! A replay reduces the inputs modulo its primes. For each round it then reduces the rows, takes
//! their echelon form, and cuts the new panels out of that. It selects no pairs, searches for no
//! reducers, and never sees the rows that reduced to zero in learning.
//!
//! A prime drops out as unlucky if a round has other pivots than the recorded ones, or a term that
//! its panel has no place for. A replay cannot notice a row that vanished only modulo the learning
//! prime, since the trace lacks that row. The witness in `f4/witness.rs` guards against that.

mod batch;
mod bytes;
mod checkpoint;
mod cost;
mod echelon;
mod panel;
mod span;
mod step;
mod stored;
mod validation;

pub use batch::Layout;
pub use echelon::Echelon;
pub use panel::{Panel, PanelShape};
pub use span::{Rules, Span};
pub use step::{Row, Step, Terms, width};

use crate::kernel::{Entry, Field};
use crate::linear::Matrix;
use rug::Integer;
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// An echelon form is sparse if less than one entry in this many is stored.
const SPARSE_SHARE: usize = 16;

/// The inputs of F4, and the rounds that lead from them to a basis. Panels are numbered as they
/// appear: one for each input, then those of each round.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trace {
    /// The coefficients of each input polynomial. They are integers, so they serve every prime.
    pub inputs: Vec<Vec<Integer>>,
    pub rounds: Vec<Round>,
}

/// A step, and the places of the new polynomials in the reduced echelon form of its remainders.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Round {
    pub step: Step,
    /// The leading column of each row of the echelon form, ascending.
    pub pivots: Vec<u32>,
    pub panels: Vec<PanelShape>,
}

impl Round {
    /// Reduces the step's rows and returns their echelon form, or `None` if its pivots are not the
    /// recorded ones. A prime that loses a pivot which another prime keeps drops out of `field`.
    fn replay<E: Entry>(&self, field: &Field, panels: &[Panel<E>]) -> Option<Echelon<E>> {
        let layout = Layout::of::<E>(field, &self.step, 1, self.is_sparse());
        let mut span = Span::new(field, panels, &self.step, layout, 1);
        span.add_rows(&self.step.rows);
        Some(span.into_echelon()).filter(|echelon| echelon.pivots == self.pivots)
    }

    /// How many entries the new panels have.
    fn entries(&self) -> usize {
        self.panels.iter().map(|shape| shape.pivots.len() * shape.columns.len()).sum()
    }

    /// Whether the echelon form is mostly zero.
    fn is_sparse(&self) -> bool {
        SPARSE_SHARE * self.entries() < self.pivots.len() * self.step.free_columns as usize
    }
}

impl Trace {
    /// Replays the trace and then the step `last`, whose remainders it returns, a row each. They
    /// hold only for the primes that are still lucky in `field`. Returns `None` if no prime fits,
    /// or `stop` is set. A replay runs on the calling thread alone.
    pub fn replay<E: Entry>(
        &self,
        field: &Field,
        last: &Step,
        stop: &AtomicBool,
    ) -> Option<Matrix<E>> {
        Some(last.reduce_on(1, field, &self.panels(field, &[last], stop)?))
    }

    /// Replays the rounds, and returns the panels by number. Those that the `last` steps do not
    /// read may be empty. Returns `None` if no prime fits, or `stop` is set.
    pub fn panels<E: Entry>(
        &self,
        field: &Field,
        last: &[&Step],
        stop: &AtomicBool,
    ) -> Option<Vec<Panel<E>>> {
        let last_reader = self.last_readers(last);
        let mut panels: Vec<Panel<E>> =
            self.inputs.iter().map(|f| Panel::of_input(field, f)).collect();
        for (number, round) in self.rounds.iter().enumerate() {
            let readers = &last_reader[panels.len()..][..round.panels.len()];
            // A round whose panels nothing reads is skipped. Empty panels keep the numbering.
            if readers.iter().all(Option::is_none) {
                panels.extend(readers.iter().map(|_| Panel::default()));
                continue;
            }
            let mut echelon = round.replay(field, &panels)?;
            // Free the panels that no later round reads.
            for (panel, _) in
                panels.iter_mut().zip(&last_reader).filter(|(_, last)| **last == Some(number))
            {
                *panel = Panel::default();
            }
            if !field.any_lucky() || stop.load(Relaxed) {
                return None;
            }
            for (shape, reader) in round.panels.iter().zip(readers) {
                panels.push(reader.map_or_else(Panel::default, |_| echelon.panel(field, shape)));
            }
        }
        Some(panels)
    }

    /// Adds an input, which the step `last` has read as the panel after all others.
    pub fn add_input(&mut self, coefficients: Vec<Integer>, last: &mut Step) {
        let number = self.inputs.len() as u32;
        let end = number + self.rounds.iter().map(|round| round.panels.len() as u32).sum::<u32>();
        self.inputs.push(coefficients);
        let steps = self.rounds.iter_mut().map(|round| &mut round.step).chain([last]);
        for Terms { panel, .. } in steps.flat_map(Step::all_terms_mut) {
            *panel = if *panel == end { number } else { *panel + u32::from(*panel >= number) };
        }
    }

    /// For each panel, the number of the last round that reads it, or `None` if the `last` steps do
    /// not depend on it. Those steps count as one more round after all others.
    fn last_readers(&self, last: &[&Step]) -> Vec<Option<usize>> {
        let mut end =
            self.inputs.len() + self.rounds.iter().map(|round| round.panels.len()).sum::<usize>();
        let mut readers = vec![None; end];
        let read = |readers: &mut [Option<usize>], step: &Step, number| {
            for terms in step.all_terms() {
                readers[terms.panel as usize].get_or_insert(number);
            }
        };
        last.iter().for_each(|step| read(&mut readers, step, self.rounds.len()));
        for (number, round) in self.rounds.iter().enumerate().rev() {
            end -= round.panels.len();
            if readers[end..][..round.panels.len()].iter().any(Option::is_some) {
                read(&mut readers, &round.step, number);
            }
        }
        readers
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ideal::Equations;
    use crate::kernel::{Kernel, Quad};
    use crate::system::example;

    #[test]
    fn sparse_and_dense_rounds_replay_as_each_prime_learns() {
        let equations = Equations::of_system(&example("noon-7").unwrap(), &[]);
        let primes = [16_777_213, 16_777_199, 16_777_183, 16_777_153];
        let tails = |prime| {
            let mut groebner = equations.groebner(prime, true, 0).unwrap();
            let rows: Vec<_> =
                groebner.leads().into_iter().map(crate::f4::SymbolicRow::monomial).collect();
            let step = groebner.reduction(&rows, None).unwrap().0;
            let matrix = groebner.reduce(&step);
            let entries = (0..matrix.columns()).flat_map(|j| matrix.column(j)).copied();
            (groebner.field.plain(entries).remove(0), groebner.trace, step)
        };
        let (_, trace, step) = tails(primes[0]);
        let sparse = trace.rounds.iter().filter(|round| round.is_sparse()).count();
        assert!(0 < sparse && sparse < trace.rounds.len());
        let expected = tails(primes[2]).0;
        for field in Kernel::available().map(|kernel| Field::new(kernel, primes)) {
            let matrix = trace.replay::<Quad>(&field, &step, &false.into()).unwrap();
            let entries = (0..matrix.columns()).flat_map(|j| matrix.column(j)).copied();
            assert!(field.is_lucky(2) && field.plain(entries)[2] == expected);
        }
    }
}
