//! The settings that share each run among threads or hosts.

#[cfg_attr(not(feature = "cluster"), path = "no_workers.rs")]
mod workers;

use std::path::PathBuf;
use std::time::Duration;

pub(super) use workers::Workers;

use super::settings::Settings;

#[derive(Clone, Debug, Default)]
pub(super) struct Distribution {
    pub(super) workers: Option<usize>,
    pub(super) hosts: Option<PathBuf>,
    pub(super) rank: Option<usize>,
    pub(super) secret_file: Option<PathBuf>,
    pub(super) start_timeout: Option<Duration>,
    pub(super) silence_timeout: Option<Duration>,
    pub(super) busy_timeout: Option<Duration>,
}

impl Distribution {
    pub(super) fn is_wanted(&self) -> bool {
        self.workers.is_some() || self.hosts.is_some()
    }

    /// The flags that would do nothing, each with the one that it needs.
    pub(super) fn idle_flags(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let of_hosts =
            ["rank", "secret-file", "start-timeout", "silence-timeout"].map(|flag| (flag, "hosts"));
        let of_workers = (!self.is_wanted()).then_some(("busy-timeout", "workers"));
        of_hosts.into_iter().filter(|_| self.hosts.is_none()).chain(of_workers)
    }

    /// Refuses what cannot work distributed.
    pub(super) fn check(&self, settings: &Settings) -> Result<(), String> {
        let has_hosts = self.hosts.is_some();
        let (flag, cause) = if !self.is_wanted() {
            return Ok(());
        } else if settings.trace.is_some() {
            ("trace", "each worker sees only its own partitions; a run on one thread is the same run")
        } else if settings.tables.is_some() {
            ("tables", "rows stay with the worker that made them; a run on one thread makes the same rows")
        } else if has_hosts && settings.resumes {
            ("resume", "only rank 0 would know which replications are done")
        } else if has_hosts && settings.threads.is_some_and(|threads| threads > 1) {
            ("threads", "the processes take one replication at a time; use `--workers`, or `--shard`")
        } else {
            return Ok(());
        };
        Err(format!(
            "`--{flag}` does not go with `--{}`: {cause}",
            if has_hosts { "hosts" } else { "workers" }
        ))
    }
}
