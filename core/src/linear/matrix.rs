//! Matrices stored by column.

use crate::cancel;
use crate::kernel::{Entry, Factor, Field, Indices, Lanes, Product, zeros};
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

/// A matrix of residues. Each column takes `stride` vectors, and the entries past its last row are
/// residues of no meaning.
#[derive(Clone, Debug)]
pub struct Matrix<E> {
    vectors: Vec<Lanes>,
    rows: usize,
    columns: usize,
    stride: usize,
    entry: PhantomData<E>,
}

impl<E: Entry> Matrix<E> {
    pub fn zero(rows: usize, columns: usize) -> Self {
        let stride = Self::stride_for(rows);
        let vectors = zeros(stride * columns);
        Self { vectors, rows, columns, stride, entry: PhantomData }
    }

    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> E) -> Self {
        let mut matrix = Self::zero(rows, columns);
        for j in 0..columns {
            if j % 256 == 255 {
                cancel::poll();
            }
            matrix.column_mut(j).iter_mut().enumerate().for_each(|(i, x)| *x = entry(i, j));
        }
        matrix
    }

    /// Long strides are odd, so that the entries of a row fall in different cache sets.
    fn stride_for(rows: usize) -> usize {
        let height = rows.div_ceil(E::PER_VECTOR);
        if height > 16 { height | 1 } else { height }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    /// How many vectors the rows of a column fill.
    fn height(&self) -> usize {
        self.rows.div_ceil(E::PER_VECTOR)
    }

    /// The distance in [`Self::entries`] from a column to the next.
    pub fn pitch(&self) -> usize {
        self.stride * E::PER_VECTOR
    }

    pub fn entries(&self) -> &[E] {
        E::view(&self.vectors)
    }

    #[inline]
    pub fn vectors(&self, column: usize) -> &[Lanes] {
        &self.vectors[column * self.stride..][..self.height()]
    }

    #[inline]
    pub fn vectors_mut(&mut self, column: usize) -> &mut [Lanes] {
        let height = self.height();
        &mut self.vectors[column * self.stride..][..height]
    }

    #[inline]
    pub fn column(&self, column: usize) -> &[E] {
        &E::view(self.vectors(column))[..self.rows]
    }

    #[inline]
    pub fn column_mut(&mut self, column: usize) -> &mut [E] {
        let rows = self.rows;
        &mut E::view_mut(self.vectors_mut(column))[..rows]
    }

    #[inline]
    pub fn copy_column(&mut self, from: usize, to: usize) {
        let (start, height) = (from * self.stride, self.height());
        self.vectors.copy_within(start..start + height, to * self.stride);
    }

    /// Whether the column is zero in every lane, lucky or not.
    #[inline]
    pub fn is_zero_column(&self, column: usize) -> bool {
        self.vectors(column).iter().all(|x| x.0.iter().fold(0, |any, lane| any | lane) == 0)
    }

    #[inline]
    pub fn clear_column(&mut self, column: usize) {
        self.vectors_mut(column).fill(Lanes::default());
    }

    /// Changes the number of rows. The first rows stay, and new ones are residues of no meaning. A
    /// much shorter matrix is packed in place, so that it comes to fit the cache.
    pub fn set_rows(&mut self, rows: usize) {
        let stride = Self::stride_for(rows);
        if rows > self.pitch() {
            let stride = Self::stride_for(rows + rows / 8);
            self.vectors.reserve_exact(self.columns * stride - self.vectors.len());
            self.vectors.resize(self.columns * stride, Lanes::default());
            (0..self.columns).rev().for_each(|j| self.move_column(j, self.stride, stride));
            self.stride = stride;
        } else if 4 * stride < 3 * self.stride {
            (0..self.columns).for_each(|j| self.move_column(j, stride, stride));
            self.vectors.truncate(self.columns * stride);
            self.stride = stride;
        }
        self.rows = rows;
    }

    /// Uses only the first rows, of those that the matrix was made with, and moves nothing.
    pub fn use_rows(&mut self, rows: usize) {
        assert!(rows <= self.pitch());
        self.rows = rows;
    }

    /// Adds a column, whose entries are in these vectors.
    #[inline]
    pub fn push_column(&mut self, vectors: &[Lanes]) {
        self.columns += 1;
        self.vectors.extend_from_slice(&vectors[..self.height()]);
        self.vectors.resize(self.columns * self.stride, Lanes::default());
    }

    pub fn negate(&mut self, field: &Field) {
        field.scale(&mut self.vectors, field.one::<E>().negated(field));
    }

    /// The columns, if the rows fill only one vector.
    #[inline]
    pub fn as_vectors(&self) -> Option<&[Lanes]> {
        (self.stride == 1).then_some(&self.vectors)
    }

    fn move_column(&mut self, column: usize, length: usize, stride: usize) {
        let start = column * self.stride;
        self.vectors.copy_within(start..start + length, column * stride);
    }

    /// Some rows and columns, as the right factor of a product.
    pub fn part<'a>(&'a self, rows: Indices<'a>, columns: Indices<'a>) -> Factor<'a, E> {
        Factor { values: self.entries(), rows, columns: columns.times(self.pitch()) }
    }

    /// `self[.., columns] += a[.., a_columns]·b`, on the rows that `a` has.
    pub fn add_product(
        &mut self,
        field: &Field,
        columns: Indices,
        a: &Self,
        a_columns: Indices,
        b: Factor<E>,
    ) {
        assert!(a.rows <= self.rows);
        field.add_product(Product {
            height: a.height(),
            c: &mut self.vectors,
            c_columns: columns.times(self.stride),
            a: Some(&a.vectors),
            a_columns: a_columns.times(a.stride),
            b,
        });
    }

    /// `self[.., columns] += self[.., from]·b`, which must leave the columns `from` as they are.
    pub fn add_own_product(
        &mut self,
        field: &Field,
        columns: Indices,
        from: Indices,
        b: Factor<E>,
    ) {
        field.add_product(Product {
            height: self.height(),
            c: &mut self.vectors,
            c_columns: columns.times(self.stride),
            a: None,
            a_columns: from.times(self.stride),
            b,
        });
    }
}

impl<E: Entry> Index<(usize, usize)> for Matrix<E> {
    type Output = E;

    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &E {
        debug_assert!(row < self.rows);
        &self.entries()[column * self.pitch() + row]
    }
}

impl<E: Entry> IndexMut<(usize, usize)> for Matrix<E> {
    #[inline]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut E {
        debug_assert!(row < self.rows);
        let pitch = self.pitch();
        &mut E::view_mut(&mut self.vectors)[column * pitch + row]
    }
}
