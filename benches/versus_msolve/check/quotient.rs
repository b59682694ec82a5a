//! Plain arithmetic in GF(p)[t]/(w). GMP does the long products.

use rug::Integer;
use rug::integer::Order;

/// A polynomial as its ascending coefficients, without leading zeros.
pub type Poly = Vec<u64>;

pub fn trim(mut f: Poly) -> Poly {
    f.truncate(f.iter().rposition(|&c| c != 0).map_or(0, |degree| degree + 1));
    f
}

/// The field of a prime below 2^63.
#[derive(Clone, Copy)]
pub struct Field(pub u64);

impl Field {
    pub fn multiply(self, a: u64, b: u64) -> u64 {
        (u128::from(a) * u128::from(b) % u128::from(self.0)) as u64
    }

    pub fn inverse(self, a: u64) -> Option<u64> {
        Integer::from(a).invert(&self.0.into()).ok()?.to_u64()
    }

    /// Adds factor · t^shift · f to `sum`.
    fn accumulate(self, sum: &mut Poly, factor: u64, shift: usize, f: &[u64]) {
        sum.resize(sum.len().max(shift + f.len()), 0);
        for (total, &c) in sum[shift..].iter_mut().zip(f) {
            *total = (*total + self.multiply(factor, c)) % self.0;
        }
    }

    pub fn combination<'a>(self, terms: impl IntoIterator<Item = (u64, &'a Poly)>) -> Poly {
        let mut sum = Vec::new();
        terms.into_iter().for_each(|(factor, f)| self.accumulate(&mut sum, factor, 0, f));
        trim(sum)
    }

    pub fn derivative(self, f: &[u64]) -> Poly {
        trim(f.iter().zip(0..).skip(1).map(|(&c, k)| self.multiply(c, k)).collect())
    }

    /// Packs each coefficient into three words, where no sum of products overflows.
    fn product(self, f: &[u64], g: &[u64]) -> Poly {
        let pack = |f: &[u64]| {
            let words: Vec<u64> = f.iter().flat_map(|&c| [c, 0, 0]).collect();
            Integer::from_digits(&words, Order::Lsf)
        };
        let step = |high: u128, &word: &u64| (high << 64 | u128::from(word)) % u128::from(self.0);
        let words: Vec<u64> = (pack(f) * pack(g)).to_digits(Order::Lsf);
        trim(words.chunks(3).map(|slot| slot.iter().rev().fold(0, step) as u64).collect())
    }

    /// The quotient and the remainder; `g` is not zero.
    fn divide(self, f: &[u64], g: &[u64]) -> (Poly, Poly) {
        let inverse = self.inverse(g[g.len() - 1]).expect("leading coefficients are not zero");
        let mut rest = f.to_vec();
        let mut quotient = vec![0; (f.len() + 1).saturating_sub(g.len())];
        for (shift, digit) in quotient.iter_mut().enumerate().rev() {
            *digit = self.multiply(rest[shift + g.len() - 1], inverse);
            self.accumulate(&mut rest, self.0 - *digit, shift, g);
        }
        (trim(quotient), trim(rest))
    }
}

pub struct Quotient {
    field: Field,
    w: Poly,
    /// The quotient of t^(2 deg w) by w, for Barrett's reduction.
    reciprocal: Poly,
}

impl Quotient {
    /// The ring modulo `w`, which must not be constant.
    pub fn new(field: Field, w: &[u64]) -> Self {
        let power = [vec![0; 2 * (w.len() - 1)], vec![1]].concat();
        Self { field, w: w.to_vec(), reciprocal: field.divide(&power, w).0 }
    }

    pub fn reduce(&self, f: &[u64]) -> Poly {
        self.field.divide(f, &self.w).1
    }

    /// The product of two polynomials that are reduced modulo w.
    pub fn multiply(&self, f: &[u64], g: &[u64]) -> Poly {
        let field = self.field;
        let high = |f: &[u64]| f.get(self.w.len() - 1..).unwrap_or_default().to_vec();
        let product = field.product(f, g);
        let quotient = high(&field.product(&high(&product), &self.reciprocal));
        field.combination([(1, &product), (field.0 - 1, &field.product(&quotient, &self.w))])
    }

    /// The inverse by Euclid's algorithm, or `None` if `f` shares a root with w.
    pub fn inverse(&self, f: &[u64]) -> Option<Poly> {
        let field = self.field;
        let (mut r0, mut r1, mut t0, mut t1) = (self.w.clone(), self.reduce(f), vec![], vec![1]);
        while r1.len() > 1 {
            let (quotient, rest) = field.divide(&r0, &r1);
            let next = field.combination([(1, &t0), (field.0 - 1, &field.product(&quotient, &t1))]);
            (r0, r1, t0, t1) = (r1, rest, t1, next);
        }
        Some(field.combination([(field.inverse(*r1.first()?)?, &t1)]))
    }
}
