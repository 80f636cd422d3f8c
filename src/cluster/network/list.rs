//! The addresses of all peers, and which of them this process is.

/// Each peer keeps three threads and two connections for every other.
const MOST_PEERS: usize = 256;

#[derive(Clone, Debug)]
pub(crate) struct PeerList {
    pub(super) addresses: Vec<String>,
    pub(super) own: usize,
}

fn has_port(address: &str) -> bool {
    address
        .rsplit_once(':')
        .is_some_and(|(host, port)| !host.is_empty() && port.parse::<u16>().is_ok_and(|port| port > 0))
}

impl PeerList {
    pub(crate) fn new(addresses: Vec<String>, own: usize) -> Result<Self, String> {
        let count = addresses.len();
        if count > MOST_PEERS {
            return Err(format!("--peers takes at most {MOST_PEERS} addresses, not {count}"));
        }
        for (index, address) in addresses.iter().enumerate() {
            if !has_port(address) {
                return Err(format!("--peers needs addresses with fixed ports, as in a:7900,b:7900, not {address:?}"));
            }
            if addresses[..index].contains(address) {
                return Err(format!("--peers names {address} twice"));
            }
        }
        if own >= count {
            return Err(format!("--peer counts from 0, so with these --peers it is at most {}, not {own}", count - 1));
        }
        Ok(Self { addresses, own })
    }

    pub(crate) fn own(&self) -> usize {
        self.own
    }

    pub(crate) fn count(&self) -> usize {
        self.addresses.len()
    }

    pub(super) fn others(&self) -> impl Iterator<Item = usize> + use<> {
        let own = self.own;
        (0..self.count()).filter(move |&peer| peer != own)
    }

    /// `peer 2 (c:7900)`.
    pub(crate) fn title(&self, peer: usize) -> String {
        format!("peer {peer} ({})", self.addresses[peer])
    }
}
