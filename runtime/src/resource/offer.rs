//! What one resource has left to give, while the requests in line are gone through in order.

use std::any::Any;
use std::cell::RefCell;

use super::demand::{Ask, OfUnit};
use super::figures::Activity;
use super::holding::Holding;
use super::line::{Place, rank_of};
use super::occupancy::Occupancy;
use super::unit::Identity;
use crate::Time;
use crate::kernel::Kernel;

pub(super) struct Offer<'a> {
    pub(super) stock: &'a Occupancy,
    kernel: &'a Kernel,
    now: Time,
    /// The units that earlier requests have got.
    given: usize,
    /// The units that nobody holds and no earlier request has got or waits for, if they are told apart.
    free: Vec<usize>,
    /// The units that are held, and that an earlier request waits for.
    reserved: Vec<usize>,
    /// Whether an earlier request waits for any unit at all.
    is_closed: bool,
}

/// The units that meet one ask.
pub(super) struct Pick {
    /// The ask's place among those of its request.
    pub(super) ask: usize,
    pub(super) resource: u32,
    pub(super) units: usize,
    pub(super) indices: Vec<usize>,
    /// The holdings that lose their units for it.
    pub(super) evicted: Vec<u32>,
}

impl<'a> Offer<'a> {
    pub(super) fn new(stock: &'a Occupancy, kernel: &'a Kernel) -> Self {
        let now = kernel.untracked(Kernel::now);
        let is_free =
            |&index: &usize| stock.units[index].holding.is_none() && stock.units[index].is_open(now);
        let any_idle = stock.activities[Activity::Idle as usize] > 0;
        let free = if any_idle { (0..stock.units.len()).filter(is_free).collect() } else { Vec::new() };
        Self { stock, kernel, now, given: 0, free, reserved: Vec::new(), is_closed: false }
    }

    /// Whether the capacity allows so many more units in use, once some have been preempted.
    fn has_room(&self, more: usize, freed: usize) -> bool {
        self.stock.identity == Identity::Named
            || (self.stock.busy - freed + self.given).saturating_add(more) <= self.stock.capacity
    }

    /// Whether no further request can get a unit.
    pub(super) fn is_spent(&self) -> bool {
        let has_free =
            self.has_room(1, 0) && (self.stock.identity == Identity::None || !self.free.is_empty());
        self.is_closed || (!has_free && self.stock.evictable.is_empty())
    }

    fn accepts(&self, ask: Ask<'_>, index: usize) -> bool {
        ask.wishes.accepts(&*self.stock.units[index].value, self.kernel)
    }

    /// A key for the unit with an index, or else for any.
    pub(super) fn key(&self, key: &Option<OfUnit<f64>>, index: Option<usize>) -> i64 {
        let Some(key) = key else { return 0 };
        let nothing = RefCell::new(());
        let value =
            self.stock.units.get(index.unwrap_or(0)).map_or(&nothing as &dyn Any, |unit| &*unit.value);
        rank_of(key(value, self.kernel), self.kernel)
    }

    /// Picks units for an ask, beside those that other parts of its request have picked.
    pub(super) fn pick(&self, (at, ask): (usize, Ask<'_>), place: Place, others: &[Pick]) -> Option<Pick> {
        if self.is_spent() {
            return None;
        }
        let (stock, others) = (self.stock, others.iter().filter(|other| other.resource == ask.resource));
        let is_counted = stock.identity == Identity::None;
        let will_do = |index: &usize| {
            !others.clone().any(|other| other.indices.contains(index)) && self.accepts(ask, *index)
        };
        let by_wishes = |index: usize| {
            let [prefer, rank] = [&ask.wishes.prefer, &ask.wishes.rank].map(|key| self.key(key, Some(index)));
            (prefer, rank, stock.units[index].last_used, index)
        };
        let mut best: Vec<_> = self.free.iter().copied().filter(will_do).map(by_wishes).collect();
        if ask.units < best.len() {
            best.select_nth_unstable(ask.units);
            best.truncate(ask.units);
        }
        best.sort_unstable();
        let mut indices: Vec<_> = best.into_iter().map(|keys| keys.3).collect();

        let busy_in = |id: u32| {
            let holding = &stock.holdings[id];
            holding.units
                - holding
                    .indices()
                    .iter()
                    .filter(|&&index| stock.units[index].activity == Activity::Down)
                    .count()
        };
        let more = others.clone().map(|other| other.units).fold(ask.units, usize::saturating_add);
        let lost = || others.clone().flat_map(|other| &other.evicted).copied();
        let (mut freed, mut evicted) = (lost().map(busy_in).sum(), Vec::new());
        let mut losers = stock
            .evictable_by(place)
            .filter(|&id| !ask.wishes.never_preempts && !lost().any(|other| other == id));
        while !(self.has_room(more, freed) && (is_counted || indices.len() >= ask.units)) {
            let (id, found) = (losers.next()?, indices.len());
            let is_usable = |index: &usize| {
                stock.units[*index].is_open(self.now) && !self.reserved.contains(index) && will_do(index)
            };
            indices.extend(stock.holdings[id].indices().iter().copied().filter(is_usable));
            if is_counted || indices.len() > found {
                freed += busy_in(id);
                evicted.push(id);
            }
        }
        indices.truncate(ask.units);
        Some(Pick { ask: at, resource: ask.resource, units: ask.units, indices, evicted })
    }

    pub(super) fn give(&mut self, pick: &Pick) {
        self.given += pick.units;
        self.free.retain(|index| !pick.indices.contains(index));
        // What a preemption leaves over is offered once it has taken place.
        self.is_closed |= !pick.evicted.is_empty();
    }

    /// Keeps from later requests all the units that an ask could use.
    pub(super) fn reserve(&mut self, ask: Ask<'_>) {
        if self.is_spent() {
            return;
        }
        if ask.wishes.only.is_none() || self.stock.identity != Identity::Named {
            self.is_closed = true;
            return;
        }
        let mut free = std::mem::take(&mut self.free);
        free.retain(|&index| !self.accepts(ask, index));
        let held = self.stock.evictable.values().flat_map(|&id| self.stock.holdings[id].indices()).copied();
        let reserved: Vec<_> =
            held.filter(|index| !self.reserved.contains(index) && self.accepts(ask, *index)).collect();
        self.free = free;
        self.reserved.extend(reserved);
    }

    /// Whether an ask would be met if the holdings that pass a test were given back.
    pub(super) fn is_met_without(&self, ask: Ask<'_>, ends: impl Fn(&Holding) -> bool) -> bool {
        let stock = self.stock;
        let staying: usize =
            stock.live_holdings().filter(|holding| !ends(holding)).map(|holding| holding.units).sum();
        let will_be_free = |&index: &usize| {
            let unit = &stock.units[index];
            unit.is_open(self.now)
                && unit.holding.is_none_or(|id| ends(&stock.holdings[id]))
                && self.accepts(ask, index)
        };
        (stock.identity == Identity::Named || staying.saturating_add(ask.units) <= stock.capacity)
            && (stock.identity == Identity::None
                || (0..stock.units.len()).filter(will_be_free).count() >= ask.units)
    }
}
