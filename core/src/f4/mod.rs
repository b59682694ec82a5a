//! Faugère's F4 modulo one prime, which can record a trace for other primes to replay.
//!
//! Polynomials with integer coefficients go in. A [`Groebner`] comes out: a minimal Gröbner basis,
//! which gives normal forms, and its [`Trace`]. Read `docs/f4-by-hand.md` and [`crate::trace`] for
//! the words, and then `step.rs`, whose traced step runs through the other files:
//!
//! 1. `pairs` selects the critical pairs of least weight, in parts that `grading` tells apart.
//!    Where the Hilbert series is known, `leading_forms` picks the useful rows at once.
//! 2. `symbolic` finds the reducers of a part, and `schedule` orders those.
//! 3. `sieve` reduces the useful rows, and skips the others with the help of `forms`.
//! 4. `findings` takes the new polynomials from their echelon form: `clustering` groups them into
//!    panels, and `narrowing` cuts the step down to the useful rows, for the trace.
//! 5. `witness` checks the step modulo a second prime, and `pairs` adds the new pairs.
//!
//! Without a trace, a dense step reduces random combinations of all rows in place of finding the
//! useful ones (`combination`). A resumed run recalls the findings of its steps (`checkpoint`).

mod audit;
mod basis;
mod checkpoint;
mod clustering;
mod columns;
mod combination;
mod expansion;
mod extension;
mod findings;
mod forms;
mod grading;
mod leading_forms;
mod narrowing;
mod pairs;
mod report;
mod rings;
mod saturation;
mod schedule;
mod selection;
mod sieve;
mod step;
mod symbolic;
#[cfg(test)]
mod tests;
mod witness;
mod work;

pub use basis::Basis;
pub use symbolic::SymbolicRow;
pub use work::Work;

use crate::arithmetic::Random;
use crate::cancel;
use crate::job::JobError;
use crate::kernel::{Entry, Field};
use crate::linear::Matrix;
use crate::monomial::{Exponents, HilbertSurplus, Monomial, Monomials, packed};
use crate::system::MAX_DEGREE;
use crate::trace::{Panel, Step, Trace};
use basis::{Element, Support};
use grading::Grading;
use pairs::Pairs;
use rug::Integer;
use symbolic::{Obstacle, Preprocessed, Settings};
use witness::Witness;

/// The first panel and the first support are the constant 1, whose multiples are the monomials.
const UNIT: u32 = 0;

/// What F4 is run for.
pub enum Purpose {
    /// Only the basis is wanted, so the trace gets no rounds.
    Basis,
    /// A trace is recorded.
    Trace,
    /// A trace is recorded, and each step must go the same way modulo the prime of this field.
    WitnessedTrace(Box<Field>),
}

impl Purpose {
    pub fn traced(is_traced: bool) -> Self {
        if is_traced { Self::Trace } else { Self::Basis }
    }
}

/// Why learning ended early.
#[derive(Debug)]
pub enum LearningError {
    /// The witness went another way, so one of the two primes is unlucky.
    Disagreement,
    Error(JobError),
}

impl From<JobError> for LearningError {
    fn from(error: JobError) -> Self {
        Self::Error(error)
    }
}

impl From<LearningError> for JobError {
    fn from(error: LearningError) -> Self {
        match error {
            LearningError::Disagreement => {
                Self::Failed("no two primes agree on the leading ideal".into())
            }
            LearningError::Error(error) => error,
        }
    }
}

/// A Gröbner basis modulo a prime, finished or not, with the trace that led to it.
pub struct Groebner {
    pub field: Field,
    pub monomials: Monomials,
    pub basis: Basis,
    pub trace: Trace,
    /// What the steps so far have cost.
    pub work: Work,
    /// F4 fails once its work passes this.
    pub limit: Work,
    /// A step of more words is cut, so that some of its pairs wait for the next.
    step_budget: u64,
    /// The coefficients of all polynomials so far. `basis` has their monomials.
    panels: Vec<Panel<u64>>,
    pairs: Pairs,
    pub is_traced: bool,
    /// Whether exponents confirm each use of a fingerprint, so that every element is proved to lie
    /// in the ideal.
    pub is_audited: bool,
    witness: Option<Witness>,
    random: Random,
    /// The share of the last step's rows that were useful.
    last_yield: f64,
}

impl Groebner {
    /// Starts with the zero ideal. `inputs` has the coefficients of every polynomial that
    /// [`Self::input`] will be asked for.
    pub fn new(
        field: Field,
        purpose: Purpose,
        monomials: Monomials,
        mut inputs: Vec<Vec<Integer>>,
        random: Random,
    ) -> Self {
        inputs.insert(UNIT as usize, vec![Integer::from(1)]);
        let is_traced = !matches!(purpose, Purpose::Basis);
        Self {
            panels: inputs.iter().map(|input| Panel::of_input(&field, input)).collect(),
            witness: match purpose {
                Purpose::WitnessedTrace(field) => Some(Witness::new(*field, &inputs)),
                _ => None,
            },
            field,
            basis: Basis::new(monomials.variables()),
            pairs: Pairs::new(Grading::finest(monomials.variables())),
            monomials,
            trace: Trace { inputs, rounds: Vec::new() },
            work: Work::default(),
            limit: Work::UNLIMITED,
            step_budget: work::STEP_BUDGET,
            is_traced,
            is_audited: false,
            random,
            last_yield: 1.0,
        }
    }

    /// The polynomial whose monomials are `terms`, which must be distinct, and whose coefficients
    /// are the first ones of input `number`.
    pub fn input(&mut self, number: usize, terms: impl Iterator<Item = Exponents>) -> SymbolicRow {
        let terms = terms.map(|exponents| self.monomials.of_exponents(&exponents)).collect();
        self.basis.add_row(number as u32 + 1, 0, terms)
    }

    /// Adds a polynomial to the ideal. F4 reduces it in the step of its weight.
    pub fn add_generator(&mut self, generator: SymbolicRow) {
        self.pairs.add_generator(&self.monomials, &self.basis, generator);
    }

    /// Tells F4 the Hilbert series that the generators so far give, which must be homogeneous and
    /// must not have been reduced yet. It is that of the ideal of these monomials.
    pub fn expect_series(&mut self, leads: Vec<Exponents>) {
        let variables = leads.first().map_or(0, Vec::len);
        self.pairs.surplus = (variables <= pairs::MOST_HILBERT_VARIABLES)
            .then(|| HilbertSurplus::over_ideal(leads, variables));
    }

    /// The weight of the next step, or `None` if the basis is complete.
    pub fn next_weight(&self) -> Option<u64> {
        self.pairs.least_weight().filter(|_| !self.basis.is_unit())
    }

    /// Runs F4 to its end. A random test finds the useless rows, and errs with odds below 2^-40 in
    /// each step.
    pub fn complete(&mut self) -> Result<(), LearningError> {
        let is_plain = self.monomials.is_grevlex() && !self.monomials.is_weighted();
        if is_plain && self.basis.elements.is_empty() && self.pairs.surplus.is_none() {
            self.pairs.expect_regular_sequence(self.monomials.variables());
        }
        while self.next_weight().is_some() {
            self.step()?;
        }
        Ok(())
    }

    /// The step that reduces `rows`, and the monomials of its free columns. Those start with
    /// `first`, which must be irreducible, and go on with any others that the remainders need.
    /// Without `first` they descend.
    pub fn reduction(
        &mut self,
        rows: &[SymbolicRow],
        first: Option<&[Monomial]>,
    ) -> Result<(Step, Vec<Monomial>), JobError> {
        let threads = rayon::current_num_threads();
        let Preprocessed { step, free } =
            self.preprocess(rows, first.unwrap_or_default(), threads)?;
        Ok((step, free.iter().map(|words| self.monomials.of_words(words)).collect()))
    }

    fn preprocess(
        &self,
        rows: &[SymbolicRow],
        first: &[Monomial],
        threads: usize,
    ) -> Result<Preprocessed, JobError> {
        let step =
            symbolic::preprocess(&self.monomials, &self.basis, rows, first, self.settings(threads));
        step.map_err(|obstacle| match obstacle {
            Obstacle::Exponent => JobError::Refused(format!(
                "the computation needs an exponent above the limit of {MAX_DEGREE}"
            )),
            Obstacle::Size => work::over_limit(),
            Obstacle::Collision => {
                JobError::Failed("two monomials had the same random fingerprint; run again".into())
            }
        })
    }

    fn settings(&self, threads: usize) -> Settings {
        Settings { most_words: self.most_step_words(), threads, is_audited: self.is_audited }
    }

    /// The remainders of a step's rows, modulo the learning prime.
    pub fn reduce(&self, step: &Step) -> Matrix<u64> {
        step.reduce(&self.field, &self.panels)
    }

    /// The field and the panels of the prime, and then those of the witness, if there is one.
    pub fn per_prime(&self) -> impl Iterator<Item = (&Field, &[Panel<u64>])> {
        assert!(self.witness.iter().all(|witness| witness.pending.is_none()), "F4 is complete");
        let witness = self.witness.iter().map(|witness| (&witness.field, &witness.panels[..]));
        [(&self.field, &self.panels[..])].into_iter().chain(witness)
    }

    /// The normal forms of `targets` as a matrix over `staircase`, which must have every monomial
    /// that they need, and the step that replays them.
    pub fn normal_forms(
        &mut self,
        targets: &[Monomial],
        staircase: &[Monomial],
    ) -> Result<(Matrix<u64>, Step), JobError> {
        let rows: Vec<SymbolicRow> = targets.iter().copied().map(SymbolicRow::monomial).collect();
        let (step, _) = self.reduction(&rows, Some(staircase))?;
        Ok((self.reduce(&step), step))
    }

    /// The minimal generators of the leading ideal, ascending.
    pub fn leads(&self) -> Vec<Monomial> {
        let mut leads: Vec<Monomial> = self.basis.leads().collect();
        leads.sort_by(|&a, &b| self.monomials.compare(a, b));
        leads
    }

    pub fn leading_ideal(&self) -> Vec<Exponents> {
        self.leads().into_iter().map(|lead| self.monomials.exponents(lead)).collect()
    }

    /// Whether there are finitely many solutions.
    pub fn is_finite(&self) -> bool {
        let support = |lead| packed::support(self.monomials.words(lead));
        let powers = self.basis.leads().filter(|&lead| support(lead).count() == 1);
        self.basis.is_unit() || powers.count() == self.monomials.variables()
    }

    /// A minimal basis: monic, by ascending monomial, with plain residues. Tails may be reducible.
    pub fn polynomials(&self) -> impl Iterator<Item = Vec<(Monomial, u64)>> {
        self.basis.minimal().iter().map(|&Element { lead, support, row }| {
            cancel::poll();
            let Support { panel, monomials, .. } = &self.basis.supports[support as usize];
            let tail =
                self.panels[*panel as usize].row(row as usize).map(|c| c.negated(&self.field));
            let terms = monomials.iter().copied().zip(self.field.plain(tail).remove(0));
            terms.filter(|term| term.1 != 0).chain([(lead, 1)]).collect()
        })
    }
}
