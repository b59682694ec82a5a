//! The values of a problem's polynomials at points of the plane, with signs that can be trusted.
//!
//! Doubles come first. Where their rounding could change the sign, as it does with long
//! coefficients or in a narrow window, the value is computed exactly.

use polyfleet_core::system::{Branch, Meaning, Polynomial, Source, SparseTerm, System};
use rug::Rational;
use rug::ops::Pow;
use std::cell::Cell;

/// The work that a curve may take, in terms evaluated in doubles. It is a second or two.
const BUDGET: u64 = 400_000_000;

/// An exact term costs this many in doubles for each of its words.
const EXACT_COST: u64 = 20;

/// Below this size, a term may have lost its relative precision to underflow.
const TINY: f64 = 1e-290;

/// A curve has used up its [`BUDGET`].
pub struct TooCostly;

pub struct Function {
    terms: Vec<SparseTerm>,
    rounded: Vec<f64>,
    degree: u32,
    /// The words of the exact value of all terms together, roughly.
    words: u64,
}

impl Function {
    /// The sum of the `terms`, divided by the positive `scale`.
    fn new(terms: impl Iterator<Item = SparseTerm>, scale: &Rational, degree: u32) -> Self {
        let scaled = |it: SparseTerm| SparseTerm { coefficient: it.coefficient / scale, ..it };
        let terms: Vec<_> = terms.map(scaled).collect();
        let bits = |c: &Rational| c.numer().significant_bits() + c.denom().significant_bits();
        let words = terms.iter().map(|it| u64::from(bits(&it.coefficient) / 64 + degree + 1)).sum();
        Self {
            rounded: terms.iter().map(|it| it.coefficient.to_f64()).collect(),
            terms,
            degree,
            words,
        }
    }

    /// A positive multiple of `f` whose coefficients doubles can hold.
    fn of(f: &Polynomial) -> Self {
        Self::new(f.sparse_terms(), &largest_coefficient(f), f.degree())
    }
}

fn largest_coefficient(f: &Polynomial) -> Rational {
    f.coefficients().map(Rational::abs).max().unwrap_or_else(|| 1.into())
}

/// The variable s with s^index · denominator + rest = 0.
struct Radical {
    variable: usize,
    index: u16,
    denominator: Function,
    rest: Function,
}

impl Radical {
    /// Reads the definition of a radical, whose variable is the last one below `radicals`.
    fn of(definition: &Polynomial, radicals: usize) -> Option<Self> {
        let powers = definition.sparse_terms().flat_map(|term| term.powers);
        let power = powers.filter(|power| usize::from(power.0) < radicals).max()?;
        let (mut leading, rest): (Vec<_>, Vec<_>) =
            definition.sparse_terms().partition(|term| term.powers.contains(&power));
        leading.iter_mut().for_each(|term| term.powers.retain(|&other| other != power));
        let scale = largest_coefficient(definition);
        let [denominator, rest] =
            [leading, rest].map(|it| Function::new(it.into_iter(), &scale, definition.degree()));
        Some(Self { variable: power.0.into(), index: power.1, denominator, rest })
    }
}

/// A problem as real functions of its own unknowns.
pub struct Evaluator {
    pub equations: Vec<Function>,
    conditions: Vec<Function>,
    sources: Vec<Source>,
    radicals: Vec<Radical>,
    variables: usize,
    budget: Cell<u64>,
}

impl Evaluator {
    /// There is none for a problem with the imaginary unit, whose values are not real.
    pub fn new(system: &System, meaning: &Meaning) -> Option<Self> {
        if meaning.radicals().any(|(_, branch)| branch == Branch::ImaginaryUnit) {
            return None;
        }
        // The radicals are the first variables. The system ends with an equation for each of them,
        // and one for each angle, which adds two variables.
        let radicals = meaning.radicals().count();
        let defined = radicals + (meaning.added.len() - radicals) / 2;
        let (equations, definitions) =
            system.polynomials.split_at(system.polynomials.len().checked_sub(defined)?);
        Some(Self {
            equations: equations.iter().map(Function::of).collect(),
            conditions: meaning.conditions.iter().map(|it| Function::of(&it.polynomial)).collect(),
            sources: meaning.unknowns.iter().map(|unknown| unknown.source).collect(),
            radicals: definitions.iter().filter_map(|f| Radical::of(f, radicals)).collect(),
            variables: system.variables.len(),
            budget: Cell::new(BUDGET),
        })
    }

    /// The values of all variables for these `unknowns`, unless a radical has no real value there.
    pub fn point(&self, unknowns: &[f64]) -> Result<Option<Vec<f64>>, TooCostly> {
        let mut point = vec![0.0; self.variables];
        for (&source, &value) in self.sources.iter().zip(unknowns) {
            match source {
                Source::Variable(variable) => point[variable] = value,
                Source::Angle { cosine, sine } => (point[sine], point[cosine]) = value.sin_cos(),
            }
        }
        for Radical { variable, index, denominator, rest } in &self.radicals {
            let radicand = -self.value(rest, &point)? / self.value(denominator, &point)?;
            if !radicand.is_finite() || radicand < 0.0 {
                return Ok(None);
            }
            point[*variable] = radicand.powf(f64::from(*index).recip());
        }
        Ok(Some(point))
    }

    /// Whether the closure of the set of the conditions has the finite `point`.
    pub fn admits(&self, point: &[f64]) -> Result<bool, TooCostly> {
        self.conditions.iter().try_fold(true, |all, g| Ok(all && self.value(g, point)? >= 0.0))
    }

    /// A finite value with the sign of `f` at the finite `point`.
    pub fn value(&self, f: &Function, point: &[f64]) -> Result<f64, TooCostly> {
        self.spend(f.terms.len() as u64 + 1)?;
        let (mut sum, mut size, mut is_in_range) = (0.0, 0.0, true);
        for (term, &coefficient) in f.terms.iter().zip(&f.rounded) {
            let (mut value, mut is_zero, mut least) = (coefficient, false, coefficient.abs());
            for &(variable, exponent) in &term.powers {
                let base = point[usize::from(variable)];
                let power = base.powi(exponent.into());
                value *= power;
                is_zero |= base == 0.0;
                least = least.min(power.abs()).min(value.abs());
            }
            is_in_range &= is_zero || least > TINY;
            (sum, size) = (sum + value, size + value.abs());
        }
        // A term has a rounding for each factor, and the sum one for each term.
        let error = size * f64::EPSILON * (2.0 * f64::from(f.degree) + f.terms.len() as f64);
        if is_in_range && sum.abs() > 16.0 * error {
            return Ok(sum);
        }
        self.spend(f.words * EXACT_COST)?;
        Ok(exact_value(f, point))
    }

    pub fn renew_budget(&self) {
        self.budget.set(BUDGET);
    }

    fn spend(&self, work: u64) -> Result<(), TooCostly> {
        self.budget.get().checked_sub(work).map(|left| self.budget.set(left)).ok_or(TooCostly)
    }
}

fn exact_value(f: &Function, point: &[f64]) -> f64 {
    let point: Vec<_> = point.iter().map(|&x| Rational::from_f64(x).unwrap_or_default()).collect();
    let term = |SparseTerm { coefficient, powers }: &SparseTerm| {
        let power = |&(x, e): &(u16, u16)| point[usize::from(x)].clone().pow(u32::from(e));
        powers.iter().map(power).product::<Rational>() * coefficient
    };
    let value: Rational = f.terms.iter().map(term).sum();
    f64::from(value.cmp0() as i8) * value.to_f64().abs().clamp(1e-300, 1e300)
}
