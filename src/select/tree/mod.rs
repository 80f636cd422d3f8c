//! The decomposition: a binary tree of clusters whose leaves are the graph's nodes.
//!
//! Invariants:
//! - Every node slot has a leaf, and a cluster's `boundary` is the weight that leaves it in the whole
//!   graph. So no cut is lighter in the tree than in the graph, whatever the tree's shape, and the best
//!   psi on the tree bounds the best on the graph.
//! - An edited cluster and all above it are stale until [`Tree::take_stale`].

mod build;
mod fiedler;
mod laplacian;
mod metis;
mod subgraph;

use crate::store::NodeId;

pub(crate) type ClusterId = u32;
const NONE: ClusterId = ClusterId::MAX;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Content {
    Leaf(NodeId),
    Split([ClusterId; 2]),
}

#[derive(Clone, Debug)]
pub(crate) struct Cluster {
    pub(crate) content: Content,
    pub(crate) boundary: i64,
    parent: ClusterId,
    is_stale: bool,
    /// The last edit that passed through.
    visit: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Tree {
    pub(crate) clusters: Vec<Cluster>,
    pub(crate) root: ClusterId,
    leaves: Vec<ClusterId>,
    /// Clusters that edits have passed through.
    pub(crate) steps: u64,
}

impl Tree {
    /// Every cluster, children before parents.
    pub(crate) fn bottom_up(&self) -> Vec<ClusterId> {
        self.bottom_up_where(|_| true)
    }

    /// The stale clusters, children before parents. They are stale no longer.
    pub(crate) fn take_stale(&mut self) -> Vec<ClusterId> {
        let stale = self.bottom_up_where(|cluster| cluster.is_stale);
        stale.iter().for_each(|&id| self.at(id).is_stale = false);
        stale
    }

    /// Adds leaves for new slots. Without edges a node fits anywhere, so they are spread out.
    pub(crate) fn grow(&mut self, nodes: usize) {
        for node in self.leaves.len()..nodes {
            let leaf = self.add(Content::Leaf(node as NodeId));
            self.leaves.push(leaf);
            if node == 0 {
                self.root = leaf;
            } else {
                let joint = self.add(Content::Split([leaf; 2]));
                self.insert(leaf, joint, self.leaves[node / 2]);
            }
        }
    }

    /// Follows a change in the weight between two nodes. A node's first edge moves it beside the other end.
    pub(crate) fn add_weight(&mut self, a: NodeId, b: NodeId, added: i64) {
        let ends = [a, b].map(|node| self.leaves[node as usize]);
        if let Some(side) = (0..2).find(|&side| self.at(ends[side]).boundary == 0) {
            let joint = self.detach(ends[side]);
            self.insert(ends[side], joint, ends[1 - side]);
        }
        let top = self.common_ancestor(ends);
        for end in ends {
            self.make_stale(end);
            let mut id = end;
            while id != top {
                self.at(id).boundary += added;
                id = self.at(id).parent;
            }
        }
    }

    /// Notes that the node's importance changed.
    pub(crate) fn touch(&mut self, node: NodeId) {
        self.make_stale(self.leaves[node as usize]);
    }

    fn at(&mut self, id: ClusterId) -> &mut Cluster {
        &mut self.clusters[id as usize]
    }

    fn add(&mut self, content: Content) -> ClusterId {
        self.clusters.push(Cluster { content, boundary: 0, parent: NONE, is_stale: false, visit: 0 });
        self.clusters.len() as ClusterId - 1
    }

    fn bottom_up_where(&self, wanted: impl Fn(&Cluster) -> bool) -> Vec<ClusterId> {
        let (mut order, mut stack) = (Vec::new(), vec![self.root]);
        while let Some(id) = stack.pop() {
            let Some(cluster) = self.clusters.get(id as usize).filter(|cluster| wanted(cluster)) else { continue };
            order.push(id);
            if let Content::Split(children) = cluster.content {
                stack.extend(children);
            }
        }
        order.reverse();
        order
    }

    fn make_stale(&mut self, mut id: ClusterId) {
        while id != NONE && !std::mem::replace(&mut self.at(id).is_stale, true) {
            id = self.at(id).parent;
        }
    }

    /// Climbs from both ends in turn, so that the cost is their distance and not their depth.
    fn common_ancestor(&mut self, mut ends: [ClusterId; 2]) -> ClusterId {
        let visit = self.steps + 1;
        loop {
            for id in ends.iter_mut().filter(|id| **id != NONE) {
                self.steps += 1;
                if std::mem::replace(&mut self.at(*id).visit, visit) == visit {
                    return *id;
                }
                *id = self.at(*id).parent;
            }
        }
    }

    /// Puts `new` where `old` hangs.
    fn replace(&mut self, old: ClusterId, new: ClusterId) {
        let parent = self.at(old).parent;
        self.at(new).parent = parent;
        match self.clusters.get_mut(parent as usize) {
            Some(Cluster { content: Content::Split(children), .. }) => children[usize::from(children[1] == old)] = new,
            _ => self.root = new,
        }
        self.make_stale(parent);
    }

    /// Takes out a leaf without edges, and returns its parent for reuse.
    fn detach(&mut self, leaf: ClusterId) -> ClusterId {
        let joint = self.at(leaf).parent;
        if let Content::Split(children) = self.at(joint).content {
            self.replace(joint, children[usize::from(children[0] == leaf)]);
        }
        joint
    }

    fn insert(&mut self, leaf: ClusterId, joint: ClusterId, sibling: ClusterId) {
        self.replace(sibling, joint);
        self.at(joint).boundary = self.at(sibling).boundary;
        self.join(joint, [sibling, leaf]);
        for id in [joint, leaf, sibling] {
            self.at(id).is_stale = true;
        }
    }

    fn join(&mut self, parent: ClusterId, children: [ClusterId; 2]) {
        self.at(parent).content = Content::Split(children);
        children.into_iter().for_each(|child| self.at(child).parent = parent);
    }
}
