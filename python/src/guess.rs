//! Guessing recurrences.

use crate::call::{Call, interruptibly, raised, run_job};
use polyfleet::{GuessOptions, Table};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

#[derive(FromPyObject)]
pub enum Terms {
    Text(PyBackedBytes),
    Indexed(Vec<(Vec<i32>, String)>),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Request {
    /// There is none if it is to be found.
    degree: Option<u32>,
    characteristic: u64,
    order: String,
    algorithm: Option<String>,
    cone: Vec<Vec<i32>>,
    lattice: Vec<Vec<i32>>,
    hybrid: bool,
    confirmations: Option<u32>,
}

impl Request {
    fn options(self) -> GuessOptions {
        let options = GuessOptions::new().characteristic(self.characteristic).order(&self.order);
        let options = self.degree.into_iter().fold(options.any_degree(), GuessOptions::degree);
        let options = self.algorithm.iter().fold(options, |options, it| options.algorithm(it));
        let options = self.cone.iter().fold(options, |options, it| options.cone(it));
        let options = self.lattice.iter().fold(options, |options, it| options.lattice(it));
        self.confirmations
            .into_iter()
            .fold(options.hybrid(self.hybrid), GuessOptions::confirmations)
    }
}

/// It becomes a dictionary.
#[derive(IntoPyObject)]
pub struct Recurrences {
    relations: Vec<String>,
    recurrences: Vec<String>,
    confirmations: Vec<u64>,
    derived: Vec<bool>,
    left_out: Vec<String>,
    is_complete: bool,
    reached_limit: bool,
}

#[pyfunction]
pub fn guess(py: Python, terms: Terms, request: Request, call: Call) -> PyResult<Recurrences> {
    let table = match terms {
        Terms::Text(text) => Table::from_text(text),
        Terms::Indexed(terms) => interruptibly(py, || Table::from_terms(terms))?.map_err(raised)?,
    };
    let found = run_job!(py, call, request.options(), |options| polyfleet::guess(&table, options))?;
    Ok(Recurrences {
        relations: found.relations().into(),
        recurrences: found.recurrences().into(),
        confirmations: found.confirmations().into(),
        derived: found.derived().into(),
        left_out: found.left_out().into(),
        is_complete: found.is_complete(),
        reached_limit: found.reached_limit(),
    })
}
