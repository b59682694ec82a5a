//! Table 1 of Berthomieu and Safey El Din (2022): false relations of the Gessel walks that end on
//! an axis, by the terms that the matrix is made of.

use polyfleet_core::guess::{Point, Question, Table, Tally, tally};

const PRIME: u64 = (1 << 31) - 1;
/// Walks of this many steps fill the largest matrix, and test its relations far beyond it.
const STEPS: usize = 220;

/// A name, the generators of its terms, and for each of the paper's matrices its rows, its
/// columns, and the fake and the correct relations that the paper reports.
type Experiment = (&'static str, [[i32; 2]; 2], [[usize; 4]; 4]);

const EXPERIMENTS: [Experiment; 3] = [
    (
        "Cone",
        [[2, 1], [2, 0]],
        [[444, 441, 11, 0], [631, 564, 0, 0], [721, 711, 15, 8], [1951, 1089, 0, 21]],
    ),
    (
        "Half orthant",
        [[2, 0], [0, 1]],
        [[444, 443, 68, 0], [961, 581, 115, 0], [724, 713, 87, 0], [2209, 1036, 154, 0]],
    ),
    (
        "Orthant",
        [[1, 0], [0, 1]],
        [[496, 495, 48, 0], [1326, 661, 84, 0], [726, 715, 67, 0], [2556, 1001, 136, 6]],
    ),
];

pub fn run() -> Result<(), String> {
    let (walks, mut fakes) = (walks(), Vec::new());
    println!("| Terms | Matrix | Queries | Fake | Correct | Paper's fake | Paper's correct |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for (name, generators, sizes) in EXPERIMENTS {
        let question =
            Question { degree: 1, cone: generators.map(Vec::from).into(), ..Question::default() };
        let [[a, b], [c, d]] = generators;
        let is_multiple = |n: i32| n % (a * d - b * c) == 0 && n / (a * d - b * c) >= 0;
        let mut table = walks.clone();
        table.terms.retain(|(Point([n, j, ..]), _)| {
            is_multiple(n * d - j * c) && is_multiple(j * a - n * b)
        });
        for (number, [rows, columns, their_fake, their_correct]) in sizes.into_iter().enumerate() {
            let Tally { queries, fake, correct } =
                tally(&table, &question, rows, columns).ok_or("too few terms")?;
            println!(
                "| {name} | {rows}×{columns} | {queries} | {fake} | {correct} | {their_fake} | {their_correct} |"
            );
            // `docs/performance.md` says how the counts of the largest matrices differ.
            if number + 1 < sizes.len() && (fake, correct) != (their_fake, their_correct) {
                return Err("the counts are not the paper's".into());
            }
            fakes.push(fake);
        }
    }
    let is_fewer = fakes[..4].iter().zip(&fakes[8..]).all(|(cone, orthant)| cone < orthant);
    is_fewer.then_some(()).ok_or("the cone does not give fewer false relations".into())
}

/// u(n, j) counts the walks of n steps from the origin to (0, j), within the quadrant.
fn walks() -> Table {
    let (mut ways, mut terms) = (vec![vec![0; STEPS + 2]; STEPS + 2], Vec::new());
    ways[0][0] = 1;
    for n in 0..=STEPS {
        terms.extend((0..=STEPS).map(|j| (Point::of(&[n as i32, j as i32]), ways[0][j].into())));
        let from =
            |i: usize, j: usize| ways.get(i).and_then(|row| row.get(j)).copied().unwrap_or(0u64);
        let next = |i: usize, j: usize| {
            let (left, below) = (i.wrapping_sub(1), j.wrapping_sub(1));
            (from(left, j) + from(left, below) + from(i + 1, j) + from(i + 1, j + 1)) % PRIME
        };
        ways = (0..STEPS + 2).map(|i| (0..STEPS + 2).map(|j| next(i, j)).collect()).collect();
    }
    terms.sort();
    Table { indices: 2, characteristic: PRIME, terms }
}
