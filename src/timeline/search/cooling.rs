//! How the temperature of annealing falls with the work done.

/// The work between two looks at the temperature and the stop signal, at most.
const STAGE_WORK: u64 = 1 << 20;
/// Fewer would cool a short run in jumps; more only cost bookkeeping.
const FEWEST_STAGES: u64 = 32;

/// How long to anneal, and from which temperature to which, in microseconds of span.
#[derive(Clone, Copy)]
pub(crate) struct CoolingSchedule {
    pub(crate) work: u64,
    pub(crate) hot: f64,
    pub(crate) cold: f64,
}

impl CoolingSchedule {
    pub(super) fn stage_count(self) -> u64 {
        (self.work / STAGE_WORK).max(FEWEST_STAGES)
    }

    /// Each stage's temperature, and the work since the start at which it ends.
    pub(super) fn stages(self) -> impl Iterator<Item = (f64, u64)> {
        let count = self.stage_count();
        (1..=count).map(move |stage| {
            (self.hot * (self.cold / self.hot).powf(stage as f64 / count as f64), self.work / count * stage)
        })
    }
}
