//! `equigraph path`.

use insta::assert_snapshot;
use serde_json::json;

use crate::support::equigraph;

const TOWN: &str = r#"{"op":"node","id":"bay","attrs":{"kind":"beach"}}
{"op":"node","id":"cove","attrs":{"kind":"beach"}}
{"op":"node","id":"peak","attrs":{"kind":"hike"}}
{"op":"node","id":"ridge","attrs":{"kind":"hike"}}
{"op":"edge","src":"bay","dst":"cove","weight":10}
{"op":"edge","src":"bay","dst":"peak","weight":4}
{"op":"edge","src":"peak","dst":"bridge","weight":2.5}
{"op":"edge","src":"bridge","dst":"ridge","weight":1.5}
{"op":"edge","src":"ridge","dst":"cove","weight":4}
"#;
const TOUR: &str = "path - --from bay --to cove --group-by kind";

#[test]
fn the_text_shows_the_stops_and_the_detour() {
    assert_snapshot!(equigraph(TOUR, TOWN).stdout, @r"
    A fair path from bay to cove: 5 stops, length 12, a detour of 2 (20%)
      Meets --max-spread 0. No fair path is shorter.

    Stops
      stop  node    kind   distance
         1  bay     beach         0
         2  peak    hike          4
         3  bridge  -           6.5
         4  ridge   hike          8
         5  cove    beach        12

    Beside the plain shortest path
      kind      fair  shortest
      beach        2         2
      hike         2         0
      (length)    12        10
    ");
}

#[test]
fn a_long_path_is_cut_short_in_text_but_not_in_csv() {
    let line = equigraph("generate line --nodes 100", "").stdout;
    let command = "path - --from 0 --to 99 --group-by group --max-spread 100";
    let text = equigraph(command, &line).stdout;
    assert!(text.contains("100 stops, length 99, no detour") && text.contains("and 70 more"), "{text}");
    let csv = equigraph(&format!("{command} --csv"), &line).stdout;
    assert!(csv.starts_with("stop,node,group,distance\n1,0,"), "{csv}");
    assert_eq!(csv.lines().count(), 101);
}

#[test]
fn json_has_the_path_and_its_query() {
    let result = equigraph(&format!("{TOUR} --bounds hike=1..2 --method representative --json"), TOWN).json();
    assert_eq!(result["path"], json!(["bay", "peak", "bridge", "ridge", "cove"]));
    assert_eq!([&result["length"], &result["shortest_length"]], [12, 10]);
    assert_eq!(result["counts"], json!({"beach": 2, "hike": 2}));
    assert_eq!(result["query"]["bounds"], json!({"hike": [1, 2]}));
    assert!(result["notes"][0].as_str().unwrap().contains("probability"));
}

#[test]
fn no_answer_exits_with_1_and_a_way_out() {
    for (option, expected) in [("--shortest", "drop --shortest"), ("--effort 1e-9", "raise --effort")] {
        let run = equigraph(&format!("{TOUR} {option}"), TOWN);
        assert!(run.code == 1 && run.stdout.contains(expected), "{run:?}");
    }
}

#[test]
fn mistakes_exit_with_2_and_their_cause() {
    let free_ride = format!("{TOWN}{}\n", json!({"op": "edge", "src": "bay", "dst": "pier", "weight": 0}));
    let mistakes = [
        (equigraph(TOUR, free_ride), r#"the edge from "bay" to "pier" has the weight 0"#),
        (equigraph(&TOUR.replace("cove", "cave"), TOWN), r#"no node "cave", which --to names: found "bay""#),
        (equigraph(&TOUR.replace("kind", "sort"), TOWN), r#"found "kind""#),
        (equigraph(&format!("{TOUR} --proportional 10"), TOWN), "--proportional must be from 0 to 1"),
    ];
    for (run, expected) in mistakes {
        assert!(run.code == 2 && run.stderr.contains(expected), "{run:?}");
    }
}

#[test]
fn a_view_reports_a_shortcut() {
    let events = format!("{TOWN}{}\n", json!({"op": "edge", "src": "peak", "dst": "ridge", "weight": 3}));
    let run = equigraph("run - --every 1 --json --view 'tour=path --from bay --to cove --group-by kind'", events);
    let update = run.lines("update").pop().unwrap();
    assert_eq!(update["result"]["length"], 11);
    assert_eq!(update["changes"], json!({"entered": [], "left": ["bridge"], "rerouted": true}));
}

#[test]
fn the_curve_is_shown_and_is_the_table() {
    let text = equigraph(&format!("{TOUR} --curve"), TOWN).stdout;
    assert!(text.contains("What fairness costs") && text.contains("0 to 1"), "{text}");
    let csv = equigraph(&format!("{TOUR} --curve --csv"), TOWN).stdout;
    assert_eq!(csv, "spread,length,optimal\n0,12,true\n1,12,true\n2,10,true\n");
}

#[test]
fn a_timed_path_has_its_times_in_the_table_and_in_a_view() {
    let hops = [("bay", "peak", "09:00"), ("peak", "ridge", "10:30"), ("ridge", "cove", "11:00")];
    let hops =
        hops.map(|(src, dst, at)| json!({"op": "edge", "src": src, "dst": dst, "time": format!("2024-03-18 {at}")}));
    let events = format!("{TOWN}{}\n{}\n{}\n", hops[0], hops[1], hops[2]);
    let csv = equigraph(&format!("{TOUR} --timed --csv"), &events).stdout;
    assert!(
        csv.starts_with("stop,node,group,distance,time\n1,bay,beach,0,\n2,peak,hike,4,2024-03-18 09:00:00\n"),
        "{csv}"
    );
    assert!(equigraph(TOUR, &events).stdout.contains("Note: the edges have times"));
    let run = equigraph("run - --every 1 --json --view 'v=path --from bay --to cove --group-by kind --timed'", &events);
    assert_eq!(
        run.lines("update").pop().unwrap()["result"]["times"],
        json!([1_710_752_400, 1_710_757_800, 1_710_759_600])
    );
}
