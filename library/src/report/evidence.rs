//! What is proved of an answer, and what rests on random choices; see `docs/evidence.md`.

use super::basis::BasisReport;
use super::solution::Solution;
use super::solve::SolveReport;
use polyfleet_core::certify::Certificate;
use polyfleet_core::ideal::Exclusion;
use polyfleet_core::solve::Answer;
use polyfleet_core::system::Branch;
use serde::{Deserialize, Serialize};

const TWO_PRIMES: &str = "two independent primes agree on the leading ideal";
const ONE_BASIS: &str = "this rests on a Gröbner basis";
const FOUND_ONE: &str = "F4 found 1 in the ideal";
const MINIMAL: &str =
    "the eliminant is factored exactly, and they are checked modulo further primes";
const EXACT_PARTS: &str =
    "the exact parts of solutions that are not real are counted modulo a 62-bit prime";
const ROW_TEST: &str = "F4 drops rows by a random test that errs with odds below 2^-40 a step";

/// One claim of an answer, and how certain it is.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Evidence {
    pub claim: Claim,
    pub status: Certainty,
    /// A sentence for people that gives the claim and its reason.
    pub statement: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Claim {
    /// Each point is a solution.
    Solutions,
    /// No solution is missing.
    Count,
    /// The multiplicities are right.
    Multiplicities,
    /// The dimension and the degree of infinitely many solutions are right.
    Dimension,
    /// Each box holds one solution, and each solution has a box.
    Boxes,
    /// The right solutions are left by the conditions and the principal values.
    Selection,
    /// The minimal polynomials are right.
    Polynomials,
    /// A Gröbner basis is right, and so is all that is read from it.
    Basis,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Certainty {
    Proved,
    /// The claim is proved if the parametrization is right.
    Conditional,
    Probabilistic,
}

/// The evidence for `answer` in characteristic `p`, apart from the claim about boxes.
pub fn of_answer(
    p: u64,
    exclusions: &[Exclusion],
    answer: &Answer,
    certificate: Option<&Certificate>,
) -> Vec<Evidence> {
    use {Certainty::*, Claim::*};
    let basis = format!("{}, and {ROW_TEST}", if p == 0 { TWO_PRIMES } else { ONE_BASIS });
    let item = |claim, status, reason: &str| {
        let subject = match claim {
            Solutions => "Each point is a solution",
            Count if *answer == Answer::Empty => "There is no solution",
            Count => "No solution is missing",
            Multiplicities => "The multiplicities are right",
            Dimension => "The dimension and the degree are right",
            Boxes | Selection | Polynomials | Basis => unreachable!("they have their own evidence"),
        };
        Evidence { claim, status, statement: format!("{subject}: {reason}.") }
    };
    let points = match answer {
        Answer::Empty if is_one_certain(p, exclusions) => {
            return vec![item(Count, Proved, FOUND_ONE)];
        }
        Answer::Empty => return vec![item(Count, Probabilistic, &basis)],
        Answer::Infinite { .. } => return vec![item(Dimension, Probabilistic, &basis)],
        Answer::Unseparated(_) => {
            return [Solutions, Count].map(|claim| item(claim, Probabilistic, &basis)).into();
        }
        Answer::Finite(points) => points,
    };
    let solutions = match certificate {
        Some(Certificate { undecided: 0, .. }) => {
            let avoids = ", and no polynomial of a saturation or a colon vanishes at a point";
            let avoids = if exclusions.is_empty() { "" } else { avoids };
            item(Solutions, Proved, &format!("the parametrization was substituted exactly{avoids}"))
        }
        _ => {
            let how = match certificate {
                Some(_) => "the parametrization was substituted exactly",
                None if p == 0 => "checked by substitution modulo a fresh 62-bit prime",
                None => "checked by substitution in the field",
            };
            item(
                Solutions,
                Probabilistic,
                &format!("{how}{}", unchecked_part(exclusions, certificate)),
            )
        }
    };
    let proof = certificate.and_then(|certificate| certificate.count).map(|it| it.to_string());
    let count = match &proof {
        Some(proof) => item(Count, Proved, proof),
        None => item(Count, Probabilistic, &basis),
    };
    let are_simple = certificate.is_some_and(|certificate| certificate.simple == points.degree);
    let multiplicities = match &proof {
        _ if are_simple => item(Multiplicities, Proved, "the Jacobian has full rank at each point"),
        Some(proof) => item(Multiplicities, Proved, proof),
        None => {
            let primes = if p == 0 { " modulo the primes" } else { "" };
            let reason = format!("they come from the characteristic polynomial{primes}");
            item(Multiplicities, Probabilistic, &reason)
        }
    };
    vec![solutions, count, multiplicities]
}

/// Whether finding 1 in the ideal proves that there is no solution. Over a prime field it does,
/// since dropping a row can only lose an element of the ideal. But a saturation or a colon adds
/// elements by random choices of its own.
fn is_one_certain(p: u64, exclusions: &[Exclusion]) -> bool {
    p != 0 && exclusions.is_empty()
}

/// A clause that says what substitution into the equations leaves open about the exclusions.
fn unchecked_part(exclusions: &[Exclusion], certificate: Option<&Certificate>) -> &'static str {
    match certificate {
        _ if exclusions.is_empty() => "",
        Some(_) => "; that zeros of a colon's polynomial stay rests on a Gröbner basis",
        None => "; that it is not excluded rests on a Gröbner basis",
    }
}

impl BasisReport {
    pub fn evidence(&self) -> Evidence {
        let (p, lifted) = (self.job.system.characteristic, self.statistics.primes > 0);
        let (status, reason) = match p {
            _ if self.is_unit_ideal() && is_one_certain(p, &self.job.exclusions) => {
                (Certainty::Proved, FOUND_ONE.into())
            }
            0 => {
                let check = if lifted {
                    ", the coefficients were checked modulo two further primes"
                } else {
                    ""
                };
                (Certainty::Probabilistic, format!("{TWO_PRIMES}{check}, and {ROW_TEST}"))
            }
            _ => (Certainty::Probabilistic, ROW_TEST.into()),
        };
        Evidence {
            claim: Claim::Basis,
            status,
            statement: format!("The basis is right: {reason}."),
        }
    }
}

impl SolveReport {
    pub fn evidence(&self) -> Vec<Evidence> {
        let certificate = self.certificate.as_ref();
        let mut evidence =
            of_answer(self.system.characteristic, &self.exclusions, &self.answer, certificate);
        if !matches!(self.answer, Answer::Finite(_)) {
            return evidence;
        }
        let mut push =
            |claim, status, statement| evidence.push(Evidence { claim, status, statement });
        if self.real.is_some() {
            let kind = if self.complex.is_some() { "complex" } else { "real" };
            let unless = if self.meaning.selects() { " that is not left out" } else { "" };
            let claim =
                format!("Each box holds one solution, and each {kind} solution{unless} has a box");
            let is_proved = certificate.is_some_and(|certificate| certificate.count.is_some());
            let has_unit =
                self.meaning.radicals().any(|(_, branch)| branch == Branch::ImaginaryUnit);
            match has_unit || self.complex.iter().flatten().any(has_counted_part) {
                true => {
                    push(Claim::Boxes, Certainty::Probabilistic, format!("{claim}: {EXACT_PARTS}."))
                }
                false if is_proved => push(Claim::Boxes, Certainty::Proved, format!("{claim}.")),
                false => push(Claim::Boxes, Certainty::Conditional, format!("{claim}.")),
            }
        }
        if self.meaning.has_radicals() {
            let statement = format!(
                "The principal values and any conditions are applied rightly: {EXACT_PARTS}."
            );
            push(Claim::Selection, Certainty::Probabilistic, statement);
        } else if self.left_out().is_some() {
            push(
                Claim::Selection,
                Certainty::Conditional,
                "The conditions are decided by exact signs.".into(),
            );
        }
        if self.wanted.algebraic {
            push(
                Claim::Polynomials,
                Certainty::Probabilistic,
                format!("The minimal polynomials are right: {MINIMAL}."),
            );
        }
        evidence
    }
}

/// Whether a solution is not real, and has a side of one point.
fn has_counted_part(solution: &Solution) -> bool {
    let is_real =
        solution.imaginary.iter().flatten().all(|side| side.low.is_zero() && side.high.is_zero());
    !is_real && solution.sides().any(|side| side.low == side.high)
}
