//! Change of order outside shape position, with the matrix of each variable.

use super::abelian::{GDegrees, Pieces};
use super::enumeration::{Link, TargetStaircase};
use crate::kernel::{Entry, Field, Indices};
use crate::linear::{IndependentVectors, Matrix, echelon, row_times};
use crate::monomial::{Monomial, Monomials, Ranking};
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

    /// Whether an [`Algebra`] with these G-degrees keeps within bounds.
    pub fn is_graded_by(&self, degrees: &GDegrees) -> bool {
        degrees.suit(&self.0)
    }
}

/// A quotient ring of finite dimension, graded by G-degree.
pub struct Algebra<'a, E> {
    pub(super) field: &'a Field,
    products: &'a ProductTable,
    /// A row for each monomial of the border, and then for any other element.
    normal_forms: &'a Matrix<E>,
    degrees: &'a GDegrees,
    pub(super) pieces: Pieces,
}

impl<'a, E: Entry> Algebra<'a, E> {
    pub fn new(
        field: &'a Field,
        products: &'a ProductTable,
        normal_forms: &'a Matrix<E>,
        degrees: &'a GDegrees,
    ) -> Self {
        let pieces = Pieces::new(degrees, normal_forms.columns());
        Self { field, products, normal_forms, degrees, pieces }
    }

    pub(super) fn degree(&self) -> usize {
        self.normal_forms.columns()
    }

    /// The element 1, over the piece 0.
    pub(super) fn one(&self) -> Vec<E> {
        let entry = |&column: &u32| if column == 0 { self.field.one() } else { E::default() };
        self.pieces.columns[0].iter().map(entry).collect()
    }

    /// The piece into which a variable maps `piece`.
    pub(super) fn image(&self, variable: u32, piece: usize) -> usize {
        let places = &self.products.0[variable as usize];
        let first = self.pieces.columns[piece].first();
        first.map_or(piece, |&column| self.degrees.of(places[column as usize] as usize))
    }

    /// The normal form of a variable times `element`. That is a vector over `piece`, and the
    /// product is one over its image.
    pub(super) fn times(&self, variable: u32, piece: usize, element: &[E]) -> Vec<E> {
        let (degree, places) = (self.degree() as u32, &self.products.0[variable as usize]);
        let places = || self.pieces.columns[piece].iter().map(|&column| places[column as usize]);
        let terms = || places().zip(element).filter(|(_, c)| **c != E::default());
        let (rows, factors): (Vec<u32>, Vec<E>) =
            terms().filter_map(|(place, &c)| Some((place.checked_sub(degree)?, c))).unzip();
        let columns = self.pieces.indices(self.image(variable, piece));
        let mut product =
            row_times(self.field, &factors, self.normal_forms.part(Indices::list(&rows), columns));
        for (place, c) in terms().filter(|(place, _)| *place < degree) {
            let sum = &mut product[self.pieces.ranks[place as usize]];
            *sum = self.field.sub(*sum, c.negated(self.field));
        }
        product
    }

    /// Writes the leading monomials of a [`TargetStaircase`], and then the last `elements` normal
    /// forms, a row each, over its `size` staircase monomials. Returns `None` if those are
    /// dependent or do not span the rows, or if `stop` is set.
    ///
    /// Each piece has a linear system of its own.
    pub fn express(
        &self,
        links: &[Link],
        size: usize,
        elements: usize,
        stop: &AtomicBool,
    ) -> Option<Matrix<E>> {
        let monomials = 1 + links.len();
        let mut expressed = Matrix::zero(monomials + elements - size, size);
        for (mut block, members) in self.blocks(links, elements, stop) {
            let columns = block.columns();
            let pivots = (!stop.load(Relaxed)).then(|| echelon(self.field, &mut block, columns))?;
            let stairs = members.partition_point(|&member| member < size);
            pivots.iter().map(|pivot| pivot.column).eq(0..stairs).then_some(())?;
            let others =
                || members[stairs..].iter().copied().chain(monomials..monomials + elements);
            for (pivot, &stair) in pivots.iter().zip(&members) {
                for (other, column) in others().zip(stairs..) {
                    expressed[(other - size, stair)] = block[(pivot.row, column)];
                }
            }
        }
        Some(expressed)
    }

    /// For each piece, a matrix and the numbers of the piece's monomials among 1 and `links`. The
    /// matrix has a column for the normal form of each of those, and then for each element's part
    /// in the piece.
    fn blocks(
        &self,
        links: &[Link],
        elements: usize,
        stop: &AtomicBool,
    ) -> impl Iterator<Item = (Matrix<E>, Vec<usize>)> {
        let mut members = vec![Vec::new(); self.pieces.columns.len()];
        members[0].push(0);
        // The piece of each monomial, and its column in that piece's matrix.
        let mut homes = vec![(0, 0)];
        for link in links {
            let piece = self.image(link.variable, homes[link.parent as usize].0);
            homes.push((piece, members[piece].len()));
            members[piece].push(homes.len() - 1);
        }
        let first_element = self.normal_forms.rows() - elements;
        let with_elements = |(columns, members): (&Vec<u32>, &Vec<usize>)| {
            let mut block = Matrix::zero(columns.len(), members.len() + elements);
            for (row, to) in (first_element..self.normal_forms.rows()).zip(members.len()..) {
                let entries = block.column_mut(to).iter_mut().zip(columns);
                entries.for_each(|(x, &column)| *x = self.normal_forms[(row, column as usize)]);
            }
            block
        };
        let mut blocks: Vec<Matrix<E>> =
            self.pieces.columns.iter().zip(&members).map(with_elements).collect();
        blocks[0].column_mut(0).copy_from_slice(&self.one());
        for (link, home) in links.iter().zip(&homes[1..]).take_while(|_| !stop.load(Relaxed)) {
            let (piece, column) = homes[link.parent as usize];
            let vector = self.times(link.variable, piece, blocks[piece].column(column));
            blocks[home.0].column_mut(home.1).copy_from_slice(&vector);
        }
        blocks.into_iter().zip(members)
    }
}

impl Algebra<'_, u64> {
    /// Runs classical FGLM: a monomial joins the staircase if its normal form is independent of
    /// those before it in its piece.
    pub fn classical_fglm(&self, ranking: &Ranking) -> TargetStaircase {
        let mut spans: Vec<IndependentVectors> =
            self.pieces.columns.iter().map(|piece| IndependentVectors::new(piece.len())).collect();
        let mut vectors = vec![(0, self.one())];
        spans[0].insert(self.field, &vectors[0].1);
        TargetStaircase::new(ranking, |_, _, Link { variable, parent }| {
            let (from, vector) = &vectors[parent as usize];
            let (piece, vector) =
                (self.image(variable, *from), self.times(variable, *from, vector));
            let joins = spans[piece].insert(self.field, &vector);
            vectors.extend(joins.then_some((piece, vector)));
            joins
        })
    }

    /// The form f ↦ `form`(x·f), where x is `variable`. Both are vectors over the whole staircase.
    pub(super) fn shifted(&self, variable: u32, form: &[u64]) -> Vec<u64> {
        let (degree, places) = (self.degree() as u32, &self.products.0[variable as usize]);
        let mut shifted: Vec<u64> =
            places.iter().map(|&place| form.get(place as usize).copied().unwrap_or(0)).collect();
        for (piece, columns) in self.pieces.columns.iter().enumerate() {
            let on_border = |&j: &u32| Some((j, places[j as usize].checked_sub(degree)?));
            let (ends, rows): (Vec<u32>, Vec<u32>) = columns.iter().filter_map(on_border).unzip();
            if !rows.is_empty() {
                let image = self.image(variable, piece);
                let rules =
                    self.normal_forms.part(Indices::list(&rows), self.pieces.indices(image));
                let values =
                    row_times(self.field, &self.pieces.restrict(form, image), rules.transposed());
                ends.iter().zip(values).for_each(|(&j, value)| shifted[j as usize] = value);
            }
        }
        shifted
    }
}
