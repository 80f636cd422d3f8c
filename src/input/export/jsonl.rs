//! Events to JSON Lines that read back the same.

use std::io::{self, Write};

use crate::event::{EdgeEvent, Event, NodeEvent};
use crate::input::values::looks_finer_than_seconds;
use crate::store::Graph;
use crate::time::{MICROS_PER_SECOND, Time};

/// Writes one event as a line of JSON.
pub(crate) fn write_event(event: &Event, out: &mut impl Write) -> io::Result<()> {
    match event {
        Event::Node(node) => write_node(node, out)?,
        Event::Edge(edge) => write_edge(edge, out)?,
        Event::RemoveEdge(removal) => write_ends("remove_edge", [&removal.src, &removal.dst], &removal.label, out)?,
        Event::RemoveNode(removal) => write_text(r#"{"op":"remove_node","id":"#, &removal.id, out)?,
        Event::Tick(tick) => {
            out.write_all(br#"{"op":"tick""#)?;
            write_time(tick.time, out)?;
            out.write_all(if tick.dated { br#","dated":true"# } else { b"" })?;
        }
    }
    out.write_all(b"}\n")
}

/// Writes the graph as JSON Lines events that read back the same: every node, then every edge
/// once for each of its times, and once without a time if it was ever given so. Events do not say
/// whether a graph is directed, so a directed one is read back into [`Graph::directed`].
///
/// # Errors
/// Those of `out`, which had better be buffered.
pub fn write_graph(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
    for node in graph.nodes() {
        let label = Some(node.label()).filter(|label| !label.is_empty()).map(Into::into);
        let attrs = node.attrs().map(|(name, value)| (name.into(), Some(value.into()))).collect();
        write_event(&Event::Node(NodeEvent { id: node.name().into(), label, attrs, lasting: false }), out)?;
    }
    // One mark tells a reader that the graph's times are dates.
    let mut dated = graph.has_dates();
    for edge in graph.edge_list() {
        let mut event = EdgeEvent {
            src: graph.name(edge.src).into(),
            dst: graph.name(edge.dst).into(),
            label: graph.label_text(graph.edge_label(edge.id)).into(),
            weight: Some(edge.weight).filter(|&weight| weight != 1.0),
            time: None,
            dated: false,
        };
        for time in graph.is_lasting(edge.id).then_some(None).into_iter().chain(graph.times(edge.id).map(Some)) {
            event.time = time;
            event.dated = time.is_some() && std::mem::take(&mut dated);
            write_edge(&event, out)?;
            out.write_all(b"}\n")?;
        }
    }
    Ok(())
}

fn write_node(node: &NodeEvent, out: &mut impl Write) -> io::Result<()> {
    write_text(r#"{"op":"node","id":"#, &node.id, out)?;
    if let Some(label) = &node.label {
        write_text(r#","label":"#, label, out)?;
    }
    for (index, (name, value)) in node.attrs.iter().enumerate() {
        write_text(if index == 0 { r#","attrs":{"# } else { "," }, name, out)?;
        match value {
            Some(value) => write_text(":", value, out)?,
            None => out.write_all(b":null")?,
        }
    }
    out.write_all(if node.attrs.is_empty() { b"" } else { b"}" })
}

fn write_edge(edge: &EdgeEvent, out: &mut impl Write) -> io::Result<()> {
    write_ends("edge", [&edge.src, &edge.dst], &edge.label, out)?;
    if let Some(weight) = edge.weight {
        out.write_all(br#","weight":"#)?;
        crate::json::number(&weight, &mut serde_json::Serializer::new(&mut *out))?;
    }
    if let Some(time) = edge.time {
        write_time(time, out)?;
    }
    out.write_all(if edge.dated { br#","dated":true"# } else { b"" })
}

fn write_time(time: Time, out: &mut impl Write) -> io::Result<()> {
    out.write_all(br#","time":"#)?;
    let seconds = time.as_micros() / MICROS_PER_SECOND;
    if time.as_micros() % MICROS_PER_SECOND == 0 {
        out.write_all(itoa::Buffer::new().format(seconds).as_bytes())?;
    } else {
        write!(out, "{time}")?;
    }
    out.write_all(if looks_finer_than_seconds(seconds) { br#","time_unit":"s""# } else { b"" })
}

fn write_ends(op: &str, [src, dst]: [&str; 2], label: &str, out: &mut impl Write) -> io::Result<()> {
    write_text(r#"{"op":"#, op, out)?;
    write_text(r#","src":"#, src, out)?;
    write_text(r#","dst":"#, dst, out)?;
    if label.is_empty() { Ok(()) } else { write_text(r#","label":"#, label, out) }
}

/// Writes `before` as it is and `text` as a JSON string. Unlike serde_json, this also escapes what
/// a terminal or a line splitter would act on: DEL, C1 controls, Unicode line ends and bidi overrides.
fn write_text(before: &str, text: &str, out: &mut impl Write) -> io::Result<()> {
    out.write_all(before.as_bytes())?;
    out.write_all(b"\"")?;
    let needs_escape = |c: char| crate::text::is_unsafe(c) || matches!(c, '"' | '\\');
    let mut written = 0;
    for (at, character) in text.char_indices().filter(|&(_, character)| needs_escape(character)) {
        out.write_all(&text.as_bytes()[written..at])?;
        written = at + character.len_utf8();
        match character {
            '"' | '\\' => write!(out, "\\{character}")?,
            '\n' => out.write_all(b"\\n")?,
            '\t' => out.write_all(b"\\t")?,
            _ => write!(out, "\\u{:04x}", u32::from(character))?,
        }
    }
    out.write_all(&text.as_bytes()[written..])?;
    out.write_all(b"\"")
}
