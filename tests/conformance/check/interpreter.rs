//! The algorithm of appendix D of the W3C's SCXML recommendation, with its sets and its names for the steps.
//!
//! It departs from that only where Scaena says it does: the domain of a transition to a history, `done` through
//! nested `parallel`s, and the additions of choices, timers and `defer`. A sub-chart is an ordinary compound state
//! here, except that it exits when it reaches its own `final`, as an invoked machine does.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use renamed::chart::{ChartError, Outcome};

use crate::charts::{Block, Chart, Guard, Id, Kind, ROOT, Transition, Trigger};
use crate::subjects::{Call, Event, Subject, Trace};

/// A source, and an index into its transitions.
type Edge = (Id, usize);

#[derive(Clone, Copy)]
enum Cause {
    Event(Event),
    Done(Id),
    Timer(Edge),
    Eventless,
    Choice,
}

#[derive(Default)]
struct EntrySet {
    states: BTreeSet<Id>,
    by_default: BTreeSet<Id>,
}

/// How often each rule came into play.
pub type Coverage = std::cell::RefCell<BTreeMap<&'static str, usize>>;

#[derive(Clone)]
pub struct Interpreter<'a> {
    chart: &'a Chart,
    coverage: &'a Coverage,
    trace: Trace,
    configuration: BTreeSet<Id>,
    history: BTreeMap<Id, Vec<Id>>,
    variables: BTreeMap<Id, u32>,
    internal_queue: VecDeque<Cause>,
    deferred: Vec<Event>,
    /// In the order of starting.
    timers: Vec<(Duration, Edge)>,
    now: Duration,
    /// Whether a transition was taken since the deferred events were last offered.
    has_moved: bool,
    end: Option<Id>,
}

impl Subject for Interpreter<'_> {
    fn call(&mut self, call: Call) -> Result<Option<Outcome>, ChartError> {
        let mut outcome = None;
        match call {
            Call::Start => {
                let mut entry = EntrySet::default();
                self.add_descendants(ROOT, &mut entry);
                self.enter_states(&entry);
            }
            Call::Dispatch(event) => outcome = Some(self.offer(Cause::Event(event))),
            Call::AdvanceTo(now) => return self.advance_to(now).map(|()| None),
        }
        self.macrostep().map(|()| outcome)
    }

    fn trace(&mut self) -> &mut Trace {
        &mut self.trace
    }

    fn leaf_names(&self) -> Vec<String> {
        // A sub-chart's states stand under the state that runs it.
        let roots = |id: Id| self.chart.ancestors(id).filter(|&outer| self.chart.nodes[outer].is_sub_chart);
        let own = |id: Id| roots(id).last().map_or(id, |root| root - 1);
        let leaves: BTreeSet<_> = self.atomic_states().into_iter().chain(self.end).map(own).collect();
        leaves.into_iter().map(|id| format!("S{id}")).collect()
    }
}

impl<'a> Interpreter<'a> {
    pub fn new(chart: &'a Chart, coverage: &'a Coverage) -> Self {
        let (trace, configuration, history, variables, internal_queue, deferred, timers, now, has_moved, end) =
            Default::default();
        Self {
            chart,
            coverage,
            trace,
            configuration,
            history,
            variables,
            internal_queue,
            deferred,
            timers,
            now,
            has_moved,
            end,
        }
    }

    fn cover(&mut self, rule: &'static str, applies: bool) {
        // Without fuel the chart is in a loop, which would swell the counts.
        *self.coverage.borrow_mut().entry(rule).or_default() += usize::from(applies && self.trace.has_fuel());
    }

    fn transition(&self, (source, at): Edge) -> &'a Transition {
        &self.chart.nodes[source].transitions[at]
    }

    fn atomic_states(&self) -> Vec<Id> {
        let is_atomic = |&id: &Id| match self.chart.nodes[id].children[..] {
            [only] if self.chart.nodes[only].is_sub_chart => !self.configuration.contains(&only),
            ref children => children.is_empty(),
        };
        self.configuration.iter().copied().filter(is_atomic).collect()
    }

    fn advance_to(&mut self, now: Duration) -> Result<(), ChartError> {
        while self.fire_one(now)? {}
        self.now = now;
        Ok(())
    }

    /// Fires the first timer that is due by then, and says whether there was one.
    pub fn fire_one(&mut self, now: Duration) -> Result<bool, ChartError> {
        let due = (0..self.timers.len()).filter(|&at| self.timers[at].0 <= now);
        let Some(at) = due.min_by_key(|&at| self.timers[at].0) else { return Ok(false) };
        let (due, edge) = self.timers.remove(at);
        self.now = due;
        if let Trigger::Every(seconds) = self.transition(edge).trigger {
            self.timers.push((due + Duration::from_secs(seconds), edge));
        }
        let outcome = self.offer(Cause::Timer(edge));
        self.cover("timer", outcome == Outcome::Handled);
        self.macrostep().map(|()| true)
    }

    /// Lets time pass and fires nothing. The clock itself stays at zero.
    pub fn wait(&mut self, length: Duration) {
        self.timers.iter_mut().for_each(|timer| timer.0 -= length);
    }

    /// All that its future depends on, if it has no variables and its clock is at zero.
    pub fn key(&self) -> String {
        format!("{:?}", (&self.configuration, &self.history, &self.timers, self.end))
    }

    fn macrostep(&mut self) -> Result<(), ChartError> {
        for _ in 0..=1000 {
            if self.offer(Cause::Choice) == Outcome::Handled {
                self.cover("choice", true);
            } else if self.offer(Cause::Eventless) == Outcome::Handled {
                self.cover("eventless", true);
            } else if let Some(cause) = self.internal_queue.pop_front() {
                let is_handled = self.offer(cause) == Outcome::Handled;
                self.cover(if matches!(cause, Cause::Done(_)) { "done" } else { "raised" }, is_handled);
            } else if !(std::mem::take(&mut self.has_moved) && self.replay_deferred()) {
                return Ok(());
            }
        }
        Err(ChartError::TooManySteps)
    }

    /// Offers the kept events in order, until one is taken.
    fn replay_deferred(&mut self) -> bool {
        let mut waiting = std::mem::take(&mut self.deferred).into_iter();
        let is_taken = waiting.any(|event| self.offer(Cause::Event(event)) == Outcome::Handled);
        self.deferred.extend(waiting);
        self.cover("replayed", is_taken);
        is_taken
    }

    fn offer(&mut self, cause: Cause) -> Outcome {
        let (enabled, is_deferred) = self.select_transitions(cause);
        let enabled = self.remove_conflicting_transitions(enabled);
        match cause {
            _ if !enabled.is_empty() => self.microstep(&enabled, cause),
            Cause::Event(event) if is_deferred => {
                self.deferred.push(event);
                return Outcome::Deferred;
            }
            _ => return Outcome::Ignored,
        }
        Outcome::Handled
    }

    fn select_transitions(&self, cause: Cause) -> (Vec<Edge>, bool) {
        let (mut enabled, mut is_deferred) = (Vec::new(), false);
        for atomic in self.atomic_states() {
            for id in [atomic].into_iter().chain(self.chart.ancestors(atomic)) {
                let node = &self.chart.nodes[id];
                if let Some(edge) =
                    (0..node.transitions.len()).map(|at| (id, at)).find(|&edge| self.is_enabled(edge, cause))
                {
                    enabled.extend((!enabled.contains(&edge)).then_some(edge));
                    break;
                }
                if matches!(cause, Cause::Event(event) if node.defers == Some(event.parts().0)) {
                    is_deferred = true;
                    break;
                }
            }
        }
        (enabled, is_deferred)
    }

    fn is_enabled(&self, edge: Edge, cause: Cause) -> bool {
        let transition = self.transition(edge);
        let matches = match (&transition.trigger, cause) {
            (Trigger::On(kinds), Cause::Event(event)) => kinds.contains(&event.parts().0),
            (Trigger::OnAny, Cause::Event(_)) | (Trigger::Branch, Cause::Choice) => true,
            (Trigger::Always, Cause::Eventless) => self.trace.has_fuel(),
            (Trigger::Done, Cause::Done(state)) => state == edge.0 && self.trace.has_fuel(),
            (_, Cause::Timer(due)) => due == edge,
            _ => false,
        };
        matches
            && transition.guard.is_none_or(|guard| match guard {
                Guard::Coin(salt) => self.trace.coin(salt),
                Guard::IsIn(id) => self.configuration.contains(&id),
                Guard::IsEven(id) => self.variables[&id].is_multiple_of(2),
            })
    }

    fn remove_conflicting_transitions(&mut self, enabled: Vec<Edge>) -> Vec<Edge> {
        let mut filtered: Vec<Edge> = Vec::new();
        for edge in enabled {
            let exits = self.exit_set(&[edge]);
            let rivals: Vec<_> = filtered
                .iter()
                .copied()
                .filter(|&other| !exits.is_disjoint(&self.exit_set(&[other])))
                .collect();
            let wins = rivals.iter().all(|rival| self.chart.is_descendant(edge.0, rival.0));
            self.cover("the earlier offer wins", !wins);
            self.cover("the inner offer wins", wins && !rivals.is_empty());
            if wins {
                filtered.retain(|other| !rivals.contains(other));
                filtered.push(edge);
            }
        }
        filtered
    }

    fn domain(&self, edge: Edge) -> Option<Id> {
        let (chart, Transition { targets, is_local, .. }) = (self.chart, self.transition(edge));
        let holds_all = |&outer: &Id| {
            chart.kind(outer) == Kind::State
                && targets.iter().all(|&target| chart.is_descendant(target, outer))
        };
        // A chart's own transitions do not leave it.
        let own = chart.nodes[edge.0].is_sub_chart.then_some(edge.0);
        let compound_ancestor = || own.or(chart.ancestors(edge.0).find(holds_all)).unwrap_or(ROOT);
        (!targets.is_empty()).then(|| if *is_local { edge.0 } else { compound_ancestor() })
    }

    fn exit_set(&self, edges: &[Edge]) -> BTreeSet<Id> {
        let domains: Vec<_> = edges.iter().filter_map(|&edge| self.domain(edge)).collect();
        let is_inside = |&id: &Id| domains.iter().any(|&domain| self.chart.is_descendant(id, domain));
        self.configuration.iter().copied().filter(is_inside).collect()
    }

    fn microstep(&mut self, enabled: &[Edge], cause: Cause) {
        self.has_moved = true;
        self.cover("several transitions at once", enabled.len() > 1);
        self.exit_states(&self.exit_set(enabled));
        let mut entry = EntrySet::default();
        for &edge in enabled {
            let transition = self.transition(edge);
            self.cover("local", transition.is_local);
            self.cover("internal", transition.targets.is_empty());
            self.cover("several targets", transition.targets.len() > 1);
            self.trace.note(&format!("take S{}.{}", edge.0, edge.1));
            if let (Trigger::On(_), Cause::Event(event)) = (&transition.trigger, cause) {
                self.trace.value(event.parts().1);
            }
            self.execute(transition.block);
            self.domain(edge).inspect(|&domain| self.add_targets(&transition.targets, domain, &mut entry));
        }
        self.enter_states(&entry);
    }

    fn execute(&mut self, block: Block) {
        match block {
            Block::Raise(kind) if self.trace.has_fuel() => {
                self.internal_queue.push_back(Cause::Event(Event::new(kind, self.trace.serial())));
            }
            Block::NoteIsIn(id) => self.trace.value(self.configuration.contains(&id).into()),
            Block::Count(id) => {
                self.trace.value(*self.variables.entry(id).and_modify(|count| *count += 1).or_default())
            }
            Block::Raise(_) | Block::Nothing => {}
        }
    }

    fn exit_states(&mut self, states: &BTreeSet<Id>) {
        let chart = self.chart;
        for &state in states {
            let children = &chart.nodes[state].children;
            let active: Vec<_> =
                children.iter().copied().filter(|child| self.configuration.contains(child)).collect();
            if active.iter().any(|&child| chart.kind(child) == Kind::Choice) {
                continue;
            }
            for &history in children.iter().filter(|&&child| chart.kind(child).is_history()) {
                let leaves =
                    self.atomic_states().into_iter().filter(|&leaf| chart.is_descendant(leaf, state));
                let is_deep = chart.kind(history) == Kind::DeepHistory;
                self.history.insert(history, if is_deep { leaves.collect() } else { active.clone() });
            }
        }
        for &state in states.iter().rev() {
            if chart.kind(state).is_state() {
                self.trace.note(&format!("exit S{state}"));
                self.execute(chart.nodes[state].exit);
            }
            self.timers.retain(|(_, edge)| edge.0 != state);
            self.configuration.remove(&state);
            if chart.nodes[state].is_sub_chart {
                self.cover("a sub-chart is left", true);
                self.history.retain(|&history, _| !chart.is_descendant(history, state));
            }
        }
    }

    fn add_targets(&mut self, targets: &[Id], domain: Id, entry: &mut EntrySet) {
        targets.iter().for_each(|&target| self.add_descendants(target, entry));
        targets.iter().for_each(|&target| self.add_ancestors(target, domain, entry));
    }

    fn add_descendants(&mut self, id: Id, entry: &mut EntrySet) {
        let (chart, node) = (self.chart, &self.chart.nodes[id]);
        if let Some(parent) = node.parent.filter(|_| node.kind.is_history()) {
            let record = self.history.get(&id).cloned();
            self.cover("a history's default", record.is_none());
            self.cover(
                if node.kind == Kind::History { "shallow history" } else { "deep history" },
                record.is_some(),
            );
            return self.add_targets(
                &record.unwrap_or_else(|| self.history_default(id, parent)),
                parent,
                entry,
            );
        }
        entry.states.insert(id);
        if node.kind == Kind::Parallel {
            self.add_missing_regions(id, entry);
        } else if !node.initial.is_empty() {
            entry.by_default.insert(id);
            self.add_targets(&node.initial, id, entry);
        } else if let Some(&first) = chart.child_states(id).first() {
            self.add_descendants(first, entry);
        }
    }

    /// SCXML demands a written default. Without one it is the parent's, unless that would lead back here.
    fn history_default(&self, history: Id, parent: Id) -> Vec<Id> {
        let nodes = &self.chart.nodes;
        let leads_back = |&id: &Id| {
            nodes[id].kind.is_history() && nodes[id].parent == Some(parent) && nodes[id].initial.is_empty()
        };
        let written = [history, parent].map(|id| &nodes[id].initial);
        let usable =
            written.into_iter().find(|targets| !targets.is_empty() && !targets.iter().any(leads_back));
        usable.cloned().unwrap_or_else(|| self.chart.child_states(parent)[..1].to_vec())
    }

    fn add_ancestors(&mut self, id: Id, domain: Id, entry: &mut EntrySet) {
        let chart = self.chart;
        for ancestor in chart.ancestors(id).take_while(|&ancestor| ancestor != domain) {
            entry.states.insert(ancestor);
            if chart.kind(ancestor) == Kind::Parallel {
                self.add_missing_regions(ancestor, entry);
            }
        }
    }

    fn add_missing_regions(&mut self, parallel: Id, entry: &mut EntrySet) {
        for region in self.chart.child_states(parallel) {
            if !entry.states.iter().any(|&id| self.chart.is_descendant(id, region)) {
                self.add_descendants(region, entry);
            }
        }
    }

    fn enter_states(&mut self, entry: &EntrySet) {
        for &id in &entry.states {
            let node = &self.chart.nodes[id];
            self.configuration.insert(id);
            self.variables.insert(id, 0);
            if node.kind.is_state() {
                self.trace.note(&format!("enter S{id}"));
                self.execute(node.entry);
            }
            for (at, transition) in node.transitions.iter().enumerate() {
                if let Trigger::After(seconds) | Trigger::Every(seconds) = transition.trigger {
                    self.timers.push((self.now + Duration::from_secs(seconds), (id, at)));
                }
            }
            if entry.by_default.contains(&id) {
                self.trace.note(&format!("initial S{id}"));
            }
            match node.parent.filter(|_| node.kind == Kind::Final) {
                Some(ROOT) => self.exit_interpreter(id),
                Some(root) if self.chart.nodes[root].is_sub_chart => {
                    self.cover("a sub-chart finishes", true);
                    self.exit_states(&[root, id].into());
                    self.announce_done(root - 1);
                }
                Some(parent) => self.announce_done(parent),
                None => {}
            }
        }
    }

    fn announce_done(&mut self, state: Id) {
        self.internal_queue.push_back(Cause::Done(state));
        let outer = self.chart.nodes[state].parent.unwrap_or(ROOT);
        if self.chart.kind(outer) == Kind::Parallel && self.is_in_final_state(outer) {
            self.cover("a parallel completes", true);
            self.announce_done(outer);
        }
    }

    fn is_in_final_state(&self, id: Id) -> bool {
        let children = self.chart.child_states(id);
        match self.chart.kind(id) {
            Kind::Parallel => children.iter().all(|&region| self.is_in_final_state(region)),
            _ => children
                .iter()
                .any(|child| self.chart.kind(*child) == Kind::Final && self.configuration.contains(child)),
        }
    }

    fn exit_interpreter(&mut self, last: Id) {
        self.cover("the chart finishes", true);
        self.exit_states(&self.configuration.clone());
        self.end = Some(last);
    }
}
