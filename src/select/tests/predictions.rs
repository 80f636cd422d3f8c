//! The predictors against dense linear algebra, and their choice, limits and checker.

use proptest::prelude::*;

use super::support::solve;
use crate::event::Event;
use crate::problem::{Outcome, SolveError};
use crate::select::{Options, PredictAs, Predictor, Solution, Value};
use crate::store::Graph;
use crate::testing::{build, cases, small_graph};

fn predict() -> Options {
    Options::new(0).predict("answer")
}

fn answered<T: std::fmt::Display>(graph: Graph, answers: impl IntoIterator<Item = (usize, T)>) -> Graph {
    build(graph, answers.into_iter().map(|(node, value)| Event::node(node).attr("answer", value)))
}

fn path(nodes: usize) -> Graph {
    build(Graph::new(), (1..nodes).map(|node| Event::edge(node - 1, node)))
}

fn class_of(solution: &Solution, node: usize) -> String {
    solution.predictions.as_ref().unwrap()[&node.to_string()].to_string()
}

/// Gauss-Jordan elimination on rows that end in their right-hand side.
fn dense_solve(mut rows: Vec<Vec<f64>>) -> Vec<f64> {
    for at in 0..rows.len() {
        let pivot = rows[at].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|(index, _)| *index != at) {
            let factor = row[at] / pivot[at];
            row.iter_mut().zip(&pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
        }
    }
    rows.iter().enumerate().map(|(at, row)| row[rows.len()] / row[at]).collect()
}

/// Each node's score for a class, straight from the predictor's definition. The first nodes are the known ones.
fn dense_scores(graph: &Graph, answers: &[usize], class: usize, predictor: Predictor) -> Vec<f64> {
    let nodes = graph.node_count();
    let mut rows = vec![vec![0.0; nodes + 1]; nodes];
    for edge in graph.edge_list() {
        for (a, b) in [(edge.src as usize, edge.dst as usize), (edge.dst as usize, edge.src as usize)] {
            (rows[a][a], rows[a][b]) = (rows[a][a] + edge.weight, -edge.weight);
        }
    }
    let degrees: Vec<f64> = (0..nodes).map(|node| rows[node][node]).collect();
    let share = answers.iter().filter(|&&own| own == class).count() as f64 / answers.len() as f64;
    for (node, &own) in answers.iter().enumerate() {
        if predictor == Predictor::Poisson {
            rows[node][nodes] = f64::from(own == class) - share;
        } else {
            rows[node].fill(0.0);
            (rows[node][node], rows[node][nodes]) = (1.0, f64::from(own == class));
        }
    }
    if predictor == Predictor::Poisson {
        rows[nodes - 1] = [degrees, vec![0.0]].concat();
    }
    let scores = dense_solve(rows);
    let mass = if predictor == Predictor::ClassMass { scores[answers.len()..].iter().sum() } else { 1.0f64 };
    scores.iter().map(|score| if mass > 1e-12 { score / mass } else { 0.0 }).collect()
}

/// Classes of these sizes, dense inside and sparse between. Returns each node's class too.
fn planted(sizes: &[usize]) -> (Graph, Vec<usize>) {
    let classes: Vec<usize> = sizes.iter().enumerate().flat_map(|(class, &size)| vec![class; size]).collect();
    let mut rng = fastrand::Rng::with_seed(3);
    let pairs = (0..classes.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let chance = |a: usize, b: usize| if classes[a] == classes[b] { 12.0 / sizes[classes[a]] as f64 } else { 0.01 };
    let edges: Vec<_> = pairs.filter(|&(a, b)| rng.f64() < chance(a, b)).map(|(a, b)| Event::edge(a, b)).collect();
    (build(Graph::new(), edges), classes)
}

fn accuracy(solution: &Solution, classes: &[usize]) -> f64 {
    let all = solution.predictions.as_ref().unwrap();
    let right =
        all.iter().filter(|(node, value)| value.to_string() == classes[node.parse::<usize>().unwrap()].to_string());
    right.count() as f64 / all.len() as f64
}

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn each_predictor_gives_the_class_of_the_highest_exact_score(
        seed: u64, extra in 0..60usize, answers in prop::collection::vec(0..3usize, 1..8),
    ) {
        let graph = answered(build(Graph::new(), small_graph(seed, 25, extra, "-", 50)), answers.iter().enumerate());
        for predictor in [Predictor::Harmonic, Predictor::ClassMass, Predictor::Poisson] {
            let solution = solve(&graph, &predict().predictor(predictor));
            let scores = [0, 1, 2].map(|class| dense_scores(&graph, &answers, class, predictor));
            for (node, scores) in (answers.len()..25).map(|node| (node, scores.each_ref().map(|all| all[node]))) {
                let of = |class: usize| scores[class];
                let own = of(class_of(&solution, node).parse().unwrap());
                prop_assert!(answers.iter().all(|&class| of(class) <= own + 1e-5), "{predictor:?} at {node}");
            }
        }
    }

    #[test]
    fn numbers_are_the_exact_interpolation(seed: u64, extra in 0..60usize, answers in prop::collection::vec(0..3usize, 1..8)) {
        let graph = answered(build(Graph::new(), small_graph(seed, 25, extra, "-", 5000)), answers.iter().enumerate());
        let solution = solve(&graph, &predict().predict_as(PredictAs::Number));
        let [ones, twos] = [1, 2].map(|class| dense_scores(&graph, &answers, class, Predictor::Harmonic));
        for node in answers.len()..25 {
            prop_assert!((class_of(&solution, node).parse::<f64>().unwrap() - ones[node] - 2.0 * twos[node]).abs() < 1e-6);
        }
        prop_assert_eq!(solution.confidence, None);
    }
}

#[test]
fn a_long_path_is_interpolated_to_its_middle() {
    let graph = answered(path(5_001), [(0, -1), (5_000, 4)]);
    assert_eq!(class_of(&solve(&graph, &predict().predict_as(PredictAs::Number)), 2_500), "1.5");
    let classes = solve(&graph, &predict());
    assert_eq!([2_499, 2_501].map(|node| class_of(&classes, node)), ["-1", "4"]);
    let sure = classes.confidence.unwrap();
    assert!(sure["1"] > sure["1500"] && sure["1500"] > sure["2500"]);
}

#[test]
fn few_answers_take_the_class_mass_and_leaves_take_poisson() {
    let (graph, classes) = planted(&[40, 40, 40]);
    let few = answered(graph.clone(), [0, 1, 2, 3, 40, 80].map(|node| (node, classes[node])));
    let auto = solve(&few, &predict());
    assert_eq!(auto.prediction_summary.as_ref().unwrap().predictor, Predictor::ClassMass);
    assert!(
        accuracy(&auto, &classes) > 0.9
            && accuracy(&solve(&few, &predict().predictor(Predictor::Harmonic)), &classes) < 0.6
    );
    let leaves = build(graph, (0..3).map(|class| Event::edge(120 + class, 40 * class)));
    let auto = solve(&answered(leaves, (0..3).map(|class| (120 + class, class))), &predict());
    assert_eq!(auto.prediction_summary.as_ref().unwrap().predictor, Predictor::Poisson);
    assert!(accuracy(&auto, &classes) > 0.8);
}

#[test]
fn many_answers_of_unequal_classes_choose_the_predictor_by_trial() {
    let (graph, classes) = planted(&[400, 20, 20, 20]);
    let graph = answered(graph, classes.iter().enumerate().step_by(3));
    let (auto, by_mass) = (solve(&graph, &predict()), solve(&graph, &predict().predictor(Predictor::ClassMass)));
    assert!(accuracy(&auto, &classes) > accuracy(&by_mass, &classes) + 0.05);
    assert_eq!(auto.prediction_summary.unwrap().held_out.unwrap().tested, 154);
}

#[test]
fn only_components_with_a_known_value_are_predicted() {
    let graph = answered(build(path(4), [Event::edge(4, 5), Event::edge(6, 7)]), [(0, "a"), (4, "b")]);
    let solution = solve(&graph, &Options::new(1).predict("ANSWER").keep([1]));
    assert_eq!([1, 2, 3, 5].map(|node| class_of(&solution, node)), ["a", "a", "a", "b"]);
    assert_eq!(solution.kept, ["0", "1", "4"]);
    assert!(solution.labels == ["6"] || solution.labels == ["7"]);
    assert_eq!(solution.notes, ["no prediction for 2 nodes in components without a known value"]);
    assert_eq!(solve(&graph, &predict().largest_component()).predictions.unwrap().len(), 3);
}

#[test]
fn mistakes_are_refused() {
    let graph = answered(path(3), [(0, "NaN")]);
    assert!(matches!(graph.solve(&predict().predict_as(PredictAs::Number)), Err(SolveError::Graph(_))));
    assert!(matches!(path(3).solve(&predict()), Err(SolveError::Missing(_))));
    let numbers = predict().predict_as(PredictAs::Number);
    for options in [
        Options::new(1).predict_as(PredictAs::Class),
        Options::new(1).predictor(Predictor::Poisson),
        numbers.predictor(Predictor::Poisson),
    ] {
        assert!(matches!(graph.solve(&options), Err(SolveError::Options(_))), "{options:?}");
    }
}

#[test]
fn tampered_predictions_are_caught() {
    let graph = answered(path(5), [(0, 1), (4, 5)]);
    let edits: [fn(&mut Solution); 7] = [
        |solution| solution.predictions = None,
        |solution| _ = solution.predictions.as_mut().unwrap().remove("2"),
        |solution| _ = solution.predictions.as_mut().unwrap().insert("0".into(), Value::Class("1".into())),
        |solution| _ = solution.predictions.as_mut().unwrap().insert("2".into(), Value::Class("3".into())),
        |solution| _ = solution.predictions.as_mut().unwrap().insert("2".into(), Value::Number(3.1)),
        |solution| _ = solution.confidence.get_or_insert_default().insert("2".into(), 1.5),
        |solution| _ = solution.known.as_mut().unwrap().remove("0"),
    ];
    for options in [predict(), predict().predict_as(PredictAs::Number)] {
        let true_one = solve(&graph, &options);
        assert_eq!(serde_json::from_str::<Solution>(&serde_json::to_string(&true_one).unwrap()).unwrap(), true_one);
        for edit in edits {
            let mut solution = Solution { prediction_summary: None, ..true_one.clone() };
            edit(&mut solution);
            assert!(graph.verify(&options, &Outcome::Solved(solution)).is_err());
        }
        let mut solution = true_one;
        solution.prediction_summary.as_mut().unwrap().predicted += 1;
        assert!(graph.verify(&options, &Outcome::Solved(solution)).is_err());
    }
}
