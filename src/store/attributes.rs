//! Node attributes, one column for each name.

use std::collections::BTreeMap;

use super::interner::Interner;
use super::vocabulary::Vocabulary;
use super::{AttrId, NodeId, ValueId};

/// Later columns are sparse, so that a stream with thousands of rare attribute names does not cost
/// names times nodes.
const DENSE_COLUMNS: usize = 64;
const ABSENT: ValueId = ValueId::MAX;

#[derive(Clone, Debug, Default)]
pub(super) struct Column {
    pub(super) values: Interner,
    /// How many nodes have each value; a value that nobody has is released.
    pub(super) holders: Vec<u32>,
    cells: Vec<ValueId>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Attributes {
    pub(super) names: Vocabulary,
    pub(super) columns: Vec<Column>,
    sparse: BTreeMap<(NodeId, AttrId), ValueId>,
}

impl Attributes {
    #[inline]
    pub(super) fn get(&self, node: NodeId, attr: AttrId) -> Option<ValueId> {
        if attr as usize >= DENSE_COLUMNS {
            return self.sparse.get(&(node, attr)).copied();
        }
        self.columns[attr as usize].cells.get(node as usize).copied().filter(|&value| value != ABSENT)
    }

    pub(super) fn of_node(&self, node: NodeId) -> impl Iterator<Item = (AttrId, ValueId)> {
        let dense = 0..self.columns.len().min(DENSE_COLUMNS) as AttrId;
        let sparse = self.sparse.range((node, 0)..=(node, AttrId::MAX));
        dense
            .filter_map(move |attr| Some((attr, self.get(node, attr)?)))
            .chain(sparse.map(|(&(_, attr), &value)| (attr, value)))
    }

    /// Sets or removes an attribute in a graph of so many `edges`, and says whether that changed anything.
    pub(super) fn set(&mut self, node: NodeId, name: &str, text: Option<&str>, edges: usize) -> bool {
        let Some(text) = text else {
            return self.names.texts.find(name).is_some_and(|attr| self.replace(node, attr, None));
        };
        let attr = self.names.intern(name, edges, |freed| self.columns[freed as usize] = Column::default());
        self.columns.resize_with(self.names.texts.bound(), Column::default);
        let (value, _) = self.columns[attr as usize].values.intern(text);
        self.replace(node, attr, Some(value))
    }

    pub(super) fn clear(&mut self, node: NodeId) {
        for (attr, _) in self.of_node(node).collect::<Vec<_>>() {
            self.replace(node, attr, None);
        }
    }

    pub(super) fn replace(&mut self, node: NodeId, attr: AttrId, new: Option<ValueId>) -> bool {
        let old = self.get(node, attr);
        if old == new {
            return false;
        }
        let column = &mut self.columns[attr as usize];
        column.holders.resize(column.values.bound(), 0);
        if let Some(new) = new {
            column.holders[new as usize] += 1;
            self.names.add_user(attr);
        }
        if let Some(old) = old {
            self.names.remove_user(attr);
            column.holders[old as usize] -= 1;
            if column.holders[old as usize] == 0 {
                column.values.release(old);
            }
        }
        if (attr as usize) < DENSE_COLUMNS {
            if column.cells.len() <= node as usize {
                column.cells.resize(node as usize + 1, ABSENT);
            }
            column.cells[node as usize] = new.unwrap_or(ABSENT);
        } else if let Some(new) = new {
            self.sparse.insert((node, attr), new);
        } else {
            self.sparse.remove(&(node, attr));
        }
        true
    }
}
