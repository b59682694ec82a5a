//! The table that gives the monomials of one step their numbers, which threads share.

use crate::cancel;
use crate::kernel::{extend_with_zeros, prefetch};
use crate::monomial::Fingerprint;
use rayon::prelude::*;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

/// The half of a slot's `rest` that holds part of the fingerprint.
const CHECK: u64 = !0 << 32;

/// How many slots a thread moves to a larger table at a time.
const CARRIED_AT_ONCE: usize = 1 << 13;

/// A slot is vacant while `key` is zero, and is being filled while `rest` is.
#[derive(Default)]
#[repr(align(16))]
struct Slot {
    /// The first word of the fingerprint, made odd.
    key: AtomicU64,
    /// The high half of its second word, and below that one more than the monomial's number.
    rest: AtomicU64,
}

/// A hash table with open addressing. It knows monomials only by their fingerprints, so finding a
/// product takes one addition and one cache line.
pub struct ColumnTable {
    slots: Vec<Slot>,
    /// A key's first slot is the key shifted right by this.
    shift: u32,
}

impl ColumnTable {
    pub fn new() -> Self {
        Self::with_slots(1 << 12, 1)
    }

    fn with_slots(count: usize, threads: usize) -> Self {
        let mut slots = Vec::new();
        extend_with_zeros(&mut slots, count, threads);
        Self { slots, shift: u64::BITS - count.ilog2() }
    }

    /// Makes room for at least `more` monomials beside the `known` ones, and returns for how many.
    pub fn reserve(&mut self, known: usize, more: usize, threads: usize) -> usize {
        let needed = (2 * known).max(known + 2 * more);
        if needed > self.slots.len() {
            // A small table grows in larger steps, so that its monomials are moved less often.
            let small = (4 * self.slots.len()).min(1 << 18);
            let grown = Self::with_slots(needed.next_power_of_two().max(small), threads);
            let carry = |slots: &[Slot]| {
                cancel::poll();
                let filled =
                    slots.iter().map(|slot| (slot.key.load(Relaxed), slot.rest.load(Relaxed)));
                for (key, rest) in filled.filter(|slot| slot.0 != 0) {
                    grown.slots().find_or_insert(Fingerprint(key, rest), rest as u32 - 1);
                }
            };
            match threads {
                1 => self.slots.chunks(CARRIED_AT_ONCE).for_each(carry),
                _ => self.slots.par_chunks(CARRIED_AT_ONCE).for_each(carry),
            }
            *self = grown;
        }
        (self.slots.len() - known) / 2
    }

    /// A copy of what lookups read, which a loop can keep in registers.
    #[inline]
    pub fn slots(&self) -> Slots<'_> {
        Slots { slots: &self.slots, shift: self.shift }
    }
}

#[derive(Clone, Copy)]
pub struct Slots<'a> {
    slots: &'a [Slot],
    shift: u32,
}

impl Slots<'_> {
    #[inline]
    pub fn prefetch(self, monomial: Fingerprint) {
        prefetch(&self.slots[(monomial.0 >> self.shift) as usize..]);
    }

    /// The number of a monomial, if it lies in its first slot, as most do.
    #[inline]
    pub fn find_at_once(self, monomial: Fingerprint) -> Option<u32> {
        let slot = &self.slots[(monomial.0 >> self.shift) as usize];
        let (key, rest) = (slot.key.load(Relaxed), slot.rest.load(Relaxed));
        let differences = (key ^ (monomial.0 | 1)) | ((rest ^ monomial.1) & CHECK);
        ((differences == 0) & (rest != 0)).then_some((rest as u32).wrapping_sub(1))
    }

    /// The number of a monomial, or `None` if it was new and has now got the number `fresh`.
    #[inline]
    pub fn find_or_insert(self, monomial: Fingerprint, fresh: u32) -> Option<u32> {
        let (key, check) = (monomial.0 | 1, monomial.1 & CHECK);
        let mut place = (key >> self.shift) as usize;
        loop {
            let slot = &self.slots[place];
            let known = slot.key.load(Relaxed);
            if known == key {
                let rest = slot.rest.load(Relaxed);
                if rest == 0 {
                    std::hint::spin_loop();
                    continue;
                }
                if rest & CHECK == check {
                    return Some(rest as u32 - 1);
                }
            } else if known == 0 {
                if slot.key.compare_exchange(0, key, Relaxed, Relaxed).is_err() {
                    continue;
                }
                slot.rest.store(check | u64::from(fresh + 1), Relaxed);
                return None;
            }
            place = (place + 1) & (self.slots.len() - 1);
        }
    }
}
