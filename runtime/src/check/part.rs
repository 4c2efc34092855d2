//! One chart of a system: every state that it has been in, and what its own code does in each.
//!
//! A state is kept with its clock at zero and no time on its timers, whose deadlines the search keeps.

use std::any::Any;
use std::cell::RefCell;
use std::fmt::{self, Debug};
use std::hash::Hash;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::time::Duration;

use super::numbering::{Digest, Numbering};
use crate::chart::__private::Call as OwnersCall;
use crate::chart::clock::{Clock, Countdown, Deadline};
use crate::chart::marks::{self, Marks};
use crate::chart::protocol::{InnerCall, Nested, Notes};
use crate::chart::searchable::{Comparable, Searchable};
use crate::chart::table::{Id, Tree, Trigger};
use crate::chart::{ChartError, PlainChart, state_names};
use crate::debug_of::WriteValue;
use crate::threads::panic_text;

/// What stands for the time that a running timer has left.
const SOME_TIME: Duration = Duration::from_secs(1 << 60);

/// What a chart is given. Events, replies and changes are known by their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Input {
    Start,
    Event(u32),
    /// The running timer with this index is due.
    Timer(u16),
    /// Several are, and their list has this number.
    Tie(u32),
    /// The task at this index among the running timers gets a reply.
    Reply(u16, u16),
    Change(u16),
}

/// A timer or a task that is running.
#[derive(Clone, Copy)]
pub(super) struct Running {
    pub(super) tree: &'static Tree,
    /// The first number of its chart or sub-chart.
    pub(super) first: u32,
    pub(super) timer: Id,
    pub(super) is_task: bool,
}

/// Where a running timer comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// It had this index before.
    Kept(usize),
    /// It was started with this length, or `None` if it resumed, and after so many others.
    Started(Option<Duration>, u64),
}

/// What one call does.
pub(super) struct Effect {
    pub(super) next: u32,
    /// Each route that an output takes, with the event that it becomes.
    pub(super) sent: Vec<(usize, u32)>,
    /// One for each running timer of the next state.
    pub(super) origins: Vec<Origin>,
    pub(super) failure: Option<String>,
    pub(super) has_read_clock: bool,
    /// Whether a timer both started and ended in the call.
    pub(super) has_brief_timers: bool,
    /// These two are kept only when a path is described.
    pub(super) emitted: Vec<String>,
    pub(super) marks: Marks,
}

/// A chart of any type.
pub(super) trait Part: Any {
    fn tree(&self) -> &'static Tree;
    /// Forgets all states but the one that it was added in, which has the number 0.
    fn reset(&mut self);
    /// `due` are the timers that the input stands for.
    fn effect(&mut self, state: u32, input: Input, due: &[u16], is_described: bool) -> Effect;
    fn running(&self, state: u32) -> &[Running];
    fn is_finished(&self, state: u32) -> bool;
    /// The active leaves, and the active states of sub-charts.
    fn leaves(&self, state: u32) -> String;
    fn event(&self, event: u32) -> String;
    fn bytes(&self) -> usize;
}

pub(super) type Events<E> = Rc<RefCell<Numbering<E>>>;
type Route<O> = (usize, Box<dyn Fn(&O) -> Option<u32>>);
type Change<Io> = Box<dyn Fn(&mut Io)>;

enum Call<E, R> {
    Start,
    Event(E),
    Timers,
    Reply(Deadline, R),
}

/// The chart's calls, without the types of its errors and tasks.
type Calls<C, E, O, Io, R> = fn(&mut C, Call<E, R>, &mut Io, &mut dyn FnMut(O), &mut Notes) -> Option<String>;

pub(super) struct Typed<C, E, O, Io, R> {
    pub(super) states: Numbering<(C, Io)>,
    running: Vec<Vec<Running>>,
    pub(super) events: Events<E>,
    pub(super) routes: Vec<Route<O>>,
    pub(super) changes: Vec<Change<Io>>,
    pub(super) replies: Vec<Box<dyn Fn() -> R>>,
    calls: Calls<C, E, O, Io, R>,
    write_output: WriteValue<O>,
}

impl<C: Searchable, E: Comparable, O, Io: Comparable, R> Typed<C, E, O, Io, R> {
    pub(super) fn new<F: Debug, T>(chart: C, io: Io) -> Self
    where
        C: PlainChart<E, O, Io, F, T, R>,
    {
        let calls: Calls<C, E, O, Io, R> = |chart, call, io, sink, notes| {
            let last_task = chart.tasks().last();
            let result = match call {
                Call::Start => chart.__call(Nested(InnerCall::Start, notes), io, sink),
                Call::Event(event) => chart.__call(Nested(OwnersCall::Dispatch(event), notes), io, sink),
                Call::Timers => chart.__call(Nested(OwnersCall::AdvanceTo(Duration::ZERO), notes), io, sink),
                Call::Reply(task, reply) => {
                    let _ = chart.__put_reply(task.task(), reply);
                    chart.__call(Nested(InnerCall::Reply(task.task()), notes), io, sink)
                }
            };
            // The owner works out each new task, which may panic.
            chart.tasks().filter(|&task| Some(task) > last_task).for_each(|task| drop(chart.task(task)));
            result.err().map(|error| {
                error.split().map_or_else(
                    |own: ChartError| own.to_string(),
                    |block| format!("a block fails with {block:?}"),
                )
            })
        };
        let (states, running, events, routes, changes, replies) = Default::default();
        let mut part = Self {
            states,
            running,
            events,
            routes,
            changes,
            replies,
            calls,
            write_output: C::__WRITE_OUTPUT,
        };
        part.number(chart, io, 0);
        part
    }

    /// Takes the times off a chart, and numbers it. Timers that were started among the first `kept` were running before.
    fn number(&mut self, mut chart: C, io: Io, kept: u64) -> (u32, Vec<Origin>) {
        let (mut clock, mut running, mut origins) = (Clock::ZERO, Vec::new(), Vec::new());
        chart.__timers(0, &mut |tree, first, timers| {
            for countdown in timers {
                match *countdown {
                    Countdown::Paused(left) if left != Duration::MAX => {
                        *countdown = Countdown::Paused(SOME_TIME)
                    }
                    Countdown::Running(deadline) => {
                        let (timer, is_never) = (deadline.timer(), deadline.due == Duration::MAX);
                        let is_task = tree.table.timer_edge(timer).trigger == Trigger::Task;
                        if is_never && !is_task {
                            *countdown = Countdown::Running({ Clock::ZERO }.deadline(timer, Duration::MAX));
                            continue;
                        }
                        origins.push(match deadline.count() {
                            count if count <= kept => Origin::Kept(count as usize - 1),
                            count => {
                                Origin::Started(Some(deadline.due).filter(|&due| due != SOME_TIME), count)
                            }
                        });
                        running.push(Running { tree, first: first as u32, timer, is_task });
                        *countdown = Countdown::Running(
                            clock.deadline(timer, if is_task { Duration::MAX } else { SOME_TIME }),
                        );
                    }
                    _ => {}
                }
            }
        });
        chart.__clock().into_iter().for_each(|own| *own = clock);
        let mut digest = Digest::default();
        chart.__digest(&mut digest);
        io.hash(&mut digest);
        let number = self.states.number_by((chart, io), &digest, |a, b| a.0.__is_same(&b.0) && a.1 == b.1);
        if self.running.len() < self.states.len() {
            self.running.push(running);
        }
        (number, origins)
    }
}

/// Visits each running timer and task, with its index.
fn each_running(chart: &mut impl Searchable, mut visit: impl FnMut(u16, &mut Deadline)) {
    chart.__timers(0, &mut |tree, _, timers| {
        for countdown in timers {
            if let Countdown::Running(deadline) = countdown
                && (deadline.due != Duration::MAX
                    || tree.table.timer_edge(deadline.timer()).trigger == Trigger::Task)
            {
                visit(deadline.count() as u16 - 1, deadline);
            }
        }
    });
}

/// Makes some timers due, in this order. They trade their indices for that, which is safe since none outlasts the call.
fn make_due(chart: &mut impl Searchable, due: &[u16]) {
    let mut indices = due.to_vec();
    indices.sort_unstable();
    each_running(chart, |index, deadline| {
        if let Some(place) = due.iter().position(|&other| other == index) {
            let mut clock = Clock { timers_started: indices[place].into(), ..Clock::ZERO };
            *deadline = clock.deadline(deadline.timer(), Duration::ZERO);
        }
    });
}

struct Shown<'a, T>(&'a T, WriteValue<T>);

impl<T> fmt::Display for Shown<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.1 {
            Some(write) => write(self.0, f),
            None => f.write_str("an output"),
        }
    }
}

impl<C, E, O, Io, R> Part for Typed<C, E, O, Io, R>
where
    C: Searchable + 'static,
    E: Comparable + Debug + 'static,
    O: 'static,
    Io: Comparable + 'static,
    R: 'static,
{
    fn tree(&self) -> &'static Tree {
        C::__TREE
    }

    fn reset(&mut self) {
        let (chart, io) = (self.states[0].0.__copy(), self.states[0].1.clone());
        (self.states, self.running) = Default::default();
        self.number(chart, io, 0);
    }

    fn effect(&mut self, state: u32, input: Input, due: &[u16], is_described: bool) -> Effect {
        let (mut chart, mut io) = (self.states[state].0.__copy(), self.states[state].1.clone());
        let (mut sent, mut emitted, mut notes) = (Vec::new(), Vec::new(), Notes::searched());
        let call = match input {
            Input::Start => Some(Call::Start),
            Input::Event(event) => Some(Call::Event(self.events.borrow()[event].clone())),
            Input::Timer(_) | Input::Tie(_) => {
                make_due(&mut chart, due);
                Some(Call::Timers)
            }
            Input::Reply(task, reply) => {
                let mut found = None;
                each_running(&mut chart, |index, deadline| {
                    found = found.or((index == task).then_some(*deadline))
                });
                found.map(|task| Call::Reply(task, self.replies[usize::from(reply)]()))
            }
            Input::Change(change) => {
                self.changes[usize::from(change)](&mut io);
                None
            }
        };
        let sink = &mut |output: O| {
            sent.extend(self.routes.iter().filter_map(|(route, convert)| Some((*route, convert(&output)?))));
            emitted.extend(is_described.then(|| Shown(&output, self.write_output).to_string()));
        };
        let make = AssertUnwindSafe(|| {
            call.and_then(|call| (self.calls)(&mut chart, call, &mut io, sink, &mut notes))
        });
        let (failure, marks) = marks::during(is_described, || catch_unwind(make));
        let kept = self.running(state).len();
        let started = chart.__clock().map_or(0, |clock| clock.timers_started as usize).saturating_sub(kept);
        let (next, origins) = match failure {
            Ok(_) => self.number(chart, io, kept as u64),
            Err(_) => (state, (0..kept).map(Origin::Kept).collect()),
        };
        let failure =
            failure.unwrap_or_else(|payload| Some(format!("a block panics: {}", panic_text(&*payload))));
        let has_brief_timers =
            origins.iter().filter(|it| matches!(it, Origin::Started(..))).count() < started;
        let has_read_clock = notes.has_read_clock.get();
        Effect { next, sent, origins, failure, has_read_clock, has_brief_timers, emitted, marks }
    }

    fn running(&self, state: u32) -> &[Running] {
        &self.running[state as usize]
    }

    fn is_finished(&self, state: u32) -> bool {
        self.states[state].0.configuration().is_finished()
    }

    fn leaves(&self, state: u32) -> String {
        let (chart, names) = (&self.states[state].0, state_names::<C>());
        let mut leaves: Vec<&str> = chart.configuration().leaves().map(crate::chart::State::name).collect();
        chart.__inner_states(0, &mut |number| leaves.extend(names[number]));
        let runs_another = |host: &str| {
            leaves.iter().any(|name| name.strip_prefix(host).is_some_and(|rest| rest.starts_with('.')))
        };
        let leaves: Vec<_> = leaves.iter().copied().filter(|name| !runs_another(name)).collect();
        leaves.join(", ")
    }

    fn event(&self, event: u32) -> String {
        format!("{:?}", self.events.borrow()[event])
    }

    fn bytes(&self) -> usize {
        let running =
            self.running.last().map_or(0, |last| size_of_val(last) + last.capacity() * size_of::<Running>());
        self.states.bytes() + self.events.borrow().bytes() + self.running.capacity() * running
    }
}
