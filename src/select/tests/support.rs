//! Checked solves and exhaustive search.

use crate::event::Event;
use crate::select::{Options, Solution};
use crate::store::Graph;
use crate::testing::build;

pub(super) fn solve(graph: &Graph, options: &Options) -> Solution {
    let outcome = graph.solve(options).unwrap();
    assert_eq!(graph.verify(options, &outcome), Ok(()));
    outcome.into_solution().unwrap()
}

pub(super) fn weighted(edges: &[(&str, &str, f64)]) -> Graph {
    build(Graph::new(), edges.iter().map(|&(a, b, weight)| Event::edge(a, b).weight(weight)))
}

/// The best psi on a tiny graph whose nodes are named by their bit, with the `kept` bits labelled for free.
pub(super) fn optimum(graph: &Graph, budget: usize, kept: u32, by_degree: bool) -> f64 {
    let bit = |name: &str| 1u32 << name.parse::<u32>().unwrap();
    let ratio = |set: u32| {
        let (mut boundary, mut volume) = (0.0, 0.0);
        for edge in graph.edges() {
            let inside = ((bit(edge.src().name()) | bit(edge.dst().name())) & set).count_ones();
            boundary += edge.weight() * f64::from(inside % 2);
            volume += edge.weight() * f64::from(inside);
        }
        boundary / if by_degree { volume } else { set.count_ones().into() }
    };
    let sets = 0..1u32 << graph.node_count();
    let ratios: Vec<(u32, f64)> = sets.clone().skip(1).map(|set| (set, ratio(set))).collect();
    let psi = |labels: u32| {
        ratios.iter().filter(|(set, _)| set & (labels | kept) == 0).map(|pair| pair.1).fold(f64::INFINITY, f64::min)
    };
    sets.filter(|labels| labels.count_ones() as usize == budget).map(psi).fold(0.0, f64::max)
}
