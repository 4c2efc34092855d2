//! Times a model's run, and not its building or dropping.

use std::time::{Duration, Instant};

use cpu_time::ProcessTime;

/// The kind of time that a [`Stopwatch`] reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// The CPU time of the whole process, which other programs disturb least.
    Cpu,
    /// Elapsed time, which shows what several threads gain.
    Wall,
}

/// Adds up the time spent inside [`Stopwatch::time`].
#[derive(Debug)]
pub struct Stopwatch {
    clock: Clock,
    elapsed: Duration,
}

impl Stopwatch {
    /// A stopwatch that reads zero.
    pub fn new(clock: Clock) -> Stopwatch {
        Stopwatch { clock, elapsed: Duration::ZERO }
    }

    /// Runs `work` and adds the time that it takes.
    // Out of line, so that each side's hot loop is compiled apart from its setup.
    #[inline(never)]
    pub fn time<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let (cpu, wall) = (ProcessTime::now(), Instant::now());
        let result = std::hint::black_box(work());
        self.elapsed += match self.clock {
            Clock::Cpu => cpu.elapsed(),
            Clock::Wall => wall.elapsed(),
        };
        result
    }

    /// The total so far.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }
}
