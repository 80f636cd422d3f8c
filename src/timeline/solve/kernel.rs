//! The kernel as a graph of its own, for callers who solve it themselves.

use std::time::Duration;

use crate::event::Event;
use crate::problem::{Flaw, require};
use crate::store::{Graph, Journal};
use crate::time::{MICROS_PER_SECOND, Time};
use crate::timeline::instance::{Contact, Instance, Interval, Timeline, Total};
use crate::timeline::options::{Objective, Options};
use crate::timeline::reduce::kernel::Kernelization;
use crate::timeline::reduce::{Reduced, reduce};
use crate::timeline::solution::Solution;
use crate::timeline::verify;

/// A small graph with the same least total span as a larger one; see [`kernel`].
#[derive(Debug)]
pub struct Kernel<'a> {
    original: &'a Graph,
    graph: Graph,
    /// The instants of the nodes that preprocessing removed.
    peeled: Vec<Interval>,
    kernelization: Kernelization,
}

/// Shrinks a graph, keeping its least total span if that is at most `span`.
///
/// If no two contacts share a time, times are whole seconds and the optimum is `k` seconds, the
/// kernel has at most `8k` nodes and `9k` contacts. [`Duration::MAX`] keeps any optimum, but leaves
/// long gaps in time as they are.
///
/// ```
/// use std::time::Duration;
/// use equigraph::{Event, Graph, timeline};
///
/// // A ring of 100 nodes with a chord.
/// let mut graph = Graph::new();
/// for node in 0..100u32 {
///     graph.apply(Event::edge(node, (node + 1) % 100).time(10 * node))?;
/// }
/// graph.apply(Event::edge(0, 50).time(2000))?;
/// let kernel = timeline::kernel(&graph, Duration::MAX);
/// assert_eq!(kernel.graph().node_count(), 6);
/// let small = kernel.graph().solve(&timeline::Options::new())?.into_solution()?;
/// assert_eq!(kernel.lift(&small)?.total_span, 10.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn kernel(graph: &Graph, span: Duration) -> Kernel<'_> {
    let Reduced { intervals: peeled, remaining } = reduce(&Instance::of(graph));
    let span = span.as_micros().try_into().unwrap_or(Total::MAX);
    let kernelization = Kernelization::new(&Instance::new(graph.node_bound(), remaining), span);
    let event = |&Contact { time, ends: [one, other] }: &Contact| {
        Event::edge(graph.name(one), graph.name(other)).time(Time::from_micros(time).unwrap_or_default()).into()
    };
    let mut small = Graph::new();
    small.apply_all(&kernelization.contacts.iter().map(event).collect::<Vec<Event>>(), &mut Journal::default());
    if kernelization.contacts.is_empty() {
        // A graph that never saw a time is refused as a mistake, and an empty kernel is none.
        small.apply_all(&[Event::edge(0, 0).time(0).into(), Event::remove_node(0).into()], &mut Journal::default());
    }
    Kernel { original: graph, graph: small, peeled, kernelization }
}

impl Kernel<'_> {
    /// The small graph. Its nodes keep their names; its times may differ. It has no contacts if
    /// preprocessing covered them all.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Turns a cover of the kernel into one of the original graph. The total span does not grow, if
    /// it was within the `span` that the kernel was made for.
    ///
    /// # Errors
    /// If `solution` is not a full and valid answer for the total span of [`Self::graph`].
    pub fn lift(&self, solution: &Solution) -> Result<Solution, Flaw> {
        require!(solution.objective == Objective::Total, "a kernel keeps the total span, not the longest");
        verify::check(&Options::new(), &self.graph, solution)?;
        let mut intervals = self.peeled.clone();
        for (name, own) in solution.intervals.iter().flatten() {
            if let (Some(node), [[start, end]]) = (self.original.find_node(name), own.as_slice()) {
                intervals[node as usize] = Interval::between(start.as_micros(), end.as_micros());
            }
        }
        self.kernelization.lift(&mut intervals);
        let bound = (solution.lower_bound * MICROS_PER_SECOND as f64).round() as Total;
        Ok(Solution::new(self.original, Objective::Total, &Timeline { intervals, bound }))
    }
}
