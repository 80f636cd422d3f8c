//! The `schedule` command.

use insta::assert_snapshot;

use crate::support::{Run, equigraph};

/// Two town sensors beside the hub, two on the coast behind a relay, and one that is cut off.
const FIELD: &str = r#"{"op":"node","id":"t1","attrs":{"area":"town"}}
{"op":"node","id":"t2","attrs":{"area":"town"}}
{"op":"node","id":"c1","attrs":{"area":"coast"}}
{"op":"node","id":"c2","attrs":{"area":"coast"}}
{"op":"node","id":"c3","attrs":{"area":"coast"}}
{"op":"edge","src":"t1","dst":"hub"}
{"op":"edge","src":"t2","dst":"hub","weight":2}
{"op":"edge","src":"relay","dst":"t1","weight":2.5}
{"op":"edge","src":"c1","dst":"relay"}
{"op":"edge","src":"c2","dst":"relay"}
"#;

fn schedule(options: &str) -> Run {
    equigraph(&format!("schedule - --group-by area --terminal hub {options}"), FIELD)
}

#[test]
fn the_text_is_a_plan_by_round_and_then_the_coverage() {
    assert_snapshot!(schedule("--alpha 0.5").stdout, @r"
    4 activations in 3 rounds at a cost of 5.5, which is optimal

    Plan: collect at hub
      round 1: c1 → relay, c2 → relay
      round 2: relay → t1
      round 3: t1 → hub

    Coverage by area
      group  size  required  reached  share
      coast     3         2        2    67%
      town      2         1        1    50%
    ");
}

#[test]
fn the_table_lists_each_activation_with_its_cost() {
    assert_snapshot!(schedule("--direction from --csv").stdout, @r"
    round,src,dst,cost
    1,hub,t1,1
    2,t1,relay,2.5
    3,relay,c1,1
    3,relay,c2,1
    ");
}

#[test]
fn a_baseline_shows_the_quota_that_it_misses() {
    let text = schedule("--method greedy").stdout;
    assert!(text.contains("but a quota is missed") && text.contains("missed by 1"), "{text}");
}

#[test]
fn an_impossible_quota_says_how_many_can_get_through() {
    let run = schedule("--quota coast=3");
    assert_eq!(run.code, 1);
    assert_snapshot!(run.stdout, @r#"infeasible: group "coast" needs 3 nodes, but only 2 of its 3 can reach a terminal at all"#);
}

#[test]
fn mistakes_are_errors_that_name_their_cause() {
    let negative = format!("{FIELD}{}", r#"{"op":"edge","src":"c3","dst":"hub","weight":-2}"#);
    let cases = [
        (schedule("--terminal server"), "no node \"server\", which --terminal names"),
        (schedule("--alpha 50"), "--alpha is a share from 0 to 1"),
        (equigraph("schedule - --group-by area --terminal hub", negative), "\"c3\" to \"hub\" has the weight -2"),
    ];
    for (run, cause) in cases {
        assert!(run.code == 2 && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn a_view_reports_the_activations_and_tables_that_changed() {
    let events = format!("{FIELD}{}", r#"{"op":"edge","src":"relay","dst":"hub"}"#);
    let run = equigraph("run - --every 10 --json --view 'plan=schedule --group-by area --terminal hub'", events);
    let last = run.lines("update").pop().unwrap();
    assert_eq!((&last["result"]["cost"], &last["changes"]["rebuilt"]), (&4.into(), &false.into()));
    assert!(last["changes"]["entered"].as_array().unwrap().contains(&serde_json::json!(["relay", "hub", 2])));
    assert_eq!(last["changes"]["tables_recomputed"], 4);
}

#[test]
fn a_deadline_buys_a_dearer_link_or_is_infeasible() {
    let events = format!("{FIELD}{}", r#"{"op":"edge","src":"relay","dst":"hub","weight":9}"#);
    let run = equigraph("schedule - --group-by area --terminal hub --max-rounds 2", events);
    assert!(
        run.stdout.starts_with(
            "4 activations in 2 rounds at a cost of 12, which is optimal\n\nPlan: collect at hub by round 2"
        ),
        "{run:?}"
    );
    let run = schedule("--max-rounds 2");
    assert!(run.code == 1 && run.stdout.contains("only 0 of its 3 can reach a terminal within 2 rounds"), "{run:?}");
}
