//! Lattices of integer vectors, in Hermite form.

use crate::cancel;
use rug::Integer;
use rug::ops::DivRounding;

/// A lattice, by a triangular basis: row i, if there is one, starts at column i with a positive
/// entry.
pub struct Lattice(Vec<Option<Vec<Integer>>>);

impl Lattice {
    /// The zero lattice.
    pub fn new(dimension: usize) -> Self {
        Self(vec![None; dimension])
    }

    /// The rows of the basis, or `None` if the rank is less than the dimension.
    pub fn full_basis(&self) -> Option<Vec<&Vec<Integer>>> {
        self.0.iter().map(Option::as_ref).collect()
    }

    /// Whether the first `size` rows all exist and start with 1.
    pub fn has_unit_diagonal(&self, size: usize) -> bool {
        self.0[..size].iter().enumerate().all(|(i, row)| row.as_ref().is_some_and(|r| r[i] == 1))
    }

    pub fn insert(&mut self, mut vector: Vec<Integer>) {
        for i in 0..vector.len() {
            cancel::poll();
            // Euclid's algorithm on the two entries in this column.
            loop {
                self.reduce(&mut vector, i);
                if vector[i] == 0 {
                    break;
                }
                if vector[i] < 0 {
                    vector.iter_mut().for_each(|x| *x *= -1);
                }
                match self.0[i].replace(vector) {
                    Some(row) => vector = row,
                    None => return,
                }
            }
        }
    }

    /// Reduces the entries of `vector` from column `first` on by the basis, which also keeps
    /// inserted rows from growing. With `first` = 0, all vectors of a coset give the same result.
    pub fn reduce(&self, vector: &mut [Integer], first: usize) {
        for (i, row) in self.0.iter().enumerate().skip(first) {
            if let Some(row) = row.as_ref().filter(|_| vector[i] != 0) {
                let quotient = vector[i].clone().div_euc(&row[i]);
                vector[i..].iter_mut().zip(&row[i..]).for_each(|(x, y)| *x -= &quotient * y);
            }
        }
    }
}
