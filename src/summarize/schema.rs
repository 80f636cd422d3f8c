//! What rules may speak of: the attributes worth testing and the kinds of neighbour worth counting.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::Scene;
use super::rule::{Kind, Probe, Test, Tie, number};
use super::utility::Measure;
use crate::store::{AttrId, Graph, LabelId, NodeId};

/// An attribute is judged by so many of its values.
const SAMPLE: usize = 1024;
const MOST_ATTRS: usize = 32;
const MOST_TIES: usize = 24;
/// Under the commonest ties, neighbours are also counted by their attributes.
const PROBED_TIES: usize = 4;
const MOST_PROBES: usize = u32::BITS as usize;
const MOST_PROBES_OF_ATTR: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scale {
    Category,
    Number,
}

/// A node's label and which probes it passes: all that its neighbours' counters know of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Profile {
    pub(super) label: LabelId,
    passed: u32,
}

pub(super) struct Schema {
    pub(super) attrs: Vec<(AttrId, Scale)>,
    /// For each tie its plain kind, then, if it is probed, a kind for each probe.
    pub(super) kinds: Vec<Kind>,
    /// With the index of the plain kind.
    ties: Vec<(Tie, usize)>,
    probes: Vec<Probe>,
}

impl Schema {
    /// For rules about `nodes`, which are all the groups' members if `complete`.
    pub(super) fn new(scene: Scene, measure: &Measure, nodes: &[NodeId], complete: bool) -> Self {
        let attrs = testable_attrs(scene, measure);
        let mut probes = Vec::new();
        for &(attr, scale) in &attrs {
            let tests = neighbor_tests(scene.graph, attr, scale).into_iter().take(MOST_PROBES - probes.len());
            probes.extend(tests.map(|test| Probe { attr, test }));
        }
        let (mut kinds, mut ties) = (Vec::new(), Vec::new());
        for tie in common_ties(scene.graph, nodes, !complete && matches!(measure, Measure::Coverage)) {
            ties.push((tie, kinds.len()));
            kinds.push(Kind { tie, probe: None });
            if ties.len() <= PROBED_TIES {
                kinds.extend(probes.iter().map(|probe| Kind { tie, probe: Some(probe.clone()) }));
            }
        }
        Self { attrs, kinds, ties, probes }
    }

    pub(super) fn profile(&self, graph: &Graph, node: NodeId) -> Profile {
        let passed = self.probes.iter().rev().fold(0, |bits, probe| bits << 1 | u32::from(probe.passes(graph, node)));
        Profile { label: graph.node_label(node), passed }
    }

    /// Adds `step` to the counter of each kind that such a neighbour is of.
    #[inline]
    pub(super) fn count(&self, counters: &mut [u32], (outgoing, edge): (bool, LabelId), profile: Profile, step: i32) {
        let tie = Tie { outgoing, edge, label: profile.label };
        let Some(rank) = self.ties.iter().position(|&(known, _)| known == tie) else { return };
        let mut kinds = if rank < PROBED_TIES { u64::from(profile.passed) << 1 | 1 } else { 1 };
        while kinds != 0 {
            let counter = &mut counters[self.ties[rank].1 + kinds.trailing_zeros() as usize];
            *counter = counter.wrapping_add_signed(step);
            kinds &= kinds - 1;
        }
    }
}

/// With `guarding`, only the best tie to each label is kept: a rule that counted another could not
/// also demand the in-degree that sets the pool apart from the rest of the graph.
fn common_ties(graph: &Graph, nodes: &[NodeId], guarding: bool) -> Vec<Tie> {
    let mut uses: HashMap<Tie, usize> = HashMap::default();
    for &link in nodes.iter().flat_map(|&node| graph.links(node).iter().take(SAMPLE)) {
        *uses.entry(Tie::of(graph, link)).or_default() += 1;
    }
    let mut ranked: Vec<(Tie, usize)> = uses.into_iter().collect();
    ranked.sort_unstable_by_key(|&(tie, uses)| (tie.outgoing, Reverse(uses), tie));
    let mut ties: Vec<Tie> = Vec::new();
    for (tie, _) in ranked {
        if ties.len() < MOST_TIES && !(guarding && ties.iter().any(|other| other.label == tie.label)) {
            ties.push(tie);
        }
    }
    ties
}

/// The first values of an attribute, with the number of nodes that have each.
struct Sample<'a>(Vec<(&'a str, usize)>);

impl<'a> Sample<'a> {
    fn of(graph: &'a Graph, attr: AttrId) -> Self {
        Self(graph.values(attr).take(SAMPLE).map(|(_, text, holders)| (text, holders)).collect())
    }

    fn holders(&self) -> usize {
        self.0.iter().map(|(_, holders)| holders).sum()
    }

    /// Ascending, with their holders.
    fn numbers(&self) -> Vec<(f64, usize)> {
        let parsed = self.0.iter().filter_map(|&(text, holders)| Some((number(text)?, holders)));
        let mut numbers: Vec<(f64, usize)> = parsed.filter(|(value, _)| value.is_finite()).collect();
        numbers.sort_by(|a, b| a.0.total_cmp(&b.0));
        numbers
    }

    /// A few words, such as "unknown", do not stop an attribute from being numeric.
    fn scale(&self) -> Scale {
        let numbers = self.numbers().len();
        if numbers > 2 && numbers * 5 >= self.0.len() * 4 { Scale::Number } else { Scale::Category }
    }

    fn is_identifier_or_prose(&self, name: &str) -> bool {
        const NAMES: [&str; 9] = ["id", "uuid", "guid", "key", "name", "email", "phone", "url", "index"];
        let (values, holders) = (self.0.len(), self.holders());
        let mostly_distinct = values * 2 > holders;
        let last_word = name.rsplit(['_', '-', ' ', '.']).next().unwrap_or(name).to_lowercase();
        if mostly_distinct && (NAMES.contains(&last_word.as_str()) || name.ends_with("Id") || name.ends_with("ID")) {
            return true;
        }
        if self.scale() == Scale::Category {
            let letters: usize = self.0.iter().map(|(text, _)| text.len()).sum();
            return (mostly_distinct && holders >= 10) || letters > 60 * values;
        }
        let numbers = self.numbers();
        let is_serial = numbers[numbers.len() - 1].0 - numbers[0].0 < 2.0 * values as f64;
        values == holders
            && numbers.iter().all(|(value, _)| value.fract() == 0.0)
            && holders >= if is_serial { 20 } else { 500 }
    }
}

fn testable_attrs(scene: Scene, measure: &Measure) -> Vec<(AttrId, Scale)> {
    let Scene { graph, groups, options, .. } = scene;
    let named: Option<Vec<AttrId>> =
        options.testable().map(|names| names.filter_map(|name| graph.find_attr(name)).collect());
    let mut ranked = Vec::new();
    for (attr, name) in graph.attr_names().filter(|(attr, _)| named.as_ref().is_none_or(|named| named.contains(attr))) {
        let sample = Sample::of(graph, attr);
        if groups.attrs.contains(&attr) {
            ranked.push((Reverse(usize::MAX), attr, Scale::Category));
        } else if measure.summed() == Some(attr) {
            ranked.push((Reverse(usize::MAX), attr, Scale::Number));
        } else if named.is_some() || !sample.is_identifier_or_prose(name) {
            let holders = sample.holders() * graph.value_count(attr) / sample.0.len();
            ranked.push((Reverse(holders), attr, sample.scale()));
        }
    }
    ranked.sort_unstable_by_key(|&(holders, attr, _)| (holders, attr));
    ranked.into_iter().take(MOST_ATTRS).map(|(_, attr, scale)| (attr, scale)).collect()
}

/// The commonest values, or for a number with many values its upper quantiles.
fn neighbor_tests(graph: &Graph, attr: AttrId, scale: Scale) -> Vec<Test> {
    let mut sample = Sample::of(graph, attr);
    if scale == Scale::Category || sample.0.len() <= MOST_PROBES_OF_ATTR {
        sample.0.sort_by_key(|&(_, holders)| Reverse(holders));
        return sample.0.iter().take(MOST_PROBES_OF_ATTR).map(|&(text, _)| Test::Is(text.into())).collect();
    }
    let numbers = sample.numbers();
    let total: usize = numbers.iter().map(|(_, holders)| holders).sum();
    let quantile = |percent: usize| {
        let mut below = 0;
        let reached = numbers.iter().find(|(_, holders)| {
            below += holders;
            below * 100 >= total * percent
        });
        reached.map(|&(value, _)| value)
    };
    let limits =
        [50, 75, 90].map(|percent| Some(Test::AtLeast(roundest(quantile(percent - 4)?, quantile(percent + 4)?))));
    let mut tests: Vec<Test> = limits.into_iter().flatten().collect();
    tests.dedup();
    tests
}

/// The number of fewest digits from `low` to `high`.
pub(super) fn roundest(low: f64, high: f64) -> f64 {
    if low <= 0.0 && high >= 0.0 {
        return 0.0;
    }
    let middle = low.midpoint(high);
    let mut rounded = (0..16).filter_map(|decimals| format!("{middle:.decimals$e}").parse().ok());
    rounded.find(|value| (low..=high).contains(value)).unwrap_or(high)
}
