//! The matrix Berlekamp–Massey algorithm, with the stopping rule of Kaltofen and Yuhasz.

use crate::kernel::{Entry, Factor, Field, Indices};
use crate::linear::{Matrix, echelon};

/// A candidate for a column of the generator: a vector f of n polynomials in z, meant to satisfy Σ
/// M_(k-i)·f_i = 0 for every k ≥ `degree`, where M is the sequence.
#[derive(Clone, Copy)]
pub struct GeneratorColumn {
    pub degree: usize,
    /// Where f starts in [`BerlekampMassey::coefficients`], which has n entries for each power of
    /// z. Multiplying f by z moves this back by n.
    pub start: u32,
}

/// Finds the minimal right generator of a sequence of m×n matrices, a term at a time.
pub struct BerlekampMassey<E> {
    n: usize,
    /// The terms so far, side by side: term k starts at column k·n.
    terms: Matrix<E>,
    count: usize,
    pub coefficients: Vec<E>,
    /// The m auxiliary candidates, and then the n that generate the terms so far.
    candidates: Vec<GeneratorColumn>,
    /// For each candidate, a column with its sum Σ M_(k-i)·f_i at the last term that it was tested
    /// on.
    discrepancies: Matrix<E>,
}

impl<E: Entry> BerlekampMassey<E> {
    pub fn new(field: &Field, m: usize, n: usize, most_terms: usize) -> Self {
        let room = (most_terms + 2) * n;
        let mut coefficients = vec![E::default(); 2 * room * (m + n)];
        let candidate = |i: usize| GeneratorColumn {
            degree: usize::from(i < m),
            start: ((2 * i + 1) * room) as u32,
        };
        (0..n).for_each(|j| coefficients[candidate(m + j).start as usize + j] = field.one());
        Self {
            n,
            terms: Matrix::zero(m, most_terms * n),
            count: 0,
            coefficients,
            candidates: (0..m + n).map(candidate).collect(),
            discrepancies: Matrix::from_fn(m, m + n, |i, j| {
                if i == j { field.one() } else { E::default() }
            }),
        }
    }

    /// The columns of the generator, if the terms so far prove that its determinant has the degree
    /// `bound`. The generator of the whole sequence must have a determinant of at most that degree.
    pub fn proven(&self, bound: usize) -> Option<&[GeneratorColumn]> {
        let (auxiliary, columns) = self.candidates.split_at(self.terms.rows());
        let degrees = || columns.iter().map(|column| column.degree);
        (degrees().sum::<usize>() == bound
            && auxiliary.iter().all(|a| Some(a.degree) > degrees().max()))
        .then_some(columns)
    }

    /// Takes the next term, whose entry (i, j) is `term(i, j)`, and updates the candidates.
    pub fn push(&mut self, field: &Field, term: impl Fn(usize, usize) -> E) {
        let (m, n) = (self.terms.rows(), self.n);
        for j in 0..n {
            self.terms
                .column_mut(self.count * n + j)
                .iter_mut()
                .enumerate()
                .for_each(|(i, x)| *x = term(i, j));
        }
        self.update_discrepancies(field);
        self.count += 1;

        let mut order: Vec<usize> = (0..m + n).collect();
        order.sort_by_key(|&i| self.candidates[i].degree);
        let mut reduced = Matrix::from_fn(m, m + n, |i, j| self.discrepancies[(i, order[j])]);
        let pivots = echelon(field, &mut reduced, m + n);
        if pivots.len() < m {
            // The auxiliary discrepancies are independent in every lucky lane, so no lane is lucky
            // any more.
            return;
        }
        let others: Vec<usize> =
            (0..m + n).filter(|&j| pivots.iter().all(|pivot| pivot.column != j)).collect();
        let factors =
            Matrix::from_fn(n, m, |j, k| reduced[(pivots[k].row, others[j])].negated(field));
        let order: Vec<usize> =
            pivots.iter().map(|pivot| pivot.column).chain(others).map(|j| order[j]).collect();
        self.candidates = order.iter().map(|&i| self.candidates[i]).collect();
        self.discrepancies = Matrix::from_fn(m, m + n, |i, j| self.discrepancies[(i, order[j])]);
        self.cancel(field, &factors);
        for auxiliary in &mut self.candidates[..m] {
            *auxiliary =
                GeneratorColumn { degree: auxiliary.degree + 1, start: auxiliary.start - n as u32 };
        }
    }

    /// How many coefficients the longest generating candidate has.
    fn length(&self) -> usize {
        self.candidates[self.terms.rows()..]
            .iter()
            .map(|c| (c.degree + 1) * self.n)
            .max()
            .unwrap_or(0)
    }

    fn update_discrepancies(&mut self, field: &Field) {
        let (m, n) = (self.terms.rows(), self.n);
        let columns: Vec<u32> = backwards(self.count, n).take(self.length()).collect();
        let starts: Vec<u32> =
            self.candidates[m..].iter().map(|candidate| candidate.start).collect();
        let rows = Indices::range(0..columns.len());
        let candidates =
            Factor { values: &self.coefficients, rows, columns: Indices::list(&starts) };
        (m..m + n).for_each(|j| self.discrepancies.clear_column(j));
        self.discrepancies.add_product(
            field,
            Indices::range(m..m + n),
            &self.terms,
            Indices::list(&columns),
            candidates,
        );
    }

    /// Adds `factors` times the auxiliary candidates to the generating ones.
    fn cancel(&mut self, field: &Field, factors: &Matrix<E>) {
        let (m, length) = (self.terms.rows(), self.length());
        let starts: Vec<u32> = self.candidates.iter().map(|candidate| candidate.start).collect();
        let mut sums =
            Matrix::from_fn(self.n, length, |j, i| self.coefficients[starts[m + j] as usize + i]);
        let columns = Indices::range(0..length);
        let auxiliary =
            Factor { values: &self.coefficients, rows: Indices::list(&starts[..m]), columns };
        sums.add_product(field, columns, factors, Indices::range(0..m), auxiliary);
        for (j, &start) in starts[m..].iter().enumerate() {
            self.coefficients[start as usize..][..length]
                .iter_mut()
                .enumerate()
                .for_each(|(i, x)| *x = sums[(j, i)]);
        }
    }
}

/// The columns of term `last`, then those of the term before, and so on, as a convolution reads
/// them.
pub fn backwards(last: usize, n: usize) -> impl Iterator<Item = u32> {
    (0..=last).rev().flat_map(move |k| (k * n) as u32..((k + 1) * n) as u32)
}
