//! Lower bounds on the length that a partial path still needs.

use crate::algo::shortest_paths::shortest_paths;
use crate::path::instance::{Membership, Rules};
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
    /// The least length of the arcs into those nodes.
    pub(super) least_length: f64,
    /// A bit for each of the heuristic's rare groups that must still be visited.
    pub(super) rare_needs: u8,
}

pub(super) struct Heuristic<'a> {
    pub(super) subgraph: &'a Subgraph,
    pub(super) rules: &'a Rules,
    /// Each node's group, unless it is a dominator and so counted from the start.
    pub(super) optional: Vec<Membership>,
    /// The shortest arc into a node of each group, dominators aside.
    cheapest_entry: Vec<f64>,
    /// The sum of the shortest arcs into the dominators from each one on.
    cheapest_finish: Vec<f64>,
    /// The typical length of an arc.
    typical_arc: f64,
    /// The rarest groups, each with every node's distance to the target by way of a member.
    rare: Vec<(usize, Vec<f64>)>,
}

impl<'a> Heuristic<'a> {
    pub(super) fn new(subgraph: &'a Subgraph, rules: &'a Rules, budget: &mut Budget) -> Result<Self, Limit> {
        let mut optional = subgraph.membership.clone();
        let dominators = &subgraph.dominators.nodes;
        dominators.iter().for_each(|&node| optional[node as usize] = None);
        let (mut cheapest_entry, mut into) =
            (vec![f64::INFINITY; rules.group_count()], vec![f64::INFINITY; optional.len()]);
        for &(next, length) in subgraph.nodes().flat_map(|node| subgraph.arcs(node)) {
            into[next as usize] = into[next as usize].min(length);
            optional[next as usize].inspect(|&group| cheapest_entry[group] = cheapest_entry[group].min(length));
        }
        let mut cheapest_finish = vec![0.0; dominators.len() + 1];
        for (at, &node) in dominators.iter().enumerate().rev() {
            cheapest_finish[at] = cheapest_finish[at + 1] + into[node as usize];
        }
        let rare = distances_by_rare_groups(subgraph, &optional, budget)?;
        Ok(Self {
            subgraph,
            rules,
            optional,
            cheapest_entry,
            cheapest_finish,
            typical_arc: subgraph.median_arc(),
            rare,
        })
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
        let finish = self.cheapest_finish.get(self.subgraph.dominators.next[node as usize] as usize);
        self.distance(node, deficit).max(deficit.least_length + finish.unwrap_or(&0.0))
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

/// A path that needs a rare group, or one off its way, has to go where that is, which plain distances do not show.
fn distances_by_rare_groups(
    subgraph: &Subgraph,
    optional: &[Membership],
    budget: &mut Budget,
) -> Result<Vec<(usize, Vec<f64>)>, Limit> {
    let count = subgraph.node_count();
    let mut groups: Vec<usize> = (0..subgraph.available.len()).collect();
    let through = |node: u32| subgraph.from_source[node as usize] + subgraph.to_target[node as usize];
    let mut is_on_the_way = vec![false; groups.len()];
    let on_the_way = subgraph.nodes().filter(|&node| through(node) <= through(subgraph.source));
    on_the_way.filter_map(|node| optional[node as usize]).for_each(|group| is_on_the_way[group] = true);
    groups.retain(|&group| {
        subgraph.available[group] > 0 && (subgraph.available[group] * RARE < count || !is_on_the_way[group])
    });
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
        let members = subgraph.nodes().filter(|&node| optional[node as usize] == Some(group));
        reversed[count] = members.map(|node| (node, subgraph.to_target[node as usize])).collect();
        Ok((group, shortest_paths(count + 1, [count as u32], |node| reversed[node as usize].iter().copied()).distance))
    };
    groups.into_iter().map(distances).collect()
}
