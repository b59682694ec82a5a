//! Abbott's quadratic interval refinement of one positive irrational root.

use std::sync::Arc;

use rug::{Integer, Rational};
use serde::{Deserialize, Serialize};

use super::dyadic::is_exponent;
use super::evaluation::{largest_term, nonzero_value};
use super::{Ball, Dyadic, Interval};

/// A square-free polynomial without rational roots, which therefore has a sign at every dyadic
/// point.
pub type IrrationalPoly = Arc<[Integer]>;

/// An interval of positive numbers that holds exactly one root.
#[derive(Clone)]
pub struct Bracket {
    pub polynomial: IrrationalPoly,
    pub interval: Interval,
    /// The polynomial's values at the two ends. Their signs are sure, and differ.
    values: [Ball; 2],
    /// The bits that the next secant is expected to gain.
    speed: i64,
}

/// A [`Bracket`] without its polynomial, for a checkpoint.
#[derive(Serialize, Deserialize)]
pub struct StoredBracket(Interval, [Ball; 2], i64);

impl StoredBracket {
    /// Returns `None` if this breaks an invariant of a bracket.
    pub fn restore(self, polynomial: &IrrationalPoly) -> Option<Bracket> {
        let Self(interval, values, speed) = self;
        let signs = values.each_ref().map(|value| value.center.mantissa.cmp0() as i8);
        let is_sound = interval.is_well_formed()
            && interval.low.mantissa > 0
            && interval.low < interval.high
            && values.iter().all(Ball::is_well_formed)
            && signs[0] * signs[1] < 0
            && speed > 0
            && is_exponent(speed);
        is_sound.then(|| Bracket { polynomial: polynomial.clone(), interval, values, speed })
    }
}

impl Bracket {
    pub fn stored(&self) -> StoredBracket {
        StoredBracket(self.interval.clone(), self.values.clone(), self.speed)
    }

    /// The interval must hold at most one root. Returns `None` if it holds none.
    pub fn new(polynomial: &IrrationalPoly, interval: Interval) -> Option<Self> {
        // Polynomials with many real roots lose about a bit for each degree.
        let loss = polynomial.len() as i64 + 64;
        let values = [&interval.low, &interval.high]
            .map(|x| nonzero_value(polynomial, x, 4, largest_term(polynomial, x) - loss));
        let changes = values[0].center.mantissa.cmp0() != values[1].center.mantissa.cmp0();
        changes.then(|| Self { polynomial: polynomial.clone(), interval, values, speed: 1 })
    }

    /// The bracket of the only root between two rational numbers.
    pub fn between(polynomial: &IrrationalPoly, low: &Rational, high: &Rational) -> Self {
        let mut margin = 6;
        loop {
            let interval = Interval::inside(low, high, margin);
            if let Some(bracket) = Self::new(polynomial, interval) {
                return bracket;
            }
            margin *= 2;
        }
    }

    /// Refines until it is plain whether the root is between the two numbers.
    pub fn lies_between(&mut self, low: &Rational, high: &Rational) -> bool {
        while self.interval.contains(low) || self.interval.contains(high) {
            self.step(self.speed);
        }
        let end = self.interval.low.to_rational();
        *low < end && end < *high
    }

    /// Makes the width at most 2^-bits times the lower end.
    pub fn refine(&mut self, bits: u32) {
        loop {
            let missing = self.width_top() - (self.interval.low.top() - 1 - i64::from(bits));
            if missing <= 0 {
                return;
            }
            self.step(missing);
        }
    }

    /// About how many bits of the root are lost in evaluating the polynomial near it.
    pub fn cancellation(&self) -> i64 {
        let x = &self.interval.low;
        let slope = self.rise().top() - self.width_top();
        (largest_term(&self.polynomial, x) - slope - x.top()).max(0)
    }

    fn width_top(&self) -> i64 {
        self.interval.width().top()
    }

    /// The value at the lower end less the value at the upper end.
    fn rise(&self) -> Dyadic {
        &self.values[0].center - &self.values[1].center
    }

    /// Narrows the interval, by no more than about `missing` bits.
    fn step(&mut self, missing: i64) {
        let (low, high) = (self.interval.low.top(), self.interval.high.top());
        if high - low > 2 {
            // While the ends differ much in size, bisect their exponents.
            let middle = Dyadic::new(1, (low + high) / 2 - 1);
            let tolerance = largest_term(&self.polynomial, &middle) - 64;
            return self.cut(middle, 4, tolerance);
        }
        if self.speed < 2 {
            let smaller = self.values[0].center.top().min(self.values[1].center.top());
            self.cut(self.interval.midpoint().floor(self.width_top() - 3), 4, smaller - 24);
            // A secant is of use only once the ends' values are of like size.
            let gap = self.values[0].center.top() - self.values[1].center.top();
            self.speed = if gap.abs() > 6 && self.width_top() > low - 24 { 1 } else { 2 };
            return;
        }
        // The last step is the dearest, so the one before it does no more than it must.
        let gain = match missing {
            _ if missing <= self.speed => missing,
            _ => self.speed.min((missing - self.speed + 1) / 2),
        };
        let next_gain = (self.speed + gain).min(missing - gain);
        let grid = self.width_top() - gain - 1;
        let tolerance = self.rise().top() - gain - next_gain - 16;
        let guess = self.secant(gain + 4, grid);
        self.cut(guess.clone(), 1, tolerance);
        let towards_root = if guess <= self.interval.low { 1 } else { -1 };
        self.cut(&guess + &Dyadic::new(towards_root, grid), 1, tolerance);
        let success = self.width_top() <= grid + 1;
        self.speed = if success { self.speed + gain } else { self.speed / 2 };
    }

    /// The multiple of 2^grid nearest to the secant's zero.
    fn secant(&mut self, accuracy: i64, grid: i64) -> Dyadic {
        let tolerance = self.rise().top() - accuracy;
        for (value, x) in self.values.iter_mut().zip([&self.interval.low, &self.interval.high]) {
            if value.radius.top() > tolerance + 1 {
                *value = nonzero_value(&self.polynomial, x, 1, tolerance);
            }
        }
        let share = Ball::quotient(&self.values[0].center, &self.rise(), accuracy as u32 + 4);
        let zero = &self.interval.low + &(&share.center * &self.interval.width());
        (&zero + &Dyadic::new(1, grid - 1)).floor(grid)
    }

    /// If x is inside the interval, it replaces the end at which the polynomial has the same sign.
    fn cut(&mut self, x: Dyadic, accuracy: i64, tolerance: i64) {
        if x <= self.interval.low || x >= self.interval.high {
            return;
        }
        let value = nonzero_value(&self.polynomial, &x, accuracy, tolerance);
        if value.center.mantissa.cmp0() == self.values[0].center.mantissa.cmp0() {
            (self.interval.low, self.values[0]) = (x, value);
        } else {
            (self.interval.high, self.values[1]) = (x, value);
        }
    }
}

impl Interval {
    /// A dyadic interval within [low, high], short of each end by about 2^-margin of the width.
    fn inside(low: &Rational, high: &Rational, margin: i64) -> Self {
        let width = Ball::from_rational(&Rational::from(high - low), 8);
        let grid = width.center.top() - margin;
        let scaled = |x: &Rational| Rational::from(x >> grid as isize);
        let low = Dyadic::new(scaled(low).ceil().into_numer_denom().0, grid);
        let high = Dyadic::new(scaled(high).floor().into_numer_denom().0, grid);
        Self { low, high }
    }
}
