//! What the parsers of all formats share: where events go, and how values are written.

use super::error::LineError;
use super::notices::Notices;
use super::options::{DecimalMark, ReadOptions};
use super::review::{self, Review};
use super::values::{Numbers, Times};
use crate::event::{EdgeEvent, Event, Text};
use crate::store::JumpGuard;
use crate::time::Time;

/// Events handed over at a time. More would spare the writer wake-ups, and leave the cache.
const BATCH: usize = 8192;
/// How many events ahead the buffer is fetched: far enough to hide a miss, near enough to stay cached.
const WRITE_AHEAD: usize = 8;

/// The state of one input that outlasts its lines.
#[derive(Clone, Debug)]
pub(super) struct Context {
    /// Checked events that are not handed over yet.
    pub(super) events: Vec<Event>,
    /// The format says that its edges are directed.
    pub(super) directed: bool,
    /// The graph is directed whatever the format says.
    pub(super) graph_is_directed: bool,
    /// The number of the line being parsed.
    pub(super) line: u64,
    /// That line may have been cut short by a sender that died.
    pub(super) maybe_torn: bool,
    pub(super) guard: JumpGuard,
    pub(super) notices: Notices,
    pub(super) numbers: Numbers,
    pub(super) times: Times,
    pub(super) review: Review,
    min_weight: Option<f64>,
    /// The edges that weighed less.
    pub(super) too_light: u64,
}

impl Context {
    pub(super) fn new(options: &ReadOptions, notices: Notices) -> Self {
        Self {
            events: Vec::new(),
            directed: false,
            graph_is_directed: options.directed,
            line: 0,
            maybe_torn: false,
            guard: options.guard.clone(),
            notices,
            numbers: Numbers::new(options.decimal_mark),
            times: Times::new(options),
            review: Review::new(options),
            min_weight: options.min_weight.map(|weight| weight.0),
            too_light: 0,
        }
    }

    /// A copy for trying things out, of which the user hears nothing.
    pub(super) fn silent(&self) -> Self {
        Self { notices: Notices::default(), ..self.clone() }
    }

    #[inline(always)]
    pub(super) fn emit(&mut self, event: impl Into<Event>) -> Result<(), LineError> {
        self.prefetch_buffer();
        let event = event.into();
        event.check().and_then(|()| self.guard.admit(&event)).map_err(|error| LineError::Bad(error.to_string()))?;
        review::event(&event, &mut self.notices);
        self.events.push(event);
        Ok(())
    }

    /// Emits an edge from the texts of its src, dst, label, weight and time. The first two are not empty.
    #[inline(always)]
    pub(super) fn emit_edge(&mut self, [src, dst, label, weight, time]: [&str; 5]) -> Result<(), LineError> {
        let (weight, time, dated) = self.values(weight, time)?;
        self.guard.admit_edge(time).map_err(|error| LineError::Bad(error.to_string()))?;
        self.prefetch_buffer();
        review::name(src, &mut self.notices);
        review::name(dst, &mut self.notices);
        // Built after the room for it is made, and so in place.
        self.events.extend(std::iter::once_with(|| {
            let label = if label.is_empty() { Text::default() } else { Text::new(label) };
            Event::Edge(EdgeEvent { src: Text::new(src), dst: Text::new(dst), label, weight, time, dated })
        }));
        Ok(())
    }

    /// The buffer was last in the writer's cache, and a store that waits for it holds up the next line.
    #[inline(always)]
    fn prefetch_buffer(&self) {
        let ahead = self.events.as_ptr().wrapping_add(self.events.len() + WRITE_AHEAD);
        branches::prefetch_write_data::<_, 0>(ahead);
        branches::prefetch_write_data::<_, 0>(ahead.wrapping_byte_add(64));
    }

    /// Whether it is time to hand the events over.
    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.events.len() >= BATCH
    }

    pub(super) fn take_events(&mut self) -> Vec<Event> {
        // A trickle gets small buffers, and a flood full ones.
        let room = (2 * self.events.len()).min(BATCH + 1);
        let mut events = std::mem::replace(&mut self.events, Vec::with_capacity(room));
        if self.min_weight.is_some() {
            let all = events.len();
            events.retain(|event| !matches!(event, Event::Edge(edge) if self.is_too_light(edge)));
            self.too_light += (all - events.len()) as u64;
        }
        events
    }

    fn is_too_light(&self, edge: &EdgeEvent) -> bool {
        self.min_weight.is_some_and(|least| edge.weight.unwrap_or(1.0) < least)
    }

    /// Names an edge's ends after their kinds of node, and emits the nodes with these for labels.
    pub(super) fn part_sides(&mut self, edge: &mut EdgeEvent, sides: &[Text; 2]) -> Result<(), LineError> {
        if self.is_too_light(edge) || edge.src.is_empty() || edge.dst.is_empty() {
            return Ok(());
        }
        // Before the nodes, as a bad line leaves none.
        self.guard.admit_edge(edge.time).map_err(|error| LineError::Bad(error.to_string()))?;
        for (end, side) in [&mut edge.src, &mut edge.dst].into_iter().zip(sides) {
            *end = on_side(side, end);
            self.emit(Event::node(&*end).label(side))?;
        }
        Ok(())
    }

    /// Emits an edge that has no direction, which in a directed graph is an arc each way.
    pub(super) fn emit_both_ways(&mut self, edge: EdgeEvent) -> Result<(), LineError> {
        let back = ((self.directed || self.graph_is_directed) && edge.src != edge.dst).then(|| EdgeEvent {
            src: edge.dst.clone(),
            dst: edge.src.clone(),
            ..edge.clone()
        });
        self.emit(edge)?;
        back.map_or(Ok(()), |back| self.emit(back))
    }

    /// Reads the edge's weight and time from their text, which may be empty.
    #[inline(always)]
    pub(super) fn fill(&mut self, edge: &mut EdgeEvent, weight: &str, time: &str) -> Result<(), LineError> {
        let (weight, time, dated) = self.values(weight, time)?;
        edge.weight = weight;
        if time.is_some() {
            (edge.time, edge.dated) = (time, dated);
        }
        Ok(())
    }

    /// The weight, the time, and whether that was a date.
    #[inline(always)]
    fn values(&mut self, weight: &str, time: &str) -> Result<(Option<f64>, Option<Time>, bool), LineError> {
        // Both are read even if one is unsettled, since the other may teach something.
        let weight = (!weight.is_empty()).then(|| self.numbers.weight(weight, &mut self.notices));
        if time.is_empty() {
            return Ok((weight.transpose()?, None, false));
        }
        let (time, dated) = self.times.read(time, &mut self.numbers, &mut self.notices)?;
        Ok((weight.transpose()?, Some(time), dated))
    }

    /// What the values so far have shown. Each part is set once and then stays.
    pub(super) fn conventions(&self) -> (Option<bool>, Option<DecimalMark>) {
        (self.times.day_first, self.numbers.mark)
    }
}

/// The two kinds of node under `--bipartite`: the ends' headers, if these tell them apart.
pub(super) fn sides([src, dst]: [&str; 2]) -> [Text; 2] {
    (if src.is_empty() || dst.is_empty() || src == dst { ["src", "dst"] } else { [src, dst] }).map(Text::new)
}

/// `user:1` for `1`, and for itself.
pub(super) fn on_side(side: &str, id: &str) -> Text {
    let is_there = id.strip_prefix(side).is_some_and(|rest| rest.starts_with(':'));
    if is_there { id.into() } else { [side, ":", id].into_iter().collect() }
}
