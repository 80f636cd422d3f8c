//! Graph files in and out, and results carried along.

use crate::server::Server;
use crate::support::equigraph;

const RING: &str = "*Vertices 4\n1 ann ellipse team x\n2 bob ellipse team y\n3 cy ellipse team x\n4 di ellipse team y\n\
    *Edges\n1 2 1 [10,20]\n2 3 1 [30]\n3 4 5 [40]\n4 1 5 [50]\n";

#[test]
fn a_graph_passes_through_every_format_on_a_pipe() {
    let events = equigraph("export -", RING).stdout;
    assert!(events.contains(r#"{"op":"edge","src":"cy","dst":"di","weight":5,"time":40}"#), "{events}");
    for format in ["graphml", "gexf"] {
        let document = equigraph(&format!("export - --to {format}"), RING).stdout;
        assert_eq!(equigraph("export -", document).stdout, events, "{format}");
    }
}

#[test]
fn an_undirected_document_gives_a_directed_graph_an_arc_each_way() {
    let table =
        equigraph("export - --directed --to csv", "graph [ node [ id a ] node [ id b ] edge [ source a target b ] ]");
    assert_eq!(table.stdout, "source,target,type\na,b,Directed\nb,a,Directed\n");
}

#[test]
fn results_become_attributes_of_the_nodes() {
    let folder = tempfile::tempdir().unwrap();
    let saved = |query: &str| {
        let (run, file) = (equigraph(&format!("{query} - --json"), RING), folder.path().join(&query[..4]));
        assert_eq!(run.code, 0, "{run:?}");
        std::fs::write(&file, &run.stdout).unwrap();
        (run.json(), format!("--result {}", file.display()))
    };
    let (_, path) = saved("path --from ann --to cy --group-by team --max-spread 1");
    let table = equigraph(&format!("export - --to nodes-csv {path}"), RING).stdout;
    let rows = "ann,x,stop,1,0\nbob,y,stop,2,1\ncy,x,stop,3,2\ndi,y,none,,\n";
    assert_eq!(table, format!("id,team,path_role,path_stop,path_distance\n{rows}"));

    let (summary, summarize) = saved("summarize --group-by team --size 2");
    let (selection, select) = saved("select --budget 1");
    let (times, timeline) = saved("timeline");
    let (plan, schedule) = saved("schedule --group-by team --terminal ann --alpha 1");
    let events = equigraph(&format!("export - {summarize} {select} {timeline} {schedule}"), RING).stdout;
    let nodes: Vec<serde_json::Value> =
        events.lines().take(4).map(|line| serde_json::from_str(line).unwrap()).collect();
    for node in nodes {
        let (name, attrs) = (&node["id"], &node["attrs"]);
        let is_in = |list: &serde_json::Value| list.as_array().unwrap().contains(name);
        assert_eq!(attrs["summarize_selected"], is_in(&summary["selected"]).to_string());
        assert_eq!(attrs["select_role"] == "label", is_in(&selection["labels"]));
        let start = &times["intervals"][name.as_str().unwrap()][0][0];
        assert_eq!(attrs["timeline_start"].as_str().unwrap_or("null"), start.to_string());
        let first = plan["activations"].as_array().unwrap().iter().find(|step| step[0] == *name || step[1] == *name);
        assert_eq!(attrs["schedule_round"].as_str().map(String::from), first.map(|step| step[2].to_string()));
    }

    let other_graph = equigraph(&format!("export - {path}"), "from,to\nann,eve\n");
    assert!(other_graph.code == 2 && other_graph.stderr.contains("which the graph lacks"), "{other_graph:?}");
    assert!(equigraph(&format!("export - --to csv {path}"), RING).stderr.contains("--to nodes-csv"));
}

#[test]
fn predictions_are_exported_with_their_nodes() {
    let events = "{\"id\":\"ann\",\"team\":\"x\"}\n{\"src\":\"ann\",\"dst\":\"bob\"}\n";
    let saved = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&saved, equigraph("select - --budget 1 --predict team --json", events).stdout).unwrap();
    let exported = equigraph(&format!("export - --result {}", saved.path().display()), events).stdout;
    let bob: serde_json::Value = serde_json::from_str(exported.lines().nth(1).unwrap()).unwrap();
    assert_eq!((bob["id"].as_str(), bob["attrs"]["select_prediction"].as_str()), (Some("bob"), Some("x")));
}

#[test]
fn documents_come_in_and_go_out_over_http() {
    let server = Server::start("run --http 127.0.0.1:0 --view 'best=select --budget 1'");
    assert_eq!(server.call("POST /v1/events", RING)["accepted"], 9);
    assert_eq!(server.request("GET /v1/graph?to=gexf", &[], "").1, equigraph("export - --to gexf", RING).stdout);
    let (status, table) = server.request("GET /v1/graph?to=nodes-csv&view=best", &[], "");
    assert!(status == 200 && table.starts_with("id,team,select_role\n"), "{table}");
    assert_eq!(table.matches(",label\n").count(), 1, "{table}");
    for (query, status) in [("to=pdf", 400), ("to=csv&view=best", 400), ("view=other", 404)] {
        assert_eq!(server.request(&format!("GET /v1/graph?{query}"), &[], "").0, status, "{query}");
    }
}
