//! Change of order under a diagonal group action (Berthomieu and Safey El Din, *Guessing Gröbner
//! bases of structured ideals of relations of sequences*, §3.3).
//!
//! If x_i ↦ ζ^(a_i)·x_i keeps the ideal, with ζ^d = 1, the quotient ring is graded modulo d. With t
//! of grade 1, the invariants are a module over K\[t^d\] that is d times smaller.

use super::tableau::Tableau;
use crate::kernel::{Entry, Field, Indices};
use crate::linear::Matrix;
use serde::{Deserialize, Serialize};

/// The grades of a tableau's rows, before any exchange.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Grading {
    /// The order d of the scaling, at least 2.
    pub order: u32,
    /// The grade of each chain's first vector, and then of each element. The grade of 1 is 0.
    pub grades: Vec<u32>,
}

impl Grading {
    /// Whether a decoded grading fits a tableau of this size.
    pub fn suits(&self, rows: usize, dimension: usize) -> bool {
        (2..=dimension).contains(&(self.order as usize))
            && self.grades.len() == rows
            && self.grades.first() == Some(&0)
            && self.grades.iter().all(|&grade| grade < self.order)
    }
}

/// The basis vectors of one grade.
#[derive(Clone, Default)]
struct GradedPiece {
    columns: Vec<u32>,
    /// For each vector that t shifts along its chain, its place in this piece and that of its
    /// product in the next.
    shifts: Vec<(usize, usize)>,
    /// The places of the vectors that end their chains.
    ends: Vec<u32>,
    /// The tableau's row for each of those chains.
    end_rows: Vec<u32>,
}

impl<E: Entry> Tableau<E> {
    /// The tableau of s = t^d on the invariants. Each element is multiplied by the least power of t
    /// that makes it invariant.
    pub fn invariants(&self, field: &Field, grading: &Grading) -> Self {
        let (pieces, lengths) = self.pieces(grading);
        let elements = self.element_rows();
        let mut values = Matrix::zero(lengths.len() + elements.len(), pieces[0].columns.len());
        let mut end = 0;
        for (row, &length) in lengths.iter().enumerate() {
            end += length as usize;
            values[(row, end - 1)] = field.one();
        }
        for (grade, piece) in pieces.iter().enumerate() {
            let grade = (grade + 1) % pieces.len();
            let columns = &pieces[grade].columns;
            let mut next = Matrix::zero(values.rows(), columns.len());
            for &(from, to) in &piece.shifts {
                next.vectors_mut(to).copy_from_slice(values.vectors(from));
            }
            let rules = self.matrix.part(Indices::list(&piece.end_rows), Indices::list(columns));
            let all = Indices::range(0..columns.len());
            next.add_product(field, all, &values, Indices::list(&piece.ends), rules);
            for (number, &row) in elements.iter().enumerate() {
                if grading.grades[row as usize] as usize == grade {
                    for (place, &column) in columns.iter().enumerate() {
                        next[(lengths.len() + number, place)] =
                            self.matrix[(row as usize, column as usize)];
                    }
                }
            }
            values = next;
        }
        Self::new(values, &lengths)
    }

    /// The pieces by grade, and the lengths of the chains of s = t^d in the piece of grade 0.
    fn pieces(&self, grading: &Grading) -> (Vec<GradedPiece>, Vec<u32>) {
        let order = grading.order as usize;
        let (mut pieces, mut lengths) = (vec![GradedPiece::default(); order], Vec::new());
        for ((kind, &first), row) in self.kinds.iter().zip(&grading.grades).zip(0..) {
            let (columns, before) = (kind.columns(), pieces[0].columns.len());
            for (step, &column) in columns.iter().enumerate() {
                let grade = (first as usize + step) % order;
                let next_place = pieces[(grade + 1) % order].columns.len();
                let piece = &mut pieces[grade];
                if step + 1 < columns.len() {
                    piece.shifts.push((piece.columns.len(), next_place));
                } else {
                    piece.ends.push(piece.columns.len() as u32);
                    piece.end_rows.push(row);
                }
                piece.columns.push(column);
            }
            lengths.extend(Some((pieces[0].columns.len() - before) as u32).filter(|&n| n > 0));
        }
        (pieces, lengths)
    }
}
