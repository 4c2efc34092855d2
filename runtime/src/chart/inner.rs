//! A plain chart inside another: how its events, outputs, io, errors and tasks become its parent's.
//!
//! A sub-chart that lacks a clause in its header fits any parent, which [`Uses`] tells the compiler.

use core::borrow::BorrowMut;
use core::convert::Infallible;

use super::clock::TaskId;
use super::outcome::Outcome;
use super::plain::ChartContext;
use super::plain_chart::PlainChart;
use super::protocol::{InnerCall, InnerOutcome, Nested};
use super::state::{Chart, State};
use super::variables::Inner;

/// Whether a chart makes use of one of the types of its header.
pub struct Uses<const IS_USED: bool>;

/// Names the five parts of `PlainChart::__Uses`.
pub trait Header {
    type Events;
    type Outputs;
    type Io;
    type Errors;
    type Tasks;
}

impl<E, O, I, F, T> Header for (E, O, I, F, T) {
    type Events = E;
    type Outputs = O;
    type Io = I;
    type Errors = F;
    type Tasks = T;
}

#[diagnostic::on_unimplemented(
    message = "the sub-chart takes `{Own}` as events, and its parent has `{Outer}`",
    note = "give both one type, or wrap the sub-chart's events in a variant and write `#[forward(Variant)] run ...`"
)]
pub trait PassEvents<Own, Outer> {
    fn call(call: InnerCall<'_, Outer>) -> Option<InnerCall<'_, Own>>;
    fn event(event: &Outer) -> Option<&Own>;
}

impl<Own, Outer> PassEvents<Own, Outer> for Uses<false> {
    fn call(call: InnerCall<'_, Outer>) -> Option<InnerCall<'_, Own>> {
        call.retype().ok()
    }

    fn event(_: &Outer) -> Option<&Own> {
        None
    }
}

#[diagnostic::do_not_recommend]
impl<E> PassEvents<E, E> for Uses<true> {
    fn call(call: InnerCall<'_, E>) -> Option<InnerCall<'_, E>> {
        Some(call)
    }

    fn event(event: &E) -> Option<&E> {
        Some(event)
    }
}

/// No parent has these events.
pub enum NoEvent<E> {
    Never(Infallible, E),
}

// With only the impl above, the compiler would take the parent's events for the sub-chart's, and word its own error.
#[diagnostic::do_not_recommend]
impl<E> PassEvents<E, NoEvent<E>> for Uses<true> {
    fn call(_: InnerCall<'_, NoEvent<E>>) -> Option<InnerCall<'_, E>> {
        None
    }

    fn event(_: &NoEvent<E>) -> Option<&E> {
        None
    }
}

#[diagnostic::on_unimplemented(
    message = "the sub-chart emits `{Own}`, and its parent emits `{Outer}`",
    note = "write `emits {Own}` in the parent's header, or implement `From<{Own}>` for what it emits"
)]
pub trait PassOutputs<Own, Outer> {
    fn output(output: Own) -> Option<Outer>;
}

impl<Outer> PassOutputs<(), Outer> for Uses<false> {
    fn output((): ()) -> Option<Outer> {
        None
    }
}

#[diagnostic::do_not_recommend]
impl<Own, Outer: From<Own>> PassOutputs<Own, Outer> for Uses<true> {
    fn output(output: Own) -> Option<Outer> {
        Some(output.into())
    }
}

#[diagnostic::on_unimplemented(
    message = "the sub-chart borrows `{Own}`, and its parent borrows `{Outer}`",
    note = "write `with {Own}` in the parent's header, or implement `BorrowMut<{Own}>` for its io"
)]
pub trait PassIo<Own: ?Sized, Outer: ?Sized> {
    fn lend<X>(io: &mut Outer, call: impl FnOnce(&mut Own) -> X) -> X;
}

impl<Outer: ?Sized> PassIo<(), Outer> for Uses<false> {
    fn lend<X>(_: &mut Outer, call: impl FnOnce(&mut ()) -> X) -> X {
        call(&mut ())
    }
}

#[diagnostic::do_not_recommend]
impl<Own: ?Sized, Outer: BorrowMut<Own> + ?Sized> PassIo<Own, Outer> for Uses<true> {
    fn lend<X>(io: &mut Outer, call: impl FnOnce(&mut Own) -> X) -> X {
        call(io.borrow_mut())
    }
}

#[diagnostic::on_unimplemented(
    message = "the sub-chart fails with `{Own}`, and its parent with `{Outer}`",
    note = "write `fails {Own}` in the parent's header, or implement `From<{Own}>` for its error"
)]
pub trait PassErrors<Own, Outer> {
    fn error(error: Own) -> Outer;
}

impl<Outer> PassErrors<Infallible, Outer> for Uses<false> {
    fn error(error: Infallible) -> Outer {
        match error {}
    }
}

#[diagnostic::do_not_recommend]
impl<Own, Outer: From<Own>> PassErrors<Own, Outer> for Uses<true> {
    fn error(error: Own) -> Outer {
        error.into()
    }
}

#[diagnostic::on_unimplemented(
    message = "the sub-chart has `tasks {T} -> {R}`, and its parent does not",
    note = "write `tasks {T} -> {R}` in the parent's header"
)]
pub trait PassTasks<T, R, OuterT, OuterR> {
    fn task(task: T) -> OuterT;
    fn reply(reply: OuterR, put: impl FnOnce(R) -> Result<(), R>) -> Result<(), OuterR>;
}

impl<T, R> PassTasks<Infallible, Infallible, T, R> for Uses<false> {
    fn task(task: Infallible) -> T {
        match task {}
    }

    fn reply(reply: R, _: impl FnOnce(Infallible) -> Result<(), Infallible>) -> Result<(), R> {
        Err(reply)
    }
}

#[diagnostic::do_not_recommend]
impl<T, R> PassTasks<T, R, T, R> for Uses<true> {
    fn task(task: T) -> T {
        task
    }

    fn reply(reply: R, put: impl FnOnce(R) -> Result<(), R>) -> Result<(), R> {
        put(reply)
    }
}

/// A chart with `returns R`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no result for this `done` to match",
    note = "add `returns Type` to its header, or write `done` with no pattern"
)]
pub trait Returns<R> {
    /// The result, once the chart has finished.
    fn place(&self) -> &Option<R>;
    /// The same, to take.
    fn place_mut(&mut self) -> &mut Option<R>;
}

impl<E> InnerCall<'_, E> {
    /// Makes the call with the event that a variant wraps. No other event gets through.
    pub fn forward<X, F>(
        self,
        unwrap: impl FnOnce(E) -> Result<X, E>,
        wrap: impl FnOnce(X) -> E,
        call: impl FnOnce(InnerCall<'_, X>) -> InnerOutcome<F>,
    ) -> InnerOutcome<F> {
        let event = match self.retype() {
            Ok(other) => return call(other),
            Err(event) => event,
        };
        let (mut inner, other) = match event.take().map(unwrap) {
            Some(Ok(inner)) => (Some(inner), None),
            other => (None, other.and_then(Result::err)),
        };
        let outcome =
            if inner.is_some() { call(InnerCall::Event(&mut inner)) } else { InnerOutcome::NOTHING };
        *event = inner.map(wrap).or(other);
        outcome
    }
}

impl<C: Chart, A> Inner<C, A> {
    /// Makes a call on the sub-chart, if there is one, and notes whether that finished it.
    pub(super) fn watch<F>(
        &mut self,
        call: impl FnOnce(&mut C, &mut Option<A>) -> Result<Outcome, super::ChartError<F>>,
    ) -> InnerOutcome<F> {
        let Some(chart) = &mut self.0 else { return InnerOutcome::NOTHING };
        let was_finished = chart.configuration().is_finished();
        let result = call(chart, &mut self.1);
        InnerOutcome { result, was_finished, is_finished: chart.configuration().is_finished() }
    }

    /// When its next timer is due.
    pub fn deadline(&self) -> Option<core::time::Duration> {
        self.0.as_ref()?.__deadline()
    }

    /// Its first running task after this one.
    pub fn next_task(&self, after: Option<TaskId>) -> Option<TaskId> {
        self.0.as_ref()?.__next_task(after)
    }

    /// Visits the numbers of its active states, outer ones first.
    pub fn states(&self, first: usize, visit: &mut dyn FnMut(usize)) {
        if let Some(chart) = &self.0 {
            let active = chart.configuration();
            C::State::all()
                .filter(|&state| active.is_in(state))
                .for_each(|state| visit(first + state.into()));
            chart.__inner_states(first, visit);
        }
    }
}

impl<C> Inner<C> {
    /// Makes a call with the parent's clock, io and sink.
    pub fn call<S: State, Event, Passed, Output, Lent: ?Sized, Fault, E, O, Io: ?Sized, F, T, R>(
        &mut self,
        call: InnerCall<'_, Passed>,
        cx: &mut ChartContext<'_, S, Event, Output, Lent>,
    ) -> InnerOutcome<Fault>
    where
        C: PlainChart<E, O, Io, F, T, R, __Uses: Header>,
        <C::__Uses as Header>::Events: PassEvents<E, Passed>,
        <C::__Uses as Header>::Outputs: PassOutputs<O, Output>,
        <C::__Uses as Header>::Io: PassIo<Io, Lent>,
        <C::__Uses as Header>::Errors: PassErrors<F, Fault>,
    {
        let Some(call) = <C::__Uses as Header>::Events::call(call) else { return InnerOutcome::NOTHING };
        self.watch(|chart, _| {
            if let Some(clock) = chart.__clock() {
                *clock = cx.clock;
            }
            let sink = &mut |output| <C::__Uses as Header>::Outputs::output(output).map_or((), &mut *cx.sink);
            let result = cx.step.lend_notes(|notes| {
                <C::__Uses as Header>::Io::lend(cx.io, |io| chart.__call(Nested(call, notes), io, sink))
            });
            if let Some(clock) = chart.__clock() {
                cx.clock = *clock;
            }
            result.map_err(|error| error.map(<C::__Uses as Header>::Errors::error))
        })
    }

    /// What it would do with an event.
    pub fn foresee<S: State, Event, Passed, Output, Lent: ?Sized, E, O, Io: ?Sized, F, T, R>(
        &self,
        event: Option<&Passed>,
        cx: &mut ChartContext<'_, S, Event, Output, Lent>,
    ) -> Outcome
    where
        C: PlainChart<E, O, Io, F, T, R, __Uses: Header>,
        <C::__Uses as Header>::Events: PassEvents<E, Passed>,
        <C::__Uses as Header>::Io: PassIo<Io, Lent>,
    {
        let Some((chart, event)) = self.0.as_ref().zip(event.and_then(<C::__Uses as Header>::Events::event))
        else {
            return Outcome::Ignored;
        };
        <C::__Uses as Header>::Io::lend(cx.io, |io| chart.__foresee(event, cx.clock, io))
    }

    /// One of its tasks.
    pub fn task<Task, Reply, E, O, Io: ?Sized, F, T, R>(&self, task: TaskId) -> Option<Task>
    where
        C: PlainChart<E, O, Io, F, T, R, __Uses: Header<Tasks: PassTasks<T, R, Task, Reply>>>,
    {
        self.0.as_ref()?.task(task).map(<C::__Uses as Header>::Tasks::task)
    }

    /// Hands it a reply, which comes back if the task is not its own.
    pub fn put_reply<Task, Reply, E, O, Io: ?Sized, F, T, R>(
        &mut self,
        task: TaskId,
        reply: Reply,
    ) -> Result<(), Reply>
    where
        C: PlainChart<E, O, Io, F, T, R, __Uses: Header<Tasks: PassTasks<T, R, Task, Reply>>>,
    {
        let Some(chart) = &mut self.0 else { return Err(reply) };
        <C::__Uses as Header>::Tasks::reply(reply, |reply| chart.__put_reply(task, reply))
    }
}
