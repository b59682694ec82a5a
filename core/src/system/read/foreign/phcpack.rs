//! PHCpack's files: the number of polynomials, each polynomial with a `;`, and then any text.

use crate::system::read::blanks::is_blank;
use crate::system::read::error::Fault;
use crate::system::read::outline::{Body, Outline, Unknowns};
use crate::system::read::text::is_line_end;
use crate::system::read::token::Dialect;

pub(super) struct FirstLine {
    polynomials: usize,
    unknowns: Option<usize>,
    end: usize,
}

impl FirstLine {
    pub fn of(text: &str) -> Option<Self> {
        let start = text.trim_start_matches(is_blank);
        let line = &start[..start.find(is_line_end)?];
        let mut counts = line.split(is_blank).filter(|word| !word.is_empty()).map(str::parse);
        let (polynomials, unknowns) = (counts.next()?.ok()?, counts.next().transpose().ok()?);
        let end = text.len() - start.len() + line.len();
        let is_header = counts.next().is_none() && polynomials > 0 && text.contains(';');
        is_header.then_some(Self { polynomials, unknowns, end })
    }

    pub fn outline(self, text: &str) -> Result<Outline<'_>, Fault> {
        let (mut parts, mut start, count) = (Vec::new(), self.end, self.polynomials);
        let next_place =
            |start: usize| text.len() - text[start..].trim_start_matches(is_blank).len();
        while parts.len() < count {
            let length = text[start..].find(';').ok_or_else(|| {
                let (found, noun) = (parts.len(), "polynomials that end in `;`");
                Fault::new(
                    next_place(start),
                    format!("the first line promises {count} {noun}, and there are {found}"),
                )
            })?;
            parts.push(start..start + length);
            start += length + 1;
        }
        // What follows is free text, which starts with a heading such as `TITLE :`.
        let is_arithmetic = |c: char| c.is_alphanumeric() || is_blank(c) || "+-*/^()._".contains(c);
        if let Some((next, _)) = text[start..].split_once(';')
            && next.contains(char::is_alphanumeric)
            && next.chars().all(is_arithmetic)
        {
            let message =
                format!("the first line promises {count} polynomials, and this is one more");
            return Err(Fault::new(next_place(start), message));
        }
        Ok(Outline::new(Dialect::Explicit, Unknowns::OfPhcpack(self.unknowns), Body::Parts(parts)))
    }
}
