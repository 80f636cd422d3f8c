//! Which column of an edge table means what: by the options, else by the header's words, else by the values.

use super::ends::{self, Pair, Support};
use super::header;
use super::sample::{Column, Kind};
use crate::input::columns::Columns;
use crate::input::error::{quote, quote_all};
use crate::input::table::plan::EdgeLayout;
use crate::input::values::{is_compact_clock, is_compact_date};
use crate::input::words::{self, Role};

/// An edge table's columns, and the roles that they have so far.
pub(super) struct Reading<'a> {
    pub(super) header: &'a [String],
    pub(super) columns: &'a [Column<'a>],
    pub(super) layout: EdgeLayout,
    /// By [`Role`]: the options say which column has it, or that none has.
    pinned: [bool; 5],
    pub(super) support: Support,
    /// The time was found by its values.
    pub(super) guessed_time: bool,
}

/// Why there is no one reading.
pub(super) enum Unresolved {
    /// An option names a column that is not there.
    Option(String),
    /// These pairs could be the ends: several, none, or one beside columns that could be too.
    Ends(Vec<Pair>),
}

impl<'a> Reading<'a> {
    pub(super) fn new(header: &'a [String], columns: &'a [Column<'a>]) -> Self {
        Self {
            header,
            columns,
            layout: EdgeLayout::default(),
            pinned: [false; 5],
            support: Support::Named,
            guessed_time: false,
        }
    }

    pub(super) fn resolve(&mut self, given: Option<&Columns>) -> Result<(), Unresolved> {
        self.pin(given)?;
        let marks_direction = |column: &Column| {
            let marks = if words::same(column.name, "directed") {
                ["true", "false", ""]
            } else {
                ["directed", "undirected", "mutual"]
            };
            !column.name.is_empty() && column.holds(|cell| marks.iter().any(|mark| cell.eq_ignore_ascii_case(mark)))
        };
        let direction = self.unused().find(|&at| marks_direction(&self.columns[at]));
        self.layout.direction = direction;
        self.layout.directed =
            direction.is_some_and(|at| self.columns[at].values.iter().any(|it| words::is_directed(it)));
        [Role::Time, Role::Weight, Role::Label].into_iter().for_each(|role| self.read_word(role));
        self.join_clock();
        let ends = self.find_ends();
        if self.is_open(Role::Time) {
            self.find_time();
        }
        ends
    }

    pub(super) fn is_pinned(&self, role: Role) -> bool {
        self.pinned[role as usize]
    }

    pub(super) fn is_open(&self, role: Role) -> bool {
        !self.is_pinned(role) && self.layout.of(role).is_none()
    }

    /// The columns with no role, other than a data frame's index and those without values.
    pub(super) fn unused(&self) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(|&at| match self.header.get(at) {
            _ if self.layout.uses(at) => false,
            Some(name) => !words::is_index(name) || (at > 0 && self.columns[at].kind != Kind::Empty),
            None => self.header.is_empty() && self.columns[at].kind != Kind::Empty,
        })
    }

    fn set(&mut self, role: Role, column: Option<usize>) {
        self.layout.columns[role as usize] = column;
    }

    fn pin(&mut self, given: Option<&Columns>) -> Result<(), Unresolved> {
        match given {
            Some(Columns::ByName(named)) => {
                for (role, name) in named {
                    let column = header::position(self.header, name, |at| !self.layout.uses(at));
                    if column.is_none() && name != "_" {
                        let (name, header) = (quote(name), quote_all(self.header));
                        return Err(Unresolved::Option(format!("--columns names {name}, but the header has {header}")));
                    }
                    self.set(*role, column);
                    self.pinned[*role as usize] = true;
                }
            }
            Some(given) => (self.layout.columns, self.pinned) = (given.positions().unwrap_or_default(), [true; 5]),
            None => {}
        }
        Ok(())
    }

    fn read_word(&mut self, role: Role) {
        let fitting = self.unused().filter_map(|at| {
            let column = &self.columns[at];
            let meaning = words::meaning(column.name).filter(|meaning| meaning.role == role)?;
            let fits = column.is_numeric() || (role == Role::Time && column.is_time());
            (fits || !meaning.doubtful).then_some((meaning.rank, at))
        });
        if let Some((_, at)) = fitting.min().filter(|_| self.is_open(role)) {
            self.set(role, Some(at));
        }
    }

    /// Finds the other half of a time that is spread over two columns.
    fn join_clock(&mut self) {
        let Some(time) = self.layout.of(Role::Time).filter(|_| self.layout.clock.is_none()) else { return };
        let is_day = |column: &Column| match column.kind {
            Kind::Dates => column.holds(|cell| !cell.contains(':')),
            _ => words::mentions_date(column.name) && column.holds(is_compact_date),
        };
        let is_clock = |column: &Column| {
            let is_named = words::meaning(column.name).is_some_and(|meaning| meaning.role == Role::Time);
            let is_fixed_width = column.cells.first().is_some_and(|first| column.holds(|it| it.len() == first.len()));
            column.kind == Kind::Clocks || (is_named && is_fixed_width && column.holds(is_compact_clock))
        };
        let is_partner = |&at: &usize| {
            let name = self.columns[at].name;
            if name.is_empty() { at == time + 1 } else { words::suggests_time(name) || words::meaning(name).is_some() }
        };
        let mut halves = self.unused().filter(is_partner).flat_map(|other| [[time, other], [other, time]]);
        let found = halves.find(|&[day, clock]| is_day(&self.columns[day]) && is_clock(&self.columns[clock]));
        drop(halves);
        if let Some([day, clock]) = found {
            self.set(Role::Time, Some(day));
            self.layout.clock = Some(clock);
        }
    }

    /// Takes the only column of times. Under a header that says nothing of time, large numbers beside
    /// named ends may as well be amounts or ids.
    fn find_time(&mut self) {
        let is_time = |&at: &usize| match &self.columns[at] {
            column if column.kind != Kind::Epochs => column.is_time(),
            column if words::is_kind_of_id(column.name) || words::is_id(column.name) => false,
            column => self.support < Support::Named || words::suggests_time(column.name),
        };
        if let [time] = self.unused().filter(is_time).collect::<Vec<_>>()[..] {
            self.set(Role::Time, Some(time));
            self.guessed_time = true;
            self.join_clock();
        }
    }

    fn find_ends(&mut self) -> Result<(), Unresolved> {
        let pinned = self.layout.of(Role::Src).or(self.layout.of(Role::Dst));
        if !self.is_open(Role::Src) && !self.is_open(Role::Dst) {
            return Ok(());
        }
        let free: Vec<usize> = self.unused().collect();
        // `from` and `to` above dates are no ends.
        let name = |at: usize| match &self.columns[at] {
            _ if Some(at) == pinned => {
                if self.is_open(Role::Src) {
                    "dst"
                } else {
                    "src"
                }
            }
            column if free.binary_search(&at).is_ok() && !matches!(column.kind, Kind::Dates | Kind::Clocks) => {
                column.name
            }
            _ => "",
        };
        let named = words::ends(&(0..self.header.len()).map(name).collect::<Vec<_>>());
        if let Some(ends) = named.filter(|ends| pinned.is_none_or(|end| ends.contains(&end))) {
            self.layout.columns[..2].copy_from_slice(&ends.map(Some));
            return Ok(());
        }
        let (pairs, support) = ends::survivors(self.columns, &free, pinned);
        self.support = support;
        let mut ends = self.choose(&pairs, pinned).ok_or(Unresolved::Ends(pairs))?;
        let role = |at: usize| match () {
            () if Some(at) == pinned => Some(if self.is_open(Role::Src) { Role::Dst } else { Role::Src }),
            () => words::meaning(self.columns[at].name).map(|meaning| meaning.role).filter(|_| pinned.is_none()),
        };
        if role(ends[0]) == Some(Role::Dst) || role(ends[1]) == Some(Role::Src) {
            ends.reverse();
        }
        self.layout.columns[..2].copy_from_slice(&ends.map(Some));
        Ok(())
    }

    /// The ends, if the survivors leave no real choice.
    fn choose(&mut self, pairs: &[Pair], pinned: Option<usize>) -> Option<Pair> {
        let mut left: Vec<usize> = self.unused().chain(pinned).collect();
        left.sort_unstable();
        left.truncate(ends::CANDIDATE_COLUMNS);
        if let [one, other] = left[..] {
            return Some([one, other]);
        }
        if let [pair] = pairs
            && (self.support > Support::SharedNumbers || !self.header.is_empty() || !self.has_rival(*pair))
        {
            return Some(*pair);
        }
        // What is left is convention: a time comes first or last, and the ends before the rest.
        let times: Vec<usize> = left.iter().copied().filter(|&at| self.columns[at].is_time()).collect();
        let is_outer = |time| {
            left.first() == Some(time) || left.iter().all(|at| at <= time || self.columns[*at].kind == Kind::Clocks)
        };
        let has_time = self.layout.of(Role::Time).is_some() || matches!(&times[..], [time] if is_outer(time));
        let is_name = |&at: &usize| {
            let column = &self.columns[at];
            let has_twin = left.iter().any(|&other| other != at && ends::are_twins(column, &self.columns[other]));
            let is_time = self.layout.of(Role::Time).is_none() && times.contains(&at);
            !is_time
                && !matches!(column.kind, Kind::Dates | Kind::Clocks)
                && !words::same(column.name, "id")
                && (!has_twin || left.len() == 3)
        };
        let names: Vec<usize> = left.iter().copied().filter(is_name).collect();
        let first_two = *names.first_chunk().filter(|pair| pinned.is_none_or(|end| pair.contains(&end)))?;
        let passed = pairs.contains(&first_two) && self.support == Support::SharedNumbers;
        if !passed {
            self.support = Support::Elimination;
        }
        (has_time && (passed || names.len() == 2)).then_some(first_two)
    }

    /// Whether another column of whole numbers could as well be an end as one of these.
    pub(super) fn has_rival(&self, pair: Pair) -> bool {
        self.others(pair).into_iter().any(|at| self.columns[at].kind == Kind::Integers)
    }

    /// The unused columns beside these ends that hold neither row numbers nor an attribute of the ends.
    pub(super) fn others(&self, ends: Pair) -> Vec<usize> {
        let is_attribute = |at: usize| {
            let pairs =
                [at.checked_sub(1).map(|before| [before, at]), (at + 1 < self.columns.len()).then_some([at, at + 1])];
            pairs.into_iter().flatten().any(|pair| {
                ends::describes(self.columns, pair, ends) && !pair.iter().any(|&it| self.columns[it].is_time())
            })
        };
        let is_numbering = |at: usize| at == 0 && self.columns[at].kind == Kind::RowNumbers;
        self.unused().filter(|&at| !ends.contains(&at) && !is_numbering(at) && !is_attribute(at)).collect()
    }
}
