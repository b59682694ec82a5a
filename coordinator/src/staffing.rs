//! Shares the coordinator's memory between its own threads and the reconstruction, which grows.

use crate::Options;
use polyfleet_core::footprint::{Crew, Footprint};
use polyfleet_core::job::ModularPlan;
use polyfleet_core::newton::{Lifting, Program};
use std::sync::Arc;

/// For each bit of a residue, a reconstruction comes to hold this many: the residues in whole words,
/// the values, and the answer that is made of them.
const BITS_HELD: u64 = 3;

/// The threads always keep one part in this many, since the reconstruction has its peak only once
/// they have paused.
const LEAST_SHARE: u64 = 8;

#[derive(Clone, Copy)]
pub struct Staffing {
    pub footprint: Footprint,
    /// The bytes for the threads and the reconstruction together.
    pub room: u64,
    threads: usize,
    must_lift: bool,
    residue_count: u64,
}

impl Staffing {
    /// Measures the room, which must happen before any residues are held. If a lift is too large
    /// for it and only this machine would compute one, `program` is shortened or dropped.
    pub fn new(
        plan: &impl ModularPlan,
        program: &mut Option<Arc<Program>>,
        options: &Options,
    ) -> Self {
        let (threads, is_alone) = (options.local_threads, options.listen.is_none());
        let mut footprint = Footprint::of(plan, program.as_deref());
        let mut room = options.room.bytes_for(footprint, threads);
        if !is_alone {
            // The coordinator's own thread replays some primes of its workers.
            room = room.saturating_sub(if threads > 1 { footprint.replay } else { 0 });
        } else if let Some(whole) = program.as_ref().filter(|_| !options.batch) {
            // The reconstruction would soon end a lift that filled the room.
            let fitted = Footprint::fit(whole, options.lifting, room - room / 4);
            if fitted.is_some() {
                footprint = footprint.with(fitted.as_ref());
                *program = fitted.map(Arc::new);
            } else if footprint.lift > Some(room) && options.lifting == Lifting::Auto {
                *program = None;
            }
        }
        let must_lift = is_alone && options.lifting == Lifting::Newton;
        Self { footprint, room, threads, must_lift, residue_count: plan.residue_count() as u64 }
    }

    /// The bytes that are left for threads once the modulus has this many bits.
    fn room_at(&self, modulus_bits: u64) -> u64 {
        let held = BITS_HELD * self.residue_count * modulus_bits / 8;
        self.room.saturating_sub(held).max(self.room / LEAST_SHARE)
    }

    /// The threads that may work by then.
    pub fn crew(&self, modulus_bits: u64) -> Crew {
        self.footprint.crew(self.room_at(modulus_bits), self.threads, self.must_lift)
    }

    /// Whether this process could hold a lift by then.
    pub fn can_lift(&self, modulus_bits: u64) -> bool {
        self.footprint.lift.is_none_or(|lift| lift <= self.room_at(modulus_bits))
    }

    pub fn explain(&self, modulus_bits: u64) {
        self.footprint.explain(self.crew(modulus_bits), self.room_at(modulus_bits), self.threads);
    }
}
