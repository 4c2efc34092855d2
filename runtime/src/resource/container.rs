//! A container, which holds an amount.

use std::convert::Infallible;
use std::rc::Rc;

use super::Wait;
use super::line::Place;
use super::supply::{Fit, Keeper, LineFigures, Stock, Supply, SupplyState};
use crate::kernel::{ActorId, Context, Handle, Kernel, Measure, Model};
use crate::process::executor::Executor;

/// An amount may miss by this share of what is compared, so that ten puts of 0.1 meet a get of 1.
const ROUNDING: f64 = 1e-12;

/// A bounded amount of one thing, such as fuel. Made by [`Resources::container`](super::Resources::container).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Container(Handle<Keeper<Contents>>);

/// What a [`Wait`] for a [`Container`] draws on.
#[derive(Debug)]
pub struct Contents {
    level: f64,
    capacity: f64,
}

impl Stock for Contents {
    /// The change of level. Its sign tells a get from a put, even of nothing.
    type Want = f64;
    type Got = ();
    type Message = Infallible;

    const NAME: &str = "Container";

    fn side(change: &f64) -> usize {
        change.is_sign_positive().into()
    }

    fn fit(&self, change: &f64, _: Place) -> Fit {
        let slack = ROUNDING * self.level.max(change.abs());
        if (-slack..=self.capacity + slack).contains(&(self.level + change)) { Fit::Yes } else { Fit::No }
    }

    fn meet(state: &mut SupplyState<Self>, change: f64, _: Place, _: ActorId, supply: &Rc<Supply<Self>>) {
        state.stock.level = (state.stock.level + change).max(0.0).min(state.stock.capacity);
        supply.record_level(state.stock.level);
    }

    fn asked(supply: &Supply<Self>, change: &f64) -> Vec<(ActorId, f64)> {
        vec![(supply.id, change.abs())]
    }

    fn receive(_: &Rc<Supply<Self>>, message: Infallible, _: &Context<'_, Infallible>) {
        match message {}
    }
}

impl Container {
    pub(super) fn add(model: &Model, name: &str, capacity: f64, level: f64) -> Self {
        let (actor, kernel) = (model.reserve(name), model.kernel());
        if !(capacity > 0.0 && level.is_finite() && (0.0..=capacity).contains(&level)) {
            let error = format!(
                "a container needs a capacity above 0 and a level within it, not {capacity} and {level}"
            );
            kernel.on_behalf_of(actor.id(), || kernel.fail(error));
        }
        let figures = LineFigures::of_stock(&model.scope_of(actor.id()), level, capacity);
        let supply = Supply::new(Executor::of(model), actor.id(), Contents { level, capacity }, figures);
        supply.list(model, capacity);
        model.install(actor, Keeper::of(supply));
        Self(actor)
    }

    fn change(self, cx: &Kernel, amount: f64, sign: f64) -> Wait<Contents, ()> {
        let capacity = Supply::read(self.0, cx, |state| state.stock.capacity);
        if !(amount.is_finite() && (0.0..=capacity).contains(&amount)) {
            cx.fail(format!(
                "an amount for `{}` is from 0 to its capacity of {capacity}, not {amount}",
                cx.name_of(self.0.id())
            ));
        }
        Wait::new(self.0, cx, amount.copysign(sign), drop)
    }

    /// Adds an amount, once there is room for all of it.
    pub fn put(self, cx: &Kernel, amount: f64) -> Wait<Contents, ()> {
        self.change(cx, amount, 1.0)
    }

    /// Takes an amount, once all of it is there.
    pub fn get(self, cx: &Kernel, amount: f64) -> Wait<Contents, ()> {
        self.change(cx, amount, -1.0)
    }

    /// How much it holds.
    pub fn level(self, cx: &Kernel) -> f64 {
        Supply::read(self.0, cx, |state| state.stock.level)
    }

    /// How many wait to take from it.
    pub fn waiting(self, cx: &Kernel) -> usize {
        Supply::read(self.0, cx, |state| state.lines[0].len())
    }
}

/// A container reports its figures whether it is measured or not. This gives their handles, for metrics.
impl Measure for Container {
    type Figures = LineFigures;

    fn measure(self, model: &Model) -> LineFigures {
        Supply::measure(self.0, model)
    }
}
