//! Computations that are interrupted after each write, against those that are not.

use super::testing::{History, Write, resume};
use super::*;
use crate::arithmetic::random;
use crate::bases::GroebnerJob;
use crate::f4::{Purpose, Work};
use crate::ideal::{Equations, Exclusion, Operation, Saturation};
use crate::job::{Learned, ModularJob, ModularPlan};
use crate::kernel::{Field, Kernel};
use crate::roots::complex_solutions;
use crate::solve::{Answer, Method, SolveJob};
use crate::system::{System, example, read, read_polynomial};
use crate::testing::run;
use rand::Rng;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Its solutions are multiple, and no variable separates them.
const FAT: &str = "(x^2-2)^2*(x-1), (y^2-x)^2, (z^2-3)*(z-y)";

fn system(characteristic: u64, equations: &str) -> System {
    let mut system = example(equations)
        .unwrap_or_else(|_| read(format!("x,y,z\n0\n{equations}").as_bytes()).unwrap());
    if characteristic > 0 {
        let shown = system.polynomials.iter().map(|f| f.display(&system.variables).to_string());
        let (names, shown) = (system.variables.join(","), shown.collect::<Vec<_>>().join(","));
        system = read(format!("{names}\n{characteristic}\n{shown}").as_bytes()).unwrap();
    }
    system
}

fn solving(system: System) -> SolveJob {
    SolveJob { system, exclusions: vec![], seed: 1, first_prime: None, method: Method::default() }
}

fn basis(system: System, order: &str) -> GroebnerJob {
    GroebnerJob {
        system,
        exclusions: Vec::new(),
        eliminate: 0,
        order: order.parse().unwrap(),
        tails: true,
        reduce: Vec::new(),
        seed: 1,
        first_prime: None,
    }
}

/// The bytes of the answer or of the plan, and the residues that a plan gives.
fn learned<J: ModularJob>(job: &J, attempt: u32, slot: Slot) -> (Vec<u8>, Option<Vec<u64>>) {
    match slot.in_sequence(|| job.learn(attempt)).unwrap() {
        Learned::Answer(answer) => (postcard::to_stdvec(&answer).unwrap(), None),
        Learned::Plan(plan) => {
            let (bytes, stop) = (plan.to_bytes(), false.into());
            let residues = J::Plan::from_bytes(&bytes).unwrap().apply(&[(1 << 29) - 3], &stop);
            (bytes, Some(residues[0].clone().unwrap()))
        }
    }
}

/// Kills learning after each write, and resumes it on the same number of threads or on another.
fn resumes_anywhere(job: &impl ModularJob) {
    for (before, after) in [(1, 1), (2, 1), (1, 3)] {
        let plain = resume(&[], before, |_| learned(job, 0, Slot::default())).result;
        let whole = resume(&[], before, |slot| learned(job, 0, slot));
        assert!(whole.writes.len() > 3 && whole.result.1 == plain.1);
        for done in 0..=whole.writes.len() {
            let resumed = resume(&whole.writes[..done], after, |slot| learned(job, 0, slot));
            assert_eq!(resumed.result.1, plain.1);
            if before == after || plain.1.is_none() {
                assert_eq!(resumed.result.0, plain.0, "after {done} writes");
            }
            assert!(done < 2 || resumed.recalled > 0);
            assert!(done < whole.writes.len() || resumed.writes.is_empty(), "work was redone");
        }
    }
}

#[test]
fn a_solve_resumes_after_each_write() {
    for p in [0, 65521] {
        for equations in ["katsura-5", "cyclic-5", "noon-3", FAT] {
            resumes_anywhere(&solving(system(p, equations)));
        }
        resumes_anywhere(&SolveJob { method: Method::Krylov, ..solving(system(p, "eco-7")) });
    }
    resumes_anywhere(&SolveJob { first_prime: Some(65521), ..solving(system(0, "eco-6")) });
    resumes_anywhere(&solving(system(3, "x^2-y, y^2-z, z^2-x, x*y*z-1, x^3+y^3+z^3-1, x+y+z-1")));
}

#[test]
fn exclusions_and_other_orders_resume_after_each_write() {
    let saturations = [Saturation::F4sat, Saturation::Rabinowitsch, Saturation::Bayer];
    for p in [0, 65521] {
        let system = system(p, "x^2*(x*y-z-1), x*(y^2-z*x+2), z^3*x-x*y+x^2");
        for operation in
            saturations.map(Operation::Saturation).into_iter().chain([Operation::Colon])
        {
            let polynomial = read_polynomial("x", &system).unwrap();
            let exclusions = vec![Exclusion { operation, polynomial }];
            let job = solving(system.clone());
            resumes_anywhere(&SolveJob { exclusions: exclusions.clone(), ..job });
            resumes_anywhere(&GroebnerJob { exclusions, ..basis(system.clone(), "lex") });
        }
        resumes_anywhere(&GroebnerJob { eliminate: 1, ..basis(system, "grevlex") });
    }
}

#[test]
fn random_systems_resume_after_each_write() {
    let mut random = random(13, 0);
    for p in [0, 7, 65521, (1 << 61) - 1].repeat(2) {
        let mut term = || {
            let [c, x, y, z] = [1..7, 0..3, 0..3, 0..2].map(|range| random.random_range(range));
            format!("{c}*x^{x}*y^{y}*z^{z}")
        };
        let equations = ["x^5", "y^4", "z^3"].map(|f| format!("{f}+{}-{}+1", term(), term()));
        resumes_anywhere(&solving(system(p, &equations.join(","))));
    }
}

#[test]
fn each_kill_loses_only_the_operation_at_hand() {
    let job = solving(system(0, "katsura-7"));
    let whole = resume(&[], 1, |slot| learned(&job, 0, slot));
    let mut writes = Vec::new();
    for _ in 0..2 * whole.writes.len() {
        let resumed = resume(&writes, 1, |slot| learned(&job, 0, slot));
        let Some(next) = resumed.writes.into_iter().next() else {
            return assert!(resumed.result == whole.result);
        };
        writes.push(next);
    }
    panic!("processes that each make one write never finish");
}

#[test]
fn a_lost_or_cut_record_is_computed_again() {
    let job = solving(system(0, "cyclic-5"));
    let whole = resume(&[], 2, |slot| learned(&job, 0, slot));
    for (place, is_lost) in (0..whole.writes.len()).flat_map(|i| [(i, false), (i, true)]) {
        let mut writes = whole.writes.clone();
        let record = &mut writes[place].1[0];
        record.truncate(if is_lost { 0 } else { record.len() - 1 });
        let resumed = resume(&writes, 1, |slot| learned(&job, 0, slot));
        assert_eq!(resumed.result.1, whole.result.1);
        writes.extend(resumed.writes);
        assert!(resume(&writes, 1, |slot| learned(&job, 0, slot)).writes.is_empty());
    }
}

#[test]
fn a_changed_step_causes_no_panic() {
    let equations = Equations::of_system(&system(0, "katsura-4"), &[]);
    let learn = |slot: Slot| {
        slot.in_sequence(|| {
            let mut groebner = equations.start(65521, Purpose::Trace, 0, &[]);
            // A changed exponent makes another ideal, which may be of any difficulty.
            groebner.limit = Work { products: 1 << 24, step_words: 1 << 18 };
            equations.complete(&mut groebner).is_ok()
        })
    };
    let (whole, mut random, mut refused) = (resume(&[], 1, learn), random(14, 0), 0);
    for _ in 0..1000 {
        let mut writes = whole.writes[..random.random_range(1..=whole.writes.len())].to_vec();
        let record = &mut writes.last_mut().unwrap().1[0];
        let place = random.random_range(16..record.len());
        record[place] ^= 1 << random.random_range(0..8);
        refused += usize::from(resume(&writes, 1, learn).recalled < writes.len());
    }
    assert!(refused > 100);
}

#[test]
fn another_prime_or_system_recalls_nothing() {
    let job = solving(system(0, "katsura-4"));
    let first = resume(&[], 1, |slot| learned(&job, 0, slot));
    assert_eq!(resume(&first.writes, 1, |slot| learned(&job, 1, slot)).recalled, 0);
    let other = solving(system(0, "eco-4"));
    assert_eq!(resume(&first.writes, 1, |slot| learned(&other, 0, slot)).recalled, 0);
}

#[test]
fn residues_pass_between_kernels() {
    for prime in [2, 65521, (1 << 31) - 1, (1 << 61) - 1] {
        let integers = [0, 1, prime - 1].map(Into::into);
        let fields: Vec<_> = Kernel::available().map(|it| Field::single(it, prime)).collect();
        for (from, to) in fields.iter().flat_map(|from| fields.iter().map(move |to| (from, to))) {
            let stored = Residues::of(from, from.of_integers::<u64>(&integers));
            assert_eq!(stored.restore(to), Some(to.of_integers::<u64>(&integers)));
        }
    }
}

#[test]
fn roots_resume_after_each_write() {
    let cluster = "x^8-2*(2^40*x-1)^2, y-x^2, z-1";
    for equations in ["katsura-3", "(x^4-2)*(3*x-1), (y^2+x)^2, z-x", cluster] {
        let job = solving(system(0, equations));
        let Answer::Finite(points) = run(&job) else { panic!("{equations}") };
        let roots = |bits, slot: Slot| complex_solutions(&job.system, &points, bits, &slot);
        let whole = resume(&[], 2, |slot| roots(30, slot));
        assert_eq!(whole.result, roots(30, Slot::default()));
        for done in 0..=whole.writes.len() {
            let resumed = resume(&whole.writes[..done], 1, |slot| roots(30, slot));
            assert_eq!(resumed.result, whole.result);
            // A record is recalled once, so work that a run does twice may be done again.
            let count = |writes: &[Write], key: &[u8]| {
                writes.iter().filter(|write| write.1[0].starts_with(key)).count()
            };
            for key in resumed.writes.iter().map(|write| &write.1[0][..16]) {
                assert!(count(&whole.writes[..done], key) == 0 || count(&whole.writes, key) > 1);
            }
        }
        let finer = resume(&whole.writes, 1, |slot| roots(90, slot));
        assert!(finer.recalled > 0 && finer.result == roots(90, Slot::default()));
    }
}

#[test]
fn records_wait_for_the_interval_and_for_their_share_of_the_time() {
    struct Slow(History);
    impl Store for Slow {
        fn load(&self) -> Vec<Vec<u8>> {
            Vec::new()
        }
        fn save(&self, name: u64, records: &[Vec<u8>]) -> bool {
            std::thread::sleep(Duration::from_millis(20));
            self.0.save(name, records)
        }
    }
    let (history, start) = (History::default(), Instant::now());
    let writes = || history.0.lock().unwrap().len();
    let patient = Arc::new(Checkpoints::new(history.clone(), Duration::from_secs(3600)));
    Slot::root(patient.clone(), &()).record(|| 1);
    assert_eq!(writes(), 0);
    patient.save();
    assert_eq!(writes(), 1);
    let slot =
        Slot::root(Checkpoints::new(Slow(history.clone()), Duration::from_nanos(1)).into(), &());
    while writes() < 3 {
        slot.record(|| 1);
        std::thread::sleep(Duration::from_millis(1));
    }
    assert!(start.elapsed() >= 20 * Duration::from_millis(20));
}
