//! An atomic in a model: its phase and ports, and its part in a step.

use std::borrow::Cow;
use std::cell::RefCell;
use std::convert::Infallible;
use std::fmt;
use std::ops::Deref;
use std::rc::Rc;

use super::atomic::Step;
use super::coordinator::{DevsState, Kind};
use super::router::{Received, Router, Slot, Status};
use super::wiring::Wiring;
use super::{Atomic, AtomicContext, Phase};
use crate::Time;
use crate::kernel::ext::{Actors, KernelExt, Traced};
use crate::kernel::{Actor, ActorId, Component, Context, Kernel, Model, Result, Role, Shares};

/// An atomic in a model, as [`Machine::actor`](crate::Machine::actor) and
/// [`Kernel::inspect`] show it. It dereferences to the user's type.
pub struct Hosted<A: Atomic> {
    atomic: A,
    phase: A::Phase,
    last_transition: Time,
    outlets: A::Outlets,
    place: Box<Place<A>>,
}

/// What most steps do not need.
struct Place<A: Atomic> {
    atomics: Rc<Atomics<A>>,
    slot: u32,
    /// How many atomics were added before it. Slots are used again, and so do not say.
    rank: u64,
    first_time_advance: Time,
    ports: A::Ports,
    /// Kept only if a method takes `remaining`.
    deadline: Time,
}

impl<A: Atomic> Place<A> {
    #[inline]
    fn remaining(&self, kernel: &Kernel) -> Time {
        if A::__TAKES_REMAINING { kernel.instant((self.deadline - kernel.now()).max(0.0)) } else { 0.0 }
    }

    #[inline]
    fn step<'a>(&'a self, phase: A::Phase, last_transition: Time, cx: &'a AtomicContext<'a>) -> Step<'a, A> {
        Step { phase, elapsed: cx.since(last_transition), remaining: self.remaining(cx), me: &self.ports, cx }
    }
}

impl<A: Atomic> Deref for Hosted<A> {
    type Target = A;

    fn deref(&self) -> &A {
        &self.atomic
    }
}

impl<A: Atomic> fmt::Debug for Hosted<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hosted").field("phase", &self.phase).finish_non_exhaustive()
    }
}

impl<A: Atomic> Hosted<A> {
    /// The phase that it is in.
    pub fn phase(&self) -> A::Phase {
        self.phase
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enter(&mut self, phase: A::Phase, kernel: &Kernel) {
        if kernel.follows_states() {
            report_change(self.phase, phase, kernel);
            kernel.__trace(Traced::Data(&self.atomic));
        }
        self.phase = phase;
    }

    #[inline]
    fn time_advance(&mut self, cx: &AtomicContext<'_>) -> Result<Time> {
        let time = self.atomic.__time_advance(self.phase, self.place.remaining(cx), cx)?;
        if A::__TAKES_REMAINING && time >= 0.0 {
            self.place.deadline = cx.instant(cx.now() + cx.instant(time));
        }
        if time >= 0.0 { Ok(time) } else { Err(bad_time_advance(self.phase.name(), time)) }
    }

    /// Returns the new time advance, unless the deadline stays.
    #[inline]
    fn transition(
        &mut self,
        status: Status,
        received: Received<'_>,
        buffers: &mut A::Buffers,
        now: Time,
        kernel: &Kernel,
    ) -> Result<Option<Time>> {
        let (cx, has_input) = (&AtomicContext::new(kernel), !received.0.is_empty());
        let mut kept = None;
        if status >= Status::Imminent {
            let step = || self.place.step(self.phase, self.last_transition, cx);
            // Input that came after the output is too late to take its place.
            let collides = has_input && (!A::__discards(self.phase) || status == Status::Discarded);
            let confluent = if collides { self.atomic.__confluent(step(), buffers, received)? } else { None };
            let phase = confluent.map_or_else(|| self.atomic.__internal(step()), Ok)?;
            self.enter(phase, kernel);
            self.last_transition = now;
            if confluent.is_some() || !has_input {
                return self.time_advance(cx).map(Some);
            } else if A::__TAKES_REMAINING || A::__may_keep(phase) {
                kept = Some(self.time_advance(cx)?);
            }
        }
        if A::__FILTERS.is_empty() {
            self.external(received, buffers, kept, now, cx)
        } else {
            self.external_for_each_port(received, buffers, kept, now, cx)
        }
    }

    /// Returns the new time advance, or `kept` if the deadline stays.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn external(
        &mut self,
        received: Received<'_>,
        buffers: &mut A::Buffers,
        kept: Option<Time>,
        now: Time,
        cx: &AtomicContext<'_>,
    ) -> Result<Option<Time>> {
        if !A::__hears(self.phase) {
            return Ok(kept);
        }
        let next = self.atomic.__external(
            self.place.step(self.phase, self.last_transition, cx),
            buffers,
            received,
        )?;
        self.last_transition = now;
        let Some(phase) = next else {
            cx.__trace(Traced::Data(&self.atomic));
            return Ok(kept);
        };
        self.enter(phase, cx);
        self.time_advance(cx).map(Some)
    }

    /// Takes the ports in order, each in the phase that those before it have led to.
    fn external_for_each_port(
        &mut self,
        received: Received<'_>,
        buffers: &mut A::Buffers,
        mut kept: Option<Time>,
        now: Time,
        cx: &AtomicContext<'_>,
    ) -> Result<Option<Time>> {
        let mut unread = Cow::Borrowed(received.0);
        while let Some(first) = unread.first().map(|delivery| delivery.port()) {
            let Some((_, methods)) = A::__FILTERS.iter().find(|filters| filters.0 == self.phase) else {
                return self.external(Received(&unread), buffers, kept, now, cx);
            };
            let served = methods.iter().find(|ports| ports.contains(&first));
            if served.is_some() {
                kept = self.external(Received(&unread), buffers, kept, now, cx)?;
            }
            let is_read = |port| served.map_or(port == first, |ports| ports.contains(&port));
            unread = unread.iter().filter(|delivery| !is_read(delivery.port())).copied().collect();
        }
        Ok(kept)
    }
}

#[inline(never)]
fn report_change<P: Phase>(from: P, to: P, kernel: &Kernel) {
    kernel.state_changed(from.into(), from.name(), false);
    kernel.state_changed(to.into(), to.name(), true);
}

#[cold]
fn bad_time_advance(phase: &str, time: Time) -> crate::Error {
    format!("the time advance of `{phase}` is {time}, but must be 0 or more").into()
}

impl<A: Atomic> Actor for Hosted<A> {
    type Message = Infallible;

    fn start(&mut self, cx: &mut Context<Infallible>) -> Result<()> {
        let context = AtomicContext::new(cx);
        self.last_transition = cx.now();
        self.phase = self.atomic.__initial(self.place.step(self.phase, self.last_transition, &context))?;
        cx.state_changed(self.phase.into(), self.phase.name(), true);
        cx.__trace(Traced::Data(&self.atomic));
        self.place.first_time_advance = self.time_advance(&context)?;
        let Place { atomics, slot, first_time_advance, .. } = &mut *self.place;
        let (service, router) = (&atomics.service, &mut *atomics.service.router.borrow_mut());
        router.assign(*slot, atomics.index, Some(cx.id()));
        // Atomics that are added during a run find their routes when they first need them.
        if router.epoch == 0 && !service.has_ring.get() {
            A::__flatten(&mut self.outlets, &atomics.buffers.borrow(), router, cx);
        }
        if first_time_advance.is_finite() {
            service.join(*slot);
            service.request_step(cx);
        }
        Ok(())
    }

    fn handle(&mut self, message: Infallible, _: &mut Context<Infallible>) -> Result<()> {
        match message {}
    }

    fn leave(&mut self, cx: &mut Context<Infallible>) -> Result<()> {
        let Place { atomics, slot, ports, .. } = &*self.place;
        cx.restructure(|model| A::__each_port(*ports, &mut |port| model.remove(port)));
        let router = &mut *atomics.service.router.borrow_mut();
        router.assign(*slot, atomics.index, None);
        atomics.service.leave(*slot);
        atomics.service.request_step(cx);
        Ok(())
    }

    fn portrait(&self) -> Option<crate::diagram::Diagram> {
        Some(A::diagram())
    }

    fn __states(&self) -> Option<Vec<(usize, &'static str)>> {
        Some(vec![(self.phase.into(), self.phase.name())])
    }

    fn __role(&self) -> Role {
        Role::Component(A::Phase::TABLE.name)
    }
}

/// The atomics of one type in one model.
struct Atomics<A: Atomic> {
    service: Rc<DevsState>,
    /// Its place among the service's kinds.
    index: u32,
    actors: Actors<Hosted<A>>,
    buffers: RefCell<A::Buffers>,
}

impl<A: Atomic> Atomics<A> {
    fn of(model: &Model) -> Rc<Self> {
        model.kernel().service().unwrap_or_else(|| {
            A::__show(model.kernel());
            let service = DevsState::of(model);
            let index = service.kinds.borrow().len() as u32;
            let buffers = RefCell::new(A::__buffers(model));
            let atomics =
                model.service(|| Self { service, index, actors: Actors::of(model.kernel()), buffers });
            atomics.service.kinds.borrow_mut().push(atomics.clone());
            atomics
        })
    }

    /// Gives each atomic that is still there a turn, in which an error is its own, up to one of another type.
    #[inline]
    fn each(
        &self,
        slots: &[u32],
        router: &mut Router,
        kernel: &Kernel,
        mut act: impl FnMut(u32, &mut Hosted<A>, &mut A::Buffers, &mut Router) -> Result<()>,
    ) -> usize {
        let (roster, buffers) = (self.actors.roster(kernel), &mut *self.buffers.borrow_mut());
        for (served, &slot) in slots.iter().enumerate() {
            let Slot { kind, atomic, .. } = router.slots[slot as usize];
            if kind != self.index {
                return served;
            } else if let Some(handle) = atomic.and_then(|id| self.actors.handle(id)) {
                roster.turn(handle, |hosted| {
                    act(slot, hosted, buffers, router).unwrap_or_else(|error| kernel.fail(error))
                });
            }
        }
        slots.len()
    }
}

impl<A: Atomic> Kind for Atomics<A> {
    fn start(&self, slots: &[u32], router: &mut Router, cx: &Context<'_, u32>) -> usize {
        self.each(slots, router, cx, |slot, hosted, _, router| {
            router.schedule(slot, hosted.place.first_time_advance, cx);
            Ok(())
        })
    }

    fn output(&self, slots: &[u32], router: &mut Router, cx: &Context<'_, u32>) -> usize {
        let context = AtomicContext::new(cx);
        self.each(slots, router, cx, |slot, hosted, buffers, router| {
            match router.slots[slot as usize].status {
                Status::Due if A::__discards(hosted.phase) => {
                    router.put_off_output(slot, hosted.place.rank);
                    return Ok(());
                }
                Status::Undecided
                    if A::__discards(hosted.phase) && router.is_deciding && router.has_input(slot) =>
                {
                    router.slots[slot as usize].status = Status::Discarded;
                    return Ok(());
                }
                Status::Due => {}
                Status::Undecided if A::__discards(hosted.phase) && router.is_deciding => {}
                // Input has given it another deadline since it was listed.
                _ => return Ok(()),
            }
            router.slots[slot as usize].status = Status::Imminent;
            router.activate(slot);
            let step = hosted.place.step(hosted.phase, hosted.last_transition, &context);
            hosted.atomic.__output(step, &mut hosted.outlets, buffers, router)
        })
    }

    fn transition(&self, slots: &[u32], router: &mut Router, cx: &Context<'_, u32>) -> usize {
        let now = cx.now();
        self.each(slots, router, cx, |slot, hosted, buffers, router| {
            let (status, received) = router.take_received(slot);
            if let Some(time_advance) = hosted.transition(status, received, buffers, now, cx)? {
                router.schedule(slot, time_advance, cx);
            }
            Ok(())
        })
    }
}

#[doc(hidden)]
#[derive(Debug)]
pub enum IsAtomic {}

impl<A: Atomic> Component<IsAtomic> for A {
    type Handle = A::Ports;

    fn add_to(self, model: &Model, name: &str) -> A::Ports {
        let atomics = Atomics::<A>::of(model);
        let (handle, slot) = (model.reserve(name), atomics.service.new_slot());
        let mut wiring = Wiring { model, atomic: handle.id(), slot };
        let (ports, outlets) = self.__wire(handle, &mut wiring);
        let place = Box::new(Place {
            rank: atomics.service.count_added(),
            atomics,
            slot,
            first_time_advance: 0.0,
            ports,
            deadline: Time::INFINITY,
        });
        model.install(
            handle,
            Hosted { atomic: self, phase: A::Phase::ALL[0], last_transition: 0.0, outlets, place },
        );
        ports
    }
}

/// Measures the share of time in each phase, as the figure `atomic.Phase`.
pub fn measure<P: Phase>(model: &Model, atomic: ActorId) -> Shares<P> {
    model.shares(atomic, P::ALL.iter().map(|phase| Some(phase.name())))
}
