//! All that is read from the graph before any search.

use super::connectivity::Connectivity;
use super::demand::Demand;
use super::nearest::NearestTerminals;
use super::terminals::Terminals;
use crate::problem::{SolveError, lookup};
use crate::schedule::Options;
use crate::schedule::network::{Deadline, Hubs, Network, lightest_weight};
use crate::store::{AttrId, Graph};

pub(crate) struct Setting {
    pub(crate) attr: AttrId,
    pub(crate) demand: Demand,
    pub(crate) terminals: Terminals,
    pub(crate) connectivity: Connectivity,
    /// No edge is lighter.
    pub(crate) lightest: f64,
    /// If true, every weight is a whole number.
    pub(crate) is_whole: bool,
    pub(crate) max_rounds: Option<u32>,
    /// Under a deadline and `--reach` above 1.
    pub(crate) nearest: Option<NearestTerminals>,
}

impl Setting {
    /// Terminals that the graph lacks are passed over, unless it lacks them all.
    pub(crate) fn read(options: &Options, graph: &Graph) -> Result<Self, SolveError> {
        let attr = lookup::attribute(graph, &options.group_by, "--group-by")?;
        let terminals = Terminals::find(options, graph);
        if terminals.vertices.is_empty() {
            lookup::node(graph, &options.terminal[0], "--terminal")?;
        }
        let (lightest, is_whole) = (lightest_weight(graph)?, graph.edge_list().all(|edge| edge.weight.fract() == 0.0));
        let demand = Demand::read(options, graph, attr);
        // No plan has as many rounds, and sums of depths stay far from overflow.
        let max_rounds = options.max_rounds.map(|rounds| rounds.min(1 << 30) as u32);
        let mut connectivity = Connectivity::take(graph, &demand, &terminals.vertices, options.reach, max_rounds);
        let find = |rounds| NearestTerminals::find(graph, &terminals, rounds, &options.search);
        let nearest = max_rounds.filter(|_| options.reach > 1).map(find).transpose()?;
        if let Some(nearest) = &nearest {
            connectivity.restrict(&demand, nearest.depths.clone());
        }
        Ok(Self { attr, demand, terminals, connectivity, lightest, is_whole, max_rounds, nearest })
    }

    /// Why no plan exists, if none does.
    pub(crate) fn obstacle(&self) -> Option<String> {
        self.connectivity.obstacle(&self.demand, self.terminals.reach, self.max_rounds)
    }

    /// The graph under these hubs, with the deadline.
    pub(crate) fn network<'a>(&'a self, graph: &'a Graph, hubs: &'a Hubs) -> Network<'a> {
        let deadline = self.max_rounds.map(|rounds| Deadline { rounds, least_depths: &self.connectivity.depths });
        Network { graph, hubs, lightest: self.lightest, deadline }
    }
}
