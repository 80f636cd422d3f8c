//! An upper bound on the utility of any fair selection.
//!
//! The bound is a base plus the best fair choice of the rows' ceilings, where a node outside the pool
//! counts its group's floor. For coverage, pay each listener a price from 0 to 1: the base is the sum
//! of the prices, and a ceiling is what the row's listeners are worth beyond theirs. Any prices give
//! a bound, and subgradient steps bring it near that of the linear relaxation. It stays true when
//! edges go, and when they come if each adds 1 to its row's ceiling.

use super::gains::Gains;
use crate::store::NodeId;
use crate::summarize::instance::{Instance, Measure, Quota, custom_value};
use crate::summarize::mine::Pool;

/// After a step that did not help, the next is this much shorter. Less settles sooner, and further off.
const STRIDE_DECAY: f64 = 0.8;

/// Subgradient steps for the upper bound, once and in a view. More bring it down a little further.
const BOUND_STEPS: usize = 60;
const LIVE_BOUND_STEPS: usize = 6;

pub(crate) struct Bound {
    pub(crate) base: f64,
    pub(crate) ceilings: Vec<f64>,
}

/// The greedy selections of rows, with and without the bounds, and the bound near the first.
pub(crate) struct Comparison {
    pub(crate) greedy: Vec<NodeId>,
    pub(crate) unconstrained: Vec<NodeId>,
    pub(crate) bound: Bound,
}

impl Comparison {
    /// `gains` holds the included rows only.
    pub(crate) fn new(instance: Instance, pool: &Pool, mut gains: Gains, lasting: bool) -> Self {
        let [unconstrained, greedy] = [Quota::unconstrained(instance), Quota::new(instance)].map(|mut quota| {
            gains.assign([]);
            gains.fill(&mut quota, |_| 0.0, true);
            pool.nodes(gains.rows())
        });
        let bound = tighten(instance, pool, &mut gains, if lasting { LIVE_BOUND_STEPS } else { BOUND_STEPS });
        Self { greedy, unconstrained, bound }
    }
}

/// The best fair choice by ceiling alone: its sum and its rows.
pub(crate) fn best_choice(instance: Instance, pool: &Pool, ceilings: impl Iterator<Item = f64>) -> (f64, Vec<usize>) {
    let (groups, mut quota, mut sum, mut chosen) = (instance.groups, Quota::new(instance), 0.0, Vec::new());
    let mut by_group = vec![Vec::new(); groups.names.len()];
    let mut outside = groups.eligible.clone();
    for (index, (ceiling, row)) in ceilings.zip(&pool.rows).enumerate() {
        outside[row.group] -= 1;
        if groups.is_included(row.node) {
            sum += ceiling;
            chosen.push(index);
        } else {
            by_group[row.group].push((ceiling, row.group, Some(index)));
        }
    }
    let best_first = |a: &(f64, usize, Option<usize>), b: &(f64, usize, Option<usize>)| {
        b.0.total_cmp(&a.0).then((a.2.is_none(), a.2, a.1).cmp(&(b.2.is_none(), b.2, b.1)))
    };
    let mut offers = Vec::new();
    for (group, mut rows) in by_group.into_iter().enumerate() {
        if quota.room(group) < rows.len() {
            rows.select_nth_unstable_by(quota.room(group), best_first);
        }
        offers.extend(rows.into_iter().take(quota.room(group)).chain([(pool.floor(group), group, None)]));
    }
    offers.sort_unstable_by(best_first);
    for (ceiling, group, row) in offers {
        for _ in 0..quota.room(group).min(if row.is_some() { 1 } else { outside[group] }) {
            quota.add(group);
            sum += ceiling;
            chosen.extend(row);
        }
    }
    (sum, chosen)
}

/// A bound that is tight near the set in `gains`, which should be a good fair one.
fn tighten(instance: Instance, pool: &Pool, gains: &mut Gains, steps: usize) -> Bound {
    match &pool.measure {
        Measure::Coverage(_) | Measure::Cascade(_) => price_listeners(instance, pool, gains, steps),
        Measure::Sum(_) => Bound { base: 0.0, ceilings: gains.own.clone() },
        Measure::Custom(utility) => {
            gains.refresh();
            let margin = |row: u32| if gains.contains(row) { 0.0 } else { gains.margin(row) };
            let around = Bound {
                base: custom_value(&**utility, instance.graph, gains.rows().map(|row| pool.rows[row as usize].node)),
                ceilings: (0..pool.rows.len() as u32).map(margin).collect(),
            };
            let singly = Bound { base: utility.value(&[]), ceilings: gains.own.clone() };
            let total = |bound: &Bound| bound.base + best_choice(instance, pool, bound.ceilings.iter().copied()).0;
            if total(&around) < total(&singly) { around } else { singly }
        }
    }
}

fn price_listeners(instance: Instance, pool: &Pool, gains: &mut Gains, steps: usize) -> Bound {
    let reached = gains.value();
    let mut prices: Vec<f64> = gains.heard.iter().map(|&(rows, _)| [0.0, 0.4, 1.0][rows.min(2) as usize]).collect();
    let (mut best, mut best_total, mut stride) = (Bound { base: 0.0, ceilings: Vec::new() }, f64::INFINITY, 1.0);
    for _ in 0..steps {
        let unpaid = |row: usize| gains.shared.get(row).iter().map(|&listener| 1.0 - prices[listener as usize]);
        let ceilings = gains.own.iter().enumerate().map(|(row, own)| own + unpaid(row).sum::<f64>()).collect();
        let bound = Bound { base: prices.iter().sum(), ceilings };
        let (sum, chosen) = best_choice(instance, pool, bound.ceilings.iter().copied());
        let total = bound.base + sum;
        if total < best_total {
            (best, best_total) = (bound, total);
        } else {
            stride *= STRIDE_DECAY;
        }

        let mut slopes = vec![-1.0; prices.len()];
        chosen.iter().flat_map(|&row| gains.shared.get(row)).for_each(|&listener| slopes[listener as usize] += 1.0);
        let can_move = |&(&slope, &price): &(&f64, &f64)| if slope > 0.0 { price < 1.0 } else { price > 0.0 };
        let norm: f64 = slopes.iter().zip(&prices).filter(can_move).map(|(slope, _)| slope * slope).sum();
        if norm == 0.0 || best_total < reached + 1.0 || instance.control.should_stop() {
            break;
        }
        let step = stride * (total - reached) / norm;
        prices.iter_mut().zip(slopes).for_each(|(price, slope)| *price = (*price + step * slope).clamp(0.0, 1.0));
    }
    best
}
