//! Tables as the user gave them.

use super::point::MAX_INDEX;
use super::{MAX_INDICES, Point};
use crate::arithmetic::is_prime;
use rug::Rational;
use serde::{Deserialize, Serialize};

pub const MAX_TERMS: usize = 1 << 23;

/// The known terms u(r) of a sequence in one or more indices.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Table {
    /// How many indices a term has, from 1 to [`MAX_INDICES`].
    pub indices: usize,
    /// Zero, or a prime below 2^63.
    pub characteristic: u64,
    /// There is at least one term, and they ascend by index. Over a prime field, their values are
    /// integers in `0..p`.
    pub terms: Vec<(Point, Rational)>,
}

impl Table {
    /// The least and the greatest value of each index.
    pub fn bounds(&self) -> [Point; 2] {
        let points = || self.terms.iter().map(|term| term.0);
        [i32::min, i32::max]
            .map(|pick| points().reduce(|a, b| a.combine(b, pick)).unwrap_or_default())
    }

    /// Whether the table keeps the invariants that its fields state.
    pub fn is_well_formed(&self) -> bool {
        let p = self.characteristic;
        let fits = |(index, value): &(Point, Rational)| {
            index.is_within(self.indices, MAX_INDEX)
                && (p == 0 || value.is_integer() && *value >= 0 && *value < p)
        };
        (1..=MAX_INDICES).contains(&self.indices)
            && (p == 0 || is_prime(p))
            && (1..=MAX_TERMS).contains(&self.terms.len())
            && self.terms.iter().all(fits)
            && self.terms.is_sorted_by(|a, b| a.0 < b.0)
    }
}
