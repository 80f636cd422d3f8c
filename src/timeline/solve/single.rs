//! One interval a node: reduce, split, test each component for span 0, and run the method on the rest.
//!
//! Components run in parallel. Each has a seed and a share of the work of its own, so the answer
//! does not depend on the threads.

use fastrand::Rng;
use rayon::prelude::*;

use super::work::{self, BOUND_PARTS, BRANCHING_FACTOR};
use crate::problem::{Control, SolveError};
use crate::timeline::bound::Dual;
use crate::timeline::cover::{Allowance, Cover};
use crate::timeline::instance::{Instance, Timeline, Total};
use crate::timeline::options::{Method, Objective, Options};
use crate::timeline::reduce::{Component, Reduced, kernel, reduce};
use crate::timeline::search::{anneal, exact, feedback, longest, lp_rounding};

/// `auto` tries to prove its answer on components with a kernel of so many contacts. On larger ones it seldom succeeds.
pub(crate) const MOST_PROVED_CONTACTS: usize = 600;
/// The work that `exact` may spend on a component before it leaves the bound open.
const EXACT_WORK: u64 = 10_000_000_000;
/// `lp-rounding` keeps the best of so many roundings, each of which costs a pass over the contacts.
const ROUNDINGS: u64 = 16;
/// Ejection chains get one of so many parts of the work, as they reach with it what single moves do with all.
const CHAIN_PARTS: u64 = 8;

/// A component that the test for span 0 did not settle.
struct HardComponent<'a> {
    component: &'a Component,
    /// No cover keeps every span below this.
    least_span: i64,
}

pub(crate) fn solve(options: &Options, instance: Instance, control: &Control) -> Result<Timeline, SolveError> {
    let Reduced { mut intervals, remaining } = reduce(&instance);
    drop(instance);
    let components = Component::split(intervals.len(), remaining);
    let tests: Vec<_> =
        components.par_iter().map(|component| longest::cover_by_instants(&component.instance)).collect();
    let mut hard = Vec::new();
    for (component, test) in components.iter().zip(tests) {
        match test {
            Ok(instants) => component.place(&instants, &mut intervals),
            Err(least_span) => hard.push(HardComponent { component, least_span }),
        }
    }
    check_size(options, &hard)?;
    let solver = ComponentSolver {
        options,
        control,
        contacts: hard.iter().map(|hard| hard.component.instance.contacts.len()).sum(),
    };
    let solved: Result<Vec<_>, _> = hard.par_iter().enumerate().map(|(rank, hard)| solver.solve(hard, rank)).collect();
    let mut bound = 0;
    for (hard, timeline) in hard.iter().zip(solved?) {
        hard.component.place(&timeline.intervals, &mut intervals);
        bound = options.objective.join(bound, timeline.bound);
    }
    Ok(Timeline { intervals, bound })
}

fn check_size(options: &Options, hard: &[HardComponent]) -> Result<(), SolveError> {
    let instances = hard.iter().map(|hard| &hard.component.instance);
    let (what, size, most) = match (options.objective, options.method) {
        (Objective::Total, Method::Exact) => {
            ("exact would search a component", instances.map(kernel::size).max().unwrap_or(0), exact::MOST_CONTACTS)
        }
        (_, Method::LpRounding) => (
            "lp-rounding would solve a linear program",
            instances.map(lp_rounding::size).sum(),
            lp_rounding::MOST_CONTACTS,
        ),
        _ => return Ok(()),
    };
    if size <= most {
        return Ok(());
    }
    Err(SolveError::TooLarge(format!(
        "--method {what} of {size} contacts, and takes at most {most}; --method auto takes any size and gives a lower bound too"
    )))
}

struct ComponentSolver<'a> {
    options: &'a Options,
    control: &'a Control,
    /// In all the hard components.
    contacts: usize,
}

impl ComponentSolver<'_> {
    /// Solves the component that is `rank`th in size.
    fn solve(&self, hard: &HardComponent, rank: usize) -> Result<Timeline, SolveError> {
        let (search, control, instance) = (&self.options.search, self.control, &hard.component.instance);
        if self.options.objective == Objective::Max {
            return Ok(longest::solve(instance, hard.least_span, control));
        }
        let mut rng = work::rng(search, rank);
        let bounded = |cover: Cover| Timeline { intervals: cover.into_intervals(), bound: self.bound(instance) };
        let timeline = match self.options.method {
            Method::LpRounding => bounded(lp_rounding::solve(instance, search.work(ROUNDINGS), &mut rng, control)?),
            Method::Feedback => bounded(feedback::solve(instance)),
            Method::Auto | Method::Exact => {
                kernel::solve_on_kernel(instance, Total::MAX, |small| self.search(small, rng))
            }
        };
        Ok(Timeline { bound: timeline.bound.max(Total::from(hard.least_span)), ..timeline })
    }

    /// Anneals, and then branches if the method or the size calls for it.
    fn search(&self, instance: &Instance, mut rng: Rng) -> Timeline {
        let (work, control) = (self.work(instance), self.control);
        let anneal = || anneal::solve(instance, Allowance::ONE, work / CHAIN_PARTS, &mut rng, control);
        let (cover, bound): (Cover, _) = rayon::join(anneal, || self.bound(instance));
        let is_optimal = bound >= cover.total();
        let timeline = Timeline { intervals: cover.into_intervals(), bound };
        match self.options.method {
            _ if is_optimal => timeline,
            Method::Exact => exact::improve(instance, timeline, self.options.search.work(EXACT_WORK), control),
            _ if instance.contacts.len() <= MOST_PROVED_CONTACTS => {
                exact::improve(instance, timeline, work.saturating_mul(BRANCHING_FACTOR), control)
            }
            _ => timeline,
        }
    }

    fn bound(&self, instance: &Instance) -> Total {
        Dual::of(instance, 1, self.work(instance) / BOUND_PARTS, self.control).bound(instance.tick())
    }

    fn work(&self, instance: &Instance) -> u64 {
        work::share(&self.options.search, instance.contacts.len(), self.contacts)
    }
}
