//! What the targets for text formats share.

use std::ops::ControlFlow;

use equigraph::input::{ReadOptions, write_graph};
use equigraph::{Event, Graph};

/// Reads the bytes as a file and as a connection. Neither may panic, every event must be one that a graph takes, and
/// the graph's export must read back as the same graph.
pub fn read(bytes: &[u8], options: &ReadOptions) {
    let mut events = Vec::new();
    _ = options.stream(bytes, |item| {
        events.extend(item.ok());
        ControlFlow::Continue(())
    });
    let exported = export(options.parse(bytes).unwrap_or(events));
    let again = ReadOptions::new().parse(exported.as_bytes()).expect("an export can be read");
    assert_eq!(facts(&export(again)), facts(&exported));
}

/// Reads all but the first byte, which chooses among the options.
pub fn read_with_choice(data: &[u8], choices: &[fn(ReadOptions) -> Option<ReadOptions>]) {
    if let Some((&choice, bytes)) = data.split_first() {
        let choose = choices[usize::from(choice) % choices.len()];
        read(bytes, &choose(ReadOptions::new()).expect("the options are valid"));
    }
}

fn export(events: Vec<Event>) -> String {
    let mut graph = Graph::directed();
    events.into_iter().for_each(|event| graph.apply(event).expect("the reader has checked the event"));
    let mut bytes = Vec::new();
    write_graph(&graph, &mut bytes).expect("a vector takes all bytes");
    String::from_utf8(bytes).expect("an export is UTF-8")
}

/// The bytes of each line, sorted, since attributes may come back in another order.
fn facts(export: &str) -> Vec<Vec<u8>> {
    let sorted = |line: &str| {
        let mut bytes = line.as_bytes().to_vec();
        bytes.sort_unstable();
        bytes
    };
    export.lines().map(sorted).collect()
}
