//! How a request's body would be read, for a sender who wants to see that first.

use std::ops::ControlFlow;

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use super::notices::Notices;
use super::options::{Contents, ReadOptions};
use super::request::read_noting;
use super::{Item, write_event};
use crate::event::{Event, Text};

/// Enough to see what became of the columns, and what is wrong with the bad lines.
const SHOWN: usize = 5;
/// Names by which to tell whether two files speak of the same nodes, against the size of the reply.
const MOST_NAMES: usize = 200_000;

/// How a body would be read.
#[derive(Debug, Default, Serialize, JsonSchema)]
pub(crate) struct Preview {
    /// The counts, the format and the columns, in words. Null if the body cannot be read.
    reading: Option<String>,
    /// Why it cannot, with the options to choose from.
    refusal: Option<String>,
    /// Choices that are most likely right.
    notices: Vec<String>,
    /// Where the graph may not be what the body means.
    warnings: Vec<String>,
    /// How many events it holds.
    events: u64,
    /// The first few, or of a body with edges the first few of those.
    sample: Vec<Value>,
    /// The nodes that it names, if they are at most 200,000.
    #[schemars(with = "Option<Vec<String>>")]
    names: Option<Vec<Text>>,
    /// The first few bad lines, each as its number and the cause.
    #[schemars(with = "Vec<[Value; 2]>")]
    rejected: Vec<(u64, String)>,
    /// How many bad lines there are.
    rejected_count: u64,
}

impl Preview {
    pub(crate) fn new(body: &[u8], content_type: Option<&str>, contents: Contents, options: &ReadOptions) -> Self {
        // What the engine's readers share must not learn from a body that may never be sent.
        let options = ReadOptions { spellings: Default::default(), guard: Default::default(), ..options.clone() };
        let (notices, [informed, warned]) = Notices::all_collected();
        let (mut preview, mut names) = (Self::default(), hashbrown::HashSet::<Text>::new());
        let (mut edges, mut others) = (Vec::new(), Vec::new());
        let read = read_noting(body, content_type, contents, &options, notices, &mut |item| {
            match item {
                Item::Events(events) | Item::Checkpointed(events, _) => {
                    preview.events += events.len() as u64;
                    for event in &events {
                        let sample = if matches!(event, Event::Edge(_)) { &mut edges } else { &mut others };
                        sample.extend((sample.len() < SHOWN).then(|| as_json(event)));
                        match event {
                            _ if names.len() > MOST_NAMES => {}
                            Event::Edge(edge) => names.extend([edge.src.clone(), edge.dst.clone()]),
                            Event::Node(node) => _ = names.insert(node.id.clone()),
                            _ => {}
                        }
                    }
                }
                Item::Bad(bad) => {
                    preview.rejected_count += 1;
                    preview.rejected.extend((preview.rejected.len() < SHOWN).then_some((bad.line, bad.cause)));
                }
                Item::Directed | Item::Sync => {}
            }
            ControlFlow::Continue(())
        });
        let mut names = Vec::from_iter(names);
        names.sort_unstable();
        Self {
            refusal: read.as_ref().err().map(ToString::to_string),
            reading: read.ok().flatten(),
            notices: informed.try_iter().collect(),
            warnings: warned.try_iter().collect(),
            sample: if edges.is_empty() { others } else { edges },
            names: (names.len() <= MOST_NAMES).then_some(names),
            ..preview
        }
    }
}

fn as_json(event: &Event) -> Value {
    let mut line = Vec::new();
    write_event(event, &mut line).ok().and_then(|()| serde_json::from_slice(&line).ok()).unwrap_or_default()
}
