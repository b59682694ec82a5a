//! Scalar-FGLM with a solver for multiblock Hankel matrices (Berthomieu, Boyer and Faugère, 2015,
//! §6).
//!
//! Rows and columns fall into α lines along one variable x, and two lines meet in a Hankel block,
//! so the displacement rank is at most 2α. If a combination C of columns vanishes on the row x·r,
//! then x·C vanishes on r. So the elimination of a column resumes where that of the column before
//! it on its line stopped, less α rows. Order n then takes O(α·n²) operations, and not O(n³).

use super::Point;
use super::ring::OperatorRing;
use super::segment::{square, testable_border};
use super::sparse::ShiftPolynomial;
use super::terms::Terms;
use crate::cancel;
use rustc_hash::{FxHashMap, FxHashSet};

/// The relations that the greatest square matrix in `segment` gives, by ascending lead. Each holds
/// on the useful staircase. The segment must consist of the first terms in grevlex.
pub fn multiblock_scalar_fglm(ring: &OperatorRing, segment: &Terms) -> Vec<ShiftPolynomial> {
    let monomials = square(segment);
    let step = longest_direction(monomials, ring.indices);
    let useful = MultiblockHankel::eliminate(segment, monomials.to_vec(), step).independent;
    let matrix = MultiblockHankel::by_lines(segment, &useful, ring.indices);
    let leads = testable_border(ring, segment, &useful, &useful);
    leads.into_iter().filter_map(|lead| matrix.solve(lead)).collect()
}

/// The matrix H(T, T) in column echelon form.
pub struct MultiblockHankel<'a> {
    terms: &'a Terms,
    /// The set T, in the order of elimination.
    monomials: Vec<Point>,
    /// For a row, a combination of columns that is zero on the rows before it, and the inverse of
    /// its value on that row.
    pivots: Vec<Option<(ShiftPolynomial, u64)>>,
    /// The columns that do not depend on those before them.
    independent: Vec<Point>,
}

impl<'a> MultiblockHankel<'a> {
    /// Eliminates the matrix of any set of monomials. Those farthest from the end of their line
    /// come first. `terms` must have the sum of any two.
    pub fn by_lines(terms: &'a Terms, monomials: &[Point], indices: usize) -> Self {
        let step = longest_direction(monomials, indices);
        let set: FxHashSet<Point> = monomials.iter().copied().collect();
        let mut ordered = monomials.to_vec();
        ordered.sort_by_cached_key(|&monomial| {
            let ahead = (1..).take_while(|&k| set.contains(&(monomial + step.times(k)))).count();
            (-(ahead as i32), monomial + step.times(ahead as i32))
        });
        Self::eliminate(terms, ordered, step)
    }

    /// Adding `step` must keep the order of `monomials`, and those that it takes out of the set
    /// must come last. The first monomials in grevlex are so ordered, whatever the step.
    fn eliminate(terms: &'a Terms, monomials: Vec<Point>, step: Point) -> Self {
        let places: FxHashMap<Point, usize> = monomials.iter().copied().zip(0..).collect();
        let size = monomials.len();
        let mut matrix = Self { terms, monomials, pivots: vec![None; size], independent: vec![] };
        let mut resumed = FxHashMap::default();
        for place in 0..size {
            let column = matrix.monomials[place];
            let (mut combination, start) =
                resumed.remove(&column).unwrap_or_else(|| (ShiftPolynomial::monomial(column), 0));
            let failure = matrix.reduce(&mut combination, start);
            if places.contains_key(&(column + step)) {
                let end = failure.map_or(size, |failure| failure.0);
                let is_zero = |&row: &Point| places.get(&(row + step)).is_some_and(|&at| at < end);
                let start = matrix.monomials.partition_point(is_zero);
                resumed.insert(column + step, (combination.shifted(step), start));
            }
            if let Some((row, residual)) = failure {
                matrix.pivots[row] = Some((combination, terms.modulus.inv(residual)));
                matrix.independent.push(column);
            }
        }
        matrix
    }

    /// Adds columns of T to the column `lead` so that it vanishes on T, if that can be done.
    pub fn solve(&self, lead: Point) -> Option<ShiftPolynomial> {
        let mut relation = ShiftPolynomial::monomial(lead);
        self.reduce(&mut relation, 0).is_none().then_some(relation)
    }

    /// Makes `combination` vanish on the rows from `start` on. Returns the place of the first row
    /// that has no pivot for it, and its value there.
    fn reduce(&self, combination: &mut ShiftPolynomial, start: usize) -> Option<(usize, u64)> {
        let modulus = self.terms.modulus;
        for (place, &row) in self.monomials.iter().enumerate().skip(start) {
            cancel::poll();
            let residual = combination.residual(row, modulus, |index| self.terms.get(index));
            match (residual.unwrap_or(0), &self.pivots[place]) {
                (0, _) => {}
                (residual, Some((pivot, inverse))) => {
                    combination.subtract(
                        modulus.mul(residual, *inverse),
                        Point::ZERO,
                        pivot,
                        modulus,
                    );
                }
                (residual, None) => return Some((place, residual)),
            }
        }
        None
    }
}

/// The unit step along which `monomials` fall into the fewest lines.
fn longest_direction(monomials: &[Point], indices: usize) -> Point {
    let set: FxHashSet<Point> = monomials.iter().copied().collect();
    let lines = |&step: &Point| monomials.iter().filter(|&&m| !set.contains(&(m + step))).count();
    (0..indices).map(Point::unit).min_by_key(lines).unwrap_or_default()
}
