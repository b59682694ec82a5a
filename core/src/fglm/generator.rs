//! The matrix Berlekamp–Massey algorithm, with the stopping rule of Kaltofen and Yuhasz.

use crate::kernel::{Entry, Factor, Field, Indices};
use crate::linear::{Matrix, echelon};

/// A vector of n polynomials, meant to satisfy Σ M_(k-i)·f_i = 0 for every k ≥ `degree`.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub degree: usize,
    /// Where its coefficients start, n for each power. Multiplying by z moves this back.
    pub start: u32,
}

/// Finds the minimal right generator of a sequence of m×n matrices, a term at a time.
pub struct Generator<E> {
    n: usize,
    /// Term k is in the columns from k·n.
    terms: Matrix<E>,
    count: usize,
    pub coefficients: Vec<E>,
    /// The m auxiliary candidates, and then the n that generate the terms so far.
    candidates: Vec<Candidate>,
    /// A column for each candidate.
    discrepancies: Matrix<E>,
}

impl<E: Entry> Generator<E> {
    pub fn new(field: &Field, m: usize, n: usize, most_terms: usize) -> Self {
        let room = (most_terms + 2) * n;
        let mut coefficients = vec![E::default(); 2 * room * (m + n)];
        let candidate =
            |i: usize| Candidate { degree: usize::from(i < m), start: ((2 * i + 1) * room) as u32 };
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

    /// The generator, if the terms so far prove that its determinant has the degree `bound`,
    /// which that of the whole sequence must not exceed.
    pub fn proven(&self, bound: usize) -> Option<&[Candidate]> {
        let (auxiliary, columns) = self.candidates.split_at(self.terms.rows());
        let degrees = || columns.iter().map(|column| column.degree);
        (degrees().sum::<usize>() == bound
            && auxiliary.iter().all(|a| Some(a.degree) > degrees().max()))
        .then_some(columns)
    }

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
            // The auxiliary discrepancies are independent in every lucky lane, so there is none.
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
                Candidate { degree: auxiliary.degree + 1, start: auxiliary.start - n as u32 };
        }
    }

    /// The coefficients in the longest generating candidate.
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

/// The columns of term `last`, then of the one before, and so on: what a convolution runs over.
pub fn backwards(last: usize, n: usize) -> impl Iterator<Item = u32> {
    (0..=last).rev().flat_map(move |k| (k * n) as u32..((k + 1) * n) as u32)
}
