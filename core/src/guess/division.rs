//! Polynomial Scalar-FGLM (Berthomieu and Faugère, 2018): relations from divisions of polynomials.
//!
//! P is the mirror of the generating series, Σ u(r)·x^(-r). The coefficient of x^(-r) in F = P·C is
//! the residual of the relation C at row r, so the leading monomial of F shows where C first fails.

use super::Point;
use super::monomials::AscendingMonomials;
use super::ring::OperatorRing;
use super::sparse::ShiftPolynomial;
use super::terms::Terms;
use rustc_hash::FxHashMap;

/// The paper's pair \[F, C\], with F = P·C.
struct Pair {
    product: ShiftPolynomial,
    relation: ShiftPolynomial,
}

/// The minimal relations that hold on `segment`, by ascending lead. The segment must consist of the
/// first terms in grevlex.
pub fn by_divisions(ring: &OperatorRing, segment: &Terms) -> Vec<ShiftPolynomial> {
    let (modulus, last) = (segment.modulus, segment.points.last().copied().unwrap_or_default());
    let mirror =
        |&index: &Point| Some((Point::ZERO - index, segment.get(index).filter(|&u| u != 0)?));
    let series = ShiftPolynomial(segment.points.iter().filter_map(mirror).collect());
    // Each monomial of the staircase has a pair that fails, each on another row.
    let (mut failing, mut relations) = (Vec::<Pair>::new(), Vec::new());
    let (mut by_lead, mut by_failure) =
        (FxHashMap::<Point, usize>::default(), FxHashMap::default());
    let mut monomials = AscendingMonomials::new(ring);
    while let Some(next) = monomials.peek() {
        let lead = next.shift;
        let parent =
            ring.generators.iter().find_map(|&step| Some((step, *by_lead.get(&(lead - step))?)));
        let (mut product, mut relation) = match parent {
            Some((step, k)) => {
                (failing[k].product.shifted(step), failing[k].relation.shifted(step))
            }
            None => (series.clone(), ShiftPolynomial::one()),
        };
        // Reduce the product modulo the paper's ideal B, and then by the pairs that fail.
        product.0.retain(|term| term.0.divides(Point::ZERO));
        let is_tested = |term: &(Point, u64)| lead - term.0 <= last;
        while let Some(&(top, c)) = product.0.first().filter(|term| is_tested(term))
            && let Some(&k) = by_failure.get(&top)
        {
            let divisor: &Pair = &failing[k];
            let quotient = modulus.mul(c, modulus.inv(divisor.product.0[0].1));
            product.subtract(quotient, Point::ZERO, &divisor.product, modulus);
            relation.subtract(quotient, Point::ZERO, &divisor.relation, modulus);
        }
        product.0.truncate(product.0.partition_point(is_tested));
        relation.reduce_tail(&relations, modulus);
        if product.0.is_empty() {
            relations.push(relation);
            monomials.exclude_multiples(next);
        } else {
            by_lead.insert(lead, failing.len());
            by_failure.insert(product.lead(), failing.len());
            failing.push(Pair { product, relation });
            monomials.next();
        }
    }
    relations
}
