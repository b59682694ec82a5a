//! The work that a worker asks for. It learns what that takes only from the plan, and then calls
//! again if it has asked for more than its memory holds.

use crate::Options;
use polyfleet_core::footprint::Footprint;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capacity {
    pub threads: usize,
    pub lifts: bool,
}

impl Capacity {
    /// The part of this capacity that fits. It never grows, so a worker calls again only a few times.
    pub fn fitted(self, footprint: Footprint, options: &Options) -> Self {
        let room = options.room.bytes_for(footprint, self.threads);
        let crew = footprint.crew(room, self.threads, false).uniform();
        footprint.explain(crew, room, self.threads);
        let lifts = self.lifts && (footprint.lift.is_none() || crew.lifting > 0);
        Self { threads: crew.threads(), lifts }
    }
}
