//! Towards the Hermite form of a tableau, by exchanges of basis vectors.
//!
//! A few chains grow, and each new vector takes the place of one at the end of the shortest other
//! chain. An exchange costs two products for each entry of the tableau, which loses a row with each
//! chain that is used up. At last only the chain of 1 grows; its row is then the first diagonal
//! entry of the Hermite form, the minimal polynomial of t.

use super::tableau::{Role, Tableau};
use crate::cancel;
use crate::kernel::{Entry, Factor, Field, Indices};
use crate::linear::{Matrix, Pivot, echelon};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Exchanges made at once: the depth of the product that updates the tableau.
const MOST_EXCHANGES: usize = 32;
/// A tableau with more bytes is read from memory, and more chains must share each reading.
const CACHED_BYTES: usize = 16 << 20;

/// The next vectors of the growing chains. Vector i is t^(i / chains) times the row of chain
/// i % chains.
struct Powers<E> {
    chains: usize,
    /// The columns from one power of t to the next.
    span: usize,
    values: Matrix<E>,
}

impl<E: Entry> Powers<E> {
    fn place(&self, vector: usize, column: usize) -> (usize, usize) {
        (vector % self.chains, vector / self.chains * self.span + column)
    }
}

/// Vector `pivots[i].row` replaces column `pivots[i].column`.
struct Exchange<E> {
    pivots: Vec<Pivot>,
    /// Minus the inverse of the matrix of those vectors in those columns.
    inverse: Matrix<E>,
}

impl<E: Entry> Tableau<E> {
    /// The monic generator of the annihilator of the first chain.
    pub(super) fn annihilate_first_chain(&mut self, field: &Field, stop: &AtomicBool) -> Vec<E> {
        let is_large = size_of_val(self.matrix.entries()) > CACHED_BYTES;
        for vectors in [8 * usize::from(is_large), 4, 1] {
            let chains = vectors * E::PER_VECTOR;
            if chains > 1
                && self.roles.iter().filter(|role| !role.columns().is_empty()).count() > 2 * chains
            {
                (1..chains).for_each(|row| self.bring_longest_chain_to(row));
                self.grow(field, chains, stop);
            }
        }
        self.grow(field, 1, stop);
        let lower = self.roles[0]
            .columns()
            .iter()
            .map(|&column| self.matrix[(0, column as usize)].negated(field));
        lower.chain([field.one()]).collect()
    }

    /// The other diagonal entries, once the minimal polynomial is known. Times it, they make the
    /// characteristic polynomial.
    pub fn other_diagonal_entries(mut self, field: &Field, stop: &AtomicBool) -> Vec<Vec<E>> {
        let mut entries = Vec::new();
        loop {
            // In the quotient by the first chain, its vectors are zero.
            self.roles[0]
                .columns()
                .iter()
                .for_each(|&column| self.matrix.clear_column(column as usize));
            self.roles[0] = Role::Element(0);
            self.bring_longest_chain_to(0);
            if self.roles[0].columns().is_empty() {
                return entries;
            }
            let elements =
                (0..self.roles.len()).filter(|&row| self.roles[row].columns().is_empty());
            self.remove_rows(&elements.collect::<Vec<_>>());
            entries.push(self.annihilate_first_chain(field, stop));
        }
    }

    fn bring_longest_chain_to(&mut self, row: usize) {
        let longest = (row..self.roles.len())
            .rev()
            .max_by_key(|&row| self.roles[row].columns().len())
            .unwrap_or(row);
        if longest != row {
            self.roles.swap(row, longest);
            (0..self.matrix.columns())
                .for_each(|column| self.matrix.column_mut(column).swap(row, longest));
        }
    }

    /// Grows the first `chains` chains until they span a submodule.
    fn grow(&mut self, field: &Field, chains: usize, stop: &AtomicBool) {
        let most_steps = (MOST_EXCHANGES / chains).clamp(1, MOST_EXCHANGES / 2);
        let span = self.matrix.columns() | 1;
        let mut powers = Powers { chains, span, values: Matrix::zero(chains, 0) };
        // A chain of a non-cyclic module may soon end, so the first blocks are short.
        let mut steps = most_steps.min(4);
        while !stop.load(Relaxed) {
            cancel::poll();
            let mut others: Vec<&[u32]> = self.roles[chains..].iter().map(Role::columns).collect();
            others.sort_by_key(|columns| columns.len());
            let candidates: Vec<u32> =
                others.iter().flat_map(|columns| columns.iter().rev().copied()).collect();
            steps = steps.min(candidates.len().div_ceil(chains));
            if steps == 0 {
                return;
            }
            self.fill(field, &mut powers, steps);
            let Some(exchange) = Exchange::find(field, &powers, steps, &candidates) else { return };
            self.relink(field, &powers, &exchange.pivots);
            self.substitute(field, &mut powers, &exchange);
            steps = most_steps.min(2 * steps);
        }
    }

    fn fill(&self, field: &Field, powers: &mut Powers<E>, steps: usize) {
        let Powers { chains, span, values } = powers;
        if values.columns() < (steps + 1) * *span {
            *values = Matrix::zero(*chains, (steps + 1) * *span);
        }
        for column in 0..self.matrix.columns() {
            values.column_mut(column).copy_from_slice(&self.matrix.column(column)[..*chains]);
        }
        (0..steps).for_each(|step| self.multiply(field, values, step * *span, (step + 1) * *span));
    }

    /// Gives the tableau the chains and rows of the new basis, still written in the old one.
    fn relink(&mut self, field: &Field, powers: &Powers<E>, pivots: &[Pivot]) {
        let mut leaves = vec![false; self.matrix.columns()];
        pivots.iter().for_each(|pivot| leaves[pivot.column] = true);
        let (mut pieces, mut emptied) = (Vec::new(), Vec::new());
        for (row, role) in self.roles.iter_mut().enumerate().skip(powers.chains) {
            let Role::Chain(columns) = role else { continue };
            while let Some(cut) = columns.iter().position(|&column| leaves[column as usize]) {
                pieces.extend((cut > 0).then(|| (columns[..cut].to_vec(), columns[cut] as usize)));
                columns.drain(..=cut);
            }
            emptied.extend(columns.is_empty().then_some(row));
        }
        for (columns, successor) in pieces {
            let row = emptied.pop().unwrap_or_else(|| {
                self.roles.push(Role::Element(0));
                self.matrix.set_rows(self.roles.len());
                self.roles.len() - 1
            });
            self.roles[row] = Role::Chain(columns);
            (0..self.matrix.columns()).for_each(|column| self.matrix[(row, column)] = E::default());
            self.matrix[(row, successor)] = field.one();
        }
        self.remove_rows(&emptied);
        // The pivots are the row rank profile, so those of a chain are its first powers.
        let mut by_vector = pivots.to_vec();
        by_vector.sort_unstable_by_key(|pivot| pivot.row);
        let mut next: Vec<usize> = (0..powers.chains).collect();
        for Pivot { row, column } in by_vector {
            if let Role::Chain(columns) = &mut self.roles[row % powers.chains] {
                columns.push(column as u32);
            }
            next[row % powers.chains] += powers.chains;
        }
        let places: Vec<_> = next.iter().map(|&vector| powers.place(vector, 0)).collect();
        for column in 0..self.matrix.columns() {
            let entries = self.matrix.column_mut(column).iter_mut();
            entries
                .zip(&places)
                .for_each(|(entry, &(i, j))| *entry = powers.values[(i, j + column)]);
        }
    }

    /// `rows` ascend.
    fn remove_rows(&mut self, rows: &[usize]) {
        let mut moves = Vec::new();
        for &row in rows.iter().rev() {
            self.roles.swap_remove(row);
            moves.extend((row < self.roles.len()).then_some((self.roles.len(), row)));
        }
        for column in 0..self.matrix.columns() {
            let entries = self.matrix.column_mut(column);
            moves.iter().for_each(|&(from, to)| entries[to] = entries[from]);
        }
        self.matrix.set_rows(self.roles.len());
    }

    /// Rewrites every row in the new basis.
    fn substitute(&mut self, field: &Field, powers: &mut Powers<E>, exchange: &Exchange<E>) {
        let pivots = Indices::range(0..exchange.pivots.len());
        let leaving: Vec<u32> = exchange.pivots.iter().map(|pivot| pivot.column as u32).collect();
        let mut factors = Matrix::zero(self.roles.len(), pivots.count());
        factors.add_product(
            field,
            pivots,
            &self.matrix,
            Indices::list(&leaving),
            exchange.inverse.part(pivots, pivots),
        );
        let mut offsets = Vec::new();
        for pivot in &exchange.pivots {
            // Less 1, the product does not clear this column but leaves the new coordinate in it.
            let place = powers.place(pivot.row, pivot.column);
            powers.values[place] = field.sub(powers.values[place], field.one());
            offsets.push((place.0 + (place.1 - pivot.column) * powers.values.pitch()) as u32);
        }
        let columns = Indices::range(0..self.matrix.columns());
        let vectors =
            Factor { rows: Indices::list(&offsets), ..powers.values.part(pivots, columns) };
        self.matrix.add_product(field, columns, &factors, pivots, vectors);
    }
}

impl<E: Entry> Exchange<E> {
    /// As many vectors as can enter, for the earliest `candidates`; `None` if none can.
    fn find(field: &Field, powers: &Powers<E>, steps: usize, candidates: &[u32]) -> Option<Self> {
        let vectors = steps * powers.chains;
        let mut tried = vectors.min(candidates.len());
        loop {
            let mut matrix =
                Matrix::from_fn(vectors, tried + vectors, |i, j| match j.checked_sub(tried) {
                    None => powers.values[powers.place(i, candidates[j] as usize)],
                    Some(j) if i == j => field.one(),
                    Some(_) => E::default(),
                });
            let mut pivots = echelon(field, &mut matrix, tried);
            if pivots.len() == vectors || tried == candidates.len() {
                let entry = |i: usize, j: usize| {
                    matrix[(pivots[i].row, tried + pivots[j].row)].negated(field)
                };
                let inverse = Matrix::from_fn(pivots.len(), pivots.len(), entry);
                pivots
                    .iter_mut()
                    .for_each(|pivot| pivot.column = candidates[pivot.column] as usize);
                return (!pivots.is_empty()).then_some(Self { pivots, inverse });
            }
            tried = candidates.len().min(6 * tried);
        }
    }
}
