//! Bringing the kernel to the first peer, which builds it in the order of the names, whichever shard they came from.

use std::ops::BitOr;

use serde::{Deserialize, Serialize};

use super::state::Survey;
use crate::cluster::network::{FIRST, decode, encode};
use crate::cluster::shard::chance;
use crate::engine::BATCH;
use crate::event::Event;
use crate::store::{Graph, Journal, LabelId, NodeId};
use crate::summarize::kernel::{Candidate, Census, Kernel};

#[derive(Serialize, Deserialize)]
struct KernelNode<'a> {
    name: &'a str,
    label: &'a str,
    attrs: Vec<(&'a str, &'a str)>,
    degrees: [u32; 2],
}

/// Source, destination and label.
type KernelEdge<'a> = [&'a str; 3];

impl Survey<'_> {
    /// Only the first peer gets one.
    pub(super) fn gather_kernel(&mut self, candidates: &[Candidate]) -> Option<Kernel> {
        self.mark_kernel(candidates);
        let own = self.shard.own_nodes().map(|node| {
            let worth = (!self.candidates.contains_key(&node)).then(|| self.worths[node as usize]);
            (node, self.degrees[node as usize], worth)
        });
        let (own_census, mut census) = (self.roster.census(own), Census::default());
        self.mesh.collect(&own_census).into_iter().for_each(|more| census.merge(more));

        let mut graph = self.vocabulary.empty_graph(self.graph.is_directed());
        let nodes = self.own_kernel_nodes();
        let degrees = add_nodes(&mut graph, &self.mesh.exchange_bytes([nodes]));
        let edges = self.own_kernel_edges();
        add_edges(&mut graph, self.mesh.exchange_bytes([edges]));
        (self.mesh.own() == FIRST).then(|| Kernel { graph, vocabulary: self.vocabulary.clone(), census, degrees })
    }

    fn mark_kernel(&mut self, candidates: &[Candidate]) {
        let graph = self.graph;
        self.candidates = candidates.iter().filter_map(|one| Some((graph.find_node(&one.name)?, one.share))).collect();
        let mut is_in_kernel = vec![false; graph.node_bound()];
        for (&candidate, &share) in &self.candidates {
            // All samples go by the same draw, so that they overlap as the whole neighbourhoods do.
            let neighbors = self.edges.of(candidate).map(|link| link.node);
            let sample = neighbors.filter(|&node| share >= 1.0 || chance(graph.name(node)) < share);
            sample.chain([candidate]).for_each(|node| is_in_kernel[node as usize] = true);
        }
        self.witnesses
            .iter()
            .filter_map(|name| graph.find_node(name))
            .for_each(|node| is_in_kernel[node as usize] = true);
        self.mirrors.reduce(self.mesh, &mut is_in_kernel, bool::bitor);
        self.is_in_kernel = is_in_kernel;
    }

    fn own_kernel_nodes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for id in self.shard.own_nodes().filter(|&node| self.is_in_kernel[node as usize]) {
            let (node, degrees) =
                (self.graph.node_ref(id), [self.degrees[id as usize], self.best_neighbors[id as usize]]);
            encode(
                &mut bytes,
                &KernelNode { name: node.name(), label: node.label(), attrs: node.attrs().collect(), degrees },
            );
        }
        bytes
    }

    /// Every edge between a candidate and a node of the kernel, once.
    fn own_kernel_edges(&self) -> Vec<u8> {
        let (graph, mut bytes) = (self.graph, Vec::new());
        for &candidate in self.candidates.keys() {
            for link in self.edges.of(candidate).filter(|link| self.is_in_kernel[link.node as usize]) {
                let ([own, other], label) = (
                    [candidate, link.node].map(|end| graph.name(end)),
                    graph.label_text(graph.edge_label(link.edge())),
                );
                if link.is_outgoing() {
                    encode(&mut bytes, &[own, other, label]);
                } else if !self.candidates.contains_key(&link.node) {
                    encode(&mut bytes, &[other, own, label]);
                }
            }
        }
        bytes
    }
}

/// Gives their degrees, by slot.
fn add_nodes(graph: &mut Graph, parts: &[Vec<u8>]) -> Vec<[u32; 2]> {
    // Only where each node starts is kept and sorted, which spares a list of attributes for each.
    let mut starts: Vec<(&str, &[u8])> = Vec::new();
    for mut rest in parts.iter().map(Vec::as_slice) {
        while let start @ [_, ..] = rest {
            starts.push((decode::<KernelNode>(&mut rest).name, start));
        }
    }
    starts.sort_unstable_by_key(|&(name, _)| name);
    let mut all_degrees = vec![[0; 2]; starts.len().max(graph.node_bound())];
    for (_, mut start) in starts {
        let KernelNode { name, label, attrs, degrees } = decode(&mut start);
        let event =
            attrs.into_iter().fold(Event::node(name).label(label), |event, (name, value)| event.attr(name, value));
        graph.apply_all(&[event.into()], &mut Journal::default());
        graph.find_node(name).into_iter().for_each(|node| all_degrees[node as usize] = degrees);
    }
    all_degrees
}

fn add_edges(graph: &mut Graph, parts: Vec<Vec<u8>>) {
    let mut edges = Vec::new();
    for part in parts {
        let mut rest = &part[..];
        while !rest.is_empty() {
            let [src, dst, label]: KernelEdge = decode(&mut rest);
            let mut ends = [src, dst].map(|name| graph.find_node(name).expect("the kernel has its edges' ends"));
            if !graph.is_directed() {
                ends.sort_unstable();
            }
            edges.push((ends, graph.find_label(label).expect("the vocabulary has every label")));
        }
    }
    edges.sort_unstable();
    for batch in edges.chunks(BATCH) {
        let event = |&([src, dst], label): &([NodeId; 2], LabelId)| {
            Event::edge(graph.name(src), graph.name(dst)).label(graph.label_text(label)).into()
        };
        let events: Vec<Event> = batch.iter().map(event).collect();
        graph.apply_all(&events, &mut Journal::default());
    }
}
