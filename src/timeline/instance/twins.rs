//! All rows in one vector, where each incidence knows its twin: the same contact in the other end's row.
//!
//! So a search goes from row to row without looking up a time.

use super::contacts::Instance;
use super::interval::Interval;
use crate::store::NodeId;

#[derive(Clone, Copy, Debug)]
pub(crate) struct TwinIncidence {
    pub(crate) time: i64,
    pub(crate) other: NodeId,
    pub(crate) twin: u32,
}

/// Stands before and after each row. No interval holds its time, so scans need no other limit.
const SENTINEL: TwinIncidence = TwinIncidence { time: i64::MIN, other: 0, twin: 0 };

pub(crate) struct TwinRows {
    pub(crate) incidences: Vec<TwinIncidence>,
    /// Where each row begins, and where one more would.
    starts: Vec<u32>,
}

impl TwinRows {
    pub(crate) fn new(instance: &Instance) -> Self {
        let mut starts = vec![1];
        for row in &instance.rows {
            starts.push(starts[starts.len() - 1] + row.len() as u32 + 1);
        }
        let mut incidences = vec![SENTINEL; starts[instance.rows.len()] as usize];
        let mut next = starts.clone();
        for contact in &instance.contacts {
            let places = contact.ends.map(|end| next[end as usize]);
            for (own, other) in [(0, 1), (1, 0)] {
                next[contact.ends[own] as usize] += 1;
                incidences[places[own] as usize] =
                    TwinIncidence { time: contact.time, other: contact.ends[other], twin: places[other] };
            }
        }
        Self { incidences, starts }
    }

    /// The positions of the node's incidences in the interval.
    pub(crate) fn positions(&self, node: NodeId, interval: Interval) -> std::ops::Range<u32> {
        let start = self.starts[node as usize];
        let row = &self.incidences[start as usize..][..self.len_of(node)];
        let from = row.partition_point(|incidence| incidence.time < interval.start);
        start + from as u32..start + row.partition_point(|incidence| incidence.time <= interval.end) as u32
    }

    #[inline]
    pub(crate) fn len_of(&self, node: NodeId) -> usize {
        (self.starts[node as usize + 1] - self.starts[node as usize] - 1) as usize
    }
}
