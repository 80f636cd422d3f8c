//! What the Python package in `python/` needs of the command: its options, readers, server and renderings.
//!
//! This is no part of the stable API, and may change in any release. Nothing here knows of Python. Calls block,
//! and those that take a [`Control`](crate::Control) end soon after it is stopped.

mod answer;
mod engine;
mod error;
mod graph;
mod input;
mod options;
mod updates;

pub use answer::Answer;
pub use engine::Engine;
pub use error::Error;
pub use graph::{annotated, export, has_dates, load};
pub use input::{BadRow, Data, Input};
pub use options::{Keywords, describe_options, query};
pub use updates::{Update, Updates};

/// The crate's version.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
