//! From a pool to rules and a fair selection: runs the method, and makes its candidates true of the graph.

use std::cmp::Reverse;

use super::bound::Comparison;
use super::budget::Budget;
use super::describer::Describer;
use super::exceptions::{Benchmark, make_fair, make_good};
use super::gains::Gains;
use super::group_reach::GroupReach;
use super::online::Pass;
use super::patterns_first::{self, Goal, place_price, signature};
use super::{even_reach, nodes_first, steady};
use crate::store::NodeId;
use crate::summarize::Method;
use crate::summarize::instance::{Instance, Quota};
use crate::summarize::mine::{Candidate, Columns, Confiner, Pool};
use crate::summarize::options::LONGEST_CURVE;
use crate::summarize::pattern::{Entry, Rule};

/// How often the search is repeated with the outside nodes that its rules matched as decoys.
const RETRIES: usize = 4;
/// A rule must gain this share of an average place's utility, within these shares of the whole. Cheaper rules
/// gain a little utility by fitting noise: they match a node or two, and change with the seed.
const RULE_COST: f64 = 0.2;
const RULE_COST_OF_WHOLE: [f64; 2] = [0.002, 0.02];
/// The costs of a term, and of rewording a rule in a view, as shares of a rule's.
const TERM_COST: f64 = 0.4;
const CHANGE_COST: f64 = 0.1;
/// Once a view has members, rules cost this share of the usual: keeping those takes more of them.
const LIVE_COST: f64 = 0.3;
/// And this share under `--even-reach`, where the worst-off group comes first.
const EVEN_COST: f64 = 0.2;
/// On the curve, rules and terms cost this share of the usual: enough to keep them from being long for nothing.
const CURVE_COST: f64 = 0.02;
/// A newcomer must beat a member by this share of an average place's utility, or by this multiple of a late
/// place's if that is less, as it is beside a few giants. More is steadier, and poorer.
const LOYALTY: f64 = 0.55;
const LOYALTY_OF_LATE_PLACE: f64 = 1.6;
/// Under `--steady`, a term must spare this many exceptions.
const STEADY_TERM_COST: f64 = 0.7;

pub(crate) struct Request<'a> {
    pub(crate) budget: Budget,
    /// Where the search starts.
    pub(crate) rules: Vec<Rule>,
    /// The selection that the user has seen.
    pub(crate) members: &'a [NodeId],
    /// For the online method.
    pub(crate) pass: Option<&'a Pass>,
}

/// Rules, and a fair selection, ascending.
#[derive(Clone)]
pub(crate) struct Choice {
    pub(crate) entries: Vec<Entry>,
    pub(crate) selected: Vec<NodeId>,
}

impl Choice {
    /// The selected nodes that no rule matches, and the matches that are not selected, ascending.
    pub(crate) fn exceptions(&self) -> [Vec<NodeId>; 2] {
        let mut matched: Vec<NodeId> = self.entries.iter().flat_map(|entry| &entry.matches).copied().collect();
        matched.sort_unstable();
        matched.dedup();
        let only_in = |these: &[NodeId], those: &[NodeId]| {
            these.iter().copied().filter(|node| those.binary_search(node).is_err()).collect()
        };
        [only_in(&self.selected, &matched), only_in(&matched, &self.selected)]
    }

    pub(crate) fn exception_count(&self) -> usize {
        self.exceptions().iter().map(Vec::len).sum()
    }
}

/// Candidates that match nodes outside the pool, and some of those nodes.
#[derive(Default)]
struct Leaks {
    rules: Vec<Rule>,
    nodes: Vec<NodeId>,
}

/// The choice, and what it is measured against. The greedy selection there is the best found without rules.
pub(crate) fn choose(instance: Instance, pool: &mut Pool, request: &mut Request) -> (Choice, Comparison) {
    // Small pools offer few rules, and are searched through sooner.
    let needed = 2_000_000 + 3000 * (pool.rows.len() * instance.places()) as u64;
    request.budget.work = instance.options.search.work(request.budget.work.min(needed));
    let (mut retries, mut work) = (0..RETRIES, request.budget.work);
    loop {
        let (columns, gains) =
            rayon::join(|| Columns::new(instance, pool, &request.rules), || Gains::new(instance, pool));
        let search = || {
            let mut chooser = Chooser::new(instance, pool, &columns, gains.clone(), request);
            (chooser.run(&request.rules, instance.rule_limit(), 1.0, work), pool.nodes(chooser.benchmark_rows()))
        };
        let compare = || Comparison::new(instance, pool, gains.clone(), request.budget.lasting);
        let (((choice, leaks), greedy), comparison) = rayon::join(search, compare);
        if leaks.nodes.is_empty() || retries.next().is_none() || instance.control.should_stop() {
            return (choice, Comparison { greedy, ..comparison });
        }
        leaks.nodes.into_iter().for_each(|node| pool.admit(instance, node));
        request.rules = choice.entries.into_iter().map(|entry| entry.rule).chain(leaks.rules).collect();
        work /= 2;
    }
}

/// For each cap on the rules from 1, the choices that are worth comparing. `main` is among them where it fits.
pub(crate) fn curve(instance: Instance, pool: &Pool, request: &Request, main: &Choice) -> Vec<Vec<Choice>> {
    let caps =
        Some(instance.options.patterns).filter(|&cap| cap > 0).unwrap_or(instance.places().clamp(1, LONGEST_CURVE));
    let main_rules = |cap: usize| main.entries.iter().take(cap).map(|entry| entry.rule.clone()).collect::<Vec<_>>();
    let columns = Columns::new(instance, pool, &main_rules(usize::MAX));
    let mut chooser = Chooser::new(instance, pool, &columns, Gains::new(instance, pool), request);
    let mut rules = Vec::new();
    let mut point = |cap: usize| {
        let mut choices = Vec::from_iter((cap == main.entries.len().max(1)).then(|| main.clone()));
        if cap <= instance.places() {
            // The first few points matter most.
            let start = if choices.is_empty() { std::mem::take(&mut rules) } else { main_rules(cap) };
            let (choice, _) = chooser.run(&start, cap, CURVE_COST, request.budget.work / (2 + cap as u64 / 2));
            rules = choice.entries.iter().map(|entry| entry.rule.clone()).collect();
            choices.push(choice);
        }
        choices
    };
    (1..=caps).map(&mut point).collect()
}

struct Chooser<'a> {
    instance: Instance<'a>,
    pool: &'a Pool,
    columns: &'a Columns<'a>,
    request: &'a Request<'a>,
    gains: Gains<'a>,
    benchmark: Benchmark,
}

impl<'a> Chooser<'a> {
    fn new(
        instance: Instance<'a>,
        pool: &'a Pool,
        columns: &'a Columns<'a>,
        mut gains: Gains<'a>,
        request: &'a Request<'a>,
    ) -> Self {
        let mut picks = gains.fill(&mut Quota::new(instance), |_| 0.0, true);
        if instance.options.even_reach {
            let (mut reach, start) = (GroupReach::new(instance, pool), Vec::from_iter(gains.rows()));
            let even = even_reach::select(instance, pool, &mut reach, &start, 4 * request.budget.work);
            gains = Gains::even(instance, pool, reach);
            gains.assign(even);
            gains.refresh();
            picks = gains.free_rows().map(|row| (row, gains.margin(row))).collect();
            picks.sort_by(|a, b| b.1.total_cmp(&a.1));
        }
        let value = gains.value();
        let utility = gains.group_reach().map_or(value, |reach| reach.total as f64);
        Self { instance, pool, columns, request, gains, benchmark: Benchmark { picks, value, utility } }
    }

    fn benchmark_rows(&self) -> impl Iterator<Item = u32> {
        self.benchmark.picks.iter().map(|&(row, _)| row).chain(self.columns.included.iter().copied())
    }

    /// The choice is valid as it is: it does without the candidates that leak.
    fn run(&mut self, rules: &[Rule], most_rules: usize, cost_factor: f64, work: u64) -> (Choice, Leaks) {
        let Self { instance, pool, columns, request, .. } = *self;
        let start: Vec<(&Rule, Candidate)> =
            rules.iter().filter_map(|rule| Some((rule, columns.translate(rule)?))).collect();
        let inherited: Vec<Candidate> = start.iter().map(|(_, candidate)| candidate.clone()).take(most_rules).collect();
        let place = self.benchmark.value / self.benchmark_rows().count().max(1) as f64;
        let loyalty = (LOYALTY * place).min(LOYALTY_OF_LATE_PLACE * place_price(&self.benchmark.picks));
        let (loyalty, cost_factor) =
            if request.members.is_empty() { (0.0, cost_factor) } else { (loyalty, LIVE_COST * cost_factor) };
        let mut bonuses = vec![-loyalty / 2.0; pool.rows.len()];
        pool.rows_of(request.members.iter().copied()).for_each(|row| bonuses[row as usize] = loyalty / 2.0);

        let mut describer = Describer::new(instance, pool, columns, most_rules, work);
        let (candidates, is_selected) = if let Some(pass) = request.pass {
            self.gains.assign(pool.rows_of(pass.held.iter().copied()));
            (pass.describe(describer, inherited.into_iter()), true)
        } else if instance.options.steady && !request.members.is_empty() {
            let members = pool.rows_of(request.members.iter().copied());
            steady::select(instance, &mut self.gains, members, pool.rows.len() as u32, place);
            make_good(instance, &mut self.gains, &self.benchmark);
            self.gains.rows().for_each(|row| describer.targets[row as usize] = true);
            describer.term_cost = STEADY_TERM_COST * cost_factor / LIVE_COST;
            describer.inherit(inherited.into_iter());
            (describer.swap(), true)
        } else if instance.options.method == Method::NodesFirst {
            let rows: Vec<u32> = self.benchmark_rows().collect();
            self.gains.assign(rows.iter().copied());
            (nodes_first::describe(describer, &rows), true)
        } else {
            let cost_factor = if instance.options.even_reach { EVEN_COST * cost_factor } else { cost_factor };
            let [least, most] = RULE_COST_OF_WHOLE.map(|share| share * self.benchmark.value);
            let rule_cost = if most > 0.0 { cost_factor * (RULE_COST * place).clamp(least, most) } else { 1e-5 };
            let shown = Vec::from_iter(inherited.iter().map(|candidate| signature(&candidate.terms)));
            let goal = Goal {
                benchmark: &self.benchmark,
                price: place_price(&self.benchmark.picks),
                bonuses: &bonuses,
                term_cost: TERM_COST * rule_cost,
                shown: if request.members.is_empty() { &[] } else { &shown },
                change_cost: CHANGE_COST * rule_cost,
                most_rules,
                rule_cost,
                work,
            };
            (patterns_first::search(instance, columns, &self.gains, &goal, inherited), false)
        };

        let confiner = Confiner { instance, pool, lasting: request.budget.lasting };
        let (mut entries, leaks) = confine_all(&confiner, columns, candidates, &start);
        if !is_selected {
            self.gains.assign(pool.rows_of(entries.iter().flat_map(|entry| &entry.matches).copied()));
            make_fair(instance, &mut self.gains, &bonuses, entries.is_empty());
            make_good(instance, &mut self.gains, &self.benchmark);
            entries.retain(|entry| pool.rows_of(entry.matches.iter().copied()).any(|row| self.gains.contains(row)));
        }
        (Choice { entries, selected: pool.nodes(self.gains.rows()) }, leaks)
    }
}

/// Where an inherited rule still has a candidate's matches, it keeps its wording.
fn confine_all(
    confiner: &Confiner,
    columns: &Columns,
    candidates: Vec<Candidate>,
    start: &[(&Rule, Candidate)],
) -> (Vec<Entry>, Leaks) {
    let Confiner { instance, pool, .. } = *confiner;
    let inherited: Vec<(&Rule, Vec<NodeId>)> =
        start.iter().map(|&(rule, _)| (rule, pool.matches(instance.graph, rule))).collect();
    let (mut entries, mut leaks) = (Vec::new(), Leaks::default());
    for candidate in candidates {
        let matches = pool.nodes(candidate.rows.iter().copied());
        let kept = inherited.iter().find(|(rule, nodes)| *nodes == matches && confiner.is_confined(rule));
        match kept.map_or_else(|| confiner.confine(columns, &candidate), |&(rule, _)| Ok(rule.clone())) {
            Ok(rule) => entries.push(Entry { rule, matches }),
            Err(strays) => {
                leaks.rules.push(columns.rule(&candidate));
                leaks.nodes.extend(strays);
            }
        }
    }
    entries.sort_by_key(|entry| (Reverse(entry.matches.len()), entry.matches[0]));
    (entries, leaks)
}
