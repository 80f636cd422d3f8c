//! Which attributes rules may test, and whether by their values or by ranges.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::rounding::roundest;
use crate::store::{AttrId, Graph, NodeId};
use crate::summarize::instance::{Instance, Measure, number};
use crate::summarize::options::Scale;
use crate::summarize::pattern::Test;

/// An attribute is judged by so many of its values.
const SAMPLE: usize = 1024;
/// Each further attribute slows every step of the miner, and is one more chance to fit noise.
const MOST_ATTRS: usize = 32;
/// Neighbours are counted by so many values of one attribute.
const MOST_NEIGHBOR_TESTS: usize = 12;
/// Whole numbers with more values than this are taken for a quantity, unless their name says otherwise.
const MOST_CODES: usize = 100;
const YEARS: std::ops::RangeInclusive<f64> = 1800.0..=2100.0;

const IDENTIFIERS: &[&str] = &["id", "uuid", "guid", "key", "name", "email", "phone", "url", "index"];
const CODES: &[&str] = &[
    "area",
    "category",
    "city",
    "class",
    "cluster",
    "code",
    "color",
    "colour",
    "community",
    "country",
    "county",
    "department",
    "dept",
    "district",
    "ethnicity",
    "gender",
    "group",
    "kind",
    "label",
    "language",
    "occupation",
    "office",
    "party",
    "postcode",
    "race",
    "region",
    "religion",
    "role",
    "room",
    "school",
    "sector",
    "site",
    "state",
    "status",
    "team",
    "type",
    "ward",
    "zip",
    "zipcode",
];
const QUANTITIES: &[&str] = &[
    "age",
    "amount",
    "children",
    "count",
    "days",
    "degree",
    "experience",
    "followers",
    "grade",
    "height",
    "hours",
    "income",
    "level",
    "months",
    "n",
    "num",
    "population",
    "posts",
    "price",
    "rank",
    "rating",
    "salary",
    "score",
    "seniority",
    "size",
    "stars",
    "tenure",
    "total",
    "views",
    "visits",
    "weeks",
    "weight",
    "year",
    "years",
];

/// The words of a name such as `user_id` or `homeCity`, in lower case.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, letter) in std::iter::once(' ').chain(name.chars()).zip(name.chars()) {
        spaced.extend((before.is_lowercase() && letter.is_uppercase()).then_some(' '));
        spaced.extend(letter.to_lowercase());
    }
    spaced.split(['_', '-', ' ', '.']).map(str::to_owned).collect()
}

/// The first values of an attribute, with the number of nodes that have each.
struct Sample<'a>(Vec<(&'a str, usize)>);

impl<'a> Sample<'a> {
    fn of(graph: &'a Graph, attr: AttrId) -> Self {
        Self(graph.values(attr).take(SAMPLE).map(|(_, text, holders)| (text, holders)).collect())
    }

    fn holders(&self) -> usize {
        self.0.iter().map(|(_, holders)| holders).sum()
    }

    /// Ascending, with their holders.
    fn numbers(&self) -> Vec<(f64, usize)> {
        let parsed = self.0.iter().filter_map(|&(text, holders)| Some((number(text)?, holders)));
        let mut numbers: Vec<(f64, usize)> = parsed.filter(|(value, _)| value.is_finite()).collect();
        numbers.sort_by(|a, b| a.0.total_cmp(&b.0));
        numbers
    }

    /// A few words, such as "unknown", do not stop an attribute from being numeric.
    fn is_numeric(&self) -> bool {
        let numbers = self.numbers().len();
        numbers > 2 && numbers * 5 >= self.0.len() * 4
    }

    /// Whether whole numbers stand for names, so that "3 to 7" would mean nothing. The attribute's name decides
    /// if it can. Otherwise codes repeat, and either count up from 0 or 1 or all have the same many digits.
    fn holds_codes(&self, name: &str) -> bool {
        let numbers = self.numbers();
        let (Some(&(least, _)), Some(&(most, _))) = (numbers.first(), numbers.last()) else { return false };
        if numbers.iter().any(|(value, _)| value.fract() != 0.0) {
            return false;
        }
        let verdict = |word: &String| {
            [(QUANTITIES, false), (CODES, true), (IDENTIFIERS, true)]
                .into_iter()
                .find(|(list, _)| list.contains(&word.as_str()))
        };
        if let Some((_, is_code)) = words(name).iter().rev().find_map(verdict) {
            return is_code;
        }
        let has_leading_zero =
            self.0.iter().any(|(text, _)| text.len() > 1 && text.starts_with('0') && !text.contains('.'));
        let counts_up = (0.0..=1.0).contains(&least) && most < 1.5 * numbers.len() as f64;
        let is_of_one_width = least >= 100.0 && least.log10().floor() == most.log10().floor() && !YEARS.contains(&most);
        has_leading_zero
            || (self.holders() >= 3 * self.0.len() && self.0.len() <= MOST_CODES && (counts_up || is_of_one_width))
    }

    fn scale(&self, name: &str) -> Scale {
        if self.is_numeric() && !self.holds_codes(name) { Scale::Number } else { Scale::Category }
    }

    fn is_identifier_or_prose(&self, name: &str) -> bool {
        let (values, holders) = (self.0.len(), self.holders());
        let mostly_distinct = values * 2 > holders;
        if mostly_distinct && words(name).last().is_some_and(|word| IDENTIFIERS.contains(&word.as_str())) {
            return true;
        }
        if !self.is_numeric() {
            let letters: usize = self.0.iter().map(|(text, _)| text.len()).sum();
            return (mostly_distinct && holders >= 10) || letters > 60 * values;
        }
        let numbers = self.numbers();
        let is_serial = numbers[numbers.len() - 1].0 - numbers[0].0 < 2.0 * values as f64;
        values == holders
            && numbers.iter().all(|(value, _)| value.fract() == 0.0)
            && holders >= if is_serial { 20 } else { 500 }
    }
}

/// The attributes for rules, and those that had to be left out for their number.
/// `wanted` are the nodes that rules should match, and `rivals` those that they should be told from.
pub(super) fn testable(
    instance: Instance,
    measure: &Measure,
    wanted: &[NodeId],
    rivals: &[NodeId],
) -> (Vec<(AttrId, Scale)>, Vec<AttrId>) {
    let Instance { graph, groups, options, .. } = instance;
    let named: Option<HashMap<AttrId, Option<Scale>>> = options
        .testable()
        .map(|names| names.filter_map(|(name, scale)| Some((graph.find_attr(name)?, scale))).collect());
    let (mut attrs, mut others) = (Vec::new(), Vec::new());
    for (attr, name) in
        graph.attr_names().filter(|(attr, _)| named.as_ref().is_none_or(|named| named.contains_key(attr)))
    {
        let (sample, stated) = (Sample::of(graph, attr), named.as_ref().and_then(|named| named[&attr]));
        if groups.banded == Some(attr) || measure.summed() == Some(attr) && !groups.attrs.contains(&attr) {
            attrs.push((attr, stated.unwrap_or(Scale::Number)));
        } else if groups.attrs.contains(&attr) {
            attrs.push((attr, stated.unwrap_or(Scale::Category)));
        } else if named.is_some() || !sample.is_identifier_or_prose(name) {
            others.push((attr, stated.unwrap_or_else(|| sample.scale(name))));
        }
    }
    let room = if named.is_some() { usize::MAX } else { MOST_ATTRS.saturating_sub(attrs.len()) };
    if others.len() > room {
        // These are not negative, so their bits sort as they do.
        others.sort_by_cached_key(|&(attr, scale)| Reverse(separation(graph, attr, scale, wanted, rivals).to_bits()));
    }
    let left_out = others.split_off(room.min(others.len()));
    attrs.extend(others);
    (attrs, left_out.into_iter().map(|(attr, _)| attr).collect())
}

/// The greatest difference that one test makes between the shares of `wanted` and of `rivals` that pass it.
fn separation(graph: &Graph, attr: AttrId, scale: Scale, wanted: &[NodeId], rivals: &[NodeId]) -> f64 {
    let shares = [(wanted, 1.0), (rivals, -1.0)].into_iter().flat_map(|(nodes, sign)| {
        nodes.iter().filter_map(move |&node| Some((graph.attr_text(node, attr)?, sign / nodes.len() as f64)))
    });
    let mut by_value: HashMap<&str, f64> = HashMap::default();
    shares.for_each(|(text, share)| *by_value.entry(text).or_default() += share);
    if scale == Scale::Category {
        return by_value.into_values().fold(0.0, f64::max).abs();
    }
    let mut steps: Vec<(f64, f64)> =
        by_value.into_iter().filter_map(|(text, share)| Some((number(text)?, share))).collect();
    steps.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    steps.iter().fold((0.0, 0.0), |(sum, most): (f64, f64), (_, share)| (sum + share, most.max((sum + share).abs()))).1
}

/// The commonest values, or for a number with many values its upper quantiles.
pub(super) fn neighbor_tests(graph: &Graph, attr: AttrId, scale: Scale) -> Vec<Test> {
    let mut sample = Sample::of(graph, attr);
    if scale == Scale::Category || sample.0.len() <= MOST_NEIGHBOR_TESTS {
        sample.0.sort_by_key(|&(_, holders)| Reverse(holders));
        return sample.0.iter().take(MOST_NEIGHBOR_TESTS).map(|&(text, _)| Test::Is(text.into())).collect();
    }
    let numbers = sample.numbers();
    let total: usize = numbers.iter().map(|(_, holders)| holders).sum();
    let quantile = |percent: usize| {
        let mut below = 0;
        let reached = numbers.iter().find(|(_, holders)| {
            below += holders;
            below * 100 >= total * percent
        });
        reached.map(|&(value, _)| value)
    };
    let limits =
        [50, 75, 90].map(|percent| Some(Test::AtLeast(roundest(quantile(percent - 4)?, quantile(percent + 4)?))));
    let mut tests: Vec<Test> = limits.into_iter().flatten().collect();
    tests.dedup();
    tests
}
