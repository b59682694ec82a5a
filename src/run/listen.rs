//! The flags that say where workers reach the coordinator.

use polyfleet_coordinator::{Host, ListenAddress, Options};
use polyfleet_proto::HEARTBEAT;
use std::time::Duration;

#[derive(Clone, Debug, Default, clap::Args)]
pub struct ListenFlags {
    /// Accept workers at this address: 0.0.0.0:0 for any node, 127.0.0.1:0 for this one, or an
    /// interface such as ib0 or ib0:PORT (port 0 picks one)
    #[arg(long, value_name = "ADDR")]
    pub listen: Option<ListenAddress>,

    /// The name, address or interface by which workers reach this machine [default: that of
    /// --listen, or the host name]
    #[arg(long, value_name = "HOST", requires = "listen")]
    pub advertise: Option<Host>,

    /// Time between signs of life; a worker that misses six loses its primes [default: 5]
    #[arg(long, value_name = "SECONDS", requires = "listen", value_parser = heartbeat)]
    pub heartbeat: Option<Duration>,
}

impl ListenFlags {
    pub fn configure(&self, options: &mut Options) {
        options.listen = self.listen.clone();
        if let Some(listen) = &mut options.listen {
            listen.advertised = self.advertise.clone();
        }
        options.timers.heartbeat = self.heartbeat.unwrap_or(options.timers.heartbeat);
    }
}

fn heartbeat(text: &str) -> Result<Duration, String> {
    let period = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    period.filter(|period| HEARTBEAT.contains(period)).ok_or_else(|| {
        let [least, most] = [HEARTBEAT.start(), HEARTBEAT.end()].map(Duration::as_secs_f64);
        format!("expected {least} to {most} seconds")
    })
}
