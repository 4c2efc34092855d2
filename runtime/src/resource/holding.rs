//! What stands behind a grant, and how it gets, loses and gives back its units.

use std::rc::Rc;

use super::demand::{Demand, Terms, Wishes};
use super::grant::Hold;
use super::holders::Item;
use super::line::Place;
use super::occupancy::Occupancy;
use super::supply::{Supply, SupplyState, Waiter, Who};
use super::unit::Identity;
use super::view::{LineEvent, Step};
use crate::Time;
use crate::kernel::ext::KernelExt;
use crate::kernel::{ActorId, Handle, Kernel};
use crate::process::executor::Process;

pub(super) type Listener = Rc<dyn Fn(bool, &Kernel)>;

/// The row of a holding that is listed under no process.
pub(super) const UNLISTED: u32 = u32::MAX;

pub(super) struct Holding {
    pub(super) units: usize,
    pub(super) place: Place,
    /// Who took it, or last worked with it.
    pub(super) holder: ActorId,
    /// That process's row among the holders.
    pub(super) row: u32,
    /// Whether its grant still exists.
    pub(super) is_live: bool,
    /// Whether it has its units, and none of them is down.
    pub(super) is_held: bool,
    pub(super) is_evicted: bool,
    pub(super) is_blocked: bool,
    /// When it lost the use of its units, and to whom, until its holder has seen that.
    pub(super) unseen: Option<(Time, Option<ActorId>)>,
    /// Who is woken when it loses or regains them.
    pub(super) process: Option<Handle<Process>>,
    pub(super) detail: Option<Box<Detail>>,
}

/// What only some holdings have.
#[derive(Default)]
pub(super) struct Detail {
    pub(super) listener: Option<Listener>,
    pub(super) wishes: Wishes,
    /// Which units it has or last had, if they are told apart.
    pub(super) indices: Vec<usize>,
    /// The other grants of its request, until they are handed to the one who asked.
    pub(super) companions: Vec<Hold>,
    /// Whether its holder is a process that works with it for an actor.
    pub(super) is_lent: bool,
    /// The number of its request, if that is not the number of its place.
    pub(super) request: Option<u64>,
}

impl Holding {
    pub(super) fn indices(&self) -> &[usize] {
        self.detail.as_ref().map_or(&[], |detail| &detail.indices)
    }

    #[cold]
    fn trace(&self, step: Step, supply: &Supply<Occupancy>) {
        // One that is preempted has nothing to release, and leaves the line.
        let step = if step == Step::Release && self.is_evicted { Step::GiveUp } else { step };
        let event = LineEvent::new(step, supply.id, self.holder, self.place.number, self.units as f64);
        let request = self.detail.as_ref().and_then(|detail| detail.request).unwrap_or(event.request);
        LineEvent { indices: self.indices().to_vec(), request, ..event }.trace(supply.kernel());
    }

    #[inline(never)]
    pub(super) fn tell(&mut self, supply: &Supply<Occupancy>) {
        if let Some(process) = self.process {
            supply.executor.wake(process);
        }
        if let Some(listener) = self.detail.as_ref().and_then(|detail| detail.listener.as_ref()) {
            self.unseen = None;
            listener(self.is_held, supply.kernel());
        }
    }
}

/// What a request gets of one resource.
pub(super) struct Share<'a> {
    pub(super) units: usize,
    pub(super) indices: Vec<usize>,
    pub(super) wishes: &'a Wishes,
    /// The holding that gets them back, if it was preempted.
    pub(super) regains: Option<u32>,
    /// The number of the request, if the holding gets a place of its own.
    pub(super) request: Option<u64>,
}

impl Occupancy {
    pub(super) fn live_holdings(&self) -> impl Iterator<Item = &Holding> {
        self.holdings.places().filter(|holding| holding.is_live && !holding.is_evicted)
    }

    /// Adds a holding, whose units the caller counts.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn add_holding(
        &mut self,
        units: usize,
        place: Place,
        holder: ActorId,
        supply: &Supply<Self>,
    ) -> u32 {
        let row = supply.executor.processes.index_of(holder).unwrap_or(UNLISTED);
        let id = self.holdings.insert_with(|| Holding {
            units,
            place,
            holder,
            row,
            is_live: true,
            is_held: true,
            is_evicted: false,
            is_blocked: false,
            unseen: None,
            process: None,
            detail: None,
        });
        self.holders.list(row, Item { resource: self.number, holding: id });
        id
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn remove_holding(&mut self, id: u32) {
        let holding = &mut self.holdings[id];
        holding.is_live = false;
        self.holders.unlist(holding.row, Item { resource: self.number, holding: id });
        self.holdings.free(id);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn trace(&self, step: Step, id: u32, supply: &Supply<Self>) {
        if supply.kernel().__is_traced() {
            self.holdings[id].trace(step, supply);
        }
    }

    /// Makes another process or actor the holder.
    #[inline(never)]
    pub(super) fn adopt(&mut self, id: u32, holder: ActorId, supply: &Supply<Self>) {
        self.set_blocked(id, false, supply);
        let (holding, item) = (&mut self.holdings[id], Item { resource: self.number, holding: id });
        self.holders.unlist(holding.row, item);
        (holding.holder, holding.row) =
            (holder, supply.executor.processes.index_of(holder).unwrap_or(UNLISTED));
        self.holders.list(holding.row, item);
    }

    /// Counts a holding's units as in use, or as no longer so.
    pub(super) fn count_units(&mut self, id: u32, is_in_use: bool, supply: &Supply<Self>) {
        let holding = &self.holdings[id];
        if self.identity == Identity::None {
            let change = |count: usize| if is_in_use { count + holding.units } else { count - holding.units };
            (self.busy, self.blocked) =
                (change(self.busy), if holding.is_blocked { change(self.blocked) } else { self.blocked });
            return;
        }
        for at in 0..holding.indices().len() {
            let index = self.holdings[id].indices()[at];
            (self.units[index].holding, self.units[index].last_used) =
                (is_in_use.then_some(id), supply.executor.new_number());
            self.refresh(index, supply);
        }
    }

    pub(super) fn set_blocked(&mut self, id: u32, is_blocked: bool, supply: &Supply<Self>) {
        let (holding, now) = (&mut self.holdings[id], supply.kernel().untracked(Kernel::now));
        if std::mem::replace(&mut holding.is_blocked, is_blocked) == is_blocked || holding.is_evicted {
            return;
        }
        if self.identity == Identity::None {
            self.blocked =
                if is_blocked { self.blocked + holding.units } else { self.blocked - holding.units };
        } else {
            // A unit that is down matters only while its holder spends time on it.
            if is_blocked {
                holding.unseen.take_if(|(time, by)| *time == now && by.is_none());
            } else if !holding.is_held
                && holding.detail.as_ref().is_none_or(|detail| detail.listener.is_none())
            {
                holding.unseen.get_or_insert((now, None));
            }
            (0..holding.indices().len()).for_each(|at| self.refresh(self.holdings[id].indices()[at], supply));
        }
        self.record_all(supply.kernel());
    }

    /// Gives units that are free to a new holding, or back to an old one.
    pub(super) fn give(
        &mut self,
        share: Share<'_>,
        place: Place,
        by: ActorId,
        supply: &Rc<Supply<Self>>,
    ) -> Option<Hold> {
        let Share { units, indices, wishes, regains, request } = share;
        let may_lose = match self.identity {
            Identity::Named => indices.iter().all(|&index| self.units[index].is_preemptive),
            _ => self.schedule.is_preemptive,
        };
        let id = regains.unwrap_or_else(|| self.add_holding(units, place, by, supply));
        let holding = &mut self.holdings[id];
        if self.identity != Identity::None || !wishes.is_plain() || request.is_some() {
            let detail = holding.detail.get_or_insert_default();
            (detail.indices, detail.wishes) = (indices, wishes.clone());
            detail.request = detail.request.or(request);
        }
        if regains.is_some() {
            (holding.is_held, holding.is_evicted) = (true, false);
            holding.tell(supply);
        }
        if may_lose && !wishes.is_protected {
            self.evictable.insert(place, id);
        }
        self.count_units(id, true, supply);
        self.record_all(supply.kernel());
        self.trace(if regains.is_some() { Step::Regain } else { Step::Grant }, id, supply);
        regains.is_none().then(|| Hold { supply: supply.clone(), id })
    }
}

impl SupplyState<Occupancy> {
    /// Meets the request at the head of a line that is not matched, if it has terms or may have to preempt.
    #[inline(never)]
    pub(super) fn meet_on_terms(
        &mut self,
        demand: Demand,
        place: Place,
        by: ActorId,
        supply: &Rc<Supply<Occupancy>>,
    ) -> Option<Hold> {
        let (units, regains) = (demand.units, demand.regains());
        self.make_room(units, Some(by).filter(|_| regains.is_none()), supply);
        self.stock.give(
            Share { units, indices: Vec::new(), wishes: demand.wishes(), regains, request: None },
            place,
            by,
            supply,
        )
    }

    /// Preempts until there is room for so many more units.
    pub(super) fn make_room(&mut self, units: usize, by: Option<ActorId>, supply: &Supply<Occupancy>) {
        while self.stock.busy.saturating_add(units) > self.stock.capacity
            && let Some((_, &id)) = self.stock.evictable.last_key_value()
        {
            self.evict(id, by, supply);
        }
    }

    /// Takes a holding's units, and puts it back at its place in line.
    pub(super) fn evict(&mut self, id: u32, by: Option<ActorId>, supply: &Supply<Occupancy>) {
        self.stock.trace(Step::Preempt(by), id, supply);
        self.stock.count_units(id, false, supply);
        let holding = &mut self.stock.holdings[id];
        let (place, was_held) = (holding.place, holding.is_held);
        (holding.is_held, holding.is_evicted) = (false, true);
        if was_held {
            holding.unseen = Some((supply.kernel().now(), by));
            holding.tell(supply);
        }
        let wishes = holding.detail.as_ref().map(|detail| detail.wishes.clone()).unwrap_or_default();
        let terms = Some(Box::new(Terms { wishes, regains: Some(id), ..Terms::default() }));
        let want = Demand { units: holding.units, terms };
        self.stock.evictable.remove(&place);
        supply.kernel().count(self.stock.figures.preemptions);
        supply.join(self, 0, place, || Waiter {
            want,
            who: Who::Actor(supply.id, Box::new(|_, _| ())),
            since: None,
        });
    }
}
