//! The minimal polynomial of t from the Hermite form of a tableau, by exchanges of basis vectors.
//!
//! Each chain gives a relation over K\[t\] between the chains' first vectors: t^e·g equals its row.
//! These relations are a k×k polynomial matrix. In its triangular (Hermite) form, the first
//! relation involves the vector 1 alone and reads w(t)·1 = 0, so w is the minimal polynomial. If w
//! has degree D, the other relations give the other first vectors as polynomials in t.
//!
//! The code reaches that relation without polynomial arithmetic, by making the chain of 1 as long
//! as it can be. In an *exchange*, the successor of a growing chain enters the basis, a vector of
//! another chain leaves, and every row is rewritten, as in a pivot of the simplex method. Once the
//! successor t^d of the chain of 1 has no coordinate outside that chain, its row writes t^d in the
//! lower powers of t, which gives w. If no other chain is left, the rows of the elements are now
//! polynomials in t.
//!
//! For the ideal of `docs/f4-by-hand.md`, with t = y, one exchange is enough:
//!
//! ```text
//! chains (1, t, t²) and (x)        t³ enters, x leaves: one chain (1, t, t², t³)
//! successor  t³  = (5t - x)/3      successor  t⁴ = (4t² - 1)/3, so w = t⁴ - 4t²/3 + 1/3
//! successor  t·x = 1 + t²          this row goes with its chain
//! element    x   = x               element    x  = 5t - 3t³
//! ```
//!
//! An exchange costs two products for each entry of the tableau: one to multiply by t, and one to
//! rewrite the rows. The vector that leaves is the last of the shortest other chain if possible,
//! since the tableau loses a row with each chain that is used up. So there are under D exchanges on
//! k/2 rows or fewer on average, which makes at most k·D² products.
//!
//! For speed, exchanges are made in blocks, and several chains grow together before the chain of 1
//! grows alone. Start reading at [`Tableau::grow`].

use super::tableau::{RowKind, Tableau};
use crate::cancel;
use crate::kernel::{Entry, Factor, Field, Indices};
use crate::linear::{Matrix, Pivot, echelon};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The most exchanges in a block, which is the depth of the product that rewrites the tableau.
const MOST_EXCHANGES: usize = 32;
/// A tableau with more bytes does not fit the cache, so more chains must share each pass over it.
const CACHED_BYTES: usize = 16 << 20;

/// The vectors that would continue the growing chains, in the current basis. Vector i is
/// t^(i / chains) times the successor of chain i % chains.
struct EnteringVectors<E> {
    /// How many chains grow.
    chains: usize,
    /// The distance in the columns of `values` from one power of t to the next. It is odd, so that
    /// the powers fall in different cache sets.
    stride: usize,
    /// A row for each growing chain, which holds its vectors side by side.
    values: Matrix<E>,
}

impl<E: Entry> EnteringVectors<E> {
    /// Where in `values` a vector has its coordinate for a column of the tableau.
    fn place(&self, vector: usize, column: usize) -> (usize, usize) {
        (vector % self.chains, vector / self.chains * self.stride + column)
    }
}

/// A block of exchanges: the entering vector `pivots[i].row` replaces the basis vector of column
/// `pivots[i].column`.
struct Exchange<E> {
    pivots: Vec<Pivot>,
    /// -S⁻¹, where S is the square matrix of those entering vectors in those columns.
    inverse: Matrix<E>,
}

impl<E: Entry> Tableau<E> {
    /// Grows the first chain as far as it goes. `after_block` sees the tableau on its way.
    pub(super) fn grow_first_chain(
        &mut self,
        field: &Field,
        stop: &AtomicBool,
        after_block: &mut dyn FnMut(&Self),
    ) {
        let is_large = size_of_val(self.matrix.entries()) > CACHED_BYTES;
        // One chain would leave most lanes of a product idle, and read the whole tableau for each
        // new vector. So many chains grow first, then fewer, and each stage uses up the chains that
        // it does not grow.
        for vectors in [8 * usize::from(is_large), 4, 1] {
            let chains = vectors * E::PER_VECTOR;
            if chains > 1
                && self.kinds.iter().filter(|kind| !kind.columns().is_empty()).count() > 2 * chains
            {
                (1..chains).for_each(|row| self.bring_longest_chain_to(row));
                self.grow(field, chains, stop, after_block);
            }
        }
        self.grow(field, 1, stop, after_block);
    }

    /// The monic polynomial of least degree that annihilates the first vector of the first chain,
    /// which must be fully grown. For the chain of 1 that is the minimal polynomial of t.
    pub(super) fn annihilator(&self, field: &Field) -> Vec<E> {
        let lower = self.kinds[0]
            .columns()
            .iter()
            .map(|&column| self.matrix[(0, column as usize)].negated(field));
        lower.chain([field.one()]).collect()
    }

    /// The other diagonal entries of a triangular form, once the minimal polynomial has been found.
    /// The product of all the entries, that one included, is the characteristic polynomial of t.
    pub fn other_diagonal_entries(mut self, field: &Field, stop: &AtomicBool) -> Vec<Vec<E>> {
        if !self.pass_to_quotient() {
            return Vec::new();
        }
        self.resumably(field, "diagonal", |tableau, entries, snapshots| {
            loop {
                tableau.grow_first_chain(field, stop, &mut |tableau| snapshots(tableau, entries));
                entries.push(tableau.annihilator(field));
                if !tableau.pass_to_quotient() {
                    return;
                }
                snapshots(tableau, entries);
            }
        })
    }

    /// Passes to the quotient by the first chain, in which its vectors are zero, and drops the
    /// elements. If that chain is the only one, it changes nothing and returns false.
    fn pass_to_quotient(&mut self) -> bool {
        if self.kinds[1..].iter().all(|kind| kind.columns().is_empty()) {
            return false;
        }
        let columns = self.kinds[0].columns();
        columns.iter().for_each(|&column| self.matrix.clear_column(column as usize));
        // Marking its row as an element has it removed with the real elements.
        self.kinds[0] = RowKind::Element(0);
        self.bring_longest_chain_to(0);
        let elements = (0..self.kinds.len()).filter(|&row| self.kinds[row].columns().is_empty());
        self.remove_rows(&elements.collect::<Vec<_>>());
        true
    }

    /// Swaps `row` with the row of the longest chain at or after it.
    fn bring_longest_chain_to(&mut self, row: usize) {
        let longest = (row..self.kinds.len())
            .rev()
            .max_by_key(|&row| self.kinds[row].columns().len())
            .unwrap_or(row);
        if longest != row {
            self.kinds.swap(row, longest);
            (0..self.matrix.columns())
                .for_each(|column| self.matrix.column_mut(column).swap(row, longest));
        }
    }

    /// Grows the first `chains` chains, a block of exchanges at a time, until they span a
    /// submodule. Their successors then have no coordinate in any other chain.
    fn grow(
        &mut self,
        field: &Field,
        chains: usize,
        stop: &AtomicBool,
        after_block: &mut dyn FnMut(&Self),
    ) {
        let most_steps = (MOST_EXCHANGES / chains).clamp(1, MOST_EXCHANGES / 2);
        let stride = self.matrix.columns() | 1;
        let mut entering = EnteringVectors { chains, stride, values: Matrix::zero(chains, 0) };
        // A chain of a non-cyclic module may soon end, so the first blocks are short.
        let mut steps = most_steps.min(4);
        while !stop.load(Relaxed) {
            cancel::poll();
            // The columns that may leave, the preferred ones first: short chains, each from its
            // end.
            let mut others: Vec<&[u32]> =
                self.kinds[chains..].iter().map(RowKind::columns).collect();
            others.sort_by_key(|columns| columns.len());
            let may_leave: Vec<u32> =
                others.iter().flat_map(|columns| columns.iter().rev().copied()).collect();
            steps = steps.min(may_leave.len().div_ceil(chains));
            if steps == 0 {
                return;
            }
            self.compute_entering(field, &mut entering, steps);
            let Some(exchange) = Exchange::find(field, &entering, steps, &may_leave) else {
                return;
            };
            self.update_chains(field, &entering, &exchange.pivots);
            self.change_basis(field, &mut entering, &exchange);
            after_block(self);
            steps = most_steps.min(2 * steps);
        }
    }

    /// Computes the next `steps` vectors of each growing chain, and one more to be its successor.
    fn compute_entering(&self, field: &Field, entering: &mut EnteringVectors<E>, steps: usize) {
        let EnteringVectors { chains, stride, values } = entering;
        if values.columns() < (steps + 1) * *stride {
            *values = Matrix::zero(*chains, (steps + 1) * *stride);
        }
        for column in 0..self.matrix.columns() {
            values.column_mut(column).copy_from_slice(&self.matrix.column(column)[..*chains]);
        }
        (0..steps)
            .for_each(|step| self.multiply(field, values, step * *stride, (step + 1) * *stride));
    }

    /// Gives the tableau the chains of the new basis and their successors, which are still written
    /// in the old basis.
    fn update_chains(&mut self, field: &Field, entering: &EnteringVectors<E>, pivots: &[Pivot]) {
        let mut leaves = vec![false; self.matrix.columns()];
        pivots.iter().for_each(|pivot| leaves[pivot.column] = true);
        // A leaving vector cuts its chain. The piece before it becomes a chain whose successor is
        // that vector. The piece after the last cut, if there is one, keeps the old row.
        let (mut pieces, mut emptied) = (Vec::new(), Vec::new());
        for (row, kind) in self.kinds.iter_mut().enumerate().skip(entering.chains) {
            let RowKind::Chain(columns) = kind else { continue };
            while let Some(cut) = columns.iter().position(|&column| leaves[column as usize]) {
                pieces.extend((cut > 0).then(|| (columns[..cut].to_vec(), columns[cut] as usize)));
                columns.drain(..=cut);
            }
            emptied.extend(columns.is_empty().then_some(row));
        }
        for (columns, successor) in pieces {
            let row = emptied.pop().unwrap_or_else(|| {
                self.kinds.push(RowKind::Element(0));
                self.matrix.set_rows(self.kinds.len());
                self.kinds.len() - 1
            });
            self.kinds[row] = RowKind::Chain(columns);
            (0..self.matrix.columns()).for_each(|column| self.matrix[(row, column)] = E::default());
            self.matrix[(row, successor)] = field.one();
        }
        self.remove_rows(&emptied);
        // Each entering vector takes over the column of one that leaves. The pivots are the row
        // rank profile, so a chain gains consecutive powers of t, and its first vector that does
        // not enter is its new successor.
        let mut by_vector = pivots.to_vec();
        by_vector.sort_unstable_by_key(|pivot| pivot.row);
        let mut next: Vec<usize> = (0..entering.chains).collect();
        for Pivot { row, column } in by_vector {
            if let RowKind::Chain(columns) = &mut self.kinds[row % entering.chains] {
                columns.push(column as u32);
            }
            next[row % entering.chains] += entering.chains;
        }
        let places: Vec<_> = next.iter().map(|&vector| entering.place(vector, 0)).collect();
        for column in 0..self.matrix.columns() {
            let entries = self.matrix.column_mut(column).iter_mut();
            entries
                .zip(&places)
                .for_each(|(entry, &(i, j))| *entry = entering.values[(i, j + column)]);
        }
    }

    /// Removes `rows`, which must ascend, and moves the last rows into their places.
    fn remove_rows(&mut self, rows: &[usize]) {
        let mut moves = Vec::new();
        for &row in rows.iter().rev() {
            self.kinds.swap_remove(row);
            moves.extend((row < self.kinds.len()).then_some((self.kinds.len(), row)));
        }
        for column in 0..self.matrix.columns() {
            let entries = self.matrix.column_mut(column);
            moves.iter().for_each(|&(from, to)| entries[to] = entries[from]);
        }
        self.matrix.set_rows(self.kinds.len());
    }

    /// Rewrites every row in the new basis. With V the entering vectors and L the leaving columns,
    /// a row r has the coordinates c = r\[L\]·S⁻¹ on V, and r - c·V on the vectors that stay.
    fn change_basis(
        &mut self,
        field: &Field,
        entering: &mut EnteringVectors<E>,
        exchange: &Exchange<E>,
    ) {
        let pivots = Indices::range(0..exchange.pivots.len());
        let leaving: Vec<u32> = exchange.pivots.iter().map(|pivot| pivot.column as u32).collect();
        let mut factors = Matrix::zero(self.kinds.len(), pivots.count());
        factors.add_product(
            field,
            pivots,
            &self.matrix,
            Indices::list(&leaving),
            exchange.inverse.part(pivots, pivots),
        );
        let mut offsets = Vec::new();
        for pivot in &exchange.pivots {
            // Subtract 1 from the pivot, so that the update stores the new coordinate in this
            // column instead of zeroing it.
            let place = entering.place(pivot.row, pivot.column);
            entering.values[place] = field.sub(entering.values[place], field.one());
            offsets.push((place.0 + (place.1 - pivot.column) * entering.values.pitch()) as u32);
        }
        let columns = Indices::range(0..self.matrix.columns());
        let vectors =
            Factor { rows: Indices::list(&offsets), ..entering.values.part(pivots, columns) };
        self.matrix.add_product(field, columns, &factors, pivots, vectors);
    }
}

impl<E: Entry> Exchange<E> {
    /// Lets as many vectors enter as stay independent, in place of the earliest possible columns of
    /// `may_leave`. Returns `None` if no vector has a coordinate in those columns.
    fn find(
        field: &Field,
        entering: &EnteringVectors<E>,
        steps: usize,
        may_leave: &[u32],
    ) -> Option<Self> {
        let vectors = steps * entering.chains;
        // The first few columns nearly always do, so more are tried only if the rank falls short.
        // An identity matrix beside them turns into the inverse.
        let mut tried = vectors.min(may_leave.len());
        loop {
            let mut matrix =
                Matrix::from_fn(vectors, tried + vectors, |i, j| match j.checked_sub(tried) {
                    None => entering.values[entering.place(i, may_leave[j] as usize)],
                    Some(j) if i == j => field.one(),
                    Some(_) => E::default(),
                });
            let mut pivots = echelon(field, &mut matrix, tried);
            if pivots.len() == vectors || tried == may_leave.len() {
                let entry = |i: usize, j: usize| {
                    matrix[(pivots[i].row, tried + pivots[j].row)].negated(field)
                };
                let inverse = Matrix::from_fn(pivots.len(), pivots.len(), entry);
                pivots.iter_mut().for_each(|pivot| pivot.column = may_leave[pivot.column] as usize);
                return (!pivots.is_empty()).then_some(Self { pivots, inverse });
            }
            tried = may_leave.len().min(6 * tried);
        }
    }
}
