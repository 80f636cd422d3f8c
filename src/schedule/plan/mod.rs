//! A whole solve: the bound, the backbones and the method's tree.

pub(crate) mod report;

use crate::problem::{Control, SolveError};
use crate::schedule::choose::backbone::Backbones;
use crate::schedule::choose::candidate::Candidate;
use crate::schedule::choose::run_method;
use crate::schedule::instance::rooted::Instance;
use crate::schedule::instance::setting::Setting;
use crate::schedule::network::Network;
use crate::schedule::network::tree::{Tree, total_cost};
use crate::schedule::{Options, bound};
use crate::store::Graph;

/// A tree with what is known about it.
pub(crate) struct Plan {
    pub(crate) tree: Tree,
    pub(crate) backbones: Backbones,
    pub(crate) lower_bound: f64,
    pub(crate) factor: Option<f64>,
    pub(crate) notes: Vec<String>,
}

impl Plan {
    /// Runs the method on a setting without an obstacle.
    pub(crate) fn solve(
        setting: &Setting,
        options: &Options,
        graph: &Graph,
        control: &Control,
    ) -> Result<Plan, SolveError> {
        let network = Network { graph, hubs: &setting.terminals.as_hubs, lightest: setting.lightest };
        control.report("bounding the cost", 0, 1);
        let mut instance = Instance::new(network, &setting.demand, &options.search, control);
        let mut lower_bound = bound::by_search(&instance, &setting.terminals).max(bound::by_counting(setting));
        let backbones = Backbones::build(network, &setting.terminals, &setting.connectivity, options, control);
        if options.reach > 1 {
            instance =
                Instance::new(Network { hubs: &backbones.hubs, ..network }, &setting.demand, &options.search, control);
        }
        let Candidate { arcs, is_optimal, factor, notes } = run_method(options, &instance, lower_bound)?;
        if is_optimal && options.reach == 1 {
            lower_bound = total_cost(&arcs);
        }
        Ok(Plan { tree: Tree::of(network.vertex_bound(), &arcs), backbones, lower_bound, factor, notes })
    }
}
