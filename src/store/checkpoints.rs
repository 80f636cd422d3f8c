//! How far each source of events has been read.

use std::collections::BTreeMap;

/// The start of the name of a source that numbers its batches itself.
const SENDER: &str = "batch:";
/// So many senders are remembered: memory and the size of snapshots against a late retry being applied again.
const MAX_SENDERS: usize = 1 << 16;
/// Past that, those that were quiet longest are forgotten, this many at once to keep the search for them rare.
const FORGOTTEN_AT_ONCE: usize = MAX_SENDERS / 8;

/// A source's position after some events. It is stored in one frame with them, so that a restart finds
/// both or neither. A source with partitions has a checkpoint for each, under names of their own.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Checkpoint {
    /// Starts with the kind of source, as in `file:/var/log/feed.csv`.
    pub(crate) source: String,
    /// A number of lines, of a batch or of a record.
    pub(crate) offset: u64,
    /// Whatever else the source needs to go on from there.
    pub(crate) detail: String,
}

impl Checkpoint {
    /// The position of a sender after its batch of this number.
    pub(crate) fn of_sender(name: &str, batch: u64) -> Self {
        Self { source: format!("{SENDER}{name}"), offset: batch, detail: String::new() }
    }
}

/// The latest checkpoint of each source.
#[derive(Clone, Debug, Default)]
pub(crate) struct Checkpoints {
    /// Each with the count of updates before its own.
    by_source: BTreeMap<String, (u64, Checkpoint)>,
    updates: u64,
    senders: usize,
}

impl PartialEq for Checkpoints {
    fn eq(&self, other: &Self) -> bool {
        self.oldest_first() == other.oldest_first()
    }
}

impl Checkpoints {
    pub(crate) fn get(&self, source: &str) -> Option<&Checkpoint> {
        self.by_source.get(source).map(|(_, checkpoint)| checkpoint)
    }

    /// Whether a sender has got this far already, so that the batch is a retry.
    pub(crate) fn is_retry(&self, checkpoint: &Checkpoint) -> bool {
        checkpoint.source.starts_with(SENDER)
            && self.get(&checkpoint.source).is_some_and(|last| checkpoint.offset <= last.offset)
    }

    pub(crate) fn set(&mut self, checkpoint: &Checkpoint) {
        let is_new = self.by_source.insert(checkpoint.source.clone(), (self.updates, checkpoint.clone())).is_none();
        self.updates += 1;
        self.senders += usize::from(is_new && checkpoint.source.starts_with(SENDER));
        if self.senders > MAX_SENDERS {
            let sources = self.oldest_first().into_iter().map(|checkpoint| &checkpoint.source);
            let quiet: Vec<String> =
                sources.filter(|source| source.starts_with(SENDER)).take(FORGOTTEN_AT_ONCE).cloned().collect();
            quiet.iter().for_each(|source| drop(self.by_source.remove(source)));
            self.senders -= quiet.len();
        }
    }

    /// Setting them in this order restores the whole.
    pub(crate) fn oldest_first(&self) -> Vec<&Checkpoint> {
        let mut entries: Vec<_> = self.by_source.values().collect();
        entries.sort_unstable_by_key(|(update, _)| update);
        entries.into_iter().map(|(_, checkpoint)| checkpoint).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_quietest_senders_are_forgotten() {
        let (mut all, file) = (Checkpoints::default(), Checkpoint { source: "file:/a".into(), ..Default::default() });
        all.set(&file);
        (0..MAX_SENDERS).for_each(|name| all.set(&Checkpoint::of_sender(&name.to_string(), 5)));
        all.set(&Checkpoint::of_sender("0", 6));
        all.set(&Checkpoint::of_sender("one more", 1));
        assert_eq!(all.oldest_first().len(), MAX_SENDERS + 2 - FORGOTTEN_AT_ONCE);
        let retries = [("0", 6), ("0", 7), ("1", 5), ("60000", 4)];
        assert_eq!(
            retries.map(|(name, batch)| all.is_retry(&Checkpoint::of_sender(name, batch))),
            [true, false, false, true]
        );
        assert_eq!((all.get("file:/a"), all.is_retry(&file)), (Some(&file), false));
    }
}
