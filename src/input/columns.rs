//! The values of `--columns` and `--node-columns`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::error::{OptionError, quote};
use super::words::{self, Role};

/// Which columns of an edge table mean what. No role is there twice.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "List", into = "String")]
pub(super) enum Columns {
    /// `None` passes a column over. Both ends are there.
    ByPosition(Vec<Option<Role>>),
    /// The name `_` says that no column has the role.
    ByName(Vec<(Role, String)>),
}

/// The names of a node table's columns, of which `_` is passed over.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "List", into = "Vec<String>")]
pub(super) struct Names(pub(super) Vec<String>);

/// A configuration file may give a list, or the text of the command line.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected column names, as a list or with commas between them")]
enum List {
    Joined(String),
    Items(Vec<String>),
}

impl List {
    fn items(&self) -> Vec<&str> {
        match self {
            Self::Joined(text) => text.split(',').map(str::trim).collect(),
            Self::Items(items) => items.iter().map(|item| item.trim()).collect(),
        }
    }
}

impl Columns {
    /// The position of each [`Role`], if they are given so.
    pub(super) fn positions(&self) -> Option<[Option<usize>; 5]> {
        let Self::ByPosition(roles) = self else { return None };
        Some(Role::ALL.map(|role| roles.iter().position(|&other| other == Some(role))))
    }
}

fn role(word: &str) -> Result<Role, OptionError> {
    words::meaning(word).map(|meaning| meaning.role).ok_or_else(|| {
        OptionError(format!(
            "{} is not one of src, dst, time, weight, label and _; write time,src,dst for columns by position, \
             or src=sender,dst=recipient for columns by header",
            quote(word)
        ))
    })
}

impl TryFrom<List> for Columns {
    type Error = OptionError;

    fn try_from(list: List) -> Result<Self, OptionError> {
        let items = list.items();
        let by_name = items.iter().any(|item| item.contains('='));
        let mut named = Vec::new();
        let mut positions = Vec::new();
        for item in items {
            if item == "_" {
                positions.push(None);
                continue;
            }
            let (word, name) = item.split_once('=').unwrap_or((item, item));
            let role = role(word.trim())?;
            if positions.contains(&Some(role)) {
                return Err(OptionError(format!("{} is given twice", role.name())));
            }
            positions.push(Some(role));
            named.push((role, name.trim().to_owned()));
        }
        match [Role::Src, Role::Dst].into_iter().find(|&end| !positions.contains(&Some(end))) {
            _ if by_name && !named.iter().any(|(role, name)| role.is_end() && name == "_") => Ok(Self::ByName(named)),
            _ if by_name => Err(OptionError("an edge needs both src and dst".to_owned())),
            Some(end) => Err(OptionError(format!("an edge needs both src and dst, and {} is missing", end.name()))),
            None => Ok(Self::ByPosition(positions)),
        }
    }
}

impl FromStr for Columns {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        List::Joined(text.to_owned()).try_into()
    }
}

impl fmt::Display for Columns {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items: Vec<String> = match self {
            Self::ByPosition(roles) => roles.iter().map(|role| role.map_or("_", Role::name).to_owned()).collect(),
            Self::ByName(named) => named.iter().map(|(role, name)| format!("{}={name}", role.name())).collect(),
        };
        out.write_str(&items.join(","))
    }
}

impl From<Columns> for String {
    fn from(columns: Columns) -> Self {
        columns.to_string()
    }
}

impl TryFrom<List> for Names {
    type Error = OptionError;

    fn try_from(list: List) -> Result<Self, OptionError> {
        let names = list.items();
        if names.iter().all(|&name| name == "_") || names.contains(&"") {
            return Err(OptionError("give each column a name, or _ to pass it over, as in id,_,gender".into()));
        }
        match (0..names.len()).find(|&at| names[at] != "_" && names[..at].contains(&names[at])) {
            Some(at) => Err(OptionError(format!("{} is given twice", quote(names[at])))),
            None => Ok(Self(names.into_iter().map(String::from).collect())),
        }
    }
}

impl FromStr for Names {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        List::Joined(text.to_owned()).try_into()
    }
}

impl From<Names> for Vec<String> {
    fn from(names: Names) -> Self {
        names.0
    }
}
