//! The product tree of a modulus, whose leaves are words and prime powers.

use super::radix::Radix;
use super::table::PrimePower;
use crate::arithmetic::Modulus;
use rug::Integer;
use std::ops::Range;

/// Up to this many bits, a sum of precomputed cofactors is faster than a further split.
const LEAF_BITS: u32 = 2560;

/// One of the coprime factors of the modulus. A value's digits for it begin at `first_digit`.
pub(super) enum Part {
    /// One plain prime, or two neighbours whose product is below 2^63. `places` are those of the
    /// primes in the table.
    Word { modulus: Modulus, places: Range<usize>, first_digit: usize },
    /// A prime with several digits. `ordinal` counts such primes, and `place` all primes.
    Power { radix: Radix, place: usize, ordinal: usize, first_digit: usize },
}

impl Part {
    fn list(powers: &[PrimePower]) -> Vec<Self> {
        let (mut parts, mut first_digit, mut ordinal) = (Vec::new(), 0, 0);
        for (place, power) in powers.iter().enumerate() {
            if power.exponent() > 1 {
                let radix = Radix::new(power.prime(), power.exponent());
                parts.push(Self::Power { radix, place, ordinal, first_digit });
                ordinal += 1;
            } else if let Some(Self::Word { modulus, places, .. }) = parts.last_mut()
                && places.len() == 1
                && modulus.get().saturating_mul(power.prime()) < 1 << 63
            {
                *modulus = Modulus::new(modulus.get() * power.prime());
                places.end += 1;
            } else {
                let places = place..place + 1;
                parts.push(Self::Word { modulus: power.modulus, places, first_digit });
            }
            first_digit += power.exponent();
        }
        parts
    }

    fn to_integer(&self) -> Integer {
        match self {
            Self::Word { modulus, .. } => modulus.get().into(),
            Self::Power { radix, .. } => radix.power.clone(),
        }
    }

    fn bits(&self) -> u32 {
        match self {
            Self::Word { modulus, .. } => modulus.get().ilog2() + 1,
            Self::Power { radix, .. } => radix.power.significant_bits(),
        }
    }
}

pub(super) struct ProductTree {
    pub product: Integer,
    node: Node,
}

enum Node {
    /// A leaf holds each of its parts with the product of the others.
    Leaf(Vec<(Part, Integer)>),
    Split(Box<[ProductTree; 2]>),
}

impl ProductTree {
    pub fn new(powers: &[PrimePower]) -> Self {
        Self::of_parts(Part::list(powers))
    }

    fn of_parts(mut parts: Vec<Part>) -> Self {
        let bits: u32 = parts.iter().map(Part::bits).sum();
        if parts.len() <= 1 || bits <= LEAF_BITS {
            let product: Integer = parts.iter().map(Part::to_integer).product();
            let with_cofactor = |part: Part| {
                let cofactor = product.div_exact_ref(&part.to_integer()).into();
                (part, cofactor)
            };
            return Self {
                node: Node::Leaf(parts.into_iter().map(with_cofactor).collect()),
                product,
            };
        }
        // A part goes to the left if its middle lies in the first half of the bits.
        let mut end = 0;
        let on_the_left = parts.iter().take_while(|part| {
            end += part.bits();
            end - part.bits() / 2 <= bits / 2
        });
        let right = parts.split_off(on_the_left.count().clamp(1, parts.len() - 1));
        let halves = [parts, right].map(Self::of_parts);
        let product = Integer::from(&halves[0].product * &halves[1].product);
        Self { product, node: Node::Split(Box::new(halves)) }
    }

    /// Returns Σ y·product/part over the parts. `add_term(sum, part, c)` adds y·c to `sum`.
    pub fn combine(&self, add_term: &impl Fn(&mut Integer, &Part, &Integer)) -> Integer {
        let mut sum = Integer::with_capacity(64 * (self.product.as_limbs().len() + 2));
        match &self.node {
            Node::Leaf(parts) => {
                parts.iter().for_each(|(part, cofactor)| add_term(&mut sum, part, cofactor));
            }
            Node::Split(halves) => {
                sum += &halves[0].combine(add_term) * &halves[1].product;
                sum += &halves[1].combine(add_term) * &halves[0].product;
            }
        }
        sum
    }

    /// Visits each part, in order, with a short number that is congruent to `x` modulo the part.
    pub fn remainders(&self, x: &Integer, visit: &mut impl FnMut(&Part, &Integer)) {
        let x = Integer::from(x % &self.product);
        match &self.node {
            Node::Leaf(parts) => parts.iter().for_each(|(part, _)| visit(part, &x)),
            Node::Split(halves) => halves.iter().for_each(|half| half.remainders(&x, visit)),
        }
    }

    /// Visits each part, in order, with two short numbers whose product is congruent to
    /// `outer`·product/part modulo the part.
    pub fn cofactors(&self, outer: &Integer, visit: &mut impl FnMut(&Part, [&Integer; 2])) {
        match &self.node {
            Node::Leaf(parts) => parts.iter().for_each(|(part, inner)| visit(part, [outer, inner])),
            Node::Split(halves) => {
                for (half, other) in halves.iter().zip(halves.iter().rev()) {
                    let outer = Integer::from(outer % &half.product) * &other.product;
                    half.cofactors(&(outer % &half.product), visit);
                }
            }
        }
    }
}
