//! Which process holds what, so that its units count as blocked while it waits in a line.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::{Rc, Weak};

use super::deadlock::Deadlocks;
use super::holding::UNLISTED;
use super::line::Place;
use super::occupancy::Occupancy;
use super::supply::Supply;
use crate::Time;
use crate::kernel::{ActorId, Kernel, Model};
use crate::process::executor::Executor;
use crate::process::pause::{Pause, PauseWatcher};

/// A holding of a resource.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Item {
    pub(super) resource: u32,
    pub(super) holding: u32,
}

/// In place of a holding, for the process of a downtime that has a unit down.
pub(super) const KEEPS_DOWN: u32 = u32::MAX;

/// What a process waits for of a resource.
#[derive(Clone, Copy)]
pub(super) enum Need {
    Request(u32, Place),
    /// The units of a grant that was preempted, or is down.
    Regain(Item),
}

/// A process that holds something, and that nothing but a resource can let go on.
pub(super) struct Stall {
    pub(super) row: u32,
    pub(super) since: Time,
    pub(super) needs: Vec<Need>,
}

/// Most processes hold one thing at a time.
#[derive(Clone, Copy, Default)]
struct Row {
    first: Option<Item>,
    others: u32,
}

/// The model's service for all its resources.
#[derive(Default)]
pub(super) struct Holders {
    resources: RefCell<Vec<Weak<Supply<Occupancy>>>>,
    /// By the index of the process. A grant that outlives its process stays listed under the next with that index.
    rows: RefCell<Vec<Row>>,
    others: RefCell<BTreeSet<(u32, Item)>>,
    /// Those of the current poll, each with its number among that poll's waits.
    needs: RefCell<Vec<(u32, Need)>>,
    pub(super) stalls: RefCell<BTreeMap<ActorId, Stall>>,
    pub(super) deadlocks: Deadlocks,
    /// How many requests keep what comes free. They must hear of any holder that stops working.
    insisting: Cell<usize>,
    /// The process whose poll has just ended in a wait, which the executor does not show yet.
    pausing: Cell<Option<ActorId>>,
}

impl Holders {
    pub(super) fn of(model: &Model) -> Rc<Self> {
        let holders = model.service(|| {
            model.notes(|kernel, _| {
                kernel.service::<Self>().map(|holders| holders.deadlocks.notes()).unwrap_or_default()
            });
            Self::default()
        });
        Executor::of(model).set_watcher(holders.clone());
        holders
    }

    pub(super) fn add_resource(&self, supply: &Rc<Supply<Occupancy>>) -> u32 {
        let resources = &mut *self.resources.borrow_mut();
        resources.push(Rc::downgrade(supply));
        resources.len() as u32 - 1
    }

    pub(super) fn resource(&self, number: u32) -> Option<Rc<Supply<Occupancy>>> {
        self.resources.borrow()[number as usize].upgrade()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn list(&self, row: u32, item: Item) {
        let is_done = self
            .rows
            .borrow_mut()
            .get_mut(row as usize)
            .is_some_and(|own| own.first.is_none() && own.first.replace(item).is_none());
        if !is_done && row != UNLISTED {
            self.list_otherwise(row, item);
        }
    }

    #[inline(never)]
    fn list_otherwise(&self, row: u32, item: Item) {
        let rows = &mut *self.rows.borrow_mut();
        match rows.get_mut(row as usize) {
            Some(own) => own.others += u32::from(self.others.borrow_mut().insert((row, item))),
            None => {
                rows.resize(row as usize, Row::default());
                rows.push(Row { first: Some(item), others: 0 });
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn unlist(&self, row: u32, item: Item) {
        if let Some(own) = self.rows.borrow_mut().get_mut(row as usize)
            && own.first.take_if(|first| *first == item).is_none()
        {
            self.unlist_other(own, row, item);
        }
    }

    #[inline(never)]
    fn unlist_other(&self, own: &mut Row, row: u32, item: Item) {
        own.others -= u32::from(self.others.borrow_mut().remove(&(row, item)));
    }

    /// What a process holds, each with its resource.
    pub(super) fn items_of(&self, process: ActorId, row: u32) -> Vec<(Rc<Supply<Occupancy>>, u32)> {
        let (first, others) =
            (self.rows.borrow().get(row as usize).and_then(|own| own.first), self.others.borrow());
        let others =
            others.range((row, Item { resource: 0, holding: 0 })..).take_while(|entry| entry.0 == row);
        let items = first
            .into_iter()
            .chain(others.map(|entry| entry.1))
            .filter_map(|item| Some((self.resource(item.resource)?, item.holding)));
        items
            .filter(|(supply, id)| {
                *id == KEEPS_DOWN || supply.state.borrow().stock.holdings[*id].holder == process
            })
            .collect()
    }

    #[inline]
    pub(super) fn note_need(&self, number: u32, need: Need) {
        let needs = &mut *self.needs.borrow_mut();
        // Those with this number or a later one have lost a race.
        while needs.pop_if(|last| last.0 >= number).is_some() {}
        needs.push((number, need));
    }

    pub(super) fn count_insisting(&self, is_new: bool, executor: &Executor) {
        self.insisting.set(if is_new { self.insisting.get() + 1 } else { self.insisting.get() - 1 });
        executor.watch_every_poll(self.insisting.get() > 0);
    }

    pub(super) fn is_pausing(&self, process: ActorId) -> bool {
        self.pausing.get() == Some(process)
    }

    /// Says whether the process holds something while it waits in a line.
    #[inline(never)]
    fn hold_up(&self, kernel: &Kernel, process: ActorId, row: u32, pause: Pause) -> bool {
        let needs: Vec<_> = self
            .needs
            .borrow_mut()
            .drain(..)
            .filter(|need| need.0 < pause.waits)
            .map(|need| need.1)
            .collect();
        let mut items = self.items_of(process, row);
        if pause.is_in_line {
            items.retain(|(supply, id)| *id == KEEPS_DOWN || self.block(supply, *id));
        }
        let is_held_up = pause.is_in_line && !items.is_empty();
        if is_held_up && !pause.has_limit && needs.len() == pause.waits as usize {
            self.stalls
                .borrow_mut()
                .insert(process, Stall { row, since: kernel.untracked(Kernel::now), needs });
            self.deadlocks.look_for(self, process, kernel);
        }
        if self.insisting.get() > 0 {
            self.pausing.set(Some(process));
            items.iter().for_each(|(supply, _)| supply.serve());
            self.pausing.set(None);
        }
        is_held_up
    }

    /// Says whether the holding is known to be with its holder still.
    fn block(&self, supply: &Supply<Occupancy>, id: u32) -> bool {
        let stock = &mut supply.state.borrow_mut().stock;
        let is_doubtful = stock.is_passed_on && stock.holdings[id].process.is_none();
        if is_doubtful {
            self.unlist(
                std::mem::replace(&mut stock.holdings[id].row, UNLISTED),
                Item { resource: stock.number, holding: id },
            );
        } else {
            stock.set_blocked(id, true, supply);
        }
        !is_doubtful
    }
}

impl PauseWatcher for Holders {
    fn paused(&self, kernel: &Kernel, process: ActorId, row: u32, pause: Pause) -> bool {
        if !pause.is_moving
            && self.rows.borrow().get(row as usize).is_some_and(|own| own.first.is_some() || own.others > 0)
        {
            return self.hold_up(kernel, process, row, pause);
        }
        self.needs.borrow_mut().clear();
        false
    }

    fn resumed(&self, process: ActorId, row: u32) {
        self.stalls.borrow_mut().remove(&process);
        self.deadlocks.forget(process);
        for (supply, id) in self.items_of(process, row).into_iter().filter(|item| item.1 != KEEPS_DOWN) {
            supply.state.borrow_mut().stock.set_blocked(id, false, &supply);
        }
    }
}
