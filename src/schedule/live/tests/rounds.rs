//! Activations keep their rounds.

use proptest::prelude::*;

use super::support::{after, chain, edges, member};
use crate::problem::Control;
use crate::schedule::instance::setting::Setting;
use crate::schedule::plan::{Plan, report};
use crate::schedule::{Activation, Direction, Options};
use crate::store::Graph;
use crate::testing::{build, cases, small_graph};

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn as_many_rounds_stay_as_can(seed: u64, rounds in prop::collection::vec(0..6u32, 6), outward: bool) {
        const MOST: u32 = 6;
        let graph = build(Graph::new(), small_graph(seed, 7, 0, "A", 1));
        let direction = if outward { Direction::From } else { Direction::To };
        let options = Options::new("group", [0]).alpha(1.0).max_rounds(MOST as usize).direction(direction);
        let setting = Setting::read(&options, &graph).unwrap();
        let plan = Plan::solve(&setting, &options, &graph, &Control::new()).unwrap();
        let links = report::solution(&setting, &options, &graph, &plan, &[]).activations;
        let earlier = links.iter().zip(&rounds).filter(|(_, round)| **round > 0);
        let earlier: Vec<Activation> = earlier.map(|(link, &round)| Activation { round, ..link.clone() }).collect();
        let solution = report::solution(&setting, &options, &graph, &plan, &earlier);
        prop_assert_eq!(graph.verify(&options, &crate::Outcome::Solved(solution.clone())), Ok(()));
        let pairs = (0..6).flat_map(|a| (0..6).map(move |b| (a, b)));
        let in_turn: Vec<(usize, usize)> = pairs.filter(|&(a, b)| links[a].dst == links[b].src).collect();
        let all = (0..MOST.pow(6)).map(|code| [0, 1, 2, 3, 4, 5].map(|link| 1 + code / MOST.pow(link) % MOST));
        let valid = all.filter(|own| in_turn.iter().all(|&(a, b)| own[a] < own[b]));
        let most = valid.map(|own| own.iter().zip(&rounds).filter(|(a, b)| a == b).count()).max();
        prop_assert_eq!(Some(solution.activations.iter().filter(|step| earlier.contains(step)).count()), most);
    }
}

#[test]
fn links_keep_their_rounds_when_the_plan_shrinks() {
    for (terminals, reach) in [(&["hub"][..], 1), (&["hub", "r1"], 2)] {
        let options = Options::new("group", terminals).reach(reach).quota("A", 1);
        let (changes, cost) = after(&options, &[chain(), vec![member("r3")]]);
        assert_eq!((cost, changes.entered.len(), changes.left.len()), (Some(3.0), 0, 2));
    }
}

#[test]
fn a_new_link_moves_only_what_it_must() {
    let options = Options::new("group", ["hub"]).alpha(1.0);
    let beside = [vec![member("near")], edges(&[("near", "r1")])].concat();
    let behind = [vec![member("behind")], edges(&[("behind", "near")])].concat();
    let (changes, cost) = after(&options, &[chain(), beside, behind]);
    assert_eq!((cost, changes.entered.len(), changes.left.len()), (Some(7.0), 1, 0));
}
