//! The job of solving a system: it learns a plan modulo one prime, and concludes from the lifted
//! values.

use super::colon::by_sparse_fglm;
use super::parameter::{ChosenParameter, ParameterSearch, Separation};
use super::plan::SolvePlan;
use super::quotient::{QuotientRing, hilbert_series};
use super::substitution::solves;
use super::{Answer, Coordinate, Factor, Method, Parametrization, Points, Unseparated};
use crate::arithmetic::{Modulus, is_prime, random, random_prime};
use crate::f4::{LearningError, Purpose};
use crate::ideal::{Equations, Exclusion, Operation, agreed};
use crate::job::{JobError, Learned, ModularJob};
use crate::kernel::Kernel;
use crate::lift::Fraction;
use crate::monomial::independent_set;
use crate::newton::{Lifting, Program};
use crate::progress::Observer;
use crate::system::System;
use crate::univariate::Poly;
use rug::Integer;
use serde::{Deserialize, Serialize};

/// No prime that is lifted from has this size, so the check's prime is always fresh.
const CHECK_PRIME_BITS: u32 = 62;
/// The purpose for which [`random`] draws the primes of a check. The check's number is added to it.
const CHECKING: u64 = 3 << 62;

/// The job of solving a system.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SolveJob {
    pub system: System,
    /// The saturations and colons, which are applied in this order.
    pub exclusions: Vec<Exclusion>,
    pub seed: u64,
    /// The prime to learn first, which is below 2^63. If it is `None`, a random prime is taken.
    pub first_prime: Option<u64>,
    pub method: Method,
}

/// The solutions of the system modulo one prime.
enum ModularAnswer {
    /// There is no solution, or there are infinitely many.
    Answer(Answer),
    /// There are finitely many solutions, `degree` of them with multiplicity.
    Finite { degree: usize, separation: Separation },
}

impl ModularJob for SolveJob {
    type Plan = SolvePlan;
    type Answer = Answer;

    fn seed(&self) -> u64 {
        self.seed
    }

    fn learn(&self, attempt: u32) -> Result<Learned<Self>, JobError> {
        self.check().map_err(JobError::Refused)?;
        let equations = Equations::of_system(&self.system, &self.exclusions);
        Kernel::from_environment().map_err(JobError::Refused)?;
        if self.system.characteristic == 0 {
            return self.learn_over_q(&equations, attempt);
        }
        match self.solve_modulo(&equations, self.system.characteristic, Purpose::Basis)? {
            ModularAnswer::Answer(Answer::Empty) if self.exclusions.is_empty() => {
                self.prove_empty(&equations).map(|()| Learned::Answer(Answer::Empty))
            }
            ModularAnswer::Answer(answer) => Ok(Learned::Answer(answer)),
            ModularAnswer::Finite { degree, separation: Separation::By(chosen) } => {
                let points = points_in_characteristic_p(degree, *chosen);
                match solves(
                    &self.system,
                    &points.parametrization,
                    Modulus::new(self.system.characteristic),
                ) {
                    Some(true) => Ok(Learned::Answer(Answer::Finite(points))),
                    _ => Err(JobError::Failed(
                        "the parametrization failed its check; try another seed".into(),
                    )),
                }
            }
            ModularAnswer::Finite {
                degree,
                separation: Separation::Impossible { solution_count, field_points },
            } => Ok(Learned::Answer(Answer::Unseparated(Unseparated {
                degree,
                solution_count,
                field_points,
            }))),
        }
    }

    fn conclude(&self, plan: &SolvePlan, values: &[Fraction], check: u32) -> Option<Answer> {
        let points = plan.format.points(values)?;
        let mut random = random(self.seed, CHECKING + u64::from(check));
        let mut moduli = (0..4).map(|_| Modulus::new(random_prime(CHECK_PRIME_BITS, &mut random)));
        let check = |modulus| solves(&self.system, &points.parametrization, modulus);
        moduli.find_map(check)?.then_some(Answer::Finite(points))
    }

    fn liftable_residues(&self, plan: &SolvePlan) -> usize {
        let solutions: usize = plan.liftable_parts(self).iter().map(|part| part.0).sum();
        solutions * (1 + plan.format.coordinates)
    }

    fn newton(&self, plan: &SolvePlan, lifting: Lifting) -> Option<Program> {
        let (variables, parts) = (self.system.variables.len(), plan.liftable_parts(self));
        Program::new(variables, plan.parameter().clone(), parts, plan.replay_products(), lifting)
    }

    fn expected_bits(&self, plan: &SolvePlan) -> Option<u64> {
        Some(plan.bezout_bits(self))
    }

    fn is_well_formed(&self) -> bool {
        self.system.is_well_formed()
            && self.check().is_ok()
            && self.first_prime.is_none_or(is_prime)
    }

    fn accepts(&self, answer: &Answer) -> bool {
        let mut random = random(self.seed, CHECKING);
        let moduli = (0..8).map(|_| Modulus::new(random_prime(CHECK_PRIME_BITS, &mut random)));
        answer.passes_for(&self.system, moduli)
    }
}

impl SolveJob {
    fn check(&self) -> Result<(), String> {
        self.exclusions.iter().try_for_each(|exclusion| exclusion.check(&self.system))
    }

    /// Finds 1 in the ideal over a prime field again, with nothing left to chance.
    fn prove_empty(&self, equations: &Equations) -> Result<(), JobError> {
        let mut groebner =
            equations.start(self.system.characteristic, Purpose::Basis, self.seed, &[]);
        groebner.is_audited = true;
        equations.complete(&mut groebner)?;
        let disagreement = || JobError::Failed("two runs of F4 disagree; run again".into());
        groebner.basis.is_unit().then_some(()).ok_or_else(disagreement)
    }

    fn learn_over_q(&self, equations: &Equations, attempt: u32) -> Result<Learned<Self>, JobError> {
        let solve = |prime, purpose| Ok((prime, self.solve_modulo(equations, prime, purpose)?));
        let (prime, modular) = agreed(self.seed, attempt, solve)?;
        let learned = self.learned(modular, prime)?;
        Ok(self.forced(equations, &learned, attempt).unwrap_or(learned))
    }

    /// Learns modulo the user's first prime. Returns `None` if there is none, or if its residues or
    /// its answer would differ from the `trusted` ones.
    fn forced(
        &self,
        equations: &Equations,
        trusted: &Learned<Self>,
        attempt: u32,
    ) -> Option<Learned<Self>> {
        let prime = self.first_prime.filter(|&prime| attempt == 0 && is_prime(prime))?;
        let modular = self.solve_modulo(equations, prime, Purpose::Trace).map_err(JobError::from);
        let forced = match (modular.and_then(|modular| self.learned(modular, prime)), trusted) {
            (Ok(Learned::Plan(forced)), Learned::Plan(trusted)) => {
                forced.in_place_of(trusted).map(Learned::Plan)
            }
            (Ok(Learned::Answer(forced)), Learned::Answer(trusted)) if forced == *trusted => {
                Some(Learned::Answer(forced))
            }
            _ => None,
        };
        if forced.is_none() {
            tracing::warn!("the first prime, {prime}, is unlucky; another takes its place");
        }
        forced
    }

    fn solve_modulo(
        &self,
        equations: &Equations,
        prime: u64,
        purpose: Purpose,
    ) -> Result<ModularAnswer, LearningError> {
        let mut groebner = equations.start(prime, purpose, self.seed, &[]);
        match equations.excluded.as_deref().filter(|last| last.operation == Operation::Colon) {
            Some(colon) => {
                colon.from.complete(&mut groebner)?;
                if let Some((degree, chosen)) = by_sparse_fglm(&mut groebner, colon)? {
                    return Ok(ModularAnswer::Finite {
                        degree,
                        separation: Separation::By(chosen.into()),
                    });
                }
                colon.apply(&mut groebner)?;
            }
            None => equations.complete(&mut groebner)?,
        }
        if groebner.basis.is_unit() {
            return Ok(ModularAnswer::Answer(Answer::Empty));
        }
        if !groebner.is_finite() {
            let series = hilbert_series(&groebner);
            return Ok(ModularAnswer::Answer(Answer::Infinite {
                dimension: series.dimension,
                degree: series.degree(),
                free: independent_set(
                    &groebner.leading_ideal(),
                    equations.variables,
                    series.dimension,
                ),
            }));
        }
        let replayed = self.system.characteristic == 0;
        let ring = QuotientRing::new(equations.clone(), groebner)?;
        Observer::current().report_dense_rows(ring.chains(equations.variables - 1));
        let search = ParameterSearch {
            variables: equations.variables,
            prime,
            method: self.method,
            replayed,
        };
        Ok(ModularAnswer::Finite { degree: ring.degree(), separation: search.run(ring)? })
    }

    fn learned(&self, modular: ModularAnswer, prime: u64) -> Result<Learned<Self>, JobError> {
        match modular {
            ModularAnswer::Answer(answer) => Ok(Learned::Answer(answer)),
            ModularAnswer::Finite { separation: Separation::By(chosen), .. } => {
                Ok(Learned::Plan(SolvePlan::new(self, *chosen, Modulus::new(prime))))
            }
            ModularAnswer::Finite { .. } => {
                Err(JobError::Failed("no separating linear form was found".into()))
            }
        }
    }
}

fn points_in_characteristic_p(
    degree: usize,
    ChosenParameter { parameter, parametrization, .. }: ChosenParameter,
) -> Points {
    let integers = |f: &Poly| f.coefficients().iter().map(|&c| Integer::from(c)).collect();
    let coordinates = parametrization
        .numerators
        .iter()
        .map(|v| Coordinate { numerator: integers(v), scale: 1.into() })
        .collect();
    let factor = |(f, multiplicity): &(Poly, usize)| Factor {
        multiplicity: *multiplicity,
        polynomial: integers(f),
    };
    Points {
        degree,
        factors: parametrization.factors.iter().map(factor).collect(),
        parametrization: Parametrization {
            parameter,
            eliminant: integers(&parametrization.eliminant),
            coordinates,
        },
    }
}
