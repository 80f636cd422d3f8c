//! Starting processes that are each other's peers.

use std::io::Read;
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};

use crate::server::eventually;
use crate::support::{Run, equigraph};

/// A port that is free, and below those that the system hands out, so that no other test takes it meanwhile.
pub fn free_address() -> String {
    static TAKEN: AtomicU32 = AtomicU32::new(0);
    let next = || 10_000 + (200 * (std::process::id() % 100) + TAKEN.fetch_add(1, Ordering::Relaxed)) % 20_000;
    let mut addresses = std::iter::repeat_with(next).map(|port| format!("127.0.0.1:{port}"));
    addresses.find(|address| TcpListener::bind(address).is_ok()).unwrap()
}

pub struct Peers(pub Vec<String>);

impl Peers {
    pub fn new(count: usize) -> Self {
        Self(std::iter::repeat_with(free_address).take(count).collect())
    }

    /// The options that make a process this peer. Later ones may overrule the patience.
    pub fn options(&self, peer: usize) -> String {
        format!("--peers {} --peer {peer} --peer-timeout 60", self.0.join(","))
    }

    pub fn title(&self, peer: usize) -> String {
        format!("peer {peer} ({})", self.0[peer])
    }

    /// Runs a command on each of the first peers, with its own further arguments and standard input.
    pub fn run(&self, command: &str, own: &[(&str, &str)]) -> Vec<Run> {
        std::thread::scope(|scope| {
            let start = |(peer, &(arguments, stdin)): (usize, &(&str, &str))| {
                let (line, stdin) = (format!("{command} {} {arguments}", self.options(peer)), stdin.to_owned());
                scope.spawn(move || equigraph(&line, stdin))
            };
            Vec::from_iter(own.iter().enumerate().map(start)).into_iter().map(|peer| peer.join().unwrap()).collect()
        })
    }

    /// Starts `equigraph run` as this peer, with a standard input that stays open.
    pub fn start(&self, peer: usize, arguments: &str) -> Process {
        let mut command = Command::new(env!("CARGO_BIN_EXE_equigraph"));
        command.args(shlex::split(&format!("run {} {arguments}", self.options(peer))).unwrap());
        Process(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
    }
}

pub struct Process(pub Child);

impl Process {
    pub fn signal(&self, signal: &str) {
        Command::new("sh").args(["-c", &format!("kill -{signal} {}", self.0.id())]).status().unwrap();
    }

    pub fn wait(&mut self) -> Run {
        eventually(|| self.0.try_wait().unwrap().is_some());
        let (mut stdout, mut stderr) = (String::new(), String::new());
        self.0.stdout.take().unwrap().read_to_string(&mut stdout).unwrap();
        self.0.stderr.take().unwrap().read_to_string(&mut stderr).unwrap();
        Run { code: self.0.wait().unwrap().code().unwrap_or(-1), stdout, stderr }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
