//! What tells the workers of a run that it is over for all of them.

use std::sync::{Arc, OnceLock};

use super::ClusterError;

/// The first thing that went wrong with any worker. Each looks at it between steps.
#[derive(Clone, Default)]
pub(super) struct Alarm(Arc<OnceLock<ClusterError>>);

impl Alarm {
    pub(super) fn raise(&self, error: ClusterError) {
        self.0.get_or_init(|| error);
    }

    pub(super) fn check(&self) -> Result<(), ClusterError> {
        self.0.get().cloned().map_or(Ok(()), Err)
    }
}
