//! The view under `--present both`. It solves each node whose contacts changed anew, so it is exact.

use super::contacts::Contacts;
use super::state::State;
use crate::store::{ChangeSet, Graph};
use crate::timeline::instance::{Contact, Instance, IntervalList, Total};
use crate::timeline::options::{Objective, Options};
use crate::timeline::solve::both;

pub(super) fn refresh(state: &mut State<IntervalList>, options: &Options, graph: &Graph, changes: Option<&ChangeSet>) {
    if let Some(changes) = changes {
        changes.removed_nodes.iter().for_each(|node| state.reported.erase(node));
        let mut touched = state.contacts.remove(changes, |_| ());
        touched.extend(state.contacts.add(graph, changes));
        touched.sort_unstable();
        touched.dedup();
        state.cover.grow_to(graph.node_bound());
        for node in touched {
            state.cover.set(node, both::intervals_of(options, &state.contacts.rows[node as usize]));
            state.reported.write(graph, node, state.cover.of(node));
        }
        state.cover.commit();
    } else {
        let instance = Instance::new(graph.node_bound(), graph.contacts().map(Contact::from).collect());
        state.adopt(graph, both::solve(options, &instance).intervals);
        state.contacts = Contacts::new(graph, instance.rows);
    }
    state.bound.proved = match options.objective {
        Objective::Total => state.cover.total(),
        Objective::Max => Total::from(state.longest()),
    };
}
