//! The part of the kernel that an atomic may use.

use crate::Time;
use crate::kernel::{Kernel, Model, Sample};
use crate::random::Generator;
use crate::stats::{Counter, Level, Recorder};

/// The `cx` of an atomic's methods. It cannot send, since only `output` may emit.
///
/// A unit test makes one from `Model::new().kernel()`.
#[derive(Clone, Copy, Debug)]
pub struct AtomicContext<'a>(&'a Kernel);

impl<'a> AtomicContext<'a> {
    /// The context for a kernel.
    #[inline]
    pub fn new(kernel: &'a Kernel) -> Self {
        Self(kernel)
    }

    #[doc(hidden)]
    #[inline]
    pub fn __kernel(&self) -> &'a Kernel {
        self.0
    }

    /// The model time.
    #[inline]
    pub fn now(&self) -> Time {
        self.0.now()
    }

    /// Draws from a stream, or from a distribution with the atomic's own stream.
    #[inline]
    pub fn sample<T, K>(&self, source: impl Sample<T, K>) -> T {
        self.0.sample(source)
    }

    /// Says yes with the given probability.
    pub fn chance(&self, probability: f64) -> bool {
        self.0.chance(probability)
    }

    /// Lends the atomic's own generator.
    pub fn with_rng<R>(&self, draw: impl FnOnce(&mut Generator) -> R) -> R {
        self.0.with_rng(draw)
    }

    /// Adds one to a counter.
    #[inline]
    pub fn count(&self, counter: Counter) {
        self.0.count(counter);
    }

    /// Adds to a counter.
    #[inline]
    pub fn count_by(&self, counter: Counter, amount: u64) {
        self.0.count_by(counter, amount);
    }

    /// Adds an observation to a tally, or gives a level or a series its new value.
    #[inline]
    pub fn record<S: Recorder>(&self, statistic: S, value: f64) {
        self.0.record(statistic, value);
    }

    /// Raises a level, or lowers it by a negative amount.
    #[inline]
    pub fn adjust(&self, level: Level, amount: f64) {
        self.0.adjust(level, amount);
    }

    /// Ends the run after this round, in which the other transitions of the step still run.
    pub fn stop(&self) {
        self.0.stop();
    }

    /// Adds or removes components and couplings. The change takes effect before the next step's outputs.
    pub fn restructure<R>(&self, change: impl FnOnce(&Model) -> R) -> R {
        self.0.restructure(change)
    }

    /// Removes this atomic and its ports after the step.
    pub fn retire(&self) {
        self.0.retire();
    }
}
