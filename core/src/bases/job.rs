//! Learning a basis, and concluding it from the lifted values.

use super::learning::LearnedBasis;
use super::plan::AnswerSupport;
use super::{Answer, GroebnerPlan, Order, Scaled};
use crate::arithmetic::{Modulus, is_prime, random, random_prime};
use crate::cancel;
use crate::f4::Purpose;
use crate::ideal::{Equations, Exclusion, agreed, primitive};
use crate::job::{JobError, Learned, ModularJob, ModularPlan};
use crate::kernel::{Kernel, PRIMES};
use crate::lift::{Fraction, common_denominator};
use crate::system::{Polynomial, System};
use rayon::prelude::*;
use rug::{Integer, Rational};
use serde::{Deserialize, Serialize};
use std::sync::atomic::AtomicBool;

/// The size of the check's primes. No prime that is lifted from has it, and the vector kernels take
/// it.
const CHECK_PRIME_BITS: u32 = 31;
/// How many primes must confirm every value.
const CHECK_PRIMES: usize = 2;
/// The purpose for which [`random`] draws the check's primes. The check's number is added to it.
const CHECKING: u64 = 3 << 62;

/// The job of computing a reduced Gröbner basis, and normal forms.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GroebnerJob {
    pub system: System,
    /// The saturations and colons, which are applied in turn before the elimination.
    pub exclusions: Vec<Exclusion>,
    /// How many of the first variables are eliminated.
    pub eliminate: usize,
    /// The order on the variables that are left.
    pub order: Order,
    /// Whether the whole basis is wanted, or only its leading monomials.
    pub tails: bool,
    /// The polynomials whose normal forms are wanted, written in all the variables of the system.
    pub reduce: Vec<Polynomial>,
    pub seed: u64,
    /// The prime to learn with, below 2^63, or `None` for a random one.
    pub first_prime: Option<u64>,
}

impl GroebnerJob {
    /// Checks that the job's fields suit each other, and says why if they do not.
    pub fn check(&self) -> Result<(), String> {
        let variables = &self.system.variables;
        if self.eliminate >= variables.len() {
            let (count, most) = (self.eliminate, variables.len().saturating_sub(1));
            return Err(format!(
                "cannot eliminate {count} variables: one must be left, so at most {most}"
            ));
        }
        self.order.check(self.variables_left())?;
        self.exclusions.iter().try_for_each(|exclusion| exclusion.check(&self.system))?;
        if !self.reduce.iter().all(|f| self.system.holds(f)) {
            return Err("a polynomial is not in the system's ring".into());
        }
        let terms = || self.reduce.iter().flat_map(Polynomial::terms);
        match (0..self.eliminate).find(|&i| terms().any(|term| term.exponents[i] > 0)) {
            Some(i) => {
                Err(format!("a polynomial to reduce has {}, which is eliminated", variables[i]))
            }
            None => Ok(()),
        }
    }

    pub(super) fn variables_left(&self) -> usize {
        self.system.variables.len() - self.eliminate
    }

    /// What the user's first prime learns, if its residues stand for the same terms as the
    /// `trusted` ones.
    fn forced(
        &self,
        equations: &Equations,
        trusted: &LearnedBasis,
        attempt: u32,
    ) -> Option<LearnedBasis> {
        let prime = self.first_prime.filter(|_| attempt == 0)?;
        let learned = self.learn_modulo(equations, prime, Purpose::Trace).ok();
        let mut forced =
            learned.filter(|forced| forced.plan.answer_support == trusted.plan.answer_support);
        match &mut forced {
            Some(forced) => forced.plan.checksums.clone_from(&trusted.plan.checksums),
            None => tracing::warn!("the first prime, {prime}, is unlucky; another takes its place"),
        }
        forced
    }

    /// Whether replays modulo fresh primes give the residues of `values`.
    fn replay_confirms(&self, plan: &GroebnerPlan, values: &[Fraction], check: u32) -> bool {
        let mut random = random(self.seed, CHECKING + u64::from(check));
        let primes = [(); PRIMES].map(|()| random_prime(CHECK_PRIME_BITS, &mut random));
        let replays = primes.into_iter().zip(plan.apply(&primes, &AtomicBool::new(false)));
        let fitting = replays.filter_map(|(prime, residues)| Some((prime, residues?)));
        let confirming = fitting.take(CHECK_PRIMES).filter(|(prime, residues)| {
            let (modulus, image) =
                (Modulus::new(*prime), |x: &Integer| x.mod_u(*prime as u32).into());
            let agrees = |(value, &residue): (&Fraction, &u64)| {
                cancel::poll();
                modulus.mul(residue, image(&value.denominator)) == image(&value.numerator)
            };
            values.par_iter().zip(residues).all(agrees)
        });
        confirming.count() == CHECK_PRIMES
    }

    /// Builds the answer. `normal_form` gives a range of the values as numerators over one
    /// denominator. Returns `None` if the number of normal forms does not suit the job.
    fn answer(
        &self,
        answer_support: &AnswerSupport,
        normal_form: impl Fn(std::ops::Range<usize>) -> (Vec<Integer>, Integer) + Sync,
    ) -> Option<Answer> {
        let p = Integer::from(self.system.characteristic);
        let in_field = |c: Integer| if p == 0 { c } else { c.modulo(&p) };
        let starts = answer_support
            .rows
            .iter()
            .scan(0, |end, row| Some(std::mem::replace(end, *end + row.len())));
        let rows: Vec<_> = answer_support.rows.iter().zip(starts).collect();
        let (of_leads, of_others) = rows.split_at(rows.len().checked_sub(self.reduce.len())?);
        let scaled = |(row, start): (&Vec<u32>, usize), factor: &Rational| {
            cancel::poll();
            let (numerators, denominator) = normal_form(start..start + row.len());
            // The factor is in lowest terms, and so is the normal form.
            let content = numerators.iter().fold(factor.denom().clone(), |gcd, c| gcd.gcd(c));
            let (above, below) = Rational::from((factor.numer(), denominator)).into_numer_denom();
            let numerators =
                numerators.into_iter().map(|c| in_field(c.div_exact(&content) * &above));
            let terms = row.iter().copied().zip(numerators).filter(|term| term.1 != 0).collect();
            Scaled { terms, denominator: below * factor.denom() / content }
        };
        let element = |(number, &lead): (usize, &u32)| {
            let Some(&row) = of_leads.get(number).filter(|_| self.tails) else {
                return Scaled { terms: vec![(lead, 1.into())], denominator: 1.into() };
            };
            let mut element = scaled(row, &Rational::from(-1));
            element.terms.insert(0, (lead, element.denominator.clone()));
            element
        };
        // Learning reduced the primitive multiple of each polynomial, so its remainder is scaled
        // back.
        let remainder = |(&row, f): (&(&Vec<u32>, usize), &Polynomial)| {
            let factor = f.coefficients().next().map(|lead| lead / &primitive(f)[0].1);
            scaled(row, &factor.unwrap_or(1.into()))
        };
        (!self.tails || of_leads.len() == answer_support.leads.len()).then(|| Answer {
            variables: self.variables_left(),
            monomials: answer_support.monomials.clone(),
            basis: answer_support.leads.par_iter().enumerate().map(element).collect(),
            remainders: of_others.iter().zip(&self.reduce).map(remainder).collect(),
            grevlex_leads: answer_support.grevlex_leads.clone(),
        })
    }
}

impl ModularJob for GroebnerJob {
    type Plan = GroebnerPlan;
    type Answer = Answer;

    fn seed(&self) -> u64 {
        self.seed
    }

    fn learn(&self, attempt: u32) -> Result<Learned<Self>, JobError> {
        self.check().and(Kernel::from_environment()).map_err(JobError::Refused)?;
        let equations = Equations::of_system(&self.system, &self.exclusions);
        let LearnedBasis { plan, residues } = match self.system.characteristic {
            0 => {
                let learn = |prime, purpose| self.learn_modulo(&equations, prime, purpose);
                let trusted = agreed(self.seed, attempt, learn)?;
                self.forced(&equations, &trusted, attempt).unwrap_or(trusted)
            }
            prime => self.learn_modulo(&equations, prime, Purpose::Basis)?,
        };
        let has_numbers = !residues.is_empty() && (self.tails || !self.reduce.is_empty());
        if self.system.characteristic == 0 && has_numbers {
            return Ok(Learned::Plan(plan));
        }
        let integers =
            |range| (<[u64]>::iter(&residues[range]).map(|&r| r.into()).collect(), 1.into());
        let answer = self.answer(&plan.answer_support, integers);
        Ok(Learned::Answer(answer.expect("learning gives a row for each polynomial")))
    }

    fn conclude(&self, plan: &GroebnerPlan, values: &[Fraction], check: u32) -> Option<Answer> {
        (values.len() == plan.residue_count()).then_some(())?;
        // Learning's primes are random, and hardly ever among those that are lifted from.
        let confirming = plan.checksums.par_iter().filter(|checksum| checksum.confirms(values));
        (confirming.count() == CHECK_PRIMES || self.replay_confirms(plan, values, check))
            .then_some(())?;
        let answer = self.answer(&plan.answer_support, |range| common_denominator(&values[range]));
        answer.filter(|answer| self.accepts(answer))
    }

    fn is_well_formed(&self) -> bool {
        self.system.is_well_formed()
            && self.check().is_ok()
            && self.first_prime.is_none_or(is_prime)
    }

    fn accepts(&self, answer: &Answer) -> bool {
        answer.variables == self.variables_left()
            && answer.remainders.len() == self.reduce.len()
            && answer.is_well_formed(self.system.characteristic)
    }
}
