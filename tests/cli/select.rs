//! The `select` command.

use insta::assert_snapshot;

use crate::support::equigraph;

/// Two triangles joined by a path.
const BARBELL: &str = "src,dst\na,b\nb,c\nc,a\nc,m\nm,x\nx,y\ny,z\nz,x\n";

#[test]
fn the_text_gives_labels_bottleneck_and_curve() {
    let run = equigraph("select - --budget 2 --curve", "src,dst\na,b\nb,c\nc,d\nd,e\ne,f\n");
    assert_eq!(run.code, 0, "{run:?}");
    assert_snapshot!(run.stdout, @r"
    2 labels: psi 1, the best possible

    Label these
      b, e

    Hardest to predict: 1 node
      a
      An edge weight of 1 per node ties them to the rest: that is psi.

    What each budget buys
      budget     psi  upper_bound
           0       0            0
           1  0.3333       0.3333
           2       1            1
    ");
}

#[test]
fn saved_labels_can_be_scored_and_extended() {
    let directory = tempfile::tempdir().unwrap();
    let (table, list) = (directory.path().join("labels.csv"), directory.path().join("labels.txt"));
    std::fs::write(&table, equigraph("select - --budget 2 --csv", BARBELL).stdout).unwrap();
    std::fs::write(&list, "c\r\n\r\n").unwrap();
    let run = |option: &str, file: &std::path::Path| {
        equigraph(&format!("select - --json {option} '{}'", file.display()), BARBELL).json()
    };
    assert_eq!(run("--evaluate", &table)["psi"], 1);
    assert_eq!(run("--evaluate", &list)["psi"], 0.25);
    let extended = run("--budget 1 --keep", &list);
    assert_eq!((&extended["psi"], &extended["query"]["keep"][0]), (&1.into(), &"c".into()));
}

#[test]
fn too_few_labels_for_the_components_are_explained() {
    let run = equigraph("select - --budget 1", format!("{BARBELL}p,q\n"));
    assert_eq!(run.code, 0);
    assert!(run.stdout.contains("psi is 0") && run.stdout.contains("--largest-component"), "{run:?}");
}

#[test]
fn metis_adds_nothing_to_the_output() {
    let graph = equigraph("generate social --nodes 300 --edges 900", "").stdout;
    let result = equigraph("select - --budget 5 --method tree-dp --bisect metis --json", graph).json();
    assert!(result["psi"].as_f64().unwrap() > 0.0);
}

#[test]
fn mistakes_are_named() {
    for (options, input, cause) in [
        ("--budget 1", "src,dst,weight\na,b,-2\n", "cannot be negative"),
        ("--budget 1 --balance 0.7", BARBELL, "between 0 and 0.5"),
        ("--budget 1 --importance age", BARBELL, "attr:NAME"),
        ("--budget 1 --importance attr:age", BARBELL, "no node has the attribute"),
        ("--predict age", BARBELL, "that --predict names"),
        ("--budget 1 --predict-as number", BARBELL, "needs --predict"),
        ("", BARBELL, "--budget"),
    ] {
        let run = equigraph(&format!("select - {options}"), input);
        assert!(run.code == 2 && run.stderr.contains(cause), "{run:?}");
    }
}

/// The barbell, with the side of one node in each triangle.
fn with_answers(left: &str, right: &str) -> String {
    let edges = equigraph("export -", BARBELL).stdout;
    let answer = |node, side| format!("{{\"op\":\"node\",\"id\":\"{node}\",\"attrs\":{{\"side\":\"{side}\"}}}}\n");
    edges + &answer("a", left) + &answer("y", right)
}

#[test]
fn predictions_are_shown_listed_and_verified() {
    let (events, directory) = (
        with_answers("west", "east") + r#"{"op":"edge","src":"m","dst":"x","weight":2}"#,
        tempfile::tempdir().unwrap(),
    );
    let run = |options: &str| equigraph(&format!("select - --predict side {options}"), events.as_str()).stdout;
    assert_snapshot!(run("--budget 1"), @r"
    5 values predicted from 2 known; 1 more label: psi 1.5, the best possible

    Label these
      m

    Predicted side, by harmonic interpolation over class mass
      class  known  predicted
      east       1          3
      west       1          2
      Least sure: m (east, 0.64), c (west, 0.77), x (east, 0.92), z (east, 0.96), b (west, 0.97)

    Hardest to predict: 2 nodes
      b, c
      An edge weight of 1.5 per node ties them to the rest: that is psi.
    ");
    assert_snapshot!(run("--budget 1 --csv"), @r"
    node,role,value,confidence
    m,label,east,0.644
    a,kept,west,
    y,kept,east,
    b,predicted,west,0.972
    c,predicted,west,0.766
    x,predicted,east,0.923
    z,predicted,east,0.964
    ");
    let (table, result) = (directory.path().join("labels.csv"), directory.path().join("result.json"));
    std::fs::write(&table, run("--budget 1 --csv")).unwrap();
    let kept = equigraph(&format!("select - --budget 0 --json --keep '{}'", table.display()), BARBELL).json();
    assert_eq!(kept["kept"].as_array().unwrap().len(), 3);
    std::fs::write(&result, run("--json")).unwrap();
    assert_eq!(equigraph(&format!("verify '{}' -", result.display()), events).code, 0);
}

#[test]
fn a_view_predicts_numbers_as_answers_arrive() {
    let view = "run - --every 1 --json --full --view 'v=select --predict side --predict-as number'";
    let updates = equigraph(view, with_answers("0", "10")).lines("update");
    let middle =
        Vec::from_iter(updates.iter().rev().take(3).map(|update| update["result"]["predictions"]["m"].to_string()));
    assert_eq!(middle, ["5", "0", "null"]);
}
