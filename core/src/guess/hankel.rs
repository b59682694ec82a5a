//! Linear algebra on multi-Hankel matrices.

use super::sparse::ShiftPolynomial;
use super::terms::Terms;
use super::{Monomial, Point};
use crate::cancel;
use crate::kernel::{Field, Kernel};
use crate::linear::{Matrix, echelon};

/// The most entries in a matrix, of 8 bytes each.
const MAX_ENTRIES: usize = 1 << 27;

/// How a column relates to the columns before it.
#[derive(Clone, Debug)]
pub enum Column {
    /// The column is independent, and has its pivot in this row. The first k pivot columns and
    /// their rows form an invertible matrix.
    Pivot(Point),
    /// The column and these multiples of the pivot columns before it add up to zero.
    Dependent(Vec<u64>),
}

/// The column rank profile, with each pivot in the first row that can hold it. A missing term
/// counts as zero.
pub fn profile(terms: &Terms, rows: &[Point], columns: &[Monomial]) -> Vec<Column> {
    let field = Field::single(Kernel::current(), terms.modulus.get());
    let entry = |i: usize, j: usize| {
        if i == 0 {
            cancel::poll();
        }
        terms.entry(rows[i], &columns[j]).unwrap_or(0)
    };
    let mut matrix = Matrix::from_fn(rows.len(), columns.len(), entry);
    (0..columns.len()).for_each(|j| field.import(matrix.vectors_mut(j)));
    let (pivots, mut rank) = (echelon(&field, &mut matrix, columns.len()), 0);
    let column = |j: usize| match pivots.get(rank) {
        Some(pivot) if pivot.column == j => {
            rank += 1;
            Column::Pivot(rows[pivot.row])
        }
        _ => {
            field.export(matrix.vectors_mut(j));
            let above = pivots[..rank].iter().map(|pivot| matrix[(pivot.row, j)]);
            Column::Dependent(above.map(|c| terms.modulus.neg(c)).collect())
        }
    };
    (0..columns.len()).map(column).collect()
}

/// The row and the column of each pivot of [`profile`], for columns that are shifts.
pub fn pivots(
    terms: &Terms,
    rows: &[Point],
    shifts: &[Point],
) -> impl Iterator<Item = (Point, Point)> {
    let outcomes = profile_of_shifts(terms, rows, shifts).into_iter().zip(shifts);
    outcomes.filter_map(|(outcome, &shift)| Some((outcome.row()?, shift)))
}

/// For each of `leads` whose column depends on those of `stairs`, a relation that holds on `rows`.
pub fn relations_on(
    terms: &Terms,
    rows: &[Point],
    stairs: &[Point],
    leads: &[Point],
) -> Vec<ShiftPolynomial> {
    let outcomes = profile_of_shifts(terms, rows, &[stairs, leads].concat());
    let is_pivot = |(outcome, &stair): (&Column, &Point)| outcome.row().map(|_| stair);
    let independent: Vec<Point> = outcomes.iter().zip(stairs).filter_map(is_pivot).collect();
    let relation = |(outcome, &lead): (&Column, &Point)| {
        let Column::Dependent(coefficients) = outcome else { return None };
        // Any further coefficients belong to earlier leads that are independent.
        coefficients[independent.len()..].iter().all(|&c| c == 0).then_some(())?;
        let tail = independent.iter().copied().zip(coefficients.iter().copied());
        Some(ShiftPolynomial::new(tail.chain([(lead, 1)]).collect()))
    };
    outcomes[stairs.len()..].iter().zip(leads).filter_map(relation).collect()
}

fn profile_of_shifts(terms: &Terms, rows: &[Point], shifts: &[Point]) -> Vec<Column> {
    let columns: Vec<Monomial> = shifts.iter().map(|&shift| shift.into()).collect();
    match rows.is_empty() || shifts.is_empty() {
        true => vec![Column::Dependent(Vec::new()); shifts.len()],
        false => profile(terms, rows, &columns),
    }
}

/// Selects the first rows of a tall matrix, which usually have its full rank. The caller doubles
/// the sample where they seem not to.
#[derive(Default)]
pub struct RowSample {
    doublings: u32,
}

impl RowSample {
    pub fn of<'a>(&self, rows: &'a [Point], columns: usize) -> &'a [Point] {
        let wanted = (columns + columns / 2 + 32) << self.doublings;
        &rows[..rows.len().min(wanted).min(MAX_ENTRIES / columns.max(1))]
    }

    /// Doubles the sample, and returns whether that added any row.
    pub fn grow(&mut self, rows: &[Point], columns: usize) -> bool {
        let greater = Self { doublings: self.doublings + 1 };
        let grows = greater.of(rows, columns).len() > self.of(rows, columns).len();
        self.doublings += u32::from(grows);
        grows
    }
}

/// A choice of `rows` that makes an invertible matrix with `columns`, if one is found.
pub fn determining_rows(terms: &Terms, rows: &[Point], columns: &[Monomial]) -> Option<Vec<Point>> {
    let mut sample = RowSample::default();
    loop {
        let profile = profile(terms, sample.of(rows, columns.len()), columns);
        let pivots: Option<Vec<Point>> = profile.iter().map(Column::row).collect();
        if pivots.is_some() || !sample.grow(rows, columns.len()) {
            return pivots;
        }
    }
}

impl Column {
    pub fn row(&self) -> Option<Point> {
        match self {
            Self::Pivot(row) => Some(*row),
            Self::Dependent(_) => None,
        }
    }
}
