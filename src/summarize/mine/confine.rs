//! Making a rule true of the whole graph, and short.
//!
//! The search sees only the pool, but a pattern's matches are all the nodes that it matches. So a
//! rule is given conditions until nothing outside the pool passes, and then loses those it can spare.

use super::columns::{Candidate, Columns};
use super::miner::MOST_TERMS;
use super::pool::Pool;
use super::rounding::rounder_than;
use crate::store::NodeId;
use crate::summarize::instance::{Instance, number};
use crate::summarize::pattern::{AttrTest, Condition, Filter, Rule, Test};

/// How many outside matches are looked at to find a condition against them.
const STRAYS: usize = 48;
/// In a view of a graph with this many nodes for each row, a rule keeps a needless condition that seals it,
/// rather than have the whole graph read whenever a threshold moves.
const SEALED_RATIO: usize = 50;

pub(crate) struct Confiner<'a> {
    pub(crate) instance: Instance<'a>,
    pub(crate) pool: &'a Pool,
    /// The rule must last, so it leaves room on both sides of a threshold.
    pub(crate) lasting: bool,
}

impl Confiner<'_> {
    /// A rule whose matches in the whole graph are the candidate's rows, or some nodes that no rule keeps out.
    pub(crate) fn confine(&self, columns: &Columns, candidate: &Candidate) -> Result<Rule, Vec<NodeId>> {
        let (instance, kinds) = (self.instance, &self.pool.schema.kinds);
        let (mut rule, shared) = (columns.rule(candidate), columns.shared(&candidate.rows));
        if let Some(sealed) = self.seal(&rule, &shared) {
            return Ok(self.shorten(sealed));
        }
        loop {
            let strays: Vec<NodeId> = self.strays(&rule).take(STRAYS).collect();
            if strays.is_empty() {
                return Ok(self.shorten(rule));
            }
            let stricter = shared.iter().rev().filter_map(|condition| {
                let kept_out = strays.iter().filter(|&&node| !condition.holds(instance, kinds, node)).count();
                Some((kept_out, self.is_guard(condition), rule.with(kinds, condition)?))
            });
            let stricter =
                stricter.filter(|(kept_out, _, rule)| *kept_out > 0 && rule.conditions.len() <= MOST_TERMS + 2);
            rule = stricter.max_by_key(|&(kept_out, is_guard, _)| (kept_out, is_guard)).ok_or(strays)?.2;
        }
    }

    /// The rule with its thresholds moved so that it matches exactly `nodes` again, if that can be done.
    pub(crate) fn refit(&self, rule: &Rule, nodes: &[NodeId]) -> Option<Rule> {
        let rows: Vec<usize> = nodes.iter().map(|&node| self.pool.row_of(node)).collect::<Option<_>>()?;
        let mut rule = rule.clone();
        for condition in &mut rule.conditions {
            if let Condition::Near { kind, count } = condition {
                *count =
                    rows.iter().map(|&row| self.pool.rows[row].counters[*kind]).min().filter(|&least| least > 0)?;
            }
        }
        (self.pool.matches(self.instance.graph, &rule) == nodes && self.is_confined(&rule)).then(|| self.shorten(rule))
    }

    pub(crate) fn is_confined(&self, rule: &Rule) -> bool {
        self.pool.seals(self.instance, rule) || self.strays(rule).next().is_none()
    }

    fn strays(&self, rule: &Rule) -> impl Iterator<Item = NodeId> {
        self.pool.strays(self.instance, rule, 0..self.instance.graph.node_bound() as NodeId)
    }

    /// Whether the condition bears on worth or group, which are what set the pool apart.
    fn is_guard(&self, condition: &Condition) -> bool {
        match *condition {
            Condition::Near { kind, .. } => {
                let kind = &self.pool.schema.kinds[kind];
                kind.filter == Filter::Any && !kind.tie.outgoing && self.pool.measure.summed().is_none()
            }
            Condition::Has(AttrTest { attr, test: Test::AtLeast(_) }) => self.pool.measure.summed() == Some(attr),
            Condition::Has(AttrTest { attr, .. }) => self.instance.groups.attrs == [attr],
        }
    }

    fn seal(&self, rule: &Rule, shared: &[Condition]) -> Option<Rule> {
        let mut guards = shared.iter().filter(|condition| self.is_guard(condition));
        let mut rule = rule.clone();
        while !self.pool.seals(self.instance, &rule) {
            rule = rule.with(&self.pool.schema.kinds, guards.next()?).unwrap_or(rule);
        }
        Some(rule)
    }

    /// Drops conditions and rounds thresholds while the matches stay the same.
    fn shorten(&self, mut rule: Rule) -> Rule {
        let Self { instance, pool, lasting } = *self;
        let matches = pool.matches(instance.graph, &rule).len();
        let is_large = instance.graph.node_bound() > SEALED_RATIO * pool.rows.len();
        let stays_sealed = pool.seals(instance, &rule) && ((lasting && is_large) || instance.control.should_stop());
        let is_confined = |rule: &Rule| if stays_sealed { pool.seals(instance, rule) } else { self.is_confined(rule) };
        let without = |rule: &Rule, position: usize| {
            let mut shorter = rule.clone();
            shorter.conditions.remove(position);
            shorter
        };
        // From the first, so that a guard, which comes last and reads well, outlives what it makes needless.
        let mut position = 0;
        while position < rule.conditions.len() {
            let shorter = without(&rule, position);
            if pool.matches(instance.graph, &shorter).len() == matches && is_confined(&shorter) {
                rule = shorter;
            } else {
                position += 1;
            }
        }
        for position in 0..rule.conditions.len() {
            for condition in self.looser(&rule.conditions[position], &without(&rule, position)) {
                let mut looser = rule.clone();
                looser.conditions[position] = condition;
                if looser == rule || is_confined(&looser) {
                    rule = looser;
                    break;
                }
            }
        }
        rule
    }

    /// Forms of the condition that let in no further row which meets the others, the most natural first.
    fn looser(&self, condition: &Condition, others: &Rule) -> Vec<Condition> {
        let Self { instance: Instance { graph, groups, options, .. }, pool, lasting } = *self;
        let rivals = pool.rows.iter().filter(|row| pool.holds(graph, others, row));
        let (attr, sign, limit) = match *condition {
            Condition::Near { kind, count } => {
                let least = rivals.map(|row| row.counters[kind] + 1).filter(|&next| next <= count).max().unwrap_or(1);
                let round = rounder_than(least.into(), least.into(), count.into()).map_or(least, |round| round as u32);
                let middle = least.midpoint(count);
                let counts = [round, middle, middle.midpoint(count)].into_iter().skip(usize::from(lasting));
                return counts.map(|count| Condition::Near { kind, count }).collect();
            }
            Condition::Has(AttrTest { attr, test: Test::AtLeast(least) }) => (attr, 1.0, least),
            Condition::Has(AttrTest { attr, test: Test::AtMost(most) }) => (attr, -1.0, -most),
            Condition::Has(_) => return Vec::new(),
        };
        // Upper limits are negated here, so that both are lower ones.
        let values = rivals.filter_map(|row| Some(sign * number(graph.attr_text(row.node, attr)?)?));
        let Some(nearest) = values.filter(|&value| value < limit && value.is_finite()).max_by(f64::total_cmp) else {
            return Vec::new();
        };
        let band_ends = options.bands.iter().filter(|_| groups.banded == Some(attr));
        let band_ends = band_ends.map(|&edge| if sign > 0.0 { edge } else { 1.0 - edge.ceil() });
        let limits =
            band_ends.filter(|&end| nearest < end && end <= limit).chain(rounder_than(limit, nearest.next_up(), limit));
        let test = |limit: f64| if sign > 0.0 { Test::AtLeast(limit + 0.0) } else { Test::AtMost(0.0 - limit) };
        limits.map(|limit| Condition::Has(AttrTest { attr, test: test(limit) })).collect()
    }
}
