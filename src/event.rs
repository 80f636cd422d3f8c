//! The events that change a graph.

use std::fmt::Display;

use compact_str::{CompactString, ToCompactString};

use crate::time::Time;

/// Text that costs no allocation up to 24 bytes, which is most names.
pub(crate) type Text = CompactString;

/// One change to a graph.
///
/// Names and attribute values are text; anything that can be displayed will do.
///
/// ```
/// use equigraph::{Event, Graph};
///
/// let mut graph = Graph::new();
/// graph.apply(Event::node("ann").label("user").attr("age", 31))?;
/// graph.apply(Event::edge("ann", "bob").weight(2.0).time(1_710_748_800))?;
/// graph.apply(Event::remove_node("bob"))?;
/// assert_eq!((graph.node_count(), graph.edge_count()), (1, 0));
/// # Ok::<(), equigraph::EventError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// Creates a node or merges attributes into it.
    Node(NodeEvent),
    /// Creates an edge and its ends, or adds a timestamp to it.
    Edge(EdgeEvent),
    /// Removes an edge with all its timestamps.
    RemoveEdge(EdgeRemoval),
    /// Removes a node and its edges.
    RemoveNode(NodeRemoval),
    /// Only moves the graph's time on.
    Tick(Tick),
}

/// A node to create or edit; see [`Event::node`].
#[derive(Clone, Debug, PartialEq)]
pub struct NodeEvent {
    pub(crate) id: Text,
    /// `None` keeps the label that the node has.
    pub(crate) label: Option<Text>,
    /// A value of `None` removes the attribute.
    pub(crate) attrs: Vec<(Text, Option<Text>)>,
    /// The node outlasts a node window.
    pub(crate) lasting: bool,
}

/// An edge to create or repeat; see [`Event::edge`].
///
/// ```
/// let call = equigraph::Event::edge("ann", 7).weight(2.5);
/// assert_eq!((call.src(), call.dst(), call.get_weight(), call.get_time()), ("ann", "7", Some(2.5), None));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct EdgeEvent {
    pub(crate) src: Text,
    pub(crate) dst: Text,
    pub(crate) label: Text,
    pub(crate) weight: Option<f64>,
    pub(crate) time: Option<Time>,
    /// The time was written as a date, so reports should show dates.
    pub(crate) dated: bool,
}

/// An edge to remove; see [`Event::remove_edge`].
#[derive(Clone, Debug, PartialEq)]
pub struct EdgeRemoval {
    pub(crate) src: Text,
    pub(crate) dst: Text,
    pub(crate) label: Text,
}

/// A node to remove; see [`Event::remove_node`].
#[derive(Clone, Debug, PartialEq)]
pub struct NodeRemoval {
    pub(crate) id: Text,
}

/// A time that has come; see [`Event::tick`].
#[derive(Clone, Debug, PartialEq)]
pub struct Tick {
    pub(crate) time: Time,
    /// The time was written as a date, so reports should show dates.
    pub(crate) dated: bool,
}

/// Why an event cannot enter a graph.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EventError {
    /// A node's name is the empty text.
    #[error("a node name is empty")]
    EmptyName,
    /// A weight is infinite or not a number.
    #[error("the weight {0} is not a finite number")]
    Weight(f64),
    /// A time is more than a day past the wall clock, and would expire the whole window.
    #[error("the time {} is more than a day in the future, and would empty the window; {}", .0.with_date(), over_gap(*.0))]
    FutureTime(Time),
    /// A time is further past the greatest time seen than [`Graph::with_max_jump`](crate::Graph::with_max_jump) allows.
    #[error("the time {} is more than --max-jump past the latest, {}; {}", time.with_date(), now.with_date(), over_gap(*time))]
    #[non_exhaustive]
    Jump {
        /// The event's time.
        time: Time,
        /// The greatest time seen.
        now: Time,
    },
}

fn over_gap(time: Time) -> String {
    format!(r#"if the gap is real, send {{"op":"tick","time":{time}}} first"#)
}

impl Event {
    /// Creates the node `id`, or edits it if it exists.
    pub fn node(id: impl Display) -> NodeEvent {
        NodeEvent { id: id.to_compact_string(), label: None, attrs: Vec::new(), lasting: false }
    }

    /// Joins `src` to `dst`, creating either as needed.
    pub fn edge(src: impl Display, dst: impl Display) -> EdgeEvent {
        EdgeEvent {
            src: src.to_compact_string(),
            dst: dst.to_compact_string(),
            label: Text::default(),
            weight: None,
            time: None,
            dated: false,
        }
    }

    /// Removes the edge from `src` to `dst`, if there is one.
    pub fn remove_edge(src: impl Display, dst: impl Display) -> EdgeRemoval {
        EdgeRemoval { src: src.to_compact_string(), dst: dst.to_compact_string(), label: Text::default() }
    }

    /// Removes the node `id` and its edges, if there is one.
    pub fn remove_node(id: impl Display) -> NodeRemoval {
        NodeRemoval { id: id.to_compact_string() }
    }

    /// Moves the graph's time on to `time`, so that a quiet stream expires. It may jump any distance.
    ///
    /// ```
    /// use std::time::Duration;
    /// use equigraph::{Event, Graph};
    ///
    /// let mut graph = Graph::new().with_window(Duration::from_secs(60));
    /// graph.apply(Event::edge("ann", "bob").time(0))?;
    /// graph.apply(Event::tick(60))?;
    /// assert_eq!(graph.edge_count(), 0);
    /// # Ok::<(), equigraph::EventError>(())
    /// ```
    pub fn tick(time: impl Into<Time>) -> Tick {
        Tick { time: time.into(), dated: false }
    }

    #[inline(always)]
    pub(crate) fn time(&self) -> Option<Time> {
        match self {
            Self::Edge(edge) => edge.time,
            Self::Tick(tick) => Some(tick.time),
            Self::Node(_) | Self::RemoveEdge(_) | Self::RemoveNode(_) => None,
        }
    }

    /// About how much memory it takes.
    pub(crate) fn bytes(&self) -> usize {
        let texts = match self {
            Self::Node(NodeEvent { id, label, attrs, .. }) => {
                let of_attr = |attr: &(Text, Option<Text>)| {
                    size_of_val(attr) + attr.0.len() + attr.1.as_ref().map_or(0, Text::len)
                };
                id.len() + label.as_ref().map_or(0, Text::len) + attrs.iter().map(of_attr).sum::<usize>()
            }
            Self::Edge(EdgeEvent { src, dst, label, .. }) | Self::RemoveEdge(EdgeRemoval { src, dst, label }) => {
                src.len() + dst.len() + label.len()
            }
            Self::RemoveNode(NodeRemoval { id }) => id.len(),
            Self::Tick(_) => 0,
        };
        size_of::<Self>() + texts
    }

    /// Marks a row of a node table.
    pub(crate) fn make_lasting(&mut self) {
        if let Self::Node(node) = self {
            node.lasting = true;
        }
    }

    /// Every door checks its events, so that applying one never fails.
    #[inline(always)]
    pub(crate) fn check(&self) -> Result<(), EventError> {
        let (first, second) = match self {
            Self::Node(NodeEvent { id, .. }) | Self::RemoveNode(NodeRemoval { id }) => (id, id),
            Self::Edge(EdgeEvent { weight: Some(weight), .. }) if !weight.is_finite() => {
                return Err(EventError::Weight(*weight));
            }
            Self::Edge(EdgeEvent { src, dst, .. }) | Self::RemoveEdge(EdgeRemoval { src, dst, .. }) => (src, dst),
            Self::Tick(_) => return Ok(()),
        };
        if first.is_empty() || second.is_empty() { Err(EventError::EmptyName) } else { Ok(()) }
    }
}

impl NodeEvent {
    /// The node's name.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The label that the event sets, if any.
    pub fn get_label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// The attributes that it sets, and with `None` those that it removes.
    pub fn get_attrs(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        self.attrs.iter().map(|(name, value)| (name.as_str(), value.as_deref()))
    }

    /// Sets the node's label, its type.
    #[must_use]
    pub fn label(mut self, label: impl Display) -> Self {
        self.label = Some(label.to_compact_string());
        self
    }

    /// Sets an attribute.
    #[must_use]
    pub fn attr(mut self, name: impl Display, value: impl Display) -> Self {
        self.attrs.push((name.to_compact_string(), Some(value.to_compact_string())));
        self
    }

    /// Removes an attribute.
    #[must_use]
    pub fn without_attr(mut self, name: impl Display) -> Self {
        self.attrs.push((name.to_compact_string(), None));
        self
    }

    /// Keeps the node under a [node window](crate::Graph::with_node_window), as a row of a node table is kept.
    #[must_use]
    pub fn lasting(mut self) -> Self {
        self.lasting = true;
        self
    }
}

impl Tick {
    /// The time that has come.
    pub fn time(&self) -> Time {
        self.time
    }
}

impl EdgeEvent {
    /// The first end.
    pub fn src(&self) -> &str {
        &self.src
    }

    /// The second end.
    pub fn dst(&self) -> &str {
        &self.dst
    }

    /// The label, empty if there is none.
    pub fn get_label(&self) -> &str {
        &self.label
    }

    /// The weight, if the event gives one.
    pub fn get_weight(&self) -> Option<f64> {
        self.weight
    }

    /// The time, if the event gives one.
    pub fn get_time(&self) -> Option<Time> {
        self.time
    }

    /// Sets the edge's label. Edges with the same ends and different labels are different edges.
    #[must_use]
    pub fn label(mut self, label: impl Display) -> Self {
        self.label = label.to_compact_string();
        self
    }

    /// Sets the weight. The last weight given stands, and the default is 1.
    #[must_use]
    pub fn weight(mut self, weight: f64) -> Self {
        self.weight = Some(weight);
        self
    }

    /// Adds a timestamp: a [`Time`], or whole seconds. An edge given without one never expires.
    #[must_use]
    pub fn time(mut self, time: impl Into<Time>) -> Self {
        self.time = Some(time.into());
        self
    }
}

impl NodeRemoval {
    /// The node's name.
    pub fn id(&self) -> &str {
        &self.id
    }
}

impl EdgeRemoval {
    /// The first end.
    pub fn src(&self) -> &str {
        &self.src
    }

    /// The second end.
    pub fn dst(&self) -> &str {
        &self.dst
    }

    /// The label, empty if there is none.
    pub fn get_label(&self) -> &str {
        &self.label
    }

    /// Names the edge by its label too.
    #[must_use]
    pub fn label(mut self, label: impl Display) -> Self {
        self.label = label.to_compact_string();
        self
    }
}

macro_rules! into_event {
    ($($variant:ident($payload:ty)),*) => {$(
        impl From<$payload> for Event {
            fn from(payload: $payload) -> Self {
                Self::$variant(payload)
            }
        }
    )*};
}
into_event!(Node(NodeEvent), Edge(EdgeEvent), RemoveEdge(EdgeRemoval), RemoveNode(NodeRemoval), Tick(Tick));
