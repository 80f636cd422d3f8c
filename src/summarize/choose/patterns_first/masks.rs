//! The rows that pass each term, as bits, so that matching a rule takes a few instructions for 64 rows.
//!
//! A column with many levels shares a mask between neighbouring ones, and strikes the few rows between them out.

use super::row_set::RowSet;
use crate::store::LabelId;
use crate::summarize::mine::{Columns, Term};

/// Up to so many words in a set, every level has a mask of its own: speed against memory.
const EXACT_WORDS: usize = 16;
/// The rows of further labels are listed when they are asked for.
const MOST_LABELS: usize = 16;

#[derive(Clone, Copy)]
struct Level<'a> {
    start: usize,
    /// The rows of the mask that are below the level.
    surplus: &'a [u32],
}

pub(super) struct Masks<'a> {
    columns: &'a Columns<'a>,
    pub(super) words: usize,
    bits: Vec<u64>,
    /// For each column, from level 1.
    levels: Vec<Vec<Level<'a>>>,
    labels: Vec<(LabelId, RowSet)>,
}

impl<'a> Masks<'a> {
    pub(super) fn new(columns: &'a Columns<'a>) -> Self {
        let (rows, mut bits) = (columns.row_count(), Vec::new());
        let words = rows.div_ceil(64);
        let most_surplus = if words <= EXACT_WORDS { 0 } else { words / 2 };
        let levels = columns.all.iter().map(|column| {
            let mut masked = column.reaching(1);
            let mut set = RowSet::new(rows, masked.iter().copied());
            bits.extend(&set.0);
            let level = |level: u32| {
                let reaching = column.reaching(level);
                if masked.len() - reaching.len() > most_surplus {
                    masked[reaching.len()..].iter().for_each(|&row| set.remove(row));
                    bits.extend(&set.0);
                    masked = reaching;
                }
                Level { start: bits.len() - words, surplus: &masked[reaching.len()..] }
            };
            (1..=column.top_level() + 1).map(level).collect()
        });
        let levels = levels.collect();
        let mut labels: Vec<(LabelId, RowSet)> = Vec::new();
        for &label in &columns.labels {
            if labels.len() < MOST_LABELS && labels.iter().all(|(known, _)| *known != label) {
                labels.push((label, labelled(columns, label)));
            }
        }
        Self { columns, words, bits, levels, labels }
    }

    /// Makes `rows` those that have the label and pass the terms.
    #[inline]
    pub(super) fn select(&self, label: LabelId, terms: &[Term], rows: &mut RowSet) {
        match self.labels.iter().find(|(known, _)| *known == label) {
            Some((_, set)) => rows.0.copy_from_slice(&set.0),
            None => *rows = labelled(self.columns, label),
        }
        terms.iter().for_each(|&term| self.retain(term, rows));
    }

    #[inline]
    pub(super) fn retain(&self, term: Term, rows: &mut RowSet) {
        let (mask, surplus) = self.of(term);
        rows.0.iter_mut().zip(mask).for_each(|(word, mask)| *word &= mask);
        surplus.iter().for_each(|&row| rows.remove(row));
    }

    /// How many of the rows pass the term.
    #[inline]
    pub(super) fn count(&self, term: Term, rows: &RowSet) -> u32 {
        let (mask, surplus) = self.of(term);
        let masked: u32 = rows.0.iter().zip(mask).map(|(word, mask)| (word & mask).count_ones()).sum();
        masked - surplus.iter().filter(|&&row| rows.contains(row)).count() as u32
    }

    #[inline]
    fn of(&self, term: Term) -> (&[u64], &[u32]) {
        let Level { start, surplus } = self.levels[term.column][term.level as usize - 1];
        (&self.bits[start..start + self.words], surplus)
    }
}

fn labelled(columns: &Columns, label: LabelId) -> RowSet {
    let rows = (0..).zip(&columns.labels).filter(|&(_, &own)| own == label);
    RowSet::new(columns.row_count(), rows.map(|(row, _)| row))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::{Family, Generator};
    use crate::problem::Control;
    use crate::summarize::Options;
    use crate::summarize::instance::{Degrees, Groups, Instance, Measure};
    use crate::summarize::mine::Pool;

    #[test]
    fn masks_pass_the_rows_that_the_columns_do() {
        for nodes in [100, 1500] {
            let (graph, options) = (Generator::new(Family::Social).nodes(nodes).graph(), Options::new("group"));
            let (groups, degrees) = (Groups::new(&graph, &options).unwrap(), Degrees::new(&graph));
            let instance = Instance {
                graph: &graph,
                groups: &groups,
                degrees: &degrees,
                options: &options,
                control: &Control::new(),
            };
            let (measure, everyone) = (Measure::new(instance).unwrap(), Vec::from_iter(graph.node_ids()));
            let pool = Pool::new(instance, measure.clone(), measure.worths(instance).unwrap(), &everyone);
            let columns = Columns::new(instance, &pool, &[]);
            let (masks, label) = (Masks::new(&columns), columns.labels[0]);
            let odd = RowSet::new(columns.row_count(), (1..columns.row_count() as u32).step_by(2));
            for (index, column) in columns.all.iter().enumerate() {
                for term in (1..=column.top_level() + 1).map(|level| Term { column: index, level }) {
                    let mut rows = odd.clone();
                    masks.select(label, &[term], &mut rows);
                    let expected = column.reaching(term.level);
                    assert!(rows == RowSet::new(columns.row_count(), expected.iter().copied()));
                    assert_eq!(masks.count(term, &odd) as usize, expected.iter().filter(|&&row| row % 2 == 1).count());
                }
            }
        }
    }
}
