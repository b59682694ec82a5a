//! `cargo bench --bench growth -- [FAMILY]...`: how time and memory grow when one size of an easy
//! system grows tenfold. Each answer is checked.

#[allow(dead_code, reason = "only parametrizations are checked here")]
#[path = "../versus_msolve/check/mod.rs"]
mod check;
#[allow(dead_code, reason = "no modulus is compared here")]
#[path = "../versus_msolve/measure.rs"]
mod measure;

use measure::{Solver, Usage};
use polyfleet_core::arithmetic::random;
use polyfleet_core::system;
use rand::Rng;
use rug::Integer;
use std::fs;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A system in x1, x2, …, with its numbers of distinct and of real solutions.
struct Case {
    variables: usize,
    polynomials: Vec<String>,
    solutions: usize,
    real: usize,
}

/// The name of a family, its smaller size, and its member of each size.
type Family = (&'static str, usize, fn(usize) -> Case);

const FAMILIES: [Family; 10] = [
    ("sparse-variables", 400, chain),
    ("dense-variables", 40, dense_linear),
    ("triangular-variables", 50, triangular),
    ("degree", 600, binomials),
    ("degree-of-trinomials", 300, trinomials),
    ("terms", 2000, many_terms),
    ("digits", 2000, long_conics),
    ("multiplicity", 100, multiple_point),
    ("rational-roots", 100, rational_roots),
    ("irrational-roots", 100, irrational_roots),
];

fn chain(n: usize) -> Case {
    let links = (1..n).map(|i| format!("x{}-x{i}-1", i + 1));
    Case {
        variables: n,
        polynomials: links.chain(["x1-1".into()]).collect(),
        solutions: 1,
        real: 1,
    }
}

fn dense_linear(n: usize) -> Case {
    let mut random = random(n as u64, 0);
    let mut equation =
        |_| (1..=n).map(|i| format!("{}*x{i}+", random.random_range(1..100))).collect();
    let polynomials = (0..n).map(&mut equation).map(|sum: String| sum + "1").collect();
    Case { variables: n, polynomials, solutions: 1, real: 1 }
}

/// Each variable is the last one times the one after it, and the last is a square root of 2.
fn triangular(n: usize) -> Case {
    let links = (1..n).map(|i| format!("2*x{i}-x{}*x{n}", i + 1));
    Case {
        variables: n,
        polynomials: links.chain([format!("x{n}^2-2")]).collect(),
        solutions: 2,
        real: 2,
    }
}

fn binomials(degree: usize) -> Case {
    let polynomials = vec![format!("x1^{}-2", degree / 3), "x2^3-x1".into()];
    Case { variables: 2, polynomials, solutions: degree, real: 2 }
}

fn trinomials(degree: usize) -> Case {
    let mut case = binomials(degree);
    case.polynomials[1] += "-1";
    case
}

/// A dense polynomial, which a third variable takes as its value at four points.
fn many_terms(terms: usize) -> Case {
    let (mut random, side) = (random(terms as u64, 0), terms.isqrt());
    let term = |k| format!("{}*x1^{}*x2^{}-", random.random_range(1..100), k / side, k % side);
    let dense = (0..terms).map(term).collect::<String>() + "x3";
    Case {
        variables: 3,
        polynomials: vec![dense, "x1^2-2".into(), "x2^2-3".into()],
        solutions: 4,
        real: 4,
    }
}

/// Two ellipses that cross in four points, with coefficients of so many digits.
fn long_conics(digits: usize) -> Case {
    let mut random = random(digits as u64, 0);
    let mut near = |whole: u8| {
        let decimals: String =
            (2..digits).map(|_| char::from(random.random_range(b'0'..=b'9'))).collect();
        format!("{whole}.0{decimals}")
    };
    let mut conic = |[a, b]: [u8; 2]| {
        let [a, b, c, d, e, f] = [a, b, 0, 0, 0, 4].map(&mut near);
        format!("{a}*x1^2+{b}*x2^2+{c}*x1*x2+{d}*x1+{e}*x2-{f}")
    };
    Case { variables: 2, polynomials: vec![conic([1, 4]), conic([4, 1])], solutions: 4, real: 4 }
}

fn multiple_point(multiplicity: usize) -> Case {
    let polynomials = vec![format!("(x1-1)^{}", multiplicity / 4), "x2^4".into()];
    Case { variables: 2, polynomials, solutions: 1, real: 1 }
}

/// The system of x1 = x2² and a product of polynomials in x2, whose roots are all real and distinct.
fn with_roots(factors: impl Iterator<Item = Vec<i64>>) -> Case {
    let times = |f: Vec<Integer>, g: Vec<i64>| {
        let mut product = vec![Integer::new(); f.len() + g.len() - 1];
        for (k, &c) in g.iter().enumerate() {
            product[k..].iter_mut().zip(&f).for_each(|(sum, a)| *sum += a * c);
        }
        product
    };
    let product = factors.fold(vec![Integer::from(1)], times);
    let expanded = product.iter().enumerate().map(|(k, c)| format!("{c:+}*x2^{k}")).collect();
    let count = product.len() - 1;
    Case {
        variables: 2,
        polynomials: vec!["x1-x2^2".into(), expanded],
        solutions: count,
        real: count,
    }
}

fn rational_roots(count: usize) -> Case {
    with_roots((1..=count as i64).map(|k| vec![-k, 1]))
}

/// The roots are 3k ± √2.
fn irrational_roots(count: usize) -> Case {
    with_roots((1..=count as i64 / 2).map(|k| vec![9 * k * k - 2, -6 * k, 1]))
}

fn solve(case: Case) -> Result<Usage> {
    let names: Vec<String> = (1..=case.variables).map(|i| format!("x{i}")).collect();
    let text = format!("{}\n0\n{}\n", names.join(","), case.polynomials.join(",\n"));
    let scratch = tempfile::tempdir()?;
    let (input, output) = (scratch.path().join("system.ms"), scratch.path().join("answer"));
    fs::write(&input, &text)?;
    let usage = Solver::polyfleet("-P 1 -t 1").run(&input, &output)?;
    let found = check::answer(&fs::read_to_string(&output)?, &system::read(text.as_bytes())?)?;
    match (found.solutions, found.real_boxes) == (Some(case.solutions), Some(case.real)) {
        true => Ok(usage),
        false => Err(format!("the answer has {found:?}").into()),
    }
}

fn main() -> Result<()> {
    let Some(names) = measure::names_to_run()? else { return Ok(()) };
    println!("| Family | Size | Time (s) | Peak (MB) | Tenfold: time (s) | Peak (MB) |");
    println!("|---|--:|--:|--:|--:|--:|");
    let is_wanted = |family: &&Family| names.is_empty() || names.contains(&family.0.into());
    for &(name, size, member) in FAMILIES.iter().filter(is_wanted) {
        let [small, large] =
            [solve(member(size))?, solve(member(10 * size))?].map(|usage| usage.cells());
        println!("| {name} | {size} | {small} | {large} |");
    }
    Ok(())
}
