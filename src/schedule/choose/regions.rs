//! Where a small quota could be met cheaply: clusters of members, by prize-collecting growth.
//!
//! Each member has a prize. A moat grows around each cluster for as long as its prizes pay for it, and clusters
//! whose moats touch become one (Goemans and Williamson). So a cluster survives where members are denser than the
//! prize. The growth runs on the members alone, linked where their Voronoi cells meet (Mehlhorn).

use crate::algo::shortest_paths::{NearestFirst, shortest_paths};
use crate::schedule::instance::rooted::Instance;
use crate::schedule::network::{ROOT, Vertex};

/// The prizes that are tried, in costs per member of the best plan so far: time against sizes of region.
const PRIZES: [f64; 6] = [0.5, 0.25, 1.0, 0.12, 0.06, 0.03];
/// A cluster of less than one part in so many of the quotas is no region: fewer trials against small finds.
const SMALLEST: usize = 8;
/// Moats may overlap by this share of the time so far: fewer steps against the exact order of merges.
const TIME_STEP: f64 = 0.02;
/// The work that one look at a bridge counts as.
const STEP_WORK: u64 = 16;

/// Two members, by their place in the instance's list, and the length of a path between them.
type Bridge = (usize, usize, f64);

/// Sets of members, the most promising first. `rate` is the best plan's cost per member. The growth
/// stops where it is after so much `work`.
pub(super) fn regions(instance: &Instance, rate: f64, work: u64, rng: &mut fastrand::Rng) -> Vec<Vec<Vertex>> {
    let (bridges, need) = (bridges(instance), instance.demand.fewest_nodes());
    let (mut regions, mut seen) = (Vec::new(), foldhash::HashSet::default());
    let mut steps = work / STEP_WORK;
    for prize in PRIZES.map(|share| rate * share * (1.0 + rng.f64() / 2.0)) {
        for Cluster { mut members, spent, .. } in grow_moats(instance.members.len(), &bridges, prize, &mut steps) {
            members.sort_unstable();
            if members.len() * SMALLEST >= need && seen.insert((members[0], members.len())) {
                // Members are listed nearest first. Moats make up half of what joins them.
                let approach = instance.paths.distance[instance.members[members[0]] as usize];
                let each = approach / members.len().min(need) as f64 + 2.0 * spent / members.len() as f64;
                regions
                    .push((each, members.into_iter().take(SMALLEST * need).map(|at| instance.members[at]).collect()));
            }
        }
    }
    regions.sort_by(|a, b| a.0.total_cmp(&b.0));
    regions.into_iter().map(|(_, members)| members).collect()
}

/// The shortest link between each two cells that meet.
fn bridges(instance: &Instance) -> Vec<Bridge> {
    let network = instance.network;
    let links = |vertex| network.links(vertex).filter(|link| link.0 != ROOT);
    let paths = shortest_paths(network.vertex_bound(), instance.members.iter().copied(), links);
    let mut cells: Vec<Option<usize>> = vec![None; network.vertex_bound()];
    instance.members.iter().enumerate().for_each(|(place, &member)| cells[member as usize] = Some(place));
    let reached = || (1..network.vertex_bound()).filter(|&vertex| paths.distance[vertex].is_finite());
    for mut vertex in reached() {
        let mut way = Vec::new();
        while cells[vertex].is_none() {
            way.push(vertex);
            vertex = paths.parent[vertex] as usize;
        }
        way.into_iter().for_each(|below| cells[below] = cells[vertex]);
    }
    let mut bridges: Vec<Bridge> = Vec::new();
    for vertex in reached() {
        for (next, weight) in links(vertex as Vertex) {
            let length = paths.distance[vertex] + weight + paths.distance[next as usize];
            bridges.extend(cells[vertex].zip(cells[next as usize]).filter(|(a, b)| a < b).map(|(a, b)| (a, b, length)));
        }
    }
    bridges.sort_unstable_by(|a, b| (a.0, a.1).cmp(&(b.0, b.1)).then(a.2.total_cmp(&b.2)));
    bridges.dedup_by_key(|bridge| (bridge.0, bridge.1));
    bridges
}

#[derive(Default)]
struct Cluster {
    members: Vec<usize>,
    /// When it formed, and when its prizes run out.
    born: f64,
    ends: f64,
    /// The width of the moats around its first members when it formed, and of all moats inside it.
    radius: f64,
    spent: f64,
}

impl Cluster {
    fn moat(&self, time: f64) -> f64 {
        time.min(self.ends) - self.born
    }
}

/// The clusters that are left when all prizes are spent.
fn grow_moats(count: usize, bridges: &[Bridge], prize: f64, steps: &mut u64) -> Vec<Cluster> {
    if *steps == 0 {
        return Vec::new();
    }
    let alone = |member| Cluster { members: vec![member], ends: prize, ..Cluster::default() };
    let mut clusters: Vec<Cluster> = (0..count).map(alone).collect();
    // Each member's cluster, and how much wider the moats around it are than the cluster's radius.
    let mut homes: Vec<(usize, f64)> = (0..count).map(|member| (member, 0.0)).collect();
    let (mut queue, mut last_end) = (NearestFirst::default(), prize);
    bridges.iter().enumerate().for_each(|(index, bridge)| queue.push(bridge.2 / 2.0, index));
    while let Some((time, index)) = queue.pop().filter(|&(time, _)| time < last_end && *steps > 0) {
        *steps -= 1;
        let (a, b, length) = bridges[index];
        let [(mut large, _), (mut small, _)] = [homes[a], homes[b]];
        let covered = |(home, extra): (usize, f64)| extra + clusters[home].radius + clusters[home].moat(time);
        let gap = length - covered(homes[a]) - covered(homes[b]);
        if large == small {
            continue;
        } else if gap > TIME_STEP * time {
            queue.push((time + gap / 2.0).max(time.next_up()), index);
            continue;
        } else if clusters[large].members.len() < clusters[small].members.len() {
            (large, small) = (small, large);
        }
        let (other, own) = (std::mem::take(&mut clusters[small]), &mut clusters[large]);
        let radius = own.radius + own.moat(time);
        for &member in &other.members {
            homes[member] = (large, homes[member].1 + other.radius + other.moat(time) - radius);
        }
        own.spent += other.spent + own.moat(time) + other.moat(time);
        (own.born, own.ends, own.radius) = (time, own.ends.max(time) + (other.ends - time).max(0.0), radius);
        own.members.extend(other.members);
        last_end = last_end.max(own.ends);
    }
    clusters.retain(|cluster| !cluster.members.is_empty());
    clusters
}
