//! The groups: who is in them, and how many of each must get through.
//!
//! Groups are numbered as they are met, those with a quota first, and keep their number when they empty.

use foldhash::HashMap;

use crate::schedule::Options;
use crate::schedule::network::{Vertex, node_of, vertex_of};
use crate::store::{AttrId, Graph};

pub(crate) type Group = usize;

#[derive(Clone, Debug, Default)]
pub(crate) struct Demand {
    pub(crate) names: Vec<String>,
    pub(crate) size: Vec<usize>,
    pub(crate) need: Vec<usize>,
    /// For drawing at random. After a regrouping it also lists former members.
    pub(crate) members: Vec<Vec<Vertex>>,
    group_named: HashMap<String, Group>,
    /// The groups that each attribute value stands for.
    kinds: Vec<Vec<Group>>,
    kind_named: HashMap<String, u32>,
    /// By vertex, one more than its index in `kinds`; 0 without the attribute.
    kind: Vec<u32>,
}

impl Demand {
    pub(crate) fn read(options: &Options, graph: &Graph, attr: AttrId) -> Self {
        let mut demand = Self::default();
        for quota in &options.quota {
            demand.group(&quota.group);
        }
        graph.node_ids().for_each(|node| demand.regroup(options, graph, attr, vertex_of(node)));
        demand.update_needs(options);
        demand
    }

    /// One group, of these vertices.
    pub(crate) fn any_of(vertices: &[Vertex], need: usize) -> Self {
        Self { need: vec![need], ..Self::default().requiring(vertices) }
    }

    /// The same demand, but with all of these vertices required. They move to a group of their own.
    pub(crate) fn requiring(&self, vertices: &[Vertex]) -> Self {
        let mut demand = self.clone();
        let moved = self.tally(vertices.iter().copied());
        demand.need.iter_mut().zip(moved).for_each(|(need, moved)| *need = need.saturating_sub(moved));
        let group = demand.add_group("");
        demand.need[group] = vertices.len();
        demand.kinds.push(vec![group]);
        vertices.iter().for_each(|&vertex| demand.assign(vertex, demand.kinds.len() as u32));
        demand
    }

    #[inline]
    pub(crate) fn groups_of(&self, vertex: Vertex) -> &[Group] {
        match self.kind.get(vertex as usize) {
            Some(&kind) if kind > 0 => &self.kinds[kind as usize - 1],
            _ => &[],
        }
    }

    /// Whether the vertex is in a group that requires anyone.
    pub(crate) fn counts(&self, vertex: Vertex) -> bool {
        self.groups_of(vertex).iter().any(|&group| self.need[group] > 0)
    }

    /// Whether any node was ever in two groups at once.
    pub(crate) fn overlaps(&self) -> bool {
        self.kinds.iter().any(|groups| groups.len() > 1)
    }

    /// The fewest nodes that could meet every need.
    pub(crate) fn fewest_nodes(&self) -> usize {
        let total = self.need.iter().fold(0usize, |sum, &need| sum.saturating_add(need));
        let widest = self.kinds.iter().map(Vec::len).max().unwrap_or(1).max(1);
        total.div_ceil(widest).max(self.need.iter().copied().max().unwrap_or(0))
    }

    /// How many of the vertices each group has.
    pub(crate) fn tally(&self, vertices: impl IntoIterator<Item = Vertex>) -> Vec<usize> {
        let mut counts = vec![0; self.names.len()];
        vertices.into_iter().flat_map(|vertex| self.groups_of(vertex)).for_each(|&group| counts[group] += 1);
        counts
    }

    /// Reads the vertex's groups again. A free slot is in none.
    pub(crate) fn regroup(&mut self, options: &Options, graph: &Graph, attr: AttrId, vertex: Vertex) {
        let node = node_of(vertex);
        let value = if graph.has_node(node) { graph.attr_text(node, attr) } else { None };
        let kind = value.map_or(0, |value| self.kind_of(options, value));
        self.assign(vertex, kind);
    }

    pub(crate) fn update_needs(&mut self, options: &Options) {
        for (group, need) in self.need.iter_mut().enumerate() {
            *need = options.quota.get(group).map_or_else(|| options.share_of(self.size[group]), |quota| quota.value);
        }
    }

    fn assign(&mut self, vertex: Vertex, kind: u32) {
        self.kind.resize(self.kind.len().max(vertex as usize + 1), 0);
        let former = std::mem::replace(&mut self.kind[vertex as usize], kind);
        if former == kind {
            return;
        }
        let groups = |kind: u32| kind.checked_sub(1).map_or(&[][..], |index| &self.kinds[index as usize]);
        groups(former).iter().for_each(|&group| self.size[group] -= 1);
        for &group in groups(kind) {
            self.size[group] += 1;
            self.members[group].push(vertex);
        }
    }

    fn kind_of(&mut self, options: &Options, value: &str) -> u32 {
        if let Some(&kind) = self.kind_named.get(value) {
            return kind;
        }
        let groups = options.groups_in(value).into_iter().map(|name| self.group(name)).collect();
        self.kinds.push(groups);
        self.kind_named.insert(value.to_owned(), self.kinds.len() as u32);
        self.kinds.len() as u32
    }

    fn group(&mut self, name: &str) -> Group {
        self.group_named.get(name).copied().unwrap_or_else(|| self.add_group(name))
    }

    fn add_group(&mut self, name: &str) -> Group {
        let group = self.names.len();
        self.group_named.insert(name.to_owned(), group);
        self.names.push(name.to_owned());
        self.size.push(0);
        self.need.push(0);
        self.members.push(Vec::new());
        group
    }
}
