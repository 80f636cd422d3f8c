//! A whole solve: the bound, the backbones and the method's tree.

pub(crate) mod report;

use crate::problem::{Control, SolveError};
use crate::schedule::bound::{self, Bound};
use crate::schedule::choose::backbone::Backbones;
use crate::schedule::choose::candidate::Candidate;
use crate::schedule::choose::embedding::Embedding;
use crate::schedule::choose::run_method;
use crate::schedule::instance::rooted::Instance;
use crate::schedule::instance::setting::Setting;
use crate::schedule::network::tree::{Tree, total_cost};
use crate::schedule::network::{ROOT, link_cost};
use crate::schedule::rounds::call::last_round;
use crate::schedule::rounds::timetable::Timetable;
use crate::schedule::{Direction, Method, Options};
use crate::store::Graph;

/// A backbone's link of at least this share of the cost earns a second search around it: time against that saving.
const DEAR_LINK: f64 = 0.02;

/// A tree with what is known about it.
pub(crate) struct Plan {
    pub(crate) tree: Tree,
    pub(crate) backbones: Backbones,
    pub(crate) bound: Bound,
    pub(crate) factor: Option<f64>,
    pub(crate) notes: Vec<String>,
    pub(crate) embedding: Option<Embedding>,
}

impl Plan {
    /// Runs the method on a setting without an obstacle. A deadline that the plan keeps anyway changes nothing.
    pub(crate) fn solve(
        setting: &Setting,
        options: &Options,
        graph: &Graph,
        control: &Control,
    ) -> Result<Self, SolveError> {
        let Some(rounds) = setting.max_rounds else { return Self::without_deadline(setting, options, graph, control) };
        let free_options = Options { max_rounds: None, ..options.clone() };
        let free_setting = Setting::read(&free_options, graph)?;
        let free = Self::without_deadline(&free_setting, &free_options, graph, control)?;
        if setting.nearest.is_none() && free.tree.late(setting.network(graph, &free.backbones.hubs)).is_empty() {
            return Ok(free);
        }
        let network = setting.network(graph, &setting.terminals.as_hubs);
        let instance = Instance::new(network, &setting.demand, &options.search, control);
        let mut bound = bound::by_search(&instance, setting);
        bound.value = bound.value.max(free.bound.value);
        let Some(nearest) = &setting.nearest else {
            let found = run_method(options, &instance, bound.value, &free.tree.arcs())?;
            return Ok(Self::new(found, free.backbones, bound, options, graph));
        };
        if last_round(&free.timetable(&free_setting, graph, options.direction).calls(&free.tree)) <= rounds {
            return Ok(Self { bound, ..free });
        }
        let network = free_setting.network(graph, &setting.terminals.as_hubs);
        let backbones = Backbones::build(network, &setting.terminals, &free_setting.connectivity, options, control);
        Self::on_backbones(backbones.in_time(nearest, rounds), bound, setting, options, graph, control)
    }

    fn without_deadline(
        setting: &Setting,
        options: &Options,
        graph: &Graph,
        control: &Control,
    ) -> Result<Self, SolveError> {
        let network = setting.network(graph, &setting.terminals.as_hubs);
        control.report("bounding the cost", 0, 1);
        let instance = Instance::new(network, &setting.demand, &options.search, control);
        let bound = bound::by_search(&instance, setting);
        let backbones = Backbones::build(network, &setting.terminals, &setting.connectivity, options, control);
        if options.reach == 1 {
            return Ok(Self::new(run_method(options, &instance, bound.value, &[])?, backbones, bound, options, graph));
        }
        let plan = Self::on_backbones(backbones, bound, setting, options, graph, control)?;
        let cost = plan.cost_of_calls(setting, graph, options.direction);
        let around = plan.backbones.around_dearest_links(plan.tree.children(ROOT));
        if options.method != Method::Auto || cost <= plan.bound.value || around.dearest_link() < DEAR_LINK * cost {
            return Ok(plan);
        }
        let other = Self::on_backbones(around, plan.bound.clone(), setting, options, graph, control)?;
        Ok(if other.cost_of_calls(setting, graph, options.direction) < cost { other } else { plan })
    }

    fn on_backbones(
        backbones: Backbones,
        bound: Bound,
        setting: &Setting,
        options: &Options,
        graph: &Graph,
        control: &Control,
    ) -> Result<Self, SolveError> {
        let instance =
            Instance::new(setting.network(graph, &backbones.hubs), &setting.demand, &options.search, control);
        let found = run_method(options, &instance, (bound.value - backbones.prepaid).max(0.0), &[])?;
        Ok(Self::new(found, backbones, bound, options, graph))
    }

    fn new(found: Candidate, backbones: Backbones, mut bound: Bound, options: &Options, graph: &Graph) -> Self {
        let Candidate { arcs, is_optimal, factor, notes, embedding } = found;
        if is_optimal && options.reach == 1 {
            bound.value = total_cost(&arcs);
        }
        Self { tree: Tree::of(graph.node_bound() + 1, &arcs), backbones, bound, factor, notes, embedding }
    }

    pub(crate) fn timetable<'a>(
        &'a self,
        setting: &'a Setting,
        graph: &'a Graph,
        direction: Direction,
    ) -> Timetable<'a> {
        Timetable { graph, setting, backbones: &self.backbones, direction }
    }

    /// What the tree and its backbones cost, which under `--reach` above 1 may be more than the calls do.
    pub(crate) fn cost(&self) -> f64 {
        self.tree.cost() + self.backbones.prepaid
    }

    fn cost_of_calls(&self, setting: &Setting, graph: &Graph, direction: Direction) -> f64 {
        let calls = self.timetable(setting, graph, direction).calls(&self.tree);
        calls.iter().filter_map(|call| link_cost(graph, call.src, call.dst)).sum()
    }
}
