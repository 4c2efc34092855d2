//! The properties that a search answers.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use super::coverage::{Listed, list};
use super::liveness::{Fairness, Graph};
use super::moves::{Action, Happening, Mode, Moves};
use super::paths::Walk;
use super::space::{Awaits, Limits, Meter, Space, Step, Stepper};
use super::stuck::Prospect;
use super::system::{System, SystemState};
use super::timing::{is_awaited, nanos};
use super::trace::{Trace, Verdict};
use super::zone::Nanos;
use crate::chart::marks::{self, Mark};
use crate::chart::table::{Tree, Trigger};

/// Visits every state of a [`System`], once for each property that it is asked.
///
/// Every property also fails where a chart does: at a broken invariant, an error of a block, or a panic.
pub struct Search<'s> {
    system: &'s mut System,
    limits: Limits,
    keeps_time: bool,
    size: (usize, usize),
}

/// What a whole search found out about the charts' states and transitions.
#[derive(Clone, Debug)]
pub struct Exploration {
    unreachable: Vec<Listed>,
    runs: Vec<Trace>,
}

impl Exploration {
    /// The states and transitions that nothing can reach.
    pub fn unreachable(&self) -> &[Listed] {
        &self.unreachable
    }

    /// A few runs that together take all the other transitions, for [`Search::replay`]. None is needless.
    pub fn covering_runs(&self) -> &[Trace] {
        &self.runs
    }
}

/// What a search does on its way.
trait Visitor {
    /// Whether it has a `step` of its own.
    const SEES_STEPS: bool = true;

    /// Says what is wrong with a state, after its steps.
    fn state(&mut self, _moves: &Moves<'_>, _words: &[u32]) -> Option<&'static str> {
        None
    }

    /// Whether it is all right if nothing can change a state.
    fn may_end(&mut self, _moves: &Moves<'_>, _words: &[u32]) -> bool {
        true
    }

    fn step(&mut self, _moves: &Moves<'_>, _from: (Option<usize>, &[u32]), _step: &Step<'_>, _to: usize) {}

    fn bytes(&self) -> usize {
        0
    }
}

impl<F: FnMut(&SystemState<'_>) -> Option<&'static str>> Visitor for F {
    const SEES_STEPS: bool = false;

    fn state(&mut self, moves: &Moves<'_>, words: &[u32]) -> Option<&'static str> {
        self(&moves.state(words))
    }
}

/// The condition on the states that a run may end in.
struct Ends<F>(F);

impl<F: Fn(&SystemState<'_>) -> bool> Visitor for Ends<F> {
    const SEES_STEPS: bool = false;

    fn may_end(&mut self, moves: &Moves<'_>, words: &[u32]) -> bool {
        self.0(&moves.state(words))
    }
}

impl Visitor for Graph {
    fn state(&mut self, moves: &Moves<'_>, words: &[u32]) -> Option<&'static str> {
        self.add_state(moves, words, is_awaited(words));
        None
    }

    fn step(
        &mut self,
        moves: &Moves<'_>,
        (from, words): (Option<usize>, &[u32]),
        step: &Step<'_>,
        to: usize,
    ) {
        if from.is_some() && is_awaited(words) {
            self.add_edge(moves, words, step, to);
        }
    }

    fn bytes(&self) -> usize {
        self.bytes()
    }
}

/// The first step that makes each mark.
#[derive(Default)]
struct Firsts(BTreeMap<Mark, (Option<usize>, Action)>);

impl Visitor for Firsts {
    fn step(&mut self, _: &Moves<'_>, (from, _): (Option<usize>, &[u32]), step: &Step<'_>, _: usize) {
        for happening in &step.outcome.happenings {
            if let Happening::Call(.., effect) = happening {
                effect.marks.iter().for_each(|&mark| _ = self.0.entry(mark).or_insert((from, step.action)));
            }
        }
    }
}

fn has_timers(tree: &Tree) -> bool {
    (0..tree.table.timers.len()).any(|timer| tree.table.timer_edge(timer as u16).trigger != Trigger::Task)
        || tree.inner.iter().any(|(_, inner)| has_timers(inner))
}

/// A response is awaited from its cause until it comes.
fn awaits(
    cause: impl Fn(&SystemState<'_>) -> bool,
    response: impl Fn(&SystemState<'_>) -> bool,
) -> impl Fn(&SystemState<'_>, bool) -> bool {
    move |state, was_awaited| (was_awaited || cause(state)) && !response(state)
}

const LATE: &str = "the response is late";
const CONDITION_MET: &str = "a state meets the condition";

impl System {
    /// A search that keeps exact time, and stops at 10 million states or 1 GB.
    pub fn search(&mut self) -> Search<'_> {
        let limits = Limits { states: 10_000_000, bytes: 1 << 30, shows_progress: true };
        Search { system: self, limits, keeps_time: true, size: (0, 0) }
    }
}

impl Search<'_> {
    /// Lets each running timer fire at any time, and each message take any time. There are then fewer states, and an
    /// `always`, a `never` or a `leads_to` that holds does so whatever the delays are, if those of no length stay so.
    /// For `leads_to`, no two timers of a chart may be due together. What is `reachable`, or gets out of a deadlock,
    /// may need other delays than yours. `leads_to_within` keeps exact time all the same.
    #[must_use]
    pub fn timers_at_any_time(self) -> Self {
        Self { keeps_time: false, ..self }
    }

    /// Stops after so many states.
    #[must_use]
    pub fn max_states(self, states: usize) -> Self {
        Self { limits: Limits { states, ..self.limits }, ..self }
    }

    /// Stops when the states take about so many bytes. What data keeps on the heap is estimated from what it hashes.
    #[must_use]
    pub fn max_bytes(self, bytes: usize) -> Self {
        Self { limits: Limits { bytes, ..self.limits }, ..self }
    }

    /// Does not report on standard error, as a search otherwise does every two seconds.
    #[must_use]
    pub fn quiet(self) -> Self {
        Self { limits: Limits { shows_progress: false, ..self.limits }, ..self }
    }

    /// How many states the last search found. Where time is kept, each stands for a set of timings.
    pub fn states(&self) -> usize {
        self.size.0
    }

    /// About how many bytes they took.
    pub fn bytes(&self) -> usize {
        self.size.1
    }

    /// Whether the condition holds after every step. An `invariant` in a chart sees inside a step too.
    pub fn always(&mut self, condition: impl Fn(&SystemState<'_>) -> bool) -> Verdict {
        self.look_for(|state| (!condition(state)).then_some("a state breaks the condition"))
    }

    /// Whether the condition holds after no step.
    pub fn never(&mut self, condition: impl Fn(&SystemState<'_>) -> bool) -> Verdict {
        self.look_for(|state| condition(state).then_some(CONDITION_MET))
    }

    /// Whether some run leads to a state that meets the condition. [`never`](Self::never) shows that run.
    pub fn reachable(&mut self, condition: impl Fn(&SystemState<'_>) -> bool) -> Verdict {
        match self.never(condition) {
            Verdict::Fails(trace) if trace.finding == CONDITION_MET => Verdict::Holds,
            Verdict::Holds => {
                let finding = format!("none of the {} states meets the condition", self.states());
                Verdict::Fails(Trace { finding, columns: Vec::new(), steps: Vec::new(), loops_from: None })
            }
            other => other,
        }
    }

    /// Whether something can always change, until all the charts have finished.
    pub fn deadlock_free(&mut self) -> Verdict {
        self.ends_only_where(|state| state.is_finished())
    }

    /// Whether the condition holds in each state that nothing can change. This suits charts that rest and do not finish.
    pub fn ends_only_where(&mut self, condition: impl Fn(&SystemState<'_>) -> bool) -> Verdict {
        self.judge(self.mode(true), None, Ends(condition))
    }

    /// Whether in every fair run, each state that meets `cause` is or is followed by one that meets `response`.
    pub fn leads_to(
        &mut self,
        fairness: Fairness,
        cause: impl Fn(&SystemState<'_>) -> bool,
        response: impl Fn(&SystemState<'_>) -> bool,
    ) -> Verdict {
        let awaits = awaits(cause, response);
        let (mode, mut graph) = (Mode { tracks_origins: true, ..self.mode(true) }, Graph::new(fairness));
        let mut stepper = Stepper::new(self.system, mode, Some(&awaits), None);
        let space = match run(&mut stepper, self.limits, &mut graph, &mut self.size) {
            Ok(space) => space,
            Err(verdict) => return verdict,
        };
        let Some((first, cycle)) = graph.starvation() else { return Verdict::Holds };
        let way = way_to(&mut stepper, &space, Some(first));
        let finding = if cycle.is_empty() {
            "the response has not come, and nothing more need happen"
        } else {
            "the response never comes"
        };
        let walk = stepper.walk(&[&way[..], &cycle].concat());
        stepper.verdict(walk, finding.into(), (!cycle.is_empty()).then_some(way.len()))
    }

    /// Whether each state that meets `cause` is followed within this time by one that meets `response`. This always keeps
    /// exact time.
    pub fn leads_to_within(
        &mut self,
        time: Duration,
        cause: impl Fn(&SystemState<'_>) -> bool,
        response: impl Fn(&SystemState<'_>) -> bool,
    ) -> Verdict {
        let awaits = awaits(cause, response);
        let allowed = match nanos(time) {
            Ok(allowed) => allowed,
            Err(reason) => return Verdict::Unknown(reason),
        };
        let mode = Mode { is_timed: true, tracks_origins: true, ..Mode::default() };
        let mut verdict = self.judge(mode, Some((&awaits, allowed)), |_: &SystemState<'_>| None);
        if let Verdict::Fails(trace) = &mut verdict
            && trace.finding == LATE
        {
            trace.finding = format!("{LATE}: it has not come within {time:?} of its cause");
        }
        verdict
    }

    /// Visits every state, to find what cannot be reached and some runs that cover the rest.
    ///
    /// # Errors
    /// If a chart fails, or a limit cuts the search.
    pub fn explore(&mut self) -> Result<Exploration, Verdict> {
        let (mode, mut firsts, mut all) =
            (Mode { is_described: true, ..self.mode(false) }, Firsts::default(), Vec::new());
        self.system.members.iter().for_each(|added| list(added.part.tree(), &mut all));
        let mut stepper = Stepper::new(self.system, mode, None, None);
        let space = run(&mut stepper, self.limits, &mut firsts, &mut self.size)?;
        // A long run takes much on its way, so those come first.
        let mut wanted: Vec<_> = firsts.0.iter().filter(|(mark, _)| mark.is_of_edge()).collect();
        wanted.sort_by_key(|(_, (from, _))| std::cmp::Reverse(*from));
        let mut walks: Vec<Walk> = Vec::new();
        for (mark, &(from, action)) in wanted {
            if !walks.iter().any(|walk| walk.marks.contains(mark)) {
                let way = way_to(&mut stepper, &space, from);
                let actions = [&way[..], &[action]].concat();
                walks.push(stepper.timed_walk(&actions, |_, walk| walk.marks.contains(mark)));
            }
        }
        for at in (0..walks.len()).rev() {
            let is_elsewhere =
                |mark| walks.iter().enumerate().any(|(other, walk)| other != at && walk.marks.contains(mark));
            if walks[at].marks.iter().filter(|mark| mark.is_of_edge()).all(is_elsewhere) {
                walks.remove(at);
            }
        }
        all.retain(|listed| !firsts.0.contains_key(&listed.mark));
        let runs = walks.into_iter().map(|walk| {
            stepper.trace(walk, "a run for coverage".into(), None).unwrap_or_else(|untimed| untimed)
        });
        Ok(Exploration { unreachable: all, runs: runs.collect() })
    }

    /// Takes the charts through some steps, as a [`Trace`] prints them, and gives the state that they end in.
    ///
    /// # Errors
    /// With [`Verdict::Fails`] if a chart fails on the way, and with [`Verdict::Unknown`] if a step cannot happen.
    pub fn replay(&mut self, steps: impl IntoIterator<Item: ToString>) -> Result<SystemState<'_>, Verdict> {
        self.system.mistake.clone().map_or(Ok(()), |mistake| Err(Verdict::Unknown(mistake)))?;
        let mut steps: Vec<_> = steps.into_iter().map(|step| step.to_string()).collect();
        // That step belongs to the property, and not to the system.
        steps.pop_if(|last| last.ends_with("the time is up"));
        let mode = Mode { is_described: true, ..self.mode(true) };
        let walk = Stepper::new(self.system, mode, None, None).replay(&steps)?;
        marks::add(walk.marks);
        Ok(SystemState { system: self.system, words: walk.node.words.into() })
    }

    fn mode(&self, sees_losses: bool) -> Mode {
        let has_delays = self.system.links.iter().any(|link| link.way.delay.is_some());
        let is_timed = self.keeps_time
            && (has_delays || self.system.members.iter().any(|added| has_timers(added.part.tree())));
        Mode { is_timed, sees_losses, tracks_origins: is_timed, is_described: false }
    }

    fn look_for(&mut self, examine: impl FnMut(&SystemState<'_>) -> Option<&'static str>) -> Verdict {
        self.judge(self.mode(false), None, examine)
    }

    fn judge(
        &mut self,
        mode: Mode,
        deadline: Option<(Awaits<'_>, Nanos)>,
        mut visitor: impl Visitor,
    ) -> Verdict {
        let (awaits, allowed) = deadline.unzip();
        self.system.was_asked_if_quiet.set(false);
        let ended = run(
            &mut Stepper::new(self.system, mode, awaits, allowed),
            self.limits,
            &mut visitor,
            &mut self.size,
        );
        // A link that has kept all its messages never seemed empty, though it may have been.
        let may_have_kept =
            !mode.sees_losses && self.system.links.iter().any(|link| link.way.can_do_anything());
        if may_have_kept && self.system.was_asked_if_quiet.get() {
            return self.judge(Mode { sees_losses: true, ..mode }, deadline, visitor);
        }
        ended.err().unwrap_or(Verdict::Holds)
    }
}

/// Visits every state, unless something fails or is cut.
fn run<V: Visitor>(
    stepper: &mut Stepper<'_>,
    limits: Limits,
    visitor: &mut V,
    size: &mut (usize, usize),
) -> Result<Space, Verdict> {
    stepper.moves.system.mistake.clone().map_or(Ok(()), |mistake| Err(Verdict::Unknown(mistake)))?;
    let (mut space, mut meter, mut node) = (Space::new(stepper), Meter::new(limits), stepper.origin());
    let mut state: Option<usize> = None;
    let ended = loop {
        let may_end = state.is_none() || visitor.may_end(&stepper.moves, &node.words);
        let prospect = if may_end { Prospect::Changes } else { stepper.prospect(&node) };
        if prospect == Prospect::Unclear {
            stepper.cut.get_or_insert_with(|| {
                let state = stepper.moves.state(&node.words);
                format!(
                    "in {state:?} only timers can change anything, and it is not clear that one gets to do so"
                )
            });
        }
        let failure = stepper.steps(&node, state.is_none(), |moves, step| {
            let failure =
                step.outcome.failure.as_deref().or((step.action == Action::Overdue).then_some(LATE));
            if failure.is_none() && !V::SEES_STEPS && step.timed.is_none() {
                space.queue(&step);
            } else if failure.is_none() {
                // Timings that are stuck show only in a zone of their own.
                let to = space.insert(&step, state.unwrap_or(0), prospect != Prospect::Unclear);
                visitor.step(moves, (state, &node.words), &step, to);
            }
            failure.map(|failure| (failure.to_owned(), Some(step.action)))
        });
        space.insert_queued(state.unwrap_or(0));
        let finding = state.and_then(|_| visitor.state(&stepper.moves, &node.words));
        let finding = finding.or((prospect == Prospect::Stuck).then_some("nothing more can change"));
        if let Some((finding, last)) = finding.map(|finding| (finding.to_owned(), None)).or(failure) {
            let mut way = way_to(stepper, &space, state);
            way.extend(last);
            let walk = stepper.timed_walk(&way, |stepper, Walk { node, .. }| match prospect {
                _ if last.is_some() => true,
                Prospect::Stuck => {
                    !visitor.may_end(&stepper.moves, &node.words) && stepper.prospect(node) == prospect
                }
                _ => visitor.state(&stepper.moves, &node.words).is_some(),
            });
            break Err(stepper.verdict(walk, finding, None));
        }
        let next = state.map_or(0, |state| state + 1);
        if next == space.len() {
            break stepper.cut.take().map_or(Ok(()), |cut| Err(Verdict::Unknown(cut)));
        } else if let Err(limit) =
            meter.check(next, space.len(), || space.bytes() + stepper.moves.bytes() + visitor.bytes())
        {
            break Err(Verdict::Unknown(limit));
        }
        space.load(next, &mut node);
        state = Some(next);
    };
    *size = (space.len(), space.bytes() + stepper.moves.bytes() + visitor.bytes());
    ended.map(|()| space)
}

/// The actions from before the start to a state. Only parents are kept, so each step is found again.
fn way_to(stepper: &mut Stepper<'_>, space: &Space, state: Option<usize>) -> Vec<Action> {
    let (mut node, mut actions) = (stepper.origin(), Vec::new());
    for next in state.map(|state| space.path(state)).unwrap_or_default() {
        let mut target = node.clone();
        space.load(next, &mut target);
        let is_there = |step: &Step<'_>| {
            step.outcome.words == target.words
                && step.timed.is_none_or(|(_, zone)| zone.words().eq(target.zone.words()))
        };
        actions.extend(
            stepper.steps(&node, actions.is_empty(), |_, step| is_there(&step).then_some(step.action)),
        );
        node = target;
    }
    actions
}

impl fmt::Debug for Search<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Search").field(self.system).finish()
    }
}
