//! The progress bar.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::Time;

/// The bar moves this many times in one replication, so that a single long run shows progress too.
const STEPS: u64 = 50;

/// A bar on standard error, or nothing.
pub(crate) struct Progress(Option<ProgressBar>);

impl Progress {
    pub(crate) fn new(is_shown: bool) -> Self {
        Self(is_shown.then(|| {
            let style =
                ProgressStyle::with_template("{bar:40} {percent:>3}%  {elapsed} gone, about {eta} left");
            let bar = ProgressBar::new(0).with_style(style.expect("the template is valid"));
            bar.enable_steady_tick(Duration::from_millis(250));
            bar
        }))
    }

    pub(crate) fn expect(&self, replications: u64) {
        self.0.iter().for_each(|bar| bar.inc_length(replications * STEPS));
    }

    /// Counts a replication that need not run.
    pub(crate) fn skip(&self) {
        self.0.iter().for_each(|bar| bar.dec_length(STEPS));
    }

    /// Takes one replication to its horizon, in stages if it may be and there is a bar to move.
    pub(crate) fn follow<E>(
        &self,
        until: Time,
        may_pause: bool,
        mut run_until: impl FnMut(Time) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(bar) = &self.0 else { return run_until(until) };
        let stages = if may_pause && until.is_finite() { STEPS } else { 1 };
        (1..=stages).try_for_each(|stage| {
            run_until(until * (stage as f64 / stages as f64)).map(|()| bar.inc(STEPS / stages))
        })
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
