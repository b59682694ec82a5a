//! Groups the rows of an echelon form into panels, by their supports.

use crate::cancel;
use crate::linear::{Matrix, Pivot};
use crate::trace::PanelShape;

/// A set of columns; bit i stands for the i-th smallest monomial.
type ColumnSet = Vec<u64>;

/// The rows that have been put in one panel so far.
struct PanelDraft {
    /// The columns in which any of the rows has a term.
    union: ColumnSet,
    /// How many columns `union` has.
    size: usize,
    /// How many terms the rows have together.
    terms: usize,
    /// For each row, the number of its pivot, and one more than the highest bit of its support.
    rows: Vec<(u32, usize)>,
}

impl PanelDraft {
    /// How many more zeros the panel would treat as terms if it took a row, or `None` if too many.
    /// The row has `terms` bits in `support`, all below `end`.
    ///
    /// A zero costs one product, and a panel of its own costs about four for each term. Among
    /// sparse rows a zero costs far more, since its multiples are columns that need reducers
    /// (noon-8).
    fn waste(&self, support: &[u64], terms: usize, end: usize) -> Option<usize> {
        let cost = if 4 * terms < end { 16 } else { 2 };
        let mut new = 0;
        for (union, own) in self.union.iter().zip(support).filter(|(_, own)| **own != 0) {
            new += (own & !union).count_ones() as usize;
            if cost * new > self.size + 4 {
                return None;
            }
        }
        let own = count_below(&self.union, end) + new - terms;
        let stored = (self.size + new) * (self.rows.len() + 1);
        let fits = cost * own <= terms + 4 && stored <= 2 * (self.terms + terms) + 16;
        fits.then_some(own + new * self.rows.len())
    }
}

fn count_below(bits: &[u64], end: usize) -> usize {
    let whole: u32 = bits[..end / 64].iter().map(|word| word.count_ones()).sum();
    let part = bits.get(end / 64).map_or(0, |word| (word & ((1 << (end % 64)) - 1)).count_ones());
    (whole + part) as usize
}

/// Puts each pivot's row in the panel where it wastes least, or else in a new one.
pub fn into_panels(matrix: &Matrix<u64>, pivots: &[Pivot]) -> Vec<PanelShape> {
    let width = matrix.columns();
    let mut supports = vec![vec![0u64; width.div_ceil(64)]; pivots.len()];
    let mut words = vec![0u64; matrix.rows()];
    for (bit, column) in (0..width).rev().enumerate() {
        for (word, &entry) in words.iter_mut().zip(matrix.column(column)) {
            *word |= u64::from(entry != 0) << (bit % 64);
        }
        if bit % 64 == 63 || column == 0 {
            cancel::poll();
            supports
                .iter_mut()
                .zip(pivots)
                .for_each(|(support, at)| support[bit / 64] = words[at.row]);
            words.fill(0);
        }
    }
    for (support, pivot) in supports.iter_mut().zip(pivots) {
        let lead = width - 1 - pivot.column;
        support[lead / 64] &= !(1 << (lead % 64));
    }
    let mut drafts: Vec<PanelDraft> = Vec::new();
    for (support, number) in supports.into_iter().zip(0..) {
        cancel::poll();
        let terms = count_below(&support, width);
        let top = support.iter().rposition(|&word| word != 0);
        let end = top.map_or(0, |word| 64 * word + support[word].ilog2() as usize + 1);
        let fitting = drafts.iter_mut().filter_map(|c| Some((c.waste(&support, terms, end)?, c)));
        if let Some((_, draft)) = fitting.min_by_key(|(waste, _)| *waste) {
            draft.union.iter_mut().zip(&support).for_each(|(union, own)| *union |= own);
            draft.size = count_below(&draft.union, width);
            draft.terms += terms;
            draft.rows.push((number, end));
        } else {
            drafts.push(PanelDraft {
                union: support,
                size: terms,
                terms,
                rows: vec![(number, end)],
            });
        }
    }
    let shape = |PanelDraft { union, rows, .. }| PanelShape {
        pivots: rows.iter().map(|row| row.0).collect(),
        lengths: rows.iter().map(|row| count_below(&union, row.1) as u32).collect(),
        columns: (0..width)
            .filter(|bit| union[bit / 64] >> (bit % 64) & 1 == 1)
            .map(|bit| (width - 1 - bit) as u32)
            .collect(),
    };
    drafts.into_iter().map(shape).collect()
}
