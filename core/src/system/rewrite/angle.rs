//! Trigonometric functions, as polynomials in the cosine and the sine of each angle.

use super::{Fraction, Result, RewriteError, Rewriter, Symbol};
use crate::system::SparseTerm;
use crate::system::ring::checked_degree;
use rug::Rational;

const NO_ANGLE: RewriteError = RewriteError::Unsupported(
    "this is not algebraic: an angle must be a sum of whole multiples of unknowns and of pi/12",
);

/// Four times cos(kπ/12) for k up to 6, as sums of multiples of square roots.
const COSINES: [&[(i32, u32)]; 7] =
    [&[(4, 1)], &[(1, 6), (1, 2)], &[(2, 3)], &[(2, 2)], &[(2, 1)], &[(1, 6), (-1, 2)], &[]];

#[derive(Clone, Copy)]
pub enum Trigonometric {
    Sine,
    Cosine,
    Tangent,
    Cotangent,
    Secant,
    Cosecant,
}

/// The cosine and the sine of an angle.
type Rotation = [Fraction; 2];

impl Rewriter {
    pub fn trigonometric(&mut self, function: Trigonometric, angle: &Fraction) -> Result<Fraction> {
        self.require_rationals("angles")?;
        let ([cosine, sine], one) = (self.rotation(angle)?, self.constant(1)?);
        let (numerator, denominator) = match function {
            Trigonometric::Sine => return Ok(sine),
            Trigonometric::Cosine => return Ok(cosine),
            Trigonometric::Tangent => (sine, cosine),
            Trigonometric::Cotangent => (cosine, sine),
            Trigonometric::Secant => (one, cosine),
            Trigonometric::Cosecant => (one, sine),
        };
        let reciprocal = self.reciprocal(&denominator)?;
        self.multiply(&numerator, &reciprocal)
    }

    fn rotation(&mut self, angle: &Fraction) -> Result<Rotation> {
        if !angle.is_polynomial() {
            return Err(NO_ANGLE);
        }
        let mut rotation = [self.constant(1)?, Fraction::default()];
        for SparseTerm { coefficient, powers } in angle.numerator.sparse_terms() {
            let [(variable, 1)] = powers[..] else { return Err(NO_ANGLE) };
            let (step, turns) = match self.symbols[usize::from(variable)] {
                Symbol::Pi => (self.multiple_of_pi(&coefficient)?, 1),
                Symbol::Unknown { .. } if coefficient.is_integer() => {
                    let turns = coefficient.numer().as_abs().to_u64().unwrap_or(u64::MAX);
                    let [cosine, sine] = self.angle(variable)?;
                    let sign = coefficient.signum();
                    let sine = self.monomial(sign, vec![(sine, 1)])?.into();
                    ([self.variable(cosine)?, sine], checked_degree(turns)?)
                }
                _ => return Err(NO_ANGLE),
            };
            for _ in 0..turns {
                rotation = self.composed(&rotation, &step)?;
            }
        }
        Ok(rotation)
    }

    /// The addition theorems.
    fn composed(&mut self, [c, s]: &Rotation, [d, t]: &Rotation) -> Result<Rotation> {
        let (cd, st) = (self.multiply(c, d)?, self.multiply(s, t)?);
        let (sd, ct) = (self.multiply(s, d)?, self.multiply(c, t)?);
        Ok([self.add(&cd, &st, -1)?, self.add(&sd, &ct, 1)?])
    }

    /// The variables for the cosine and the sine of an unknown.
    fn angle(&mut self, unknown: u16) -> Result<[u16; 2]> {
        if let Symbol::Unknown { angle: Some(known), .. } = self.symbols[usize::from(unknown)] {
            return Ok(known);
        }
        let pair = [self.add_symbol(Symbol::OfAngle)?, self.add_symbol(Symbol::OfAngle)?];
        if let Symbol::Unknown { angle, .. } = &mut self.symbols[usize::from(unknown)] {
            *angle = Some(pair);
        }
        let mut circle = self.constant(-1)?;
        for variable in pair {
            let square = self.monomial(1.into(), vec![(variable, 2)])?.into();
            circle = self.add(&circle, &square, 1)?;
        }
        self.definitions.push((pair[1], circle.numerator));
        Ok(pair)
    }

    fn multiple_of_pi(&mut self, multiple: &Rational) -> Result<Rotation> {
        let twelfths = Rational::from(multiple * 12u32);
        if !twelfths.is_integer() {
            return Err(RewriteError::Unsupported(
                "of the constant angles, only the multiples of pi/12 are known: write the cosine \
                 of any other as an unknown with its polynomial",
            ));
        }
        let k = twelfths.numer().mod_u(24) as usize;
        Ok([self.cosine_of_twelfths(k)?, self.cosine_of_twelfths((k + 18) % 24)?])
    }

    /// The cosine of kπ/12, for k below 24.
    fn cosine_of_twelfths(&mut self, k: usize) -> Result<Fraction> {
        let k = k.min(24 - k);
        let (k, sign) = if k > 6 { (12 - k, -1) } else { (k, 1) };
        let mut sum = Fraction::default();
        for &(multiple, radicand) in COSINES[k] {
            let (root, factor) =
                (self.rational_root(radicand.into(), 2)?, self.constant((multiple, 4))?);
            let term = self.multiply(&factor, &root)?;
            sum = self.add(&sum, &term, sign)?;
        }
        Ok(sum)
    }
}
