//! The part of a step that some of its rows need, without another symbolic preprocessing.

use crate::cancel;
use crate::trace::{PanelShape, Round, Row, Step, Terms};
use rustc_hash::FxHashMap;

/// The round that reduces only the `useful` rows of `whole`, whose echelon form has these `pivots`
/// and gives panels of these `shapes`. Columns and reducers keep their order.
pub fn narrow(whole: &Step, useful: &[usize], pivots: &[u32], shapes: &[PanelShape]) -> Round {
    let mut reached = Reached {
        whole,
        columns: vec![false; whole.columns()],
        numbers: FxHashMap::default(),
        multiples: Vec::new(),
    };
    let mut rows = Vec::with_capacity(useful.len());
    for Row { terms, lead } in useful.iter().map(|&i| whole.rows[i]) {
        lead.iter().for_each(|&lead| reached.columns[lead as usize] = true);
        rows.push(Row { terms: reached.add(terms), lead });
    }
    // Only earlier reducers have a term in the column that one leads, so a single pass finds all.
    let mut reducers = Vec::new();
    for (&terms, lead) in whole.reducers.iter().zip(whole.free_columns as usize..) {
        if reached.columns[lead] {
            cancel::poll();
            reducers.push(reached.add(terms));
        }
    }

    let count = |before: &mut u32, &is_kept: &bool| {
        Some(std::mem::replace(before, *before + u32::from(is_kept)))
    };
    let renumbered: Vec<u32> = reached.columns.iter().chain([&false]).scan(0, count).collect();
    let renumber = |columns: &[u32]| columns.iter().map(|&j| renumbered[j as usize]).collect();
    let (mut maps, mut starts) = (Vec::new(), Vec::new());
    maps.reserve_exact(reached.multiples.iter().map(|terms| terms.width as usize).sum());
    for terms in &reached.multiples {
        starts.push(maps.len());
        maps.extend(whole.map(terms).iter().map(|&column| renumbered[column as usize]));
    }
    let all = reducers.iter_mut().chain(rows.iter_mut().map(|row| &mut row.terms));
    all.for_each(|terms| terms.map = starts[terms.map]);
    rows.iter_mut().flat_map(|row| &mut row.lead).for_each(|j| *j = renumbered[*j as usize]);
    let shape = |shape: &PanelShape| PanelShape {
        pivots: shape.pivots.clone(),
        lengths: shape.lengths.clone(),
        columns: renumber(&shape.columns),
    };
    let free_columns = renumbered[whole.free_columns as usize];
    Round {
        step: Step { free_columns, maps, reducers, rows },
        pivots: renumber(pivots),
        panels: shapes.iter().map(shape).collect(),
    }
}

/// The columns and the multiples of the whole step that the useful rows have reached so far.
struct Reached<'a> {
    whole: &'a Step,
    columns: Vec<bool>,
    /// For the map of each multiple that was reached, its place in `multiples`.
    numbers: FxHashMap<usize, usize>,
    /// The longest row of each multiple that was reached.
    multiples: Vec<Terms>,
}

impl Reached<'_> {
    /// Takes the columns of a row, and returns it with the number of its multiple in place of the
    /// start of its map.
    fn add(&mut self, terms: Terms) -> Terms {
        let number = *self.numbers.entry(terms.map).or_insert_with(|| {
            self.multiples.push(Terms { width: 0, ..terms });
            self.multiples.len() - 1
        });
        let known = &mut self.multiples[number].width;
        if *known < terms.width {
            let new = &self.whole.map(&terms)[*known as usize..];
            new.iter().for_each(|&column| self.columns[column as usize] = true);
            *known = terms.width;
        }
        Terms { map: number, ..terms }
    }
}
