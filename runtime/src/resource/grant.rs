//! Holding units of a resource, and losing them.

use std::cell::RefCell;
use std::fmt;
use std::future::poll_fn;
use std::marker::PhantomData;
use std::pin::Pin;
use std::rc::Rc;
use std::task::Poll;

use super::Resource;
use super::holders::{Item, Need};
use super::holding::{Holding, UNLISTED};
use super::occupancy::Occupancy;
use super::supply::Supply;
use super::view::Step;
use crate::Time;
use crate::kernel::{ActorId, Address, Delay, Handle};
use crate::process::Sleep;
use crate::process::executor::Process;

/// Units of a [`Resource`]. Dropping it gives them back.
///
/// A grant that is preempted goes back to its place in line, and regains its units in its turn. Its holder
/// must see that, and any downtime, through [`work`](Self::work), [`hold`](Self::hold), [`is_held`](Self::is_held) or
/// [`notify`](Self::notify): one that goes on unaware ends the run with an error when it drops the grant.
#[must_use = "dropping a grant gives its units back at once; keep it in a variable such as `_grant`, but not `_`"]
pub struct Grant<U = ()>(pub(super) Hold, PhantomData<fn() -> U>);

/// A grant without the type of its units.
pub struct Hold {
    pub(super) supply: Rc<Supply<Occupancy>>,
    pub(super) id: u32,
}

/// The error of a [`hold`](Grant::hold) that lost its units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Preempted {
    /// Who asked for them; `None` if the capacity fell, a unit went down, or an earlier holder regained them.
    pub by: Option<ActorId>,
    /// The time that the hold had left.
    pub left: Time,
}

impl fmt::Display for Preempted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the grant was preempted with {} left", self.left)
    }
}

impl std::error::Error for Preempted {}

impl<U> fmt::Debug for Grant<U> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grant").field("units", &self.units()).finish_non_exhaustive()
    }
}

impl<U: 'static> Grant<U> {
    #[inline]
    pub(super) fn new(hold: Hold) -> Self {
        Self(hold, PhantomData)
    }

    /// The resource that it is of.
    pub fn resource(&self) -> Resource<U> {
        Resource::of(self.0.supply.state.borrow().stock.actor)
    }

    /// Which units it has, for [`Resource::read`]. After a preemption they may be others. It is empty for a resource
    /// that only counts its units.
    pub fn indices(&self) -> Vec<usize> {
        self.with(|holding| holding.indices().to_vec())
    }

    fn value(&self) -> Rc<RefCell<U>> {
        let stock = &self.0.supply.state.borrow().stock;
        let unit = stock.holdings[self.0.id].indices().first().map(|&index| &stock.units[index]);
        let value = unit.map_or_else(|| Rc::new(RefCell::new(())) as _, |unit| unit.value.clone());
        value.downcast().unwrap_or_else(|_| panic!("a grant of no units has no value"))
    }

    /// Looks at the value of its unit, or of the first of several.
    ///
    /// # Panics
    /// If it is for no units, or is called within an [`update`](Self::update) of that unit.
    pub fn read<R>(&self, look: impl FnOnce(&U) -> R) -> R {
        look(&self.value().borrow())
    }

    /// Changes the value of its unit, or of the first of several.
    ///
    /// # Panics
    /// If it is for no units, or is called within a [`read`](Self::read) or an `update` of that unit.
    pub fn update<R>(&self, change: impl FnOnce(&mut U) -> R) -> R {
        let outcome = change(&mut self.value().borrow_mut());
        self.0.supply.serve();
        outcome
    }
}

impl<U> Grant<U> {
    fn with<R>(&self, change: impl FnOnce(&mut Holding) -> R) -> R {
        self.0.with(change)
    }

    /// How many units it is for.
    pub fn units(&self) -> usize {
        self.with(|holding| holding.units)
    }

    /// Whether it has its units now, and none is down. Asking counts as having seen any preemption.
    pub fn is_held(&self) -> bool {
        self.0.supply.catch_up();
        self.0.supply.kernel().depend_on(&self.0.supply.signal);
        self.with(|holding| {
            holding.unseen = None;
            holding.is_held
        })
    }

    /// Uses the units for a length of time, first waiting to regain them if they were lost. This is for a holder that does
    /// something about a loss, where [`work`](Self::work) only goes on afterwards.
    ///
    /// # Errors
    /// If the units are taken before the time is up, or were taken during some other wait since the last `hold` or
    /// [`is_held`](Self::is_held), even if they have come back. `left` is then the whole length.
    pub fn hold<K, D: Delay<K>>(
        &self,
        length: D,
    ) -> impl Future<Output = Result<(), Preempted>> + use<'_, U, K, D> {
        let executor = &*self.0.supply.executor;
        let mut sleep = Some(Sleep::new(executor, length.length(&executor.kernel)));
        poll_fn(move |task| {
            let Some(me) = executor.current() else { return Poll::Pending };
            let (is_held, unseen) = self.0.supply.use_holding(self.0.id, me);
            let poll = match (&mut sleep, unseen) {
                // Work that ends at the very instant of its preemption is done.
                (Some(sleep), Some((_, by))) if sleep.left() > 0.0 => {
                    Poll::Ready(Err(Preempted { by, left: sleep.left() }))
                }
                (Some(sleep), None) if is_held => Pin::new(sleep).poll(task).map(Ok),
                (Some(sleep), None) => {
                    executor.note_time_left(sleep.left());
                    self.0.supply.wait_to_regain(self.0.id);
                    Poll::Pending
                }
                _ => executor.go_on(Ok(())),
            };
            if poll.is_ready() {
                sleep = None;
            }
            poll
        })
    }

    /// Has an actor sent a message whenever the grant loses its units (`false`) or regains them (`true`). Making
    /// the message must not use the resource.
    pub fn notify<A: Address>(&self, to: A, message: impl Fn(bool) -> A::Message + 'static) {
        let (to, kernel) = (to.addr(), self.0.supply.kernel());
        let missed = self.with(|holding| holding.unseen.take().map(|_| holding.is_held));
        missed
            .into_iter()
            .flat_map(|is_held| [false].into_iter().chain(is_held.then_some(true)))
            .for_each(|is_held| kernel.send(to, message(is_held)));
        let old = self.with(|holding| {
            holding
                .detail
                .get_or_insert_default()
                .listener
                .replace(Rc::new(move |is_held, kernel| kernel.send(to, message(is_held))))
        });
        drop(old);
    }
}

impl Supply<Occupancy> {
    /// Notes that a process works with a holding. Gives whether that has its units, and any loss that was not yet seen.
    #[inline]
    pub(super) fn use_holding(
        &self,
        id: u32,
        process: Handle<Process>,
    ) -> (bool, Option<(Time, Option<ActorId>)>) {
        let stock = &mut self.state.borrow_mut().stock;
        let Holding { holder, row, .. } = stock.holdings[id];
        if holder != process.id() || row == UNLISTED {
            stock.is_passed_on |= row != UNLISTED;
            stock.adopt(id, process.id(), self);
        }
        let holding = &mut stock.holdings[id];
        holding.process = Some(process);
        (holding.is_held, holding.unseen.take())
    }

    /// Has the current process pend, if a holding lacks its units.
    pub(super) fn wait_to_regain(&self, id: u32) {
        let stock = &self.state.borrow().stock;
        if !stock.holdings[id].is_held {
            stock.holders.note_need(
                self.executor.note_line(),
                Need::Regain(Item { resource: stock.number, holding: id }),
            );
            _ = self.executor.pend::<()>(self.reason);
        }
    }
}

impl Drop for Hold {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        let (mut state, kernel) = (self.supply.state.borrow_mut(), self.supply.kernel());
        let stock = &mut state.stock;
        stock.trace(Step::Release, self.id, &self.supply);
        match stock.holdings[self.id] {
            Holding {
                units, holder, is_held: true, is_blocked: false, unseen: None, detail: None, ..
            } if holder == kernel.id() && stock.evictable.is_empty() && stock.busy <= stock.capacity => {
                stock.remove_holding(self.id);
                stock.busy -= units;
                stock.record_busy(kernel);
                drop(state);
            }
            _ => {
                drop(state);
                self.end_otherwise();
            }
        }
        self.supply.serve();
    }
}

impl Hold {
    pub(super) fn with<R>(&self, change: impl FnOnce(&mut Holding) -> R) -> R {
        change(&mut self.supply.state.borrow_mut().stock.holdings[self.id])
    }

    /// The first of the holds of one request, which carries the others.
    pub(super) fn bundle(holds: Vec<Self>) -> Option<Self> {
        let mut holds = holds.into_iter();
        let first = holds.next()?;
        if holds.len() > 0 {
            first.with(|holding| holding.detail.get_or_insert_default().companions = holds.collect());
        }
        Some(first)
    }

    pub(super) fn with_companions(self) -> impl Iterator<Item = Self> {
        let companions =
            self.with(|holding| holding.detail.as_mut().map(|detail| std::mem::take(&mut detail.companions)));
        [self].into_iter().chain(companions.into_iter().flatten())
    }

    /// For a grant with more to it than a count of units.
    #[inline(never)]
    fn end_otherwise(&self) {
        let (supply, kernel) = (&self.supply, self.supply.kernel());
        let mut state = supply.state.borrow_mut();
        let Holding { place, holder, row, is_evicted, unseen, process, .. } = state.stock.holdings[self.id];
        let mut waiter = None;
        if is_evicted {
            waiter = supply.leave(&mut state, 0, place);
        } else {
            state.stock.evictable.remove(&place);
            state.stock.count_units(self.id, false, supply);
            state.stock.record_all(kernel);
        }
        let detail = state.stock.holdings[self.id].detail.take();
        state.stock.remove_holding(self.id);
        if holder != kernel.id() && row != UNLISTED && !kernel.is_dropped() {
            // A process that works for an actor must hear that there is nothing left to work on.
            match process.filter(|_| detail.as_ref().is_some_and(|detail| detail.is_lent)) {
                Some(worker) => supply.executor.wake(worker),
                None => state.stock.is_passed_on = true,
            }
            state.stock.holders.deadlocks.forget(holder);
        }
        drop((state, detail, waiter));
        if let Some((time, _)) = unseen.filter(|(time, _)| {
            *time < kernel.now() && !kernel.is_dropped() && !supply.executor.is_removing.get()
        }) {
            let name = kernel.name_of(supply.id);
            kernel.fail(format!("it lost its units of `{name}` at time {time}, and went on unaware; spend working time in `grant.work` or `grant.hold`, and ask `grant.is_held()` after any other wait"));
        }
    }
}
