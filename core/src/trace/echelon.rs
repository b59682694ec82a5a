//! The reduced echelon form of a step's remainders, from which panels are cut.

use super::span::Rules;
use super::{Panel, PanelShape};
use crate::cancel;
use crate::kernel::{Entry, Field};

const ABSENT: u32 = u32::MAX;

/// A reduced echelon form, as rules.
pub struct Echelon<E> {
    pub rules: Vec<Rules<E>>,
    /// The leading column of each row, ascending.
    pub pivots: Vec<u32>,
    /// For each row, its place in `rules` and its row there.
    rows: Vec<(u32, u32)>,
    /// Scratch space with an entry for each free column, which is `ABSENT` between calls.
    places: Vec<u32>,
}

impl<E: Entry> Echelon<E> {
    pub(super) fn new(rules: Vec<Rules<E>>, columns: usize) -> Self {
        let numbered = rules.iter().zip(0..);
        let mut rows: Vec<_> = numbered
            .flat_map(|(rules, i)| {
                rules.leads.iter().zip(0..).map(move |(&lead, k)| (lead, (i, k)))
            })
            .collect();
        rows.sort_unstable();
        let (pivots, rows) = rows.into_iter().unzip();
        Self { rules, pivots, rows, places: vec![ABSENT; columns] }
    }

    pub fn columns(&self) -> usize {
        self.places.len()
    }

    /// The terms of a row's rule that are not zero, by ascending column.
    pub fn terms(&self, row: usize) -> impl Iterator<Item = (u32, E)> {
        let Rules { columns, panel, .. } = &self.rules[self.rows[row].0 as usize];
        let entries = columns.iter().copied().zip(panel.row(self.rows[row].1 as usize));
        entries.filter(|(_, value)| *value != E::default())
    }

    /// Cuts out a panel. A prime drops out of `field` if one of the rows has a term that has no
    /// place in it: then that prime is unlucky, or the learning prime lost the term by chance.
    pub fn panel(&mut self, field: &Field, shape: &PanelShape) -> Panel<E> {
        let width = shape.columns.len();
        shape.columns.iter().zip(0..).for_each(|(&j, place)| self.places[j as usize] = place);
        let mut values = vec![E::default(); shape.pivots.len() * width];
        for (i, (&row, &length)) in shape.pivots.iter().zip(&shape.lengths).enumerate() {
            cancel::poll();
            let own = &mut values[i * width..][..width.min(length as usize)];
            for (column, value) in self.terms(row as usize) {
                match own.get_mut(self.places[column as usize] as usize) {
                    Some(entry) => *entry = value,
                    None => field.require_zero([&value]),
                }
            }
        }
        shape.columns.iter().for_each(|&j| self.places[j as usize] = ABSENT);
        Panel::of_rows(width, values)
    }
}
