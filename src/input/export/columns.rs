//! A graph's attributes and times as the typed columns that other tools expect.

use std::fmt;

use crate::input::values::looks_finer_than_seconds;
use crate::store::{AttrId, Edge, Graph, NodeId};
use crate::time::{MICROS_PER_SECOND, Time};

/// Holds the nodes' labels, as `label` is a caption to other tools.
const NODE_LABEL: &str = "node_label";

/// An attribute of the nodes, or their label.
pub(super) struct NodeColumn {
    pub(super) name: String,
    /// `boolean`, `long`, `double` or `string`, as both GraphML and GEXF call them.
    pub(super) kind: &'static str,
    attribute: Option<AttrId>,
}

impl NodeColumn {
    /// An attribute whose name is `taken` gets an underscore.
    pub(super) fn all(graph: &Graph, taken: &[&str]) -> Vec<Self> {
        let has_labels = graph.nodes().any(|node| !node.label().is_empty());
        let label = has_labels.then(|| Self { name: NODE_LABEL.to_owned(), kind: "string", attribute: None });
        let in_use = graph.attr_names().filter(|&(attribute, _)| graph.values(attribute).any(|value| value.2 > 0));
        let attributes = in_use.map(|(attribute, name)| {
            let mut name = name.to_owned();
            if taken.iter().any(|taken| taken.eq_ignore_ascii_case(&name)) || has_labels && name == NODE_LABEL {
                while graph.find_attr(&name).is_some() {
                    name.push('_');
                }
            }
            Self { name, kind: kind(graph, attribute), attribute: Some(attribute) }
        });
        label.into_iter().chain(attributes).collect()
    }

    pub(super) fn value<'a>(&self, graph: &'a Graph, node: NodeId) -> Option<&'a str> {
        match self.attribute {
            Some(attribute) => graph.attr_text(node, attribute),
            None => Some(graph.label_text(graph.node_label(node))).filter(|label| !label.is_empty()),
        }
    }
}

/// Numbers can be ranked and sized by. Codes such as `007`, and ids that a float would round, stay text.
fn kind(graph: &Graph, attribute: AttrId) -> &'static str {
    const EXACT_DIGITS: usize = 15;
    let all = |test: fn(&str) -> bool| graph.values(attribute).all(|(_, text, _)| test(text));
    let is_decimal = |text: &str| {
        let (whole, fraction) =
            text.strip_prefix('-').unwrap_or(text).split_once('.').unwrap_or((text.trim_start_matches('-'), "0"));
        let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
        let is_plain = is_digits(whole) && is_digits(fraction) && (whole == "0" || !whole.starts_with('0'));
        is_plain && whole.len() <= EXACT_DIGITS && text.parse::<f64>().is_ok()
    };
    match () {
        () if all(|text| matches!(text, "true" | "false")) => "boolean",
        () if all(|text| text.parse().is_ok_and(|number: i64| itoa::Buffer::new().format(number) == text)) => "long",
        () if all(is_decimal) => "double",
        () => "string",
    }
}

/// What any edge has, and so needs a column.
pub(super) struct EdgeColumns {
    pub(super) has_labels: bool,
    pub(super) has_weights: bool,
    /// `time`, or `time_s` where the numbers are so large that they would be read as milliseconds.
    pub(super) time: Option<&'static str>,
    pub(super) has_dates: bool,
}

impl EdgeColumns {
    pub(super) fn of(graph: &Graph) -> Self {
        let times = || graph.edge_list().flat_map(|edge| graph.times(edge.id));
        let has_dates = graph.has_dates() && times().all(|time| date(time).is_some());
        let is_large = |time: Time| looks_finer_than_seconds(time.as_micros() / MICROS_PER_SECOND);
        Self {
            has_labels: graph.edge_list().any(|edge| !label(graph, edge).is_empty()),
            has_weights: graph.edge_list().any(|edge| edge.weight != 1.0),
            time: times().next().map(|_| if !has_dates && times().any(is_large) { "time_s" } else { "time" }),
            has_dates,
        }
    }

    pub(super) fn show(&self, time: Time) -> impl fmt::Display {
        show_time(time, self.has_dates)
    }
}

/// In ISO 8601 if it is a date, and otherwise in seconds.
pub(crate) fn show_time(time: Time, as_date: bool) -> impl fmt::Display {
    fmt::from_fn(move |out| match date(time).filter(|_| as_date) {
        Some(date) => write!(out, "{date}"),
        None => write!(out, "{time}"),
    })
}

/// `None` for a year that does not have four digits.
fn date(time: Time) -> Option<jiff::Timestamp> {
    const YEAR_1000: i64 = -30_610_224_000;
    jiff::Timestamp::from_microsecond(time.as_micros()).ok().filter(|date| date.as_second() >= YEAR_1000)
}

pub(super) fn label(graph: &Graph, edge: Edge) -> &str {
    graph.label_text(graph.edge_label(edge.id))
}

/// The edge's timestamps, after a `None` if it was ever given without one.
pub(super) fn occurrences(graph: &Graph, edge: Edge) -> impl Iterator<Item = Option<Time>> {
    graph.is_lasting(edge.id).then_some(None).into_iter().chain(graph.times(edge.id).map(Some))
}
