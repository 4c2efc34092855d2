//! A resource as a stock: how many units it has and when, and its rule for granting from the head of its line.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::Units;
use super::demand::Demand;
use super::downtime::AddedDowntime;
use super::figures::{Activity, ResourceFigures};
use super::grant::Hold;
use super::holders::{Holders, Need};
use super::holding::Holding;
use super::line::Place;
use super::matching::{self, Links};
use super::supply::{Fit, Keeper, LineFigures, Move, Stock, Supply, SupplyState};
use super::unit::{Identity, UnitState};
use super::view::{Capacity, LineView, LineViews, Step};
use crate::Time;
use crate::collections::Slab;
use crate::kernel::{ActorId, Context, Handle, Kernel, Model};

/// What a [`Wait`](super::Wait) for a [`Resource`](super::Resource) draws on.
pub struct Occupancy {
    pub(super) actor: Handle<Keeper<Self>>,
    /// Its place among the resources of `holders`.
    pub(super) number: u32,
    pub(super) holders: Rc<Holders>,
    pub(super) capacity: usize,
    /// The greatest capacity that it has had or is known to get.
    pub(super) most: usize,
    pub(super) busy: usize,
    pub(super) blocked: usize,
    pub(super) holdings: Slab<Holding>,
    /// The holdings that may be preempted, the first to lose its units last.
    pub(super) evictable: BTreeMap<Place, u32>,
    pub(super) schedule: Units,
    /// The number of the schedule's next row.
    next_row: u64,
    /// The time of that row, or of the next change of any unit's shifts.
    pub(super) next_change: Time,
    pub(super) identity: Identity,
    /// Empty unless its units are told apart.
    pub(super) units: Vec<UnitState>,
    /// How many of those are in each [`Activity`].
    pub(super) activities: [usize; 5],
    pub(super) downtimes: Vec<AddedDowntime>,
    pub(super) links: Links,
    /// Whether one of its grants was seen to pass from a process to another owner, so that who took one says little.
    pub(super) is_passed_on: bool,
    pub(super) figures: ResourceFigures,
}

impl std::fmt::Debug for Occupancy {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Occupancy")
            .field("busy", &self.busy)
            .field("capacity", &self.capacity)
            .finish_non_exhaustive()
    }
}

impl Occupancy {
    pub(super) fn new(model: &Model, actor: Handle<Keeper<Self>>, schedule: Units) -> (Self, LineFigures) {
        let (capacity, next_row) = schedule.at(model.kernel().now());
        let (figures, line) = ResourceFigures::new(&model.scope_of(actor.id()), capacity);
        let stock = Self {
            actor,
            number: 0,
            holders: Holders::of(model),
            capacity,
            most: schedule.most(),
            busy: 0,
            blocked: 0,
            holdings: Slab::default(),
            evictable: BTreeMap::new(),
            next_row,
            next_change: schedule.change(next_row).map_or(Time::INFINITY, |row| row.0),
            schedule,
            identity: Identity::None,
            units: Vec::new(),
            activities: [0; 5],
            downtimes: Vec::new(),
            links: Links::default(),
            is_passed_on: false,
            figures,
        };
        (stock, line)
    }

    pub(super) fn down(&self) -> usize {
        self.activities[Activity::Down as usize]
    }

    /// Whether the holders below a place have enough units to bring those that are needed within the capacity.
    #[inline(never)]
    fn can_preempt(&self, mut needed: usize, demand: &Demand, place: Place) -> bool {
        !demand.wishes().never_preempts
            && self.evictable_by(place).any(|id| {
                needed -= self.holdings[id].units;
                needed <= self.capacity
            })
    }

    /// The holdings that a request at this place may preempt, in the order in which they lose.
    pub(super) fn evictable_by(&self, place: Place) -> impl Iterator<Item = u32> {
        self.evictable
            .iter()
            .rev()
            .take_while(move |(holder, _)| holder.priority > place.priority)
            .map(|(_, &id)| id)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn record_busy(&self, kernel: &Kernel) {
        kernel.record(self.figures.busy, self.busy as f64);
    }

    pub(super) fn record_all(&mut self, kernel: &Kernel) {
        let (all, down) =
            (if self.identity == Identity::None { self.most } else { self.units.len() }, self.down());
        let present = match self.identity {
            Identity::Named => self.activities[Activity::Idle as usize] + self.busy,
            _ => self.capacity.min(all - down).max(self.busy),
        };
        self.record_busy(kernel);
        self.figures.record_rest(kernel, [present, self.blocked, down, (all - down).saturating_sub(present)]);
    }
}

impl Supply<Occupancy> {
    /// Makes a new resource known, and starts its schedule.
    pub(super) fn open(self: &Rc<Self>) {
        let stock = &mut self.state.borrow_mut().stock;
        stock.number = stock.holders.add_resource(self);
        stock.record_all(self.kernel());
        self.start_schedule(stock);
    }

    /// Makes it known to traces and reports.
    pub(super) fn list_resource(&self, model: &Model) {
        let (stock, Some(LineFigures { level, queue, .. })) = (&self.state.borrow().stock, self.figures[0])
        else {
            return;
        };
        let period =
            stock.units.iter().filter_map(UnitState::period).chain(stock.schedule.period).reduce(f64::max);
        let (id, name, capacity) =
            (self.id, self.kernel().name_of(self.id), Capacity::Varying(stock.figures.capacity));
        let units = stock.units.iter().map(|unit| unit.name.clone()).collect();
        LineViews::add(model, LineView { id, name, level, queue, put_queue: None, capacity, units, period });
    }

    pub(super) fn start_schedule(&self, stock: &Occupancy) {
        if stock.next_change.is_finite() {
            self.is_scheduled.set(true);
            self.kernel().send_at(stock.next_change, stock.actor, stock.next_row);
        }
    }

    pub(super) fn set_capacity(self: &Rc<Self>, capacity: usize) {
        let mut state = self.state.borrow_mut();
        (state.stock.capacity, state.stock.most) = (capacity, capacity.max(state.stock.most));
        state.make_room(0, None, self);
        self.kernel().record(state.stock.figures.capacity, capacity as f64);
        let has_grown = state.stock.identity == Identity::Alike && capacity > state.stock.units.len();
        state.stock.record_all(self.kernel());
        drop(state);
        if has_grown {
            self.add_alike_units();
        }
        self.serve();
    }
}

impl Stock for Occupancy {
    type Want = Demand;
    /// `None` for units that were regained.
    type Got = Option<Hold>;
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
    fn fit(&self, demand: &Demand, place: Place) -> Fit {
        let needed = self.busy.saturating_add(demand.units);
        let fits = needed <= self.capacity
            || (!self.evictable.is_empty() && self.can_preempt(needed, demand, place));
        if fits { Fit::Yes } else { Fit::No }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn meet(
        state: &mut SupplyState<Self>,
        demand: Demand,
        place: Place,
        by: ActorId,
        supply: &Rc<Supply<Self>>,
    ) -> Option<Hold> {
        if demand.terms.is_some() || state.stock.schedule.is_preemptive {
            return state.meet_on_terms(demand, place, by, supply);
        }
        let (stock, units) = (&mut state.stock, demand.units);
        let id = stock.add_holding(units, place, by, supply);
        stock.busy += units;
        stock.record_busy(supply.kernel());
        stock.trace(Step::Grant, id, supply);
        Some(Hold { supply: supply.clone(), id })
    }

    fn receive(supply: &Rc<Supply<Self>>, number: u64, cx: &Context<'_, u64>) {
        if supply.state.borrow().stock.identity == Identity::Named {
            Self::follow_schedule(supply);
            return supply.start_schedule(&supply.state.borrow().stock);
        }
        if let Some((time, _)) = supply.state.borrow().stock.schedule.change(number + 1) {
            cx.send_at(time, cx.me(), number + 1);
        }
        Self::follow_schedule(supply);
    }

    fn asked(supply: &Supply<Self>, demand: &Demand) -> Vec<(ActorId, f64)> {
        let stock = &supply.state.borrow().stock;
        let firsts = (0..demand.parts()).filter_map(|part| demand.asks_of(stock.number, part).next());
        firsts.filter_map(|ask| Some((stock.holders.resource(ask.resource)?.id, ask.units as f64))).collect()
    }

    #[inline(never)]
    fn follow_schedule(supply: &Rc<Supply<Self>>) {
        let (kernel, mut capacity) = (supply.kernel(), None);
        let now = kernel.untracked(Kernel::now);
        // A key may read the resource while its units are matched, so nothing is borrowed for a change until one is due.
        if kernel.instant(supply.state.borrow().stock.next_change) > now {
            return;
        }
        let mut state = supply.state.borrow_mut();
        if state.stock.identity == Identity::Named {
            state.follow_shifts(now, supply);
            drop(state);
            return supply.serve();
        }
        let stock = &mut state.stock;
        while let Some((time, count)) = stock.schedule.change(stock.next_row)
            && kernel.instant(time) <= now
        {
            (stock.next_row, capacity) = (stock.next_row + 1, Some(count));
        }
        stock.next_change = stock.schedule.change(stock.next_row).map_or(Time::INFINITY, |row| row.0);
        drop(state);
        capacity.into_iter().for_each(|capacity| supply.set_capacity(capacity));
    }

    fn take_matched(supply: &Rc<Supply<Self>>, _: usize, place: Place) -> Option<Option<Hold>> {
        matching::take(supply, place)
    }

    fn serve_matched(supply: &Rc<Supply<Self>>) {
        matching::serve(supply);
    }

    #[inline]
    fn count(&self, demand: &Demand, how: Move, supply: &Supply<Self>) {
        if demand.terms.is_some() {
            matching::count(self, demand, how, supply);
        }
    }

    #[inline]
    fn note_wait(supply: &Supply<Self>, place: Place) {
        let stock = &supply.state.borrow().stock;
        stock.holders.note_need(supply.executor.note_line(), Need::Request(stock.number, place));
    }
}
