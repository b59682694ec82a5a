//! Sets of variables that are independent modulo a monomial ideal.

use super::Exponents;

/// Finding a largest set is NP-hard, so the search stops after it has looked at this many variables
/// of generators.
const MOST_STEPS: usize = 1 << 24;

/// Variables that hold no generator's support, ascending. Late variables are preferred. There are
/// `dimension` of them, the most that there can be, unless the search gave up.
///
/// If the generators lead an ideal, no polynomial in these variables alone is in that ideal.
pub fn independent_set(generators: &[Exponents], variables: usize, dimension: usize) -> Vec<usize> {
    // Variables are chosen from the last one down, so a support is completed by its first.
    let mut by_first: Vec<Vec<Vec<usize>>> = vec![Vec::new(); variables];
    for exponents in generators {
        let mut support = (0..exponents.len()).filter(|&x| exponents[x] > 0);
        if let Some(first) = support.next() {
            by_first[first].push(support.collect());
        }
    }
    let (mut chosen, mut best) = (Vec::new(), Vec::new());
    let (mut is_chosen, mut left, mut steps) = (vec![false; variables], variables, 0);
    loop {
        for x in (0..left).rev() {
            steps += 1 + by_first[x].iter().map(Vec::len).sum::<usize>();
            if !by_first[x].iter().any(|others| others.iter().all(|&y| is_chosen[y])) {
                is_chosen[x] = true;
                chosen.push(x);
            }
        }
        if chosen.len() > best.len() {
            best.clone_from(&chosen);
        }
        // The search goes on without the latest choice that leaves room for a larger set.
        loop {
            let Some(x) = chosen.pop().filter(|_| best.len() < dimension && steps < MOST_STEPS)
            else {
                best.reverse();
                return best;
            };
            (is_chosen[x], left) = (false, x);
            if chosen.len() + left > best.len() {
                break;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arithmetic::random;
    use crate::monomial::HilbertSeries;
    use rand::Rng;

    #[test]
    fn finds_a_set_as_large_as_the_dimension() {
        let mut random = random(8, 0);
        for _ in 0..300 {
            let mut monomial =
                || (0..7).map(|_| [0, 0, 0, 1, 2][random.random_range(0..5)]).collect();
            let mut generators: Vec<Exponents> = (0..6).map(|_| monomial()).collect();
            generators.retain(|m| m.iter().any(|&e| e > 0));
            let dimension = HilbertSeries::new(generators.clone(), 7).dimension;
            let free = independent_set(&generators, 7, dimension);
            assert_eq!(free.len(), dimension);
            assert!(generators.iter().all(|m| (0..7).any(|x| m[x] > 0 && !free.contains(&x))));
        }
    }
}
