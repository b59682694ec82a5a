//! What one prime teaches about a basis.

use super::GroebnerJob;
use super::checksum::Checksum;
use super::conversion::convert;
use super::part::{Conversion, Part, Sheet};
use super::plan::{GroebnerPlan, Layout};
use crate::f4::{Groebner, LearningError, Purpose, Source};
use crate::ideal::{Equation, Equations, eliminate, primitive, reorder};
use crate::monomial::{Exponents, Ranking};

/// Normal forms in one part. Its matrix is dense, and should stay in the cache.
const PART_ROWS: usize = 64;

pub struct Lesson {
    pub plan: GroebnerPlan,
    /// The plan's residues modulo this prime.
    pub residues: Vec<u64>,
}

/// The polynomials of the answer, in the variables that are left.
struct Found {
    leads: Vec<Exponents>,
    grevlex_leads: Vec<Exponents>,
    /// The normal forms of all leads or of none, then those of the polynomials to reduce.
    sheets: Vec<Sheet>,
}

impl GroebnerJob {
    pub(super) fn lesson(
        &self,
        equations: &Equations,
        prime: u64,
        purpose: Purpose,
    ) -> Result<Lesson, LearningError> {
        let reduced: Vec<Equation> = self.reduce.iter().map(primitive).collect();
        let mut groebner = equations.start(prime, purpose, self.seed, &reduced);
        equations.complete(&mut groebner)?;
        let ranking = self.order.ranking(self.variables_left());
        let elements = |groebner: &mut Groebner| -> Vec<Source> {
            let gone = equations.variables - groebner.monomials.variables();
            let input = |(f, number): (&Equation, usize)| {
                groebner.input(number, f.iter().map(|term| term.0[gone..].to_vec()))
            };
            reduced.iter().zip(equations.input_count()..).map(input).collect()
        };
        let Found { leads, grevlex_leads, sheets } =
            self.find(&mut groebner, &ranking, elements)?;
        let (layout, parts, residues) = Layout::new(&ranking, leads, grevlex_leads, sheets);
        let primes = groebner.sides().map(|(field, _)| field.modulus(0).get());
        let checksums = primes.zip(&residues).map(|(p, side)| Checksum::of(p, side)).collect();
        let [residues, _] = residues;
        let plan = GroebnerPlan { layout, trace: groebner.trace, parts, checksums };
        Ok(Lesson { plan, residues })
    }

    /// From the grevlex basis. `elements` gives the polynomials to reduce, in the current ring.
    fn find(
        &self,
        groebner: &mut Groebner,
        ranking: &Ranking,
        elements: impl Fn(&mut Groebner) -> Vec<Source>,
    ) -> Result<Found, LearningError> {
        let converted = |groebner: &mut Groebner| {
            let elements = elements(groebner);
            convert(groebner, ranking, &elements)
        };
        if self.eliminate > 0 {
            if let Some((leads, sheet)) = converted(groebner)? {
                let grevlex_leads = match ranking.is_grevlex() {
                    true => Some(leads.clone()),
                    false => {
                        convert(groebner, &Ranking::grevlex(ranking.variables()), &[])?.map(|c| c.0)
                    }
                };
                if let Some(grevlex_leads) = grevlex_leads {
                    return Ok(Found { leads, grevlex_leads, sheets: vec![sheet] });
                }
            }
            eliminate(groebner, self.eliminate)?;
        }
        let grevlex_leads = groebner.leading_ideal();
        if !ranking.is_grevlex() {
            if !groebner.keeps_leads(ranking)
                && let Some((leads, sheet)) = converted(groebner)?
            {
                return Ok(Found { leads, grevlex_leads, sheets: vec![sheet] });
            }
            reorder(groebner, ranking.clone())?;
        }
        let leads = groebner.leads().into_iter().filter(|_| self.tails).map(Source::monomial);
        let rows: Vec<Source> = leads.chain(elements(groebner)).collect();
        let mut sheets = Vec::new();
        for rows in rows.chunks(PART_ROWS) {
            let (step, free) = groebner.reduction(rows, None)?;
            let monomials = |_| free.iter().map(|&m| groebner.monomials.exponents(m)).collect();
            sheets.extend(Sheet::learn(
                groebner,
                Part { step, conversion: Conversion::None },
                monomials,
            )?);
        }
        Ok(Found { leads: groebner.leading_ideal(), grevlex_leads, sheets })
    }
}
