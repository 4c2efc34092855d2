//! Putting a run into words and times, and finding the run that some words mean.

use std::time::Duration;

use super::moves::{Action, Happening, Moves};
use super::part::Input;
use super::schedule::schedule;
use super::space::{Node, Step, Stepper};
use super::system::Route;
use super::trace::{Trace, TraceStep, Verdict, read_step};
use super::zone::{Deadline, Timing};
use crate::chart::marks::Marks;
use crate::chart::state::Written;
use crate::diagram::sequence::Row;

/// Steps can read alike, as those of one sub-chart in two regions do. So many runs are followed at once.
const MOST_CANDIDATES: usize = 32;
/// The longest run that other firings are tried for. The cost grows with the cube of the length.
const MOST_RETIMED: usize = 30;

/// A run that has been followed so far.
#[derive(Clone)]
pub(super) struct Walk {
    pub(super) node: Node,
    steps: Vec<TraceStep>,
    timings: Vec<Timing>,
    pub(super) marks: Marks,
    pub(super) failure: Option<String>,
}

/// A step, as it is kept.
struct Taken {
    node: Node,
    step: TraceStep,
    timing: Option<Timing>,
    marks: Marks,
    failure: Option<String>,
}

impl Moves<'_> {
    fn input(&self, member: usize, state: u32, input: Input) -> String {
        let added = &self.system.members[member];
        let running = |index: u16| {
            let running = added.part.running(state)[usize::from(index)];
            Written(
                running.tree.table,
                running.tree.text,
                running.tree.table.timers[usize::from(running.timer)],
            )
        };
        match input {
            Input::Start => String::new(),
            Input::Event(event) => added.part.event(event),
            Input::Timer(index) => running(index).to_string(),
            Input::Tie(tie) => {
                let timers: Vec<_> = self.ties[tie].iter().map(|&index| running(index).to_string()).collect();
                format!("{}, due with {}", timers[0], timers[1..].join(" and "))
            }
            Input::Reply(task, reply) => {
                format!(
                    "{} for {}",
                    added.replies.as_deref().unwrap_or_default()[usize::from(reply)],
                    running(task)
                )
            }
            Input::Change(change) => added.changes[usize::from(change)].clone(),
        }
    }

    fn text(&self, words: &[u32], action: Action) -> (String, Option<Row>) {
        let name = |member: usize| &self.system.members[member].name;
        let message = |link: usize, position: usize| {
            let (Route { from, to, .. }, flight) =
                (self.system.links[link], self.flights(words, link)[position]);
            (from, to, self.system.members[to].part.event(flight.event), flight.is_delivered)
        };
        match action {
            Action::Start => ("start".into(), None),
            Action::Give(member, input) => {
                let verb = match input {
                    Input::Timer(_) | Input::Tie(_) => "fires",
                    Input::Reply(..) => "gets the reply",
                    Input::Change(_) => "sees",
                    Input::Start | Input::Event(_) => "gets",
                };
                (format!("{} {verb} {}", name(member), self.input(member, words[member], input)), None)
            }
            Action::Deliver(link, position, _) => {
                let (from, to, event, _) = message(link, position);
                (format!("{} gets {event} from {}", name(to), name(from)), None)
            }
            Action::Drop(link, position) => {
                let (from, to, text, is_repeat) = message(link, position);
                let line = format!(
                    "{text} from {} to {} {}",
                    name(from),
                    name(to),
                    if is_repeat { "is not repeated" } else { "is lost" }
                );
                (line, (!is_repeat).then_some(Row::Arrow { from: from + 1, to: to + 1, text, is_lost: true }))
            }
            Action::Idle => {
                ("time has passed".into(), Some(Row::Divider("timers fire with no effect".into())))
            }
            Action::Overdue => ("the time is up".into(), Some(Row::Divider("the time is up".into()))),
        }
    }

    fn take(&self, node: &Node, step: &Step<'_>) -> Taken {
        let (text, row) = self.text(&node.words, step.action);
        let (mut rows, mut effects, mut marks) = (Vec::from_iter(row), Vec::new(), Marks::new());
        for happening in &step.outcome.happenings {
            match happening {
                Happening::Call(member, input, sender, before, effect) => {
                    let (added, text, to) =
                        (&self.system.members[*member], self.input(*member, *before, *input), member + 1);
                    let (name, leaves) = (&added.name, added.part.leaves(effect.next));
                    rows.extend(match input {
                        Input::Start => None,
                        Input::Timer(_) | Input::Tie(_) => Some(Row::Note(to, text)),
                        _ => Some(Row::Arrow {
                            from: sender.map_or(0, |sender| sender + 1),
                            to,
                            text,
                            is_lost: false,
                        }),
                    });
                    if leaves != added.part.leaves(*before) {
                        effects.push(format!("{name} is in {leaves}"));
                        rows.push(Row::State(to, leaves));
                    }
                    effects.extend(
                        (!effect.emitted.is_empty())
                            .then(|| format!("{name} emits {}", effect.emitted.join(", "))),
                    );
                    marks.extend(&effect.marks);
                }
                Happening::Lost(link, event) => {
                    let Route { from, to, .. } = self.system.links[*link];
                    let text = self.system.members[to].part.event(*event);
                    effects.push(format!("the link is full, and loses {text}"));
                    rows.push(Row::Arrow { from: from + 1, to: to + 1, text, is_lost: true });
                }
            }
        }
        let zone = step.timed.map_or(&node.zone, |timed| timed.1).clone();
        Taken {
            node: Node { words: step.outcome.words.clone(), zone },
            step: TraceStep { time: None, text, effects, rows },
            timing: step.timed.map(|timed| timed.0.clone()),
            marks,
            failure: step.outcome.failure.clone(),
        }
    }
}

impl Walk {
    /// `None` if there are none, or if they depend on the time that a paused timer had left.
    fn times(&self) -> Option<Vec<Duration>> {
        let resumes = self.timings.iter().any(|timing| timing.deadlines.contains(&Deadline::Unknown));
        if resumes { None } else { schedule(&self.timings, &[]) }
    }

    fn then(mut self, taken: Taken) -> Self {
        self.steps.push(taken.step);
        self.timings.extend(taken.timing);
        self.marks.extend(taken.marks);
        Self { node: taken.node, failure: taken.failure, ..self }
    }
}

impl Stepper<'_> {
    /// The steps from the end of a walk that `is_wanted`, in words.
    fn described(&mut self, walk: &Walk, is_wanted: impl Fn(&Moves<'_>, Action) -> bool) -> Vec<Taken> {
        let (mut found, was_described) =
            (Vec::new(), std::mem::replace(&mut self.moves.mode.is_described, true));
        self.steps(&walk.node, walk.steps.is_empty(), |moves, step| {
            found.extend(is_wanted(moves, step.action).then(|| moves.take(&walk.node, &step)));
            None::<()>
        });
        self.moves.mode.is_described = was_described;
        found
    }

    fn begin(&self) -> Walk {
        Walk {
            node: self.origin(),
            steps: Vec::new(),
            timings: Vec::new(),
            marks: Marks::new(),
            failure: None,
        }
    }

    /// Follows actions that are known to be possible, of which the first is the start.
    pub(super) fn walk(&mut self, actions: &[Action]) -> Walk {
        actions.iter().fold(self.begin(), |walk, &wanted| self.step_on(walk, wanted))
    }

    fn step_on(&mut self, walk: Walk, wanted: Action) -> Walk {
        let taken = self.described(&walk, |_, action| action == wanted).pop();
        walk.then(taken.expect("a chart does the same each time that it is given the same; does a guard or a block read something else?"))
    }

    /// The same, unless no times fit the actions. The search forgets the phase of a tick that it passes over, and so may have
    /// put a tick in the wrong place. Then this looks for a run with other firings, which has times and still `shows` the point.
    pub(super) fn timed_walk(
        &mut self,
        actions: &[Action],
        mut shows: impl FnMut(&mut Self, &Walk) -> bool,
    ) -> Walk {
        let found = self.walk(actions);
        if !actions.contains(&Action::Idle) || actions.len() > MOST_RETIMED || found.times().is_some() {
            return found;
        }
        let (width, mut guide, mut walks) = (self.moves.width(), self.begin(), vec![self.begin()]);
        for &wanted in actions {
            for walk in walks.clone() {
                let mut ticks = self.described(&walk, |_, action| action.fires().is_some());
                ticks.retain(|tick| {
                    tick.failure.is_none() && tick.node.words[..width] == walk.node.words[..width]
                });
                walks.extend(ticks.into_iter().map(|tick| walk.clone().then(tick)));
            }
            guide = self.step_on(guide, wanted);
            let is_alike = |action: Action| {
                action == wanted || action.fires().is_some_and(|it| wanted.fires() == Some(it))
            };
            for walk in std::mem::take(&mut walks) {
                let taken = self.described(&walk, |_, action| is_alike(action));
                walks.extend(taken.into_iter().map(|taken| walk.clone().then(taken)));
            }
            walks.retain(|walk| walk.failure == guide.failure && walk.times().is_some());
            walks.sort_by_key(|walk| {
                (walk.node.words[..width] != guide.node.words[..width], walk.steps.len())
            });
            walks.truncate(MOST_CANDIDATES);
        }
        walks.into_iter().find(|walk| shows(self, walk)).unwrap_or(found)
    }

    /// `Err` has a trace for which no times were found.
    pub(super) fn trace(
        &self,
        walk: Walk,
        finding: String,
        loops_from: Option<usize>,
    ) -> Result<Trace, Trace> {
        let names = self.moves.system.members.iter().map(|added| added.name.clone());
        let times = (!walk.timings.is_empty()).then(|| walk.times());
        let mut trace = Trace {
            finding,
            columns: ["environment".to_owned()].into_iter().chain(names).collect(),
            steps: walk.steps,
            loops_from,
        };
        if let Some(times) = times {
            let Some(times) = times else { return Err(trace) };
            trace.steps.iter_mut().zip(times).skip(1).for_each(|(step, time)| step.time = Some(time));
        }
        Ok(trace)
    }

    /// A failure, unless the system may be unable to take the steps in time.
    pub(super) fn verdict(&self, walk: Walk, finding: String, loops_from: Option<usize>) -> Verdict {
        self.trace(walk, finding, loops_from).map_or_else(
            |trace| Verdict::Unknown(format!("no times were found for these steps, which resume a timer or need the phase of one: {trace}")),
            Verdict::Fails,
        )
    }

    /// Follows steps as they print.
    pub(super) fn replay(&mut self, steps: &[String]) -> Result<Walk, Verdict> {
        self.is_replaying = true;
        let mut walks = vec![self.begin()];
        let mut times: Vec<Option<Duration>> = Vec::new();
        for (number, (time, text)) in
            ["start"].into_iter().chain(steps.iter().map(String::as_str)).map(read_step).enumerate()
        {
            let mut next = Vec::new();
            for walk in walks {
                let mut taken =
                    self.described(&walk, |moves, action| moves.text(&walk.node.words, action).0 == text);
                let last = taken.pop();
                next.extend(taken.into_iter().map(|taken| walk.clone().then(taken)));
                next.extend(last.map(|taken| walk.then(taken)));
            }
            next.sort_by_key(|walk| walk.failure.is_none());
            next.dedup_by(|a, b| a.node.words == b.node.words && a.node.zone.words().eq(b.node.zone.words()));
            next.truncate(MOST_CANDIDATES);
            times.push(time);
            walks = next;
            match walks.first().map(|walk| walk.failure.clone()) {
                None => {
                    let cause =
                        self.cut.take().unwrap_or_else(|| format!("step {number} cannot happen: {text}; is it still offered by `may_send`, `may_reply`, a link or a running timer?"));
                    return Err(Verdict::Unknown(cause));
                }
                Some(Some(failure)) => return Err(self.verdict(walks.swap_remove(0), failure, None)),
                Some(None) => {}
            }
        }
        let is_untimed = times.iter().all(Option::is_none);
        let fits =
            |walk: &Walk| is_untimed || walk.timings.is_empty() || schedule(&walk.timings, &times).is_some();
        walks
            .into_iter()
            .find(fits)
            .ok_or_else(|| Verdict::Unknown("the steps can happen, but not at these times".into()))
    }
}
