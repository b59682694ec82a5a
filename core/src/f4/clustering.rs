//! Groups the rows of an echelon form into panels, by their supports.

use crate::cancel;
use crate::trace::{Echelon, PanelShape};

/// How many drafts can take rows at a time. Each has a bit in a word.
const OPEN_DRAFTS: usize = 64;

/// An echelon form of this many rows can give deep products.
const MANY_ROWS: usize = 64;

/// How many zeros a row may bring into a panel.
#[derive(Clone, Copy)]
struct Zeros {
    /// The most zeros for each term.
    share: f64,
    /// The share of random entries that are not zero, 1 - 1/p.
    density: f64,
}

impl Zeros {
    /// For a row that has so many `terms` in so many `columns` after its pivot.
    ///
    /// A zero costs one product, and a panel of its own costs about four for each term. But the
    /// multiples of a zero are columns that need reducers, unless nearly all columns occur anyway.
    /// On biomd315, an eighth of zeros more doubles the steps.
    fn new(terms: usize, columns: usize, density: f64) -> Self {
        let share = match terms as f64 / (density * columns.max(1) as f64) {
            0.8.. => 1.5 / density - 1.0,
            0.5.. => 0.125,
            _ => 0.0,
        };
        Self { share, density }
    }
}

/// The rows that have been put in one panel so far.
#[derive(Default)]
struct PanelDraft {
    /// The columns in which any of the rows has a term, ascending.
    union: Vec<u32>,
    /// How many terms the rows have together.
    terms: usize,
    /// For each row, the number of its pivot and its first column.
    rows: Vec<(u32, u32)>,
}

impl PanelDraft {
    /// How many columns of the union come from `first` on.
    fn count_from(&self, first: u32) -> usize {
        self.union.len() - self.union.partition_point(|&column| column < first)
    }

    /// How many more zeros the panel would treat as terms if it took a row, or `None` if too many.
    /// The row has terms in `support`, from `first` on.
    fn waste(
        &self,
        support: &[u32],
        first: u32,
        zeros: Zeros,
        has: impl Fn(u32) -> bool,
    ) -> Option<usize> {
        let (size, terms) = (self.union.len(), support.len());
        let [most_new, most_own] =
            [size, terms].map(|count| ((count + 4) as f64 * zeros.share) as usize);
        (terms <= size + most_new).then_some(())?;
        let below = Some(self.count_from(first)).filter(|&below| below <= terms + most_own)?;
        let new = support.iter().filter(|&&column| !has(column)).take(most_new + 1).count();
        let own = Some(new).filter(|&new| new <= most_new)? + below - terms;
        let stored = (size + new) * (self.rows.len() + 1);
        let fits = own <= most_own
            && stored as f64 <= 2.0 * (self.terms + terms + 8) as f64 / zeros.density;
        fits.then_some(own + new * self.rows.len())
    }

    fn into_shape(self) -> PanelShape {
        PanelShape {
            pivots: self.rows.iter().map(|row| row.0).collect(),
            lengths: self.rows.iter().map(|row| self.count_from(row.1) as u32).collect(),
            columns: self.union.into_iter().rev().collect(),
        }
    }
}

/// Puts each row from `skipped` on in the panel where it wastes least, or else in a new one.
pub fn into_panels(echelon: &Echelon<u64>, skipped: usize, prime: u64) -> Vec<PanelShape> {
    let (mut open, mut shapes) = (Vec::<PanelDraft>::new(), Vec::new());
    // Over a tiny field many entries are zero by chance, but few rows gain little from sharing them.
    let density = if echelon.pivots.len() < MANY_ROWS { 1.0 } else { 1.0 - 1.0 / prime as f64 };
    // For each column, the open drafts that have it.
    let (mut holders, mut support) = (vec![0u64; echelon.columns()], Vec::new());
    for number in skipped..echelon.pivots.len() {
        cancel::poll();
        support.clear();
        support.extend(echelon.terms(number).map(|term| term.0));
        let first = support.first().copied().unwrap_or(u32::MAX);
        let zeros =
            Zeros::new(support.len(), echelon.columns().saturating_sub(first as usize), density);
        let waste = |(slot, draft): (usize, &PanelDraft)| {
            let has = |column: u32| holders[column as usize] >> slot & 1 == 1;
            Some((draft.waste(&support, first, zeros, has)?, slot))
        };
        let slot = match open.iter().enumerate().filter_map(waste).min() {
            Some((_, slot)) => slot,
            None if open.len() < OPEN_DRAFTS => {
                open.push(PanelDraft::default());
                open.len() - 1
            }
            None => {
                let idlest =
                    (0..OPEN_DRAFTS).min_by_key(|&slot| open[slot].rows.last()).unwrap_or(0);
                let closed = std::mem::take(&mut open[idlest]);
                closed.union.iter().for_each(|&column| holders[column as usize] &= !(1 << idlest));
                shapes.push(closed.into_shape());
                idlest
            }
        };
        let draft = &mut open[slot];
        let size = draft.union.len();
        for &column in &support {
            let holders = &mut holders[column as usize];
            draft.union.extend((*holders >> slot & 1 == 0).then_some(column));
            *holders |= 1 << slot;
        }
        if draft.union.len() > size {
            draft.union.sort();
        }
        draft.terms += support.len();
        draft.rows.push((number as u32, first));
    }
    shapes.extend(open.into_iter().map(PanelDraft::into_shape));
    shapes
}
