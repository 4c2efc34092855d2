//! What a body's thread tells its pool.

use super::Ending;
use crate::kernel::ext::{KernelExt, Payload, PortableType};
use crate::kernel::{Kernel, Result};

/// The output of a real body.
pub(super) enum Output {
    Value(Payload, PortableType),
    /// From a recording, which does not say the type.
    Bytes(Vec<u8>),
}

impl Output {
    pub(super) fn into_value<O: 'static>(self, kernel: &Kernel) -> Result<O> {
        match self {
            Self::Value(value, _) => {
                value.downcast().map(|value| *value).map_err(|_| "an output is not of its task's type".into())
            }
            Self::Bytes(bytes) => kernel.decode(&bytes),
        }
    }
}

pub(super) struct Report {
    /// The number of the action's ticket.
    pub(super) number: u64,
    /// What the body last said it had done, if it is a real one.
    pub(super) share: Option<f64>,
    /// `None` if it has only come to a checkpoint and waits there.
    pub(super) ending: Option<Ending<Option<Output>>>,
}
