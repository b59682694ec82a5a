//! A relation as a polynomial, and as a recurrence.

use crate::format::polynomial::Style;
use polyfleet_core::cancel;
use polyfleet_core::guess::{Monomial, Point, Relation};
use rug::Integer;

type Term = (Monomial, Integer);

/// The names in which the relations of one table are written.
pub struct Notation {
    /// Each variable shifts the index at its own place.
    pub variables: Vec<String>,
    pub indices: Vec<String>,
    characteristic: u64,
}

impl Notation {
    pub fn new(count: usize, characteristic: u64) -> Self {
        let names = |short: [&str; 3]| match count {
            ..=3 => short[..count].iter().map(|&name| name.into()).collect(),
            _ => (1..=count).map(|number| format!("{}{number}", short[0])).collect(),
        };
        Self { variables: names(["x", "y", "z"]), indices: names(["i", "j", "k"]), characteristic }
    }

    /// The relation as a polynomial in the shifts, such as `(i+2)*x-4*i-2`.
    pub fn polynomial(&self, relation: &Relation) -> String {
        self.sum(Style::Compact, &relation.terms, |shift| product(&self.variables, shift))
    }

    pub fn monomial(&self, monomial: Monomial) -> String {
        self.sum(Style::Compact, &[(monomial, 1.into())], |shift| product(&self.variables, shift))
    }

    /// The relation as an equation, such as `(i + 2)*u(i+1) = (4*i + 2)*u(i)`. Modulo a prime, each
    /// coefficient is the residue nearest to zero.
    pub fn recurrence(&self, relation: &Relation) -> String {
        let p = self.characteristic;
        let signed = |c: Integer| match p {
            0 => c,
            _ => (c + (p - 1) / 2).modulo(&p.into()) - (p - 1) / 2,
        };
        let count = relation.terms.partition_point(|term| term.0.shift == relation.lead().shift);
        let side = |terms: &[Term], sign: i32| {
            let terms: Vec<Term> =
                terms.iter().map(|(m, c)| (*m, signed(c.clone() * sign))).collect();
            self.sum(Style::Spaced, &terms, |shift| self.term(shift))
        };
        format!("{} = {}", side(&relation.terms[..count], 1), side(&relation.terms[count..], -1))
    }

    /// The term of the table at this shift, such as `u(i+1,j)`.
    pub fn term(&self, shift: Point) -> String {
        let index = |(name, by): (&String, i32)| {
            if by == 0 { name.clone() } else { format!("{name}+{by}") }
        };
        format!("u({})", self.indices.iter().zip(shift.0).map(index).collect::<Vec<_>>().join(","))
    }

    /// Writes a sum. Terms with the same shift go in one parenthesis, unless its `name` is empty.
    fn sum(&self, style: Style, terms: &[Term], name: impl Fn(Point) -> String) -> String {
        let mut text = String::new();
        for group in terms.chunk_by(|a, b| a.0.shift == b.0.shift) {
            let (shift, is_first) = (name(group[0].0.shift), text.is_empty());
            if group.len() == 1 || shift.is_empty() {
                self.push_terms(style, &mut text, group, 1, &shift);
            } else {
                let (sign, mut inner) = (if group[0].1 < 0 { -1 } else { 1 }, String::new());
                self.push_terms(style, &mut inner, group, sign, "");
                style.push_term(
                    &mut text,
                    is_first,
                    &sign.to_string(),
                    &format!("({inner})*{shift}"),
                );
            }
        }
        if text.is_empty() { "0".into() } else { text }
    }

    fn push_terms(&self, style: Style, text: &mut String, terms: &[Term], sign: i32, shift: &str) {
        for (monomial, c) in terms {
            cancel::poll();
            let (power, is_first) = (product(&self.indices, monomial.power), text.is_empty());
            let times = if power.is_empty() || shift.is_empty() { "" } else { "*" };
            let number = Integer::from(c * sign).to_string();
            style.push_term(text, is_first, &number, &[&power, times, shift].concat());
        }
    }
}

/// A monomial as text, which is empty for 1. These exponents may exceed a system's 16 bits.
fn product(names: &[String], exponents: Point) -> String {
    let power = |(name, exponent): (&String, i32)| match exponent {
        0 => None,
        1 => Some(name.clone()),
        _ => Some(format!("{name}^{exponent}")),
    };
    names.iter().zip(exponents.0).filter_map(power).collect::<Vec<_>>().join("*")
}
