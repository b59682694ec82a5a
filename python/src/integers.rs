//! Long integers. Python takes quadratic time for base ten, and refuses it past 4,300 digits.

use crate::call::InputError;
use pyo3::prelude::*;
use rug::Integer;

#[pyfunction]
pub fn to_decimal(py: Python, hexadecimal: &str) -> PyResult<String> {
    change_base(py, hexadecimal, 16, 10)
}

#[pyfunction]
pub fn to_hexadecimal(py: Python, decimal: &str) -> PyResult<String> {
    change_base(py, decimal, 10, 16)
}

fn change_base(py: Python, digits: &str, from: i32, to: i32) -> PyResult<String> {
    py.detach(|| Integer::from_str_radix(digits, from).map(|n| n.to_string_radix(to)))
        .map_err(|error| InputError::new_err(error.to_string()))
}
