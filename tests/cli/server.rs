//! A live `equigraph run --json` on loopback, for tests to talk to.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use serde_json::Value;

/// Only a test that would otherwise hang ever waits this long.
const TIMEOUT: Duration = Duration::from_secs(60);

pub struct Server {
    pub process: Child,
    pub ready: Value,
    lines: Receiver<Value>,
}

impl Server {
    /// Starts `equigraph ARGUMENTS --json` and waits until it is ready.
    pub fn start(arguments: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_equigraph"));
        command.args(shlex::split(arguments).unwrap()).arg("--json");
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let (stdout, (sender, lines)) = (BufReader::new(process.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            stdout.lines().map_while(Result::ok).try_for_each(|line| sender.send(serde_json::from_str(&line).unwrap()))
        });
        let mut server = Self { process, ready: Value::Null, lines };
        server.ready = server.next_line(|line| line["type"] == "ready");
        server
    }

    pub fn next_line(&self, wanted: impl Fn(&Value) -> bool) -> Value {
        std::iter::repeat_with(|| self.lines.recv_timeout(TIMEOUT).unwrap()).find(wanted).unwrap()
    }

    pub fn http(&self) -> &str {
        self.ready["http"].as_str().unwrap()
    }

    /// Sends a request with extra header lines, and leaves the reply unread.
    pub fn send(&self, request: &str, headers: &[&str], body: &str) -> TcpStream {
        let mut head = format!("{request} HTTP/1.0\r\n");
        for default in [format!("Host: {}", self.http()), format!("Content-Length: {}", body.len())] {
            if headers.iter().all(|header| header[..4] != default[..4]) {
                head += &format!("{default}\r\n");
            }
        }
        headers.iter().for_each(|header| head += &format!("{header}\r\n"));
        let mut stream = connect(self.http());
        stream.write_all(format!("{head}\r\n{body}").as_bytes()).unwrap();
        stream
    }

    /// The status and body of the reply to, say, `GET /v1/stats`.
    pub fn request(&self, request: &str, headers: &[&str], body: &str) -> (u16, String) {
        let mut reply = String::new();
        self.send(request, headers, body).read_to_string(&mut reply).unwrap();
        (reply[9..12].parse().unwrap(), reply.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    /// The JSON of a reply that must be a success.
    pub fn call(&self, request: &str, body: &str) -> Value {
        let (status, reply) = self.request(request, &[], body);
        assert_eq!(status, 200, "{request}: {reply}");
        serde_json::from_str(&reply).unwrap()
    }

    /// A connection to the first `--listen` address, which must be TCP.
    pub fn socket(&self) -> TcpStream {
        connect(self.ready["listen"][0].as_str().unwrap().trim_start_matches("tcp://"))
    }

    /// Sends SIGTERM, and returns the exit code.
    pub fn terminate(&mut self) -> Option<i32> {
        Command::new("sh").args(["-c", &format!("kill -TERM {}", self.process.id())]).status().unwrap();
        self.process.wait().unwrap().code()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

pub fn connect(address: &str) -> TcpStream {
    let stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(TIMEOUT)).unwrap();
    stream
}

/// Tries until `holds` does.
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < TIMEOUT, "the condition never held");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Writes the text, and reads so many JSON lines in reply.
pub fn exchange(mut stream: impl Read + Write, text: &str, replies: usize) -> Vec<Value> {
    stream.write_all(text.as_bytes()).unwrap();
    BufReader::new(stream).lines().take(replies).map(|line| serde_json::from_str(&line.unwrap()).unwrap()).collect()
}
