//! Runs on this process's threads.

use crate::toy::{APPLIED_PRIMES, LEARNINGS, Toy, threads};
use polyfleet_coordinator::Error;
use polyfleet_core::arithmetic::PrimeSequence;
use polyfleet_core::job::{Batch, ModularJob};
use rug::Rational;

#[test]
fn one_thread_is_the_callers_and_wastes_no_batch() {
    let finished = Toy::new().run(&threads(1)).unwrap();
    assert_eq!(finished.answer, Toy::new().values);
    assert_eq!(finished.statistics.primes, APPLIED_PRIMES.get());
    assert!(finished.statistics.modulus_bits > 1000);
}

#[test]
fn several_threads_give_the_same_answer() {
    assert_eq!(Toy::new().run(&threads(3)).unwrap().answer, Toy::new().values);
    assert_eq!(APPLIED_PRIMES.get(), 0);
}

#[test]
fn an_answer_from_learning_needs_no_prime() {
    let job = Toy { immediate: true, ..Toy::new() };
    let finished = job.run(&threads(2)).unwrap();
    assert_eq!((finished.answer, finished.statistics.primes), (job.values, 0));
}

#[test]
fn unfit_primes_are_skipped() {
    let mut job = Toy::new();
    let unlucky = PrimeSequence::new(Batch::preferred().prime_bits, job.seed()).take(3);
    job.values.extend(unlucky.map(|prime| Rational::from((1, prime))));
    let finished = job.run(&threads(1)).unwrap();
    assert_eq!(finished.answer, job.values);
    assert_eq!((LEARNINGS.get(), finished.statistics.primes + 3), (1, APPLIED_PRIMES.get()));
}

#[test]
fn bad_plans_are_learned_again() {
    let job = Toy { unfit_plans: 1, wrong_plans: 2, ..Toy::new() };
    for count in [1, 2] {
        assert_eq!(job.run(&threads(count)).unwrap().answer, job.values);
        assert_eq!(LEARNINGS.take(), 3);
    }
}

#[test]
fn learning_again_has_an_end() {
    let unfit = (Toy { unfit_plans: u32::MAX, ..Toy::new() }, "most primes did not fit");
    let wrong = (Toy { wrong_plans: u32::MAX, ..Toy::new() }, "failing their check");
    for (job, cause) in [unfit, wrong] {
        let error = job.run(&threads(1)).err();
        assert!(matches!(&error, Some(Error::Failed(text)) if text.contains(cause)), "{error:?}");
        assert_eq!(LEARNINGS.take(), 4);
    }
}

#[test]
fn refusals_and_idle_runs_are_bad_usage() {
    assert!(matches!(Toy::default().run(&threads(1)), Err(Error::Usage(_))));
    assert!(matches!(Toy::new().run(&threads(0)), Err(Error::Usage(_))));
}
