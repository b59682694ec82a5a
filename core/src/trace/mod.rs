//! The trace of F4: a program without monomials, made of flat index arrays, that any prime can
//! replay.
//!
//! A [`Trace`] that [`crate::f4`] recorded modulo one prime goes in, with a [`Field`] of other
//! primes. Normal forms modulo those primes come out. `docs/f4-by-hand.md` works an example; after
//! it, read [`Trace::panels`] and then `step.rs`.
//!
//! - A [`Panel`] is a dense matrix of polynomials that share their monomials. Panels hold all the
//!   residues, so a trace has only their shapes, and each replay fills them anew.
//! - A [`Multiple`] is a panel times a monomial, stored as a map from the panel's columns to those
//!   of a matrix. Reducing by rows of a multiple is a dense matrix product.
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

mod cost;
mod panel;
mod step;
mod validation;

pub use panel::{Panel, PanelShape};
pub use step::{Multiple, Reducers, Row, Step};

use crate::kernel::{Entry, Field};
use crate::linear::{Matrix, Pivot, echelon};
use rug::Integer;
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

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
    pub fn replay<E: Entry>(
        &self,
        threads: usize,
        field: &Field,
        panels: &[Panel<E>],
    ) -> Option<(Matrix<E>, Vec<Pivot>)> {
        let mut matrix = self.step.reduce_on(threads, field, panels);
        let pivots = echelon(field, &mut matrix, self.step.free_columns as usize);
        let columns = pivots.iter().map(|pivot| pivot.column as u32);
        columns.eq(self.pivots.iter().copied()).then_some((matrix, pivots))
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
            let (matrix, pivots) = round.replay(1, field, &panels)?;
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
                panels.push(reader.map_or_else(Panel::default, |_| {
                    field.require_zero(shape.outside(&matrix, &pivots));
                    shape.extract(field, &matrix, &pivots)
                }));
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
        for Multiple { panel, .. } in steps.flat_map(|step| &mut step.multiples) {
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
            for multiple in &step.multiples {
                readers[multiple.panel as usize].get_or_insert(number);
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
