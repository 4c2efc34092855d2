//! The units of a pool: which are free, which can be preempted, and when each rests.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;

use super::command::Command;
use super::environment::Pool;
use super::line::Place;
use super::{Behaviour, Rest, UnitEvent};
use crate::Time;
use crate::kernel::{Actor, ActorId, Context, Kernel, Result, Timer};

/// How a unit stands.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum UnitStatus {
    /// It can take an action.
    Free,
    /// Its action is expected to end at this time.
    Busy(Time),
    /// Its action was asked to give way, and has not come to a checkpoint.
    Vacating,
    /// It rests until this time.
    Down(Time),
}

/// One behaviour of one unit, with the rest that it has planned.
struct RestPlanner {
    behaviour: Box<dyn Behaviour>,
    rest: Option<Rest>,
    is_resting: bool,
    timer: Timer,
}

#[derive(Default)]
pub(super) struct Unit {
    /// The number of its action's ticket.
    pub(super) job: Option<u64>,
    /// Where it is among those that can be preempted.
    victim: Option<Place>,
    pub(super) is_vacating: bool,
    /// Whether it is in [`Units::free`].
    is_free: bool,
    planners: Vec<RestPlanner>,
    /// The actor in whose name observers hear of it, and the state that they last heard.
    track: Option<ActorId>,
    shown: Option<&'static str>,
}

impl Unit {
    pub(super) fn down_until(&self) -> Option<Time> {
        self.planners
            .iter()
            .filter(|planner| planner.is_resting)
            .filter_map(|planner| Some(planner.rest?.until))
            .reduce(f64::max)
    }
}

/// Gives a unit a name, and so a track in traces and reports.
struct Track;

impl Actor for Track {
    type Message = Infallible;

    fn handle(&mut self, message: Infallible, _: &mut Context<Infallible>) -> Result<()> {
        match message {}
    }
}

#[derive(Default)]
pub(super) struct Units {
    pub(super) all: Vec<Unit>,
    pub(super) free: BTreeSet<usize>,
    /// The units whose actions can be preempted, the least urgent last.
    pub(super) victims: BTreeMap<Place, usize>,
    pub(super) busy: usize,
    pub(super) vacating: usize,
}

impl Units {
    pub(super) fn add(&mut self, pool: &Pool, cx: &Context<'_, Command>) -> Result<()> {
        let planner = |make: &dyn Fn() -> Box<dyn Behaviour>| RestPlanner {
            behaviour: make(),
            rest: None,
            is_resting: false,
            timer: Timer::default(),
        };
        self.all.push(Unit {
            planners: pool.behaviours.iter().map(|make| planner(&**make)).collect(),
            ..Unit::default()
        });
        self.tell(self.all.len() - 1, UnitEvent::Created, cx)
    }

    /// The place of the unit's action, if that can be preempted.
    pub(super) fn victim_on(&self, index: usize) -> Option<Place> {
        self.all[index].victim.filter(|place| self.victims.contains_key(place))
    }

    /// `victim` is the action's place if it can be preempted.
    pub(super) fn take(
        &mut self,
        index: usize,
        job: u64,
        victim: Option<Place>,
        cx: &Context<'_, Command>,
    ) -> Result<()> {
        (self.all[index].job, self.all[index].victim, self.busy) = (Some(job), victim, self.busy + 1);
        self.tell(index, UnitEvent::Taken, cx)
    }

    pub(super) fn vacate(&mut self, index: usize, kernel: &Kernel) {
        self.vacating += usize::from(!std::mem::replace(&mut self.all[index].is_vacating, true));
        self.refresh(index, kernel);
    }

    pub(super) fn release(
        &mut self,
        index: usize,
        event: UnitEvent,
        cx: &Context<'_, Command>,
    ) -> Result<()> {
        let unit = &mut self.all[index];
        unit.victim.take().map(|place| self.victims.remove(&place));
        self.vacating -= usize::from(std::mem::take(&mut unit.is_vacating));
        (unit.job, self.busy) = (None, self.busy - 1);
        self.tell(index, event, cx)
    }

    fn tell(&mut self, index: usize, event: UnitEvent, cx: &Context<'_, Command>) -> Result<()> {
        (0..self.all[index].planners.len()).try_for_each(|planner| self.plan(index, planner, event, cx))?;
        self.refresh(index, cx);
        Ok(())
    }

    fn plan(&mut self, index: usize, at: usize, event: UnitEvent, cx: &Context<'_, Command>) -> Result<()> {
        let is_idle = self.all[index].job.is_none();
        let planner = &mut self.all[index].planners[at];
        let Some(rest) = planner.behaviour.plan(event, cx)?.filter(|_| !planner.is_resting) else {
            return Ok(());
        };
        if ![rest.from, rest.until].is_sorted() {
            return Err(format!("a unit cannot rest from {} until {}", rest.from, rest.until).into());
        }
        cx.cancel(planner.timer);
        // An idle unit goes down at once, so that no action takes it first.
        (planner.rest, planner.is_resting) = (Some(rest), is_idle && rest.from <= cx.now());
        let next = if planner.is_resting { rest.until } else { rest.from };
        planner.timer = cx.send_at(next.max(cx.now()), cx.me(), Command::Rest(index, at));
        Ok(())
    }

    /// Begins or ends a planned rest, and says whether it interrupts the unit's action.
    pub(super) fn toggle_rest(&mut self, index: usize, at: usize, cx: &Context<'_, Command>) -> Result<bool> {
        let planner = &mut self.all[index].planners[at];
        planner.is_resting = !planner.is_resting;
        let begun = planner.rest.filter(|_| planner.is_resting);
        match begun {
            Some(rest) => {
                planner.timer = cx.send_at(rest.until.max(cx.now()), cx.me(), Command::Rest(index, at))
            }
            None => self.plan(index, at, UnitEvent::Rested, cx)?,
        }
        self.refresh(index, cx);
        Ok(begun.is_some_and(|rest| rest.interrupts))
    }

    /// Brings the two indexes, and observers, up to date with a unit.
    fn refresh(&mut self, index: usize, kernel: &Kernel) {
        let unit = &mut self.all[index];
        let is_down = unit.down_until().is_some();
        let is_free = unit.job.is_none() && !is_down;
        match (std::mem::replace(&mut unit.is_free, is_free), is_free) {
            (false, true) => self.free.insert(index),
            (true, false) => self.free.remove(&index),
            _ => false,
        };
        match unit.victim {
            Some(place) if is_down || unit.is_vacating => self.victims.remove(&place),
            Some(place) => self.victims.insert(place, index),
            None => None,
        };
        let state = unit
            .job
            .map(|_| if unit.is_vacating { "vacating" } else { "busy" })
            .or(is_down.then_some("down"));
        if kernel.is_observed() && state != unit.shown {
            let add = || {
                kernel.restructure(|model| {
                    model.scope_of(kernel.id()).add(format!("unit[{index}]"), Track).id()
                })
            };
            kernel.on_behalf_of(*unit.track.get_or_insert_with(add), || {
                if let Some(old) = std::mem::replace(&mut unit.shown, state) {
                    kernel.state_changed(0, old, false);
                }
                if let Some(new) = state {
                    kernel.state_changed(0, new, true);
                }
            });
        }
    }
}
