//! Orders the reducers so that the rows of one multiple are used together.
//!
//! A reducer is *ready* once all reducers with a term in its leading column have been used. The
//! order of descending leading monomials respects that, but interleaves the multiples. The schedule
//! takes a whole multiple whenever it can, and otherwise the longest run that is ready. Where
//! multiples have about one reducer each, a depth-first search is quicker and as good.

use crate::cancel;
use crate::trace::{Row, Terms};
use std::collections::BinaryHeap;

/// A rule of a multiple, and the column that it clears.
#[derive(Clone, Copy)]
struct Reducer {
    terms: Terms,
    lead: u32,
}

/// The reducers of one multiple, which are used in order.
struct ReducerQueue<'a> {
    waiting: &'a [Reducer],
    /// How many of `waiting` are ready.
    ready: usize,
    /// The columns in which `waiting` have terms.
    covered: &'a [u32],
}

impl ReducerQueue<'_> {
    fn priority(&self) -> (bool, usize) {
        (self.ready == self.waiting.len(), self.ready)
    }

    /// Counts the reducers that became ready, and says whether there were any. `writers` has, for
    /// each column, the number of queues that still cover it.
    fn advance(&mut self, writers: &[u32]) -> bool {
        let more =
            self.waiting[self.ready..].iter().take_while(|r| writers[r.lead as usize] == 0).count();
        self.ready += more;
        more > 0
    }
}

fn width(reducers: &[Reducer]) -> usize {
    reducers.iter().map(|reducer| reducer.terms.width as usize).max().unwrap_or(0)
}

/// The columns that have reducers, in an order that [`crate::trace::Step::reducers`] allows.
/// `reducers` has an entry for each column, and `rows` must reach them all.
pub fn schedule(maps: &[u32], reducers: &[Option<Terms>], rows: &[Row]) -> Vec<u32> {
    let terms: usize = reducers.iter().flatten().map(|terms| terms.width as usize).sum();
    match 2 * terms <= 3 * maps.len() {
        true => depth_first(maps, reducers, rows),
        false => by_multiples(maps, reducers),
    }
}

/// The reverse of the order in which a search from the rows is done with the reducers. What one row
/// reaches then lies close together.
fn depth_first(maps: &[u32], reducers: &[Option<Terms>], rows: &[Row]) -> Vec<u32> {
    let map = |terms: &Terms| &maps[terms.map..][..terms.width as usize];
    let mut is_new: Vec<bool> = reducers.iter().map(Option::is_some).collect();
    let (mut order, mut path) = (Vec::new(), Vec::new());
    for mut rest in rows.iter().flat_map(|row| [row.lead.as_slice(), map(&row.terms)]) {
        cancel::poll();
        loop {
            if let Some(place) = rest.iter().position(|&column| is_new[column as usize]) {
                let column = rest[place];
                is_new[column as usize] = false;
                path.push((column, &rest[place + 1..]));
                rest = reducers[column as usize].as_ref().map_or(&[], map);
            } else if let Some((column, outer)) = path.pop() {
                order.push(column);
                rest = outer;
            } else {
                break;
            }
        }
    }
    order.reverse();
    order
}

fn by_multiples(maps: &[u32], by_column: &[Option<Terms>]) -> Vec<u32> {
    let numbered = by_column.iter().zip(0..);
    let mut reducers: Vec<Reducer> =
        numbered.filter_map(|(&terms, lead)| Some(Reducer { terms: terms?, lead })).collect();
    // Ascending rows of a panel have descending leading monomials.
    let multiple = |reducer: &Reducer| (reducer.terms.map, reducer.terms.panel);
    reducers.sort_unstable_by_key(|reducer| (multiple(reducer), reducer.terms.row));
    let (mut writers, mut queue_of) = (vec![0u32; by_column.len()], vec![None; by_column.len()]);
    let mut queues = Vec::new();
    for waiting in reducers.chunk_by(|a, b| multiple(a) == multiple(b)) {
        cancel::poll();
        let covered = &maps[waiting[0].terms.map..][..width(waiting)];
        covered.iter().for_each(|&column| writers[column as usize] += 1);
        waiting
            .iter()
            .for_each(|reducer| queue_of[reducer.lead as usize] = Some(queues.len() as u32));
        queues.push(ReducerQueue { waiting, ready: 0, covered });
    }
    let mut heap = BinaryHeap::new();
    for (number, queue) in queues.iter_mut().enumerate() {
        if queue.advance(&writers) {
            heap.push((queue.priority(), number));
        }
    }
    let mut order = Vec::new();
    while let Some((priority, number)) = heap.pop() {
        cancel::poll();
        let queue = &mut queues[number];
        if priority != queue.priority() {
            continue;
        }
        let (run, waiting) = queue.waiting.split_at(queue.ready);
        let (covered, released) = queue.covered.split_at(width(waiting));
        *queue = ReducerQueue { waiting, ready: 0, covered };
        order.extend(run.iter().map(|reducer| reducer.lead));
        for &column in released {
            writers[column as usize] -= 1;
            if let (0, Some(next)) = (writers[column as usize], queue_of[column as usize])
                && queues[next as usize].advance(&writers)
            {
                heap.push((queues[next as usize].priority(), next as usize));
            }
        }
    }
    assert!(
        queues.iter().all(|queue| queue.waiting.is_empty()),
        "the greatest lead is always ready"
    );
    order
}
