//! The split into connected components, which can be solved one by one.

use petgraph::unionfind::UnionFind;

use crate::store::NodeId;
use crate::timeline::instance::{Contact, Instance};

/// For each node, one node that stands for its component.
pub(super) fn components(nodes: usize, contacts: impl Iterator<Item = Contact>) -> Vec<NodeId> {
    let mut sets = UnionFind::new(nodes);
    for Contact { ends: [one, other], .. } in contacts {
        sets.union(one, other);
    }
    sets.into_labeling()
}

/// A connected component, with its nodes renumbered from 0.
pub(crate) struct Component {
    /// The id that each node has in the whole.
    pub(crate) nodes: Vec<NodeId>,
    pub(crate) instance: Instance,
}

impl Component {
    /// The components that have contacts, the largest first.
    pub(crate) fn split(nodes: usize, mut contacts: Vec<Contact>) -> Vec<Self> {
        const UNSEEN: NodeId = NodeId::MAX;
        let components = components(nodes, contacts.iter().copied());
        let component = |contact: &Contact| components[contact.ends[0] as usize];
        contacts.sort_by_key(component);
        let mut local = vec![UNSEEN; nodes];
        let renumber = |contacts: &[Contact]| {
            let mut nodes = Vec::new();
            let mut id = |node: NodeId| {
                if local[node as usize] == UNSEEN {
                    local[node as usize] = nodes.len() as NodeId;
                    nodes.push(node);
                }
                local[node as usize]
            };
            let contacts =
                contacts.iter().map(|old| Contact::new(old.time, id(old.ends[0]), id(old.ends[1]))).collect();
            Self { instance: Instance::new(nodes.len(), contacts), nodes }
        };
        let mut split: Vec<Self> = contacts.chunk_by(|a, b| component(a) == component(b)).map(renumber).collect();
        split.sort_by_key(|component| std::cmp::Reverse(component.instance.contacts.len()));
        split
    }

    /// Writes the component's intervals among those of the whole.
    pub(crate) fn place<I: Clone>(&self, own: &[I], whole: &mut [I]) {
        self.nodes.iter().zip(own).for_each(|(&node, intervals)| whole[node as usize] = intervals.clone());
    }
}
