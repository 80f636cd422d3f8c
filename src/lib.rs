//! A streaming graph engine that keeps fair summaries, schedules, labels, timelines and paths current.
//!
//! | module | the question it answers |
//! | --- | --- |
//! | [`summarize`] | Which fair shortlist reaches most, and which patterns describe it? |
//! | [`schedule`] | Which links should wake, and when, so that every group gets through? |
//! | [`select`] | Which nodes are best worth labelling? |
//! | [`timeline`] | When was each node active? |
//! | [`path`] | Which short path gives each group its share? |
//!
//! Each has an `Options` type, which is a [`Problem`]: solve it once on a [`Graph`], or keep it
//! current as a view of an [`Engine`]. Graphs are made of [`Event`]s, which [`input`] reads from
//! files and [`generate`] makes up.
//!
//! # Keep an answer current
//!
//! ```
//! use equigraph::generate::{Family, Generator};
//! use equigraph::{Engine, summarize};
//!
//! let engine = Engine::builder().start()?;
//! let updates = engine.add_view("pupils", summarize::Options::new("gender").size(10))?;
//! std::thread::scope(|scope| {
//!     for seed in [1, 2] {
//!         let (engine, feed) = (&engine, Generator::new(Family::Contacts).edges(200).seed(seed));
//!         scope.spawn(move || engine.push_all(feed.events()));
//!     }
//! });
//! engine.close()?;
//! let summary = updates.last().unwrap().outcome?.into_solution()?;
//! assert!(summary.groups["F"].selected >= 4 && summary.groups["M"].selected >= 4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Solve once, on a petgraph graph
//!
//! ```
//! use equigraph::{Event, Graph, select};
//!
//! let star = petgraph::graph::UnGraph::<(), ()>::from_edges([(0, 1), (0, 2), (0, 3)]);
//! let graph = Graph::from_petgraph(&star, |node, ()| Event::node(node.index()), |edge, ()| edge)?;
//! let solution = graph.solve(&select::Options::new(1))?.into_solution()?;
//! assert_eq!(solution.labels, ["0"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Features
//!
//! `cli`, on by default, is the `equigraph` command with its server. A library user can leave it out
//! with `default-features = false`, and then builds neither clap, axum nor tokio. The clap and
//! schemars traits that this feature adds to the option types are the command's own, and no part of the stable API.
//! `arrow`, also on by default, reads Parquet and Arrow files. `kafka` and `cluster` add to the command only.

// Replay, repair and monitoring have no caller but the command. The default build finds what is truly unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod algo;
mod annotate;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cluster")]
mod cluster;
mod engine;
mod event;
pub mod generate;
pub mod input;
mod json;
#[cfg(feature = "kafka")]
mod kafka;
mod log;
mod neighborhood;
pub mod path;
mod problem;
mod query;
mod report;
pub mod schedule;
pub mod select;
#[cfg(feature = "cli")]
mod server;
mod store;
pub mod summarize;
#[cfg(test)]
mod testing;
mod text;
mod time;
pub mod timeline;

pub use engine::{Engine, EngineBuilder, EngineError, Stats, Subscription, Update};
pub use event::{EdgeEvent, EdgeRemoval, Event, EventError, NodeEvent, NodeRemoval, Tick};
pub use log::StorageError;
/// The version of petgraph that [`Graph::from_petgraph`] and [`Graph::to_petgraph`] use.
pub use petgraph;
pub use problem::{Control, Flaw, Outcome, Progress, SolveError, Weigh};
pub use query::{Changes, Problem, Query, Solution};
pub use store::{EdgeRef, Graph, NodeRef};
pub use time::Time;
