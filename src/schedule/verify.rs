//! Checking a result from the definition, by temporal reachability.
//!
//! Takes O(n + m) time, and a pass over the activations for every 64 terminals under `--reach` above 1.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use foldhash::HashMap;
use petgraph::unionfind::UnionFind;

use super::{Activation, Direction, Group, Method, Options, Solution};
use crate::problem::{Flaw, Outcome, require};
use crate::store::{Graph, NodeId};

/// A round and the two ends of a link.
type Step = (u32, NodeId, NodeId);

pub(super) fn verify(options: &Options, graph: &Graph, outcome: Outcome<&Solution>) -> Result<(), Flaw> {
    let terminals: BTreeSet<NodeId> = options.terminal.iter().filter_map(|name| graph.find_node(name)).collect();
    let is_posed = !terminals.is_empty() && graph.find_attr(&options.group_by).is_some();
    match outcome {
        Outcome::Solved(solution) => {
            require!(is_posed, "the graph lacks the terminals, or the attribute {:?}", options.group_by);
            let steps = check_activations(graph, solution)?;
            let most = options.max_rounds.unwrap_or(usize::MAX);
            require!(
                solution.rounds as usize <= most,
                "the plan takes {} rounds, but may take {most}",
                solution.rounds
            );
            let hits = terminals_reached(options, graph, &terminals, steps);
            check_groups(options, solution, &coverage(options, graph, |node| hits[node as usize] >= options.reach))
        }
        Outcome::Infeasible(_) if is_posed => {
            let mut components = UnionFind::new(graph.node_bound());
            graph.edge_list().for_each(|edge| _ = components.union(edge.src, edge.dst));
            let (component, mut hits) = (components.into_labeling(), vec![0; graph.node_bound()]);
            terminals.iter().for_each(|&terminal| hits[component[terminal as usize] as usize] += 1);
            let timely = options.max_rounds.map(|rounds| terminals_within(graph, &terminals, options.reach, rounds));
            let is_connected = |node: NodeId| hits[component[node as usize] as usize] >= options.reach;
            let is_in_time =
                |node: NodeId| timely.as_ref().is_none_or(|heard| heard[node as usize].len() >= options.reach);
            let groups = coverage(options, graph, |node| is_connected(node) && is_in_time(node));
            let is_short = groups.values().any(|group| group.reached < group.required);
            require!(is_short, "the result says infeasible, but enough of every group can get through");
            Ok(())
        }
        _ => Ok(()),
    }
}

/// For each node, up to `reach` terminals that it hears from if every edge is active in every round.
fn terminals_within(graph: &Graph, terminals: &BTreeSet<NodeId>, reach: usize, rounds: usize) -> Vec<BTreeSet<NodeId>> {
    let mut heard = vec![BTreeSet::new(); graph.node_bound()];
    let mut news = VecDeque::from_iter(terminals.iter().map(|&terminal| (terminal, terminal, 0)));
    terminals.iter().for_each(|&terminal| _ = heard[terminal as usize].insert(terminal));
    while let Some((node, terminal, round)) = news.pop_front().filter(|&(.., round)| round < rounds) {
        for link in graph.links(node) {
            let known = &mut heard[link.node as usize];
            news.extend((known.len() < reach && known.insert(terminal)).then_some((link.node, terminal, round + 1)));
        }
    }
    heard
}

fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().min(b.abs())
}

/// Checks the links, the rounds and the costs, and returns the activations by id.
fn check_activations(graph: &Graph, solution: &Solution) -> Result<Vec<Step>, Flaw> {
    let mut steps = Vec::new();
    for Activation { src, dst, round } in &solution.activations {
        let ends = graph.find_node(src).zip(graph.find_node(dst));
        let (a, b) =
            ends.ok_or_else(|| Flaw(format!("the activation of {src:?} and {dst:?} names an unknown node")))?;
        require!(*round >= 1, "the activation of {src:?} and {dst:?} is in round 0, but rounds start at 1");
        steps.push((*round, a.min(b), a.max(b)));
    }
    let mut lightest: HashMap<_, f64> = steps.iter().map(|&(_, a, b)| ((a, b), f64::INFINITY)).collect();
    for edge in graph.edge_list() {
        require!(edge.weight >= 0.0, "the graph has the negative weight {}", edge.weight);
        if let Some(least) = lightest.get_mut(&(edge.src.min(edge.dst), edge.src.max(edge.dst))) {
            *least = least.min(edge.weight);
        }
    }
    let costs: Vec<f64> = steps.iter().map(|&(_, a, b)| lightest[&(a, b)]).collect();
    for (Activation { src, dst, .. }, cost) in solution.activations.iter().zip(&costs) {
        require!(cost.is_finite(), "{src:?} and {dst:?} are activated, but no edge joins them");
    }
    require!(solution.costs.is_empty() || solution.costs == costs, "the listed costs are not the edges' weights");
    let (cost, claimed, bound) = (costs.iter().sum::<f64>(), solution.cost, solution.lower_bound);
    require!(is_close(cost, claimed), "the cost is given as {claimed}, but the activations cost {cost}");
    require!((0.0..=claimed).contains(&bound), "the lower bound {bound} is not between 0 and the cost {claimed}");
    let last = steps.iter().map(|step| step.0).max().unwrap_or(0);
    require!(solution.rounds == last, "the rounds are given as {}, but the last is {last}", solution.rounds);
    Ok(steps)
}

/// For each node, how many terminals a path of strictly increasing rounds joins it to. Under
/// `--reach 1`, only whether there is one.
fn terminals_reached(
    options: &Options,
    graph: &Graph,
    terminals: &BTreeSet<NodeId>,
    mut steps: Vec<Step>,
) -> Vec<usize> {
    // Paths to a terminal are paths from it with time reversed.
    steps.sort_unstable_by_key(|step| if options.direction == Direction::From { step.0 } else { !step.0 });
    let terminals: Vec<NodeId> = terminals.iter().copied().collect();
    let (mut hits, mut heard) = (vec![0; graph.node_bound()], vec![0u64; graph.node_bound()]);
    let mut news = Vec::new();
    for sources in terminals.chunks(if options.reach == 1 { usize::MAX } else { 64 }) {
        for (index, &source) in sources.iter().enumerate() {
            heard[source as usize] = 1 << (index % 64);
        }
        for round in steps.chunk_by(|a, b| a.0 == b.0) {
            news.extend(round.iter().flat_map(|&(_, a, b)| [(a, heard[b as usize]), (b, heard[a as usize])]));
            news.drain(..).for_each(|(node, sources)| heard[node as usize] |= sources);
        }
        for node in steps.iter().flat_map(|&(_, a, b)| [a, b]).chain(sources.iter().copied()) {
            hits[node as usize] += std::mem::take(&mut heard[node as usize]).count_ones() as usize;
        }
    }
    hits
}

/// How each group fares if the nodes that pass `gets_through` do.
fn coverage<'a>(
    options: &'a Options,
    graph: &'a Graph,
    gets_through: impl Fn(NodeId) -> bool,
) -> BTreeMap<&'a str, Group> {
    const EMPTY: Group = Group { size: 0, required: 0, reached: 0 };
    let mut groups = BTreeMap::new();
    let attr = graph.find_attr(&options.group_by);
    for node in graph.node_ids() {
        let value = attr.and_then(|attr| graph.attr_text(node, attr));
        for name in value.into_iter().flat_map(|value| options.groups_in(value)) {
            let group = groups.entry(name).or_insert(EMPTY);
            group.size += 1;
            group.reached += usize::from(gets_through(node));
        }
    }
    groups.values_mut().for_each(|group| group.required = options.share_of(group.size));
    for quota in &options.quota {
        groups.entry(&quota.group).or_insert(EMPTY).required = quota.value;
    }
    groups
}

fn check_groups(options: &Options, solution: &Solution, groups: &BTreeMap<&str, Group>) -> Result<(), Flaw> {
    let factor = solution.factor.unwrap_or(1.0);
    require!(factor >= 1.0, "the factor {factor} is below 1");
    for (&name, group) in groups {
        let Group { size, required, reached } = *group;
        let credit = reached as f64 * if options.allow_shortfall { factor * (1.0 + 1e-9) } else { 1.0 };
        let suffices = credit >= required as f64 || options.method == Method::Greedy;
        require!(suffices, "group {name:?} needs {required} to get through, but {reached} do");
        require!(
            solution.groups.get(name) == Some(group),
            "group {name:?} is misreported: its size is {size}, with {required} required and {reached} reached"
        );
    }
    let stranger = solution.groups.keys().find(|name| !groups.contains_key(name.as_str()));
    stranger.map_or(Ok(()), |name| Err(Flaw(format!("the result lists the group {name:?}, which does not exist"))))
}
