//! Random tableaux, dense and sparse, against arithmetic with their full matrices.

use super::*;
use crate::arithmetic::{Modulus, Random, random};
use crate::kernel::{Entry, Field, Kernel, Quad};
use crate::linear::Matrix;
use crate::univariate::Poly;
use rand::Rng;
use std::sync::atomic::AtomicBool;

struct Module {
    m: Modulus,
    lengths: Vec<u32>,
    /// The rows of the chains, of 1, and of two more elements.
    rows: Vec<Vec<u64>>,
}

impl Module {
    fn random(p: u64, density: f64, random: &mut Random) -> Self {
        let lengths: Vec<u32> =
            (0..random.random_range(1..30)).map(|_| random.random_range(1..5)).collect();
        let size = lengths.iter().sum::<u32>() as usize;
        let mut entry = || if random.random_bool(density) { random.random_range(0..p) } else { 0 };
        let mut rows: Vec<Vec<u64>> =
            (0..lengths.len() + 3).map(|_| (0..size).map(|_| entry()).collect()).collect();
        rows[lengths.len()] = (0..size).map(|j| u64::from(j == 0)).collect();
        Self { m: Modulus::new(p), lengths, rows }
    }

    fn tableau<E: Entry>(&self, field: &Field) -> Tableau<E> {
        let entry = |i: usize, j: usize| field.of_integers(&[self.rows[i][j].into()])[0];
        Tableau::new(Matrix::from_fn(self.rows.len(), self.rows[0].len(), entry), &self.lengths)
    }

    fn times_t(&self, v: &[u64]) -> Vec<u64> {
        let (mut product, mut start) = (vec![0; v.len()], 0);
        for (&length, row) in self.lengths.iter().zip(&self.rows) {
            let last = start + length as usize - 1;
            (start..last).for_each(|j| product[j + 1] = self.m.add(product[j + 1], v[j]));
            product
                .iter_mut()
                .zip(row)
                .for_each(|(x, &r)| *x = self.m.add(*x, self.m.mul(r, v[last])));
            start = last + 1;
        }
        product
    }

    fn value(&self, polynomial: &[u64]) -> Vec<u64> {
        polynomial.iter().rev().fold(vec![0; self.rows[0].len()], |v, &c| {
            let mut v = self.times_t(&v);
            v[0] = self.m.add(v[0], c);
            v
        })
    }

    /// The rank and the determinant.
    fn eliminate(&self, mut rows: Vec<Vec<u64>>) -> (usize, u64) {
        let (m, mut rank, mut determinant) = (self.m, 0, 1);
        for j in 0..rows[0].len() {
            let Some(i) = (rank..rows.len()).find(|&i| rows[i][j] != 0) else {
                determinant = 0;
                continue;
            };
            rows.swap(i, rank);
            let pivot = rows[rank].clone();
            determinant = m.mul(determinant, if i == rank { pivot[j] } else { m.neg(pivot[j]) });
            rank += 1;
            for row in &mut rows[rank..] {
                let factor = m.mul(row[j], m.inv(pivot[j]));
                row.iter_mut().zip(&pivot).for_each(|(x, &y)| *x = m.sub(*x, m.mul(factor, y)));
            }
        }
        (rank, determinant)
    }

    fn characteristic_value(&self, at: u64) -> u64 {
        let size = self.rows[0].len();
        let row = |i| {
            let unit: Vec<u64> = (0..size).map(|j| u64::from(i == j)).collect();
            self.times_t(&unit).iter().zip(&unit).map(|(&x, &u)| self.m.sub(u * at, x)).collect()
        };
        self.eliminate((0..size).map(row).collect()).1
    }
}

fn check<E: Entry>(module: &Module, field: &Field, method: Method) {
    let (m, size, go) = (module.m, module.rows[0].len(), AtomicBool::new(false));
    let plain = |values: &[E]| Poly::new(field.plain(values.iter().copied()).remove(0));
    let row = |matrix: &Matrix<E>, i| {
        plain(&(0..matrix.columns()).map(|j| matrix[(i, j)]).collect::<Vec<_>>())
    };
    let mut tableau = module.tableau::<E>(field);
    let minimal = tableau.minimal_polynomial(field, method, &go);
    let w = plain(&minimal);
    let powers = std::iter::successors(Some(module.value(&[1])), |v| Some(module.times_t(v)));
    assert_eq!(minimal.len() - 1, module.eliminate(powers.take(size).collect()).0);
    assert_eq!(module.value(w.coefficients()), vec![0; size]);
    let lower = module.tableau::<E>(field).evaluate(field, &minimal[1..]);
    assert_eq!(plain(&lower), Poly::new(module.value(&w.coefficients()[1..])));
    if minimal.len() > size {
        let elements = tableau.elements_in_t();
        let numerators = numerators(field, &minimal, &elements);
        for (i, expected) in module.rows[module.lengths.len() + 1..].iter().enumerate() {
            assert_eq!(&module.value(row(&elements, i).coefficients()), expected);
            let sum = row(&elements, i).mul(&w.derivative(m), m).add(&row(&numerators, i), m);
            assert!(sum.div_rem(&w, m).1.is_zero());
        }
    }
    let product =
        tableau.other_diagonal_entries(field, &go).iter().fold(w, |all, f| all.mul(&plain(f), m));
    assert_eq!(product.degree(), Some(size));
    assert_eq!(
        product.evaluate(12_345 % m.get(), m),
        module.characteristic_value(12_345 % m.get())
    );
}

#[test]
fn both_methods_match_dense_linear_algebra() {
    let mut random = random(6, 0);
    for (kernel, p) in Kernel::available().flat_map(|k| [2, 5, (1 << 31) - 1].map(|p| (k, p))) {
        for density in [0.01, 0.05, 1.0] {
            let (module, field) =
                (Module::random(p, density, &mut random), Field::single(kernel, p));
            check::<u64>(&module, &field, Method::Hermite);
            check::<u64>(&module, &field, Method::Krylov);
            check::<Quad>(&module, &field, Method::Hermite);
            if p > 5 {
                check::<Quad>(&module, &field, Method::Krylov);
            }
        }
    }
}

#[test]
fn a_block_krylov_sequence_captures_a_generic_module() {
    let (mut random, p) = (random(7, 0), (1 << 31) - 1);
    for _ in 0..10 {
        let (module, field) =
            (Module::random(p, 1.0, &mut random), Field::single(Kernel::current(), p));
        let compressed =
            module.tableau::<Quad>(&field).compress_by_krylov(&field, &AtomicBool::new(false));
        assert!(compressed.is_some_and(|tableau| tableau.kinds.len() <= 1 + 4 + 3));
    }
}
