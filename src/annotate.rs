//! A result as attributes of the nodes, by which a drawing of the graph can be coloured, sized and filtered.

use crate::event::{Event, NodeEvent};
use crate::input::show_time;
use crate::problem::{Flaw, require};
use crate::query::Solution;
use crate::store::Graph;
use crate::time::{MICROS_PER_SECOND, Time};
use crate::{path, schedule, select, summarize, timeline};

/// What a result says of each node.
struct Annotation {
    /// All attributes of this kind of result, each with its value for the nodes that the result does not name.
    attributes: &'static [(&'static str, Option<&'static str>)],
    /// A later value stands over an earlier one.
    nodes: Vec<NodeEvent>,
}

impl Graph {
    /// Sets attributes that say what part each node has in a solution, such as `select_role` or `path_stop`.
    /// They replace those of an earlier solution to the same problem.
    ///
    /// ```
    /// use equigraph::{Event, Graph, select};
    ///
    /// let mut graph = Graph::new();
    /// for leaf in 0..5 {
    ///     graph.apply(Event::edge("hub", leaf))?;
    /// }
    /// let solution = graph.solve(&select::Options::new(1))?.into_solution()?;
    /// graph.annotate(solution)?;
    /// assert_eq!(graph.node("hub").unwrap().attr("select_role"), Some("label"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// The solution names a node that the graph lacks, or is a timeline without its intervals. Nothing is changed then.
    pub fn annotate(&mut self, solution: impl Into<Solution>) -> Result<(), Flaw> {
        let Annotation { attributes, nodes } = match &solution.into() {
            Solution::Summarize(summary) => of_summary(summary),
            Solution::Schedule(plan) => of_schedule(plan),
            Solution::Select(selection) => of_selection(selection),
            Solution::Timeline(timeline) => of_timeline(timeline)?,
            Solution::Path(path) => of_path(path),
        };
        for node in &nodes {
            require!(self.node(node.id()).is_some(), "it names the node {:?}, which the graph lacks", node.id());
        }
        let reset = |name| {
            attributes.iter().fold(Event::node(name), |node, (name, value)| match value {
                Some(value) => node.attr(name, value),
                None => node.without_attr(name),
            })
        };
        let resets: Vec<NodeEvent> = self.nodes().map(|node| reset(node.name())).collect();
        resets.into_iter().chain(nodes).try_for_each(|node| self.apply(node)).map_err(|error| Flaw(error.to_string()))
    }
}

fn of_summary(summary: &summarize::Solution) -> Annotation {
    let [selected, worth, pattern, rule] =
        ["summarize_selected", "summarize_worth", "summarize_pattern", "summarize_rule"];
    let mut nodes: Vec<_> = summary.selected.iter().map(|node| Event::node(node).attr(selected, true)).collect();
    nodes.extend(summary.members.iter().map(|member| Event::node(&member.node).attr(worth, member.worth.to_string())));
    // Backwards, so that a node keeps the first pattern that it matches.
    for (index, own) in summary.patterns.iter().enumerate().rev() {
        nodes.extend(own.matches.iter().map(|node| Event::node(node).attr(pattern, index + 1).attr(rule, &own.rule)));
    }
    let attributes = &[
        ("summarize_selected", Some("false")),
        ("summarize_worth", None),
        ("summarize_pattern", None),
        ("summarize_rule", None),
    ];
    Annotation { attributes, nodes }
}

fn of_schedule(plan: &schedule::Solution) -> Annotation {
    // Backwards, so that a node keeps its first round. Steps are in the order of their rounds.
    let ends = plan.activations.iter().rev().flat_map(|step| [(&step.src, step.round), (&step.dst, step.round)]);
    let active =
        ends.map(|(node, round)| Event::node(node).attr("schedule_active", true).attr("schedule_round", round));
    let senders = plan.activations.iter().rev().map(|step| Event::node(&step.src).attr("schedule_sends_to", &step.dst));
    let attributes = &[("schedule_active", Some("false")), ("schedule_round", None), ("schedule_sends_to", None)];
    Annotation { attributes, nodes: active.chain(senders).collect() }
}

fn of_selection(selection: &select::Solution) -> Annotation {
    let roles = [("bottleneck", &selection.bottleneck), ("kept", &selection.kept), ("label", &selection.labels)];
    let nodes = roles
        .into_iter()
        .flat_map(|(role, all)| all.iter().map(move |node| Event::node(node).attr("select_role", role)));
    let predictions = selection.predictions.iter().flatten();
    let predicted = predictions.map(|(node, value)| Event::node(node).attr("select_prediction", value.to_string()));
    let confidences = selection.confidence.iter().flatten();
    let sure = confidences.map(|(node, share)| Event::node(node).attr("select_confidence", share.to_string()));
    let attributes = &[("select_role", Some("none")), ("select_prediction", None), ("select_confidence", None)];
    Annotation { attributes, nodes: nodes.chain(predicted).chain(sure).collect() }
}

fn of_timeline(timeline: &timeline::Solution) -> Result<Annotation, Flaw> {
    let intervals = timeline.intervals.as_ref();
    let intervals =
        intervals.ok_or_else(|| Flaw("it is an update without its intervals; save it with --full".into()))?;
    let length = |[start, end]: &[Time; 2]| (end.as_micros() - start.as_micros()) as f64;
    let nodes = intervals.iter().filter_map(|(node, own)| {
        let (start, end) =
            (own.iter().map(|interval| interval[0]).min()?, own.iter().map(|interval| interval[1]).max()?);
        let node = Event::node(node).attr("timeline_active", true);
        let node = node.attr("timeline_start", show_time(start, timeline.dates));
        let node = node.attr("timeline_end", show_time(end, timeline.dates));
        Some(node.attr("timeline_span", (own.iter().map(length).sum::<f64>() / MICROS_PER_SECOND as f64).to_string()))
    });
    let attributes = &[
        ("timeline_active", Some("false")),
        ("timeline_start", None),
        ("timeline_end", None),
        ("timeline_span", None),
    ];
    Ok(Annotation { attributes, nodes: nodes.collect() })
}

fn of_path(path: &path::Solution) -> Annotation {
    let shortest = path.shortest_path.iter().map(|node| Event::node(node).attr("path_role", "shortest only"));
    let stops = path
        .path
        .iter()
        .zip(1..)
        .map(|(node, stop)| Event::node(node).attr("path_role", "stop").attr("path_stop", stop));
    let distances = path
        .path
        .iter()
        .zip(&path.stops)
        .map(|(node, stop)| Event::node(node).attr("path_distance", stop.distance.to_string()));
    let attributes = &[("path_role", Some("none")), ("path_stop", None), ("path_distance", None)];
    Annotation { attributes, nodes: shortest.chain(stops).chain(distances).collect() }
}
