//! What a directory holds at some point of its history, and how a record changes that.

use super::metadata::{Metadata, Settings, StoredView};
use super::record::Record;
use crate::store::{Graph, Journal};

#[derive(Debug)]
pub(crate) struct State {
    pub(crate) graph: Graph,
    pub(crate) metadata: Metadata,
}

impl State {
    pub(crate) fn new(graph: Graph) -> Self {
        Self { graph, metadata: Metadata::default() }
    }

    pub(crate) fn settings(&self) -> Settings {
        Settings::of(&self.graph, self.metadata.wall_clock)
    }

    /// Whether a file's head says all that there is to say of it.
    pub(super) fn is_blank(&self) -> bool {
        self.graph.seq() == 0 && self.metadata == Metadata::default() && self.settings() == Settings::default()
    }

    pub(crate) fn apply(&mut self, record: &Record) {
        match record {
            Record::Events(events) => self.graph.apply_all(events, &mut Journal::default()),
            Record::Directed => _ = self.graph.make_directed(),
            Record::Settings(settings) => settings.apply_to(&mut self.graph),
            _ => {}
        }
        self.metadata.apply(record);
    }
}

impl Metadata {
    pub(super) fn apply(&mut self, record: &Record) {
        let mut note = |name: &str, is_running, crashes: Option<u8>| {
            if let Some(view) = self.view_mut(name) {
                (view.is_running, view.earlier_crashes) = (is_running, crashes.unwrap_or(view.earlier_crashes));
            }
        };
        match record {
            Record::Refresh { view, .. } => note(view, true, None),
            Record::Refreshed { view } => note(view, false, Some(0)),
            Record::Crashes { view, count } => note(view, false, Some(*count)),
            Record::DefineView { name, query } => {
                let view = StoredView { name: name.clone(), query: query.clone(), ..StoredView::default() };
                match self.view_mut(name) {
                    Some(old) => *old = view,
                    None => self.views.push(view),
                }
            }
            Record::DropView { name } => self.views.retain(|view| view.name != *name),
            Record::Checkpoint(checkpoint) => self.checkpoints.set(checkpoint),
            Record::Settings(settings) => self.wall_clock = settings.wall_clock,
            Record::Events(_) | Record::Directed => {}
        }
    }
}
