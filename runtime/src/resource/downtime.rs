//! Failures and breaks. Each runs as a process for each unit, and so has random numbers of its own.

use std::fmt;
use std::future::poll_fn;
use std::rc::Rc;
use std::task::Poll;

use super::figures::{self, Activity};
use super::holders::{Item, KEEPS_DOWN};
use super::holding::UNLISTED;
use super::occupancy::Occupancy;
use super::supply::Supply;
use super::unit::{Identity, UnitState};
use super::view::{LineEvent, Step};
use super::{Grant, Resource, Wait};
use crate::Time;
use crate::kernel::ext::{KernelExt, ModelExt};
use crate::kernel::{Delay, Kernel, Model, Result};
use crate::process::executor::Reason;
use crate::process::{Either, ProcessContext, Processes};
use crate::stats::Counter;

type Length = Rc<dyn Fn(&Kernel) -> Time>;
type Request = Rc<dyn Fn(&Kernel) -> Wait<Occupancy, Grant>>;

/// When the units of a resource go down, and for how long. For [`Resource::add_downtime`].
///
/// ```
/// # use scaena::prelude::*;
/// use scaena::resource::Downtime;
///
/// let model = Model::new();
/// let (lathes, fitter) = (model.resource("lathes", 3), model.resource("fitter", 1));
/// lathes.add_downtime(&model, "failures", Downtime::after_work(Exp::new(0.01)?, 2.0).needs(move |cx| fitter.acquire(cx)));
/// fitter.add_downtime(&model, "lunch", Downtime::at(12.0, 0.5).every(24.0).between_jobs());
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Downtime {
    start: Start,
    period: Option<Time>,
    length: Length,
    needs: Option<Request>,
    is_between_jobs: bool,
}

#[derive(Clone)]
enum Start {
    After(Length),
    AfterWork(Length),
    At(Time),
}

impl fmt::Debug for Downtime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Downtime").finish_non_exhaustive()
    }
}

fn erased<K>(length: impl Delay<K> + 'static) -> Length {
    Rc::new(move |kernel| length.length(kernel))
}

impl Downtime {
    fn new(start: Start, length: Length) -> Self {
        Self { start, period: None, length, needs: None, is_between_jobs: false }
    }

    /// A unit goes down a time after this downtime last ended, whatever it does meanwhile.
    pub fn after<K, L>(up: impl Delay<K> + 'static, length: impl Delay<L> + 'static) -> Self {
        Self::new(Start::After(erased(up)), erased(length))
    }

    /// A unit goes down once it has worked for a time. Time in which it is idle or blocked does not count.
    pub fn after_work<K, L>(work: impl Delay<K> + 'static, length: impl Delay<L> + 'static) -> Self {
        Self::new(Start::AfterWork(erased(work)), erased(length))
    }

    /// Every unit goes down at a time.
    pub fn at<L>(time: Time, length: impl Delay<L> + 'static) -> Self {
        Self::new(Start::At(time), erased(length))
    }

    /// Repeats a downtime that starts [`at`](Self::at) a time. A start that comes while the last goes on is left out.
    pub fn every(self, period: Time) -> Self {
        Self { period: Some(period), ..self }
    }

    /// Has the unit stay down until a request is met, and that grant has worked for the downtime's length.
    pub fn needs<U: 'static>(self, request: impl Fn(&Kernel) -> Wait<Occupancy, Grant<U>> + 'static) -> Self {
        Self { needs: Some(Rc::new(move |kernel| request(kernel).without_value())), ..self }
    }

    /// Lets a unit's holder finish first. The unit takes no new work meanwhile, and is then down for the whole length.
    pub fn between_jobs(self) -> Self {
        Self { is_between_jobs: true, ..self }
    }

    fn check(&self, name: &str) -> Result<(), String> {
        match (&self.start, self.period) {
            _ if figures::is_taken(name) => {
                Err("needs a name that none of a resource's own figures has".into())
            }
            (Start::At(time), _) if time.is_nan() || *time < 0.0 => {
                Err(format!("cannot start at time {time}"))
            }
            (Start::At(_), Some(period)) if !(period > 0.0 && period.is_finite()) => {
                Err(format!("cannot have the period {period}"))
            }
            (Start::After(_) | Start::AfterWork(_), Some(_)) => {
                Err("repeats by itself; `every` is for `Downtime::at`".into())
            }
            _ => Ok(()),
        }
    }

    /// The first of its fixed times that is `now` or later, and after the last one.
    fn next_start(&self, now: Time, last: Time, kernel: &Kernel) -> Time {
        let Start::At(first) = self.start else { return Time::INFINITY };
        let period = self.period.unwrap_or(Time::INFINITY);
        let passed = ((now - first) / period).floor().max(0.0);
        let starts = [passed, passed + 1.0, passed + 2.0]
            .map(|count| if count > 0.0 { first + count * period } else { first });
        starts
            .into_iter()
            .map(|start| kernel.instant(start))
            .find(|&start| start >= now && start > last)
            .unwrap_or(Time::INFINITY)
    }
}

pub(super) struct AddedDowntime {
    name: String,
    downtime: Downtime,
    count: Counter,
}

impl<U> Resource<U> {
    /// Has each of its units go down from time to time. A unit that is down stays with its holder, whose
    /// [`work`](Grant::work) goes on afterwards. The figure `name`, under the resource's, counts how often.
    pub fn add_downtime(self, model: &Model, name: impl AsRef<str>, downtime: Downtime) {
        let (scope, name) = (model.scope_of(self.0.id()), name.as_ref().to_owned());
        let Some(supply) = Supply::find(self.0, scope.kernel()) else { return };
        if let Err(error) = downtime.check(&name) {
            return scope
                .kernel()
                .on_behalf_of(supply.id, || scope.kernel().fail(format!("the downtime `{name}` {error}")));
        }
        let mut state = supply.state.borrow_mut();
        state.stock.downtimes.push(AddedDowntime { count: scope.yielding().counter(&name), name, downtime });
        let is_counted = state.stock.identity == Identity::None;
        drop(state);
        if is_counted { supply.add_alike_units() } else { supply.start_downtimes() }
    }
}

impl Supply<Occupancy> {
    /// Adds the process for each unit and downtime that has none.
    pub(super) fn start_downtimes(self: &Rc<Self>) {
        let (stock, kernel) = (&mut self.state.borrow_mut().stock, self.kernel());
        let is_single = stock.identity == Identity::Alike && stock.units.len() == 1;
        for (index, unit) in stock.units.iter_mut().enumerate() {
            for (slot, AddedDowntime { name, downtime, count }) in
                stock.downtimes.iter().enumerate().skip(unit.stops.len())
            {
                unit.stops.push(downtime.next_start(kernel.now(), Time::NEG_INFINITY, kernel));
                let name = if is_single { name.clone() } else { format!("{name}[{}]", unit.name) };
                let cycle =
                    Cycle { supply: self.clone(), index, slot, downtime: downtime.clone(), count: *count };
                kernel.restructure(|model| {
                    model.scope_of(self.id).process(name, async move |cx| cycle.run(&cx).await)
                });
            }
        }
    }
}

/// One downtime of one unit.
struct Cycle {
    supply: Rc<Supply<Occupancy>>,
    index: usize,
    /// The downtime's place among those of the resource.
    slot: usize,
    downtime: Downtime,
    count: Counter,
}

impl Cycle {
    async fn run(self, cx: &ProcessContext) -> Result<()> {
        let mut due = Time::NEG_INFINITY;
        loop {
            let up = match &self.downtime.start {
                Start::After(up) | Start::AfterWork(up) => up(cx),
                Start::At(_) => 0.0,
            };
            if up.is_nan() || up < 0.0 {
                return Err(format!("the time until it is due must be 0 or more, not {up}").into());
            }
            due = match self.downtime.start {
                Start::After(_) => cx.instant(cx.now() + up),
                _ => self.downtime.next_start(cx.now(), due, cx),
            };
            self.set_down(cx, false, due);
            match self.downtime.start {
                Start::AfterWork(_) => self.wear(cx, up).await,
                _ if due.is_finite() => cx.delay_until(due).await,
                _ => return Ok(()),
            }
            if self.downtime.is_between_jobs {
                self.supply.state.borrow_mut().stock.units[self.index].stops[self.slot] = cx.now();
                self.until(|unit| unit.holding.is_none()).await;
            }
            cx.count(self.count);
            self.set_down(cx, true, cx.now());
            let length = (self.downtime.length)(cx);
            match &self.downtime.needs {
                Some(request) => request(cx).await.work(length).await,
                None => cx.delay(length).await,
            }
        }
    }

    /// Waits until the unit has worked for a time.
    async fn wear(&self, cx: &ProcessContext, mut left: Time) {
        // What rounding leaves of the time must not let the unit start another job.
        let slack = if left.is_finite() { 1e-12 * left } else { 0.0 };
        loop {
            self.until(|unit| unit.activity == Activity::Working).await;
            let start = cx.now();
            match cx.race(cx.delay(left), self.until(|unit| unit.activity != Activity::Working)).await {
                Either::Second(()) if left - cx.since(start) > slack => left -= cx.since(start),
                _ => return,
            }
        }
    }

    fn until(&self, holds: impl Fn(&UnitState) -> bool) -> impl Future<Output = ()> {
        poll_fn(move |_| {
            let (unit, executor) =
                (&mut self.supply.state.borrow_mut().stock.units[self.index], &self.supply.executor);
            if holds(unit) {
                return Poll::Ready(());
            }
            let me = executor.current().filter(|me| !unit.watchers.contains(me));
            unit.watchers.extend(me);
            // It holds nobody up, so it is not listed among the blocked.
            executor.pend(Reason::Time)
        })
    }

    /// Takes the unit down or brings it up, and says from when it takes no new work.
    fn set_down(&self, cx: &ProcessContext, is_down: bool, stop: Time) {
        let (supply, mut state) = (&self.supply, self.supply.state.borrow_mut());
        let stock = &mut state.stock;
        let unit = &mut stock.units[self.index];
        unit.stops[self.slot] = stop;
        let was_up = unit.down_by.is_empty();
        unit.down_by.retain(|&other| other != cx.id());
        unit.down_by.extend(is_down.then(|| cx.id()));
        if unit.down_by.is_empty() != was_up && cx.__is_traced() {
            let event =
                LineEvent::new(if was_up { Step::Down } else { Step::Up }, supply.id, cx.id(), 0, 1.0);
            LineEvent { indices: vec![self.index], ..event }.trace(cx);
        }
        let (row, item) = (
            supply.executor.processes.index_of(cx.id()).unwrap_or(UNLISTED),
            Item { resource: stock.number, holding: KEEPS_DOWN },
        );
        if is_down {
            stock.holders.list(row, item)
        } else {
            stock.holders.unlist(row, item)
        }
        match unit.holding {
            Some(id) => stock.follow_downtime(id, supply),
            None => stock.refresh(self.index, supply),
        }
        stock.record_all(cx);
        drop(state);
        supply.serve();
    }
}

impl Occupancy {
    /// Stops a holding or lets it go on, now that one of its units has gone down or come up.
    fn follow_downtime(&mut self, id: u32, supply: &Supply<Self>) {
        let holding = &mut self.holdings[id];
        let is_up = holding.indices().iter().all(|&index| self.units[index].down_by.is_empty());
        if std::mem::replace(&mut holding.is_held, is_up) != is_up {
            if !is_up && !holding.is_blocked {
                holding.unseen.get_or_insert((supply.kernel().now(), None));
            }
            holding.tell(supply);
        }
        (0..holding.indices().len()).for_each(|at| self.refresh(self.holdings[id].indices()[at], supply));
    }
}
