//! How the view of `tree-dp` keeps its embedding, and recomputes only the tables above a change.
//!
//! Invariants, after each refresh:
//! - Every member that can get through is in the tree, and the tables are those of the tree.
//! - A link of the tree is an edge of the graph, or has a route there, whose length is its weight.
//!
//! A lost edge cuts the links that are routed over it. Pieces and new members are joined by shortest paths,
//! whose nodes become part of the tree. So a graph that is and stays a tree remains its own embedding.

use foldhash::HashMap;

use super::repair::Delta;
use crate::problem::{Control, SolveError};
use crate::schedule::Options;
use crate::schedule::choose::embedding::Embedding;
use crate::schedule::choose::tree_dp::check_size;
use crate::schedule::editor::{Editor, Growth, Scratch, SearchLimits};
use crate::schedule::instance::demand::Demand;
use crate::schedule::instance::setting::Setting;
use crate::schedule::network::forest::spanning_forest;
use crate::schedule::network::tree::{ABSENT, LOOSE, Tree};
use crate::schedule::network::{Arc, Network, ROOT, Vertex, link_cost};
use crate::schedule::plan::Plan;
use crate::schedule::tables::{Counted, Grid, Tables};
use crate::store::Graph;

/// The tables have room for one part in so many more, of quota and of spare members: their size against refills.
const ROOM: usize = 8;

/// Two vertices in ascending order.
type Pair = (Vertex, Vertex);

fn pair(a: Vertex, b: Vertex) -> Pair {
    (a.min(b), a.max(b))
}

pub(super) struct LiveEmbedding {
    pub(super) tree: Tree,
    /// For each link that is not simply an edge, the edges that it stands for.
    routes: HashMap<Pair, Vec<Arc>>,
    /// For each edge, the links that are or were routed over it.
    users: HashMap<Pair, Vec<Pair>>,
    /// Absent while the quotas cannot be met, if they did not suit them.
    pub(super) tables: Option<(Grid, Tables)>,
    /// By group, the members in the tree.
    totals: Vec<usize>,
    scratch: Scratch,
    /// The tables that the last refresh computed.
    pub(super) recomputed: usize,
    /// The members that were joined since the embedding was drawn, and those that it was drawn for.
    joined: usize,
    drawn: usize,
}

impl LiveEmbedding {
    pub(super) fn new(
        embedding: Embedding,
        setting: &Setting,
        options: &Options,
        control: &Control,
    ) -> Result<Self, SolveError> {
        let (mut routes, mut users) = (HashMap::default(), HashMap::<Pair, Vec<Pair>>::default());
        for arc in if embedding.is_identity() { Vec::new() } else { embedding.tree.arcs() } {
            let route = embedding.route(arc);
            route.iter().for_each(|edge| users.entry(pair(edge.0, edge.1)).or_default().push(pair(arc.0, arc.1)));
            routes.insert(pair(arc.0, arc.1), route);
        }
        let Embedding { mut tree, .. } = embedding;
        tree.journal = Vec::new();
        let (totals, drawn) = (setting.demand.tally(tree.vertices().iter().copied()), tree.vertices().len());
        let scratch = Scratch::new(options.search.rng());
        let mut live = Self { tree, routes, users, tables: None, totals, scratch, recomputed: 0, joined: 0, drawn };
        live.fill_tables(&setting.demand, options, control)?;
        Ok(live)
    }

    /// Whether much of the tree was joined by shortest paths, which the embedding's guarantee does not cover.
    pub(super) fn is_outgrown(&self) -> bool {
        2 * self.joined > self.drawn.max(ROOM)
    }

    /// Whether the tree holds the only paths that there are, so that the DP's choice is optimal.
    pub(super) fn is_exact(&self, setting: &Setting, graph: &Graph) -> bool {
        let is_tree = setting.connectivity.served == graph.node_count() && graph.edge_count() < graph.node_count();
        is_tree && self.routes.is_empty() && setting.terminals.vertices.len() == 1 && setting.max_rounds.is_none()
    }

    /// Brings the tree and its tables up to date, and then the plan. Returns whether every quota is met.
    pub(super) fn repair(
        &mut self,
        plan: &mut Plan,
        setting: &Setting,
        options: &Options,
        graph: &Graph,
        delta: &Delta,
        control: &Control,
    ) -> Result<bool, SolveError> {
        let (network, demand) = (setting.network(graph, &plan.backbones.hubs), &setting.demand);
        self.follow(Network { deadline: None, ..network }, demand, delta);
        let edits = std::mem::take(&mut self.tree.journal);
        let around = edits.iter().flat_map(|&(vertex, former, _)| [vertex, former, self.tree.parent(vertex)]);
        let edited = around.filter(|&vertex| vertex < LOOSE).chain(delta.regrouped.iter().copied());
        self.tables.take_if(|(grid, _)| !grid.covers(&demand.need) || !grid.has_slack(&demand.need, &self.totals));
        self.recomputed = self.tables.as_mut().map_or(0, |(_, tables)| tables.update(&self.tree, demand, edited));
        if setting.obstacle().is_some() {
            return Ok(false);
        } else if self.tables.is_none() {
            self.fill_tables(demand, options, control)?;
        }
        let Some(chosen) = self.tables.as_ref().and_then(|(_, tables)| tables.select(&self.tree, &demand.need)) else {
            return Ok(false);
        };
        let route = |arc| self.routes.get(&pair_of(arc)).map_or(std::slice::from_ref(arc), Vec::as_slice);
        let edges: Vec<Arc> = chosen.iter().flat_map(route).copied().collect();
        let mut editor = Editor::new(network, demand, &mut plan.tree, &mut self.scratch);
        editor.load(&spanning_forest(&edges, &[ROOT], |vertex| demand.counts(vertex)));
        editor.cut_late();
        editor.grow(Growth::default(), control);
        editor.trim();
        editor.tree.journal.clear();
        Ok(editor.is_complete())
    }

    fn follow(&mut self, network: Network, demand: &Demand, delta: &Delta) {
        self.tree.make_room(network.vertex_bound());
        let mut tops = Vec::new();
        for &(a, b) in &delta.pairs {
            let routed = self.users.get(&pair(a, b)).cloned().unwrap_or_default();
            routed.into_iter().chain([pair(a, b)]).for_each(|link| tops.extend(self.remeasure(network.graph, link)));
        }
        let mut editor = Editor::new(network, demand, &mut self.tree, &mut self.scratch);
        for top in tops {
            if !editor.reconnect(top, SearchLimits { sources: usize::MAX, cost: f64::INFINITY, links: usize::MAX }) {
                for vertex in editor.tree.below(top, usize::MAX) {
                    self.routes.remove(&pair(vertex, editor.tree.parent(vertex)));
                }
                editor.remove_branch(top);
            }
        }
        for &member in &delta.candidates {
            self.joined +=
                usize::from(!editor.tree.contains(member) && editor.connect(member, f64::INFINITY, usize::MAX));
        }
        let parents = self.tree.journal.iter().flat_map(|&(vertex, former, _)| [vertex, former]);
        for mut vertex in
            parents.filter(|&vertex| vertex < LOOSE).chain(delta.regrouped.iter().copied()).collect::<Vec<_>>()
        {
            while let Some(parent) =
                self.tree.above(vertex).filter(|_| self.tree.child_count(vertex) == 0 && !demand.counts(vertex))
            {
                self.routes.remove(&pair(vertex, parent));
                self.tree.set(vertex, ABSENT, 0.0);
                vertex = parent;
            }
        }
        self.totals = demand.tally(self.tree.vertices().iter().copied());
    }

    /// Gives a link of the tree its present length. If an edge of it is gone, cuts it and returns the loose top.
    fn remeasure(&mut self, graph: &Graph, link @ (a, b): Pair) -> Option<Vertex> {
        let (child, parent) =
            [(a, b), (b, a)].into_iter().find(|&(child, parent)| self.tree.parent(child) == parent)?;
        let reweigh = |(a, b, weight): &mut Arc| {
            *weight = if *a == ROOT || *b == ROOT { *weight } else { link_cost(graph, *a, *b)? };
            Some(*weight)
        };
        let length = match self.routes.get_mut(&link) {
            Some(route) => route.iter_mut().map(reweigh).sum(),
            None => reweigh(&mut self.tree.arc(child)),
        };
        match length {
            Some(length) if length == self.tree.weight(child) => {}
            Some(length) => self.tree.set(child, parent, length),
            None => {
                self.routes.remove(&link);
                self.tree.set(child, LOOSE, 0.0);
            }
        }
        length.is_none().then_some(child)
    }

    /// With room to spare, unless that would pass the limits of the DP.
    fn fill_tables(&mut self, demand: &Demand, options: &Options, control: &Control) -> Result<(), SolveError> {
        let (tree, need) = (&self.tree, &demand.need);
        let caps: Vec<usize> = need.iter().map(|need| need + need.div_ceil(ROOM)).collect();
        let fits = |grid: Grid| check_size(grid.estimate(tree, demand), options.search.effort, false).map(|()| grid);
        let roomy = Grid::new(&caps, 0.0).aimed_at(need, tree, demand).loosened(ROOM as u32);
        let grid = fits(roomy).or_else(|_| fits(Grid::new(need, 0.0).aimed_at(need, tree, demand)))?;
        self.tables = Counted::fill(grid.clone(), tree, demand, control).map(|tables| (grid, Tables::Counted(tables)));
        self.recomputed = tree.vertices().len();
        Ok(())
    }
}

fn pair_of(&(a, b, _): &Arc) -> Pair {
    pair(a, b)
}
