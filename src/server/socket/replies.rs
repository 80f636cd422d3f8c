//! A connection's replies, which never make the reading of its events wait.

use std::collections::VecDeque;
use std::io;

use parking_lot::Mutex;
use serde_json::{Value, json};
use tokio::io::{AsyncWrite, AsyncWriteExt};
use tokio::sync::Notify;

use crate::json;

/// Past this many unread replies the oldest go: how late a client may read them, against memory.
const MAX_UNREAD: usize = 100_000;

pub(super) fn line(reply: &Value) -> String {
    json::line(reply) + "\n"
}

/// The last line of a connection that ends in an error.
pub(super) fn error_line(error: impl ToString) -> String {
    line(&json!({ "type": "error", "error": error.to_string() }))
}

#[derive(Default)]
pub(super) struct Replies {
    /// `None` marks the end.
    unsent: Mutex<VecDeque<Option<String>>>,
    arrived: Notify,
}

impl Replies {
    pub(super) fn send(&self, line: String) {
        self.push(Some(line));
    }

    pub(super) fn finish(&self) {
        self.push(None);
    }

    fn push(&self, entry: Option<String>) {
        let mut unsent = self.unsent.lock();
        if unsent.len() >= MAX_UNREAD {
            unsent.pop_front();
        }
        unsent.push_back(entry);
        self.arrived.notify_one();
    }

    /// Writes replies as they come, up to [`Self::finish`].
    pub(super) async fn write_to(&self, out: &mut (impl AsyncWrite + Unpin)) -> io::Result<()> {
        loop {
            let next = self.unsent.lock().pop_front();
            match next {
                Some(Some(line)) => out.write_all(line.as_bytes()).await?,
                Some(None) => return out.flush().await,
                None => {
                    out.flush().await?;
                    self.arrived.notified().await;
                }
            }
        }
    }
}
