//! Names and values that come in several spellings.

use std::sync::Arc;

use hashbrown::HashMap;
use parking_lot::Mutex;

use super::error::quote;
use super::notices::Notices;
use crate::event::{Event, Text};

/// An attribute with more values than this is no grouping, and gets no warning.
const WATCHED_VALUES: usize = 200;
/// These bound the memory that an endless stream can take.
const FOLDED_VALUES: usize = 100_000;
const ATTRIBUTES: usize = 1000;
const NODES: usize = 50_000;

/// The first spelling of each name and value. Clones share them, and they are no part of the options' value.
#[derive(Clone, Debug, Default)]
pub(super) struct Spellings(Arc<Mutex<Seen>>);

#[derive(Debug, Default)]
struct Seen {
    /// The columns of node tables, by their lower case.
    names: HashMap<Text, Text>,
    /// The names of nodes, as [`folded`] gives them.
    nodes: HashMap<Text, Text>,
    /// For each attribute, its values by their lower case.
    values: HashMap<Text, HashMap<Text, Text>>,
}

impl PartialEq for Spellings {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Spellings {
    /// Spells a table's column names as earlier tables did. Within one table, `x` and `X` stay apart.
    pub(super) fn unify_names<'a>(&self, names: impl Iterator<Item = &'a mut Text>) {
        let known = &mut self.0.lock().names;
        let mut own = hashbrown::HashSet::new();
        for name in names {
            if own.insert(name.to_lowercase()) {
                *name = known.entry(name.to_lowercase()).or_insert_with(|| name.clone()).clone();
            }
        }
    }

    /// Warns of a node's name that is another but for its spelling, or is a list of others.
    pub(super) fn review_names<'a>(&self, names: impl Iterator<Item = &'a str>, notices: &mut Notices) {
        let (known, mut lists) = (&mut self.0.lock().nodes, Vec::new());
        for name in names {
            let key = folded(name);
            match known.get(&key) {
                Some(first) if first != name => notices.warn("spelling", || {
                    let (first, second) = (quote(first), quote(name));
                    format!("{first} and {second} are two nodes, though they differ only in case, spaces or notation")
                }),
                None if known.len() < NODES => _ = known.insert(key, name.into()),
                _ => {}
            }
            lists.extend(name.bytes().any(|byte| b",;|".contains(&byte)).then_some(name));
        }
        // `Lee, Ann` has a comma too, but its parts are no names.
        let is_list = |name: &&&str| {
            name.starts_with('[')
                || name.contains([';', '|'])
                || name.split(',').all(|part| part.contains('@'))
                || name.split(',').any(|part| known.contains_key(&folded(part)))
        };
        if let Some(list) = lists.iter().find(is_list) {
            notices
                .warn("list", || format!("{} is read as one name; if it lists several, give each a row", quote(list)));
        }
    }

    /// Gives attribute values their first spelling if `fold`, and else warns of a second one.
    pub(super) fn review_values(&self, events: &mut [Event], fold: bool, notices: &mut Notices) {
        let mut lock = None;
        for event in events {
            let Event::Node(node) = event else { continue };
            let seen = lock.get_or_insert_with(|| self.0.lock());
            for (name, value) in &mut node.attrs {
                let Some(value) = value else { continue };
                match seen.first_spelling(name, value, if fold { FOLDED_VALUES } else { WATCHED_VALUES }) {
                    Some(first) if first == value => {}
                    Some(first) if fold => *value = first.clone(),
                    Some(first) => notices.warn("case", || {
                        let (name, first, second) = (quote(name), quote(first), quote(value));
                        format!(
                            "the values {first} and {second} of {name} differ only in case; --fold-case merges them"
                        )
                    }),
                    None => {}
                }
            }
        }
    }
}

/// Without case, double spaces, the signs that tools put around a name, or a number's commas and leading zeros.
fn folded(name: &str) -> Text {
    if name.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit()) && !name.starts_with('0') {
        return name.into();
    }
    let name = name.trim_matches([' ', '=', '\'', '"', '(', ')', '[', ']', ':']);
    if name.split(',').all(|digits| digits.bytes().all(|byte| byte.is_ascii_digit())) {
        return name.trim_start_matches('0').split(',').collect();
    }
    Text::new(name).to_lowercase().split_whitespace().flat_map(|word| [" ", word]).skip(1).collect()
}

impl Seen {
    fn first_spelling(&mut self, name: &Text, value: &Text, limit: usize) -> Option<&Text> {
        if self.values.len() < ATTRIBUTES && !self.values.contains_key(name) {
            self.values.insert(name.clone(), HashMap::new());
        }
        let values = self.values.get_mut(name)?;
        if values.len() < limit {
            return Some(values.entry(value.to_lowercase()).or_insert_with(|| value.clone()));
        }
        (limit == FOLDED_VALUES).then(|| values.get(&value.to_lowercase()))?
    }
}
