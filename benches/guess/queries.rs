//! How many terms each adaptive algorithm asks for, on the families of §4.3 of Berthomieu's thesis
//! and in shape position. A table is a weighted sum of the powers of random points.

use polyfleet_core::arithmetic::{Modulus, Random, random};
use polyfleet_core::bases::Order;
use polyfleet_core::guess::{Algorithm, Answer, Point, Question, Relation, guess_by_queries};
use rand::Rng;
use std::collections::BTreeSet;
use std::error::Error;

const PRIME: u64 = (1 << 31) - 1;
/// The numbers of indices, each with the papers' parameter d.
const SIZES: [(usize, i32); 4] = [(2, 8), (2, 16), (3, 4), (3, 8)];
/// The library's default limit on the staircase.
const LIMIT: usize = 256;

/// A family has a name, an order, and a test of whether exponents are in its staircase for d.
type Family = (&'static str, Order, fn(&[i32], i32) -> bool);

const FAMILIES: [Family; 4] = [
    ("Rectangle", Order::Grevlex, |n, d| {
        n.iter().zip([d, d / 2, (d + 2) / 3]).all(|(&e, s)| e < s)
    }),
    ("L shape", Order::Grevlex, |n, _| n.iter().filter(|&&e| e > 0).count() <= 1),
    ("Simplex", Order::Grevlex, |n, d| n.iter().sum::<i32>() < d),
    ("Shape position", Order::Lex, |n, _| n.iter().rev().skip(1).all(|&e| e == 0)),
];

pub fn run() -> Result<(), Box<dyn Error>> {
    println!(
        "| Family | Indices | d | #S | #2(S ∪ L) | `adaptive` | `adaptive-polynomial` \
         | `adaptive-bms` | `adaptive-bms`, limit #S |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    let mut random = random(1, 0);
    for (name, order, is_stair) in FAMILIES {
        for (indices, d) in SIZES {
            let digits = |k: i32| (0..indices as u32).map(|a| k / d.pow(a) % d).collect::<Vec<_>>();
            let cube = (0..d.pow(indices as u32)).map(digits);
            let stairs = cube.filter(|n| is_stair(n, d)).map(|n| Point::of(&n)).collect();
            let ideal = Ideal::random(stairs, indices, &order, &mut random);
            let (size, all) = (ideal.stairs.len(), || ideal.stairs.iter().chain(&ideal.leads));
            let sums: BTreeSet<Point> = all().flat_map(|&a| all().map(move |&b| a + b)).collect();
            print!("| {name} | {indices} | {d} | {size} | {} |", sums.len());
            for (algorithm, limit) in [
                (Algorithm::Adaptive, LIMIT),
                (Algorithm::AdaptivePolynomial, LIMIT),
                (Algorithm::AdaptiveSakata, LIMIT),
                (Algorithm::AdaptiveSakata, size),
            ] {
                let (algorithm, order) = (Some(algorithm), order.clone());
                let question =
                    Question { algorithm, order, confirmations: Some(0), ..Question::default() };
                let mut term = |n: &[i32]| Ok(ideal.term(n).into());
                let found = guess_by_queries(indices, PRIME, &question, limit, 1, &mut term)?;
                if !ideal.has_basis(&found.answer) {
                    return Err(format!("{name}, d = {d}: a wrong basis for {question:?}").into());
                }
                print!(" {} |", found.queries);
            }
            println!();
        }
    }
    Ok(())
}

/// The ideal of some points, each of which has a weight in the table.
struct Ideal {
    points: Vec<(u64, Vec<u64>)>,
    stairs: BTreeSet<Point>,
    leads: BTreeSet<Point>,
    modulus: Modulus,
}

impl Ideal {
    /// The points lie on a random grid as `stairs` lie on the integers, and a triangular map that
    /// keeps the leads makes the relations dense. For shape position they are wholly random.
    fn random(stairs: BTreeSet<Point>, indices: usize, order: &Order, random: &mut Random) -> Self {
        let modulus = Modulus::new(PRIME);
        let mut draw =
            |count| (0..count).map(|_| random.random_range(1..PRIME)).collect::<Vec<_>>();
        let grid: Vec<Vec<u64>> = (0..indices).map(|_| draw(stairs.len())).collect();
        let map: Vec<Vec<u64>> = (0..indices).map(|_| draw(indices)).collect();
        let point = |stair: &Point| {
            let on_grid: Vec<u64> = (0..indices).map(|a| grid[a][stair.0[a] as usize]).collect();
            let mapped = (0..indices).map(|a| modulus.dot(&map[a][a..], &on_grid[a..]));
            (draw(1)[0], if *order == Order::Lex { draw(indices) } else { mapped.collect() })
        };
        let points = stairs.iter().map(point).collect();
        let steps = || (0..indices).map(Point::unit);
        let is_lead = |&m: &Point| {
            !stairs.contains(&m) && steps().all(|x| !x.divides(m) || stairs.contains(&(m - x)))
        };
        let leads =
            stairs.iter().flat_map(|&s| steps().map(move |x| s + x)).filter(is_lead).collect();
        Self { points, stairs, leads, modulus }
    }

    fn power(&self, point: &[u64], exponents: &[i32]) -> u64 {
        let powers = point.iter().zip(exponents).map(|(&x, &e)| self.modulus.pow(x, e as u64));
        powers.fold(1, |product, power| self.modulus.mul(product, power))
    }

    fn term(&self, index: &[i32]) -> u64 {
        let summands = self.points.iter().map(|(w, x)| self.modulus.mul(*w, self.power(x, index)));
        summands.fold(0, |sum, summand| self.modulus.add(sum, summand))
    }

    /// Whether the relations have the expected leads and vanish at every point, which makes them a
    /// Gröbner basis of the ideal.
    fn has_basis(&self, answer: &Answer) -> bool {
        let vanishes = |Relation { terms, .. }: &Relation| {
            let coefficients: Vec<u64> =
                terms.iter().map(|t| self.modulus.of_integer(&t.1)).collect();
            self.points.iter().all(|(_, point)| {
                let powers: Vec<u64> =
                    terms.iter().map(|t| self.power(point, &t.0.shift.0)).collect();
                self.modulus.dot(&coefficients, &powers) == 0
            })
        };
        let leads: BTreeSet<Point> = answer.relations.iter().map(|r| r.lead().shift).collect();
        leads == self.leads && answer.relations.iter().all(vanishes)
    }
}
