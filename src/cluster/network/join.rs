//! Connecting to all other peers, which may start in any order. The port is closed again once they have come.

use std::io;
use std::net::{SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::Sender;

use super::handshake::{Credentials, Refusal, Side, Terms};
use super::list::PeerList;
use super::message::is_timeout;

const ACCEPT_POLL: Duration = Duration::from_millis(5);
/// The pause between two calls to a peer that is not there yet doubles from the first to the last.
const CALL_PAUSES: [Duration; 2] = [Duration::from_millis(10), Duration::from_millis(250)];
/// A host that drops calls is called anew after this long, in case its name has come to mean another.
const CALL_TIMEOUT: Duration = Duration::from_secs(3);
/// After a refusal, how long the other peers have to call and hear of it too, against a prompt exit.
const LINGER: Duration = Duration::from_secs(2);

#[derive(Debug, thiserror::Error)]
pub(crate) enum JoinError {
    #[error("cannot listen on {address}, which --peer says is this peer's: {error}")]
    Bind { address: String, error: io::Error },
    #[error("{0} can be reached from other machines: give every peer --token-file FILE, or --no-auth to let anyone in")]
    Exposed(SocketAddr),
    #[error("{0}")]
    Refused(String),
    #[error("{0}\n(--peer-timeout allows more time)")]
    Missing(String),
    #[error("cannot connect the peers: {0}")]
    Start(#[from] io::Error),
}

/// By peer, and absent for this one.
pub(in crate::cluster) struct Connections {
    pub(in crate::cluster) data: Vec<Option<TcpStream>>,
    pub(in crate::cluster) heartbeats: Vec<Option<TcpStream>>,
}

enum Report {
    Connected(Side, usize, TcpStream),
    Unanswered(usize, io::Error),
    Refused(String),
    Stranger(String),
}

/// What the threads that call and answer share.
struct Joining {
    list: PeerList,
    credentials: Credentials,
    timeout: Duration,
    reports: Sender<Report>,
}

pub(in crate::cluster) fn join(
    list: &PeerList,
    (token, no_auth): (Option<String>, bool),
    job: Terms,
    timeout: Duration,
) -> Result<Connections, JoinError> {
    let listener = listen(&list.addresses[list.own], token.is_some() || no_auth)?;
    let mut terms = Terms::default();
    terms.add("its version", env!("CARGO_PKG_VERSION"));
    terms.add("--peers", list.addresses.join(","));
    terms.append(job);
    let (credentials, (reports, inbox)) =
        (Credentials { peer: list.own, token, terms }, crossbeam_channel::unbounded());
    let joining = Arc::new(Joining { list: list.clone(), credentials, timeout, reports });
    for peer in list.others() {
        let joining = Arc::clone(&joining);
        thread::Builder::new().spawn(move || joining.call_until_answered(peer))?;
    }

    let (mut progress, mut since, mut patience) = (Progress::new(list.count()), Instant::now(), timeout);
    while since.elapsed() < patience && (progress.refusal.is_some() || !list.others().all(|peer| progress.has(peer))) {
        if let Ok((stream, from)) = listener.accept() {
            let joining = Arc::clone(&joining);
            // A caller for whom there is no thread calls again.
            let _ = thread::Builder::new().spawn(move || joining.answer(stream, from));
        }
        match inbox.recv_timeout(ACCEPT_POLL) {
            Ok(Report::Refused(cause)) if progress.refusal.is_none() => {
                (progress.refusal, since, patience) = (Some(cause), Instant::now(), LINGER);
            }
            Ok(report) => progress.note(report),
            Err(_) => {}
        }
    }
    progress.conclude(list, timeout)
}

fn listen(address: &str, is_guarded: bool) -> Result<TcpListener, JoinError> {
    let failed = |error| JoinError::Bind { address: address.to_owned(), error };
    let candidates: Vec<SocketAddr> = address.to_socket_addrs().map_err(failed)?.collect();
    if let Some(&exposed) = candidates.iter().find(|candidate| !is_guarded && !candidate.ip().is_loopback()) {
        return Err(JoinError::Exposed(exposed));
    }
    let listener = TcpListener::bind(candidates.as_slice()).map_err(failed)?;
    listener.set_nonblocking(true).map_err(failed)?;
    Ok(listener)
}

fn dial(address: &str) -> io::Result<TcpStream> {
    let mut dialled = Err(io::Error::other("its name stands for no address"));
    for candidate in address.to_socket_addrs()? {
        dialled = dialled.or_else(|_| TcpStream::connect_timeout(&candidate, CALL_TIMEOUT));
    }
    // TCP lets a call to a local port that nobody has yet reach itself.
    dialled.and_then(|stream| match stream.local_addr()? == stream.peer_addr()? {
        true => Err(io::ErrorKind::ConnectionRefused.into()),
        false => Ok(stream),
    })
}

impl Joining {
    fn shake_hands(&self, stream: &TcpStream, side: Side) -> Result<usize, Refusal> {
        stream.set_nonblocking(false)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(self.timeout))?;
        stream.set_write_timeout(Some(self.timeout))?;
        self.credentials.shake_hands(stream, side)
    }

    fn call_until_answered(&self, peer: usize) {
        let ([mut pause, longest_pause], title) = (CALL_PAUSES, self.list.title(peer));
        let report = loop {
            let called = dial(&self.list.addresses[peer]).map_err(Refusal::Broken);
            match called.and_then(|stream| Ok((self.shake_hands(&stream, Side::Caller)?, stream))) {
                Ok((number, stream)) if number == peer => break Report::Connected(Side::Caller, peer, stream),
                Ok((number, _)) => break Report::Refused(format!("{title} was started as --peer {number}")),
                Err(Refusal::Token(cause)) => break Report::Refused(format!("{title} {cause}")),
                Err(Refusal::Terms { difference, .. }) => break Report::Refused(format!("{title} {difference}")),
                Err(Refusal::Broken(error)) => match self.reports.send(Report::Unanswered(peer, error)) {
                    Ok(()) => thread::sleep(pause),
                    Err(_) => return,
                },
            }
            pause = longest_pause.min(2 * pause);
        };
        let _ = self.reports.send(report);
    }

    /// A caller without the token cannot end the run: if it is a peer, the call to it fails too.
    fn answer(&self, stream: TcpStream, from: SocketAddr) {
        let report = match self.shake_hands(&stream, Side::Listener) {
            Ok(peer) if self.list.others().any(|other| other == peer) => {
                Report::Connected(Side::Listener, peer, stream)
            }
            Ok(peer) => Report::Refused(format!("another process, at {}, was started as --peer {peer} too", from.ip())),
            Err(Refusal::Terms { peer, difference }) if peer < self.list.count() => {
                Report::Refused(format!("{} {difference}", self.list.title(peer)))
            }
            Err(Refusal::Terms { peer, difference }) => {
                Report::Refused(format!("peer {peer} ({}) {difference}", from.ip()))
            }
            Err(Refusal::Token(cause)) => Report::Stranger(format!("a caller at {} {cause}", from.ip())),
            Err(Refusal::Broken(_)) => return,
        };
        let _ = self.reports.send(report);
    }
}

/// By peer.
struct Progress {
    called: Vec<Option<TcpStream>>,
    answered: Vec<Option<TcpStream>>,
    errors: Vec<Option<io::Error>>,
    refusal: Option<String>,
    stranger: Option<String>,
}

impl Progress {
    fn new(peers: usize) -> Self {
        fn absent<T>(count: usize) -> Vec<Option<T>> {
            std::iter::repeat_with(|| None).take(count).collect()
        }
        Self { called: absent(peers), answered: absent(peers), errors: absent(peers), refusal: None, stranger: None }
    }

    fn has(&self, peer: usize) -> bool {
        self.called[peer].is_some() && self.answered[peer].is_some()
    }

    fn note(&mut self, report: Report) {
        match report {
            Report::Connected(Side::Caller, peer, stream) => self.called[peer] = Some(stream),
            Report::Connected(Side::Listener, peer, stream) => self.answered[peer] = Some(stream),
            Report::Unanswered(peer, error) => self.errors[peer] = Some(error),
            Report::Stranger(cause) => self.stranger = Some(cause),
            Report::Refused(_) => {}
        }
    }

    fn why_missing(&self, list: &PeerList, peer: usize) -> String {
        match (&self.called[peer], &self.errors[peer]) {
            (Some(_), _) => format!("it answers, but does not reach this peer at {}", list.addresses[list.own]),
            (None, Some(error)) if error.kind() == io::ErrorKind::InvalidData => "another program answers there".into(),
            (None, Some(error)) if !is_timeout(error) => error.to_string(),
            (None, _) => "nothing answers there".into(),
        }
    }

    fn conclude(mut self, list: &PeerList, timeout: Duration) -> Result<Connections, JoinError> {
        if let Some(cause) = self.refusal {
            return Err(JoinError::Refused(cause));
        }
        let missing = list.others().filter(|&peer| !self.has(peer));
        let missing = missing.map(|peer| {
            format!("{} did not come within {timeout:?}: {}", list.title(peer), self.why_missing(list, peer))
        });
        let missing: Vec<String> = missing.collect();
        self.stranger.iter().for_each(|stranger| tracing::warn!("{stranger}"));
        if !missing.is_empty() {
            return Err(JoinError::Missing(missing.join("\n")));
        }
        // The calls of later peers carry the data.
        self.called[list.own..].swap_with_slice(&mut self.answered[list.own..]);
        Ok(Connections { data: self.called, heartbeats: self.answered })
    }
}
