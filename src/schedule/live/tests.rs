//! The live view against recomputation.

use std::collections::HashSet;

use proptest::prelude::*;

use super::View;
use crate::event::Event;
use crate::generate::{Family, Generator};
use crate::problem::{Live, Outcome};
use crate::schedule::tables::Tables;
use crate::schedule::{Changes, Direction, Method, Options};
use crate::store::Graph;
use crate::testing::{cases, churn, follow, windowed};

/// Asserts that the kept tables are those of the kept tree. Returns whether they are priced.
fn check_tables(graph: &Graph, view: &View) -> Option<bool> {
    let state = view.state.as_ref()?;
    let kept = state.kept.as_ref()?;
    let (tree, tables) = (&kept.spare_tree.tree, &kept.spare_tree.tables);
    assert_eq!(tree.top_down().len(), tree.vertices().len(), "the spare_tree is in pieces");
    assert!(kept.plan.tree.vertices().iter().all(|&vertex| kept.plan.tree.arc(vertex) == tree.arc(vertex)));
    assert!(*tables == tables.afresh(tree, &state.setting.demand, graph.node_bound() + 1), "at seq {}", graph.seq());
    Some(matches!(tables, Tables::Priced(_)))
}

/// The changes and the cost after the last of `steps`, each of which is one refresh.
fn after(options: &Options, steps: &[Vec<Event>]) -> (Changes, Option<f64>) {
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

fn edges(pairs: &[(&str, &str)]) -> Vec<Event> {
    pairs.iter().map(|&(a, b)| Event::edge(a, b).into()).collect()
}

fn member(name: &str) -> Event {
    Event::node(name).attr("group", "A").into()
}

/// The member `far`, five links from `hub`.
fn chain() -> Vec<Event> {
    [vec![member("far")], edges(&[("hub", "r1"), ("r1", "r2"), ("r2", "r3"), ("r3", "r4"), ("r4", "far")])].concat()
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn kept_tables_equal_fresh_ones_and_changes_add_up(
        seed: u64, every in 1..12usize, window in 40..200u64, terminals in 1..4usize, reach in 1..3usize, shape in 0..4u8,
    ) {
        let options = Options::new("group", 0..terminals).reach(reach.min(terminals)).effort(0.05);
        let options = match shape {
            0 => options.quota("A", 4).quota("B", 3),
            1 => options.alpha(0.4).direction(Direction::From),
            2 => options.alpha(0.9),
            _ => Options { group_by: "team".to_owned(), ..options.alpha(0.3) },
        };
        let graph = if seed.is_multiple_of(3) { Graph::directed() } else { windowed(window) };
        let mut plan = HashSet::new();
        follow(&options, graph, &churn(seed, 30, 400), every, |graph, view, changes| {
            check_tables(graph, view);
            assert!(changes.left.iter().all(|activation| plan.remove(activation)));
            assert!(changes.entered.iter().all(|activation| plan.insert(activation.clone())));
            assert_eq!(plan, View::activations(&view.outcome).iter().cloned().collect());
            let fresh = super::Setting::read(&options, graph).unwrap();
            let by_name = |setting: &super::Setting| {
                let rows = setting.demand.names.iter().cloned().zip(setting.connectivity.available.clone());
                rows.filter(|row| row.1 > 0).collect::<HashSet<_>>()
            };
            assert_eq!(by_name(&view.state.as_ref().unwrap().setting), by_name(&fresh));
        });
    }
}

#[test]
fn under_churn_the_plan_stays_near_a_fresh_one_and_few_tables_change() {
    let options = Options::new("group", [0]).alpha(0.3).effort(0.02);
    let (mut live, mut fresh, mut recomputed, mut tables, mut priced) = (0.0, 0.0, 0, 0, false);
    let events: Vec<Event> = Generator::new(Family::Churn).nodes(800).edges(3500).grouped(40.0).events().collect();
    follow(&options, windowed(1800), &events, 10, |graph, view, changes| {
        priced |= check_tables(graph, view) == Some(true);
        (recomputed, tables) = (recomputed + changes.tables_recomputed, tables + changes.tables);
        if let Outcome::Solved(solution) = &view.outcome
            && graph.seq() % 200 == 0
        {
            let best = graph.solve(&options).unwrap().into_solution().unwrap();
            assert!(solution.lower_bound <= best.cost);
            (live, fresh) = (live + solution.cost, fresh + best.cost);
        }
    });
    assert!(priced && fresh > 0.0 && live <= 1.07 * fresh, "{live} against {fresh}");
    assert!(3 * recomputed < tables, "{recomputed} of {tables}");
}

#[test]
fn new_edges_that_save_are_taken_up() {
    let options = Options::new("group", ["hub"]);
    let direct = edges(&[("far", "hub")]);
    let by_one = edges(&[("far", "x"), ("x", "hub")]);
    let by_two = edges(&[("far", "x"), ("x", "y"), ("y", "hub")]);
    for shortcut in [direct, by_one, by_two] {
        let length = shortcut.len();
        let (changes, cost) = after(&options, &[chain(), shortcut]);
        assert_eq!((cost, changes.entered.len(), changes.left.len()), (Some(length as f64), length, 5));
        assert!(!changes.rebuilt);
    }
}

#[test]
fn a_nearer_member_replaces_a_far_one() {
    let arrival = [vec![member("near")], edges(&[("near", "hub")])].concat();
    let (changes, cost) = after(&Options::new("group", ["hub"]).quota("A", 1), &[chain(), arrival]);
    assert_eq!((cost, changes.rebuilt), (Some(1.0), false));
    // The root, the terminal and the new member.
    assert_eq!((changes.tables_recomputed, changes.tables), (3, 8));
}

#[test]
fn a_plan_outlasts_a_spell_of_infeasibility() {
    let options = Options::new("group", ["hub"]).alpha(1.0);
    let cut = vec![Event::remove_edge("r2", "r3").into()];
    let (changes, cost) = after(&options, &[chain(), cut.clone()]);
    assert_eq!((cost, changes.left.len()), (None, 5));
    let (changes, cost) = after(&options, &[chain(), cut, edges(&[("r1", "r3")])]);
    assert_eq!((cost, changes.rebuilt), (Some(4.0), false));
}

#[test]
fn a_terminal_counts_from_when_it_is_seen() {
    let options = Options::new("group", ["hub", "late"]);
    assert_eq!(after(&options, &[chain()]).1, Some(5.0));
    assert_eq!(after(&options, &[chain(), edges(&[("far", "late")])]).1, Some(1.0));
}

#[test]
fn other_methods_solve_each_refresh_afresh() {
    let options = Options::new("group", ["hub"]).method(Method::Closest);
    let (changes, cost) = after(&options, &[chain(), edges(&[("far", "r1")])]);
    assert_eq!((cost, changes.rebuilt, changes.tables), (Some(2.0), true, 0));
}
