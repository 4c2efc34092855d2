//! Fitting a snapshot to the chart as it is now, before anything in the chart is changed.
//!
//! What is gone is dropped, and what is new is left empty for `upgrade` to make. Where something is gone and something
//! of its kind is new, it may have been renamed, so the hook is asked.

use core::time::Duration;

use super::error::{SnapshotError, refuse};
use super::memory::{Memory, Rebase};
use super::mend::{Answer, Doubt, Mender};
use super::names;
use super::outline::Outline;
use super::timers::{is_paired, pair};
use crate::chart::clock::{ChartTimer, Clock, Countdown};
use crate::chart::state::{Configuration, Slots, State};
use crate::chart::table::{Id, Kind, NONE, ROOT, Role, Trigger};

const ADVICE: &str = "mark a rename with `#[was(..)]`, or give a `mend` hook";

/// Whether the time between a snapshot and its `upgrade` counts against the chart's timers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeAway {
    /// It does not. Each timer has the time that it had left, counted from what the chart's clock reads.
    Ignored,
    /// It counts up to this reading of the clock that the saved chart ran on, such as the time since 1970. The chart's
    /// clock is set to it, and each overdue timer fires once before the call returns.
    ///
    /// A snapshot of format 1 does not say when it was taken, so its timers count from this reading.
    Until(Duration),
}

/// A snapshot in either form, with its variables read.
pub(super) struct Saved<'a, V, D, G> {
    pub(super) outline: Outline<'a>,
    pub(super) locals: V,
    pub(super) deferred: D,
    /// The keys of the variables that could not be read into the chart's.
    pub(super) gone: G,
}

impl<'a, V: Rebase, D: Iterator, G: Iterator<Item = &'a str> + Clone> Saved<'a, V, D, G> {
    pub(super) fn load<S: State, X, const R: usize, const P: usize, const K: usize>(
        mut self,
        mut clock: Clock,
        away: TimeAway,
        mender: &Mender<'_, X, V>,
    ) -> Result<Memory<S, V, D::Item, R, P, K>, SnapshotError> {
        let (outline, chart) = (self.outline, S::TABLE.node(ROOT).name);
        if !names::is_called::<S>(ROOT, outline.chart) {
            refuse!("it is of the chart `{}`, not `{chart}`", outline.chart);
        }
        let deferred = core::array::from_fn(|_| self.deferred.next());
        if let extra @ 1.. = self.deferred.count() {
            refuse!("it has {} deferred events, and the chart keeps {K}", K + extra);
        }
        let (active, records) = (active(outline, mender)?, records(outline)?);
        let now = if let TimeAway::Until(now) = away { now } else { clock.now };
        clock.now = outline.clock.filter(|_| away != TimeAway::Ignored).map_or(now, |saved| saved.min(now));
        let mut timers = timers(outline, active, &mut clock)?;
        self.locals.rebase(Duration::ZERO, &mut clock);
        clock.now = now;
        mend_timers(active, &mut timers, &mut clock, mender)?;
        variables(outline, active, &mut self.locals, self.gone.clone(), mender)?;
        results(outline, active, &mut self.locals, &self.gone, mender)?;
        Ok(Memory { active, records, timers: timers.0, clock, locals: self.locals, deferred })
    }
}

/// Whether this was an active leaf that the chart no longer has. What belonged to it is gone for a known reason.
fn is_replaced<S: State>(outline: Outline<'_>, state: &str) -> bool {
    names::node::<S>(state).is_none() && { outline.states }.any(|leaf| leaf == state)
}

/// Makes a node and its ancestors active, or returns the node that is in the way.
fn add<S: State>(active: &mut Configuration<S>, mut node: Id) -> Result<(), Id> {
    let (table, mut region) = (S::TABLE, NONE);
    while node != NONE {
        if core::mem::replace(&mut region, table.node(node).region) != region {
            match active.0.get(region) {
                other if other == ROOT || table.covers(other, node) => active.0.set(region, node),
                other if table.contains(node, other) => {}
                other => return Err(other),
            }
        }
        node = table.node(node).parent;
    }
    Ok(())
}

/// The active nodes that lack a child, and the regions that are missing.
fn gaps<S: State>(active: Configuration<S>) -> impl Iterator<Item = Id> {
    (0..).zip(S::TABLE.nodes).filter_map(move |(id, node)| {
        let is_region =
            id != ROOT && S::TABLE.node(node.parent).kind == Kind::Parallel && !node.kind.is_history();
        let lacks_child = node.kind == Kind::State && node.last != id && active.0.get(node.region) == id;
        (lacks_child || (is_region && active.holds(node.parent) && !active.holds(id))).then_some(id)
    })
}

fn active<S: State, X, V>(
    outline: Outline<'_>,
    mender: &Mender<'_, X, V>,
) -> Result<Configuration<S>, SnapshotError> {
    let (table, mut active) = (S::TABLE, Configuration::<S>::EMPTY);
    let enter = |active: &mut Configuration<S>, id: Id| match add(active, id) {
        _ if id == ROOT || table.node(id).kind.is_history() => {
            refuse!("`{}` is not a leaf state", table.node(id).name)
        }
        Err(other) => {
            refuse!("`{}` and `{}` cannot be active together", table.node(id).name, table.node(other).name)
        }
        Ok(()) => Ok(()),
    };
    outline.states.filter_map(names::node::<S>).try_for_each(|id| enter(&mut active, id))?;
    // With no gap left, a state that is gone was in a region that is gone.
    for name in outline.states.filter(|name| names::node::<S>(name).is_none()) {
        let mut state: Option<S> = None;
        match gaps(active).next().map(|_| mender.ask(Doubt::State(name), &mut state)) {
            Some(Answer::Set) => {
                state.into_iter().try_for_each(|state| enter(&mut active, state.into() as Id))?
            }
            Some(Answer::Afresh) if !active.is_empty() => {}
            Some(Answer::Afresh) => {
                refuse!("nothing else is active, so the hook must `set` a state in place of `{name}`")
            }
            Some(Answer::WrongType) => {
                refuse!("the hook answered for `{name}` with what is not one of the chart's states")
            }
            Some(_) => refuse!("the chart `{}` has no state `{name}`; {ADVICE}", table.node(ROOT).name),
            None => {}
        }
    }
    let has_parameter = |id: Id| S::VARIABLES.iter().any(|it| it.owner == id && it.role == Role::Parameter);
    let needs_values =
        |&id: &Id| S::NAMES.without_default.contains(&id) || (!active.holds(id) && has_parameter(id));
    if let Some(id) = gaps(active).filter(|_| !active.is_empty()).find(needs_values) {
        refuse!(
            "`{}` is new or has new children, whose parameters have no values; give it an `initial`",
            table.node(id).name
        );
    }
    Ok(active)
}

/// A record that no longer fits is forgotten, so its history takes its default.
fn records<S: State, const R: usize>(outline: Outline<'_>) -> Result<[Configuration<S>; R], SnapshotError> {
    let mut records = [Configuration::EMPTY; R];
    for (at, (state, leaves)) in outline.history.enumerate() {
        if outline.history.take(at).any(|earlier| earlier.0 == state) {
            refuse!("the history of `{state}` is given twice");
        } else if leaves.count() == 0 {
            refuse!("the history of `{state}` is empty");
        }
        let Some(outer) = names::node::<S>(state) else { continue };
        let Some(record) = records.get_mut(usize::from(S::TABLE.node(outer).record)) else { continue };
        let fits = |&leaf: &Id| S::TABLE.contains(outer, leaf) && !S::TABLE.node(leaf).kind.is_history();
        if leaves.filter_map(names::node::<S>).filter(fits).any(|leaf| add(record, leaf).is_err()) {
            *record = Configuration::EMPTY;
        }
    }
    Ok(records)
}

/// The timers that were paired, and a saved one that is gone.
type Timers<'a, const P: usize> = ([ChartTimer; P], Option<(&'a str, &'a str)>);

fn timers<'a, S: State, const P: usize>(
    outline: Outline<'a>,
    active: Configuration<S>,
    clock: &mut Clock,
) -> Result<Timers<'a, P>, SnapshotError> {
    let pairs = pair::<S, P>(outline.timers, active)?;
    let (mut timers, mut gone) = ([Countdown::Idle; P], None);
    for (at, saved) in outline.timers.enumerate() {
        let trigger = saved.written.map_or("a timer", |written| written.trigger);
        if active.is_empty() {
            refuse!("it has a timer of `{}`, which is not active", saved.state);
        } else if !is_paired(&pairs, at) && trigger != "task" && !is_replaced::<S>(outline, saved.state) {
            gone = gone.or(Some((saved.state, trigger)));
        }
        for &(timer, _) in pairs.iter().flatten().filter(|pair| pair.1 == at) {
            timers[S::TABLE.place(timer)] = match saved.left {
                Some(left) if active.is_live(S::TABLE.timer_edge(timer).source) => {
                    Countdown::Running(clock.deadline(timer, left))
                }
                Some(left) => Countdown::Paused(left),
                None => Countdown::Spent,
            };
        }
    }
    Ok((timers, gone))
}

fn mend_timers<S: State, X, V, const P: usize>(
    active: Configuration<S>,
    (timers, gone): &mut Timers<'_, P>,
    clock: &mut Clock,
    mender: &Mender<'_, X, V>,
) -> Result<(), SnapshotError> {
    let (table, Some((old_state, old))) = (S::TABLE, *gone) else { return Ok(()) };
    for (timer, &[trigger, _]) in (0..).zip(S::NAMES.timers) {
        let (edge, place) = (table.timer_edge(timer), &mut timers[table.place(timer)]);
        if *place == Countdown::Idle && active.is_live(edge.source) && edge.trigger != Trigger::Task {
            let (state, mut left) = (table.node(edge.source).name, None::<Duration>);
            match mender.ask(Doubt::Timer(state, trigger), &mut left) {
                Answer::None => refuse!("it is not clear which timer of `{old_state}` was `{old}`; {ADVICE}"),
                Answer::WrongType => {
                    refuse!("the hook answered for `{trigger}` with what is not a `Duration`")
                }
                Answer::Set | Answer::Afresh => {}
            }
            *place = left.map_or(Countdown::Idle, |left| Countdown::Running(clock.deadline(timer, left)));
        }
    }
    Ok(())
}

fn variables<'a, S: State, X, V: Rebase>(
    outline: Outline<'a>,
    active: Configuration<S>,
    locals: &mut V,
    mut gone: impl Iterator<Item = &'a str>,
    mender: &Mender<'_, X, V>,
) -> Result<(), SnapshotError> {
    let key = |index: usize| S::NAMES.variables[index][0];
    let is_over = |index: usize| match S::VARIABLES[index] {
        ref result if (result.owner, result.role) == (ROOT, Role::Result) => !active.is_finished(),
        ref variable => !active.is_live(variable.owner),
    };
    let left_behind = (0..V::COUNT).find(|&index| locals.is_set(index) && is_over(index)).map(key);
    if let Some(key) = left_behind.filter(|_| active.is_empty()) {
        refuse!("it has the variable `{key}`, whose state is not active");
    }
    let gone =
        gone.find(|key| !key.rsplit_once('.').is_some_and(|(state, _)| is_replaced::<S>(outline, state)));
    locals.release(0, &is_over);
    for (index, variable) in S::VARIABLES.iter().enumerate() {
        let (needs_value, gone, key) = (variable.role == Role::Parameter, gone.or(left_behind), key(index));
        if locals.is_set(index)
            || is_over(index)
            || variable.role == Role::Result
            || (!needs_value && gone.is_none())
        {
            continue;
        }
        match (mender.ask_for_variable(key, locals, index), gone) {
            (Answer::Set, _) => {}
            (Answer::Afresh, _) if !needs_value => {}
            (Answer::WrongType, _) => return wrong_type::<S>(index),
            (_, Some(old)) if old == key => {
                refuse!(
                    "the variable `{key}` has another type now; give it a value in the hook of `#[snapshot(mend = ..)]`"
                )
            }
            (_, Some(old)) => {
                refuse!("the variable `{key}` is missing, and the chart has no variable `{old}`; {ADVICE}")
            }
            (_, None) => refuse!("the variable `{key}` is missing; {ADVICE}"),
        }
    }
    Ok(())
}

/// Asks for each result that the change has lost, or that its `final` never gave since the snapshot was in another state.
fn results<'a, S: State, X, V: Rebase>(
    outline: Outline<'a>,
    active: Configuration<S>,
    locals: &mut V,
    gone: &(impl Iterator<Item = &'a str> + Clone),
    mender: &Mender<'_, X, V>,
) -> Result<(), SnapshotError> {
    for (index, variable) in S::VARIABLES.iter().enumerate() {
        if variable.role != Role::Result || locals.is_set(index) || !active.has_completed(variable.owner) {
            continue;
        }
        let (key, last) = (S::NAMES.variables[index][0], active.0.get(S::TABLE.node(variable.owner).region));
        let name = S::TABLE.node(last).name;
        let cause = if gone.clone().any(|old| names::variable::<S>(old) == Some(index)) {
            "has another type now"
        } else if { outline.states }.all(|leaf| leaf != name) {
            "is missing"
        } else {
            // A `done` has taken it, or the chart had no `returns` then.
            continue;
        };
        match mender.ask_for_variable(key, locals, index) {
            Answer::Set | Answer::Afresh => {}
            Answer::WrongType => return wrong_type::<S>(index),
            Answer::None => {
                refuse!("the result `{key}` of the final state `{name}` {cause}; give it in a `mend` hook")
            }
        }
    }
    Ok(())
}

fn wrong_type<S: State>(variable: usize) -> Result<(), SnapshotError> {
    let [key, kind] = S::NAMES.variables[variable];
    refuse!("the hook answered for `{key}` with what is not a `{kind}`")
}
