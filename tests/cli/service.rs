//! Sockets and HTTP.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;

use serde_json::{Value, json};

use crate::server::{Server, exchange};
use crate::support::equigraph;

const HTTP: &str = "run --http 127.0.0.1:0";
const TCP: &str = "--listen tcp://127.0.0.1:0";
const SYNC: &str = "{\"op\":\"sync\"}\n";

fn edge(src: &str, dst: &str) -> String {
    format!("{}\n", json!({ "op": "edge", "src": src, "dst": dst }))
}

#[test]
fn all_three_listeners_lead_to_one_graph() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("feed.sock");
    let mut server = Server::start(&format!("{HTTP} {TCP} --listen unix://{}", path.display()));
    assert_eq!(exchange(server.socket(), &(edge("a", "b") + SYNC), 1), [json!({ "type": "synced", "seq": 1 })]);
    assert_eq!(exchange(UnixStream::connect(&path).unwrap(), &(edge("b", "c") + SYNC), 1)[0]["seq"], 2);
    assert_eq!(server.call("POST /v1/events", "src,dst\nc,d\n")["seq"], 3);
    let (_, exported) = server.request("GET /v1/graph", &[], "");
    assert_eq!(equigraph("run - --json", exported).lines("stats")[0]["edges"], 3);
    assert!(server.request("GET /metrics", &[], "").1.contains("\nequigraph_events_total 3\n"));
    assert_eq!(server.terminate(), Some(0));
    assert_eq!(server.next_line(|line| line["type"] == "stats")["nodes"], 4);
    assert!(!path.exists());
}

#[test]
fn bad_lines_are_answered_counted_and_kept() {
    let rejects = tempfile::NamedTempFile::new().unwrap();
    let server = Server::start(&format!("{HTTP} {TCP} --rejects {}", rejects.path().display()));
    let replies = exchange(server.socket(), &[&edge("a", "b"), "{broken\n", &edge("b", "c"), SYNC].concat(), 2);
    assert_eq!((&replies[0]["line"], &replies[1]["seq"]), (&json!(2), &json!(2)));
    assert_eq!(server.call("POST /v1/events", "{\"op\":\"edge\",\"src\":\"a\"}\n")["rejected"][0]["line"], 1);
    assert_eq!(server.call("GET /v1/stats", "")["rejected"], 2);
    let kept = std::fs::read_to_string(rejects.path()).unwrap();
    assert_eq!(serde_json::from_str::<Value>(kept.lines().next().unwrap()).unwrap()["text"], "{broken");
}

#[test]
fn a_client_that_never_reads_is_still_served() {
    let server = Server::start(&format!("{HTTP} {TCP} --view v=timeline"));
    let mut socket = server.socket();
    socket.write_all([edge("a", "b"), "{\n".repeat(200_000), edge("b", "c")].concat().as_bytes()).unwrap();
    assert_eq!(server.call("GET /v1/views/v?min_seq=2", "")["seq"], 2);
}

#[test]
fn views_are_defined_read_and_dropped() {
    let server = Server::start(HTTP);
    server.call("PUT /v1/views/when", r#"{"kind":"timeline"}"#);
    let seq = &server.call("POST /v1/events", "src,dst,time\na,b,10\nb,c,20\n")["seq"];
    assert!(server.call(&format!("GET /v1/views/when?min_seq={seq}"), "")["result"].get("intervals").is_none());
    assert!(server.call("GET /v1/views/when?full=true", "")["result"]["intervals"].is_object());
    assert_eq!(server.call("GET /v1/views", "")["views"][0]["name"], "when");
    assert_eq!(server.call("POST /v1/solve", r#"{"kind":"timeline"}"#)["result"]["total_span"], 0);
    server.call("DELETE /v1/views/when", "");
    assert_eq!(server.request("GET /v1/views/when", &[], "").0, 404);
}

#[test]
fn mistakes_get_a_status_and_a_cause() {
    let server = Server::start(HTTP);
    for (request, body, status, cause) in [
        ("POST /v1/solve", r#"{"kind":"nonsense"}"#, 400, "summarize"),
        ("POST /v1/solve", r#"{"kind":"select","budgte":3}"#, 400, "budg"),
        ("POST /v1/solve", r#"{"kind":"summarize","group_by":"age"}"#, 422, "age"),
        ("PUT /v1/views/a%20b", r#"{"kind":"timeline"}"#, 400, "cannot name a view"),
        ("GET /v1/views/v?min_seq=soon", "", 400, "min_seq"),
        ("POST /v1/events", "1 2 5\n2 3 7\n", 400, "--columns"),
        ("GET /v1/events", "", 405, "method"),
        ("GET /v2", "", 404, "route"),
    ] {
        let (got, reply) = server.request(request, &[], body);
        let error = serde_json::from_str::<Value>(&reply).unwrap()["error"].to_string();
        assert!(got == status && error.contains(cause), "{request}: {got} {reply}");
    }
    assert!(server.call("POST /v1/events", "src,dst")["note"].to_string().contains("--data-binary"));
}

#[test]
fn tables_are_posted_with_their_options() {
    let server = Server::start(HTTP);
    assert_eq!(server.call("POST /v1/nodes?node_id=who", "team,who\nred,ann\nblue,bob\n")["accepted"], 2);
    assert_eq!(server.call("POST /v1/events?columns=time,src,dst", "5 ann bob\n")["seq"], 3);
    let (_, graph) = server.request("GET /v1/graph", &[], "");
    assert!(graph.contains(r#""id":"bob","attrs":{"team":"blue"}"#) && graph.contains(r#""time":5"#), "{graph}");
    for parameter in ["colums=src,dst", "nodes=people.csv"] {
        let (status, reply) = server.request(&format!("POST /v1/events?{parameter}"), &[], "a b\n");
        assert!(status == 400 && reply.contains("columns"), "{reply}");
    }
}

#[test]
fn a_proxys_name_can_be_allowed_in_the_config_file() {
    let config = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&config, "allow_host = ['graph.test']").unwrap();
    let server = Server::start(&format!("{HTTP} --config {}", config.path().display()));
    assert_eq!(server.request("GET /v1/stats", &["Host: graph.test", "Origin: https://graph.test"], "").0, 200);
    let (status, reply) = server.request("GET /v1/stats", &["Host: other.test"], "");
    assert!(status == 403 && reply.contains("--allow-host"));
}

#[test]
fn limits_are_refused_at_once() {
    let server = Server::start(&format!("{HTTP} {TCP}"));
    assert_eq!(server.request("POST /v1/events", &["Content-Length: 70000000"], "").0, 413);
    let define = |n| server.request(&format!("PUT /v1/views/v{n}"), &[], r#"{"kind":"timeline"}"#).0;
    assert!((0..64).all(|n| define(n) == 200));
    assert_eq!((define(64), define(0)), (409, 200));
    assert_eq!(server.request("POST /v1/solve", &["Content-Length: 5000000"], "").0, 413);
    let feeds: Vec<_> = (0..256).map(|_| server.socket()).inspect(|feed| drop(exchange(feed, SYNC, 1))).collect();
    assert!(exchange(server.socket(), "", 1)[0]["error"].to_string().contains("256 connections"));
    assert_eq!(exchange(&feeds[0], SYNC, 1)[0]["type"], "synced");
}

#[test]
fn sigterm_during_metis_calls_is_a_clean_end() {
    let mut server = Server::start(HTTP);
    server.call("POST /v1/events", &equigraph("generate social --nodes 5000 --edges 40000", "").stdout);
    let mut solve =
        server.send("POST /v1/solve", &[], r#"{"kind":"select","budget":5,"bisect":"metis","effort":1000}"#);
    // Nearly all of that solve is spent inside METIS. Whenever the signal comes, the end must be clean.
    solve.set_read_timeout(Some(std::time::Duration::from_millis(300))).unwrap();
    assert!(std::io::Read::read(&mut solve, &mut [0]).is_err());
    assert_eq!(server.terminate(), Some(0));
}

#[test]
fn updates_are_pushed() {
    let server = Server::start(&format!("{HTTP} --view v=timeline"));
    let stream = BufReader::new(server.send("GET /v1/updates", &[], ""));
    server.call("POST /v1/events", "src,dst,time\na,b,10\n");
    let mut updates =
        stream.lines().filter_map(|line| serde_json::from_str::<Value>(line.unwrap().strip_prefix("data: ")?).ok());
    assert_eq!(updates.find(|update| update["seq"] == 1).unwrap()["time"], 10);
}

#[test]
fn other_sites_are_kept_out() {
    let server = Server::start(&format!("{HTTP} {TCP}"));
    let post = |header: &str| server.request("POST /v1/events", &[header], &edge("a", "b")).0;
    assert_eq!(post("Origin: http://other.test"), 403);
    assert_eq!(post("Origin: null"), 403);
    assert_eq!(post("Host: other.test"), 403);
    assert_eq!(post(&format!("Origin: http://{}", server.http())), 200);
    assert_eq!(exchange(server.socket(), "POST / HTTP/1.1\r\n\r\nx y\n", 1)[0]["type"], "error");
    assert_eq!(server.call("GET /v1/stats", "")["seq"], 1);
}

#[test]
fn a_token_guards_http_and_tcp() {
    let token = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&token, "example-token\n").unwrap();
    let server = Server::start(&format!("{HTTP} {TCP} --token-file {}", token.path().display()));
    let status = |request, headers| server.request(request, headers, "").0;
    assert_eq!(
        [status("GET /v1/stats", &[]), status("GET /metrics", &[]), status("GET /healthz", &[])],
        [401, 401, 200]
    );
    assert_eq!(status("GET /v1/stats", &["Authorization: Bearer other"]), 401);
    assert_eq!(status("GET /v1/stats", &["Authorization: Bearer example-token"]), 200);
    assert_eq!(exchange(server.socket(), SYNC, 1)[0]["type"], "error");
    let hello = "{\"op\":\"auth\",\"token\":\"example-token\"}\n";
    assert_eq!(exchange(server.socket(), &[hello, &edge("a", "b"), "{\n"].concat(), 1)[0]["line"], 3);
}

#[test]
fn listening_beyond_loopback_takes_a_token() {
    let run = equigraph("run --http 0.0.0.0:0", "");
    assert!(run.code == 2 && run.stderr.contains("--token-file"), "{run:?}");
}
