//! The flags that say where workers reach the coordinator.

use polyfleet_coordinator::{ListenAddress, Options};

#[derive(Clone, Debug, Default, clap::Args)]
pub struct ListenFlags {
    /// Accept workers at this loopback address, such as 127.0.0.1:0 (port 0 picks one)
    #[arg(long, value_name = "ADDR")]
    pub listen: Option<ListenAddress>,
}

impl ListenFlags {
    pub fn configure(&self, options: &mut Options) -> Result<(), super::RunError> {
        options.listen = self.listen;
        Ok(())
    }
}
