//! Takes the place of `server` in a build without the feature `network`. These types have no
//! values, so no run can listen.

use crate::round::Offer;
use crate::scheduler::SharedScheduler;
use crate::{Error, Options};
use std::path::Path;

#[derive(Clone, Debug)]
pub enum ListenAddress {}

pub enum Server {}

impl Server {
    pub fn start(
        listen: ListenAddress,
        _directory: &Path,
        _kind: &str,
        _scheduler: SharedScheduler,
        _options: &Options,
    ) -> Result<Self, Error> {
        match listen {}
    }

    pub fn offer(&self, _offer: Offer) {
        match *self {}
    }

    pub fn withdraw_plan(&self) {
        match *self {}
    }

    pub fn end(self, _failure: Option<&Error>) {
        match self {}
    }
}
