//! What peers refuse, and how they end when one fails.

use super::peers::Peers;
use crate::server::Server;
use crate::support::{Run, equigraph};

const QUERY: &str = "summarize --group-by group";

fn assert_fails(run: &Run, words: &[&str]) {
    let is_clear = words.iter().all(|word| run.stderr.contains(word)) && !run.stderr.contains("panicked");
    assert!(run.code == 2 && is_clear, "{words:?} in {run:?}");
}

#[test]
fn what_does_not_work_across_machines_is_refused_by_name_before_any_peer_is_awaited() {
    let (peers, folder) = (Peers::new(2), tempfile::tempdir().unwrap());
    let state = folder.path().join("state");
    for (command, name) in [
        (format!("{QUERY} --radius 2"), "--radius"),
        (format!("{QUERY} --utility cascade:0.1"), "--utility cascade"),
        (format!("{QUERY} --method online"), "--method online"),
        (format!("{QUERY} --even-reach"), "--even-reach"),
        (format!("{QUERY} --curve"), "--curve"),
        (format!("{QUERY},age --bands 30"), "--bands"),
        (format!("{QUERY} --node-window 1h"), "--node-window"),
        (format!("{QUERY} --max-jump 1h"), "--max-jump"),
        (format!("{QUERY} --fold-case"), "--fold-case"),
        (format!("{QUERY} {}", folder.path().display()), "a data directory"),
        ("timeline".to_owned(), "timeline"),
        ("run --view 'v=select --budget 1'".to_owned(), "select"),
        ("run --every 10".to_owned(), "--every"),
        (format!("run --data-dir {}", state.display()), "--data-dir"),
    ] {
        assert_fails(
            &equigraph(&format!("{command} no-such-file {}", peers.options(0)), ""),
            &[name, "does not work with --peers"],
        );
    }
    assert!(!state.exists());
}

#[test]
fn a_list_that_cannot_work_is_refused() {
    let address = &Peers::new(1).0[0];
    for (options, complaint) in [
        (format!("--peers {address}"), "needs --peer"),
        ("--peer 0".to_owned(), "need --peers"),
        (format!("--peers {address} --peer 1"), "at most 0"),
        (format!("--peers {address},{address} --peer 0"), "twice"),
        ("--peers localhost --peer 0".to_owned(), "fixed ports"),
        (format!("--peers {} --peer 0", address.replace("127.0.0.1", "0.0.0.0")), "--token-file"),
    ] {
        assert_fails(&equigraph(&format!("{QUERY} {options}"), ""), &[complaint]);
    }
}

#[test]
fn peers_that_differ_refuse_each_other_and_say_in_what() {
    let folder = tempfile::tempdir().unwrap();
    let [one, another] = ["one", "another"].map(|token| {
        std::fs::write(folder.path().join(token), token).unwrap();
        format!("--token-file {}", folder.path().join(token).display())
    });
    let cases = [
        ("", "--size 5", "--size"),
        ("", "--window 1h", "--window"),
        ("", "longer", "--peers"),
        (&one, &another, "another token"),
        (&one, "", "token"),
    ];
    std::thread::scope(|scope| {
        for (own, theirs, difference) in cases {
            scope.spawn(move || {
                let (peers, spare) = (Peers::new(2), Peers::new(1));
                let theirs = theirs.replace("longer", &format!("--peers {},{}", peers.0.join(","), spare.0[0]));
                let runs = peers.run(QUERY, &[(own, ""), (&theirs, "")]);
                (0..2).for_each(|peer| assert_fails(&runs[peer], &[&peers.title(1 - peer), difference]));
            });
        }
    });
}

#[test]
fn a_peer_that_never_comes_is_named() {
    let peers = Peers::new(2);
    assert_fails(&peers.run(QUERY, &[("--peer-timeout 2", "")])[0], &[&peers.title(1), "did not come"]);
}

#[test]
fn one_peers_error_ends_all_with_its_cause() {
    let peers = Peers::new(3);
    let runs = peers.run(QUERY, &[("", ""), ("", ""), ("-", "{\"op\":\"node\",\"id\":1}\n{\"op\":\"edge\"}\n")]);
    runs.iter().for_each(|run| assert_fails(run, &["stdin:2"]));
    assert_fails(&runs[0], &[&peers.title(2)]);
    let runs = Peers::new(2).run(QUERY, &[("", ""), ("-", "from,to\nann,bob\n")]);
    runs.iter().for_each(|run| assert_fails(run, &["no node has the attribute \"group\""]));
    let runs = Peers::new(2).run("run", &[("", ""), ("-", "p sp 2 1\na 1 2 5\n")]);
    runs.iter().for_each(|run| assert_fails(run, &["give every peer --directed"]));
}

#[test]
fn a_peer_that_dies_or_hangs_ends_the_others_which_name_it() {
    for (signal, complaint) in [("KILL", "has died"), ("STOP", "has not been heard from")] {
        let (peers, shared) = (Peers::new(3), "- --peer-timeout 10");
        let [mut witness, victim] = [1, 2].map(|peer| peers.start(peer, shared));
        let mut first = Server::start(&format!("run {} {shared} --http 127.0.0.1:0", peers.options(0)));
        // It is answered only once all have joined.
        first.call("POST /v1/events", "from,to\nann,bob\n");
        victim.signal(signal);
        assert_fails(&witness.wait(), &[&peers.title(2), complaint]);
        assert_eq!(first.process.wait().unwrap().code(), Some(2));
    }
}
