//! Taking transitions: the exits, then the actions, then the entries.
//!
//! The public steps are also what a small chart's written-out routes call. Their arguments are constants
//! there, so that all but the user's blocks folds away.

use core::marker::PhantomData;

use super::clock::Countdown;
use super::protocol::{Blocks, Host, InnerCall, Queue, Raised, Run};
use super::state::{Configuration, Slots, State, Transition};
use super::table::{Edge, Id, Kind, NONE, ROOT, Role, Table};

/// The edges that exit and enter states.
#[inline]
fn external<'a>(table: &'a Table, edges: &'a [Id]) -> impl DoubleEndedIterator<Item = (Id, &'a Edge)> {
    edges.iter().map(|&edge| (edge, table.edge(edge))).filter(|(_, edge)| edge.scope != NONE)
}

// This is compiled for every chart, so whatever needs only the table is left to `Table`.
impl<'a, C: Blocks<'a, H, F>, H: Host<'a>, F> Run<'_, C, H, F> {
    const TABLE: &'static Table = H::State::TABLE;

    /// Takes transitions that do not conflict. Their scopes are then disjoint, and in source order.
    pub fn take(&mut self, edges: &[Id], event: &mut Option<H::Event>) {
        let before = self.active();
        for (_, edge) in external(Self::TABLE, edges).rev() {
            self.exit_inside(edge.scope, before);
        }
        for &edge in edges {
            self.act(edge, event);
        }
        for (edge, _) in external(Self::TABLE, edges) {
            self.release(edge);
        }
        for (_, edge) in external(Self::TABLE, edges) {
            self.enter_inside(edge.scope, edge.targets, false);
        }
        self.finish_if_final();
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn exit_inside(&mut self, scope: Id, before: Configuration<H::State>) {
        for region in (0..<H::State as State>::Slots::REGIONS).rev() {
            while Self::TABLE.contains(scope, self.active().0.get(region)) {
                let node = self.active().0.get(region);
                self.record(node, before);
                self.exit(node);
            }
        }
    }

    /// Notes for a history which states were active `before` the step in which a node is left.
    #[inline]
    pub fn record(&mut self, id: Id, before: Configuration<H::State>) {
        let node = Self::TABLE.node(id);
        if node.record != NONE {
            // A state that only passed through a choice has been nowhere worth returning to.
            let deepest = Self::TABLE.node(before.0.get(node.region));
            if !(deepest.kind == Kind::Choice && deepest.parent == id) {
                self.chart.records()[usize::from(node.record)] = before;
            }
        }
    }

    /// Leaves one node, which has no active child.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn exit(&mut self, id: Id) {
        let node = Self::TABLE.node(id);
        self.run_exit(id);
        let opens_region = Self::TABLE.node(node.parent).region != node.region;
        self.cx.step_mut().active.0.set(node.region, if opens_region { ROOT } else { node.parent });
        self.cx.state_changed(id, false);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run_exit(&mut self, id: Id) {
        if C::HAS_INNER && C::WITH_INNER.contains(&id) {
            self.call_inner(id, InnerCall::Stop);
        }
        let result = self.chart.exit(id, self.cx);
        self.keep_error(result);
        let (first, end) = Self::TABLE.node(id).timers;
        for timer in first..end {
            self.stop_timer(timer);
        }
    }

    /// Runs a transition's action.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn act(&mut self, edge: Id, event: &mut Option<H::Event>) {
        self.has_moved = true;
        #[cfg(feature = "check")]
        self.mark(super::marks::Item::Edge(edge));
        self.chart.on_transition(Transition(edge, PhantomData));
        self.run_block(edge, event);
    }

    #[cfg(feature = "check")]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn mark(&self, item: super::marks::Item) {
        if cfg!(debug_assertions) || self.cx.step().notes.is_searched {
            super::marks::note(Self::TABLE, H::State::TEXT, item);
        }
    }

    /// Runs the block of any edge.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn run_block(&mut self, edge: Id, event: &mut Option<H::Event>) {
        let result = self.chart.act(edge, event, self.cx);
        self.keep_error(result);
    }

    /// Drops the variables of the states that a transition has left, but for the parameters that it gave.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn release(&mut self, edge: Id) {
        let edge = Self::TABLE.edge(edge);
        self.chart.release(&|index| {
            let variable = &H::State::VARIABLES[index];
            Self::TABLE.contains(edge.scope, variable.owner)
                && !(variable.role == Role::Parameter && edge.targets.contains(&variable.owner))
        });
    }

    /// Enters one node, whose parent is active.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn enter(&mut self, id: Id, through_history: bool) {
        let node = Self::TABLE.node(id);
        self.cx.step_mut().active.0.set(node.region, id);
        self.cx.state_changed(id, true);
        #[cfg(feature = "check")]
        self.mark(super::marks::Item::Node(id));
        let result = self.chart.declare(id, self.cx).and(self.chart.enter(id, self.cx));
        self.keep_error(result);
        for timer in node.timers.0..node.timers.1 {
            self.start_timer(timer, through_history);
        }
        if C::HAS_INNER && C::WITH_INNER.contains(&id) {
            self.call_inner(id, InnerCall::Start);
        }
        if node.kind == Kind::Final && node.parent != ROOT {
            self.announce_done(node.parent);
        }
    }

    /// Unlike SCXML's pseudo-code, this goes on through every `parallel` that is now complete.
    fn announce_done(&mut self, mut id: Id) {
        loop {
            if Self::TABLE.node(id).awaits_done {
                self.cx.step_mut().raise(Raised::Done(id));
            }
            id = Self::TABLE.node(id).parent;
            if Self::TABLE.node(id).kind != Kind::Parallel || !self.active().has_completed(id) {
                return;
            }
        }
    }

    /// Enters a node, and below it the way to the targets or else the defaults.
    pub(super) fn enter_tree(&mut self, id: Id, targets: &[Id], is_restored: bool) {
        let node = Self::TABLE.node(id);
        self.enter(
            id,
            is_restored || (node.timers.0 < node.timers.1 && Self::TABLE.has_history_inside(id, targets)),
        );
        if node.last != id {
            self.enter_inside(id, targets, is_restored);
        }
    }

    fn enter_inside(&mut self, parent: Id, targets: &[Id], is_restored: bool) {
        let table = Self::TABLE;
        let Some(target) = table.first_inside(parent, targets) else {
            return match table.node(parent).kind {
                Kind::Parallel => self.enter_regions(parent, &[], false),
                _ => self.follow(parent, table.node(parent).initial),
            };
        };
        let child = Self::TABLE.child_towards(parent, target);
        if table.node(child).kind.is_history() {
            self.restore(parent, child);
        } else if table.node(parent).kind == Kind::Parallel {
            self.enter_regions(parent, targets, is_restored);
        } else {
            self.enter_tree(child, targets, is_restored);
        }
    }

    fn enter_regions(&mut self, parallel: Id, targets: &[Id], is_restored: bool) {
        for region in Self::TABLE.regions(parallel) {
            self.enter_tree(region, targets, is_restored);
        }
    }

    /// Takes an `initial` or a history's default.
    fn follow(&mut self, parent: Id, edge: Id) {
        self.run_block(edge, &mut None);
        self.enter_inside(parent, Self::TABLE.edge(edge).targets, false);
    }

    /// Enters what a history stands for.
    pub fn restore(&mut self, parent: Id, history: Id) {
        let (outer, history) = (Self::TABLE.node(parent), Self::TABLE.node(history));
        let record = self.chart.records()[usize::from(outer.record)];
        if record.is_empty() && history.initial != NONE {
            self.follow(parent, history.initial);
        } else if history.kind == Kind::DeepHistory && !record.is_empty() {
            self.enter_inside(parent, record.0.ids().as_ref(), true);
        } else if outer.kind == Kind::Parallel {
            self.enter_regions(parent, &[], !record.is_empty());
        } else {
            self.enter_tree(Self::TABLE.child_towards(parent, record.0.get(outer.region)), &[], true);
        }
    }

    /// A top-level `final` exits, and then the chart, but the configuration goes on naming that state.
    #[inline]
    pub fn finish_if_final(&mut self) {
        if self.active().is_finished() {
            self.finish();
        }
    }

    #[cold]
    fn finish(&mut self) {
        if C::HAS_INVARIANTS && self.tests_invariants() {
            self.test_invariants();
        }
        let last = self.active();
        for node in [last.0.get(0), ROOT] {
            self.run_exit(node);
            self.cx.step_mut().active = Configuration::EMPTY;
        }
        self.cx.step_mut().active = last;
        self.release_all();
    }

    /// Drops all that the chart holds but its result.
    fn release_all(&mut self) {
        self.chart.release(&|index| {
            let variable = &H::State::VARIABLES[index];
            (variable.owner, variable.role) != (ROOT, Role::Result)
        });
        Queue(self.chart.deferred()).clear();
    }

    /// Exits every state of a sub-chart whose own state is being left, and then the sub-chart.
    pub(super) fn stop(&mut self) {
        if self.active().is_live(ROOT) {
            self.exit_inside(ROOT, self.active());
            self.run_exit(ROOT);
            self.release_all();
        }
    }

    /// Makes the variables, timers, sub-charts and states that a snapshot of an earlier version did not have.
    pub(super) fn complete(&mut self) {
        let restored = self.active();
        let live = (0..Self::TABLE.nodes.len() as Id).filter(|&id| restored.is_live(id));
        for id in live.clone() {
            let result = self.chart.declare(id, self.cx);
            self.keep_error(result);
            for timer in Self::TABLE.node(id).timers.0..Self::TABLE.node(id).timers.1 {
                if matches!(self.chart.countdowns()[Self::TABLE.place(timer)], Countdown::Idle) {
                    self.start_timer(timer, false);
                }
            }
            if C::WITH_INNER.contains(&id) {
                self.call_inner(id, InnerCall::Complete);
            }
        }
        for id in live {
            let node = Self::TABLE.node(id);
            if node.awaits_done && restored.has_completed(id) && Self::TABLE.may_repeat_done(id) {
                self.cx.step_mut().raise(Raised::Done(id));
            }
            if node.kind == Kind::Parallel {
                for region in Self::TABLE.regions(id).filter(|&region| !restored.holds(region)) {
                    self.enter_tree(region, &[], false);
                }
            } else if node.last != id && restored.0.get(node.region) == id {
                self.enter_inside(id, &[], false);
            }
        }
        // What was deferred may be wanted now.
        self.has_moved = true;
        self.settle();
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn start_timer(&mut self, timer: Id, through_history: bool) {
        let length = match self.chart.countdowns()[Self::TABLE.place(timer)] {
            Countdown::Spent if through_history => return,
            Countdown::Paused(left) if through_history => Some(left.into()),
            _ => {
                let length = self.chart.length(timer, self.cx);
                self.keep_error(length)
            }
        };
        self.chart.countdowns()[Self::TABLE.place(timer)] = match length {
            Some(length) => Countdown::Running(self.cx.start_timer(timer, length)),
            None => Countdown::Spent,
        };
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn stop_timer(&mut self, timer: Id) {
        let resumes = Self::TABLE.timer_edge(timer).resumes;
        let countdown = &mut self.chart.countdowns()[Self::TABLE.place(timer)];
        *countdown = match *countdown {
            Countdown::Running(running) => {
                let stopped = if resumes {
                    Countdown::Paused(self.cx.time_left(running).into())
                } else {
                    Countdown::Idle
                };
                self.cx.stop_timer(running);
                stopped
            }
            Countdown::Spent if resumes => Countdown::Spent,
            _ => Countdown::Idle,
        };
    }
}
