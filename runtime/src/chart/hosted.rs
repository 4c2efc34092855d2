//! Plain charts in a model, so that the firmware that ships is the one that was simulated.

use std::cell::{Cell, OnceCell};
use std::fmt;
use std::ops::Deref;
use std::time::Duration;

use super::actor::{active_states, report, shares};
use super::outcome::Outcome;
use super::plain::{Call, Plain};
use super::state::{Chart, Configuration, State};
use super::table::Id;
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
    ignored: Counter,
}

/// Returns what became of an event, and the next deadline.
type Drive<C, E, O, Io> =
    fn(&mut C, Call<E>, &mut Io, &mut dyn FnMut(O)) -> Result<(Outcome, Option<Duration>)>;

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

    fn configuration(&self) -> Configuration<C::State> {
        self.chart.configuration()
    }
}

impl<C: Chart, E: 'static, O: 'static, Io> Hosted<C, E, O, Io> {
    /// Moves the chart's clock to `now`, makes the call if there is one, and sets the alarm for the next timer.
    fn turn(&mut self, now: Duration, call: Option<Call<E>>, cx: &Context<E>) -> Result<()> {
        self.clock = self.clock.max(now);
        let (output, mut deadline) = (self.output, None);
        for call in [Call::AdvanceTo(self.clock)].into_iter().chain(call) {
            let before = self.chart.configuration();
            let result =
                (self.call)(&mut self.chart, call, &mut self.io, &mut |value| cx.emit(output, value));
            report_difference(before, self.chart.configuration(), cx);
            let outcome;
            (outcome, deadline) = result?;
            if outcome == Outcome::Ignored {
                cx.count(self.ignored);
                cx.__trace(Traced::Ignored);
            }
        }
        if deadline != self.alarm.map(|alarm| alarm.0) {
            if let Some((_, timer)) = self.alarm {
                cx.cancel(timer);
            }
            let (reading, time) = self.origin;
            let wait = |due: Duration| (due.saturating_sub(reading).length(cx) + time - cx.now()).max(0.0);
            self.alarm = deadline.map(|due| (due, cx.set_alarm(wait(due), 0)));
        }
        Ok(())
    }
}

/// A plain chart reports nothing itself, so states that it passes through within one call go unseen.
fn report_difference<S: State>(before: Configuration<S>, after: Configuration<S>, cx: &Context<impl Sized>) {
    if before != after {
        let nodes = 1..S::TABLE.nodes.len() as Id;
        let only_in =
            |a: Configuration<S>, b: Configuration<S>| move |&node: &Id| a.holds(node) && !b.holds(node);
        nodes.clone().rev().filter(only_in(before, after)).for_each(|node| report::<S>(cx, node, false));
        nodes.filter(only_in(after, before)).for_each(|node| report::<S>(cx, node, true));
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
        Some(active_states(self.chart.configuration()))
    }

    fn start(&mut self, cx: &mut Context<E>) -> Result<()> {
        // A chart that has started, or was restored from a snapshot, goes on from where it and its clock are.
        let active = self.chart.configuration();
        if !active.is_empty() || !self.clock.is_zero() {
            self.origin = (self.clock, cx.now());
        }
        report_difference(Configuration::EMPTY, active, cx);
        self.turn(now(self.origin, cx)?, active.is_empty().then_some(Call::Start), cx)
    }

    fn handle(&mut self, event: E, cx: &mut Context<E>) -> Result<()> {
        self.turn(now(self.origin, cx)?, Some(Call::Dispatch(event)), cx)
    }

    fn alarm(&mut self, _: u32, cx: &mut Context<E>) -> Result<()> {
        // The deadline itself is used, since the model's time may have rounded to just short of it.
        self.alarm.take().map_or(Ok(()), |(due, _)| self.turn(due, None, cx))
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
    C: Plain<E, O, (), F> + 'static,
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
    C: Plain<E, O, Io, F> + 'static,
    E: 'static,
    O: Clone + 'static,
    Io: 'static,
    F: fmt::Debug,
{
    type Handle = HostedHandle<C, E, O, Io>;

    fn add_to(self, model: &Model, name: &str) -> Self::Handle {
        let handle = model.reserve(name);
        let scope = model.scope_of(handle.id());
        let (output, ignored) = (scope.port("out").output(), ignored_counter(model, &scope));
        model.kernel().__show(C::WRITE_EVENT);
        model.kernel().__show(C::WRITE_OUTPUT);
        let call: Drive<C, E, O, Io> = |chart, call, io, sink| match chart.call(call, io, sink) {
            Ok(outcome) => Ok((outcome, chart.deadline())),
            Err(error) => Err(error.split().map_or_else(Error::from, |own| format!("{own:?}").into())),
        };
        let (chart, io) = self;
        let (clock, origin) = (chart.now(), (Duration::ZERO, 0.0));
        model.install(handle, Hosted { chart, io, output, call, clock, origin, alarm: None, ignored });
        HostedHandle { handle, output }
    }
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
        shares(model, self.handle.id())
    }
}
