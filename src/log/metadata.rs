//! What a directory holds besides the graph.

use std::time::Duration;

use crate::store::{Checkpoints, Graph};

/// A view that was running at so many crashes in a row is not started again. With one, any kill in
/// mid-refresh would cost a view.
const CRASH_LIMIT: u8 = 2;

/// The settings that a start may change, unlike the direction and the window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Settings {
    pub(crate) node_window: Option<Duration>,
    pub(crate) max_jump: Option<Duration>,
    /// The engine ticks by the wall clock.
    pub(crate) wall_clock: bool,
}

impl Settings {
    pub(crate) fn of(graph: &Graph, wall_clock: bool) -> Self {
        Self { node_window: graph.node_window(), max_jump: graph.max_jump(), wall_clock }
    }

    pub(crate) fn apply_to(self, graph: &mut Graph) {
        graph.set_node_window(self.node_window);
        graph.set_max_jump(self.max_jump);
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct StoredView {
    pub(crate) name: String,
    /// In JSON.
    pub(crate) query: String,
    /// It has begun a refresh and not finished it.
    pub(super) is_running: bool,
    /// The crashes before the last start at which it was running, if it has finished no refresh since.
    pub(super) earlier_crashes: u8,
}

impl StoredView {
    /// The crashes in a row at which the view was running, given that its engine is gone.
    pub(crate) fn crashes(&self) -> u8 {
        self.earlier_crashes.saturating_add(self.is_running.into())
    }
}

/// Whether a view that was running at so many crashes in a row is left alone.
pub(crate) fn suspends(crashes: u8) -> bool {
    crashes >= CRASH_LIMIT
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Metadata {
    /// In the order of their first definition.
    pub(crate) views: Vec<StoredView>,
    pub(crate) checkpoints: Checkpoints,
    pub(crate) wall_clock: bool,
}

impl Metadata {
    pub(super) fn view_mut(&mut self, name: &str) -> Option<&mut StoredView> {
        self.views.iter_mut().find(|view| view.name == name)
    }
}
