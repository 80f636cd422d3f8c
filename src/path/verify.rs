//! Checks a result from the definition.
//!
//! The path, its counts and both lengths are checked in full. That no fair path is shorter, or that
//! none exists, is NP-hard to confirm: a bounded enumeration of simple paths tries to refute it, which
//! on small graphs is a complete check.

use std::collections::{BTreeMap, BTreeSet};

use super::options::Options;
use super::solution::Solution;
use crate::algo::shortest_paths::shortest_paths;
use crate::problem::{Flaw, Outcome, require};
use crate::store::{AttrId, Graph, Link, NodeId};

/// The share of a length by which two sums may differ, for each edge in them.
const ROUNDING: f64 = 2e-12;
/// Allows for rounding in products of a count with a ratio or share.
const FUZZ: f64 = 1e-9;
/// The enumeration looks among paths of up to these multiples of the shortest length, in turn.
const DETOURS: [f64; 5] = [1.0, 1.05, 1.25, 2.0, f64::INFINITY];
/// More would refute more false claims on large graphs, and slow every check.
const STEPS_PER_DETOUR: usize = 400_000;

type Counts<'a> = BTreeMap<&'a str, usize>;

pub(super) fn verify(graph: &Graph, options: &Options, outcome: Outcome<&Solution>) -> Result<(), Flaw> {
    match (outcome, Checker::new(graph, options)) {
        (Outcome::Solved(solution), checker) => checker?.check(solution),
        (Outcome::Infeasible(_), Ok(checker)) => {
            let longest = if options.shortest { checker.shortest() } else { options.max_length.unwrap_or(f64::MAX) };
            checker.refute(longest, "the result says that no fair path exists")
        }
        _ => Ok(()),
    }
}

struct Checker<'a> {
    graph: &'a Graph,
    options: &'a Options,
    ends: [NodeId; 2],
    attr: AttrId,
    /// Every group, with its size in the graph.
    sizes: Counts<'a>,
    to_target: Vec<f64>,
}

impl<'a> Checker<'a> {
    fn new(graph: &'a Graph, options: &'a Options) -> Result<Self, Flaw> {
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
        Ok(Self { graph, options, ends, attr, sizes, to_target })
    }

    fn shortest(&self) -> f64 {
        self.to_target[self.ends[0] as usize]
    }

    fn leaves(&self, link: Link) -> bool {
        !self.graph.is_directed() || link.is_outgoing()
    }

    fn group(&self, node: NodeId) -> Option<&'a str> {
        self.graph.attr_text(node, self.attr).filter(|name| self.sizes.contains_key(name))
    }

    fn counts(&self, nodes: impl IntoIterator<Item = NodeId>) -> Counts<'a> {
        let mut counts: Counts = self.sizes.keys().map(|&name| (name, 0)).collect();
        nodes.into_iter().filter_map(|node| self.group(node)).for_each(|name| *counts.entry(name).or_default() += 1);
        counts
    }

    fn check(&self, solution: &Solution) -> Result<(), Flaw> {
        let (nodes, distances) = self.follow(&solution.path, "the path")?;
        let (length, shortest) = (distances[distances.len() - 1], self.shortest());
        let slack = ROUNDING * nodes.len().max(solution.shortest_path.len()) as f64 * length;
        let is_near = |a: f64, b: f64| (a - b).abs() <= slack;
        require!(is_near(solution.length, length), "the path has length {length}, not {}", solution.length);
        let claimed = solution.shortest_length;
        require!(is_near(claimed, shortest), "the shortest path has length {shortest}, not {claimed}");
        let longest = if self.options.shortest { shortest } else { self.options.max_length.unwrap_or(f64::MAX) };
        require!(length <= longest + slack, "the path has length {length}, but may have {longest} at most");
        let counts = self.counts(nodes.iter().copied());
        require!(agree(&solution.counts, &counts), "the path's counts are {counts:?}, not {:?}", solution.counts);
        if let Some(rule) = self.broken_rule(&counts) {
            return Err(Flaw(format!("the counts {counts:?} break {rule}")));
        }
        let stops = solution.stops.iter().zip(nodes.iter().zip(distances));
        let true_stops = stops
            .filter(|(stop, (node, far))| stop.group.as_deref() == self.group(**node) && is_near(stop.distance, *far));
        require!(
            solution.stops.is_empty() || (solution.stops.len() == nodes.len() && true_stops.count() == nodes.len()),
            "the stops' groups or distances are not those of the path"
        );
        if !solution.shortest_path.is_empty() {
            let (nodes, distances) = self.follow(&solution.shortest_path, "the shortest path")?;
            require!(is_near(distances[nodes.len() - 1], shortest), "the path given as shortest is not");
            let is_counted =
                solution.shortest_counts.is_empty() || agree(&solution.shortest_counts, &self.counts(nodes));
            require!(is_counted, "the shortest path's counts are wrong");
        }
        require!(solution.lower_bound <= length + slack, "the lower bound is above the path's own length");
        let bound = if solution.optimal { length } else { solution.lower_bound };
        self.refute((bound - 2.0 * slack).next_down(), &format!("the result says that no fair path is below {bound}"))
    }

    /// The nodes of a simple path between the ends, and the length up to each.
    fn follow(&self, names: &[String], what: &str) -> Result<(Vec<NodeId>, Vec<f64>), Flaw> {
        let Options { from, to, .. } = self.options;
        require!(
            names.first() == Some(from) && names.last() == Some(to),
            "{what} does not run from {from:?} to {to:?}"
        );
        let nodes = names.iter().map(|name| find(self.graph, name)).collect::<Result<Vec<_>, _>>()?;
        require!(nodes.iter().collect::<BTreeSet<_>>().len() == nodes.len(), "{what} visits a node twice");
        let mut distances = vec![0.0];
        for (index, pair) in nodes.windows(2).enumerate() {
            let links = self.graph.links(pair[0]).iter().filter(|&&link| link.node == pair[1] && self.leaves(link));
            let lightest = links.map(|link| self.graph.weight(link.edge())).fold(f64::INFINITY, f64::min);
            require!(lightest.is_finite(), "{what} has no edge from {:?} to {:?}", names[index], names[index + 1]);
            distances.push(distances[index] + lightest);
        }
        Ok((nodes, distances))
    }

    fn broken_rule(&self, counts: &Counts) -> Option<&'static str> {
        let options = self.options;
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
    fn refute(&self, longest: f64, claim: &str) -> Result<(), Flaw> {
        if self.shortest() > longest || self.shortest().is_infinite() {
            return Ok(());
        }
        for detour in DETOURS {
            let limit = longest.min(self.shortest() * detour);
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
        let (mut stack, mut steps) = (vec![(source, 0.0, self.graph.links(source).iter())], 0);
        while let Some((node, length, links)) = stack.last_mut().filter(|_| steps < STEPS_PER_DETOUR) {
            let (node, length) = (*node, *length);
            steps += 1;
            if let Some(&link) = links.next().filter(|_| node != target) {
                let (next, length) = (link.node as usize, length + self.graph.weight(link.edge()));
                if self.leaves(link) && !is_on_path[next] && length + self.to_target[next] <= limit {
                    is_on_path[next] = true;
                    stack.push((link.node, length, self.graph.links(link.node).iter()));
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

fn agree(claimed: &BTreeMap<String, usize>, counts: &Counts) -> bool {
    claimed.iter().map(|(name, count)| (name.as_str(), count)).eq(counts.iter().map(|(&name, count)| (name, count)))
}
