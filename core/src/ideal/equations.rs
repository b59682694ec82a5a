//! An ideal as integer equations, and its grevlex basis modulo a prime.

use super::{Exclusion, Operation, colon, saturation};
use crate::arithmetic::{random, random_prime};
use crate::cancel;
use crate::checkpoint::Turn;
use crate::f4::{Groebner, LearningError, Purpose, SymbolicRow};
use crate::job::JobError;
use crate::kernel::{Field, Kernel};
use crate::monomial::{Monomial, Monomials, Order, total_degree};
use crate::system::{Polynomial, SharedMonomials, System};
use rug::Integer;
use std::sync::Arc;

/// How many pairs of primes may disagree before learning gives up.
const MOST_DISAGREEMENTS: usize = 8;
/// The purpose for which [`random`] draws the learning primes. The attempt's number is added to it.
const LEARNING: u64 = 1 << 63;

/// A polynomial, as terms with integer coefficients. Exponents missing at the end are zero.
pub type Equation = Vec<(Arc<[u16]>, Integer)>;

/// An ideal: the sum of the one that `list` generates and of `excluded`, if there is one.
#[derive(Clone)]
pub struct Equations {
    pub variables: usize,
    pub list: Arc<[Equation]>,
    pub excluded: Option<Arc<Excluded>>,
    /// The order of the basis. It is grevlex unless a caller that can use any order changes it.
    pub order: Order,
}

/// The ideal I : φ or I : φ^∞, where I is `from` and φ is `polynomial`. Its variables are the first
/// ones of the ring that it is used in.
pub struct Excluded {
    pub from: Equations,
    pub operation: Operation,
    pub polynomial: Equation,
}

impl Equations {
    pub fn new(variables: usize, list: Vec<Equation>) -> Self {
        Self { variables, list: list.into(), excluded: None, order: Order::Grevlex }
    }

    pub fn of_system(system: &System, exclusions: &[Exclusion]) -> Self {
        let variables = system.variables.len();
        let given = Self::new(variables, primitives(&system.polynomials));
        exclusions.iter().fold(given, |from, Exclusion { operation, polynomial }| {
            let excluded =
                Excluded { from, operation: *operation, polynomial: primitive(polynomial) };
            Self { excluded: Some(Arc::new(excluded)), ..Self::new(variables, Vec::new()) }
        })
    }

    pub fn plus(&self, more: impl IntoIterator<Item = Equation>) -> Self {
        Self { list: self.list.iter().cloned().chain(more).collect(), ..self.clone() }
    }

    /// These equations with a new last variable t, and the equation t + Σ c_i·x_i = 0 for the
    /// coefficients c of `form`.
    pub fn with_form(&self, form: &[i64]) -> Self {
        let terms = form.iter().chain(&[1]).enumerate().filter(|(_, c)| **c != 0);
        let equation = terms.map(|(i, &c)| (power(i, 1).into(), Integer::from(c))).collect();
        Self { variables: self.variables + 1, ..self.plus([equation]) }
    }

    /// The grevlex basis modulo `prime`, without a witness. It has a trace if it is to be
    /// `replayed`.
    pub fn groebner(&self, prime: u64, replayed: bool, seed: u64) -> Result<Groebner, JobError> {
        let mut groebner = self.start(prime, Purpose::traced(replayed), seed, &[]);
        self.complete(&mut groebner)?;
        Ok(groebner)
    }

    /// Starts F4 on the zero ideal, with the inputs that [`Self::complete`] needs, and after them
    /// `more`.
    pub fn start(&self, prime: u64, purpose: Purpose, seed: u64, more: &[Equation]) -> Groebner {
        // A job may derive its equations, so the keys of later checkpoints depend on them.
        Turn::next(&("equations", &self.list[..], &self.order, more));
        let (field, monomials) =
            (Field::single(Kernel::current(), prime), Monomials::new(self.variables));
        let inputs = self.inputs().into_iter().chain(more.iter().map(coefficients)).collect();
        Groebner::new(field, purpose, monomials, inputs, random(seed, prime))
    }

    /// Turns what [`Self::start`] gave into the grevlex basis.
    pub fn complete(&self, groebner: &mut Groebner) -> Result<(), LearningError> {
        self.load(groebner)?;
        groebner.complete()
    }

    /// How many inputs [`Self::complete`] needs.
    pub fn input_count(&self) -> usize {
        self.list.len()
            + self.excluded.as_ref().map_or(0, |excluded| excluded.from.input_count() + 1)
    }

    /// The coefficients of each input. Those of φ are followed by a 1, for t·φ + 1 and the like.
    fn inputs(&self) -> Vec<Vec<Integer>> {
        let mut inputs = Vec::new();
        if let Some(excluded) = &self.excluded {
            inputs = excluded.from.inputs();
            inputs.push([coefficients(&excluded.polynomial), vec![Integer::from(1)]].concat());
        }
        inputs.extend(self.list.iter().map(coefficients));
        inputs
    }

    /// Gives `groebner` generators of the ideal, or its basis.
    fn load(&self, groebner: &mut Groebner) -> Result<(), LearningError> {
        if let Some(excluded) = &self.excluded {
            excluded.from.load(groebner)?;
            excluded.apply(groebner)?;
            if self.list.is_empty() {
                return Ok(());
            }
        }
        let generators = groebner.restart(Monomials::ranked(self.order.ranking(self.variables)));
        groebner.carry(&generators, |term, _| term.to_vec());
        for (equation, number) in self.list.iter().zip(self.input_count() - self.list.len()..) {
            let generator = groebner.input(number, equation.iter().map(|term| term.0.to_vec()));
            groebner.add_generator(generator);
        }
        Ok(())
    }
}

impl Excluded {
    /// Turns generators of I, or its basis, into the grevlex basis of the colon or the saturation.
    pub fn apply(&self, groebner: &mut Groebner) -> Result<(), LearningError> {
        match self.operation {
            _ if self.polynomial.is_empty() => {
                groebner.add_generator(SymbolicRow::monomial(Monomial::ONE));
                groebner.complete()
            }
            Operation::Colon => colon::by_syzygies(groebner, self),
            Operation::Saturation(method) => saturation::saturate(groebner, self, method),
        }
    }

    /// The total degree of φ.
    pub fn degree(&self) -> u32 {
        self.polynomial.iter().map(|term| total_degree(&term.0)).max().unwrap_or(0)
    }

    /// φ as a row for F4, in the variables of I.
    pub fn source(&self, groebner: &mut Groebner) -> SymbolicRow {
        groebner.input(self.from.input_count(), self.polynomial.iter().map(|term| term.0.to_vec()))
    }

    /// a·φ + b as a row for F4, where a and b are monomials in new first variables.
    pub(super) fn combination(&self, groebner: &mut Groebner, a: &[u16], b: &[u16]) -> SymbolicRow {
        let terms = self.polynomial.iter().map(|term| [a, &term.0].concat());
        groebner.input(self.from.input_count(), terms.chain([b.to_vec()]))
    }
}

/// Calls `learn` with a random prime and an independent witness, and draws both anew until they
/// agree. Each `attempt` has other primes. The witness is needed because the trace of an unlucky
/// prime can replay consistently.
pub fn agreed<T>(
    seed: u64,
    attempt: u32,
    mut learn: impl FnMut(u64, Purpose) -> Result<T, LearningError>,
) -> Result<T, JobError> {
    let mut random = random(seed, LEARNING + u64::from(attempt));
    let turn = Turn::next(&"primes");
    for _ in 0..MOST_DISAGREEMENTS {
        let [first, second] =
            [(); 2].map(|()| random_prime(Kernel::current().learning_bits(), &mut random));
        // Primes that disagree leave steps unconfirmed, which the next pair must not depend on.
        turn.branch(&(first, second));
        let witness = Box::new(Field::single(Kernel::current(), second));
        match learn(first, Purpose::WitnessedTrace(witness)) {
            Ok(learned) if first != second => return Ok(learned),
            Err(LearningError::Error(error)) => return Err(error),
            _ => tracing::info!(first, second, "two primes disagree on the leading ideal"),
        }
    }
    Err(LearningError::Disagreement.into())
}

/// The polynomial scaled to coprime integers, so that it has an image modulo every prime, and that
/// image is not zero.
pub fn primitive(polynomial: &Polynomial) -> Equation {
    SharedMonomials::default().of(polynomial).zip(coprime_coefficients(polynomial)).collect()
}

/// Each polynomial as [`primitive`] gives it. Equal monomials share their exponents.
pub fn primitives(polynomials: &[Polynomial]) -> Vec<Equation> {
    let mut monomials = SharedMonomials::default();
    polynomials.iter().map(|f| monomials.of(f).zip(coprime_coefficients(f)).collect()).collect()
}

fn coprime_coefficients(polynomial: &Polynomial) -> impl Iterator<Item = Integer> {
    cancel::poll();
    let (mut multiple, mut content) = (Integer::from(1), Integer::new());
    for c in polynomial.coefficients() {
        multiple.lcm_mut(c.denom());
        content.gcd_mut(c.numer());
    }
    let scaled = polynomial.coefficients();
    scaled.map(move |c| (multiple.clone() / c.denom() * c.numer()).div_exact(&content))
}

/// The exponents of a power of one variable.
pub fn power(variable: usize, exponent: u16) -> Vec<u16> {
    (0..=variable).map(|i| if i == variable { exponent } else { 0 }).collect()
}

fn coefficients(equation: &Equation) -> Vec<Integer> {
    equation.iter().map(|term| term.1.clone()).collect()
}
