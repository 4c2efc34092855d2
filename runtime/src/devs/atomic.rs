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

    /// Whether any method takes `remaining`. Only then is the deadline kept here too.
    #[doc(hidden)]
    const __TAKES_REMAINING: bool;
    /// For the phases whose `external` methods serve only some ports: the phase, and the ports of each method.
    #[doc(hidden)]
    const __FILTERS: &'static [(Self::Phase, &'static [&'static [u32]])];

    /// The phases and transitions, which can be written as SVG, DOT or Mermaid.
    fn diagram() -> Diagram {
        super::draw::phases(Self::Phase::TABLE)
    }

    #[doc(hidden)]
    fn __wire(&self, handle: Handle<Hosted<Self>>, wiring: &mut Wiring<'_>) -> (Self::Ports, Self::Outlets);
    #[doc(hidden)]
    fn __each_port(ports: Self::Ports, visit: &mut dyn FnMut(crate::kernel::ActorId));
    /// Has traces show the values of its ports and of itself, as far as those have `Debug`.
    #[doc(hidden)]
    fn __show(kernel: &Kernel);
    #[doc(hidden)]
    fn __buffers(model: &Model) -> Self::Buffers;
    #[doc(hidden)]
    fn __flatten(outlets: &mut Self::Outlets, buffers: &Self::Buffers, router: &mut Router, kernel: &Kernel);
    #[doc(hidden)]
    fn __initial(&mut self, step: Step<'_, Self>) -> Result<Self::Phase>;
    #[doc(hidden)]
    fn __time_advance(&mut self, phase: Self::Phase, remaining: Time, cx: &AtomicContext<'_>)
    -> Result<Time>;
    #[doc(hidden)]
    fn __output(
        &mut self,
        step: Step<'_, Self>,
        outlets: &mut Self::Outlets,
        buffers: &mut Self::Buffers,
        router: &mut Router,
    ) -> Result<()>;
    #[doc(hidden)]
    fn __internal(&mut self, step: Step<'_, Self>) -> Result<Self::Phase>;
    /// `None` keeps the phase and its deadline.
    #[doc(hidden)]
    fn __external(
        &mut self,
        step: Step<'_, Self>,
        buffers: &mut Self::Buffers,
        received: Received<'_>,
    ) -> Result<Option<Self::Phase>>;
    /// `None` if the phase has no `confluent` method.
    #[doc(hidden)]
    fn __confluent(
        &mut self,
        step: Step<'_, Self>,
        buffers: &mut Self::Buffers,
        received: Received<'_>,
    ) -> Result<Option<Self::Phase>>;
    /// Whether the phase has an `external` method.
    #[doc(hidden)]
    fn __hears(phase: Self::Phase) -> bool;
    /// Whether input can leave the phase's deadline as it is.
    #[doc(hidden)]
    fn __may_keep(phase: Self::Phase) -> bool;
    /// Whether input that comes with the deadline takes the place of the phase's output.
    #[doc(hidden)]
    fn __discards(phase: Self::Phase) -> bool;
}

/// What a method may take beside its ports.
pub struct Step<'a, A: Atomic> {
    /// The phase that the atomic is in.
    pub phase: A::Phase,
    /// The time since its last transition.
    pub elapsed: Time,
    /// The time until its deadline.
    pub remaining: Time,
    /// Its own ports.
    pub me: &'a A::Ports,
    /// Its context.
    pub cx: &'a AtomicContext<'a>,
}

/// The error for a method that returned a phase which its attribute does not list.
#[cold]
pub fn not_a_candidate(method: &str, phase: &dyn fmt::Debug, candidates: &str) -> Error {
    format!("`{method}` returned the phase `{phase:?}`, but its attribute lists only `{candidates}`").into()
}
