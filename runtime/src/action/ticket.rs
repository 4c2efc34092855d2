//! The name of a submitted action, and what can be asked of it.

use crate::kernel::{ActorId, Kernel};

/// Names a submitted action. Dropping it changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ticket {
    pub(super) pool: ActorId,
    pub(super) number: u64,
}

/// What the model wants of an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    Run,
    Suspend,
    Stop,
}

/// The answer to a [`Request`](super::Request).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ack {
    /// The action is suspended, and has no unit.
    Suspended,
    /// The action is waiting or running.
    Resumed,
    /// The action was stopped.
    Stopped,
    /// The action had completed, failed or been stopped before the request could take effect.
    Ended,
}

pub(super) type Reply = Box<dyn FnOnce(Ack, &Kernel)>;
