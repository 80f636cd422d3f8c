//! The pool as the miner sees it: columns in which each row has a level.
//!
//! Every condition is "level at least so much" in one column, so a range is two conditions and a
//! category has two levels. Level 0 demands nothing.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::pool::Pool;
use super::rounding::roundest;
use crate::event::Text;
use crate::store::{AttrId, Graph, LabelId};
use crate::summarize::instance::{Instance, number};
use crate::summarize::options::Scale;
use crate::summarize::pattern::{AttrTest, Condition, Filter, Kind, Rule, Test};

/// Ranges end at quantiles: finer ones would only be identifiers by another name.
const QUANTILES: usize = 16;
/// The values of one attribute that a rule can name: those of the wanted rows first, then the commonest.
const MOST_CATEGORIES: usize = 100;

#[derive(Clone, PartialEq)]
enum Feature {
    Is(AttrId, Text),
    AtLeast(AttrId),
    /// Its values and cuts are negated.
    AtMost(AttrId),
    Near(usize),
}

fn split(condition: &Condition) -> (Feature, f64) {
    match *condition {
        Condition::Has(AttrTest { attr, test: Test::Is(ref text) }) => (Feature::Is(attr, text.clone()), 1.0),
        Condition::Has(AttrTest { attr, test: Test::AtLeast(least) }) => (Feature::AtLeast(attr), least),
        Condition::Has(AttrTest { attr, test: Test::AtMost(most) }) => (Feature::AtMost(attr), -most),
        Condition::Near { kind, count } => (Feature::Near(kind), count.into()),
    }
}

/// How much there is to read in a term: counting neighbours by an attribute or degree says two things.
fn term_length(feature: &Feature, kinds: &[Kind]) -> f64 {
    let Feature::Near(kind) = *feature else { return 1.0 };
    match kinds[kind].filter {
        Filter::Any => 1.0,
        Filter::Hub | Filter::Triangle { .. } => 1.1,
        Filter::Attr(_) | Filter::DegreeAtMost(_) | Filter::DegreeAtLeast(_) => 2.0,
    }
}

pub(crate) struct Column {
    feature: Feature,
    /// What each level from 1 on demands.
    cuts: Vec<f64>,
    pub(crate) levels: Vec<u32>,
    /// The rows by falling level.
    order: Vec<u32>,
    /// How many rows reach each level, and one past the highest.
    reaching: Vec<usize>,
}

impl Column {
    fn new(feature: Feature, values: &[f64], mut cuts: Vec<f64>) -> Self {
        cuts.sort_unstable_by(f64::total_cmp);
        cuts.dedup();
        let levels = values.iter().map(|value| cuts.partition_point(|cut| cut <= value) as u32).collect();
        Self::of_levels(feature, levels, cuts)
    }

    /// With a level for each count that a row has.
    fn of_counts(kind: usize, mut counts: Vec<u32>) -> Self {
        let mut level_of = vec![0; counts.iter().max().map_or(0, |&most| most as usize) + 1];
        counts.iter().for_each(|&count| level_of[count as usize] = u32::from(count > 0));
        let mut cuts = Vec::new();
        for (count, level) in level_of.iter_mut().enumerate().filter(|(_, level)| **level > 0) {
            cuts.push(count as f64);
            *level = cuts.len() as u32;
        }
        counts.iter_mut().for_each(|count| *count = level_of[*count as usize]);
        Self::of_levels(Feature::Near(kind), counts, cuts)
    }

    fn of_levels(feature: Feature, levels: Vec<u32>, cuts: Vec<f64>) -> Self {
        let mut reaching = vec![0; cuts.len() + 2];
        levels.iter().for_each(|&level| reaching[level as usize] += 1);
        (0..=cuts.len()).rev().for_each(|level| reaching[level] += reaching[level + 1]);
        let (mut order, mut next) = (vec![0; levels.len()], reaching.clone());
        for (row, &level) in levels.iter().enumerate() {
            order[next[level as usize + 1]] = row as u32;
            next[level as usize + 1] += 1;
        }
        Self { feature, cuts, levels, order, reaching }
    }

    pub(crate) fn top_level(&self) -> u32 {
        self.cuts.len() as u32
    }

    /// The rows at the level or above.
    pub(crate) fn reaching(&self, level: u32) -> &[u32] {
        &self.order[..self.reaching[level as usize]]
    }

    /// The other rows, highest first.
    pub(crate) fn below(&self, level: u32) -> &[u32] {
        &self.order[self.reaching[level as usize]..]
    }

    /// The highest level that all these rows reach.
    #[inline]
    pub(crate) fn least(&self, rows: &[u32]) -> u32 {
        rows.iter().map(|&row| self.levels[row as usize]).min().unwrap_or(0)
    }

    /// Never with minus zero.
    fn condition(&self, level: u32) -> Condition {
        let cut = self.cuts[level as usize - 1];
        match self.feature {
            Feature::Is(attr, ref text) => Condition::Has(AttrTest { attr, test: Test::Is(text.clone()) }),
            Feature::AtLeast(attr) => Condition::Has(AttrTest { attr, test: Test::AtLeast(cut + 0.0) }),
            Feature::AtMost(attr) => Condition::Has(AttrTest { attr, test: Test::AtMost(0.0 - cut) }),
            Feature::Near(kind) => Condition::Near { kind, count: cut as u32 },
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Term {
    pub(crate) column: usize,
    pub(crate) level: u32,
}

impl Term {
    /// Adds the term, or raises the one in its column.
    #[inline]
    pub(crate) fn add_to(self, terms: &mut Vec<Self>) {
        match terms.iter_mut().find(|other| other.column == self.column) {
            Some(other) => other.level = other.level.max(self.level),
            None => terms.push(self),
        }
    }
}

/// A rule in terms of columns, with the rows that it matches. The default is no rule at all.
#[derive(Clone, Debug, Default)]
pub(crate) struct Candidate {
    pub(crate) label: LabelId,
    pub(crate) terms: Vec<Term>,
    pub(crate) rows: Vec<u32>,
}

pub(crate) struct Columns<'a> {
    pub(crate) all: Vec<Column>,
    pub(crate) labels: Vec<LabelId>,
    pub(crate) groups: Vec<usize>,
    pub(crate) decoys: Vec<bool>,
    /// The rows that are on the list whatever the rules say.
    pub(crate) included: Vec<u32>,
    /// The columns that tell groups apart.
    pub(crate) of_groups: Vec<usize>,
    /// The columns that rise with a row's utility, and so may make a rule on their own.
    pub(crate) of_strength: Vec<usize>,
    lengths: Vec<f64>,
    kinds: &'a [Kind],
}

impl<'a> Columns<'a> {
    /// The conditions of `rules` are among those that the columns can express.
    pub(crate) fn new(instance: Instance, pool: &'a Pool, rules: &[Rule]) -> Self {
        let mut kept: Vec<(Feature, f64)> = rules.iter().flat_map(|rule| &rule.conditions).map(split).collect();
        if let Some(attr) = instance.groups.banded {
            let values = || pool.rows.iter().filter_map(|row| number(instance.graph.attr_text(row.node, attr)?));
            for &edge in &instance.options.bands {
                let below = values().filter(|&value| value < edge).max_by(f64::total_cmp);
                kept.extend(
                    below
                        .map(|most| (Feature::AtMost(attr), -most))
                        .into_iter()
                        .chain([(Feature::AtLeast(attr), edge)]),
                );
            }
        }
        let mut all = Vec::new();
        for &(attr, scale) in &pool.schema.attrs {
            match scale {
                Scale::Category => all.extend(categories(instance.graph, pool, attr)),
                Scale::Number => {
                    let texts = Vec::from_iter(pool.rows.iter().map(|row| instance.graph.attr_text(row.node, attr)));
                    all.extend(ranges(attr, &texts, pool.measure.summed() == Some(attr), &kept));
                }
            }
        }
        for kind in 0..pool.schema.kinds.len() {
            all.push(Column::of_counts(kind, pool.rows.iter().map(|row| row.counters[kind]).collect()));
        }
        all.retain(|column| !column.cuts.is_empty());
        let columns_where =
            |test: &dyn Fn(&Feature) -> bool| (0..all.len()).filter(|&column| test(&all[column].feature)).collect();
        Self {
            of_groups: columns_where(&|feature| match feature {
                Feature::Is(attr, _) | Feature::AtLeast(attr) | Feature::AtMost(attr) => {
                    instance.groups.attrs.contains(attr)
                }
                Feature::Near(_) => false,
            }),
            of_strength: columns_where(&|feature| match *feature {
                Feature::Near(kind) => {
                    pool.measure.summed().is_none()
                        && matches!(pool.schema.kinds[kind].filter, Filter::Any | Filter::Hub)
                }
                Feature::AtLeast(attr) => pool.measure.summed() == Some(attr),
                _ => false,
            }),
            included: pool.rows_of(instance.groups.included()).collect(),
            lengths: all.iter().map(|column| term_length(&column.feature, &pool.schema.kinds)).collect(),
            all,
            labels: pool.rows.iter().map(|row| instance.graph.node_label(row.node)).collect(),
            groups: pool.rows.iter().map(|row| row.group).collect(),
            decoys: pool.rows.iter().map(|row| pool.is_decoy(row)).collect(),
            kinds: &pool.schema.kinds,
        }
    }

    pub(crate) fn row_count(&self) -> usize {
        self.labels.len()
    }

    #[inline]
    pub(crate) fn level(&self, column: usize, row: u32) -> u32 {
        self.all[column].levels[row as usize]
    }

    #[inline]
    pub(crate) fn passes(&self, label: LabelId, terms: &[Term], row: u32) -> bool {
        terms.iter().all(|term| self.level(term.column, row) >= term.level) && self.labels[row as usize] == label
    }

    /// Finds the rows of these terms, adding the number looked at to `work`.
    pub(crate) fn candidate(&self, label: LabelId, terms: Vec<Term>, work: &mut u64) -> Candidate {
        let fewest = terms.iter().map(|term| self.all[term.column].reaching(term.level)).min_by_key(|rows| rows.len());
        let passes = |&row: &u32| self.passes(label, &terms, row);
        let rows = match fewest {
            Some(rows) => rows.iter().copied().filter(passes).collect(),
            None => (0..self.row_count() as u32).filter(passes).collect(),
        };
        *work += 2 * fewest.map_or(self.row_count(), <[u32]>::len) as u64;
        Candidate { label, terms, rows }
    }

    /// Whether a candidate with these terms can take one in the column, and have at most `most` terms.
    pub(crate) fn allows(&self, terms: &[Term], column: usize, most: usize) -> bool {
        let kind = |column: usize| match self.all[column].feature {
            Feature::Near(kind) => Some(&self.kinds[kind]),
            _ => None,
        };
        let crosses = |term: &Term| kind(column).zip(kind(term.column)).is_some_and(|(a, b)| a.crosses(b));
        terms.iter().any(|term| term.column == column) || (terms.len() < most && !terms.iter().any(crosses))
    }

    #[inline]
    pub(crate) fn term_length(&self, column: usize) -> f64 {
        self.lengths[column]
    }

    #[inline]
    pub(crate) fn length(&self, terms: &[Term]) -> f64 {
        terms.iter().map(|term| self.term_length(term.column)).sum()
    }

    /// Adds a term that the candidate allows, or raises the one that it has in that column.
    pub(crate) fn narrow(&self, candidate: &mut Candidate, term: Term) {
        term.add_to(&mut candidate.terms);
        candidate.rows.retain(|&row| self.level(term.column, row) >= term.level);
    }

    /// The candidate's rule, with every threshold as high as its rows allow.
    pub(crate) fn rule(&self, candidate: &Candidate) -> Rule {
        let columns = candidate.terms.iter().map(|term| &self.all[term.column]);
        Rule {
            label: candidate.label,
            conditions: columns.map(|column| column.condition(column.least(&candidate.rows))).collect(),
        }
    }

    /// The candidate of a rule, if the columns can express it.
    pub(crate) fn translate(&self, rule: &Rule) -> Option<Candidate> {
        let term = |(feature, cut): (Feature, f64)| {
            let column = self.all.iter().position(|column| column.feature == feature)?;
            let cuts = &self.all[column].cuts;
            Some(Term { column, level: cuts.partition_point(|&other| other < cut).min(cuts.len() - 1) as u32 + 1 })
        };
        Some(self.candidate(rule.label, rule.conditions.iter().map(split).map(term).collect::<Option<_>>()?, &mut 0))
    }

    /// In each column, the strictest condition that all these rows meet.
    pub(crate) fn shared(&self, rows: &[u32]) -> Vec<Condition> {
        let levels = self.all.iter().map(|column| (column, column.least(rows)));
        levels.filter(|&(_, level)| level > 0).map(|(column, level)| column.condition(level)).collect()
    }
}

fn categories(graph: &Graph, pool: &Pool, attr: AttrId) -> Vec<Column> {
    let values = Vec::from_iter(pool.rows.iter().map(|row| graph.attr_value(row.node, attr)));
    // For each value its wanted rows, all its rows, and one of their nodes.
    let mut holders = HashMap::default();
    for (value, row) in values.iter().zip(&pool.rows).filter_map(|(&value, row)| Some((value?, row))) {
        let (wanted, all, _) = holders.entry(value).or_insert((0, 0, row.node));
        (*wanted, *all) = (*wanted + usize::from(row.is_wanted), *all + 1);
    }
    let named = holders
        .into_iter()
        .filter_map(|(value, (wanted, all, node))| Some((Reverse((wanted, all)), graph.attr_text(node, attr)?, value)));
    let mut ranked = Vec::from_iter(named);
    ranked.sort_unstable();
    let column = |(_, text, wanted): (_, &str, _)| {
        let levels = values.iter().map(|&value| u32::from(value == Some(wanted))).collect();
        Column::of_levels(Feature::Is(attr, text.into()), levels, vec![1.0])
    };
    ranked.into_iter().take(MOST_CATEGORIES).map(column).collect()
}

/// A summed attribute may be cut anywhere from below, as its greatest values are the ones sought.
fn ranges(attr: AttrId, texts: &[Option<&str>], is_summed: bool, kept: &[(Feature, f64)]) -> [Column; 2] {
    [(Feature::AtLeast(attr), 1.0), (Feature::AtMost(attr), -1.0)].map(|(feature, sign)| {
        let values: Vec<f64> = texts.iter().map(|text| sign * text.and_then(number).unwrap_or(f64::NAN)).collect();
        let mut sorted: Vec<f64> = values.iter().copied().filter(|value| value.is_finite()).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let mut cuts = sorted.clone();
        cuts.dedup();
        if cuts.len() > QUANTILES && !(is_summed && sign > 0.0) {
            let at = |quarter: usize| sorted[quarter * sorted.len() / (4 * QUANTILES)];
            cuts = (1..QUANTILES).map(|step| roundest(at(4 * step - 1), at(4 * step + 1))).collect();
        }
        cuts.extend(kept.iter().filter(|(other, _)| *other == feature).map(|&(_, cut)| cut));
        Column::new(feature, &values, cuts)
    })
}
