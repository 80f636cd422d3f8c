//! An upper bound on the utility of any fair selection.
//!
//! The bound is a base plus the best fair choice of the rows' ceilings, where a node outside the pool
//! counts its group's floor. For coverage, pay each listener a price from 0 to 1: the base is the sum
//! of the prices, and a ceiling is what the row's listeners are worth beyond theirs. Any prices give
//! a bound, and subgradient steps bring it near that of the linear relaxation. It stays true when
//! edges go, and when they come if each adds 1 to its row's ceiling.

use super::gains::Gains;
use crate::summarize::instance::{Instance, Measure, Quota, custom_value};
use crate::summarize::mine::Pool;

/// After a step that did not help, the next is this much shorter. Less settles sooner, and further off.
const STRIDE_DECAY: f64 = 0.8;

pub(crate) struct Bound {
    pub(crate) base: f64,
    pub(crate) ceilings: Vec<f64>,
}

/// The best fair choice by ceiling alone: its sum and its rows.
pub(crate) fn best_choice(instance: Instance, pool: &Pool, ceilings: impl Iterator<Item = f64>) -> (f64, Vec<usize>) {
    let rows = ceilings.zip(&pool.rows).enumerate().map(|(index, (ceiling, row))| (ceiling, row.group, Some(index)));
    let mut outside = instance.groups.eligible.clone();
    pool.rows.iter().for_each(|row| outside[row.group] -= 1);
    let floors = (0..outside.len()).map(|group| (pool.floor(group), group, None));
    let mut offers: Vec<(f64, usize, Option<usize>)> = rows.chain(floors).collect();
    offers.sort_by(|a, b| b.0.total_cmp(&a.0));

    let (mut quota, mut sum, mut chosen) = (Quota::new(instance), 0.0, Vec::new());
    for (ceiling, group, row) in offers {
        if row.is_some_and(|row| instance.groups.is_included(pool.rows[row].node)) {
            sum += ceiling;
            chosen.extend(row);
            continue;
        }
        for _ in 0..quota.room(group).min(if row.is_some() { 1 } else { outside[group] }) {
            quota.add(group);
            sum += ceiling;
            chosen.extend(row);
        }
    }
    (sum, chosen)
}

/// A bound that is tight near the set in `gains`, which should be a good fair one.
pub(crate) fn tighten(instance: Instance, pool: &Pool, gains: &mut Gains, steps: usize) -> Bound {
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
