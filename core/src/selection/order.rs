//! Sorts boxes whose added variables were dropped, and checks that they are still disjoint.

use super::{Side, is_real};
use crate::cancel;
use crate::verify::Enclosure;
use rug::Rational;

/// The boxes in lexicographic order, the real ones first, or `None` if two of them might meet.
/// Coordinates that the boxes do not tell apart count as equal.
pub(super) fn sorted<T>(boxes: Vec<T>, enclosure: fn(&T) -> &Enclosure) -> Option<Vec<T>> {
    let sides =
        boxes.first().map(enclosure).map_or(0, |first| first.real.len() + first.imaginary.len());
    let mut ranked: Vec<_> =
        boxes.into_iter().map(|it| (vec![usize::from(!is_real(enclosure(&it)))], it)).collect();
    for index in 0..sides {
        cancel::poll();
        ranked.sort_by(|a, b| side(enclosure(&a.1), index).cmp(side(enclosure(&b.1), index)));
        // Sides that overlap form a run, and share its number.
        let (mut run, mut reach) = (0, None::<Rational>);
        for (ranks, solution) in &mut ranked {
            let [low, high] = side(enclosure(solution), index);
            run += usize::from(reach.as_ref() < Some(low));
            reach = reach.max(Some(high.clone()));
            ranks.push(run);
        }
    }
    ranked.sort_by(|a, b| a.0.cmp(&b.0));
    let are_apart = ranked.windows(2).all(|pair| pair[0].0 != pair[1].0);
    are_apart.then(|| ranked.into_iter().map(|it| it.1).collect())
}

/// The real parts come before the imaginary ones, so that conjugates are neighbours.
fn side(solution: &Enclosure, index: usize) -> &Side {
    solution.real.get(index).unwrap_or_else(|| &solution.imaginary[index - solution.real.len()])
}
