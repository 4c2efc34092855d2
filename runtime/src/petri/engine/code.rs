//! The user's side of a net: its structure, guards, delays and actions.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use super::{Pick, Wired};
use crate::Time;
use crate::debug_of::WriteValue;
use crate::kernel::{Context, Result};
use crate::petri::{Interval, Net, NetError, Place, Transition};

/// A net that a model can run: one from [`petri_net!`](crate::petri_net), or a [`Net`].
#[allow(unused_variables, reason = "the names document the default methods")]
pub trait PetriNet: Sized + 'static {
    /// What names a place.
    type Place: Copy + Into<Place>;
    /// What names a transition.
    type Transition: Copy + Into<Transition> + 'static;
    /// The messages that fire its transitions.
    type Event: 'static;
    /// What `model.add` returns.
    type Ports;

    /// The names of the places, if they are known while compiling.
    #[doc(hidden)]
    const __PLACES: &'static [&'static str] = &[];

    /// How traces write its messages.
    #[doc(hidden)]
    const __WRITE_EVENT: WriteValue<Self::Event> = None;

    /// The net as plain data, to analyse, draw or write to a file.
    ///
    /// # Errors
    /// If a marking, a weight or a bound that comes from the data is invalid.
    fn net(&self) -> Result<Net, NetError>;

    #[doc(hidden)]
    fn __ports(wired: Wired<Self>) -> Self::Ports;
    #[doc(hidden)]
    fn __transition(transition: Transition) -> Self::Transition;

    /// The guard of a transition that no message fires.
    #[doc(hidden)]
    fn __allows(&self, transition: u32, cx: &NetContext<'_, Self>) -> bool {
        true
    }

    /// The pattern and the guard of a transition that a message fires.
    #[doc(hidden)]
    fn __matches(&self, transition: u32, event: &Self::Event, cx: &NetContext<'_, Self>) -> bool {
        false
    }

    #[doc(hidden)]
    fn __delay(&mut self, transition: u32, cx: &NetContext<'_, Self>) -> Result<Time> {
        Err("a transition has `Timing::After`, whose delay only `petri_net!` can give; use a rate or an interval".into())
    }

    /// The firing time in a window, both counted from now.
    #[doc(hidden)]
    fn __pick(&mut self, transition: u32, window: Interval, cx: &NetContext<'_, Self>) -> Result<Time> {
        Ok(Pick::Uniform.within(window, cx))
    }

    #[doc(hidden)]
    #[inline]
    fn __act(
        &mut self,
        transition: u32,
        event: Option<Self::Event>,
        cx: &NetContext<'_, Self>,
    ) -> Result<()> {
        Ok(())
    }
}

/// Compares the data in formulas before and after an action. Each value comes with the transition that has read it.
///
/// # Errors
/// If one has changed, since the formula keeps the old value.
pub fn require_unchanged<const N: usize>(
    before: [f64; N],
    after: [f64; N],
    fired: &str,
    readers: [&str; N],
) -> Result<()> {
    let Some(at) = (0..N).find(|&at| before[at] != after[at]) else { return Ok(()) };
    Err(format!(
        "the action of `{fired}` changes data from {} to {}, which `{}` has read once, beside a `#place`; keep that number in a place, or write a guard with `cx.tokens`",
        before[at], after[at], readers[at]
    )
    .into())
}

/// The `cx` of a net's guards, delays and actions. It dereferences to the actor's [`Context`].
pub struct NetContext<'a, N: PetriNet> {
    context: &'a Context<'a, N::Event>,
    tokens: &'a [u64],
    net: PhantomData<fn(N)>,
}

impl<'a, N: PetriNet> NetContext<'a, N> {
    #[inline]
    pub(super) fn new(context: &'a Context<'a, N::Event>, tokens: &'a [u64]) -> Self {
        Self { context, tokens, net: PhantomData }
    }

    /// The tokens in a place. An action sees the marking after its firing.
    pub fn tokens(&self, place: N::Place) -> u64 {
        self.tokens[place.into().index()]
    }
}

impl<'a, N: PetriNet> Deref for NetContext<'a, N> {
    type Target = Context<'a, N::Event>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        self.context
    }
}

impl<N: PetriNet> fmt::Debug for NetContext<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NetContext").field("tokens", &self.tokens).finish_non_exhaustive()
    }
}
