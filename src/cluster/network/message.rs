//! The few messages that do not go through timely: JSON after its length.

use std::io::{self, Read, Write};
use std::net::TcpStream;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// The most that is read from somebody who has yet to show the token.
pub(super) const SHORT: u32 = 1 << 10;
/// And from a peer, whose terms hold its queries.
pub(super) const LONG: u32 = 64 << 20;

pub(super) fn send(mut stream: &TcpStream, message: &impl Serialize) -> io::Result<()> {
    let text = serde_json::to_vec(message)?;
    stream.write_all(&[&(text.len() as u32).to_be_bytes()[..], &text].concat())
}

/// Reads nothing beyond the message, as what follows may be timely's.
pub(super) fn receive<T: DeserializeOwned>(mut stream: &TcpStream, most_bytes: u32) -> io::Result<T> {
    let mut length = [0; 4];
    stream.read_exact(&mut length)?;
    let length = u32::from_be_bytes(length);
    if length > most_bytes {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let mut text = vec![0; length as usize];
    stream.read_exact(&mut text)?;
    serde_json::from_slice(&text).map_err(|_| io::ErrorKind::InvalidData.into())
}

pub(super) fn is_timeout(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut)
}
