//! The settings that share each run among threads or hosts.

use std::path::PathBuf;
use std::time::Duration;

#[derive(Clone, Debug, Default)]
pub(crate) struct Distribution {
    pub(crate) workers: Option<usize>,
    pub(crate) hosts: Option<PathBuf>,
    pub(crate) rank: Option<usize>,
    pub(crate) secret_file: Option<PathBuf>,
    pub(crate) start_timeout: Option<Duration>,
    pub(crate) silence_timeout: Option<Duration>,
    pub(crate) busy_timeout: Option<Duration>,
}

impl Distribution {
    pub(crate) fn is_wanted(&self) -> bool {
        self.workers.is_some() || self.hosts.is_some()
    }

    /// The flags that would do nothing, each with the one that it needs.
    pub(crate) fn idle_flags(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let of_hosts =
            ["rank", "secret-file", "start-timeout", "silence-timeout"].map(|flag| (flag, "hosts"));
        let of_workers = (!self.is_wanted()).then_some(("busy-timeout", "workers"));
        of_hosts.into_iter().filter(|_| self.hosts.is_none()).chain(of_workers)
    }
}
