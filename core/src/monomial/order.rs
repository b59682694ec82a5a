//! Monomial orders. In each, the first variable is the greatest.

use serde::{Deserialize, Serialize};
use std::cmp::Ordering;
use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

/// The greatest weight of a variable.
pub const MAX_WEIGHT: u32 = 1 << 20;

/// An order as users name it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Order {
    #[default]
    Grevlex,
    Lex,
    /// By weighted degree, with ties broken as in grevlex. The list has a weight for each variable.
    Weighted(Vec<u32>),
    /// Grevlex on each block of variables in turn. The list has the size of each block.
    Blocks(Vec<u32>),
}

impl Order {
    /// Checks that this is an order on so many variables, and says why if it is not.
    pub fn check(&self, variables: usize) -> Result<(), String> {
        let (numbers, covered) = match self {
            Self::Grevlex | Self::Lex => return Ok(()),
            Self::Weighted(weights) => (weights, weights.len() as u64),
            Self::Blocks(sizes) => (sizes, sizes.iter().map(|&size| u64::from(size)).sum()),
        };
        if !numbers.iter().all(|number| (1..=MAX_WEIGHT).contains(number)) {
            return Err(format!("the numbers of an order must be from 1 to {MAX_WEIGHT}"));
        }
        match covered == variables as u64 {
            true => Ok(()),
            false => Err(format!("the order {self} is for {covered} variables, not {variables}")),
        }
    }

    /// The order in the form that compares monomials. It must have passed [`Self::check`].
    pub fn ranking(&self, variables: usize) -> Ranking {
        let blocks = match self {
            Self::Grevlex => vec![vec![1; variables]],
            Self::Lex => vec![vec![1]; variables],
            Self::Weighted(weights) => vec![weights.clone()],
            Self::Blocks(sizes) => sizes.iter().map(|&size| vec![1; size as usize]).collect(),
        };
        Ranking { blocks, is_graded: false }
    }
}

impl Display for Order {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let (name, numbers) = match self {
            Self::Grevlex => return f.write_str("grevlex"),
            Self::Lex => return f.write_str("lex"),
            Self::Weighted(weights) => ("weighted", weights),
            Self::Blocks(sizes) => ("block", sizes),
        };
        write!(f, "{name}:{}", numbers.iter().map(u32::to_string).collect::<Vec<_>>().join(","))
    }
}

impl FromStr for Order {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.to_ascii_lowercase();
        let numbers = |list: &str| list.split(',').map(|n| n.trim().parse().ok()).collect();
        let order = match text.split_once(':').unwrap_or((&text, "")) {
            ("grevlex" | "degrevlex" | "drl", "") => Some(Self::Grevlex),
            ("lex" | "plex", "") => Some(Self::Lex),
            ("weighted" | "weights", list) => Option::map(numbers(list), Self::Weighted),
            ("block" | "blocks", list) => Option::map(numbers(list), Self::Blocks),
            _ => None,
        };
        order
            .ok_or_else(|| "an order is grevlex, lex, weighted:W1,W2,... or block:N1,N2,...".into())
    }
}

/// An order on a known number of variables, as the algorithms use it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ranking {
    /// The weights in each block of consecutive variables.
    blocks: Vec<Vec<u32>>,
    /// Whether the total degree comes before the blocks.
    is_graded: bool,
}

impl Ranking {
    pub fn grevlex(variables: usize) -> Self {
        Order::Grevlex.ranking(variables)
    }

    pub fn variables(&self) -> usize {
        self.blocks.iter().map(Vec::len).sum()
    }

    pub fn is_grevlex(&self) -> bool {
        matches!(&self.blocks[..], [weights] if weights.iter().all(|&w| w == weights[0]))
    }

    /// The weights, if the order is a single block. Only finitely many monomials then lie below any
    /// one.
    pub fn weights(&self) -> Option<&[u32]> {
        (self.blocks.len() == 1).then(|| &self.blocks[0][..])
    }

    /// This order below a block of `count` new first variables, which makes an order that
    /// eliminates them.
    pub fn below(mut self, count: usize) -> Self {
        self.blocks.splice(..0, (count > 0).then(|| vec![1; count]));
        self
    }

    /// The graded order with a new last variable to homogenize with. Setting that variable to 1
    /// keeps the order among monomials of one degree.
    pub fn homogenized(mut self) -> Self {
        self.blocks.push(vec![1]);
        Self { is_graded: true, ..self }
    }

    pub fn compare(&self, a: &[u16], b: &[u16]) -> Ordering {
        self.compare_by(|i| i64::from(a[i]) - i64::from(b[i]))
    }

    /// Compares two monomials. `excess` gives a variable's exponent in the first minus that in the
    /// second.
    #[inline]
    pub fn compare_by(&self, excess: impl Fn(usize) -> i64) -> Ordering {
        let total = if self.is_graded { (0..self.variables()).map(&excess).sum() } else { 0 };
        if total != 0 {
            return total.cmp(&0);
        }
        let mut first = 0;
        for weights in &self.blocks {
            let (mut weight, mut last) = (0, 0);
            for (i, &w) in weights.iter().enumerate() {
                let excess = excess(first + i);
                weight += excess * i64::from(w);
                last = if excess == 0 { last } else { excess };
            }
            if last != 0 {
                return weight.cmp(&0).then(0.cmp(&last));
            }
            first += weights.len();
        }
        Ordering::Equal
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_the_monomials_of_degree_two() {
        let ascending = |ranking: Ranking| {
            let mut names = ["xx", "xy", "xz", "yy", "yz", "zz", "x"];
            let exponents = |name: &str| ['x', 'y', 'z'].map(|v| name.matches(v).count() as u16);
            names.sort_by(|a, b| ranking.compare(&exponents(a), &exponents(b)));
            names.join(" ")
        };
        for (text, expected) in [
            ("grevlex", "x zz yz xz yy xy xx"),
            ("lex", "zz yz yy x xz xy xx"),
            ("weighted:1,3,2", "x xx xz zz xy yz yy"),
            ("block:2,1", "zz yz x xz yy xy xx"),
        ] {
            let order: Order = text.parse().unwrap();
            assert_eq!((order.to_string().as_str(), order.check(3)), (text, Ok(())));
            assert_eq!(ascending(order.ranking(3)), expected, "{text}");
        }
        assert_eq!(ascending(Order::Lex.ranking(2).homogenized()), "x zz yz yy xz xy xx");
    }

    #[test]
    fn refuses_what_is_no_order() {
        for text in ["", "lex:1", "block", "block:", "block:1,,2", "weighted:-1,1,1", "deg"] {
            assert!(text.parse::<Order>().is_err(), "{text}");
        }
        for text in ["block:1,1", "block:0,3", "weighted:1,1", "weighted:1,0,1"] {
            assert!(text.parse::<Order>().unwrap().check(3).is_err(), "{text}");
        }
    }
}
