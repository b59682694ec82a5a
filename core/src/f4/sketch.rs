//! Finds the rows of a step that give new polynomials, without reducing any of them.
//!
//! A random linear form on the free columns extends, through the reducers, to one on all columns
//! that takes the same value on a row and on its remainder. A few more forms than the rank of the
//! remainders show which of them are independent. Each form costs as much as reducing one row.

use crate::arithmetic::Random;
use crate::kernel::{Entry, Factor, Field, Indices, LANES};
use crate::linear::{Matrix, Pivot, echelon};
use crate::trace::{Panel, Step};
use rand::SeedableRng;
use rayon::prelude::*;

/// While the rank is not reached, a form adds nothing with odds of at most 1/p. The search ends
/// when the odds of what was seen are below 2^-CONFIDENCE_BITS, in each of at most 2^16 places.
const CONFIDENCE_BITS: u32 = 56;
/// Forms that one thread evaluates at once.
const MOST_FORMS: usize = 4 * LANES;

/// The first rows that span all remainders, ascending.
pub fn independent_rows(
    field: &Field,
    panels: &[Panel<u64>],
    step: &Step,
    random: &mut Random,
) -> Vec<usize> {
    let most = step.rows.len().min(step.free_columns as usize);
    let spare_needed = CONFIDENCE_BITS.div_ceil(field.modulus(0).get().ilog2()) as usize;
    let mut blocks: Vec<(Matrix<u64>, Vec<Pivot>)> = Vec::new();
    let (mut rank, mut spare) = (0, 0);
    while rank < most && spare < spare_needed {
        // Many steps have no useful row or few, so the first rounds are small.
        let wanted = (rank + spare).min(most - rank).next_multiple_of(LANES).max(LANES);
        let threads = rayon::current_num_threads().min(wanted / LANES);
        let forms = (wanted / LANES / threads * LANES).min(MOST_FORMS);
        let seeds: Vec<Random> = (0..threads).map(|_| Random::from_rng(random)).collect();
        let known = blocks.len();
        let evaluated = seeds.into_par_iter().map(|mut random| {
            let mut values = evaluate(field, panels, step, forms, &mut random);
            blocks.iter().for_each(|block| eliminate(field, &mut values, block));
            values
        });
        for mut values in evaluated.collect::<Vec<_>>() {
            blocks[known..].iter().for_each(|block| eliminate(field, &mut values, block));
            let pivots = echelon(field, &mut values, step.rows.len());
            rank += pivots.len();
            spare += forms - pivots.len();
            blocks.push((values, pivots));
        }
    }
    let mut rows: Vec<usize> =
        blocks.iter().flat_map(|block| &block.1).map(|pivot| pivot.column).collect();
    rows.sort_unstable();
    rows
}

/// The value of each of `count` random forms (a row each) on each row of the step (a column each).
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
        (Indices::list(columns), Factor { rows: part.columns, columns: part.rows, ..part })
    };
    let mut order: Vec<u32> = (0..step.rows.len() as u32).collect();
    order.sort_by_key(|&i| step.rows[i as usize].multiple);
    let panel_rows: Vec<u32> = order.iter().map(|&i| step.rows[i as usize].row).collect();

    let mut forms = Matrix::zero(count, step.columns as usize);
    (0..step.free_columns as usize)
        .for_each(|column| field.fill_randomly(forms.vectors_mut(column), random));
    for reducers in step.reducers.iter().rev() {
        let (terms, rules) =
            transposed(reducers.multiple, &reducers.rows[..], Some(reducers.width));
        reducers.leads.iter().for_each(|&lead| forms.clear_column(lead as usize));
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

/// Clears the columns of `values` in which an echelon form has its pivots.
fn eliminate(field: &Field, values: &mut Matrix<u64>, (block, pivots): &(Matrix<u64>, Vec<Pivot>)) {
    let factors = Matrix::from_fn(values.rows(), pivots.len(), |i, k| {
        values[(i, pivots[k].column)].negated(field)
    });
    let rows: Vec<u32> = pivots.iter().map(|pivot| pivot.row as u32).collect();
    let columns = Indices::range(pivots.first().map_or(0, |pivot| pivot.column)..values.columns());
    let rules = block.part(Indices::list(&rows), columns);
    values.add_product(field, columns, &factors, Indices::range(0..pivots.len()), rules);
}
