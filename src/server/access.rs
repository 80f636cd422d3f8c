//! Who may come in: tokens, and keeping other sites' pages away from a local engine.

use std::net::IpAddr;

use axum::http::uri::Authority;
use axum::http::{HeaderMap, header};
use subtle::ConstantTimeEq;

#[derive(Debug)]
pub(super) struct Access {
    pub(super) token: Option<String>,
    /// Whether HTTP is bound to loopback, where no other host name can be meant.
    pub(super) loopback: bool,
}

impl Access {
    pub(super) fn accepts(&self, offered: Option<&str>) -> bool {
        let matches = |token: &String| offered.is_some_and(|offered| offered.as_bytes().ct_eq(token.as_bytes()).into());
        self.token.as_ref().is_none_or(matches)
    }

    /// A foreign `Origin` is another site's page at work; a foreign `Host` is DNS rebinding.
    pub(super) fn is_same_site(&self, headers: &HeaderMap) -> bool {
        let text = |name| headers.get(name).map(|value| value.to_str().unwrap_or_default());
        let host = text(header::HOST);
        let is_own = |origin: &str| {
            origin.split_once("://").zip(host).is_some_and(|((_, site), host)| site.eq_ignore_ascii_case(host))
        };
        (!self.loopback || host.is_none_or(names_loopback)) && text(header::ORIGIN).is_none_or(is_own)
    }
}

fn names_loopback(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name.eq_ignore_ascii_case("localhost") || name.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    })
}
