//! What can happen next in a system, with time left aside, and what comes of it.
//!
//! A state is a word for each chart and one for each link: the numbers of that chart's state and of that link's contents.

use std::collections::VecDeque;
use std::rc::Rc;

use super::numbering::Numbering;
use super::part::{Effect, Input, Origin};
use super::system::{Route, System, SystemState};
use crate::collections::IdMap;

/// The number of the contents of a link that holds nothing.
const EMPTY: u32 = 0;
/// The messages that a link with no capacity is searched with.
const MOST_IN_FLIGHT: usize = 16;
/// The calls of one step, through direct connections.
const MOST_CALLS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Start,
    Give(usize, Input),
    /// The link delivers the message at this position, and perhaps keeps it to repeat.
    Deliver(usize, usize, bool),
    /// The link loses the message at this position, or ceases to repeat it.
    Drop(usize, usize),
    /// Time passes over the firings of timers that change nothing.
    Idle,
    /// The time that a response was allowed has run out.
    Overdue,
}

impl Action {
    /// The chart whose timers it fires.
    pub(super) fn fires(self) -> Option<usize> {
        match self {
            Self::Give(member, Input::Timer(_) | Input::Tie(_)) => Some(member),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Flight {
    pub(super) event: u32,
    pub(super) is_delivered: bool,
}

/// One call on a chart, or one message that a full link loses, for a description.
pub(super) enum Happening {
    /// The chart, what it was given, by whom, and its state before.
    Call(usize, Input, Option<usize>, u32, Rc<Effect>),
    /// The link and the event.
    Lost(usize, u32),
}

/// What comes of an action.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) words: Vec<u32>,
    /// For each chart and link that the action touched, where its timers or messages come from.
    pub(super) origins: Vec<Option<Vec<Origin>>>,
    pub(super) failure: Option<String>,
    /// Why the outcome cannot be followed.
    pub(super) cut: Option<String>,
    pub(super) happenings: Vec<Happening>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Mode {
    pub(super) is_timed: bool,
    /// Whether it matters that a message is gone for good. If not, a link that can do anything keeps all that it was sent.
    pub(super) sees_losses: bool,
    pub(super) tracks_origins: bool,
    pub(super) is_described: bool,
}

/// What each input does in each state of a chart. `None` stands for nothing.
type Known = IdMap<(u32, Input), Option<Rc<Effect>>>;

pub(super) struct Moves<'s> {
    pub(super) system: &'s mut System,
    pub(super) mode: Mode,
    pub(super) contents: Numbering<Vec<Flight>>,
    /// Lists of timers that are due together.
    pub(super) ties: Numbering<Vec<u16>>,
    known: Vec<Known>,
    /// For each chart and state, a bit for each of its first 64 events that is known to do nothing there.
    ignored: Vec<Vec<u64>>,
    /// What a link holds after it is sent an event, by what it held.
    after_sending: IdMap<(usize, u32, u32), u32>,
    calls: VecDeque<(usize, Input, Option<usize>)>,
    /// Timers that have started in the step that is being made.
    started: u64,
}

impl<'s> Moves<'s> {
    pub(super) fn new(system: &'s mut System, mode: Mode) -> Self {
        system.members.iter_mut().for_each(|added| added.part.reset());
        let (mut contents, known) = (Numbering::default(), vec![IdMap::default(); system.members.len()]);
        contents.number(Vec::new());
        let (ignored, after_sending) = (vec![Vec::new(); known.len()], IdMap::default());
        Self {
            system,
            mode,
            contents,
            ties: Numbering::default(),
            known,
            ignored,
            after_sending,
            calls: VecDeque::new(),
            started: 0,
        }
    }

    pub(super) fn width(&self) -> usize {
        self.system.members.len() + self.system.links.len()
    }

    pub(super) fn state<'a>(&'a self, words: &'a [u32]) -> SystemState<'a> {
        SystemState { system: self.system, words: words.into() }
    }

    pub(super) fn bytes(&self) -> usize {
        let known = self.known.iter().map(|known| known.capacity() * 32 + known.len() * size_of::<Effect>());
        self.contents.bytes()
            + self.ties.bytes()
            + self.after_sending.capacity() * 28
            + self.ignored.iter().map(|ignored| size_of_val(&**ignored)).sum::<usize>()
            + known.chain(self.system.members.iter().map(|added| added.part.bytes())).sum::<usize>()
    }

    pub(super) fn flights(&self, words: &[u32], link: usize) -> &[Flight] {
        &self.contents[words[self.system.members.len() + link]]
    }

    /// The indices of the timers that an input stands for.
    pub(super) fn due<'a>(&'a self, input: &'a Input) -> &'a [u16] {
        match input {
            Input::Timer(index) => std::slice::from_ref(index),
            Input::Tie(number) => &self.ties[*number],
            _ => &[],
        }
    }

    pub(super) fn is_timed(&self, link: usize) -> bool {
        self.mode.is_timed && self.system.links[link].way.delay.is_some()
    }

    /// Whether nothing tells a link's messages apart but what they are.
    fn is_bag(&self, link: usize) -> bool {
        self.system.links[link].way.reorders && !self.is_timed(link)
    }

    fn keeps_all(&self, link: usize) -> bool {
        !self.mode.sees_losses && self.system.links[link].way.can_do_anything() && !self.is_timed(link)
    }

    /// Most events are ignored in most states, so those are left out before anything is tried.
    #[inline]
    fn may_matter(&self, member: usize, state: u32) -> impl Fn(u32) -> bool + use<> {
        let ignored = self.ignored[member]
            .get(state as usize)
            .copied()
            .filter(|_| !self.mode.is_described)
            .unwrap_or(0);
        move |event| event >= u64::BITS || ignored >> event & 1 == 0
    }

    pub(super) fn actions(&self, words: &[u32], actions: &mut Vec<Action>) {
        actions.clear();
        for (member, (added, &state)) in self.system.members.iter().zip(words).enumerate() {
            let mut give = |input| actions.push(Action::Give(member, input));
            for (index, running) in (0..).zip(added.running(state)) {
                match &added.replies {
                    Some(replies) if running.is_task => {
                        (0..replies.len() as u16).for_each(|reply| give(Input::Reply(index, reply)))
                    }
                    None if running.is_task => {}
                    _ => give(Input::Timer(index)),
                }
            }
            let may_matter = self.may_matter(member, state);
            added
                .offered
                .iter()
                .filter(|&&event| may_matter(event))
                .for_each(|&event| give(Input::Event(event)));
            (0..added.changes.len() as u16).for_each(|change| give(Input::Change(change)));
        }
        let links = self.system.links.iter().zip(&words[self.system.members.len()..]).enumerate();
        for (link, (Route { way, to, .. }, &contents)) in
            links.filter(|(_, (_, contents))| **contents != EMPTY)
        {
            let (keeps_all, may_matter) = (self.keeps_all(link), self.may_matter(*to, words[*to]));
            for (position, flight) in self.contents[contents].iter().enumerate() {
                if (position == 0 || way.reorders) && (!keeps_all || may_matter(flight.event)) {
                    actions.push(Action::Deliver(link, position, way.repetition > 0.0));
                }
                if (way.loss > 0.0 || flight.is_delivered) && !keeps_all {
                    actions.push(Action::Drop(link, position));
                }
            }
        }
    }

    /// `None` if the input does nothing.
    #[inline]
    pub(super) fn effect(&mut self, member: usize, state: u32, input: Input) -> Option<Rc<Effect>> {
        match self.known[member].get(&(state, input)) {
            Some(known) if !self.mode.is_described => known.clone(),
            _ => self.new_effect(member, state, input),
        }
    }

    fn new_effect(&mut self, member: usize, state: u32, input: Input) -> Option<Rc<Effect>> {
        let due = self.due(&input).to_vec();
        let effect = self.system.members[member].part.effect(state, input, &due, self.mode.is_described);
        if self.mode.is_described {
            return Some(Rc::new(effect));
        }
        let keeps_timers = effect.origins.iter().all(|origin| matches!(origin, Origin::Kept(_)));
        let is_nothing =
            effect.next == state && keeps_timers && effect.sent.is_empty() && effect.failure.is_none();
        let effect = (!is_nothing || effect.has_read_clock).then(|| Rc::new(effect));
        // A chart that is alone meets each of its states once, or once for each timing.
        if self.width() > 1 || self.mode.is_timed {
            if let (Input::Event(event @ ..u64::BITS), None) = (input, &effect) {
                let ignored = &mut self.ignored[member];
                ignored.resize(ignored.len().max(state as usize + 1), 0);
                ignored[state as usize] |= 1 << event;
            }
            self.known[member].insert((state, input), effect.clone());
        }
        effect
    }

    /// Says whether the action does anything. If not, `outcome` means nothing.
    pub(super) fn apply(&mut self, words: &[u32], action: Action, outcome: &mut Outcome) -> bool {
        words.clone_into(&mut outcome.words);
        outcome.origins.clear();
        outcome.origins.resize(if self.mode.tracks_origins { self.width() } else { 0 }, None);
        outcome.happenings.clear();
        (outcome.failure, outcome.cut, self.started) = (None, None, 0);
        self.calls.clear();
        let mut has_acted = !matches!(action, Action::Give(..));
        match action {
            Action::Start => {
                self.calls.extend((0..self.system.members.len()).map(|member| (member, Input::Start, None)))
            }
            Action::Give(member, input) => self.calls.push_back((member, input, None)),
            Action::Deliver(link, position, keeps) => {
                let Route { from, to, .. } = self.system.links[link];
                self.calls.push_back((
                    to,
                    Input::Event(self.flights(words, link)[position].event),
                    Some(from),
                ));
                has_acted = !self.keeps_all(link);
                if has_acted {
                    self.change_link(link, outcome, |flights| {
                        if keeps {
                            flights[position].0.is_delivered = true
                        } else {
                            _ = flights.remove(position)
                        }
                    });
                }
            }
            Action::Drop(link, position) => {
                self.change_link(link, outcome, |flights| _ = flights.remove(position))
            }
            Action::Idle | Action::Overdue => {}
        }
        for _ in 0..MOST_CALLS + self.calls.len() {
            let Some(call) = self.calls.pop_front().filter(|_| outcome.failure.is_none()) else {
                return has_acted;
            };
            has_acted |= self.call(call, outcome);
        }
        outcome.cut = Some(format!("the charts make over {MOST_CALLS} calls on each other in one step"));
        true
    }

    fn call(
        &mut self,
        (member, input, sender): (usize, Input, Option<usize>),
        outcome: &mut Outcome,
    ) -> bool {
        let before = outcome.words[member];
        let Some(effect) = self.effect(member, before, input) else { return false };
        let added = &self.system.members[member];
        let name = &added.name;
        outcome.words[member] = effect.next;
        outcome.failure = effect.failure.as_ref().map(|failure| format!("in `{name}`, {failure}"));
        if effect.has_read_clock {
            outcome.cut =
                Some(format!("`{name}` reads `cx.now()`, which has no value in a search; use a timer"));
        } else if added.replies.is_none() && added.running(effect.next).iter().any(|running| running.is_task)
        {
            outcome.cut = Some(format!("`{name}` starts a task; say how it may end, with `may_reply`"));
        }
        if let Some(origins) = outcome.origins.get_mut(member) {
            let earlier = origins.take();
            let through = |origin: &Origin| match *origin {
                Origin::Kept(index) => earlier.as_ref().map_or(*origin, |earlier| earlier[index]),
                Origin::Started(length, count) => Origin::Started(length, self.started + count),
            };
            *origins = Some(effect.origins.iter().map(through).collect());
            self.started += 1 << 32;
        }
        if self.mode.is_described {
            outcome.happenings.push(Happening::Call(member, input, sender, before, effect.clone()));
        }
        for &(route, event) in &effect.sent {
            match self.system.routes[route] {
                Route { way: Some(link), .. } => self.send(link, event, outcome),
                Route { to, .. } => self.calls.push_back((to, Input::Event(event), Some(member))),
            }
        }
        true
    }

    fn send(&mut self, link: usize, event: u32, outcome: &mut Outcome) {
        if self.mode.tracks_origins || self.mode.is_described {
            return self.put(link, event, outcome);
        }
        let word = self.system.members.len() + link;
        let sending = (link, outcome.words[word], event);
        if let Some(&after) = self.after_sending.get(&sending) {
            outcome.words[word] = after;
            return;
        }
        self.put(link, event, outcome);
        self.after_sending.extend(outcome.cut.is_none().then_some((sending, outcome.words[word])));
    }

    fn put(&mut self, link: usize, event: u32, outcome: &mut Outcome) {
        let (Route { from, to, way }, flights) =
            (self.system.links[link], self.flights(&outcome.words, link));
        // Where a message can come again at any time, a second copy adds nothing, unless both must arrive.
        let twin = flights
            .iter()
            .position(|flight| flight.event == event && (way.loss > 0.0 || flight.is_delivered));
        let twin = twin.filter(|_| self.is_bag(link) && way.repetition > 0.0 && way.capacity.is_none());
        let is_full = twin.is_none()
            && !self.keeps_all(link)
            && flights.len() >= way.capacity.unwrap_or(MOST_IN_FLIGHT);
        let new = (Flight { event, is_delivered: false }, Origin::Started(way.delay.map(|delay| delay.1), 0));
        match twin {
            Some(position) => self.change_link(link, outcome, |flights| flights[position] = new),
            None if !is_full => self.change_link(link, outcome, |flights| flights.push(new)),
            None if way.capacity.is_some() => {}
            None => {
                let [from, to] = [from, to].map(|member| &self.system.members[member].name);
                outcome.cut = Some(format!(
                    "the link from `{from}` to `{to}` can hold over {MOST_IN_FLIGHT} messages; give it a `capacity`"
                ));
            }
        }
        if self.mode.is_described && is_full {
            outcome.happenings.push(Happening::Lost(link, event));
        }
    }

    fn change_link(
        &mut self,
        link: usize,
        outcome: &mut Outcome,
        change: impl FnOnce(&mut Vec<(Flight, Origin)>),
    ) {
        let word = self.system.members.len() + link;
        let earlier = outcome.origins.get_mut(word).and_then(Option::take);
        let origin = |position| {
            earlier.as_ref().map_or(Origin::Kept(position), |earlier: &Vec<Origin>| earlier[position])
        };
        let mut flights: Vec<_> =
            self.contents[outcome.words[word]].iter().copied().zip((0..).map(origin)).collect();
        change(&mut flights);
        if self.is_bag(link) {
            flights.sort_by_key(|flight| flight.0);
        }
        let (flights, origins) = flights.into_iter().unzip();
        outcome.words[word] = self.contents.number(flights);
        if let Some(place) = outcome.origins.get_mut(word) {
            *place = Some(origins);
        }
    }
}
