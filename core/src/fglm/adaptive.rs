//! Lattice Adaptive Scalar-FGLM (Berthomieu and Safey El Din, 2022, algorithm 3): a staircase grows
//! while the multi-Hankel matrix of each G-degree stays invertible. For the trivial group it is
//! Adaptive Scalar-FGLM (Berthomieu, Boyer and Faugère, 2015).

use super::algebra::Algebra;
use super::enumeration::{Link, TargetStaircase};
use crate::arithmetic::Random;
use crate::kernel::{Entry, Field, Indices, Lanes};
use crate::linear::{Matrix, as_column, row_times};
use crate::monomial::{Exponents, Ranking};
use rustc_hash::FxHashMap;

/// A monomial s of the target staircase.
struct Stair {
    piece: usize,
    normal_form: Vec<u64>,
    /// The form f ↦ ℓ(s·f).
    form: Vec<u64>,
}

impl Algebra<'_, u64> {
    /// Finds the staircase from the table ℓ(m) of a random linear form ℓ. Returns `None` if it
    /// comes out smaller than the degree. For the trivial group it must, unless the ideal is
    /// Gorenstein.
    pub fn lattice_adaptive_fglm(
        &self,
        ranking: &Ranking,
        random: &mut Random,
    ) -> Option<TargetStaircase> {
        let (field, degree) = (self.field, self.degree());
        let mut drawn = vec![Lanes::default(); degree.div_ceil(u64::PER_VECTOR)];
        field.fill_randomly(&mut drawn, random);
        let form = u64::view(&drawn)[..degree].to_vec();
        // Every matrix starts with the row and the column of 1, whatever its G-degree (remark 3.5).
        // It comes with the places in the staircase of its other labels.
        let start = |(piece, columns): (usize, &Vec<u32>)| {
            let mut hankel = BorderedMatrix::new(columns.len() + usize::from(piece > 0));
            hankel.extend(field, &form[..1]).then_some((hankel, Vec::new()))
        };
        let mut matrices: Vec<(BorderedMatrix, Vec<usize>)> =
            self.pieces.columns.iter().enumerate().map(start).collect::<Option<_>>()?;
        let mut stairs = vec![Stair { piece: 0, normal_form: self.one(), form }];
        let mut table: FxHashMap<Exponents, u64> = FxHashMap::default();
        let target = TargetStaircase::new(ranking, |staircase, monomial, link| {
            let new = self.multiple(&stairs, link);
            let (hankel, labels) = &mut matrices[new.piece];
            let form = self.pieces.restrict(&new.form, new.piece);
            let term = |(other, stair): (&[u16], &Stair)| {
                let product = monomial.iter().zip(other).map(|(a, b)| a + b).collect();
                let value = || row_times(field, &form, as_column(&stair.normal_form))[0];
                *table.entry(product).or_insert_with(value)
            };
            let others = labels.iter().map(|&place| (&staircase[place][..], &stairs[place]));
            let terms = others.chain([(monomial, &new)]).map(term);
            let row: Vec<u64> = [new.form[0]].into_iter().chain(terms).collect();
            let joins = hankel.extend(field, &row);
            if joins {
                labels.push(stairs.len());
                stairs.push(new);
            }
            joins
        });
        (target.staircase.len() == degree).then_some(target)
    }

    fn multiple(&self, stairs: &[Stair], Link { variable, parent }: Link) -> Stair {
        let Stair { piece, normal_form, form } = &stairs[parent as usize];
        Stair {
            piece: self.image(variable, *piece),
            normal_form: self.times(variable, *piece, normal_form),
            form: self.shifted(variable, form),
        }
    }
}

/// An invertible symmetric matrix H that grows by a row and a column at a time.
struct BorderedMatrix {
    /// P, upper triangular with 1 on its diagonal, such that PᵀHP is diagonal.
    orthogonal: Matrix<u64>,
    /// Minus the inverses of that diagonal.
    factors: Vec<u64>,
}

impl BorderedMatrix {
    fn new(capacity: usize) -> Self {
        Self { orthogonal: Matrix::zero(capacity, capacity), factors: Vec::new() }
    }

    /// Borders H with `row`, which ends on the diagonal, if there is room and H stays invertible.
    /// Says whether it did.
    fn extend(&mut self, field: &Field, row: &[u64]) -> bool {
        let size = self.factors.len();
        let known = self.orthogonal.part(Indices::range(0..size), Indices::range(0..size));
        let mut projections = row_times(field, &row[..size], known);
        projections.iter_mut().zip(&self.factors).for_each(|(x, &by)| *x = field.mul(*x, by));
        let mut new = row_times(field, &projections, known.transposed());
        new.push(field.one());
        let pivot = row_times(field, &new, as_column(row))[0];
        if pivot == 0 || size == self.orthogonal.columns() {
            return false;
        }
        self.orthogonal.column_mut(size)[..=size].copy_from_slice(&new);
        self.factors.push(field.inv(pivot).negated(field));
        true
    }
}
