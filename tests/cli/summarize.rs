//! The `summarize` command.

use insta::assert_snapshot;

use crate::support::equigraph;

/// Ann and Eve are the best connected, but they know the same people.
fn office() -> String {
    let people = ["ann F", "eve F", "fay F", "bob M", "cy M", "dan M", "gus M", "hal M"].map(|person| {
        let (id, gender) = person.split_once(' ').unwrap();
        format!(r#"{{"op":"node","id":"{id}","attrs":{{"gender":"{gender}"}}}}"#)
    });
    let links =
        ["ann bob", "ann cy", "ann dan", "ann eve", "eve bob", "eve cy", "gus fay", "gus hal", "gus dan"].map(|link| {
            let (src, dst) = link.split_once(' ').unwrap();
            format!(r#"{{"op":"edge","src":"{src}","dst":"{dst}"}}"#)
        });
    [&people[..], &links[..]].concat().join("\n") + "\n"
}

const PAIR: &str = "--group-by gender --bounds F=1 --bounds M=1 --size 2";

#[test]
fn the_text_tells_shares_patterns_prices_and_reasons() {
    assert_snapshot!(equigraph(&format!("summarize - {PAIR} --explain eve"), office()).stdout, @r"
    2 nodes selected, reaching 6; 1 pattern, no exceptions
      gender  selected  bounds  of shortlist  of graph  nodes  reached  of group
      F              1    1..1           50%       38%      3        2       67%
      M              1    1..1           50%       62%      5        4       80%

    Shortlist
      F: ann
      M: gus

    Patterns
      #  matches  rule
      1        2  any node that is the best-connected neighbour of at least 2 nodes

    Utility
      6 here; no fair shortlist exceeds 6
      6 found without patterns: they cost 0.0%
      6 without the bounds too: the price of fairness is 0.0%

    Neighbourhood
      7 edges within 1 hop, of which the patterns leave 1 correction; compression ratio 0.43

    Explanation
      eve is not selected; nearest is pattern 1 (any node that is the best-connected neighbour of at
        least 2 nodes), but it lacks 1 more neighbour with no better-connected neighbour (it has 1)
    ");
}

#[test]
fn the_table_lists_the_shortlist_or_the_expansion() {
    assert_snapshot!(equigraph(&format!("summarize - {PAIR} --csv"), office()).stdout, @r#"
    node,group,worth,pattern,rule
    ann,F,4,1,any node that is the best-connected neighbour of at least 2 nodes
    gus,M,3,1,any node that is the best-connected neighbour of at least 2 nodes
    "#);
    assert_eq!(equigraph(&format!("summarize - {PAIR} --csv --expand"), office()).stdout.lines().count(), 1 + 7);
}

/// `tests/cypher` runs the queries.
#[test]
fn a_grown_pattern_says_what_it_adds_to_its_rule() {
    let pattern = &equigraph(&format!("summarize - {PAIR} --json --radius 2"), office()).json()["patterns"][0];
    let rule = pattern["rule"].as_str().unwrap();
    assert_eq!(pattern["text"], format!("{rule}; also a further neighbour (with a further neighbour)"));
    assert!(pattern["cypher"].as_str().unwrap().starts_with("MATCH (v), (v)--(n2), (n2)--(n3) WHERE "));
}

#[test]
fn impossible_bounds_say_who_falls_short() {
    let run = equigraph("summarize - --group-by gender --bounds F=5..6 --bounds m=1 --size 4", office());
    assert_eq!(run.code, 1);
    assert_snapshot!(run.stdout, @r#"
    infeasible: group "F" has 3 nodes, 2 short of its lower bound of 5; group "m" has 0 nodes, 1 short of its lower bound of 1; gender has the values "F", "M"; the lower bounds add up to 6, 2 more than --size 4
    "#);
}

#[test]
fn mistakes_are_named() {
    for (options, complaint) in [
        ("--group-by sex", r#"found "gender""#),
        ("--group-by gender --radius 6", "from 1 to 5"),
        ("--group-by gender --bounds F=3..1", "runs backwards"),
        ("--group-by gender --bounds F=1 --fairness equal", "one or the other"),
        ("--group-by gender --utility reach", "expected coverage"),
        ("--group-by gender --utility sum:gender", "needs numbers"),
        ("--group-by gender --pattern-attrs age", "--pattern-attrs"),
        ("--group-by gender --exclude zed", "no node \"zed\""),
        ("--group-by gender --include ann --exclude ann", "both --include and --exclude"),
        ("--group-by gender --bounds F=1 --include bob", "in none of the groups"),
        ("--group-by gender --among age=3", "--among"),
        ("--group-by gender --audience person", "the nodes have no labels"),
        ("--group-by gender --bands 2,1", "ascending"),
        ("--group-by gender --bands 1", "--bands needs numbers"),
        ("--group-by gender --utility cascade:2", "from 0 to 1"),
        ("--group-by gender --min-contacts 2", "no edge has one"),
        ("--group-by gender --explain zed", "no node \"zed\""),
    ] {
        let run = equigraph(&format!("summarize - {options}"), office());
        assert!(run.code == 2 && run.stderr.contains(complaint), "{options}: {run:?}");
    }
}

#[test]
fn a_view_says_who_entered_and_who_left() {
    let events = office() + r#"{"op":"remove_node","id":"ann"}"#;
    let updates = equigraph(&format!("run - --json --every 17 --view 'pair=summarize {PAIR}'"), events).lines("update");
    let changes = &updates.last().unwrap()["changes"];
    assert_eq!(
        (changes["entered"].to_string(), changes["left"].to_string()),
        (r#"["eve"]"#.into(), r#"["ann"]"#.into())
    );
}

#[test]
fn a_view_that_loses_its_attribute_says_who_left() {
    let events = [r#"{"id":"ann","gender":"F"}"#, r#"{"src":"ann","dst":"bob"}"#, r#"{"op":"remove_node","id":"ann"}"#];
    let updates =
        equigraph("run - --json --every 1 --view 'v=summarize --group-by gender'", events.join("\n")).lines("update");
    let last = updates.last().unwrap();
    assert_eq!(
        (last["result"]["status"].as_str(), last["changes"]["left"][0].as_str()),
        (Some("infeasible"), Some("ann"))
    );
}

#[test]
fn nodes_outside_the_groups_count_in_the_shares() {
    let text = equigraph("summarize - --group-by gender --bounds F=1", office()).stdout;
    assert!(text.contains("38%") && text.contains("in none of these groups: 5 nodes"), "{text}");
}

#[test]
fn steering_shows_in_the_text_and_a_saved_list_is_scored_anew() {
    let text =
        equigraph(&format!("summarize - {PAIR} --exclude ann --include hal --curve --patterns 2"), office()).stdout;
    for line in ["1 by --include", "Patterns, among all nodes, other than ann", "What each further pattern buys"] {
        assert!(text.contains(line), "{line:?} is not in\n{text}");
    }
    let saved = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&saved, equigraph(&format!("summarize - {PAIR} --json"), office()).stdout).unwrap();
    let later = office()
        + r#"{"op":"remove_edge","src":"ann","dst":"dan"}"#
        + "\n"
        + &["cy", "bob"].map(|id| format!(r#"{{"op":"remove_node","id":"{id}"}}"#)).join("\n");
    let scored = equigraph(&format!("summarize - {PAIR} --json --evaluate {}", saved.path().display()), later.clone());
    assert_eq!(scored.json()["exceptions"]["added"][0], "ann");
    std::fs::write(&saved, scored.stdout).unwrap();
    assert_eq!(equigraph(&format!("verify {} -", saved.path().display()), later).code, 0);
}

#[test]
fn every_problem_and_its_view_see_only_the_edges_that_count() {
    let edge = |(src, dst, label, time)| format!(r#"{{"src":"{src}","dst":"{dst}","label":"{label}","time":{time}}}"#);
    let close = (1..4).flat_map(|time| [("a", "b", "met", time), ("b", "c", "met", time)]);
    let others = [("a", "c", "met", 9), ("a", "d", "mail", 1), ("a", "d", "mail", 8)];
    let nodes = ["a", "b", "c", "d"].map(|name| format!(r#"{{"op":"node","id":"{name}","attrs":{{"g":"x"}}}}"#));
    let events = nodes.into_iter().chain(close.chain(others).map(edge)).collect::<Vec<_>>().join("\n");
    for (query, field, expected) in [
        ("summarize --group-by g --size 1", "utility", 2),
        ("schedule --group-by g --terminal a --quota x=3", "cost", 6),
        ("select --budget 1 --largest-component", "psi", 3),
        ("timeline", "total_span", 1),
        ("path --from a --to c --group-by g", "length", 6),
    ] {
        let query = format!("{query} --edge-label met --min-contacts 2 --weigh contacts");
        assert_eq!(equigraph(&format!("{query} - --json"), events.clone()).json()[field], expected, "{query}");
        let updates = equigraph(&format!("run - --json --every 1 --view 'v={query}'"), events.clone()).lines("update");
        assert_eq!(updates.last().unwrap()["result"][field], expected, "{query}");
    }
    let typo = equigraph("timeline - --edge-label meet", events);
    assert!(typo.code == 2 && typo.stderr.contains(r#"found "met", "mail""#), "{typo:?}");
}
