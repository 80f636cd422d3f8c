//! The options that say who may reach a listening engine, and how.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use super::values;
use crate::server::{AllowedHost, ServerOptions, TlsFiles};

#[derive(Debug, Default, Args)]
#[command(about = None, long_about = None)]
pub(super) struct AccessArgs {
    /// Ask HTTP and TCP clients for the token in this file
    #[arg(long, value_name = "FILE", help_heading = "Service")]
    token_file: Option<PathBuf>,

    /// Allow listening beyond loopback without a token
    #[arg(long, help_heading = "Service", conflicts_with = "token_file")]
    no_auth: bool,

    /// Answer to this name too, such as a proxy's public one; may repeat
    #[arg(long, value_name = "NAME[:PORT]", help_heading = "Service")]
    allow_host: Vec<AllowedHost>,

    /// Encrypt HTTP and TCP with the certificate and chain in this PEM file
    #[arg(long, value_name = "FILE", help_heading = "Service")]
    pub(super) tls_cert: Option<PathBuf>,

    /// The certificate's private key, as a PEM file
    #[arg(long, value_name = "FILE", help_heading = "Service")]
    tls_key: Option<PathBuf>,
}

impl AccessArgs {
    /// The token, and whether anyone may come in without one.
    pub(super) fn admission(&self) -> Result<(Option<String>, bool)> {
        Ok((self.token_file.as_deref().map(values::token).transpose()?, self.no_auth))
    }

    /// `server`, with these options.
    pub(super) fn added_to(self, server: ServerOptions) -> Result<ServerOptions> {
        let (token, no_auth) = self.admission()?;
        // Not left to clap, as one of the two may come from the config file.
        let tls = match (self.tls_cert, self.tls_key) {
            (Some(cert), Some(key)) => Some(TlsFiles { cert, key }),
            (None, None) => None,
            _ => bail!("--tls-cert and --tls-key go together"),
        };
        Ok(ServerOptions { token, no_auth, allowed_hosts: self.allow_host, tls, ..server })
    }
}
