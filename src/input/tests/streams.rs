use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::ops::ControlFlow;
use std::time::Duration;

use crossbeam_channel::Receiver;

use super::{Arrival, Contents, Input, Notices, Source, briefs, stored, transcript};
use crate::input::{Loader, ReadOptions, Sink};

const SYNC: &str = "{\"op\":\"sync\"}\n";
const EDGE: &str = "{\"src\":\"a\",\"dst\":\"b\"}\n";

/// Gives one piece to each read.
struct Pieces<'a>(std::slice::Iter<'a, &'a [u8]>, &'a [u8]);

impl Read for Pieces<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.is_empty() {
            self.1 = self.0.next().copied().unwrap_or_default();
        }
        self.1.read(buffer)
    }
}

fn in_pieces(pieces: &[&[u8]], arrival: Arrival) -> String {
    transcript(Source::new(Pieces(pieces.iter(), &[]), arrival), Contents::Events, &ReadOptions::new()).0
}

fn sent(pieces: &[&str]) -> String {
    in_pieces(&pieces.iter().map(|piece| piece.as_bytes()).collect::<Vec<_>>(), Arrival::Connection)
}

/// Reads on another thread, and passes on what it finds.
fn listen(read: impl FnOnce(&mut Sink) + Send + 'static) -> Receiver<String> {
    let (sender, found) = crossbeam_channel::unbounded();
    std::thread::spawn(move || {
        read(&mut |item| match briefs(item).into_iter().try_for_each(|brief| sender.send(brief)) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        });
    });
    found
}

#[track_caller]
fn expect(found: &Receiver<String>, brief: &str) {
    assert_eq!(found.recv_timeout(Duration::from_secs(20)).as_deref(), Ok(brief));
}

#[test]
fn a_bad_line_costs_no_other_even_when_it_comes_first() {
    let (deep, long) = ("[".repeat(100_000) + "\n", "x".repeat(3 << 20) + "\n");
    let nested = format!("{{\"src\":1,\"dst\":2,\"x\":{}{}}}\n", "[".repeat(500), "]".repeat(500));
    let texts = ["{broken\n", "{\n", "junk\n", "this is not json\n", "[1,2,3]\n", &deep, &long, &nested];
    for bad in texts.map(str::as_bytes).into_iter().chain([&b"\xff\xfe\x00\n"[..], b"{\"src\":\"\xe9\",\"dst\":1}\n"]) {
        let lines = [bad, EDGE.as_bytes(), bad, EDGE.as_bytes(), SYNC.as_bytes()];
        for pieces in [&lines[..], &[&lines.concat()[..]]] {
            assert_eq!(in_pieces(pieces, Arrival::Connection), "bad 1, a>b, bad 3, a>b, sync", "{:?}", &bad[..2]);
        }
    }
}

#[test]
fn a_line_may_have_one_mebibyte() {
    let line = |length: usize| format!("{},b\n", "a".repeat(length - 2));
    assert!(sent(&["x,y\n", &line(1 << 20), "b,c\n"]).ends_with("a>b, b>c"));
    assert_eq!(sent(&["x,y\n", &line((1 << 20) + 1), "b,c\n"]), "x>y, bad 2, b>c");
}

#[test]
fn sync_is_answered_once_wherever_it_stands() {
    assert_eq!(sent(&[SYNC, "src,dst\n", SYNC, SYNC, "1,2\n", SYNC]), "sync, sync, sync, 1>2, sync");
    assert_eq!(sent(&[&format!("1 2\n{SYNC}2 3\n")]), "1>2, sync, 2>3");
    assert_eq!(sent(&["% asym\n", SYNC, "1 2\n"]), "directed, sync, 1>2");
    assert_eq!(sent(&[&format!("1 2 5\n{SYNC}"), "1 2\n"]), "bad 1, sync, 1>2");
    assert_eq!(sent(&["a,b\n", &format!("\"b,c\n{SYNC}c\",d\n")]), "a>b, bad 2, sync, c\">d");
}

#[test]
fn a_torn_last_line_is_not_misread() {
    let start = "src,dst,time\na,b,1710748800\n";
    assert_eq!(sent(&[start, "b,c,17107"]), "a>b@1710748800, bad 3");
    assert_eq!(sent(&[start, "b,c"]), "a>b@1710748800, bad 3");
    assert_eq!(sent(&[start, "b,c,1710748801"]), "a>b@1710748800, b>c@1710748801");

    struct Reset;
    impl Read for Reset {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::ConnectionReset.into())
        }
    }
    let source = Source::new(b"a,b\nb,carl".chain(Reset), Arrival::Connection);
    assert_eq!(transcript(source, Contents::Events, &ReadOptions::new()).0, "a>b, error");
}

#[test]
fn the_size_of_reads_changes_nothing() {
    let text = "\u{feff}Call log\r\n\r\nsrc;dst;weight\r\n\"Zoë\r\nLee\";b;1,234\r\nb;c;0,5\r\nbad\r\n";
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &wide, &zstd::encode_all(text.as_bytes(), 1).unwrap()] {
        for size in 1..12 {
            let pieces: Vec<&[u8]> = bytes.chunks(size).collect();
            assert_eq!(in_pieces(&pieces, Arrival::Stored), "Zoë\nLee>b*1.234, b>c*0.5, bad 7");
        }
    }
}

#[test]
fn no_input_panics() {
    let parts = [
        "src",
        "dst",
        "time",
        "id",
        "weight",
        "date",
        "a",
        "é",
        "1",
        "0",
        "1710748800",
        "2024-03-18",
        "8:00",
        "1.234",
        ",",
        ",",
        ";",
        "\t",
        " ",
        " ",
        "|",
        "\"",
        "\\",
        "\n",
        "\n",
        "\n",
        "\r",
        "#",
        "%",
        "{",
        "}",
        "'",
        ":",
        "{}",
        "-",
        "e",
        "T",
        "sep=",
        "\0",
        "\u{feff}",
        "Total",
        "p sp 1 1",
        "% sym",
        "//",
        SYNC,
        EDGE,
    ];
    let options =
        ["{}", r#"{"columns":"time,src,dst","node_columns":"x,id"}"#, r#"{"header":true,"date_format":"%d %b"}"#];
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..6000 {
        let text: String = (0..rng.usize(..30)).map(|_| parts[rng.usize(..parts.len())]).collect();
        let (items, messages) =
            stored(text.as_bytes(), [Contents::Events, Contents::Nodes][round % 2], options[round % 3]);
        assert_eq!(items.contains("bad ") || items.ends_with("error"), !messages.is_empty(), "{text:?}");
    }
}

#[test]
fn an_open_pipe_is_read_as_it_comes() {
    let (pipe, mut writer) = io::pipe().unwrap();
    let found = listen(|sink| {
        let (options, notices) = (&ReadOptions::new(), Notices::default());
        let input =
            Input { name: "pipe", contents: Contents::Events, options, notices, predecessor: None, position: None };
        input.read(Source::pipe(pipe).unwrap(), sink).unwrap();
    });
    writer.write_all(b"Calls in March,,\n").unwrap();
    std::thread::sleep(Duration::from_millis(100));
    writer.write_all(b"src,dst,time\r1,2,5\r2,").unwrap();
    expect(&found, "1>2@5");
    writer.write_all(b"3,6\n").unwrap();
    expect(&found, "2>3@6");
}

#[test]
fn a_followed_file_grows_is_truncated_and_is_rotated() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("feed.csv");
    let append = |text: &str| File::options().append(true).open(&path).unwrap().write_all(text.as_bytes()).unwrap();
    fs::write(&path, "dst,src\n2,1\n3,").unwrap();
    let followed = path.clone();
    let found = listen(move |sink| Loader::new(&ReadOptions::new()).follow(&followed, sink).unwrap());
    expect(&found, "1>2");
    append("2\n");
    expect(&found, "2>3");
    fs::write(&path, "a longer name than before,3\n").unwrap();
    expect(&found, "3>a longer name than before");
    append("5,4\n");
    fs::rename(&path, folder.path().join("feed.csv.1")).unwrap();
    fs::write(&path, "src;dst\n5;6\n").unwrap();
    expect(&found, "4>5");
    expect(&found, "5>6");
    drop(found);
    append("6;7\n");
}

#[test]
fn the_next_file_of_a_rotation_goes_on_under_the_stored_plan() {
    let cases: [(&str, &[u8], &[u8], &str); 6] = [
        ("{}", b"to,from,time_ms\na,b,1000\n", b"c,d,2500\n", "d>c@2.5"),
        ("{}", b"a,b,13/01/1970\n", b"c,d,02/01/1970\n", "c>d@86400"),
        ("{}", b"from;to;weight\na;b;0,5\n", b"c;d;1.500\n", "c>d*1500"),
        ("{}", b"from,to\n\xc8\xe2\xe0\xed,\xcd\xe0\xf2\xe0\xeb\xfc\xff\n", b"\xdf,b\n", "Я>b"),
        ("{}", b"to,from,time_ms\na,b,1000\n", b"from,to,time\nc,d,7\n", "c>d@7"),
        (r#"{"columns":"src=p,dst=q"}"#, b"q,p\na,b\n", b"c,d\n", "d>c"),
    ];
    for (json, first, second, expected) in cases {
        let (options, mut stored, mut found) = (&super::options(json), "null".to_owned(), Vec::new());
        for bytes in [first, second] {
            let predecessor = serde_json::from_str(&stored).unwrap();
            let input = Input {
                name: "in",
                contents: Contents::Events,
                options,
                notices: Notices::default(),
                predecessor,
                position: None,
            };
            let report = input.read(Source::new(bytes, Arrival::Stored), &mut |item| {
                found = briefs(item);
                ControlFlow::Continue(())
            });
            stored = serde_json::to_string(&report.unwrap().unwrap().plan).unwrap();
        }
        assert_eq!(found, [expected]);
    }
}
