//! Noticing that a peer has died or hangs, and ending the run on all of them for the same cause.
//!
//! A share of the graph exists only once, so no peer can go on without another. Heartbeats have threads of their
//! own: a peer that thinks for an hour is not taken for one that hangs.

use std::io;
use std::net::TcpStream;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};
use serde::{Deserialize, Serialize};

use super::list::PeerList;
use super::message::{LONG, is_timeout, receive, send};

const HEARTBEAT: Duration = Duration::from_millis(500);

#[derive(Serialize, Deserialize)]
enum Signal {
    Alive,
    /// The sender has had all that it needs.
    Done,
    Failed(String),
}

pub(in crate::cluster) struct Watch {
    pub(in crate::cluster) list: PeerList,
    lines: Vec<Option<TcpStream>>,
    /// Held while a signal is written, and for good by the first thread that fails.
    writing: Mutex<()>,
    /// By peer.
    is_done: Mutex<Vec<bool>>,
    another_is_done: Condvar,
    exit: fn(&str) -> !,
}

impl Watch {
    /// `exit` ends the process with a message.
    pub(in crate::cluster) fn start(
        list: PeerList,
        lines: Vec<Option<TcpStream>>,
        timeout: Duration,
        exit: fn(&str) -> !,
    ) -> io::Result<Arc<Self>> {
        let is_done = Mutex::new(lines.iter().map(Option::is_none).collect());
        let watch =
            Arc::new(Self { list, lines, writing: Mutex::new(()), is_done, another_is_done: Condvar::new(), exit });
        for peer in (0..watch.lines.len()).filter(|&peer| watch.lines[peer].is_some()) {
            let watch = Arc::clone(&watch);
            thread::Builder::new().name(format!("watch {peer}")).spawn(move || watch.listen(peer, timeout))?;
        }
        let beating = Arc::clone(&watch);
        thread::Builder::new().name("heartbeat".to_owned()).spawn(move || {
            while beating.is_done.lock().contains(&false) {
                beating.tell_all(&Signal::Alive);
                thread::sleep(HEARTBEAT);
            }
        })?;
        Ok(watch)
    }

    /// The line's read timeout is `timeout`.
    fn listen(&self, peer: usize, timeout: Duration) {
        let (Some(line), title) = (&self.lines[peer], self.list.title(peer)) else { return };
        let cause = loop {
            match receive(line, LONG) {
                Ok(Signal::Alive) => {}
                Ok(Signal::Done) => {
                    self.is_done.lock()[peer] = true;
                    self.another_is_done.notify_all();
                }
                Ok(Signal::Failed(cause)) => break cause,
                Err(_) if self.is_done(peer) => return,
                Err(error) if is_timeout(&error) => break format!("{title} has not been heard from for {timeout:?}"),
                Err(_) => break format!("{title} has died, or the connection to it broke"),
            }
        };
        self.fail(&cause, &cause)
    }

    fn tell_all(&self, signal: &Signal) {
        let _writing = self.writing.lock();
        // A line that is broken is noticed where it is read.
        self.lines.iter().flatten().for_each(|line| drop(send(line, signal)));
    }

    /// The others hear the cause first, or they would blame this peer.
    fn fail(&self, for_others: &str, message: &str) -> ! {
        let _for_good = self.writing.lock();
        self.lines.iter().flatten().for_each(|line| drop(send(line, &Signal::Failed(for_others.to_owned()))));
        (self.exit)(message)
    }

    pub(super) fn is_done(&self, peer: usize) -> bool {
        self.is_done.lock()[peer]
    }

    pub(super) fn lose_data_connection(&self, peer: usize) -> ! {
        let [own, other] = [self.list.own, peer].map(|peer| self.list.title(peer));
        let cause = format!("the connection between {own} and {other} broke");
        self.fail(&cause, &cause)
    }

    /// Ends the run for an error of this peer's.
    pub(in crate::cluster) fn abort(&self, error: &str) -> ! {
        self.fail(&format!("{} failed: {error}", self.list.title(self.list.own)), error)
    }

    /// Waits until no peer needs another, after which connections may close in any order.
    pub(in crate::cluster) fn leave(&self) {
        self.tell_all(&Signal::Done);
        self.another_is_done.wait_while(&mut self.is_done.lock(), |is_done| is_done.contains(&false));
    }
}
