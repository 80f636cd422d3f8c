//! Lower bounds on the length that a partial path still needs.

use crate::algo::shortest_paths::shortest_paths;
use crate::path::instance::Rules;
use crate::path::reduce::Subgraph;
use crate::path::search::budget::{Budget, Limit};

/// A group with less than one of so many of the nodes is rare, and worth a shortest-path tree of its own.
const RARE: usize = 8;
/// As many as [`Deficit::rare_needs`] has bits.
const MOST_RARE_GROUPS: usize = u8::BITS as usize;

/// What a count vector means for the rest of the path.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Deficit {
    pub(super) is_fair: bool,
    /// At least so many grouped nodes are still to come.
    pub(super) missing: f64,
    /// The least length of the arcs into those nodes and into the target.
    pub(super) least_length: f64,
    /// A bit for each of the heuristic's rare groups that must still be visited.
    pub(super) rare_needs: u8,
}

pub(super) struct Heuristic<'a> {
    pub(super) subgraph: &'a Subgraph,
    pub(super) rules: &'a Rules,
    /// The shortest arc into a node of each group, the target aside.
    cheapest_entry: Vec<f64>,
    cheapest_finish: f64,
    /// The typical length of an arc.
    typical_arc: f64,
    /// The rarest groups, each with every node's distance to the target by way of a member.
    rare: Vec<(usize, Vec<f64>)>,
}

impl<'a> Heuristic<'a> {
    pub(super) fn new(subgraph: &'a Subgraph, rules: &'a Rules, budget: &mut Budget) -> Result<Self, Limit> {
        let (mut cheapest_entry, mut cheapest_finish) = (vec![f64::INFINITY; rules.group_count()], f64::INFINITY);
        for &(next, length) in subgraph.nodes().flat_map(|node| subgraph.arcs(node)) {
            if next == subgraph.target {
                cheapest_finish = cheapest_finish.min(length);
            } else if let Some(group) = subgraph.membership[next as usize] {
                cheapest_entry[group] = cheapest_entry[group].min(length);
            }
        }
        let rare = distances_by_rare_groups(subgraph, budget)?;
        Ok(Self { subgraph, rules, cheapest_entry, cheapest_finish, typical_arc: median_arc(subgraph), rare })
    }

    /// What a partial path with these counts still has to do. `None` if it can never be fair.
    pub(super) fn deficit(&self, counts: &[usize]) -> Option<Deficit> {
        let needs = self.rules.needs(counts);
        let mut deficit = Deficit { is_fair: self.rules.accept(counts), ..Deficit::default() };
        for (group, (&least, &count)) in needs.least.iter().zip(counts).enumerate() {
            if least > self.rules.upper[group].min(self.subgraph.available[group]) {
                return None;
            }
            if least > count {
                deficit.missing += (least - count) as f64;
                deficit.least_length += (least - count) as f64 * self.cheapest_entry[group];
            }
        }
        let more = needs.more.max(usize::from(!deficit.is_fair && deficit.missing == 0.0));
        if more > 0 {
            deficit.missing += more as f64;
            deficit.least_length += more as f64 * self.cheapest_entry.iter().copied().fold(f64::INFINITY, f64::min);
        }
        deficit.least_length += self.cheapest_finish;
        for (bit, &(group, _)) in self.rare.iter().enumerate() {
            deficit.rare_needs |= u8::from(needs.least[group] > counts[group]) << bit;
        }
        Some(deficit)
    }

    /// No fair way on from this node is shorter.
    #[inline]
    pub(super) fn bound(&self, node: u32, deficit: Deficit) -> f64 {
        if node == self.subgraph.target {
            return if deficit.is_fair { 0.0 } else { f64::INFINITY };
        }
        self.distance(node, deficit).max(deficit.least_length)
    }

    /// A guess at how far the end is, which may be too high.
    #[inline]
    pub(super) fn guess(&self, node: u32, deficit: Deficit) -> f64 {
        let collecting = self.typical_arc * deficit.missing;
        // A path that nears the target with much still to collect uses up the ways in.
        self.distance(node, deficit).max(collecting) + collecting
    }

    #[inline]
    fn distance(&self, node: u32, deficit: Deficit) -> f64 {
        let needed = self.rare.iter().enumerate().filter(|(bit, _)| deficit.rare_needs >> bit & 1 == 1);
        needed.map(|(_, rare)| rare.1[node as usize]).fold(self.subgraph.to_target[node as usize], f64::max)
    }
}

fn median_arc(subgraph: &Subgraph) -> f64 {
    let mut lengths: Vec<f64> = subgraph.nodes().flat_map(|node| subgraph.arcs(node)).map(|arc| arc.1).collect();
    let middle = lengths.len() / 2;
    if lengths.is_empty() { 0.0 } else { *lengths.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// A path that needs a rare group has to go where it is, which plain distances do not show.
fn distances_by_rare_groups(subgraph: &Subgraph, budget: &mut Budget) -> Result<Vec<(usize, Vec<f64>)>, Limit> {
    let count = subgraph.node_count();
    let mut groups: Vec<usize> = (0..subgraph.available.len()).collect();
    groups.retain(|&group| subgraph.available[group] > 0 && subgraph.available[group] * RARE < count);
    groups.sort_by_key(|&group| subgraph.available[group]);
    groups.truncate(MOST_RARE_GROUPS);
    if groups.is_empty() {
        return Ok(Vec::new());
    }
    // Arcs reversed, and one more node that leads to the members, each at its distance to the target.
    let mut reversed = vec![Vec::new(); count + 1];
    for node in subgraph.nodes() {
        subgraph.arcs(node).iter().for_each(|&(next, length)| reversed[next as usize].push((node, length)));
    }
    let distances = |group| {
        budget.spend(count)?;
        let members = subgraph.nodes().filter(|&node| subgraph.membership[node as usize] == Some(group));
        let members = members.filter(|&node| node != subgraph.target);
        reversed[count] = members.map(|node| (node, subgraph.to_target[node as usize])).collect();
        Ok((group, shortest_paths(count + 1, [count as u32], |node| reversed[node as usize].iter().copied()).distance))
    };
    groups.into_iter().map(distances).collect()
}
