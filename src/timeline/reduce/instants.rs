//! Preprocessing for several intervals a node: one with no more times than intervals takes them all.
//!
//! That is free, and may bring its neighbours down to as few times. O(m log m) for m contacts.

use crate::store::NodeId;
use crate::timeline::instance::{Contact, Instance, Interval, IntervalList};

/// The instants, and the contacts that they leave. A node with a remaining contact has no instant.
pub(crate) fn take_instants(instance: &Instance, most: usize) -> (Vec<IntervalList>, Vec<Contact>) {
    // At the first incidence of each of a node's times, how many at that time are uncovered.
    let mut open: Vec<Vec<u32>> = instance.rows.iter().map(|row| vec![0; row.len()]).collect();
    let first_at = |node: NodeId, time| instance.rows[node as usize].partition_point(|incidence| incidence.time < time);
    for (node, row) in instance.nodes() {
        row.iter().for_each(|incidence| open[node as usize][first_at(node, incidence.time)] += 1);
    }
    let mut times: Vec<usize> = open.iter().map(|own| own.iter().filter(|&&count| count > 0).count()).collect();
    let mut pending: Vec<NodeId> =
        (0..).zip(&times).filter(|(_, times)| **times <= most).map(|ready| ready.0).collect();
    let (mut intervals, mut covered) = (vec![IntervalList::new(); times.len()], vec![false; instance.contacts.len()]);
    while let Some(node) = pending.pop() {
        for incidence in instance.rows[node as usize].iter() {
            if std::mem::replace(&mut covered[incidence.contact as usize], true) {
                continue;
            }
            intervals[node as usize].push(Interval::instant(incidence.time));
            let other = incidence.other as usize;
            let count = &mut open[other][first_at(incidence.other, incidence.time)];
            *count -= 1;
            if *count == 0 {
                times[other] -= 1;
                pending.extend((times[other] == most).then_some(incidence.other));
            }
        }
        intervals[node as usize].dedup();
    }
    let remaining = instance.contacts.iter().zip(covered).filter(|(_, covered)| !covered).map(|(&contact, _)| contact);
    (intervals, remaining.collect())
}
