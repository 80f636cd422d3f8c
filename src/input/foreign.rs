//! Formats that are not read: their names, and a way out of each.

const FROM_PANDAS: &str = "write it as CSV, for example with pandas' to_csv(index=False)";

/// Where the magic bytes are, the bytes, the format, and the way out.
const BINARY: [(usize, &[u8], &str, &str); 14] = [
    (
        0,
        b"\xd0\xcf\x11\xe0",
        "an Excel workbook of the old kind (.xls) or with a password",
        "save it as xlsx, without a password",
    ),
    (0, b"FEA1\0", "a Feather file of version 1", "write it again with a recent pyarrow"),
    (0, b"PARE\x15", "an encrypted Parquet file", "write it without encryption"),
    (0, b"\x80\x04\x95", "a Python pickle", FROM_PANDAS),
    (0, b"\x80\x05\x95", "a Python pickle", FROM_PANDAS),
    (0, b"\x93NUMPY", "a NumPy array", "write it with numpy.savetxt"),
    (0, b"\x89HDF", "an HDF5 file", FROM_PANDAS),
    (0, b"SQLite format 3\0", "an SQLite database", "pipe in `sqlite3 -header -csv FILE 'select ...'`"),
    (0, b"\x04\x22\x4d\x18", "compressed with lz4", "pipe in `lz4cat FILE`"),
    (0, b"7z\xbc\xaf", "a 7-Zip archive", "unpack it first"),
    (257, b"ustar\0", "a tar archive", "unpack it first"),
    (257, b"ustar  \0", "a tar archive", "unpack it first"),
    (0, b"\xff\xfe\0\0", "UTF-32 text", "pipe in `iconv -f UTF-32 -t UTF-8 FILE`"),
    (0, b"%PDF-", "a PDF document", "save its table as CSV"),
];

fn refusal(format: &str, way_out: &str) -> String {
    format!("this is {format}, which is not read; {way_out}")
}

/// For a format that is read, but whose signs came too late to be seen.
fn unannounced(format: &str, option: &str) -> String {
    format!("this looks like {format}; give --format {option}")
}

/// Names a binary format by an input's first bytes and, if `any_kind`, binary data of no known format.
pub(super) fn binary(start: &[u8], any_kind: bool) -> Option<String> {
    let known = BINARY.iter().find(|(at, magic, ..)| start.get(*at..).is_some_and(|rest| rest.starts_with(magic)));
    let controls = start.iter().filter(|&&byte| matches!(byte, 1..=8 | 14..=26)).count();
    match known {
        Some((_, _, format, way_out)) => Some(refusal(format, way_out)),
        None if any_kind && controls >= 8.max(start.len() / 25) => {
            Some(refusal("binary data", "give a table of edges as text, or JSON Lines"))
        }
        None => None,
    }
}

/// Names a text format by an input's first few lines, blank ones and comments aside.
pub(super) fn text(lines: &[&str]) -> Option<String> {
    let start = lines.iter().take(4).map(|line| line.trim()).collect::<Vec<_>>().join("\n").to_lowercase();
    let first = start.lines().next()?;
    let squeezed: String = start.split_whitespace().collect();
    let opens = |prefixes: &[&str]| prefixes.iter().any(|prefix| squeezed.starts_with(prefix));
    if opens(&["<?xml", "<!doctype", "<html", "<table"]) {
        Some(refusal("XML or HTML", "save its data as CSV, or give --format graphml or gexf if it is one of them"))
    } else if opens(&["digraph", "strictgraph", "strictdigraph", "graph"]) && is_dot(&start) {
        Some(refusal("Graphviz DOT", "convert it with `gv2gml FILE`"))
    } else if opens(&["graph[", "creator\""]) {
        Some(unannounced("GML", "gml"))
    } else if opens(&["*vertices", "*network"]) {
        Some(unannounced("a Pajek network", "pajek"))
    } else if opens(&["nodedef>", "dln="]) {
        Some(refusal("a GDF or UCINET network", "open it in Gephi and export it as GEXF"))
    } else if opens(&["versionhttps://git-lfs"]) {
        Some(refusal("a Git LFS pointer", "fetch the data with `git lfs pull`"))
    } else if first == "[" || opens(&["[{", "[]"]) || (opens(&["[["]) && !opens(&["[[["])) {
        Some(refusal("a JSON array", "give one object per line: `jq -c '.[]' FILE`"))
    } else if first == "{" || is_graph_document(first) {
        let way_out = "give one event per line, as `jq -c` does, or --format node-link if it has nodes and links";
        Some(refusal("JSON over several lines, or with lists", way_out))
    } else {
        None
    }
}

fn is_dot(start: &str) -> bool {
    start
        .split_once('{')
        .is_some_and(|(before, after)| before.split_whitespace().count() <= 3 && !after.starts_with(['\'', '}']))
}

fn is_graph_document(line: &str) -> bool {
    let squeezed: String = line.split_whitespace().collect();
    let holds = |key: &str| squeezed.contains(&format!("\"{key}\":["));
    squeezed.starts_with('{') && !squeezed.contains("\"op\":") && ["nodes", "links", "edges"].into_iter().any(holds)
}
