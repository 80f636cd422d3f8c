//! The view of `tree-dp` against the full DP on the same tree.

use super::support::{check_tables, weather};
use crate::problem::{Control, Outcome};
use crate::schedule::live::state::Upkeep;
use crate::schedule::network::tree::total_cost;
use crate::schedule::tables::{Counted, Grid};
use crate::schedule::{Method, Options};
use crate::store::Graph;
use crate::testing::{build, follow};

#[test]
fn the_partial_dp_chooses_what_the_full_one_does_from_few_tables() {
    let options = Options::new("group", [0, 1]).quota("A", 5).quota("B", 3).method(Method::TreeDp);
    let (mut recomputed, mut tables, mut rebuilds) = (0, 0, 0);
    for seed in 0..3 {
        let (events, base) = weather(seed, 200, 150, "AB---", 150);
        follow(&options, build(Graph::new(), events[..base].to_vec()), &events[base..], 1, |graph, view, changes| {
            check_tables(graph, view);
            let (state, solution) = (view.state.as_ref().unwrap(), view.outcome.solution().unwrap());
            let Upkeep::Embedding(live) = &state.current.as_ref().unwrap().upkeep else { panic!("no embedding") };
            let (tree, demand) = (&live.tree, &state.setting.demand);
            assert_eq!(demand.tally(tree.vertices().iter().copied()), state.setting.connectivity.available);
            let full = Counted::fill(Grid::new(&demand.need, 0.0), tree, demand, &Control::new()).unwrap();
            let least = total_cost(&full.select(tree, &demand.need).unwrap());
            assert_eq!(total_cost(&live.tables.as_ref().unwrap().1.select(tree, &demand.need).unwrap()), least);
            assert!(solution.cost <= least, "the tree's links are shorter than their routes");
            (recomputed, tables) = (recomputed + changes.tables_recomputed, tables + changes.tables);
            rebuilds += usize::from(changes.rebuilt);
        });
    }
    assert!(8 * recomputed < tables && rebuilds <= 9, "{recomputed} of {tables}, and {rebuilds} rebuilds");
}

#[test]
fn on_a_graph_that_is_a_tree_the_view_stays_optimal() {
    let options = Options::new("group", [0]).alpha(0.3).method(Method::TreeDp);
    let (events, base) = weather(5, 80, 0, "AB-", 120);
    let mut mended = 0;
    follow(&options, build(Graph::new(), events[..base].to_vec()), &events[base..], 1, |graph, view, changes| {
        if let Outcome::Solved(solution) = &view.outcome {
            assert_eq!(solution.cost, graph.solve(&options).unwrap().into_solution().unwrap().cost);
            mended += usize::from(!changes.rebuilt);
        }
    });
    assert!(mended > 40, "{mended}");
}
