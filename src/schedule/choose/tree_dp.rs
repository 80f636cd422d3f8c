//! The paper's Algorithm 1, as `tree-dp` and `bicriteria`: embed the network in a random tree, choose
//! a subtree by dynamic programming, and project it back.
//!
//! The expected cost is O(log n) times the optimum. With k groups and quotas up to q, the exact DP
//! takes O(n q^2k) time at worst. A run that would take too long is refused beforehand. The DP knows
//! no deadline: what its choice holds too deep is cut off, and the nearest members that are in time are added.

use super::candidate::Candidate;
use super::embedding::Embedding;
use crate::problem::SolveError;
use crate::schedule::editor::{Editor, Growth, Scratch};
use crate::schedule::instance::rooted::Instance;
use crate::schedule::network::ROOT;
use crate::schedule::network::forest::spanning_forest;
use crate::schedule::network::tree::{Tree, total_cost};
use crate::schedule::tables::{Counted, Estimate, Grid, Priced};

/// A run of more steps, about a minute, or more memory is refused: waiting against an exact DP.
const MOST_WORK: f64 = 2e10;
const MOST_BYTES: f64 = 2e9;
/// However great the effort, no more embeddings are tried.
const MOST_SAMPLES: u64 = 1000;

/// How `bicriteria` differs from `tree-dp`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Buckets {
    pub(crate) epsilon: f64,
    pub(crate) allow_shortfall: bool,
}

/// The best of one embedding per unit of effort; nothing if stopped before the first was done.
pub(crate) fn solve(instance: &Instance, buckets: Option<Buckets>) -> Result<Option<Candidate>, SolveError> {
    if let Some(tree) = instance.as_tree() {
        let found = choose(instance, &tree, buckets)?;
        let (is_optimal, embedding) = (buckets.is_none(), Some(Embedding::of_tree(tree)));
        return Ok(found.and_then(|found| finish(instance, Candidate { is_optimal, embedding, ..found }, buckets)));
    }
    let (mut rng, mut best) = (instance.search.rng(), None::<Candidate>);
    for _ in 0..instance.search.work(1).min(MOST_SAMPLES) {
        let members = instance.members.clone();
        let Some(embedding) = Embedding::sample(instance.network, members, &mut rng, instance.control) else { break };
        let found = match choose(instance, &embedding.tree, buckets) {
            Err(_) if best.is_some() => continue,
            chosen => chosen?,
        };
        let found = found.and_then(|found| {
            let arcs =
                spanning_forest(&embedding.project(&found.arcs), &[ROOT], |vertex| instance.demand.counts(vertex));
            finish(instance, Candidate { arcs, embedding: Some(embedding), ..found }, buckets)
        });
        best = best.into_iter().chain(found).min_by(|a, b| total_cost(&a.arcs).total_cmp(&total_cost(&b.arcs)));
    }
    Ok(best)
}

/// The DP's subtree, unless it was stopped.
fn choose(instance: &Instance, tree: &Tree, buckets: Option<Buckets>) -> Result<Option<Candidate>, SolveError> {
    let (demand, need) = (instance.demand, &instance.demand.need);
    let grid = Grid::new(need, buckets.map_or(0.0, |buckets| buckets.epsilon));
    // A count above 0 is never rounded to 0, so the largest quota bounds the factor too.
    let largest = need.iter().copied().max().unwrap_or(0).max(1) as f64;
    let factor =
        buckets.map(|buckets| (1.0 + buckets.epsilon).powf(grid.estimate(tree, demand).roundings.into()).min(largest));
    let targets: Vec<usize> = need.iter().map(|&need| (need as f64 / factor.unwrap_or(1.0)).ceil() as usize).collect();
    let grid = grid.aimed_at(&targets, tree, demand);
    check_size(grid.estimate(tree, demand), instance.search.effort, buckets.is_some())?;
    // The factor is a worst case. Whatever is sure to cost no more than the optimum can go on coverage.
    let budget = if buckets.is_some() { Priced::lower_bound(tree, demand) } else { 0.0 };
    let tables = Counted::fill(grid, tree, demand, instance.control);
    let arcs = tables.and_then(|tables| tables.select_within(tree, &targets, budget));
    Ok(arcs.map(|arcs| Candidate { arcs, factor, ..Candidate::default() }))
}

pub(crate) fn check_size(
    Estimate { work, bytes, .. }: Estimate,
    effort: f64,
    is_bucketed: bool,
) -> Result<(), SolveError> {
    let most_work = MOST_WORK * effort.max(1.0);
    if work <= most_work && bytes <= MOST_BYTES {
        return Ok(());
    }
    let (method, remedy) =
        if is_bucketed { ("bicriteria", "a larger --epsilon") } else { ("tree-dp", "--method bicriteria") };
    Err(SolveError::TooLarge(format!(
        "{method} would take up to {work:.1e} steps and {bytes:.1e} bytes for these quotas, and its limits are \
         {most_work:.1e} and {MOST_BYTES:.1e}: use --method auto, or {remedy}"
    )))
}

/// Tops up a shortfall unless it is allowed, and prunes what the quotas do not need.
fn finish(instance: &Instance, mut found: Candidate, buckets: Option<Buckets>) -> Option<Candidate> {
    let mut tree = Tree::of(instance.network.vertex_bound(), &found.arcs);
    let mut scratch = Scratch::new(instance.search.rng());
    let mut editor = Editor::new(instance.network, instance.demand, &mut tree, &mut scratch);
    let (was_short, size) = (!editor.is_complete(), editor.tree.vertices().len());
    editor.cut_late();
    let was_late = editor.tree.vertices().len() < size;
    if !editor.is_complete() && (was_late || !buckets.is_some_and(|buckets| buckets.allow_shortfall)) {
        editor.grow(Growth::default(), instance.control);
        if !editor.is_complete() {
            return None;
        }
        let cause = if was_short { "the buckets" } else { "the deadline" };
        found.notes.push(format!("{cause} left a quota short, so the nearest missing nodes were added"));
    }
    editor.trim();
    Some(Candidate { arcs: tree.arcs(), ..found })
}
