//! The view of `auto`: its tables, its cost and its bound.

use std::collections::HashSet;

use proptest::prelude::*;

use super::support::{after, chain, check_tables, edges, member, weather};
use crate::event::Event;
use crate::generate::{Family, Generator};
use crate::problem::Outcome;
use crate::schedule::instance::setting::Setting;
use crate::schedule::live::View;
use crate::schedule::tests::brute;
use crate::schedule::{Direction, Method, Options};
use crate::store::Graph;
use crate::testing::{build, cases, churn, follow, windowed};

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn kept_tables_equal_fresh_ones_and_changes_add_up(
        seed: u64, every in 1..12usize, window in 40..200u64, terminals in 1..4usize, reach in 1..3usize, shape in 0..4u8,
        rounds in 1..9usize, by_dp: bool,
    ) {
        let options = Options::new("group", 0..terminals).reach(reach.min(terminals)).effort(0.01);
        let options = match shape {
            0 => options.quota("A", 4).quota("B", 3),
            1 => options.alpha(0.4).direction(Direction::From),
            2 => options.alpha(0.9),
            _ => Options { group_by: "team".to_owned(), ..options.alpha(0.3) },
        };
        let options = Options { max_rounds: (rounds < 5).then_some(rounds), ..options };
        let options = if by_dp && shape < 3 { options.method(Method::TreeDp) } else { options };
        let graph = if seed.is_multiple_of(3) { Graph::directed() } else { windowed(window) };
        let mut plan = HashSet::new();
        follow(&options, graph, &churn(seed, 30, 250), every, |graph, view, changes| {
            check_tables(graph, view);
            assert!(changes.left.iter().all(|activation| plan.remove(activation)));
            assert!(changes.entered.iter().all(|activation| plan.insert(activation.clone())));
            assert_eq!(plan, View::activations(&view.outcome).iter().cloned().collect());
            let fresh = Setting::read(&options, graph).unwrap();
            let by_name = |setting: &Setting| {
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
fn live_bounds_hold_for_the_optimum() {
    for seed in 0..12 {
        let options = Options::new("group", [0]).alpha(0.6).effort(0.05);
        let options = if seed % 3 == 0 { options.method(Method::TreeDp) } else { options };
        follow(&options, Graph::new(), &weather(seed, 9, seed as usize % 6, "AB-", 60).0, 1, |graph, view, _| {
            if let Outcome::Solved(solution) = &view.outcome {
                assert!(
                    solution.lower_bound <= brute::lightest_forest(graph, &options, solution),
                    "at seq {}",
                    graph.seq()
                );
            }
        });
    }
}

#[test]
fn on_a_weighted_graph_cost_and_bound_stay_near_fresh_ones() {
    let options = Options::new("group", [0]).quota("A", 6).quota("B", 6).effort(0.1);
    let (events, base) = weather(1, 600, 300, "AB------------------", 400);
    let (mut live, mut fresh) = ([0.0; 2], [0.0; 2]);
    follow(&options, build(Graph::new(), events[..base].to_vec()), &events[base..], 4, |graph, view, changes| {
        assert!(!changes.rebuilt || graph.seq() as usize == base + 4);
        if graph.seq() % 40 == 3 {
            let (kept, best) =
                (view.outcome.solution().unwrap(), graph.solve(&options).unwrap().into_solution().unwrap());
            (live, fresh) = (
                [live[0] + kept.cost, live[1] + kept.lower_bound],
                [fresh[0] + best.cost, fresh[1] + best.lower_bound],
            );
        }
    });
    assert!(fresh[0] > 0.0 && live[0] <= 1.05 * fresh[0] && live[1] >= 0.7 * fresh[1], "{live:?} against {fresh:?}");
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
