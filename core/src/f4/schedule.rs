//! Orders the reducers so that the rows of one multiple are used together.
//!
//! A reducer is *ready* once all reducers with a term in its leading column have been used. The
//! order of descending leading monomials respects that, but interleaves the multiples. The schedule
//! takes a whole multiple whenever it can, and otherwise the longest run that is ready.

use crate::cancel;
use crate::trace::{Multiple, Reducers};
use std::collections::BinaryHeap;

/// A rule of a multiple, which clears the column `lead` and has terms in the multiple's first
/// `length` columns.
#[derive(Clone, Copy)]
pub struct Reducer {
    pub multiple: u32,
    /// Ascending rows of a panel have descending leading monomials.
    pub row: u32,
    pub lead: u32,
    pub length: u32,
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
    reducers.iter().map(|reducer| reducer.length as usize).max().unwrap_or(0)
}

/// Groups and orders the reducers as [`crate::trace::Step::reducers`] requires.
pub fn schedule(
    mut reducers: Vec<Reducer>,
    multiples: &[Multiple],
    columns: usize,
) -> Vec<Reducers> {
    reducers.sort_unstable_by_key(|reducer| (reducer.multiple, reducer.row));
    let (mut writers, mut queue_of) = (vec![0u32; columns], vec![None; columns]);
    let mut queues = Vec::new();
    for waiting in reducers.chunk_by(|a, b| a.multiple == b.multiple) {
        cancel::poll();
        let covered = &multiples[waiting[0].multiple as usize].columns[..width(waiting)];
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
        let (rows, leads) = run.iter().map(|reducer| (reducer.row, reducer.lead)).unzip();
        order.push(Reducers { multiple: run[0].multiple, width: width(run) as u32, rows, leads });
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
