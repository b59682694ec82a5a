//! How many replays and lifts fit in memory at once.
//!
//! The predictions of a plan and of its Newton program make a [`Footprint`]. With the bytes that a
//! [`Room`] has left, that gives a [`Crew`].

use crate::job::{Batch, ModularPlan};
use crate::newton::{Lifting, Program};
use std::fmt;

/// What a thread takes before it computes: its stack, and its part of the allocator's slack.
const THREAD_BYTES: u64 = 3 << 20;

/// One part in this many of the free memory is left for what the predictions miss.
const SPARE_SHARE: u64 = 8;

/// A number of bytes, which is shown as `--max-memory` takes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size(pub u64);

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let power = (self.0.max(1).ilog2() / 10).clamp(1, 4);
        let value = self.0 as f64 / (1u64 << (10 * power)) as f64;
        let decimals = usize::from(value < 100.0 && value.fract() != 0.0);
        write!(f, "{value:.decimals$}{}", ["K", "M", "G", "T"][power as usize - 1])
    }
}

/// Tells how much memory the process may still take. The default has no limit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Room(Option<fn(u64) -> u64>);

impl Room {
    /// `free` is told how many bytes are wanted, so that it tidies the heap only if they are scarce.
    pub fn measured_by(free: fn(u64) -> u64) -> Self {
        Self(Some(free))
    }

    /// The bytes that `threads` threads of this footprint may share.
    pub fn bytes_for(self, footprint: Footprint, threads: usize) -> u64 {
        let wanted = footprint.lift.unwrap_or(footprint.replay).saturating_mul(threads as u64);
        let free = self.0.map_or(u64::MAX, |free| free(wanted));
        free - free / SPARE_SHARE
    }
}

/// The bytes that one thread needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Footprint {
    pub replay: u64,
    /// A thread that lifts also replays, so this is never the smaller one.
    pub lift: Option<u64>,
}

/// How many threads may take any work, and how many more may only replay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Crew {
    pub lifting: usize,
    pub replaying: usize,
}

impl Footprint {
    pub fn of(plan: &impl ModularPlan, program: Option<&Program>) -> Self {
        let primes = Batch::preferred().primes;
        // Two instalments of each thread may wait to be taken.
        let waiting = 2 * (primes * size_of::<u64>()) as u64 * plan.residue_count() as u64;
        let replay = plan.replay_bytes(primes).saturating_add(waiting + THREAD_BYTES);
        Self { replay, lift: None }.with(program)
    }

    /// The footprint of the same plan with another program.
    pub fn with(self, program: Option<&Program>) -> Self {
        let lift = |program: &Program| program.lift_bytes().saturating_add(Self::beside(program));
        Self { lift: program.map(|program| lift(program).max(self.replay)), ..self }
    }

    /// What a thread holds beside its lift: the first digit, and three on their way.
    fn beside(program: &Program) -> u64 {
        THREAD_BYTES + (4 * size_of::<u64>() * program.residue_count()) as u64
    }

    /// `program` if one of its lifts fits in `room`. Otherwise the lifts are shortened to fit, and
    /// `None` means that replays are then the better way.
    pub fn fit(program: &Program, lifting: Lifting, room: u64) -> Option<Program> {
        program.within(room.saturating_sub(Self::beside(program)), lifting)
    }

    /// As many lifts as fit in `room`, and replays in the rest. If nothing fits, one thread tries all
    /// the same, since a prediction may be too high. That one lifts only if it `must_lift`.
    pub fn crew(self, room: u64, threads: usize, must_lift: bool) -> Crew {
        let fitting = |room: u64, each: u64, most: usize| (room / each).min(most as u64) as usize;
        let least = threads.min(1);
        let lifting = self.lift.map_or(0, |lift| fitting(room, lift, threads));
        let lifting = lifting.max(if must_lift && self.lift.is_some() { least } else { 0 });
        let rest = room.saturating_sub(self.lift.unwrap_or(0) * lifting as u64);
        let replaying = fitting(rest, self.replay, threads - lifting);
        Crew { lifting, replaying: replaying.max(least.saturating_sub(lifting)) }
    }

    /// Logs why `crew` does less than its `threads` could.
    pub fn explain(self, crew: Crew, room: u64, threads: usize) {
        let Crew { lifting, replaying } = crew;
        if threads == if self.lift.is_some() { lifting } else { replaying } && self.replay <= room {
            return;
        }
        let lift = self.lift.map_or(String::new(), |lift| format!(" and a lift {}", Size(lift)));
        let text = format!(
            "a replay takes about {}{lift}, and memory has room for {}: of {threads} threads, \
             {lifting} will lift and {replaying} replay",
            Size(self.replay),
            Size(room)
        );
        if self.replay > room { tracing::warn!("{text}") } else { tracing::info!("{text}") }
    }
}

impl Crew {
    pub fn threads(self) -> usize {
        self.lifting + self.replaying
    }

    /// The part of this crew that works where all threads must take the same kinds of work.
    pub fn uniform(self) -> Self {
        if self.lifting > 0 { Self { replaying: 0, ..self } } else { self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crew_fills_its_room_and_is_never_empty() {
        let footprint = Footprint { replay: 10, lift: Some(50) };
        let crew = |room, threads, must_lift| {
            let Crew { lifting, replaying } = footprint.crew(room, threads, must_lift);
            (lifting, replaying)
        };
        assert_eq!(crew(u64::MAX, 64, false), (64, 0));
        assert_eq!([crew(135, 64, false), crew(135, 3, false)], [(2, 3), (2, 1)]);
        assert_eq!([crew(49, 64, false), crew(49, 64, true)], [(0, 4), (1, 0)]);
        assert_eq!([crew(0, 64, false), crew(0, 0, true)], [(0, 1), (0, 0)]);
        assert_eq!(footprint.with(None).crew(135, 64, true), Crew { lifting: 0, replaying: 13 });
    }

    #[test]
    fn sizes_are_short() {
        let shown = [512, 400 << 20, 150_000_000, 3 << 29, 16 << 30].map(|n| Size(n).to_string());
        assert_eq!(shown, ["0.5K", "400M", "143M", "1.5G", "16G"]);
    }
}
