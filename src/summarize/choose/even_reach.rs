//! `--even-reach`: the selection that reaches the worst-off group best, and then most nodes, whatever the rules.
//!
//! As in Saturate (Krause, McMahan, Guestrin and Gupta), the aim is a share, and a selection is judged by
//! the nodes that it lacks for that in all groups. Annealed swaps close the gap, and each success raises the aim.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::group_reach::GroupReach;
use crate::store::NodeId;
use crate::summarize::instance::{Audience, Instance, Quota};
use crate::summarize::mine::Pool;

/// The temperature in nodes. Hotter leaves a dead end sooner, and settles less.
const HEAT: f64 = 0.25;
/// The share of the work that raises the least share; the rest raises the total.
const LEAST_SHARE_WORK: f64 = 0.8;

/// For each group, the eligible nodes that reach most of it. A small group's may be worth little overall.
pub(crate) fn champions(instance: Instance) -> Vec<NodeId> {
    let Instance { graph, groups, options, .. } = instance;
    let (audience, kept) = (Audience::new(graph, options), 8 + 2 * instance.places() / groups.names.len().max(1));
    let mut best: Vec<BinaryHeap<Reverse<(usize, NodeId)>>> = vec![BinaryHeap::new(); groups.names.len()];
    for (node, _) in groups.eligible_nodes() {
        let mut reached: Vec<usize> = audience.of(graph, node).filter_map(|listener| groups.of(listener)).collect();
        reached.sort_unstable();
        for same in reached.chunk_by(|a, b| a == b) {
            let heap = &mut best[same[0]];
            heap.push(Reverse((same.len(), node)));
            (heap.len() > kept).then(|| heap.pop());
        }
    }
    best.into_iter().flatten().map(|Reverse((_, node))| node).collect()
}

/// Improves on `start`, a fair selection with the included rows. Leaves `reach` empty, with its aim set.
pub(crate) fn select(instance: Instance, pool: &Pool, reach: &mut GroupReach, start: &[u32], work: u64) -> Vec<u32> {
    let (mut rng, mut quota, mut inside) =
        (instance.options.search.rng(), Quota::new(instance), vec![false; pool.rows.len()]);
    let group = |row: u32| pool.rows[row as usize].group;
    let (included, mut free): (Vec<u32>, Vec<u32>) =
        start.iter().partition(|&&row| instance.groups.is_included(pool.rows[row as usize].node));
    free.iter().for_each(|&row| quota.add(group(row)));
    for &row in start {
        inside[row as usize] = true;
        reach.set(row, true);
    }
    let (mut best, mut record, mut done) = (free.clone(), (reach.least_share(), reach.total), 0);
    // A greedy selection that has places left reaches all that can be reached with them.
    while done < work && !free.is_empty() && !instance.control.should_stop() {
        instance.control.report("evening the reach", done, work);
        let is_raising = (done as f64) < LEAST_SHARE_WORK * work as f64 && record.0 < 1.0;
        for _ in 0..100 {
            done += 20;
            let (place, new) = (rng.usize(..free.len()), rng.u32(..pool.rows.len() as u32));
            let old = free[place];
            let fits = quota.admits_instead(group(new), group(old));
            if inside[new as usize] || !fits {
                continue;
            }
            let loss = |reach: &GroupReach| match is_raising {
                true => reach.deficit(record.0),
                false => 4.0 * reach.deficit(record.0 - 1e-7) - reach.total as f64,
            };
            let allowed = loss(reach) - HEAT * (1.0 - rng.f64()).ln();
            done += reach.set(old, false) + reach.set(new, true);
            if loss(reach) > allowed {
                done += reach.set(new, false) + reach.set(old, true);
                continue;
            }
            quota.remove(group(old));
            quota.add(group(new));
            (free[place], inside[old as usize], inside[new as usize]) = (new, false, true);
            if (reach.least_share(), reach.total) > record {
                (best, record) = (free.clone(), (reach.least_share(), reach.total));
            }
        }
    }
    included.iter().chain(&free).for_each(|&row| _ = reach.set(row, false));
    reach.aim = record.0;
    [included, best].concat()
}
