//! Who may come in: tokens, and keeping other sites' pages away from a local engine.

use std::net::IpAddr;
use std::str::FromStr;

use axum::http::uri::Authority;
use axum::http::{HeaderMap, header};
use subtle::ConstantTimeEq;

/// A name under which the engine is reached, with the port if a browser's address has one.
#[derive(Clone, Debug)]
pub(crate) struct AllowedHost(Authority);

impl FromStr for AllowedHost {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let site = text.trim_start_matches("https://").trim_start_matches("http://").trim_end_matches('/');
        // Browsers leave the usual ports out.
        let site = site.strip_suffix(":443").or(site.strip_suffix(":80")).unwrap_or(site);
        let is_plain = |site: &Authority| {
            !site.as_str().contains(['*', '@', ','])
                && !site.host().is_empty()
                && (site.port().is_some() || site == site.host())
        };
        site.parse().ok().filter(is_plain).map(Self).ok_or("expected one NAME or NAME:PORT, such as graph.example.org")
    }
}

#[derive(Debug)]
pub(super) struct Access {
    pub(super) token: Option<String>,
    /// Whether HTTP is bound to loopback, where no other host name can be meant.
    pub(super) loopback: bool,
    pub(super) allowed_hosts: Vec<AllowedHost>,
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
            let Some((_, site)) = origin.split_once("://") else { return false };
            // A proxy may have put its own choice of Host.
            let mut own = host.into_iter().chain(self.allowed_hosts.iter().map(|allowed| allowed.0.as_str()));
            own.any(|own| own.eq_ignore_ascii_case(site))
        };
        (!self.loopback || host.is_none_or(|host| self.is_own_host(host))) && text(header::ORIGIN).is_none_or(is_own)
    }

    fn is_own_host(&self, host: &str) -> bool {
        host.parse::<Authority>().is_ok_and(|authority| {
            let name = authority.host();
            name.eq_ignore_ascii_case("localhost")
                || name.trim_matches(['[', ']']).parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
                || self.allowed_hosts.iter().any(|allowed| allowed.0.host().eq_ignore_ascii_case(name))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_allowed_host_admits_its_own_site_and_no_other() {
        let allowed_hosts = ["https://Graph.test/", "admin.test:8443"].map(|host| host.parse().unwrap()).into();
        let access = Access { token: None, loopback: true, allowed_hosts };
        for (host, origin, admitted) in [
            ("graph.test", "https://graph.test", true),
            ("127.0.0.1:7878", "https://graph.test", true),
            ("admin.test", "https://admin.test:8443", true),
            ("graph.test", "https://graph.test:8443", false),
            ("graph.test", "https://other.test", false),
            ("graph.test.other.test", "https://graph.test.other.test", false),
            ("graph.test", "null", false),
        ] {
            let headers = [(header::HOST, host), (header::ORIGIN, origin)];
            let headers = headers.into_iter().map(|(name, value)| (name, value.parse().unwrap())).collect();
            assert_eq!(access.is_same_site(&headers), admitted, "{host} {origin}");
        }
        assert!(
            ["", "*", "*.test", "a.test/path", "a.test:x", "a,b"]
                .iter()
                .all(|host| host.parse::<AllowedHost>().is_err())
        );
    }
}
