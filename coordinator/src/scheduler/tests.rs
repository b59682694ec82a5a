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

fn lifting_scheduler() -> Scheduler {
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
