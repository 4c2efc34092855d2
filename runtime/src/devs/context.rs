//! The kernel as an atomic sees it.

use std::ops::Deref;

use crate::Time;
use crate::action::{Action, Done, PoolHandle, Task, Ticket};
use crate::kernel::{Address, Kernel, Model, Sample};
use crate::random::Generator;
use crate::stats::{Counter, Level, Recorder};

/// The `cx` of an atomic's methods. It dereferences to the [`Kernel`], for shared values, spaces, tables and the
/// rest. It cannot send, since only `output` may emit.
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

    /// Submits an action. When it ends, the value that `reply` makes of the result goes to `to`, which is mostly one of
    /// the atomic's own inputs. A method gets those by taking `me`.
    pub fn submit<T: Task, A: Address>(
        &self,
        pool: PoolHandle<T>,
        action: Action<'_, T>,
        to: A,
        reply: impl FnOnce(Done<T>) -> A::Message + 'static,
    ) -> Ticket {
        let to = to.addr();
        pool.submit_with(action, self, move |done, kernel| kernel.send(to, reply(done)))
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

impl Deref for AtomicContext<'_> {
    type Target = Kernel;

    #[inline]
    fn deref(&self) -> &Kernel {
        self.0
    }
}

#[doc(hidden)]
#[diagnostic::on_unimplemented(
    message = "an atomic cannot send through `cx`",
    label = "only an `output` method may emit",
    note = "declare a port in `outputs`, and go to a phase with a time advance of 0 whose `output` method sends on it"
)]
pub trait NeverSent {}

/// These hide the kernel's calls of the same names, with a bound that nothing meets.
#[doc(hidden)]
impl AtomicContext<'_> {
    pub fn send<A: NeverSent, M>(&self, _: A, _: M) {}
    pub fn emit<A: NeverSent, M>(&self, _: A, _: M) {}
    pub fn send_in<D, A: NeverSent, M>(&self, _: D, _: A, _: M) {}
    pub fn send_at<A: NeverSent, M>(&self, _: Time, _: A, _: M) {}
}
