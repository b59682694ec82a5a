//! Indices of terms, and the monomials that act on tables.

use serde::{Deserialize, Serialize};
use std::array::from_fn;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Sub};

pub const MAX_INDICES: usize = 8;

/// The greatest absolute value of an index. Sums of an index and a shift then stay far from
/// wrapping.
pub const MAX_INDEX: i32 = 500_000_000;

/// An index, a shift or a vector of exponents. The coordinates that a table lacks are zero. Points
/// are ordered by grevlex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Point(pub [i32; MAX_INDICES]);

impl Point {
    pub const ZERO: Self = Self([0; MAX_INDICES]);

    /// The point that starts with these coordinates, and is zero in the others.
    pub fn of(coordinates: &[i32]) -> Self {
        Self(from_fn(|axis| coordinates.get(axis).copied().unwrap_or(0)))
    }

    pub fn unit(axis: usize) -> Self {
        Self(from_fn(|other| (other == axis).into()))
    }

    pub fn degree(self) -> i64 {
        self.0.into_iter().map(i64::from).sum()
    }

    /// Whether this point is at most `other` in every coordinate.
    pub fn divides(self, other: Self) -> bool {
        self.0.iter().zip(other.0).all(|(&a, b)| a <= b)
    }

    pub fn combine(self, other: Self, operation: impl Fn(i32, i32) -> i32) -> Self {
        Self(from_fn(|axis| operation(self.0[axis], other.0[axis])))
    }

    pub fn times(self, factor: i32) -> Self {
        Self(self.0.map(|x| x.wrapping_mul(factor)))
    }

    /// Whether the first `indices` coordinates are at most `size` in absolute value, and the others
    /// are zero.
    pub fn is_within(self, indices: usize, size: i32) -> bool {
        let bound = |axis| if axis < indices { size } else { 0 };
        self.0.iter().enumerate().all(|(axis, x)| (-bound(axis)..=bound(axis)).contains(x))
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.combine(other, i32::wrapping_add)
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.combine(other, i32::wrapping_sub)
    }
}

impl Ord for Point {
    fn cmp(&self, other: &Self) -> Ordering {
        let ties = || other.0.iter().rev().cmp(self.0.iter().rev());
        self.degree().cmp(&other.degree()).then_with(ties)
    }
}

impl PartialOrd for Point {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Point {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for [low, high] in self.0.as_chunks().0 {
            state.write_u64(u64::from(*low as u32) | u64::from(*high as u32) << 32);
        }
    }
}

/// The operator that sends a table u to the table r ↦ r^`power`·u(r + `shift`). Monomials are
/// ordered by their shifts first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Monomial {
    pub shift: Point,
    pub power: Point,
}

impl From<Point> for Monomial {
    fn from(shift: Point) -> Self {
        Self { shift, power: Point::ZERO }
    }
}
