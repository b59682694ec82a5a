//! The enumeration of monomials in the target order, which all FGLM-like algorithms share.

use crate::cancel;
use crate::monomial::{Exponents, Ranking, divides};
use serde::{Deserialize, Serialize};

/// A monomial, written as a variable times the monomial at place `parent` of the target staircase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Link {
    pub variable: u32,
    pub parent: u32,
}

/// The staircase for the target order, which starts with 1, and the leading monomials of the basis
/// for that order. Both ascend.
pub struct TargetStaircase {
    pub staircase: Vec<Exponents>,
    pub leads: Vec<Exponents>,
    /// A link for each monomial of the staircase after 1, and then for each leading monomial.
    pub links: Vec<Link>,
}

impl TargetStaircase {
    /// Offers the monomials after 1 to `joins` in ascending order, skipping the multiples of those
    /// that it refused. `joins` also gets the staircase so far, and must refuse all but finitely
    /// many monomials.
    pub fn new(
        ranking: &Ranking,
        mut joins: impl FnMut(&[Exponents], &[u16], Link) -> bool,
    ) -> Self {
        let one = vec![0; ranking.variables()];
        let mut target = Self { staircase: vec![one], leads: Vec::new(), links: Vec::new() };
        let (mut waiting, mut lead_links) = (Vec::new(), Vec::new());
        target.offer_multiples(ranking, &mut waiting);
        while let Some((monomial, link)) = waiting.pop() {
            cancel::poll();
            if target.leads.iter().any(|lead| divides(lead, &monomial)) {
                continue;
            }
            if joins(&target.staircase, &monomial, link) {
                target.staircase.push(monomial);
                target.links.push(link);
                target.offer_multiples(ranking, &mut waiting);
            } else {
                target.leads.push(monomial);
                lead_links.push(link);
            }
        }
        target.links.extend(lead_links);
        target
    }

    /// Adds the newest monomial times each variable to `waiting`, which descends. A monomial with
    /// several links keeps the one by the last variable, whose matrix is sparsest.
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
