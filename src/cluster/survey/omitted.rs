//! Counting, where they lie, the edges of sampled candidates that the kernel lacks.

use std::ops::BitOr;

use super::state::{KindTest, Survey};
use crate::store::{Link, NodeId};
use crate::summarize::kernel::{NamedKind, Omitted, SampledNode, Selection};

impl Survey<'_> {
    pub(super) fn sum_up_omitted(&mut self, sampled: &[SampledNode]) -> Omitted {
        let mut kinds: Vec<(&NamedKind, KindTest)> = Vec::new();
        for kind in sampled.iter().flat_map(|node| node.patterns.iter().flatten()) {
            if kinds.iter().all(|(known, _)| *known != kind) {
                kinds.push((kind, self.kind_test(kind)));
            }
        }
        // For each node outside the kernel, a bit for each selection that reaches it.
        let (mut own, mut reached_by) = (Omitted::default(), vec![0; self.graph.node_bound()]);
        for SampledNode { name, selections, patterns } in sampled {
            let Some(node) = self.graph.find_node(name) else { continue };
            let omitted = || self.edges.of(node).filter(|link| !self.is_in_kernel[link.node as usize]);
            let to_listeners = || omitted().filter(|&link| self.leads_to_listener(link));
            to_listeners().for_each(|link| reached_by[link.node as usize] |= selections);
            own.worths.insert(name.clone(), to_listeners().count());
            if selections & Selection::Chosen.bit() != 0 {
                let tests = |pattern: &Vec<NamedKind>| {
                    Vec::from_iter(kinds.iter().filter(|(kind, _)| pattern.contains(kind)).map(|(_, test)| test))
                };
                let patterns: Vec<Vec<&KindTest>> = patterns.iter().map(tests).collect();
                omitted().for_each(|link| self.count_edge(&mut own, &patterns, node, link));
            }
        }
        self.mirrors.gather(self.mesh, &mut reached_by, u8::bitor);
        self.count_reached(&mut own, &reached_by);
        let mut all = Omitted::default();
        self.mesh.collect(&own).into_iter().for_each(|more| all.merge(more));
        all
    }

    /// An edge of a selected node, which these patterns select.
    fn count_edge(&self, omitted: &mut Omitted, patterns: &[Vec<&KindTest>], node: NodeId, link: Link) {
        let graph = self.graph;
        let missing = patterns.iter().filter(|kinds| !kinds.iter().any(|kind| kind.fits(self, node, link))).count();
        omitted.edges += 1;
        omitted.loss += missing;
        if missing == patterns.len() {
            let [src, dst] =
                if graph.is_directed() && !link.is_outgoing() { [link.node, node] } else { [node, link.node] };
            let parts = [graph.name(src), graph.name(dst), graph.label_text(graph.edge_label(link.edge()))];
            omitted.corrections.push(parts.into_iter().filter(|part| !part.is_empty()).map(str::to_owned).collect());
        }
    }

    fn count_reached(&self, omitted: &mut Omitted, reached_by: &[u8]) {
        let mut by_group = vec![0; self.roster.group_names().len()];
        for node in self.shard.own_nodes() {
            let is_reached = |selection: Selection| reached_by[node as usize] & selection.bit() != 0;
            Selection::ALL
                .into_iter()
                .for_each(|selection| omitted.reached[selection as usize] += usize::from(is_reached(selection)));
            self.roster
                .group_of(node)
                .filter(|_| is_reached(Selection::Chosen))
                .into_iter()
                .for_each(|group| by_group[group] += 1);
        }
        omitted.reached_by_group = self.roster.group_names().iter().cloned().zip(by_group).collect();
    }
}
