//! The graph and its public face, which speaks in names.

use std::time::Duration;

use roaring::RoaringBitmap;

use super::adjacency::Adjacency;
use super::attributes::Attributes;
use super::edges::Edges;
use super::interner::Interner;
use super::jumps::{JumpGuard, JumpLimits};
use super::node_window::NodeWindow;
use super::vocabulary::Vocabulary;
use super::window::Window;
use super::{Edge, Journal, LabelId, NO_LABEL, NodeId};
use crate::event::{Event, EventError};
use crate::time::{Time, micros};

/// A graph with labels, attributes, weights and timestamps, built from [`Event`]s.
///
/// ```
/// use std::time::Duration;
/// use equigraph::{Event, Graph};
///
/// let mut graph = Graph::new().with_window(Duration::from_secs(60));
/// graph.apply(Event::edge("ann", "bob").time(0))?;
/// graph.apply(Event::edge("bob", "cy").time(90))?;
/// assert_eq!((graph.node_count(), graph.edge_count()), (3, 1));
/// # Ok::<(), equigraph::EventError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Graph {
    pub(super) names: Interner,
    /// The empty label has one user for good, and its other users are not counted.
    pub(super) labels: Vocabulary,
    pub(super) node_labels: Vec<LabelId>,
    pub(super) attributes: Attributes,
    pub(super) edges: Edges,
    pub(super) adjacency: Adjacency,
    pub(super) window: Option<Window>,
    pub(super) node_window: Option<NodeWindow>,
    /// Nodes that outlast a node window.
    pub(super) lasting_nodes: RoaringBitmap,
    /// In microseconds.
    pub(super) max_jump: Option<i64>,
    pub(super) now: Option<Time>,
    pub(super) seq: u64,
    pub(super) late: u64,
    pub(super) loops: u64,
    pub(super) dated: bool,
    pub(super) has_edge_labels: bool,
}

impl Default for Graph {
    fn default() -> Self {
        Self::new()
    }
}

impl Graph {
    /// An empty undirected graph.
    pub fn new() -> Self {
        let mut labels = Vocabulary::default();
        labels.intern("", 0, drop);
        labels.add_user(NO_LABEL);
        Self {
            names: Interner::default(),
            labels,
            node_labels: Vec::new(),
            attributes: Attributes::default(),
            edges: Edges::default(),
            adjacency: Adjacency::default(),
            window: None,
            node_window: None,
            lasting_nodes: RoaringBitmap::new(),
            max_jump: None,
            now: None,
            seq: 0,
            late: 0,
            loops: 0,
            dated: false,
            has_edge_labels: false,
        }
    }

    /// An empty directed graph.
    pub fn directed() -> Self {
        let mut graph = Self::new();
        graph.edges.directed = true;
        graph
    }

    /// Keeps a timestamp only while it is later than the greatest time seen less `window`.
    ///
    /// An edge goes with its last timestamp, unless it was ever given without one. Nodes stay, but see
    /// [`Self::with_node_window`].
    #[must_use]
    pub fn with_window(mut self, window: Duration) -> Self {
        self.set_window(micros(window));
        self
    }

    /// Lets a node go once it has no edge, and the greatest time seen has moved on by `window` since an
    /// event last named it. [Lasting](crate::NodeEvent::lasting) nodes stay.
    ///
    /// ```
    /// use std::time::Duration;
    /// use equigraph::{Event, Graph};
    ///
    /// let minute = Duration::from_secs(60);
    /// let mut graph = Graph::new().with_window(minute).with_node_window(minute);
    /// graph.apply(Event::node("ann").lasting())?;
    /// graph.apply(Event::edge("ann", "bob").time(0))?;
    /// graph.apply(Event::tick(60))?;
    /// assert!(graph.node("ann").is_some() && graph.node("bob").is_none());
    /// # Ok::<(), equigraph::EventError>(())
    /// ```
    #[must_use]
    pub fn with_node_window(mut self, window: Duration) -> Self {
        self.set_node_window(Some(window));
        self
    }

    /// Refuses an edge whose time is more than `jump` past the greatest seen. A [tick](Event::tick) still passes.
    #[must_use]
    pub fn with_max_jump(mut self, jump: Duration) -> Self {
        self.set_max_jump(Some(jump));
        self
    }

    /// Never frees labels or attribute names: for a copy that is made anew whenever its source does.
    pub(crate) fn in_one_id_epoch(mut self) -> Self {
        (self.labels.keeps_unused, self.attributes.names.keeps_unused) = (true, true);
        self
    }

    pub(crate) fn set_max_jump(&mut self, jump: Option<Duration>) {
        self.max_jump = jump.map(micros);
    }

    /// Applies one event.
    ///
    /// # Errors
    /// These leave the graph as it was: an empty name, a weight that is not finite, a time past
    /// [`Self::with_max_jump`], and a time more than a day in the future that would empty a window.
    pub fn apply(&mut self, event: impl Into<Event>) -> Result<(), EventError> {
        let event = event.into();
        event.check()?;
        if let Event::Edge(edge) = &event {
            edge.time.map_or(Ok(()), |time| self.jump_limits().check(self.now, time))?;
        }
        self.apply_one(&event, &mut Journal::default());
        Ok(())
    }

    /// Checks the times of events on their way into this graph, whose time may follow the wall clock.
    pub(crate) fn jump_guard(&self, follows_wall_clock: bool) -> JumpGuard {
        JumpGuard::new(self.jump_limits(), self.now, follows_wall_clock)
    }

    fn jump_limits(&self) -> JumpLimits {
        JumpLimits { window: self.shortest_window().map(micros), max_jump: self.max_jump }
    }

    /// Whether an edge's ends have an order.
    #[inline]
    pub fn is_directed(&self) -> bool {
        self.edges.directed
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.names.len()
    }

    /// The number of edges, each counted once however many timestamps it has.
    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The number of events applied so far.
    pub fn seq(&self) -> u64 {
        self.seq
    }

    /// The greatest time seen.
    pub fn now(&self) -> Option<Time> {
        self.now
    }

    /// The node of this name.
    pub fn node(&self, name: &str) -> Option<NodeRef<'_>> {
        self.find_node(name).map(|id| self.node_ref(id))
    }

    /// Every node.
    pub fn nodes(&self) -> impl Iterator<Item = NodeRef<'_>> {
        self.node_ids().map(|id| self.node_ref(id))
    }

    /// Every edge.
    pub fn edges(&self) -> impl Iterator<Item = EdgeRef<'_>> {
        self.edge_list().map(|edge| EdgeRef { graph: self, edge })
    }

    pub(crate) fn node_ref(&self, id: NodeId) -> NodeRef<'_> {
        NodeRef { graph: self, id }
    }
}

/// A node of a [`Graph`].
///
/// ```
/// use equigraph::{Event, Graph};
///
/// let mut graph = Graph::new();
/// graph.apply(Event::node("ann").attr("gender", "F"))?;
/// graph.apply(Event::edge("ann", "bob"))?;
/// let ann = graph.node("ann").unwrap();
/// assert_eq!(ann.attr("gender"), Some("F"));
/// assert_eq!(ann.neighbors().map(|node| node.name()).collect::<Vec<_>>(), ["bob"]);
/// # Ok::<(), equigraph::EventError>(())
/// ```
#[derive(Clone, Copy)]
pub struct NodeRef<'a> {
    graph: &'a Graph,
    id: NodeId,
}

impl<'a> NodeRef<'a> {
    /// The node's name.
    pub fn name(self) -> &'a str {
        self.graph.name(self.id)
    }

    /// The node's label, empty if it has none.
    pub fn label(self) -> &'a str {
        self.graph.label_text(self.graph.node_label(self.id))
    }

    /// The value of the attribute with exactly this name.
    pub fn attr(self, name: &str) -> Option<&'a str> {
        self.graph.attr_text(self.id, self.graph.attributes.names.texts.find(name)?)
    }

    /// Every attribute, as name and value.
    pub fn attrs(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let graph = self.graph;
        graph.attrs_of(self.id).map(move |(attr, value)| (graph.attr_name(attr), graph.value_text(attr, value)))
    }

    /// The other end of each of the node's edges, whatever their direction.
    pub fn neighbors(self) -> impl Iterator<Item = NodeRef<'a>> {
        self.graph.links(self.id).iter().map(move |link| self.graph.node_ref(link.node))
    }
}

impl std::fmt::Debug for NodeRef<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("NodeRef").field(&self.name()).finish()
    }
}

/// An edge of a [`Graph`].
///
/// ```
/// use equigraph::{Event, Graph};
///
/// let mut graph = Graph::directed();
/// graph.apply(Event::edge("ann", "bob").time(20))?;
/// graph.apply(Event::edge("ann", "bob").time(10))?;
/// let edge = graph.edges().next().unwrap();
/// assert_eq!((edge.src().name(), edge.weight(), edge.times().count()), ("ann", 1.0, 2));
/// # Ok::<(), equigraph::EventError>(())
/// ```
#[derive(Clone, Copy)]
pub struct EdgeRef<'a> {
    graph: &'a Graph,
    edge: Edge,
}

impl<'a> EdgeRef<'a> {
    /// Where the edge starts; in an undirected graph, the end that was named first.
    pub fn src(self) -> NodeRef<'a> {
        self.graph.node_ref(self.edge.src)
    }

    /// The edge's other end.
    pub fn dst(self) -> NodeRef<'a> {
        self.graph.node_ref(self.edge.dst)
    }

    /// The edge's label, empty if it has none.
    pub fn label(self) -> &'a str {
        self.graph.label_text(self.edge.label)
    }

    /// The last weight given, or 1.
    pub fn weight(self) -> f64 {
        self.edge.weight
    }

    /// The edge's timestamps, oldest first.
    pub fn times(self) -> impl Iterator<Item = Time> {
        self.graph.times(self.edge.id)
    }
}

impl std::fmt::Debug for EdgeRef<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("EdgeRef").field(&self.src().name()).field(&self.dst().name()).field(&self.label()).finish()
    }
}
