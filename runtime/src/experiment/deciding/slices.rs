//! Runs replications with the statistics started afresh at equal intervals.

use crate::experiment::plan::job::Prepare;
use crate::experiment::plan::measured::Measured;
use crate::experiment::running::pool::{self, Task};
use crate::experiment::running::{panics, progress::Progress};
use crate::experiment::settings::Settings;
use crate::kernel::driver::reporting;
use crate::kernel::{Model, Result};
use crate::machine::{Machine, Simulation};

pub(super) struct Slicing<'a> {
    pub(super) prepare: &'a Prepare,
    pub(super) settings: &'a Settings,
    pub(super) count: usize,
    /// Whether the slices begin at time 0, and not after the warm-up.
    pub(super) covers_warm_up: bool,
}

impl Slicing<'_> {
    fn run(&self, values: &[String], replication: u64) -> Result<Vec<Measured>> {
        let (settings, model) = (self.settings, Model::with_replication(self.settings.seed, replication));
        (self.prepare)(values)?(&model)?;
        if settings.warm_up > 0.0 {
            model.set_warm_up(settings.warm_up);
        }
        let start = if self.covers_warm_up { 0.0 } else { reporting::warm_up_end(model.kernel()) };
        let (mut run, mut slices) = (Simulation::new(model), Vec::new());
        for slice in 1..self.count {
            run.run_until(start + (settings.until - start) * slice as f64 / self.count as f64)?;
            slices.push(Measured::new(&run.results(), settings));
            reporting::reset_statistics(run.kernel());
        }
        run.run_until(settings.until)?;
        slices.push(Measured::new(&run.finish()?, settings));
        Ok(slices)
    }

    /// Gives `take` the index of each run, which is a point's values and a replication, and its slices. They come in order.
    pub(super) fn run_all(
        &self,
        runs: &[(&[String], u64)],
        mut take: impl FnMut(usize, Result<Vec<Measured>, String>) + Send,
    ) {
        let (progress, threads) =
            (Progress::new(self.settings.shows_progress), self.settings.thread_count().min(runs.len()));
        progress.expect(runs.len() as u64);
        let work = |at: usize| {
            let slices = panics::catch(true, || self.run(runs[at].0, runs[at].1));
            _ = progress.follow(0.0, false, |_| Ok::<(), ()>(()));
            (at, slices)
        };
        _ = pool::in_order(
            (0..runs.len()).map(|at| Ok(Task::ToDo(at))),
            threads,
            2 * threads,
            work,
            |(at, slices)| {
                take(at, slices);
                Ok(())
            },
        );
    }
}

/// Whether it is the least or greatest value of a statistic or its deviation, which slices do not estimate.
pub(super) fn is_of_spread(figure: &str) -> bool {
    [".min", ".max", ".deviation"].iter().any(|ending| figure.ends_with(ending))
}
