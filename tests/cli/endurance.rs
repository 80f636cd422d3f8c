//! Endless streams, bad clocks, restarts, and the commands that work on a data directory.

use std::fs;
use std::time::{SystemTime, UNIX_EPOCH};

use serde_json::{Value, json};

use crate::server::{Server, exchange};
use crate::support::equigraph;

const HTTP: &str = "run --http 127.0.0.1:0";

fn edge(src: impl ToString, dst: impl ToString, time: u64) -> String {
    format!("{}\n", json!({ "op": "edge", "src": src.to_string(), "dst": dst.to_string(), "time": time }))
}

fn tick(time: u64) -> String {
    format!("{}\n", json!({ "op": "tick", "time": time }))
}

/// A scratch folder, and its path.
fn scratch() -> (tempfile::TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().display().to_string();
    (folder, path)
}

fn sizes(stats: &Value) -> [u64; 3] {
    ["seq", "nodes", "edges"].map(|field| stats[field].as_u64().unwrap())
}

#[test]
fn the_node_window_is_stored_and_spares_the_node_table() {
    let (_folder, dir) = scratch();
    fs::write(format!("{dir}/people.csv"), "id,team\nann,x\n").unwrap();
    let run = |options: &str, input: String| {
        sizes(&equigraph(&format!("run - --json --data-dir {dir}/state {options}"), input).lines("stats")[0])
    };
    assert_eq!(
        run(&format!("--window 10 --node-window 20 --nodes {dir}/people.csv"), edge("ann", "bob", 0)),
        [2, 2, 1]
    );
    assert_eq!(run("", tick(19)), [3, 2, 0]);
    assert_eq!(run("", tick(20)), [4, 1, 0]);
    assert_eq!(run("--node-window off", edge("cy", "di", 21) + &tick(900)), [6, 3, 0]);
    assert_eq!(sizes(&equigraph(&format!("replay {dir}/state --json"), "").lines("stats")[0]), [6, 3, 0]);
}

#[test]
fn a_time_that_jumps_is_a_bad_line_at_every_door() {
    let stopped = equigraph("export - --window 1h", "src,dst,time\na,b,2024-03-18\nb,c,2204-03-18\n");
    assert!(stopped.stderr.contains("stdin:3: the time") && stopped.stderr.contains("(2204-03-18)"), "{stopped:?}");
    assert_eq!(stopped.code, 2);

    let server = Server::start(&format!("{HTTP} --listen tcp://127.0.0.1:0 --window 60 --max-jump 1000"));
    let reply = server.call("POST /v1/events", &[edge(1, 2, 100), edge(2, 3, 1101), edge(3, 4, 40)].concat());
    assert_eq!((&reply["rejected"][0]["line"], &reply["accepted"], &reply["late"]), (&json!(2), &json!(2), &json!(1)));
    let sent = [edge(2, 3, 1101), tick(1101), edge(2, 3, 1101), edge(5, 6, 7), "{\"op\":\"sync\"}\n".into()].concat();
    let replies = exchange(server.socket(), &sent, 2);
    assert!(replies[0]["error"].as_str().unwrap().contains(tick(1101).trim()), "{replies:?}");
    assert_eq!(replies[1], json!({ "type": "synced", "seq": 5, "late": 1 }));
}

#[test]
fn a_poisoned_directory_has_a_way_back() {
    let (_folder, dir) = scratch();
    let poisoned =
        equigraph(&format!("run - --window 1h --data-dir {dir}/a"), edge(1, 2, 9_000_000_000) + &edge(2, 3, 50));
    assert!(poisoned.stderr.contains("--drop-times-after now"), "{poisoned:?}");
    assert_eq!(equigraph(&format!("repair {dir}/a {dir}/b --drop-times-after now"), "").code, 0);
    assert!(equigraph(&format!("export {dir}/b"), "").stdout.ends_with(&edge(2, 3, 50)));
}

#[test]
fn the_wall_clock_expires_a_quiet_feed() {
    let server = Server::start(&format!("{HTTP} --window 2 --clock wall --view v=timeline"));
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs();
    assert_eq!(server.call("POST /v1/events", &edge("a", "b", now - 60))["late"], 1);
    server.call("POST /v1/events", &edge("a", "b", now + 1));
    server.next_line(|line| {
        line["time"].as_f64() >= Some(now as f64 + 3.0) || server.call("GET /v1/stats", "")["edges"] == 0
    });
    assert_eq!(server.call("GET /v1/stats", "")["edges"], 0);
}

#[test]
fn a_batch_is_applied_once_across_kills() {
    let (_folder, dir) = scratch();
    let body = [edge(1, 2, 1), edge(2, 3, 2), edge(3, 4, 3)].concat();
    for (batches, seq) in [([1, 1, 2], 6), ([2, 1, 5], 9)] {
        let server = Server::start(&format!("{HTTP} --data-dir {dir} --every 2 --view v=timeline"));
        let replies = batches.map(|batch| server.call(&format!("POST /v1/events?source=app&batch={batch}"), &body));
        assert_eq!((&replies[1]["duplicate"], &replies[1]["accepted"]), (&json!(true), &json!(0)));
        assert_eq!(replies[2]["seq"], seq);
        assert_eq!(server.request("POST /v1/events?source=app", &[], &body).0, 400);
    }
}

#[test]
fn a_restart_repeats_neither_the_followed_file_nor_the_node_table() {
    let (_folder, dir) = scratch();
    fs::write(format!("{dir}/people.csv"), "id,team\nbob,x\n").unwrap();
    fs::write(format!("{dir}/feed"), edge("ann", "bob", 1)).unwrap();
    let start = || {
        Server::start(&format!(
            "{HTTP} {dir}/feed --follow --nodes {dir}/people.csv --data-dir {dir}/state --view v=timeline"
        ))
    };
    let server = start();
    server.call("GET /v1/views/v?min_seq=2", "");
    server.call("POST /v1/events", "{\"op\":\"remove_node\",\"id\":\"bob\"}\n");
    drop(server);
    fs::write(format!("{dir}/feed.1"), edge("ann", "bob", 1) + &edge("cy", "di", 2)).unwrap();
    fs::write(format!("{dir}/feed"), edge("di", "ed", 3)).unwrap();
    let server = start();
    server.call("GET /v1/views/v?min_seq=5", "");
    assert_eq!(sizes(&server.call("GET /v1/stats", "")), [5, 4, 2]);
}

#[test]
fn a_replay_has_the_updates_before_and_after_a_kill_in_the_order_of_the_views() {
    let (_folder, dir) = scratch();
    let mut live = Vec::new();
    for round in 0..2 {
        let server =
            Server::start(&format!("{HTTP} --data-dir {dir} --every 1 --view 'b=select --budget 1' --view a=timeline"));
        let mut hear = || live.extend([(); 2].map(|()| server.next_line(|line| line["type"] == "update")));
        hear();
        server.call("POST /v1/events", &edge(round, "hub", 5));
        hear();
    }
    let order: Vec<String> =
        live.iter().map(|line| format!("{}{}", line["view"].as_str().unwrap(), line["seq"])).collect();
    assert_eq!(order, ["b0", "a0", "b1", "a1", "b1", "a1", "b2", "a2"]);
    assert_eq!(equigraph(&format!("replay {dir} --json"), "").lines("update"), live);
}

#[test]
fn a_view_that_was_running_at_two_crashes_is_suspended() {
    let (_folder, dir) = scratch();
    let contacts: String = (0..3000).map(|time| edge(time * 7 % 61, time * time % 59, time)).collect();
    equigraph(&format!("run - --data-dir {dir}"), contacts);
    let start = || Server::start(&format!("{HTTP} --data-dir {dir} --view 'slow=timeline --effort 1000000'"));
    let is_suspended = || equigraph(&format!("views {dir} --json"), "").json()["views"][0]["suspended"] == true;
    for expected in [false, true] {
        drop(start());
        assert_eq!(is_suspended(), expected);
    }
    let mut server = start();
    assert!(server.next_line(|line| line["type"] == "error")["error"].as_str().unwrap().contains("two crashes"));
    server.call("POST /v1/events", &edge("a", "b", 1));
    assert_eq!(server.request("GET /v1/views/slow?min_seq=3001", &[], "").0, 422);
    assert_eq!(equigraph(&format!("views {dir} --drop slow"), "").code, 2);
    assert_eq!((server.terminate(), is_suspended()), (Some(0), true));

    equigraph(&format!("views {dir} --resume slow"), "");
    assert!(!is_suspended());
    assert!(equigraph(&format!("views {dir} --drop slwo"), "").stderr.contains("only slow"));
    assert_eq!(equigraph(&format!("views {dir} --drop slow --json"), "").json(), json!({ "views": [] }));
}

#[test]
fn a_trim_keeps_the_graph_and_a_sealed_log_shows_damage_to_its_end() {
    let (folder, dir) = scratch();
    let mut server = Server::start(&format!("{HTTP} --window 5 --data-dir {dir}"));
    server.call("POST /v1/events", &(0..500).map(|time| edge(time % 9, 9, time)).collect::<String>());
    assert_eq!(server.terminate(), Some(0));
    let (log, exported) = (folder.path().join("0000000000000000.wal"), equigraph(&format!("export {dir}"), "").stdout);
    let bytes = fs::read(&log).unwrap();
    fs::write(&log, &bytes[..bytes.len() - 1]).unwrap();
    assert!(equigraph(&format!("export {dir}"), "").stderr.contains("0000000000000000.wal is damaged"));
    fs::write(&log, bytes).unwrap();

    assert_eq!(equigraph(&format!("trim {dir}"), "").code, 0);
    assert!(!log.exists());
    assert_eq!(equigraph(&format!("export {dir}"), "").stdout, exported);
    assert_eq!(equigraph(&format!("trim {dir}/absent"), "").code, 2);
}
