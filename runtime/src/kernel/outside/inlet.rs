//! Channels into and out of a running model.

use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, PoisonError};

use super::{Entrance, Origin, Outside, Payload};
use crate::Time;
use crate::kernel::names::Space;
use crate::kernel::portable::PortableType;
use crate::kernel::{Actor, Addr, Address, Context, Kernel, Model, Result, Source};

/// Sends messages into a model from any thread. Made by [`Model::inlet`].
///
/// A live machine wakes for each one, and does not end for want of work until every clone is dropped.
/// A [`Simulation`](crate::Simulation) takes those that are there when it is called, and waits for none.
pub struct Inlet<M>(Arc<OpenInlet>, PhantomData<fn(M)>);

struct OpenInlet {
    entrance: Entrance,
    capacity: usize,
}

impl Drop for OpenInlet {
    fn drop(&mut self) {
        self.entrance.arrivals.push(self.entrance.origin, None);
    }
}

impl<M> Clone for Inlet<M> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<M> fmt::Debug for Inlet<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inlet").field("capacity", &self.0.capacity).finish_non_exhaustive()
    }
}

/// Why an [`Inlet`] did not take a message, which is given back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InletError<M> {
    /// It holds as many as its capacity.
    Full(M),
    /// The run has ended, or is a replay.
    Closed(M),
}

impl<M> fmt::Display for InletError<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if matches!(self, Self::Full(_)) {
            "the inlet is full"
        } else {
            "the model takes no more messages"
        })
    }
}

impl<M> fmt::Debug for InletError<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if matches!(self, Self::Full(_)) { "Full(..)" } else { "Closed(..)" })
    }
}

impl<M> std::error::Error for InletError<M> {}

impl<M: Send + 'static> Inlet<M> {
    /// Sends a message, and blocks while the inlet is full. So the thread that runs the model must use
    /// [`try_send`](Self::try_send).
    ///
    /// # Errors
    /// If the run has ended.
    pub fn send(&self, message: M) -> Result<(), InletError<M>> {
        self.offer(message, true)
    }

    /// Sends a message if there is room.
    ///
    /// # Errors
    /// If the inlet is full, or the run has ended.
    pub fn try_send(&self, message: M) -> Result<(), InletError<M>> {
        self.offer(message, false)
    }

    fn offer(&self, message: M, waits: bool) -> Result<(), InletError<M>> {
        let OpenInlet { entrance: Entrance { arrivals, origin }, capacity } = &*self.0;
        let mut state = arrivals.lock();
        while !state.is_shut && state.waiting[*origin] >= *capacity {
            if !waits {
                return Err(InletError::Full(message));
            }
            state.blocked_senders += 1;
            state = arrivals.room.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.blocked_senders -= 1;
        }
        if state.is_shut {
            return Err(InletError::Closed(message));
        }
        arrivals.push_locked(&mut state, *origin, Some(Box::new(message)));
        Ok(())
    }
}

struct InletOrigin<M> {
    name: String,
    to: Addr<M>,
}

impl<M: Send + 'static> Origin for InletOrigin<M> {
    fn name(&self) -> &str {
        &self.name
    }

    fn deliver(&self, payload: Payload, kernel: &Kernel) {
        if let Ok(message) = payload.downcast() {
            kernel.send(self.to, *message);
        }
    }

    fn types(&self) -> Vec<PortableType> {
        vec![PortableType::of::<M>()]
    }

    fn encode(&self, payload: &Payload, bytes: &mut Vec<u8>, kernel: &Kernel) -> Result<()> {
        PortableType::of::<M>().encode(&**payload, bytes, kernel)
    }

    fn decode(&self, bytes: &[u8], kernel: &Kernel) -> Result<Payload> {
        Ok(Box::new(kernel.read_portable::<M>(bytes)?))
    }
}

struct Exit<T>(Sender<(Time, T)>);

impl<T: 'static> Actor for Exit<T> {
    type Message = T;

    const __IS_INTERNAL: bool = true;

    fn handle(&mut self, value: T, cx: &mut Context<T>) -> Result<()> {
        // The model does not depend on being listened to.
        let _ = self.0.send((cx.now(), value));
        Ok(())
    }
}

impl Model {
    /// Adds a way for other threads to send to an address. It holds `capacity` messages that are yet to be handled.
    pub fn inlet<A: Address<Message: Send>>(
        &self,
        name: impl AsRef<str>,
        to: A,
        capacity: usize,
    ) -> Inlet<A::Message> {
        let (name, outside) = (
            self.full_name(self.claim(Space::Component, name.as_ref())),
            if self.is_here() { Outside::of(self) } else { Rc::default() },
        );
        if capacity == 0 {
            self.invalid(format!("the inlet `{name}` must hold 1 message or more"));
        }
        let entrance = outside.add(Rc::new(InletOrigin { name, to: to.addr() }));
        outside.expect(true);
        Inlet(Arc::new(OpenInlet { entrance, capacity: capacity.max(1) }), PhantomData)
    }

    /// A channel that gets each value of an output, with its model time. It has no bound, so that a slow reader
    /// never holds the model up, and it closes when the model is dropped.
    pub fn outlet<S: Source>(&self, from: S) -> Receiver<(Time, S::Value)> {
        let (sender, receiver) = channel();
        self.connect(from, self.add_unnamed(Exit(sender)));
        receiver
    }
}
