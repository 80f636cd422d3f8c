//! How much work a solve from scratch gets, and how its components share it.

use fastrand::Rng;

use crate::problem::Search;

/// On a small component, `auto` branches for so many times the work of annealing: proofs against waiting.
pub(super) const BRANCHING_FACTOR: u64 = 4;
/// The bound gets one of so many parts of the work of annealing. More tightens it only a little.
pub(super) const BOUND_PARTS: u64 = 4;
/// The work of annealing trades the last percent of span against seconds of waiting. It is this much
/// for each fourth root of the contacts,
const WORK_PER_ROOT: u64 = 70_000_000;
/// up to this, which takes a few seconds,
const WORK_PLATEAU: u64 = 1_200_000_000;
/// but no less than this for each contact,
const LEAST_WORK_PER_CONTACT: u64 = 1200;
/// and no more than this for each pair of contacts, so that tiny inputs answer at once.
const MOST_WORK_PER_PAIR: u64 = 1000;

/// The default work of annealing.
pub(crate) fn annealing_work(contacts: usize) -> u64 {
    let contacts = contacts as u64;
    let generous = (WORK_PER_ROOT * contacts.isqrt().isqrt()).min(WORK_PLATEAU);
    let most = contacts.saturating_mul(contacts).saturating_mul(MOST_WORK_PER_PAIR);
    generous.max(LEAST_WORK_PER_CONTACT * contacts).min(most)
}

/// The work for a component with `own` of all the `contacts` that are left to solve.
pub(super) fn share(search: &Search, own: usize, contacts: usize) -> u64 {
    let share = annealing_work(contacts) / contacts as u64 * own as u64;
    search.work(share.min(annealing_work(own)))
}

/// The random numbers of the component that is `rank`th in size, so that threads do not reach the answer.
pub(super) fn rng(search: &Search, rank: usize) -> Rng {
    Rng::with_seed(search.rng().u64(..).wrapping_add(rank as u64))
}
