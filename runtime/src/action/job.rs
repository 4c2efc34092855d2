//! An action inside its pool, without its types.

use std::sync::{Arc, Mutex};

use super::environment::Environment;
use super::line::Place;
use super::report::Output;
use super::task::{Deadline, Terms};
use super::thread::{Runner, Thread};
use super::ticket::{Order, Reply};
use super::{Action, Candidate, Done, Ending, Task, Ticket};
use crate::Time;
use crate::kernel::ext::{KernelExt, PortableType};
use crate::kernel::{Kernel, Result, Timer};
use crate::threads::lock;

/// Where an action is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Status {
    /// In the queue, since that time.
    Waiting(Place, Time),
    Running(usize),
    /// Its thread was asked to give the unit up, and has not come to a checkpoint.
    Vacating(usize),
    Suspended,
    /// Its thread has no unit, and was asked to end.
    Ending,
}

/// The task and the reply, which alone know the types.
pub(super) trait Typed {
    /// The real body, which has the task for as long as it runs.
    fn runner(&mut self, environment: &Environment) -> Option<Runner>;
    fn reply(
        self: Box<Self>,
        job: &Facts,
        ending: Ending<Option<Output>>,
        environment: &Environment,
        kernel: &Kernel,
    ) -> Result<()>;
}

struct Call<T, R> {
    /// Here until a thread has needed it.
    task: Option<T>,
    lent: Option<Arc<Mutex<Option<T>>>>,
    reply: R,
}

impl<T: Task, R: FnOnce(Done<T>, &Kernel)> Typed for Call<T, R> {
    fn runner(&mut self, environment: &Environment) -> Option<Runner> {
        let body = environment.body::<T>()?;
        let lent = self.lent.get_or_insert_with(|| Arc::new(Mutex::new(self.task.take()))).clone();
        Some(Box::new(move |progress| {
            let task = lock(&lent);
            let output = body(task.as_ref().ok_or("the task is gone")?, progress)?;
            Ok(Some(Output::Value(Box::new(output), PortableType::of::<T::Output>())))
        }))
    }

    fn reply(
        self: Box<Self>,
        job: &Facts,
        ending: Ending<Option<Output>>,
        environment: &Environment,
        kernel: &Kernel,
    ) -> Result<()> {
        let Self { task, lent, reply } = *self;
        let returned = || lock(&*lent?).take();
        let task = task.or_else(returned).ok_or("the task is gone")?;
        let ending = match ending {
            Ending::Completed(Some(output)) => Ending::Completed(output.into_value(kernel)?),
            Ending::Completed(None) => Ending::Completed(match environment.hook::<T>() {
                Some(hook) => hook(&task, kernel),
                None => default_output::<T>(environment, kernel),
            }),
            Ending::Stopped => Ending::Stopped,
            Ending::Failed(cause) => Ending::Failed(cause),
        };
        let Facts { ticket, submitted, started, preemptions, share, body, deadline, .. } = *job;
        let (ended, met_deadline) =
            (kernel.now(), matches!(ending, Ending::Completed(_)) && kernel.now() <= deadline);
        reply(
            Done { task, ending, ticket, submitted, started, ended, preemptions, share, body, met_deadline },
            kernel,
        );
        Ok(())
    }
}

/// A task with a real body has an output that matters, so a default in its place deserves a note.
fn default_output<T: Task>(environment: &Environment, kernel: &Kernel) -> T::Output {
    let task = PortableType::of::<T>();
    if size_of::<T::Output>() > 0 && environment.has_body(task.id()) {
        kernel.note(format!(
            "no real body runs in this stage, so every output of `{0}` is the default; add `.simulated::<{0}>(...)` to the environment",
            task.name()
        ));
    }
    T::Output::default()
}

/// What an action's result and the pool's figures say of it.
#[derive(Clone, Copy)]
pub(super) struct Facts {
    pub(super) ticket: Ticket,
    pub(super) priority: i32,
    pub(super) deadline: Time,
    pub(super) submitted: Time,
    pub(super) started: Option<Time>,
    pub(super) preemptions: u32,
    pub(super) share: f64,
    pub(super) body: usize,
    /// Its whole time in the queue.
    pub(super) waited: Time,
}

pub(super) struct Job {
    pub(super) typed: Box<dyn Typed>,
    pub(super) facts: Facts,
    pub(super) terms: Terms,
    lengths: Vec<Time>,
    pub(super) status: Status,
    pub(super) order: Order,
    /// Requests that are answered once it has left its unit.
    pub(super) replies: Vec<Reply>,
    /// Whether it leaves its unit at the model's request, which is no preemption.
    pub(super) leaves_on_request: bool,
    /// The work done before it last got a unit, when that was, and when it is then to end.
    worked: Time,
    since: Time,
    pub(super) until: Time,
    is_cut_short: bool,
    pub(super) timer: Timer,
    /// Whether it has a body under way. In a replay there is no thread behind it.
    pub(super) has_body: bool,
    pub(super) thread: Option<Thread>,
}

pub(super) fn check_threshold(threshold: Option<f64>) -> Result<()> {
    match threshold {
        Some(share) if !(0.0..=1.0).contains(&share) => {
            Err(format!("an incremental action's threshold is from 0 to 1, not {share}").into())
        }
        _ => Ok(()),
    }
}

impl Job {
    pub(super) fn new<T: Task>(
        action: Action<'_, T>,
        ticket: Ticket,
        kernel: &Kernel,
        reply: impl FnOnce(Done<T>, &Kernel) + 'static,
    ) -> Result<Self> {
        let (Action { task, lengths, mut terms }, now) = (action, kernel.untracked(Kernel::now));
        let lengths: Vec<_> = lengths.into_iter().map(|length| length(kernel)).collect();
        let deadline = match terms.deadline {
            Deadline::None => Time::INFINITY,
            Deadline::At(time) => time,
            Deadline::In(length) => now + length,
        };
        if let Some(length) = lengths.iter().find(|length| length.is_nan() || **length < 0.0) {
            return Err(format!("the work of an action is {length}, but must be 0 or more").into());
        } else if deadline.is_nan() {
            return Err("the deadline of an action is not a number".into());
        } else if terms.are_units_mandatory && terms.units.is_empty() {
            return Err("an action requires one of no units, so it could never run".into());
        }
        check_threshold(terms.threshold)?;
        if terms.are_units_mandatory {
            terms.units.sort_unstable();
            terms.units.dedup();
        }
        let deadline = if deadline > 0.0 { kernel.instant(deadline) } else { deadline };
        let facts = Facts {
            ticket,
            priority: terms.priority,
            deadline,
            submitted: now,
            started: None,
            preemptions: 0,
            share: 0.0,
            body: 0,
            waited: 0.0,
        };
        let (replies, worked, since, until, is_cut_short, timer, has_body, thread) = Default::default();
        let (typed, status, order) =
            (Box::new(Call { task: Some(task), lent: None, reply }), Status::Suspended, Order::Run);
        Ok(Self {
            typed,
            facts,
            terms,
            lengths,
            status,
            order,
            replies,
            leaves_on_request: false,
            worked,
            since,
            until,
            is_cut_short,
            timer,
            has_body,
            thread,
        })
    }

    fn nominal(&self) -> Time {
        self.lengths.get(self.facts.body).copied().unwrap_or(0.0)
    }

    pub(super) fn candidate(&self, now: Time) -> Candidate {
        let Facts { priority, deadline, submitted, .. } = self.facts;
        let left = if matches!(self.status, Status::Running(_)) {
            self.until - now
        } else {
            self.nominal() - self.worked
        };
        Candidate { priority, deadline, submitted, left: left.max(0.0) }
    }

    /// Works out when it is to end, now that it has a unit.
    pub(super) fn begin(&mut self, now: Time, kernel: &Kernel) {
        let Facts { deadline, started, body, .. } = &mut self.facts;
        if started.is_none() {
            let by_length = |a: &usize, b: &usize| self.lengths[*a].total_cmp(&self.lengths[*b]);
            let in_time = (0..self.lengths.len())
                .filter(|&body| now + self.lengths[body] <= *deadline)
                .max_by(by_length);
            *body = in_time.or_else(|| (0..self.lengths.len()).min_by(by_length)).unwrap_or(0);
            *started = Some(now);
        }
        let (deadline, nominal) = (*deadline, self.nominal());
        let end_of = |share: f64| now + (share * nominal - self.worked).max(0.0);
        let until =
            self.terms.threshold.map_or(end_of(1.0), |least| deadline.max(end_of(least)).min(end_of(1.0)));
        self.is_cut_short = until < end_of(1.0);
        (self.since, self.until) = (now, kernel.instant(until));
    }

    /// Counts the work that it has done on the unit which it now leaves.
    pub(super) fn leave_unit(&mut self, now: Time, is_complete: bool) {
        let nominal = self.nominal();
        let is_whole = is_complete && !self.is_cut_short;
        self.worked += if is_complete { self.until } else { now } - self.since;
        self.facts.share = if is_whole {
            1.0
        } else if nominal > 0.0 {
            (self.worked / nominal).min(1.0)
        } else {
            0.0
        };
    }

    pub(super) fn lose_work(&mut self) {
        (self.worked, self.facts.share) = (0.0, 0.0);
    }
}
