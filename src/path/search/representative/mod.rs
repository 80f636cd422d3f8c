//! Theorem 13: the shortest fair path by representative families.
//!
//! Takes a subgraph, and leaves in the incumbent the best path of up to [`MOST_NODES`] nodes. For each
//! number of nodes k, and each set of bounds that the rules come to, the fair sets of k nodes are the
//! bases of a linear matroid. Of the paths with p nodes that end at one node, it is enough to keep the
//! shortest whose exterior products are linearly independent, at most C(k, p) of them: whatever
//! completes another path to a basis completes one of those. That takes 2^O(k) m operations.
//!
//! The matroid's vectors are random, so a fair set may come out dependent, with a probability of at
//! most 2k / 2^61. An unfair set never comes out independent.

mod algebra;
mod families;
mod quotas;

use fastrand::Rng;

use super::budget::{Budget, Limit};
use super::incumbent::Incumbent;
use crate::path::instance::Rules;
use crate::path::reduce::Subgraph;
use crate::problem::SolveError;
use algebra::{Representation, Subsets};
use families::Families;

/// One exterior product for this many nodes takes up to 1.5 MB.
pub(crate) const MOST_NODES: usize = 20;
pub(crate) const DOUBT: &str = "the method is randomized, and wrong about this with a probability below 1e-16";

/// Refuses ends that are too many steps apart.
pub(crate) fn check_size(subgraph: &Subgraph) -> Result<(), SolveError> {
    let mut is_seen = vec![false; subgraph.node_count()];
    let mut layer = vec![subgraph.source];
    for _ in 1..MOST_NODES {
        let onward = layer.iter().flat_map(|&node| subgraph.arcs(node)).map(|&(next, _)| next);
        layer = onward.filter(|&next| !std::mem::replace(&mut is_seen[next as usize], true)).collect();
    }
    if is_seen[subgraph.target as usize] {
        return Ok(());
    }
    Err(SolveError::TooLarge(format!(
        "--method representative handles paths of up to {MOST_NODES} nodes, and these ends are further apart: \
         use --method auto"
    )))
}

pub(crate) fn search(
    subgraph: &Subgraph,
    rules: &Rules,
    mut rng: Rng,
    incumbent: &mut Incumbent,
    budget: &mut Budget,
) -> Result<(), Limit> {
    // `exactly[j]` and `at_least` hold each node's shortest walk to the target with so many arcs.
    let finish = |node| if node == subgraph.target { 0.0 } else { f64::INFINITY };
    let mut exactly: Vec<Vec<f64>> = vec![subgraph.nodes().map(finish).collect()];
    let mut at_least = subgraph.to_target.clone();
    for rank in 2..=subgraph.node_count() {
        budget.spend(subgraph.arc_count())?;
        budget.hold(rank * subgraph.node_count() * size_of::<f64>())?;
        at_least = one_arc_more(subgraph, &at_least);
        incumbent.raise_bound(at_least[subgraph.source as usize]);
        if incumbent.is_settled() {
            break;
        }
        if rank > MOST_NODES {
            return Err(Limit::Rank);
        }
        exactly.push(one_arc_more(subgraph, &exactly[rank - 2]));
        if !incumbent.wants(exactly[rank - 1][subgraph.source as usize]) {
            continue;
        }
        let subsets = Subsets::new(rank);
        for quota in quotas::enumerate(subgraph, rules, rank, budget)? {
            let matroid = Representation::new(&quota, rank, &mut rng);
            let mut families = Families::new(subgraph, &matroid, &subsets);
            for remaining in exactly[..rank - 1].iter().rev() {
                families.extend(remaining, incumbent, budget)?;
            }
            if let Some((path, length)) = families.shortest() {
                incumbent.offer_from(subgraph, path, length);
            }
        }
    }
    Ok(())
}

fn one_arc_more(subgraph: &Subgraph, lengths: &[f64]) -> Vec<f64> {
    let onward = |node| subgraph.arcs(node).iter().map(|&(next, length)| length + lengths[next as usize]);
    subgraph.nodes().map(|node| onward(node).fold(f64::INFINITY, f64::min)).collect()
}
