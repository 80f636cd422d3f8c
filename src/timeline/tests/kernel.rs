//! The kernel's size, and that it keeps the optimum.

use std::time::Duration;

use fastrand::Rng;
use proptest::prelude::*;

use super::{graph_of, optimum, solve};
use crate::store::Graph;
use crate::testing::cases;
use crate::timeline::{Method, Options, kernel};

/// Paths of up to `longest` contacts between three hubs, each contact at a time of its own.
fn chains(seed: u64, paths: usize, longest: u32, spacing: u32) -> Graph {
    let mut rng = Rng::with_seed(seed);
    let (mut pairs, mut fresh) = (Vec::new(), 3..);
    for _ in 0..paths {
        let mut nodes = vec![rng.u32(..3)];
        nodes.extend(fresh.by_ref().take(rng.u32(..longest) as usize));
        nodes.push(rng.u32(..3));
        pairs.extend(nodes.windows(2).map(|pair| (pair[0], pair[1])));
    }
    let mut times: Vec<u32> = (0..spacing * pairs.len() as u32).collect();
    rng.shuffle(&mut times);
    graph_of(pairs.into_iter().zip(times).map(|((src, dst), time)| (src, dst, time)))
}

fn exact() -> Options {
    Options::new().method(Method::Exact)
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn lifting_gives_an_optimum(seed: u64) {
        let graph = chains(seed, 4, 4, 10);
        let best = optimum(&graph, &Options::new());
        for span in [Duration::from_secs_f64(best), Duration::MAX] {
            let kernel = kernel(&graph, span);
            let lifted = kernel.lift(&solve(kernel.graph(), &exact())).unwrap();
            prop_assert_eq!((lifted.total_span, lifted.optimal), (best, true));
            prop_assert_eq!(crate::timeline::verify::check(&exact(), &graph, &lifted), Ok(()));
        }
    }

    #[test]
    fn the_size_depends_on_the_optimum_alone(seed: u64, paths in 3..7usize) {
        let graph = chains(seed, paths, 200, 1);
        let k = solve(&graph, &exact()).total_span as usize;
        let kernel = kernel(&graph, Duration::from_secs(k as u64));
        let small = kernel.graph();
        prop_assert!(small.node_count() <= 8 * k && small.contact_count() <= 9 * k);
        let times = || small.contacts().map(|contact| contact.time.as_seconds() as usize);
        prop_assert!(times().max().unwrap_or(0) - times().min().unwrap_or(0) <= 9 * k * (k + 1));
    }
}

#[test]
fn an_optimum_above_the_span_stays_above_it() {
    let graph = graph_of([(0, 1, 0), (0, 1, 1000), (0, 1, 2001)]);
    let kernel = kernel(&graph, Duration::from_secs(5));
    assert_eq!(solve(kernel.graph(), &exact()).total_span, 6.0);
    assert!(kernel.lift(&solve(&graph_of([(0, 1, 0)]), &exact())).is_err());
}
