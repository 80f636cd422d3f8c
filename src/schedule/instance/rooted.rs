//! What every method starts from: a feasible rooted problem with its shortest paths.

use super::demand::Demand;
use crate::algo::shortest_paths::{ShortestPaths, shortest_paths};
use crate::problem::{Control, Search};
use crate::schedule::network::tree::Tree;
use crate::schedule::network::{Arc, Network, ROOT, Vertex, link_cost};

pub(crate) struct Instance<'a> {
    pub(crate) network: Network<'a>,
    pub(crate) demand: &'a Demand,
    pub(crate) search: &'a Search,
    pub(crate) control: &'a Control,
    /// From the root, whatever the deadline.
    pub(crate) paths: ShortestPaths,
    /// The members that can get through, of groups that require anyone, nearest first.
    pub(crate) members: Vec<Vertex>,
    /// How many of those each group has.
    pub(crate) available: Vec<usize>,
}

impl<'a> Instance<'a> {
    pub(crate) fn new(network: Network<'a>, demand: &'a Demand, search: &'a Search, control: &'a Control) -> Self {
        let paths = shortest_paths(network.vertex_bound(), [ROOT], |vertex| network.links(vertex));
        let distance = |vertex: Vertex| paths.distance[vertex as usize];
        let is_in_time = |vertex| network.deadline.is_none_or(|deadline| deadline.allows(vertex, 0));
        let is_member = |&vertex: &Vertex| demand.counts(vertex) && distance(vertex).is_finite() && is_in_time(vertex);
        let mut members: Vec<Vertex> = (1..network.vertex_bound() as Vertex).filter(is_member).collect();
        members.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let available = demand.tally(members.iter().copied());
        Self { network, demand, search, control, paths, members, available }
    }

    /// Whether some group needs only part of the members that it could send.
    pub(crate) fn has_choice(&self) -> bool {
        self.demand.need.iter().zip(&self.available).any(|(&need, &available)| 0 < need && need < available)
    }

    /// The vertex's first link on its shortest path to the root.
    fn step_from(&self, vertex: Vertex) -> Arc {
        let parent = self.paths.parent[vertex as usize];
        let weight = if parent == ROOT { None } else { link_cost(self.network.graph, vertex, parent) };
        (vertex, parent, weight.unwrap_or(self.paths.distance[vertex as usize]))
    }

    /// The links of the vertex's shortest path, as far as the tree. Its own comes first.
    pub(crate) fn path_to(&self, vertex: Vertex, tree: &Tree) -> Vec<Arc> {
        let outside = |vertex: Vertex| (!tree.contains(vertex)).then(|| self.step_from(vertex));
        std::iter::successors(outside(vertex), |arc| outside(arc.1)).collect()
    }

    /// The paths from the root to all members, if the network has no cycle and so offers no others.
    pub(crate) fn as_tree(&self) -> Option<Tree> {
        let parent = |vertex: Vertex| self.paths.parent[vertex as usize];
        let has_no_chord =
            |vertex| self.network.links(vertex).all(|(next, _)| parent(next) == vertex || parent(vertex) == next);
        let vertices = 0..self.network.vertex_bound() as Vertex;
        vertices.filter(|&vertex| self.paths.distance[vertex as usize].is_finite()).all(has_no_chord).then(|| {
            let mut tree = Tree::new(self.network.vertex_bound());
            for &member in &self.members {
                self.path_to(member, &tree)
                    .into_iter()
                    .for_each(|(vertex, parent, weight)| tree.set(vertex, parent, weight));
            }
            tree.journal = Vec::new();
            tree
        })
    }
}
