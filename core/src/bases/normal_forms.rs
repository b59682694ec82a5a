//! Groups of normal forms, which lead from the panels of a basis to polynomials of the answer.

use crate::cancel;
use crate::f4::{Groebner, LearningError};
use crate::fglm::{Algebra, GDegrees, Link, MAX_ENTRIES, ProductTable, Tableau};
use crate::kernel::{Entry, Field};
use crate::linear::Matrix;
use crate::monomial::Exponents;
use crate::trace::{Panel, Step};
use serde::{Deserialize, Serialize};
use std::sync::atomic::AtomicBool;

/// The part of a plan that computes some normal forms together, as the rows of one matrix.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NormalFormGroup {
    pub step: Step,
    pub conversion: Conversion,
}

/// The change of order that follows the step.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Conversion {
    /// The step's remainders are the normal forms.
    None,
    /// The step gives a tableau with chains of these lengths.
    Shape(Vec<u32>),
    /// The step gives the normal forms of a border and of some elements, for [`Algebra::express`].
    Fglm(Fglm),
    /// The same, for an ideal with diagonal symmetries.
    GradedFglm(Fglm, GDegrees),
}

/// The matrices of the variables, and the target staircase that learning found with them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fglm {
    pub products: ProductTable,
    pub links: Vec<Link>,
    pub size: u32,
    pub elements: u32,
}

/// A group, with the normal forms that it gave in learning.
pub struct EvaluatedGroup {
    pub group: NormalFormGroup,
    /// The monomial of each column.
    pub monomials: Vec<Exponents>,
    /// For each row, the columns in which it has terms.
    pub supports: Vec<Vec<u32>>,
    /// The plain residues of those terms, row after row: modulo the prime, then its witness.
    pub values: Vec<Vec<u64>>,
}

impl NormalFormGroup {
    /// The normal forms, a row each, or `None` if no prime fits or `stop` is set.
    pub fn apply<E: Entry>(
        &self,
        field: &Field,
        panels: &[Panel<E>],
        stop: &AtomicBool,
    ) -> Option<Matrix<E>> {
        let matrix = self.step.reduce(field, panels);
        let express = |Fglm { products, links, size, elements }: &Fglm, degrees: &GDegrees| {
            let algebra = Algebra::new(field, products, &matrix, degrees);
            algebra.express(links, *size as usize, *elements as usize, stop)
        };
        match &self.conversion {
            Conversion::None => Some(matrix),
            Conversion::Shape(lengths) => {
                // The shape's second row is the element 1, which is no part of the answer.
                let shape = Tableau::new(matrix, lengths).into_shape(field, stop)?;
                let entry = |i: usize, j| shape[(i + usize::from(i > 0), j)];
                Some(Matrix::from_fn(shape.rows() - 1, shape.columns(), entry))
            }
            Conversion::Fglm(fglm) => express(fglm, &GDegrees::default()),
            Conversion::GradedFglm(fglm, degrees) => express(fglm, degrees),
        }
    }

    /// Predicts the most bytes that [`Self::apply`] holds.
    pub fn bytes<E: Entry>(&self) -> u64 {
        let remainders = self.step.remainder_bytes::<E>();
        let converting = match &self.conversion {
            Conversion::None => 0,
            Conversion::Shape(_) => 2 * remainders,
            Conversion::Fglm(fglm) | Conversion::GradedFglm(fglm, _) => {
                let vectors = fglm.links.len() as u64 + 1 + u64::from(fglm.elements);
                3 * vectors * u64::from(self.step.free_columns) * size_of::<E>() as u64
            }
        };
        remainders + converting.max(self.step.batch_bytes::<E>())
    }

    /// Whether [`Self::apply`] keeps within bounds, given a valid step.
    pub fn is_valid(&self) -> bool {
        let (rows, degree) = (self.step.rows.len(), self.step.free_columns as usize);
        let suits = |Fglm { products, links, size, elements }: &Fglm| {
            *elements as usize <= rows
                && (links.len() + rows) * degree <= MAX_ENTRIES
                && products.suits(rows, degree, links, *size as usize)
        };
        rows * degree <= MAX_ENTRIES
            && match &self.conversion {
                Conversion::None => true,
                Conversion::Shape(lengths) => {
                    Tableau::<u64>::suits(lengths, degree) && lengths.len() < rows
                }
                Conversion::Fglm(fglm) => suits(fglm),
                Conversion::GradedFglm(fglm, degrees) => {
                    suits(fglm) && fglm.products.is_graded_by(degrees)
                }
            }
    }
}

impl EvaluatedGroup {
    /// Evaluates `group`, or returns `None` if its conversion does not apply. `monomials` maps the
    /// number of columns to their monomials. A term counts if the prime or its witness has it, so
    /// that hardly any is lost by chance.
    pub fn learn(
        groebner: &Groebner,
        group: NormalFormGroup,
        monomials: impl FnOnce(usize) -> Vec<Exponents>,
    ) -> Result<Option<Self>, LearningError> {
        let never = AtomicBool::new(false);
        let mut matrices =
            groebner.per_prime().map(|(field, panels)| group.apply(field, panels, &never));
        let Some(own) = matrices.next().flatten() else { return Ok(None) };
        let witnessed = matrices.next().map(|matrix| {
            matrix
                .filter(|matrix| matrix.columns() == own.columns())
                .ok_or(LearningError::Disagreement)
        });
        let witnessed = witnessed.transpose()?;
        drop(matrices);
        let mut supports = vec![Vec::new(); own.rows()];
        for column in 0..own.columns() {
            cancel::poll();
            let entries =
                own.column(column).iter().zip(witnessed.as_ref().unwrap_or(&own).column(column));
            for (support, _) in
                supports.iter_mut().zip(entries).filter(|(_, (a, b))| **a | **b != 0)
            {
                support.push(column as u32);
            }
        }
        let matrices = groebner.per_prime().zip([&own].into_iter().chain(&witnessed));
        let values =
            matrices.flat_map(|((field, _), matrix)| field.plain(picked(matrix, &supports)));
        let values = values.collect();
        Ok(Some(Self { group, monomials: monomials(own.columns()), supports, values }))
    }
}

/// The entries of each row in its support.
pub fn picked<'a, E: Entry>(
    matrix: &'a Matrix<E>,
    supports: &'a [Vec<u32>],
) -> impl Iterator<Item = E> {
    let rows = supports.iter().enumerate();
    rows.flat_map(move |(row, support)| support.iter().map(move |&j| matrix[(row, j as usize)]))
}
