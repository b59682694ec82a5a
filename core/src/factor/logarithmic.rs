//! The coefficients of f·g'/g for the local factors g of f, from the top down.
//!
//! This logarithmic derivative turns a product of factors into a sum. For a true factor it is a
//! polynomial over Z with short coefficients, and for a local one they look random.

use super::lifted::LiftedFactors;
use crate::cancel;
use rug::Integer;
use std::collections::VecDeque;

/// One coefficient of f·g'/g, for each local factor g.
pub struct Coefficients {
    /// The residues lie in `0..modulus`.
    pub residues: Vec<Integer>,
    /// The same coefficient for a true factor has at most this many bits.
    pub bound_bits: u32,
}

/// The coefficients of degree n - 2 down to 0, where f has degree n. Each is computed on demand.
pub fn coefficients(lifted: &LiftedFactors) -> impl Iterator<Item = Coefficients> {
    let (f, modulus) = (&lifted.rest, &lifted.modulus);
    let (n, heights) = (f.len() - 1, newton_polygon(f));
    // Each list has the latest coefficients for one g, the latest first.
    let mut histories = vec![VecDeque::<Integer>::new(); lifted.local.len()];
    let of_degree = move |j: usize| {
        // The result c satisfies c·g = f·g', and g is monic.
        let next = |(g, history): (&Vec<Integer>, &mut VecDeque<Integer>)| {
            cancel::poll();
            let d = g.len() - 1;
            let mut sum = Integer::from(&f[j + 1] * d);
            for (i, earlier) in (1..).zip(&*history) {
                sum += &g[d - i] * (Integer::from(&f[j + 1 + i] * (d - i)) - earlier);
            }
            history.truncate(d - 1);
            history.push_front(sum.modulo(modulus));
            history[0].clone()
        };
        let residues = lifted.local.iter().zip(&mut histories).map(next).collect();
        // The coefficient is a sum over at most n roots α of Σ_{k>j} f_k·α^(k-j-1), which is also
        // -Σ_{k≤j} f_k·α^(k-j-1). Whatever |α| is, the polygon's height at j + 1 bounds the at most
        // n terms of one of the two sums.
        Coefficients { residues, bound_bits: heights[j + 1] + 2 * (n.ilog2() + 1) }
    };
    (0..n).rev().map(of_degree).skip(1)
}

/// The least concave function above the lengths in bits of the coefficients, rounded up. The first
/// and the last coefficient must not be zero.
fn newton_polygon(f: &[Integer]) -> Vec<u32> {
    let mut corners: Vec<(i64, i64)> = Vec::new();
    for (x, c) in (0..).zip(f).filter(|(_, c)| !c.is_zero()) {
        let y = i64::from(c.significant_bits());
        while let [.., (x0, y0), (x1, y1)] = corners[..]
            && (y1 - y0) * (x - x0) <= (y - y0) * (x1 - x0)
        {
            corners.pop();
        }
        corners.push((x, y));
    }
    let mut heights = vec![corners[0].1 as u32];
    for (&(x0, y0), &(x1, y1)) in corners.iter().zip(&corners[1..]) {
        let height = |x| ((y0 * (x1 - x) + y1 * (x - x0)) as u64).div_ceil((x1 - x0) as u64) as u32;
        heights.extend((x0 + 1..=x1).map(height));
    }
    heights
}
