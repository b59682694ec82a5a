//! The subintervals of a bisection, what it decides of each, and the checkpoints of that.

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::bracket::{Bracket, IrrationalPoly, StoredBracket};
use crate::checkpoint::Slot;

/// The y with index ≤ y · 2^depth ≤ index + 1.
#[derive(Clone, Serialize)]
pub struct Subinterval {
    pub depth: u32,
    pub index: Integer,
}

impl Subinterval {
    pub fn contains(&self, other: &Self) -> bool {
        self.depth <= other.depth
            && Integer::from(&other.index >> (other.depth - self.depth)) == self.index
    }

    /// How many subintervals of this width lie before this one, and how many after it.
    pub fn neighbours(&self) -> [Integer; 2] {
        [self.index.clone(), (Integer::from(1) << self.depth) - &self.index - 1]
    }

    /// The lower half for `side` 0, and the upper half for 1.
    pub fn half(&self, side: usize) -> Self {
        Self { depth: self.depth + 1, index: Integer::from(&self.index << 1) + side }
    }
}

#[derive(Serialize, Deserialize)]
pub enum Verdict<Root = Bracket> {
    Roots(Vec<Root>),
    /// The subinterval needs more precision.
    Unsure,
    Halve,
}

impl Verdict {
    pub fn record(&self, part: &Subinterval, slot: &Slot) {
        slot.child(part).record(|| match self {
            Self::Roots(roots) => Verdict::Roots(roots.iter().map(Bracket::stored).collect()),
            Self::Unsure => Verdict::Unsure,
            Self::Halve => Verdict::Halve,
        });
    }

    fn recall(polynomial: &IrrationalPoly, part: &Subinterval, slot: &Slot) -> Option<Self> {
        slot.child(part).recall(|stored: Verdict<StoredBracket>| match stored {
            Verdict::Roots(roots) => {
                let roots = roots.into_iter().map(|root| root.restore(polynomial));
                roots.collect::<Option<_>>().map(Self::Roots)
            }
            Verdict::Unsure => Some(Self::Unsure),
            Verdict::Halve => Some(Self::Halve),
        })
    }
}

/// The roots that a pass has isolated, and the subintervals that need more precision.
#[derive(Default)]
pub struct Isolated {
    pub roots: Vec<Bracket>,
    pub unsure: Vec<Subinterval>,
}

impl Isolated {
    /// Takes in the verdict on `part`, and returns false if that must be halved instead.
    pub fn settle(&mut self, part: &Subinterval, verdict: Verdict) -> bool {
        match verdict {
            Verdict::Roots(roots) => self.roots.extend(roots),
            Verdict::Unsure => self.unsure.push(part.clone()),
            Verdict::Halve => return false,
        }
        true
    }

    /// Takes in the verdicts of an earlier process on the `open` subintervals and their parts, and
    /// returns those that are open still.
    pub fn recall(
        &mut self,
        polynomial: &IrrationalPoly,
        mut open: Vec<Subinterval>,
        slot: &Slot,
    ) -> Vec<Subinterval> {
        let mut left = Vec::new();
        while let Some(part) = open.pop() {
            match Verdict::recall(polynomial, &part, slot).map(|found| self.settle(&part, found)) {
                Some(true) => {}
                Some(false) => open.extend([0, 1].map(|side| part.half(side))),
                None => left.push(part),
            }
        }
        left
    }
}
