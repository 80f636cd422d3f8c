//! Events that are read as written, but may not be what the file meant. Each kind gets one warning.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use super::error::quote;
use super::notices::Notices;
use super::options::ReadOptions;
use super::spellings::Spellings;
use super::words::is_missing;
use crate::event::{EdgeEvent, Event, NodeEvent};

/// So many events of an input are compared with each other. More would find rarer faults, at some 50 ns each.
const COMPARED_EVENTS: usize = 20_000;

#[derive(Clone, Debug)]
pub(super) struct Review {
    spellings: Spellings,
    fold_case: bool,
    compared: usize,
    /// The weight of each edge, by a hash of its ends and label.
    weights: HashMap<u64, f64>,
    /// The format means a later weight to replace an earlier one.
    pub(super) expects_new_weights: bool,
}

impl Review {
    pub(super) fn new(options: &ReadOptions) -> Self {
        let (spellings, fold_case) = (options.spellings.clone(), options.fold_case);
        Self { spellings, fold_case, compared: 0, weights: HashMap::new(), expects_new_weights: false }
    }

    /// Also folds the case of attribute values, if the options say so.
    pub(super) fn batch(&mut self, events: &mut [Event], has_nodes: bool, directed: bool, notices: &mut Notices) {
        if has_nodes {
            self.spellings.review_values(events, self.fold_case, notices);
        }
        let compared = &events[..events.len().min(COMPARED_EVENTS - self.compared)];
        if compared.is_empty() || !notices.are_heard() {
            return;
        }
        self.compared += compared.len();
        self.spellings.review_names(compared.iter().flat_map(names), notices);
        for event in compared {
            if let Event::Edge(edge @ EdgeEvent { weight: Some(weight), .. }) = event
                && !self.expects_new_weights
            {
                self.compare_weight(edge, *weight, directed, notices);
            }
        }
    }

    fn compare_weight(&mut self, edge: &EdgeEvent, weight: f64, directed: bool, notices: &mut Notices) {
        let (src, dst) = (&edge.src, &edge.dst);
        let ends = if directed || src < dst { [src, dst] } else { [dst, src] };
        let before = self.weights.insert(FixedState::default().hash_one((ends, &edge.label)), weight);
        if let Some(before) = before.filter(|&before| before != weight && src != dst) {
            notices.warn("weights", || {
                let way_out = if directed { "" } else { ", and without --directed both directions are one edge" };
                let (src, dst) = (quote(src), quote(dst));
                format!(
                    "{src} to {dst} has the weight {before} and then {weight}; the last stands, not the sum{way_out}"
                )
            });
        }
    }
}

fn names(event: &Event) -> impl Iterator<Item = &str> {
    let names = match event {
        Event::Edge(edge) => [Some(&*edge.src), Some(&*edge.dst)],
        Event::Node(node) => [Some(&*node.id), None],
        _ => [None, None],
    };
    names.into_iter().flatten()
}

/// Looks for the marks of the tool that wrote the event.
#[inline(always)]
pub(super) fn event(event: &Event, notices: &mut Notices) {
    match event {
        Event::Edge(edge) => {
            name(&edge.src, notices);
            name(&edge.dst, notices);
        }
        Event::Node(found) => node(found, notices),
        _ => {}
    }
}

fn node(node: &NodeEvent, notices: &mut Notices) {
    name(&node.id, notices);
    let values = node.attrs.iter().filter_map(|(name, value)| Some((name, value.as_deref()?)));
    for (name, value) in values.filter(|(_, value)| is_missing(value)) {
        notices.warn("missing value", || {
            let (value, name) = (quote(value), quote(name));
            format!("{value} counts as a value of {name} like any other; only an empty cell is no value")
        });
    }
}

#[inline(always)]
pub(super) fn name(name: &str, notices: &mut Notices) {
    if let [b'N' | b'n' | b'\\', ..] | [.., b'.', _] | [.., b'+', _, _] = name.as_bytes() {
        suspect_name(name, notices);
    }
}

#[cold]
fn suspect_name(name: &str, notices: &mut Notices) {
    match name.as_bytes() {
        [.., b'0'..=b'9', b'.', b'0'] if name.matches('.').count() == 1 => notices.warn("point zero", || {
            format!("the node {} is another than {}, as names are text", quote(name), quote(&name[..name.len() - 2]))
        }),
        [b'0'..=b'9', .., b'e' | b'E', b'+', _, _] => notices.warn("exponent", || {
            let name = quote(name);
            format!("the name {name} looks like a number that a spreadsheet or R has shortened; save the ids as text")
        }),
        _ if is_missing(name) => notices.warn("missing name", || {
            format!("{} is read as the name of one node; if it marks missing names, remove those rows", quote(name))
        }),
        _ => {}
    }
}
