//! Who is due, who has input, and the flattened routes between atomics. Nothing here knows a value's type.
//!
//! All values of one type that are sent in a step lie in one list, and a delivery is a range of it. So a value is
//! not copied for a receiver, unless its bag has several senders whose values do not lie side by side.
//!
//! Atomics emit in the order in which they were added, which is mostly that of their couplings too. So input is
//! taken to arrive in the order of the bag, and neighbouring ranges are joined. Where that proves wrong, the
//! receiver's input is delivered again from a log of the step, and sorted.

use std::cmp::Ordering;
use std::ops::Range;

use crate::kernel::ext::KernelExt;
use crate::kernel::{ActorId, Context, Timer};

pub(super) const NONE: u32 = u32::MAX;

/// Where an atomic stands in the current step.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub(super) enum Status {
    /// It has no deadline.
    Passive,
    /// Its timer is running.
    Timed,
    /// Its deadline is now, and its output is still to come.
    Due,
    /// Like `Due`, but it waits for the others' output, since input would take the place of its own.
    Undecided,
    /// Its output is out, and its transition is still to come.
    Imminent,
    /// Like `Imminent`, but input has taken the place of its output.
    Discarded,
}

#[derive(Clone, Copy)]
pub(super) struct Slot {
    /// Its last delivery of this step, which is empty if there is none.
    received: Delivery,
    /// `None` before it has started, and after it has left.
    pub(super) atomic: Option<ActorId>,
    /// The index of its type.
    pub(super) kind: u32,
    pub(super) status: Status,
    pub(super) is_active: bool,
    /// Whether its input has come out of order.
    is_jumbled: bool,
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
    slot: u32,
    /// The last hop; [`NONE`] for a direct send.
    hop: u32,
    /// The port in the upper half, and the element in the lower.
    input: u64,
    /// Of two routes into one input, that of lower rank comes first. Their paths settle a tie.
    rank: u64,
}

impl Route {
    pub(super) fn new(Target { slot, port, element }: Target, hop: u32, hops: &[Hop]) -> Self {
        let order = |hop: u32| hops.get(hop as usize).map_or(0, |hop| hop.order.min(u64::from(NONE) - 1));
        let rank = match hops.get(hop as usize) {
            None => u64::MAX,
            Some(last) if order(hop) < u64::from(NONE) - 1 => order(hop) << 32 | order(last.previous),
            Some(_) => u64::MAX - 1,
        };
        Self { slot, hop, input: u64::from(port) << 32 | u64::from(element), rank }
    }
}

/// Values for one input, with the marks of the route by which the last of them came.
#[derive(Clone, Copy, Default)]
pub(super) struct Delivery {
    input: u64,
    rank: u64,
    hop: u32,
    start: u32,
    end: u32,
    /// The same atomic's delivery before this one, in the router's list.
    previous: u32,
}

impl Delivery {
    #[inline]
    pub(super) fn port(&self) -> u32 {
        (self.input >> 32) as u32
    }

    #[inline]
    pub(super) fn element(&self) -> usize {
        self.input as u32 as usize
    }

    #[inline]
    pub(super) fn values(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// All that one atomic has received in a step, ordered by port and then as in the bag.
#[derive(Clone, Copy)]
pub struct Received<'a>(pub(super) &'a [Delivery]);

impl<'a> Received<'a> {
    /// Whether the first port that has input is one of these.
    #[inline]
    pub fn begins_with(self, ports: &[u32]) -> bool {
        self.0.first().is_some_and(|first| ports.contains(&first.port()))
    }

    #[inline]
    pub(super) fn on(self, port: u32) -> &'a [Delivery] {
        match self.0 {
            [only] if only.port() == port => self.0,
            all => {
                let before = |port| all.partition_point(|one| one.port() < port);
                &all[before(port)..before(port + 1)]
            }
        }
    }
}

/// What the atomics of one model share.
#[derive(Default)]
pub struct Router {
    pub(super) slots: Vec<Slot>,
    timers: Vec<Timer>,
    pub(super) due: Vec<u32>,
    /// Each with its place in the order of adding.
    pub(super) undecided: Vec<(u64, u32)>,
    /// Whether it is their turn, which comes after that of all others that are due.
    pub(super) is_deciding: bool,
    /// The atomics that are imminent or have input.
    pub(super) active: Vec<u32>,
    /// Those that are not their atomic's last.
    deliveries: Vec<Delivery>,
    /// The input of the atomic whose turn it is, if it is one delivery and if it is several.
    taken: Delivery,
    sorted: Vec<Delivery>,
    /// The log of the step: the routes and values of each output, and each direct send.
    emissions: Vec<(Range<u32>, Range<u32>)>,
    direct_sends: Vec<(Route, Range<u32>)>,
    unsorted: Vec<u32>,
    pub(super) routes: Vec<Route>,
    pub(super) hops: Vec<Hop>,
    /// Routes that were found in another epoch are out of date.
    pub(super) epoch: u64,
}

impl Router {
    pub(super) fn assign(&mut self, slot: u32, kind: u32, atomic: Option<ActorId>) {
        self.make_room(slot);
        (self.slots[slot as usize].kind, self.slots[slot as usize].atomic) = (kind, atomic);
    }

    pub(super) fn make_room(&mut self, slot: u32) {
        if slot as usize >= self.slots.len() {
            let vacant = Slot {
                received: Delivery::default(),
                kind: 0,
                atomic: None,
                status: Status::Passive,
                is_active: false,
                is_jumbled: false,
            };
            self.slots.resize(slot as usize + 1, vacant);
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

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn emit(&mut self, routes: Range<u32>, values: Range<u32>) {
        let Self { slots, deliveries, active, unsorted, .. } = self;
        for route in &self.routes[routes.start as usize..routes.end as usize] {
            deliver(route, &values, &mut slots[route.slot as usize], deliveries, active, unsorted);
        }
        self.emissions.push((routes, values));
    }

    pub(super) fn send(&mut self, target: Target, values: Range<u32>) {
        let (route, slot) = (Route::new(target, NONE, &[]), &mut self.slots[target.slot as usize]);
        deliver(&route, &values, slot, &mut self.deliveries, &mut self.active, &mut self.unsorted);
        self.direct_sends.push((route, values));
    }

    /// Delivers anew, with no ranges joined, to those whose input has come out of order.
    #[inline]
    pub(super) fn redeliver(&mut self) {
        if !self.unsorted.is_empty() {
            self.redeliver_unsorted();
        }
    }

    #[inline(never)]
    fn redeliver_unsorted(&mut self) {
        let Self { slots, deliveries, routes, .. } = self;
        self.unsorted.drain(..).for_each(|slot| slots[slot as usize].received.end = 0);
        let mut again = |route: &Route, values: &Range<u32>| {
            let slot = &mut slots[route.slot as usize];
            if slot.is_jumbled {
                append(route, values, slot, deliveries);
            }
        };
        for (used, values) in &self.emissions {
            routes[used.start as usize..used.end as usize].iter().for_each(|route| again(route, values));
        }
        self.direct_sends.iter().for_each(|(route, values)| again(route, values));
    }

    /// Takes an atomic out of the step, with its status and what it has received.
    #[inline]
    pub(super) fn take_received(&mut self, slot: u32) -> (Status, Received<'_>) {
        let Self { slots, deliveries, taken, sorted, hops, .. } = self;
        let slot = &mut slots[slot as usize];
        (slot.is_active, *taken) = (false, slot.received);
        let received = if std::mem::take(&mut slot.received.end) == 0 {
            &[]
        } else if taken.previous == NONE {
            std::slice::from_ref(taken)
        } else {
            line_up(taken, std::mem::take(&mut slot.is_jumbled), deliveries, hops, sorted)
        };
        (slot.status, Received(received))
    }

    #[inline]
    pub(super) fn end_step(&mut self) {
        self.deliveries.clear();
        self.emissions.clear();
        self.direct_sends.clear();
    }

    /// Sets an atomic's deadline. `cx` is the coordinator's.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn schedule(&mut self, slot: u32, time_advance: f64, cx: &Context<'_, u32>) {
        if std::mem::replace(&mut self.slots[slot as usize].status, Status::Passive) == Status::Timed {
            self.cancel_timer(slot, cx);
        }
        if time_advance == 0.0 || (time_advance < f64::INFINITY && !self.start_timer(slot, time_advance, cx))
        {
            self.make_due(slot);
        }
    }

    #[inline(never)]
    fn cancel_timer(&self, slot: u32, cx: &Context<'_, u32>) {
        cx.cancel(self.timers[slot as usize]);
    }

    /// Says whether the deadline lies ahead, which it does not if the time advance is too small to move the clock.
    #[inline(never)]
    fn start_timer(&mut self, slot: u32, time_advance: f64, cx: &Context<'_, u32>) -> bool {
        let timer = cx.schedule(time_advance, slot);
        if !cx.is_later(time_advance) {
            return !cx.cancel(timer);
        } else if slot as usize >= self.timers.len() {
            self.timers.resize(slot as usize + 1, Timer::default());
        }
        (self.timers[slot as usize], self.slots[slot as usize].status) = (timer, Status::Timed);
        true
    }

    pub(super) fn put_off_output(&mut self, slot: u32, rank: u64) {
        self.slots[slot as usize].status = Status::Undecided;
        self.undecided.push((rank, slot));
        self.activate(slot);
    }

    pub(super) fn has_input(&self, slot: u32) -> bool {
        self.slots[slot as usize].received.end != 0
    }

    #[inline]
    pub(super) fn make_due(&mut self, slot: u32) {
        self.slots[slot as usize].status = Status::Due;
        self.due.push(slot);
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn deliver(
    route: &Route,
    values: &Range<u32>,
    slot: &mut Slot,
    deliveries: &mut Vec<Delivery>,
    active: &mut Vec<u32>,
    unsorted: &mut Vec<u32>,
) {
    let last = &mut slot.received;
    if last.end != 0 {
        let follows = last.input == route.input && (last.rank < route.rank || last.hop == route.hop);
        if follows && last.end == values.start {
            (last.rank, last.hop, last.end) = (route.rank, route.hop, values.end);
            return;
        } else if !follows && last.input >= route.input && !std::mem::replace(&mut slot.is_jumbled, true) {
            unsorted.push(route.slot);
        }
    } else if !std::mem::replace(&mut slot.is_active, true) {
        active.push(route.slot);
    }
    append(route, values, slot, deliveries);
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn append(route: &Route, values: &Range<u32>, slot: &mut Slot, deliveries: &mut Vec<Delivery>) {
    let mut previous = NONE;
    if slot.received.end != 0 {
        previous = deliveries.len() as u32;
        deliveries.push(slot.received);
    }
    let Route { input, rank, hop, .. } = *route;
    slot.received = Delivery { input, rank, hop, start: values.start, end: values.end, previous };
}

/// Puts a delivery and those before it in the order of the bags.
#[inline(never)]
fn line_up<'a>(
    last: &Delivery,
    is_jumbled: bool,
    deliveries: &[Delivery],
    hops: &[Hop],
    sorted: &'a mut Vec<Delivery>,
) -> &'a [Delivery] {
    sorted.clear();
    sorted.extend(std::iter::successors(Some(last), |one| deliveries.get(one.previous as usize)));
    sorted.reverse();
    if is_jumbled {
        sorted.sort_unstable_by(|a, b| {
            (a.input, a.rank)
                .cmp(&(b.input, b.rank))
                .then_with(|| compare_paths(hops, a.hop, b.hop))
                .then(a.start.cmp(&b.start))
        });
    }
    sorted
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
