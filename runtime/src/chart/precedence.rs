//! What is offered an event ahead of a chart's leaves: first the transitions with `#[preempts]`, and then the
//! sub-charts.

use super::outcome::Outcome;
use super::protocol::{Blocks, Cue, DEFER, Host, InnerCall, InnerOutcome, Queue, Raised, Reaction, Run};
use super::select::{Selection, select_more};
use super::state::{Configuration, Slots, State};
use super::table::{Id, NONE, ROOT};

/// The offers that came ahead of the leaves'.
struct Ahead<S: State> {
    preempting: Selection<S>,
    /// For each region, the state whose sub-chart has taken or deferred the event.
    claimed: Configuration<S>,
    is_handled: bool,
    is_deferred: bool,
}

impl<S: State> Ahead<S> {
    fn new<'a, C: Blocks<'a, H, F>, H: Host<'a, State = S>, F>(chart: &C, cx: &H, event: &H::Event) -> Self {
        let mut preempting = Selection::empty();
        for &node in C::WITH_PREEMPTS {
            if cx.step().active.holds(node) && !preempting.covers(node) {
                match chart.offer(node, Cue::Preempt(event), cx) {
                    NONE => {}
                    edge => preempting.add(edge),
                }
            }
        }
        Self { preempting, claimed: Configuration::EMPTY, is_handled: false, is_deferred: false }
    }

    fn note(&mut self, node: Id, outcome: Outcome) {
        if outcome != Outcome::Ignored {
            self.claimed.0.set(S::TABLE.node(node).region, node);
        }
        self.is_handled |= outcome == Outcome::Handled;
        self.is_deferred |= outcome == Outcome::Deferred;
    }

    /// The states around a sub-chart that claimed the event, and those in a state that preempts, offer nothing.
    fn select<'a, C: Blocks<'a, H, F>, H: Host<'a, State = S>, F>(
        &self,
        chart: &C,
        cx: &H,
        event: &H::Event,
    ) -> Selection<S> {
        let claimed = self.claimed.0.ids();
        let is_closed = |node: Id| {
            self.preempting.covers(node)
                || claimed.as_ref().iter().any(|&host| host != ROOT && S::TABLE.covers(node, host))
        };
        let mut selection = select_more(chart, cx, Cue::Event(event), self.preempting, is_closed);
        if !self.preempting.edges().is_empty() {
            selection.sort();
        }
        selection.is_deferred |= self.is_deferred;
        selection
    }
}

/// What the chart would do with an event. Only guards run.
pub(super) fn foresee<'a, C: Blocks<'a, H, F>, H: Host<'a>, F>(
    chart: &C,
    cx: &mut H,
    event: &H::Event,
) -> Outcome {
    if !cx.step().active.is_live(ROOT) {
        return Outcome::Ignored;
    }
    let mut ahead = Ahead::new(chart, cx, event);
    for &node in C::WITH_INNER {
        if cx.step().active.holds(node) && !ahead.preempting.covers(node) {
            ahead.note(node, chart.offer_inner(node, event, cx));
        }
    }
    let selection = ahead.select(chart, cx, event);
    match (ahead.is_handled || !selection.edges().is_empty(), selection.is_deferred) {
        (true, _) => Outcome::Handled,
        (false, true) => Outcome::Deferred,
        (false, false) => Outcome::Ignored,
    }
}

impl<'a, C: Blocks<'a, H, F>, H: Host<'a>, F> Run<'_, C, H, F> {
    pub(super) fn react_by_precedence(&mut self, event: &mut Option<H::Event>) -> Reaction {
        let Some(offered) = event.as_ref().filter(|_| self.active().is_live(ROOT)) else {
            return C::react(self, event);
        };
        let mut ahead = Ahead::new(self.chart, self.cx, offered);
        for &node in C::WITH_INNER {
            if self.active().holds(node) && !ahead.preempting.covers(node) {
                ahead.note(node, self.call_inner(node, InnerCall::Event(event)));
            }
        }
        if ahead.claimed == Configuration::EMPTY && ahead.preempting.edges().is_empty() {
            return C::react(self, event);
        }
        let selection = match event {
            Some(offered) => ahead.select(self.chart, self.cx, offered),
            None => Selection::empty(),
        };
        if !selection.edges().is_empty() {
            self.take(selection.edges(), event);
        } else if !ahead.is_handled {
            return Reaction::Declined(DEFER);
        }
        Reaction::Fired
    }

    /// Offers the kept events in order, until one is taken. Those that are ignored are dropped.
    pub(super) fn replay_by_precedence(&mut self) -> bool {
        let mut at = 0;
        while at < Queue(self.chart.deferred()).len() && self.count_step() {
            let mut event = Queue(self.chart.deferred()).remove(at);
            match self.react_by_precedence(&mut event) {
                Reaction::Fired => return true,
                Reaction::Declined(DEFER) => {
                    let end = Queue(self.chart.deferred()).len();
                    self.chart.deferred()[end] = event;
                    self.chart.deferred()[at..=end].rotate_right(1);
                    // Only an event that is taken counts as a step.
                    self.steps_left += 1;
                    at += 1;
                }
                _ => {}
            }
        }
        false
    }

    /// A call that failed counts as handled, since blocks have run.
    pub(super) fn call_inner(&mut self, node: Id, call: InnerCall<'_, H::Event>) -> Outcome {
        let is_upgrade = matches!(call, InnerCall::Complete);
        let InnerOutcome { result, was_finished, is_finished } = self.chart.call_inner(node, call, self.cx);
        let is_done =
            if was_finished { is_upgrade && H::State::TABLE.may_repeat_done(node) } else { is_finished };
        if is_done && H::State::TABLE.node(node).awaits_done {
            self.cx.step_mut().raise(Raised::Done(node));
        }
        let outcome = result.unwrap_or_else(|error| {
            self.fail(error);
            Outcome::Handled
        });
        self.has_moved |= outcome == Outcome::Handled;
        outcome
    }

    /// Calls each active sub-chart, and says whether any did something.
    pub(super) fn call_active_inner<'e>(&mut self, call: impl Fn() -> InnerCall<'e, H::Event>) -> bool
    where
        H::Event: 'e,
    {
        let mut is_handled = false;
        for &node in C::WITH_INNER {
            if self.active().is_live(node) {
                is_handled |= self.call_inner(node, call()) == Outcome::Handled;
            }
        }
        is_handled
    }

    /// Carries out a call that is the same for both kinds of sub-chart.
    pub(super) fn obey(&mut self, call: InnerCall<'_, H::Event>) -> Outcome {
        match call {
            InnerCall::Complete if !self.active().is_empty() => self.complete(),
            InnerCall::Start | InnerCall::Complete => self.start(),
            InnerCall::Stop => self.stop(),
            // If it does not take the event, it settles only after its parent has had the chance.
            InnerCall::Event(event) => match self.react(event) {
                Reaction::Fired => self.settle(),
                Reaction::Declined(DEFER) => return Outcome::Deferred,
                _ => return Outcome::Ignored,
            },
            InnerCall::Settle => {
                let steps_left = self.steps_left;
                self.settle();
                if self.steps_left == steps_left && !self.has_moved {
                    return Outcome::Ignored;
                }
            }
            InnerCall::Check | InnerCall::Timer(_) | InnerCall::Reply(_) => return Outcome::Ignored,
        }
        Outcome::Handled
    }
}
