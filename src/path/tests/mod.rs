//! Every method against enumeration, and the live view against a fresh solve.

mod clustered;
mod curve;
mod live;
mod matroid;
mod methods;
mod results;
mod timed;

use fastrand::Rng;

use super::{Options, Solution};
use crate::event::Event;
use crate::problem::Outcome;
use crate::store::Graph;
use crate::testing::build;

/// Nodes `0..`, each in the group of its letter or in none for `-`, and edges with their lengths.
fn drawn(letters: &str, edges: &[(usize, usize, f64)]) -> Graph {
    let node = |(node, letter)| if letter == '-' { Event::node(node) } else { Event::node(node).attr("group", letter) };
    let graph = build(Graph::new(), letters.chars().enumerate().map(node));
    build(graph, edges.iter().map(|&(src, dst, length)| Event::edge(src, dst).weight(length)))
}

/// Any mix of rules on the groups with these letters, and any kind of limit on the length.
fn random_options(rng: &mut Rng, to: usize, letters: &str) -> Options {
    let mut options = Options::new(0, to, "group");
    let mut letters: Vec<char> = letters.chars().filter(|&letter| letter != '-').collect();
    if rng.u8(..6) == 0 {
        letters.truncate(rng.usize(1..=2));
        options = options.groups(&letters);
    }
    options.max_spread = (rng.u8(..4) == 0).then(|| rng.usize(..3));
    options.max_ratio = (rng.u8(..4) == 0).then(|| [1.0, 1.5, 2.0][rng.usize(..3)]);
    options.max_margin = (rng.u8(..4) == 0).then(|| rng.usize(..3));
    options.proportional = (rng.u8(..4) == 0).then(|| [0.0, 0.1, 0.2][rng.usize(..3)]);
    let has_bounds = rng.u8(..5) < 2;
    for letter in letters {
        if has_bounds && rng.u8(..4) > 0 {
            let lower = rng.usize(..4);
            options = options.bounds(letter, lower..=lower + [0, 1, 2, 100][rng.usize(..4)]);
        }
    }
    match rng.u8(..4) {
        0 => options.shortest(),
        1 => options.max_length(rng.u8(2..12).into()),
        _ => options,
    }
}

/// The length of a proven answer, or `None` for `infeasible`.
fn optimum(outcome: &Outcome<Solution>) -> Option<f64> {
    assert_ne!(outcome.status(), "unknown", "{outcome:?}");
    outcome.solution().inspect(|solution| assert!(solution.optimal)).map(|solution| solution.length)
}
