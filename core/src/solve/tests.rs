//! Systems that are built from known points, solved from end to end.

use super::*;
use crate::arithmetic::{Modulus, Random, random};
use crate::job::{Learned, ModularJob, ModularPlan};
use crate::roots::real_solutions;
use crate::system::{example, read};
use crate::testing::run as solve;
use rand::Rng;
use rug::{Integer, Rational};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::AtomicBool;

fn job(text: &str, method: Method) -> SolveJob {
    SolveJob {
        system: read(text.as_bytes()).unwrap(),
        exclusions: Vec::new(),
        seed: 1,
        first_prime: None,
        method,
    }
}

/// Generators in U, V and W of ideals at the origin, and their multiplicities. The last three are
/// not Gorenstein.
const LOCAL_IDEALS: [(&[&str], usize); 9] = [
    (&["U", "V", "W"], 1),
    (&["U", "V", "W"], 1),
    (&["U^2", "V", "W"], 2),
    (&["U^3", "V-U^2", "W"], 3),
    (&["U^2", "V^2", "W"], 4),
    (&["U*V", "V^2-W^2+U", "W^2", "U"], 4),
    (&["U^2", "U*V", "V^2", "W"], 3),
    (&["V^3", "V*W", "W^2", "U"], 4),
    (&["U^2", "U*W", "W^2", "V-U"], 3),
];

/// A system, and the multiplicity of each of its points.
fn hidden_points(p: u64, random: &mut Random) -> (String, BTreeMap<Vec<Rational>, usize>) {
    let mut points = BTreeMap::new();
    let mut generators = vec!["1".to_owned()];
    for _ in 0..random.random_range(1..4) {
        let mut coordinate = |_| match p {
            0 => Rational::from((random.random_range(-1..2), random.random_range(1..3))),
            _ => Rational::from((p - 1 + random.random_range(0..3)) % p),
        };
        let point: Vec<Rational> = (0..3).map(&mut coordinate).collect();
        if points.contains_key(&point) {
            continue;
        }
        // A triangular change of coordinates has an inverse over every field.
        let [x, y, z] = [0, 1, 2].map(|i| format!("({}-({}))", ["x", "y", "z"][i], point[i]));
        let [a, b, c] = [(); 3].map(|()| random.random_range(0..3));
        let (u, v) = (format!("({x}+{a}*{y}+{b}*{z})"), format!("({y}+{c}*{z})"));
        let (local, multiplicity) = LOCAL_IDEALS[random.random_range(0..LOCAL_IDEALS.len())];
        let local = local.iter().map(|g| g.replace('U', &u).replace('V', &v).replace('W', &z));
        // Ideals at distinct points are coprime, so their product is their intersection.
        generators =
            local.flat_map(|g| generators.iter().map(move |f| format!("{f}*({g})"))).collect();
        points.insert(point, multiplicity);
    }
    let mixed = (0..generators.len()).map(|i| match random.random_range(i..generators.len()) {
        j if j == i => generators[i].clone(),
        j => format!("{}+(y-3)*{}", generators[i], generators[j]),
    });
    (format!("x,y,z\n{p}\n{}", mixed.collect::<Vec<_>>().join(",\n")), points)
}

fn value(f: &[Integer], t: &Rational) -> Rational {
    f.iter().rev().fold(Rational::new(), |sum, c| sum * t + c)
}

/// The multiplicity with which `points` has this point; 0 if it has not.
fn multiplicity(points: &Points, point: &[Rational], p: u64) -> usize {
    let is_zero =
        |x: Rational| if p == 0 { x == 0 } else { Modulus::new(p).of_rational(&x) == Some(0) };
    let Parametrization { parameter, eliminant, coordinates } = &points.parametrization;
    let t = match parameter {
        Parameter::LastVariable => point[2].clone(),
        Parameter::Form(form) => {
            -point.iter().zip(form).map(|(x, &c)| x.clone() * c).sum::<Rational>()
        }
    };
    let derivative: Vec<Integer> =
        eliminant.iter().zip(0..).skip(1).map(|(c, k)| c.clone() * k).collect();
    let fits = |(v, x): (&Coordinate, &Rational)| {
        is_zero(value(&v.numerator, &t) + value(&derivative, &t) * x * &v.scale)
    };
    let is_point = is_zero(value(eliminant, &t))
        && !is_zero(value(&derivative, &t))
        && coordinates.iter().zip(point).all(fits);
    let factor =
        points.factors.iter().find(|factor| is_point && is_zero(value(&factor.polynomial, &t)));
    factor.map_or(0, |factor| factor.multiplicity)
}

#[test]
fn known_points_come_back_with_their_multiplicities() {
    let (mut random, mut unseparated) = (random(10, 0), 0);
    for p in [0, 0, 0, 2, 3, 7, 65521, (1 << 31) - 1, (1 << 63) - 25] {
        for method in [Method::Hermite, Method::Krylov, Method::Symmetric].repeat(8) {
            let (text, known) = hidden_points(p, &mut random);
            let in_field: Vec<Vec<u64>> = known
                .keys()
                .map(|x| x.iter().map(|c| c.numer().to_u64_wrapping()).collect())
                .collect();
            let degree = known.values().sum();
            match solve(&job(&text, method)) {
                Answer::Finite(points) => {
                    let count = points.parametrization.eliminant.len() - 1;
                    assert_eq!((points.degree, count), (degree, known.len()), "{text}");
                    assert!(
                        known.iter().all(|(point, &m)| multiplicity(&points, point, p) == m),
                        "{text}"
                    );
                    assert!(
                        p == 0 || points.parametrization.field_points(Modulus::new(p)) == in_field,
                        "{text}"
                    );
                    if p == 0 {
                        let real = real_solutions(&read(text.as_bytes()).unwrap(), &points, 64);
                        let exact = real.into_iter().map(|x| (x.exact.unwrap(), x.multiplicity));
                        assert_eq!(exact.collect::<BTreeMap<_, _>>(), known, "{text}");
                    }
                }
                Answer::Unseparated(found) if p == 2 || p == 3 => {
                    assert_eq!(
                        found,
                        Unseparated { degree, solution_count: known.len(), field_points: in_field }
                    );
                    unseparated += 1;
                }
                other => panic!("{other:?} for {text}"),
            }
        }
    }
    assert!(unseparated > 0);
}

#[test]
fn a_tiny_field_without_a_form_keeps_only_its_own_points() {
    let answer = solve(&job("x,y\n2\n(x^2+x)*(x^2+x+1), y^4+y^2", Method::Hermite));
    let field_points = vec![vec![0, 0], vec![0, 1], vec![1, 0], vec![1, 1]];
    assert_eq!(
        answer,
        Answer::Unseparated(Unseparated { degree: 16, solution_count: 8, field_points })
    );
}

#[test]
fn both_methods_give_the_same_answer() {
    for (name, degree) in [("katsura-7", 64), ("cyclic-5", 70), ("noon-4", 73), ("henrion-5", 120)]
    {
        let text = example(name).unwrap().to_string();
        let [hermite, krylov] =
            [Method::Hermite, Method::Krylov].map(|method| solve(&job(&text, method)));
        assert!(matches!(&hermite, Answer::Finite(points) if points.degree == degree));
        assert_eq!(hermite, krylov);
    }
}

/// Three random equations, each of one grade. With `origin`, t = 0 has a solution.
fn graded_system(p: u64, origin: bool, random: &mut Random) -> String {
    let order = random.random_range(2..5);
    let weights = [random.random_range(0..order), random.random_range(0..order), 1];
    let equation = |(name, weight): (&str, u32)| {
        let lead = if weight == 0 || origin { 1 } else { order }
            + if weight == 0 { 0 } else { order * u32::from(origin) };
        let mut text = format!("{name}^{lead}");
        for e in (0..125).map(|k| [k % 5, k / 5 % 5, k / 25]) {
            let grade: u32 = e.iter().zip(weights).map(|(e, a)| e * a).sum();
            if e.iter().sum::<u32>() <= lead && grade % order == lead * weight % order {
                let c = random.random_range(1..1000);
                text += &format!("+{c}*x^{}*y^{}*z^{}", e[0], e[1], e[2]);
            }
        }
        text
    };
    let equations: Vec<String> = ["x", "y", "z"].into_iter().zip(weights).map(equation).collect();
    format!("x,y,z\n{p}\n{}", equations.join(",\n"))
}

#[test]
fn a_scaling_symmetry_gives_the_same_answer() {
    let (mut random, mut graded) = (random(12, 0), [0; 2]);
    for round in 0..60 {
        let (p, origin) = ([0, 0, 2, 3, 65521][round % 5], round % 2 == 1);
        let text = graded_system(p, origin, &mut random);
        let symmetric = job(&text, Method::Symmetric);
        assert_eq!(solve(&symmetric), solve(&job(&text, Method::Hermite)), "{text}");
        if let Ok(Learned::Plan(plan)) = symmetric.learn(0) {
            graded[usize::from(origin)] += usize::from(plan.change_of_order.grading.is_some());
        }
    }
    assert!(graded.iter().all(|&count| count >= 3), "{graded:?}");
    let cyclic = example("cyclic-5").unwrap().to_string();
    let invariant_at_origin = "x,y\n0\nx - 3 - y^2, y^5 + x*y - 7*y".to_owned();
    for (text, order) in [(cyclic, 5), (invariant_at_origin, 2)] {
        let symmetric = job(&text, Method::Symmetric);
        let Ok(Learned::Plan(plan)) = symmetric.learn(0) else { panic!("no plan") };
        assert_eq!(plan.change_of_order.grading.map(|grading| grading.order), Some(order));
        assert_eq!(solve(&symmetric), solve(&job(&text, Method::Krylov)));
    }
}

#[test]
fn combinations_of_rows_give_the_basis_that_the_rows_do() {
    for (name, p) in ["katsura-8", "eco-9", "cyclic-6", "noon-5"]
        .into_iter()
        .flat_map(|name| [2, 3, 65521].map(|p| (name, p)))
    {
        let equations = crate::ideal::Equations::of_system(&example(name).unwrap(), &[]);
        let basis = |threads, replayed| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let groebner = pool.install(|| equations.groebner(p, replayed, 1)).unwrap();
            let plain = |(monomial, c)| (groebner.monomials.exponents(monomial), c);
            let basis = groebner.polynomials().map(|f| f.into_iter().map(plain).collect());
            basis.collect::<BTreeSet<Vec<_>>>()
        };
        let expected = basis(1, true);
        assert!(basis(1, false) == expected && basis(3, false) == expected, "{name} modulo {p}");
    }
}

#[test]
fn a_single_prime_gives_the_residues_that_a_batch_does() {
    let (mut random, primes) = (random(13, 0), [(1 << 30) - 35, (1 << 29) - 3]);
    let named = ["katsura-6", "cyclic-5", "noon-4"].map(|name| example(name).unwrap().to_string());
    let hidden: Vec<String> = (0..10).map(|_| hidden_points(0, &mut random).0).collect();
    for text in named.iter().chain(&hidden) {
        let Ok(Learned::Plan(plan)) = job(text, Method::default()).learn(0) else { panic!() };
        let alone = primes.map(|prime| plan.apply(&[prime], &false.into()).remove(0));
        assert!(alone.iter().all(Option::is_some), "{text}");
        assert_eq!(plan.apply(&primes, &false.into()), alone, "{text}");
    }
}

#[test]
fn simple_solutions_are_one_liftable_part() {
    let learned = |name| {
        let job = job(&example(name).unwrap().to_string(), Method::default());
        let Ok(Learned::Plan(plan)) = job.learn(0) else { panic!("no plan") };
        (plan.liftable_parts(&job), plan.replay_products(), plan.parameter().clone())
    };
    let ((parts, cost, parameter), (_, larger_cost, _)) =
        (learned("katsura-5"), learned("katsura-7"));
    assert!(matches!(&parts[..], [(16, equations)] if equations.len() == 5));
    assert!(parameter == Parameter::LastVariable && cost < larger_cost);
}

/// Many variables are constant, so a form would turn x^40 into a polynomial of 10^10 terms.
#[test]
fn a_form_does_not_need_a_second_basis() {
    let constants: Vec<String> = (0..10).map(|i| format!("c{i}")).collect();
    let fixed: String = constants.iter().map(|c| format!(", {c}-1")).collect();
    for p in [0, i32::MAX] {
        let text = format!("x,y,{}\n{p}\nx^40-x-c0, y^2-3{fixed}", constants.join(","));
        let Answer::Finite(points) = solve(&job(&text, Method::default())) else { panic!() };
        assert_eq!(points.parametrization.solution_count(), 80);
        assert_eq!(points.parametrization.parameter, Parameter::Form((1..=12).collect()));
    }
}

#[test]
fn a_triangular_variable_is_substituted_where_it_makes_many_chains() {
    for (text, eliminant) in [("x^300-2, y^3-x", -2), ("x^300-2, y^3-x-1", -1)] {
        let job = job(&format!("x,y\n0\n{text}"), Method::Hermite);
        let Ok(Learned::Plan(plan)) = job.learn(0) else { panic!("no plan") };
        assert_eq!(plan.change_of_order.chain_lengths, [900]);
        let Answer::Finite(points) = solve(&job) else { panic!("no solutions") };
        assert_eq!(points.parametrization.eliminant[0], eliminant);
    }
}

/// The tall points are too long to be found modulo one prime.
#[test]
fn many_rational_points_are_exact_whatever_their_height() {
    let tall = Integer::from(1) << 80u32;
    let job =
        job(&format!("x,y,z\n0\n(3*x-1)*(x-{tall}), y^3-y, (z^2-4)*(2*z-1)"), Method::default());
    let Answer::Finite(points) = solve(&job) else { panic!("no solutions") };
    let found = real_solutions(&job.system, &points, 10).into_iter().map(|s| s.exact.unwrap());
    let [xs, ys, zs] = [
        vec![(1.into(), 3), (tall, 1)],
        [-1, 0, 1].map(|y| (y.into(), 1)).into(),
        [-4, 1, 4].map(|z| (z.into(), 2)).into(),
    ]
    .map(|values: Vec<(Integer, i32)>| values.into_iter().map(Rational::from).collect::<Vec<_>>());
    let expected =
        (0..18).map(|i| vec![xs[i / 9].clone(), ys[i / 3 % 3].clone(), zs[i % 3].clone()]);
    assert!(found.eq(expected));
}

#[test]
fn small_quotients_reject_no_variable_that_would_do() {
    let unit = |i: usize| Parameter::Form((0..3).map(|j| -i64::from(i == j)).collect());
    for (polynomials, expected) in [
        // Only two of the solutions share their z, and y does not tell those apart either.
        ("(x^9-x-1)*(x^2-1), y-x^4, z-x^2", unit(0)),
        // The variable z separates the solutions, but x generates the ring.
        ("x^3, y-1, z-x^2", unit(0)),
    ] {
        for p in [0, 65521] {
            let answer = solve(&job(&format!("x,y,z\n{p}\n{polynomials}"), Method::default()));
            let Answer::Finite(points) = answer else { panic!("{polynomials}") };
            assert_eq!(points.parametrization.parameter, expected, "{polynomials}");
        }
    }
}

#[test]
fn positive_dimension_has_its_degree() {
    let twisted_cubic = "w,x,y,z\n0\nx^2-w*y, y^2-x*z, w*z-x*y";
    for (text, free, degree) in [
        (twisted_cubic, vec![0, 3], 3),
        ("x,y\n5\n0", vec![0, 1], 1),
        ("x,y\n0\nx*y, x^2", vec![1], 1),
    ] {
        assert_eq!(
            solve(&job(text, Method::Hermite)),
            Answer::Infinite { dimension: free.len(), degree: degree.into(), free }
        );
    }
}

#[test]
fn a_plan_with_a_changed_byte_is_refused_or_runs() {
    let mut random = random(11, 0);
    for text in [&example("katsura-4").unwrap().to_string(), "x,y\n0\nx^2*(x-1), x*y, y^2"] {
        let Ok(Learned::Plan(plan)) = job(text, Method::Krylov).learn(0) else { panic!("no plan") };
        let (bytes, mut refused) = (plan.to_bytes(), 0);
        for place in 0..bytes.len() {
            let mut changed = bytes.clone();
            changed[place] ^= 1 << random.random_range(0..8);
            let Ok(plan) = SolvePlan::from_bytes(&changed) else {
                refused += 1;
                continue;
            };
            let residues = plan.apply(&[65521, 3], &AtomicBool::new(false));
            assert!(
                residues.iter().flatten().all(|residues| residues.len() == plan.residue_count())
            );
        }
        assert!(0 < refused && refused < bytes.len());
    }
}

#[test]
fn a_stored_answer_with_a_fault_is_not_accepted() {
    let faults: [fn(&mut Points); 8] = [
        |points| points.degree += 1,
        |points| points.factors.clear(),
        |points| points.factors[0].polynomial[0] += 1,
        |points| points.factors[1].multiplicity = usize::MAX,
        |points| points.parametrization.eliminant.clear(),
        |points| points.parametrization.coordinates.clear(),
        |points| points.parametrization.coordinates[0].scale = 0.into(),
        |points| points.parametrization.coordinates[0].numerator[0] += 1,
    ];
    for p in [0, 65521] {
        let job = job(&format!("x,y\n{p}\n(y^2-2)^2*(y-1), x-y^3"), Method::Hermite);
        let Answer::Finite(points) = solve(&job) else { panic!("it has three points") };
        for fault in faults {
            let mut faulty = points.clone();
            fault(&mut faulty);
            assert!(!job.accepts(&Answer::Finite(faulty)));
        }
    }
}

#[test]
fn a_colon_is_solved_in_any_dimension() {
    use crate::ideal::{Exclusion, Operation};
    let circle = "x,y\nP\n(y^4+y^3)*(x^2+y^2-1), (x-y^2-y)*(x^2+y^2-1)";
    let line = "x,y,z\nP\n(x^2+y-3)*(x+z), (y^2-x*z-1)*(x+z), (z^2+x-2*y)*(x+z)";
    // The first is example 3.5 of the thesis. The last two are left to the colon's basis.
    for (text, phi, same, is_sparse) in [
        ("x,y\nP\ny^2-x+y, x^2-x*y", "x^4-y^4-2*x^2+1", "x,y\nP\ny^3, x-y^2-y", true),
        (circle, "x^2+y^2-1", "x,y\nP\ny^4+y^3, x-y^2-y", true),
        (line, "x+z", "x,y,z\nP\nx^2+y-3, y^2-x*z-1, z^2+x-2*y", true),
        ("x,y\nP\n(x^2-2)*(x-y), (y-1)*(x-y)", "x-y", "x,y\nP\nx^2-2, y-1", false),
        ("x,y\nP\nx*(y^2-3)", "x", "x,y\nP\ny^2-3", false),
    ] {
        for p in ["0", "5", "2147483647"] {
            let mut colon = job(&text.replace('P', p), Method::default());
            let polynomial = crate::system::read_polynomial(phi, &colon.system).unwrap();
            colon.exclusions.push(Exclusion { operation: Operation::Colon, polynomial });
            assert_eq!(
                solve(&colon),
                solve(&job(&same.replace('P', p), Method::default())),
                "{text}"
            );
            if let Ok(Learned::Plan(plan)) = colon.learn(0) {
                assert_eq!(plan.change_of_order.colon.is_some(), is_sparse, "{text}");
            }
        }
    }
}
