//! The one actor that takes all of a model's atomics through each step.
//!
//! At the end of a round it asks those that are due for their output. At the end of the next, when plain actors
//! have had their turn too, it runs the transitions. So each receiver gets one bag.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::router::Router;
use crate::kernel::ext::ContextExt;
use crate::kernel::{Actor, Context, Handle, Kernel, Model, Result};

/// The atomics of one type. One dynamic call serves all the first slots that are of this type, and counts them.
pub(super) trait Kind {
    fn start(&self, slots: &[u32], router: &mut Router, cx: &Context<'_, u32>) -> usize;
    fn output(&self, slots: &[u32], router: &mut Router, cx: &Context<'_, u32>) -> usize;
    fn transition(&self, slots: &[u32], router: &mut Router, cx: &Context<'_, u32>) -> usize;
}

/// Holds values until the end of the step.
pub(super) trait Clear {
    fn clear(&self);
}

/// The model's DEVS service. Only the router is borrowed during a step, so a transition can add atomics.
#[derive(Default)]
pub(super) struct DevsState {
    coordinator: OnceCell<Handle<Coordinator>>,
    pub(super) router: RefCell<Router>,
    pub(super) kinds: RefCell<Vec<Rc<dyn Kind>>>,
    filled: RefCell<Vec<Rc<dyn Clear>>>,
    slot_count: Cell<u32>,
    added: Cell<u64>,
    vacant: RefCell<Vec<u32>>,
    /// The slots of removed atomics, which lists of this step may still name.
    leaving: RefCell<Vec<u32>>,
    joining: RefCell<Vec<u32>>,
    /// Whether either of those lists has anything in it.
    has_changes: Cell<bool>,
    pub(super) has_ring: Cell<bool>,
}

impl DevsState {
    pub(super) fn of(model: &Model) -> Rc<Self> {
        let service = model.service(Self::default);
        service.coordinator.get_or_init(|| {
            let coordinator = Coordinator { service: service.clone(), steps: Steps::default() };
            model.kernel().restructure(|model| model.add_unnamed(coordinator))
        });
        service
    }

    pub(super) fn new_slot(&self) -> u32 {
        self.vacant.borrow_mut().pop().unwrap_or_else(|| self.slot_count.replace(self.slot_count.get() + 1))
    }

    pub(super) fn count_added(&self) -> u64 {
        self.added.replace(self.added.get() + 1)
    }

    pub(super) fn join(&self, slot: u32) {
        self.joining.borrow_mut().push(slot);
        self.has_changes.set(true);
    }

    pub(super) fn leave(&self, slot: u32) {
        self.leaving.borrow_mut().push(slot);
        self.has_changes.set(true);
    }

    #[inline]
    pub(super) fn clear_after_step(&self, channel: Rc<dyn Clear>) {
        self.filled.borrow_mut().push(channel);
    }

    pub(super) fn request_step(&self, kernel: &Kernel) {
        if let Some(coordinator) = self.coordinator.get() {
            kernel.on_behalf_of(coordinator.id(), || kernel.request_round_end());
        }
    }
}

/// Its messages are the slots of atomics whose deadline has come.
struct Coordinator {
    service: Rc<DevsState>,
    steps: Steps,
}

impl Drop for Coordinator {
    /// The service and what it lists hold each other.
    fn drop(&mut self) {
        drop((self.service.filled.take(), self.service.kinds.take()));
    }
}

#[derive(Default)]
struct Steps {
    wiring_version: u64,
    /// Whether outputs went out at the end of the last round.
    has_output: bool,
    batch: Vec<u32>,
    /// A copy of the service's, which a transition may add to.
    kinds: Vec<Rc<dyn Kind>>,
}

impl Steps {
    /// Runs a stage on the batch, and empties it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        &mut self,
        service: &DevsState,
        router: &mut Router,
        stage: impl Fn(&dyn Kind, &[u32], &mut Router) -> usize,
    ) {
        let mut rest = &self.batch[..];
        while let Some(&first) = rest.first() {
            let kind = router.slots[first as usize].kind as usize;
            if kind >= self.kinds.len() {
                self.kinds.clone_from(&service.kinds.borrow());
            }
            rest = &rest[stage(&*self.kinds[kind], rest, router)..];
        }
        self.batch.clear();
    }

    #[inline(never)]
    fn start_and_stop_atomics(&mut self, service: &DevsState, router: &mut Router, cx: &Context<'_, u32>) {
        std::mem::swap(&mut self.batch, &mut service.joining.borrow_mut());
        self.run(service, router, |kind, slots, router| kind.start(slots, router, cx));
        service.leaving.borrow().iter().for_each(|&slot| router.schedule(slot, f64::INFINITY, cx));
    }

    /// One at a time, so that of two rivals the first gives its output, and the second hears of it.
    #[inline(never)]
    fn output_or_discard(&mut self, service: &DevsState, router: &mut Router, cx: &Context<'_, u32>) {
        router.undecided.sort_unstable();
        self.batch.extend(router.undecided.drain(..).map(|(_, slot)| slot));
        router.is_deciding = true;
        self.run(service, router, |kind, slots, router| kind.output(slots, router, cx));
        router.is_deciding = false;
    }

    #[inline(never)]
    fn free_slots(service: &DevsState, router: &Router) {
        let (leaving, vacant) = (&mut *service.leaving.borrow_mut(), &mut *service.vacant.borrow_mut());
        vacant.extend(leaving.extract_if(.., |&mut slot| !router.slots[slot as usize].is_active));
        service.has_changes.set(!(leaving.is_empty() && service.joining.borrow().is_empty()));
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn transitions(&mut self, service: &DevsState, router: &mut Router, cx: &Context<'_, u32>) {
        router.redeliver();
        std::mem::swap(&mut self.batch, &mut router.active);
        self.run(service, router, |kind, slots, router| kind.transition(slots, router, cx));
        if service.has_changes.get() {
            service.leaving.borrow().iter().for_each(|&slot| _ = router.take_received(slot));
        }
        router.end_step();
        let filled = &mut *service.filled.borrow_mut();
        filled.iter().for_each(|channel| channel.clear());
        filled.clear();
    }

    /// Does what is due at the end of a round, and says whether anything is due at the end of the next.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end_round(&mut self, service: &DevsState, router: &mut Router, cx: &Context<'_, u32>) -> bool {
        if service.has_changes.get() {
            self.start_and_stop_atomics(service, router, cx);
        }
        if std::mem::take(&mut self.has_output) || (cx.round() > 0 && router.due.is_empty()) {
            self.transitions(service, router, cx);
        }
        if cx.is_restructuring() {
            // What a transition has added or removed takes effect after this turn, and before the next output.
            return true;
        }
        let (version, is_leaving) =
            (cx.wiring_version(), service.has_changes.get() && !service.leaving.borrow().is_empty());
        if std::mem::replace(&mut self.wiring_version, version) != version || is_leaving {
            router.forget_routes();
        }
        if !router.due.is_empty() {
            self.has_output = true;
            std::mem::swap(&mut self.batch, &mut router.due);
            self.batch.sort_unstable();
            self.run(service, router, |kind, slots, router| kind.output(slots, router, cx));
            if !router.undecided.is_empty() {
                self.output_or_discard(service, router, cx);
            }
        }
        if service.has_changes.get() {
            Self::free_slots(service, router);
        }
        self.has_output || !router.active.is_empty()
    }
}

impl Actor for Coordinator {
    type Message = u32;

    const __IS_INTERNAL: bool = true;

    fn start(&mut self, cx: &mut Context<u32>) -> Result<()> {
        self.steps.wiring_version = cx.wiring_version();
        Ok(())
    }

    fn handle(&mut self, slot: u32, cx: &mut Context<u32>) -> Result<()> {
        self.service.router.borrow_mut().make_due(slot);
        if cx.run_ahead_to_round_end() {
            return self.round_end(cx);
        }
        cx.request_round_end();
        Ok(())
    }

    fn round_end(&mut self, cx: &mut Context<u32>) -> Result<()> {
        let router = &mut *self.service.router.borrow_mut();
        while self.steps.end_round(&self.service, router, cx) {
            if !cx.run_ahead_to_round_end() {
                cx.request_round_end();
                break;
            }
        }
        Ok(())
    }
}
