//! The definition of a fair path, and a bounded enumeration of paths by it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use crate::algo::shortest_paths::shortest_paths;
use crate::path::options::Options;
use crate::problem::{Flaw, require};
use crate::store::{AttrId, Graph, Link, NodeId};
use crate::time::Time;

/// Allows for rounding in products of a count with a ratio or share.
const FUZZ: f64 = 1e-9;
/// The enumeration looks among paths of up to these multiples of the shortest length, in turn.
const DETOURS: [f64; 5] = [1.0, 1.05, 1.25, 2.0, f64::INFINITY];
/// More would refute more false claims on large graphs, and slow every check.
const STEPS_PER_DETOUR: usize = 400_000;

pub(super) type Counts<'a> = BTreeMap<&'a str, usize>;

pub(super) struct Checker<'a> {
    graph: &'a Graph,
    pub(super) options: Options,
    ends: [NodeId; 2],
    attr: AttrId,
    /// Every group, with its size in the graph.
    sizes: Counts<'a>,
    /// Ignores times.
    to_target: Vec<f64>,
    pub(super) shortest: f64,
}

impl<'a> Checker<'a> {
    pub(super) fn new(graph: &'a Graph, options: &'a Options) -> Result<Self, Flaw> {
        let ends = [find(graph, &options.from)?, find(graph, &options.to)?];
        let attr = graph.find_attr(&options.group_by);
        let attr = attr.ok_or_else(|| Flaw(format!("no node has the attribute {:?}", options.group_by)))?;
        require!(graph.edge_list().all(|edge| edge.weight > 0.0), "the graph has a length that is not above 0");
        let present: Counts = graph.values(attr).map(|(_, name, size)| (name, size)).collect();
        let mut sizes = if options.groups.is_empty() { present.clone() } else { Counts::new() };
        for name in options.groups.iter().chain(options.bounds.iter().map(|entry| &entry.group)) {
            sizes.insert(name, present.get(name.as_str()).copied().unwrap_or(0));
        }
        let arriving = |node| {
            let links = graph.links(node).iter().filter(|link| !(graph.is_directed() && link.is_outgoing()));
            links.map(|link| (link.node, graph.weight(link.edge())))
        };
        let to_target = shortest_paths(graph.node_bound(), [ends[1]], arriving).distance;
        let shortest = to_target[ends[0] as usize];
        let checker = Self { graph, options: options.clone(), ends, attr, sizes, to_target, shortest };
        Ok(if options.timed { Self { shortest: checker.shortest_in_time_order(), ..checker } } else { checker })
    }

    /// Dijkstra's algorithm, in which a node is taken up again by a longer path that arrives earlier.
    fn shortest_in_time_order(&self) -> f64 {
        let mut earliest = vec![None; self.graph.node_bound()];
        let mut queue = BinaryHeap::from([Reverse((0f64.to_bits(), None, self.ends[0]))]);
        while let Some(Reverse((bits, time, node))) = queue.pop() {
            if node == self.ends[1] {
                return f64::from_bits(bits);
            }
            if earliest[node as usize].is_none_or(|earliest| time < earliest) {
                earliest[node as usize] = Some(time);
                for &link in self.graph.links(node) {
                    let length = f64::from_bits(bits) + self.graph.weight(link.edge());
                    queue.extend(
                        self.cross(link, time, &mut 0).map(|time| Reverse((length.to_bits(), time, link.node))),
                    );
                }
            }
        }
        f64::INFINITY
    }

    /// The greatest length that the options allow.
    pub(super) fn longest(&self) -> f64 {
        if self.options.shortest { self.shortest } else { self.options.max_length.unwrap_or(f64::MAX) }
    }

    /// If a path that is there at `time` can take the link, when it arrives. Only a timed path has times.
    fn cross(&self, link: Link, time: Option<Time>, steps: &mut usize) -> Option<Option<Time>> {
        let mut times = self.graph.times(link.edge()).inspect(|_| *steps += 1).map(Some);
        if self.options.timed { times.find(|&next| next > time) } else { Some(None) }.filter(|_| self.leaves(link))
    }

    fn leaves(&self, link: Link) -> bool {
        !self.graph.is_directed() || link.is_outgoing()
    }

    pub(super) fn group(&self, node: NodeId) -> Option<&'a str> {
        self.graph.attr_text(node, self.attr).filter(|name| self.sizes.contains_key(name))
    }

    pub(super) fn counts(&self, nodes: impl IntoIterator<Item = NodeId>) -> Counts<'a> {
        let mut counts: Counts = self.sizes.keys().map(|&name| (name, 0)).collect();
        nodes.into_iter().filter_map(|node| self.group(node)).for_each(|name| *counts.entry(name).or_default() += 1);
        counts
    }

    /// The nodes of a simple path between the ends, and the length up to each.
    pub(super) fn follow(
        &self,
        names: &[String],
        times: Option<&[Time]>,
        what: &str,
    ) -> Result<(Vec<NodeId>, Vec<f64>), Flaw> {
        let Options { from, to, .. } = &self.options;
        require!(
            names.first() == Some(from) && names.last() == Some(to),
            "{what} does not run from {from:?} to {to:?}"
        );
        let nodes = names.iter().map(|name| find(self.graph, name)).collect::<Result<Vec<_>, _>>()?;
        require!(nodes.iter().collect::<BTreeSet<_>>().len() == nodes.len(), "{what} visits a node twice");
        let times = if self.options.timed { times.unwrap_or_default() } else { &[] };
        require!(!self.options.timed || times.len() + 1 == nodes.len(), "{what} does not have a time for each hop");
        require!(times.is_sorted_by(|earlier, later| earlier < later), "the times of {what} do not increase");
        let mut distances = vec![0.0];
        for (index, pair) in nodes.windows(2).enumerate() {
            let links = self.graph.links(pair[0]).iter().filter(|&&link| link.node == pair[1] && self.leaves(link));
            let time = times.get(index);
            let links = links
                .filter(|link| time.is_none_or(|time| self.graph.times(link.edge()).any(|own| is_same(own, *time))));
            let lightest = links.map(|link| self.graph.weight(link.edge())).fold(f64::INFINITY, f64::min);
            let when = time.map(|time| format!(" at {time}")).unwrap_or_default();
            require!(
                lightest.is_finite(),
                "{what} has no edge from {:?} to {:?}{when}",
                names[index],
                names[index + 1]
            );
            distances.push(distances[index] + lightest);
        }
        Ok((nodes, distances))
    }

    pub(super) fn broken_rule(&self, counts: &Counts) -> Option<&'static str> {
        let options = &self.options;
        let mut sorted: Vec<usize> = counts.values().copied().collect();
        sorted.sort_unstable_by(|a, b| b.cmp(a));
        let [most, second, least] = [sorted.first(), sorted.get(1), sorted.last()].map(|n| n.copied().unwrap_or(0));
        let (on_path, in_graph) =
            (sorted.iter().sum::<usize>() as f64, self.sizes.values().sum::<usize>().max(1) as f64);
        let is_off_share = |tolerance: f64| {
            let expected = |name| self.sizes[name] as f64 / in_graph * on_path;
            counts.iter().any(|(name, &count)| (count as f64 - expected(name)).abs() > tolerance * on_path + FUZZ)
        };
        let is_out_of_bounds = options
            .bounds
            .iter()
            .any(|bound| !(bound.value.lower..=bound.value.upper).contains(&counts[&*bound.group]));
        let rules = [
            ("--max-spread", options.spread().is_some_and(|spread| most - least > spread)),
            ("--max-ratio", options.max_ratio.is_some_and(|ratio| most as f64 > ratio * least as f64 + FUZZ)),
            ("--max-margin", options.max_margin.is_some_and(|margin| most - second > margin)),
            ("--proportional", options.proportional.is_some_and(is_off_share)),
            ("--bounds", is_out_of_bounds),
        ];
        rules.into_iter().find_map(|(rule, is_broken)| is_broken.then_some(rule))
    }

    /// Fails if it finds a fair path of at most the length `longest`, against the `claim`.
    pub(super) fn refute(&self, longest: f64, claim: &str) -> Result<(), Flaw> {
        if self.shortest > longest || self.shortest.is_infinite() {
            return Ok(());
        }
        for detour in DETOURS {
            let limit = longest.min(self.shortest * detour);
            if let Some((stops, length)) = self.find_fair_path(limit) {
                return Err(Flaw(format!("{claim}, but one has {stops} nodes and length {length}")));
            }
            if limit == longest {
                break;
            }
        }
        Ok(())
    }

    /// The number of nodes and the length of a fair path within the limit, by depth-first enumeration.
    fn find_fair_path(&self, limit: f64) -> Option<(usize, f64)> {
        let [source, target] = self.ends;
        let mut is_on_path = vec![false; self.graph.node_bound()];
        is_on_path[source as usize] = true;
        let (mut stack, mut steps) = (vec![(source, 0.0, None, self.graph.links(source).iter())], 0);
        while let Some((node, length, time, links)) = stack.last_mut().filter(|_| steps < STEPS_PER_DETOUR) {
            let (node, length, time) = (*node, *length, *time);
            steps += 1;
            if let Some(&link) = links.next().filter(|_| node != target) {
                let (next, length) = (link.node as usize, length + self.graph.weight(link.edge()));
                if !is_on_path[next]
                    && length + self.to_target[next] <= limit
                    && let Some(time) = self.cross(link, time, &mut steps)
                {
                    is_on_path[next] = true;
                    stack.push((link.node, length, time, self.graph.links(link.node).iter()));
                }
                continue;
            }
            if node == target {
                steps += stack.len() + self.sizes.len();
                if self.broken_rule(&self.counts(stack.iter().map(|frame| frame.0))).is_none() {
                    return Some((stack.len(), length));
                }
            }
            is_on_path[node as usize] = false;
            stack.pop();
        }
        None
    }
}

fn find(graph: &Graph, name: &str) -> Result<NodeId, Flaw> {
    graph.find_node(name).ok_or_else(|| Flaw(format!("the graph has no node {name:?}")))
}

/// Whether a time is the other, as far as a JSON number can tell.
fn is_same(one: Time, other: Time) -> bool {
    one.as_micros().abs_diff(other.as_micros()) <= (one.as_micros().unsigned_abs() >> 52) * 4
}
