//! Long integers. Python takes quadratic time for base ten, and refuses it past 4,300 digits.

use crate::call::InputError;
use pyo3::prelude::*;
use rug::Integer;

/// Rewrites an integer from base 16 in base 10, or from base 10 in base 16.
#[pyfunction]
pub fn rebase(py: Python, digits: &str, is_hexadecimal: bool) -> PyResult<String> {
    let (from, to) = if is_hexadecimal { (16, 10) } else { (10, 16) };
    py.detach(|| Integer::from_str_radix(digits, from).map(|n| n.to_string_radix(to)))
        .map_err(|error| InputError::new_err(error.to_string()))
}
