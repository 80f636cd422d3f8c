//! The lower bounds on their own, against brute force.

use proptest::prelude::*;

use super::{graph_of, optimum, random_graph};
use crate::problem::Control;
use crate::testing::cases;
use crate::timeline::bound::{Dual, least_longest_span};
use crate::timeline::instance::Instance;
use crate::timeline::{Objective, Options};

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn no_bound_passes_the_optimum(seed: u64, nodes in 2..6u32, most in 1..4usize, times in 4..60u32) {
        let (graph, options) = (random_graph(seed, nodes, 11, times), Options::new().intervals(most));
        let instance = Instance::of(&graph);
        prop_assert!(Dual::of(&instance, most, 100_000, &Control::new()).value <= 1e6 * optimum(&graph, &options));
        let longest = optimum(&graph, &options.objective(Objective::Max));
        prop_assert!(least_longest_span(&instance.rows, most) as f64 <= 1e6 * longest);
    }
}

/// Everyone meets everyone in the morning and in the evening, so all but two stay the whole day.
#[test]
fn cliques_see_what_pairs_cannot() {
    let pairs = (0..8).flat_map(|one| (0..one).map(move |other| (one, other)));
    let instance = Instance::of(&graph_of(pairs.flat_map(|(one, other)| [(one, other, 0), (one, other, 100)])));
    let dual = Dual::of(&instance, 1, 1_000_000, &Control::new());
    assert!((590e6..=600e6).contains(&dual.value), "{}", dual.value);
}

#[test]
fn the_dual_is_tight_for_a_lone_pair_with_several_intervals() {
    let graph = graph_of((0..4).flat_map(|day| (0..5).map(move |hour| (0, 1, 100 * day + hour))));
    let dual = Dual::of(&Instance::of(&graph), 2, 1_000_000, &Control::new());
    assert!((15e6..=16e6).contains(&dual.value), "{}", dual.value);
}
