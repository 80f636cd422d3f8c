//! All that is read from the graph before any search.

use super::connectivity::Connectivity;
use super::demand::Demand;
use super::terminals::Terminals;
use crate::problem::{SolveError, lookup};
use crate::schedule::Options;
use crate::schedule::network::lightest_weight;
use crate::store::{AttrId, Graph};

pub(crate) struct Setting {
    pub(crate) attr: AttrId,
    pub(crate) demand: Demand,
    pub(crate) terminals: Terminals,
    pub(crate) connectivity: Connectivity,
    /// No edge is lighter.
    pub(crate) lightest: f64,
}

impl Setting {
    /// Terminals that the graph lacks are passed over, unless it lacks them all.
    pub(crate) fn read(options: &Options, graph: &Graph) -> Result<Self, SolveError> {
        let attr = lookup::attribute(graph, &options.group_by, "--group-by")?;
        let terminals = Terminals::find(options, graph);
        if terminals.vertices.is_empty() {
            lookup::node(graph, &options.terminal[0], "--terminal")?;
        }
        let lightest = lightest_weight(graph)?;
        let demand = Demand::read(options, graph, attr);
        let connectivity = Connectivity::take(graph, &demand, &terminals.vertices, options.reach);
        Ok(Self { attr, demand, terminals, connectivity, lightest })
    }

    /// Why no plan exists, if none does.
    pub(crate) fn obstacle(&self) -> Option<String> {
        self.connectivity.obstacle(&self.demand, self.terminals.reach)
    }
}
