//! The one actor that takes all of a model's atomics through each step.
//!
//! At the end of a round it asks those that are due for their output. At the end of the next, when plain actors
//! have had their turn too, it runs the transitions. So each receiver gets one bag.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::router::Router;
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
pub(super) struct Hub {
    coordinator: OnceCell<Handle<Coordinator>>,
    pub(super) router: RefCell<Router>,
    pub(super) kinds: RefCell<Vec<std::rc::Weak<dyn Kind>>>,
    filled: RefCell<Vec<Rc<dyn Clear>>>,
    slot_count: Cell<u32>,
    vacant: RefCell<Vec<u32>>,
    /// The slots of removed atomics, which lists of this step may still name.
    pub(super) leaving: RefCell<Vec<u32>>,
    pub(super) joining: RefCell<Vec<u32>>,
    pub(super) has_ring: Cell<bool>,
}

impl Hub {
    pub(super) fn of(model: &Model) -> Rc<Self> {
        let hub = model.service(Self::default);
        hub.coordinator.get_or_init(|| {
            let coordinator =
                Coordinator { hub: hub.clone(), wiring_version: 0, has_output: false, batch: Vec::new() };
            model.kernel().restructure(|model| model.add_unnamed(coordinator))
        });
        hub
    }

    pub(super) fn new_slot(&self) -> u32 {
        self.vacant.borrow_mut().pop().unwrap_or_else(|| self.slot_count.replace(self.slot_count.get() + 1))
    }

    #[cold]
    pub(super) fn clear_after_step(&self, channel: Rc<dyn Clear>) {
        self.filled.borrow_mut().push(channel);
    }

    pub(super) fn request_step(&self, kernel: &Kernel) {
        self.coordinator
            .get()
            .inspect(|coordinator| kernel.on_behalf_of(coordinator.id(), || kernel.request_round_end()));
    }
}

/// Its messages are the slots of atomics whose deadline has come.
struct Coordinator {
    hub: Rc<Hub>,
    wiring_version: u64,
    /// Whether outputs went out at the end of the last round.
    has_output: bool,
    batch: Vec<u32>,
}

impl Drop for Coordinator {
    /// A channel with values and the hub hold each other.
    fn drop(&mut self) {
        self.hub.filled.take();
    }
}

type Stage = fn(&dyn Kind, &[u32], &mut Router, &Context<'_, u32>) -> usize;

impl Coordinator {
    /// Runs a stage on the batch, and empties it.
    fn run(&mut self, stage: Stage, router: &mut Router, cx: &Context<'_, u32>) {
        let mut rest = &self.batch[..];
        while let Some(&first) = rest.first() {
            let kind = router.slots[first as usize].kind;
            let atomics = self.hub.kinds.borrow()[kind as usize].upgrade();
            rest = &rest[atomics.map_or(1, |atomics| stage(&*atomics, rest, router, cx))..];
        }
        self.batch.clear();
    }

    fn admit(&mut self, router: &mut Router, cx: &Context<'_, u32>) {
        if !self.hub.joining.borrow().is_empty() {
            std::mem::swap(&mut self.batch, &mut self.hub.joining.borrow_mut());
            self.run(|kind, slots, router, cx| kind.start(slots, router, cx), router, cx);
        }
    }

    fn transitions(&mut self, router: &mut Router, cx: &Context<'_, u32>) {
        router.redeliver();
        std::mem::swap(&mut self.batch, &mut router.active);
        self.run(|kind, slots, router, cx| kind.transition(slots, router, cx), router, cx);
        for &slot in self.hub.leaving.borrow().iter() {
            router.take_mail(slot);
        }
        router.end_step();
        self.hub.filled.borrow_mut().drain(..).for_each(|channel| channel.clear());
    }

    fn outputs(&mut self, router: &mut Router, cx: &Context<'_, u32>) {
        std::mem::swap(&mut self.batch, &mut router.due);
        self.batch.sort_unstable();
        self.run(|kind, slots, router, cx| kind.output(slots, router, cx), router, cx);
    }
}

impl Actor for Coordinator {
    type Message = u32;

    fn start(&mut self, cx: &mut Context<u32>) -> Result<()> {
        self.wiring_version = cx.wiring_version();
        Ok(())
    }

    fn handle(&mut self, slot: u32, cx: &mut Context<u32>) -> Result<()> {
        self.hub.router.borrow_mut().make_due(slot);
        cx.request_round_end();
        Ok(())
    }

    fn round_end(&mut self, cx: &mut Context<u32>) -> Result<()> {
        let hub = self.hub.clone();
        let router = &mut *hub.router.borrow_mut();
        self.admit(router, cx);
        for &slot in hub.leaving.borrow().iter() {
            router.schedule(slot, f64::INFINITY, cx);
        }
        if std::mem::take(&mut self.has_output) || (cx.round() > 0 && router.due.is_empty()) {
            self.transitions(router, cx);
        }
        if cx.is_restructuring() {
            // What a transition has added or removed takes effect after this turn, and before the next output.
            cx.request_round_end();
            return Ok(());
        }
        let version = cx.wiring_version();
        if std::mem::replace(&mut self.wiring_version, version) != version || !hub.leaving.borrow().is_empty()
        {
            router.forget_routes();
        }
        self.has_output = !router.due.is_empty();
        self.outputs(router, cx);
        if self.has_output || !router.active.is_empty() {
            cx.request_round_end();
        }
        if !hub.leaving.borrow().is_empty() {
            let (leaving, vacant) = (&mut *hub.leaving.borrow_mut(), &mut *hub.vacant.borrow_mut());
            vacant.extend(leaving.extract_if(.., |&mut slot| !router.slots[slot as usize].is_active));
        }
        Ok(())
    }
}
