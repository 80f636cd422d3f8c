//! Checks of what a view keeps, and small graphs that change.

use crate::event::Event;
use crate::problem::Live;
use crate::schedule::live::View;
use crate::schedule::live::state::Upkeep;
use crate::schedule::tables::Tables;
use crate::schedule::{Changes, Options};
use crate::store::Graph;
use crate::testing::{follow, small_graph};

/// Asserts that the kept tables are those of the kept tree. Returns whether they are priced.
pub(super) fn check_tables(graph: &Graph, view: &View) -> Option<bool> {
    let state = view.state.as_ref()?;
    let current = state.current.as_ref()?;
    let (tree, tables) = match &current.upkeep {
        Upkeep::Embedding(live) => (&live.tree, &live.tables.as_ref()?.1),
        Upkeep::Repairs(live) => {
            let (plan, tree) = (&current.plan.tree, &live.spare_tree.tree);
            assert!(plan.vertices().iter().all(|&vertex| plan.arc(vertex) == tree.arc(vertex)));
            (tree, &live.spare_tree.tables)
        }
    };
    assert_eq!(tree.top_down().len(), tree.vertices().len(), "the tree is in pieces");
    assert!(*tables == tables.afresh(tree, &state.setting.demand, graph.node_bound() + 1), "at seq {}", graph.seq());
    Some(matches!(tables, Tables::Priced(_)))
}

/// A weighted graph whose nodes then change their group, and whose edges come, go and change their weight.
/// Returns the number of events that build it too.
pub(super) fn weather(seed: u64, nodes: usize, extra: usize, groups: &str, steps: usize) -> (Vec<Event>, usize) {
    let (mut events, mut rng) = (small_graph(seed, nodes, extra, groups, 30), fastrand::Rng::with_seed(seed));
    let base = events.len();
    for _ in 0..steps {
        let Event::Edge(edge) = events[rng.usize(nodes..base)].clone() else { unreachable!("edges follow the nodes") };
        events.push(match (rng.u8(..8), rng.choice(groups.as_bytes()).map(|&group| char::from(group))) {
            (0, _) => Event::remove_edge(edge.src(), edge.dst()).into(),
            (1..4, _) => edge.weight(rng.u32(1..60).into()).into(),
            (_, Some('-') | None) => Event::node(rng.usize(..nodes)).without_attr("group").into(),
            (_, Some(group)) => Event::node(rng.usize(..nodes)).attr("group", group).into(),
        });
    }
    (events, base)
}

/// The changes and the cost after the last of `steps`, each of which is one refresh.
pub(super) fn after(options: &Options, steps: &[Vec<Event>]) -> (Changes, Option<f64>) {
    let every = steps.iter().map(Vec::len).max().unwrap();
    let padded = |step: &Vec<Event>| {
        step.iter().cloned().chain(std::iter::repeat(Event::node("hub").into())).take(every).collect::<Vec<_>>()
    };
    let mut last = None;
    follow(options, Graph::new(), &steps.iter().flat_map(padded).collect::<Vec<_>>(), every, |graph, view, changes| {
        check_tables(graph, view);
        last = Some((changes.clone(), view.outcome(graph, false).solution().map(|solution| solution.cost)));
    });
    last.unwrap()
}

pub(super) fn edges(pairs: &[(&str, &str)]) -> Vec<Event> {
    pairs.iter().map(|&(a, b)| Event::edge(a, b).into()).collect()
}

pub(super) fn member(name: &str) -> Event {
    Event::node(name).attr("group", "A").into()
}

/// The member `far`, five links from `hub`.
pub(super) fn chain() -> Vec<Event> {
    [vec![member("far")], edges(&[("hub", "r1"), ("r1", "r2"), ("r2", "r3"), ("r3", "r4"), ("r4", "far")])].concat()
}
