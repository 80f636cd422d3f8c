//! Compression, zip archives, and the limit on expansion.

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;

use super::{Contents, check, check_as, refuses};
use crate::input::ReadOptions;

const PAIR: &[u8] = b"from,to\na,b\n";
/// [`PAIR`], as xz writes it.
const XZ: &[u8] = b"\xfd\x37\x7a\x58\x5a\x00\x00\x01\x69\x22\xde\x36\x02\x00\x21\x01\x16\x00\x00\x00\x74\x2f\xe5\
    \xa3\x01\x00\x0b\x66\x72\x6f\x6d\x2c\x74\x6f\x0a\x61\x2c\x62\x0a\x00\x6d\x34\x0b\x97\x00\x01\
    \x20\x0c\xa2\xdd\xb4\xbc\x90\x42\x99\x0d\x01\x00\x00\x00\x00\x01\x59\x5a";

pub(super) fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn all(mut bytes: impl Read) -> Vec<u8> {
    let mut all = Vec::new();
    bytes.read_to_end(&mut all).unwrap();
    all
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    all(flate2::read::GzEncoder::new(bytes, flate2::Compression::fast()))
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    all(bzip2::read::BzEncoder::new(bytes, bzip2::Compression::fast()))
}

#[test]
fn streams_may_be_joined_padded_or_have_a_long_window() {
    let mut long = zstd::Encoder::new(Vec::new(), 1).unwrap();
    long.window_log(31).unwrap();
    long.write_all(PAIR).unwrap();
    long.flush().unwrap();
    check(&[
        ([gzip(PAIR), vec![0; 100_000], gzip(b"b,c\n"), vec![0; 3]].concat(), "a>b, b>c"),
        ([gzip(PAIR), b"and more text".to_vec()].concat(), "a>b, error"),
        ([bzip2(PAIR), bzip2(b"b,c\n")].concat(), "a>b, b>c"),
        (bzip2(b""), ""),
        ([XZ, XZ].concat(), "a>b, a>b"),
        (long.finish().unwrap(), "a>b"),
        (gzip(&zipped(&[("a.csv.bz2", &bzip2(PAIR))])), "a>b"),
    ]);
    refuses(&XZ[..XZ.len() - 9], "xz data is damaged");
    refuses(&bzip2(PAIR)[..30], "bzip2 data is damaged");
    refuses(gzip(&gzip(&gzip(&gzip(PAIR)))), "limit of 3 times");
}

#[test]
fn the_only_data_file_is_read_and_a_name_picks_among_several() {
    let notes: [(&str, &[u8]); 3] = [("README.txt", b"x"), ("__MACOSX/._a.csv", b"x"), ("paper.pdf", b"x")];
    check(&[(zipped(&[&notes[..], &[("data/a.csv", PAIR)]].concat()), "a>b")]);
    refuses(zipped(&notes), "no data file");
    refuses(zipped(&[]), "the archive is empty");

    let both = zipped(&[("data/calls.csv", PAIR), ("data/people.csv", b"id,team\na,x\n")]);
    refuses(&both, "\"data/calls.csv\", \"data/people.csv\"; pick one");
    check_as(Contents::Events, r#"{"member":"calls.csv"}"#, &[(&both, "a>b")]);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("study.zip"), both).unwrap();
    std::fs::write(folder.path().join("plain.csv"), PAIR).unwrap();
    let options = ReadOptions::new().nodes(folder.path().join("study.zip:data/people.csv"));
    let load = |name| options.load(folder.path().join(name));
    let graph = load("study.zip:calls.csv").unwrap();
    assert_eq!((graph.edge_count(), graph.node("a").unwrap().attr("team")), (1, Some("x")));
    assert!(load("study.zip:other.csv").unwrap_err().to_string().contains("has no file \"other.csv\""));
    assert!(load("plain.csv:sheet").unwrap_err().to_string().contains("no archive or workbook"));
}

#[test]
fn damage_in_an_archive_is_noticed() {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive
        .start_file("a.csv", SimpleFileOptions::default().compression_method(zip::CompressionMethod::STORE))
        .unwrap();
    archive.write_all(PAIR).unwrap();
    let mut bytes = archive.finish().unwrap().into_inner();
    refuses(&bytes[..bytes.len() - 10], "zip data is damaged");
    let at = memchr::memmem::find(&bytes, b"a,b").unwrap();
    bytes[at] = b'x';
    refuses(bytes, "fails its checksum");
}

#[test]
fn expansion_is_limited_against_the_outermost_layer() {
    let megabyte = zstd::encode_all(&[b'x'; 1 << 20][..], 1).unwrap();
    refuses(megabyte.repeat(200), "expands past the limit");
    refuses(gzip(&megabyte.repeat(100_000)), "expands past the limit");
}
