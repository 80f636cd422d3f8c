//! GraphML, GEXF, GML, Pajek, node-link JSON, adjacency lists and matrices.

use std::io::Read;

use super::super::bytes::{Arrival, Source};
use super::{Contents, check, check_as, check_with, options, refuses, transcript};

fn graphml(keys: &str, default: &str, body: &str) -> String {
    format!("<?xml version='1.0'?>\n<graphml>{keys}\n<graph edgedefault='{default}'>\n{body}</graph></graphml>")
}

fn gexf(graph: &str, body: &str) -> String {
    format!("<gexf xmlns='http://gexf.net/1.3'><graph {graph}>\n{body}</graph></gexf>")
}

#[test]
fn graphml_keeps_attributes_defaults_and_direction() {
    let keys = "<key id='a' for='node' attr.name='team'><default>red</default></key>
        <key id='w' for='edge' attr.name='Weight'><default>2</default></key><key id='t' attr.name='time_ms'/>
        <key id='y' for='node' yfiles.type='nodegraphics'/>";
    let edge = "<edge source='a' target='b'/>";
    check(&[
        (
            graphml(
                keys,
                "undirected",
                "<node id='a'/><node id='b'><data key='a'>R&amp;D<![CDATA[<1>]]></data></node>",
            ),
            "a team=red, b team=R&D<1>",
        ),
        (
            graphml(keys, "directed", "<edge source='a' target='b'><data key='t'>1500</data></edge>"),
            "directed, a>b*2@1.5",
        ),
        (
            graphml("", "undirected", &format!("{edge}<edge source='b' target='c' directed='true'/>")),
            "directed, a>b, b>a, b>c",
        ),
        (
            graphml(
                keys,
                "undirected",
                "<node id='n0'><data key='y'><y:S><y:Fill>1</y:Fill><y:NodeLabel>Ann<y:M>2</y:M></y:NodeLabel></y:S></data></node>",
            ),
            "n0 team=red label=Ann",
        ),
        (
            graphml("", "undirected", "<node id='a'><graph><node id='b'/></graph><data key='k'>v</data></node>"),
            "a k=v, b",
        ),
        (graphml("", "undirected", "<node id='a'><data key='labels'>:Person</data></node>"), "a:Person"),
        (graphml("", "undirected", &format!("<hyperedge/>\n<edge source='a'/>\n{edge}")), "bad 4, bad 5, a>b"),
    ]);
    let named = graphml(
        "",
        "undirected",
        "<edge source='0' target='1'><data key='km'>7</data></edge><node id='0'><data key='name'>Ann</data></node>",
    );
    check_with(r#"{"node_id":"name","columns":"src=source,dst=target,weight=km"}"#, &named, "Ann, Ann>1*7");
    check_as(Contents::Nodes, "{}", &[(&named, "0 name=Ann")]);
}

#[test]
fn xml_is_read_in_the_encoding_it_declares() {
    let latin = b"<?xml version='1.0' encoding='ISO-8859-1'?><graphml><graph><node id='Zo\xeb'/></graph></graphml>";
    let wide = "\u{feff}<?xml version='1.0' encoding='UTF-16'?><gexf><node id='Zoë'/></gexf>".encode_utf16();
    check(&[(latin.to_vec(), "Zoë"), (wide.flat_map(u16::to_le_bytes).collect(), "Zoë")]);
    refuses(
        b"<?xml version='1.0' encoding='utf-8'?>\n<gexf><node id='\xeb'/></gexf>",
        "in:2: the text is not valid UTF-8",
    );
}

#[test]
fn no_entity_is_fetched_or_expanded() {
    let folder = tempfile::tempdir().unwrap();
    let secret = folder.path().join("secret");
    std::fs::write(&secret, "hidden").unwrap();
    let doctype = format!(
        "<?xml version='1.0'?><!DOCTYPE graphml [<!ENTITY a 'x'><!ENTITY b '&a;&a;'><!ENTITY file SYSTEM '{}'>]>\n",
        secret.display()
    );
    for node in ["<node id='&b;'/>", "<node id='a'><data key='k'>&file;</data></node>"] {
        refuses(format!("{doctype}<graphml><graph>{node}</graph></graphml>"), "is fetched or expanded");
    }
    check(&[(format!("{doctype}<graphml><graph><node id='&lt;&#235;'/></graph></graphml>"), "<ë")]);
}

#[test]
fn gexf_gives_a_timestamp_for_each_spell() {
    let attributes =
        "<attributes class='node'><attribute id='0' title='age'><default>1</default></attribute></attributes>";
    check(&[
        (
            gexf(
                "",
                &format!(
                    "{attributes}<node id='1' label='Ann'><attvalues><attvalue for='0' value='31'/></attvalues></node><node id='b' label='b'/>"
                ),
            ),
            "1 age=31 label=Ann, b age=1",
        ),
        (
            gexf(
                "defaultedgetype='directed'",
                "<edge source='a' target='b' weight='2.125' kind='calls'/><edge source='b' target='c' type='mutual'/>",
            ),
            "directed, a>b:calls*2.125, b>c, c>b",
        ),
        (gexf("mode='dynamic'", "<edge source='a' target='b' start='2024-03-18' end='2024-03-20'/>"), "a>b@1710720000"),
        (
            gexf(
                "",
                "<edge source='a' target='b' start='1'><spells><spell start='1' end='2'/><spell start='5'/></spells></edge>",
            ),
            "a>b@1, a>b@5",
        ),
        (
            gexf(
                "",
                "<edge source='a' target='b' timestamps='&lt;[1.5, 3]&gt;'/><edge source='a' target='c' intervals='&lt;[4, 5]; [7, Infinity]&gt;'/>",
            ),
            "a>b@1.5, a>b@3, a>c@4, a>c@7",
        ),
        (
            gexf(
                "",
                "<edge source='a' target='b' start='03/04/2024'/><edge source='a' target='b' start='18/03/2024'/>",
            ),
            "a>b@1712102400, a>b@1710720000",
        ),
        (gexf("", "<edge source='a' target='b' start='soon'/>"), "bad 2"),
    ]);
}

#[test]
fn gml_names_nodes_by_labels_that_differ() {
    let nodes = "node [ id 1 label \"Zo&euml; &#38; co\" graphics [ x 1 ] age 31 ] node [ id 2 label \"R&D\" ]";
    check(&[
        (
            format!("# a\nCreator \"x\"\nVersion 1\ngraph\n[\n{nodes} edge [ source 1 target 2 value 1.234 ] ]"),
            "Zoë & co age=31, R&D, Zoë & co>R&D*1.234",
        ),
        (
            "graph [ edge [ source 1 target 2 time 4 time 6 ] node [ id 1 ] node [ id 2 ] directed 1 ]".into(),
            "directed, 1, 2, 1>2@4, 1>2@6",
        ),
        ("graph [ node [ id 1 label \"a\" ] node [ id 2 label \"a\" ] ]".into(), "1 label=a, 2 label=a"),
        (
            "graph [ node [ id 1 age NAN tongue \"nan\" ] node [ id 2 tongue \"en\" ] ]".into(),
            "1 tongue=nan, 2 tongue=en",
        ),
        ("graph [ node [ id 1 ] edge [ source 1 target 1 Type \"Undirected\" ] ]".into(), "1, 1>1"),
        ("graph [ node [ id 1 ]\nedge [ source 1 target 9 ] ]".into(), "1, bad 2"),
    ]);
    refuses("graph [ node [ id 1 ]\n node [ id ]", "in:2: the key \"id\" has no value");
    refuses("graph [ ]\ngraph [ ]", "in:2: a second graph");
}

#[test]
fn pajek_has_relations_times_and_partitions() {
    let two = "% note\n*Vertices 3\n1 \"Ann Lee\" 0.1 0.2 ellipse x_fact 2 team red\n2 bob\n";
    check(&[
        (format!("{two}*Arcs\n*Edges\n1 2 0.5\n2 3\n"), "Ann Lee team=red, bob, Ann Lee>bob*0.5, bob>3"),
        (
            "*vertices 3\n*Arcs :1 \"calls\"\n1 2 1 [4-6, 9]\n*Edges\n1: 2 3\n".into(),
            "directed, 1>2:calls*1@4, 1>2:calls*1@9, 2>3:calls, 3>2:calls",
        ),
        ("*Vertices 3\n*Edgeslist\n1 2 3\n1 4\n".into(), "bad 4, 1>2, 1>3"),
        ("*Vertices 2\n*Matrix\n0 2\n2 0\n".into(), "1>2*2"),
        ("*Vertices 3 1\n*Matrix\n0 1\n".into(), "1 mode=1, 3 mode=2, 1>3"),
        (
            "*Network n\n*Vertices 2\n*Edges\n1 2\n*Partition sex.clu\n*Vertices 2\n1\n2\n".into(),
            "1 sex=1, 2 sex=2, 1>2",
        ),
        ("*Vertices 4000000000000\n".into(), ""),
    ]);
    refuses("*Vertices 2\n*Matrix\n0 1 1\n", "ends after 3 entries");
}

#[test]
fn links_go_by_id_or_by_position() {
    check(&[
        (
            r#"{"directed":true,"nodes":[{"id":1,"x":NaN},{"id":0,"g":"F"}],"edges":[{"source":0,"target":1,"time":[3,4]}]}"#,
            "directed, 1, 0 g=F, 0>1@3, 0>1@4",
        ),
        (
            "{\n\"links\":[{\"source\":0,\"target\":1,\"value\":2}],\n\"nodes\":[{\"name\":\"a\"},{\"name\":\"b\"}]}",
            "a, b, a>b*2",
        ),
        (r#"{"nodes":[{"id":1},{"id":2}],"links":[{"source":0,"target":1}]}"#, "1, 2, 1>2"),
        (
            r#"{"nodes":[{"name":"a"},{"name":"a"}],"links":[{"source":0,"target":1},{"source":0,"target":2}]}"#,
            "bad 1, 0 name=a, 1 name=a, 0>1",
        ),
        (
            r#"{"nodes":[{"id":18446744073709551617},{"id":[0,1]}],"links":[[18446744073709551617,[0,1],3]]}"#,
            "18446744073709551617, (0, 1), 18446744073709551617>(0, 1)*3",
        ),
        (
            r#"{"elements":{"nodes":[{"data":{"id":"a","g":1}}],"edges":[{"data":{"source":"a","target":"b"}}]}}"#,
            "a g=1, a>b",
        ),
        (
            r#"{"graph":{"directed":true,"nodes":{"a":{"metadata":{"g":1}}},"edges":[{"source":"a","target":"b","relation":"r"}]}}"#,
            "directed, a g=1, a>b:r",
        ),
        ("{\"op\":\"node\",\"id\":\"a\",\"nodes\":[1]}\n{\"src\":1,\"dst\":2}\n", "a, 1>2"),
    ]);
    refuses("{\"nodes\":[],\"adjacency\":[[]]}", "no list of \"links\"");
    refuses("{\"nodes\":[\n{\"id\":1},\n{\"id\":}]}", "in:3: the JSON is broken");
}

#[test]
fn a_document_on_one_line_may_be_longer_than_a_line() {
    let links = vec![r#"{"source":"a","target":"b"}"#; 50_000].join(",");
    let events = options("{}").parse(format!(r#"{{"links":[{links}]}}"#).as_bytes()).unwrap();
    assert_eq!(events.len(), 50_000);
}

#[test]
fn adjacency_lists_have_a_node_and_its_neighbours_on_each_line() {
    let cases = [("a b c\nb\n", "a, b, a>b, a>c"), ("A L,b,\n", "A L, A L>b"), ("a: b, c d\nb:\n", "a, b, a>b, a>c d")];
    check_as(Contents::Events, r#"{"format":"adjlist"}"#, &cases);
    check(&[("#script.py\n# GMT Mon Mar 18 08:00:00 2024\n# \n1 2 3\n", "1, 1>2, 1>3")]);
}

#[test]
fn a_matrix_is_directed_unless_it_is_symmetric_or_a_triangle() {
    check(&[
        (",a,b,c\na,0,1,0\nb,1,0,2.5\nc,0,2.5,0\n", "a, b, c, a>b, b>c*2.5"),
        ("\ta\tb\na\t\t1\nb\t0\t\n", "directed, a, b, a>b"),
        ("who;a;b;c\na;;;\nb;0,5;;\nc;0;1;\n", "a, b, c, b>a*0.5, c>b"),
        ("\"a b\" \"c\"\n\"a b\" 0 1\n\"c\" 1 0\n", "a b, c, a b>c"),
        (",0,1,2\n0,0,1,0\n1,1,0,0\n2,0,0,0\n", "0, 1, 2, 0>1"),
        ("0 1 0 0\n1 0 0 0\n0 0 0 3\n0 0 3 0\n", "1, 2, 3, 4, 1>2, 3>4*3"),
        // Edge tables that look a little like one.
        (",source,target\n0,1,2\n1,2,3\n", "1>2, 2>3"),
        ("0 1\n1 0\n", "0>1, 1>0"),
    ]);
    check_with(r#"{"format":"matrix"}"#, ",x,y,z\nann,1,0,1\n", "x, y, z, ann, ann>x, ann>z");
    refuses(",a,b,c,d\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,0\n", "only 3 rows");
}

#[test]
fn limits_and_broken_syntax_give_no_event() {
    let deep = |start: &str, open: &str| format!("{start}{}", open.repeat(100_000));
    for document in [deep("<graphml>", "<a>"), deep("graph [ ", "a [ "), deep("{\"nodes\":", "[")] {
        refuses(document, "nested deeper than the limit of 128");
    }
    refuses(format!("graph [ node [ id \"{}\" ] ]", "x".repeat(2 << 20)), "limit of 1 MiB");
    let keys: String = (0..20_000).map(|key| format!("k{key} 1 ")).collect();
    refuses(format!("graph [ node [ id 1 {keys}] ]"), "more attributes than the limit");
    check(&[("<graphml><graph><node id='a'/>", "error"), ("<?xml version='1.0'?><html/>", "error")]);
}

#[test]
fn a_default_cannot_be_copied_without_end() {
    let key = format!("<key id='k'><default>{}</default></key>", "x".repeat(100_000));
    let nodes: String = (0..5000).map(|id| format!("<node id='{id}'/>")).collect();
    let flow = |_| std::ops::ControlFlow::Continue(());
    let error = options("{}").stream(graphml(&key, "directed", &nodes).as_bytes(), flow).unwrap_err();
    assert!(error.to_string().contains("expands past the limit"), "{error}");
}

#[test]
fn a_document_may_trickle_in() {
    struct Trickle<'a>(&'a [u8]);
    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }
    let read = |text: &str, arrival| {
        transcript(Source::new(Trickle(text.as_bytes()), arrival), Contents::Events, &options("{}")).0
    };
    for text in
        ["<gexf>\n<node id='a'/></gexf>", "graph [\nnode [ id a ] ]", "{\"nodes\":[\n\"a\"]}", "*Vertices 1\n1 a"]
    {
        assert_eq!([read(text, Arrival::Stored), read(text, Arrival::Connection)], ["a", "a"], "{text}");
    }
    assert_eq!(read("{\n \"graph\": {},\n \"nodes\": [\"a\"]}", Arrival::Stored), "a");
}
