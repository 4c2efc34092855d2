//! What a chart keeps apart from its data, as the emitted code lends it and takes it back.

use core::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::error::{SnapshotError, refuse};
use super::mend::Hook;
use super::variables::{Load, Save};
use crate::chart::clock::{ChartTimer, Clock, Countdown, running};
use crate::chart::state::{Chart, Configuration, Slots, State};
use crate::chart::table::{Id, Kind, Role};
use crate::chart::variables::{Inner, Variables};

/// The fields of a chart, to save.
#[allow(missing_docs, reason = "they are the chart's fields")]
pub struct View<'a, S: State, V, D> {
    pub active: Configuration<S>,
    pub records: &'a [Configuration<S>],
    pub timers: &'a [ChartTimer],
    pub now: Duration,
    pub locals: &'a V,
    pub deferred: &'a [Option<D>],
}

/// The fields of a chart, as a snapshot gives them. They are complete before the chart is changed.
#[allow(missing_docs, reason = "they are the chart's fields")]
pub struct Memory<S: State, V, D, const RECORDS: usize, const PLACES: usize, const KEPT: usize> {
    pub active: Configuration<S>,
    pub records: [Configuration<S>; RECORDS],
    pub timers: [ChartTimer; PLACES],
    pub clock: Clock,
    pub locals: V,
    pub deferred: [Option<D>; KEPT],
}

impl<S: State, V: Rebase, D, const R: usize, const P: usize, const K: usize> Memory<S, V, D, R, P, K> {
    /// Refuses what only `upgrade` can make, since that runs the chart's code.
    pub fn whole(self) -> Result<Self, SnapshotError> {
        check_whole(self.active, &self.timers, &self.locals).map(|()| self)
    }
}

fn check_whole<S: State>(
    active: Configuration<S>,
    timers: &[ChartTimer],
    locals: &impl Rebase,
) -> Result<(), SnapshotError> {
    const ADVICE: &str = "if the chart has changed, give it `#[snapshot]` and call `upgrade`";
    let table = S::TABLE;
    for (id, node) in (0..).zip(table.nodes).filter(|&(id, _)| active.is_live(id)) {
        let is_idle = |timer: Id| timers[table.place(timer)] == Countdown::Idle;
        if node.kind == Kind::Parallel {
            if let Some(region) = table.regions(id).find(|&region| !active.holds(region)) {
                refuse!("no state is given for the region `{}`; {ADVICE}", table.node(region).name);
            }
        } else if node.last != id && active.0.get(node.region) == id {
            refuse!("`{}` is not a leaf state; {ADVICE}", node.name);
        }
        if (node.timers.0..node.timers.1).any(is_idle) {
            refuse!("a timer of the active state `{}` is missing; {ADVICE}", node.name);
        }
    }
    for (index, variable) in S::VARIABLES.iter().enumerate() {
        if variable.role != Role::Result && active.is_live(variable.owner) && !locals.is_set(index) {
            refuse!("the variable `{}` is missing; {ADVICE}", S::NAMES.variables[index][0]);
        }
    }
    locals.check_whole()
}

/// A chart with `#[snapshot]`, as a sub-chart. It names its types only to a visitor, since they may be private.
#[diagnostic::on_unimplemented(
    message = "the sub-chart `{Self}` cannot be part of a snapshot",
    note = "give it `#[snapshot]` and `#[derive(Clone)]`; its data and variables need `Serialize` and `Deserialize`"
)]
pub trait Nest: Chart + Sized {
    /// Shows its data and its fields, with its timers counted from `now`.
    fn visit<Z: Visit>(&self, now: Duration, visitor: Z) -> Z::Output;
    /// Makes one whose clock reads zero.
    fn build<Z: Build>(builder: Z) -> Result<Self, Z::Error>;
    /// See [`rebase`].
    fn rebase(&mut self, from: Duration, to: &mut Clock);
}

/// What reads a sub-chart.
pub trait Visit {
    /// What it makes of it.
    type Output;

    /// Reads it.
    fn visit<X: Serialize, S: State, V: Save + Rebase, D: Serialize>(
        self,
        data: &X,
        view: View<'_, S, V, D>,
    ) -> Self::Output;
}

/// What makes the parts of a sub-chart.
pub trait Build {
    /// Why it could not.
    type Error;

    /// Makes its data and its fields.
    #[allow(clippy::type_complexity, reason = "the type has a parameter for each field")]
    fn build<X, S, V, D, const R: usize, const P: usize, const K: usize>(
        self,
        hook: Option<Hook<X, V>>,
    ) -> Result<(X, Memory<S, V, D, R, P, K>), Self::Error>
    where
        X: DeserializeOwned,
        S: State,
        V: for<'de> Load<'de> + Rebase,
        D: DeserializeOwned;
}

/// [`Variables`] whose sub-charts can all be part of a snapshot.
pub trait Rebase: Variables {
    /// See [`rebase`].
    fn rebase(&mut self, _from: Duration, _to: &mut Clock) {}

    /// Refuses a sub-chart that needs `upgrade`.
    fn check_whole(&self) -> Result<(), SnapshotError> {
        Ok(())
    }
}

impl Rebase for () {}

impl<T> Rebase for Option<T> {}

impl<A: Rebase, B: Rebase> Rebase for (A, B) {
    fn rebase(&mut self, from: Duration, to: &mut Clock) {
        self.0.rebase(from, to);
        self.1.rebase(from, to);
    }

    fn check_whole(&self) -> Result<(), SnapshotError> {
        self.0.check_whole().and_then(|()| self.1.check_whole())
    }
}

impl<C: Nest> Rebase for Inner<C> {
    fn rebase(&mut self, from: Duration, to: &mut Clock) {
        if let Some(chart) = &mut self.0 {
            chart.rebase(from, to);
            chart.__clock().into_iter().for_each(|clock| *clock = *to);
        }
    }

    fn check_whole(&self) -> Result<(), SnapshotError> {
        struct Whole;

        impl Visit for Whole {
            type Output = Result<(), SnapshotError>;

            fn visit<X, S: State, V: Rebase, D>(self, _: &X, view: View<'_, S, V, D>) -> Self::Output {
                check_whole(view.active, view.timers, view.locals)
            }
        }

        self.0.iter().try_for_each(|chart| chart.visit(Duration::ZERO, Whole))
    }
}

/// Starts the running timers again on the clock `to`, in their order, with the time that they had left at `from`.
pub fn rebase<const P: usize>(
    timers: &mut [ChartTimer; P],
    locals: &mut impl Rebase,
    from: Duration,
    to: &mut Clock,
) {
    let (mut old, mut clock) = (*timers, Clock::ZERO);
    clock.now = from;
    while let Some(first) = running(&old).min() {
        for (old, new) in
            old.iter_mut().zip(&mut *timers).filter(|(old, _)| **old == Countdown::Running(first))
        {
            (*old, *new) =
                (Countdown::Idle, Countdown::Running(to.deadline(first.timer(), clock.until(first))));
        }
    }
    locals.rebase(from, to);
}
