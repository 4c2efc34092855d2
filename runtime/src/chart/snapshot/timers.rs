//! Which of a changed chart's timers each timer of a snapshot is.

use super::error::{SnapshotError, refuse};
use super::names::{self, only};
use super::outline::{List, Timer, Written};
use crate::chart::state::{Configuration, State};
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

/// Where a saved timer's partner is looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Among {
    SameState,
    AllActive,
}

struct Pairing<'a, S: State, const PLACES: usize> {
    saved: List<'a, Timer<'a>>,
    active: Configuration<S>,
    pairs: Pairs<PLACES>,
}

/// Pairs the timers by the surest sign first. What is left over is for the hook to decide.
pub(super) fn pair<'a, S: State, const PLACES: usize>(
    saved: List<'a, Timer<'a>>,
    active: Configuration<S>,
) -> Result<Pairs<PLACES>, SnapshotError> {
    let mut pairing = Pairing { saved, active, pairs: [None; PLACES] };
    pairing.by_place()?;
    // An old delay may be another timer's now. A marked timer that was saved under its present delay has no claim to it.
    while pairing.where_sole(Among::SameState, |pairing, saved, timer| {
        is_renamed::<S>(saved, timer)
            && !pairing.open_for(timer).any(|other| has_same_trigger::<S>(other, timer))
    }) {}
    pairing.by_text();
    pairing.where_sole(Among::SameState, |_, saved, timer| is_renamed::<S>(saved, timer));
    pairing.where_sole(Among::SameState, |_, saved, timer| {
        has_same_trigger::<S>(saved, timer) && has_same_effect::<S>(saved, timer)
    });
    pairing.where_sole(Among::AllActive, |_, saved, timer| is_renamed::<S>(saved, timer));
    // These two are tested together, so that nothing is guessed where they point to different timers.
    pairing.where_sole(Among::SameState, |_, saved, timer| {
        has_same_trigger::<S>(saved, timer) || has_same_targets::<S>(saved, timer)
    });
    Ok(pairing.pairs)
}

impl<'a, S: State, const PLACES: usize> Pairing<'a, S, PLACES> {
    fn is_live(&self, timer: Id) -> bool {
        self.active.is_live(S::TABLE.timer_edge(timer).source)
    }

    /// The timers of a saved one's state that can be running or paused.
    fn timers_of(&self, saved: Timer<'a>) -> impl Iterator<Item = Id> {
        let (first, end) = names::node::<S>(saved.state).map_or((0, 0), |state| S::TABLE.node(state).timers);
        (first..end).filter(|&timer| self.is_live(timer) || S::TABLE.timer_edge(timer).resumes)
    }

    fn is_free(&self, timer: Id) -> bool {
        self.pairs[S::TABLE.place(timer)].is_none()
    }

    /// The saved timers that have no partner yet.
    fn open(&self) -> impl Iterator<Item = (Timer<'a>, Written<'a>)> {
        let open = self.saved.enumerate().filter(|&(at, _)| !is_paired(&self.pairs, at));
        open.filter_map(|(_, saved)| Some((saved, saved.written?)))
    }

    /// Those of them that were in this timer's state.
    fn open_for(&self, timer: Id) -> impl Iterator<Item = Written<'a>> {
        let source = S::TABLE.timer_edge(timer).source;
        self.open().filter(move |(saved, _)| names::node::<S>(saved.state) == Some(source)).map(|open| open.1)
    }

    fn in_place_of(&self, saved: Timer<'a>) -> Option<Id> {
        let index = |timer| timer - S::TABLE.node(S::TABLE.timer_edge(timer).source).timers.0;
        self.timers_of(saved).find(|&timer| index(timer) == saved.index)
    }

    /// Format 1 knows a timer only by its place. A paused timer that is unchanged goes by its place too, since a snapshot
    /// may lack other timers of a state that is not active, and the later rules would take those for new.
    fn by_place(&mut self) -> Result<(), SnapshotError> {
        for (at, saved) in self.saved.enumerate() {
            let Timer { state, index, written, .. } = saved;
            if self.saved.take(at).any(|earlier| (earlier.state, earlier.index) == (state, index)) {
                refuse!("timer {index} of `{state}` is given twice");
            }
            match (written, self.in_place_of(saved)) {
                (None, Some(timer)) => self.pairs[S::TABLE.place(timer)] = Some((timer, at)),
                (Some(written), Some(timer)) if !self.is_live(timer) && is_same::<S>(written, timer) => {
                    self.pairs[S::TABLE.place(timer)] = Some((timer, at))
                }
                // The timers that remain may each have moved to another place.
                (None, None) if self.timers_of(saved).next().is_some() => {
                    refuse!("the state `{state}` has no timer {index}")
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Pairs timers that are written the same. Of several such, any may be the one that was added, so none is paired then.
    fn by_text(&mut self) {
        for keeps_place in [true, false] {
            for (at, saved) in self.saved.enumerate() {
                let Some(written) = saved.written.filter(|_| !is_paired(&self.pairs, at)) else { continue };
                let is_twin = |&timer: &Id| self.is_free(timer) && is_same::<S>(written, timer);
                let count = self.timers_of(saved).filter(is_twin).count();
                let timer = if keeps_place {
                    self.in_place_of(saved).filter(is_twin)
                } else {
                    self.timers_of(saved).find(is_twin)
                };
                if let Some(timer) = timer
                    && self
                        .open_for(timer)
                        .filter(|&other| is_same::<S>(other, timer))
                        .nth(count - 1)
                        .is_some()
                {
                    self.pairs[S::TABLE.place(timer)] = Some((timer, at));
                }
            }
        }
    }

    /// Pairs each two that fit each other and nothing else, and says whether there were any.
    fn where_sole(&mut self, among: Among, fits: impl Fn(&Self, Written<'_>, Id) -> bool) -> bool {
        let mut has_paired = false;
        for (at, saved) in self.saved.enumerate() {
            let Some(written) = saved.written.filter(|_| !is_paired(&self.pairs, at)) else { continue };
            let is_fit = |&timer: &Id| self.is_free(timer) && fits(self, written, timer);
            let sole = if among == Among::AllActive {
                only((0..S::TABLE.timers.len() as Id).filter(|&timer| self.is_live(timer)).filter(is_fit))
                    .filter(|&timer| self.open().filter(|other| fits(self, other.1, timer)).count() == 1)
            } else {
                only(self.timers_of(saved).filter(is_fit)).filter(|&timer| {
                    self.open_for(timer).filter(|&other| fits(self, other, timer)).count() == 1
                })
            };
            if let Some(timer) = sole {
                (self.pairs[S::TABLE.place(timer)], has_paired) = (Some((timer, at)), true);
            }
        }
        has_paired
    }
}

pub(super) fn is_paired(pairs: &[Option<(Id, usize)>], saved: usize) -> bool {
    pairs.iter().flatten().any(|pair| pair.1 == saved)
}
