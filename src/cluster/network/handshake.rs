//! How two peers make sure of each other: first that both have the token, and then that they run the same job.
//!
//! The token itself is never sent. Each side signs both sides' random challenges with it, the caller first.

use std::io;
use std::net::TcpStream;

use ring::hmac;
use ring::rand::{SecureRandom, SystemRandom};
use serde::{Deserialize, Serialize};

use super::message::{LONG, SHORT, receive, send};

/// What all peers must agree on, each by the name that a message gives it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Terms(Vec<(String, String)>);

impl Terms {
    pub(crate) fn add(&mut self, name: impl Into<String>, value: impl ToString) {
        self.0.push((name.into(), value.to_string()));
    }

    pub(crate) fn append(&mut self, more: Self) {
        self.0.extend(more.0);
    }

    fn get(&self, name: &str) -> &str {
        self.0.iter().find(|(own, _)| own == name).map_or("none", |(_, value)| value)
    }

    fn first_difference(&self, theirs: &Self) -> Option<String> {
        let name =
            self.0.iter().chain(&theirs.0).map(|(name, _)| name).find(|name| self.get(name) != theirs.get(name))?;
        Some(format!("differs in {name}: it has {}, and this peer has {}", theirs.get(name), self.get(name)))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Caller,
    Listener,
}

#[derive(Serialize, Deserialize)]
struct Greeting {
    challenge: [u8; 32],
    has_token: bool,
}

#[derive(Serialize, Deserialize)]
struct Introduction {
    peer: usize,
    terms: Terms,
}

/// Each text completes a sentence about the other side.
pub(super) enum Refusal {
    /// It may be no peer at all, or one that is not ready.
    Broken(io::Error),
    Token(&'static str),
    Terms {
        peer: usize,
        difference: String,
    },
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        Self::Broken(error)
    }
}

pub(super) struct Credentials {
    pub(super) peer: usize,
    pub(super) token: Option<String>,
    pub(super) terms: Terms,
}

impl Credentials {
    /// Gives the other side's number.
    pub(super) fn shake_hands(&self, stream: &TcpStream, side: Side) -> Result<usize, Refusal> {
        self.compare_tokens(stream, side)?;
        let own = Introduction { peer: self.peer, terms: self.terms.clone() };
        let Introduction { peer, terms } = in_turn(stream, side, &own, LONG)?;
        self.terms.first_difference(&terms).map_or(Ok(peer), |difference| Err(Refusal::Terms { peer, difference }))
    }

    fn compare_tokens(&self, stream: &TcpStream, side: Side) -> Result<(), Refusal> {
        let mut own = Greeting { challenge: [0; 32], has_token: self.token.is_some() };
        SystemRandom::new()
            .fill(&mut own.challenge)
            .map_err(|_| io::Error::other("the system gives no random numbers"))?;
        let theirs = in_turn(stream, side, &own, SHORT)?;
        match (own.has_token, theirs.has_token) {
            (false, false) => return Ok(()),
            (false, true) => return Err(Refusal::Token("wants a token: give every peer the same --token-file")),
            (true, false) => return Err(Refusal::Token("has no token: give every peer the same --token-file")),
            (true, true) => {}
        }
        let key = hmac::Key::new(hmac::HMAC_SHA256, self.token.as_deref().unwrap_or_default().as_bytes());
        // With the signer's side in it, so that a signature cannot be handed back.
        let signed = |is_caller: bool, [first, second]: [&Greeting; 2]| {
            [&[u8::from(is_caller)][..], &first.challenge, &second.challenge].concat()
        };
        let is_caller = side == Side::Caller;
        let signature = hmac::sign(&key, &signed(is_caller, [&own, &theirs]));
        if is_caller {
            send(stream, &signature.as_ref())?;
        }
        let offered: Vec<u8> = receive(stream, SHORT)?;
        let is_valid = hmac::verify(&key, &signed(!is_caller, [&theirs, &own]), &offered).is_ok();
        if !is_caller {
            // A stranger gets nothing to try guesses against.
            send(stream, &if is_valid { signature.as_ref() } else { &[] })?;
        }
        if is_valid { Ok(()) } else { Err(Refusal::Token("has another token: give every peer the same --token-file")) }
    }
}

/// Sends a message and receives its like. The caller speaks first.
fn in_turn<T: Serialize + for<'a> Deserialize<'a>>(
    stream: &TcpStream,
    side: Side,
    own: &T,
    most_bytes: u32,
) -> io::Result<T> {
    if side == Side::Caller {
        send(stream, own)?;
    }
    let theirs = receive(stream, most_bytes)?;
    if side == Side::Listener {
        send(stream, own)?;
    }
    Ok(theirs)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_term_that_differs_is_named_also_if_one_side_lacks_it() {
        let terms =
            |pairs: &[(&str, &str)]| Terms(pairs.iter().map(|&(name, value)| (name.into(), value.into())).collect());
        let own = terms(&[("its version", "1"), ("--size", "20")]);
        assert_eq!(own.first_difference(&own), None);
        let newer = own.first_difference(&terms(&[("its version", "2"), ("--size", "30")]));
        assert_eq!(newer.unwrap(), "differs in its version: it has 2, and this peer has 1");
        let longer = own.first_difference(&terms(&[("its version", "1"), ("--size", "20"), ("--window", "2h")]));
        assert_eq!(longer.unwrap(), "differs in --window: it has 2h, and this peer has none");
    }
}
