//! Finding processes that wait for each other's units for ever.
//!
//! It assumes the best of everybody: all who are not stalled give back what they hold, and every unit comes on shift and is
//! repaired. Those who could not be served even then are stuck, and a cycle among them is a deadlock.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::demand::Ask;
use super::holders::{Holders, Item, KEEPS_DOWN, Need};
use super::holding::Holding;
use super::occupancy::Occupancy;
use super::supply::Supply;
use super::unit::{Identity, UnitState};
use crate::Time;
use crate::kernel::{ActorId, Kernel};

const MOST_NOTES: usize = 4;
const MOST_NAMED: usize = 8;

#[derive(Default)]
pub(super) struct Deadlocks {
    /// Those that still stand, each with its processes.
    found: RefCell<Vec<(BTreeSet<ActorId>, String)>>,
    pub(super) is_error: Cell<bool>,
}

impl Deadlocks {
    pub(super) fn notes(&self) -> Vec<String> {
        let found = self.found.borrow();
        let more = (found.len() > MOST_NOTES)
            .then(|| format!("there are {} more deadlocks", found.len() - MOST_NOTES));
        found.iter().take(MOST_NOTES).map(|deadlock| deadlock.1.clone()).chain(more).collect()
    }

    /// A process that goes on, or is removed, ends the deadlock that it was in.
    pub(super) fn forget(&self, process: ActorId) {
        self.found.borrow_mut().retain(|deadlock| !deadlock.0.contains(&process));
    }

    /// Looks for a cycle through a process that has just stalled.
    pub(super) fn look_for(&self, holders: &Holders, process: ActorId, kernel: &Kernel) {
        let search = Search { holders, kernel };
        let Some(members) = search.cycle_through(process) else { return };
        let text = search.describe(&members);
        if self.is_error.get() {
            return kernel.fail(text);
        }
        let found = &mut *self.found.borrow_mut();
        found.retain(|deadlock| deadlock.0.is_disjoint(&members));
        found.push((members, text));
    }
}

struct Search<'a> {
    holders: &'a Holders,
    kernel: &'a Kernel,
}

type IsStuck<'a> = &'a dyn Fn(ActorId) -> bool;

impl Search<'_> {
    /// All the stuck processes that this one waits for, directly or not, if it is among them.
    fn cycle_through(&self, process: ActorId) -> Option<BTreeSet<ActorId>> {
        let stalls = self.holders.stalls.borrow();
        let is_stalled = |other| stalls.contains_key(&other);
        let (mut seen, mut open) = (BTreeSet::new(), self.obstacles(process, &is_stalled)?);
        let mut stuck = BTreeMap::new();
        while let Some(next) = open.pop() {
            if seen.insert(next)
                && let Some(obstacles) = self.obstacles(next, &is_stalled)
            {
                open.extend(&obstacles);
                stuck.insert(next, obstacles);
            }
        }
        loop {
            stuck.get(&process)?;
            let is_stuck = |other| stuck.contains_key(&other);
            let still: BTreeMap<_, _> =
                stuck.keys().filter_map(|&one| Some((one, self.obstacles(one, &is_stuck)?))).collect();
            if std::mem::replace(&mut stuck, still).len() == stuck.len() {
                break;
            }
        }
        let (mut members, mut open) = (BTreeSet::new(), stuck.get(&process)?.clone());
        while let Some(next) = open.pop() {
            open.extend(stuck.get(&next).filter(|_| members.insert(next)).into_iter().flatten());
        }
        members.contains(&process).then_some(members)
    }

    /// The stuck processes that keep one from going on; `None` if it can in spite of them.
    fn obstacles(&self, process: ActorId, is_stuck: IsStuck<'_>) -> Option<Vec<ActorId>> {
        let mut all = Vec::new();
        for &need in &self.holders.stalls.borrow().get(&process)?.needs {
            all.extend(self.obstacles_to(need, is_stuck)?);
        }
        Some(all)
    }

    fn obstacles_to(&self, need: Need, is_stuck: IsStuck<'_>) -> Option<Vec<ActorId>> {
        let (Need::Request(resource, _) | Need::Regain(Item { resource, .. })) = need;
        let supply = self.holders.resource(resource)?;
        let state = supply.state.borrow();
        let place = match need {
            Need::Request(_, place) => place,
            Need::Regain(item) if state.stock.holdings[item.holding].is_evicted => {
                state.stock.holdings[item.holding].place
            }
            Need::Regain(item) => {
                let units = state.stock.holdings[item.holding].indices().iter();
                let menders = units.flat_map(|&index| &state.stock.units[index].down_by).copied();
                return Some(Vec::from_iter(menders.filter(|&mender| is_stuck(mender))))
                    .filter(|stuck| !stuck.is_empty());
            }
        };
        let demand = &state.lines[0].get(place)?.want;
        let of_part = |part| {
            demand
                .asks_of(resource, part)
                .map(|ask| self.obstacles_to_ask(ask, is_stuck))
                .collect::<Option<Vec<_>>>()
        };
        let unmet: Vec<_> = (0..demand.parts()).filter_map(of_part).flatten().collect();
        (!unmet.is_empty()).then(|| unmet.concat())
    }

    fn obstacles_to_ask(&self, ask: Ask<'_>, is_stuck: IsStuck<'_>) -> Option<Vec<ActorId>> {
        let supply = self.holders.resource(ask.resource)?;
        let stock = &supply.state.borrow().stock;
        if ask.wishes.only.is_none() && stock.most.saturating_sub(stock.blocked + stock.down()) >= ask.units {
            return None;
        }
        let is_kept = |holding: &&Holding| holding.is_blocked && is_stuck(holding.holder);
        if stock.identity == Identity::None {
            let kept = || stock.live_holdings().filter(is_kept);
            let left = stock.most.saturating_sub(kept().map(|holding| holding.units).sum());
            return (left < ask.units).then(|| kept().map(|holding| holding.holder).collect());
        }
        let keeper = |unit: &UnitState| {
            let holder =
                unit.holding.map(|id| &stock.holdings[id]).filter(is_kept).map(|holding| holding.holder);
            holder.or_else(|| unit.down_by.iter().copied().find(|&mender| is_stuck(mender)))
        };
        let keepers: Vec<_> = stock
            .units
            .iter()
            .filter(|unit| ask.wishes.accepts(&*unit.value, self.kernel))
            .map(keeper)
            .collect();
        (keepers.iter().filter(|keeper| keeper.is_none()).count() < ask.units)
            .then(|| keepers.into_iter().flatten().collect())
    }

    fn name_of(&self, resource: u32) -> String {
        self.holders
            .resource(resource)
            .map(|supply| format!("`{}`", self.kernel.name_of(supply.id)))
            .unwrap_or_default()
    }

    /// What a process waits for, and since when if a line says so.
    fn describe_need(&self, need: Need) -> Option<(String, Option<Time>)> {
        let (resource, place) = match need {
            Need::Request(resource, place) => (resource, place),
            Need::Regain(item) => {
                return Some((format!("the return of {}", self.name_of(item.resource)), None));
            }
        };
        let supply = self.holders.resource(resource)?;
        let state = supply.state.borrow();
        let waiter = state.lines[0].get(place)?;
        let of_part = |part| {
            Vec::from_iter(waiter.want.asks_of(resource, part).map(|ask| self.name_of(ask.resource)))
                .join(" or ")
        };
        Some((Vec::from_iter((0..waiter.want.parts()).map(of_part)).join(" and "), waiter.since))
    }

    fn describe(&self, members: &BTreeSet<ActorId>) -> String {
        let stalls = self.holders.stalls.borrow();
        let describe = |&process: &ActorId| {
            let stall = stalls.get(&process)?;
            let verb = |(supply, id): (Rc<Supply<Occupancy>>, u32)| match self.kernel.name_of(supply.id) {
                name if id == KEEPS_DOWN => format!("keeps `{name}` down"),
                name => format!("holds `{name}`"),
            };
            let held: BTreeSet<_> = self.holders.items_of(process, stall.row).into_iter().map(verb).collect();
            let (needs, times): (Vec<_>, Vec<_>) =
                stall.needs.iter().filter_map(|&need| self.describe_need(need)).unzip();
            let since = times.into_iter().flatten().fold(stall.since, f64::min);
            let (name, held) = (self.kernel.name_of(process), Vec::from_iter(held).join(", "));
            Some((
                since,
                format!("`{name}` {held} and has waited for {} since time {since}", needs.join(", ")),
            ))
        };
        let mut parts: Vec<_> = members.iter().filter_map(describe).collect();
        parts.sort_by(|first, second| first.0.total_cmp(&second.0));
        let more = (parts.len() > MOST_NAMED).then(|| format!("and {} more", parts.len() - MOST_NAMED));
        let named: Vec<_> = parts.into_iter().take(MOST_NAMED).map(|part| part.1).chain(more).collect();
        format!("deadlock: {}", named.join("; "))
    }
}
