//! Plain charts in a model, so that the firmware that ships is the one that was simulated.

use std::cell::{Cell, OnceCell};
use std::fmt;
use std::ops::Deref;
use std::time::Duration;

use super::outcome::{ChartError, Outcome};
use super::plain::Call;
use super::plain_chart::PlainChart;
use super::reporting::{active_states, inner_states, report_difference, report_inner, shares};
use super::state::{Chart, Configuration};
use super::table::Tree;
use crate::Time;
use crate::kernel::ext::{KernelExt, ModelExt, Traced};
use crate::kernel::{
    Actor, Addr, Address, Component, Context, Delay, Error, Handle, Measure, Model, Output, Result, Shares,
    Source, Timer,
};
use crate::stats::Counter;

/// The handle of a plain chart in a model: an address for its events `E`, and an output for what it emits.
///
/// `model.add(name, chart)` returns it, as does `model.add(name, (chart, io))` for a chart that borrows io.
pub struct HostedHandle<C, E, O = (), Io = ()> {
    handle: Handle<Hosted<C, E, O, Io>>,
    output: Output<O>,
}

/// A plain chart and its io, as an actor. It dereferences to the chart.
pub struct Hosted<C, E, O = (), Io = ()> {
    chart: C,
    io: Io,
    output: Output<O>,
    /// The chart's calls, without its error type.
    call: Drive<C, E, O, Io>,
    clock: Duration,
    /// What the chart's clock read at a time of the model.
    origin: (Duration, Time),
    alarm: Option<(Duration, Timer)>,
    has_tasks: bool,
    ignored: Counter,
}

/// What the kernel's turn asks of a chart.
pub(super) enum Request<E> {
    Call(Call<E>),
    /// Take the next reply of a task.
    Reply,
    /// The actor is leaving.
    StopTasks,
}

/// Returns what became of the request, or `None` if there was nothing to do.
pub(super) type Drive<C, E, O, Io> =
    fn(&mut C, Request<E>, &mut Io, &mut dyn FnMut(O), &Context<E>) -> Result<Option<Outcome>>;

pub(super) fn failure<F: fmt::Debug>(error: ChartError<F>) -> Error {
    error.split::<std::convert::Infallible>().map_or_else(Error::from, |own| format!("{own:?}").into())
}

/// So many charts of a partition count their own ignored events. A crowd would swamp the results with figures.
const MOST_COUNTED_APART: u32 = 1000;

#[derive(Default)]
struct IgnoredCounters {
    apart: Cell<u32>,
    together: OnceCell<Counter>,
}

fn ignored_counter(model: &Model, scope: &Model) -> Counter {
    let counters = model.service(IgnoredCounters::default);
    if counters.apart.get() < MOST_COUNTED_APART {
        counters.apart.set(counters.apart.get() + 1);
        return scope.yielding().counter("ignored");
    }
    *counters.together.get_or_init(|| model.yielding().counter("other_charts.ignored"))
}

impl<C, E, O, Io> Hosted<C, E, O, Io> {
    /// The io that the chart is lent.
    pub fn io(&self) -> &Io {
        &self.io
    }
}

impl<C, E, O, Io> Deref for Hosted<C, E, O, Io> {
    type Target = C;

    fn deref(&self) -> &C {
        &self.chart
    }
}

impl<C: Chart, E, O, Io> fmt::Debug for Hosted<C, E, O, Io> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Hosted").field(&self.chart.configuration()).finish()
    }
}

impl<C: Chart, E, O, Io> Chart for Hosted<C, E, O, Io> {
    type State = C::State;

    const __TREE: &'static Tree = C::__TREE;

    fn configuration(&self) -> Configuration<C::State> {
        self.chart.configuration()
    }

    fn __inner_states(&self, first: usize, visit: &mut dyn FnMut(usize)) {
        self.chart.__inner_states(first, visit);
    }
}

impl<C: Chart + 'static, E: 'static, O: 'static, Io> Hosted<C, E, O, Io> {
    /// Says whether there was anything to do.
    fn ask(&mut self, request: Request<E>, cx: &Context<E>) -> Result<bool> {
        let (output, before) = (self.output, self.chart.configuration());
        let inner = (!C::__TREE.inner.is_empty() && cx.follows_states()).then(|| inner_states(&self.chart));
        let result =
            (self.call)(&mut self.chart, request, &mut self.io, &mut |value| cx.emit(output, value), cx);
        let report_own = || report_difference(before, self.chart.configuration(), cx);
        match inner {
            Some(inner) => report_inner(&inner, &self.chart, cx, report_own),
            None => report_own(),
        }
        let outcome = result?;
        if outcome == Some(Outcome::Ignored) {
            cx.count(self.ignored);
            cx.__trace(Traced::Ignored);
        }
        Ok(outcome.is_some())
    }

    /// Moves the chart's clock to `now`, makes the request if there is one, and sets the alarm for the next timer.
    fn turn(&mut self, now: Duration, request: Option<Request<E>>, cx: &Context<E>) -> Result<bool> {
        self.clock = self.clock.max(now);
        self.ask(Request::Call(Call::AdvanceTo(self.clock)), cx)?;
        let has_acted = request.map_or(Ok(true), |request| self.ask(request, cx))?;
        let deadline = self.chart.__deadline();
        if deadline != self.alarm.map(|alarm| alarm.0) {
            if let Some((_, timer)) = self.alarm {
                cx.cancel(timer);
            }
            let (reading, time) = self.origin;
            let wait = |due: Duration| (due.saturating_sub(reading).length(cx) + time - cx.now()).max(0.0);
            self.alarm = deadline.map(|due| (due, cx.set_alarm(wait(due), 0)));
        }
        Ok(has_acted)
    }
}

fn now<E>((reading, time): (Duration, Time), cx: &Context<E>) -> Result<Duration> {
    let passed = Duration::try_from_secs_f64((cx.now() - time) * cx.unit().as_secs_f64()).ok();
    passed
        .and_then(|passed| reading.checked_add(passed))
        .ok_or_else(|| "the model time is too large for a chart's clock".into())
}

impl<C: Chart + 'static, E: 'static, O: 'static, Io: 'static> Actor for Hosted<C, E, O, Io> {
    type Message = E;

    fn portrait(&self) -> Option<crate::diagram::Diagram> {
        Some(C::diagram())
    }

    fn __role(&self) -> crate::kernel::Role {
        crate::kernel::Role::Component(crate::typed_id::short_type_name::<C>())
    }

    #[inline]
    fn __summary(&self) -> u32 {
        self.chart.configuration().__summary()
    }

    fn __states(&self) -> Option<Vec<(usize, &'static str)>> {
        Some(active_states(&self.chart))
    }

    fn start(&mut self, cx: &mut Context<E>) -> Result<()> {
        // A chart that has started, or was restored from a snapshot, goes on from where it and its clock are.
        let active = self.chart.configuration();
        if !active.is_empty() || !self.clock.is_zero() {
            self.origin = (self.clock, cx.now());
        }
        report_inner(&[], &self.chart, cx, || report_difference(Configuration::EMPTY, active, cx));
        self.turn(now(self.origin, cx)?, active.is_empty().then_some(Request::Call(Call::Start)), cx)
            .map(drop)
    }

    fn handle(&mut self, event: E, cx: &mut Context<E>) -> Result<()> {
        self.turn(now(self.origin, cx)?, Some(Request::Call(Call::Dispatch(event))), cx).map(drop)
    }

    fn check(&mut self, cx: &mut Context<E>) -> Result<bool> {
        // The time is no condition to watch, and only a reply asks for a check.
        Ok(self.has_tasks && cx.untracked(|_| self.turn(now(self.origin, cx)?, Some(Request::Reply), cx))?)
    }

    fn leave(&mut self, cx: &mut Context<E>) -> Result<()> {
        self.ask(Request::StopTasks, cx).map(drop)
    }

    fn alarm(&mut self, _: u32, cx: &mut Context<E>) -> Result<()> {
        // The deadline itself is used, since the model's time may have rounded to just short of it.
        self.alarm.take().map_or(Ok(()), |(due, _)| self.turn(due, None, cx).map(drop))
    }
}

#[doc(hidden)]
#[derive(Debug)]
pub struct IsChart<E, O, F>(E, O, F);

#[doc(hidden)]
#[derive(Debug)]
pub struct IsChartWithIo<E, O, F>(E, O, F);

impl<C, E, O, F> Component<IsChart<E, O, F>> for C
where
    C: PlainChart<E, O, (), F> + 'static,
    E: 'static,
    O: Clone + 'static,
    F: fmt::Debug,
{
    type Handle = HostedHandle<C, E, O>;

    fn add_to(self, model: &Model, name: &str) -> Self::Handle {
        Component::<IsChartWithIo<E, O, F>>::add_to((self, ()), model, name)
    }
}

#[diagnostic::do_not_recommend]
impl<C, E, O, Io, F> Component<IsChartWithIo<E, O, F>> for (C, Io)
where
    C: PlainChart<E, O, Io, F> + 'static,
    E: 'static,
    O: Clone + 'static,
    Io: 'static,
    F: fmt::Debug,
{
    type Handle = HostedHandle<C, E, O, Io>;

    fn add_to(self, model: &Model, name: &str) -> Self::Handle {
        let call: Drive<C, E, O, Io> = |chart, request, io, sink, _| match request {
            Request::Call(call) => chart.__call(call, io, sink).map(Some).map_err(failure),
            Request::Reply | Request::StopTasks => Ok(None),
        };
        install(model, name, self, call, false)
    }
}

pub(super) fn install<C, E: 'static, O: Clone + 'static, Io: 'static, Lent: ?Sized, F, T, R>(
    model: &Model,
    name: &str,
    (chart, io): (C, Io),
    call: Drive<C, E, O, Io>,
    has_tasks: bool,
) -> HostedHandle<C, E, O, Io>
where
    C: PlainChart<E, O, Lent, F, T, R> + 'static,
{
    let handle = model.reserve(name);
    let scope = model.scope_of(handle.id());
    let (output, ignored) = (scope.port("out").output(), ignored_counter(model, &scope));
    model.kernel().__show(C::__WRITE_EVENT);
    model.kernel().__show(C::__WRITE_OUTPUT);
    let (clock, origin) = (chart.now(), (Duration::ZERO, 0.0));
    model.install(handle, Hosted { chart, io, output, call, clock, origin, alarm: None, has_tasks, ignored });
    HostedHandle { handle, output }
}

impl<C, E, O, Io> Clone for HostedHandle<C, E, O, Io> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C, E, O, Io> Copy for HostedHandle<C, E, O, Io> {}

impl<C, E, O, Io> fmt::Debug for HostedHandle<C, E, O, Io> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.handle.fmt(f)
    }
}

impl<C, E, O, Io> From<HostedHandle<C, E, O, Io>> for Handle<Hosted<C, E, O, Io>> {
    fn from(hosted: HostedHandle<C, E, O, Io>) -> Self {
        hosted.handle
    }
}

impl<C: Chart + 'static, E: 'static, O: 'static, Io: 'static> Address for HostedHandle<C, E, O, Io> {
    type Message = E;

    fn addr(self) -> Addr<E> {
        self.handle.addr()
    }
}

impl<C, E, O: Clone + 'static, Io> Source for HostedHandle<C, E, O, Io> {
    type Value = O;

    fn output(self) -> Output<O> {
        self.output
    }
}

impl<C: Chart, E, O, Io> Measure for HostedHandle<C, E, O, Io> {
    type Figures = Shares<C::State>;

    fn measure(self, model: &Model) -> Self::Figures {
        shares::<C>(model, self.handle.id())
    }
}
