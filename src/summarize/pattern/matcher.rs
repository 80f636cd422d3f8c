//! Exact injective matching of the shapes that rules grow into.
//!
//! Arguments: a shape and a focus. Result: whether it matches, and the edges that lie in some match.
//! The focus's children are never placed one by one, so a count of a million costs one pass over the
//! links: by Hall's theorem they can all be placed unless some set of them has too few neighbours,
//! and each set that is near that has a budget. The other nodes are few, and are placed by
//! backtracking with conflict-directed backjumping, the last match found being tried first.
//! A star takes linear time; for deeper shapes the caller limits the steps.

use std::collections::BTreeMap;

use super::kind::Tie;
use super::shape::{Branch, Shape};
use crate::store::NodeId;
use crate::summarize::instance::{Instance, Marks};

/// A set of branches, by index.
type BranchSet = u16;
pub(crate) const MOST_BRANCHES: usize = BranchSet::BITS as usize;

/// The focus does not match, or the steps ran out.
pub(crate) struct Unmatched;

#[derive(Default)]
pub(crate) struct Matcher {
    /// For each neighbour of the focus in hand, the children that it fits. Zero between calls.
    fits: Vec<BranchSet>,
    pub(crate) steps: u64,
}

impl Matcher {
    /// Checks that the shape matches at a focus that its rule matches, before `steps` reaches `limit`.
    /// Given `found`, adds to it the edges of all those matches.
    pub(crate) fn run(
        &mut self,
        instance: Instance,
        shape: &Shape,
        focus: NodeId,
        limit: u64,
        found: Option<&mut Marks>,
    ) -> Result<(), Unmatched> {
        let graph = instance.graph;
        if shape.is_plain_star() {
            self.steps += graph.links(focus).len() as u64;
            return match_plain_star(instance, shape, focus, found);
        }
        self.fits.resize(graph.node_bound(), 0);
        let neighbors = self.classify(instance, shape, focus);
        let set = |branches: &mut dyn Iterator<Item = usize>| branches.fold(0, |set, branch| set | 1 << branch);
        let leaves = set(&mut (0..shape.branches.len()).filter(|&branch| shape.is_leaf(branch)));
        let star = leaves & set(&mut shape.children(None));
        let matched = self.budgets(shape, &neighbors).and_then(|budgets| {
            let mut search = Search {
                searched: set(&mut (0..shape.branches.len())) & !star,
                placed: 0,
                images: [focus; MOST_BRANCHES],
                witness: None,
                fits: &self.fits,
                steps: &mut self.steps,
                instance,
                shape,
                focus,
                leaves,
                budgets,
                limit,
            };
            search.complete().map_err(|_| Unmatched)?;
            if let Some(found) = found {
                search.walk(None, found);
                search.walk_triangles(found);
            }
            if *search.steps < limit { Ok(()) } else { Err(Unmatched) }
        });
        neighbors.into_iter().for_each(|node| self.fits[node as usize] = 0);
        matched
    }

    /// Fills `fits`, and gives the neighbours that fit anything.
    fn classify(&mut self, instance: Instance, shape: &Shape, focus: NodeId) -> Vec<NodeId> {
        let mut neighbors = Vec::new();
        for child in shape.children(None) {
            for node in shape.branches[child].kind.neighbors(instance, focus) {
                if self.fits[node as usize] == 0 {
                    neighbors.push(node);
                }
                self.fits[node as usize] |= 1 << child;
            }
            self.steps += instance.graph.links(focus).len() as u64;
        }
        neighbors
    }

    /// The sets of children that have few neighbours to spare. Children of different labels never compete.
    fn budgets(&self, shape: &Shape, neighbors: &[NodeId]) -> Result<Vec<Budget>, Unmatched> {
        let mut classes: BTreeMap<BranchSet, usize> = BTreeMap::new();
        neighbors.iter().for_each(|&node| *classes.entry(self.fits[node as usize]).or_default() += 1);
        let mut sets: Vec<(BranchSet, usize)> = Vec::new();
        for child in shape.children(None) {
            let Branch { kind, count, .. } = &shape.branches[child];
            let rivals = sets
                .iter()
                .filter(|(set, _)| shape.branches[set.trailing_zeros() as usize].kind.tie.label == kind.tie.label);
            let joined: Vec<_> =
                rivals.chain(&[(0, 0)]).map(|&(set, demand)| (set | 1 << child, demand + *count as usize)).collect();
            sets.extend(joined);
        }
        let mut budgets = Vec::new();
        for (children, demand) in sets {
            let supply: usize = classes.iter().filter(|&(fits, _)| fits & children != 0).map(|(_, nodes)| nodes).sum();
            let spare = supply.checked_sub(demand).ok_or(Unmatched)?;
            if spare < shape.branches.len() {
                budgets.push(Budget { children, spare: spare as u32 });
            }
        }
        Ok(budgets)
    }
}

/// The rule holds, so only the total of a tie can fall short. Any neighbour that fits a leaf can stand in for one.
fn match_plain_star(
    instance: Instance,
    shape: &Shape,
    focus: NodeId,
    found: Option<&mut Marks>,
) -> Result<(), Unmatched> {
    let graph = instance.graph;
    for tie in shape.branches.iter().filter(|branch| branch.is_grown()).map(|branch| branch.kind.tie) {
        let demand: u32 = shape.branches.iter().filter(|other| other.kind.tie == tie).map(|other| other.count).sum();
        tie.neighbors(graph, focus).nth(demand as usize - 1).ok_or(Unmatched)?;
    }
    if let Some(found) = found {
        let fitting = graph.links(focus).iter().filter(|&&link| {
            // The widest kinds come last.
            let (tie, mut kinds) = (Tie::of(graph, link), shape.branches.iter().rev().map(|branch| &branch.kind));
            kinds.any(|kind| kind.tie == tie && kind.passes(instance, focus, link.node))
        });
        found.extend(fitting.map(|link| link.edge()));
    }
    Ok(())
}

/// Other branches may take only `spare` of the neighbours that fit any of these children.
struct Budget {
    children: BranchSet,
    spare: u32,
}

struct Search<'a> {
    instance: Instance<'a>,
    shape: &'a Shape,
    focus: NodeId,
    fits: &'a [BranchSet],
    budgets: Vec<Budget>,
    leaves: BranchSet,
    /// All branches but the focus's leaves.
    searched: BranchSet,
    placed: BranchSet,
    images: [NodeId; MOST_BRANCHES],
    witness: Option<[NodeId; MOST_BRANCHES]>,
    steps: &'a mut u64,
    limit: u64,
}

impl Search<'_> {
    fn image(&self, branch: Option<usize>) -> NodeId {
        branch.map_or(self.focus, |branch| self.images[branch])
    }

    /// The placed branches that pass the test.
    #[inline]
    fn placed_where(&self, test: impl Fn(usize) -> bool) -> BranchSet {
        let (mut left, mut passed) = (self.placed, 0);
        while left != 0 {
            let branch = left.trailing_zeros() as usize;
            passed |= BranchSet::from(test(branch)) << branch;
            left &= left - 1;
        }
        passed
    }

    /// Puts the branch on the node, or names the branches that are in the way.
    fn place(&mut self, branch: usize, node: NodeId) -> Result<(), BranchSet> {
        let holder = self.placed_where(|other| self.images[other] == node);
        if holder != 0 || node == self.focus {
            return Err(holder);
        }
        if let Some((src, dst, label)) = self.shape.closing.filter(|&(src, dst, _)| branch == src || branch == dst) {
            let partner = src + dst - branch;
            let [from, to] = [src, dst].map(|corner| if corner == branch { node } else { self.images[corner] });
            if self.placed >> partner & 1 == 1 && self.instance.graph.find_edge(from, to, label).is_none() {
                return Err(1 << partner);
            }
        }
        for &Budget { children, spare } in &self.budgets {
            let spends =
                |branch: usize, node: NodeId| self.fits[node as usize] & children != 0 && children >> branch & 1 == 0;
            if spends(branch, node) {
                let spenders = self.placed_where(|other| spends(other, self.images[other]));
                if spenders.count_ones() >= spare {
                    return Err(spenders);
                }
            }
        }
        self.images[branch] = node;
        self.placed |= 1 << branch;
        Ok(())
    }

    /// Whether the placed branches are part of a match; if not, those of them that are to blame.
    fn complete(&mut self) -> Result<(), BranchSet> {
        let open = self.searched & !self.placed;
        if open == 0 {
            self.witness = Some(self.images);
            return Ok(());
        }
        let branch = open.trailing_zeros() as usize;
        let (instance, Branch { parent, kind, .. }) = (self.instance, &self.shape.branches[branch]);
        let from = self.image(*parent);
        let hint = self.witness.filter(|witness| parent.is_none_or(|parent| witness[parent] == from));
        let hinted = hint.map(|witness| Some(witness[branch]));
        let scanned =
            instance.graph.links(from).iter().map(|&link| kind.fits(instance, from, link).then_some(link.node));
        let mut blamed = parent.map_or(0, |parent| 1 << parent);
        for candidate in hinted.into_iter().chain(scanned) {
            *self.steps += 1;
            if *self.steps >= self.limit {
                return Err(0);
            }
            let Some(node) = candidate else { continue };
            if let Err(culprits) = self.place(branch, node) {
                blamed |= culprits;
                continue;
            }
            let outcome = self.complete();
            self.placed &= !(1 << branch);
            match outcome {
                Err(culprits) if culprits >> branch & 1 == 1 => blamed |= culprits & !(1 << branch),
                _ => return outcome,
            }
        }
        Err(blamed)
    }

    /// Tries every edge that could stand for a branch below `parent`, which is placed with its ancestors.
    fn walk(&mut self, parent: Option<usize>, found: &mut Marks) {
        let (instance, shape, from) = (self.instance, self.shape, self.image(parent));
        for branch in shape.children(parent) {
            let is_leaf = self.leaves >> branch & 1 == 1;
            for &link in instance.graph.links(from) {
                *self.steps += 1;
                if *self.steps >= self.limit {
                    return;
                }
                let is_news = !found.contains(link.edge());
                if (is_leaf && !is_news)
                    || !shape.branches[branch].kind.fits(instance, from, link)
                    || self.place(branch, link.node).is_err()
                {
                    continue;
                }
                if self.complete().is_ok() {
                    found.extend(is_news.then_some(link.edge()));
                    if !is_leaf {
                        self.walk(Some(branch), found);
                    }
                }
                self.placed &= !(1 << branch);
            }
        }
    }

    /// Tries every edge that could close the triangle.
    fn walk_triangles(&mut self, found: &mut Marks) {
        let Self { instance, shape, focus, .. } = *self;
        let Some((src, dst, label)) = shape.closing else { return };
        let corners = |branch: usize| shape.branches[branch].kind.neighbors(instance, focus);
        for (from, to) in corners(src).flat_map(|from| corners(dst).map(move |to| (from, to))) {
            *self.steps += 1;
            let Some(edge) = instance.graph.find_edge(from, to, label).filter(|&edge| !found.contains(edge)) else {
                continue;
            };
            if self.place(src, from).and_then(|()| self.place(dst, to)).and_then(|()| self.complete()).is_ok() {
                found.insert(edge);
            }
            self.placed = 0;
        }
    }
}
