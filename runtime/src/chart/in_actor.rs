//! A sub-chart of either kind inside an `actor`.

use std::fmt;
use std::time::Duration;

use super::actor::ActorContext;
use super::inner::{Header, PassEvents};
use super::outcome::{ChartError, Outcome};
use super::plain_chart::PlainChart;
use super::protocol::{InnerCall, InnerOutcome, Nested};
use super::state::{Chart, State};
use super::variables::Inner;
use crate::kernel::{Context, Delay, Error, Timer};

/// The deadline of a plain sub-chart, and the alarm that is set for it.
pub type Alarm = (Duration, Timer);

/// An `actor` chart, as a sub-chart. Its timers are numbered from `first`.
pub trait ActorChart<E>: Chart {
    /// Makes a call.
    fn call(
        &mut self,
        call: Nested<'_, InnerCall<'_, E>>,
        cx: &Context<'_, E>,
        first: usize,
    ) -> Result<Outcome, ChartError<Error>>;
}

/// What an actor with events `Event` can run and hand `Passed` to. `K` only keeps the two kinds apart.
#[diagnostic::on_unimplemented(
    message = "this `actor` cannot run `{Self}`",
    note = "it can run an `actor` with the same events, or a plain `chart` that has no `emits`, `with` or `tasks`"
)]
pub trait InActor<Event, Passed, K>: Chart {
    /// Makes a call.
    fn call(
        &mut self,
        call: Nested<'_, InnerCall<'_, Passed>>,
        alarm: &mut Option<Alarm>,
        cx: &Context<'_, Event>,
        first: usize,
    ) -> Result<Outcome, ChartError<Error>>;
}

pub struct IsActor;

pub struct IsPlain<E, F>(E, F);

#[diagnostic::do_not_recommend]
impl<C: ActorChart<E>, E> InActor<E, E, IsActor> for C {
    fn call(
        &mut self,
        call: Nested<'_, InnerCall<'_, E>>,
        _: &mut Option<Alarm>,
        cx: &Context<'_, E>,
        first: usize,
    ) -> Result<Outcome, ChartError<Error>> {
        ActorChart::call(self, call, cx, first)
    }
}

#[diagnostic::do_not_recommend]
impl<C, Event: 'static, Passed, E, F: fmt::Debug> InActor<Event, Passed, IsPlain<E, F>> for C
where
    C: PlainChart<E, (), (), F, __Uses: Header<Events: PassEvents<E, Passed>>>,
{
    fn call(
        &mut self,
        call: Nested<'_, InnerCall<'_, Passed>>,
        alarm: &mut Option<Alarm>,
        cx: &Context<'_, Event>,
        first: usize,
    ) -> Result<Outcome, ChartError<Error>> {
        let Nested(call, notes) = call;
        let is_alarm = matches!(call, InnerCall::Timer(_));
        let Some(call) = <C::__Uses as Header>::Events::call(call) else { return Ok(Outcome::Ignored) };
        // The deadline itself is used, since the model's time may have rounded to just short of it.
        let now = match alarm.take_if(|_| is_alarm) {
            Some((due, _)) => due,
            None => Duration::try_from_secs_f64(cx.untracked(|cx| cx.now()) * cx.unit().as_secs_f64())
                .map_err(|_| ChartError::Block("the model time is too large for a chart's clock".into()))?,
        };
        if let Some(clock) = self.__clock() {
            clock.now = clock.now.max(now);
        }
        let result = self.__call(Nested(call, notes), &mut (), &mut drop);
        let deadline = self.__deadline();
        if deadline != alarm.map(|alarm| alarm.0) {
            if let Some((_, timer)) = *alarm {
                cx.cancel(timer);
            }
            let wait = |due: Duration| (due.length(cx) - cx.untracked(|cx| cx.now())).max(0.0);
            *alarm = deadline.map(|due| (due, cx.set_alarm(wait(due), !(first as u32))));
        }
        result.map_err(|error| error.map(|own| format!("{own:?}").into()))
    }
}

impl<C: Chart> Inner<C, Alarm> {
    /// Makes a call on the sub-chart whose numbers come `offset` after the first of its parent.
    pub fn call<S: State, Event: 'static, Passed, K>(
        &mut self,
        call: InnerCall<'_, Passed>,
        offset: usize,
        cx: &mut ActorContext<'_, S, Event>,
    ) -> InnerOutcome<Error>
    where
        C: InActor<Event, Passed, K>,
    {
        let first = cx.first + offset;
        match call {
            InnerCall::Timer(number) if !(first..first + const { C::__TREE.numbers() }).contains(&number) => {
                InnerOutcome::NOTHING
            }
            call => self.watch(|chart, alarm| {
                cx.step.lend_notes(|notes| chart.call(Nested(call, notes), alarm, &cx.context, first))
            }),
        }
    }
}
