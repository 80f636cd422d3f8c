//! Which column of a node table is the id, which the label, and what the others are called.

use hashbrown::HashMap;

use super::header;
use super::sample::{Column, Kind};
use crate::event::Text;
use crate::input::error::{quote, quote_all};
use crate::input::notices::Notices;
use crate::input::options::ReadOptions;
use crate::input::table::plan::{Attribute, NodeLayout};
use crate::input::words;

pub(super) fn layout(
    names: &[String],
    columns: &[Column],
    may_skip_index: bool,
    options: &ReadOptions,
    notices: &mut Notices,
) -> Result<NodeLayout, String> {
    let named = |name: &Option<String>, option: &str| {
        let missing = |name| format!("{option} names {}, but the columns are {}", quote(name), quote_all(names));
        name.as_deref().map(|name| header::position(names, name, |_| true).ok_or_else(|| missing(name))).transpose()
    };
    let marked = |marker: &str| names.iter().position(|name| words::typed(name).1 == marker);
    // A data frame's index is the id only if no better one follows it.
    let is_indexed = may_skip_index
        && matches!(columns, [index, next, _, ..] if words::is_index(index.name) && index.kind == Kind::RowNumbers && next.is_key());
    let id = (named(&options.node_id, "--node-id")?.or_else(|| marked("id")))
        .or_else(|| header::position(names, "id", |_| true))
        .or_else(|| names.iter().position(|name| words::is_id(name)))
        .or_else(|| (usize::from(is_indexed)..names.len()).find(|&at| names[at] != "_"))
        .ok_or("the table has no columns")?;
    let label = named(&options.node_label, "--node-label")?.or_else(|| marked("label"));

    let (mut uses, mut attributes) = (HashMap::<&str, u32>::new(), Vec::new());
    for (column, header) in names.iter().enumerate().filter(|&(at, _)| at != id && Some(at) != label) {
        let (name, marker) = words::typed(header);
        if ["", "_", "Unnamed: 0", "__index_level_0__"].contains(&name) || marker == "ignore" {
            continue;
        }
        let copy = *uses.entry(name).and_modify(|uses| *uses += 1).or_insert(1);
        let unique = if copy == 1 { Text::new(name) } else { format!("{name} {copy}").into() };
        if copy > 1 {
            let text = || format!("two columns are named {}; the second is read as {}", quote(name), quote(&unique));
            notices.warn("same name", text);
        }
        attributes.push(Attribute { column, name: unique, is_numeric: columns[column].is_numeric() });
    }
    options.spellings.unify_names(attributes.iter_mut().map(|attribute| &mut attribute.name));
    let side =
        Some(words::side(&names[id])).filter(|side| options.bipartite && !side.is_empty() && !words::same(side, "id"));
    Ok(NodeLayout { id, id_name: names[id].clone(), label, side: side.map(Text::new), attributes })
}
