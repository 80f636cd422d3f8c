//! Who could get through at all, kept current under changes.
//!
//! Every node that is connected to a terminal hangs in a search forest, deeper than its parent, and
//! carries the number of its component. Under `--reach 1` all components share one number, and
//! under a deadline as well the depths are the least possible, and the forest ends where they pass it.

use std::collections::VecDeque;

use super::demand::Demand;
use crate::problem::lookup::listing;
use crate::schedule::network::{ROOT, Vertex, link_cost, neighbors};
use crate::store::Graph;
use crate::text::count;

pub(crate) const UNREACHED: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Position {
    parent: Vertex,
    component: u32,
}

#[derive(Debug)]
pub(crate) struct Connectivity {
    positions: Vec<Option<Position>>,
    /// By vertex; [`UNREACHED`] without a position.
    pub(crate) depths: Vec<u32>,
    /// The deadline, where the forest keeps to it.
    most_depth: Option<u32>,
    /// By component, whether it has enough terminals.
    serves: Vec<bool>,
    /// By group, the members in such components.
    pub(crate) available: Vec<usize>,
    /// All nodes in such components.
    pub(crate) served: usize,
}

impl Connectivity {
    pub(crate) fn take(
        graph: &Graph,
        demand: &Demand,
        terminals: &[Vertex],
        reach: usize,
        deadline: Option<u32>,
    ) -> Self {
        let mut connectivity = Self {
            positions: vec![None; graph.node_bound() + 1],
            depths: vec![UNREACHED; graph.node_bound() + 1],
            most_depth: deadline.filter(|_| reach == 1),
            serves: Vec::new(),
            available: Vec::new(),
            served: 0,
        };
        let mut terminal_counts = Vec::new();
        for sources in terminals.chunks(if reach == 1 { usize::MAX } else { 1 }) {
            if let Some(position) = connectivity.positions[sources[0] as usize] {
                terminal_counts[position.component as usize] += 1;
                continue;
            }
            let position = Position { parent: ROOT, component: terminal_counts.len() as u32 };
            for &source in sources {
                (connectivity.positions[source as usize], connectivity.depths[source as usize]) = (Some(position), 0);
            }
            connectivity.flood(graph, sources.iter().copied().collect(), &mut Vec::new());
            terminal_counts.push(1);
        }
        connectivity.serves = terminal_counts.iter().map(|&count| count >= reach).collect();
        connectivity.recount(demand);
        connectivity
    }

    /// Takes these depths, and serves nobody who has none. After this it cannot follow changes.
    pub(crate) fn restrict(&mut self, demand: &Demand, depths: Vec<u32>) {
        self.positions
            .iter_mut()
            .zip(&depths)
            .filter(|(_, depth)| **depth == UNREACHED)
            .for_each(|(position, _)| *position = None);
        self.depths = depths;
        self.recount(demand);
    }

    fn recount(&mut self, demand: &Demand) {
        (self.available, self.served) = (vec![0; demand.names.len()], 0);
        (1..self.positions.len() as Vertex).for_each(|vertex| self.count(demand, vertex, 1));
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
            self.served = self.served.saturating_add_signed(change);
            for &group in demand.groups_of(vertex) {
                self.available[group] = self.available[group].saturating_add_signed(change);
            }
        }
    }

    /// Follows edges that came or went between these pairs. Returns the vertices that were attached, or
    /// nothing, and is then of no more use, if terminals may have been joined or parted in a way that matters.
    pub(crate) fn follow(
        &mut self,
        graph: &Graph,
        demand: &Demand,
        pairs: &[(Vertex, Vertex)],
        is_terminal: impl Fn(Vertex) -> bool,
    ) -> Option<Vec<Vertex>> {
        self.positions.resize(graph.node_bound() + 1, None);
        self.depths.resize(self.positions.len(), UNREACHED);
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
            let is_news = self.position(to).is_none_or(|other| other.component != position.component);
            if (is_news || self.is_shortcut(from, to)) && link_cost(graph, from, to).is_some() {
                let mut queue = VecDeque::new();
                apart &= self.extend(from, to, &mut queue, &mut attached) && self.flood(graph, queue, &mut attached);
            }
        }
        attached.iter().for_each(|&vertex| self.count(demand, vertex, 1));
        let is_back = |vertex, component| self.position(vertex).is_some_and(|position| position.component == component);
        (apart && detached.iter().all(|&(vertex, component)| !is_terminal(vertex) || is_back(vertex, component)))
            .then_some(attached)
    }

    /// Finds a new parent for a vertex that lost its own, or else detaches all that hang below it.
    fn rehang(&mut self, graph: &Graph, demand: &Demand, top: Vertex, detached: &mut Vec<(Vertex, u32)>) {
        let Some(position) = self.position(top) else { return };
        let is_above = |&next: &Vertex| {
            self.depths[next as usize] < self.depths[top as usize]
                && self.position(next).is_some_and(|other| other.component == position.component)
        };
        if let Some(parent) = neighbors(graph, top).find(is_above) {
            self.positions[top as usize] = Some(Position { parent, ..position });
            return;
        }
        let mut pending = vec![top];
        while let Some(vertex) = pending.pop() {
            self.count(demand, vertex, -1);
            if self.positions[vertex as usize].take().is_some() {
                self.depths[vertex as usize] = UNREACHED;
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
            neighbors(graph, vertex).for_each(|next| apart &= self.extend(vertex, next, &mut queue, attached));
        }
        apart
    }

    /// Whether depths must be the least, and that of `to` would be less under `from`.
    fn is_shortcut(&self, from: Vertex, to: Vertex) -> bool {
        self.most_depth.is_some() && self.depths[from as usize].saturating_add(1) < self.depths[to as usize]
    }

    /// Hangs `to` under `from`, if it has no position or a worse one. Returns false if it is in another component.
    fn extend(&mut self, from: Vertex, to: Vertex, queue: &mut VecDeque<Vertex>, attached: &mut Vec<Vertex>) -> bool {
        let Some(Position { component, .. }) = self.position(from) else { return true };
        let depth = self.depths[from as usize].saturating_add(1);
        match self.position(to) {
            Some(position) if !self.is_shortcut(from, to) => return position.component == component,
            _ if self.most_depth.is_some_and(|most| depth > most) => return true,
            Some(_) => {}
            None => attached.push(to),
        }
        (self.positions[to as usize], self.depths[to as usize]) = (Some(Position { parent: from, component }), depth);
        queue.push_back(to);
        true
    }

    /// Why no plan exists, if none does.
    pub(crate) fn obstacle(&self, demand: &Demand, reach: usize, deadline: Option<u32>) -> Option<String> {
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
            let when =
                deadline.map_or("at all".to_owned(), |rounds| format!("within {}", count(rounds.into(), "round")));
            format!("only {available} of its {size} can reach {goal} {when}")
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
