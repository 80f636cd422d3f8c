//! Several intervals a node: take the free instants, split, and anneal each component.
//!
//! Even a span of 0 is NP-hard to decide here, so only small components are solved exactly.

use rayon::prelude::*;

use super::work::{self, BOUND_PARTS, BRANCHING_FACTOR};
use crate::problem::Control;
use crate::timeline::bound::{Dual, least_longest_span};
use crate::timeline::cover::Allowance;
use crate::timeline::instance::{Instance, IntervalList, Timeline, Total};
use crate::timeline::options::{Objective, Options};
use crate::timeline::reduce::{Component, take_instants};
use crate::timeline::search::{anneal, enumeration, tightening};

/// Branching does not listen for a stop, so whatever the effort it gets no more than a second or so.
const MOST_BRANCHING_WORK: u64 = 200_000_000;

pub(crate) fn solve(options: &Options, instance: Instance, control: &Control) -> Timeline<IntervalList> {
    let (mut intervals, remaining) = take_instants(&instance, options.intervals);
    drop(instance);
    let contacts = remaining.len();
    let components = Component::split(intervals.len(), remaining);
    let solve =
        |(rank, component): (usize, &Component)| solve_component(options, &component.instance, rank, contacts, control);
    let solved: Vec<_> = components.par_iter().enumerate().map(solve).collect();
    let mut bound = 0;
    for (component, timeline) in components.iter().zip(solved) {
        component.place(&timeline.intervals, &mut intervals);
        bound = options.objective.join(bound, timeline.bound);
    }
    Timeline { intervals, bound }
}

/// Solves the component that is `rank`th in size, among components with so many `contacts` in all.
fn solve_component(
    options: &Options,
    instance: &Instance,
    rank: usize,
    contacts: usize,
    control: &Control,
) -> Timeline<IntervalList> {
    let (most, work) = (options.intervals, work::share(&options.search, instance.contacts.len(), contacts));
    let rng = &mut work::rng(&options.search, rank);
    let (intervals, bound) = match options.objective {
        Objective::Total => rayon::join(
            || anneal::solve(instance, Allowance::of(most), work, rng, control).into_intervals(),
            || Dual::of(instance, most, work / BOUND_PARTS, control).bound(instance.tick()),
        ),
        Objective::Max => {
            let bound = least_longest_span(&instance.rows, most);
            (tightening::solve(instance, most, bound, work, rng, control), Total::from(bound))
        }
    };
    let timeline = Timeline { intervals, bound };
    if instance.contacts.len() > enumeration::MOST_CONTACTS || control.should_stop() {
        return timeline;
    }
    let work = work.saturating_mul(BRANCHING_FACTOR).min(MOST_BRANCHING_WORK);
    enumeration::improve(instance, options.objective, most, timeline, work)
}
