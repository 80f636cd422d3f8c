//! `equigraph timeline`.

use insta::assert_snapshot;

use crate::support::equigraph;

const MEETINGS: &str = "src,dst,time
ann,bob,2024-03-18 09:00
ann,bob,2024-03-18 09:20
ann,cy,2024-03-18 09:45
ann,cy,2024-03-18 10:30
bob,cy,2024-03-18 14:00
bob,cy,2024-03-18 14:05
bob,di,2024-03-18 14:10
ann,bob,2024-03-18 14:25
cy,di,2024-03-18 17:00
";

#[test]
fn dates_give_dates_durations_and_a_chart() {
    assert_snapshot!(equigraph("timeline -", MEETINGS).stdout, @"
    9 contacts covered by 4 nodes, active for 1h 10m in total
      No timeline has a smaller total.

    Longest intervals (UTC)
      node  from                 to                   span
      ann   2024-03-18 09:00:00  2024-03-18 09:45:00  45m   ████························
      bob   2024-03-18 14:00:00  2024-03-18 14:25:00  25m   ·················██·········
      cy    2024-03-18 10:30:00  2024-03-18 10:30:00  0s    ·····│······················
      di    2024-03-18 17:00:00  2024-03-18 17:00:00  0s    ···························│
    ");
}

#[test]
fn bare_times_stay_numbers_and_untimed_edges_are_noted() {
    let timed = [10, 20, 90].map(|time| format!("{{\"op\":\"edge\",\"src\":\"a\",\"dst\":\"b\",\"time\":{time}}}\n"));
    let events = timed.concat() + r#"{"op":"edge","src":"a","dst":"c"}"#;
    assert_snapshot!(equigraph("timeline - --objective max", events).stdout, @"
    3 contacts covered by 2 nodes, active for at most 10 each
      No timeline has a shorter longest span. The spans add up to 10.
      Note: 1 edge has no time and is ignored.

    Longest intervals
      node  from  to  span
      b       10  20    10  ████························
      a       90  90     0  ···························│
    ");
}

#[test]
fn csv_lists_every_interval_longest_first() {
    assert_snapshot!(equigraph("timeline - --csv", MEETINGS).stdout, @"
    node,start,end,span
    ann,2024-03-18 09:00:00,2024-03-18 09:45:00,2700
    bob,2024-03-18 14:00:00,2024-03-18 14:25:00,1500
    cy,2024-03-18 10:30:00,2024-03-18 10:30:00,0
    di,2024-03-18 17:00:00,2024-03-18 17:00:00,0
    ");
}

#[test]
fn a_saved_result_verifies_against_its_own_input_only() {
    let saved = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&saved, equigraph("timeline - --json", MEETINGS).stdout).unwrap();
    let verify = format!("verify '{}' -", saved.path().display());
    assert_eq!(equigraph(&verify, MEETINGS).code, 0);
    assert_eq!(equigraph(&verify, format!("{MEETINGS}ann,di,2024-03-19 08:00\n")).code, 1);
}

#[test]
fn input_without_times_says_how_to_name_the_column() {
    let run = equigraph("timeline -", "ann,bob\nbob,cy\n");
    assert_eq!(run.code, 2);
    assert!(run.stderr.contains("--columns src,dst,time"), "{run:?}");
}

#[test]
fn a_method_that_does_not_suit_names_one_that_does() {
    let large = equigraph("generate contacts", "").stdout;
    for arguments in ["timeline - --method exact", "timeline - --method feedback --objective max"] {
        let run = equigraph(arguments, if arguments.ends_with("exact") { &large } else { "" });
        assert_eq!(run.code, 2);
        assert!(run.stderr.contains("--method auto"), "{run:?}");
    }
}

#[test]
fn an_update_carries_the_longest_intervals_without_the_bulk() {
    let update = equigraph("run - --view v=timeline --json", MEETINGS).lines("update").pop().unwrap();
    assert!(update["result"].get("intervals").is_none());
    assert_eq!(update["result"]["longest"][0]["node"], "ann");
}

#[test]
fn several_intervals_share_a_row_in_text_and_have_one_each_in_csv() {
    let command = "timeline - --present both --intervals 2";
    let text = equigraph(command, MEETINGS).stdout;
    assert!(text.contains("No timeline with 2 intervals a node has a smaller total"), "{text}");
    assert_eq!(text.lines().filter(|line| line.trim_start().starts_with("ann ")).count(), 1, "{text}");
    let csv = equigraph(&format!("{command} --csv"), MEETINGS).stdout;
    assert_eq!(csv.lines().filter(|line| line.starts_with("ann,")).count(), 2, "{csv}");
}

#[test]
fn a_view_and_verify_know_the_number_of_intervals() {
    let saved = tempfile::NamedTempFile::new().unwrap();
    let run = equigraph("run - --view 'v=timeline --intervals 2' --json --full", MEETINGS);
    let mut result = run.lines("update").pop().unwrap()["result"].clone();
    assert_eq!([&result["query"]["intervals"], &result["total_span"]], [2, 300]);
    for (most, code) in [(2, 0), (1, 1)] {
        result["query"]["intervals"] = most.into();
        std::fs::write(&saved, result.to_string()).unwrap();
        assert_eq!(equigraph(&format!("verify '{}' -", saved.path().display()), MEETINGS).code, code);
    }
}
