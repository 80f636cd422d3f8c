//! The live view against recomputation.

use super::support::{optimum, solve};
use crate::event::Event;
use crate::generate::{Family, Generator};
use crate::problem::Live;
use crate::select::choose::tree_dp::Tables;
use crate::select::live::{REAL_GAIN, View};
use crate::select::tree::Content;
use crate::select::{Importance, Method, Options, PredictAs};
use crate::store::Graph;
use crate::testing::{build, churn, follow, small_graph, windowed};

/// Checks the view's boundaries against the graph, and its tables against ones computed afresh.
/// Returns whether it had tables.
fn check_tables(view: &View) -> bool {
    let state = view.state.as_ref().unwrap();
    let (instance, Some(tree), Some(bracket)) = (&state.live.instance, &state.live.tree, &state.bracket) else {
        return false;
    };
    let mut members = vec![Vec::new(); tree.clusters.len()];
    for id in tree.bottom_up() {
        let nodes = match tree.clusters[id as usize].content {
            Content::Leaf(node) => vec![node],
            Content::Split(children) => children.map(|child| members[child as usize].clone()).concat(),
        };
        let links = nodes.iter().flat_map(|&node| instance.network.neighbors(node));
        let boundary: i64 = links.filter(|(other, _)| !nodes.contains(other)).map(|(_, weight)| weight).sum();
        assert_eq!(tree.clusters[id as usize].boundary, boundary);
        members[id as usize] = nodes;
    }
    assert_eq!(members[tree.root as usize].len(), instance.network.node_count());
    for tables in [&bracket.below, &bracket.above] {
        assert_eq!(tables, &Tables::new(instance, tree, tables.tau, instance.budget).unwrap());
    }
    true
}

#[test]
fn live_tables_equal_those_computed_afresh() {
    let all = [
        Options::new(6),
        Options::new(3).largest_component(),
        Options::new(4).importance(Importance::Degree).keep([1]),
        Options::new(5).importance(Importance::Attr("team".into())).method(Method::TreeDp),
        Options::evaluate([0, 1, 2, 3]),
        Options::new(3).predict("answer"),
    ];
    for (seed, options) in (0..).zip(all) {
        let mut checked = 0;
        for (graph, every) in [(windowed(150), 1), (Graph::directed(), 5)] {
            follow(&options, graph, &with_answers(churn(seed, 24, 500)), every, |_, view, _| {
                checked += usize::from(check_tables(view))
            });
        }
        assert!(checked > 20, "{options:?} had tables {checked} times");
    }
}

#[test]
fn live_bounds_hold_for_the_optimum() {
    for seed in 0..4 {
        let events = small_graph(seed, 8, 60, "-", 9);
        follow(&Options::new(2), Graph::new(), &events, 1, |graph, view, _| {
            let bound = view.outcome(graph, false).into_solution().unwrap().upper_bound;
            assert!(bound.is_none_or(|bound| optimum(graph, 2, 0, false) <= bound + 1e-9));
        });
    }
}

#[test]
fn live_labels_change_only_for_a_real_gain_and_stay_good() {
    let events: Vec<Event> = Generator::new(Family::Social).nodes(250).edges(600).events().collect();
    let (mut before, mut moves) = (Vec::new(), 0);
    follow(&Options::new(6), Graph::new(), &events, 11, |graph, view, changes| {
        let live = view.outcome(graph, false).into_solution().unwrap();
        let psi = live.psi.unwrap_or(f64::INFINITY);
        if !changes.left.is_empty() {
            assert!(psi == 0.0 || psi > REAL_GAIN * solve(graph, &Options::evaluate(&before)).psi.unwrap());
            moves += 1;
        }
        if graph.seq() as usize == events.len() {
            assert!(psi >= 0.85 * solve(graph, &Options::new(6)).psi.unwrap());
        }
        before = live.labels;
    });
    assert!(moves > 0);
}

#[test]
fn a_live_view_follows_weights_of_any_size() {
    let mut events = small_graph(1, 30, 60, "-", 3);
    let weights = [0.1, 1e18, 1e-30, 0.0, 1e90, 1.0, 1e-300, 2.0];
    events.extend(weights.map(|weight| Event::edge(0, 1).weight(weight).into()));
    let mut refreshes = 0;
    follow(&Options::new(3), Graph::new(), &events, 1, |_, _, _| refreshes += 1);
    assert_eq!(refreshes, events.len());
}

/// The events, among which a few of the nodes are given an `answer` and lose it again.
fn with_answers(events: Vec<Event>) -> Vec<Event> {
    let answer = |step: usize| match step % 3 {
        0 => Event::node(step % 7).without_attr("answer").into(),
        _ => Event::node(step % 7).attr("answer", step % 4).into(),
    };
    events.chunks(20).enumerate().flat_map(|(step, chunk)| [chunk, &[answer(step)]].concat()).collect()
}

#[test]
fn live_predictions_equal_fresh_ones() {
    let predict = |budget| Options::new(budget).predict("answer");
    for (seed, options) in
        (0..).zip([predict(2), predict(0).largest_component(), predict(1).predict_as(PredictAs::Number)])
    {
        let mut before = std::collections::BTreeMap::new();
        follow(&options, windowed(90), &with_answers(churn(seed, 24, 400)), 3, |graph, view, changes| {
            let live = view.outcome(graph, true).into_solution().unwrap();
            let predictions = live.predictions.unwrap();
            let changed = predictions.iter().filter(|&(node, value)| before.get(node) != Some(value)).count();
            assert_eq!(changes.predictions_changed, Some(changed));
            if graph.find_attr("answer").is_some() {
                let fresh = solve(graph, &Options { budget: Some(0), ..options.clone() });
                assert_eq!((Some(&predictions), live.confidence), (fresh.predictions.as_ref(), fresh.confidence));
            }
            before = predictions;
        });
        assert!(!before.is_empty());
    }
}

#[test]
fn an_answer_frees_its_label_for_the_next_question() {
    let options = Options::new(4).predict("answer");
    let mut events: Vec<Event> = Generator::new(Family::Grid).nodes(144).events().collect();
    let (base, graph) = (events.len(), build(Graph::new(), events.clone()));
    let asked = solve(&graph, &Options::new(4)).labels;
    events.extend(std::iter::repeat_n(Event::from(Event::node(&asked[0]).attr("answer", "yes")), base));
    let mut seen = Vec::new();
    follow(&options, Graph::new(), &events, base, |graph, view, changes| {
        seen.push((view.outcome(graph, false).into_solution().unwrap(), changes.clone()));
    });
    let [(first, _), (second, changes)] = &seen[..] else { panic!("two refreshes") };
    assert_eq!((&first.labels, first.predictions.as_ref().map(|all| all.len())), (&asked, Some(0)));
    assert_eq!((&second.kept[..], second.labels.len(), &second.predictions), (&asked[..1], 4, &None));
    assert_eq!((changes.rebuilt, changes.predictions_changed), (Some(false), Some(143)));
    assert!(changes.left.contains(&asked[0]) && second.psi >= first.psi);
}

#[test]
fn a_small_change_recomputes_few_tables() {
    let mut events: Vec<Event> = Generator::new(Family::Grid).nodes(400).events().collect();
    let base = events.len();
    events.push(Event::edge(0, 1).weight(1.001).into());
    let mut all = Vec::new();
    follow(&Options::new(3).method(Method::TreeDp), Graph::new(), &events, base, |_, _, changes| {
        all.push((changes.rebuilt.unwrap(), changes.tables_recomputed.unwrap(), changes.tables.unwrap()));
    });
    assert_eq!(all[0], (true, 1598, 1598));
    assert!(matches!(all[1], (false, 2..100, 1598)), "{all:?}");
}
