//! Solves the colon ideal I : φ without computing its basis.

use super::Parameter;
use super::modular::{Structure, parametrizations, plain};
use super::parameter::ChosenParameter;
use super::quotient::ChangeOfOrder;
use crate::f4::Groebner;
use crate::fglm::{Colon, Method, Tableau};
use crate::ideal::Excluded;
use crate::job::JobError;
use std::sync::atomic::AtomicBool;

/// Finds the degree and the solutions of I : φ from the basis of I. Returns `None` unless the last
/// variable generates the quotient ring of I : φ, and Sparse-FGLM-colon finds that out.
pub fn by_sparse_fglm(
    groebner: &mut Groebner,
    colon: &Excluded,
) -> Result<Option<(usize, ChosenParameter)>, JobError> {
    if groebner.basis.is_unit() {
        return Ok(None);
    }
    let phi = colon.source(groebner);
    let Some(Colon { shape, step, chain_lengths }) = Colon::learn(groebner, phi, colon.degree())?
    else {
        return Ok(None);
    };
    let (field, never, degree) = (&groebner.field, AtomicBool::new(false), shape.columns());
    crate::progress::Observer::current().report_dense_rows(chain_lengths.len());
    let change_of_order = ChangeOfOrder {
        normal_forms: step,
        colon: Some(chain_lengths),
        chain_lengths: vec![degree as u32],
        grading: None,
    };
    let mut tableau = Tableau::new(shape, &change_of_order.chain_lengths);
    let minimal = tableau.minimal_polynomial(field, Method::Hermite, &never);
    let eliminant = plain(field, minimal.iter().copied()).remove(0);
    let is_radical = eliminant.squarefree_part(field.modulus(0)) == eliminant;
    let structure = if is_radical { Structure::Radical } else { Structure::Cyclic };
    Ok(parametrizations(field, tableau, &minimal, structure, None, &never).remove(0).map(
        |parametrization| {
            tracing::info!("the colon ideal was solved by Sparse-FGLM-colon");
            let (parameter, trace) = (Parameter::LastVariable, std::mem::take(&mut groebner.trace));
            (
                degree,
                ChosenParameter { parameter, structure, parametrization, trace, change_of_order },
            )
        },
    ))
}
