//! One call on a chart, run to completion: eventless transitions, then raised events, then deferred ones.

use super::clock::Countdown;
use super::outcome::{ChartError, Invariant, MOST_STEPS, Outcome};
use super::protocol::{Blocks, Cue, DEFER, Host, InnerCall, Queue, Raised, Reaction, Run};
use super::select::{select, select_eventless};
use super::state::{Configuration, Slots, State};
use super::table::{Id, NONE, ROOT, Trigger};

/// Steps past the limit that only branches may take, so that a chart which is stopped does not rest in a choice.
const SPARE_BRANCHES: usize = 100;

impl<'r, 'a, C: Blocks<'a, H, F>, H: Host<'a>, F> Run<'r, C, H, F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(chart: &'r mut C, cx: &'r mut H) -> Self {
        let mut run = Self { chart, cx, error: None, steps_left: 0, has_moved: false };
        run.allow_steps();
        run
    }

    /// Each event that is already kept may take a step of its own.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn allow_steps(&mut self) {
        self.steps_left = MOST_STEPS + SPARE_BRANCHES + Queue(self.chart.deferred()).len();
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn result<T>(self, value: T) -> Result<T, ChartError<F>> {
        match self.error {
            Some(error) => Err(error),
            None if self.cx.step().has_overflowed => Err(ChartError::QueueFull),
            None => Ok(value),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn keep_error<T>(&mut self, result: Result<T, F>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(error) => {
                self.fail(ChartError::Block(error));
                None
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn fail(&mut self, error: ChartError<F>) {
        self.error.get_or_insert(error);
    }

    /// The states that are active.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn active(&self) -> Configuration<H::State> {
        self.cx.step().active
    }

    /// The deepest active node of a region; 0 if it has none.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn deepest(&self, region: Id) -> Id {
        self.active().0.get(region)
    }

    /// A node's own first enabled transition for an event.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn offer(&self, node: Id, event: &Option<H::Event>) -> Id {
        if let Some(event) = event { self.chart.offer(node, Cue::Event(event), self.cx) } else { NONE }
    }

    pub(super) fn start(&mut self) {
        if !self.active().is_empty() {
            return self.fail(ChartError::AlreadyStarted);
        }
        self.enter_tree(ROOT, &[], false);
        self.finish_if_final();
        self.settle();
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn dispatch(&mut self, event: H::Event) -> Outcome {
        let mut event = Some(event);
        let outcome = match self.react(&mut event) {
            Reaction::Fired => Outcome::Handled,
            Reaction::Declined(DEFER) if C::HAS_QUEUES => self.defer(event),
            Reaction::Declined(_) => Outcome::Ignored,
            Reaction::NotStarted => {
                self.fail(ChartError::NotStarted);
                return Outcome::Ignored;
            }
        };
        self.settle();
        outcome
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn react(&mut self, event: &mut Option<H::Event>) -> Reaction {
        if C::HAS_PRECEDENCE { self.react_by_precedence(event) } else { C::react(self, event) }
    }

    fn defer(&mut self, event: Option<H::Event>) -> Outcome {
        if let Some(event) = event
            && !Queue(self.chart.deferred()).push(event)
        {
            self.fail(ChartError::QueueFull);
        }
        Outcome::Deferred
    }

    /// Selects and takes the transitions for an event.
    pub fn react_by_table(&mut self, event: &mut Option<H::Event>) -> Reaction {
        if self.active().is_empty() {
            return Reaction::NotStarted;
        }
        let (Some(offered), false) = (&*event, self.active().is_finished()) else {
            return Reaction::Declined(NONE);
        };
        let selection = select(self.chart, self.cx, Cue::Event(offered));
        if selection.edges().is_empty() {
            return Reaction::Declined(if selection.is_deferred { DEFER } else { NONE });
        }
        self.take(selection.edges(), event);
        Reaction::Fired
    }

    /// Takes the transitions that need no event, and says whether there were any.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn take_on(&mut self, cue: Cue<'_, H::Event>) -> bool {
        let selection = select_eventless(self.chart, self.cx, cue);
        let spared = if matches!(cue, Cue::Branch) { 0 } else { SPARE_BRANCHES };
        !selection.edges().is_empty() && self.count_step_sparing(spared) && {
            match *selection.edges() {
                [only] => C::take(self, only),
                ref several if <H::State as State>::Slots::REGIONS > 1 => self.take(several, &mut None),
                _ => {}
            }
            true
        }
    }

    pub(super) fn take_own(&mut self, node: Id, cue: Cue<'_, H::Event>) {
        let edge = self.chart.offer(node, cue, self.cx);
        if edge != NONE {
            C::take(self, edge);
        }
    }

    pub(super) fn fire_timer(&mut self, timer: Id) {
        let (index, edge) = (H::State::TABLE.place(timer), H::State::TABLE.timers[usize::from(timer)]);
        let fired = core::mem::replace(&mut self.chart.countdowns()[index], Countdown::Firing);
        if H::State::TABLE.edge(edge).trigger == Trigger::Every
            && let Countdown::Running(fired) = fired
        {
            self.restart_timer(timer, fired);
        }
        self.take_own(H::State::TABLE.edge(edge).source, Cue::Timer(edge));
        if let countdown @ Countdown::Firing = &mut self.chart.countdowns()[index] {
            *countdown = Countdown::Spent;
        }
        self.settle();
    }

    #[inline(never)]
    fn restart_timer(&mut self, timer: Id, fired: H::Running) {
        let length = self.chart.length(timer, self.cx);
        self.chart.countdowns()[H::State::TABLE.place(timer)] = match self.keep_error(length) {
            Some(length) => Countdown::Running(self.cx.repeat_timer(timer, length, fired)),
            None => Countdown::Spent,
        };
    }

    /// Says whether the call may take another step.
    #[inline]
    pub(super) fn count_step(&mut self) -> bool {
        self.count_step_sparing(SPARE_BRANCHES)
    }

    #[inline]
    fn count_step_sparing(&mut self, spared: usize) -> bool {
        if self.steps_left <= spared {
            self.fail(ChartError::TooManySteps);
            self.cx.step_mut().raised.clear();
            self.has_moved = false;
            return false;
        }
        self.steps_left -= 1;
        true
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn settle(&mut self) {
        if !C::WITH_ALWAYS.is_empty()
            || C::HAS_QUEUES
            || C::HAS_INNER
            || self.tests_invariants()
            || self.is_in_choice()
        {
            while !self.active().is_finished() && self.take_next_step() {}
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_in_choice(&self) -> bool {
        C::HAS_CHOICES && self.active().leaf_nodes().has_choice()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn tests_invariants(&self) -> bool {
        C::HAS_INVARIANTS && (C::KEEPS_INVARIANTS || self.cx.step().notes.is_searched)
    }

    pub(super) fn test_invariants(&mut self) {
        for &node in C::WITH_INVARIANTS {
            if !self.active().is_empty()
                && self.active().holds(node)
                && let Some(broken) =
                    C::INVARIANTS.get(usize::from(self.chart.offer(node, Cue::Invariant, self.cx)))
            {
                return self.fail(ChartError::Invariant(Invariant(broken)));
            }
        }
    }

    fn take_next_step(&mut self) -> bool {
        if self.is_in_choice() {
            return self.take_on(Cue::Branch);
        }
        if C::HAS_INNER {
            self.call_active_inner(|| InnerCall::Settle);
        }
        if C::HAS_INVARIANTS && self.tests_invariants() {
            self.test_invariants();
        }
        (!C::WITH_ALWAYS.is_empty() && self.take_on(Cue::Always)) || (C::HAS_QUEUES && self.take_queued())
    }

    fn take_queued(&mut self) -> bool {
        if core::mem::take(&mut self.cx.step_mut().discards_deferred) {
            Queue(self.chart.deferred()).clear();
        }
        match self.cx.step_mut().raised.remove(0) {
            Some(_) if !self.count_step() => return false,
            Some(Raised::Done(node)) if self.active().holds(node) => self.take_own(node, Cue::Done),
            Some(Raised::Done(_)) => {}
            Some(Raised::Event(event)) => {
                let mut event = Some(event);
                let reaction = if C::HAS_PRECEDENCE {
                    self.react_by_precedence(&mut event)
                } else {
                    self.react_by_table(&mut event)
                };
                if reaction == Reaction::Declined(DEFER) {
                    self.defer(event);
                }
            }
            None if !core::mem::take(&mut self.has_moved) => return false,
            None if C::HAS_PRECEDENCE => return self.replay_by_precedence(),
            None => return self.replay_deferred(),
        }
        true
    }

    /// Offers the kept events in order, until a transition takes one. Those that are ignored are dropped.
    fn replay_deferred(&mut self) -> bool {
        let mut at = 0;
        while let Some(event) = self.chart.deferred().get_mut(at).and_then(Option::take) {
            let selection = select(self.chart, self.cx, Cue::Event(&event));
            self.chart.deferred()[at] = Some(event);
            if !selection.edges().is_empty() {
                if !self.count_step() {
                    return false;
                }
                let mut event = Queue(self.chart.deferred()).remove(at);
                self.take(selection.edges(), &mut event);
                return true;
            } else if selection.is_deferred {
                at += 1;
            } else {
                Queue(self.chart.deferred()).remove(at);
            }
        }
        false
    }
}
