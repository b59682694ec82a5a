//! Change of order outside shape position, with the matrix of each variable.

use super::adaptive::BorderedMatrix;
use super::enumeration::{Link, TargetStaircase};
use crate::arithmetic::Random;
use crate::kernel::{Entry, Field, Indices, Lanes};
use crate::linear::{IndependentVectors, Matrix, as_column, echelon, row_times};
use crate::monomial::{Exponents, Monomial, Monomials, Ranking};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The products of some variables with each monomial of a staircase, which has size D and starts
/// with 1. An entry is the product's place in the staircase, or D plus its place in the *border*,
/// the list of the products outside the staircase.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ProductTable(Vec<Vec<u32>>);

impl ProductTable {
    /// The table for the variables from `first` on, and its border.
    pub fn new(
        monomials: &mut Monomials,
        staircase: &[Monomial],
        first: usize,
    ) -> (Self, Vec<Monomial>) {
        let mut places: FxHashMap<Monomial, u32> = staircase.iter().copied().zip(0..).collect();
        let (variables, mut border) = (first..monomials.variables(), Vec::new());
        let of_variable = |variable| {
            let variable = monomials.variable(variable);
            let place = |&monomial| {
                let product = monomials.product(monomial, variable);
                *places.entry(product).or_insert_with(|| {
                    border.push(product);
                    (staircase.len() + border.len() - 1) as u32
                })
            };
            staircase.iter().map(place).collect()
        };
        (Self(variables.map(of_variable).collect()), border)
    }

    /// Whether [`Algebra::express`] keeps within bounds, on `rows` normal forms over `degree` columns.
    pub fn suits(&self, rows: usize, degree: usize, links: &[Link], size: usize) -> bool {
        let fits = |places: &Vec<u32>| {
            places.len() == degree && places.iter().all(|&place| (place as usize) < degree + rows)
        };
        let link_fits = |(link, known): (&Link, usize)| {
            (link.variable as usize) < self.0.len() && (link.parent as usize) < known.min(size)
        };
        (1..=degree.min(links.len() + 1)).contains(&size)
            && self.0.iter().all(fits)
            && links.iter().zip(1..).all(link_fits)
    }
}

/// A quotient ring of finite dimension.
pub struct Algebra<'a, E> {
    pub field: &'a Field,
    pub products: &'a ProductTable,
    /// A row for each monomial of the border, and then for any other element.
    pub normal_forms: &'a Matrix<E>,
}

impl<E: Entry> Algebra<'_, E> {
    fn degree(&self) -> usize {
        self.normal_forms.columns()
    }

    fn one(&self) -> Vec<E> {
        (0..self.degree()).map(|i| if i == 0 { self.field.one() } else { E::default() }).collect()
    }

    /// The normal form of a variable times `element`.
    fn times(&self, variable: u32, element: &[E]) -> Vec<E> {
        let (degree, places) = (self.degree() as u32, &self.products.0[variable as usize]);
        let terms = || places.iter().zip(element).filter(|(_, c)| **c != E::default());
        let (rows, factors): (Vec<u32>, Vec<E>) =
            terms().filter_map(|(place, &c)| Some((place.checked_sub(degree)?, c))).unzip();
        let rules = self.normal_forms.part(Indices::list(&rows), Indices::range(0..self.degree()));
        let mut product = row_times(self.field, &factors, rules);
        for (&place, c) in terms().filter(|(place, _)| **place < degree) {
            product[place as usize] =
                self.field.sub(product[place as usize], c.negated(self.field));
        }
        product
    }

    /// Writes the leading monomials of a [`TargetStaircase`], and then the last `elements` normal
    /// forms, a row each, over its `size` staircase monomials. Returns `None` if those are
    /// dependent or do not span the rows, or if `stop` is set.
    pub fn express(
        &self,
        links: &[Link],
        size: usize,
        elements: usize,
        stop: &AtomicBool,
    ) -> Option<Matrix<E>> {
        let columns = 1 + links.len() + elements;
        let mut vectors = Matrix::zero(self.degree(), columns);
        vectors.column_mut(0).copy_from_slice(&self.one());
        for (link, column) in links.iter().zip(1..).take_while(|_| !stop.load(Relaxed)) {
            let vector = self.times(link.variable, vectors.column(link.parent as usize));
            vectors.column_mut(column).copy_from_slice(&vector);
        }
        for (column, row) in
            (0..columns).rev().zip((0..self.normal_forms.rows()).rev()).take(elements)
        {
            (0..self.degree()).for_each(|j| vectors[(j, column)] = self.normal_forms[(row, j)]);
        }
        let pivots = (!stop.load(Relaxed)).then(|| echelon(self.field, &mut vectors, columns))?;
        let entry = |i, j: usize| vectors[(pivots[j].row, size + i)];
        let is_basis = pivots.iter().map(|pivot| pivot.column).eq(0..size);
        is_basis.then(|| Matrix::from_fn(columns - size, size, entry))
    }
}

impl Algebra<'_, u64> {
    /// Runs classical FGLM: a monomial joins the staircase if its normal form is independent of
    /// those before it.
    pub fn classical_fglm(&self, ranking: &Ranking) -> TargetStaircase {
        let (mut vectors, mut span) = (vec![self.one()], IndependentVectors::new(self.degree()));
        span.insert(self.field, &vectors[0]);
        TargetStaircase::new(ranking, |_, _, link| {
            let vector = self.times(link.variable, &vectors[link.parent as usize]);
            let joins = span.insert(self.field, &vector);
            vectors.extend(joins.then_some(vector));
            joins
        })
    }

    /// Runs Adaptive Scalar-FGLM on the table ℓ(m) of a random linear form ℓ. Returns `None` if the
    /// staircase comes out smaller than the degree, as it must where the ideal is not Gorenstein.
    pub fn adaptive_fglm(&self, ranking: &Ranking, random: &mut Random) -> Option<TargetStaircase> {
        let mut drawn = vec![Lanes::default(); self.degree().div_ceil(u64::PER_VECTOR)];
        self.field.fill_randomly(&mut drawn, random);
        let form = u64::view(&drawn)[..self.degree()].to_vec();
        let mut hankel = BorderedMatrix::new(self.degree());
        hankel.extend(self.field, &form[..1]).then_some(())?;
        // For each monomial s of the staircase: its normal form, and the form f ↦ ℓ(s·f).
        let (mut vectors, mut forms) = (vec![self.one()], vec![form]);
        let mut table: FxHashMap<Exponents, u64> = FxHashMap::default();
        let target =
            TargetStaircase::new(ranking, |staircase, monomial, Link { variable, parent }| {
                vectors.push(self.times(variable, &vectors[parent as usize]));
                let form = self.shifted(variable, &forms[parent as usize]);
                let term = |(other, vector): (&[u16], &Vec<u64>)| {
                    let product = monomial.iter().zip(other).map(|(a, b)| a + b).collect();
                    *table
                        .entry(product)
                        .or_insert_with(|| row_times(self.field, &form, as_column(vector))[0])
                };
                let others = staircase.iter().map(Vec::as_slice).chain([monomial]);
                let joins =
                    hankel.extend(self.field, &others.zip(&vectors).map(term).collect::<Vec<_>>());
                forms.extend(joins.then_some(form));
                vectors.truncate(forms.len());
                joins
            });
        (target.staircase.len() == self.degree()).then_some(target)
    }

    /// The form f ↦ `form`(x·f), where x is `variable`.
    fn shifted(&self, variable: u32, form: &[u64]) -> Vec<u64> {
        let (degree, places) = (self.degree() as u32, &self.products.0[variable as usize]);
        let rows: Vec<u32> = places.iter().filter_map(|place| place.checked_sub(degree)).collect();
        let rules = self.normal_forms.part(Indices::list(&rows), Indices::range(0..self.degree()));
        let mut on_border = row_times(self.field, form, rules.transposed()).into_iter();
        let value = |&place: &u32| form.get(place as usize).copied().or_else(|| on_border.next());
        places.iter().filter_map(value).collect()
    }
}
