//! The walk through the monomials that all FGLM-like algorithms share.

use crate::cancel;
use crate::monomial::{Exponents, Ranking};
use serde::{Deserialize, Serialize};

/// A monomial as a variable times one of the staircase, by its place there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Link {
    pub variable: u32,
    pub parent: u32,
}

/// A staircase, which starts with 1, and the minimal monomials outside it. Both ascend.
pub struct Walk {
    pub staircase: Vec<Exponents>,
    pub leads: Vec<Exponents>,
    /// For the staircase without 1, and then for the leads.
    pub links: Vec<Link>,
}

impl Walk {
    /// Offers the monomials after 1 in ascending order, but for the multiples of those that did not
    /// join the staircase. `joins` gets the staircase so far, and must refuse all but finitely many.
    pub fn new(
        ranking: &Ranking,
        mut joins: impl FnMut(&[Exponents], &[u16], Link) -> bool,
    ) -> Self {
        let one = vec![0; ranking.variables()];
        let mut walk = Self { staircase: vec![one], leads: Vec::new(), links: Vec::new() };
        let (mut waiting, mut lead_links) = (Vec::new(), Vec::new());
        walk.offer_multiples(ranking, &mut waiting);
        while let Some((monomial, link)) = waiting.pop() {
            cancel::poll();
            if walk.leads.iter().any(|lead| lead.iter().zip(&monomial).all(|(a, b)| a <= b)) {
                continue;
            }
            if joins(&walk.staircase, &monomial, link) {
                walk.staircase.push(monomial);
                walk.links.push(link);
                walk.offer_multiples(ranking, &mut waiting);
            } else {
                walk.leads.push(monomial);
                lead_links.push(link);
            }
        }
        walk.links.extend(lead_links);
        walk
    }

    /// `waiting` descends. A monomial keeps the link by its last variable, whose matrix is sparsest.
    fn offer_multiples(&self, ranking: &Ranking, waiting: &mut Vec<(Exponents, Link)>) {
        let parent = self.staircase.len() - 1;
        for variable in 0..ranking.variables() {
            let mut multiple = self.staircase[parent].clone();
            multiple[variable] += 1;
            let link = Link { variable: variable as u32, parent: parent as u32 };
            match waiting.binary_search_by(|(other, _)| ranking.compare(&multiple, other)) {
                Ok(place) if waiting[place].1.variable < link.variable => waiting[place].1 = link,
                Ok(_) => {}
                Err(place) => waiting.insert(place, (multiple, link)),
            }
        }
    }
}
