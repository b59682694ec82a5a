//! Finds the rows of a step that give new polynomials, without reducing any of them.
//!
//! A random linear form on the free columns extends, through the reducers, to one on all columns
//! that takes the same value on a row and on its remainder. A few more forms than the rank of the
//! remainders show which of them are independent. Each form costs as much as reducing one row.

use super::span::{Span, most_at_once, spare_needed};
use crate::arithmetic::Random;
use crate::kernel::{Entry, Field, Indices, LANES};
use crate::linear::Matrix;
use crate::trace::{Panel, Step};

/// The rows whose remainders do not depend on those of earlier rows, ascending.
pub fn independent_rows(
    field: &Field,
    panels: &[Panel<u64>],
    step: &Step,
    random: &mut Random,
) -> Vec<usize> {
    let most = step.rows.len().min(step.free_columns as usize);
    let (mut span, mut spare) = (Span::default(), 0);
    while span.rank() < most && spare < spare_needed(field) {
        // Many steps have no useful row or few, so the first draws are small.
        let wanted = (span.rank() + spare).min(most - span.rank()).max(1).next_multiple_of(LANES);
        spare += span.grow(field, wanted.min(most_at_once()), random, |part, random| {
            evaluate(field, panels, step, part.len(), random)
        });
    }
    let mut rows: Vec<usize> = span.pivot_columns().collect();
    rows.sort_unstable();
    rows
}

/// The values of `count` random forms on the remainders, with a row for each form and a column for
/// each row of the step.
pub fn evaluate(
    field: &Field,
    panels: &[Panel<u64>],
    step: &Step,
    count: usize,
    random: &mut Random,
) -> Matrix<u64> {
    let transposed = |multiple: u32, rows, width: Option<u32>| {
        let multiple = &step.multiples[multiple as usize];
        let columns =
            &multiple.columns[..width.map_or(multiple.columns.len(), |width| width as usize)];
        let part = panels[multiple.panel as usize].part(rows, columns.len());
        (Indices::list(columns), part.transposed())
    };
    let mut order: Vec<u32> = (0..step.rows.len() as u32).collect();
    order.sort_by_key(|&i| step.rows[i as usize].multiple);
    let panel_rows: Vec<u32> = order.iter().map(|&i| step.rows[i as usize].row).collect();

    let mut forms = Matrix::zero(count, step.columns as usize);
    (0..step.free_columns as usize)
        .for_each(|column| field.fill_randomly(forms.vectors_mut(column), random));
    // A form's value on a leading monomial is its value on the rule, so the reducers go in reverse.
    for (number, reducers) in step.reducers.iter().enumerate().rev() {
        step.prefetch(|distance| number.wrapping_sub(distance), panels, &forms);
        let (terms, rules) =
            transposed(reducers.multiple, &reducers.rows[..], Some(reducers.width));
        // A witness adds reducers that lead free columns, whose random values must go.
        let free = reducers.leads.iter().filter(|&&lead| lead < step.free_columns);
        free.for_each(|&lead| forms.clear_column(lead as usize));
        forms.add_own_product(field, Indices::list(&reducers.leads), terms, rules);
    }
    let at_lead = |form, i: usize| {
        step.rows[i].lead.map_or(0, |lead| forms[(form, lead as usize)].negated(field))
    };
    let mut values = Matrix::from_fn(count, step.rows.len(), at_lead);
    let mut done = 0;
    for group in
        order.chunk_by(|&a, &b| step.rows[a as usize].multiple == step.rows[b as usize].multiple)
    {
        let (terms, rules) = transposed(
            step.rows[group[0] as usize].multiple,
            &panel_rows[done..][..group.len()],
            None,
        );
        values.add_product(field, Indices::list(group), &forms, terms, rules);
        done += group.len();
    }
    values
}
