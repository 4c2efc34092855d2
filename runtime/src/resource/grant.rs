//! Holding units of a resource, and losing them.

use std::fmt;
use std::future::poll_fn;
use std::pin::Pin;
use std::rc::Rc;
use std::task::Poll;

use super::supply::Supply;
use super::units::{Holding, Occupancy};
use crate::Time;
use crate::kernel::{ActorId, Address, Delay};
use crate::process::Sleep;

/// Units of a [`Resource`](super::Resource). Dropping it gives them back.
///
/// A grant that is pre-empted goes back to its place in line, and regains its units in its turn. Its holder
/// must see that, through [`hold`](Self::hold), [`is_held`](Self::is_held) or [`notify`](Self::notify): one that
/// goes on unaware ends the run with an error when it drops the grant.
#[must_use = "dropping a grant gives its units back at once; keep it in a variable such as `_grant`, but not `_`"]
pub struct Grant {
    pub(super) supply: Rc<Supply<Occupancy>>,
    pub(super) id: u32,
}

/// The error of a [`hold`](Grant::hold) that lost its units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Preempted {
    /// Who asked for them; `None` if the capacity fell, or an earlier holder regained them.
    pub by: Option<ActorId>,
    /// The time that the hold had left.
    pub left: Time,
}

impl fmt::Display for Preempted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the grant was pre-empted with {} left", self.left)
    }
}

impl std::error::Error for Preempted {}

impl fmt::Debug for Grant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grant").field("units", &self.units()).finish_non_exhaustive()
    }
}

impl Grant {
    fn with<R>(&self, change: impl FnOnce(&mut Holding) -> R) -> R {
        change(&mut self.supply.state.borrow_mut().stock.holdings[self.id])
    }

    /// How many units it is for.
    pub fn units(&self) -> usize {
        self.with(|holding| holding.units)
    }

    /// Whether it has its units now. Asking counts as having seen any pre-emption.
    pub fn is_held(&self) -> bool {
        self.supply.catch_up();
        self.supply.kernel().depend_on(&self.supply.signal);
        self.with(|holding| {
            holding.unseen = None;
            holding.is_held
        })
    }

    /// Uses the units for a length of time, first waiting to regain them if they were lost. So this resumes
    /// work: `while let Err(lost) = grant.hold(left).await { left = lost.left; }`.
    ///
    /// # Errors
    /// If the units are taken before the time is up, or were taken during some other wait since the last `hold` or
    /// [`is_held`](Self::is_held), even if they have come back. `left` is then the whole length.
    pub fn hold<K, D: Delay<K>>(
        &self,
        length: D,
    ) -> impl Future<Output = Result<(), Preempted>> + use<'_, K, D> {
        let executor = &*self.supply.executor;
        let mut sleep = Some(Sleep::new(executor, length.length(&executor.kernel)));
        poll_fn(move |task| {
            let (is_held, unseen) = self.with(|holding| {
                holding.process = executor.current();
                (holding.is_held, holding.unseen.take())
            });
            let poll = match (&mut sleep, unseen) {
                // Work that ends at the very instant of its pre-emption is done.
                (Some(sleep), Some((_, by))) if sleep.left() > 0.0 => {
                    Poll::Ready(Err(Preempted { by, left: sleep.left() }))
                }
                (Some(sleep), None) if is_held => Pin::new(sleep).poll(task).map(Ok),
                (Some(sleep), None) => {
                    executor.note_time_left(sleep.left());
                    executor.pend(self.supply.reason)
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
        let (to, kernel) = (to.addr(), self.supply.kernel());
        let missed = self.with(|holding| holding.unseen.take().map(|_| holding.is_held));
        missed
            .into_iter()
            .flat_map(|is_held| [false].into_iter().chain(is_held.then_some(true)))
            .for_each(|is_held| kernel.send(to, message(is_held)));
        let old = self.with(|holding| {
            holding.listener.replace(Rc::new(move |is_held, kernel| kernel.send(to, message(is_held))))
        });
        drop(old);
    }
}

impl Drop for Grant {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        let mut state = self.supply.state.borrow_mut();
        let stock = &mut state.stock;
        let &Holding { units, is_held: true, unseen: None, listener: None, .. } = &stock.holdings[self.id]
        else {
            drop(state);
            return self.end_after_change();
        };
        self.give_back(stock, units);
        drop(state);
        self.supply.serve();
    }
}

impl Grant {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn give_back(&self, stock: &mut Occupancy, units: usize) {
        if !stock.holders.is_empty() {
            stock.holders.remove(&stock.holdings[self.id].place);
        }
        stock.holdings.free(self.id);
        stock.busy -= units;
        self.supply.record_busy(stock);
    }

    /// For a grant that was pre-empted, or has a listener.
    #[inline(never)]
    fn end_after_change(&self) {
        let (supply, kernel) = (&self.supply, self.supply.kernel());
        let mut state = supply.state.borrow_mut();
        let holding = &mut state.stock.holdings[self.id];
        let Holding { units, place, is_held, unseen, .. } = *holding;
        let _listener = holding.listener.take();
        if is_held {
            self.give_back(&mut state.stock, units);
        } else {
            state.stock.holdings.free(self.id);
            supply.leave(&mut state, 0, place);
        }
        drop(state);
        if let Some((time, _)) = unseen.filter(|(time, _)| {
            *time < kernel.now() && !kernel.is_dropped() && !supply.executor.is_removing.get()
        }) {
            let name = kernel.name_of(supply.id);
            kernel.fail(format!("it lost its units of `{name}` at time {time}, and went on unaware; spend working time in `grant.hold`, and ask `grant.is_held()` after any other wait"));
        }
        supply.serve();
    }
}
