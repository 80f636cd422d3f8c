//! `--present both`: each node must cover all its own contacts, so the nodes are independent.

use crate::timeline::cover::cut;
use crate::timeline::instance::{Instance, IntervalList, Row, Timeline};
use crate::timeline::options::Options;

pub(crate) fn solve(options: &Options, instance: &Instance) -> Timeline<IntervalList> {
    let intervals: Vec<_> = instance.rows.iter().map(|row| intervals_of(options, row)).collect();
    Timeline { bound: options.objective.of(&intervals), intervals }
}

/// The optimum for the row's own node.
pub(crate) fn intervals_of(options: &Options, row: &Row) -> IntervalList {
    let times: Vec<i64> = row.iter().map(|incidence| incidence.time).collect();
    cut::best(&times, options.intervals, options.objective)
}
