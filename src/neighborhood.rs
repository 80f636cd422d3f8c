//! A part of the graph that is small enough to draw: around some nodes, or around an answer.

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};

use foldhash::HashMap;
use serde::Serialize;

use crate::json;
use crate::problem::EdgeFilter;
use crate::query::{Answer, Query, Solution};
use crate::schedule::Direction;
use crate::store::{EdgeId, Graph, Link, NodeId};

/// The nodes of a part, unless the caller says: context, against a drawing in which one can still see something.
const USUAL_LIMIT: usize = 500;
/// A graph of so many nodes is drawn whole. A browser lays out more than that too slowly.
const MOST_DRAWN: usize = 2000;
/// Room around a large answer: so many nodes for each of its own.
const NODES_PER_CENTER: usize = 3;
/// Edges for each node that the limit allows. More would only darken a drawing.
const EDGES_PER_NODE: usize = 10;
/// Where nothing says where to look, a part is taken around so many of the best-connected nodes.
const HUBS: usize = 20;
/// Of a list that may hold most of the graph, so many count as part of the answer.
const SAMPLED: usize = 60;

/// Nodes and the edges among them.
#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
pub(crate) struct Neighborhood<'a> {
    /// How many events this reflects.
    seq: u64,
    directed: bool,
    /// The nodes of the whole graph.
    node_count: usize,
    /// Those that were asked for, and then the others by their distance.
    nodes: Vec<Node<'a>>,
    /// At most ten times the limit on nodes.
    edges: Vec<Edge<'a>>,
    /// Whether the limit left out a node within the radius, or an edge.
    truncated: bool,
    /// The names that were asked for, and that the graph lacks.
    missing: Vec<&'a str>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "NeighborhoodNode"))]
struct Node<'a> {
    id: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<&'a str>,
    attrs: BTreeMap<&'a str, &'a str>,
    /// Its edges in the whole graph, of those that count.
    degree: usize,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "NeighborhoodEdge"))]
struct Edge<'a> {
    src: &'a str,
    dst: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<&'a str>,
    #[serde(serialize_with = "json::number")]
    weight: f64,
}

/// Where to look, and how far.
#[derive(Debug)]
pub(crate) struct Scope<'a> {
    /// In order of importance. With `None`, the best-connected nodes.
    pub(crate) centers: Option<Vec<&'a str>>,
    /// In hops, along edges of either direction.
    pub(crate) radius: usize,
    /// The most nodes.
    pub(crate) limit: usize,
    /// Take all of a graph that is within the limit, however far from the centres.
    pub(crate) whole_if_small: bool,
    pub(crate) filter: EdgeFilter,
}

impl<'a> Scope<'a> {
    pub(crate) fn around(centers: Option<Vec<&'a str>>) -> Self {
        let filter = EdgeFilter::new(&[], None, None);
        Self { whole_if_small: centers.is_none(), centers, radius: 1, limit: USUAL_LIMIT, filter }
    }

    /// What a drawing of the answer shows, with the edges that its query sees.
    pub(crate) fn of_answer(graph: &Graph, answer: &'a Answer) -> Self {
        let own = answer.outcome.solution().map(|solution| nodes_of_solution(&answer.query, solution));
        let centers: Vec<&str> =
            own.into_iter().flatten().chain(nodes_of_query(&answer.query)).map(String::as_str).collect();
        let limit = match graph.node_count() <= MOST_DRAWN {
            true => MOST_DRAWN,
            false => (NODES_PER_CENTER * centers.len()).clamp(USUAL_LIMIT, MOST_DRAWN),
        };
        // A shortlist reaches one hop, so those left out begin at the second. Labels speak for nodes further away.
        let radius = match answer.query {
            Query::Select(_) => 4,
            Query::Summarize(_) | Query::Path(_) => 2,
            Query::Schedule(_) | Query::Timeline(_) => 1,
        };
        let centers = Some(centers).filter(|centers| !centers.is_empty());
        Self { centers, radius, limit, whole_if_small: true, filter: answer.query.edge_filter() }
    }
}

fn nodes_of_solution<'a>(query: &Query, solution: &'a Solution) -> Vec<&'a String> {
    match solution {
        Solution::Summarize(summary) => {
            summary.selected.iter().chain(summary.exceptions.removed.iter().take(SAMPLED)).collect()
        }
        Solution::Schedule(plan) => {
            // From the terminals outwards, so that a plan that is cut short still hangs together.
            let mut ends: Vec<_> = plan.activations.iter().flat_map(|step| [&step.src, &step.dst]).collect();
            if matches!(query, Query::Schedule(options) if options.direction == Direction::To) {
                ends.reverse();
            }
            let mut seen = foldhash::HashSet::default();
            ends.retain(|&name| seen.insert(name));
            ends
        }
        Solution::Select(selection) => {
            let sample = selection.prediction_summary.iter().flat_map(|summary| &summary.sample).map(|own| &own.node);
            let lists = [&selection.bottleneck, &selection.kept].into_iter().flat_map(|all| all.iter().take(SAMPLED));
            selection.labels.iter().chain(lists).chain(sample).collect()
        }
        Solution::Timeline(timeline) => timeline.longest.iter().map(|activity| &activity.node).collect(),
        Solution::Path(path) => path.path.iter().chain(&path.shortest_path).collect(),
    }
}

fn nodes_of_query(query: &Query) -> Vec<&String> {
    match query {
        Query::Summarize(options) => options.include.iter().chain(options.exclude.iter().take(SAMPLED)).collect(),
        Query::Schedule(options) => options.terminal.iter().collect(),
        Query::Path(options) => vec![&options.from, &options.to],
        Query::Select(_) | Query::Timeline(_) => Vec::new(),
    }
}

impl<'a> Neighborhood<'a> {
    /// Costs the edges at the nodes that are taken, and without centres a pass over all nodes.
    pub(crate) fn new(graph: &'a Graph, scope: &Scope<'a>) -> Self {
        let mut part = Part { graph, scope, nodes: Vec::new(), positions: HashMap::default(), truncated: false };
        let mut missing = Vec::new();
        for &name in scope.centers.iter().flatten() {
            match graph.find_node(name) {
                Some(node) => _ = part.take(node),
                None => missing.push(name),
            }
        }
        if scope.centers.is_none() {
            hubs(graph).for_each(|node| _ = part.take(node));
        }
        let center_count = part.nodes.len();
        part.grow();
        if scope.whole_if_small && graph.node_count() <= scope.limit {
            graph.node_ids().for_each(|node| _ = part.take(node));
        }
        let edges = part.edges(center_count).into_iter().filter_map(|id| graph.edge(id)).map(|edge| Edge {
            src: graph.name(edge.src),
            dst: graph.name(edge.dst),
            label: Some(graph.label_text(edge.label)).filter(|label| !label.is_empty()),
            weight: scope.filter.weight(graph, &edge).unwrap_or(edge.weight),
        });
        let nodes = part.nodes.iter().map(|&id| {
            let node = graph.node_ref(id);
            let label = Some(node.label()).filter(|label| !label.is_empty());
            Node { id: node.name(), label, attrs: node.attrs().collect(), degree: part.links(id).count() }
        });
        Self {
            seq: graph.seq(),
            directed: graph.is_directed(),
            node_count: graph.node_count(),
            nodes: nodes.collect(),
            edges: edges.collect(),
            truncated: part.truncated,
            missing,
        }
    }
}

fn hubs(graph: &Graph) -> impl Iterator<Item = NodeId> {
    let mut ranked: Vec<_> = graph.node_ids().map(|node| (Reverse(graph.links(node).len()), node)).collect();
    if ranked.len() > HUBS {
        ranked.select_nth_unstable(HUBS);
        ranked.truncate(HUBS);
    }
    ranked.sort_unstable();
    ranked.into_iter().map(|(_, node)| node)
}

/// The nodes that are taken so far.
struct Part<'a> {
    graph: &'a Graph,
    scope: &'a Scope<'a>,
    nodes: Vec<NodeId>,
    positions: HashMap<NodeId, usize>,
    truncated: bool,
}

impl<'a> Part<'a> {
    fn links(&self, node: NodeId) -> impl Iterator<Item = Link> + use<'a> {
        let (graph, filter) = (self.graph, &self.scope.filter);
        let counts =
            move |link: &Link| graph.edge(link.edge()).is_some_and(|edge| filter.weight(graph, &edge).is_some());
        graph.links(node).iter().copied().filter(move |link| !filter.is_active() || counts(link))
    }

    /// Whether the node is new, and there was room for it.
    fn take(&mut self, node: NodeId) -> bool {
        if self.positions.contains_key(&node) {
            return false;
        }
        if self.nodes.len() == self.scope.limit {
            self.truncated = true;
            return false;
        }
        self.positions.insert(node, self.nodes.len());
        self.nodes.push(node);
        true
    }

    /// Hop by hop. The nodes of a hop take turns to add a neighbour, so that no hub uses up the limit.
    fn grow(&mut self) {
        let mut hop_start = 0;
        for _ in 0..self.scope.radius {
            let mut turns: VecDeque<_> = self.nodes[hop_start..].iter().map(|&node| self.links(node)).collect();
            if turns.is_empty() {
                return;
            }
            hop_start = self.nodes.len();
            while let Some(mut links) = turns.pop_front() {
                if let Some(link) = links.find(|link| !self.positions.contains_key(&link.node)) {
                    if !self.take(link.node) {
                        return;
                    }
                    turns.push_back(links);
                }
            }
        }
    }

    /// The edges among the nodes. Of too many, each node keeps its first few, and those to a centre come first.
    fn edges(&mut self, center_count: usize) -> Vec<EdgeId> {
        let mut ranks: HashMap<EdgeId, usize> = HashMap::default();
        let most = EDGES_PER_NODE * self.scope.limit;
        for &node in &self.nodes {
            let mut own: Vec<_> = (self.links(node))
                .filter_map(|link| {
                    let is_center = *self.positions.get(&link.node)? < center_count;
                    Some((!is_center, self.graph.is_directed() && !link.is_outgoing(), link.edge()))
                })
                .collect();
            own.sort_unstable();
            for (rank, (.., edge)) in own.into_iter().enumerate() {
                ranks.entry(edge).and_modify(|least| *least = rank.min(*least)).or_insert(rank);
            }
        }
        self.truncated |= ranks.len() > most;
        let mut ranked: Vec<_> = ranks.into_iter().map(|(edge, rank)| (rank, edge)).collect();
        ranked.sort_unstable();
        ranked.into_iter().take(most).map(|(_, edge)| edge).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::event::Event;
    use crate::generate::{Family, Generator};
    use crate::{path, summarize};

    fn names<'a>(part: &Neighborhood<'a>) -> BTreeSet<&'a str> {
        part.nodes.iter().map(|node| node.id).collect()
    }

    fn graph_of(edges: impl IntoIterator<Item = (usize, usize)>) -> Graph {
        let mut graph = Graph::new();
        edges.into_iter().for_each(|(src, dst)| graph.apply(Event::edge(src, dst)).unwrap());
        graph
    }

    #[test]
    fn a_part_is_the_ball_with_its_edges_unless_it_says_that_it_is_truncated() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let graph = graph_of([(0, 1)].into_iter().chain((0..30).map(|_| (random.usize(..25), random.usize(..25)))));
            let (radius, limit) = (random.usize(..4), random.usize(1..25));
            let mut ball = BTreeSet::from(["0", "1"]);
            for _ in 0..radius {
                let around = ball.iter().flat_map(|name| graph.node(name).unwrap().neighbors());
                ball.extend(around.map(|node| node.name()).collect::<Vec<_>>());
            }
            let part = Neighborhood::new(&graph, &Scope { radius, limit, ..Scope::around(Some(vec!["0", "x", "1"])) });
            let taken = names(&part);
            assert!(taken.is_subset(&ball));
            assert_eq!((part.nodes.len(), part.truncated), (ball.len().min(limit), ball.len() > limit));
            let among =
                graph.edges().filter(|edge| taken.contains(edge.src().name()) && taken.contains(edge.dst().name()));
            assert_eq!(part.edges.len(), among.count());
            assert_eq!(part.missing, ["x"]);
        }
    }

    #[test]
    fn a_hub_leaves_room_for_the_neighbours_of_other_centres() {
        let graph = graph_of((10..1000).map(|leaf| (0, leaf)).chain([(1, 2), (1, 3)]));
        let part = Neighborhood::new(&graph, &Scope { limit: 8, ..Scope::around(Some(vec!["0", "1"])) });
        assert!(names(&part).is_superset(&["2", "3"].into()));
        assert_eq!(part.nodes[0].degree, 990);
    }

    #[test]
    fn of_too_many_edges_each_node_keeps_that_to_a_centre() {
        let graph = graph_of((0..40).flat_map(|src| (0..src).map(move |dst| (src, dst))));
        let part = Neighborhood::new(&graph, &Scope { limit: 40, ..Scope::around(Some(vec!["39"])) });
        assert_eq!((part.nodes.len(), part.edges.len(), part.truncated), (40, 400, true));
        assert_eq!(part.edges.iter().filter(|edge| edge.src == "39").count(), 39);
    }

    #[test]
    fn an_answer_is_drawn_in_all_of_a_small_graph_and_in_a_part_of_a_large_one() {
        for (nodes, drawn) in [(100, 100), (3000, 5)] {
            let graph = Generator::new(Family::Line).nodes(nodes).graph();
            let query = Query::from(path::Options::new(0, 2, "group").max_spread(3));
            let answer = Answer { outcome: graph.solve(&query).unwrap(), query };
            assert_eq!(Neighborhood::new(&graph, &Scope::of_answer(&graph, &answer)).nodes.len(), drawn);
        }
    }

    #[test]
    fn an_answer_is_drawn_on_the_edges_that_its_query_sees() {
        let mut graph = graph_of([(0, 1)]);
        graph.apply(Event::node(0).attr("team", "red")).unwrap();
        graph.apply(Event::edge(0, 2).label("calls")).unwrap();
        let query = Query::from(summarize::Options::new("team").size(1).edge_label(["calls"]));
        let answer = Answer { outcome: graph.solve(&query).unwrap(), query };
        let part = Neighborhood::new(&graph, &Scope::of_answer(&graph, &answer));
        assert_eq!(json::line(&part.edges), r#"[{"src":"0","dst":"2","label":"calls","weight":1}]"#);
        assert_eq!(json::line(&part.nodes[0]), r#"{"id":"0","attrs":{"team":"red"},"degree":1}"#);
    }
}
