//! A resource: its units, who holds them, and its rule for granting.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::line::Place;
use super::supply::{Fit, Keeper, LineFigures, Stock, Supply, SupplyState, Waiter, Who};
use super::wait::WaitState;
use super::{Grant, Units, Wait};
use crate::Time;
use crate::collections::Slab;
use crate::kernel::{ActorId, Context, Handle, Kernel, Measure, Model};
use crate::process::executor::{Executor, Process};
use crate::stats::{Counter, Level};

/// Interchangeable units, such as beds or clerks. Made by [`Resources::resource`](super::Resources::resource).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Resource(Handle<Keeper<Occupancy>>);

/// What a [`Wait`] for a [`Resource`] draws on.
pub struct Occupancy {
    pub(super) capacity: usize,
    pub(super) busy: usize,
    pub(super) holdings: Slab<Holding>,
    /// Those that have their units, the first to lose them last. Only a pre-emptive resource keeps it.
    pub(super) holders: BTreeMap<Place, u32>,
    units: Units,
    /// The number of the next row of the schedule.
    next_row: u64,
    in_use: Level,
    offered: Level,
    preemptions: Counter,
}

impl std::fmt::Debug for Occupancy {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Occupancy")
            .field("busy", &self.busy)
            .field("capacity", &self.capacity)
            .finish_non_exhaustive()
    }
}

pub(super) type Listener = Rc<dyn Fn(bool, &Kernel)>;

/// What stands behind one [`Grant`].
pub(super) struct Holding {
    pub(super) units: usize,
    pub(super) place: Place,
    pub(super) is_held: bool,
    /// When and by whom it was pre-empted, until its holder has seen that.
    pub(super) unseen: Option<(Time, Option<ActorId>)>,
    /// Who hears when it loses or regains its units.
    pub(super) process: Option<Handle<Process>>,
    pub(super) listener: Option<Listener>,
}

/// A number of units, and the holding that wants them back if it was pre-empted.
// The holding is a whole word, since half of one would be read back with a stall.
pub struct Demand(usize, Option<usize>);

impl Occupancy {
    /// Whether the holders below a place have enough units to bring those that are needed within the capacity.
    #[inline(never)]
    fn can_preempt(&self, mut needed: usize, place: Place) -> bool {
        let mut below = self.holders.iter().rev().take_while(|(holder, _)| holder.priority > place.priority);
        below.any(|(_, &id)| {
            needed -= self.holdings[id].units;
            needed <= self.capacity
        })
    }
}

impl SupplyState<Occupancy> {
    /// Pre-empts until there is room for so many more units. Each loser goes back to its place in line.
    #[inline(never)]
    fn make_room(&mut self, units: usize, by: Option<ActorId>, supply: &Rc<Supply<Occupancy>>) {
        while self.stock.busy.saturating_add(units) > self.stock.capacity
            && let Some((place, id)) = self.stock.holders.pop_last()
        {
            let holding = &mut self.stock.holdings[id];
            (holding.is_held, holding.unseen) = (false, Some((supply.kernel().now(), by)));
            holding.tell(supply);
            let want = Demand(holding.units, Some(id as usize));
            self.stock.busy -= want.0;
            supply.kernel().count(self.stock.preemptions);
            supply.join(self, 0, place, || Waiter {
                want,
                who: Who::Actor(supply.id, Box::new(|_, _| ())),
                since: None,
            });
        }
    }
}

impl Supply<Occupancy> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn record_busy(&self, stock: &Occupancy) {
        self.kernel().record(stock.in_use, stock.busy as f64);
    }
}

impl Holding {
    #[inline(never)]
    fn tell(&mut self, supply: &Supply<Occupancy>) {
        if let Some(process) = self.process {
            supply.executor.wake(process);
        }
        if let Some(listener) = &self.listener {
            self.unseen = None;
            listener(self.is_held, supply.kernel());
        }
    }
}

fn set_capacity(supply: &Rc<Supply<Occupancy>>, capacity: usize) {
    let mut state = supply.state.borrow_mut();
    state.stock.capacity = capacity;
    state.make_room(0, None, supply);
    supply.kernel().record(state.stock.offered, capacity as f64);
    supply.record_busy(&state.stock);
    drop(state);
    supply.serve();
}

impl Stock for Occupancy {
    type Want = Demand;
    /// `None` for units that were regained.
    type Got = Option<Grant>;
    /// The number of a change of capacity that is due.
    type Message = u64;

    const NAME: &str = "Resource";

    const TAKES_PUTS: bool = false;

    const HAS_SCHEDULE: bool = true;

    #[inline]
    fn side(_: &Demand) -> usize {
        0
    }

    #[inline]
    fn fit(&self, &Demand(units, _): &Demand, place: Place) -> Fit {
        let needed = self.busy.saturating_add(units);
        let fits = needed <= self.capacity || (!self.holders.is_empty() && self.can_preempt(needed, place));
        if fits { Fit::Yes } else { Fit::No }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn meet(
        state: &mut SupplyState<Self>,
        Demand(units, regained): Demand,
        place: Place,
        by: ActorId,
        supply: &Rc<Supply<Self>>,
    ) -> Option<Grant> {
        let regained = regained.map(|id| id as u32);
        if state.stock.units.is_preemptive {
            state.make_room(units, Some(by).filter(|_| regained.is_none()), supply);
        }
        let stock = &mut state.stock;
        let id = regained.unwrap_or_else(|| {
            stock.holdings.insert_with(|| Holding {
                units,
                place,
                is_held: true,
                unseen: None,
                process: None,
                listener: None,
            })
        });
        if regained.is_some() {
            stock.holdings[id].is_held = true;
            stock.holdings[id].tell(supply);
        }
        if stock.units.is_preemptive {
            stock.holders.insert(place, id);
        }
        stock.busy += units;
        supply.record_busy(stock);
        regained.is_none().then(|| Grant { supply: supply.clone(), id })
    }

    fn receive(supply: &Rc<Supply<Self>>, number: u64, cx: &Context<'_, u64>) {
        if let Some((time, _)) = supply.state.borrow().stock.units.change(number + 1) {
            cx.send_at(time, cx.me(), number + 1);
        }
        Self::follow_schedule(supply);
    }

    #[inline(never)]
    fn follow_schedule(supply: &Rc<Supply<Self>>) {
        let (kernel, mut capacity) = (supply.kernel(), None);
        let (mut state, now) = (supply.state.borrow_mut(), kernel.untracked(Kernel::now));
        while let Some((time, count)) = state.stock.units.change(state.stock.next_row)
            && kernel.instant(time) <= now
        {
            (state.stock.next_row, capacity) = (state.stock.next_row + 1, Some(count));
        }
        drop(state);
        capacity.into_iter().for_each(|capacity| set_capacity(supply, capacity));
    }
}

impl Resource {
    pub(super) fn add(model: &Model, name: &str, mut units: Units) -> Self {
        let (actor, kernel) = (model.reserve(name), model.kernel());
        if let Err(error) = units.check() {
            kernel.on_behalf_of(actor.id(), || kernel.fail(error));
            units = Units::of(0);
        }
        let (scope, (capacity, next)) = (model.scope_of(actor.id()), units.at(kernel.now()));
        let (busy, offered) = (scope.level("busy", 0.0), scope.level("capacity", capacity as f64));
        scope.figure("use", move |results| {
            if results.mean(offered) > 0.0 { results.mean(busy) / results.mean(offered) } else { 0.0 }
        });
        let figures = [Some(LineFigures::new(&scope, busy)), None];
        if let Some((time, _)) = units.change(next) {
            kernel.send_at(time, actor, next);
        }
        let (holdings, holders, preemptions) =
            (Slab::default(), BTreeMap::new(), scope.counter("preemptions"));
        let stock = Occupancy {
            capacity,
            busy: 0,
            holdings,
            holders,
            units,
            next_row: next,
            in_use: busy,
            offered,
            preemptions,
        };
        let is_scheduled = stock.units.change(next).is_some();
        let mut supply = Supply::new(Executor::of(model), actor.id(), stock, figures);
        supply.is_scheduled = is_scheduled;
        model.install(actor, Keeper::of(supply));
        Self(actor)
    }

    /// Asks for one unit. Dropping the [`Grant`] gives it back.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn acquire(self, cx: &Kernel) -> Wait<Occupancy, Grant> {
        Wait::new(self.0, cx, Demand(1, None), |grant| grant.expect("a new request gets a new grant"))
    }

    /// How many units it has now.
    pub fn capacity(self, cx: &Kernel) -> usize {
        Supply::read(self.0, cx, |state| state.stock.capacity)
    }

    /// Changes how many units it has, until the next change of its schedule.
    pub fn set_capacity(self, cx: &Kernel, capacity: usize) {
        if let Some(supply) = Supply::find(self.0, cx) {
            supply.catch_up();
            set_capacity(&supply, capacity);
        }
    }

    /// How many units are held. After a fall in capacity, that may be more than it has.
    pub fn busy(self, cx: &Kernel) -> usize {
        Supply::read(self.0, cx, |state| state.stock.busy)
    }

    /// How many requests wait.
    pub fn waiting(self, cx: &Kernel) -> usize {
        Supply::read(self.0, cx, |state| state.lines[0].len())
    }
}

impl Wait<Occupancy, Grant> {
    /// Asks for this many units at once, in place of one.
    pub fn units(mut self, units: usize) -> Self {
        match &mut self.progress {
            WaitState::Fresh(want, _) => want.0 = units,
            _ => self.change_in_line(|_, waiter| waiter.want.0 = units),
        }
        self
    }
}

/// A resource reports its figures whether it is measured or not. This gives their handles, for metrics.
impl Measure for Resource {
    type Figures = LineFigures;

    fn measure(self, model: &Model) -> LineFigures {
        Supply::measure(self.0, model)
    }
}
