//! What a query makes of a graph: who is in which group and may be chosen, the bounds, the degrees, the utility.

mod audience;
mod cascade;
mod degrees;
mod eligibility;
mod groups;
mod lists;
mod marks;
mod quota;
mod utility;

pub(crate) use audience::Audience;
pub(crate) use degrees::{DegreeChanges, Degrees};
pub(crate) use groups::Groups;
pub(crate) use lists::Lists;
pub(crate) use marks::Marks;
pub(crate) use quota::Quota;
pub(crate) use utility::{Measure, ValuedSet, custom_value};

use super::Options;
use crate::problem::Control;
use crate::store::Graph;

/// What every stage of a solve or refresh works from.
#[derive(Clone, Copy)]
pub(crate) struct Instance<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) groups: &'a Groups,
    pub(crate) degrees: &'a Degrees,
    pub(crate) options: &'a Options,
    pub(crate) control: &'a Control,
}

impl Instance<'_> {
    /// The nodes of the whole graph, also where `graph` is only a kernel of it.
    pub(crate) fn node_count(&self) -> usize {
        self.graph.node_count() + self.groups.unseen.as_ref().map_or(0, |unseen| unseen.nodes)
    }

    /// The most nodes that a selection can hold.
    pub(crate) fn places(&self) -> usize {
        self.groups.capacity(self.options.size)
    }

    /// The most rules that may be used, and that can be of use.
    pub(crate) fn rule_limit(&self) -> usize {
        if self.options.patterns == 0 { self.places() } else { self.places().min(self.options.patterns) }
    }
}

/// The number that an attribute's text stands for.
pub(crate) fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| !value.is_nan())
}
