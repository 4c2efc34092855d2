//! The handle of a resource.

use std::any::Any;
use std::cell::RefCell;
use std::collections::HashSet;
use std::marker::PhantomData;
use std::rc::Rc;

use super::demand::Demand;
use super::grant::Hold;
use super::matching::members;
use super::occupancy::Occupancy;
use super::supply::{Keeper, LineFigures, Supply};
use super::unit::Identity;
use super::{Grant, Unit, Units, Wait};
use crate::Time;
use crate::kernel::{ActorId, Handle, Kernel, Measure, Model};
use crate::process::executor::Executor;
use crate::typed_id::plain_data;

/// Units that are held for a time, such as beds, clerks or machines.
///
/// Those of [`Resources::resource`](super::Resources::resource) are interchangeable, and each of those of
/// [`Resources::resource_of`](super::Resources::resource_of) has a value `U`.
pub struct Resource<U = ()>(pub(super) Handle<Keeper<Occupancy>>, PhantomData<fn() -> U>);

plain_data!(Resource);

/// A request that waits for a resource. From [`Resource::line`].
#[derive(Clone, Debug)]
pub struct Queued {
    who: ActorId,
    since: Option<Time>,
    priority: i32,
    value: Option<Rc<dyn Any>>,
}

impl Queued {
    /// The process or actor that waits.
    pub fn who(&self) -> ActorId {
        self.who
    }

    /// When it asked; `None` for a grant that was preempted.
    pub fn since(&self) -> Option<Time> {
        self.since
    }

    /// Its priority.
    pub fn priority(&self) -> i32 {
        self.priority
    }

    /// What it is [`carrying`](Wait::carrying), if that is a `T`.
    pub fn value<T: 'static>(&self) -> Option<&T> {
        self.value.as_ref()?.downcast_ref()
    }
}

impl Resource {
    pub(super) fn add(model: &Model, name: &str, units: Units) -> Self {
        let actor = model.reserve(name);
        let units = checked(units.check(), actor.id(), model.kernel()).map_or(Units::of(0), |()| units);
        let resource = Self::install(model, actor, units);
        Supply::find(actor, model.kernel()).inspect(|supply| supply.list_resource(model));
        resource
    }
}

fn checked<T>(outcome: Result<T, String>, resource: ActorId, kernel: &Kernel) -> Option<T> {
    outcome.map_err(|error| kernel.on_behalf_of(resource, || kernel.fail(error))).ok()
}

impl<U: 'static> Resource<U> {
    pub(super) fn add_of(model: &Model, name: &str, units: impl IntoIterator<Item = Unit<U>>) -> Self {
        let (actor, mut names) = (model.reserve(name), HashSet::new());
        let scope = model.scope_of(actor.id());
        let states = units.into_iter().map(|unit| {
            let state = unit.into_state(&scope)?;
            let is_new = names.insert(state.name.clone());
            if is_new { Ok(state) } else { Err(format!("two of its units are named `{}`", state.name)) }
        });
        let states: Vec<_> = checked(states.collect(), actor.id(), model.kernel()).unwrap_or_default();
        let on_shift = states.iter().filter(|state| state.is_on_shift).count();
        let resource = Self::install(model, actor, Units::of(on_shift));
        if let Some(supply) = Supply::find(actor, model.kernel()) {
            supply.track(Identity::Named, states);
            supply.list_resource(model);
        }
        resource
    }

    fn install(model: &Model, actor: Handle<Keeper<Occupancy>>, units: Units) -> Self {
        let (stock, line) = Occupancy::new(model, actor, units);
        let supply = Keeper::of(Supply::new(Executor::of(model), actor.id(), stock, [Some(line), None]));
        supply.0.open();
        model.install(actor, supply);
        Self(actor, PhantomData)
    }

    pub(super) fn of(actor: Handle<Keeper<Occupancy>>) -> Self {
        Self(actor, PhantomData)
    }

    /// Asks for one unit. Dropping the [`Grant`] gives it back.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn acquire(self, cx: &Kernel) -> Wait<Occupancy, Grant<U>> {
        Wait::new(self.0, cx, Demand { units: 1, terms: None }, |hold: Option<Hold>| {
            Grant::new(hold.expect("a new request gets a new grant"))
        })
    }

    /// How many units it has on shift now, with any that are down.
    pub fn capacity(self, cx: &Kernel) -> usize {
        Supply::read(self.0, cx, |state| state.stock.capacity)
    }

    /// Changes how many units it has, until the next change of its schedule. Units with values cannot be changed so.
    pub fn set_capacity(self, cx: &Kernel, capacity: usize) {
        let Some(supply) = Supply::find(self.0, cx) else { return };
        if supply.state.borrow().stock.identity == Identity::Named {
            return cx.fail(format!(
                "the units of `{}` have names, so their shifts set its capacity",
                cx.name_of(supply.id)
            ));
        }
        supply.catch_up();
        supply.set_capacity(capacity);
    }

    /// How many units are held and not down. After a fall in capacity, that may be more than it has.
    pub fn busy(self, cx: &Kernel) -> usize {
        Supply::read(self.0, cx, |state| state.stock.busy)
    }

    /// How many units are down, but for those that are free and outside their own shifts.
    pub fn down(self, cx: &Kernel) -> usize {
        Supply::read(self.0, cx, |state| state.stock.down())
    }

    /// How many requests wait.
    pub fn waiting(self, cx: &Kernel) -> usize {
        let guests = Supply::find(self.0, cx).map_or(0, |supply| supply.guests.get());
        Supply::read(self.0, cx, |state| state.lines[0].len()) + guests
    }

    /// The requests that wait, by priority, [`rank`](Wait::rank) and arrival.
    pub fn line(self, cx: &Kernel) -> Vec<Queued> {
        let Some(supply) = Supply::find(self.0, cx) else { return Vec::new() };
        let (own, mut line) = (Supply::read(self.0, cx, |state| state.stock.number), Vec::new());
        for member in members(&supply) {
            let state = member.state.borrow();
            for (place, waiter) in state.lines[0].iter() {
                if waiter.want.counted_at(state.stock.number).any(|resource| resource == own) {
                    let who =
                        waiter.want.regains().map_or(waiter.who.id(), |id| state.stock.holdings[id].holder);
                    let value = waiter.want.wishes().value.clone();
                    line.push((
                        place,
                        Queued { who, since: waiter.since, priority: place.priority.0, value },
                    ));
                }
            }
        }
        line.sort_by_key(|entry| entry.0);
        line.into_iter().map(|entry| entry.1).collect()
    }

    /// Looks at the value of the unit with an index, which counts from 0 in the order in which they were given. `None` if
    /// there is no such unit.
    pub fn read<R>(self, cx: &Kernel, unit: usize, look: impl FnOnce(&U) -> R) -> Option<R> {
        let value =
            Supply::read(self.0, cx, |state| state.stock.units.get(unit).map(|unit| unit.value.clone()))?;
        Some(look(&value.downcast_ref::<RefCell<U>>()?.borrow()))
    }

    /// Like [`read`](Self::read), to change the value. Those who wait are then matched anew.
    pub fn update<R>(self, cx: &Kernel, unit: usize, change: impl FnOnce(&mut U) -> R) -> Option<R> {
        let supply = Supply::find(self.0, cx)?;
        let value = supply.state.borrow().stock.units.get(unit)?.value.clone();
        let outcome = change(&mut value.downcast_ref::<RefCell<U>>()?.borrow_mut());
        supply.serve();
        Some(outcome)
    }
}

/// A resource reports its figures whether it is measured or not. This gives their handles, for metrics.
impl<U> Measure for Resource<U> {
    type Figures = LineFigures;

    fn measure(self, model: &Model) -> LineFigures {
        Supply::measure(self.0, model)
    }
}
