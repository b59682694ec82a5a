//! The part of a step that some of its rows need, without another symbolic preprocessing.

use super::symbolic::Preprocessed;
use crate::cancel;
use crate::trace::{Multiple, Reducers, Row, Step};

const ABSENT: u32 = u32::MAX;

/// The step that reduces only the rows `wanted` of `whole`, and the column in `whole` of each of
/// its free columns. Columns and reducers keep their order.
pub fn narrow(whole: &Preprocessed, wanted: &[usize]) -> (Step, Vec<u32>) {
    let step = &whole.step;
    let mut reached = Reached {
        whole: &step.multiples,
        columns: vec![false; step.columns as usize],
        numbers: vec![ABSENT; step.multiples.len()],
        multiples: Vec::new(),
    };
    let mut rows = Vec::with_capacity(wanted.len());
    for &i in wanted {
        let row = step.rows[i];
        row.lead.iter().for_each(|&lead| reached.columns[lead as usize] = true);
        rows.push(Row { multiple: reached.add(row.multiple, whole.row_lengths[i]), ..row });
    }
    // Only earlier reducers have a term in the column that one leads, so a single pass finds all.
    let mut reducers: Vec<Reducers> = Vec::new();
    for group in &step.reducers {
        cancel::poll();
        let members = group.rows.iter().copied().zip(group.leads.iter().copied());
        let (rows, leads): (Vec<u32>, Vec<u32>) =
            members.filter(|&(_, lead)| reached.columns[lead as usize]).unzip();
        if let Some(width) = leads.iter().map(|&lead| whole.reducer_length(lead)).max() {
            reducers.push(Reducers {
                multiple: reached.add(group.multiple, width),
                width,
                rows,
                leads,
            });
        }
    }

    let kept: Vec<u32> = (0..step.columns).filter(|&old| reached.columns[old as usize]).collect();
    let mut renumbered = vec![ABSENT; step.columns as usize];
    kept.iter().zip(0..).for_each(|(&old, new)| renumbered[old as usize] = new);
    let renumber = |column: &mut u32| *column = renumbered[*column as usize];
    rows.iter_mut().flat_map(|row| &mut row.lead).for_each(renumber);
    reducers.iter_mut().flat_map(|group| &mut group.leads).for_each(renumber);
    let multiples = reached.multiples.iter().map(|&(old, width)| {
        let Multiple { panel, columns } = &step.multiples[old as usize];
        let columns = columns[..width as usize].iter().map(|&old| renumbered[old as usize]);
        Multiple { panel: *panel, columns: columns.collect() }
    });
    let free = kept[..kept.partition_point(|&old| old < step.free_columns)].to_vec();
    let (columns, free_columns) = (kept.len() as u32, free.len() as u32);
    (Step { columns, free_columns, multiples: multiples.collect(), reducers, rows }, free)
}

/// The columns and the multiples of the whole step that the wanted rows have reached so far.
struct Reached<'a> {
    whole: &'a [Multiple],
    columns: Vec<bool>,
    /// For each multiple of `whole`, its place in `multiples`, or `ABSENT`.
    numbers: Vec<u32>,
    /// For each multiple that was reached, its number in `whole` and how many of its columns are
    /// used.
    multiples: Vec<(u32, u32)>,
}

impl Reached<'_> {
    /// Takes the first `width` columns of a multiple, and returns its new number.
    fn add(&mut self, multiple: u32, width: u32) -> u32 {
        let number = &mut self.numbers[multiple as usize];
        if *number == ABSENT {
            *number = self.multiples.len() as u32;
            self.multiples.push((multiple, 0));
        }
        let known = &mut self.multiples[*number as usize].1;
        if *known < width {
            let new = &self.whole[multiple as usize].columns[*known as usize..width as usize];
            new.iter().for_each(|&column| self.columns[column as usize] = true);
            *known = width;
        }
        *number
    }
}
