//! Polling processes. Each is an actor, which its alarms wake.
//!
//! A process that another process wakes runs within the same turn, straight after it.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeMap, VecDeque};
use std::convert::Infallible;
use std::pin::Pin;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{self, Poll, Wake, Waker};

use super::ProcessContext;
use super::pause::{Pause, PauseWatcher, Pending};
use crate::Time;
use crate::collections::Queue;
use crate::kernel::ext::{Actors, KernelExt, Tie};
use crate::kernel::{Actor, ActorId, Context, Handle, Kernel, Model, Result, RunErrorKind};

/// Further processes wait for the next round, so that the limit of rounds ends an endless instant.
const WAKES_IN_A_TURN: usize = 64;

/// A process may pass this many waits without a pause for each round that an instant may have.
const WAITS_FOR_A_ROUND: u64 = 16;

const FOREIGN: &str = "it awaits a future that is not Scaena's, such as one of tokio's, and nothing in a model can wake \
    that; use `cx.delay` and its kin, or do the work in an action or beyond an inlet";

/// What a process waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reason {
    /// A time or an action, which will come by itself.
    Time,
    /// Something else, but only until a time limit.
    Limit,
    Forever,
    Condition,
    /// One that has no name, since a process made it.
    OwnMailbox,
    /// A resource's units, room in a store or a container, or the end of another process.
    Actor(ActorId),
    /// Something to take from a store, a container or a mailbox.
    Item(ActorId),
}

/// What only some processes have.
#[derive(Default)]
pub(crate) struct Extras {
    /// Who made each interruption that it has yet to see.
    pub(super) interruptions: VecDeque<ActorId>,
    /// Those that wait for its end, in the order in which they asked.
    pub(super) joiners: BTreeMap<u64, Handle<Process>>,
    /// Its mailboxes, which go when it does.
    pub(crate) owned: Vec<ActorId>,
}

/// Scaena's waits never use the waker, so any use of it gives a foreign future away.
#[derive(Default)]
struct WakerProbe(AtomicBool);

impl Wake for WakerProbe {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// The model's service for processes.
pub(crate) struct Executor {
    pub(crate) kernel: Rc<Kernel>,
    pub(crate) processes: Actors<Process>,
    /// The process that is being polled.
    current: Cell<Option<Handle<Process>>>,
    /// Whether any process has its turn, so that those which are woken can follow it.
    is_in_turn: Cell<bool>,
    woken: Queue<Handle<Process>>,
    /// The process whose turn those are following, which the kernel cannot show meanwhile, with its state.
    host: Cell<Option<(ActorId, Option<Reason>)>>,
    /// The token of the last delay that was set, and of the last alarm that rang.
    last_token: Cell<u32>,
    rung: Cell<u32>,
    /// The waits of the current poll that were met at once.
    passed: Cell<u64>,
    /// How often the current process has had its conditions tested.
    pub(super) checks: Cell<u32>,
    /// Whether a process is being dropped where it waits.
    pub(crate) is_removing: Cell<bool>,
    /// What the waits of the current poll have said.
    pub(super) reason: Cell<Option<Reason>>,
    pub(super) pending: Cell<Pending>,
    pub(super) watcher: OnceCell<Rc<dyn PauseWatcher>>,
    /// Whether the watcher is to hear how the current poll ends, and how every poll does.
    pub(super) is_watched: Cell<bool>,
    pub(super) is_always_watched: Cell<bool>,
    last_number: Cell<u64>,
    /// The least time that their delays have left; NaN if they have none.
    pub(super) time_left: Cell<Time>,
    /// Whether conditions may be tested, as they may until one fires.
    pub(super) is_checking: Cell<bool>,
    pub(super) extras: RefCell<BTreeMap<ActorId, Extras>>,
    pub(super) has_lost_interruptions: Cell<bool>,
    waker_probe: Arc<WakerProbe>,
    waker: Waker,
}

impl Executor {
    pub(super) fn new(model: &Model) -> Self {
        let (kernel, waker_probe) = (model.kernel().share(), Arc::<WakerProbe>::default());
        let waker = Waker::from(waker_probe.clone());
        Self {
            processes: Actors::of(&kernel),
            kernel,
            current: Default::default(),
            is_in_turn: Default::default(),
            woken: Default::default(),
            host: Default::default(),
            last_token: Default::default(),
            rung: Default::default(),
            passed: Default::default(),
            checks: Default::default(),
            is_removing: Default::default(),
            reason: Default::default(),
            pending: Default::default(),
            watcher: Default::default(),
            is_watched: Default::default(),
            is_always_watched: Default::default(),
            last_number: Default::default(),
            time_left: Cell::new(Time::NAN),
            is_checking: Default::default(),
            extras: Default::default(),
            has_lost_interruptions: Default::default(),
            waker_probe,
            waker,
        }
    }

    /// The process that is being polled. If there is none, the run fails.
    #[inline]
    pub(crate) fn current(&self) -> Option<Handle<Process>> {
        if self.current.get().is_none() {
            self.refuse_stranger();
        }
        self.current.get()
    }

    #[cold]
    fn refuse_stranger(&self) {
        self.kernel.fail("only a process of this model can await this");
    }

    /// Notes why a wait is not ready.
    #[inline]
    pub(crate) fn pend<T>(&self, reason: Reason) -> Poll<T> {
        if !matches!(reason, Reason::Time | Reason::Forever) {
            self.count_wait();
        }
        if matches!(reason, Reason::Time) || matches!(self.reason.get(), None | Some(Reason::Forever)) {
            self.reason.set(Some(reason));
        }
        Poll::Pending
    }

    /// Numbers that ascend, for the order of arrival in all lines.
    #[inline]
    pub(crate) fn new_number(&self) -> u64 {
        self.last_number.set(self.last_number.get() + 1);
        self.last_number.get()
    }

    /// Lets a delay know its own alarm without asking the kernel. No token is used twice, so once they have run
    /// out it is 0, which is nobody's.
    #[inline]
    pub(super) fn new_token(&self) -> u32 {
        let Some(token) = self.last_token.get().checked_add(1) else { return 0 };
        self.last_token.set(token);
        token
    }

    #[inline]
    pub(super) fn has_rung(&self, token: u32) -> bool {
        token != 0 && token == self.rung.get()
    }

    /// Notes the time that a delay has left, for the error of an interruption.
    #[inline]
    pub(crate) fn note_time_left(&self, left: Time) {
        let known = self.time_left.get();
        self.time_left.set(if known < left { known } else { left });
    }

    /// Ends a wait that was met at once, unless the process is in a loop of such waits. Every such wait ends here.
    #[inline]
    pub(crate) fn go_on<T>(&self, value: T) -> Poll<T> {
        self.passed.set(self.passed.get() + 1);
        if self.passed.get() <= WAITS_FOR_A_ROUND * u64::from(self.kernel.round_limit()) {
            return Poll::Ready(value);
        }
        self.refuse_loop();
        Poll::Pending
    }

    #[cold]
    fn refuse_loop(&self) {
        self.kernel.fail_as(RunErrorKind::ZeroTimeLoop(vec![self.kernel.name_of(self.kernel.id())]));
    }

    /// What a process waits for; `None` if it has ended. A condition that asks is checked again after its turns.
    pub(crate) fn state_of(&self, process: Handle<Process>) -> Option<Reason> {
        match self.host.get() {
            _ if process.id() == self.kernel.id() => Some(Reason::Time),
            Some((host, state)) if host == process.id() => state,
            _ => self.kernel.inspect(process, Process::state)?,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn wake(&self, process: Handle<Process>) {
        if self.is_in_turn.get() {
            self.woken.push(process);
        } else {
            self.wake_next_round(process);
        }
    }

    #[inline]
    fn next_woken(&self) -> Option<Handle<Process>> {
        match self.kernel.decide(Tie::Wakes, self.woken.len()) {
            Some(index) => self.woken.edit(|woken| woken.remove(index)),
            None => self.woken.pop(),
        }
    }

    #[inline(never)]
    fn wake_next_round(&self, process: Handle<Process>) {
        if !self.kernel.is_dropped() {
            self.kernel.set_alarm_of(process, 0.0, 0);
        }
    }

    pub(crate) fn with_extras<R>(&self, process: ActorId, change: impl FnOnce(&mut Extras) -> R) -> R {
        change(self.extras.borrow_mut().entry(process).or_default())
    }

    /// Tells those who waited for a process that it has ended.
    #[inline(never)]
    fn clean_up_after(&self, process: ActorId) {
        let extras = self.extras.borrow_mut().remove(&process);
        if let Some(Extras { interruptions, joiners, owned }) = extras {
            self.has_lost_interruptions.set(self.has_lost_interruptions.get() || !interruptions.is_empty());
            // By the next round it has retired, which is what they look for.
            joiners.into_values().for_each(|joiner| self.wake_next_round(joiner));
            self.kernel.restructure(|model| owned.into_iter().for_each(|mailbox| model.remove(mailbox)));
        }
    }
}

pub(crate) struct Process {
    /// `None` once it has ended.
    body: Option<Body>,
    executor: Rc<Executor>,
    reason: Reason,
    checks: u32,
    /// Whether the watcher is to hear when it goes on.
    is_held_up: bool,
}

type Body = Pin<Box<dyn Future<Output = Result<()>>>>;

impl Process {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn body(
        executor: &Rc<Executor>,
        body: impl AsyncFnOnce(ProcessContext) -> Result<()> + 'static,
    ) -> Body {
        // With the box made first, the future is not built on the stack and then copied.
        let future = Box::write(Box::new_uninit(), body(ProcessContext(executor.clone())));
        Box::into_pin(future)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(executor: &Rc<Executor>, body: Body) -> Self {
        Self {
            body: Some(body),
            executor: executor.clone(),
            reason: Reason::Time,
            checks: 0,
            is_held_up: false,
        }
    }

    fn state(&self) -> Option<Reason> {
        self.body.as_ref().map(|_| self.reason)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn poll(&mut self, me: Handle<Self>) {
        let (Some(body), executor) = (&mut self.body, &*self.executor) else { return };
        if self.is_held_up {
            self.is_held_up = false;
            executor.tell_of_resuming(me.id());
        }
        executor.current.set(Some(me));
        executor.reason.set(None);
        executor.pending.set(Pending::default());
        executor.passed.set(0);
        executor.checks.set(self.checks);
        let poll = body.as_mut().poll(&mut task::Context::from_waker(&executor.waker));
        executor.current.set(None);
        if Arc::strong_count(&executor.waker_probe) > 2 || executor.waker_probe.0.load(Ordering::Relaxed) {
            return self.fail(poll);
        }
        if executor.is_watched.get() {
            let pause = Pause::of(executor, executor.reason.get().filter(|_| poll.is_pending()));
            self.is_held_up = executor.tell_of_pause(me.id(), pause);
        }
        match poll {
            Poll::Pending => match executor.reason.get() {
                // The usual ones are copied by their parts, since reading a fresh reason whole stalls.
                Some(Reason::Time) => self.reason = Reason::Time,
                Some(Reason::Actor(other)) => self.reason = Reason::Actor(other),
                Some(Reason::Item(other)) => self.reason = Reason::Item(other),
                Some(reason) => self.reason = reason,
                None => self.fail(Poll::Pending),
            },
            Poll::Ready(Ok(())) => {
                self.body = None;
                executor.kernel.retire();
            }
            Poll::Ready(Err(error)) => self.fail(Poll::Ready(Err(error))),
        }
    }

    #[cold]
    fn fail(&mut self, poll: Poll<Result<()>>) {
        if poll.is_ready() {
            self.body = None;
        }
        self.executor.kernel.fail(if let Poll::Ready(Err(error)) = poll { error } else { FOREIGN.into() });
    }

    /// Polls this process, and then those that it wakes. Says whether conditions could still be tested after it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn turn(&mut self, cx: &Context<'_, Infallible>) -> bool {
        let Some(me) = self.executor.processes.handle(cx.id()) else { return false };
        self.executor.is_in_turn.set(true);
        self.poll(me);
        let is_still_checking = self.executor.is_checking.take();
        if !self.executor.woken.is_empty() {
            self.run_woken(me, cx);
        }
        self.executor.is_in_turn.set(false);
        is_still_checking
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run_woken(&mut self, me: Handle<Self>, kernel: &Kernel) {
        for count in 0.. {
            let Some(next) = self.executor.next_woken() else { break };
            if count >= WAKES_IN_A_TURN {
                self.executor.wake_next_round(next);
            } else if next == me {
                self.poll(me);
            } else {
                self.executor.host.set(Some((me.id(), self.state())));
                self.executor.processes.roster(kernel).turn(next, |process| process.poll(next));
            }
        }
        self.executor.host.set(None);
    }
}

impl Actor for Process {
    type Message = Infallible;

    #[inline]
    fn start(&mut self, cx: &mut Context<Infallible>) -> Result<()> {
        self.turn(cx);
        Ok(())
    }

    fn handle(&mut self, message: Infallible, _: &mut Context<Infallible>) -> Result<()> {
        match message {}
    }

    #[inline]
    fn alarm(&mut self, token: u32, cx: &mut Context<Infallible>) -> Result<()> {
        self.executor.rung.set(token);
        self.turn(cx);
        Ok(())
    }

    fn check(&mut self, cx: &mut Context<Infallible>) -> Result<bool> {
        self.executor.is_checking.set(true);
        self.checks = self.checks.wrapping_add(1);
        Ok(!cx.untracked(|_| self.turn(cx)))
    }

    #[inline]
    fn leave(&mut self, cx: &mut Context<Infallible>) -> Result<()> {
        if self.is_held_up {
            self.executor.tell_of_resuming(cx.id());
        }
        self.executor.is_removing.set(true);
        self.body = None;
        self.executor.is_removing.set(false);
        if !self.executor.extras.borrow().is_empty() {
            self.executor.clean_up_after(cx.id());
        }
        Ok(())
    }
}
