//! `--steady`: the members stay, but for one-for-one swaps that gain a clear margin.

use super::exceptions::make_fair;
use super::gains::Gains;
use crate::summarize::instance::Instance;

/// A newcomer must add this share of an average place's utility. More keeps the list steadier, and poorer.
const MARGIN: f64 = 0.15;
/// Each sweep offers every member's place once. Later sweeps seldom find anything.
const SWEEPS: usize = 3;

/// Makes `gains` a fair selection near `members`. `place` is the utility of an average place.
pub(crate) fn select(instance: Instance, gains: &mut Gains, members: impl Iterator<Item = u32>, rows: u32, place: f64) {
    gains.assign(members);
    make_fair(instance, gains, &vec![0.0; rows as usize], false);
    let (mut quota, margin) = (gains.quota(instance), MARGIN * place);
    for _ in 0..SWEEPS {
        gains.refresh();
        let mut members: Vec<u32> = gains.free_rows().collect();
        members.sort_by(|&a, &b| gains.margin(a).total_cmp(&gains.margin(b)));
        let (mut has_changed, vacancies) = (false, instance.places().saturating_sub(gains.rows().count()));
        for old in std::iter::repeat_n(None, vacancies).chain(members.into_iter().map(Some)) {
            if instance.control.should_stop() {
                return;
            }
            if let Some(old) = old {
                gains.toggle(old);
                quota.remove(gains.group(old));
            }
            gains.refresh();
            // The place of a member that met a lower bound stays with its group.
            let is_owed = old.is_some_and(|old| quota.is_short(gains.group(old)));
            let fits = |&row: &u32| {
                !gains.contains(row)
                    && if is_owed { quota.is_short(gains.group(row)) } else { quota.admits(gains.group(row)) }
            };
            let best = (0..rows).filter(fits).max_by(|&a, &b| gains.margin(a).total_cmp(&gains.margin(b)));
            let new = best.filter(|&best| gains.margin(best) > old.map_or(0.0, |old| gains.margin(old)) + margin);
            has_changed |= new.is_some();
            if let Some(row) = new.or(old) {
                gains.toggle(row);
                quota.add(gains.group(row));
            }
        }
        if !has_changed {
            break;
        }
    }
}
