//! The query's groups on one shard, which has the attributes of its own nodes and of no others.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::graph::{Census, GroupCount, Vocabulary};
use super::named::exact_attr;
use crate::problem::{Control, SolveError};
use crate::store::{AttrId, Graph, LabelId, NodeId, ValueId};
use crate::summarize::instance::{Degrees, Groups, Instance, Measure};
use crate::summarize::{Objective, Options};

/// The values of the grouping attributes that a message can count.
const MOST_VALUES: usize = 1000;

/// Something that the solver must find in the kernel if the graph has it, or it would complain or keep silent wrongly.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
enum Fact<Attr, Value, Label, Group> {
    Attr(Attr),
    Label(Label),
    Group(Group),
    AmongValue(Attr, Value),
    BadSummand,
    /// Last, so that these are the ones to go.
    GroupingValue(Attr, Value),
}

type LocalFact = Fact<AttrId, ValueId, LabelId, usize>;
type NamedFact = Fact<String, String, String, String>;

/// For each fact, the node with the least name that shows it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Witnesses(BTreeMap<NamedFact, String>);

impl Witnesses {
    pub(crate) fn merge(&mut self, other: Self) {
        for (fact, name) in other.0 {
            let known = self.0.entry(fact).or_insert_with(|| name.clone());
            *known = name.min(std::mem::take(known));
        }
        let values = self.0.keys().filter(|fact| matches!(fact, Fact::GroupingValue(..))).count();
        (MOST_VALUES..values).for_each(|_| drop(self.0.pop_last()));
    }

    /// With the nodes that the query names.
    pub(crate) fn into_names(self, options: &Options) -> Vec<String> {
        let named = options.include.iter().chain(&options.exclude).chain(&options.explain);
        self.0.into_values().chain(named.cloned()).collect()
    }
}

pub(crate) struct Roster<'a> {
    graph: &'a Graph,
    /// The query, with attributes by their exact names, and less what this shard cannot know.
    options: Options,
    /// Absent if no node here is in a group.
    groups: Option<Groups>,
    refusal: Option<String>,
    included: BTreeSet<NodeId>,
    /// No node here has one of the attributes that `--among` asks for.
    is_none_among: bool,
    summed: Option<Measure>,
}

impl<'a> Roster<'a> {
    pub(crate) fn new(graph: &'a Graph, query: &Options, vocabulary: &Vocabulary) -> Self {
        let words = vocabulary.sample_graph(false);
        let exact = |name: &str| words.find_attr(name).map_or(name, |attr| words.attr_name(attr)).to_owned();
        let mut options = Options { include: Vec::new(), ..query.clone() };
        options.group_by.0 = query.group_attrs().map(exact).collect::<Vec<_>>().join(",");
        options.among.iter_mut().for_each(|among| among.attr = exact(&among.attr));
        let is_none_among = options.among.iter().any(|among| exact_attr(graph, &among.attr).is_none());
        options.among.retain(|among| exact_attr(graph, &among.attr).is_some());
        let has_groups = query.group_attrs().all(|name| exact_attr(graph, &exact(name)).is_some());
        let (groups, refusal) = match has_groups.then(|| Groups::new(graph, &options)) {
            Some(Ok(groups)) => (Some(groups), None),
            Some(Err(SolveError::TooLarge(refusal))) => (None, Some(refusal)),
            // Whether the whole graph lacks something is for the kernel to say.
            _ => (None, None),
        };
        let summed = if let Objective::Sum(name) = &query.utility { exact_attr(graph, &exact(name)) } else { None };
        let included = query.include.iter().filter_map(|name| graph.find_node(name)).collect();
        Self { graph, options, groups, refusal, included, is_none_among, summed: summed.map(Measure::Sum) }
    }

    /// A group's number is its place here, and differs from shard to shard.
    pub(crate) fn group_names(&self) -> &[String] {
        self.groups.as_ref().map_or(&[], |groups| &groups.names)
    }

    pub(crate) fn group_of(&self, node: NodeId) -> Option<usize> {
        self.groups.as_ref()?.of(node)
    }

    pub(crate) fn group_of_eligible(&self, node: NodeId) -> Option<usize> {
        let groups = self.groups.as_ref()?;
        if self.included.contains(&node) {
            groups.of(node)
        } else {
            groups.of_eligible(node).filter(|_| !self.is_none_among)
        }
    }

    /// For each node slot, what it adds to a sum: not a number where the solver would refuse it.
    pub(crate) fn summands(&self) -> Vec<f64> {
        let (graph, options) = (self.graph, &self.options);
        let Some((groups, measure)) = self.groups.as_ref().zip(self.summed.as_ref()) else {
            return vec![0.0; graph.node_bound()];
        };
        let (degrees, control) = (&Degrees::known(Vec::new(), Vec::new()), &Control::new());
        let instance = Instance { graph, groups, degrees, options, control };
        (0..graph.node_bound() as NodeId).map(|node| measure.worth(instance, node).unwrap_or(f64::NAN)).collect()
    }

    /// Counts the shard's own nodes. Each comes with its degree and, unless it is a candidate, its worth.
    pub(crate) fn census(&self, own: impl Iterator<Item = (NodeId, u32, Option<f64>)>) -> Census {
        let mut census = Census { refusal: self.refusal.clone(), ..Census::default() };
        let mut counts = vec![GroupCount::default(); self.group_names().len()];
        for (node, degree, worth) in own {
            census.nodes += 1;
            let Some(group) = self.group_of(node) else { continue };
            let is_eligible = self.group_of_eligible(node).is_some();
            census.linked += usize::from(degree > 0);
            let unseen_worth = worth.filter(|_| is_eligible);
            counts[group].add(GroupCount { size: 1, eligible: is_eligible.into(), unseen_worth });
        }
        Census { groups: self.group_names().iter().cloned().zip(counts).collect(), ..census }
    }

    /// Among the shard's own nodes, each of which comes with its worth.
    pub(crate) fn witnesses(&self, own: impl Iterator<Item = (NodeId, f64)>) -> Witnesses {
        let graph = self.graph;
        let grouping: Vec<AttrId> = self.options.group_attrs().filter_map(|name| graph.find_attr(name)).collect();
        let among = self.options.among.iter().filter_map(|among| Some((graph.find_attr(&among.attr)?, &among.value)));
        let among: Vec<(AttrId, &String)> = among.collect();
        let mut least: HashMap<LocalFact, NodeId> = HashMap::default();
        for (node, worth) in own {
            let mut note = |fact| {
                let known = least.entry(fact).or_insert(node);
                *known = std::cmp::min_by_key(*known, node, |&node| graph.name(node));
            };
            note(Fact::Label(graph.node_label(node)));
            self.group_of(node).map(Fact::Group).into_iter().for_each(&mut note);
            worth.is_nan().then(|| note(Fact::BadSummand));
            for (attr, value) in graph.attrs_of(node) {
                note(Fact::Attr(attr));
                grouping.contains(&attr).then(|| note(Fact::GroupingValue(attr, value)));
                let is_asked_for =
                    among.iter().any(|&(own, text)| own == attr && text == graph.value_text(attr, value));
                is_asked_for.then(|| note(Fact::AmongValue(attr, value)));
            }
        }
        let named = least.into_iter().map(|(fact, node)| (self.name(fact), graph.name(node).to_owned()));
        let mut witnesses = Witnesses::default();
        witnesses.merge(Witnesses(named.collect()));
        witnesses
    }

    fn name(&self, fact: LocalFact) -> NamedFact {
        let graph = self.graph;
        let (name, text) =
            (|attr| graph.attr_name(attr).to_owned(), |attr, value| graph.value_text(attr, value).to_owned());
        match fact {
            Fact::Attr(attr) => Fact::Attr(name(attr)),
            Fact::Label(label) => Fact::Label(graph.label_text(label).to_owned()),
            Fact::Group(group) => Fact::Group(self.group_names()[group].clone()),
            Fact::AmongValue(attr, value) => Fact::AmongValue(name(attr), text(attr, value)),
            Fact::BadSummand => Fact::BadSummand,
            Fact::GroupingValue(attr, value) => Fact::GroupingValue(name(attr), text(attr, value)),
        }
    }
}
