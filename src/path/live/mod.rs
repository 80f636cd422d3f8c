//! The live view, which searches again only when a change could break or beat its path.
//!
//! Between searches the instance's distances are lower bounds, as far as the length that is to be
//! beaten: a new or lighter edge lowers them where it reaches, and a lost edge leaves them too low.
//! A path that uses a changed edge or node is no shorter than the two distances add up to, so most
//! changes are dismissed by one sum. Stale distances can only bring on a search early, and each search
//! renews them. Under `--timed` they ignore times, which leaves them lower bounds.

mod changes;

use super::instance::{Direction, Groups, Instance, Membership, Route, Rules, check_length, steps};
use super::options::Options;
use super::solution::{Changes, Solution};
use super::solve::{self, Answer};
use crate::algo::shortest_paths::NearestFirst;
use crate::problem::{Control, Live, Outcome, SolveError};
use crate::store::{ChangeSet, Edge, Graph, NodeId};
use changes::{Hops, edge_changes, is_near, is_near_in_time, orientations};

/// Allows for rounding, which the length limit does not while all weights are whole.
const LEEWAY: f64 = 1.0 + 1e-9;

pub(crate) struct View {
    options: Options,
    /// Or what the graph still lacks.
    state: Result<State, String>,
    /// The names on the path, which outlast its ids.
    path: Vec<String>,
}

struct State {
    instance: Instance,
    outcome: Outcome<Answer>,
    /// Each node's group at the last refresh.
    membership: Vec<Membership>,
    /// Those of the fair path, and of all that the curve rests on.
    fair_hops: Hops,
    shortest_hops: Hops,
    /// The search was stopped before it found a path, so even the same graph deserves another.
    was_cut_short: bool,
}

/// What changes call for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Repair {
    Nothing,
    /// The fair path stands, but the plain shortest path is gone.
    Distances,
    Search,
}

impl Live for View {
    type Options = Options;
    type Changes = Changes;

    fn wants_contacts(options: &Options) -> bool {
        options.timed
    }

    fn new(options: Options) -> Self {
        Self { options, state: Err("the graph is empty".to_owned()), path: Vec::new() }
    }

    fn refresh(
        &mut self,
        graph: &Graph,
        changes: Option<&ChangeSet>,
        control: &Control,
    ) -> Result<Changes, SolveError> {
        let repair = self.assess(graph, changes)?;
        if repair == Repair::Nothing {
            return Ok(Changes::default());
        }
        self.state = match self.rebuild(graph, repair, control) {
            Ok(state) => Ok(state),
            // Kept as an outcome, so that the loss of an end is reported as the loss of the path.
            Err(SolveError::Missing(reason)) => Err(reason),
            Err(error) => return Err(error),
        };
        let found = self.state.as_ref().ok().and_then(|state| state.outcome.solution());
        let path = found.map(|found| found.fair.route.names(graph)).unwrap_or_default();
        let former = std::mem::replace(&mut self.path, path);
        Ok(Changes::between(&former, &self.path))
    }

    fn outcome(&self, graph: &Graph, _: bool) -> Outcome<Solution> {
        match &self.state {
            Ok(state) => {
                state.outcome.as_ref().map(|found| Solution::new(graph, &self.options, &state.instance, found))
            }
            Err(reason) => Outcome::Infeasible(reason.clone()),
        }
    }
}

impl View {
    /// Takes the changes into the distances and groups, and says what else they call for.
    pub(super) fn assess(&mut self, graph: &Graph, changes: Option<&ChangeSet>) -> Result<Repair, SolveError> {
        match (&mut self.state, changes) {
            (Ok(state), Some(changes)) if !state.was_cut_short => state.absorb(graph, &self.options, changes),
            _ => Ok(Repair::Search),
        }
    }

    fn rebuild(&self, graph: &Graph, repair: Repair, control: &Control) -> Result<State, SolveError> {
        let instance = Instance::new(graph, &self.options)?;
        let outcome = match &self.state {
            Ok(state) if repair == Repair::Distances => state.outcome.clone(),
            _ => solve::answer(graph, &self.options, &instance, self.former_route(graph), control)?,
        };
        Ok(State::new(graph, instance, outcome, control))
    }

    /// The last path, if all its nodes and edges are still there.
    fn former_route(&self, graph: &Graph) -> Option<Route> {
        let nodes: Vec<NodeId> = self.path.iter().map(|name| graph.find_node(name)).collect::<Option<_>>()?;
        if nodes.is_empty() { None } else { Route::along(graph, nodes, self.options.timed) }
    }
}

impl State {
    fn new(graph: &Graph, mut instance: Instance, mut outcome: Outcome<Answer>, control: &Control) -> Self {
        if let (Outcome::Solved(Answer { fair: found, .. }), Some(shortest)) = (&mut outcome, &mut instance.shortest) {
            if found.route.length() <= shortest.length() {
                // One path less to lose.
                *shortest = found.route.clone();
                (found.lower_bound, found.caveat) = (None, None);
            }
            found.lower_bound = found.lower_bound.map(|bound| bound.max(shortest.length()));
        }
        Self {
            membership: (0..graph.node_bound() as NodeId).map(|node| instance.groups.of(graph, node)).collect(),
            fair_hops: Hops::of(outcome.solution().into_iter().flat_map(|found| {
                let shortest = instance.shortest.iter().filter(|_| !found.curve.points.is_empty());
                found.curve.routes.iter().chain([&found.fair.route]).chain(shortest)
            })),
            shortest_hops: Hops::of(instance.shortest.as_ref()),
            was_cut_short: matches!(outcome, Outcome::Unknown(_)) && control.should_stop(),
            instance,
            outcome,
        }
    }

    fn absorb(&mut self, graph: &Graph, options: &Options, changes: &ChangeSet) -> Result<Repair, SolveError> {
        let ends = [self.instance.source, self.instance.target];
        if ends.iter().any(|&end| changes.removed_nodes.contains(end)) {
            return Ok(Repair::Search);
        }
        let (lost, gained) = edge_changes(graph, changes);
        let weighed = changes.added_edges.iter().chain(changes.reweighted_edges.keys().copied());
        weighed.filter_map(|id| graph.edge(id)).try_for_each(|edge| check_length(graph, edge))?;
        let loses = |hops: &Hops| hops.lose(graph, &lost, &changes.removed_contacts);
        let loses_shortest = loses(&self.shortest_hops);
        // Without a path, the reason still names the fairest point of the curve.
        let may_lose_curve = options.curve && !(lost.is_empty() && changes.removed_contacts.is_empty());
        if loses(&self.fair_hops) || ((loses_shortest || may_lose_curve) && self.outcome.solution().is_none()) {
            return Ok(Repair::Search);
        }
        let cutoff = self.cutoff(options);
        self.lower_distances(graph, &gained, cutoff);
        // Under `--timed`, a new edge counts only by its contacts.
        let mut edges = gained.iter().filter(|edge| !(options.timed && changes.added_edges.contains(edge.id)));
        if edges.any(|&edge| is_near(graph, &self.instance, edge, cutoff))
            || (options.timed
                && changes
                    .added_contacts
                    .iter()
                    .any(|&contact| is_near_in_time(graph, &self.instance, contact, cutoff)))
            || self.regroups(graph, options, changes, cutoff)
        {
            return Ok(Repair::Search);
        }
        Ok(if loses_shortest { Repair::Distances } else { Repair::Nothing })
    }

    /// The greatest length of a new path that could change the outcome.
    fn cutoff(&self, options: &Options) -> f64 {
        // The tightest point of a curve has its longest path.
        let longest = self.outcome.solution().and_then(|Answer { fair, curve }| {
            let tightest = curve.points.first().map_or(Some(&fair.route), |&point| curve.route(point));
            Some(tightest?.length().max(fair.route.length()))
        });
        match (longest, &self.instance.shortest) {
            (Some(length), _) => length.next_down(),
            (None, Some(shortest)) => {
                (self.instance.length_limit(options).max(shortest.length()) * LEEWAY).min(f64::MAX)
            }
            (None, None) => f64::MAX,
        }
    }

    fn lower_distances(&mut self, graph: &Graph, gained: &[Edge], cutoff: f64) {
        let Instance { source, target, from_source, to_target, .. } = &mut self.instance;
        let sides = [(from_source, *target, Direction::Forward), (to_target, *source, Direction::Backward)];
        for (distances, end, direction) in sides {
            distances.resize(graph.node_bound(), f64::INFINITY);
            let mut queue = NearestFirst::default();
            for &edge in gained {
                for (from, to) in orientations(graph, edge.src, edge.dst) {
                    let (near, far) = if direction == Direction::Forward { (from, to) } else { (to, from) };
                    if near != end && distances[near as usize] + edge.weight < distances[far as usize] {
                        queue.push(distances[near as usize] + edge.weight, far);
                    }
                }
            }
            while let Some((distance, node)) = queue.pop().filter(|&(distance, _)| distance <= cutoff) {
                if distance < distances[node as usize] {
                    distances[node as usize] = distance;
                    for (next, length) in steps(graph, node, direction).take_while(|_| node != end) {
                        if distance + length < distances[next as usize] {
                            queue.push(distance + length, next);
                        }
                    }
                }
            }
        }
    }

    /// Takes in the changes to nodes, and says whether they could change which paths are fair.
    fn regroups(&mut self, graph: &Graph, options: &Options, changes: &ChangeSet, cutoff: f64) -> bool {
        let touched = &changes.added_nodes | &changes.edited_nodes;
        if touched.is_empty() && changes.removed_nodes.is_empty() {
            return false;
        }
        let Some(groups) = Groups::new(graph, options).ok().filter(|groups| groups.matches(&self.instance.groups))
        else {
            return true;
        };
        let moves_shares = options.proportional.is_some() && groups.sizes != self.instance.groups.sizes;
        // An infeasible outcome names the empty groups.
        let fills_or_empties =
            groups.sizes.iter().zip(&self.instance.groups.sizes).any(|(&a, &b)| (a == 0) != (b == 0));
        self.instance.groups = groups;
        self.membership.resize(graph.node_bound(), None);
        let mut matters = fills_or_empties || (moves_shares && !self.is_still_unbeatable(graph, options));
        for node in touched {
            let group = self.instance.groups.of(graph, node);
            if std::mem::replace(&mut self.membership[node as usize], group) != group {
                let is_on_path = self.fair_hops.nodes.contains(&node);
                matters |= is_on_path || self.instance.through_node(node) <= cutoff;
            }
        }
        matters
    }

    /// Whether the path is a shortest one and fair under the groups' new sizes, or there is no path at all.
    fn is_still_unbeatable(&self, graph: &Graph, options: &Options) -> bool {
        let Instance { groups, shortest, .. } = &self.instance;
        shortest.as_ref().is_none_or(|shortest| {
            self.outcome.solution().is_some_and(|found| found.fair.route.nodes == shortest.nodes && !options.curve)
                && Rules::new(options, groups).accept(&groups.count(graph, &shortest.nodes))
        })
    }
}
