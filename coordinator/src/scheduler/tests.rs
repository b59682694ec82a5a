use super::*;
use polyfleet_core::job::{Learned, ModularJob};
use polyfleet_core::newton::Lifting;
use polyfleet_core::solve::{Method, SolveJob};

const NARROW: Batch = Batch { primes: 8, prime_bits: 29 };
const WIDE: Batch = Batch { primes: 3, prime_bits: 50 };
const REPLAYED: Instalment = Instalment::Images(Vec::new());

fn replay(scheduler: &mut Scheduler, worker: WorkerId) -> Option<(u64, Vec<u64>)> {
    let Lease { id, work } = scheduler.lease(worker).ok()?;
    let Work::Replay(primes) = work else { panic!("a lift") };
    Some((id, primes))
}

fn lift(scheduler: &mut Scheduler, worker: WorkerId) -> (u64, LiftWork) {
    let Ok(Lease { id, work: Work::Lift(work) }) = scheduler.lease(worker) else {
        panic!("no lift")
    };
    (id, work)
}

pub(crate) fn lifting_scheduler() -> Scheduler {
    let system = polyfleet_core::system::read(b"x\n0\nx^2-2").unwrap();
    let job = SolveJob {
        system,
        exclusions: vec![],
        seed: 1,
        first_prime: None,
        method: Method::default(),
    };
    let Ok(Learned::Plan(plan)) = job.learn(0) else { panic!("no plan") };
    let mut scheduler = Scheduler::new(1);
    scheduler.set_program(job.newton(&plan, Lifting::Newton).map(Arc::new));
    scheduler.want_digits(true);
    scheduler
}

#[test]
fn revoked_primes_go_to_a_worker_of_their_size() {
    let mut scheduler = Scheduler::new(1);
    let [dead, alive, wide] =
        [NARROW, NARROW, WIDE].map(|batch| scheduler.join("w".into(), batch, true));
    let (done, _) = replay(&mut scheduler, dead).unwrap();
    let (lost, mut primes) = replay(&mut scheduler, dead).unwrap();
    assert!(!scheduler.accept(alive, done, &REPLAYED));
    assert!(scheduler.accept(dead, done, &REPLAYED));
    assert!(!scheduler.accept(dead, done, &REPLAYED));
    scheduler.revoke(dead);
    assert!(!scheduler.accept(dead, lost, &REPLAYED));

    let (_, wide) = replay(&mut scheduler, wide).unwrap();
    assert!(wide.len() == 3 && wide.iter().all(|p| p.ilog2() == 49));
    primes.reverse();
    assert_eq!(replay(&mut scheduler, alive).unwrap().1, primes);
    assert!(replay(&mut scheduler, alive).unwrap().1[0] < primes[0]);
}

#[test]
fn every_prime_is_spent_once_and_stored_ones_never() {
    let all: Vec<u64> = PrimeSequence::new(16, 5).collect();
    let mut scheduler = Scheduler::new(5);
    let mut spent: Vec<u64> = all.iter().copied().step_by(3).collect();
    assert!(spent.iter().all(|&prime| scheduler.exclude(prime)));
    for turn in 0.. {
        let worker =
            scheduler.join("w".into(), Batch { primes: 1 + turn % 7, prime_bits: 16 }, true);
        let Some((lease, primes)) = replay(&mut scheduler, worker) else { break };
        if turn % 4 != 0 && scheduler.accept(worker, lease, &REPLAYED) {
            spent.extend(primes);
        }
        scheduler.revoke(worker);
    }
    spent.sort_by(|a, b| b.cmp(a));
    assert_eq!(spent, all);
}

#[test]
fn a_lift_that_is_cut_off_goes_on_from_its_digits() {
    let mut scheduler = lifting_scheduler();
    let [dead, alive] = ["dead", "alive"].map(|name| scheduler.join(name.into(), NARROW, true));
    let old = scheduler.join("old".into(), NARROW, false);
    let (lease, LiftWork { prime, until, .. }) = lift(&mut scheduler, dead);
    assert!(scheduler.accept(dead, lease, &Instalment::Images(vec![(prime, Some(vec![0, 5]))])));
    assert!(scheduler.accept(
        dead,
        lease,
        &Instalment::Digit { prime, position: 1, residues: vec![1, 1] }
    ));
    scheduler.revoke(dead);

    assert!(replay(&mut scheduler, old).is_some());
    let (lease, work) = lift(&mut scheduler, alive);
    assert_eq!(work, LiftWork { prime, known: 2, until, first: [0, 5].into() });
    scheduler.discard_lifts(|other| other == prime);
    assert!(!scheduler.accept(
        alive,
        lease,
        &Instalment::Digit { prime, position: 2, residues: vec![] }
    ));
    assert!(lift(&mut scheduler, alive).1.prime < prime);
}

#[test]
fn nobody_checks_their_own_digits() {
    let mut scheduler = lifting_scheduler();
    let author = scheduler.join("author".into(), NARROW, true);
    let work = LiftWork { prime: 7, known: 9, until: 9, first: [0, 5].into() };
    let check = WaitingLift { work: work.clone(), barred: vec!["author".into()] };
    scheduler.enqueue(check.clone());
    assert_eq!(lift(&mut scheduler, author).1.known, 0);
    assert_eq!(scheduler.take_unassignable_check(), Some(7));

    scheduler.enqueue(check);
    scheduler.want_digits(false);
    let other = scheduler.join("other".into(), NARROW, true);
    assert_eq!(scheduler.take_unassignable_check(), None);
    assert_eq!(lift(&mut scheduler, other).1, work);
    assert!(replay(&mut scheduler, other).is_some());
}

/// Lets heartbeats pass until `slow` is revoked, and counts them. Meanwhile `quick` replays.
fn beats_until_revoked(scheduler: &mut Scheduler, slow: WorkerId, quick: WorkerId) -> Option<u32> {
    (1..=10_000).find(|_| {
        let (lease, _) = replay(scheduler, quick).unwrap();
        assert!(scheduler.accept(quick, lease, &REPLAYED));
        scheduler.beat();
        assert!(!scheduler.revoke_if_slow(quick));
        scheduler.revoke_if_slow(slow)
    })
}

#[test]
fn a_slow_worker_loses_its_batch_and_gets_longer_for_the_next() {
    let mut scheduler = Scheduler::new(1);
    let quick = scheduler.join("quick".into(), NARROW, true);
    let mut slow = scheduler.join("slow".into(), NARROW, true);
    let (mut lease, mut held) = replay(&mut scheduler, slow).unwrap();
    for beats in [11, 41, 161] {
        assert_eq!(beats_until_revoked(&mut scheduler, slow, quick), Some(beats));
        assert!(!scheduler.accept(slow, lease, &REPLAYED));
        slow = scheduler.join("slow".into(), NARROW, true);
        let next = replay(&mut scheduler, slow).unwrap();
        let (taken_over, primes) = replay(&mut scheduler, quick).unwrap();
        assert!(primes.iter().rev().eq(&held) && scheduler.accept(quick, taken_over, &REPLAYED));
        (lease, held) = next;
    }
}

#[test]
fn long_work_is_not_slow_unless_another_worker_does_better() {
    let mut scheduler = Scheduler::new(1);
    let [first, second] = ["first", "second"].map(|name| scheduler.join(name.into(), NARROW, true));
    let keeps_lease = |scheduler: &mut Scheduler, beats| {
        (0..beats).all(|_| {
            scheduler.beat();
            !scheduler.revoke_if_slow(second)
        })
    };
    let (lease, _) = replay(&mut scheduler, second).unwrap();
    assert!(scheduler.accept(second, lease, &REPLAYED));
    let (lease, _) = replay(&mut scheduler, second).unwrap();
    assert!(keeps_lease(&mut scheduler, 999) && scheduler.accept(second, lease, &REPLAYED));

    let [(lease, _), _] = [first, second].map(|worker| replay(&mut scheduler, worker).unwrap());
    assert!(keeps_lease(&mut scheduler, 99) && scheduler.accept(first, lease, &REPLAYED));
    assert!(keeps_lease(&mut scheduler, 901) && !keeps_lease(&mut scheduler, 1));
}

#[test]
fn a_stalled_lift_goes_on_elsewhere() {
    let mut scheduler = lifting_scheduler();
    let [slow, quick] = ["slow", "quick"].map(|name| scheduler.join(name.into(), NARROW, true));
    let [stalled, _] = [slow, quick].map(|worker| {
        let (lease, LiftWork { prime, .. }) = lift(&mut scheduler, worker);
        let image = Instalment::Images(vec![(prime, Some(vec![0, 5]))]);
        let digit = Instalment::Digit { prime, position: 1, residues: vec![1, 1] };
        assert!([image, digit].iter().all(|sent| scheduler.accept(worker, lease, sent)));
        prime
    });
    (0..11).for_each(|_| scheduler.beat());
    assert!(scheduler.revoke_if_slow(slow));
    let slow = scheduler.join("slow".into(), NARROW, true);
    assert_eq!(lift(&mut scheduler, slow).1.known, 0);
    let (_, work) = lift(&mut scheduler, quick);
    assert_eq!((work.prime, work.known), (stalled, 2));
}

#[test]
fn a_stalled_check_falls_to_the_coordinator() {
    let mut scheduler = lifting_scheduler();
    scheduler.want_digits(false);
    let [slow, author] = ["slow", "author"].map(|name| scheduler.join(name.into(), NARROW, true));
    let work = LiftWork { prime: 7, known: 9, until: 9, first: [0, 5].into() };
    scheduler.enqueue(WaitingLift { work, barred: vec!["author".into()] });
    lift(&mut scheduler, slow);
    assert!(beats_until_revoked(&mut scheduler, slow, author).is_some());
    scheduler.join("slow".into(), NARROW, true);
    assert_eq!(scheduler.take_unassignable_check(), Some(7));
}
