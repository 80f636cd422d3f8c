//! Growing a rule into a pattern that absorbs corrections.
//!
//! Arguments: a rule's shape and its matches. Result: a shape with the same matches, and the edges that
//! it covers. It surveys the paths of ties along
//! which edges are still uncovered, nearest first, and keeps a graft if every match survives it and it
//! covers more edges than it adds. Each trial and all trials together are limited in steps.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::kind::{Filter, Kind, Tie};
use super::matcher::{MOST_BRANCHES, Matcher, Unmatched};
use super::shape::{Branch, Origin, Shape};
use crate::store::{Graph, NodeId};
use crate::summarize::instance::{Instance, Marks};

/// The paths that are tried, and followed further, at each depth.
const PATHS: usize = 20;
/// These keep a pattern cheap to match, for any matcher.
const MOST_INNER: usize = 4;
const MOST_CHILDREN_OF_LABEL: usize = 7;
/// The steps of one trial, and those that all trials have beyond three full ones. More leave fewer corrections.
const TRIAL_STEPS: u64 = 200_000;
const TRIAL_STEPS_PER_EDGE: u64 = 60;
const SPARE_STEPS: u64 = 20_000_000;

/// The nodes that a path of ties leads to from the foci, and its uncovered last edges.
#[derive(Default)]
struct TiePath {
    ties: Vec<Tie>,
    ends: Vec<NodeId>,
    uncovered: usize,
}

/// A pattern's matches: those that are selected cover edges, the others must only go on matching.
pub(crate) struct Foci {
    pub(crate) selected: Vec<NodeId>,
    pub(crate) others: Vec<NodeId>,
}

#[derive(Default)]
pub(crate) struct Grower {
    matcher: Matcher,
    /// What the shape in hand covers.
    pub(crate) found: Marks,
    trial: Marks,
    trial_steps: u64,
    all_steps: u64,
}

impl Grower {
    /// For shapes that are known to be affordable.
    pub(crate) fn unlimited() -> Self {
        Self { trial_steps: u64::MAX, all_steps: u64::MAX, ..Self::default() }
    }

    /// Allows the work that suits a neighbourhood of so many edges.
    pub(crate) fn allow(&mut self, instance: Instance, edges: usize) {
        self.matcher.steps = 0;
        self.trial_steps = instance.options.search.work(TRIAL_STEPS + TRIAL_STEPS_PER_EDGE * edges as u64);
        self.all_steps = self.trial_steps.saturating_mul(3).saturating_add(instance.options.search.work(SPARE_STEPS));
    }

    /// Fills `found` for a shape as it is.
    pub(crate) fn cover(&mut self, instance: Instance, shape: &Shape, foci: &Foci) -> Result<(), Unmatched> {
        self.attempt(instance, shape, foci)?;
        std::mem::swap(&mut self.found, &mut self.trial);
        Ok(())
    }

    /// Grows a rule's shape, and fills `found`.
    pub(crate) fn grow(&mut self, instance: Instance, mut shape: Shape, foci: &Foci) -> Shape {
        let graph = instance.graph;
        if self.cover(instance, &shape, foci).is_err() {
            self.found.clear();
            return shape;
        }
        let mut paths = vec![TiePath { ends: foci.selected.clone(), ..TiePath::default() }];
        for depth in 1..=instance.options.radius {
            if depth > 1 && (self.matcher.steps >= self.all_steps || instance.control.should_stop()) {
                break;
            }
            paths = self.survey(graph, &paths, depth < instance.options.radius);
            for path in paths.iter().filter(|path| path.uncovered > 1) {
                for grafted in grafts(&shape, &path.ties) {
                    let before = self.matcher.steps;
                    let matches = self.attempt(instance, &grafted, foci).is_ok();
                    if matches && self.trial.len() + shape.size() > self.found.len() + grafted.size() {
                        std::mem::swap(&mut self.found, &mut self.trial);
                        shape = grafted;
                        break;
                    }
                    if self.matcher.steps - before >= self.trial_steps {
                        return shape;
                    }
                }
                if depth > 1 && self.matcher.steps >= self.all_steps {
                    return shape;
                }
            }
        }
        shape
    }

    /// Fills `trial`.
    fn attempt(&mut self, instance: Instance, shape: &Shape, foci: &Foci) -> Result<(), Unmatched> {
        let is_star = shape.branches.iter().all(|branch| branch.parent.is_none());
        let limit = if is_star { u64::MAX } else { self.matcher.steps.saturating_add(self.trial_steps) };
        self.trial.clear();
        if shape.is_grown() {
            for &focus in foci.others.iter().chain(foci.selected.iter().filter(|_| !is_star)) {
                self.matcher.run(instance, shape, focus, limit, None)?;
            }
        }
        let mut selected = foci.selected.iter();
        selected.try_for_each(|&focus| self.matcher.run(instance, shape, focus, limit, Some(&mut self.trial)))
    }

    /// The paths that are one tie longer, those with most uncovered edges first.
    fn survey(&mut self, graph: &Graph, paths: &[TiePath], with_ends: bool) -> Vec<TiePath> {
        let mut longer = Vec::new();
        for path in paths {
            let mut by_tie: BTreeMap<Tie, TiePath> = BTreeMap::new();
            for &link in path.ends.iter().flat_map(|&node| graph.links(node)) {
                self.matcher.steps += 1;
                let is_uncovered = !self.found.contains(link.edge());
                if is_uncovered || with_ends {
                    let next = by_tie.entry(Tie::of(graph, link)).or_default();
                    next.uncovered += usize::from(is_uncovered);
                    next.ends.extend(with_ends.then_some(link.node));
                }
            }
            longer.extend(
                by_tie.into_iter().map(|(tie, next)| TiePath { ties: [&path.ties[..], &[tie]].concat(), ..next }),
            );
        }
        longer.sort_by_key(|path| Reverse((path.uncovered, path.ends.len())));
        longer.truncate(PATHS);
        for path in &mut longer {
            self.trial.clear();
            path.ends.retain(|&node| self.trial.insert(node));
        }
        longer
    }
}

/// The ways to give the shape a path of these ties, the thriftiest first.
fn grafts(shape: &Shape, ties: &[Tie]) -> Vec<Shape> {
    let extended = |mut shape: Shape, mut parent: Option<usize>, ties: &[Tie]| {
        for &tie in ties {
            shape.branches.push(Branch { parent, kind: Kind::plain(tie), count: 1, origin: Origin::Added });
            parent = Some(shape.branches.len() - 1);
        }
        shape
    };
    let (approach, last) = ties.split_at(ties.len() - 1);
    let mut grafts = Vec::new();
    for branch in (0..shape.branches.len()).rev().filter(|&branch| shape.branches[branch].is_grown()) {
        let mut path: Vec<Tie> = std::iter::successors(Some(branch), |&branch| shape.branches[branch].parent)
            .map(|branch| shape.branches[branch].kind.tie)
            .collect();
        path.reverse();
        if path == approach {
            grafts.push(extended(shape.clone(), Some(branch), last));
        }
    }
    grafts.push(extended(shape.clone(), None, ties));
    // Only a leaf can say that its parent is a hub.
    let is_lender = |branch: &Branch| {
        branch.origin == Origin::Rule && branch.kind.filter != Filter::Hub && branch.kind.tie == ties[0]
    };
    if let Some(lender) = shape.branches.iter().rposition(is_lender).filter(|_| ties.len() > 1) {
        let mut shape = shape.clone();
        let mut borrowed = lender;
        if shape.branches[lender].count > 1 {
            shape.branches[lender].count -= 1;
            borrowed = shape.branches.len();
            shape.branches.push(Branch { count: 1, ..shape.branches[lender].clone() });
        }
        shape.branches[borrowed].origin = Origin::Borrowed;
        grafts.push(extended(shape, Some(borrowed), &ties[1..]));
    }
    grafts.retain(|shape| is_tame(shape, ties[0]));
    grafts
}

fn is_tame(shape: &Shape, first: Tie) -> bool {
    let tie = |branch: usize| shape.branches[branch].kind.tie;
    shape.branches.len() <= MOST_BRANCHES
        && (0..shape.branches.len()).filter(|&branch| !shape.is_leaf(branch)).count() <= MOST_INNER
        && shape.children(None).filter(|&branch| tie(branch).label == first.label).count() <= MOST_CHILDREN_OF_LABEL
        && shape.children(None).filter(|&branch| tie(branch) == first && !shape.is_leaf(branch)).count() <= 2
}
