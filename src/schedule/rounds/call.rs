//! Activations by vertex, and the rounds that carry data along a forest.

use foldhash::HashMap;

use crate::schedule::network::{Arc, Vertex};

/// An activation by vertex: a call, as in gossiping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Call {
    pub(crate) round: u32,
    pub(crate) src: Vertex,
    pub(crate) dst: Vertex,
}

/// Puts the calls in the order of a result: by round, and then by who receives.
pub(super) fn sort(calls: &mut [Call]) {
    calls.sort_unstable_by_key(|call| (call.round, call.dst, call.src));
}

pub(crate) fn last_round(calls: &[Call]) -> u32 {
    calls.iter().map(|call| call.round).max().unwrap_or(0)
}

/// The calls, from round 1, after which all of the core know all.
pub(super) fn core_calls(core: &[Vertex]) -> impl Iterator<Item = Call> {
    let pattern: &[(usize, usize, u32)] = match core.len() {
        2 => &[(0, 1, 1)],
        4 => &[(0, 1, 1), (2, 3, 1), (1, 2, 2), (3, 0, 2)],
        _ => &[],
    };
    pattern.iter().map(|&(src, dst, round)| Call { round, src: core[src], dst: core[dst] })
}

/// Each vertex sends to its parent as soon as all its children have. Returns the last round.
pub(super) fn gather(forest: &[Arc], calls: &mut Vec<Call>) -> u32 {
    let mut heard: HashMap<Vertex, u32> = HashMap::default();
    let mut last = 0;
    for &(src, dst, _) in forest.iter().rev() {
        let round = heard.remove(&src).unwrap_or(0) + 1;
        heard.entry(dst).and_modify(|latest| *latest = round.max(*latest)).or_insert(round);
        calls.push(Call { round, src, dst });
        last = last.max(round);
    }
    last
}

/// Each vertex hears from its parent in the round after the parent did, and the roots did by `start`.
pub(super) fn scatter(forest: &[Arc], start: u32, calls: &mut Vec<Call>) {
    let mut heard: HashMap<Vertex, u32> = HashMap::default();
    for &(dst, src, _) in forest {
        let round = heard.get(&src).unwrap_or(&start) + 1;
        heard.insert(dst, round);
        calls.push(Call { round, src, dst });
    }
}

/// [`scatter`] as late as can be, with every leaf hearing in round `end`.
pub(super) fn scatter_by(forest: &[Arc], end: u32, calls: &mut Vec<Call>) {
    let mut mirrored = Vec::new();
    gather(forest, &mut mirrored);
    calls.extend(mirrored.iter().map(|call| Call { round: end + 1 - call.round, src: call.dst, dst: call.src }));
}
