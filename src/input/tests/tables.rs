use super::{Contents, check, check_as, check_with, refuses, stored};

const PATH: &str = "1>2, 2>3";

#[test]
fn delimiters_and_line_ends() {
    check(&[
        ("1 2\n2 3", PATH),
        ("1\t2\r\n2\t3\r\n", PATH),
        ("1;2\r2;3\r", PATH),
        ("1|2\n\n  \n2|3\n\x1a", PATH),
        ("  1   2\n  2 \t 3  \n", PATH),
        ("1, 2,\n2, 3,\n,,\n", PATH),
        ("sep=;\n1;2\n2;3\n", PATH),
        ("```csv\nsrc,dst\n1,2\n2,3\n```\n", PATH),
        ("| src | dst |\n|-----|-----|\n| 1 | 2 |\n| 2 | 3 |\n", PATH),
        (" src | dst\n-----+-----\n   1 |   2\n   2 |   3\n(2 rows)\n", PATH),
        ("Ann Lee,Bob Ray\nBob Ray,Cy\n", "Ann Lee>Bob Ray, Bob Ray>Cy"),
        ("Lee, A.\tRay, B.\n", "Lee, A.>Ray, B."),
        ("007 7\n18446744073709551617 7", "007>7, 18446744073709551617>7"),
        ("{1f-0c},{77-ab}\n", "{1f-0c}>{77-ab}"),
        ("", ""),
        ("src,dst\n", ""),
    ]);
    check_with(r#"{"columns":"src,dst,weight"}"#, "1 2 0,5\n2 3 1,5\n", "1>2*0.5, 2>3*1.5");
    check_with(r#"{"delimiter":":"}"#, "a b:c\n", "a b>c");
}

#[test]
fn cells_of_any_length_are_split_alike() {
    for (src, dst) in (1..40).flat_map(|src| (1..40).step_by(3).map(move |dst| ("a".repeat(src), "¬".repeat(dst)))) {
        check(&[(format!("src,dst,time\n{src},{dst},7\n"), &*format!("{src}>{dst}@7"))]);
    }
}

#[test]
fn headers() {
    check(&[
        (" Source , TARGET ,Timestamp\n1,2,5\n", "1>2@5"),
        ("time,weight,dst,src,Remarks\n5,2,b,a,fine\n", "a>b*2@5"),
        (",source,target\n0,1,2\n1,2,3\n", PATH),
        (",0,1\n0,1,2\n1,2,3\n", PATH),
        ("\"from\" \"to\"\n\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"\n", "a>b, b>c"),
        ("node_1,node_2\n1,2\n2,3\n", PATH),
        ("person1,person2\nann,bob\n", "ann>bob"),
        ("node1 node2\nnode2 node3\n", "node1>node2, node2>node3"),
        ("u v\nv w\n", "u>v, v>w"),
        ("hub 1\n1 2\n", "hub>1, 1>2"),
        ("t,i,j,Ci,Cj\n20,1,2,A,B\n", "1>2@20"),
        ("head,relation,tail\na,knows,b\n", "a>b:knows"),
        (":START_ID,:END_ID,:TYPE\na,b,KNOWS\n", "a>b:KNOWS"),
        ("source,sender,recipient\nweb,a,b\n", "a>b"),
        ("P.id|P.id|creationDate\n1|2|1278777892244\n", "1>2@1278777892.244"),
        ("src,dst,value\na,b,high\n", "a>b"),
        ("src,dst,time_ms\na,b,1500\n", "a>b@1.5"),
        ("from,to,date,time\na,b,1970-01-02,00:01\n", "a>b@86460"),
        ("# A graph\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n", PATH),
        ("# src dst weight\n1 2 5\n", "1>2*5"),
        ("Source,Target,Type,Id,Label,Weight\n1,2,Undirected,0,,1\n", "1>2*1"),
        ("Source,Target,Type\n1,2,Directed\n2,3,Undirected\n", "directed, 1>2, 2>3, 3>2"),
        ("source a\na target\nsource target\n", "source>a, a>target, source>target"),
    ]);
    check_with(r#"{"columns":"src=Mentor,dst=mentee"}"#, "mentee,MENTOR\na,b\n", "b>a");
    check_with(r#"{"columns":"time,src,dst"}"#, "when,who,whom,x\n5,1,2,y\n", "1>2@5");
    check_with(r#"{"columns":"src,dst,time"}"#, "a,b,soon\nb,c,5\n", "bad 1, b>c@5");
    check_with(r#"{"header":false}"#, "from,to\n", "from>to");
    check_with(r#"{"header":true}"#, "mentor,mentee\na,b\n", "a>b");
    check_with(r#"{"columns":"src=x,dst=y"}"#, "src,dst\n1,2\n", "error");
    refuses("Person|Firm|year\n1|2|2008\n", "--columns src=Person,dst=Firm");
    refuses("dst,weight,time\na,1,5\n", "two ends");
}

#[test]
fn bare_columns() {
    check(&[
        ("1385982020 454 640 MP MP\n", "454>640@1385982020"),
        ("1 2 1082040961\n", "1>2@1082040961"),
        ("a b 1970-01-01 00:00:07\nb c 1970-01-01 01:00:08 +0100\n", "a>b@7, b>c@8"),
        ("1 2 {}\n2 3 {'weight': 2.5, 'c': 'x, y', 'time': np.int64(7)}\n", "1>2, 2>3*2.5@7"),
    ]);
    refuses("1 2 5\n2 3 7\n", "--columns src,dst,weight or --columns src,dst,time");
    refuses("a,b,calls\n", "--columns src,dst,label");
    refuses("300000000 400000000 5\n", "--columns");
    refuses("300000000 4 5\n17 300000000 5\n300000001 4 5\n", "--columns");
}

#[test]
fn what_spreadsheets_put_around_a_table() {
    check(&[
        ("Calls in March,,\n,,\nsrc,dst,time\n1,2,5\n,,\n", "1>2@5"),
        ("Calls from Ann to Bob\nsrc dst\n1 2\n2 3\n", PATH),
        ("Exported,2017-08-04\n\nsrc,dst\n1,2\n2,3\n", PATH),
        ("Details,,Values\nsrc,dst,weight\n,,kg\n1,2,5\nTotal,,5\n\nSource: our survey,,\n", "1>2*5"),
        ("src,dst\n1,2\n2,3\nTotal,5\n", PATH),
        ("Calls\n\n1,2\n2,3\n", PATH),
        ("from,to\n-,-\n1,2\n2,3\n", PATH),
        ("from,to\n#N/A,2\n1,#REF!\n2,3\n", "bad 2, bad 3, 2>3"),
        ("junk\n1,2\n2,3\n", "bad 1, 1>2, 2>3"),
    ]);
}

#[test]
fn files_joined_with_cat() {
    check(&[
        ("\u{feff}src,dst\n1,2\n\u{feff}SRC,DST\n2,3\n", PATH),
        ("from,to\na,b\nfrom,to\nb,c\n", "a>b, b>c"),
        ("src,dst\na,b\ntarget,source\nc,b\n", "a>b, b>c"),
        ("src,dst,time\n1,2,5\ntime;from;to\n6;2;3\n", "1>2@5, 2>3@6"),
        ("src,dst\n1,2src,dst\n2,3\n", "bad 2, 2>3"),
    ]);
}

#[test]
fn quotes() {
    check(&[
        ("src,dst\n\"Lee, A.\", \"the \"\"B\"\" team\"\n", "Lee, A.>the \"B\" team"),
        ("src,dst\n\"Big\" Joe,5\" disk\n", "\"Big\" Joe>5\" disk"),
        ("src,dst\n\"say \\\"hi\\\" now\",\"C:\\\"\n", "say \"hi\" now>C:\\"),
        ("src,dst,note\n1,2,\"two\r\nlines\"\n2,3,\n", PATH),
        ("src,dst\n\"Zoë\nLee\",b\nb,c\n", "Zoë\nLee>b, b>c"),
        ("src,dst\n0,\"1\n1,2\n2,3\n", "bad 2, 1>2, 2>3"),
        ("src,dst\n0,\"1\n1,2\n\"2\",3\n", "bad 2, 1>2, 2>3"),
        ("src,dst\n0,\"1\n1,2\n2,3\"\n", "bad 2, 1>2, 2>3\""),
        ("src,dst\nLee, A.,b\n", "bad 2"),
    ]);
}

#[test]
fn comments_and_hash_signs() {
    check(&[
        ("src\tdst\nC#\t#rust\n#go\tC#\n", "C#>#rust, #go>C#"),
        ("#go C#\nC# #rust\n", "#go>C#, C#>#rust"),
        ("#go,#rust\n#c,#go\n", "#go>#rust, #c>#go"),
        ("# note\n1 2 # first\n% more notes\n#5 6\n2 3\n", PATH),
        ("# only a note\n", ""),
    ]);
}

#[test]
fn empty_cells() {
    check(&[("src\tdst\tweight\n1\t2\t\n2\t3\n", PATH), ("src,dst\n1,2\n2,\n,3\n2,3\n", "1>2, bad 3, bad 4, 2>3")]);
    refuses("src,dst\n1,2\n2,\n", "in:3: the row has no dst");
}

#[test]
fn node_tables() {
    check_as(
        Contents::Nodes,
        "{}",
        &[
            ("ID;Gender\n1; F\n2;\n", "1 Gender=F, 2"),
            ("name,id\nAnn,7\n", "7 name=Ann"),
            ("Pupils,\n,\nname,class\nann,2B\nname,class\nbob,2C\n", "ann class=2B, bob class=2C"),
            (",name,class\n0,ann,2B\n1,bob,2B\n", "ann class=2B, bob class=2B"),
            (",class\n0,2B\n1,2C\n", "0 class=2B, 1 class=2C"),
            ("name\nAnn Lee\nBob Ray\n", "Ann Lee, Bob Ray"),
            ("id,team,age\nann,red,30\nTotal,oil,99\nTotal,,129\n", "ann team=red age=30, Total team=oil age=99"),
            ("id,age\n1,30\n2,40\nTotal,70\n", "1 age=30, 2 age=40"),
            ("id,home\n1,\"Elm St\nLeeds, UK\"\n", "1 home=Elm St\nLeeds, UK"),
            ("id,x,x\n1,a,b\n", "1 x=a x 2=b"),
            ("# id group\n1 A\n", "1 group=A"),
            ("id,class\n,2B\n1,2B,F\n", "bad 2, bad 3"),
            ("{\"id\":1,\"gender\":\"F\",\"type\":\"x\"}\n", "1 gender=F type=x"),
        ],
    );
    let marked =
        [("id;pay;version\nann;45.000;1.2.3\nbob;2,5;1.2\n", "ann pay=45000 version=1.2.3, bob pay=2.5 version=1.2")];
    check_as(Contents::Nodes, r#"{"decimal_mark":"comma"}"#, &marked);
    let named = r#"{"node_columns":"id,_,kind,gender","node_label":"KIND"}"#;
    let rows = [("1\tx\tpupil\tF\tmore\n", "1:pupil gender=F"), ("no,a,b,c\n1,x,pupil,F\n", "1:pupil gender=F")];
    check_as(Contents::Nodes, named, &rows);
    check_as(Contents::Nodes, r#"{"node_id":"New_Id"}"#, &[("id,new_id\n9,1\n", "1 id=9")]);
    check_as(Contents::Nodes, r#"{"fold_case":true}"#, &[("id,g\n1,Female\n2,FEMALE\n", "1 g=Female, 2 g=Female")]);
    for headerless in ["650\t2B\tF\n498\t2C\tM\n", "ann,F\nbob,M\ncy,F\n"] {
        assert!(stored(headerless.as_bytes(), Contents::Nodes, "{}").1.contains("--node-columns"));
    }
    assert!(stored(b"id,g\n1,F\n", Contents::Nodes, r#"{"node_id":"key"}"#).1.contains(r#"columns are "id", "g""#));
}

#[test]
fn ends_are_borne_out_by_the_rows() {
    check(&[
        ("day,room,host,guest\n1970-01-02,lab,eve,max\n1970-01-03,lab,max,kim\n", "eve>max@86400, max>kim@172800"),
        ("0,eve,max,1970-01-02\n1,max,kim,1970-01-03\n", "eve>max@86400, max>kim@172800"),
        ("eve,max,1970-01-02,00:01\nmax,kim,1970-01-03,00:02\n", "eve>max@86460, max>kim@172920"),
        ("host,guest,from,to\neve,max,1970-01-02,1970-01-05\nmax,kim,1970-01-03,1970-01-04\n", "eve>max, max>kim"),
        ("c1,c2,p,q\nA,B,eve,max\nB,A,max,kim\nA,A,kim,eve\n", "eve>max, max>kim, kim>eve"),
        ("hosts,guests,score1,score2\nrome,oslo,1,0\noslo,bern,2,2\nbern,rome,0,1\n", "error"),
        (
            "900000000 900000007 1300000000\n900000007 900000002 1300000001\n",
            "900000000>900000007@1300000000, 900000007>900000002@1300000001",
        ),
        ("readerId,bookId,stars\n4,7,5\n5,4,4\n", "4>7, 5>4"),
        ("7 8 1 300000000\n8 9 -1 300000001\n", "7>8@300000000, 8>9@300000001"),
    ]);
    refuses("40 300000001 7\n52 300000002 8\n", "--columns");
    refuses("20 7 8\n40 8 9\n", "--columns time,src,dst or");
    refuses("eve,max,kim\nmax,kim,eve\n", "--columns src,dst,label");
    refuses("key,paid,active\n4,yes,no\n7,no,yes\n9,yes,no\n", "--nodes");
    refuses("id,name,team\n1,Eve,red\n2,Max,red\n", "--nodes");
    refuses("eve max kim ida\nmax kim\nkim\nida eve\n", "--format adjlist");
    refuses("0,1,1\n1,0,0\n1,0,0\n", "--format matrix");
}

#[test]
fn a_sparse_start_shows_its_ends_by_their_numbering() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut id = || rng.u32(..9_000_000);
    let table: String = (0..200).map(|row| format!("n{} n{} memo {}\n", id(), id(), 300_000_000 + row)).collect();
    assert!(stored(table.as_bytes(), Contents::Events, "{}").0.ends_with("@300000199"));
}

#[test]
fn headers_as_tools_write_them() {
    check(&[
        ("\"\",\"X1\",\"X2\"\n\"4\",\"eve\",\"max\"\n\"9\",\"max\",\"kim\"\n", "eve>max, max>kim"),
        ("\"from\" \"to\"\n\"r7\" \"a\" \"b\"\n", "a>b"),
        ("% from; to; weight\n7;8;2\n", "7>8*2"),
        ("#,from,to\n1,a,b\n2,b,c\n", "a>b, b>c"),
        ("a:START_ID(P),b:END_ID(P),weight:int,:TYPE\n7,8,3,MET\n", "7>8:MET*3"),
        ("from,to,time,vector\n0,5,9,0.5,0.5\n1,6,9,0.5,0.5\n", "0>5@9, 1>6@9"),
        ("from,to,date,time\na,b,19700102,0130\n", "a>b@91800"),
        ("author,title\nEve,Rivers\nMax,Lakes\n", "Eve>Rivers, Max>Lakes"),
    ]);
    let nodes = [
        ("name,key:ID(P),age:int,:LABEL,x:IGNORE\nEve,7,NA,P,1\nMax,8,30,P,1\n", "7:P name=Eve, 8:P name=Max age=30"),
        ("# index, name, size\n0,eve,4\n1,max,4\n", "0 name=eve size=4, 1 name=max size=4"),
    ];
    check_as(Contents::Nodes, "{}", &nodes);
}

#[test]
fn options_pin_a_part_and_leave_the_rest_to_detection() {
    let table = "Source,Target,Type,Weight,Round\na,b,Directed,3,5\n";
    check_with(r#"{"columns":"time=round"}"#, table, "directed, a>b*3@5");
    check_with(r#"{"columns":"weight=_"}"#, table, "directed, a>b");
    check_with(r#"{"columns":"dst,src"}"#, table, "directed, b>a");
    check_with(r#"{"columns":"dst=boss"}"#, "boss,room,worker\neve,lab,max\nmax,lab,kim\n", "max>eve, kim>max");
    check_with(r#"{"columns":"dst,src,_,time"}"#, "% bip\n1 2 1 7\n", "L2>R1@7");
}

#[test]
fn two_kinds_of_node_and_light_rows() {
    let both = r#"{"bipartite":true,"min_weight":1}"#;
    check_with(both, "fan,band,weight\n1,1,2\n1,2,0\n", "fan:1:fan, band:1:band, fan:1>band:1*2");
    check_with(both, "7 7\n", "src:7:src, dst:7:dst, src:7>dst:7");
    check_with(r#"{"bipartite":true,"columns":"src=a,dst=b"}"#, r#"{"a":1,"b":1}"#, "a:1:a, b:1:b, a:1>b:1");
    check_with(r#"{"min_weight":2}"#, "% sym\n1 2 1\n2 3 2\n3 4\n", "2>3*2");
    check_as(Contents::Nodes, both, &[("fan,age\n1,30\n", "fan:1:fan age=30"), ("id,age\nfan:1,30\n", "fan:1 age=30")]);
}

#[test]
fn any_cell_that_rfc_4180_writes_is_read_back() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..500 {
        let mut cell =
            || (0..rng.usize(..7)).map(|_| ["\"", "\\", ",", "\n", " ", "x", "é"][rng.usize(..7)]).collect::<String>();
        let (name, note) = (format!("a{}z", cell().replace('\n', "")), cell());
        let mut writer = csv::Writer::from_writer(Vec::new());
        [["src", "note", "dst"], [&name, &note, "b"], ["b", "", "c"]]
            .iter()
            .for_each(|row| writer.write_record(row).unwrap());
        check(&[(writer.into_inner().unwrap(), &*format!("{name}>b, b>c"))]);
    }
}
