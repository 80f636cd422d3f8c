//! A lower bound on the total span: the Lagrangian dual of the linear program over intervals.
//!
//! Put a price on each contact, and let each node pick the interval whose span less the prices in it
//! is least. The sum of all prices plus these minima is a bound, whatever the prices. Subgradient
//! steps raise it towards the linear program's value; each round is linear in the contacts.

use crate::problem::Control;
use crate::timeline::instance::{Instance, Interval, Row, Total};

/// Far above the relative rounding error of the sums, which is taken off so that a bound is a proof.
const ROUNDING: f64 = 1e-9;
/// The weight of the newest round in the moving average that steps follow, which damps zigzags.
const SHARE_RENEWAL: f32 = 0.3;

/// The fewest rounds give a bound worth having on any input; past the most, it hardly rises.
const ROUNDS: (u64, u64) = (30, 3000);
/// The first and last step from nothing. Long steps rise fast, and short ones end nearer the top.
const STEPS: (f64, f64) = (0.3, 0.003);

/// What a branch has settled about a node: its interval holds `must` and lies within `may`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Domain {
    pub(crate) must: Interval,
    pub(crate) may: Interval,
}

impl Domain {
    pub(crate) const FREE: Self = Self { must: Interval::EMPTY, may: Interval::ALWAYS };
}

/// So many rounds, with steps that shrink from `first_step` times each contact's scale to `last_step`.
#[derive(Clone, Copy)]
pub(crate) struct StepSchedule {
    pub(crate) rounds: u64,
    pub(crate) first_step: f64,
    pub(crate) last_step: f64,
}

/// Prices on the contacts, and the bound that they prove.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dual {
    pub(crate) prices: Vec<f64>,
    pub(crate) value: f64,
}

impl Dual {
    /// The best that about `work` finds from nothing.
    pub(crate) fn of(instance: &Instance, work: u64, control: &Control) -> Self {
        let rounds = (work / Subgradient::round_work(instance)).clamp(ROUNDS.0, ROUNDS.1);
        let schedule = StepSchedule { rounds, first_step: STEPS.0, last_step: STEPS.1 };
        let domains = vec![Domain::FREE; instance.rows.len()];
        Subgradient::new(instance).ascend(
            vec![0.0; instance.contacts.len()],
            &domains,
            schedule,
            f64::INFINITY,
            control,
        )
    }

    /// The value, raised to a whole number of ticks.
    pub(crate) fn bound(&self, tick: i64) -> Total {
        let (floor, tick) = (self.value.max(0.0).ceil() as Total, Total::from(tick));
        (floor + tick - 1) / tick * tick
    }
}

pub(crate) struct Subgradient<'a> {
    instance: &'a Instance,
    /// The size of a step for each contact: the mean gap between incidences at its busier end.
    scales: Vec<f64>,
    /// For each contact, how often of late each end picked an interval that covers it.
    pub(crate) shares: Vec<[f32; 2]>,
}

impl<'a> Subgradient<'a> {
    pub(crate) fn new(instance: &'a Instance) -> Self {
        let gaps: Vec<f64> =
            instance.rows.iter().map(|row| row.range().span() as f64 / row.len().max(1) as f64).collect();
        let scales = instance.contacts.iter().map(|contact| contact.ends.map(|end| gaps[end as usize]));
        let scales = scales.map(|[one, other]| one.min(other)).collect();
        Self { instance, scales, shares: vec![[0.5; 2]; instance.contacts.len()] }
    }

    pub(crate) fn round_work(instance: &Instance) -> u64 {
        4 * instance.contacts.len() as u64 + 4 * instance.rows.len() as u64 + 1
    }

    /// The best dual on the way up from `prices`. Ends early on passing `enough`.
    pub(crate) fn ascend(
        &mut self,
        mut prices: Vec<f64>,
        domains: &[Domain],
        schedule: StepSchedule,
        enough: f64,
        control: &Control,
    ) -> Dual {
        let mut best = Dual { prices: vec![0.0; prices.len()], value: 0.0 };
        let mut picks = vec![Interval::EMPTY; domains.len()];
        let decay = (schedule.last_step / schedule.first_step).powf(1.0 / schedule.rounds as f64);
        let mut step = schedule.first_step;
        for _ in 0..schedule.rounds {
            let value = self.evaluate(&prices, domains, &mut picks);
            if value > best.value {
                best.value = value;
                best.prices.copy_from_slice(&prices);
            }
            if value > enough || control.should_stop() {
                break;
            }
            let contacts = self.instance.contacts.iter().zip(&self.scales);
            for ((contact, scale), (price, shares)) in contacts.zip(prices.iter_mut().zip(&mut self.shares)) {
                for (share, end) in shares.iter_mut().zip(contact.ends) {
                    // The floor keeps shares clear of subnormal numbers, which are slow.
                    let covers = if picks[end as usize].contains(contact.time) { 1.0 } else { 1e-9 };
                    *share += SHARE_RENEWAL * (covers - *share);
                }
                *price = (*price + step * scale * f64::from(1.0 - shares[0] - shares[1])).max(0.0);
            }
            step *= decay;
        }
        best
    }

    fn evaluate(&self, prices: &[f64], domains: &[Domain], picks: &mut [Interval]) -> f64 {
        let paid: f64 = prices.iter().sum();
        let mut value = paid;
        for ((row, &domain), pick) in self.instance.rows.iter().zip(domains).zip(picks) {
            let (profit, interval) = most_profitable(row, domain, prices);
            value -= profit;
            *pick = interval;
        }
        value - ROUNDING * (paid + value.abs())
    }
}

/// The interval in the domain whose prices most exceed its span, by Kadane's scan.
fn most_profitable(row: &Row, domain: Domain, prices: &[f64]) -> (f64, Interval) {
    let allowed = if domain.may == Interval::ALWAYS { row } else { row.during(domain.may) };
    let Some(first) = allowed.first() else { return (0.0, Interval::EMPTY) };
    let mut best = (f64::NEG_INFINITY, Interval::EMPTY);
    let (mut profit, mut start, mut previous) = (0.0, first.time, first.time);
    for incidence in allowed {
        profit -= (incidence.time - previous) as f64;
        previous = incidence.time;
        if profit < 0.0 && incidence.time <= domain.must.start {
            (profit, start) = (0.0, incidence.time);
        }
        profit += prices[incidence.contact as usize];
        if profit > best.0 && incidence.time >= domain.must.end {
            best = (profit, Interval { start, end: incidence.time });
        }
    }
    best
}
