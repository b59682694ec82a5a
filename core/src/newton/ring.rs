//! Arithmetic modulo p and w, by Montgomery's reduction for polynomials.
//!
//! A and B are polynomials in t of degree N ≥ D that split modulo p, and a transform evaluates at the
//! roots of each. A is coprime to w and to B. A sum of products x is known by its 2N values. Reducing
//! it finds q and y with x + q·w = y·A: first q, pointwise at the roots of A, and then y, pointwise at
//! the roots of B. So y = x/A modulo w. The factor 1/A does no harm, as its power depends only on the
//! degree of a homogeneous polynomial.

use crate::arithmetic::random;
use crate::cancel;
use crate::kernel::packed::{PackedField, Shape, Transform, Words};
use crate::univariate::Poly;
use rand::Rng;

/// A random A has a root in common with w with odds of about N·D/p at worst, and mostly N/p.
const MOST_TRIALS: usize = 16;

/// A polynomial of fewer than N coefficients.
#[derive(Clone, Debug)]
pub struct Element {
    /// N centred words.
    pub coefficients: Words,
    /// Its values at the roots of A, and then at those of B.
    pub values: Words,
    /// If this is set, both arrays hold zeros.
    pub is_zero: bool,
}

impl Element {
    pub fn clear(&mut self) {
        if !std::mem::replace(&mut self.is_zero, true) {
            self.coefficients.fill(0);
            self.values.fill(0);
        }
    }
}

pub struct Ring {
    pub field: PackedField,
    pub shape: Shape,
    transforms: [Transform; 2],
    w: Poly,
    /// The values of -1/w at the roots of A.
    quotient_factor: Words,
    /// The values of 1/A and of w/A at the roots of B.
    remainder_factors: [Words; 2],
    /// A modulo w, which is neutral for the reduced product.
    pub one: Element,
    scratch: Words,
    /// Room for a sum of products and its quotient.
    spare: Option<(Words, Element)>,
}

impl Ring {
    /// `w` is monic and not constant, and the blocks of its shape divide p - 1.
    pub fn new(field: PackedField, w: Poly) -> Option<Self> {
        let mut random = random(field.modulus.get(), 0);
        let shape = Shape::covering(w.degree()?);
        (0..MOST_TRIALS).find_map(|_| {
            let [first, second] = [(); 2].map(|()| {
                let start = |_| random.random_range(1..field.modulus.get());
                let starts: Vec<u64> = (0..shape.blocks).map(start).collect();
                Transform::new(field, shape.block_length, &starts)
            });
            Self::with_transforms([first?, second?], shape, &w)
        })
    }

    fn with_transforms(transforms: [Transform; 2], shape: Shape, w: &Poly) -> Option<Self> {
        let (field, length) = (*transforms[0].field(), shape.length());
        let mut a = vec![0; length + 1];
        let in_blocks = transforms[0].polynomial_in_blocks();
        let places = a.iter_mut().step_by(shape.block_length);
        places.zip(in_blocks.coefficients()).for_each(|(to, &c)| *to = c);
        let a = Poly::new(a);
        let values = |transform: &Transform, f: &Poly| {
            let centred = f.coefficients().iter().map(|&c| field.centred(c));
            let mut values = Words::zeros(length);
            transform.forward(&Words::padded(centred, length + shape.block_length), &mut values);
            values
        };
        let inverses = field.inverses(&values(&transforms[0], w))?;
        let quotient_factor = Words::padded(inverses.iter().map(|&word| -word), length);
        let over_a = Words::padded(field.inverses(&values(&transforms[1], &a))?, length);
        let mut w_over_a = Words::zeros(length);
        field.dot(&mut w_over_a, &[(&values(&transforms[1], w), &over_a)]);
        let (coefficients, values) = (Words::zeros(length), Words::zeros(2 * length));
        let zero = Element { coefficients, values, is_zero: true };
        let mut ring = Self {
            field,
            shape,
            transforms,
            w: w.clone(),
            quotient_factor,
            remainder_factors: [over_a, w_over_a],
            one: zero,
            scratch: Words::zeros(length),
            spare: None,
        };
        ring.one = ring.element(&a);
        Some(ring)
    }

    /// D, the degree of w.
    pub fn degree(&self) -> usize {
        self.w.coefficients().len() - 1
    }

    /// The centred coefficients of A, as a polynomial in t^M. They define A over the integers.
    pub fn divisor_in_blocks(&self) -> Vec<i32> {
        let a = self.transforms[0].polynomial_in_blocks();
        a.coefficients().iter().map(|&c| self.field.centred(c)).collect()
    }

    pub fn zero(&self) -> Element {
        let length = self.shape.length();
        Element {
            coefficients: Words::zeros(length),
            values: Words::zeros(2 * length),
            is_zero: true,
        }
    }

    /// The remainder of `f` by w.
    pub fn element(&self, f: &Poly) -> Element {
        let (mut element, remainder) = (self.zero(), f.div_rem(&self.w, self.field.modulus).1);
        let pairs = element.coefficients.iter_mut().zip(remainder.coefficients());
        pairs.for_each(|(to, &c)| *to = self.field.centred(c));
        self.update_values(&mut element);
        element
    }

    pub fn polynomial(&self, element: &Element) -> Poly {
        Poly::new(element.coefficients.iter().map(|&c| self.field.residue(c)).collect())
    }

    /// The 2N values of a polynomial whose coefficients fill whole blocks.
    pub fn evaluate(&self, coefficients: &[i32], values: &mut [i32]) {
        let halves = values.chunks_exact_mut(self.shape.length());
        self.transforms.iter().zip(halves).for_each(|(by, half)| by.forward(coefficients, half));
    }

    /// The values at one of the blocks of A and B.
    pub fn evaluate_block(&self, block: usize, coefficients: &[i32], values: &mut [i32]) {
        let (transform, block) = (block / self.shape.blocks, block % self.shape.blocks);
        self.transforms[transform].forward_block(block, coefficients, values);
    }

    /// Completes an element whose coefficients have been set.
    pub fn update_values(&self, element: &mut Element) {
        self.evaluate(&element.coefficients, &mut element.values);
        element.is_zero = false;
    }

    /// Finds q from the values of x.
    pub fn quotient(&mut self, x: &[i32], q: &mut Element) {
        let (at_a, at_b) = q.values.split_at_mut(self.shape.length());
        self.field.dot(at_a, &[(x, &self.quotient_factor)]);
        self.scratch.copy_from_slice(at_a);
        self.transforms[0].backward(&mut self.scratch, &mut q.coefficients);
        self.transforms[1].forward(&q.coefficients, at_b);
        q.is_zero = false;
    }

    /// Finds y from the values of x and from q. It has lower degree than w if x has less than twice.
    pub fn remainder(&mut self, x: &[i32], q: &Element, y: &mut Element) {
        let (length, [over_a, w_over_a]) = (self.shape.length(), &self.remainder_factors);
        let (at_a, at_b) = y.values.split_at_mut(length);
        self.field.dot(at_b, &[(&x[length..], over_a), (&q.values[length..], w_over_a)]);
        self.scratch.copy_from_slice(at_b);
        self.transforms[1].backward(&mut self.scratch, &mut y.coefficients);
        self.transforms[0].forward(&y.coefficients, at_a);
        y.is_zero = false;
    }

    /// Sets `y` to (Σ a·b)/A modulo w, from the values of each a and b.
    pub fn sum_of_products(&mut self, pairs: &[(&[i32], &[i32])], y: &mut Element) {
        let (mut x, mut q) = self.spare.take().unwrap_or_else(|| (self.zero().values, self.zero()));
        self.field.dot(&mut x, pairs);
        self.quotient(&x, &mut q);
        self.remainder(&x, &q, y);
        self.spare = Some((x, q));
    }

    pub fn product(&mut self, a: &[i32], b: &[i32]) -> Element {
        let mut product = self.zero();
        self.sum_of_products(&[(a, b)], &mut product);
        product
    }

    /// The inverse for the reduced product, A²/a, if a is a unit.
    pub fn inverse(&mut self, values: &[i32]) -> Option<Element> {
        let constant = Words::padded(std::iter::repeat(self.field.one()), values.len());
        let once = self.product(values, &constant);
        let twice = self.product(&once.values, &constant);
        Some(self.element(&self.euclid(&self.polynomial(&twice))?))
    }

    /// The inverse of `f` modulo w, by Euclid's algorithm on vectors. It is quadratic, but far
    /// cheaper than the replay that comes before it.
    fn euclid(&self, f: &Poly) -> Option<Poly> {
        let (field, modulus) = (&self.field, self.field.modulus);
        let words = |f: &Poly| f.coefficients().iter().map(|&c| c as i32).collect::<Vec<_>>();
        let (mut a, mut b, mut s, mut t) = (words(&self.w), words(f), Vec::new(), vec![1]);
        while b.len() > 1 {
            cancel::poll();
            let inverse = modulus.inv(b[b.len() - 1] as u64);
            s.resize(a.len() - b.len() + t.len(), 0);
            while let Some(shift) = a.len().checked_sub(b.len()) {
                let factor = modulus.mul(a[a.len() - 1] as u64, inverse);
                field.subtract_multiple(&mut a[shift..], factor, &b);
                field.subtract_multiple(&mut s[shift..], factor, &t);
                a.truncate(a.iter().rposition(|&c| c != 0).map_or(0, |top| top + 1));
            }
            (a, b, s, t) = (b, a, t, s);
        }
        let scale = modulus.inv(*b.first()? as u64);
        Some(Poly::new(t.into_iter().map(|c| modulus.mul(c as u64, scale)).collect()))
    }
}
