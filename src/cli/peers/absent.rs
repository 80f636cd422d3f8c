//! What stands in for `place` in a build without the feature `cluster`.

use std::sync::Arc;

use anyhow::{Result, bail};

use super::args::{OneOffPeerArgs, PeerArgs};
use crate::cli::load::GraphArgs;
use crate::cli::session::{LiveArgs, Session};
use crate::engine::EngineBuilder;
use crate::problem::{Control, Outcome};
use crate::query::{Query, Solution};
use crate::server::Ingestor;

pub(in crate::cli) enum Place {}

impl PeerArgs {
    pub(in crate::cli) fn place(&self) -> Result<Option<Place>> {
        let given = [
            ("--peers", self.peers.is_some()),
            ("--peer", self.peer.is_some()),
            ("--peer-timeout", self.peer_timeout.is_some()),
        ];
        match given.into_iter().find(|&(_, is_given)| is_given) {
            Some((option, _)) => bail!(
                "{option} needs a build with the feature `cluster`, which this is not: install it with \
                 `cargo install --path . --features cluster`"
            ),
            None => Ok(None),
        }
    }
}

impl Place {
    pub(in crate::cli) fn position(&self) -> (usize, usize) {
        match *self {}
    }

    pub(in crate::cli) fn check_run(&self, _: &GraphArgs, _: &LiveArgs, _: &EngineBuilder) -> Result<()> {
        match *self {}
    }

    pub(in crate::cli) fn load(self, _: &OneOffPeerArgs, _: &Query, _: GraphArgs) -> Result<Option<Self>> {
        match self {}
    }

    pub(in crate::cli) fn solve(self, _: &Query, _: &Control) -> Result<Outcome<Solution>> {
        match self {}
    }

    pub(in crate::cli) fn run(self, _: Session, _: impl FnOnce(&Arc<Ingestor>) -> Result<()>) -> Result<()> {
        match self {}
    }
}
