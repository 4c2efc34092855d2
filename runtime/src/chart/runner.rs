//! Running a plain chart, with its timers and tasks, on any async runtime.

use std::convert::Infallible;
use std::fmt;
use std::future::{Pending, Ready, poll_fn, ready};
use std::pin::{Pin, pin};
use std::task::Poll;
use std::time::Duration;

use super::clock::TaskId;
use super::outcome::ChartError;
use super::plain_chart::PlainChart;

/// A sleep is cut into pieces of this length, so that a clock which is set forward is noticed.
const LONGEST_SLEEP: Duration = Duration::from_secs(60);

type NoEvents<E> = fn() -> Ready<Option<E>>;
type NoTasks = fn(Infallible) -> Pending<Infallible>;
type NoSaving<C> = fn(&C) -> Ready<Result<(), Infallible>>;

/// Runs a plain chart on any async runtime: it fires the timers, passes on events, and starts and cancels tasks.
///
/// ```
/// use scaena::chart::Runner;
/// use scaena::statechart;
///
/// statechart! {
///     chart Lookup on () tasks &'static str -> usize returns usize {
///         state Asking { task "scaena"; done length => Known(length); }
///         final Known(length: usize) { return length; }
///     }
/// }
///
/// # tokio::runtime::Builder::new_current_thread().enable_time().build()?.block_on(async {
/// let (mut lookup, started) = (Lookup::new(), tokio::time::Instant::now());
/// Runner::new(&mut lookup, || started.elapsed(), tokio::time::sleep).tasks(async |word: &str| word.len()).run().await?;
/// assert_eq!(lookup.result(), Some(&6));
/// # Ok::<(), Box<dyn std::error::Error>>(()) })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[must_use = "a runner does nothing until `run` is awaited"]
pub struct Runner<'c, C, Now, Sleep, Events, Tasks, Outputs, Io, Save> {
    chart: &'c mut C,
    now: Now,
    sleep: Sleep,
    skips: bool,
    events: Events,
    tasks: Tasks,
    outputs: Outputs,
    io: Io,
    save: Save,
}

/// Why a [`Runner`] stopped. Its tasks were cancelled, and start again if the chart is run again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RunnerError<F = Infallible, S = Infallible> {
    /// A call on the chart failed. The step was still saved.
    Chart(ChartError<F>),
    /// The callback of [`Runner::after_step`] failed.
    Save(S),
}

enum Wake<E, R> {
    Event(Option<E>),
    Reply(TaskId, R),
    Time,
}

/// Replaces one part of a runner, whose type changes with it.
macro_rules! with {
    ($runner:ident, $new:ident; $($kept:ident)*) => {
        Runner { chart: $runner.chart, now: $runner.now, sleep: $runner.sleep, skips: $runner.skips, $new, $($kept: $runner.$kept),* }
    };
}

impl<'c, C, Now, Sleep, E> Runner<'c, C, Now, Sleep, NoEvents<E>, NoTasks, fn(()), (), NoSaving<C>> {
    /// `now` gives what the chart's clock should read, and `sleep` is the runtime's, such as `tokio::time::sleep`.
    pub fn new<O, Io: ?Sized, F, T, R>(chart: &'c mut C, now: Now, sleep: Sleep) -> Self
    where
        C: PlainChart<E, O, Io, F, T, R>,
    {
        let (events, save): (NoEvents<E>, NoSaving<C>) = (|| ready(None), |_| ready(Ok(())));
        Self {
            chart,
            now,
            sleep,
            skips: false,
            events,
            tasks: |never| match never {},
            outputs: drop,
            io: (),
            save,
        }
    }
}

impl<'c, C, Now, Sleep, Events, Tasks, Outputs, Io, Save>
    Runner<'c, C, Now, Sleep, Events, Tasks, Outputs, Io, Save>
{
    /// Waits for the next event, or `None` once there will be no more. It is cancelled only when the run ends.
    pub fn events<E, X: AsyncFnMut() -> Option<E>>(
        self,
        events: X,
    ) -> Runner<'c, C, Now, Sleep, X, Tasks, Outputs, Io, Save> {
        with!(self, events; tasks outputs io save)
    }

    /// Does a task. The future is dropped if the task's state is left first.
    pub fn tasks<T, Work: Future, X: FnMut(T) -> Work>(
        self,
        tasks: X,
    ) -> Runner<'c, C, Now, Sleep, Events, X, Outputs, Io, Save> {
        with!(self, tasks; events outputs io save)
    }

    /// Takes what the chart emits.
    pub fn outputs<O, X: FnMut(O)>(
        self,
        outputs: X,
    ) -> Runner<'c, C, Now, Sleep, Events, Tasks, X, Io, Save> {
        with!(self, outputs; events tasks io save)
    }

    /// The io that the chart is lent, or a `&mut` to it.
    pub fn io<X>(self, io: X) -> Runner<'c, C, Now, Sleep, Events, Tasks, Outputs, X, Save> {
        with!(self, io; events tasks outputs save)
    }

    /// Is awaited after each step, and before the tasks of that step start. This is the place to save the chart.
    pub fn after_step<S, X: AsyncFnMut(&C) -> Result<(), S>>(
        self,
        save: X,
    ) -> Runner<'c, C, Now, Sleep, Events, Tasks, Outputs, Io, X> {
        with!(self, save; events tasks outputs io)
    }

    /// Moves the clock with [`skip_to`](PlainChart::skip_to), so that after a gap each overdue timer fires once.
    pub fn skipping(self) -> Self {
        Self { skips: true, ..self }
    }

    /// Starts the chart unless it has started, and runs it until it has finished or nothing more can happen.
    pub async fn run<E, O, Lent: ?Sized, F, T, R, S, Nap: Future, Work: Future<Output = R>>(
        self,
    ) -> Result<(), RunnerError<F, S>>
    where
        C: PlainChart<E, O, Lent, F, T, R>,
        Now: FnMut() -> Duration,
        Sleep: FnMut(Duration) -> Nap,
        Events: AsyncFnMut() -> Option<E>,
        Tasks: FnMut(T) -> Work,
        Outputs: FnMut(O),
        Io: std::borrow::BorrowMut<Lent>,
        Save: AsyncFnMut(&C) -> Result<(), S>,
    {
        let Self { chart, mut now, mut sleep, skips, mut events, mut tasks, mut outputs, mut io, mut save } =
            self;
        let mut running: Vec<(TaskId, Pin<Box<Work>>)> = Vec::new();
        let (mut wake, mut is_listening) = (Wake::Time, true);
        loop {
            let mut next_event = pin!(events());
            loop {
                let (step, has_changed) = step(chart, wake, now(), skips, io.borrow_mut(), &mut outputs);
                running.retain(|(task, _)| chart.tasks().any(|wanted| wanted == *task));
                if has_changed {
                    save(chart).await.map_err(RunnerError::Save)?;
                }
                step.map_err(RunnerError::Chart)?;
                for task in chart.tasks() {
                    if running.iter().all(|running| running.0 != task) {
                        running.extend(chart.task(task).map(|work| (task, Box::pin(tasks(work)))));
                    }
                }
                let wait = chart.next_deadline().map(|due| due.saturating_sub(now()).min(LONGEST_SLEEP));
                if chart.configuration().is_finished()
                    || (!is_listening && wait.is_none() && running.is_empty())
                {
                    return Ok(());
                }
                let mut nap = pin!(wait.map(&mut sleep));
                wake = poll_fn(|cx| {
                    for (task, work) in &mut running {
                        if let Poll::Ready(reply) = work.as_mut().poll(cx) {
                            return Poll::Ready(Wake::Reply(*task, reply));
                        }
                    }
                    if is_listening && let Poll::Ready(event) = next_event.as_mut().poll(cx) {
                        return Poll::Ready(Wake::Event(event));
                    }
                    nap.as_mut().as_pin_mut().map_or(Poll::Pending, |nap| nap.poll(cx).map(|_| Wake::Time))
                })
                .await;
                match wake {
                    Wake::Event(Some(_)) => break,
                    Wake::Event(None) => is_listening = false,
                    Wake::Reply(ended, _) => running.retain(|(task, _)| *task != ended),
                    Wake::Time => {}
                }
            }
        }
    }
}

/// Returns the first error, and whether the chart may have changed in more than its clock.
fn step<E, O, Io: ?Sized, F, T, R>(
    chart: &mut impl PlainChart<E, O, Io, F, T, R>,
    wake: Wake<E, R>,
    now: Duration,
    skips: bool,
    io: &mut Io,
    mut sink: impl FnMut(O),
) -> (Result<(), ChartError<F>>, bool) {
    // The clock moves first, so that a timer which the step starts counts from now. It never goes back.
    let now = now.max(chart.now());
    let is_due = chart.next_deadline().is_some_and(|due| due <= now);
    let moved = if skips { chart.skip_to(now, io, &mut sink) } else { chart.advance_to(now, io, &mut sink) };
    let called = match wake {
        _ if chart.configuration().is_empty() => chart.start(io, sink),
        Wake::Event(Some(event)) => chart.dispatch(event, io, sink).map(drop),
        Wake::Reply(task, reply) => chart.finish_task(task, reply, io, sink).map(drop),
        Wake::Event(None) | Wake::Time => return (moved, is_due),
    };
    (moved.and(called), true)
}

impl<C, Now, Sleep, Events, Tasks, Outputs, Io, Save> fmt::Debug
    for Runner<'_, C, Now, Sleep, Events, Tasks, Outputs, Io, Save>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner").finish_non_exhaustive()
    }
}

impl<F: fmt::Display, S: fmt::Display> fmt::Display for RunnerError<F, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Chart(error) => error.fmt(f),
            Self::Save(error) => write!(f, "cannot save the chart: {error}"),
        }
    }
}

impl<F: fmt::Debug + fmt::Display, S: fmt::Debug + fmt::Display> std::error::Error for RunnerError<F, S> {}
