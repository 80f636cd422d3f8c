//! Growing a tree until it meets the quotas, by joining what is cheapest per needed node.
//!
//! One Dijkstra search runs outward from the tree and is corrected as the tree grows, so a whole
//! growth usually reads each link a few times: about O(m log n).

use super::edits::{Editor, STEP};
use super::scratch::SearchLabel;
use crate::algo::shortest_paths::NearestFirst;
use crate::problem::Control;
use crate::schedule::instance::demand::Demand;
use crate::schedule::network::Vertex;

/// How much farther than the best offer the search looks for the centre of a better star: time against cheaper growth.
const LOOKAHEAD: f64 = 2.5;
/// An offer that has worsened by less is still taken, which spares hubs from being priced again and again.
const STALENESS: f64 = 1.02;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Growth {
    /// Whether a node is valued by its needed neighbours too, or only by itself.
    pub(crate) stars: bool,
    /// Each link seems dearer by a random share of up to this.
    pub(crate) noise: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    Explore,
    Join,
}

/// The number between the task and the vertex breaks ties at random.
type Frontier = NearestFirst<(Task, u32, Vertex)>;

/// A number in `0..1` that depends only on the salt and the unordered pair.
fn jitter(salt: u64, a: Vertex, b: Vertex) -> f64 {
    fastrand::Rng::with_seed(salt ^ (u64::from(a.min(b)) << 32 | u64::from(a.max(b)))).f64()
}

impl Editor<'_> {
    /// Adds paths until no group is short, nothing more can be reached, or `control` says stop.
    pub(crate) fn grow(&mut self, growth: Growth, control: &Control) {
        if self.is_complete() {
            return;
        } else if let Some(deadline) = self.network.deadline {
            return self.grow_in_time(deadline, control);
        }
        let lookahead = if growth.stars { LOOKAHEAD } else { 1.0 };
        let salt = self.rng().u64(..);
        let mut frontier = Frontier::default();
        self.scratch.labels.reset(self.network.vertex_bound());
        self.tree.vertices().to_vec().into_iter().for_each(|vertex| self.start_from(vertex, &mut frontier));
        let mut steps = 0u32;
        while !self.is_complete()
            && let Some((key, (task, tie, vertex))) = frontier.pop()
        {
            steps = steps.wrapping_add(1);
            self.work += 2 * STEP;
            if steps.is_multiple_of(1024) && control.should_stop() {
                return;
            }
            if task == Task::Explore {
                if key > self.scratch.distance(vertex) / lookahead {
                    continue;
                }
                self.explore(vertex, lookahead, |next| 1.0 + growth.noise * jitter(salt, vertex, next), &mut frontier);
            }
            match self.price(vertex, growth.stars) {
                Some(price) if task == Task::Join && price <= key * STALENESS => self.join(vertex, &mut frontier),
                Some(price) => frontier.push(price, (Task::Join, tie, vertex)),
                None => {}
            }
        }
    }

    /// Adds paths to all of these vertices, whatever their groups.
    pub(crate) fn reach(&mut self, vertices: &[Vertex], control: &Control) {
        let all = Demand::any_of(vertices, vertices.len());
        let mut editor = Editor::new(self.network, &all, self.tree, self.scratch);
        editor.grow(Growth::default(), control);
        self.work += editor.work;
        self.held = self.demand.tally(self.tree.vertices().iter().copied());
        self.aim_for(self.need.clone());
    }

    fn start_from(&mut self, vertex: Vertex, frontier: &mut Frontier) {
        self.scratch.labels.insert(vertex, SearchLabel { distance: 0.0, via: vertex, step: 0.0 });
        frontier.push(0.0, (Task::Explore, self.rng().u32(..), vertex));
    }

    fn explore(&mut self, vertex: Vertex, lookahead: f64, markup: impl Fn(Vertex) -> f64, frontier: &mut Frontier) {
        let start = self.scratch.distance(vertex);
        self.work += self.network.degree(vertex) as u64;
        self.network.links(vertex).for_each(|(next, step)| {
            let known = self.scratch.distance(next);
            let distance = if start + step < known { start + step * markup(next) } else { known };
            if distance < known {
                self.scratch.labels.insert(next, SearchLabel { distance, via: vertex, step });
                frontier.push(distance / lookahead, (Task::Explore, self.scratch.rng.u32(..), next));
            }
        });
    }

    /// The least cost per needed node of joining the vertex, perhaps with some of its neighbours.
    fn price(&mut self, vertex: Vertex, stars: bool) -> Option<f64> {
        if self.tree.contains(vertex) {
            return None;
        }
        let (mut cost, mut worth) = (self.scratch.distance(vertex), self.worth(vertex));
        if stars {
            self.work += self.network.degree(vertex) as u64;
            let helps = |&(next, step): &(Vertex, f64)| self.worth(next) > 0 && step < self.scratch.distance(next);
            let mut rays: Vec<(Vertex, f64)> = self.network.links(vertex).filter(helps).collect();
            rays.sort_unstable_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
            rays.dedup_by_key(|ray| ray.0);
            for (next, step) in rays {
                if worth >= self.missing || (worth > 0 && step * worth as f64 >= cost * self.worth(next) as f64) {
                    break;
                }
                (cost, worth) = (cost + step, worth + self.worth(next));
            }
        }
        (worth > 0).then(|| cost / worth as f64)
    }

    fn join(&mut self, mut vertex: Vertex, frontier: &mut Frontier) {
        while !self.tree.contains(vertex)
            && let Some(SearchLabel { via, step, .. }) = self.scratch.labels.get(vertex)
        {
            self.set(vertex, via, step);
            self.start_from(vertex, frontier);
            vertex = via;
        }
    }
}
