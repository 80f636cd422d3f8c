//! Describing a given selection by patterns: what the paper's methods and `--steady` have in common.

use fastrand::Rng;
use roaring::RoaringBitmap;

use crate::summarize::instance::{Instance, Marks, Quota};
use crate::summarize::mine::{Candidate, Columns, Miner, Pool, Scoring};
use crate::summarize::pattern::{Foci, Grower, Shape, bitmap, neighborhood};

/// What a candidate pattern does for the neighbourhood of its selected matches.
pub(crate) struct Coverage {
    pub(crate) covered: RoaringBitmap,
    /// The edges that it misses: the paper's C_P.
    loss: usize,
}

impl Coverage {
    /// The paper's greedy ratio, whose divisor is raised by 1 because the loss can be 0.
    pub(crate) fn ratio(&self, nodes: usize) -> f64 {
        nodes as f64 / (1 + self.loss) as f64
    }
}

pub(crate) struct Describer<'a> {
    pub(crate) instance: Instance<'a>,
    pub(crate) pool: &'a Pool,
    pub(crate) candidates: Vec<Candidate>,
    /// The rows to describe: the paper's V_p.
    pub(crate) targets: Vec<bool>,
    /// What a term costs, in exceptions. The paper's methods take any pattern that lowers those.
    pub(crate) term_cost: f64,
    limit: usize,
    columns: &'a Columns<'a>,
    /// How many of the candidates match each row.
    times: Vec<u32>,
    quota: Quota,
    miner: Miner<'a>,
    grower: Grower,
    ball: Marks,
    rng: Rng,
    work: u64,
}

impl<'a> Describer<'a> {
    pub(crate) fn new(
        instance: Instance<'a>,
        pool: &'a Pool,
        columns: &'a Columns<'a>,
        limit: usize,
        work: u64,
    ) -> Self {
        let mut grower = Grower::default();
        grower.allow(instance, 0);
        // The included rows need no pattern, and none minds matching them.
        let mut times = vec![0; columns.row_count()];
        columns.included.iter().for_each(|&row| times[row as usize] = 1);
        Self {
            term_cost: 0.0,
            limit,
            times,
            candidates: Vec::new(),
            targets: vec![false; columns.row_count()],
            quota: Quota::new(instance),
            miner: Miner::new(columns),
            ball: Marks::default(),
            rng: instance.options.search.rng(),
            instance,
            pool,
            columns,
            grower,
            work,
        }
    }

    /// Whether less than this share of the work is spent.
    pub(crate) fn has_time(&self, share: f64) -> bool {
        self.instance.control.report("mining patterns", self.miner.work.min(self.work), self.work);
        (self.miner.work as f64) < share * self.work as f64 && !self.instance.control.should_stop()
    }

    pub(crate) fn has_room(&self) -> bool {
        self.candidates.len() < self.limit
    }

    pub(crate) fn is_described(&self, row: u32) -> bool {
        self.times[row as usize] > 0
    }

    /// SumGen: a few patterns that match the seed, many targets that lack a pattern, and little else.
    pub(crate) fn sum_gen(&mut self, seed: u32, tries: usize) -> Vec<Candidate> {
        let mut mined = Vec::new();
        for _ in 0..tries {
            let strictness = [1.0, 1.0, 2.0, 1e3][self.rng.usize(..4)];
            let weight = |row: u32| match row as usize {
                row if self.times[row] > 0 => None,
                row if self.targets[row] => Some(1.0),
                row => Some(if self.columns.decoys[row] { -1e6 } else { -strictness }),
            };
            let scoring = Scoring {
                seed,
                weight,
                room: usize::MAX,
                fine: 0.0,
                term_cost: self.term_cost,
                caution: self.rng.f64(),
            };
            let mut candidate = self.miner.mine(Vec::new(), &scoring);
            candidate.rows.sort_unstable();
            if mined.iter().all(|other: &Candidate| other.rows != candidate.rows) {
                mined.push(candidate);
            }
        }
        mined
    }

    /// By how many the candidate would lower the exceptions, if the paper's Extendable allows it.
    pub(crate) fn benefit(&self, candidate: &Candidate) -> Option<isize> {
        let (mut quota, mut benefit) = (self.quota.clone(), 0);
        for row in candidate.rows.iter().map(|&row| row as usize).filter(|&row| self.times[row] == 0) {
            if self.columns.decoys[row] && !self.targets[row] {
                return None;
            }
            quota.add(self.columns.groups[row]);
            benefit += if self.targets[row] { 1 } else { -1 };
        }
        (quota.overflow() <= self.quota.overflow()).then_some(benefit)
    }

    /// Its benefit less the cost of its terms, if that makes it worth having.
    fn merit(&self, candidate: &Candidate) -> Option<f64> {
        let cost = self.term_cost * self.columns.length(&candidate.terms);
        Some(self.benefit(candidate)? as f64 - cost).filter(|&merit| merit >= 1.0)
    }

    /// Keeps those earlier patterns that are within the bounds and still of use.
    pub(crate) fn inherit(&mut self, earlier: impl Iterator<Item = Candidate>) {
        for candidate in earlier {
            if self.has_room() && self.merit(&candidate).is_some() {
                self.push(candidate);
            }
        }
    }

    /// Grows the candidate on its own, and matches it at its targets.
    pub(crate) fn coverage(&mut self, candidate: &Candidate) -> Coverage {
        let nodes = |selected: bool| {
            let rows = candidate.rows.iter().filter(|&&row| self.targets[row as usize] == selected);
            rows.map(|&row| self.pool.rows[row as usize].node).collect()
        };
        let foci = Foci { selected: nodes(true), others: nodes(false) };
        let shape = Shape::of(&self.columns.rule(candidate), &self.pool.schema.kinds);
        self.grower.grow(self.instance, shape, &foci);
        let (edges, found) = (neighborhood(self.instance, foci.selected, &mut self.ball), &self.grower.found);
        self.miner.work += 4 * edges.clone().count() as u64;
        Coverage {
            covered: bitmap(found.ids().iter().copied()),
            loss: edges.filter(|&edge| !found.contains(edge)).count(),
        }
    }

    pub(crate) fn push(&mut self, candidate: Candidate) {
        for row in candidate.rows.iter().map(|&row| row as usize) {
            self.times[row] += 1;
            if self.times[row] == 1 {
                self.quota.add(self.columns.groups[row]);
            }
        }
        self.candidates.push(candidate);
    }

    /// Takes a candidate out; the last one takes its place.
    pub(crate) fn take(&mut self, index: usize) -> Candidate {
        let candidate = self.candidates.swap_remove(index);
        for row in candidate.rows.iter().map(|&row| row as usize) {
            self.times[row] -= 1;
            if self.times[row] == 0 {
                self.quota.remove(self.columns.groups[row]);
            }
        }
        candidate
    }

    /// By how many the exceptions would rise without this candidate.
    pub(crate) fn service(&self, candidate: &Candidate) -> isize {
        let alone = candidate.rows.iter().filter(|&&row| self.times[row as usize] == 1);
        alone.map(|&row| if self.targets[row as usize] { 1 } else { -1 }).sum()
    }

    /// The paper's greedy swapping: while there are exceptions, mines around one and adds the result,
    /// or swaps it for a pattern that serves no better. Gives the candidates that are of use in the end.
    pub(crate) fn swap(mut self) -> Vec<Candidate> {
        let targets: Vec<u32> =
            (0..).zip(&self.targets).filter_map(|(row, &is_target)| is_target.then_some(row)).collect();
        while self.has_time(1.0) && self.candidates.len() + targets.len() > 0 {
            let is_exact = self.times.iter().zip(&self.targets).all(|(&times, &is_target)| (times > 0) == is_target);
            if is_exact {
                break;
            }
            self.miner.work += self.times.len() as u64;
            let is_swap = !self.candidates.is_empty() && (!self.has_room() || self.rng.bool());
            let old = is_swap.then(|| self.rng.usize(..self.candidates.len())).map(|index| self.take(index));
            let old = old.and_then(|old| Some((self.merit(&old)?, old)));
            // A priced rule gives way only to a better one, so that the wording stays.
            let to_beat = old.as_ref().map_or(0.0, |(merit, _)| merit + self.term_cost / 2.0);
            let open: Vec<u32> = targets.iter().copied().filter(|&row| !self.is_described(row)).collect();
            let new = self.rng.choice(open).and_then(|seed| self.sum_gen(seed, 1).pop());
            let better = new.filter(|new| self.merit(new) >= Some(to_beat));
            if let Some(candidate) = better.or(old.map(|(_, old)| old)) {
                self.push(candidate);
            }
        }
        self.candidates
    }
}
