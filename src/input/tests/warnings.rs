//! Where the graph may not be what the file meant, and where it surely is.

use std::ops::ControlFlow;

use super::{Arrival, Contents, Input, Notices, Source, options, transcript};

fn warnings(contents: Contents, json: &str, text: &str) -> String {
    let (notices, warnings) = Notices::collected();
    let input = Input { name: "in", contents, options: &options(json), notices, predecessor: None, position: None };
    input.read(Source::new(text.as_bytes(), Arrival::Stored), &mut |_| ControlFlow::Continue(())).unwrap();
    warnings.try_iter().collect::<Vec<_>>().join("\n")
}

#[test]
fn each_doubt_names_its_way_out() {
    for (text, expected) in [
        ("wer,wen\neve,max\nmax,kim\n", "--header yes"),
        ("author,title\nEve,Rivers\n", "--header no"),
        ("eve max 300000000\n", "do not bear that out"),
        ("eve max 3\nmax kim 9\n", "--columns src,dst,weight or"),
        ("from,to,year\na,b,2020\n", "--columns src=from,dst=to,time=year"),
        ("from,to,date,time\na,b,2020-01-01,35\n", "time=date"),
        ("host,guest,from,to\neve,max,2010,2012\nmax,kim,2010,2011\n", "do not bear that out"),
        ("id,team\n7,red\n8,red\n", "--nodes"),
        ("7 red\n8 red\n9 blue\n3 blue\n", "--nodes"),
        ("fan_id,band_id\n1,2\n2,1\n", "--bipartite"),
        (":START_ID(Fan),:END_ID(Band)\n1,2\n2,1\n", "--bipartite"),
        ("from,to,weight\na,b,1\nb,a,2\n", "the last stands"),
        ("from,to,weight\na,b,0\na,c,1\n", "--min-weight"),
        ("% directed, unweighted\n7 8\n", "--directed"),
        ("from,to\nEve Li,max\nmax,eve  li\n", "only in case, spaces"),
        ("(7, 8)\n(8, 9)\n", "notation"),
        ("Host,Guest\neve,max\nkim,ida\n", "--header yes"),
        ("4 3\n1 2\n2 3\n3 4\n", "counts nodes and edges"),
        ("id,age,score\n1,30,40\n2,40,35\n", "--nodes"),
        ("from,to\n7,1e+05\n", "shortened"),
        ("from,to\neve,max;kim\nkim,eve\n", "lists several"),
        ("from,to,note\na,b,\"x\nb,c,y\"\n", "stray quotes"),
    ] {
        let found = warnings(Contents::Events, "{}", text);
        assert!(found.contains(expected), "{text:?} gave {found:?}");
    }
    assert!(warnings(Contents::Nodes, "{}", "id,team\n7,red\n7,blue\n").contains("more than once"));
}

#[test]
fn plain_files_get_no_warning() {
    for text in [
        "7 8\n8 9\n",
        "# An undirected graph\nfrom,to,weight\na,b,2\nb,a,2\n",
        "from,to\n\"Li, Eve\",\"Li, Max\"\n",
        "user_id,friend_id\n1,2\n2,1\n",
        "300000000 7 8 A B\n300000020 8 9 B A\n",
        "{\"src\":1,\"dst\":2,\"weight\":1}\n{\"src\":1,\"dst\":2,\"weight\":2}\n",
    ] {
        assert_eq!(warnings(Contents::Events, "{}", text), "", "{text:?}");
    }
    assert_eq!(warnings(Contents::Events, r#"{"columns":"time=_"}"#, "from,to,year\na,b,2020\n"), "");
}

#[test]
fn a_symmetric_format_gives_a_directed_graph_both_arcs() {
    for text in
        ["% sym\n2 1\n", "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n", "p edge 2 1\ne 2 1\n"]
    {
        let source = Source::new(text.as_bytes(), Arrival::Stored);
        assert_eq!(transcript(source, Contents::Events, &options("{}").for_graph(true)).0, "2>1, 1>2");
    }
}
