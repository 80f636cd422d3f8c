//! What stands in for `links` in a build without the feature `kafka`.

use std::sync::Arc;

use anyhow::{Result, ensure};

use super::args::KafkaArgs;
use crate::cli::load::OnError;
use crate::cli::shutdown::ShutdownSignal;
use crate::engine::Handle;
use crate::server::Ingestor;

#[derive(Debug, Default)]
pub(in crate::cli) struct Links {}

pub(in crate::cli) struct Topics;

pub(in crate::cli) fn connect(args: KafkaArgs) -> Result<(Topics, Links)> {
    ensure!(
        !args.has_topics() && args.publish.is_none(),
        "kafka:// needs a build with the feature `kafka`, which this is not: install it with \
         `cargo install --path . --features kafka`, which needs make, pkg-config and the headers of OpenSSL"
    );
    Ok((Topics, Links {}))
}

impl Topics {
    pub(in crate::cli) fn feed(
        self,
        ingestor: &Arc<Ingestor>,
        _: OnError,
        other: impl FnOnce(&Ingestor, &dyn Fn()) -> Result<()>,
    ) -> Result<()> {
        other(ingestor, &|| ())
    }
}

impl Links {
    #[cfg(feature = "cluster")]
    pub(in crate::cli) fn terms(&self) -> Vec<String> {
        Vec::new()
    }

    pub(in crate::cli) fn start(&mut self, _: &Handle) {}

    pub(in crate::cli) fn stop_reading(&mut self, _: &Handle) {}

    pub(in crate::cli) fn finish(self, _: &ShutdownSignal) -> Result<()> {
        Ok(())
    }
}
