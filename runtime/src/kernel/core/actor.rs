//! The traits that the parts of a model implement.

use std::ops::Deref;

use super::messages::{Content, Messages};
use super::{ActorId, Addr, Delay, Header, Kernel, Timer};
use crate::debug_of::WriteValue;
use crate::diagram::Diagram;
use crate::kernel::Result;
use crate::typed_id::short_type_name;

/// Something that rests until a message arrives, and then handles it atomically and in zero model time.
///
/// An error from any method ends the run.
///
/// ```
/// use scaena::prelude::*;
///
/// struct Bell { rings: Counter }
///
/// impl Actor for Bell {
///     type Message = ();
///
///     fn start(&mut self, cx: &mut Context<()>) -> Result<()> {
///         cx.every(15.0, ());
///         Ok(())
///     }
///
///     fn handle(&mut self, (): (), cx: &mut Context<()>) -> Result<()> {
///         cx.count(self.rings);
///         Ok(())
///     }
/// }
///
/// let model = Model::new();
/// model.add("bell", Bell { rings: model.counter("rings") });
/// let mut run = Simulation::new(model);
/// run.run_until(60.0)?;
/// assert_eq!(run.results().get("rings")?, 4.0);
/// # Ok::<(), Error>(())
/// ```
#[allow(unused_variables, reason = "the names document the default methods")]
pub trait Actor: Sized + 'static {
    /// What can be sent to it.
    type Message: 'static;

    /// Runs once before any message: when the run starts, or after the handler that spawned the actor.
    fn start(&mut self, cx: &mut Context<Self::Message>) -> Result<()> {
        Ok(())
    }

    /// Handles one message.
    fn handle(&mut self, message: Self::Message, cx: &mut Context<Self::Message>) -> Result<()>;

    /// Runs when the owner calls [`finish`](crate::Machine::finish) on the run.
    fn finish(&mut self, cx: &mut Context<Self::Message>) -> Result<()> {
        Ok(())
    }

    /// Runs when the actor has retired or was removed, just before it is dropped.
    fn leave(&mut self, cx: &mut Context<Self::Message>) -> Result<()> {
        Ok(())
    }

    /// Runs when a timer set with [`Context::set_alarm`] comes due.
    fn alarm(&mut self, token: u32, cx: &mut Context<Self::Message>) -> Result<()> {
        Ok(())
    }

    /// Runs once after the round in which [`Kernel::request_round_end`] was called.
    fn round_end(&mut self, cx: &mut Context<Self::Message>) -> Result<()> {
        Ok(())
    }

    /// Tests the actor's condition, acts on it if it holds, and says whether it did.
    ///
    /// It runs when the instant has settled: after [`Kernel::request_check`], and after a change to anything
    /// that the last check read through `cx`.
    fn check(&mut self, cx: &mut Context<Self::Message>) -> Result<bool> {
        Ok(false)
    }

    /// Draws the actor's inside, when a report or a diagram asks. The key of a node is the name that
    /// [`Kernel::state_changed`] or [`Kernel::tokens_changed`] gives it.
    fn portrait(&self) -> Option<Diagram> {
        None
    }

    #[doc(hidden)]
    fn __role(&self) -> Role {
        Role::Component(short_type_name::<Self>())
    }

    /// Its state in one word, which others can read without knowing its type; 0 if it has no such word.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __summary(&self) -> u32 {
        0
    }

    /// The index and the name of each state that it is in, for what begins to follow it late; `None` if it cannot say.
    #[doc(hidden)]
    fn __states(&self) -> Option<Vec<(usize, &'static str)>> {
        None
    }

    /// Whether it does nothing but pass each message to all that it is coupled to.
    #[doc(hidden)]
    const __IS_PORT: bool = false;

    /// Whether it is Scaena's own, and so left out of traces.
    #[doc(hidden)]
    const __IS_INTERNAL: bool = false;

    /// What a spawned one is called, in place of the name of its type.
    #[doc(hidden)]
    const __NAME: Option<&'static str> = None;

    /// How traces write its messages.
    #[doc(hidden)]
    const __WRITE_MESSAGE: WriteValue<Self::Message> = None;
}

/// What an actor is in a coupling diagram.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Role {
    /// A box, with the name of the type that the user knows it by.
    Component(&'static str),
    Port,
    Adapter {
        to: ActorId,
        is_delayed: bool,
    },
}

/// What a handler acts through: the calls that know the actor's message type, and by `Deref` all of [`Kernel`].
pub struct Context<'a, M> {
    pub(super) kernel: &'a Kernel,
    pub(super) messages: &'a Messages<M>,
    pub(in crate::kernel) header: &'a Header,
    /// Differs from [`Kernel::id`] within [`Kernel::on_behalf_of`].
    pub(super) me: ActorId,
}

impl<M> Clone for Context<'_, M> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

impl<M> std::fmt::Debug for Context<'_, M> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Context").field(self.kernel).finish()
    }
}

impl<M> Deref for Context<'_, M> {
    type Target = Kernel;

    #[inline]
    fn deref(&self) -> &Kernel {
        self.kernel
    }
}

impl<M: 'static> Context<'_, M> {
    /// The actor's own address.
    #[inline]
    pub fn me(&self) -> Addr<M> {
        Addr::new(self.me)
    }

    /// Sends the actor a message of its own after a delay.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn schedule<K>(&self, delay: impl Delay<K>, message: M) -> Timer {
        self.queue_in(self.messages, self.me, delay.length(self), Content::Message(message))
    }

    /// Sends the actor a copy of the message after every period, until the timer is cancelled. A random
    /// period is drawn anew each time.
    pub fn every<K>(&self, period: impl Delay<K> + 'static, message: M) -> Timer
    where
        M: Clone,
    {
        let first = period.length(self);
        let repeat =
            self.messages.add_repeat(Box::new(move |kernel| (period.length(kernel), message.clone())));
        let timer = self.queue_in(self.messages, self.me, first, Content::Repeat(repeat));
        self.messages.track_repeat(repeat, timer);
        timer
    }

    /// Sets a timer that carries a token and no message. It comes to [`Actor::alarm`].
    #[inline]
    pub fn set_alarm<K>(&self, delay: impl Delay<K>, token: u32) -> Timer {
        self.queue_in(self.messages, self.me, delay.length(self), Content::Alarm(token))
    }

    /// Sets an alarm for a time, which must not have passed.
    #[inline]
    pub fn set_alarm_at(&self, time: crate::Time, token: u32) -> Timer {
        self.queue_at(self.messages, self.me, self.due_at(time), Content::Alarm(token))
    }
}
