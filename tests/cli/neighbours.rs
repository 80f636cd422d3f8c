//! One client or view that misbehaves must not keep the others from being served.

use std::io::{Read, Write};

use serde_json::json;

use crate::server::{Server, connect, eventually, exchange};

const HTTP: &str = "run --http 127.0.0.1:0";
const ENDLESS: &str = r#"{"kind":"timeline","effort":1e6}"#;
const QUICK: &str = r#"{"kind":"path","from":"0","to":"9","group_by":"side"}"#;

/// 3,050 events, on which [`ENDLESS`] takes far longer than any test.
fn contacts() -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let nodes = (0..50).map(|id| json!({ "op": "node", "id": id, "attrs": { "side": id % 2 } }));
    let edges = (0..3000).map(|time| json!({ "op": "edge", "src": rng.u32(..50), "dst": rng.u32(..50), "time": time }));
    nodes.chain(edges).map(|event| format!("{event}\n")).collect()
}

fn assert_serves(server: &Server) {
    server.call("GET /healthz", "");
    assert_eq!(server.call("POST /v1/events", "a b\n")["accepted"], 1);
}

#[test]
fn endless_solves_and_views_leave_room_for_quick_ones() {
    let server = Server::start(HTTP);
    server.call("POST /v1/events", &contacts());
    server.call("PUT /v1/views/slow", ENDLESS);
    let _solves = [(); 2].map(|()| server.send("POST /v1/solve", &[], ENDLESS));
    server.call("PUT /v1/views/quick", QUICK);
    assert_eq!(server.call("GET /v1/views/quick?min_seq=1", "")["seq"], 3050);
    assert_eq!(server.call("POST /v1/solve", QUICK)["seq"], 3050);
}

#[test]
fn stalled_uploads_and_idle_connections_make_room() {
    let server = Server::start(HTTP);
    let mut oldest_idle = connect(server.http());
    let mut uploads: Vec<_> =
        (0..520).map(|_| server.send("POST /v1/events", &["Content-Length: 8"], "c d\n")).collect();
    assert_serves(&server);
    assert_eq!(oldest_idle.read(&mut [0]).unwrap(), 0);

    let (newest, mut reply) = (uploads.last_mut().unwrap(), String::new());
    newest.write_all(b"d e\n").unwrap();
    newest.read_to_string(&mut reply).unwrap();
    assert!(reply.contains(r#""accepted":2"#), "{reply}");
}

#[test]
fn abandoned_long_polls_hold_nothing() {
    let server = Server::start(HTTP);
    server.call("POST /v1/events", &contacts());
    server.call("PUT /v1/views/slow", ENDLESS);
    for min_seq in [1, 1_000_000] {
        for _ in 0..6 {
            let _polls: Vec<_> =
                (0..90).map(|_| server.send(&format!("GET /v1/views/slow?min_seq={min_seq}"), &[], "")).collect();
            assert_serves(&server);
        }
    }
}

#[test]
fn a_socket_that_never_sent_anything_gives_way() {
    let server = Server::start("run --listen tcp://127.0.0.1:0");
    let silent: Vec<_> = (0..256).map(|_| server.socket()).collect();
    eventually(|| {
        let (mut socket, mut reply) = (server.socket(), [0; 16]);
        socket.write_all(b"{\"op\":\"sync\"}\n").and_then(|()| socket.read_exact(&mut reply)).is_ok()
            && reply.ends_with(b"synced\"")
    });
    assert!(exchange(&silent[0], "", 1)[0]["error"].to_string().contains("make room"));
}

#[test]
fn a_view_that_stalls_the_writer_fails_the_health_check_until_it_is_dropped() {
    let server = Server::start(&format!("{HTTP} --every 1000 --stall-limit 200ms"));
    server.call("PUT /v1/views/slow", ENDLESS);
    let (mut upload, mut reply) = (server.send("POST /v1/events", &[], &contacts()), String::new());
    eventually(|| server.call("GET /v1/stats", "")["seq"].as_u64() >= Some(1000));
    eventually(|| matches!(server.request("GET /healthz", &[], ""), (503, cause) if cause.contains("no progress")));
    server.call("DELETE /v1/views/slow", "");
    upload.read_to_string(&mut reply).unwrap();
    assert!(reply.contains(r#""seq":3050"#), "{reply}");
    eventually(|| server.request("GET /healthz", &[], "").0 == 200);
}
