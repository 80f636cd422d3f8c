//! Adjacency lists: on each line a node, and then its neighbours.

use super::network::Network;
use super::text::{cells, lines};
use crate::input::error::Flaw;

/// Reads `ann bob cy`, `ann,bob,cy` and `ann: bob, cy`, with one delimiter throughout.
pub(super) fn parse(text: &str) -> Result<Network, Flaw> {
    let mut network = Network::new("adjacency list");
    let rows = || lines(text).filter(|(_, line)| !is_comment(line));
    let has_colons = rows().all(|(_, line)| line.ends_with(':') || line.contains(": ") || line.contains(":\t"));
    let delimiter = ['\t', ';', ','].into_iter().find(|&sign| rows().any(|(_, line)| line.contains(sign)));
    for (at, line) in rows() {
        let colon = line.match_indices(':').map(|(at, _)| at).find(|&at| ends_word(&line[at + 1..]));
        let names: Vec<_> = match colon.filter(|_| has_colons) {
            Some(colon) => {
                let node = line[..colon].trim().trim_matches('"').into();
                std::iter::once(node).chain(cells(&line[colon + 1..], delimiter)).collect()
            }
            None => cells(line, delimiter),
        };
        let Some((node, neighbours)) = names.split_first() else { continue };
        if names.iter().any(|name| name.starts_with("{'") || name == "{}") {
            return Err(Flaw::new(at, "an adjacency list with attributes is not read; use networkx's write_graphml"));
        }
        if names.iter().all(|name| name.is_empty()) {
            continue;
        }
        let node = network.mention(at, node)?;
        network.nodes[node as usize].declared_at = Some(at);
        for neighbour in neighbours.iter().filter(|name| !name.is_empty()) {
            let neighbour = network.mention(at, neighbour)?;
            network.link(at, [node, neighbour], None);
        }
    }
    network.is_unoriented = true;
    Ok(network)
}

fn ends_word(rest: &str) -> bool {
    rest.is_empty() || rest.starts_with([' ', '\t'])
}

fn is_comment(line: &str) -> bool {
    line.starts_with(['#', '%'])
}
