//! The paper's baselines. Each activates shortest paths from members to the nearest terminal, and
//! pays once for a link that paths share. They take O(m log n). Under a deadline, a path is the
//! cheapest one that keeps to it.

use crate::schedule::instance::rooted::Instance;
use crate::schedule::network::forest::spanning_forest;
use crate::schedule::network::timed_paths::TimedPaths;
use crate::schedule::network::tree::Tree;
use crate::schedule::network::{Arc, ROOT, Vertex};

/// A union of shortest paths, with the members on them.
struct Paths<'a> {
    instance: &'a Instance<'a>,
    tree: Tree,
    held: Vec<usize>,
    members: usize,
    /// Under a deadline: the paths from the root, and the cheapest to each vertex.
    timed: Option<(TimedPaths<'a>, Vec<Option<u32>>)>,
}

impl<'a> Paths<'a> {
    fn new(instance: &'a Instance<'a>) -> Self {
        let tree = Tree::new(instance.network.vertex_bound());
        let timed = instance.network.deadline.map(|deadline| {
            let (mut paths, mut cheapest) =
                (TimedPaths::new(instance.network, deadline), vec![None; instance.network.vertex_bound()]);
            paths.start_from(ROOT);
            while let Some((path, end)) = paths.advance() {
                cheapest[end as usize].get_or_insert(path);
            }
            (paths, cheapest)
        });
        Self { instance, tree, held: vec![0; instance.demand.need.len()], members: 0, timed }
    }

    fn is_short(&self, group: usize) -> bool {
        self.held[group] < self.instance.demand.need[group]
    }

    fn activate(&mut self, end: Vertex) {
        let arcs = match &self.timed {
            Some((paths, cheapest)) => cheapest[end as usize].map(|path| paths.arcs(path)).unwrap_or_default(),
            None => self.instance.path_to(end, &self.tree),
        };
        let demand = self.instance.demand;
        for &(vertex, parent, weight) in &arcs {
            if !self.tree.contains(vertex) {
                demand.groups_of(vertex).iter().for_each(|&group| self.held[group] += 1);
                self.members += usize::from(demand.counts(vertex));
            }
            self.tree.set(vertex, parent, weight);
        }
        if let Some(((paths, _), &(top, ..))) = self.timed.as_mut().zip(arcs.first()) {
            paths.note_depths(&self.tree, top);
        }
    }

    /// A later path that had to be shallower can leave a dead end of an earlier one.
    fn into_arcs(self) -> Vec<Arc> {
        let (arcs, is_member) = (self.tree.arcs(), |vertex| self.instance.demand.counts(vertex));
        if self.timed.is_some() { spanning_forest(&arcs, &[ROOT], is_member) } else { arcs }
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
    paths.into_arcs()
}

/// The nearest member of any group that is still short, until none is.
pub(crate) fn closest(instance: &Instance) -> Vec<Arc> {
    let mut paths = Paths::new(instance);
    for &vertex in &instance.members {
        if instance.demand.groups_of(vertex).iter().any(|&group| paths.is_short(group)) {
            paths.activate(vertex);
        }
    }
    paths.into_arcs()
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
    paths.into_arcs()
}
