//! `--degree auto` beside a dense linear system for each shape that it tries.

use polyfleet_core::arithmetic::{Modulus, random};
use polyfleet_core::guess::{
    GuessJob, Point, Question, Table, has_relation_by_elimination, probes,
};
use polyfleet_core::job::{Learned, ModularJob};
use rand::Rng;
use std::error::Error;
use std::time::Instant;

const PRIME: u64 = (1 << 31) - 1;
/// The order, the degree and the number of terms.
const CASES: [(usize, usize, usize); 3] = [(10, 10, 250), (30, 30, 2000), (100, 5, 2000)];

pub fn run() -> Result<(), Box<dyn Error>> {
    println!("| Order | Degree | Terms | Shapes tried | Dense (s) | `--degree auto` (s) | Ratio |");
    println!("|--:|--:|--:|--:|--:|--:|--:|");
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    for (order, degree, length) in CASES {
        let row = one_thread.install(|| measure(order, degree, length));
        println!("| {order} | {degree} | {length} | {} |", row.ok_or("a recurrence is wrong")?);
    }
    Ok(())
}

/// Ours is the whole job, with the judging of the relation. The dense time is that of the systems alone.
fn measure(order: usize, degree: usize, length: usize) -> Option<String> {
    let (coefficients, table) = holonomic(order, degree, length);
    let question = Question { degree: Question::ANY_DEGREE, ..Question::default() };
    let job = GuessJob { table: table.clone(), question, seed: 1, first_prime: None };
    let start = Instant::now();
    let Ok(Learned::Answer(answer)) = job.learn(0) else { return None };
    let ours = start.elapsed().as_secs_f64();
    let found = answer.relations.first()?.terms.iter().rev().map(|term| term.1.to_u64());
    found.eq(coefficients.into_iter().map(Some)).then_some(())?;
    let (probes, start) = (probes(&table)?, Instant::now());
    let verdicts = probes.iter().map(|&probe| has_relation_by_elimination(&table, probe));
    verdicts.collect::<Option<Vec<_>>>()?.contains(&true).then_some(())?;
    let dense = start.elapsed().as_secs_f64();
    Some(format!("{} | {dense:.3} | {ours:.3} | {:.1}", probes.len(), dense / ours))
}

/// A random monic recurrence, by ascending shift and power, and terms that obey it.
fn holonomic(order: usize, degree: usize, length: usize) -> (Vec<u64>, Table) {
    let (modulus, mut random) = (Modulus::new(PRIME), random(1, 0));
    let mut draw = |count| (0..count).map(|_| random.random_range(1..PRIME)).collect::<Vec<_>>();
    let (coefficients, mut u) =
        ([draw((order + 1) * (degree + 1) - 1), vec![1]].concat(), draw(order));
    for n in 0..length - order {
        let at =
            |f: &[u64]| f.iter().rfold(0, |sum, &c| modulus.add(modulus.mul(sum, n as u64), c));
        let values: Vec<u64> = coefficients.chunks(degree + 1).map(at).collect();
        let rest = modulus.dot(&u[n..], &values[..order]);
        u.push(modulus.mul(modulus.neg(rest), modulus.inv(values[order])));
    }
    let terms = (0..).zip(u).map(|(n, value)| (Point::of(&[n]), value.into())).collect();
    (coefficients, Table { indices: 1, characteristic: PRIME, terms })
}
