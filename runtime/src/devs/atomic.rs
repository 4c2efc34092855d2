//! What `#[devs_atomic]` emits for the runtime.

use std::fmt;

use super::router::{Received, Router};
use super::table::Table;
use super::wiring::Wiring;
use super::{AtomicContext, Hosted};
use crate::Time;
use crate::diagram::Diagram;
use crate::kernel::{Error, Handle, Kernel, Model, Result};

/// The enum of an atomic's phases, which `#[devs_atomic]` emits as `NamePhase`.
pub trait Phase: Copy + Eq + fmt::Debug + Into<usize> + 'static {
    /// Every phase, in the order declared.
    const ALL: &'static [Self];
    #[doc(hidden)]
    const TABLE: &'static Table;

    /// The name in the source.
    fn name(self) -> &'static str {
        Self::TABLE.phases[self.into()].0
    }
}

/// An atomic Parallel DEVS model. [`#[devs_atomic]`](super::devs_atomic) implements it.
pub trait Atomic: Sized + 'static {
    /// The enum of its phases.
    type Phase: Phase;
    /// What `model.add` returns: a field for each port.
    type Ports: Copy;
    /// The routes from each of one atomic's outputs.
    #[doc(hidden)]
    type Outlets;
    /// The buffers of each port, which all atomics of the type share.
    #[doc(hidden)]
    type Buffers;

    /// The phases and transitions, which can be written as SVG, DOT or Mermaid.
    fn diagram() -> Diagram {
        super::draw::phases(Self::Phase::TABLE)
    }

    #[doc(hidden)]
    fn __wire(&self, handle: Handle<Hosted<Self>>, wiring: &mut Wiring<'_>) -> (Self::Ports, Self::Outlets);
    #[doc(hidden)]
    fn __each_port(ports: Self::Ports, visit: &mut dyn FnMut(crate::kernel::ActorId));
    #[doc(hidden)]
    fn __buffers(model: &Model) -> Self::Buffers;
    #[doc(hidden)]
    fn __flatten(outlets: &mut Self::Outlets, buffers: &Self::Buffers, router: &mut Router, kernel: &Kernel);
    #[doc(hidden)]
    fn __initial(&mut self, cx: &AtomicContext<'_>) -> Result<Self::Phase>;
    #[doc(hidden)]
    fn __time_advance(&mut self, phase: Self::Phase, cx: &AtomicContext<'_>) -> Result<Time>;
    #[doc(hidden)]
    fn __output(
        &mut self,
        step: Step<'_, Self::Phase>,
        outlets: &mut Self::Outlets,
        buffers: &mut Self::Buffers,
        router: &mut Router,
    ) -> Result<()>;
    #[doc(hidden)]
    fn __internal(&mut self, step: Step<'_, Self::Phase>) -> Result<Self::Phase>;
    /// `None` keeps the phase and its deadline.
    #[doc(hidden)]
    fn __external(
        &mut self,
        step: Step<'_, Self::Phase>,
        buffers: &mut Self::Buffers,
        received: Received<'_>,
    ) -> Result<Option<Self::Phase>>;
    /// `None` if the phase has no `confluent` method.
    #[doc(hidden)]
    fn __confluent(
        &mut self,
        step: Step<'_, Self::Phase>,
        buffers: &mut Self::Buffers,
        received: Received<'_>,
    ) -> Result<Option<Self::Phase>>;
    /// Whether the phase has an `external` method.
    #[doc(hidden)]
    fn __hears(phase: Self::Phase) -> bool;
    /// Whether input can leave the phase's deadline as it is.
    #[doc(hidden)]
    fn __may_keep(phase: Self::Phase) -> bool;
}

/// What a method may take beside its ports.
#[derive(Clone, Copy)]
pub struct Step<'a, P> {
    /// The phase that the atomic is in.
    pub phase: P,
    /// The time since its last transition.
    pub elapsed: Time,
    /// Its context.
    pub cx: &'a AtomicContext<'a>,
}

/// The error for a method that returned a phase which its attribute does not list.
#[cold]
pub fn not_a_candidate(method: &str, phase: &dyn fmt::Debug, candidates: &str) -> Error {
    format!("`{method}` returned the phase `{phase:?}`, but its attribute lists only `{candidates}`").into()
}
