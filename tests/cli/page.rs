//! The page's files and history, reports, `demo` and `watch`. What they draw is tested in tests/browser.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::server::Server;
use crate::support::equigraph;

const CONTACT: &str = r#"{"op":"edge","src":"ann\u001b[2J","dst":"bob","time":5}"#;

#[test]
fn the_page_needs_no_token_and_may_load_nothing_from_outside() {
    let token = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&token, "sesame").unwrap();
    let server = Server::start(&format!("run --http 127.0.0.1:0 --token-file {}", token.path().display()));
    for (path, media_type) in [("/", "text/html"), ("/assets/live/main.js", "text/javascript")] {
        let mut reply = String::new();
        server.send(&format!("GET {path}"), &[], "").read_to_string(&mut reply).unwrap();
        assert!(reply.contains(&format!("content-type: {media_type}")), "{reply}");
        assert!(reply.contains("content-security-policy: default-src 'none'; script-src 'self';"), "{reply}");
    }
    assert_eq!(server.request("GET /assets/mod.rs", &[], "").0, 404);
    assert_eq!(server.request("GET /v1/history", &[], "").0, 401);
}

#[test]
fn history_has_figures_and_turnover_and_starts_over_with_a_new_query() {
    let server = Server::start("run --http 127.0.0.1:0 --view when=timeline");
    let view_when = |wanted: &dyn Fn(&Value) -> bool| {
        let mut polls = std::iter::repeat_with(|| server.call("GET /v1/history", "")["views"][0].take()).take(10_000);
        polls.find(wanted).unwrap()
    };
    view_when(&|view| view["start"].is_number());
    server.call("POST /v1/events", CONTACT);
    server.call("GET /v1/views/when?min_seq=1", "");
    let view = view_when(&|view| view["turnovers"] != json!([]));
    assert_eq!(view["turnovers"][0]["entered"]["count"], 1);
    assert_eq!(view["points"].as_array().unwrap().last().unwrap()["figures"]["contacts"], 1);

    let nothing_new = server.call("GET /v1/history?since=1e12", "");
    assert_eq!([&nothing_new["samples"], &nothing_new["views"][0]["points"]], [&json!([]); 2]);
    assert_eq!(nothing_new["stats"]["seq"], 1);
    assert_eq!(server.request("GET /v1/history?since=noon", &[], "").0, 400);

    server.call("PUT /v1/views/when", r#"{"kind":"timeline","objective":"max"}"#);
    let anew = view_when(&|view| view["turnovers"] == json!([]) && view["start"].is_number());
    assert!(anew["start"].as_f64() >= nothing_new["now"].as_f64(), "{anew}");
}

#[test]
fn a_neighborhood_is_taken_around_nodes_a_search_a_view_or_a_solve() {
    let server = Server::start("run --http 127.0.0.1:0 --view 'few=select --budget 1'");
    server.call("POST /v1/events", "src,dst\nann,bob\nbob,cat\ncat,dan\n");
    let around = |parameters: &str| {
        let part = server.call(&format!("GET /v1/neighborhood?{parameters}"), "");
        let names: Vec<_> = part["nodes"].as_array().unwrap().iter().map(|node| node["id"].as_str().unwrap()).collect();
        (names.join(" "), part["edges"].as_array().unwrap().len(), part["truncated"] == true)
    };
    assert_eq!(around("node=ann"), ("ann bob".into(), 1, false));
    assert_eq!(around("node=ann&node=dan&radius=0"), ("ann dan".into(), 0, false));
    assert_eq!(around("node=ann&radius=9&limit=3"), ("ann bob cat".into(), 2, true));
    assert_eq!(around("search=AN&radius=0"), ("ann dan".into(), 0, false));
    assert_eq!([around("").1, around("view=few").1], [3, 3]);
    assert_eq!(server.call("GET /v1/neighborhood?node=zoe", "")["missing"], json!(["zoe"]));
    for (parameters, status) in [("limit=0", 400), ("radius=-1", 400), ("nodes=ann", 400), ("view=many", 404)] {
        assert_eq!(server.request(&format!("GET /v1/neighborhood?{parameters}"), &[], "").0, status, "{parameters}");
    }
    let query = r#"{"kind":"select","budget":1}"#;
    assert_eq!(server.call("POST /v1/solve?neighborhood=true", query)["neighborhood"]["node_count"], 4);
    assert_eq!(server.call("POST /v1/solve", query).get("neighborhood"), None);
}

#[test]
fn a_preview_says_how_a_body_would_be_read_and_applies_nothing() {
    let server = Server::start("run --http 127.0.0.1:0");
    let edges = server.call("POST /v1/events/preview", "src,dst,weight\nbob,ann,2\nbob,cat,heavy\n");
    assert_eq!(edges["sample"], json!([{ "op": "edge", "src": "bob", "dst": "ann", "weight": 2 }]));
    assert_eq!([&edges["names"], &edges["rejected"][0][0]], [&json!(["ann", "bob"]), &json!(3)]);

    let unclear = server.call("POST /v1/nodes/preview", "1,5\n2,5\n");
    assert!(unclear["refusal"].as_str().unwrap().contains("--node-columns"), "{unclear}");
    let settled = server.call("POST /v1/nodes/preview?node_columns=id,age", "1,5\n2,5\n");
    assert_eq!([&settled["refusal"], &settled["events"]], [&Value::Null, &json!(2)]);
    assert_eq!(server.call("GET /v1/stats", "")["seq"], 0);
}

#[test]
fn no_name_can_end_a_reports_script() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let contact = r#"{"op":"edge","src":"</script><!--a","dst":"</script><!--b","time":5}"#;
    let run = equigraph(&format!("timeline - --json --html {}", file.path().display()), contact);
    let report = std::fs::read_to_string(&file).unwrap();
    let carried = report.split_once(r#"id="result">"#).unwrap().1.split_once('<').unwrap().0;
    assert_eq!(serde_json::from_str::<Value>(carried).unwrap(), run.json());
}

#[test]
fn the_demo_starts_with_five_real_answers_and_plays_on() {
    let mut demo = Server::start("demo --http 127.0.0.1:0 --speed 600");
    let mut kinds = BTreeSet::new();
    while kinds.len() < 5 {
        let update = demo.next_line(|line| line["view"].is_string());
        let is_first = kinds.insert(update["result"]["kind"].to_string());
        assert!(!is_first || update["result"]["status"] == "ok", "{update}");
    }
    let later = demo.ready["seq"].as_u64().unwrap() + 20;
    demo.next_line(|line| line["seq"].as_u64() > Some(later));
    assert_eq!(demo.terminate(), Some(0));
}

#[test]
fn watch_prints_lines_until_the_engine_goes() {
    let mut server = Server::start("run --http 127.0.0.1:0 --view when=timeline --view other=timeline");
    let mut watch = Command::new(env!("CARGO_BIN_EXE_equigraph"));
    watch.args(["watch", &format!("http://{}/", server.http()), "--view", "when"]);
    // Were this proxy used, the engine would be asked to CONNECT, and would refuse.
    watch.env("ALL_PROXY", format!("http://{}", server.http())).env_remove("NO_PROXY").env_remove("no_proxy");
    let mut watch = watch.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(watch.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut printed: Vec<String> = lines.by_ref().take(2).collect();
    server.call("POST /v1/events", CONTACT);
    printed.extend(lines.by_ref().take(2));
    server.terminate();
    assert!(watch.wait().unwrap().success());
    insta::assert_snapshot!(printed.join("\n").replace(server.http(), "ADDRESS"), @r"
    Watching ADDRESS, after 0 events: 0 nodes, 0 edges
    when, after 0 events: No contacts, so no node is active
    when, after 1 event, at 5: 1 contact covered by 1 node, active for 0 in total
      now active: ann\u{1b}[2J
    ");

    let run = equigraph(&format!("watch {}", server.http()), "");
    assert_eq!(run.code, 2);
    assert!(run.stderr.contains(&format!("nothing is listening at {}", server.http())), "{run:?}");
}

#[test]
fn watch_says_what_it_lacks() {
    let folder = tempfile::tempdir().unwrap();
    let [right, wrong] = ["sesame", "barley"].map(|token| {
        std::fs::write(folder.path().join(token), token).unwrap();
        format!("--token-file {}", folder.path().join(token).display())
    });
    let server = Server::start(&format!("run --http 127.0.0.1:0 --view when=timeline {right}"));
    for (options, complaint) in [
        (String::new(), "wants its token: give --token-file FILE"),
        (wrong, "refused the token"),
        (format!("{right} --view wen"), r#"no view "wen"; it has when"#),
    ] {
        let run = equigraph(&format!("watch {} {options}", server.http()), "");
        assert!(run.code == 2 && run.stderr.contains(complaint), "{run:?}");
    }
    assert!(equigraph("watch 'no address'", "").stderr.contains("expected PORT, HOST:PORT"));
}
