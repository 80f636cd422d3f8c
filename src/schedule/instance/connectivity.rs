//! Who could get through at all, kept current under changes.
//!
//! Every node that is connected to a terminal hangs in a search forest, deeper than its parent, and
//! carries the number of its component. Under `--reach 1` all components share one number.

use std::collections::VecDeque;

use super::demand::Demand;
use crate::problem::lookup::listing;
use crate::schedule::network::{ROOT, Vertex, link_cost, neighbors};
use crate::store::Graph;

#[derive(Clone, Copy, Debug)]
struct Position {
    parent: Vertex,
    depth: u32,
    component: u32,
}

#[derive(Debug)]
pub(crate) struct Connectivity {
    positions: Vec<Option<Position>>,
    /// By component, whether it has enough terminals.
    serves: Vec<bool>,
    /// By group, the members in such components.
    pub(crate) available: Vec<usize>,
}

impl Connectivity {
    pub(crate) fn take(graph: &Graph, demand: &Demand, terminals: &[Vertex], reach: usize) -> Self {
        let mut connectivity =
            Self { positions: vec![None; graph.node_bound() + 1], serves: Vec::new(), available: Vec::new() };
        let mut terminal_counts = Vec::new();
        for sources in terminals.chunks(if reach == 1 { usize::MAX } else { 1 }) {
            if let Some(position) = connectivity.positions[sources[0] as usize] {
                terminal_counts[position.component as usize] += 1;
                continue;
            }
            let position = Position { parent: ROOT, depth: 0, component: terminal_counts.len() as u32 };
            sources.iter().for_each(|&source| connectivity.positions[source as usize] = Some(position));
            connectivity.flood(graph, sources.iter().copied().collect(), &mut Vec::new());
            terminal_counts.push(1);
        }
        connectivity.serves = terminal_counts.iter().map(|&count| count >= reach).collect();
        connectivity.available =
            demand.tally((1..connectivity.positions.len() as Vertex).filter(|&vertex| connectivity.is_served(vertex)));
        connectivity
    }

    /// The vertex's component, if that has enough terminals.
    pub(crate) fn component(&self, vertex: Vertex) -> Option<u32> {
        self.position(vertex).map(|position| position.component).filter(|&component| self.serves[component as usize])
    }

    pub(crate) fn is_served(&self, vertex: Vertex) -> bool {
        self.component(vertex).is_some()
    }

    fn position(&self, vertex: Vertex) -> Option<Position> {
        self.positions.get(vertex as usize).copied().flatten()
    }

    /// Adds the vertex to the counts of its groups, or with -1 takes it off them.
    pub(crate) fn count(&mut self, demand: &Demand, vertex: Vertex, change: isize) {
        self.available.resize(demand.names.len(), 0);
        if self.is_served(vertex) {
            for &group in demand.groups_of(vertex) {
                self.available[group] = self.available[group].saturating_add_signed(change);
            }
        }
    }

    /// Follows edges that came or went between these pairs. Returns false, and is then of no more use,
    /// if terminals may have been joined or parted in a way that matters.
    pub(crate) fn follow(
        &mut self,
        graph: &Graph,
        demand: &Demand,
        pairs: &[(Vertex, Vertex)],
        is_terminal: impl Fn(Vertex) -> bool,
    ) -> bool {
        self.positions.resize(graph.node_bound() + 1, None);
        let both_ways = || pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
        let mut detached = Vec::new();
        for (child, parent) in both_ways() {
            if self.position(child).is_some_and(|position| position.parent == parent)
                && link_cost(graph, child, parent).is_none()
            {
                self.rehang(graph, demand, child, &mut detached);
            }
        }
        let borders = detached.iter().flat_map(|&(vertex, _)| neighbors(graph, vertex).map(move |next| (next, vertex)));
        let mut attached = Vec::new();
        let mut apart = true;
        for (from, to) in borders.chain(both_ways()) {
            let Some(position) = self.position(from) else { continue };
            if self.position(to).is_none_or(|other| other.component != position.component)
                && link_cost(graph, from, to).is_some()
            {
                let mut queue = VecDeque::new();
                apart &= self.extend(from, to, &mut queue) && self.flood(graph, queue, &mut attached);
            }
        }
        attached.iter().for_each(|&vertex| self.count(demand, vertex, 1));
        let is_back = |vertex, component| self.position(vertex).is_some_and(|position| position.component == component);
        apart && detached.iter().all(|&(vertex, component)| !is_terminal(vertex) || is_back(vertex, component))
    }

    /// Finds a new parent for a vertex that lost its own, or else detaches all that hang below it.
    fn rehang(&mut self, graph: &Graph, demand: &Demand, top: Vertex, detached: &mut Vec<(Vertex, u32)>) {
        let Some(position) = self.position(top) else { return };
        let is_above = |other: Position| other.depth < position.depth && other.component == position.component;
        if let Some(parent) = neighbors(graph, top).find(|&next| self.position(next).is_some_and(is_above)) {
            self.positions[top as usize] = Some(Position { parent, ..position });
            return;
        }
        let mut pending = vec![top];
        while let Some(vertex) = pending.pop() {
            self.count(demand, vertex, -1);
            if self.positions[vertex as usize].take().is_some() {
                detached.push((vertex, position.component));
                let is_child = |&next: &Vertex| self.position(next).is_some_and(|position| position.parent == vertex);
                pending.extend(neighbors(graph, vertex).filter(is_child));
            }
        }
    }

    /// Attaches all that the queued vertices lead to. Returns whether it met no other component.
    fn flood(&mut self, graph: &Graph, mut queue: VecDeque<Vertex>, attached: &mut Vec<Vertex>) -> bool {
        let mut apart = true;
        while let Some(vertex) = queue.pop_front() {
            attached.push(vertex);
            neighbors(graph, vertex).for_each(|next| apart &= self.extend(vertex, next, &mut queue));
        }
        apart
    }

    /// Attaches `to` under `from` unless it is attached. Returns whether both are in one component.
    fn extend(&mut self, from: Vertex, to: Vertex, queue: &mut VecDeque<Vertex>) -> bool {
        let Some(Position { depth, component, .. }) = self.position(from) else { return true };
        let position = self.positions[to as usize].get_or_insert_with(|| {
            queue.push_back(to);
            Position { parent: from, depth: depth.saturating_add(1), component }
        });
        position.component == component
    }

    /// Why no plan exists, if none does.
    pub(crate) fn obstacle(&self, demand: &Demand, reach: usize) -> Option<String> {
        let mut short = (0..demand.names.len()).filter(|&group| self.available[group] < demand.need[group]);
        let group = short.next()?;
        let (size, available) = (demand.size[group], self.available[group]);
        let goal = if reach == 1 { "a terminal".to_owned() } else { format!("{reach} terminals") };
        let cause = if size == 0 {
            let found = || demand.names.iter().zip(&demand.size).filter(|(_, size)| **size > 0);
            format!("it has no members: found {}", listing(found().map(|(name, _)| name.as_str()), found().count()))
        } else if available == size {
            format!("it has only {size}, all of which can reach {goal}")
        } else {
            format!("only {available} of its {size} can reach {goal} at all")
        };
        let others = match short.count() {
            0 => String::new(),
            1 => "; 1 other group falls short too".to_owned(),
            count => format!("; {count} other groups fall short too"),
        };
        let (name, need) = (&demand.names[group], demand.need[group]);
        Some(format!("group {name:?} needs {need} node{}, but {cause}{others}", if need == 1 { "" } else { "s" }))
    }
}
