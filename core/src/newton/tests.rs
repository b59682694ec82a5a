use super::cost::Blocking;
use super::{Lifting, Program};
use crate::arithmetic::random;
use crate::ideal::Equations;
use crate::job::{Learned, ModularJob, ModularPlan};
use crate::kernel::Kernel;
use crate::solve::{Answer, Method, Parametrization, SolveJob};
use crate::system::{System, example, read};
use crate::testing::run;
use rand::Rng;
use rug::Integer;
use rug::ops::Pow;

/// With this, a short lift already has several epochs.
const SHORT: Blocking = Blocking { block: 4, epoch: 8 };

/// A system with simple solutions, its program, a prime with its residues, and the answer.
struct Case {
    program: Program,
    prime: u64,
    residues: Vec<u64>,
    answer: Parametrization,
}

impl Case {
    fn new(system: System) -> Self {
        let job = SolveJob {
            system,
            exclusions: Vec::new(),
            seed: 1,
            first_prime: None,
            method: Method::default(),
        };
        let Ok(Learned::Plan(plan)) = job.learn(0) else { panic!("no plan") };
        let Answer::Finite(points) = run(&job) else { panic!("no solutions") };
        let Equations { variables, list, .. } = Equations::of_system(&job.system, &[]);
        let (answer, parts) = (points.parametrization, vec![(points.degree, list.to_vec())]);
        let parameter = answer.parameter.clone();
        let program = Program::new(variables, parameter, parts, 1 << 24, Lifting::Newton).unwrap();
        let prime = program.primes(1).next().unwrap();
        let residues = plan.apply(&[prime], &false.into()).remove(0).unwrap();
        Self { program, prime, residues, answer }
    }

    /// The centred digits of the answer's rationals, which replays of many primes gave.
    fn expected_digits(&self, count: usize) -> Vec<Vec<u64>> {
        let Parametrization { eliminant, coordinates, .. } = &self.answer;
        let (degree, power) = (eliminant.len() - 1, Integer::from(self.prime).pow(count as u32));
        let one = Integer::from(1);
        let columns = coordinates.iter().map(|v| (&v.numerator, &v.scale));
        let columns =
            [(eliminant, &one)].into_iter().chain(columns).map(|(coefficients, scale)| {
                (coefficients, Integer::from(scale * &eliminant[degree]).invert(&power).unwrap())
            });
        let columns: Vec<_> = columns.collect();
        let mut digits = vec![Vec::new(); count];
        for (k, (coefficients, inverse)) in
            (0..degree).rev().flat_map(|k| columns.iter().map(move |c| (k, c)))
        {
            let mut rest = coefficients.get(k).cloned().unwrap_or_default() * inverse % &power;
            for digits in &mut digits {
                digits.push(rest.mod_u(self.prime as u32).into());
                rest = rest.div_rem_round(self.prime.into()).0;
            }
        }
        digits
    }

    fn check(&self, blocking: Blocking, count: usize) {
        let expected = self.expected_digits(count);
        assert_eq!(expected[0], self.residues);
        for program in self.program.variants(blocking) {
            for kernel in Kernel::available() {
                let digits: Vec<_> =
                    program.start_on(kernel, self.prime, &self.residues, count).unwrap().collect();
                let wrong = digits.iter().zip(&expected[1..]).position(|(a, b)| a != b);
                assert_eq!((digits.len(), wrong), (count - 1, None));
            }
        }
    }
}

fn typed(text: &str) -> Case {
    Case::new(read(text.as_bytes()).unwrap())
}

#[test]
fn the_digits_of_the_families_are_those_of_their_answers() {
    for name in ["katsura-5", "eco-7", "noon-3", "cyclic-5", "reimer-4", "henrion-4", "cp-2-4-2"] {
        Case::new(example(name).unwrap()).check(SHORT, 35);
    }
}

#[test]
fn every_blocking_gives_the_same_digits() {
    let case = Case::new(example("katsura-4").unwrap());
    Blocking::all().for_each(|blocking| case.check(blocking, 5 * blocking.epoch.min(130) + 3));
}

#[test]
fn lifts_at_the_edges() {
    let long = Integer::from(7).pow(300);
    for text in [
        "x\n0\n3*x-2",
        "x,y\n0\n3*x-2, 5*y+x",
        "x\n0\n7*x^45-3*x^44+2",
        "x,y\n0\nx, y^2-2",
        &format!("x,y\n0\n{long}*x^2+y-1/{long}, y^3-{long}*x*y+5"),
        // No entry of the Jacobian matrix is a unit, and no two of the equations suffice.
        "x,y\n0\nx*y, x*(x-1/3), y*(y-2/7)",
        "x,y,z\n0\nx*y*(x-3), (x-1)*(y-2)*(y-5), (3*z-1)*z, x^3-4*x^2+3*x, 0",
    ] {
        typed(text).check(SHORT, 40);
    }
}

#[test]
fn random_systems_lift() {
    let mut random = random(1, 0);
    for _ in 0..12 {
        let mut equation = |leading: &str| {
            let monomials = ["1", "x", "y", "z", "x*y", "y*z", "x*z", leading];
            let bits = random.random_range(2..62);
            monomials.map(|m| format!("{}*{m}", random.random_range(1..1u64 << bits))).join("-")
        };
        typed(&format!("x,y,z\n0\n{}", ["x^2", "y^3", "z^4"].map(&mut equation).join(",")))
            .check(SHORT, 30);
    }
}

#[test]
fn refuses_what_is_no_simple_solution() {
    let Case { program, prime, residues, .. } = Case::new(example("katsura-4").unwrap());
    for place in 0..residues.len() {
        let mut wrong = residues.clone();
        wrong[place] = (wrong[place] + 1) % prime;
        assert!(program.start(prime, &wrong, 4).is_none());
    }
    assert!(program.start(prime, &residues[1..], 4).is_none());
    assert!(program.start(65537, &vec![0; residues.len()], 4).is_none());

    let simple = typed("x,y\n0\nx-y, y^2-2");
    let double = Equations::of_system(&read(b"x,y\n0\n(x-y)^2, y^2-2").unwrap(), &[]).list;
    let program =
        Program::new(2, simple.answer.parameter, vec![(2, double.to_vec())], 0, Lifting::Newton);
    assert!(program.unwrap().start(simple.prime, &simple.residues, 4).is_none());
}

#[test]
fn changed_bytes_are_refused_or_harmless() {
    let case = Case::new(example("noon-3").unwrap());
    let (bytes, mut random) = (case.program.to_bytes(), random(2, 0));
    assert_eq!(Program::from_bytes(&bytes).as_ref(), Ok(&case.program));
    let mut accepted = 0;
    for _ in 0..1000 {
        let mut changed = bytes.clone();
        changed[random.random_range(0..bytes.len())] =
            random.random_range(0..5) << random.random_range(0..6);
        let Ok(program) = Program::from_bytes(&changed) else { continue };
        accepted += 1;
        for digit in program.start(case.prime, &case.residues, 4).into_iter().flatten() {
            assert_eq!(digit.len(), program.residue_count());
        }
    }
    assert!((1..1000).contains(&accepted));
}
