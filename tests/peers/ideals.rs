//! Random ideals of each kind that takes another path through the algorithms.
//!
//! Polynomials are text that polyfleet and Singular both read, so neither expands for the other.

use polyfleet_core::arithmetic::Random;
use rand::Rng;

const NAMES: [&str; 4] = ["x", "y", "z", "w"];

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// As many equations as variables: mostly simple points, in shape position.
    Points,
    /// Fewer equations than variables.
    Variety,
    Homogeneous,
    /// Large symmetry groups, and multiple components on the coordinate planes.
    Binomials,
    /// Multiple points that no variable separates.
    Grid,
    /// Simple points, and the square of a maximal ideal, which is not Gorenstein.
    FatPoint,
    /// Simple points, and a thick component of higher dimension on φ = 0.
    Excess,
    /// A variety with an embedded component on φ = 0.
    Embedded,
    /// Every point on φ = 0 is triple.
    Tangent,
    Unit,
    Zero,
}

pub const SHAPES: [Shape; 11] = {
    use Shape::*;
    [Points, Variety, Homogeneous, Binomials, Grid, FatPoint, Excess, Embedded, Tangent, Unit, Zero]
};

pub struct Ideal {
    pub characteristic: u64,
    pub variables: &'static [&'static str],
    pub generators: Vec<String>,
    /// φ, on whose zeros the shape may have put components.
    pub excluded: String,
}

impl Ideal {
    pub fn file(&self) -> String {
        let Self { characteristic, variables, generators, .. } = self;
        format!("{}\n{characteristic}\n{}\n", variables.join(","), generators.join(",\n"))
    }
}

/// Draws polynomials in one ring.
pub struct Source<'a> {
    pub random: &'a mut Random,
    pub characteristic: u64,
    pub variables: &'static [&'static str],
}

pub fn ideal(shape: Shape, characteristic: u64, random: &mut Random) -> Ideal {
    // Products of ideals in four variables have lex bases that take Singular minutes over Q.
    let most =
        if matches!(shape, Shape::Excess | Shape::Embedded | Shape::FatPoint) { 3 } else { 4 };
    let variables = &NAMES[..random.random_range(2..=most)];
    let mut source = Source { random, characteristic, variables };
    let excluded = match source.random.random_range(0..4) {
        0 => source.polynomial(1),
        1 if variables.len() == 2 => source.polynomial(2),
        1 => format!("({}*{})", source.variable(), source.variable()),
        _ => source.variable().into(),
    };
    Ideal { characteristic, variables, generators: source.generators(shape, &excluded), excluded }
}

impl Source<'_> {
    fn generators(&mut self, shape: Shape, phi: &str) -> Vec<String> {
        let (variables, n) = (self.variables, self.variables.len());
        let fewer = self.random.random_range(1..n);
        let about_n = self.random.random_range(n - 1..=n + 1);
        match shape {
            Shape::Points => self.equations(n),
            Shape::Variety => self.equations(fewer),
            Shape::Homogeneous => (0..about_n).map(|_| self.form()).collect(),
            Shape::Binomials => (0..about_n).map(|_| self.binomial()).collect(),
            Shape::Grid => {
                let side =
                    |&x: &&str| format!("{x}^{}*{}", 1 + usize::from(n < 4), self.shifted(x));
                variables.iter().map(side).collect()
            }
            Shape::FatPoint => {
                let centre = |&x: &&str| if x == phi { x.into() } else { self.shifted(x) };
                let point: Vec<_> = variables.iter().map(centre).collect();
                product(&product(&point, &point), &self.equations(n))
            }
            Shape::Excess => {
                let mut component = vec![format!("{phi}^{}", self.random.random_range(1..=3))];
                component.extend((1..fewer).map(|_| self.polynomial(1)));
                product(&component, &self.equations(n))
            }
            Shape::Embedded => {
                product(&[format!("{phi}^2"), self.polynomial(1)], &self.equations(fewer))
            }
            Shape::Tangent => {
                [vec![format!("{phi}^3*{}", self.polynomial(1))], self.equations(n - 1)].concat()
            }
            Shape::Unit => {
                let [f, g, h] = [(); 3].map(|()| self.polynomial(2));
                vec![format!("{f}*{g}+1"), h, f]
            }
            Shape::Zero => vec!["0".into()],
        }
    }

    /// Draws equations whose degrees multiply to at most 9.
    fn equations(&mut self, count: usize) -> Vec<String> {
        let highest = if self.variables.len() == 2 { 3 } else { 2 };
        let equation = |index| {
            let degree = if index < 3 { self.random.random_range(2..=highest) } else { 1 };
            self.polynomial(degree)
        };
        (0..count).map(equation).collect()
    }

    /// Draws a sparse polynomial of at most this degree.
    pub fn polynomial(&mut self, degree: usize) -> String {
        let mut terms = self.term(degree);
        for _ in 0..self.random.random_range(2..=5) {
            let degree = self.random.random_range(0..=degree);
            terms += &self.term(degree);
        }
        enclosed(&terms)
    }

    fn form(&mut self) -> String {
        let degree = self.random.random_range(2..=3);
        enclosed(&(0..3).map(|_| self.term(degree)).collect::<String>())
    }

    fn binomial(&mut self) -> String {
        let degrees = [self.random.random_range(2..=4), self.random.random_range(0..=3)];
        enclosed(&degrees.map(|degree| self.term(degree)).concat())
    }

    fn shifted(&mut self, variable: &str) -> String {
        format!("({variable}{})", self.term(0))
    }

    /// Draws a term, which starts with its sign.
    fn term(&mut self, degree: usize) -> String {
        let sign = if self.random.random() { '+' } else { '-' };
        let coefficient = match self.characteristic {
            0 if self.random.random_ratio(1, 10) => format!("{}/7", self.random.random_range(1..7)),
            0 => self.random.random_range(1..10).to_string(),
            p => self.random.random_range(1..p).to_string(),
        };
        (0..degree).fold(format!("{sign}{coefficient}"), |term, _| term + "*" + self.variable())
    }

    fn variable(&mut self) -> &'static str {
        self.variables[self.random.random_range(0..self.variables.len())]
    }
}

/// Puts a sum in parentheses without its leading plus, which Singular does not read.
fn enclosed(terms: &str) -> String {
    format!("({})", terms.trim_start_matches('+'))
}

fn product(a: &[String], b: &[String]) -> Vec<String> {
    a.iter().flat_map(|f| b.iter().map(move |g| format!("{f}*{g}"))).collect()
}
