//! The engine's HTTP API, from the other side.

use std::io::{BufRead, BufReader, ErrorKind};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use ureq::http::uri::Authority;
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::{Connector, TcpConnector};
use ureq::{Agent, Body};

use super::tls::TlsConnector;
use crate::cli::render::{self, Report};
use crate::engine::Status;
use crate::query::Answer;
use crate::server::with_default_host;
use crate::time::Time;

/// How long a busy engine has to answer, against how soon a dead one is reported.
const RESPONSE_TIMEOUT: Duration = Duration::from_secs(10);
/// Even a quiet engine sends a comment every 15 seconds.
const LONGEST_SILENCE: Duration = Duration::from_secs(45);

#[derive(Clone)]
pub(super) struct Client {
    agent: Agent,
    scheme: &'static str,
    address: Authority,
    token: Option<String>,
}

/// An update or a failure of one view.
pub(super) struct ViewUpdate {
    pub(super) view: String,
    pub(super) seq: u64,
    pub(super) time: Option<Time>,
    pub(super) answer: Result<Answer, String>,
    /// What changed, as indented lines.
    pub(super) changes: String,
}

impl ViewUpdate {
    pub(super) fn parse(json: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Line {
            view: String,
            seq: u64,
            time: Option<Time>,
            result: Option<Answer>,
            #[serde(default)]
            changes: Value,
            #[serde(default)]
            error: String,
        }
        const UNREADABLE: &str = "cannot read an update; is the engine another version of equigraph?";
        let Line { view, seq, time, result, changes, error } = serde_json::from_str(json).context(UNREADABLE)?;
        let mut report = Report::default();
        if let Some(Answer { query, .. }) = &result {
            let changes = query.changes_from(changes).map_err(anyhow::Error::msg).context(UNREADABLE)?;
            render::changes(query, &changes, &mut report);
        }
        Ok(Self { view, seq, time, answer: result.ok_or(error), changes: report.as_str().to_owned() })
    }
}

impl Client {
    /// Takes `7878`, `HOST:PORT` or the page's URL.
    pub(super) fn new(address: &str, token: Option<String>, tls_ca: Option<&Path>) -> Result<Self> {
        let uses_tls = address.starts_with("https://") || tls_ca.is_some();
        let bare = with_default_host(
            address.trim_start_matches("http://").trim_start_matches("https://").trim_end_matches('/'),
        );
        let parsed = bare.parse::<Authority>().ok().filter(|parsed| parsed.port().is_some() || uses_tls);
        let address = parsed.with_context(|| {
            format!("cannot read the address {address:?}: expected PORT, HOST:PORT or the page's URL")
        })?;
        // The token goes to the address that was named, never to a proxy or after a redirect.
        let config = Agent::config_builder()
            .proxy(None)
            .max_redirects(0)
            .http_status_as_error(false)
            .timeout_connect(Some(RESPONSE_TIMEOUT))
            .timeout_recv_response(Some(RESPONSE_TIMEOUT))
            .timeout_per_read(Some(LONGEST_SILENCE));
        let (agent, scheme) = if uses_tls {
            let connector = ().chain(TcpConnector::default()).chain(TlsConnector::new(tls_ca)?);
            (Agent::with_parts(config.build(), connector, DefaultResolver::default()), "https")
        } else {
            (config.build().into(), "http")
        };
        Ok(Self { agent, scheme, address, token })
    }

    pub(super) fn address(&self) -> &str {
        self.address.as_str()
    }

    pub(super) fn page(&self) -> String {
        format!("{}://{}/", self.scheme, self.address)
    }

    pub(super) fn status(&self) -> Result<Status> {
        self.json("/v1/stats")
    }

    /// The names of the views that exist now.
    pub(super) fn views(&self) -> Result<Vec<String>> {
        #[derive(Deserialize)]
        struct Listing {
            views: Vec<View>,
        }
        #[derive(Deserialize)]
        struct View {
            name: String,
        }
        Ok(self.json::<Listing>("/v1/views")?.views.into_iter().map(|view| view.name).collect())
    }

    /// The JSON of each view's latest update and of all later ones, until the connection ends.
    pub(super) fn updates(&self) -> Result<impl Iterator<Item = String> + use<>> {
        let lines = BufReader::new(self.get("/v1/updates")?.into_reader()).lines().map_while(Result::ok);
        Ok(lines.filter_map(|line| Some(line.strip_prefix("data:")?.trim_start().to_owned())))
    }

    fn json<T: DeserializeOwned>(&self, path: &str) -> Result<T> {
        serde_json::from_reader(BufReader::new(self.get(path)?.into_reader())).with_context(|| self.not_an_engine())
    }

    fn get(&self, path: &str) -> Result<Body> {
        let address = &self.address;
        let mut request = self.agent.get(format!("{}://{address}{path}", self.scheme));
        if let Some(token) = &self.token {
            request = request.header("Authorization", format!("Bearer {token}"));
        }
        let response = request.call().map_err(|error| match error {
            ureq::Error::Io(error) if error.kind() == ErrorKind::ConnectionRefused => anyhow!(
                "nothing is listening at {address}: start `equigraph run --http {address}` or `equigraph demo`, \
                 or give the address of an engine"
            ),
            ureq::Error::Io(error) if error.kind() == ErrorKind::InvalidData => anyhow!(
                "cannot set up TLS with {address}: {error}; does the engine have --tls-cert, and does --tls-ca name its issuer?"
            ),
            ureq::Error::Protocol(_) => anyhow!(self.not_an_engine()),
            error => anyhow!("cannot reach {address}: {error}"),
        })?;
        match (response.status().as_u16(), &self.token) {
            (401, None) => bail!("the engine at {address} wants its token: give --token-file FILE"),
            (401, Some(_)) => bail!("the engine at {address} refused the token: give the file that it was given"),
            (400, _) if self.scheme == "http" => {
                bail!("{}; if it has TLS, write https://{address}", self.not_an_engine())
            }
            (403, _) => bail!("the engine at {address} answers only to loopback addresses and its --allow-host names"),
            (503, _) => bail!("the engine at {address} is too busy, or is stopping"),
            (status, _) => ensure!(status == 200, "{} (HTTP status {status})", self.not_an_engine()),
        }
        Ok(response.into_body())
    }

    fn not_an_engine(&self) -> String {
        format!("what listens at {} is not an engine's --http address", self.address)
    }
}
