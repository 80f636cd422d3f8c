//! How a table is read: plain data, which detection makes and the options pin in part.

use serde::{Deserialize, Serialize};

use crate::event::Text;
use crate::input::error::{quote, quote_all};
use crate::input::options::Delimiter;
use crate::input::words::Role;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::input) struct TablePlan {
    pub(super) delimiter: Delimiter,
    /// Empty if there is none.
    pub(super) header: Vec<String>,
    /// The number of cells in a row.
    pub(super) width: usize,
    /// A longer row is bad, rather than cut short.
    pub(super) limits_width: bool,
    /// The sample's names are numbers, so a word among them stands out.
    pub(super) numeric_names: bool,
    /// Rows end in a networkx dictionary.
    pub(super) has_dictionaries: bool,
    pub(super) layout: Layout,
}

/// Which column means what.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Layout {
    Edges(EdgeLayout),
    Nodes(NodeLayout),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct EdgeLayout {
    /// By [`Role`]. Both ends are there once it is in a plan.
    pub(super) columns: [Option<usize>; 5],
    /// The time of day, where the time's column has only the date.
    pub(super) clock: Option<usize>,
    /// Gephi's `Type`: `Directed` or `Undirected`.
    pub(super) direction: Option<usize>,
    /// That column makes the graph directed.
    pub(super) directed: bool,
    /// The kinds of node at the two ends, under `--bipartite`.
    pub(super) sides: Option<[Text; 2]>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct NodeLayout {
    pub(super) id: usize,
    pub(super) id_name: String,
    pub(super) label: Option<usize>,
    /// The kind of node that the table lists, under `--bipartite`.
    pub(super) side: Option<Text>,
    pub(super) attributes: Vec<Attribute>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Attribute {
    pub(super) column: usize,
    pub(super) name: Text,
    /// Among numbers, `NA` can only mean no value.
    pub(super) is_numeric: bool,
}

impl EdgeLayout {
    #[inline]
    pub(super) fn of(&self, role: Role) -> Option<usize> {
        self.columns[role as usize]
    }

    pub(super) fn with(mut self, role: Role, column: Option<usize>) -> Self {
        self.columns[role as usize] = column;
        self
    }

    pub(super) fn used(&self) -> impl Iterator<Item = usize> {
        self.columns.into_iter().chain([self.clock, self.direction]).flatten()
    }

    pub(super) fn uses(&self, column: usize) -> bool {
        self.used().any(|used| used == column)
    }

    /// The value of `--columns` that gives this layout.
    pub(super) fn as_option(&self, header: &[String]) -> String {
        let used = || Role::ALL.into_iter().filter_map(|role| Some((role, self.of(role)?)));
        let items: Vec<String> = if used().all(|(_, at)| header.get(at).is_some_and(|name| !name.is_empty())) {
            used().map(|(role, at)| format!("{}={}", role.name(), header[at].escape_debug())).collect()
        } else {
            let width = used().map(|(_, at)| at + 1).max().unwrap_or(0);
            (0..width).map(|at| used().find(|used| used.1 == at).map_or("_", |used| used.0.name()).into()).collect()
        };
        items.join(",")
    }
}

impl TablePlan {
    pub(in crate::input) fn has_header(&self) -> bool {
        !self.header.is_empty()
    }

    pub(super) fn uses(&self, column: usize) -> bool {
        match &self.layout {
            Layout::Edges(layout) => layout.uses(column),
            Layout::Nodes(layout) => {
                [Some(layout.id), layout.label].contains(&Some(column))
                    || layout.attributes.iter().any(|attribute| attribute.column == column)
            }
        }
    }

    /// The columns that hold the names of nodes.
    pub(super) fn name_columns(&self) -> Vec<usize> {
        match &self.layout {
            Layout::Edges(layout) => layout.columns[..2].iter().flatten().copied().collect(),
            Layout::Nodes(layout) => vec![layout.id],
        }
    }

    /// For the line that says what was read.
    pub(super) fn describe_columns(&self) -> String {
        let layout = match &self.layout {
            Layout::Edges(layout) => layout,
            Layout::Nodes(NodeLayout { id_name, attributes, .. }) => {
                let names: Vec<&Text> = attributes.iter().map(|attribute| &attribute.name).collect();
                let listed = if names.is_empty() { "none".to_owned() } else { quote_all(&names) };
                return format!("ids in {}, attributes {listed}", quote(id_name));
            }
        };
        let unused: Vec<usize> = (0..self.width).filter(|&at| !layout.uses(at)).collect();
        let names: Vec<&String> = unused.iter().filter_map(|&at| self.header.get(at)).collect();
        let ignored = match unused.len() {
            0 => String::new(),
            count if names.is_empty() => format!(", ignoring {count} more"),
            _ => format!(", ignoring {}", quote_all(&names)),
        };
        let dictionaries = if self.has_dictionaries { " and networkx attributes" } else { "" };
        format!("columns {}{dictionaries}{ignored}", layout.as_option(&self.header))
    }
}
