//! Branch and bound on the total span, run on the kernel and lifted back.
//!
//! A branch says of one node and one of its contacts that the node covers it, ends before it or
//! starts after it; the Lagrangian bound prunes. Takes a connected, reduced instance, a cover to
//! beat and an amount of work. Exponential at worst: when the work runs out, the bound stays open.

use crate::problem::Control;
use crate::store::NodeId;
use crate::timeline::bound::{Domain, Dual, StepSchedule, Subgradient};
use crate::timeline::instance::{Instance, Interval, Timeline, Total, total_span};
use crate::timeline::reduce::kernel::solve_on_kernel;

/// The most contacts that the kernel of a component may have.
pub(crate) const MOST_CONTACTS: usize = 2000;

/// The ascent in a branch, from its parent's prices. More rounds prune more, but leave work for fewer branches.
const BRANCH_SCHEDULE: StepSchedule = StepSchedule { rounds: 60, first_step: 0.1, last_step: 0.01 };
/// The root's prices, which every branch starts from, get one of so many parts of the work.
const ROOT_PARTS: u64 = 64;
/// Keeps a contact that the relaxation is sure of in the running, since it must be branched on in the end.
const LEAST_DOUBT: f32 = 0.01;
const BRANCHES_BETWEEN_REPORTS: u64 = 256;

pub(crate) fn improve(instance: &Instance, known: Timeline, work: u64, control: &Control) -> Timeline {
    let to_beat = total_span(&known.intervals);
    let mut is_beaten = false;
    let found = solve_on_kernel(instance, to_beat, |instance| {
        let mut search = Search { instance, subgradient: Subgradient::new(instance, 1), to_beat, best: None };
        let bound = search.run(work, control).max(known.bound);
        is_beaten = search.best.is_some();
        Timeline { intervals: search.best.unwrap_or_default(), bound }
    });
    if is_beaten { found } else { Timeline { bound: found.bound, ..known } }
}

struct Branch {
    domains: Vec<Domain>,
    /// The parent's, which holds here too.
    dual: Dual,
}

struct Search<'a> {
    instance: &'a Instance,
    subgradient: Subgradient<'a>,
    to_beat: Total,
    best: Option<Vec<Interval>>,
}

impl Search<'_> {
    /// Searches depth first, and returns the bound that it proved.
    fn run(&mut self, work: u64, control: &Control) -> Total {
        let tick = self.instance.tick();
        let branches = work
            / (BRANCH_SCHEDULE.rounds * Dual::round_work(self.instance.contacts.len(), self.instance.rows.len(), 1));
        let domains = vec![Domain::FREE; self.instance.rows.len()];
        let mut open = vec![Branch { domains, dual: Dual::of(self.instance, 1, work / ROOT_PARTS, control) }];
        for visited in 1..=branches {
            if visited % BRANCHES_BETWEEN_REPORTS == 0 {
                control.report("branching", visited, branches);
            }
            if control.should_stop() {
                break;
            }
            let Some(Branch { domains, dual: inherited }) = open.pop() else { break };
            let settled: Vec<Interval> = domains.iter().map(|domain| domain.must).collect();
            if inherited.bound(tick).max(total_span(&settled)) >= self.to_beat {
                continue;
            }
            let enough = (self.to_beat - Total::from(tick)) as f64;
            let inherited_value = inherited.value;
            let mut dual = self.subgradient.ascend(inherited, &domains, BRANCH_SCHEDULE, enough, control);
            dual.value = dual.value.max(inherited_value);
            if dual.bound(tick) >= self.to_beat {
                continue;
            }
            match self.most_in_doubt(&settled, &dual.prices) {
                None => (self.to_beat, self.best) = (total_span(&settled), Some(settled)),
                Some((node, time)) => {
                    open.extend(
                        self.branches(&domains, node, time).map(|domains| Branch { domains, dual: dual.clone() }),
                    );
                }
            }
        }
        open.iter().map(|branch| branch.dual.bound(tick)).fold(self.to_beat, Total::min)
    }

    /// The node whose uncovered contacts the relaxation is least sure of, and the middle one of them.
    fn most_in_doubt(&self, settled: &[Interval], prices: &[f64]) -> Option<(NodeId, i64)> {
        let doubts = |node: NodeId| {
            let open = self.instance.rows[node as usize].iter().filter(move |incidence| {
                !settled[node as usize].contains(incidence.time)
                    && !settled[incidence.other as usize].contains(incidence.time)
            });
            open.map(move |incidence| {
                let share = self.subgradient.shares[incidence.contact as usize][usize::from(node > incidence.other)];
                (
                    incidence.time,
                    (prices[incidence.contact as usize] + 1.0) * f64::from(share * (1.0 - share) + LEAST_DOUBT),
                )
            })
        };
        let sums = self.instance.nodes().map(|(node, _)| (node, doubts(node).map(|(_, doubt)| doubt).sum::<f64>()));
        let (node, sum) = sums.max_by(|one, other| one.1.total_cmp(&other.1))?;
        let mut passed = 0.0;
        let (time, _) = doubts(node).find(|(_, doubt)| {
            passed += doubt;
            passed >= sum / 2.0
        })?;
        Some((node, time))
    }

    /// The feasible ones of the three branches. What a node may not cover, its neighbours must.
    fn branches(&self, domains: &[Domain], node: NodeId, time: i64) -> impl Iterator<Item = Vec<Domain>> {
        let Domain { must, may } = domains[node as usize];
        let choices = [
            Domain { must, may: Interval::between(may.start, time - 1) },
            Domain { must, may: Interval::between(time + 1, may.end) },
            Domain { must: must.with(time), may },
        ];
        let row = &self.instance.rows[node as usize];
        let possible =
            move |choice: &Domain| choice.must.within(choice.may) == choice.must && !row.during(choice.may).is_empty();
        choices.into_iter().filter(possible).filter_map(move |choice| {
            let mut domains = domains.to_vec();
            domains[node as usize] = choice;
            for incidence in row.around(may, choice.may).into_iter().flatten() {
                let other = &mut domains[incidence.other as usize];
                other.must = other.may.contains(incidence.time).then(|| other.must.with(incidence.time))?;
            }
            Some(domains)
        })
    }
}
