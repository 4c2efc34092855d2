//! The agents of a model's spaces, as dots that move and change colour.

use std::collections::{HashMap, HashSet};

use super::states::StateKey;
use super::window::Window;
use crate::Time;
use crate::kernel::{ActorId, Kernel};
use crate::space::view::{Move, Outline, Spot, Views};

const MOST_SPACES: usize = 4;
/// At one time, over all the spaces.
const MOST_DOTS: usize = 10_000;
/// Beyond this, only a dot's last move in each stretch of time is kept.
const MOST_MOVES: usize = 60_000;
/// The window closes after this many other changes.
const MOST_OTHERS: usize = 40_000;

#[derive(Clone, Copy)]
pub(crate) enum DotChange {
    Comes(Spot, Option<StateKey>),
    Moves(Spot),
    Enters(Option<StateKey>),
    Goes,
}

#[derive(Clone, Copy)]
pub(crate) struct Record {
    pub time: Time,
    pub space: usize,
    /// Numbered within its space.
    pub dot: usize,
    pub change: DotChange,
}

pub(crate) struct DrawnSpace {
    pub name: String,
    pub outline: Outline,
    /// The most agents that there has been no room for.
    pub left_out: usize,
    /// Each with where it is, and its number once the window has opened.
    agents: HashMap<ActorId, (Spot, Option<usize>)>,
    undrawn: HashSet<ActorId>,
    dots: usize,
}

#[derive(Default)]
pub(crate) struct Dots {
    pub drawn: Vec<DrawnSpace>,
    pub spaces_left_out: usize,
    /// Those of the window.
    pub records: Vec<Record>,
    /// The length of the stretches in which a dot moves once; 0 while every move is kept.
    pub step: Time,
    moves: usize,
    /// The record of each dot's last change of colour, which a later one of the same instant replaces.
    last_colours: HashMap<(usize, usize), usize>,
}

impl Dots {
    pub(super) fn is_full(&self) -> bool {
        self.records.len() - self.moves >= MOST_OTHERS
    }

    /// Takes in the spaces that the model has gained, with an evenly spread choice of their agents.
    pub(super) fn catch_up(&mut self, cx: &Kernel) {
        let Some(views) = cx.service::<Views>() else { return };
        let new: Vec<_> =
            (self.drawn.len()..views.len().min(MOST_SPACES)).map(|index| views.get(index, cx)).collect();
        let stride = new.iter().map(|view| view.occupants.len()).sum::<usize>().div_ceil(MOST_DOTS).max(1);
        self.spaces_left_out = views.len().saturating_sub(MOST_SPACES);
        for view in new {
            let agents: HashMap<_, _> =
                view.occupants.iter().step_by(stride).map(|&(id, spot)| (id, (spot, None))).collect();
            let undrawn: HashSet<_> =
                view.occupants.iter().map(|it| it.0).filter(|id| !agents.contains_key(id)).collect();
            self.drawn.push(DrawnSpace {
                name: view.name,
                outline: view.outline,
                left_out: undrawn.len(),
                agents,
                undrawn,
                dots: 0,
            });
        }
    }

    pub(super) fn open(&mut self, window: &Window, state_of: impl Fn(ActorId) -> Option<StateKey>) {
        for space in 0..self.drawn.len() {
            let mut agents: Vec<_> =
                self.drawn[space].agents.iter().map(|(&id, &(spot, _))| (id, spot)).collect();
            agents.sort_by_key(|agent| agent.0);
            agents.into_iter().for_each(|(id, spot)| self.place(space, id, spot, state_of(id), window));
        }
    }

    /// A network has the nodes and links that it ends with.
    pub(super) fn finish(&mut self, cx: &Kernel) {
        self.catch_up(cx);
        for (index, space) in self.drawn.iter_mut().enumerate() {
            cx.service::<Views>().into_iter().for_each(|views| space.outline = views.get(index, cx).outline);
        }
    }

    pub(super) fn see(
        &mut self,
        &Move { space: index, agent, to }: &Move,
        cx: &Kernel,
        window: &Window,
        state_of: impl Fn(ActorId) -> Option<StateKey>,
    ) {
        if cx.partition().index() > 0 {
            return;
        } else if index >= self.drawn.len() {
            self.catch_up(cx);
        }
        let has_room = self.drawn.iter().map(|space| space.agents.len()).sum::<usize>() < MOST_DOTS;
        let Some(space) = self.drawn.get_mut(index) else { return };
        match to {
            Some(spot)
                if space.agents.contains_key(&agent) || (has_room && !space.undrawn.contains(&agent)) =>
            {
                self.place(index, agent, spot, state_of(agent), window);
            }
            Some(_) => {
                space.undrawn.insert(agent);
                space.left_out = space.left_out.max(space.undrawn.len());
            }
            None => {
                space.undrawn.remove(&agent);
                if let Some((_, Some(dot))) = space.agents.remove(&agent) {
                    self.record(index, dot, DotChange::Goes, window);
                }
            }
        }
    }

    fn place(&mut self, index: usize, agent: ActorId, spot: Spot, state: Option<StateKey>, window: &Window) {
        let space = &mut self.drawn[index];
        let known = space.agents.entry(agent).or_insert((spot, None));
        known.0 = spot;
        if let Some(dot) = known.1 {
            self.record(index, dot, DotChange::Moves(spot), window);
        } else if window.is_open() {
            let dot = *known.1.insert(space.dots);
            space.dots += 1;
            self.record(index, dot, DotChange::Comes(spot, state), window);
        }
    }

    pub(super) fn recolour(&mut self, agent: ActorId, state: Option<StateKey>, window: &Window) {
        for space in (0..self.drawn.len()).filter(|_| window.is_open()) {
            let Some(&(_, Some(dot))) = self.drawn[space].agents.get(&agent) else { continue };
            let last = self.last_colours.get(&(space, dot)).map(|&at| &mut self.records[at]);
            match last.filter(|last| last.time == window.now).map(|last| &mut last.change) {
                Some(DotChange::Comes(_, old) | DotChange::Enters(old)) => *old = state,
                _ => self.record(space, dot, DotChange::Enters(state), window),
            }
        }
    }

    fn record(&mut self, space: usize, dot: usize, change: DotChange, window: &Window) {
        if !window.is_open() || self.records.len() - self.moves >= MOST_OTHERS + MOST_DOTS {
            return;
        }
        self.push(Record { time: window.now, space, dot, change });
        if self.moves > MOST_MOVES {
            self.thin(window);
        }
    }

    fn push(&mut self, record: Record) {
        match record.change {
            DotChange::Moves(_) => self.moves += 1,
            DotChange::Goes => {}
            _ => _ = self.last_colours.insert((record.space, record.dot), self.records.len()),
        }
        self.records.push(record);
    }

    /// Lengthens the stretches until there is room. One for the whole window leaves each dot a single move.
    fn thin(&mut self, window: &Window) {
        let length = (window.now - window.start).max(f64::MIN_POSITIVE);
        let mut growth = 1.0;
        while self.moves > MOST_MOVES * 3 / 4 && self.step <= 2.0 * length {
            self.step = (std::mem::replace(&mut growth, 2.0) * self.step).max(length / 1024.0);
            let (mut records, mut seen) = (std::mem::take(&mut self.records), HashSet::new());
            records.reverse();
            records.retain(|record| {
                let stretch = ((record.time - window.start) / self.step) as u64;
                !matches!(record.change, DotChange::Moves(_))
                    || seen.insert((record.space, record.dot, stretch))
            });
            self.moves = 0;
            records.into_iter().rev().for_each(|record| self.push(record));
        }
    }
}
