//! One A* search over nodes and count vectors.

use super::counts::CountVectors;
use super::cycles::ForbiddenCycles;
use super::greedy::Greedy;
use super::heuristic::Heuristic;
use super::labels::{Label, Labels, NONE};
use crate::algo::shortest_paths::NearestFirst;
use crate::path::reduce::FIRST;
use crate::path::search::budget::{Budget, Limit};
use crate::path::search::incumbent::Incumbent;

/// The steps that storing, queueing and taking up a label cost.
const STEPS_PER_LABEL: usize = 16;
/// From this label on, an exact pass looks at a walk now and then, to see whether it circles.
const FIRST_SAMPLE: u32 = 8192;
/// More samples see circling sooner, and each costs the length of a walk.
const SAMPLES_PER_DOUBLING: u32 = 64;
/// A walk with so many repeated nodes is going round in circles.
const CIRCLING: usize = 4;

/// The bits of the guess, which breaks ties, and the label.
type Queued = (u64, u32);

pub(super) enum Mode<'a> {
    /// Only simple paths, of which a state keeps the shortest although a longer one may leave more
    /// room to go on. Proves nothing.
    Greedy(Greedy),
    /// Every walk without these cycles, in the order of a lower bound on its length.
    Exact(&'a ForbiddenCycles),
}

pub(super) struct Pass<'a> {
    heuristic: &'a Heuristic<'a>,
    mode: Mode<'a>,
    vectors: CountVectors<'a>,
    labels: Labels,
    queue: NearestFirst<Queued>,
    /// What the label being made remembers.
    memory: Vec<u32>,
    /// Steps not yet charged to the budget.
    steps: usize,
}

impl<'a> Pass<'a> {
    pub(super) fn new(heuristic: &'a Heuristic<'a>, mode: Mode<'a>) -> Self {
        let (vectors, labels, queue) = (CountVectors::new(heuristic), Labels::default(), NearestFirst::default());
        Self { heuristic, mode, vectors, labels, queue, memory: Vec::new(), steps: 0 }
    }

    /// Offers the incumbent the first fair path, and returns walks whose cycles stand in the way of a proof:
    /// fair ones, and some that circle, as a few short cycles make counts without end. After the first
    /// of those it goes on for as long again, since each one found saves a round.
    pub(super) fn run(mut self, incumbent: &mut Incumbent, budget: &mut Budget) -> Result<Vec<Vec<u32>>, Limit> {
        let subgraph = self.heuristic.subgraph;
        if let Some(vector) = self.vectors.intern(subgraph.forced_counts()) {
            self.consider(
                Label { length: 0.0, node: subgraph.source, vector, time: FIRST, parent: NONE, behind: NONE },
                incumbent,
            );
        }
        let (started, mut deadline, mut walks) = (budget.spent(), u64::MAX, Vec::new());
        let (mut is_bounding, mut next_sample) = (matches!(self.mode, Mode::Exact(_)), FIRST_SAMPLE);
        while budget.spent() < deadline && !incumbent.is_settled() {
            let Some((priority, (_, id))) = self.queue.pop() else {
                return Ok(if is_bounding { Vec::new() } else { walks });
            };
            if is_bounding {
                incumbent.raise_bound(priority);
            }
            let label = self.labels.get(id);
            let has_arrived = label.node == subgraph.target;
            if has_arrived || (is_bounding && id >= next_sample) {
                let (walk, repeats) = self.labels.walk(id);
                if has_arrived && repeats == 0 {
                    incumbent.offer_from(subgraph, &walk, label.length);
                    break;
                }
                budget.spend(walk.len())?;
                next_sample = id + (id / SAMPLES_PER_DOUBLING).max(walk.len() as u32);
                if has_arrived || repeats >= CIRCLING {
                    deadline = deadline.min(2 * budget.spent() - started);
                    walks.push(walk);
                }
            }
            is_bounding &= !has_arrived;
            self.extend(id, incumbent, budget)?;
        }
        Ok(walks)
    }

    fn extend(&mut self, id: u32, incumbent: &Incumbent, budget: &mut Budget) -> Result<(), Limit> {
        let (subgraph, label) = (self.heuristic.subgraph, self.labels.get(id));
        let is_spent = matches!(&self.mode, Mode::Greedy(greedy) if greedy.is_spent(label.node));
        if is_spent || self.labels.is_dominated(id, label, self.labels.memory(id), &mut self.steps) {
            self.labels.discard(id);
            return self.charge(budget);
        }
        if let Mode::Greedy(greedy) = &mut self.mode {
            greedy.depart(id, label.node);
        }
        for arc in subgraph.arc_ids(label.node) {
            self.steps += 1;
            let (Some(time), (next, length)) = (subgraph.next_time(arc, label.time), subgraph.arc(arc)) else {
                continue;
            };
            let length = label.length + length;
            if next == label.behind || !incumbent.wants(length + subgraph.remaining(next, time)) {
                continue;
            }
            let vector = match self.heuristic.optional[next as usize] {
                Some(group) => self.vectors.add(label.vector, group, &mut self.steps),
                None => Some(label.vector),
            };
            if let Some(vector) = vector {
                self.consider(Label { length, node: next, vector, time, parent: id, behind: label.node }, incumbent);
            }
            self.charge(budget)?;
        }
        self.charge(budget)
    }

    /// Queues the label, unless it is too long, barred or dominated.
    fn consider(&mut self, mut label: Label, incumbent: &Incumbent) {
        let (subgraph, deficit) = (self.heuristic.subgraph, self.vectors.deficit(label.vector));
        let bound =
            label.length + self.heuristic.bound(label.node, deficit).max(subgraph.remaining(label.node, label.time));
        if !incumbent.wants(bound) {
            return;
        }
        self.memory.clear();
        if label.parent != NONE {
            if self.is_barred(label) {
                return;
            }
            if let Mode::Exact(cycles) = self.mode {
                cycles.remember(self.labels.memory(label.parent), label.behind, label.node, &mut self.memory);
            }
            if !subgraph.has_arc(label.node, label.behind) {
                label.behind = NONE;
            }
        }
        self.steps += 2 + self.memory.len();
        if label.node != subgraph.target && self.labels.is_dominated(NONE, label, &self.memory, &mut self.steps) {
            return;
        }
        let guess = self.heuristic.guess(label.node, deficit);
        let mut priority = bound;
        if let Mode::Greedy(greedy) = &mut self.mode {
            priority += greedy.greediness.greed * guess;
            greedy.arrive(label);
        }
        self.steps += STEPS_PER_LABEL;
        self.queue.push(priority, (guess.to_bits(), self.labels.push(label, &self.memory)));
    }

    /// Whether the label's parent may not go on to its last node.
    fn is_barred(&mut self, Label { parent, node, .. }: Label) -> bool {
        match &mut self.mode {
            Mode::Exact(_) => self.labels.memory(parent).binary_search(&node).is_ok(),
            Mode::Greedy(greedy) => {
                greedy.is_spent(node) || greedy.has_passed(&self.labels, parent, node, &mut self.steps)
            }
        }
    }

    #[inline]
    fn charge(&mut self, budget: &mut Budget) -> Result<(), Limit> {
        let queue = self.labels.len() * size_of::<(f64, Queued)>();
        budget.hold(self.labels.bytes() + self.vectors.bytes() + queue)?;
        budget.spend(std::mem::take(&mut self.steps))
    }
}
