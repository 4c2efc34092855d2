//! A build without the feature `cluster` has no workers.

use crate::experiment::plan::Plan;
use crate::experiment::progress::Progress;
use crate::experiment::replication::{Job, SharedBuilder};
use crate::experiment::settings::Settings;
use crate::stats::Results;

pub(in crate::experiment) enum Workers {}

impl Workers {
    pub(in crate::experiment) fn join(settings: &Settings) -> Result<Option<Self>, String> {
        if settings.distribution.is_wanted() {
            return Err(
                "`--workers` and `--hosts` need a program built with Scaena's feature `cluster`".into()
            );
        }
        Ok(None)
    }

    pub(in crate::experiment) fn is_first(&self) -> bool {
        match *self {}
    }

    pub(in crate::experiment) fn is_whole(&self) -> bool {
        match *self {}
    }

    pub(in crate::experiment) fn run(
        &self,
        _: Job,
        _: SharedBuilder,
        _: &Plan<'_>,
        _: &Progress,
    ) -> Result<Results, String> {
        match *self {}
    }
}
