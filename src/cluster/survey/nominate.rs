//! Finding the nodes of greatest merit: each owner offers its best, and the first peer keeps the best of those.

use std::collections::BTreeMap;
use std::ops::{Add, BitOr};

use serde::{Deserialize, Serialize};

use super::state::Survey;
use crate::cluster::network::{decode, encode};
use crate::cluster::shard::{chance, hash};
use crate::store::NodeId;
use crate::summarize::kernel::{Limit, Merit, NamedRule, Nominee};

/// The score of a node that has not the merit at all.
const NO_MERIT: f64 = f64::NEG_INFINITY;

#[derive(Serialize, Deserialize)]
struct Offer<'a> {
    score: f64,
    name: &'a str,
    group: &'a str,
    degree: u32,
}

/// Names break ties, as nothing else is the same however the graph is spread.
fn best_first(a: &Offer, b: &Offer) -> std::cmp::Ordering {
    b.score.total_cmp(&a.score).then_with(|| a.name.cmp(b.name))
}

fn keep_best(offers: &mut Vec<Offer>, count: usize) {
    if offers.len() > count {
        offers.select_nth_unstable_by(count, best_first);
        offers.truncate(count);
    }
}

/// Best first, in linear time and in the memory of twice the limit.
fn within_limit<'a>(offers: impl Iterator<Item = Offer<'a>>, limit: &Limit) -> Vec<Offer<'a>> {
    let mut lists: BTreeMap<&str, (usize, Vec<Offer>)> = BTreeMap::new();
    for offer in offers {
        let (count, list) = match limit {
            Limit::InAll(count) => lists.entry("").or_insert((*count, Vec::new())),
            Limit::ByGroup(counts) => {
                lists.entry(offer.group).or_insert_with(|| (counts.get(offer.group).copied().unwrap_or(0), Vec::new()))
            }
        };
        list.push(offer);
        if list.len() / 2 > *count {
            keep_best(list, *count);
        }
    }
    lists.values_mut().for_each(|(count, list)| keep_best(list, *count));
    let mut best: Vec<Offer> = lists.into_values().flat_map(|(_, list)| list).collect();
    best.sort_unstable_by(best_first);
    best
}

fn scores_above_zero(counts: Vec<u32>) -> Vec<f64> {
    counts.into_iter().map(|count| if count > 0 { count.into() } else { NO_MERIT }).collect()
}

impl Survey<'_> {
    pub(super) fn find_nominees(&mut self, merit: &Merit, limit: &Limit) -> Vec<Nominee> {
        let (graph, scores) = (self.graph, self.scores(merit));
        let offers = self.shard.own_nodes().filter(|&node| scores[node as usize] > NO_MERIT).filter_map(|node| {
            let group = &self.roster.group_names()[self.group_of_outsider(node)?];
            Some(Offer {
                score: scores[node as usize],
                name: graph.name(node),
                group,
                degree: self.degrees[node as usize],
            })
        });
        let mut own = Vec::new();
        encode(&mut own, &within_limit(offers, limit));
        let all = self.mesh.exchange_bytes([own]);
        let offers =
            all.iter().filter(|bytes| !bytes.is_empty()).flat_map(|bytes| decode::<Vec<Offer>>(&mut &bytes[..]));
        let best = within_limit(offers, limit).into_iter();
        best.map(|Offer { name, degree, .. }| Nominee { name: name.to_owned(), degree }).collect()
    }

    /// The group of an eligible node, unless the kernel has it as a candidate with all its edges.
    fn group_of_outsider(&self, node: NodeId) -> Option<usize> {
        self.roster.group_of_eligible(node).filter(|_| self.candidates.get(&node).is_none_or(|&share| share < 1.0))
    }

    /// By node slot, for owners.
    fn scores(&mut self, merit: &Merit) -> Vec<f64> {
        let graph = self.graph;
        match merit {
            Merit::Worth => self.worths.clone(),
            Merit::Chance => self.by_node(|node| chance(graph.name(node))),
            Merit::Named(names) => {
                let mut scores = vec![NO_MERIT; graph.node_bound()];
                names.iter().filter_map(|name| graph.find_node(name)).for_each(|node| scores[node as usize] = 0.0);
                scores
            }
            Merit::Hub => {
                let mut counts =
                    self.by_node(|hub| self.listeners(hub).filter(|&node| self.is_hub(hub, node)).count() as u32);
                self.mirrors.gather(self.mesh, &mut counts, u32::add);
                scores_above_zero(counts)
            }
            Merit::Matches(rule) => {
                let matches = self.matches(rule);
                self.by_node(|node| match matches[node as usize] {
                    false => NO_MERIT,
                    true if self.candidates.contains_key(&node) => f64::INFINITY,
                    true => self.worths[node as usize],
                })
            }
            Merit::Gain { selection, prices } => scores_above_zero(self.listeners_won(selection, prices)),
        }
    }

    /// Whether the rule matches each node outside the kernel. It reads only the edges of those that still may.
    fn matches(&mut self, rule: &NamedRule) -> Vec<bool> {
        let focus = rule.focus.on(self.graph);
        let mut matches = self.ask_owners(|survey, node| {
            focus(node, survey.degrees[node as usize]) && survey.group_of_outsider(node).is_some()
        });
        for (kind, least) in &rule.counts {
            let kind = self.kind_test(kind);
            let mut counts = self.by_node(|node| match matches[node as usize] {
                true => self.edges.of(node).filter(|&link| kind.fits(self, node, link)).count() as u32,
                false => 0,
            });
            self.mirrors.reduce(self.mesh, &mut counts, u32::add);
            matches.iter_mut().zip(counts).for_each(|(matches, count)| *matches &= count >= *least);
        }
        matches
    }

    /// The score of [`Merit::Gain`].
    fn listeners_won(&mut self, selection: &[String], prices: &BTreeMap<String, f64>) -> Vec<u32> {
        let graph = self.graph;
        let mut is_reached = vec![false; graph.node_bound()];
        let selected = selection.iter().filter_map(|name| graph.find_node(name));
        selected.flat_map(|node| self.listeners(node)).for_each(|listener| is_reached[listener as usize] = true);
        self.mirrors.reduce(self.mesh, &mut is_reached, bool::bitor);
        let is_open = |listener: &NodeId| !is_reached[*listener as usize];
        let mut gains = self.by_node(|node| self.count_distinct(self.listeners(node).filter(is_open)));
        self.mirrors.gather(self.mesh, &mut gains, u32::add);

        // A bid is the gain and then a hash, so that of equal nodes one wins all. It is 0 below the price.
        let mut bids = vec![0_u64; graph.node_bound()];
        for node in self.shard.own_nodes().filter(|node| !self.candidates.contains_key(node)) {
            let price =
                self.roster.group_of_eligible(node).and_then(|group| prices.get(&self.roster.group_names()[group]));
            if price.is_some_and(|&price| f64::from(gains[node as usize]) > price) {
                bids[node as usize] = u64::from(gains[node as usize]) << 32 | hash(graph.name(node)) >> 32;
            }
        }
        self.mirrors.scatter(self.mesh, &mut bids);
        let bidders = || (0..).zip(&bids).filter(|&(_, &bid)| bid > 0);
        let mut best_bids = vec![0; graph.node_bound()];
        for (node, &bid) in bidders() {
            self.listeners(node)
                .filter(is_open)
                .for_each(|listener| best_bids[listener as usize] = bid.max(best_bids[listener as usize]));
        }
        self.mirrors.reduce(self.mesh, &mut best_bids, u64::max);
        let mut won = vec![0; graph.node_bound()];
        for (node, &bid) in bidders() {
            won[node as usize] =
                self.listeners(node).filter(|&listener| best_bids[listener as usize] == bid).count() as u32;
        }
        self.mirrors.gather(self.mesh, &mut won, u32::add);
        won
    }
}
