//! Isolation of positive roots by Descartes's rule, on truncated Bernstein coefficients.
//!
//! With x = 2^c · y / (1 - y), the numbers a_k · 2^(ck) / C(n, k) are the Bernstein coefficients of
//! (1 - y)^n · f(x) on 0 ≤ y ≤ 1, so no Taylor shift is needed. That interval is halved until each
//! part has at most one sign change. Parts whose signs drown in the error are left to another
//! pass with twice the precision.

use std::cmp::Ordering;
use std::sync::Mutex;

use rayon::Scope;
use rayon::prelude::*;
use rug::{Integer, Rational};

use super::annuli::{Annulus, annuli};
use super::bracket::{Bracket, IrrationalPoly};
use super::dyadic::bit_length;
use super::subinterval::{Isolated, Subinterval, Verdict};
use super::{Dyadic, Interval, casteljau, cluster};
use crate::cancel;
use crate::checkpoint::Slot;

/// A subinterval with several sign changes goes to [`cluster`] once its width is below about
/// 2^-CLUSTER_BITS / n of its distance from the nearer of y = 0 and y = 1.
const CLUSTER_BITS: u32 = 20;

/// A bracket for each positive root, in no particular order.
pub fn positive_roots(polynomial: &IrrationalPoly, slot: &Slot) -> Vec<Bracket> {
    let signs = polynomial.iter().map(Integer::cmp0).filter(|sign| sign.is_ne());
    let changes = signs.clone().zip(signs.skip(1)).filter(|(a, b)| a != b).count();
    let annuli = annuli(polynomial);
    match changes {
        0 => Vec::new(),
        1 => {
            let ends = [annuli[0].inner, annuli[annuli.len() - 1].outer];
            let [low, high] = ends.map(|exponent| Dyadic::new(1, exponent));
            Vec::from_iter(Bracket::new(polynomial, Interval { low, high }))
        }
        _ => annuli.par_iter().flat_map(|annulus| isolate(polynomial, annulus, slot)).collect(),
    }
}

/// A bracket for each positive root in `annulus`. Each pass doubles the precision, and descends
/// only to the subintervals that the pass before left unsure.
fn isolate(polynomial: &IrrationalPoly, annulus: &Annulus, slot: &Slot) -> Vec<Bracket> {
    let whole = Subinterval { depth: 0, index: Integer::new() };
    let (mut roots, mut open, mut effort) = (Vec::new(), vec![whole.clone()], 1);
    while !open.is_empty() {
        let slot = slot.child(&(annulus.inner, annulus.center, annulus.outer, effort));
        let mut isolated = Isolated::default();
        open = isolated.recall(polynomial, open, &slot);
        let isolated = Mutex::new(isolated);
        let bisection = Bisection { polynomial, annulus, open, effort, isolated, slot };
        if !bisection.open.is_empty() {
            rayon::scope(|scope| bisection.visit(scope, whole.clone(), bisection.start()));
        }
        let isolated = bisection.isolated.into_inner().expect("no visit panicked");
        roots.extend(isolated.roots);
        (open, effort) = (isolated.unsure, 2 * effort);
    }
    roots
}

/// The Bernstein coefficients on a subinterval, up to a common positive factor. Each is within
/// `error` of its true value.
struct Bernstein {
    coefficients: Vec<Integer>,
    error: u64,
}

impl Bernstein {
    /// The sign of a coefficient, or `None` if the error hides it.
    fn sign(&self, index: usize) -> Option<Ordering> {
        let coefficient = &self.coefficients[index];
        (*coefficient.as_abs() > self.error).then(|| coefficient.cmp0())
    }

    /// An upper bound on the number of sign changes. It is exact if it is below two and the signs
    /// at both ends are sure.
    fn sign_changes(&self) -> usize {
        // `most` holds the most changes in a prefix that ends negative, and in one that ends
        // positive.
        let mut most = [0i64; 2];
        for index in 0..self.coefficients.len() {
            let change = i64::from(index > 0);
            let [negative, positive] = [0, 1].map(|i| most[i].max(most[1 - i] + change));
            most = match self.sign(index) {
                Some(Ordering::Less) => [negative, -1],
                Some(_) => [-1, positive],
                None => [negative, positive],
            };
        }
        most[0].max(most[1]) as usize
    }

    /// Drops as many low bits from every coefficient as leaves `kept` bits of the smallest.
    fn truncate(&mut self, kept: u64) {
        let least = self.coefficients.iter().map(bit_length).min().unwrap_or(0);
        let excess = (least as u64).saturating_sub(kept) as u32;
        if excess > 0 {
            self.coefficients.iter_mut().for_each(|coefficient| *coefficient >>= excess);
            self.error = self.error.checked_shr(excess).unwrap_or(0) + 2;
        }
    }
}

/// One pass of bisection over an annulus, at a fixed precision.
struct Bisection<'a> {
    polynomial: &'a IrrationalPoly,
    annulus: &'a Annulus,
    /// The subintervals that earlier passes did not settle.
    open: Vec<Subinterval>,
    /// Every working precision is multiplied by this factor.
    effort: u64,
    isolated: Mutex<Isolated>,
    /// Below it, each open subinterval has the checkpoint of its verdict.
    slot: Slot,
}

impl Bisection<'_> {
    /// The Bernstein coefficients on the whole interval 0 ≤ y ≤ 1.
    fn start(&self) -> Bernstein {
        let degree = self.polynomial.len() - 1;
        let mut binomials = vec![Integer::from(1)];
        for k in 0..degree {
            binomials.push(Integer::from(&binomials[k] * (degree - k)) / (k + 1));
        }
        let scale = |k: usize| self.annulus.center * k as i64;
        let size =
            |k: usize| bit_length(&self.polynomial[k]) + scale(k) - bit_length(&binomials[k]);
        let [first, last] = self.annulus.vertices.map(size);
        let unit = first.min(last) - (self.effort * (degree as u64 + 128)) as i64;
        let coefficient = |k: usize| {
            cancel::poll();
            Integer::from(&self.polynomial[k] << (scale(k) - unit) as isize) / &binomials[k]
        };
        Bernstein {
            coefficients: (0..=degree).into_par_iter().map(coefficient).collect(),
            error: 2,
        }
    }

    /// Settles `part`, whose coefficients are `local`, or visits its halves in parallel.
    fn visit<'s>(&'s self, scope: &Scope<'s>, part: Subinterval, mut local: Bernstein) {
        cancel::poll();
        let changes = local.sign_changes();
        if self.open.iter().any(|open| open.contains(&part)) {
            let verdict = self.verdict(&part, &local, changes);
            verdict.record(&part, &self.slot);
            if self.isolated.lock().expect("no visit panicked").settle(&part, verdict) {
                return;
            }
        } else if !self.open.iter().any(|open| part.contains(open)) {
            return;
        }
        // Halving costs about a bit for each root nearby, and halves their number.
        local.truncate(self.effort * (96 + 4 * changes as u64));
        let error = local.error + casteljau::rounding_error(local.coefficients.len());
        for (side, coefficients) in casteljau::halve(&local.coefficients).into_iter().enumerate() {
            let half = part.half(side);
            scope.spawn(move |scope| self.visit(scope, half, Bernstein { coefficients, error }));
        }
    }

    fn verdict(&self, part: &Subinterval, local: &Bernstein, changes: usize) -> Verdict {
        let Annulus { inner, outer, center, .. } = *self.annulus;
        let [before, after] = part.neighbours();
        // The first part ends at x = 2^center / (2^depth - 1), and the last begins at the inverse.
        let depth = i64::from(part.depth);
        let outside = before == 0 && depth > center - inner || after == 0 && depth > outer - center;
        let degree = local.coefficients.len() - 1;
        let sure = [0, degree].map(|end| local.sign(end).is_some());
        if outside || changes == 0 && sure == [true; 2] {
            return Verdict::Roots(Vec::new());
        }
        if before != 0 && !sure[0] || after != 0 && !sure[1] {
            return Verdict::Unsure;
        }
        let position = (&before).min(&after).significant_bits();
        if position == 0 || changes > 1 && position <= CLUSTER_BITS + degree.ilog2() {
            return Verdict::Halve;
        }
        let low = Rational::from((&before, Integer::from(&after + 1))) << center as isize;
        let high = Rational::from((before + 1, after)) << center as isize;
        Verdict::Roots(match changes {
            1 => vec![Bracket::between(self.polynomial, &low, &high)],
            _ => cluster::roots_between(self.polynomial, &low, &high),
        })
    }
}
