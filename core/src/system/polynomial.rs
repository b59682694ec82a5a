//! A polynomial of the input, packed so that it takes about as much memory as its text.
//!
//! The terms follow each other in one array of 16-bit words:
//!
//! ```text
//! term   = powers, !degree, {variable, exponent}, number
//! number = count(4·digits + 2·is_negative + has_denominator), digits, [count(digits), digits]
//! ```
//!
//! Only the variables that occur are listed, from the last to the first. So the words from the
//! degree to the last exponent, a term's *key*, ascend exactly as monomials descend in grevlex.

use rug::integer::Order::Lsf;
use rug::{Integer, Rational};
use rustc_hash::FxHashMap;
use serde::de::{Error, SeqAccess, Visitor};
use serde::ser::SerializeSeq;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt::{self, Debug, Formatter};
use std::sync::Arc;

/// The largest total degree of a monomial, in the input and in every computation.
pub const MAX_DEGREE: u32 = 32_767;

/// A term with an exponent for each variable, which is how terms are stored in files.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Term {
    /// The coefficient is not zero. Over a prime field it is an integer in `1..p`.
    pub coefficient: Rational,
    /// The sum of the exponents is at most [`MAX_DEGREE`].
    pub exponents: Vec<u16>,
}

/// The variables of a monomial in ascending order, each with its positive exponent.
pub type Powers = Vec<(u16, u16)>;

/// A term that names only the variables that it has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SparseTerm {
    pub coefficient: Rational,
    pub powers: Powers,
}

/// A sum of terms with distinct monomials, which descend in grevlex. Zero has no terms.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Polynomial {
    /// The number of exponents of a [`Term`]. It is 0 for the zero polynomial, which has none.
    variables: u16,
    words: Box<[u16]>,
}

impl Polynomial {
    /// Takes terms that [`pack`] has written, in their final order.
    pub(super) fn from_words(variables: usize, words: Vec<u16>) -> Self {
        let variables = if words.is_empty() { 0 } else { variables as u16 };
        Self { variables, words: words.into() }
    }

    /// The packed terms, which identify the polynomial whatever its number of variables.
    pub(super) fn words(&self) -> &[u16] {
        &self.words
    }

    pub(super) fn packed_terms(&self) -> impl Iterator<Item = PackedTerm<'_>> + Clone {
        packed_terms(&self.words)
    }

    /// Whether the terms have this many exponents.
    pub(super) fn has_variables(&self, count: usize) -> bool {
        self.is_zero() || usize::from(self.variables) == count
    }

    pub fn is_zero(&self) -> bool {
        self.words.is_empty()
    }

    pub fn term_count(&self) -> usize {
        self.packed_terms().count()
    }

    /// The total degree. The zero polynomial has degree 0.
    pub fn degree(&self) -> u32 {
        self.packed_terms().next().map_or(0, PackedTerm::degree)
    }

    pub fn coefficients(&self) -> impl Iterator<Item = Rational> + Clone {
        self.packed_terms().map(PackedTerm::coefficient)
    }

    pub fn sparse_terms(&self) -> impl Iterator<Item = SparseTerm> + Clone {
        self.packed_terms()
            .map(|term| SparseTerm { coefficient: term.coefficient(), powers: term.powers() })
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> + Clone {
        self.packed_terms().map(|term| Term {
            coefficient: term.coefficient(),
            exponents: term.exponents(self.variables),
        })
    }
}

/// The exponents of the monomials met so far. A dense system in n variables has few monomials and
/// many terms, which would otherwise take n exponents each.
#[derive(Default)]
pub struct SharedMonomials<'a>(FxHashMap<(u16, &'a [u16]), Arc<[u16]>>);

impl<'a> SharedMonomials<'a> {
    /// The exponents of each term of `f`.
    pub fn of(&mut self, f: &'a Polynomial) -> impl Iterator<Item = Arc<[u16]>> {
        f.packed_terms().map(|term| {
            let known = self.0.entry((f.variables, term.key()));
            known.or_insert_with(|| term.exponents(f.variables).into()).clone()
        })
    }
}

/// The terms keep their order, and must have the same number of exponents.
impl FromIterator<Term> for Polynomial {
    fn from_iter<I: IntoIterator<Item = Term>>(terms: I) -> Self {
        let (mut variables, mut words) = (0, Vec::new());
        for Term { coefficient, exponents } in terms {
            variables = exponents.len();
            let powers = exponents.iter().enumerate().filter(|power| *power.1 > 0);
            let powers: Powers = powers.map(|(variable, &e)| (variable as u16, e)).collect();
            pack(&coefficient, &powers, &mut words);
        }
        Self::from_words(variables, words)
    }
}

/// The words of one term.
#[derive(Clone, Copy)]
pub(super) struct PackedTerm<'a>(&'a [u16]);

impl<'a> PackedTerm<'a> {
    /// The term that `words` start with.
    pub fn first(words: &'a [u16]) -> Self {
        let mut rest = &words[1 + key(words).len()..];
        let header = take_count(&mut rest);
        rest = &rest[header >> 2..];
        let digits = if header & 1 == 1 { take_count(&mut rest) } else { 0 };
        Self(&words[..words.len() - rest.len() + digits])
    }

    pub fn words(self) -> &'a [u16] {
        self.0
    }

    pub fn key(self) -> &'a [u16] {
        key(self.0)
    }

    pub fn is_zero(self) -> bool {
        self.0[1 + self.key().len()] == 0
    }

    pub fn degree(self) -> u32 {
        u32::from(!self.0[1])
    }

    pub fn powers(self) -> Powers {
        self.key()[1..].rchunks_exact(2).map(|power| (power[0], power[1])).collect()
    }

    fn exponents(self, variables: u16) -> Vec<u16> {
        let mut exponents = vec![0; variables.into()];
        self.key()[1..].chunks_exact(2).for_each(|it| exponents[usize::from(it[0])] = it[1]);
        exponents
    }

    pub fn coefficient(self) -> Rational {
        let mut rest = &self.0[1 + self.key().len()..];
        let header = take_count(&mut rest);
        let (digits, mut rest) = rest.split_at(header >> 2);
        let magnitude = Integer::from_digits(digits, Lsf);
        let numerator = if header & 2 == 0 { magnitude } else { -magnitude };
        if header & 1 == 0 {
            return numerator.into();
        }
        take_count(&mut rest);
        (numerator, Integer::from_digits(rest, Lsf)).into()
    }
}

/// The key of the term that `words` start with.
pub(super) fn key(words: &[u16]) -> &[u16] {
    &words[1..2 + 2 * usize::from(words[0])]
}

pub(super) fn packed_terms(mut words: &[u16]) -> impl Iterator<Item = PackedTerm<'_>> + Clone {
    std::iter::from_fn(move || {
        let term = (!words.is_empty()).then(|| PackedTerm::first(words))?;
        words = &words[term.0.len()..];
        Some(term)
    })
}

/// Appends a term. A degree that a word cannot hold becomes the largest that it can, which is still
/// above [`MAX_DEGREE`].
pub(super) fn pack(coefficient: &Rational, powers: &[(u16, u16)], words: &mut Vec<u16>) {
    let degree = powers.iter().fold(0, |sum: u16, power| sum.saturating_add(power.1));
    words.extend([powers.len() as u16, !degree]);
    words.extend(powers.iter().rev().flat_map(|&(variable, exponent)| [variable, exponent]));
    let has_denominator = !coefficient.is_integer();
    let flags = 2 * usize::from(coefficient.is_negative()) + usize::from(has_denominator);
    push_digits(coefficient.numer(), |digits| 4 * digits + flags, words);
    if has_denominator {
        push_digits(coefficient.denom(), |digits| digits, words);
    }
}

/// A count takes 15 bits of each word, whose top bit says that more follow.
const MORE: u16 = 1 << 15;

fn push_digits(x: &Integer, header: impl Fn(usize) -> usize, words: &mut Vec<u16>) {
    let digits = x.significant_digits::<u16>();
    let mut count = header(digits);
    while count >= usize::from(MORE) {
        words.push(count as u16 | MORE);
        count >>= 15;
    }
    words.push(count as u16);
    let start = words.len();
    words.resize(start + digits, 0);
    x.write_digits(&mut words[start..], Lsf);
}

fn take_count(words: &mut &[u16]) -> usize {
    let length = 1 + words.iter().take_while(|&&word| word >= MORE).count();
    let (count, rest) = words.split_at(length);
    *words = rest;
    count.iter().rfold(0, |count, word| count << 15 | usize::from(word & !MORE))
}

impl Debug for Polynomial {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.debug_list().entries(self.terms()).finish()
    }
}

/// A polynomial is stored as the list of its [`Term`]s.
impl Serialize for Polynomial {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut list = serializer.serialize_seq(Some(self.term_count()))?;
        self.terms().try_for_each(|term| list.serialize_element(&term))?;
        list.end()
    }
}

impl<'de> Deserialize<'de> for Polynomial {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(TermList)
    }
}

struct TermList;

impl<'de> Visitor<'de> for TermList {
    type Value = Polynomial;

    fn expecting(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str("a list of terms")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Polynomial, A::Error> {
        let mut variables = None;
        let mut in_one_ring = |term: Term| {
            let count = term.exponents.len();
            let fits = count == *variables.get_or_insert(count) && u16::try_from(count).is_ok();
            if fits { Ok(term) } else { Err(A::Error::custom("a term has other variables")) }
        };
        let terms = std::iter::from_fn(|| list.next_element().transpose());
        terms.map(|term| in_one_ring(term?)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arithmetic::random;
    use rand::Rng;

    #[test]
    fn packing_keeps_the_terms_their_stored_form_and_grevlex() {
        let mut random = random(5, 0);
        let mut term = || {
            let mut number = || -> Integer {
                let bits = [1u32, 15, 16, 64, 131_056, 524_272][random.random_range(0..6)];
                (Integer::from(1) << bits) - random.random_range(0..2u32)
            };
            let (numerator, denominator) = (number(), number().min(Integer::from(1) << 70));
            let sign = if random.random() { 1 } else { -1 };
            let exponents = (0..4).map(|_| [0, 0, 1, 2, 8000][random.random_range(0..5)]).collect();
            Term { coefficient: (numerator * sign, denominator).into(), exponents }
        };
        let terms: Vec<Term> = (0..60).map(|_| term()).collect();
        let f: Polynomial = terms.iter().cloned().collect();
        assert!(f.terms().eq(terms.iter().cloned()));
        assert!(SharedMonomials::default().of(&f).zip(&terms).all(|(a, b)| *a == b.exponents));

        let stored = postcard::to_stdvec(&terms).unwrap();
        assert!(postcard::to_stdvec(&f).unwrap() == stored);
        assert!(postcard::from_bytes::<Polynomial>(&stored).unwrap() == f);

        let degree = |term: &Term| term.exponents.iter().sum::<u16>();
        for (a, packed_a) in terms.iter().zip(f.packed_terms()) {
            for (b, packed_b) in terms.iter().zip(f.packed_terms()) {
                let reversed = b.exponents.iter().rev().cmp(a.exponents.iter().rev());
                let grevlex = degree(a).cmp(&degree(b)).then(reversed);
                assert_eq!(packed_b.key().cmp(packed_a.key()), grevlex);
            }
        }
    }

    #[test]
    fn stored_terms_of_different_rings_are_refused() {
        let term = |exponents| Term { coefficient: 1.into(), exponents };
        let stored = postcard::to_stdvec(&vec![term(vec![0, 1]), term(vec![0])]).unwrap();
        assert!(postcard::from_bytes::<Polynomial>(&stored).is_err());
    }
}
