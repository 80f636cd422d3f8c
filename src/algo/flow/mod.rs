//! Maximum flow from many supplies to a set of sinks, kept and repaired as all of them change.
//!
//! Invariants:
//! - The two arcs of an edge have room for twice its capacity between them, and neither has less than 0.
//! - A node's excess is its supply plus what flows in, less what flows out. It may be negative, after
//!   an edit; such a node takes in flow as a sink does, until it is level.
//! - A sink is a node whose excess never has to leave, so making or unmaking one moves no flow.
//! - Every other node with excess is in `pending`.
//!
//! Any state is thus a valid start for [`Flow::drain`]. Capacities are weights times a common scale,
//! and all arithmetic is exact while total supply and total capacity stay below 2^125.

mod network;
mod push;

pub(crate) use network::Network;
use push::Search;

#[derive(Clone, Debug)]
pub(crate) struct Flow {
    scale: i128,
    room: Vec<i128>,
    excess: Vec<i128>,
    is_sink: Vec<bool>,
    pending: Vec<u32>,
    search: Search,
    /// The pushes of a trial, as arc and amount.
    undo: Option<Vec<(u32, i128)>>,
    /// Arcs looked at so far: a measure of time that is the same on every run.
    pub(crate) work: u64,
}

impl Flow {
    /// No flow, supplies or sinks, at scale 1.
    pub(crate) fn new(network: &Network) -> Self {
        let mut flow = Self {
            scale: 1,
            room: network.weights.iter().flat_map(|&weight| [weight.into(); 2]).collect(),
            excess: Vec::new(),
            is_sink: Vec::new(),
            pending: Vec::new(),
            search: Search::default(),
            undo: None,
            work: 0,
        };
        flow.grow(network.node_count());
        flow
    }

    pub(crate) fn grow(&mut self, nodes: usize) {
        self.excess.resize(nodes, 0);
        self.is_sink.resize(nodes, false);
        self.search.grow(nodes);
    }

    pub(crate) fn excess(&self, node: u32) -> i128 {
        self.excess[node as usize]
    }

    pub(crate) fn is_sink(&self, node: u32) -> bool {
        self.is_sink[node as usize]
    }

    pub(crate) fn set_sink(&mut self, node: u32, is_sink: bool) {
        self.is_sink[node as usize] = is_sink;
        self.pending.push(node);
    }

    pub(crate) fn add_supply(&mut self, node: u32, amount: i128) {
        self.excess[node as usize] += amount;
        self.pending.push(node);
    }

    /// Replaces the scale and every supply. Each edge stays about as full as it was.
    pub(crate) fn rescale(&mut self, network: &Network, scale: i128, supply: impl Fn(u32) -> i128) {
        let factor = scale as f64 / self.scale as f64;
        self.scale = scale;
        (0..).zip(&mut self.excess).for_each(|(node, excess)| *excess = supply(node));
        for ((room, &weight), ends) in self.room.chunks_exact_mut(2).zip(&network.weights).zip(&network.ends) {
            let capacity = i128::from(weight) * scale;
            let sent = match (room[0], room[1]) {
                (forward, back) if forward == back => 0,
                (0, _) => capacity,
                (_, 0) => -capacity,
                (forward, back) => ((((back - forward) / 2) as f64 * factor) as i128).clamp(-capacity, capacity),
            };
            (room[0], room[1]) = (capacity - sent, capacity + sent);
            self.excess[ends[0] as usize] -= sent;
            self.excess[ends[1] as usize] += sent;
        }
        self.pending = (0..self.excess.len() as u32).collect();
        self.work += network.size();
    }

    /// Follows a new or changed weight. Flow that no longer fits goes back to where it came from.
    pub(crate) fn reweigh(&mut self, network: &Network, edge: u32) {
        let (edge, arc) = (edge as usize, 2 * edge as usize);
        self.room.resize(2 * network.ends.len(), 0);
        let capacity = i128::from(network.weights[edge]) * self.scale;
        let sent = (self.room[arc + 1] - self.room[arc]) / 2;
        let kept = sent.clamp(-capacity, capacity);
        (self.room[arc], self.room[arc + 1]) = (capacity - kept, capacity + kept);
        self.add_supply(network.ends[edge][0], sent - kept);
        self.add_supply(network.ends[edge][1], kept - sent);
    }

    /// Sends all the excess that it can to the sinks, and returns how much is left.
    ///
    /// A few nodes with excess are served by searches around them; more, by push-relabel.
    pub(crate) fn drain(&mut self, network: &Network) -> i128 {
        self.tidy_pending();
        if !self.augment_nearby(network) {
            let nodes = 0..self.excess.len() as u32;
            loop {
                let targets: Vec<u32> =
                    nodes.clone().filter(|&node| self.is_sink(node) || self.excess(node) < 0).collect();
                self.work += self.excess.len() as u64;
                if !self.push_towards(network, &targets, |_| true, i128::MAX) {
                    break;
                }
            }
            self.pending = nodes.collect();
        }
        self.left()
    }

    /// The excess outside the sinks.
    pub(crate) fn left(&mut self) -> i128 {
        self.tidy_pending();
        self.pending.iter().map(|&node| self.excess(node)).sum()
    }

    /// After a drain, the nodes that excess can reach: the smallest source side of a minimum cut.
    pub(crate) fn stranded(&mut self, network: &Network) -> Vec<u32> {
        self.tidy_pending();
        let mut nodes = self.pending.clone();
        let mut seen = vec![false; self.excess.len()];
        nodes.iter().for_each(|&node| seen[node as usize] = true);
        let mut done = 0;
        while let Some(&node) = nodes.get(done) {
            done += 1;
            self.work += 1 + network.arcs[node as usize].len() as u64;
            for arc in &network.arcs[node as usize] {
                if self.room[arc.id as usize] > 0 && !std::mem::replace(&mut seen[arc.to as usize], true) {
                    nodes.push(arc.to);
                }
            }
        }
        nodes
    }

    /// Makes a sink of a stranded node and keeps the flow maximal. `zone` marks a set that holds all
    /// excess and that none can leave. It still is one without the nodes returned, which can reach the new sink.
    pub(crate) fn open_sink(&mut self, network: &Network, node: u32, zone: &[bool]) -> &[u32] {
        self.is_sink[node as usize] = true;
        loop {
            let arcs = network.arcs[node as usize].iter().filter(|arc| zone[arc.to as usize]);
            let intake = arcs.map(|arc| self.room[arc.id as usize ^ 1]).sum();
            if !self.push_towards(network, &[node], |other| zone[other as usize], intake) {
                return &self.search.region;
            }
        }
    }

    /// How much [`Self::open_sink`] would drain, and the nodes that could then still reach the new
    /// sink, none of which would drain more. The flow is left as it was.
    pub(crate) fn try_sink(&mut self, network: &Network, node: u32, zone: &[bool]) -> (i128, &[u32]) {
        let pending = self.pending.len();
        self.undo = Some(Vec::new());
        self.open_sink(network, node, zone);
        let drained = self.excess(node);
        for (arc, amount) in self.undo.take().into_iter().flatten() {
            let (ends, side) = (network.ends[arc as usize / 2], arc as usize % 2);
            self.send(ends[side], ends[1 - side], arc, -amount);
        }
        self.is_sink[node as usize] = false;
        self.pending.truncate(pending);
        (drained, &self.search.region)
    }

    fn is_active(&self, node: u32) -> bool {
        self.excess(node) > 0 && !self.is_sink(node)
    }

    fn tidy_pending(&mut self) {
        let mut pending = std::mem::take(&mut self.pending);
        pending.retain(|&node| self.is_active(node));
        pending.sort_unstable();
        pending.dedup();
        self.pending = pending;
    }

    fn send(&mut self, from: u32, to: u32, arc: u32, amount: i128) {
        self.room[arc as usize] -= amount;
        self.room[arc as usize ^ 1] += amount;
        self.excess[from as usize] -= amount;
        self.excess[to as usize] += amount;
        if let Some(undo) = &mut self.undo {
            undo.push((arc, amount));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// By duality, what cannot drain is the most by which a set's supply exceeds its boundary.
    fn worst_set(network: &Network, supplies: &[i128], sinks: u32, scale: i128) -> i128 {
        let surplus = |set: u32| {
            let members = (0..8).filter(|node| set >> node & 1 == 1);
            let leaving =
                |node| network.neighbors(node).filter(|(to, _)| set >> to & 1 == 0).map(|(_, w)| w).sum::<i64>();
            members.map(|node| supplies[node as usize] - scale * i128::from(leaving(node))).sum()
        };
        (0..256).filter(|set| set & sinks == 0).map(surplus).max().unwrap()
    }

    #[test]
    fn what_is_left_matches_the_minimum_cut_through_any_edits() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut network = Network::default();
        network.grow(8);
        let (mut flow, mut supplies, mut sinks, mut scale) = (Flow::new(&network), [0; 8], 0, 1);
        for _ in 0..2000 {
            let node = rng.u32(..8);
            match rng.u8(..8) {
                0 => {
                    sinks &= !(1 << node);
                    flow.set_sink(node, false);
                }
                1 => {
                    (scale, supplies) = (rng.i128(1..4), [0; 8].map(|_: i128| rng.i128(0..20)));
                    flow.rescale(&network, scale, |node| supplies[node as usize]);
                }
                2 => {
                    let (stranded, before) = (flow.stranded(&network), flow.left());
                    let Some(&node) = rng.choice(&stranded) else { continue };
                    let zone: Vec<bool> = (0..8).map(|node| stranded.contains(&node)).collect();
                    let drained = flow.try_sink(&network, node, &zone).0;
                    assert_eq!(flow.left(), before);
                    flow.open_sink(&network, node, &zone);
                    sinks |= 1 << node;
                    assert_eq!(flow.left(), before - drained);
                    assert_eq!(flow.left(), worst_set(&network, &supplies, sinks, scale));
                }
                _ => {
                    let edge = network.set_weight(node, (node + rng.u32(1..8)) % 8, rng.i64(-4..4).max(0));
                    flow.reweigh(&network, edge);
                }
            }
            assert_eq!(flow.drain(&network), worst_set(&network, &supplies, sinks, scale));
        }
    }
}
