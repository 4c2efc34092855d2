//! Which of a changed chart's timers each timer of a snapshot is.

use super::error::{SnapshotError, refuse};
use super::names::{self, only};
use super::outline::{List, Timer, Written};
use crate::chart::state::State;
use crate::chart::table::Id;

/// For each place of a chart's timers, the timer that is to be in it and the index of the saved one that it was.
pub(super) type Pairs<const PLACES: usize> = [Option<(Id, usize)>; PLACES];

fn has_same_effect<S: State>(saved: Written<'_>, timer: Id) -> bool {
    let targets = S::TABLE.timer_edge(timer).targets.iter().map(|&target| Some(target));
    saved.trigger.split(' ').next() == S::NAMES.timers[usize::from(timer)][0].split(' ').next()
        && saved.targets.map(names::node::<S>).eq(targets)
}

/// Having none says nothing.
fn has_same_targets<S: State>(saved: Written<'_>, timer: Id) -> bool {
    saved.targets.count() > 0 && has_same_effect::<S>(saved, timer)
}

fn has_same_trigger<S: State>(saved: Written<'_>, timer: Id) -> bool {
    saved.trigger == S::NAMES.timers[usize::from(timer)][0]
}

fn is_same<S: State>(saved: Written<'_>, timer: Id) -> bool {
    [saved.trigger, saved.guard] == S::NAMES.timers[usize::from(timer)] && has_same_effect::<S>(saved, timer)
}

fn is_renamed<S: State>(saved: Written<'_>, timer: Id) -> bool {
    S::NAMES.former_timers.contains(&(timer, saved.trigger))
}

/// A saved timer is the one of its state that is written the same. Failing that it is the only one left that says it
/// `#[was]` this, then the only one left with its delay, and then the only one left with its targets.
pub(super) fn pair<S: State, const PLACES: usize>(
    saved: List<'_, Timer<'_>>,
    is_live: impl Fn(Id) -> bool,
) -> Result<Pairs<PLACES>, SnapshotError> {
    let (table, mut pairs): (_, Pairs<PLACES>) = (S::TABLE, [None; PLACES]);
    let timers_of = |saved: Timer<'_>| {
        let (first, end) = names::node::<S>(saved.state).map_or((0, 0), |state| table.node(state).timers);
        (first..end)
            .filter(|&timer| is_live(table.timer_edge(timer).source) || table.timer_edge(timer).resumes)
    };
    for (at, timer) in saved.enumerate() {
        let Timer { state, index, written, .. } = timer;
        if saved.take(at).any(|earlier| (earlier.state, earlier.index) == (state, index)) {
            refuse!("timer {index} of `{state}` is given twice");
        }
        let unmoved =
            timers_of(timer).find(|&own| own - table.node(table.timer_edge(own).source).timers.0 == index);
        match (unmoved, written) {
            (Some(own), _) if written.is_none_or(|written| is_same::<S>(written, own)) => {
                pairs[table.place(own)] = Some((own, at));
            }
            // The timers that remain may each have moved to another place.
            (None, None) if timers_of(timer).next().is_some() => {
                refuse!("the state `{state}` has no timer {index}")
            }
            _ => {}
        }
    }
    let tests: [fn(Written<'_>, Id) -> bool; 4] =
        [is_same::<S>, is_renamed::<S>, has_same_trigger::<S>, has_same_targets::<S>];
    for (pass, fits) in tests.into_iter().enumerate() {
        for (at, timer) in saved.enumerate() {
            let open = |(at, other): (usize, Timer<'_>), own: Id| {
                other.state == timer.state
                    && !is_paired(&pairs, at)
                    && other.written.is_some_and(|it| fits(it, own))
            };
            let mut free =
                timers_of(timer).filter(|&own| pairs[table.place(own)].is_none() && open((at, timer), own));
            let has_no_rival = |&own: &Id| saved.enumerate().filter(|&other| open(other, own)).count() == 1;
            if let Some(own) = if pass == 0 { free.next() } else { only(free).filter(has_no_rival) } {
                pairs[table.place(own)] = Some((own, at));
            }
        }
    }
    Ok(pairs)
}

pub(super) fn is_paired(pairs: &[Option<(Id, usize)>], saved: usize) -> bool {
    pairs.iter().flatten().any(|pair| pair.1 == saved)
}
