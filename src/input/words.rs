//! The words that headers and JSON keys use for the parts of an edge and for ids.

use std::sync::LazyLock;

/// A part of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Src,
    Dst,
    Time,
    Weight,
    Label,
}

impl Role {
    pub(super) const ALL: [Self; 5] = [Self::Src, Self::Dst, Self::Time, Self::Weight, Self::Label];

    pub(super) fn name(self) -> &'static str {
        ["src", "dst", "time", "weight", "label"][self as usize]
    }

    pub(super) fn is_end(self) -> bool {
        matches!(self, Self::Src | Self::Dst)
    }
}

/// By [`Role`], the most telling first. Words for the ends pair up by position.
const ROLE_WORDS: [&str; 5] = [
    "src from sender caller source origin von quelle origen orig",
    "dst to recipient callee target destination nach ziel destino dest receiver tgt trg cible",
    "time timestamp datetime ts date t unixtime unixts unixtimestamp epoch eventtime when createdat creationdate \
     created zeit datum fecha",
    "weight weights edgeweight wt w gewicht poids peso cost distance length value",
    "label edgelabel edgetype relation relationship reltype rel predicate interaction type",
];
const DOUBTFUL: &str = "t w when created epoch cost distance length value";
/// As in `source_id` and `FromNodeId`.
const AFFIXES: &str = "id node nodeid name vertex user userid address addr ip account index";
/// Added to the rank of a word with an affix, so that any bare word wins.
const AFFIXED: u8 = 32;
const UNITS: &str = "ms us ns s sec seconds millis milliseconds utc";
const PAIRS: &str = "parent/child head/tail subject/object follower/followee ego/alter user/item u/v i/j home/away \
                     winner/loser citing/cited mentor/mentee employee/manager lender/borrower buyer/seller payer/payee";
/// What nodes are, whatever the graph.
const NODE_NOUNS: &str = "node id nodeid vertex name person user actor author character protein gene player member \
                          student employee customer account company team word page paper station airport city country \
                          item book movie product course group gender";
/// What a node is to another of its own kind.
const PEER_NOUNS: &str = "friend contact neighbor neighbour partner follower following followed manager boss \
                          supervisor parent peer other opponent coauthor referrer";
const PERIODS: &str = "year month week day hour minute step timestep round period wave start end begin since";
/// As Neo4j's and Neptune's headers give them, after a colon.
const TYPES: &str = "string char int long short byte float double boolean bool date datetime localdatetime";

fn lists(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// What a word means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Meaning {
    pub(super) role: Role,
    /// Of several words for one role, the lowest rank wins.
    pub(super) rank: u8,
    /// The word has other uses, so it counts only above values that fit the role.
    pub(super) doubtful: bool,
}

/// Lower case, without spaces and punctuation.
pub(super) fn plain(word: &str) -> String {
    word.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether two column names are the same but for case and outer spaces.
pub(super) fn same(one: &str, other: &str) -> bool {
    one.trim().chars().flat_map(char::to_lowercase).eq(other.trim().chars().flat_map(char::to_lowercase))
}

/// A header's word, and what it has in brackets: a unit, or a kind of node.
fn bracketed(header: &str) -> (&str, &str) {
    header.split_once(['(', '[']).map_or((header, ""), |(word, rest)| (word, rest.trim_end_matches([')', ']'])))
}

/// The name and the marker of a typed header such as `age:int` or `personId:ID(Person)`.
pub(super) fn typed(header: &str) -> (&str, String) {
    let split = bracketed(header).0.rsplit_once(':').map(|(name, marker)| (name, plain(marker)));
    split
        .filter(|(_, marker)| lists(TYPES, marker) || lists("id startid endid type label ignore", marker))
        .unwrap_or((header, String::new()))
}

fn bare_meaning(word: &str) -> Option<Meaning> {
    Role::ALL.into_iter().zip(ROLE_WORDS).find_map(|(role, words)| {
        let rank = words.split(' ').position(|known| known == word)? as u8;
        Some(Meaning { role, rank, doubtful: lists(DOUBTFUL, word) })
    })
}

pub(super) fn meaning(header: &str) -> Option<Meaning> {
    let word = match typed(header) {
        (_, marker) if lists("startid endid type", &marker) => marker,
        (name, _) => plain(bracketed(name).0),
    };
    let affixed = |affix| {
        let stem = match word.strip_suffix(affix).or_else(|| word.strip_prefix(affix))? {
            "start" => "from",
            "end" => "to",
            stem => stem,
        };
        let meaning = bare_meaning(stem).filter(|meaning| meaning.role.is_end())?;
        Some(Meaning { rank: meaning.rank + AFFIXED, ..meaning })
    };
    bare_meaning(&word).or_else(|| AFFIXES.split(' ').find_map(affixed)).or_else(|| Some(with_unit(&word)?.0))
}

fn with_unit(word: &str) -> Option<(Meaning, &'static str)> {
    let time = |unit| Some((bare_meaning(word.strip_suffix(unit)?)?, unit));
    UNITS.split(' ').filter_map(time).find(|(meaning, _)| meaning.role == Role::Time && !meaning.doubtful)
}

/// The word for the unit that a header such as `time_ms` or `Time (h)` gives.
pub(super) fn unit(header: &str) -> String {
    let (word, inside) = bracketed(typed(header).0);
    with_unit(&plain(word)).map_or_else(|| plain(inside), |(_, unit)| unit.to_owned())
}

pub(super) fn mentions_date(header: &str) -> bool {
    let word = plain(header).replace("update", "");
    word.contains("date") || word == "datum"
}

/// Whether the header may stand above times, though it is none of the usual words.
pub(super) fn suggests_time(header: &str) -> bool {
    plain(header).contains("time") || mentions_date(header) || header.ends_with("_at") || lists(PERIODS, &plain(header))
}

/// Whether the cell is a bare word for an edge's source. Cheap enough to ask of every row.
pub(super) fn is_source_word(cell: &str) -> bool {
    static WORDS: LazyLock<Vec<&str>> = LazyLock::new(|| ROLE_WORDS[0].split(' ').collect());
    WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// The positions of the two ends, if the cells name both. Words that belong together win, so that
/// in `source,sender,recipient` the source is not an end.
pub(super) fn ends(cells: &[impl AsRef<str>]) -> Option<[usize; 2]> {
    let meanings: Vec<_> = cells.iter().map(|cell| meaning(cell.as_ref())).collect();
    let with = |role| {
        let found = meanings.iter().enumerate().filter_map(|(at, meaning)| Some((at, (*meaning)?)));
        found.filter(move |(_, meaning)| meaning.role == role).take(8)
    };
    let pairs = with(Role::Src).flat_map(|src| with(Role::Dst).map(move |dst| (src, dst)));
    let best = pairs.min_by_key(|((_, src), (_, dst))| (src.rank != dst.rank, src.rank + dst.rank));
    best.map(|((src, _), (dst, _))| [src, dst])
}

/// How far two headers show that they stand above the two ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Pairing {
    /// `x1,x2`, or two kinds of id.
    Likely,
    /// `parent,child`, `node_1,node_2`.
    Usual,
}

pub(super) fn pairing(first: &str, second: &str) -> Option<Pairing> {
    let (one, two) = (noun(first), noun(second));
    let numbered = [('1', '2'), ('a', 'b'), ('i', 'j')]
        .into_iter()
        .find_map(|(a, b)| one.strip_suffix(a).filter(|&stem| !stem.is_empty() && two.strip_suffix(b) == Some(stem)));
    let is_listed = lists(PAIRS, &format!("{one}/{two}")) || lists(PAIRS, &format!("{two}/{one}"));
    if is_listed || numbered.is_some_and(|stem| lists(NODE_NOUNS, &noun(stem))) {
        return Some(Pairing::Usual);
    }
    (numbered.is_some() || (is_kind_of_id(first) && is_kind_of_id(second))).then_some(Pairing::Likely)
}

/// What a column holds, by its header: `user` for `User.id`.
fn noun(header: &str) -> String {
    let word = plain(header);
    word.strip_suffix("id").filter(|stem| stem.len() > 1).unwrap_or(&word).to_owned()
}

/// Whether the header is a usual word for what nodes are.
pub(super) fn is_node_noun(header: &str) -> bool {
    lists(NODE_NOUNS, &noun(header)) || lists(PEER_NOUNS, &noun(header))
}

/// Whether the headers of two ends speak of different kinds of thing, as `userId,bookId` do.
pub(super) fn differ_in_kind(first: &str, second: &str) -> bool {
    if ends(&[first, second]).is_some() {
        return bracketed(first).1 != bracketed(second).1;
    }
    let [one, two] = [first, second].map(|header| noun(header).replace(|c: char| c.is_ascii_digit(), ""));
    let is_kind = |noun: &str| noun.len() > 1 && noun != "id" && !lists(PEER_NOUNS, noun);
    // As `home_team` and `away_team` do.
    let end_alike =
        one.bytes().rev().zip(two.bytes().rev()).take_while(|(one, two)| one == two).count() >= "team".len();
    let are_related = one == two || end_alike || pairing(first, second) == Some(Pairing::Usual);
    two == "item" || (is_kind(&one) && is_kind(&two) && !are_related)
}

/// Whether the header marks the ids of a node table.
pub(super) fn is_id(header: &str) -> bool {
    lists("id nodeid", &plain(typed(header).0)) || typed(header).1 == "id"
}

/// As `userId`, `book_id` and `Post.id` are, but not `id` or `paid`.
pub(super) fn is_kind_of_id(header: &str) -> bool {
    let endings = ["Id", "ID", "_id", ".id", " id", "-id"];
    !same(header, "id")
        && (endings.iter().any(|end| header.ends_with(end)) || (header.ends_with("id") && is_node_noun(header)))
}

/// Whether the cell heads a data frame's index.
pub(super) fn is_index(cell: &str) -> bool {
    ["", "unnamed0", "index", "indexlevel0"].contains(&plain(cell).as_str())
}

/// Whether the cell opens a spreadsheet's row of totals.
pub(super) fn is_total(cell: &str) -> bool {
    const WORDS: [&str; 8] = ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "average"];
    WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell.trim_end_matches(':')))
}

/// Whether the cell is what R, pandas, a database or a spreadsheet writes for no value.
pub(super) fn is_missing(cell: &str) -> bool {
    matches!(cell, "NA" | "N/A" | "n/a" | "#N/A" | "<NA>" | "NULL" | "null" | "NaN" | "nan" | "NaT" | "None" | "\\N")
}

/// The kind of node that a header names under `--bipartite`: itself, or the `Person` of `:START_ID(Person)`.
pub(super) fn side(header: &str) -> &str {
    let ((name, marker), (_, kind)) = (typed(header), bracketed(header));
    if marker.ends_with("id") && !kind.is_empty() { kind } else { name }
}

/// Whether a cell in a column of directions says that its edge has one.
pub(super) fn is_directed(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("directed") || cell.eq_ignore_ascii_case("true")
}
