//! Change of order under a diagonal group action (Berthomieu and Safey El Din, *Guessing Gröbner
//! bases of structured ideals of relations of sequences*, §3.3).
//!
//! If x_i ↦ ζ^(a_i)·x_i keeps the ideal, with ζ^d = 1, the quotient ring is graded modulo d. With t
//! of grade 1, the invariants are a module over K\[t^d\] that is d times smaller.

use super::tableau::Tableau;
use crate::kernel::{Entry, Field, Indices};
use crate::linear::Matrix;
use serde::{Deserialize, Serialize};

/// The grades of a new tableau.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Grading {
    /// d, at least 2.
    pub order: u32,
    /// Of each chain's first vector, and then of each element. That of 1 is 0.
    pub grades: Vec<u32>,
}

impl Grading {
    pub fn suits(&self, rows: usize, dimension: usize) -> bool {
        (2..=dimension).contains(&(self.order as usize))
            && self.grades.len() == rows
            && self.grades.first() == Some(&0)
            && self.grades.iter().all(|&grade| grade < self.order)
    }
}

/// The basis vectors of one grade.
#[derive(Clone, Default)]
struct Part {
    columns: Vec<u32>,
    /// Those that t shifts along their chain: their place here, and then in the next part.
    shifts: Vec<(usize, usize)>,
    /// The places of the others, and the rows of their chains.
    ends: Vec<u32>,
    end_rows: Vec<u32>,
}

impl<E: Entry> Tableau<E> {
    /// The tableau of s = t^d on the invariants. Each element is multiplied by the least power of t
    /// that makes it one of them.
    pub fn invariants(&self, field: &Field, grading: &Grading) -> Self {
        let (parts, lengths) = self.parts(grading);
        let elements = self.element_rows();
        let mut values = Matrix::zero(lengths.len() + elements.len(), parts[0].columns.len());
        let mut end = 0;
        for (row, &length) in lengths.iter().enumerate() {
            end += length as usize;
            values[(row, end - 1)] = field.one();
        }
        for (grade, part) in parts.iter().enumerate() {
            let grade = (grade + 1) % parts.len();
            let columns = &parts[grade].columns;
            let mut next = Matrix::zero(values.rows(), columns.len());
            for &(from, to) in &part.shifts {
                next.vectors_mut(to).copy_from_slice(values.vectors(from));
            }
            let rules = self.matrix.part(Indices::list(&part.end_rows), Indices::list(columns));
            let all = Indices::range(0..columns.len());
            next.add_product(field, all, &values, Indices::list(&part.ends), rules);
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

    /// The parts by grade, and the lengths of the chains that s makes of the first.
    fn parts(&self, grading: &Grading) -> (Vec<Part>, Vec<u32>) {
        let order = grading.order as usize;
        let (mut parts, mut lengths) = (vec![Part::default(); order], Vec::new());
        for ((role, &first), row) in self.roles.iter().zip(&grading.grades).zip(0..) {
            let (columns, before) = (role.columns(), parts[0].columns.len());
            for (step, &column) in columns.iter().enumerate() {
                let grade = (first as usize + step) % order;
                let next_place = parts[(grade + 1) % order].columns.len();
                let part = &mut parts[grade];
                if step + 1 < columns.len() {
                    part.shifts.push((part.columns.len(), next_place));
                } else {
                    part.ends.push(part.columns.len() as u32);
                    part.end_rows.push(row);
                }
                part.columns.push(column);
            }
            lengths.extend(Some((parts[0].columns.len() - before) as u32).filter(|&n| n > 0));
        }
        (parts, lengths)
    }
}
