//! What peers answer, once and as a running engine.

use std::net::TcpStream;

use serde_json::{Value, json};

use super::peers::{Peers, free_address};
use crate::server::{Server, connect, eventually, exchange};
use crate::support::equigraph;

const QUERY: &str = "summarize --group-by group --size 8 --effort 0.02";

/// Every `count`th line, for each peer.
fn deal(lines: &str, count: usize) -> Vec<String> {
    (0..count).map(|peer| lines.split_inclusive('\n').skip(peer).step_by(count).collect()).collect()
}

fn assert_verified(result: &Value, options: &str, events: &str) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, result.to_string()).unwrap();
    let run = equigraph(&format!("verify {} - {options}", file.path().display()), events);
    assert!(run.code == 0 && result["status"] == "ok", "{run:?} {result}");
}

#[test]
fn one_two_and_three_peers_give_one_true_answer_which_a_view_ends_with_too() {
    let events = equigraph("generate social --nodes 4000 --edges 12000", "").stdout;
    let answer = |command: &str, count: usize| {
        let parts = deal(&events, count);
        let mut runs = Peers::new(count).run(command, &Vec::from_iter(parts.iter().map(|part| ("-", part.as_str()))));
        assert!(runs.iter().all(|run| run.code == 0) && runs[1..].iter().all(|run| run.stdout.is_empty()), "{runs:?}");
        runs.remove(0)
    };
    let [one, two, three] = [1, 2, 3].map(|count| answer(&format!("{QUERY} --json"), count).json());
    assert!(one == two && two == three);
    assert_verified(&three, "", &events);
    let alone = equigraph(&format!("{QUERY} - --json"), &events).json();
    assert!(three["utility"].as_f64().unwrap() >= 0.95 * alone["utility"].as_f64().unwrap());

    let live = answer(&format!("run --view 'v={QUERY}' --json --full"), 3);
    let last = live.lines("update").pop().unwrap();
    assert!(last["result"] == three && last["seq"] == events.lines().count());
}

#[test]
fn a_run_counts_as_one_machine_does_and_peers_need_no_input() {
    let events = equigraph("generate churn --nodes 100 --edges 3000", "").stdout + "{\"op\":\"edge\"}\n";
    let command = format!("run --view 'v={QUERY}' --window 800 --json");
    let runs = Peers::new(3).run(&command, &[("", "not read"), ("-", &events), ("", "")]);
    assert!(runs.iter().all(|run| run.code == 0), "{runs:?}");
    let stats = runs[0].lines("stats");
    assert!(
        stats[0]["rejected"] == 1 && stats == equigraph(&format!("{command} -"), &events).lines("stats"),
        "{stats:?}"
    );
    let last = runs[0].lines("update").pop().unwrap();
    assert!(last["result"]["corrections"].is_null());
    assert_verified(&last["result"], "--window 800 --on-error skip", &events);
}

#[test]
fn the_first_peer_serves_http_while_another_takes_events_and_a_signal_ends_both() {
    let (peers, socket) = (Peers::new(2), free_address());
    let shared = format!("--view 'v={QUERY}' --http 127.0.0.1:0");
    let mut other = peers.start(1, &format!("{shared} --listen tcp://{socket}"));
    let mut first = Server::start(&format!("run {} {shared}", peers.options(0)));
    let events = equigraph("generate social --nodes 200 --edges 600", "").stdout;
    let (parts, count) = (deal(&events, 2), events.lines().count());
    assert_eq!(first.call("POST /v1/events?source=a&batch=1", &parts[0])["accepted"], count.div_ceil(2));
    assert_eq!(first.call("POST /v1/events?source=a&batch=1", &parts[0])["accepted"], 0);
    eventually(|| TcpStream::connect(&socket).is_ok());
    assert_eq!(exchange(connect(&socket), &format!("{}{{\"op\":\"sync\"}}\n", parts[1]), 1)[0]["seq"], count);
    assert_eq!(first.call("GET /v1/stats", "")["nodes"], 200);
    assert_verified(&first.call(&format!("GET /v1/views/v?min_seq={count}&full=true"), "")["result"], "", &events);

    let query = json!({ "kind": "summarize", "group_by": "team", "size": 10, "effort": 0.02 }).to_string();
    assert_verified(&first.call("POST /v1/solve", &query)["result"], "", &events);
    first.call("PUT /v1/views/teams", &query);
    assert_verified(&first.next_line(|line| line["view"] == "teams")["result"], "", &events);
    first.call("DELETE /v1/views/teams", "");
    for (request, body, status) in [
        ("PUT /v1/views/t", r#"{"kind":"timeline"}"#, 400),
        ("POST /v1/solve", r#"{"kind":"summarize","group_by":"team","radius":2}"#, 400),
        ("GET /v1/graph", "", 409),
    ] {
        let reply = first.request(request, &[], body);
        assert!(reply.0 == status && reply.1.contains("--peers"), "{reply:?}");
    }

    other.signal("TERM");
    let run = other.wait();
    assert!(run.code == 0 && run.stdout.is_empty(), "{run:?}");
    assert_eq!(first.next_line(|line| line["type"] == "stats")["seq"], count);
    assert_eq!(first.process.wait().unwrap().code(), Some(0));
}

#[test]
fn a_quiet_stream_expires_on_every_shard_by_the_first_peers_clock() {
    let (peers, shared) = (Peers::new(2), "--window 1 --clock wall");
    let mut other = peers.start(1, shared);
    let mut first = Server::start(&format!("run {} {shared} --http 127.0.0.1:0", peers.options(0)));
    let soon = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs() + 1;
    first.call(
        "POST /v1/events",
        &String::from_iter(
            (0..20).map(|edge| format!("{{\"op\":\"edge\",\"src\":\"a{edge}\",\"dst\":\"b\",\"time\":{soon}}}\n")),
        ),
    );
    eventually(|| first.call("GET /v1/stats", "")["edges"] == 0);
    assert_eq!((first.terminate(), other.wait().code), (Some(0), 0));
}

#[test]
fn peers_with_the_token_come_together_whoever_else_calls() {
    let (peers, token) = (Peers::new(2), tempfile::NamedTempFile::new().unwrap());
    std::fs::write(&token, "sesame\n").unwrap();
    let shared = format!("--token-file {} --json", token.path().display());
    let mut first = peers.start(0, &shared);
    eventually(|| TcpStream::connect(&peers.0[0]).is_ok());
    let _silent = connect(&peers.0[0]);
    std::io::Write::write_all(&mut connect(&peers.0[0]), b"GET / HTTP/1.0\r\n\r\n").unwrap();
    assert_eq!(equigraph(&format!("run - {} {shared}", peers.options(1)), "from,to\nann,bob\n").code, 0);
    assert_eq!(first.wait().lines("stats")[0]["edges"], 1);
}
