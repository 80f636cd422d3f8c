use std::collections::BTreeSet;

use proptest::prelude::*;

use super::{solve, typed_graph};
use crate::generate::{Family, Generator};
use crate::store::{EdgeId, NodeId};
use crate::summarize::{Interval, Options, Pattern, PatternEdge, PatternNode, Solution};
use crate::testing::cases;
use crate::{Graph, Outcome};

/// Any connected pattern of a few nodes, cycles and parallel edges included.
fn random_pattern(rng: &mut fastrand::Rng) -> Pattern {
    let size = rng.usize(2..5);
    let mut ends: Vec<[usize; 2]> = (1..size).map(|node| [rng.usize(..node), node]).collect();
    ends.extend(Some([rng.usize(..size), rng.usize(..size)]).filter(|[a, b]| a != b && rng.bool()));
    let node = |index: usize| {
        let is_leaf = index > 0 && ends.iter().filter(|ends| ends.contains(&index)).count() == 1;
        let equals = (rng.u8(..4) == 0).then(|| ("group".to_owned(), "A".to_owned())).into_iter().collect();
        PatternNode {
            label: String::new(),
            equals,
            between: [].into(),
            degree: (rng.u8(..5) == 0).then(|| Interval { low: Some(2.0), high: rng.bool().then_some(3.0) }),
            parent_is_hub: is_leaf && rng.u8(..4) == 0,
            count: if is_leaf { rng.usize(1..3) } else { 1 },
        }
    };
    let nodes = (0..size).map(node).collect();
    let edge = |[a, b]: [usize; 2]| {
        let (src, dst) = if rng.bool() { (a, b) } else { (b, a) };
        PatternEdge { src, dst, label: if rng.u8(..5) == 0 { "calls" } else { "" }.to_owned() }
    };
    let (matches, rule, text, cypher) = Default::default();
    Pattern { nodes, edges: ends.into_iter().map(edge).collect(), matches, rule, text, cypher }
}

/// The foci and the edges of all matches, by trying every assignment of nodes to copies.
fn all_matches(graph: &Graph, pattern: &Pattern) -> (BTreeSet<NodeId>, BTreeSet<EdgeId>) {
    let roles: Vec<usize> = (0..pattern.nodes.len()).flat_map(|role| vec![role; pattern.nodes[role].count]).collect();
    let (mut foci, mut covered, mut partial) = (BTreeSet::new(), BTreeSet::new(), vec![Vec::new()]);
    let degree = |node: NodeId| graph.links(node).iter().map(|link| link.node).collect::<BTreeSet<_>>().len() as f64;
    while let Some(images) = partial.pop() {
        let images: &[NodeId] = &images;
        let of = |role: usize| images.iter().zip(&roles).filter(move |(_, own)| **own == role).map(|(&node, _)| node);
        let pairs = pattern
            .edges
            .iter()
            .flat_map(|edge| of(edge.src).flat_map(move |a| of(edge.dst).map(move |b| (a, b, edge))));
        let edges = pairs.map(|(src, dst, edge)| graph.find_edge(src, dst, graph.find_label(&edge.label)?));
        let Some(edges) = edges.collect::<Option<Vec<EdgeId>>>() else { continue };
        let Some(&role) = roles.get(images.len()) else {
            let is_outdone = |leaf: usize, parent: usize| {
                let outdone = |node: NodeId| {
                    graph.links(node).iter().any(|link| of(parent).any(|hub| degree(link.node) > degree(hub)))
                };
                pattern.nodes[leaf].parent_is_hub && of(leaf).any(outdone)
            };
            if !pattern.edges.iter().any(|edge| is_outdone(edge.src, edge.dst) || is_outdone(edge.dst, edge.src)) {
                foci.insert(images[0]);
                covered.extend(edges);
            }
            continue;
        };
        let fits = |&node: &NodeId| {
            let mut equals = pattern.nodes[role].equals.iter();
            let own = graph.node_ref(node);
            !images.contains(&node)
                && own.label().is_empty()
                && pattern.nodes[role]
                    .degree
                    .is_none_or(|range| (2.0..=range.high.unwrap_or(99.0)).contains(&degree(node)))
                && equals.all(|(name, value)| own.attr(name) == Some(value))
        };
        partial.extend(graph.node_ids().filter(fits).map(|node| [images, &[node]].concat()));
    }
    (foci, covered)
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn the_verifier_matches_as_brute_force_does(seed: u64, directed: bool) {
        let (graph, mut pattern) = (typed_graph(seed, 7, directed), random_pattern(&mut fastrand::Rng::with_seed(!seed)));
        // The default bounds select every node when there are places for all.
        let options = Options::new("group").radius(3).effort(0.01);
        let mut solution = solve(&graph, &options);
        let (foci, covered) = all_matches(&graph, &pattern);
        let name = |node: NodeId| graph.name(node).to_owned();
        pattern.matches = foci.iter().copied().map(name).collect();
        solution.exceptions.added = graph.node_ids().filter(|node| !foci.contains(node)).map(name).collect();
        let missed = graph.edge_list().filter(|edge| !covered.contains(&edge.id));
        solution.corrections = Some(missed.map(|edge| vec![name(edge.src), name(edge.dst), graph.label_text(edge.label).into()]).collect());
        solution.correction_count = graph.edge_count() - covered.len();
        let size: usize = pattern.edges.iter().map(|edge| pattern.nodes[edge.src].count * pattern.nodes[edge.dst].count).sum();
        if graph.edge_count() > 0 {
            solution.compression_ratio = (size + solution.correction_count) as f64 / graph.edge_count() as f64;
        }
        (solution.patterns, solution.accumulated_loss) = (vec![pattern], None);
        prop_assert_eq!(graph.verify(&options, &Outcome::Solved(solution)), Ok(()));
    }
}

#[test]
fn every_tampering_is_caught() {
    let graph = Generator::new(Family::Churn).nodes(60).edges(300).graph();
    let options = Options::new("group").size(8).patterns(3).radius(2).expand().explain(0).curve().effort(0.1);
    let honest = solve(&graph, &options);
    type Tampering = fn(&mut Solution);
    let tamperings: [(Tampering, &str); 18] = [
        (|solution| solution.selected[0] = "nobody".into(), "not in the graph"),
        (|solution| solution.selected.push(solution.selected[0].clone()), "twice"),
        (|solution| solution.selected.truncate(1), "misreported"),
        (|solution| solution.groups.get_mut("A").unwrap().reached = Some(0), "the list reaches"),
        (|solution| solution.accumulated_loss = Some(usize::MAX), "accumulated_loss"),
        (|solution| solution.curve[2].exceptions += 9, "the curve gets worse"),
        (|solution| solution.patterns[0].nodes[0].parent_is_hub = true, "a hub for its parent"),
        (|solution| solution.groups.get_mut("A").unwrap().size += 1, "misreported"),
        (|solution| solution.utility += 1.0, "the utility is"),
        (|solution| solution.upper_bound = solution.utility - 1.0, "upper bound"),
        (|solution| solution.patterns[0].matches.clear(), "matches lacks"),
        (|solution| solution.patterns[0].nodes[0].count = 2, "only a leaf"),
        (|solution| solution.patterns[0].edges[0].dst = 99, "lacks an end"),
        (|solution| solution.patterns[0].edges.clear(), "not connected"),
        (|solution| solution.patterns.clear(), "exceptions.added lacks"),
        (|solution| solution.corrections.as_mut().unwrap().clear(), "corrections lacks"),
        (|solution| solution.expansion.as_mut().unwrap().truncate(1), "expansion lacks"),
        (|solution| solution.explanation.as_mut().unwrap().selected ^= true, "explanation"),
    ];
    for (tamper, complaint) in tamperings {
        let mut solution = honest.clone();
        tamper(&mut solution);
        let flaw = graph.verify(&options, &Outcome::Solved(solution)).unwrap_err().to_string();
        assert!(flaw.contains(complaint), "{flaw:?} should say {complaint:?}");
    }
    assert!(graph.verify(&options, &Outcome::Infeasible(String::new())).is_err());
    let outsider = graph.nodes().map(|node| node.name()).find(|name| !honest.selected.iter().any(|own| own == name));
    for (other, complaint) in [
        (options.clone().exclude([&honest.selected[0]]), "not eligible"),
        (options.clone().include(outsider), "--include names it"),
        (options.clone().among("team", "none"), "not eligible"),
        (options.clone().cascade(0.9), "the cascade reaches"),
    ] {
        let flaw = graph.verify(&other, &Outcome::Solved(honest.clone())).unwrap_err().to_string();
        assert!(flaw.contains(complaint), "{flaw:?} should say {complaint:?}");
    }
}
