//! What ends the reading of a topic, or keeps a client from starting. No message holds a secret.

use crate::input::BadLine;

#[derive(Debug, thiserror::Error)]
pub(crate) enum KafkaError {
    /// An address or a client property is refused.
    #[error("{0}")]
    Setting(String),
    #[error("{address}: {cause}")]
    Topic { address: String, cause: String },
    /// The records can be read in several ways, or in none; the cause names the option that settles it.
    #[error(transparent)]
    Unclear(BadLine),
}
