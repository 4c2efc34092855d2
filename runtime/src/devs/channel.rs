//! The values of one type on their way between atomics, and the typed ends of the ports.

use std::cell::{Cell, Ref, RefCell};
use std::ops::{Deref, Range};
use std::rc::Rc;

use super::coordinator::{Clear, DevsState};
use super::router::{Delivery, Hop, NONE, Received, Route, Router, Target};
use super::{Bags, Out, Outs};
use crate::kernel::ext::KernelExt;
use crate::kernel::{Actor, Addr, Context, Kernel, Model, Output, Result, Role};

/// Flattening stops here. Only couplings that fan out and in again, level after level, come near it.
const MOST_HOPS: usize = 1 << 26;

/// A loop whose bags grow would fill the memory long before the limit of rounds. So from the first late round of
/// an instant on, a step may hold only this many values of one type.
const MOST_LATE_VALUES: u32 = 1 << 25;
const FIRST_LATE_ROUND: u32 = 8;

pub(super) struct Channel<T> {
    service: Rc<DevsState>,
    /// All that was sent in this step.
    values: RefCell<Vec<T>>,
    /// The ends of routes that lead out of DEVS, and the router's epoch in which they were found.
    foreign: RefCell<Vec<Addr<T>>>,
    epoch: Cell<u64>,
    /// The couplings that flattening has yet to follow, each with its hop and its depth.
    open: RefCell<Vec<(Addr<T>, u32, u64)>>,
}

impl<T> Clear for Channel<T> {
    fn clear(&self) {
        self.values.borrow_mut().clear();
    }
}

impl<T: Clone + 'static> Channel<T> {
    pub(super) fn of(model: &Model) -> Rc<Self> {
        model.service(|| {
            let (values, foreign, epoch, open) = Default::default();
            Self { service: DevsState::of(model), values, foreign, epoch, open }
        })
    }

    /// Adds values to the step, and says where they lie.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn store(self: &Rc<Self>, add: impl FnOnce(&mut Vec<T>)) -> Range<u32> {
        let values = &mut *self.values.borrow_mut();
        let start = values.len();
        if start == 0 {
            self.service.clear_after_step(self.clone());
        }
        add(values);
        start as u32..values.len() as u32
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn route(&self, outlet: &mut Outlet<T>, values: Range<u32>, router: &mut Router, kernel: &Kernel) {
        if values.end > MOST_LATE_VALUES && kernel.round() >= FIRST_LATE_ROUND {
            return refuse_flood(kernel);
        }
        self.flatten(outlet, router, kernel);
        router.emit(outlet.routes.clone(), values.clone());
        if !outlet.foreign.is_empty() || kernel.is_observed() {
            self.send_out(outlet, values, kernel);
        }
    }

    #[inline(never)]
    fn send_out(&self, outlet: &Outlet<T>, values: Range<u32>, kernel: &Kernel) {
        for value in &self.values.borrow()[values.start as usize..values.end as usize] {
            if kernel.is_observed() {
                announce(outlet.port, value, kernel);
            }
            for at in outlet.foreign.clone() {
                kernel.send(self.foreign.borrow()[at as usize], value.clone());
            }
        }
    }

    #[inline]
    fn flatten(&self, outlet: &mut Outlet<T>, router: &mut Router, kernel: &Kernel) {
        if outlet.epoch != router.epoch {
            self.find_routes(outlet, router, kernel);
        }
    }

    #[inline(never)]
    fn find_routes(&self, outlet: &mut Outlet<T>, router: &mut Router, kernel: &Kernel) {
        let (foreign, open) = (&mut *self.foreign.borrow_mut(), &mut *self.open.borrow_mut());
        if self.epoch.replace(router.epoch) != router.epoch {
            foreign.clear();
        }
        let (first_route, first_foreign) = (router.routes.len() as u32, foreign.len() as u32);
        let follow = |port, previous, depth, hops: &mut Vec<Hop>, open: &mut Vec<_>| {
            let start = open.len();
            kernel.couplings(port, |coupling, to| {
                open.push((to, hops.len() as u32, depth));
                hops.push(Hop { order: coupling.order(), previous });
            });
            open[start..].reverse();
        };
        follow(outlet.port, NONE, 1, &mut router.hops, open);
        while let Some((to, hop, depth)) = open.pop() {
            if let Some(target) = kernel
                .downcast(to.id())
                .and_then(|inbox| kernel.inspect(inbox, |inbox: &Inbox<T>| inbox.target))
            {
                router.make_room(target.slot);
                router.routes.push(Route::new(target, hop, &router.hops));
            } else if let Some(port) = kernel.as_port(to) {
                follow(port, hop, depth + 1, &mut router.hops, open);
            } else {
                foreign.push(to);
            }
            if depth > kernel.wiring_version() {
                // A path longer than the count of couplings is a ring, which the kernel is about to refuse.
                self.service.has_ring.set(true);
                open.clear();
            } else if router.hops.len() > MOST_HOPS {
                kernel.fail(format!("the couplings make over {MOST_HOPS} routes between atomics"));
                open.clear();
            }
        }
        outlet.routes = first_route..router.routes.len() as u32;
        (outlet.foreign, outlet.epoch) = (first_foreign..foreign.len() as u32, router.epoch);
    }
}

#[cold]
fn refuse_flood(kernel: &Kernel) {
    kernel.fail(format!("its output makes over {MOST_LATE_VALUES} values in a step, as in a loop with no delay whose bags grow"));
}

/// Shows observers the deliveries that flattening has skipped.
#[cold]
fn announce<T: Clone + 'static>(port: Output<T>, value: &T, kernel: &Kernel) {
    let mut open = vec![(kernel.id(), port.id(), Some(port))];
    while let Some((from, id, port)) = open.pop() {
        kernel.__announce_between(from, id, value);
        let start = open.len();
        let mut add = |_, to: Addr<T>| {
            let port = kernel.as_port(to);
            if port.is_some() || kernel.downcast::<Inbox<T>>(to.id()).is_some() {
                open.push((id, to.id(), port));
            }
        };
        if let Some(port) = port {
            kernel.couplings(port, &mut add);
        }
        open[start..].reverse();
    }
}

/// The actor behind an input port. Only what does not come straight from an atomic passes through it.
pub(super) struct Inbox<T> {
    pub(super) channel: Rc<Channel<T>>,
    pub(super) target: Target,
}

impl<T: Clone + 'static> Actor for Inbox<T> {
    type Message = T;

    fn handle(&mut self, value: T, cx: &mut Context<T>) -> Result<()> {
        let (values, service) = (self.channel.store(|values| values.push(value)), &self.channel.service);
        service.router.borrow_mut().send(self.target, values);
        service.request_step(cx);
        Ok(())
    }

    fn __role(&self) -> Role {
        Role::Port
    }
}

/// One output port of one atomic, with its routes.
pub struct Outlet<T> {
    port: Output<T>,
    epoch: u64,
    routes: Range<u32>,
    foreign: Range<u32>,
}

impl<T> Outlet<T> {
    pub(super) fn new(port: Output<T>) -> Self {
        Self { port, epoch: u64::MAX, routes: 0..0, foreign: 0..0 }
    }
}

/// Takes what an `output` method sends on a port.
pub struct Writer<T> {
    channel: Rc<Channel<T>>,
    out: Out<T>,
}

impl<T: Clone + 'static> Writer<T> {
    /// The buffer of one port.
    pub fn new(model: &Model) -> Self {
        Self { channel: Channel::of(model), out: Out::new() }
    }

    /// The method's argument.
    #[inline]
    pub fn open(&mut self, _: &Outlet<T>) -> &mut Out<T> {
        &mut self.out
    }

    /// Routes what the method has sent.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn close(&mut self, outlet: &mut Outlet<T>, router: &mut Router, kernel: &Kernel) -> Result<()> {
        let sent = &mut self.out.0;
        let Some(last) = sent.pop() else { return Ok(()) };
        let values = self.channel.store(|values| {
            if !sent.is_empty() {
                values.append(sent);
            }
            values.push(last);
        });
        self.channel.route(outlet, values, router, kernel);
        Ok(())
    }

    /// Finds the routes ahead of their first use.
    pub fn flatten(&self, outlet: &mut Outlet<T>, router: &mut Router, kernel: &Kernel) {
        self.channel.flatten(outlet, router, kernel);
    }
}

/// Takes what an `output` method sends on an array of ports.
pub struct ArrayWriter<T> {
    channel: Rc<Channel<T>>,
    outs: Outs<T>,
}

impl<T: Clone + 'static> ArrayWriter<T> {
    /// The buffer of one array.
    pub fn new(model: &Model) -> Self {
        Self { channel: Channel::of(model), outs: Outs::new(0) }
    }

    /// The method's argument.
    pub fn open(&mut self, outlets: &[Outlet<T>]) -> &mut Outs<T> {
        self.outs.ports = outlets.len();
        &mut self.outs
    }

    /// Routes what the method has sent.
    pub fn close(&mut self, outlets: &mut [Outlet<T>], router: &mut Router, kernel: &Kernel) -> Result<()> {
        let len = outlets.len();
        for (index, value) in self.outs.sent.drain(..) {
            let outlet = outlets
                .get_mut(index)
                .ok_or_else(|| format!("it sent on port {index} of an array of {len}"))?;
            self.channel.route(outlet, self.channel.store(|values| values.push(value)), router, kernel);
        }
        Ok(())
    }

    /// Finds the routes ahead of their first use.
    pub fn flatten(&self, outlets: &mut [Outlet<T>], router: &mut Router, kernel: &Kernel) {
        outlets.iter_mut().for_each(|outlet| self.channel.flatten(outlet, router, kernel));
    }
}

/// Makes the bag of a port.
pub struct BagReader<T> {
    channel: Rc<Channel<T>>,
    gathered: Vec<T>,
}

/// A bag, which lies in the step's values if it has one sender.
pub enum Bag<'a, T> {
    Lent(Ref<'a, [T]>),
    Gathered(&'a [T]),
}

impl<T> Deref for Bag<'_, T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Lent(values) => values,
            Self::Gathered(values) => values,
        }
    }
}

impl<T: Clone + 'static> BagReader<T> {
    /// The buffer of one port.
    pub fn new(model: &Model) -> Self {
        Self { channel: Channel::of(model), gathered: Vec::new() }
    }

    /// The method's argument.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read(&mut self, received: Received<'_>, port: u32) -> Bag<'_, T> {
        let values = self.channel.values.borrow();
        match received.on(port) {
            [only] => Bag::Lent(Ref::map(values, |values| &values[only.values()])),
            several => Bag::Gathered(gather(several, &values, &mut self.gathered)),
        }
    }
}

#[inline(never)]
fn gather<'a, T: Clone>(deliveries: &[Delivery], values: &[T], bag: &'a mut Vec<T>) -> &'a [T] {
    bag.clear();
    deliveries.iter().for_each(|delivery| bag.extend_from_slice(&values[delivery.values()]));
    bag
}

/// Makes the bags of an array of ports.
pub struct ArrayReader<T> {
    channel: Rc<Channel<T>>,
    bags: Bags<T>,
}

impl<T: Clone + 'static> ArrayReader<T> {
    /// The buffer of one array.
    pub fn new(model: &Model) -> Self {
        Self { channel: Channel::of(model), bags: Bags::default() }
    }

    /// The method's argument.
    pub fn read(&mut self, received: Received<'_>, port: u32) -> &Bags<T> {
        let (values, bags) = (self.channel.values.borrow(), &mut self.bags);
        bags.indices.clear();
        bags.values.clear();
        for delivery in received.on(port) {
            bags.values.extend_from_slice(&values[delivery.values()]);
            bags.indices.resize(bags.values.len(), delivery.element());
        }
        bags
    }
}
