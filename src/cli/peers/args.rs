//! The options for several machines. A build without the feature knows them too, so that it can say what it lacks.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Arg, Args};

use crate::cli::values;

const HEADING: &str = "Several machines";

#[derive(Debug, Args)]
#[command(about = None, long_about = None)]
pub(in crate::cli) struct PeerArgs {
    /// Share the graph among the processes at these addresses; all get the same list and query
    #[arg(long, value_name = "HOST:PORT,...", help_heading = HEADING)]
    pub(super) peers: Option<String>,

    /// Which of --peers this process is, from 0; peer 0 gives the answer
    #[arg(long, value_name = "N", help_heading = HEADING)]
    pub(super) peer: Option<usize>,

    /// How long another peer may take to start, or be silent [default: 20s]
    #[arg(long, value_name = "DURATION", value_parser = values::duration, help_heading = HEADING)]
    pub(super) peer_timeout: Option<Duration>,
}

/// With the options that `run` has anyway, for its other listeners.
#[derive(Debug, Args)]
#[command(about = None, long_about = None)]
pub(in crate::cli) struct OneOffPeerArgs {
    #[command(flatten)]
    pub(in crate::cli) place: PeerArgs,

    /// Admit only peers that have the token in this file
    #[arg(long, value_name = "FILE", requires = "peers", help_heading = HEADING)]
    pub(in crate::cli) token_file: Option<PathBuf>,

    /// Allow peers beyond loopback without a token
    #[arg(long, requires = "peers", conflicts_with = "token_file", help_heading = HEADING)]
    pub(in crate::cli) no_auth: bool,
}

/// Keeps these options out of the help of a problem that only refuses them.
pub(in crate::cli) fn hidden(option: Arg) -> Arg {
    if option.get_help_heading() == Some(HEADING) { option.hide(true) } else { option }
}
