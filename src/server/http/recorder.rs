//! Remembering each view's recent figures and changes.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::SystemTime;

use parking_lot::Mutex;
use serde_json::{Map, Value, json};

use super::update_stream::UpdateStream;
use crate::engine::{Handle, Published};
use crate::query::Query;

/// Seconds with an update that are remembered for each view: the length of its charts against memory.
const POINTS: usize = 300;
/// Updates that changed a view's members, and the names that are kept of each: what a card has room for.
const TURNOVERS: usize = 8;
const NAMES: usize = 12;

#[derive(Default)]
struct ViewHistory {
    query: Value,
    points: VecDeque<(f64, Value)>,
    /// The newest update, which joins the points once its second is over.
    newest: Option<(f64, Arc<Published>)>,
    turnovers: VecDeque<Value>,
}

#[derive(Default)]
pub(super) struct History(Mutex<HashMap<String, ViewHistory>>);

pub(super) fn epoch_seconds(time: SystemTime) -> f64 {
    time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_millis() as f64 / 1000.0
}

fn push_within<T>(queue: &mut VecDeque<T>, limit: usize, item: T) {
    if queue.len() == limit {
        queue.pop_front();
    }
    queue.push_back(item);
}

/// An update's numbers, without its lists.
fn point(at: f64, update: &Published) -> Value {
    let mut figures = match json!(update.answer.as_ref().ok()) {
        Value::Object(fields) => fields,
        _ => Map::new(),
    };
    figures.retain(|_, value| value.is_number());
    json!({ "at": at, "seq": update.seq, "time": update.time, "figures": figures })
}

/// How many entered and left with this update, and the first of them; `None` if there were none.
fn turnover(at: f64, update: &Published) -> Option<Value> {
    let changes = json!(update.changes);
    let [entered, left] = ["entered", "left"].map(|field| changes[field].as_array().map_or(&[][..], Vec::as_slice));
    let listed = |all: &[Value]| json!({ "count": all.len(), "first": all[..all.len().min(NAMES)] });
    (entered.len() + left.len() > 0)
        .then(|| json!({ "at": at, "seq": update.seq, "entered": listed(entered), "left": listed(left) }))
}

impl ViewHistory {
    fn note(&mut self, now: f64, update: Arc<Published>) {
        let query = update.answer.as_ref().map(|answer| json!(answer.query));
        if let Some(query) = query.ok().filter(|query| *query != self.query) {
            *self = Self { query, ..Self::default() };
        }
        // In a view's first answer everything enters, which is no news.
        if let Some(turnover) = self.newest.as_ref().and_then(|_| turnover(now, &update)) {
            push_within(&mut self.turnovers, TURNOVERS, turnover);
        }
        if let Some((at, older)) = self.newest.replace((now, update)).filter(|(at, _)| at.floor() != now.floor()) {
            push_within(&mut self.points, POINTS, (at, point(at, &older)));
        }
    }

    /// When the oldest point was taken. A client forgets those before it.
    fn start(&self) -> Option<f64> {
        self.points.front().map(|(at, _)| *at).or(self.newest.as_ref().map(|(at, _)| *at))
    }

    fn points_since(&self, since: f64) -> Value {
        let older = self.points.iter().filter(|(at, _)| *at >= since).map(|(_, point)| point.clone());
        let newest = self.newest.iter().filter(|(at, _)| *at >= since).map(|(at, update)| point(*at, update));
        older.chain(newest).collect()
    }
}

impl History {
    /// Starts recording on the current runtime.
    pub(super) fn record(engine: &Handle) -> Arc<Self> {
        let (history, updates, engine) = (Arc::new(Self::default()), UpdateStream::new(engine), engine.clone());
        let recorder = Arc::clone(&history);
        tokio::spawn(async move {
            while let Some(update) = updates.next().await {
                let mut views = recorder.0.lock();
                views.retain(|name, _| engine.monitor().view(name).is_ok());
                views.entry(update.view.clone()).or_default().note(epoch_seconds(SystemTime::now()), update);
            }
        });
        history
    }

    /// What is remembered of a view, without the points before `since`.
    pub(super) fn of_view(&self, name: &str, query: &Query, since: f64) -> Value {
        let (views, empty) = (self.0.lock(), ViewHistory::default());
        let view = views.get(name).unwrap_or(&empty);
        json!({
            "name": name,
            "query": query,
            "start": view.start(),
            "points": view.points_since(since),
            "turnovers": view.turnovers,
        })
    }
}
