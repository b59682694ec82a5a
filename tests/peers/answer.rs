//! What polyfleet and Singular must agree on.

use polyfleet_core::system::{Polynomial, System, read_polynomial};
use serde::Deserialize;

/// An answer, with the fields of polyfleet's JSON. An answer to `solve` has no polynomials.
#[derive(Clone, Debug, Deserialize)]
pub struct Answer {
    pub variables: Vec<String>,
    pub dimension: i64,
    pub degree: u64,
    /// The basis is monic, and sorted by ascending leading monomial.
    #[serde(default)]
    pub basis: Vec<String>,
    #[serde(default)]
    pub normal_forms: Vec<String>,
}

impl Answer {
    pub fn size(&self) -> (i64, u64) {
        (self.dimension, self.degree)
    }

    /// The basis and the normal forms, free of either program's spelling.
    pub fn polynomials(&self, characteristic: u64) -> [System; 2] {
        [&self.basis, &self.normal_forms].map(|texts| {
            let variables = self.variables.clone();
            let ring = System { variables, characteristic, polynomials: Vec::new() };
            let read = |text: &String| -> Polynomial { read_polynomial(text, &ring).expect(text) };
            System { polynomials: texts.iter().map(read).collect(), ..ring }
        })
    }
}
