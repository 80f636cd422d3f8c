//! What the command says about the files that it reads.

use std::fs;

use insta::assert_snapshot;
use tempfile::TempDir;

use crate::server::Server;
use crate::support::{Run, equigraph};

/// Exports `edges` with a node table, whose folder is left out of the messages.
fn with_nodes(nodes: &str, edges: &str, options: &str) -> Run {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("people.csv");
    fs::write(&path, nodes).unwrap();
    let run = equigraph(&format!("export - --nodes '{}' {options}", path.display()), edges);
    Run { stderr: run.stderr.replace(&path.display().to_string(), "people.csv"), ..run }
}

#[test]
fn says_what_was_read_and_how() {
    let run = equigraph("export -", "Calls in March;;\nFrom;To;Date\nann;bob;18.03.2024\n");
    assert_snapshot!(run.stderr + &run.stdout, @r#"
    stdin: skipped 1 line above the table, from "Calls in March"
    stdin: dates such as "18.03.2024" are read day first
    stdin: read 1 edge event (semicolon-separated with a header, columns src=From,dst=To,time=Date)
    {"op":"node","id":"ann"}
    {"op":"node","id":"bob"}
    {"op":"edge","src":"ann","dst":"bob","time":1710720000,"dated":true}
    "#);
}

#[test]
fn each_guess_is_told() {
    for (input, notice) in [
        (&b"1710748800000 1 2\n"[..], "--columns time,src,dst"),
        (b"src,dst,time\n1,2,1710748800000\n", "epoch milliseconds"),
        (b"src,dst,time\n1,2,1710748800000\n1,2,5\n", "unlike earlier ones"),
        (b"src,dst,time\n1,2,45369.5\n", "--time-unit spreadsheet"),
        (b"Zo\xeb,Jos\xe9\n", "windows-1252"),
        (b"src,dst,note\n1,2,x\n", "ignoring \"note\""),
        (b"src,dst\n1,2\n#3,4\n", "taken for a comment"),
        (b"p sp 2 5\na 1 2 1\n", "announces 5 edges but has 1"),
    ] {
        let run = equigraph("export -", input);
        assert!(run.code == 0 && run.stderr.contains(notice), "{notice}: {run:?}");
    }
}

#[test]
fn an_ambiguous_file_names_the_option_that_settles_it() {
    for (input, option, value) in [
        ("1 2 5\n", "--columns", "src,dst,weight"),
        ("src,dst,time\n1,2,03/04/2024\n", "--date-format", "day-first"),
        ("src;dst;weight\n1;2;1,234\n", "--decimal-mark", "comma"),
    ] {
        let refused = equigraph("export - --on-error skip", input);
        assert!(refused.code == 2 && refused.stderr.contains(&format!("{option} {value}")), "{refused:?}");
        assert_eq!(equigraph(&format!("export - {option} {value}"), input).code, 0);
    }
}

#[test]
fn a_bad_line_stops_the_command_or_is_skipped() {
    let input = "src,dst,weight\n1,2,\u{1b}[31mheavy\n2,3,4\n";
    let stopped = equigraph("export -", input);
    assert!(stopped.code == 2 && stopped.stderr.contains(r#"stdin:2: the weight "\u{1b}[31mheavy""#), "{stopped:?}");
    let skipped = equigraph("export - --on-error skip", input);
    assert!(skipped.stdout.contains(r#""src":"2","dst":"3","weight":4"#) && skipped.stderr.contains("1 bad line"));
}

#[test]
fn a_node_table_with_other_ids_gets_a_warning() {
    let (nodes, edges) = ("id,new_id\n901,1\n902,2\n903,3\n", "1 2\n2 3\n");
    assert!(with_nodes(nodes, edges, "").stderr.contains("try --node-id \"new_id\""));
    assert!(!with_nodes(nodes, edges, "--node-id new_id").stderr.contains("warning"));
    assert!(with_nodes("id,group\nann,A\n", edges, "").stderr.contains("its ids have 0 of"));
}

#[test]
fn values_that_differ_in_case_get_a_warning_or_are_merged() {
    let (nodes, edges) = ("id,gender\n1,F\n2,f\n", r#"{"id":2,"attrs":{"gender":"f"}}"#);
    assert!(with_nodes(nodes, edges, "").stderr.contains("--fold-case"));
    let folded = with_nodes(nodes, edges, "--fold-case");
    assert!(folded.stdout.matches(r#""gender":"F""#).count() == 2 && !folded.stderr.contains("warning"), "{folded:?}");
}

#[test]
fn decomposed_accents_get_a_warning() {
    assert!(equigraph("export -", "Jose\u{301},ann\n").stderr.contains("NFD"));
    assert!(!equigraph("export -", "José,ann\n").stderr.contains("warning"));
}

#[test]
fn likely_misreadings_get_a_warning() {
    for (options, input, warning) in [
        ("", "from,to\nann,NULL\n", "the name of one node"),
        ("", "from,to\n1,2.0\n", r#"another than "2""#),
        ("", r#"{"id":1,"attrs":{"team":"NA"}}"#, "only an empty cell"),
        ("", r#"{"src":1,"dst":2,"attrs":{"weight":3}}"#, "nested in an edge"),
        ("--window 1h", "src,dst,time\na,b,17107488100\nb,c,1710748820\n", "too late"),
        ("--window 1h", "a,b\n", "no edge had a time"),
        ("--directed", "a,b\n", "with --directed"),
    ] {
        let run = equigraph(&format!("export - {options}"), input);
        assert!(run.code == 0 && run.stderr.contains(warning), "{input}: {run:?}");
    }
    assert!(with_nodes("id;pay\n1;45.000\n", "1,2\n", "").stderr.contains("--decimal-mark"));
}

#[test]
fn an_input_is_never_written_to() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("calls.csv");
    std::fs::write(&file, "a,b\n").unwrap();
    for command in ["select --budget 1 --html", "run --rejects"] {
        let run = equigraph(&format!("{command} {0} {0}", file.display()), "");
        assert!(run.code == 2 && run.stderr.contains("also an input"), "{run:?}");
    }
    assert_eq!(std::fs::read_to_string(file).unwrap(), "a,b\n");
}

#[test]
fn an_export_reads_back_the_same() {
    let input = "src,dst,time,weight,label\na,b,2024-03-18 08:00:00.25,0.1,\na,b,,,\n\"#c\nd\",a,7,2,calls\ne,e,,,\n";
    let export = equigraph("export -", input).stdout;
    assert_eq!(export.lines().count(), 7);
    assert_eq!(equigraph("export -", &export).stdout, export);
}

#[test]
fn table_options_come_from_a_configuration_in_utf_16() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("run.toml");
    let text = "\u{feff}bipartite = true\nmin_weight = 0.5\n";
    fs::write(&path, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    let run = equigraph(&format!("run - --json --config '{}'", path.display()), "fan,band,weight\n1,1,2\n1,2,0\n");
    let stats = &run.lines("stats")[0];
    assert_eq!((stats["nodes"].as_u64(), stats["edges"].as_u64()), (Some(2), Some(1)));
}

#[test]
fn a_long_number_in_a_query_keeps_its_digits() {
    let (server, name) = (Server::start("run --http 127.0.0.1:0"), "36893488147419103233");
    server.call(
        "POST /v1/events",
        &format!("{{\"id\":{name},\"g\":\"x\"}}\n{{\"src\":{name},\"dst\":\"\\\" {name}\"}}\n"),
    );
    let query = format!(r#"{{"kind":"path","group_by":"g","to":"\" {name}","from":{name}}}"#);
    assert_eq!(server.call("POST /v1/solve", &query)["result"]["query"]["from"], name);
    assert!(serde_json::from_str::<equigraph::Query>(&query).unwrap_err().to_string().contains("in quotes"));
}

#[test]
fn a_wrong_result_fails_even_when_nobody_reads_the_verdict() {
    let folder = TempDir::new().unwrap();
    let [result, graph] = ["result.json", "other.txt"].map(|name| folder.path().join(name));
    fs::write(&result, equigraph("select - --budget 1 --json", "a b\nb c\n").stdout).unwrap();
    fs::write(&graph, "x y\n").unwrap();
    let (_, closed) = std::io::pipe().unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_equigraph"));
    assert_eq!(command.arg("verify").args([result, graph]).stdout(closed).output().unwrap().status.code(), Some(1));
}

#[test]
fn a_form_is_read_as_its_file_under_the_parameters() {
    let server = Server::start("run --http 127.0.0.1:0");
    let part = "--cut\r\nContent-Disposition: form-data; name=\"f\"\r\n\r\nfan,band,weight\n1,1,2\n1,1,3\n1,2,0\r\n";
    let post = |parts: usize| {
        let (kind, body) = ("Content-Type: multipart/form-data; boundary=cut", part.repeat(parts) + "--cut--\r\n");
        let mut stream = server.send(
            "POST /v1/events?bipartite&min_weight=1",
            &[&format!("Content-Length: {}", body.len()), kind],
            &body,
        );
        std::io::read_to_string(&mut stream).unwrap()
    };
    assert!(post(2).contains("one part"));
    assert!(post(1).contains("the last stands"));
    let graph = server.request("GET /v1/graph", &[], "").1;
    assert!(graph.lines().count() == 3 && graph.contains(r#""src":"fan:1","dst":"band:1","weight":3"#), "{graph}");
}
