//! The quotient ring of a system modulo one prime, and the multiplication by a candidate in it.
//!
//! The basis in hand gives the multiplication by a linear form t, as the normal forms of t times
//! the whole staircase. That tableau has D chains, so its Hermite form costs D³. A *second basis*,
//! with t as a new last variable, has far fewer chains, but F4 may take any time to find it. So F4
//! runs again only if D³ is more than the first run cost, and it is stopped once it has cost D³.
//!
//! A variable with k chains costs k·D². It gets a second basis on the same terms if triangular
//! variables can be substituted, which may leave far fewer chains.

use super::forms::Candidate;
use super::scaling::Scaling;
use crate::f4::{Groebner, Purpose, Work};
use crate::fglm::{Chains, Grading, MAX_ENTRIES, MAX_IDEAL_DEGREE, Tableau, staircase};
use crate::ideal::{Equation, Equations, power};
use crate::job::JobError;
use crate::kernel::Field;
use crate::monomial::{HilbertSeries, Monomial, Order, packed};
use crate::trace::{Step, Trace};
use crate::univariate::Poly;
use rug::Integer;
use serde::{Deserialize, Serialize};
use std::mem::take;

/// A second basis may have steps this many times as large as the first had, even where the dense
/// matrix would be smaller. The form doubles the largest step of noon-7.
const STEP_GROWTH: u64 = 8;

/// A step may have this many words for each entry of the dense matrix, which in a replay has eight.
const ENTRY_WORDS: u64 = 12;
/// A substitution is tried unless the first basis has cost this many times what the tableau will.
const SUBSTITUTION_SHARE: u64 = 4;
/// A tableau of fewer multiply-adds takes a few milliseconds.
const LEAST_SUBSTITUTED: u64 = 1 << 26;

pub fn hilbert_series(groebner: &Groebner) -> HilbertSeries {
    HilbertSeries::new(groebner.leading_ideal(), groebner.monomials.variables())
}

/// The part of a plan that leads from the replayed basis to a [`Tableau`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ChangeOfOrder {
    pub normal_forms: Step,
    /// If the normal forms are those of Sparse-FGLM-colon, the lengths of its chains.
    pub colon: Option<Vec<u32>>,
    pub chain_lengths: Vec<u32>,
    /// The grading, if the change of order is made on the invariants of a scaling.
    pub grading: Option<Grading>,
}

/// The multiplication by a candidate, with the monomials of its columns and the way to replay it.
pub struct Multiplication {
    pub tableau: Tableau<u64>,
    basis: Vec<Monomial>,
    pub change_of_order: ChangeOfOrder,
}

/// A quotient ring of finite, positive dimension.
pub struct QuotientRing {
    equations: Equations,
    groebner: Groebner,
    staircase: Vec<Monomial>,
    /// The last candidate that got a second basis, and the same ring on that basis.
    second: Option<(Candidate, Box<Self>)>,
    /// Whether a second basis may be cheaper than the dense matrix of a form. One failure ends that
    /// hope.
    wants_second: bool,
    /// The same for a variable.
    wants_substitution: bool,
}

impl QuotientRing {
    /// `groebner` must be the basis of `equations`, and their ideal must be proper.
    pub fn new(equations: Equations, mut groebner: Groebner) -> Result<Self, JobError> {
        let staircase = staircase(&mut groebner).ok_or_else(|| {
            let degree = hilbert_series(&groebner).degree();
            JobError::Refused(format!(
                "the system has degree {degree}, above the limit of {MAX_IDEAL_DEGREE}"
            ))
        })?;
        let wants_second = (staircase.len() as u64).pow(3) > groebner.work.products;
        Ok(Self {
            equations,
            groebner,
            staircase,
            second: None,
            wants_second,
            wants_substitution: true,
        })
    }

    pub fn degree(&self) -> usize {
        self.staircase.len()
    }

    pub fn field(&self) -> &Field {
        &self.groebner.field
    }

    pub fn equations(&self) -> &Equations {
        &self.equations
    }

    /// The quotient by more equations, which must leave a solution. It has no trace.
    pub fn modulo(&self, more: Vec<Equation>) -> Result<Self, JobError> {
        let groebner = self.groebner.plus(&more)?;
        let quotient = Self::new(self.equations.plus(more), groebner)?;
        let wants_second = quotient.wants_second && self.wants_second;
        Ok(Self { wants_second, wants_substitution: self.wants_substitution, ..quotient })
    }

    /// The quotient by a polynomial in one variable, which must vanish at some solution.
    pub fn modulo_value(&mut self, variable: usize, polynomial: &Poly) -> Result<Self, JobError> {
        let Multiplication { tableau, basis, .. } =
            self.multiplication(&Candidate::Variable(variable), 0, false)?;
        let coefficients: Vec<_> = polynomial.coefficients().iter().map(|&c| c.into()).collect();
        let value = tableau.evaluate(self.field(), &self.field().of_integers(&coefficients));
        drop(tableau);
        let terms = basis.into_iter().zip(self.field().plain(value).remove(0));
        let monomials = &self.latest(&Candidate::Variable(variable)).groebner.monomials;
        let term = |(monomial, c): (_, u64)| (monomials.exponents(monomial).into(), c.into());
        self.modulo(vec![terms.filter(|term| term.1 != 0).map(term).collect()])
    }

    /// The tableau of the multiplication by `candidate`. Its elements are 1, the first
    /// `coordinates` variables and, if asked for, their squares.
    pub fn multiplication(
        &mut self,
        candidate: &Candidate,
        coordinates: usize,
        squares: bool,
    ) -> Result<Multiplication, JobError> {
        if let Some(second) = self.second_basis(candidate) {
            let variable = match candidate {
                Candidate::Variable(variable) => *variable,
                Candidate::Form(form) => form.len(),
            };
            return second.multiplication(&Candidate::Variable(variable), coordinates, squares);
        }
        let monomials = &mut self.groebner.monomials;
        let Chains { monomials: basis, lengths, successors: mut targets } = match candidate {
            Candidate::Variable(variable) => Chains::new(monomials, &self.staircase, *variable),
            Candidate::Form(_) => Chains {
                monomials: self.staircase.clone(),
                lengths: vec![1; self.staircase.len()],
                successors: Vec::new(),
            },
        };
        let rows = lengths.len() + 1 + coordinates * (1 + usize::from(squares));
        if rows * basis.len() > MAX_ENTRIES {
            let size = format!("{rows} by {}", basis.len());
            return Err(JobError::Refused(format!(
                "a {size} multiplication matrix is above the limit of 2^31 entries"
            )));
        }
        targets.push(Monomial::ONE);
        for exponent in 1..=1 + u16::from(squares) {
            targets.extend((0..coordinates).map(|i| monomials.of_exponents(&power(i, exponent))));
        }
        let (matrix, normal_forms) = match candidate {
            Candidate::Variable(_) => self.groebner.normal_forms(&targets, &basis)?,
            Candidate::Form(form) => {
                self.groebner.multiples_and_normal_forms(&parameter_of(form), &targets, &basis)?
            }
        };
        let tableau = Tableau::new(matrix, &lengths);
        let change_of_order =
            ChangeOfOrder { normal_forms, colon: None, chain_lengths: lengths, grading: None };
        Ok(Multiplication { tableau, basis, change_of_order })
    }

    /// The grades of the latest multiplication, which must have `coordinates` variables and no
    /// squares among its elements.
    pub fn grading(
        &self,
        candidate: &Candidate,
        multiplication: &Multiplication,
        coordinates: usize,
        scaling: &Scaling,
    ) -> Grading {
        let ring = self.latest(candidate);
        let mut start = 0;
        let chains = multiplication.change_of_order.chain_lengths.iter().map(|&length| {
            let first = multiplication.basis[start];
            start += length as usize;
            scaling.grade(&ring.groebner.monomials.exponents(first))
        });
        let elements = [0].into_iter().chain(scaling.weights[..coordinates].iter().copied());
        Grading { order: scaling.order, grades: chains.chain(elements).collect() }
    }

    /// Takes the trace that leads to `normal_forms`, the step of the latest multiplication.
    pub fn take_trace(&mut self, candidate: &Candidate, normal_forms: &mut Step) -> Trace {
        match (self.second.as_mut().filter(|(known, _)| known == candidate), candidate) {
            (Some((_, second)), _) => take(&mut second.groebner.trace),
            (None, Candidate::Variable(_)) => take(&mut self.groebner.trace),
            (None, Candidate::Form(form)) => {
                let mut trace = take(&mut self.groebner.trace);
                let coefficients = parameter_of(form).into_iter().map(|term| term.1).collect();
                trace.add_input(coefficients, normal_forms);
                trace
            }
        }
    }

    /// The ring on whose basis the latest multiplication was made, which was by `candidate`.
    fn latest(&self, candidate: &Candidate) -> &Self {
        self.second.as_ref().filter(|(known, _)| known == candidate).map_or(self, |(_, ring)| ring)
    }

    /// This ring on a basis in which the candidate has fewer chains, unless that costs too much.
    fn second_basis(&mut self, candidate: &Candidate) -> Option<&mut Self> {
        if self.second.as_ref().is_none_or(|(known, _)| known != candidate) {
            self.second = None;
            let ring = match candidate {
                Candidate::Variable(variable) => self.substituted(*variable),
                Candidate::Form(form) if self.wants_second => {
                    let ring = self.run_f4_again(self.equations.with_form(form), self.degree());
                    self.wants_second = ring.is_some();
                    ring
                }
                Candidate::Form(_) => None,
            };
            self.second = ring.map(|ring| (candidate.clone(), Box::new(ring)));
        }
        self.second.as_mut().map(|(_, ring)| &mut **ring)
    }

    pub fn chains(&self, variable: usize) -> usize {
        let is_start =
            |&&m: &&Monomial| packed::exponent(self.groebner.monomials.words(m), variable) == 0;
        self.staircase.iter().filter(is_start).count()
    }

    /// This ring with its triangular variables substituted, if that halves the chains of `variable`.
    fn substituted(&mut self, variable: usize) -> Option<Self> {
        let chains = self.chains(variable);
        let dense = (chains as u64).saturating_mul((self.degree() as u64).pow(2));
        let is_dear =
            dense > (self.groebner.work.products / SUBSTITUTION_SHARE).max(LEAST_SUBSTITUTED);
        let weights = (self.wants_substitution && is_dear)
            .then(|| self.equations.substituting_weights(variable))??;
        let equations = Equations { order: Order::Weighted(weights), ..self.equations.clone() };
        let ring = self.run_f4_again(equations, chains);
        let ring = ring.filter(|ring| 2 * ring.chains(variable) <= chains);
        self.wants_substitution = ring.is_some();
        ring
    }

    /// The ring of other `equations`, unless F4 costs more than a tableau of so many `chains`.
    ///
    /// This run needs no witness. A row that it lost by chance would leave a larger staircase than
    /// that of the first basis, whose size the witness has confirmed.
    fn run_f4_again(&self, equations: Equations, chains: usize) -> Option<Self> {
        let (degree, first) = (self.degree() as u64, self.groebner.work);
        let (entries, prime) = (chains as u64 * degree, self.field().modulus(0).get());
        let mut groebner = equations.start(prime, Purpose::traced(self.groebner.is_traced), 0, &[]);
        if entries < MAX_ENTRIES as u64 {
            groebner.limit = Work {
                products: first.products.saturating_add(entries * degree),
                step_words: (STEP_GROWTH * first.step_words).max(ENTRY_WORDS * entries),
            };
        }
        let is_complete = equations.complete(&mut groebner).is_ok();
        tracing::debug!(is_complete, ?first, second = ?groebner.work, "a second basis");
        groebner.limit = Work::UNLIMITED;
        let ring = is_complete.then(|| Self::new(equations, groebner).ok())??;
        (ring.degree() == self.degree()).then_some(Self { wants_substitution: false, ..ring })
    }
}

/// The polynomial t = -(Σ c_i·x_i), for the coefficients c of `form`.
fn parameter_of(form: &[i64]) -> Equation {
    let terms = form.iter().enumerate().filter(|(_, c)| **c != 0);
    terms.map(|(i, &c)| (power(i, 1).into(), -Integer::from(c))).collect()
}
