//! Who is due, who has input, and the flattened routes between atomics. Nothing here knows a value's type.
//!
//! All values of one type that are sent in a step lie in one list, and a delivery is a range of it. So a value is
//! not copied for a receiver, unless its bag has several senders.

use std::cmp::Ordering;
use std::ops::Range;

use crate::kernel::{Context, Timer};

pub(super) const NONE: u32 = u32::MAX;

/// Where an atomic stands in the current step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    /// It has no deadline.
    Passive,
    /// Its timer is running.
    Timed,
    /// Its deadline is now, and its output is still to come.
    Due,
    /// Its output is out, and its transition is still to come.
    Imminent,
}

#[derive(Clone, Copy)]
pub(super) struct Slot {
    /// Its last delivery of this step, or [`NONE`].
    mail: u32,
    /// The index of its type, and its own among the atomics of that type.
    pub(super) kind: u32,
    pub(super) member: u32,
    pub(super) status: Status,
    pub(super) is_active: bool,
}

/// An input of an atomic.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub(super) slot: u32,
    pub(super) port: u32,
    /// The index in an array of ports.
    pub(super) element: u32,
}

/// One coupling of a route, and the hop before it.
#[derive(Clone, Copy)]
pub(super) struct Hop {
    pub(super) order: u64,
    pub(super) previous: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Route {
    pub(super) target: Target,
    /// The last hop; [`NONE`] for a direct send.
    pub(super) hop: u32,
    /// The order of the last hop, which nearly always decides a bag's.
    pub(super) order: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Delivery {
    pub(super) route: Route,
    start: u32,
    end: u32,
    /// The same atomic's delivery before this one.
    previous: u32,
}

impl Delivery {
    #[inline]
    pub(super) fn values(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// All that one atomic has received in a step, ordered by port and then as in the bag.
#[derive(Clone, Copy)]
pub struct Mail<'a>(pub(super) &'a [Delivery]);

impl<'a> Mail<'a> {
    #[inline]
    pub(super) fn on(self, port: u32) -> &'a [Delivery] {
        match self.0 {
            [first, ..]
                if first.route.target.port == port && self.0[self.0.len() - 1].route.target.port == port =>
            {
                self.0
            }
            all => {
                let before = |port| all.partition_point(|one| one.route.target.port < port);
                &all[before(port)..before(port + 1)]
            }
        }
    }
}

/// What the atomics of one model share.
#[derive(Default)]
pub struct Board {
    pub(super) slots: Vec<Slot>,
    timers: Vec<Timer>,
    pub(super) due: Vec<u32>,
    /// The atomics that are imminent or have input.
    pub(super) active: Vec<u32>,
    deliveries: Vec<Delivery>,
    sorted: Vec<Delivery>,
    pub(super) routes: Vec<Route>,
    pub(super) hops: Vec<Hop>,
    /// Routes that were found in another epoch are out of date.
    pub(super) epoch: u64,
}

impl Board {
    pub(super) fn seat(&mut self, slot: u32, kind: u32, member: u32) {
        self.make_room(slot);
        (self.slots[slot as usize].kind, self.slots[slot as usize].member) = (kind, member);
    }

    pub(super) fn make_room(&mut self, slot: u32) {
        if slot as usize >= self.slots.len() {
            let vacant = Slot { mail: NONE, kind: 0, member: 0, status: Status::Passive, is_active: false };
            self.slots.resize(slot as usize + 1, vacant);
            self.timers.resize(slot as usize + 1, Timer::default());
        }
    }

    pub(super) fn forget_routes(&mut self) {
        self.routes.clear();
        self.hops.clear();
        self.epoch += 1;
    }

    #[inline]
    pub(super) fn activate(&mut self, slot: u32) {
        if !std::mem::replace(&mut self.slots[slot as usize].is_active, true) {
            self.active.push(slot);
        }
    }

    #[inline]
    pub(super) fn deliver(&mut self, route: Route, values: Range<usize>) {
        let previous =
            std::mem::replace(&mut self.slots[route.target.slot as usize].mail, self.deliveries.len() as u32);
        self.deliveries.push(Delivery {
            route,
            start: values.start as u32,
            end: values.end as u32,
            previous,
        });
        self.activate(route.target.slot);
    }

    /// Takes an atomic out of the step, with whether it is imminent and what it has received.
    #[inline]
    pub(super) fn take_mail(&mut self, slot: u32) -> (bool, Mail<'_>) {
        let slot = &mut self.slots[slot as usize];
        slot.is_active = false;
        let (is_imminent, last) = (slot.status == Status::Imminent, std::mem::replace(&mut slot.mail, NONE));
        let mail = match self.deliveries.get(last as usize) {
            None => &[],
            Some(only) if only.previous == NONE => &self.deliveries[last as usize..=last as usize],
            Some(_) => self.sort_mail(last),
        };
        (is_imminent, Mail(mail))
    }

    fn sort_mail(&mut self, mut at: u32) -> &[Delivery] {
        let Self { sorted, deliveries, hops, .. } = self;
        sorted.clear();
        while let Some(delivery) = deliveries.get(at as usize) {
            sorted.push(*delivery);
            at = delivery.previous;
        }
        sorted.reverse();
        let key = |one: &Delivery| (one.route.target.port, one.route.target.element, one.route.order);
        sorted.sort_unstable_by(|a, b| {
            key(a)
                .cmp(&key(b))
                .then_with(|| compare_paths(hops, a.route.hop, b.route.hop))
                .then(a.start.cmp(&b.start))
        });
        sorted
    }

    pub(super) fn end_step(&mut self) {
        self.deliveries.clear();
    }

    /// Sets an atomic's deadline. `cx` is the coordinator's.
    #[inline]
    pub(super) fn schedule(&mut self, slot: u32, time_advance: f64, cx: &Context<'_, u32>) {
        if self.slots[slot as usize].status == Status::Timed {
            cx.cancel(self.timers[slot as usize]);
        }
        self.slots[slot as usize].status = Status::Passive;
        if time_advance == 0.0 || (time_advance.is_finite() && !self.start_timer(slot, time_advance, cx)) {
            self.make_due(slot);
        }
    }

    /// Says whether the deadline lies ahead, which it does not if the time advance is too small to move the clock.
    fn start_timer(&mut self, slot: u32, time_advance: f64, cx: &Context<'_, u32>) -> bool {
        let timer = cx.schedule(time_advance, slot);
        if cx.remaining(timer) == Some(0.0) {
            return !cx.cancel(timer);
        }
        (self.timers[slot as usize], self.slots[slot as usize].status) = (timer, Status::Timed);
        true
    }

    #[inline]
    pub(super) fn make_due(&mut self, slot: u32) {
        self.slots[slot as usize].status = Status::Due;
        self.due.push(slot);
    }
}

/// Orders two routes into one port as nested coupled models would: by their last couplings, then by those before.
fn compare_paths(hops: &[Hop], mut a: u32, mut b: u32) -> Ordering {
    while a != b
        && let (Some(first), Some(second)) = (hops.get(a as usize), hops.get(b as usize))
    {
        if first.order != second.order {
            return first.order.cmp(&second.order);
        }
        (a, b) = (first.previous, second.previous);
    }
    (a == NONE).cmp(&(b == NONE))
}
