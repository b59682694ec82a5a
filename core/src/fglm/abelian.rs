//! Change of order under an abelian group G of diagonal symmetries (Berthomieu and Safey El Din,
//! *Guessing Gröbner bases of structured ideals of relations of sequences*, §3.3).
//!
//! The *G-degree* of a monomial is the coset of its exponents modulo the lattice of the invariant
//! monomials. A normal form keeps the G-degree. So the quotient ring is a sum of *pieces*, one for
//! each G-degree and of size about D/|G|, and a variable maps each piece into a single other one.

use crate::kernel::Indices;
use crate::linear::Lattice;
use crate::monomial::Exponents;
use rug::Integer;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// For each monomial of a staircase and then of its border, the number of its G-degree. That of 1
/// is 0. The default stands for the trivial group.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct GDegrees(pub Vec<u32>);

impl GDegrees {
    /// Numbers the cosets in the order of their first monomials.
    pub fn new(lattice: &Lattice, monomials: impl Iterator<Item = Exponents>) -> Self {
        let mut numbers: FxHashMap<Vec<Integer>, u32> = FxHashMap::default();
        let number = |exponents: Exponents| {
            let mut coset: Vec<Integer> = exponents.into_iter().map(Integer::from).collect();
            lattice.reduce(&mut coset, 0);
            let next = numbers.len() as u32;
            *numbers.entry(coset).or_insert(next)
        };
        Self(monomials.map(number).collect())
    }

    /// How many G-degrees occur.
    pub fn count(&self) -> usize {
        self.0.iter().max().map_or(1, |&last| last as usize + 1)
    }

    pub fn of(&self, place: usize) -> usize {
        self.0.get(place).map_or(0, |&number| number as usize)
    }

    /// Whether decoded G-degrees are in range, and each variable maps a piece into one piece.
    /// `products` has, for each variable, the places of its products with the staircase.
    pub(super) fn suit(&self, products: &[Vec<u32>]) -> bool {
        let count = self.count();
        let is_homogeneous = |places: &Vec<u32>| {
            let mut images = vec![None; count];
            places.iter().enumerate().all(|(column, &place)| {
                let image = self.of(place as usize);
                *images[self.of(column)].get_or_insert(image) == image
            })
        };
        self.of(0) == 0 && count <= self.0.len().max(1) && products.iter().all(is_homogeneous)
    }
}

/// A staircase, split by G-degree. The piece of a G-degree that only the border has is empty.
pub(super) struct Pieces {
    /// The places in the staircase of each piece's monomials, ascending.
    pub columns: Vec<Vec<u32>>,
    /// For each monomial of the staircase, its place in its piece.
    pub ranks: Vec<usize>,
}

impl Pieces {
    pub fn new(degrees: &GDegrees, size: usize) -> Self {
        let mut columns = vec![Vec::new(); degrees.count()];
        let rank = |column: usize| {
            let piece = &mut columns[degrees.of(column)];
            piece.push(column as u32);
            piece.len() - 1
        };
        let ranks = (0..size).map(rank).collect();
        Self { columns, ranks }
    }

    pub fn indices(&self, piece: usize) -> Indices<'_> {
        match self.columns.len() {
            1 => Indices::range(0..self.ranks.len()),
            _ => Indices::list(&self.columns[piece]),
        }
    }

    /// The entries of `values`, a vector over the whole staircase, that belong to a piece.
    pub fn restrict(&self, values: &[u64], piece: usize) -> Vec<u64> {
        self.columns[piece].iter().map(|&column| values[column as usize]).collect()
    }
}
