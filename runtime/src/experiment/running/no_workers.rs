//! A build without the feature `cluster` has no workers.

use super::progress::Progress;
use crate::experiment::plan::Plan;
use crate::experiment::plan::job::{Job, SharedBuilder};
use crate::experiment::settings::Settings;
use crate::stats::Results;

pub(crate) enum Workers {}

impl Workers {
    pub(crate) fn join(settings: &Settings) -> Result<Option<Self>, String> {
        if settings.distribution.is_wanted() {
            return Err(
                "`--workers` and `--hosts` need a program built with Scaena's feature `cluster`".into()
            );
        }
        Ok(None)
    }

    pub(crate) fn is_first(&self) -> bool {
        match *self {}
    }

    pub(crate) fn run(
        &self,
        _: Job,
        _: SharedBuilder,
        _: &Plan<'_>,
        _: &Progress,
    ) -> Result<Results, String> {
        match *self {}
    }
}
