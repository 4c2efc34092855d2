//! The calls of every plain chart, as a trait.

use core::convert::Infallible;
use core::time::Duration;

use super::clock::{Clock, TaskId};
use super::outcome::{ChartError, Outcome};
use super::plain::{Call, Operation};
use super::protocol::InnerCall;
use super::state::Chart;
use crate::debug_of::WriteValue;

/// The calls of every plain `chart`, for code that works with any of them. Only `statechart!` implements it.
///
/// The parameters are the types of the chart's header: `on E emits O with Io fails F tasks T -> R`. Unlike the chart's
/// own methods, these always take the io and the sink.
///
/// ```
/// use core::time::Duration;
/// use scaena::chart::{ChartError, PlainChart};
///
/// /// Fires timers until none is left, and says when that was.
/// fn run_out<E>(chart: &mut impl PlainChart<E>) -> Result<Duration, ChartError> {
///     while let Some(deadline) = chart.next_deadline() {
///         chart.advance_to(deadline, &mut (), drop)?;
///     }
///     Ok(chart.now())
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a plain `chart` with the header that is needed here",
    note = "compare its `on`, `emits`, `with`, `fails` and `tasks` with those of what runs it"
)]
pub trait PlainChart<E, O = (), Io: ?Sized = (), F = Infallible, T = Infallible, R = Infallible>:
    Chart
{
    #[doc(hidden)]
    const __WRITE_EVENT: WriteValue<E>;
    #[doc(hidden)]
    const __WRITE_OUTPUT: WriteValue<O>;
    /// Whether it takes events, and has `emits`, `with`, `fails` and `tasks`: five of [`Uses`](super::inner::Uses).
    #[doc(hidden)]
    type __Uses;

    #[doc(hidden)]
    fn __call(
        &mut self,
        call: impl Operation<E>,
        io: &mut Io,
        sink: &mut dyn FnMut(O),
    ) -> Result<Outcome, ChartError<F>>;

    #[doc(hidden)]
    fn __foresee(&self, event: &E, clock: Clock, io: &mut Io) -> Outcome;

    #[doc(hidden)]
    fn __read_clock(&self) -> Clock;

    /// Puts a reply where `done` finds it, or gives it back if the task is not running here.
    #[doc(hidden)]
    fn __put_reply(&mut self, _task: TaskId, reply: R) -> Result<(), R> {
        Err(reply)
    }

    /// Enters the initial states, and runs to completion.
    fn start(&mut self, io: &mut Io, mut sink: impl FnMut(O)) -> Result<(), ChartError<F>> {
        self.__call(Call::Start, io, &mut sink).map(drop)
    }

    /// Offers an event, runs to completion, and says what became of the event.
    fn dispatch(&mut self, event: E, io: &mut Io, mut sink: impl FnMut(O)) -> Result<Outcome, ChartError<F>> {
        self.__call(Call::Dispatch(event), io, &mut sink)
    }

    /// Moves the clock, and fires each timer on the way at its own due time.
    fn advance_to(
        &mut self,
        now: Duration,
        io: &mut Io,
        mut sink: impl FnMut(O),
    ) -> Result<(), ChartError<F>> {
        self.__call(Call::AdvanceTo(now), io, &mut sink).map(drop)
    }

    /// Moves the clock in one jump, and then fires each overdue timer once, in order.
    ///
    /// An `every` that is less than a period late keeps its rhythm, and else counts from `now`.
    fn skip_to(&mut self, now: Duration, io: &mut Io, mut sink: impl FnMut(O)) -> Result<(), ChartError<F>> {
        self.__call(Call::SkipTo(now), io, &mut sink).map(drop)
    }

    /// Whether a transition would take the event now. Only guards run.
    fn accepts(&self, event: &E, io: &mut Io) -> bool {
        self.__foresee(event, self.__read_clock(), io) == Outcome::Handled
    }

    /// What the clock reads. A chart that has no use for the time keeps no clock, and reads zero.
    fn now(&self) -> Duration {
        self.__read_clock().now
    }

    /// When the next timer is due.
    fn next_deadline(&self) -> Option<Duration> {
        self.__deadline()
    }

    /// The tasks that should be running, oldest first. After each call, start those that are new and cancel those that
    /// are gone.
    fn tasks(&self) -> impl Iterator<Item = TaskId> {
        core::iter::successors(self.__next_task(None), |&task| self.__next_task(Some(task)))
    }

    /// Works out what a task is to do, from the data and the variables as they are now. `None` if it is not running.
    fn task(&self, _task: TaskId) -> Option<T> {
        None
    }

    /// Ends a task, and offers its reply to the `done` transitions of its state. A reply that comes after the state was
    /// left is ignored.
    fn finish_task(
        &mut self,
        task: TaskId,
        reply: R,
        io: &mut Io,
        mut sink: impl FnMut(O),
    ) -> Result<Outcome, ChartError<F>> {
        match self.__put_reply(task, reply) {
            Ok(()) => self.__call(InnerCall::Reply(task), io, &mut sink),
            Err(_) => Ok(Outcome::Ignored),
        }
    }
}
