//! A lower bound on the total span: the Lagrangian dual of the linear program over intervals.
//!
//! Put a price on each contact, and let each node pick the intervals whose span less the prices in them
//! is least. The sum of all prices plus these minima is a bound, whatever the prices. Clique
//! inequalities get prices too, as they are found. Subgradient steps raise the bound towards the linear
//! program's value; each round is linear in the contacts.

use fastrand::Rng;

use super::cliques::{Clique, Pairs, Separator};
use super::pricing::{Domain, Offer, Priced};
use crate::problem::Control;
use crate::timeline::instance::{Instance, Interval, IntervalList, Total};

/// Far above the relative rounding error of the sums, which is taken off so that a bound is a proof.
const ROUNDING: f64 = 1e-9;
/// The weight of the newest round in the moving average that steps follow, which damps zigzags.
const SHARE_RENEWAL: f32 = 0.3;
/// Keeps those averages clear of subnormal numbers, which are slow.
const LEAST_SHARE: f32 = 1e-9;
/// The fewest rounds give a bound worth having on any input; past the most, it hardly rises.
const ROUNDS: (u64, u64) = (30, 3000);
/// The first and last step from nothing. Long steps rise fast, and short ones end nearer the top.
const STEPS: (f64, f64) = (0.3, 0.003);
/// A round with several intervals a node takes about so many times as long.
const LIST_ROUND_FACTOR: u64 = 3;
/// With several intervals a node, prices must outweigh long gaps, which takes steps so many times as long.
const LIST_SCALE: f64 = 3.0;
/// Cliques are sought after so many rounds: sooner finds more, on a noisier picture of the relaxation.
const ROUNDS_PER_SEPARATION: u64 = 8;
/// A clique's step is this share of its members' mean range of time: a quick rise against overshooting.
const CLIQUE_SCALE: f64 = 0.04;

/// So many rounds, with steps that shrink from `first_step` times each price's scale to `last_step`.
#[derive(Clone, Copy)]
pub(crate) struct StepSchedule {
    pub(crate) rounds: u64,
    pub(crate) first_step: f64,
    pub(crate) last_step: f64,
}

/// Prices on the contacts and on some cliques, and the bound that they prove.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dual {
    pub(crate) prices: Vec<f64>,
    /// In order of [`Clique::takes_effect`].
    pub(crate) cliques: Vec<Clique>,
    pub(crate) value: f64,
}

impl Dual {
    /// The best that about `work` finds from nothing, for at most `most` intervals a node.
    pub(crate) fn of(instance: &Instance, most: usize, work: u64, control: &Control) -> Self {
        let rounds =
            (work / Self::round_work(instance.contacts.len(), instance.rows.len(), most)).clamp(ROUNDS.0, ROUNDS.1);
        let schedule = StepSchedule { rounds, first_step: STEPS.0, last_step: STEPS.1 };
        let nothing = Self { prices: vec![0.0; instance.contacts.len()], ..Self::default() };
        nothing.raised(instance, most, schedule, &mut Rng::with_seed(0), control)
    }

    pub(crate) fn round_work(contacts: usize, nodes: usize, most: usize) -> u64 {
        (4 * (contacts + nodes) as u64 + 1) * if most > 1 { LIST_ROUND_FACTOR } else { 1 }
    }

    /// Goes on from these prices. The cliques and the value may be those of other contacts.
    pub(crate) fn raised(
        mut self,
        instance: &Instance,
        most: usize,
        schedule: StepSchedule,
        rng: &mut Rng,
        control: &Control,
    ) -> Self {
        if most > 1 || instance.contacts.is_empty() {
            self.cliques.clear();
            return Subgradient::<IntervalList>::new(instance, most).run(self, None, schedule, control, |_, _| true);
        }
        let pairs = Pairs::new(instance);
        self.cliques.retain_mut(|clique| pairs.fit(clique));
        let (mut separator, mut round) = (Separator::new(instance, rng), 0);
        let known = std::mem::take(&mut self.cliques);
        self.admit(known, instance);
        Subgradient::<Interval>::new(instance, 1).run(self, None, schedule, control, |dual, picks| {
            separator.watch(picks.iter().copied());
            round += 1;
            if round % ROUNDS_PER_SEPARATION == 0 {
                dual.cliques.retain(|clique| clique.price > 0.0);
                // The limit keeps a round linear in the contacts.
                if dual.cliques.iter().map(|clique| clique.members.len()).sum::<usize>() < instance.contacts.len() {
                    dual.admit(separator.violated(&pairs, rng), instance);
                }
                separator = Separator::new(instance, rng);
            }
            true
        })
    }

    /// Adds cliques that fit the instance.
    fn admit(&mut self, cliques: Vec<Clique>, instance: &Instance) {
        self.cliques.extend(cliques.into_iter().map(|clique| {
            let ranges = clique.members.iter().map(|&node| instance.rows[node as usize].range().span() as f64);
            Clique { scale: CLIQUE_SCALE * ranges.sum::<f64>() / clique.members.len() as f64, ..clique }
        }));
        self.cliques.sort_by_key(Clique::takes_effect);
    }

    /// For each contact, the most that the value falls if it goes.
    pub(crate) fn stakes(&self, instance: &Instance) -> Vec<f64> {
        let mut stakes = self.prices.clone();
        if !self.cliques.is_empty() {
            let pairs = Pairs::new(instance);
            for clique in &self.cliques {
                pairs.witnesses(clique).for_each(|contact| stakes[contact as usize] += clique.price);
            }
        }
        stakes
    }

    /// The value, raised to a whole number of ticks.
    pub(crate) fn bound(&self, tick: i64) -> Total {
        let (floor, tick) = (self.value.max(0.0).ceil() as Total, Total::from(tick));
        (floor + tick - 1) / tick * tick
    }
}

pub(crate) struct Subgradient<'a, I = Interval> {
    instance: &'a Instance,
    most: usize,
    /// The size of a step for each contact: the mean gap between incidences at its busier end.
    scales: Vec<f64>,
    picks: Vec<I>,
    /// For each contact, whether each end's last pick covers it.
    covers: Vec<[bool; 2]>,
    /// For each contact, how often of late each end picked an interval that covers it.
    pub(crate) shares: Vec<[f32; 2]>,
}

impl<'a, I: Priced> Subgradient<'a, I> {
    pub(crate) fn new(instance: &'a Instance, most: usize) -> Self {
        let gaps: Vec<f64> =
            instance.rows.iter().map(|row| row.range().span() as f64 / row.len().max(1) as f64).collect();
        let scales = instance.contacts.iter().map(|contact| contact.ends.map(|end| gaps[end as usize]));
        let scales = scales.map(|[one, other]| one.min(other) * if most > 1 { LIST_SCALE } else { 1.0 }).collect();
        let (picks, shares) = (vec![I::default(); gaps.len()], vec![[0.5; 2]; instance.contacts.len()]);
        Self { instance, most, scales, picks, covers: Vec::new(), shares }
    }

    /// The best dual on the way up from `start`, with no new cliques. Ends early on passing `enough`.
    pub(crate) fn ascend(
        &mut self,
        start: Dual,
        domains: &[Domain],
        schedule: StepSchedule,
        enough: f64,
        control: &Control,
    ) -> Dual {
        self.run(start, Some(domains), schedule, control, |dual, _| dual.value <= enough)
    }

    /// After each round `proceed` sees the picks, may change the cliques, and says whether to go on.
    fn run(
        &mut self,
        mut dual: Dual,
        domains: Option<&[Domain]>,
        schedule: StepSchedule,
        control: &Control,
        mut proceed: impl FnMut(&mut Dual, &[I]) -> bool,
    ) -> Dual {
        let mut best = Dual { prices: vec![0.0; dual.prices.len()], ..Dual::default() };
        let decay = (schedule.last_step / schedule.first_step).powf(1.0 / schedule.rounds as f64);
        let mut step = schedule.first_step;
        for _ in 0..schedule.rounds {
            dual.value = self.evaluate(&dual, domains);
            if dual.value > best.value {
                best.value = dual.value;
                best.prices.copy_from_slice(&dual.prices);
                best.cliques.clone_from(&dual.cliques);
            }
            if !proceed(&mut dual, &self.picks) || control.should_stop() {
                break;
            }
            self.step_contacts(&mut dual.prices, step);
            self.step_cliques(&mut dual.cliques, step);
            step *= decay;
        }
        best
    }

    fn evaluate(&mut self, Dual { prices, cliques, .. }: &Dual, domains: Option<&[Domain]>) -> f64 {
        let paid =
            sum(prices) + cliques.iter().map(|clique| clique.price * (clique.members.len() - 1) as f64).sum::<f64>();
        let value = paid - I::pick(self.instance, Offer { prices, cliques }, domains, self.most, &mut self.picks);
        value - ROUNDING * (paid + value.abs())
    }

    /// Who covers what is gathered first, so that the arithmetic runs on vectors.
    fn step_contacts(&mut self, prices: &mut [f64], step: f64) {
        let picks = &self.picks[..];
        self.covers.clear();
        self.covers.extend(
            self.instance
                .contacts
                .iter()
                .map(|contact| contact.ends.map(|end| picks[end as usize].covers(contact.time))),
        );
        for (share, &covers) in self.shares.as_flattened_mut().iter_mut().zip(self.covers.as_flattened()) {
            *share += SHARE_RENEWAL * (f32::from(u8::from(covers)) + LEAST_SHARE - *share);
        }
        for ((price, scale), shares) in prices.iter_mut().zip(&self.scales).zip(&self.shares) {
            let raised = *price + step * scale * f64::from(1.0 - shares[0] - shares[1]);
            *price = if raised > 0.0 { raised } else { 0.0 };
        }
    }

    fn step_cliques(&self, cliques: &mut [Clique], step: f64) {
        for clique in cliques {
            let picks = clique.members.iter().flat_map(|&node| self.picks[node as usize].list());
            let absent = picks.filter(|&&pick| clique.side.misses(pick, clique.time)).count();
            clique.absent += SHARE_RENEWAL * (absent as f32 + LEAST_SHARE - clique.absent);
            clique.price = (clique.price + step * clique.scale * f64::from(clique.absent - 1.0)).max(0.0);
        }
    }
}

/// In several lanes, since one sum would wait for each addition.
fn sum(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<8>();
    let lanes = chunks.iter().fold([0.0; 8], |lanes, chunk| std::array::from_fn(|lane| lanes[lane] + chunk[lane]));
    lanes.iter().chain(rest).sum()
}
