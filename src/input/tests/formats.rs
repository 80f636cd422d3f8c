use std::io::Write;

use encoding_rs::{SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use super::{Contents, check, check_as, check_with, refuses};
use crate::generate::{Family, Generator};
use crate::input::{ReadOptions, write_event, write_graph};
use crate::{Event, Graph, Time};

const TABLE: &str = "src,dst\nZoë,José\n";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn encodings_and_compression() {
    let marked = format!("\u{feff}{TABLE}");
    let inputs = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(TABLE, u16::to_le_bytes),
        WINDOWS_1252.encode(TABLE).0.into(),
        gzip(&utf16(&marked, u16::to_le_bytes)),
        [gzip(b"src,dst\n"), gzip(TABLE.as_bytes())].concat(),
        zstd::encode_all(TABLE.as_bytes(), 1).unwrap(),
    ];
    check(&inputs.map(|input| (input, "Zoë>José")));
    check(&[
        (WINDOWS_1251.encode("Наталья,Владимир\n").0, "Наталья>Владимир"),
        (SHIFT_JIS.encode("やまだ太郎,すずき花子\n").0, "やまだ太郎>すずき花子"),
        ([TABLE.as_bytes(), b"Zo\xeb,b\nb,c\n"].concat().into(), "Zoë>José, bad 3, b>c"),
    ]);
    check_as(Contents::Events, r#"{"encoding":"cp1250"}"#, &[(b"\xb3,\xe8\n", "ł>č")]);
    refuses(&gzip("1 2\n".repeat(50).as_bytes())[..20], "gzip data is damaged");
}

#[test]
fn json_lines() {
    check(&[
        (r#"{"op": "edge", "src": 1.50, "dst": "a\u00e9\"", "label": "x", "weight": 2, "time": 7}"#, "1.50>aé\":x*2@7"),
        (r#"{"Source":1,"TARGET":2,"timestamp":"1970-01-02","value":3,"extra":[{}]}"#, "1>2*3@86400"),
        (r#"{"source":"web","src":"a","dst":"b","time":null}"#, "a>b"),
        (r#"{"src":18446744073709551617,"dst":-1,"weight":1.234}"#, "18446744073709551617>-1*1.234"),
        (
            r#"{"op":"node","id":" a ","label":"user","attrs":{"age":31,"x":null,"ok":true}}"#,
            " a :user age=31 x=null ok=true",
        ),
        (r#"{"id":"a","gender":"F"}"#, "a gender=F"),
        (r#"{"type":"edge","from":"a","to":"b"}"#, "a>b"),
        ("{\"op\":\"remove_edge\",\"src\":1,\"dst\":2}\n\n{\"op\":\"remove_node\",\"id\":1}", "-1>2, -1"),
        ("# a note\n{\"u\":1,\"v\":2}\n", "1>2"),
        ("1 2\n2 3\n{\"op\":\"remove_node\",\"id\":1}\n3 4\n", "1>2, 2>3, -1, 3>4"),
    ]);
    let bad = [
        r#"{"op":"edge","src":"a"}"#,
        r#"{"op":"edge","src":"","dst":"b"}"#,
        r#"{"op":"link","src":"a","dst":"b"}"#,
        r#"{"src":"a","dst":["b"]}"#,
        r#"{"src":"a","dst":"b","weight":1e999}"#,
        r#"{"src":"a","dst":"b","time":true}"#,
        r#"{"src":01,"dst":"b"}"#,
        r#"{"op":"edge","src":"a","dst":"b","time":01}"#,
        r#"{"op":"edge","src":"a","dst":"b","time":1"#,
        r#"{"src":"a","dst":"b",}"#,
        r#"{"src":"a","dst":"b"}{"src":"b","dst":"c"}"#,
        r#"{"src":"\ud800","dst":"b"}"#,
        r#"{"op":"node","id":"a","attrs":{"x":[1]}}"#,
        r#"{'src': 'a', 'dst': 'b'}"#,
    ];
    check(&bad.map(|line| (line, "bad 1")));
    check_with(r#"{"columns":"src=who,dst=whom"}"#, r#"{"who":"a","whom":"b"}"#, "a>b");
}

#[test]
fn benchmark_formats() {
    check(&[
        ("% sym positive\n% 2 3 3\n1 2 1 100\n2 3\t4\t200\n", "1>2*1@100, 2>3*4@200"),
        ("% asym unweighted\n1 2\n", "directed, 1>2"),
        ("% bip unweighted\n1 1\n", "L1>R1"),
        ("% sym dynamic\n1 2 +1 5\n1 2 -1 6\n", "1>2@5, -1>2"),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n% note\n3 3 2\n2 1\n3 9\n", "2>1, bad 5"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 2.5e-1\n", "directed, 1>2*0.25"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 1\n", "L1>R1"),
        ("c roads\np sp 2 3\na 1 2 5\na 1 2 9\na 2 1 7\n", "directed, 1>2*5, 1>2*5, 2>1*7"),
        ("p edge 99999999999 1\ne 1 2\nx\n", "1>2, bad 3"),
        ("p tw 3 2\n1 2\nc note\n2 3\n", "1>2, 2>3"),
        ("c d\np q\n", "c>d, p>q"),
        (
            "33D32945 STP File\nSECTION Comment\nName \"x\"\nEND\nSECTION Graph\nNodes 2\nEdges 2\nE 1 2 3\nE 2 1 8\nEND\n\
             SECTION Terminals\nTerminals 1\nT 2\nEND\nSECTION Tree Decomposition\n1 9\nEND\nEOF\n",
            "1>2*3, 2>1*3, 2 terminal=true",
        ),
    ]);
}

#[test]
fn other_formats_are_named() {
    refuses("digraph G {\n a -> b\n}\n", "DOT");
    refuses(r#"[{"src":1,"dst":2}]"#, "jq");
    refuses("%%MatrixMarket matrix array real general\n", "dense");
}

fn export(graph: &Graph) -> String {
    let mut text = Vec::new();
    write_graph(graph, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

#[test]
fn events_and_graphs_read_back_the_same() {
    let at = |micros| Event::edge("a", "b").time(Time::from_micros(micros).unwrap());
    let mut events: Vec<Event> = vec![
        Event::node(" #odd\"\\\n\u{1b}\u{9b}\u{2028} ")
            .label("é")
            .attr("", "")
            .attr("Time", "007")
            .without_attr("x")
            .into(),
        Event::edge("a", "b").weight(1.234).into(),
        Event::edge("a", "b").label("l").weight(-5e-324).into(),
        Event::edge("b", "c").weight(1e300).into(),
    ];
    let times = [0, -1_500_000, 1_234_000, 1_710_748_800_000_000_001, 20_240_318_000_000, -3_999_999_999_999_999_999];
    events.extend(times.map(|micros| Event::from(at(micros))));
    events.extend(Generator::new(Family::Churn).nodes(30).edges(500).events());
    let mut text = Vec::new();
    events.iter().for_each(|event| write_event(event, &mut text).unwrap());
    assert_eq!(ReadOptions::new().parse(&text[..]).unwrap(), events);

    let build = |events: Vec<Event>| {
        let mut graph = Graph::new();
        events.into_iter().for_each(|event| graph.apply(event).unwrap());
        graph
    };
    let graph = build(events);
    let exported = export(&graph);
    assert!(!exported.contains(|c: char| c.is_control() && c != '\n'));
    let again = build(ReadOptions::new().parse(exported.as_bytes()).unwrap());
    assert_eq!((again.node_count(), again.contact_count()), (graph.node_count(), graph.contact_count()));
    let lines = |text: &str| {
        let mut lines: Vec<serde_json::Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        lines.iter_mut().for_each(serde_json::Value::sort_all_objects);
        lines
    };
    assert_eq!(lines(&export(&again)), lines(&exported));
}
