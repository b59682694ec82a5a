//! How long the coordinator waits for its workers. Tests shorten these times.

use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub struct Timers {
    /// How long a peer may take to show the secret, and then to say who it is.
    pub hello: Duration,
    /// Between signs of life, both ways; within [`polyfleet_proto::HEARTBEAT`].
    pub heartbeat: Duration,
    /// How long the coordinator waits, at the end, for its workers to hear of it.
    pub farewell: Duration,
}

impl Default for Timers {
    fn default() -> Self {
        let [hello, heartbeat, farewell] = [10, 5, 2].map(Duration::from_secs);
        Self { hello, heartbeat, farewell }
    }
}
