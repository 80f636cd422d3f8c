//! The view's lower bound.
//!
//! A new contact cannot lower the optimum, so bounds survive it. A removal voids the solver's bound,
//! and takes at most its own stake from the dual one. Changes earn work, and as soon as they have
//! earned some rounds the dual goes on from its old prices, so it keeps pace with the contacts.

use fastrand::Rng;

use crate::problem::Control;
use crate::timeline::bound::{Dual, StepSchedule};
use crate::timeline::instance::{Contact, Instance, Row, Total};

/// The work that a changed contact earns, and a refresh: a steadier bound against a slower view.
const WORK_PER_CHANGE: u64 = 1500;
const WORK_PER_REFRESH: u64 = 50_000;
/// The fewest rounds of a renewal, which are worth its copy of the contacts, and the most that gain much.
const ROUNDS: (u64, u64) = (32, 200);
/// A renewal's first and last step. Longer ones price new contacts sooner, and unsettle the old.
const STEPS: (f64, f64) = (0.15, 0.015);
/// The work of a dual from nothing, for each contact: a tighter bound against the pause.
const FIRST_WORK_PER_CONTACT: u64 = 800;

#[derive(Default)]
pub(super) struct Bound {
    /// Proved for a subset of the present contacts.
    pub(super) proved: Total,
    /// Its prices and the stakes are by [`crate::timeline::instance::Incidence::contact`].
    dual: Dual,
    stakes: Vec<f64>,
    earned: u64,
}

impl Bound {
    pub(super) fn value(&self) -> Total {
        self.proved.max(self.dual.value as Total)
    }

    pub(super) fn lose(&mut self, contact: u32) {
        self.proved = 0;
        if let Some(stake) = self.stakes.get(contact as usize) {
            self.dual.value = (self.dual.value - stake).next_down();
        }
    }

    /// Starts a dual for the total span, with `most` intervals a node.
    pub(super) fn price(&mut self, instance: &Instance, most: usize, control: &Control) {
        self.dual = Dual::of(instance, most, FIRST_WORK_PER_CONTACT * instance.contacts.len() as u64, control);
        self.stakes = self.dual.stakes(instance);
    }

    /// The work that a refresh with so many changed contacts earns.
    pub(super) fn earnings(changed: usize) -> u64 {
        WORK_PER_REFRESH + WORK_PER_CHANGE * changed as u64
    }

    /// Takes more work, and says whether it has enough to renew the dual of so many contacts and nodes.
    pub(super) fn earn(&mut self, work: u64, contacts: usize, nodes: usize, most: usize) -> bool {
        self.earned = self.earned.saturating_add(work);
        self.earned / Dual::round_work(contacts, nodes, most) >= ROUNDS.0
    }

    /// The rows' contacts as an instance, whose numbers the prices then go by. [`Self::renew`] must follow,
    /// and the instance's rows must replace these.
    pub(super) fn relist(&mut self, rows: &[Row]) -> Instance {
        let mut priced = Vec::with_capacity(self.dual.prices.len());
        for (node, row) in (0..).zip(rows) {
            priced.extend(row.iter().filter(|incidence| node < incidence.other).map(|incidence| {
                let price = self.dual.prices.get(incidence.contact as usize).copied().unwrap_or(0.0);
                (Contact::new(incidence.time, node, incidence.other), price)
            }));
        }
        // A stable sort by time is enough to put them in order.
        priced.sort_by_key(|(contact, _)| contact.time);
        let contacts;
        (contacts, self.dual.prices) = priced.into_iter().unzip();
        Instance::new(rows.len(), contacts)
    }

    /// Spends all that it has earned on the ascent.
    pub(super) fn renew(&mut self, instance: &Instance, most: usize, rng: &mut Rng, control: &Control) {
        let rounds = self.earned / Dual::round_work(instance.contacts.len(), instance.rows.len(), most);
        let schedule =
            StepSchedule { rounds: rounds.clamp(ROUNDS.0, ROUNDS.1), first_step: STEPS.0, last_step: STEPS.1 };
        self.dual = std::mem::take(&mut self.dual).raised(instance, most, schedule, rng, control);
        (self.stakes, self.earned) = (self.dual.stakes(instance), 0);
    }
}
