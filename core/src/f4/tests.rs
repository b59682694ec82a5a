//! F4 against Buchberger's algorithm, and a replay against learning.

use super::*;
use crate::arithmetic::{Modulus, PrimeSequence, random};
use crate::kernel::{Kernel, PRIMES, Quad};
use crate::trace::{PanelShape, Round, Row, Terms};
use rand::Rng;
use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;

/// Keys ascend in grevlex: the degree, then the negated exponents from the last variable back.
type Naive = BTreeMap<[i32; 4], u64>;
type Input = Vec<Vec<([u16; 3], i64)>>;

fn key([x, y, z]: [u16; 3]) -> [i32; 4] {
    [i32::from(x + y + z), -i32::from(z), -i32::from(y), -i32::from(x)]
}

fn lead(f: &Naive) -> [i32; 4] {
    *f.last_key_value().unwrap().0
}

fn divides(a: [i32; 4], b: [i32; 4]) -> bool {
    (1..4).all(|i| a[i] >= b[i])
}

/// Subtracts the multiple of `g` whose leading term is `c`·`at`.
fn cancel(m: Modulus, f: &mut Naive, g: &Naive, at: [i32; 4], c: u64) {
    let factor = m.mul(c, m.inv(g[&lead(g)]));
    for (term, &d) in g {
        let place = std::array::from_fn(|i| term[i] + at[i] - lead(g)[i]);
        let value = m.sub(f.remove(&place).unwrap_or(0), m.mul(factor, d));
        f.extend((value != 0).then_some((place, value)));
    }
}

fn remainder(m: Modulus, mut f: Naive, basis: &[Naive]) -> Naive {
    let reducer = |t| basis.iter().find(|g| divides(lead(g), t));
    while let Some((g, at, c)) = f.iter().rev().find_map(|(&t, &c)| Some((reducer(t)?, t, c))) {
        cancel(m, &mut f, g, at, c);
    }
    f
}

fn buchberger(m: Modulus, input: &Input) -> Vec<Naive> {
    let naive = |f: &Vec<([u16; 3], i64)>| {
        f.iter().map(|&(e, c)| (key(e), m.of_signed(c))).filter(|t| t.1 != 0).collect()
    };
    let (mut basis, mut queue): (Vec<Naive>, Vec<Naive>) =
        (Vec::new(), input.iter().map(naive).collect());
    while let Some(least) = (0..queue.len()).min_by_key(|&i| queue[i].last_key_value()) {
        let f = remainder(m, queue.swap_remove(least), &basis);
        if !f.is_empty() {
            for g in &basis {
                let lcm = key([3, 2, 1].map(|i| -lead(&f)[i].min(lead(g)[i]) as u16));
                let mut pair = Naive::new();
                cancel(m, &mut pair, &f, lcm, 1);
                cancel(m, &mut pair, g, lcm, m.neg(1));
                queue.push(pair);
            }
            basis.push(f);
        }
    }
    basis
}

fn random_input(random: &mut Random) -> Input {
    let polynomial = |random: &mut Random| {
        let terms = (0..random.random_range(2..6))
            .map(|_| ([(); 3].map(|()| random.random_range(0..3)), random.random_range(1..9)));
        terms.collect::<BTreeMap<_, _>>().into_iter().collect()
    };
    (0..random.random_range(1..5)).map(|_| polynomial(random)).collect()
}

fn start(field: Field, purpose: Purpose, input: &Input) -> Groebner {
    let inputs = input.iter().map(|f| f.iter().map(|term| term.1.into()).collect()).collect();
    let random = random(field.modulus(0).get(), 0);
    let mut groebner = Groebner::new(field, purpose, Monomials::new(3), inputs, random);
    for (number, f) in input.iter().enumerate() {
        let generator = groebner.input(number, f.iter().map(|term| term.0.into()));
        groebner.add_generator(generator);
    }
    groebner
}

fn run(field: Field, purpose: Purpose, input: &Input) -> Result<Groebner, LearningError> {
    let mut groebner = start(field, purpose, input);
    groebner.complete().map(|()| groebner)
}

/// The basis, the monomials with exponents below 4, and the staircase up to degree 9.
fn learn(
    kernel: Kernel,
    p: u64,
    purpose: Purpose,
    input: &Input,
) -> (Groebner, Vec<Monomial>, Vec<Monomial>) {
    let mut learned = run(Field::single(kernel, p), purpose, input).unwrap();
    let Groebner { monomials, basis, .. } = &mut learned;
    let mut below = |n: u16| {
        (0..n * n * n)
            .map(|i| monomials.of_exponents(&[i % n, i / n % n, i / n / n]))
            .collect::<Vec<_>>()
    };
    let (targets, mut staircase) = (below(4), below(10));
    staircase.retain(|&m| monomials.degree(m) <= 9 && basis.reducer(monomials, m).is_none());
    (learned, targets, staircase)
}

#[test]
fn normal_forms_match_buchberger() {
    let mut random = random(8, 0);
    for (kernel, p) in
        Kernel::available().flat_map(|k| [2, 3, 65521, (1 << 61) - 1].map(|p| (k, p)))
    {
        for purpose in (0..4).flat_map(|_| [Purpose::Basis, Purpose::Trace]) {
            let (input, m) = (random_input(&mut random), Modulus::new(p));
            let (mut learned, targets, staircase) = learn(kernel, p, purpose, &input);
            let (forms, _) = learned.normal_forms(&targets, &staircase).unwrap();
            let key_of = |monomial| key(learned.monomials.exponents(monomial).try_into().unwrap());
            let basis = buchberger(m, &input);
            for (i, &target) in targets.iter().enumerate() {
                let values =
                    learned.field.plain((0..staircase.len()).map(|j| forms[(i, j)])).remove(0);
                let found: Naive =
                    staircase.iter().map(|&s| key_of(s)).zip(values).filter(|t| t.1 != 0).collect();
                assert_eq!(
                    found,
                    remainder(m, Naive::from([(key_of(target), 1)]), &basis),
                    "{input:?} modulo {p}"
                );
            }
        }
    }
}

#[test]
fn a_replay_matches_learning_or_drops_the_prime() {
    let (mut random, mut small_kept, mut small_dropped) = (random(9, 0), 0, 0);
    for kernel in Kernel::available().flat_map(|kernel| [kernel; 10]) {
        let input = random_input(&mut random);
        let mut primes = PrimeSequence::new(kernel.learning_bits(), 0);
        let (mut learned, targets, staircase) =
            learn(kernel, primes.next().unwrap(), Purpose::Trace, &input);
        let (_, last) = learned.normal_forms(&targets, &staircase).unwrap();
        learned.trace.validate(&[&last]).unwrap();
        let primes: [u64; PRIMES] = std::array::from_fn(|lane| {
            [3, 7, 13].get(lane).copied().or_else(|| primes.next()).unwrap()
        });
        let field = Field::new(kernel, primes);
        let replayed =
            learned.trace.replay::<Quad>(&field, &last, &AtomicBool::new(false)).unwrap();
        assert!((3..PRIMES).all(|lane| field.is_lucky(lane)));
        for (lane, prime) in primes.into_iter().enumerate() {
            small_dropped += usize::from(!field.is_lucky(lane));
            let (mut direct, own_targets, own_staircase) =
                learn(kernel, prime, Purpose::Trace, &input);
            // A replay cannot compare the rows that it skips, so at a small prime the ideal may be
            // larger.
            if field.is_lucky(lane) && own_staircase.len() == staircase.len() {
                small_kept += usize::from(lane < 3);
                let (forms, _) = direct.normal_forms(&own_targets, &own_staircase).unwrap();
                for i in 0..targets.len() {
                    let expected =
                        direct.field.plain((0..staircase.len()).map(|j| forms[(i, j)])).remove(0);
                    assert_eq!(
                        field.plain((0..staircase.len()).map(|j| replayed[(i, j)]))[lane],
                        expected
                    );
                }
            }
        }
    }
    assert!(small_kept > 0 && small_dropped > 0);
}

#[test]
fn a_witness_notices_what_the_first_prime_lost() {
    let line = |slope, constant| vec![([1, 0, 0], 1), ([0, 1, 0], slope), ([0, 0, 0], constant)];
    let agrees = |input: &Input, first| {
        let [first, second] = [first, 65521].map(|p| Field::single(Kernel::current(), p));
        run(first, Purpose::WitnessedTrace(second.into()), input).is_ok()
    };
    // Modulo 257: a row vanishes, a leading term does, and a lower term does.
    for input in
        [vec![line(1, 1), line(1, 258)], vec![line(1, 1), line(258, 2)], vec![line(257, 1)]]
    {
        assert!(!agrees(&input, 257) && agrees(&input, 263));
    }
    let mut random = random(12, 0);
    assert!((0..20).filter(|_| agrees(&random_input(&mut random), (1 << 31) - 1)).count() >= 19);
}

#[test]
fn an_audit_notices_two_monomials_with_one_fingerprint() {
    let outcome = |monomials| {
        let (field, inputs) = (Field::single(Kernel::current(), 101), vec![vec![1.into(); 2]; 2]);
        let mut groebner = Groebner::new(field, Purpose::Basis, monomials, inputs, random(0, 0));
        groebner.is_audited = true;
        for (number, terms) in
            [[vec![1, 0], vec![0, 0]], [vec![0, 1], vec![0, 0]]].into_iter().enumerate()
        {
            let generator = groebner.input(number, terms.into_iter());
            groebner.add_generator(generator);
        }
        groebner.complete().map(|()| groebner.leads().len())
    };
    assert_eq!(outcome(Monomials::new(2)).unwrap(), 2);
    let collided = outcome(Monomials::new(2).with_collision());
    assert!(matches!(collided, Err(LearningError::Error(JobError::Failed(_)))));
}

/// The leading ideal of a family's member modulo a prime, after `adjust` has changed the settings.
fn leads(name: &str, p: u64, purpose: Purpose, adjust: impl Fn(&mut Groebner)) -> Vec<Exponents> {
    let system = crate::system::example(name).unwrap().in_characteristic(p).unwrap();
    let equations = crate::ideal::Equations::of_system(&system, &[]);
    let mut groebner = equations.start(p, purpose, 1, &[]);
    adjust(&mut groebner);
    equations.complete(&mut groebner).unwrap();
    groebner.leading_ideal()
}

#[test]
fn threads_cuts_and_traces_do_not_change_the_leading_ideal() {
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    for (name, p) in
        [("noon-7", 65521), ("cyclic-6", 2), ("katsura-10", 31), ("eco-10", 1 << 31 | 11)]
    {
        let expected = pool(1).install(|| leads(name, p, Purpose::Basis, |_| ()));
        let witness = || Purpose::WitnessedTrace(Field::single(Kernel::current(), p).into());
        let cut = |groebner: &mut Groebner| groebner.step_budget = 1000;
        assert_eq!(pool(3).install(|| leads(name, p, Purpose::Basis, |_| ())), expected, "{name}");
        assert_eq!(pool(2).install(|| leads(name, p, witness(), |_| ())), expected, "{name}");
        assert_eq!(pool(1).install(|| leads(name, p, Purpose::Trace, cut)), expected, "{name}");
    }
}

/// Binomials and trinomials have fine gradings and sparse echelon forms, and homogeneous ones let
/// the Hilbert series end degrees.
#[test]
fn graded_ideals_match_buchberger() {
    let mut random = random(14, 0);
    for p in [2, 3, 65521].into_iter().cycle().take(150) {
        let is_homogeneous = random.random_bool(0.5);
        let mut polynomial = |_| {
            let degree = random.random_range(3..8);
            let terms = (0..random.random_range(2..4)).map(|_| {
                let x = random.random_range(0..=degree);
                let y = random.random_range(0..=degree - x);
                ([x, y, if is_homogeneous { degree - x - y } else { x / 2 }], 1)
            });
            terms.collect::<BTreeMap<_, _>>().into_iter().collect()
        };
        let input: Input = (0..3).map(&mut polynomial).collect();
        let learned = run(Field::single(Kernel::current(), p), Purpose::Basis, &input).unwrap();
        let all: Vec<_> = buchberger(Modulus::new(p), &input).iter().map(lead).collect();
        let is_minimal = |&a: &[i32; 4]| all.iter().all(|&b| a == b || !divides(b, a));
        let mut expected: Vec<_> = all.iter().copied().filter(is_minimal).collect();
        expected.sort_unstable();
        let found = learned.leading_ideal().into_iter().map(|e| key(e.try_into().unwrap()));
        assert_eq!(found.collect::<Vec<_>>(), expected, "{input:?} modulo {p}");
    }
}

/// Every number here stands in `docs/f4-by-hand.md`, and the two must change together.
#[test]
fn the_example_by_hand_is_what_f4_does() {
    let [one, x, y, xx, xy, yy, yyy] =
        [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2], [0, 3]].map(|[i, j]| [i, j, 0]);
    let input = vec![
        vec![(xx, 1), (xy, 1), (yy, 1), (one, -7)],
        vec![(xx, 1), (xy, -1), (yy, 3), (one, -5)],
    ];
    let mut learned = start(Field::single(Kernel::current(), 101), Purpose::Trace, &input);
    for (weight, rounds) in [(2, 1), (3, 2), (4, 2)] {
        assert_eq!(learned.next_weight(), Some(weight));
        learned.step().unwrap();
        assert_eq!(learned.trace.rounds.len(), rounds);
    }
    assert_eq!(learned.next_weight(), None);
    let terms = |map, row| Terms { map, width: 2, panel: 3, row };
    let step = Step {
        free_columns: 3,
        maps: vec![1, 3, 2, 0],
        reducers: vec![terms(2, 1), terms(2, 0)],
        rows: vec![Row { terms: terms(0, 1), lead: Some(4) }],
    };
    let shape = PanelShape { pivots: vec![0], lengths: vec![2], columns: vec![2, 1] };
    let round = Round { step, pivots: vec![0], panels: vec![shape] };
    assert_eq!(learned.trace.rounds[1], round);

    /// Panel 3, the remainder of the second step, and panel 4, modulo the field's first prime.
    fn numbers<E: Entry>(field: &Field, panels: &[Panel<E>], step: &Step) -> Vec<u64> {
        let remainder = step.reduce(field, panels);
        let values = panels[3].row(0).chain(panels[3].row(1));
        let values = values.chain((0..3).map(|j| remainder[(0, j)])).chain(panels[4].row(0));
        field.plain(values).remove(0)
    }
    let expected = [6, 99, 1, 1, 3, 1, 96, 69, 67];
    assert_eq!(numbers(&learned.field, &learned.panels, &round.step), expected);

    let monomials = [yyy, one, y, yy, x].map(|m| learned.monomials.of_exponents(&m));
    let (_, last) = learned.normal_forms(&monomials[..1], &monomials[1..]).unwrap();
    let (field, never) = (Field::new(Kernel::current(), [103, 5, 3, 2]), AtomicBool::new(false));
    let panels = learned.trace.panels::<Quad>(&field, &[&last, &round.step], &never).unwrap();
    assert_eq!(numbers(&field, &panels, &round.step), [6, 101, 1, 1, 3, 1, 98, 36, 34]);
    assert_eq!([0, 1, 2, 3].map(|lane| field.is_lucky(lane)), [true, true, false, false]);
}
