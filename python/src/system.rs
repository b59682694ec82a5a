//! Reading a system.

use crate::call::{interruptibly, raised};
use polyfleet::ReadOptions;
use pyo3::prelude::*;

#[pyclass(frozen, module = "polyfleet._native")]
pub struct System(pub polyfleet::System);

#[pymethods]
impl System {
    #[new]
    fn new(
        py: Python,
        text: &[u8],
        variables: Option<Vec<String>>,
        characteristic: Option<u64>,
        values: Vec<(String, String)>,
    ) -> PyResult<Self> {
        let mut options = variables.into_iter().fold(ReadOptions::new(), ReadOptions::variables);
        options = characteristic.into_iter().fold(options, ReadOptions::characteristic);
        options = values.iter().fold(options, |options, (name, value)| options.set(name, value));
        let text = text.to_vec();
        interruptibly(py, move || polyfleet::System::read(&text, &options))?
            .map(Self)
            .map_err(raised)
    }

    #[getter]
    fn variables(&self) -> &[String] {
        self.0.variables()
    }

    #[getter]
    fn characteristic(&self) -> u64 {
        self.0.characteristic()
    }
}
