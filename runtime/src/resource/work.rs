//! Spending working time on grants, through any preemptions and downtime.

use std::fmt;
use std::marker::PhantomData;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use super::grant::Hold;
use super::occupancy::Occupancy;
use super::supply::Supply;
use super::{Claim, Grant};
use crate::Time;
use crate::kernel::ext::KernelExt;
use crate::kernel::{ActorId, Address, Delay, Timer};
use crate::process::SpawnProcess;
use crate::process::executor::Reason;

/// Work on one or more grants, which stops while any of them is preempted or down. Made by [`Grant::work`].
#[must_use = "work does nothing until it is awaited, or told to `reply`"]
pub struct Work<'a> {
    first: Used,
    others: Vec<Used>,
    left: Time,
    /// While it goes on: its alarm, and when that was set.
    running: Option<(Timer, Time)>,
    grants: PhantomData<&'a ()>,
}

/// A grant that work uses.
#[derive(Clone)]
struct Used {
    supply: Rc<Supply<Occupancy>>,
    id: u32,
    /// That of its place, which tells it from a later grant with its id.
    number: u64,
}

impl Used {
    fn of(hold: &Hold) -> Self {
        Self { supply: hold.supply.clone(), id: hold.id, number: hold.with(|holding| holding.place.number) }
    }

    /// `None` if the grant has been dropped.
    fn holder(&self) -> Option<ActorId> {
        let holding = &self.supply.state.borrow().stock.holdings[self.id];
        (holding.is_live && holding.place.number == self.number).then_some(holding.holder)
    }

    fn note_unseen_downtime(&self) {
        let kernel = self.supply.kernel();
        if !self.supply.state.borrow().stock.downtimes.is_empty() {
            let name = kernel.name_of(self.supply.id);
            kernel.note(format!("a unit of `{name}` went down while its holder spent time outside `work`, and that time ran on"));
        }
    }

    fn hand_to(&self, holder: ActorId, is_lent: bool) {
        if self.holder().is_some() {
            let stock = &mut self.supply.state.borrow_mut().stock;
            stock.adopt(self.id, holder, &self.supply);
            stock.holdings[self.id].detail.get_or_insert_default().is_lent = is_lent;
            stock.holdings[self.id].process = None;
        }
    }
}

impl fmt::Debug for Work<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Work").field("left", &self.left()).finish_non_exhaustive()
    }
}

impl<U> Grant<U> {
    /// Uses the units for a length of time. It stops while they are preempted or down, and then goes on by itself.
    pub fn work<K>(&self, length: impl Delay<K>) -> Work<'_> {
        let kernel = self.0.supply.kernel();
        let left = length.length(kernel);
        if left.is_nan() || left < 0.0 {
            kernel.fail(format!("the length of work must be 0 or more, not {left}"));
        }
        let left = left.max(0.0);
        Work { first: Used::of(&self.0), others: Vec::new(), left, running: None, grants: PhantomData }
    }
}

impl<'a> Work<'a> {
    /// Has it use another grant too, such as that of the operator.
    pub fn with<U>(mut self, other: &'a Grant<U>) -> Self {
        self.others.push(Used::of(&other.0));
        self
    }

    /// The working time that it still needs.
    pub fn left(&self) -> Time {
        self.running
            .map_or(self.left, |(timer, _)| self.first.supply.kernel().remaining(timer).unwrap_or(0.0))
    }

    /// Does the work for an actor, which gets a message when it is done. Dropping one of the grants ends it with no
    /// message, as withdrawing the claim does.
    pub fn reply<A: Address>(mut self, to: A, message: impl FnOnce() -> A::Message + 'static) -> Claim {
        let (supply, to) = (self.first.supply.clone(), to.addr());
        let grants: Vec<_> = self.grants().filter_map(|used| Some((used.clone(), used.holder()?))).collect();
        let (first, others) = (self.first.clone(), std::mem::take(&mut self.others));
        let work = Work { first, others, left: self.left(), running: None, grants: PhantomData };
        let loan = Loan(grants);
        let process = supply.kernel().spawn_process(async move |cx| {
            loan.0.iter().for_each(|(used, _)| used.hand_to(cx.id(), true));
            work.await;
            if loan.0.iter().all(|(used, _)| used.holder().is_some()) {
                cx.send(to, message());
            }
            Ok(())
        });
        let supply = Rc::downgrade(&supply);
        Claim(Some(Box::new(move || {
            let Some(supply) = supply.upgrade().filter(|supply| !process.has_ended(supply.kernel())) else {
                return false;
            };
            supply.kernel().restructure(|model| model.remove(process.id()));
            true
        })))
    }

    fn grants(&self) -> impl Iterator<Item = &Used> {
        [&self.first].into_iter().chain(&self.others)
    }

    fn stop(&mut self) {
        if let Some((timer, _)) = self.running.take() {
            self.first.supply.kernel().cancel(timer);
        }
    }
}

/// Grants that a process works with for an actor, each with the holder that it goes back to.
struct Loan(Vec<(Used, ActorId)>);

impl Drop for Loan {
    fn drop(&mut self) {
        for (used, holder) in self.0.iter().filter(|(used, _)| !used.supply.kernel().is_dropped()) {
            used.hand_to(*holder, false);
        }
    }
}

impl Future for Work<'_> {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<()> {
        let executor = self.first.supply.executor.clone();
        let (kernel, Some(me)) = (&executor.kernel, executor.current()) else { return Poll::Pending };
        if self.grants().any(|used| used.holder().is_none()) {
            return Poll::Ready(());
        }
        let (mut is_held, mut lost_at) = (true, Time::INFINITY);
        for used in self.grants() {
            used.supply.catch_up();
            let (has_units, unseen) = used.supply.use_holding(used.id, me);
            if self.running.is_none() && unseen.is_some_and(|(time, by)| by.is_none() && time < kernel.now())
            {
                used.note_unseen_downtime();
            }
            (is_held, lost_at) =
                (is_held && has_units, unseen.map_or(lost_at, |(time, _)| lost_at.min(time)));
        }
        if let Some((_, start)) = self.running {
            // Work that nobody awaited meanwhile has stood still since the loss.
            let is_stale = lost_at < kernel.now();
            let left = if is_stale { self.left - (lost_at - start) } else { self.left() };
            let has_rung = self.running.is_some_and(|(timer, _)| kernel.remaining(timer).is_none());
            if is_stale || !is_held || has_rung {
                self.stop();
                // What rounding leaves must not keep the work waiting for a repair.
                self.left = if left > 8.0 * f64::EPSILON * kernel.now() { left } else { 0.0 };
                if self.left == 0.0 {
                    return Poll::Ready(());
                }
            }
        }
        executor.note_time_left(self.left());
        if !is_held {
            self.grants().for_each(|used| used.supply.wait_to_regain(used.id));
            return Poll::Pending;
        }
        if self.running.is_none() {
            self.running = Some((kernel.set_alarm_of(me, self.left, 0), kernel.now()));
        }
        executor.pend(if self.left < Time::INFINITY { Reason::Time } else { Reason::Forever })
    }
}

impl Drop for Work<'_> {
    fn drop(&mut self) {
        self.stop();
    }
}
