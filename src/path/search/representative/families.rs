//! Algorithm 1: each node's representative family of paths, grown by one node at a time.

use std::collections::BTreeMap;

use super::algebra::{Representation, Span, Subsets};
use crate::path::reduce::Subgraph;
use crate::path::search::budget::{Budget, Limit};
use crate::path::search::incumbent::Incumbent;

/// So many multiplications in the field take as long as one step of the budget.
const PRODUCTS_PER_STEP: usize = 8;
/// The steps that a candidate costs however small its vectors are.
const STEPS_PER_CANDIDATE: usize = 32;

/// A path from the source whose nodes are independent.
struct Member {
    nodes: Vec<u32>,
    length: f64,
    /// The exterior product of its nodes' vectors.
    product: Vec<u64>,
}

/// The length that a member would have with one more node, and the member's index.
type Candidate = (f64, usize);

pub(super) struct Families<'a> {
    subgraph: &'a Subgraph,
    matroid: &'a Representation,
    subsets: &'a Subsets,
    /// The number of nodes in each member.
    size: usize,
    /// The members of all families, by last node and then by length.
    members: Vec<Member>,
}

impl<'a> Families<'a> {
    pub(super) fn new(subgraph: &'a Subgraph, matroid: &'a Representation, subsets: &'a Subsets) -> Self {
        let product = matroid.vector(subgraph.source, subgraph.membership[subgraph.source as usize]);
        let members = vec![Member { nodes: vec![subgraph.source], length: 0.0, product }];
        Self { subgraph, matroid, subsets, size: 1, members }
    }

    /// Moves on to paths of one more node. `remaining` bounds each node's length to the target from there.
    pub(super) fn extend(
        &mut self,
        remaining: &[f64],
        incumbent: &Incumbent,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let mut candidates: BTreeMap<u32, Vec<Candidate>> = BTreeMap::new();
        let mut held = self.members.len() * self.bytes_per_member(self.size);
        for (index, member) in self.members.iter().enumerate() {
            for &(next, length) in self.subgraph.arcs(member.nodes[self.size - 1]) {
                budget.spend(1)?;
                let length = member.length + length;
                if incumbent.wants(length + remaining[next as usize]) && !member.nodes.contains(&next) {
                    held += size_of::<Candidate>();
                    budget.hold(held)?;
                    candidates.entry(next).or_default().push((length, index));
                }
            }
        }
        let mut members = Vec::new();
        for (node, candidates) in candidates {
            let family = self.represent(node, candidates, held, budget)?;
            held += family.len() * self.bytes_per_member(self.size + 1);
            members.extend(family);
        }
        (self.members, self.size) = (members, self.size + 1);
        Ok(())
    }

    /// The shortest member, once the families have grown to the matroid's rank.
    pub(super) fn shortest(&self) -> Option<(&[u32], f64)> {
        self.members.first().map(|member| (member.nodes.as_slice(), member.length))
    }

    /// A basis of least length for the span of the candidates' products.
    fn represent(
        &self,
        node: u32,
        mut candidates: Vec<Candidate>,
        held: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Member>, Limit> {
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (size, vector) = (self.size + 1, self.matroid.vector(node, self.subgraph.membership[node as usize]));
        let (mut span, mut family) = (Span::default(), Vec::new());
        for (length, index) in candidates {
            budget.hold(held + 2 * family.len() * self.bytes_per_member(size))?;
            let parent = &self.members[index];
            let product = self.subsets.wedge(&parent.product, &vector, size);
            if span.insert(&product) {
                family.push(Member { nodes: [&parent.nodes[..], &[node]].concat(), length, product });
            }
            let products = self.subsets.count(size) * size + span.products;
            budget.spend(STEPS_PER_CANDIDATE + products / PRODUCTS_PER_STEP)?;
        }
        Ok(family)
    }

    fn bytes_per_member(&self, size: usize) -> usize {
        size_of::<Member>() + size * size_of::<u32>() + self.subsets.count(size) * size_of::<u64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::event::Event;
    use crate::path::Options;
    use crate::path::instance::Instance;
    use crate::problem::Control;
    use crate::store::Graph;
    use crate::testing::build;

    const NODES: usize = 14;
    const RANK: usize = 6;

    fn binomial(n: usize, k: usize) -> usize {
        (0..k).fold(1, |product, i| product * (n - i) / (i + 1))
    }

    /// The least length of a path to `end` with `size` nodes that avoids the nodes of `avoided`.
    fn shortest_avoiding(subgraph: &Subgraph, end: u32, size: usize, avoided: [u32; 2]) -> Option<f64> {
        let mut paths = vec![(vec![subgraph.source], 0.0)];
        for _ in 1..size {
            let longer = paths.iter().flat_map(|(nodes, length): &(Vec<u32>, f64)| {
                let arcs = subgraph.arcs(nodes[nodes.len() - 1]).iter();
                arcs.filter(|arc| !nodes.contains(&arc.0) && !avoided.contains(&arc.0))
                    .map(move |arc| ([&nodes[..], &[arc.0]].concat(), length + arc.1))
            });
            paths = longer.collect();
        }
        paths.iter().filter(|(nodes, _)| nodes.last() == Some(&end)).map(|path| path.1).reduce(f64::min)
    }

    /// In a complete graph, thousands of paths compete for each family.
    #[test]
    fn families_stay_within_their_binomial_bound_and_represent_all_paths() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut events: Vec<Event> = (0..NODES).map(|node| Event::node(node).attr("group", "A").into()).collect();
        for (a, b) in (0..NODES).flat_map(|a| (0..a).map(move |b| (a, b))) {
            events.push(Event::edge(a, b).weight(rng.u8(1..50).into()).into());
        }
        let (graph, options, control) = (build(Graph::new(), events), Options::new(0, 1, "group"), Control::new());
        let instance = Instance::new(&graph, &options).unwrap();
        let subgraph = Subgraph::new(&graph, &instance, f64::MAX, false);
        let (incumbent, mut budget) =
            (Incumbent::new(0.0, f64::MAX, instance.precision), Budget::new(&options.search, &control));
        let (matroid, subsets) = (Representation::new(&vec![(0, RANK), (0, 0)], RANK, &mut rng), Subsets::new(RANK));
        let mut families = Families::new(&subgraph, &matroid, &subsets);
        for size in 2..=RANK {
            families.extend(&[0.0; NODES], &incumbent, &mut budget).unwrap();
            let family = |end: u32| families.members.iter().filter(move |member| member.nodes[size - 1] == end);
            let largest = subgraph.nodes().map(|end| family(end).count()).max().unwrap();
            // Every member has the source and the end, which leaves even fewer than C(k, p).
            assert_eq!(largest, binomial(RANK - 2, size - 2));
            assert!(largest <= binomial(RANK, size));
            for avoided in (3..NODES as u32).flat_map(|a| (3..a).map(move |b| [a, b])).filter(|_| size + 2 <= RANK) {
                let kept = family(2).find(|member| !member.nodes.iter().any(|node| avoided.contains(node)));
                assert_eq!(kept.map(|member| member.length), shortest_avoiding(&subgraph, 2, size, avoided));
            }
        }
    }
}
