//! Solving I : φ without its basis.

use super::Parameter;
use super::image::{Structure, images, plain};
use super::parameter::Separated;
use super::quotient::Recipe;
use crate::f4::Groebner;
use crate::fglm::{Colon, Method, Tableau};
use crate::ideal::Excluded;
use crate::job::JobError;
use std::sync::atomic::AtomicBool;

/// From the basis of I, the degree of I : φ and its solutions, if the last variable generates its
/// quotient ring and Sparse-FGLM-colon finds that out.
pub fn by_sparse_fglm(
    groebner: &mut Groebner,
    colon: &Excluded,
) -> Result<Option<(usize, Separated)>, JobError> {
    if groebner.basis.is_unit() {
        return Ok(None);
    }
    let phi = colon.source(groebner);
    let Some(Colon { shape, step, chain_lengths }) = Colon::learn(groebner, phi, colon.degree())?
    else {
        return Ok(None);
    };
    let (field, never, degree) = (&groebner.field, AtomicBool::new(false), shape.columns());
    let recipe = Recipe {
        normal_forms: step,
        colon: Some(chain_lengths),
        chain_lengths: vec![degree as u32],
        grading: None,
    };
    let mut tableau = Tableau::new(shape, &recipe.chain_lengths);
    let minimal = tableau.minimal_polynomial(field, Method::Hermite, &never);
    let eliminant = plain(field, minimal.iter().copied()).remove(0);
    let is_radical = eliminant.squarefree_part(field.modulus(0)) == eliminant;
    let structure = if is_radical { Structure::Radical } else { Structure::Cyclic };
    Ok(images(field, tableau, &minimal, structure, &never).remove(0).map(|image| {
        tracing::info!("the colon ideal was solved by Sparse-FGLM-colon");
        let (parameter, trace) = (Parameter::LastVariable, std::mem::take(&mut groebner.trace));
        (degree, Separated { parameter, structure, image, trace, recipe })
    }))
}
