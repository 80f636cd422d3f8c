//! Tampered results are caught.

use serde_json::{Value, json};

use super::graph_of;
use crate::problem::{Outcome, Solver};
use crate::timeline::{Objective, Options, Present, Solution};

/// The flaw, if any, in a sound result with these fields replaced.
fn flaw(replaced: &Value) -> String {
    flaw_under(&Options::new(), replaced)
}

fn flaw_under(options: &Options, replaced: &Value) -> String {
    let mut result = json!({
        "total_span": 10, "max_span": 10, "lower_bound": 10, "optimal": true,
        "intervals": {"0": [[10, 20]], "1": [[90, 90]]},
    });
    result.as_object_mut().unwrap().extend(replaced.as_object().unwrap().clone());
    let solution: Solution = serde_json::from_value(result).unwrap();
    let graph = graph_of([(0, 1, 10), (0, 1, 20), (0, 1, 90)]);
    options.verify(&graph, Outcome::Solved(&solution)).err().map(|flaw| flaw.to_string()).unwrap_or_default()
}

#[test]
fn each_false_claim_is_named() {
    assert_eq!(flaw(&json!({})), "");
    let padded =
        json!({"intervals": {"0": [[5, 20]], "1": [[90, 90]]}, "total_span": 15, "max_span": 15, "lower_bound": 15});
    for (replaced, expected) in [
        (json!({"intervals": {"0": [[10, 20]]}}), "at their contact at 90"),
        (json!({"intervals": {"0": [[10, 20], [90, 90]]}}), "has 2 intervals"),
        (json!({"intervals": {"0": [[20, 10]]}}), "before its start"),
        (json!({"intervals": {"zed": []}}), "no node \"zed\""),
        (json!({"intervals": null}), "--full"),
        (json!({"total_span": 9}), "total_span is 9"),
        (json!({"max_span": 11}), "max_span is 11"),
        (json!({"lower_bound": 11}), "a cover of span 10 exists"),
        (padded, "a cover of span 10 exists"),
        (json!({"lower_bound": 9}), "called optimal"),
        (json!({"active": 3}), "active is 3"),
        (json!({"longest": [{"node": "0", "start": 10, "end": 21}]}), "disagree"),
    ] {
        assert!(flaw(&replaced).contains(expected), "{replaced}: {}", flaw(&replaced));
    }
}

#[test]
fn no_graph_is_infeasible() {
    assert!(Options::new().verify(&graph_of([]), Outcome::Infeasible(String::new())).is_err());
}

#[test]
fn several_intervals_and_both_ends_are_checked() {
    let (two, cut) = (Options::new().intervals(2), json!([[10, 20], [90, 90]]));
    let both = two.clone().present(Present::Both);
    let uncut = json!({"intervals": {"0": cut, "1": [[10, 90]]}, "total_span": 90, "max_span": 80, "lower_bound": 80});
    assert_eq!(flaw_under(&both, &json!({"intervals": {"0": cut, "1": cut}, "total_span": 20, "lower_bound": 20})), "");
    for (options, replaced, expected) in [
        (&two, json!({"intervals": {"0": [[10, 20], [20, 90]]}}), "lasts until 20"),
        (&two, json!({"intervals": {"0": [[90, 90], [10, 20]]}}), "lasts until 90"),
        (&two, json!({"intervals": {"0": [[10, 10], [20, 20], [90, 90]]}}), "may have 2"),
        (&two, json!({"intervals": {"0": [[10, 10], [90, 90]]}}), "at their contact at 20"),
        (&both, json!({}), "is not active at its contact"),
        (&both, uncut.clone(), "a cover of span 20 exists"),
        (&both.clone().objective(Objective::Max), uncut, "a cover of span 10 exists"),
    ] {
        let flaw = flaw_under(options, &replaced);
        assert!(flaw.contains(expected), "{replaced}: {flaw}");
    }
}
