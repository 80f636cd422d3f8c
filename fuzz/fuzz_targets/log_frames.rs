//! A data directory, edited and then opened. Checksums are mostly made right again, since what lies behind them
//! would otherwise never be reached. The layout is that of docs/storage.md.
#![no_main]

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use equigraph::{Engine, Event};

const HEAD: usize = 48;
const FRAME_HEADER: usize = 24;

type Files = Vec<(OsString, Vec<u8>)>;

static DIRECTORY: LazyLock<PathBuf> =
    LazyLock::new(|| std::env::temp_dir().join(format!("equigraph-fuzz-{}", std::process::id())));

/// A directory as a crash leaves it: a snapshot, more log after it, and no seal.
static ORIGINAL: LazyLock<Files> = LazyLock::new(|| {
    let engine = Engine::builder().window(Duration::from_secs(9)).snapshot_every(8).data_dir(&*DIRECTORY).start();
    let engine = engine.unwrap();
    for step in 0..3u32 {
        let events: [Event; 4] = [
            Event::node(step).label("user").attr("team", step % 2).into(),
            Event::edge(step, step + 1).label("calls").weight(2.5).time(4 * step).into(),
            Event::edge(step, "hub").into(),
            if step == 1 { Event::remove_node(0).into() } else { Event::remove_edge(1, "hub").into() },
        ];
        engine.push_all(events).unwrap();
        engine.sync().unwrap();
        // A snapshot is written beside the log, in its own time.
        std::thread::sleep(Duration::from_millis(200));
    }
    let mut files: Files = fs::read_dir(&*DIRECTORY)
        .unwrap()
        .map(|entry| entry.unwrap())
        .map(|entry| (entry.file_name(), fs::read(entry.path()).unwrap()))
        .filter(|(_, bytes)| bytes.len() >= HEAD)
        .collect();
    files.sort();
    files
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&mode, mut edits)) = data.split_first() else { return };
    let mut files = ORIGINAL.clone();
    while let [file, kind, low, high, length, rest @ ..] = edits {
        let (new, rest) = rest.split_at(usize::from(*length).min(rest.len()));
        let file = usize::from(*file) % files.len();
        edit(&mut files[file].1, *kind, u16::from_le_bytes([*low, *high]).into(), new);
        edits = rest;
    }
    if mode % 8 > 0 {
        files.iter_mut().for_each(|(_, bytes)| _ = mend_checksums(bytes));
    }
    // Without its snapshot, all of the log is read.
    files.retain(|(name, _)| mode & 8 == 0 || !name.to_string_lossy().ends_with("snapshot"));
    fs::remove_dir_all(&*DIRECTORY).unwrap();
    fs::create_dir(&*DIRECTORY).unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(DIRECTORY.join(name), bytes).unwrap());
    if let Some(counts) = open(&DIRECTORY) {
        assert_eq!(open(&DIRECTORY), Some(counts), "what opens once opens again, as the same graph");
    }
    fs::create_dir_all(&*DIRECTORY).unwrap();
});

fn open(directory: &Path) -> Option<(u64, usize, usize)> {
    let graph = Engine::builder().data_dir(directory).start().ok()?.close().ok()?;
    equigraph::input::write_graph(&graph, &mut std::io::sink()).unwrap();
    Some((graph.seq(), graph.node_count(), graph.edge_count()))
}

fn edit(bytes: &mut Vec<u8>, kind: u8, at: usize, new: &[u8]) {
    let at = at % (bytes.len() + 1);
    match kind % 8 {
        0 => bytes.truncate(at),
        1 | 2 => {
            let version = [8, 9].map(|at| bytes.get(at).copied().unwrap_or_default());
            bytes.extend([0xfe, b'F'].into_iter().chain(version).chain((new.len() as u32).to_le_bytes()));
            bytes.extend([0; FRAME_HEADER - 8].iter().chain(new));
        }
        _ => bytes[at..].iter_mut().zip(new).for_each(|(old, new)| *old = *new),
    }
}

/// Goes on until the file ends, or a frame says that it is longer than the file.
fn mend_checksums(bytes: &mut [u8]) -> Option<()> {
    let checksum = crc32fast::hash(bytes.get(..HEAD)?.split_at(HEAD - 4).0);
    bytes[HEAD - 4..HEAD].copy_from_slice(&checksum.to_le_bytes());
    let (id, start) = (bytes[12..20].to_vec(), u64::from_le_bytes(*bytes[20..].first_chunk()?));
    let mut at = HEAD;
    loop {
        let (header, rest) = bytes[at..].split_at_mut_checked(FRAME_HEADER)?;
        let payload = rest.get(..u32::from_le_bytes(*header[4..].first_chunk()?) as usize)?;
        header[16..20].copy_from_slice(&crc32fast::hash(payload).to_le_bytes());
        let covered = [&header[..20], &id, &start.wrapping_add(at as u64).to_le_bytes()].concat();
        header[20..].copy_from_slice(&crc32fast::hash(&covered).to_le_bytes());
        at += FRAME_HEADER + payload.len();
    }
}
