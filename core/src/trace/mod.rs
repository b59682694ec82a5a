//! F4 as a program without monomials: flat index arrays that any prime can replay.
//!
//! The polynomials that one step finds nearly share their support, so they are stored as dense
//! [`Panel`]s. All multiples of a panel by one monomial share a map to the matrix's columns, and
//! reducing by them is a dense matrix product.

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

/// Panels are numbered as they appear: one for each input, then those of each round.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trace {
    /// The coefficients of each input polynomial.
    pub inputs: Vec<Vec<Integer>>,
    pub rounds: Vec<Round>,
}

/// A step, and the new polynomials in the echelon form of its rows.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Round {
    pub step: Step,
    /// The leading column of each row of that form, ascending.
    pub pivots: Vec<u32>,
    pub panels: Vec<PanelShape>,
}

impl Round {
    /// The echelon form of its rows; `None` if that has other pivots.
    pub fn replay<E: Entry>(
        &self,
        field: &Field,
        panels: &[Panel<E>],
    ) -> Option<(Matrix<E>, Vec<Pivot>)> {
        let mut matrix = self.step.reduce(field, panels);
        let pivots = echelon(field, &mut matrix, self.step.free_columns as usize);
        let columns = pivots.iter().map(|pivot| pivot.column as u32);
        columns.eq(self.pivots.iter().copied()).then_some((matrix, pivots))
    }
}

impl Trace {
    /// The normal forms that `last` asks for. `None` if no prime fits, or `stop` is set.
    pub fn replay<E: Entry>(
        &self,
        field: &Field,
        last: &Step,
        stop: &AtomicBool,
    ) -> Option<Matrix<E>> {
        Some(last.reduce(field, &self.panels(field, &[last], stop)?))
    }

    /// The panels that the `last` steps read. `None` if no prime fits, or `stop` is set.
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
            if readers.iter().all(Option::is_none) {
                panels.extend(readers.iter().map(|_| Panel::default()));
                continue;
            }
            let (matrix, pivots) = round.replay(field, &panels)?;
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

    /// For each panel, the last round that reads it on the way to `last`.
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
