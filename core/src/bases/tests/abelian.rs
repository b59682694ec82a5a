//! The change of order under diagonal symmetries: the examples of Berthomieu and Safey El Din
//! (2022), and random invariant ideals against the change of order without symmetries.

use super::*;
use crate::bases::conversion::g_degrees;
use crate::job::ModularPlan;

const PRIME: u64 = (1 << 31) - 1;

/// The orders q_i of a group's factors, and for each factor the G-degrees of x, y and z.
type Group = &'static [(u32, [u32; 3])];

const GROUPS: [Group; 5] = [
    &[(2, [1, 0, 1]), (2, [0, 1, 1])],
    &[(2, [1, 0, 0]), (2, [0, 1, 0])],
    &[(2, [1, 0, 0]), (2, [0, 1, 0]), (2, [0, 0, 1])],
    &[(3, [1, 0, 2]), (3, [0, 1, 2])],
    &[(2, [1, 0, 0]), (4, [0, 1, 3])],
];

/// Checks that the lex staircase and basis are the same with and without the symmetries. Returns
/// the number of G-degrees, and whether Lattice Adaptive Scalar-FGLM found the staircase.
fn compare_with_trivial_group(text: &str) -> (usize, bool) {
    let equations = Equations::of_system(&read(text.as_bytes()).unwrap(), &[]);
    let mut groebner = equations.groebner(PRIME, false, 0).unwrap();
    let (ranking, stairs) =
        (Order::Lex.ranking(equations.variables), staircase(&mut groebner).unwrap());
    let (products, border) = ProductTable::new(&mut groebner.monomials, &stairs, 0);
    let (normal_forms, _) = groebner.normal_forms(&border, &stairs).unwrap();
    let degrees = g_degrees(&equations, &groebner.monomials, &[stairs, border].concat());
    let trivial = GDegrees::default();
    let [graded, plain] = [&degrees, &trivial]
        .map(|degrees| Algebra::new(&groebner.field, &products, &normal_forms, degrees));
    let expected = plain.classical_fglm(&ranking);
    assert_eq!(graded.classical_fglm(&ranking).links, expected.links, "{text}");
    let [with, without] = [&graded, &plain].map(|algebra| {
        let basis = algebra.express(&expected.links, expected.staircase.len(), 0, &false.into());
        let basis = basis.unwrap();
        (0..basis.columns()).map(|j| basis.column(j).to_vec()).collect::<Vec<_>>()
    });
    assert_eq!(with, without, "{text}");
    let adaptive = graded.lattice_adaptive_fglm(&ranking, &mut random(1, 0));
    assert!(adaptive.as_ref().is_none_or(|target| target.links == expected.links), "{text}");
    (degrees.count(), adaptive.is_some())
}

#[test]
fn the_examples_of_the_paper_split_by_their_lattices() {
    let cyclic = example("cyclic-5").unwrap().to_string();
    for (source, text, order) in [
        ("remark 3.5", "x\n0\nx^4-5*x^2", 2),
        ("example 3.6", "x,y\n0\ny^3-1, x-2", 3),
        ("table 2", &cyclic[..], 5),
    ] {
        assert_eq!(compare_with_trivial_group(text), (order, true), "{source}");
    }
    let example_2_9 = job("x,y\n7\nx*y+3, x^2+y^2+6, y^3+4*x+6*y", "lex");
    assert_eq!(shown(&example_2_9), "y^4+6*y^2+2, x+2*y^3+5*y");
}

#[test]
fn the_matrices_of_the_pieces_decide_whether_the_adaptive_algorithm_succeeds() {
    // This ideal is not Gorenstein, but the row of 1 makes each piece's matrix invertible.
    assert!(compare_with_trivial_group("x,y\n0\nx^2, x*y, y^2").1);
    // This one is Gorenstein, but products within its pieces of high degree vanish.
    assert!(!compare_with_trivial_group("x,y\n0\nx^4+2*x*y^3+x^2*y^2, y^4+3*x^3*y").1);
}

/// Three G-homogeneous polynomials. Each has a power of its own variable, and terms of lower degree
/// or of that degree.
fn invariant_ideal(group: Group, random: &mut Random) -> Vec<String> {
    let g_degree = |e: [u32; 3]| -> Vec<u32> {
        group.iter().map(|(q, a)| (0..3).map(|i| a[i] * e[i]).sum::<u32>() % q).collect()
    };
    let polynomial = |variable: usize| {
        let exponent = group.iter().map(|factor| factor.0).max().unwrap();
        let degree = if exponent == 2 { random.random_range(2..5) } else { exponent };
        let power = std::array::from_fn(|i| if i == variable { degree } else { 0 });
        let monomials = (0..125).map(|n| [n % 5, n / 5 % 5, n / 25]);
        let terms = monomials
            .filter(|&e| e.iter().sum::<u32>() <= degree && g_degree(e) == g_degree(power))
            .map(|[a, b, c]| format!("{}*x^{a}*y^{b}*z^{c}", random.random_range(1..30)));
        format!("({})", terms.collect::<Vec<_>>().join("+"))
    };
    (0..3).map(polynomial).collect()
}

#[test]
fn random_ideals_split_under_groups_that_are_not_cyclic() {
    let mut random = random(23, 0);
    for group in GROUPS.into_iter().cycle().take(15) {
        let text = format!("x,y,z\n0\n{}", invariant_ideal(group, &mut random).join(","));
        let order: u32 = group.iter().map(|factor| factor.0).product();
        let (count, is_adaptive) = compare_with_trivial_group(&text);
        assert!(count >= order as usize && is_adaptive, "{count} G-degrees for {text}");
    }
}

#[test]
fn jobs_give_the_same_answers_when_the_symmetries_are_hidden() {
    let (mut random, mut graded) = (random(24, 0), 0);
    for (round, p) in [0, 2, 3, PRIME].into_iter().cycle().take(40).enumerate() {
        let generators = invariant_ideal(GROUPS[round % GROUPS.len()], &mut random);
        let (order, eliminate) =
            [("lex", 0), ("lex", 1), ("block:1,2", 0), ("weighted:5,2,1", 0), ("grevlex", 1)]
                [round / 4 % 5];
        let phi = [None, Some("x"), Some("x+y^2+1")][round % 3];
        // A multiple of a generator changes no ideal, but this one has no symmetry.
        let hiding = format!(", (1+x+y+z)*{}", generators[0]);
        let [symmetric, hidden] = ["", &hiding[..]].map(|more| {
            let plain = job(&format!("x,y,z\n{p}\n{}{more}", generators.join(",")), order);
            let mut job = GroebnerJob { eliminate, ..plain };
            job.reduce.push(read_polynomial("(1+y+2*z)^5", &job.system).unwrap());
            phi.into_iter().fold(job, |job, phi| excluding(job, SATURATIONS[1], phi))
        });
        assert_eq!(shown(&symmetric), shown(&hidden), "{generators:?} modulo {p}");
        if p == 0 {
            let [with, without] = [symmetric, hidden].map(|job| match job.learn(0) {
                Ok(Learned::Plan(plan)) => plan.to_bytes()[0],
                _ => 1,
            });
            graded += usize::from(with == 2);
            assert_eq!(without, 1);
        }
    }
    assert!(graded >= 5, "{graded}");
}
