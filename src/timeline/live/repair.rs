//! The repairs that differ between one interval a node and several.

use super::propagation::{Failure, Limit, Propagation};
use super::state::State;
use crate::problem::{Control, SolveError};
use crate::store::Graph;
use crate::timeline::bound::least_longest_span;
use crate::timeline::cover::{Cover, cut};
use crate::timeline::instance::{Contact, Instance, Interval, IntervalList, Intervals, Row, Timeline, Total};
use crate::timeline::options::{Objective, Options};
use crate::timeline::search::anneal::Annealed;
use crate::timeline::search::moves::Movable;
use crate::timeline::solve::{several, single};

/// The work of annealing the whole graph from its present cover, for each contact and node: span against a refresh's time.
const WHOLE_GRAPH_WORK: u64 = 100;
/// The work of looking for a way to cover a new contact that costs no span.
const PROPAGATION_WORK: u64 = 500;
/// The longest span may pass its bound by one of so many parts. Less slack means more failed cuts.
const LONGEST_SLACK_PARTS: i64 = 10;
/// The work of shortening, for each contact and at least, past which solving anew is cheaper.
const SHORTENING_WORK: (u64, u64) = (200, 10_000);
/// A voided bound is sought anew at so many nodes with the longest intervals: a higher one against more work.
const BOUNDING_NODES: usize = 8;

/// What is known of the longest span after it was shortened.
pub(super) enum Longest {
    NearOptimal,
    Unproved,
    /// Solving anew is cheaper than going on.
    GivenUp,
}

pub(super) trait Repairable: Movable + Annealed {
    fn solve(options: &Options, instance: Instance, control: &Control) -> Result<Timeline<Self>, SolveError>;

    /// The work of annealing the whole graph from the present cover, if that does as well as solving anew.
    fn whole_graph_work(contacts: usize, nodes: usize) -> Option<u64>;

    /// Covers a new contact with little more total span.
    fn cover_cheaply(cover: &mut Cover<Self>, rows: &[Row], contact: Contact);

    fn shorten_longest(state: &mut State<Self>, graph: &Graph, control: &Control) -> Longest;
}

impl Repairable for Interval {
    fn solve(options: &Options, instance: Instance, control: &Control) -> Result<Timeline, SolveError> {
        single::solve(options, instance, control)
    }

    /// A small graph is solved anew, as that may prove its cover optimal.
    fn whole_graph_work(contacts: usize, nodes: usize) -> Option<u64> {
        (contacts > single::MOST_PROVED_CONTACTS).then(|| WHOLE_GRAPH_WORK * (contacts + nodes) as u64)
    }

    fn cover_cheaply(cover: &mut Cover, rows: &[Row], contact: Contact) {
        let propagation = Propagation { rows, limit: Limit::OwnSpan, deadline: cover.work + PROPAGATION_WORK };
        if propagation.cover(cover, contact).is_err() {
            cover.extend_cheaper(rows, contact);
        }
    }

    /// Cuts half the slack off the longest interval until that is proved impossible, or the bound is near.
    fn shorten_longest(state: &mut State<Self>, graph: &Graph, control: &Control) -> Longest {
        let deadline = state.cover.work + SHORTENING_WORK.0 * graph.contact_count() as u64 + SHORTENING_WORK.1;
        while !control.should_stop() {
            state.publish(graph);
            let Some(node) = state.reported.longest_first().next() else { return Longest::NearOptimal };
            let (span, bound) = (state.cover.of(node).span(), state.bound.value());
            if (Total::from(span) - bound) * Total::from(LONGEST_SLACK_PARTS) <= bound {
                return Longest::NearOptimal;
            }
            let limit = span - 1 - span / (2 * LONGEST_SLACK_PARTS);
            let propagation = Propagation { rows: &state.contacts.rows, limit: Limit::Micros(limit), deadline };
            match propagation.shorten(&mut state.cover, node, limit) {
                Ok(()) => {}
                Err(Failure::Impossible) => state.bound.proved = Total::from(limit) + 1,
                Err(Failure::OutOfWork) => break,
            }
        }
        Longest::GivenUp
    }
}

impl Repairable for IntervalList {
    fn solve(options: &Options, instance: Instance, control: &Control) -> Result<Timeline<Self>, SolveError> {
        Ok(several::solve(options, instance, control))
    }

    fn whole_graph_work(_: usize, _: usize) -> Option<u64> {
        None
    }

    fn cover_cheaply(cover: &mut Cover<Self>, rows: &[Row], contact: Contact) {
        cover.extend_cheaper(rows, contact);
    }

    /// Spreads the intervals of the node with the longest evenly over what it must cover, while that gains.
    fn shorten_longest(state: &mut State<Self>, graph: &Graph, control: &Control) -> Longest {
        let most = state.cover.allowance().intervals;
        state.publish(graph);
        while !control.should_stop() {
            let Some(node) = state.reported.longest_first().next() else { break };
            let needed = state.contacts.rows[node as usize].iter().filter(|incidence| state.cover.is_left(incidence));
            let even = cut::best(&needed.map(|incidence| incidence.time).collect::<Vec<_>>(), most, Objective::Max);
            if even.longest() >= state.longest() {
                break;
            }
            state.reported.write(graph, node, &even);
            state.cover.set(node, even);
            state.cover.commit();
        }
        if state.bound.proved == 0 {
            let rows =
                state.reported.longest_first().take(BOUNDING_NODES).map(|node| &state.contacts.rows[node as usize]);
            state.bound.proved = Total::from(least_longest_span(rows, most));
        }
        Longest::Unproved
    }
}
