//! Each right reading, and each refusal.

mod archives;
mod documents;
mod formats;
mod streams;
mod tables;
#[cfg(feature = "arrow")]
mod typed;
mod values;
mod warnings;
mod workbooks;

use std::ops::ControlFlow;

use super::bytes::{Arrival, Source};
use super::notices::Notices;
use super::options::Contents;
use super::reader::Input;
use super::{Item, ReadOptions};
use crate::event::Event;

/// Options as a configuration file gives them, here in JSON.
fn options(json: &str) -> ReadOptions {
    serde_json::from_str(json).unwrap()
}

/// `a>b:label*weight@time`, or `id:label name=value`; a removal starts with a minus.
fn brief(event: &Event) -> String {
    let part = |sign: &str, text: Option<String>| text.map(|text| format!("{sign}{text}")).unwrap_or_default();
    match event {
        Event::Edge(edge) => [
            format!("{}>{}", edge.src, edge.dst),
            part(":", Some(edge.label.to_string()).filter(|label| !label.is_empty())),
            part("*", edge.weight.map(|weight| weight.to_string())),
            part("@", edge.time.map(|time| time.to_string())),
        ]
        .concat(),
        Event::Node(node) => {
            let attrs =
                node.attrs.iter().map(|(name, value)| format!(" {name}={}", value.as_deref().unwrap_or("null")));
            format!(
                "{}{}{}",
                node.id,
                part(":", node.label.as_ref().map(ToString::to_string)),
                attrs.collect::<String>()
            )
        }
        Event::RemoveEdge(edge) => format!("-{}>{}", edge.src, edge.dst),
        Event::RemoveNode(node) => format!("-{}", node.id),
        Event::Tick(tick) => format!("@{}", tick.time),
    }
}

fn briefs(item: Item) -> Vec<String> {
    match item {
        Item::Events(events) | Item::Checkpointed(events, _) => events.iter().map(brief).collect(),
        Item::Bad(bad) => vec![format!("bad {}", bad.line)],
        Item::Directed => vec!["directed".into()],
        Item::Sync => vec!["sync".into()],
    }
}

/// All that a source gives, and the messages of its bad lines and of its error.
fn transcript(source: Source, contents: Contents, options: &ReadOptions) -> (String, String) {
    let (mut items, mut messages) = (Vec::new(), String::new());
    let input = Input { name: "in", contents, options, notices: Notices::default(), predecessor: None, position: None };
    let result = input.read(source, &mut |item| {
        if let Item::Bad(bad) = &item {
            messages += &format!("{bad}\n");
        }
        items.extend(briefs(item));
        ControlFlow::Continue(())
    });
    if let Err(error) = result {
        items.push("error".into());
        messages += &error.to_string();
    }
    (items.join(", "), messages)
}

fn stored(bytes: &[u8], contents: Contents, json: &str) -> (String, String) {
    transcript(Source::new(bytes, Arrival::Stored), contents, &options(json))
}

/// Checks pairs of an input and its reading, and reports all that differ.
#[track_caller]
fn check_as(contents: Contents, json: &str, cases: &[(impl AsRef<[u8]>, &str)]) {
    let wrong = cases.iter().filter_map(|(input, expected)| {
        let (found, messages) = stored(input.as_ref(), contents, json);
        let input = String::from_utf8_lossy(input.as_ref());
        (found != *expected).then(|| format!("{input:?}\n  expected {expected}\n  found    {found}\n  {messages}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[track_caller]
fn check(cases: &[(impl AsRef<[u8]>, &str)]) {
    check_as(Contents::Events, "{}", cases);
}

#[track_caller]
fn check_with(json: &str, input: &str, expected: &str) {
    check_as(Contents::Events, json, &[(input, expected)]);
}

#[track_caller]
fn refuses(input: impl AsRef<[u8]>, message: &str) {
    let (_, messages) = stored(input.as_ref(), Contents::Events, "{}");
    assert!(messages.contains(message), "{messages:?} should hold {message:?}");
}

#[test]
fn options_survive_serde_and_name_their_faults() {
    let given = options(
        r#"{"columns":["time","_","src","dst"],"nodes":"people.csv","node_columns":"id,_,class","format":"mtx",
            "delimiter":"\t","encoding":"cp1252","date_format":"dmy","time_unit":"ms","decimal_mark":","}"#,
    );
    assert_eq!(options(&serde_json::to_string(&given).unwrap()), given);
    for (columns, fault) in [("src,time", "dst is missing"), ("src,dst,src", "twice"), ("src,dst,colour", "not one of")]
    {
        assert!(ReadOptions::new().columns(columns).unwrap_err().to_string().contains(fault));
    }
    assert!(ReadOptions::new().encoding("klingon").is_err() && ReadOptions::new().date_format("soon").is_err());
}
