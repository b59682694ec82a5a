//! Learning a basis modulo one prime, with the plan that repeats it modulo others.

use super::GroebnerJob;
use super::checksum::Checksum;
use super::conversion::convert;
use super::normal_forms::{Conversion, EvaluatedGroup, NormalFormGroup};
use super::plan::{AnswerSupport, GroebnerPlan};
use crate::f4::{Groebner, LearningError, Purpose, SymbolicRow};
use crate::ideal::{Equation, Equations, eliminate, primitive, reorder};
use crate::monomial::{Exponents, Ranking};

/// The most normal forms in one group. A group's matrix is dense, and should stay in the cache.
const GROUP_ROWS: usize = 64;

/// What learning modulo one prime gives.
pub struct LearnedBasis {
    pub plan: GroebnerPlan,
    /// The plan's residues modulo this prime.
    pub residues: Vec<u64>,
}

/// The polynomials of the answer, in the variables that are left.
struct AnswerPolynomials {
    leads: Vec<Exponents>,
    grevlex_leads: Vec<Exponents>,
    /// The normal forms of all leads or of none, then those of the polynomials to reduce.
    groups: Vec<EvaluatedGroup>,
}

impl GroebnerJob {
    pub(super) fn learn_modulo(
        &self,
        equations: &Equations,
        prime: u64,
        purpose: Purpose,
    ) -> Result<LearnedBasis, LearningError> {
        let reduced: Vec<Equation> = self.reduce.iter().map(primitive).collect();
        let mut groebner = equations.start(prime, purpose, self.seed, &reduced);
        equations.complete(&mut groebner)?;
        let ranking = self.order.ranking(self.variables_left());
        let elements = |groebner: &mut Groebner| -> Vec<SymbolicRow> {
            let gone = equations.variables - groebner.monomials.variables();
            let input = |(f, number): (&Equation, usize)| {
                groebner.input(number, f.iter().map(|term| term.0[gone..].to_vec()))
            };
            reduced.iter().zip(equations.input_count()..).map(input).collect()
        };
        let AnswerPolynomials { leads, grevlex_leads, groups } =
            self.answer_polynomials(&mut groebner, equations, &ranking, elements)?;
        let (answer_support, groups, residues) =
            AnswerSupport::new(&ranking, leads, grevlex_leads, groups);
        let primes = groebner.per_prime().map(|(field, _)| field.modulus(0).get());
        let checksums = primes.zip(&residues).map(|(p, values)| Checksum::of(p, values)).collect();
        let [residues, _] = residues;
        let plan = GroebnerPlan { answer_support, trace: groebner.trace, groups, checksums };
        Ok(LearnedBasis { plan, residues })
    }

    /// Takes the grevlex basis through the elimination and the change of order, by linear algebra
    /// where [`convert`] can and otherwise by F4. `elements` gives the polynomials to reduce, in
    /// the current ring.
    fn answer_polynomials(
        &self,
        groebner: &mut Groebner,
        equations: &Equations,
        ranking: &Ranking,
        elements: impl Fn(&mut Groebner) -> Vec<SymbolicRow>,
    ) -> Result<AnswerPolynomials, LearningError> {
        let converted = |groebner: &mut Groebner| {
            let elements = elements(groebner);
            convert(groebner, equations, ranking, &elements)
        };
        if self.eliminate > 0 {
            if let Some((leads, evaluated)) = converted(groebner)? {
                let grevlex_leads = match ranking.is_grevlex() {
                    true => Some(leads.clone()),
                    false => {
                        let grevlex = Ranking::grevlex(ranking.variables());
                        convert(groebner, equations, &grevlex, &[])?.map(|c| c.0)
                    }
                };
                if let Some(grevlex_leads) = grevlex_leads {
                    return Ok(AnswerPolynomials { leads, grevlex_leads, groups: vec![evaluated] });
                }
            }
            eliminate(groebner, self.eliminate)?;
        }
        let grevlex_leads = groebner.leading_ideal();
        if !ranking.is_grevlex() {
            if !groebner.keeps_leads(ranking)
                && let Some((leads, evaluated)) = converted(groebner)?
            {
                return Ok(AnswerPolynomials { leads, grevlex_leads, groups: vec![evaluated] });
            }
            reorder(groebner, ranking.clone())?;
        }
        let leads = groebner.leads().into_iter().filter(|_| self.tails).map(SymbolicRow::monomial);
        let rows: Vec<SymbolicRow> = leads.chain(elements(groebner)).collect();
        let mut groups = Vec::new();
        for rows in rows.chunks(GROUP_ROWS) {
            let (step, free) = groebner.reduction(rows, None)?;
            let monomials = |_| free.iter().map(|&m| groebner.monomials.exponents(m)).collect();
            groups.extend(EvaluatedGroup::learn(
                groebner,
                NormalFormGroup { step, conversion: Conversion::None },
                monomials,
            )?);
        }
        Ok(AnswerPolynomials { leads: groebner.leading_ideal(), grevlex_leads, groups })
    }
}
