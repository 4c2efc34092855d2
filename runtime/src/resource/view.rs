//! Resources, stores and containers as traces and reports see them.

#![cfg_attr(not(feature = "experiment"), allow(dead_code, reason = "only traces and reports read these"))]

use std::cell::RefCell;
use std::sync::Arc;

use crate::Time;
use crate::kernel::ext::{KernelExt, Traced};
use crate::kernel::{ActorId, Kernel, Model};
use crate::stats::Level;

/// The most that a line's stock can hold or offer.
#[derive(Clone, Copy)]
pub(crate) enum Capacity {
    /// That of a resource.
    Varying(Level),
    Fixed(f64),
}

/// One resource, store or container.
pub(crate) struct LineView {
    pub(crate) id: ActorId,
    pub(crate) name: String,
    /// How much is in use, or in stock.
    pub(crate) level: Level,
    pub(crate) queue: Level,
    pub(crate) put_queue: Option<Level>,
    pub(crate) capacity: Capacity,
    /// The names of its units, if it was given any.
    pub(crate) units: Vec<String>,
    /// After how long its shifts repeat.
    pub(crate) period: Option<Time>,
}

/// Those of one partition, in the order in which they were added.
#[derive(Default)]
pub(crate) struct LineViews(pub(crate) RefCell<Vec<Arc<LineView>>>);

impl LineViews {
    pub(super) fn add(model: &Model, view: LineView) {
        model.service(Self::default).0.borrow_mut().push(Arc::new(view));
    }
}

/// What has become of a request.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Step {
    Request,
    Grant,
    /// A grant that was pre-empted has units again.
    Regain,
    Release,
    /// With who asked for the units, if anybody did.
    Preempt(Option<ActorId>),
    GiveUp,
    /// These two are of a unit and of no request.
    Down,
    Up,
}

pub(crate) struct LineEvent {
    pub(crate) step: Step,
    pub(crate) line: ActorId,
    pub(crate) who: ActorId,
    /// The same in all events of one request.
    pub(crate) request: u64,
    /// Tells apart the grants that one request has of one resource.
    pub(crate) grant: u64,
    pub(crate) is_put: bool,
    pub(crate) amount: f64,
    /// Which units, if they are told apart.
    pub(crate) indices: Vec<usize>,
}

impl LineEvent {
    pub(super) fn new(step: Step, line: ActorId, who: ActorId, request: u64, amount: f64) -> Self {
        Self { step, line, who, request, grant: request, is_put: false, amount, indices: Vec::new() }
    }

    pub(super) fn trace(mut self, kernel: &Kernel) {
        // A grant may outlive the one who took it.
        if !kernel.is_present(self.who) {
            self.who = kernel.id();
        }
        kernel.__trace(Traced::Event(&self));
    }
}
