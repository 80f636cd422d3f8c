//! The paper's baselines. Each activates shortest paths from members to the nearest terminal, and
//! pays once for a link that paths share. They take O(m log n).

use crate::schedule::instance::rooted::Instance;
use crate::schedule::network::tree::Tree;
use crate::schedule::network::{Arc, Vertex};

/// A union of shortest paths, with the members on them.
struct Paths<'a> {
    instance: &'a Instance<'a>,
    tree: Tree,
    held: Vec<usize>,
    members: usize,
}

impl<'a> Paths<'a> {
    fn new(instance: &'a Instance<'a>) -> Self {
        let tree = Tree::new(instance.network.vertex_bound());
        Self { instance, tree, held: vec![0; instance.demand.need.len()], members: 0 }
    }

    fn is_short(&self, group: usize) -> bool {
        self.held[group] < self.instance.demand.need[group]
    }

    fn activate(&mut self, mut vertex: Vertex) {
        let demand = self.instance.demand;
        while !self.tree.contains(vertex) {
            let (_, parent, weight) = self.instance.step_from(vertex);
            self.tree.set(vertex, parent, weight);
            demand.groups_of(vertex).iter().for_each(|&group| self.held[group] += 1);
            self.members += usize::from(demand.counts(vertex));
            vertex = parent;
        }
    }
}

/// The nearest members, whatever their group, until there are as many as all quotas together.
pub(crate) fn greedy(instance: &Instance) -> Vec<Arc> {
    let (mut paths, total) = (Paths::new(instance), instance.demand.need.iter().sum());
    for &vertex in &instance.members {
        if paths.members < total {
            paths.activate(vertex);
        }
    }
    paths.tree.arcs()
}

/// The nearest member of any group that is still short, until none is.
pub(crate) fn closest(instance: &Instance) -> Vec<Arc> {
    let mut paths = Paths::new(instance);
    for &vertex in &instance.members {
        if instance.demand.groups_of(vertex).iter().any(|&group| paths.is_short(group)) {
            paths.activate(vertex);
        }
    }
    paths.tree.arcs()
}

/// The nearest uncovered member of each group that is still short, in turn.
pub(crate) fn alternating(instance: &Instance) -> Vec<Arc> {
    let mut paths = Paths::new(instance);
    let mut queues = vec![Vec::new(); instance.demand.need.len()];
    for &vertex in &instance.members {
        instance.demand.groups_of(vertex).iter().for_each(|&group| queues[group].push(vertex));
    }
    let mut turns: Vec<_> = queues.into_iter().map(Vec::into_iter).enumerate().collect();
    while !turns.is_empty() {
        turns.retain_mut(|(group, queue)| {
            let next = queue.find(|&vertex| !paths.tree.contains(vertex)).filter(|_| paths.is_short(*group));
            next.map(|vertex| paths.activate(vertex)).is_some()
        });
    }
    paths.tree.arcs()
}
