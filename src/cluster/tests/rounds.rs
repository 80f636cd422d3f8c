//! The shards together are the graph of one machine.

use super::Threads;
use crate::engine::spread::Peers;
use crate::event::Event;
use crate::json;
use crate::query::{Changes, Query, Solution};
use crate::store::Graph;
use crate::summarize::Options;
use crate::summarize::kernel::{Memory, Sizing};
use crate::testing::{build, churn, windowed};

#[test]
fn counts_and_time_are_those_of_one_machine_after_every_round() {
    for seed in 0..12 {
        let (mut rng, mut events) = (fastrand::Rng::with_seed(seed), churn(seed, 40, 1500));
        // Out of order, so that some come late.
        events.chunks_mut(120).for_each(|chunk| rng.shuffle(chunk));
        events.extend([Event::edge("ann", "ann").into(), Event::tick(1530).into()]);
        let mut whole = windowed(60);
        let mut peers = Threads::new(1 + seed as usize % 6, &whole);
        for round in events.chunks(rng.usize(100..400)) {
            let (late_before, own) = (whole.late_count(), round.len().div_ceil(peers.others.len() + 1));
            whole = build(whole, round[..own].to_vec());
            assert_eq!(peers.send(round).into_iter().sum::<u64>(), whole.late_count() - late_before);
            whole = build(whole, round[own..].to_vec());
            let (stats, now) = (peers.first.totals().stats, peers.first.totals().now);
            assert_eq!((stats.seq, stats.nodes, stats.edges), (whole.seq(), whole.node_count(), whole.edge_count()));
            assert_eq!((stats.late, stats.loops, now), (whole.late_count(), whole.loop_count(), whole.now()));
        }
        assert!(whole.late_count() > 0 && whole.loop_count() > 0);
    }
}

/// Each update is verified, and its changes lead from the last list to its own.
fn follow(count: usize, empty: Graph, events: &[Event], query: &Query) -> Vec<String> {
    let (mut peers, mut whole, mut view) = (Threads::new(count, &empty), empty, Memory::default());
    peers.first.sizing = Sizing { spare_nodes: 0, spare_edges: 60, decoys: 3, ..Sizing::default() };
    let mut members: Vec<String> = Vec::new();
    let updates = std::iter::once(&[][..]).chain(events.chunks(300)).map(|round| {
        peers.send(round);
        whole = build(std::mem::take(&mut whole), round.to_vec());
        let (outcome, Changes::Summarize(changes)) = peers.refresh(&mut view, query) else { panic!() };
        assert_eq!(whole.verify(query, &outcome), Ok(()));
        members.retain(|name| !changes.left.contains(name));
        members.extend(changes.entered);
        let Some(Solution::Summarize(summary)) = outcome.solution() else { return outcome.status().to_owned() };
        assert!(members.len() == summary.selected.len() && members.iter().all(|name| summary.selected.contains(name)));
        json::line(summary)
    });
    updates.collect()
}

#[test]
fn a_view_follows_removals_regrouping_and_the_window_alike_on_any_number_of_peers() {
    for seed in 0..3 {
        let (events, options) = (churn(seed, 80, 1200), Options::new("group").size(6).effort(0.01));
        let query = if seed == 1 { options.steady() } else { options }.into();
        let empty = if seed == 2 { Graph::directed() } else { windowed(400) };
        let updates = follow(1, empty.clone(), &events, &query);
        assert!(updates[0] == "infeasible" && updates.last().unwrap().contains("selected"));
        assert_eq!(follow(3 + seed as usize, empty, &events, &query), updates);
    }
}
