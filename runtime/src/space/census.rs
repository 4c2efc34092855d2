//! Counting a group's members in each state.

use std::cell::RefCell;
use std::rc::Rc;

use super::CountedState;
use crate::collections::IdMap;
use crate::kernel::ext::KernelExt;
use crate::kernel::{ActorId, Kernel, Model};
use crate::stats::{Level, Series};

/// How many members a [`Group`](super::Group) has, and how many are in each state.
///
/// The levels are named `group` and `group.State`. The course of each state's is the series `group.State.course`.
#[derive(Clone, Debug)]
pub struct Census(pub(super) Rc<Count>);

impl Census {
    /// The number of members.
    pub fn size(&self) -> Level {
        self.0.size
    }

    /// The number of members in a chart's state or an atomic's phase, or with a token in a net's place.
    ///
    /// # Panics
    /// If no state of its name is counted.
    #[track_caller]
    pub fn of(&self, state: impl CountedState) -> Level {
        self.named(state.__name()).expect("the state is counted")
    }

    /// The number of members in the state of this name, if it is counted.
    pub fn named(&self, state: &str) -> Option<Level> {
        self.0.index_of(state).map(|index| self.0.states[index].level)
    }
}

#[derive(Debug)]
pub(super) struct Count {
    size: Level,
    states: Vec<Counted>,
    /// Also those that are no members, since they may join while in a state.
    agents: RefCell<IdMap<ActorId, Agent>>,
}

#[derive(Debug)]
struct Counted {
    name: String,
    level: Level,
    course: Series,
}

#[derive(Debug, Default)]
struct Agent {
    is_member: bool,
    active: Vec<usize>,
}

impl Count {
    pub(super) fn start<'a>(
        model: &Model,
        group: &str,
        states: impl IntoIterator<Item = &'a str>,
    ) -> Rc<Self> {
        let size = model.level(group, 0.0);
        let counted = |state: &str| {
            let level = model.level(format!("{group}.{state}"), 0.0);
            let course = model.series(format!("{group}.{state}.course"));
            model.kernel().record(course, 0.0);
            Counted { name: state.to_owned(), level, course }
        };
        let states = states.into_iter().map(counted).collect();
        let count = Rc::new(Self { size, states, agents: RefCell::default() });
        let listener = count.clone();
        model
            .kernel()
            .on_state_change(move |cx, state, is_active| listener.set_active(cx, cx.id(), state, is_active));
        let forgetter = count.clone();
        // The group's own callback came first, so the agent is no member any more.
        model.on_retire(move |_, agent| drop(forgetter.agents.borrow_mut().remove(&agent)));
        count
    }

    /// For a count that begins late, and has gone through its members one by one.
    pub(super) fn forget_extremes(&self, cx: &Kernel) {
        self.states
            .iter()
            .map(|state| state.level)
            .chain([self.size])
            .for_each(|level| cx.forget_extremes(level));
    }

    fn index_of(&self, state: &str) -> Option<usize> {
        self.states.iter().position(|counted| counted.name == state)
    }

    pub(super) fn set_member(&self, cx: &Kernel, agent: ActorId, is_member: bool) {
        let mut agents = self.agents.borrow_mut();
        let agent = agents.entry(agent).or_default();
        agent.is_member = is_member;
        adjust(cx, self.size, is_member);
        agent.active.iter().for_each(|&state| self.adjust(cx, state, is_member));
    }

    fn set_active(&self, cx: &Kernel, agent: ActorId, state: &str, is_active: bool) {
        let Some(state) = self.index_of(state) else { return };
        let mut agents = self.agents.borrow_mut();
        let agent = agents.entry(agent).or_default();
        if agent.active.contains(&state) == is_active {
            return;
        }
        agent.active.retain(|&other| other != state);
        agent.active.extend(is_active.then_some(state));
        if agent.is_member {
            self.adjust(cx, state, is_active);
        }
    }

    fn adjust(&self, cx: &Kernel, state: usize, is_up: bool) {
        let Counted { level, course, .. } = self.states[state];
        adjust(cx, level, is_up);
        cx.record(course, cx.untracked(|cx| cx.level(level)));
    }
}

fn adjust(cx: &Kernel, level: Level, is_up: bool) {
    cx.adjust(level, if is_up { 1.0 } else { -1.0 });
    // Agents that join and enter their first states as they start are still building the model.
    if cx.round() == 0 && cx.untracked(Kernel::now) == 0.0 {
        cx.forget_extremes(level);
    }
}
