//! The work of each task. Its primes follow from its index alone.

use crate::Error;
use crate::store::Journal;
use polyfleet_core::arithmetic::is_prime;
use polyfleet_core::footprint::{Footprint, Room};
use polyfleet_core::job::{Batch, ModularJob};
use polyfleet_core::kernel::packed::PACKED_PRIME_BITS;
use polyfleet_core::newton::{Lifting, Program};
use polyfleet_core::work::{Instalment, LiftWork, Work};
use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

/// The indices below this one have half of the primes of each size.
const MEDIAN_INDEX: u128 = 1024;

/// A task that has used up its primes of the preferred size goes on with these, of which every index
/// has over 10^6. An answer is checked modulo a prime of another size.
const RESERVE_BITS: u32 = 61;

/// Every vector kernel takes primes of this size, and they are many more than those of 24 bits.
const VECTOR_BITS: u32 = 29;

/// Tasks lift only the first so many primes that suit, which are found within a second.
const MOST_LIFTED_PRIMES: usize = 1 << 16;

/// What an index has in the journal.
pub struct Share {
    index: u32,
    seed: u64,
    residue_count: usize,
    /// A coordinator uses only the first record of a prime, so those of discarded plans are spent.
    spent: HashSet<u64>,
    done: usize,
    /// Each prime of 30 bits, with its number of digits and its first digit.
    lifts: BTreeMap<u64, (usize, Vec<u64>)>,
}

impl Share {
    pub fn read(
        journal: &Journal,
        index: u32,
        seed: u64,
        residue_count: usize,
    ) -> Result<Self, Error> {
        let (mut spent, mut done, mut lifts) = (HashSet::new(), 0, BTreeMap::new());
        journal.read(Some(residue_count), |prime, _, content| {
            match (spent.insert(prime), content) {
                (true, Some(Instalment::Images(mut images))) => {
                    let first =
                        images.remove(0).1.filter(|_| prime.ilog2() + 1 == PACKED_PRIME_BITS);
                    lifts.extend(first.map(|first| (prime, (1, first))));
                    done += 1;
                }
                (_, Some(Instalment::Digit { position, .. })) => {
                    if let Some((known, _)) =
                        lifts.get_mut(&prime).filter(|lift| lift.0 == position)
                    {
                        (*known, done) = (position + 1, done + 1);
                    }
                }
                _ => {}
            }
        })?;
        Ok(Self { index, seed, residue_count, spent, done, lifts })
    }

    /// The work that brings the index to `digits` digits: its own lifts that were cut off, then new
    /// lifts, and replays for the rest.
    pub fn lacking(&self, digits: usize, threads: usize, program: Option<&Program>) -> Vec<Work> {
        let (mut left, mut list) = (digits.saturating_sub(self.done), Vec::new());
        if let Some(program) = program {
            // A task cannot tell which values are still open, so those without digits get half.
            let replayed = if program.residue_count() < self.residue_count { left / 2 } else { 0 };
            let step = (left - replayed).div_ceil(threads);
            let stored = self.lifts.iter().filter(|(_, lift)| program.is_worth_resuming(lift.0));
            let stored = stored.map(|(&prime, (known, first))| {
                let first = first.iter().take(program.residue_count()).copied().collect();
                LiftWork { prime, known: *known, until: 0, first }
            });
            let fresh =
                lifted_primes(self.index, program).filter(|prime| !self.spent.contains(prime));
            let mut lifts = stored.chain(fresh.map(|prime| LiftWork::new(prime, 0)));
            while left > replayed
                && let Some(lift) = lifts.next()
            {
                let until = program.most_digits().min(lift.known + step.min(left - replayed));
                if until > lift.known {
                    left -= until - lift.known;
                    list.push(Work::Lift(LiftWork { until, ..lift }));
                }
            }
        }
        let batch = Batch::preferred();
        let fresh =
            primes(self.index, batch.prime_bits, self.seed).filter(|p| !self.spent.contains(p));
        let fresh: Vec<u64> = fresh.take(left).collect();
        list.extend(fresh.chunks(batch.primes).map(|primes| Work::Replay(primes.into())));
        list
    }
}

/// The program by which a task lifts within its memory, if any, and how many `threads` then fit.
pub fn fit<J: ModularJob>(
    job: &J,
    plan: &J::Plan,
    lifting: Lifting,
    threads: usize,
    room: Room,
) -> (Option<Arc<Program>>, usize) {
    let program = job.newton(plan, lifting);
    let whole = Footprint::of(plan, program.as_ref());
    let room = room.bytes_for(whole, threads);
    let program = program.map(|whole| Footprint::fit(&whole, lifting, room).unwrap_or(whole));
    let footprint = whole.with(program.as_ref());
    let crew = footprint.crew(room, threads, lifting == Lifting::Newton).uniform();
    footprint.explain(crew, room, threads);
    (program.filter(|_| crew.lifting > 0).map(Arc::new), crew.threads())
}

/// Primes that can be lifted are scarce. The index i has those at the places (2i + 1)·2^j.
fn lifted_primes(index: u32, program: &Program) -> impl Iterator<Item = u64> {
    let odd = 2 * index as usize + 1;
    let last = if odd > MOST_LIFTED_PRIMES { 0 } else { odd << (MOST_LIFTED_PRIMES / odd).ilog2() };
    let placed = (1..=last).zip(program.primes_from_below());
    placed.filter(move |(place, _)| place >> place.trailing_zeros() == odd).map(|(_, prime)| prime)
}

/// The primes that the task `index` replays, first those of `bits` bits.
fn primes(index: u32, bits: u32, seed: u64) -> impl Iterator<Item = u64> {
    let sizes = [VECTOR_BITS, RESERVE_BITS].into_iter().filter(move |&size| size > bits);
    let sizes = [bits].into_iter().chain(sizes);
    sizes.flat_map(move |bits| interval(index, bits, seed).rev()).filter(|&n| is_prime(n))
}

/// The intervals are disjoint, and lie between 1/2 and 7/8 of 2^bits. A coordinator descends from
/// above 31/32 of it, so it would come here after 90,000 primes of 24 bits. A prime that two have
/// computed counts once.
///
/// Low indices are the usual ones, and get more: at 29 bits, index 0 has about 9,000 primes and
/// index 1,000 has 2,300.
fn interval(index: u32, bits: u32, seed: u64) -> Range<u64> {
    let unit = 1u64 << (bits - 5);
    let top = 28 * unit - seed % unit;
    let edge = |index: u128| top - (u128::from(11 * unit) * index / (index + MEDIAN_INDEX)) as u64;
    edge(u128::from(index) + 1)..edge(index.into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::task::{TASK_INDICES, TASK_PRIMES};
    use polyfleet_core::arithmetic::PrimeSequence;

    #[test]
    fn intervals_adjoin_below_the_coordinators_primes() {
        for (bits, seed) in [(29, 0), (29, u64::MAX), (50, 12345), (RESERVE_BITS, u64::MAX)] {
            let mut edge = interval(0, bits, seed).end;
            let coordinators = PrimeSequence::new(bits, seed).next().unwrap();
            assert!(coordinators - edge >= 3 << (bits - 5));
            for index in TASK_INDICES {
                let interval = interval(index, bits, seed);
                assert!(interval.end == edge && interval.start <= edge);
                edge = interval.start;
            }
            assert_eq!(edge.ilog2() + 1, bits);
        }
    }

    #[test]
    fn a_share_goes_on_with_larger_primes() {
        let small = |index| primes(index, 29, 1).take_while(|p| p.ilog2() == 28).count();
        assert!(small(0) > 8500 && small(1000) > 2200);
        assert_eq!(primes(0, 24, 1).nth(500).unwrap().ilog2() + 1, VECTOR_BITS);
        let last = *TASK_INDICES.end();
        assert_eq!(primes(last, 29, 1).nth(5).unwrap().ilog2() + 1, RESERVE_BITS);
        // One number in 43 is a prime there.
        let reserve = interval(last, RESERVE_BITS, 1);
        assert!((reserve.end - reserve.start) / 43 > 10 * *TASK_PRIMES.end() as u64);
    }
}
