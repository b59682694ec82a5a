//! Ideals in shape position: w(t), and each other variable as a polynomial in t.

use super::Method;
use super::tableau::Tableau;
use crate::kernel::{Entry, Field};
use crate::linear::Matrix;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

impl<E: Entry> Tableau<E> {
    /// Writes t^d and then each element, a row each, in the basis 1, t, …, t^(d-1), where d is the
    /// degree of the minimal polynomial. Returns `None` if an element is no polynomial in t, or
    /// `stop` is set.
    pub fn into_shape(mut self, field: &Field, stop: &AtomicBool) -> Option<Matrix<E>> {
        self.minimal_polynomial(field, Method::Hermite, stop);
        let rows = [vec![0], self.element_rows()].concat();
        let entry = |i: usize, column: u32| self.matrix[(rows[i] as usize, column as usize)];
        let mut others = self.kinds[1..].iter().flat_map(|kind| kind.columns());
        let is_shape = !stop.load(Relaxed)
            && others.all(|&column| (0..rows.len()).all(|i| entry(i, column).is_zero(field)));
        let powers = self.kinds[0].columns();
        is_shape.then(|| Matrix::from_fn(rows.len(), powers.len(), |i, j| entry(i, powers[j])))
    }
}
