//! What is written reads back as the same graph.

use equigraph::input::{ExportFormat, ReadOptions};
use equigraph::{Event, Graph, Time};

fn written(format: ExportFormat, graph: &Graph) -> String {
    let mut bytes = Vec::new();
    format.write(graph, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// All that the graph holds, in an order of its own.
fn facts(graph: &Graph) -> Vec<String> {
    let nodes = graph.nodes().map(|node| {
        format!("{:?}", (node.name(), node.label(), node.attrs().collect::<std::collections::BTreeSet<_>>()))
    });
    let edges = graph.edges().map(|edge| {
        let mut ends = [edge.src().name(), edge.dst().name()];
        ends.sort_by_key(|&end| (!graph.is_directed()).then_some(end));
        format!("{:?}", (ends, edge.label(), edge.weight(), edge.times().collect::<Vec<_>>()))
    });
    let mut facts: Vec<String> = nodes.chain(edges).chain([format!("directed: {}", graph.is_directed())]).collect();
    facts.sort();
    facts
}

fn random_graph(seed: u64) -> Graph {
    const TEXTS: [&str; 8] = ["ann", "Zoë & <co>", "Lee, \"A\"", "007", "7", "#go", "two\nlines", "a;b"];
    let mut random = fastrand::Rng::with_seed(seed);
    let mut graph = if random.bool() { Graph::directed() } else { Graph::new() };
    let has_times = random.bool();
    for index in 0..12 {
        let [src, dst, text] = [index % 8, (index + random.usize(1..8)) % 8, (index + 3) % 8].map(|at| TEXTS[at]);
        let node = Event::node(src).attr(["team", "label", "age"][index % 3], text);
        graph.apply(if random.bool() { node.label("user") } else { node }).unwrap();
        let edge = Event::edge(src, dst).label(["", "calls"][index % 2]).weight([1.0, 1.234, -3e-7][random.usize(..3)]);
        let time = Time::from_micros(random.i64(..) % 2_000_000_000_000_000).unwrap();
        graph.apply(if has_times { edge.time(time) } else { edge }).unwrap();
    }
    graph
}

#[test]
fn every_format_reads_back_as_the_same_graph() {
    let folder = tempfile::tempdir().unwrap();
    let [edges, nodes] = ["edges", "nodes"].map(|name| folder.path().join(name));
    for seed in 0..20 {
        let graph = random_graph(seed);
        for format in [ExportFormat::Graphml, ExportFormat::Gexf] {
            std::fs::write(&edges, written(format, &graph)).unwrap();
            assert_eq!(facts(&ReadOptions::new().load(&edges).unwrap()), facts(&graph), "{format:?}, seed {seed}");
        }
        std::fs::write(&edges, written(ExportFormat::Csv, &graph)).unwrap();
        std::fs::write(&nodes, written(ExportFormat::NodesCsv, &graph)).unwrap();
        let options = ReadOptions::new().nodes(&nodes).node_label("node_label");
        assert_eq!(facts(&options.load(&edges).unwrap()), facts(&graph), "CSV, seed {seed}");
    }
}

#[test]
fn attributes_are_typed_only_where_no_digit_is_lost() {
    let mut graph = Graph::new();
    graph.apply(Event::node("a").attr("age", 31).attr("zip", "007").attr("size", 2).attr("adult", true)).unwrap();
    graph.apply(Event::node("b").attr("size", -0.5).attr("key", "18446744073709551617")).unwrap();
    let text = written(ExportFormat::Graphml, &graph);
    for (name, kind) in
        [("age", "long"), ("zip", "string"), ("size", "double"), ("adult", "boolean"), ("key", "string")]
    {
        assert!(text.contains(&format!("attr.name=\"{name}\" attr.type=\"{kind}\"")), "{name} in {text}");
    }
}

#[test]
fn text_stays_text_and_dates_stay_dates() {
    let mut graph = Graph::new();
    for event in ReadOptions::new().parse(&br#"{"src":"=A1","dst":"\u001b[2J","time":"2024-03-18"}"#[..]).unwrap() {
        graph.apply(event).unwrap();
    }
    let table = "source,target,type,time\n'=A1,\\u{1b}[2J,Undirected,2024-03-18T00:00:00Z\n";
    assert_eq!(written(ExportFormat::Csv, &graph), table);
    let gexf = written(ExportFormat::Gexf, &graph);
    assert!(!gexf.contains('\x1b') && gexf.contains("start=\"2024-03-18T00:00:00Z\""), "{gexf}");
}
