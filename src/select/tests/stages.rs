//! The shortcuts of the search against the plain ways to the same values.

use proptest::prelude::*;

use crate::problem::Control;
use crate::select::Options;
use crate::select::choose::flow_greedy::Gains;
use crate::select::choose::tree_dp::{Feasibility, Tables};
use crate::select::instance::Instance;
use crate::select::instance::units::Ratio;
use crate::select::score::{LabelFlow, WorkLimit};
use crate::select::tree::Tree;
use crate::store::Graph;
use crate::testing::{build, cases, small_graph};

fn instance(seed: u64, extra_edges: usize, options: &Options) -> Instance {
    Instance::new(&build(Graph::new(), small_graph(seed, 20, extra_edges, "-", 4)), options).unwrap()
}

/// The ratio in the instance's units.
fn tau(instance: &Instance, ratio: f64) -> Ratio {
    Ratio::near(ratio * instance.importance_unit.size / instance.weight_unit.size)
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn feasibility_agrees_with_the_tables(seed: u64, extra_edges in 0..20usize, budget in 1..8usize) {
        let options = Options::new(budget).keep([3]);
        let instance = instance(seed, extra_edges, &options);
        let tree = Tree::new(&instance.network, &options, &Control::new());
        let feasibility = Feasibility::new(&instance, &tree, budget);
        for tau in (-10..10).map(|step| tau(&instance, 1.3f64.powi(step))) {
            let tables = Tables::new(&instance, &tree, tau, budget).unwrap();
            prop_assert_eq!(feasibility.at(tau), Ok(tables.is_feasible(&tree)));
        }
    }

    #[test]
    fn each_greedy_step_drains_the_most(seed: u64, extra_edges in 0..20usize, quarters in 1..12u8) {
        let (instance, control) = (instance(seed, extra_edges, &Options::new(20)), Control::new());
        let tau = tau(&instance, f64::from(quarters) / 4.0);
        let mut routing = LabelFlow::new(&instance, &[]);
        routing.route(&instance, tau);
        let mut gains = Gains::new(&instance, &mut routing);
        while routing.flow.left() > 0 {
            let left_with = |node| LabelFlow::new(&instance, &[&routing.labels[..], &[node]].concat()).route(&instance, tau);
            let least = instance.nodes().map(left_with).min();
            let limit = WorkLimit { work: u64::MAX, control: &control };
            prop_assert!(gains.add_best(&instance, &mut routing, limit).is_some());
            prop_assert_eq!(Some(routing.flow.left()), least);
        }
    }
}
