//! Every line arrives once, whatever happens to the file between two runs.

use std::cell::RefCell;
use std::fs;
use std::io::Write;
use std::ops::{ControlFlow, Range};

use super::*;
use crate::event::Event;
use crate::input::{Item, Loader};
use crate::store::Checkpoints;

#[derive(Default)]
struct Feed {
    folder: Option<tempfile::TempDir>,
    checkpoints: RefCell<Checkpoints>,
}

fn json_lines(numbers: Range<u32>) -> String {
    numbers.map(|number| format!("{{\"src\":\"n{number}\",\"dst\":\"hub\"}}\n")).collect()
}

impl Feed {
    fn new() -> Self {
        Self { folder: Some(tempfile::tempdir().unwrap()), ..Self::default() }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.as_ref().unwrap().path().join(name)
    }

    fn append(&self, name: &str, text: &str) {
        File::options().create(true).append(true).open(self.path(name)).unwrap().write_all(text.as_bytes()).unwrap();
    }

    fn rename(&self, from: &str, to: &str) {
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    fn compress(&self, name: &str) {
        let packed = File::create(self.path(&format!("{name}.gz"))).unwrap();
        let mut encoder = flate2::write::GzEncoder::new(packed, flate2::Compression::fast());
        encoder.write_all(&fs::read(self.path(name)).unwrap()).unwrap();
        encoder.finish().unwrap();
        fs::remove_file(self.path(name)).unwrap();
    }

    /// One run, until the edge from `n{last}` has come. Returns the numbers of the edges, and 0 for a bad line.
    fn run(&self, last: u32, mut after_batch: impl FnMut(&[u32])) -> Vec<u32> {
        let (mut seen, stored) = (Vec::new(), |source: &str| self.checkpoints.borrow().get(source).cloned());
        let mut sink = |item| {
            match item {
                Item::Checkpointed(events, checkpoints) => {
                    checkpoints.iter().for_each(|checkpoint| self.checkpoints.borrow_mut().set(checkpoint));
                    let number =
                        |event: &Event| if let Event::Edge(edge) = event { edge.src[1..].parse().unwrap() } else { 0 };
                    seen.extend(events.iter().map(number));
                    after_batch(&seen);
                }
                Item::Bad(_) => seen.push(0),
                other => panic!("{other:?}"),
            }
            if seen.contains(&last) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        Loader::new(&ReadOptions::new()).resuming(&stored).follow(&self.path("feed.log"), &mut sink).unwrap();
        seen
    }

    #[track_caller]
    fn expect(&self, numbers: Range<u32>) {
        assert_eq!(self.run(numbers.end - 1, |_| ()), Vec::from_iter(numbers));
    }
}

#[test]
fn a_run_goes_on_after_any_batch() {
    let (feed, mut seen) = (Feed::new(), Vec::new());
    let rows: String = (1..40_000).map(|number| format!("hub,n{number}\r\n")).collect();
    feed.append("feed.log", &format!("target,source\r\n{}", rows.replace("hub,n20000\r", "hub,\r")));
    while seen.last() != Some(&39_999) {
        let next = seen.last().map_or(1, |last| last + 1);
        seen.extend(feed.run(if next == 20_000 { 20_001 } else { next }, |_| ()));
    }
    assert!(seen.into_iter().eq((1..40_000).map(|number| if number == 20_000 { 0 } else { number })));
}

#[test]
fn files_that_were_rotated_meanwhile_are_read_in_order() {
    for names in [
        ["feed.log.3", "feed.log.2", "feed.log.1"],
        ["feed-2024-03-17.log", "feed-2024-03-18.log", "feed-2024-03-19.log"],
    ] {
        for compresses in [false, true] {
            let feed = Feed::new();
            feed.append("feed.log", &json_lines(1..100));
            feed.expect(1..100);
            for (name, start) in names.into_iter().zip([100, 110, 120]) {
                feed.append("feed.log", &json_lines(start..start + 10));
                feed.rename("feed.log", name);
                if compresses && start < 120 {
                    feed.compress(name);
                }
            }
            ["feed.log.bak", "feed2.log", "feed_1.log"]
                .iter()
                .for_each(|other| feed.append(other, &json_lines(900..901)));
            feed.append("feed.log", &json_lines(130..140));
            [100..110, 110..130, 130..140].into_iter().for_each(|numbers| feed.expect(numbers));
        }
    }
}

#[test]
fn a_copy_made_before_a_truncation_is_read_to_its_end() {
    let feed = Feed::new();
    let rotate = |start: u32| {
        feed.append("feed.log", &json_lines(start..start + 5));
        fs::copy(feed.path("feed.log"), feed.path("feed.log.1")).unwrap();
        fs::write(feed.path("feed.log"), json_lines(start + 5..start + 20)).unwrap();
    };
    feed.append("feed.log", &json_lines(1..10));
    feed.expect(1..10);
    rotate(10);
    let while_running = |seen: &[u32]| {
        if seen.len() == 20 && fs::read_to_string(feed.path("feed.log")).unwrap().contains("n29") {
            rotate(30);
        }
    };
    assert_eq!(feed.run(49, while_running), Vec::from_iter(10..50));
}

#[test]
fn a_file_that_is_another_is_read_from_its_start() {
    let feed = Feed::new();
    feed.append("feed.log", &json_lines(1..200));
    feed.expect(1..200);
    fs::write(feed.path("feed.log"), json_lines(1..100) + &json_lines(500..700)).unwrap();
    assert_eq!(feed.run(699, |_| ()).len(), 299);
}

#[test]
fn the_header_of_a_deleted_file_still_holds_after_a_restart() {
    let feed = Feed::new();
    feed.append("feed.log", "target,source\nhub,n1\nhub,n2\n");
    feed.expect(1..3);
    fs::write(feed.path("feed.log"), "hub,n3\nhub,n4\n").unwrap();
    feed.expect(3..5);
    feed.append("feed.log", "hub,n5\n");
    feed.expect(5..6);
}

#[test]
fn a_followed_file_may_be_missing_at_a_restart() {
    let feed = Feed::new();
    feed.append("feed.log", &json_lines(1..5));
    feed.expect(1..5);
    feed.append("feed.log", &json_lines(5..8));
    feed.rename("feed.log", "old");
    feed.expect(5..8);
}
