//! Local search by random moves: simulated annealing for batch solves, plain descent for the live view.

use super::edits::Editor;
use crate::problem::Control;

/// The last temperature, as a share of the first: lower ends nearer a local optimum, and roams less.
const COOLING: f64 = 0.1;
/// Moves between looks at the temperature and the stop signal.
const BATCH: usize = 32;

impl Editor<'_> {
    /// Makes random moves for so much work and ends on the best tree seen, or at once on one that
    /// costs `enough`. `heat` is the first temperature, in mean link costs. Empties the journal.
    pub(crate) fn anneal(&mut self, work: u64, heat: f64, enough: f64, control: &Control) {
        let (start, first, has_choice) = (self.work, heat * self.mean_weight(), self.has_choice());
        let (mut best, mut excess) = (self.tree.cost(), 0.0);
        self.tree.journal.clear();
        while self.work - start < work && best > enough && !control.should_stop() {
            let temperature = first * COOLING.powf((self.work - start) as f64 / work as f64);
            for _ in 0..BATCH {
                let allowance = -temperature * (1.0 - self.rng().f64()).ln();
                excess += self.random_move(allowance, has_choice).unwrap_or(0.0);
                if excess <= 0.0 {
                    (best, excess) = (best + excess, 0.0);
                    self.tree.journal.clear();
                }
            }
        }
        self.undo(0);
    }

    /// Makes random moves for so much work, and keeps only those that save something.
    pub(crate) fn descend(&mut self, work: u64) {
        let (start, allowance, has_choice) = (self.work, self.least_saving(), self.has_choice());
        while self.work - start < work {
            self.random_move(allowance, has_choice);
        }
    }

    /// The allowance under which a move must save more than rounding could explain.
    pub(crate) fn least_saving(&self) -> f64 {
        -(1e-9 * self.mean_weight()).max(f64::MIN_POSITIVE)
    }

    fn mean_weight(&self) -> f64 {
        self.tree.cost() / self.tree.vertices().len() as f64
    }

    /// Whether some group needs only part of its members.
    fn has_choice(&self) -> bool {
        self.need.iter().zip(&self.demand.size).any(|(&need, &size)| 0 < need && need < size)
    }

    fn random_move(&mut self, allowance: f64, has_choice: bool) -> Option<f64> {
        let [vertex, other] =
            [(); 2].map(|()| self.tree.vertices()[self.scratch.rng.usize(..self.tree.vertices().len())]);
        let dice = self.rng().u8(..8);
        self.attempt(allowance, |editor| {
            if dice < 2 && editor.network.deadline.is_some() {
                let next = editor.network.random_neighbor(vertex, &mut editor.scratch.rng);
                editor.adopt(next.filter(|_| dice == 0).unwrap_or(vertex))
            } else if dice < 4 {
                let next = editor.network.random_neighbor(vertex, &mut editor.scratch.rng);
                next.is_some_and(|next| !editor.tree.contains(next) && editor.insert(next))
            } else {
                // Most savings come from a node that no quota needs.
                let vertex = if editor.is_spare(vertex) { vertex } else { other };
                editor.rewire(vertex, allowance, has_choice && dice < 6)
            }
        })
    }
}
