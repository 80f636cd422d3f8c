//! What a pattern asks of its focus's surroundings: a tree, in which two branches may close a triangle.

use super::kind::{Filter, Kind};
use super::rule::Rule;
use crate::store::LabelId;

/// Why a branch is in a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// One of the rule's counted leaves.
    Rule,
    /// A corner of the rule's triangle.
    Triangle,
    /// One of the rule's leaves, set apart to bear branches of its own.
    Borrowed,
    Added,
}

/// A node other than the focus, with the edge to its parent.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Branch {
    /// An earlier branch, or `None` for the focus.
    pub(crate) parent: Option<usize>,
    pub(crate) kind: Kind,
    /// More than 1 only for a rule's leaf.
    pub(crate) count: u32,
    pub(crate) origin: Origin,
}

impl Branch {
    pub(crate) fn is_grown(&self) -> bool {
        matches!(self.origin, Origin::Borrowed | Origin::Added)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shape {
    pub(crate) branches: Vec<Branch>,
    /// The edge of the triangle that does not touch the focus: from a branch, to a branch, with a label.
    pub(crate) closing: Option<(usize, usize, LabelId)>,
}

impl Shape {
    pub(crate) fn of(rule: &Rule, kinds: &[Kind]) -> Self {
        let (mut branches, mut closing) = (Vec::new(), None);
        for (kind, count) in rule.leaves(kinds) {
            if let Filter::Triangle { third, edge } = kind.filter {
                closing = Some((branches.len(), branches.len() + 1, edge));
                let corner = |tie| Branch { parent: None, kind: Kind::plain(tie), count: 1, origin: Origin::Triangle };
                branches.extend([kind.tie, third].map(corner));
            } else {
                branches.push(Branch { parent: None, kind, count, origin: Origin::Rule });
            }
        }
        Self { branches, closing }
    }

    /// The number of edges, copies counted.
    pub(crate) fn size(&self) -> usize {
        self.branches.iter().map(|branch| branch.count as usize).sum::<usize>() + usize::from(self.closing.is_some())
    }

    pub(crate) fn is_grown(&self) -> bool {
        self.branches.iter().any(Branch::is_grown)
    }

    pub(crate) fn children(&self, parent: Option<usize>) -> impl Iterator<Item = usize> {
        (0..self.branches.len()).filter(move |&branch| self.branches[branch].parent == parent)
    }

    pub(crate) fn is_leaf(&self, branch: usize) -> bool {
        self.branches[branch].origin != Origin::Triangle && self.children(Some(branch)).next().is_none()
    }

    /// Whether it is a star in which a neighbour can serve by one edge only.
    pub(crate) fn is_plain_star(&self) -> bool {
        let has_one_tie = |own: &Branch| {
            self.branches
                .iter()
                .all(|other| other.kind.tie == own.kind.tie || other.kind.tie.label != own.kind.tie.label)
        };
        self.closing.is_none() && self.branches.iter().all(|branch| branch.parent.is_none() && has_one_tie(branch))
    }
}
