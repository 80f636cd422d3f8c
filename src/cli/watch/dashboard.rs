//! What is known of the engine, laid out as lines that fit a screen.

use std::collections::{HashMap, VecDeque};
use std::time::Instant;

use console::{style, truncate_str};

use super::ViewFilter;
use super::client::ViewUpdate;
use crate::cli::print::{caption, totals};
use crate::cli::render::{self, Report, printable, words};
use crate::engine::{Feed, FeedRole, Stats, Status};

const SPARKS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// Seconds of the event rate that are drawn, a column each.
const SPARKLINE: usize = 30;

pub(super) enum Message {
    Update(Box<ViewUpdate>),
    Status { asked: Instant, status: Status, views: Vec<String> },
    Lost(String),
}

pub(super) struct Dashboard {
    address: String,
    page: String,
    filter: ViewFilter,
    stats: Option<(Instant, Stats)>,
    feeds: Vec<Feed>,
    /// Events a second, the newest last.
    rates: VecDeque<f64>,
    failure: Option<String>,
    views: Vec<String>,
    /// Each view's latest update and when it came.
    latest: HashMap<String, (Instant, Box<ViewUpdate>)>,
}

impl Dashboard {
    pub(super) fn new(address: &str, page: String, filter: ViewFilter) -> Self {
        let (address, rates, latest) = (address.to_owned(), VecDeque::new(), HashMap::new());
        Self { address, page, filter, stats: None, feeds: Vec::new(), rates, failure: None, views: Vec::new(), latest }
    }

    pub(super) fn take(&mut self, message: Message) {
        match message {
            Message::Update(mut update) => {
                // The last change stays up until there is another, so that it can be read.
                if let Some((_, older)) = self.latest.remove(&update.view).filter(|_| update.changes.is_empty()) {
                    update.changes = older.changes;
                }
                self.latest.insert(update.view.clone(), (Instant::now(), update));
            }
            Message::Status { asked, status: Status { stats, feeds }, mut views } => {
                if let Some((before, older)) = self.stats.replace((asked, stats)) {
                    self.rates.push_back(stats.seq.saturating_sub(older.seq) as f64 / (asked - before).as_secs_f64());
                    self.rates.drain(..self.rates.len().saturating_sub(SPARKLINE));
                }
                // A view that was defined since the question is missing from the list, but not dropped.
                self.latest.retain(|name, (came, _)| views.contains(name) || *came >= asked);
                views.retain(|name| self.filter.includes(name));
                (self.views, self.feeds, self.failure) = (views, feeds, None);
            }
            Message::Lost(failure) => (self.stats, self.failure) = (None, Some(failure)),
        }
    }

    pub(super) fn lines(&self, columns: usize, rows: usize) -> Vec<String> {
        let mut lines = self.header();
        let panels: Vec<Vec<String>> = self.views.iter().map(|name| self.panel(name)).collect();
        let heights = share(rows.saturating_sub(lines.len()), panels.iter().map(Vec::len).collect());
        for (mut panel, height) in panels.into_iter().zip(heights) {
            let hidden = panel.len() - height;
            panel.truncate(height);
            if let Some(last) = panel.last_mut().filter(|_| hidden > 0 && height > 3) {
                *last = style(format!("  … {}", words::count(hidden + 1, "more line"))).dim().to_string();
            }
            lines.append(&mut panel);
        }
        lines.iter().take(rows).map(|line| truncate_str(line, columns, "…").into_owned()).collect()
    }

    fn header(&self) -> Vec<String> {
        let hint =
            if self.views.len() > 1 { "--view NAME shows one view in full; Ctrl-C quits" } else { "Ctrl-C quits" };
        let mut lines =
            vec![format!("{}  {}", style(format!("equigraph at {}", self.address)).bold(), style(hint).dim())];
        if let Some(failure) = &self.failure {
            lines.push(style(format!("Reconnecting: {}", printable(failure))).yellow().to_string());
        }
        if let Some((_, stats)) = self.stats {
            let peak = self.rates.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
            let sparkline: String =
                self.rates.iter().map(|rate| SPARKS[(rate / peak * 7.0).round() as usize]).collect();
            let rate = self.rates.back().map_or("-".to_owned(), |rate| words::number(rate.round()));
            lines.push(totals(stats));
            lines.push(format!(
                "{rate} a second, lag {}  {}",
                words::number(stats.lag as f64),
                style(sparkline).cyan()
            ));
            lines.extend(self.feeds.iter().map(|feed| match feed.error {
                Some(_) => style(feed_line(feed)).yellow().to_string(),
                None => feed_line(feed),
            }));
            if self.views.is_empty() {
                lines.extend([String::new(), format!("No views to show. Add one at {}", self.page)]);
            }
        }
        lines
    }

    /// The most telling lines come first, as the last may be cut.
    fn panel(&self, name: &str) -> Vec<String> {
        let title = |text: &str| style(format!("── {} ──", printable(text))).cyan().to_string();
        let Some((_, update)) = self.latest.get(name) else {
            return vec![title(name), "Working on its first answer".to_owned()];
        };
        let mut report = Report::default();
        match &update.answer {
            Ok(answer) => render::answer(answer, &mut report),
            Err(error) => report.title(format!("error: {error}")),
        }
        let mut answer = report.as_str().lines().filter(|line| !line.is_empty()).map(str::to_owned);
        let mut lines = vec![title(&caption(name, update.seq, update.time))];
        lines.extend(answer.next());
        let changes: Vec<&str> = update.changes.lines().map(str::trim).collect();
        if !changes.is_empty() {
            lines.push(format!("  {} {}", style("Last change:").dim(), changes.join("; ")));
        }
        lines.extend(answer);
        lines
    }
}

/// A topic's state. The most telling parts come first, as the last may be cut.
pub(super) fn feed_line(feed: &Feed) -> String {
    let number = |count: u64| words::number(count as f64);
    let (verb, figures) = match feed.role {
        FeedRole::Input => {
            let lag = number(feed.partitions.iter().map(|partition| partition.lag).sum());
            let worst = feed.partitions.iter().max_by_key(|partition| partition.lag);
            let worst = worst.filter(|worst| worst.lag > 0 && feed.partitions.len() > 1);
            let worst = worst.map(|worst| format!(", most in partition {} ({})", worst.partition, number(worst.lag)));
            let partitions = words::count(feed.partitions.len(), "partition");
            ("From", format!("lag {lag} in {partitions}{}", worst.unwrap_or_default()))
        }
        FeedRole::Publish => {
            let [published, skipped] = [feed.published, feed.skipped].map(|count| number(count.unwrap_or(0)));
            ("To", format!("{published} published, {skipped} skipped"))
        }
    };
    let error = feed.error.as_ref().map(|error| format!("{error}; ")).unwrap_or_default();
    printable(&format!("{verb} {}: {error}{figures}", feed.name)).to_string()
}

/// Deals rows out in turn, giving nobody more than they want.
fn share(mut rows: usize, wanted: Vec<usize>) -> Vec<usize> {
    let mut given = vec![0; wanted.len()];
    for round in 0..wanted.iter().copied().max().unwrap_or(0) {
        for (given, _) in given.iter_mut().zip(&wanted).filter(|&(_, &wanted)| wanted > round).take(rows) {
            *given += 1;
            rows -= 1;
        }
    }
    given
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use console::strip_ansi_codes;

    use super::*;

    fn failure(view: &str, error: &str) -> Message {
        let line = serde_json::json!({ "type": "error", "view": view, "seq": 5, "time": null, "error": error });
        Message::Update(Box::new(ViewUpdate::parse(&line.to_string()).unwrap()))
    }

    fn status(asked: Instant, seq: u64, views: &[&str]) -> Message {
        let views = views.iter().map(|&view| view.to_owned()).collect();
        Message::Status { asked, status: Status { stats: Stats { seq, ..Stats::default() }, feeds: Vec::new() }, views }
    }

    fn text(dashboard: &Dashboard, columns: usize, rows: usize) -> String {
        strip_ansi_codes(&dashboard.lines(columns, rows).join("\n")).into_owned()
    }

    #[test]
    fn rows_that_one_panel_does_not_need_go_to_the_others() {
        assert_eq!(share(11, vec![2, 9, 9]), [2, 5, 4]);
        assert_eq!(share(50, vec![2, 9]), [2, 9]);
        assert_eq!(share(1, vec![2, 9]), [1, 0]);
    }

    #[test]
    fn each_topic_has_a_line() {
        let partitions =
            [(0, 3), (1, 1200)].map(|(at, lag)| serde_json::json!({ "partition": at, "offset": 9, "lag": lag }));
        let status = serde_json::json!({ "type": "stats", "seq": 5, "feeds": [
            { "name": "kafka://a/in", "role": "input", "connected": true, "error": null, "partitions": partitions },
            { "name": "kafka://a/out", "role": "publish", "connected": false, "error": "gone\u{1b}", "partitions": [],
              "published": 7, "skipped": 2 },
        ] });
        let (status, asked) = (serde_json::from_value(status).unwrap(), Instant::now());
        let mut dashboard = Dashboard::new("here:1", "http://here:1/".to_owned(), ViewFilter::default());
        dashboard.take(Message::Status { asked, status, views: Vec::new() });
        insta::assert_snapshot!(dashboard.lines(80, 5)[3..].iter().map(|line| strip_ansi_codes(line)).collect::<Vec<_>>().join("\n"), @r"
        From kafka://a/in: lag 1,203 in 2 partitions, most in partition 1 (1,200)
        To kafka://a/out: gone\u{1b}; 7 published, 2 skipped
        ");
    }

    #[test]
    fn the_dashboard_fits_the_screen_and_forgets_dropped_views() {
        let (mut dashboard, start) =
            (Dashboard::new("here:1", "http://here:1/".to_owned(), ViewFilter::default()), Instant::now());
        dashboard.take(status(start, 5, &["a", "b"]));
        dashboard.take(failure("a", "a weight of \u{1b}[2J is far too long a tale to tell"));
        dashboard.take(failure("b", "gone"));
        dashboard.take(status(start + Duration::from_secs(2), 25, &["a", "c"]));
        insta::assert_snapshot!(text(&dashboard, 40, 20), @r"
        equigraph at here:1  --view NAME shows …
        25 events: 0 nodes, 0 edges
        10 a second, lag 0  █
        ── a, after 5 events ──
        error: a weight of \u{1b}[2J is far too…
        ── c ──
        Working on its first answer
        ");
        assert_eq!(text(&dashboard, 40, 2).lines().count(), 2);
        dashboard.take(Message::Lost("no answer".to_owned()));
        assert!(text(&dashboard, 80, 20).contains("Reconnecting: no answer\n── a, after 5 events"));
    }
}
