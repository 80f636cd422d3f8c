//! Making the rules that hold in a kernel true of the whole graph.

use super::named::NamedRule;
use super::shards::{Limit, Merit, Nominee, Shards};
use crate::store::NodeId;
use crate::summarize::choose::Summary;
use crate::summarize::instance::Instance;
use crate::summarize::mine::Pool;
use crate::summarize::pattern::{AttrTest, Condition, Entry, Filter, Kind, Rule, Test};

/// How many of a rule's matches outside join the kernel, for the solver to find a condition against them.
const STRAYS: usize = 48;

/// Tightens each rule that matches further nodes on the shards, or drops it, which leaves its nodes as
/// exceptions. Returns some of the nodes that the dropped ones matched.
pub(super) fn confirm_rules(
    shards: &mut dyn Shards,
    instance: Instance,
    summary: &mut Summary,
    sampled: &[NodeId],
) -> Vec<Nominee> {
    let (pool, mut all_strays, mut has_changed) = (&summary.yardsticks.pool, Vec::new(), false);
    let mut strays = |rule: &Rule, matches: &[NodeId]| {
        if sampled.is_empty() && pool.seals(instance, rule) {
            return Vec::new();
        }
        let named = NamedRule::new(instance.graph, &pool.schema.kinds, rule);
        let mut found = shards.nominate(Merit::Matches(named), Limit::InAll(sampled.len() + STRAYS));
        found.retain(|nominee| instance.graph.find_node(&nominee.name).is_none_or(|node| !matches.contains(&node)));
        found
    };
    'entries: for Entry { rule, matches } in std::mem::take(&mut summary.choice.entries) {
        let found = strays(&rule, &matches);
        if found.is_empty() {
            summary.choice.entries.push(Entry { rule, matches });
            continue;
        }
        has_changed = true;
        for rule in stricter_rules(instance, pool, &rule, &matches) {
            if strays(&rule, &matches).is_empty() {
                summary.choice.entries.push(Entry { rule, matches });
                continue 'entries;
            }
        }
        all_strays.extend(found);
    }
    if has_changed {
        let (cover, described) = summary.cover_and_described();
        cover.rebuild(instance, described);
    }
    all_strays
}

/// Rules with the same matches in the kernel, shortest first: with thresholds as high as those allow, and then
/// also asking for as much worth as they all have.
fn stricter_rules(instance: Instance, pool: &Pool, rule: &Rule, matches: &[NodeId]) -> Vec<Rule> {
    let kinds = &pool.schema.kinds;
    let highest = |kind: usize| {
        let count = matches.iter().map(|&node| kinds[kind].neighbors(instance, node).count()).min()?;
        (count > 0).then_some(Condition::Near { kind, count: count as u32 })
    };
    let raise = |condition: &Condition| match *condition {
        Condition::Near { kind, .. } => highest(kind).unwrap_or_else(|| condition.clone()),
        Condition::Has(_) => condition.clone(),
    };
    let guards: Vec<Condition> = match pool.measure.summed() {
        Some(attr) => {
            let least = matches.iter().map(|&node| pool.worth(node)).fold(f64::INFINITY, f64::min);
            let is_testable = least > 0.0 && pool.schema.attrs.iter().any(|&(own, _)| own == attr);
            Vec::from_iter(is_testable.then_some(Condition::Has(AttrTest { attr, test: Test::AtLeast(least) })))
        }
        None => {
            let counts_listeners = |kind: &Kind| kind.filter == Filter::Any && !kind.tie.outgoing;
            (0..kinds.len()).filter(|&kind| counts_listeners(&kinds[kind])).filter_map(highest).collect()
        }
    };
    let mut rules =
        vec![rule.clone(), Rule { label: rule.label, conditions: rule.conditions.iter().map(raise).collect() }];
    for guard in guards {
        rules.extend(rules[rules.len() - 1].with(kinds, &guard));
    }
    rules.dedup();
    rules.split_off(1)
}
