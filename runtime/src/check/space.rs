//! The states of a system, found breadth first so that the way to each is a shortest one.

use std::time::{Duration, Instant};

use super::moves::{Action, Mode, Moves, Outcome};
use super::system::{System, SystemState};
use super::ties::Deadlines;
use super::timing::{Clocks, Idler, is_awaited};
use super::zone::{Nanos, Timing, Zone};
use crate::collections::{Keys, MAX_STATES, Store};

/// A new zone is compared with so many others of its state. One that is missed only costs time.
const MOST_COMPARED: usize = 64;
const BETWEEN_REPORTS: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    pub(super) states: usize,
    pub(super) bytes: usize,
    pub(super) shows_progress: bool,
}

/// Says whether a response is awaited in a state, given whether it was before.
pub(super) type Awaits<'a> = &'a dyn Fn(&SystemState<'_>, bool) -> bool;

/// A state of the system, with its timings.
#[derive(Clone)]
pub(super) struct Node {
    pub(super) words: Vec<u32>,
    pub(super) zone: Zone,
}

/// One step, which is only lent.
pub(super) struct Step<'a> {
    pub(super) action: Action,
    pub(super) outcome: &'a Outcome,
    /// `None` where time is not kept.
    pub(super) timed: Option<(&'a Timing, &'a Zone)>,
}

/// Makes the steps from a state.
pub(super) struct Stepper<'s> {
    pub(super) moves: Moves<'s>,
    pub(super) clocks: Clocks,
    has_timers: bool,
    awaits: Option<Awaits<'s>>,
    /// Why some step could not be followed.
    pub(super) cut: Option<String>,
    /// A replay may pass over idle timers wherever the search did, whatever its reason was.
    pub(super) is_replaying: bool,
    /// How often the restarts of timers were too many to follow.
    pub(super) overflows: usize,
    actions: Vec<Action>,
    outcome: Outcome,
}

impl<'s> Stepper<'s> {
    pub(super) fn new(
        system: &'s mut System,
        mode: Mode,
        awaits: Option<Awaits<'s>>,
        allowed: Option<Nanos>,
    ) -> Self {
        let (cut, actions, outcome) = Default::default();
        Self {
            has_timers: system.members.iter().any(|added| added.can_run),
            moves: Moves::new(system, mode),
            clocks: Clocks::new(allowed),
            awaits,
            cut,
            is_replaying: false,
            overflows: 0,
            actions,
            outcome,
        }
    }

    /// What comes before the start.
    pub(super) fn origin(&self) -> Node {
        Node { words: vec![0; self.moves.width() + 2], zone: Zone::start() }
    }

    /// Whether firings that change nothing may be passed over, and a zone stand for those inside it. Neither keeps loops.
    fn may_merge(&self) -> bool {
        self.awaits.is_none() || self.clocks.allowed.is_some()
    }

    /// Shows each step until `visit` gives something.
    #[inline]
    pub(super) fn steps<T>(
        &mut self,
        node: &Node,
        is_origin: bool,
        mut visit: impl FnMut(&Moves<'_>, Step<'_>) -> Option<T>,
    ) -> Option<T> {
        let (words, width) = (&node.words[..], self.moves.width());
        let mut idlers: Vec<Idler> = Vec::new();
        if is_origin {
            self.actions = vec![Action::Start];
        } else {
            self.moves.actions(words, &mut self.actions);
            if self.has_timers {
                let deadlines =
                    Deadlines { zone: &node.zone, order: self.clocks.order(words[width]), ignored: &[] };
                let deadlines = self.moves.mode.is_timed.then_some(deadlines);
                self.cut = self.cut.take().or(self.moves.add_ties(words, deadlines, &mut self.actions).err());
            }
            if self.moves.mode.is_timed && self.may_merge() {
                idlers = self.moves.idlers(
                    words,
                    Some(&node.zone).filter(|_| !self.is_replaying),
                    self.clocks.allowed.is_some(),
                );
                self.actions.splice(..0, (!idlers.is_empty()).then_some(Action::Idle));
                self.actions.splice(
                    ..0,
                    (self.clocks.allowed.is_some() && is_awaited(words)).then_some(Action::Overdue),
                );
            }
        }
        for &action in &self.actions {
            let outcome = &mut self.outcome;
            if !self.moves.apply(words, action, outcome) {
                continue;
            }
            if let Some(awaits) = self.awaits {
                outcome.words[width + 1] =
                    awaits(&self.moves.state(&outcome.words), is_awaited(words)).into();
            }
            let timed = match self
                .moves
                .mode
                .is_timed
                .then(|| self.clocks.timing(&self.moves, words, action, &idlers, outcome))
            {
                None => None,
                Some(Ok(timing)) => match node.zone.after(&timing) {
                    Some(zone) => Some((timing, zone)),
                    None => continue,
                },
                Some(Err(reason)) => {
                    outcome.cut = Some(reason);
                    None
                }
            };
            if outcome.cut.is_some() {
                self.cut = self.cut.take().or(outcome.cut.take());
            } else if let Some(found) =
                visit(&self.moves, Step { action, outcome, timed: timed.as_ref().map(|it| (&it.0, &it.1)) })
            {
                return Some(found);
            }
        }
        None
    }
}

/// The states that have been found.
pub(super) struct Space {
    /// Each is its words, seven bits to a byte. Where time is kept, it is a number in `untimed` and then a zone.
    store: Store,
    untimed: Option<Store>,
    /// For each of those, some states whose zones lie in no later one.
    widest: Vec<Vec<u32>>,
    merges: bool,
    pub(super) parents: Vec<u32>,
    key: Vec<u64>,
    /// Keys that are yet to be inserted.
    queued: Keys,
}

/// Seven bits to a byte, whose top bit says that more follow. Most words fit one byte, and go eight at a time.
#[inline]
fn pack(words: &[u32], key: &mut Vec<u64>) {
    let (mut waiting, mut bits) = (0_u128, 0);
    let mut write = |value: u64, width: u32| {
        (waiting, bits) = (waiting | u128::from(value) << bits, bits + width);
        if bits >= u64::BITS {
            key.push(waiting as u64);
            (waiting, bits) = (waiting >> u64::BITS, bits - u64::BITS);
        }
    };
    for run in words.chunks(8) {
        if let Ok(run) = <[u32; 8]>::try_from(run)
            && run.iter().fold(0, |all, word| all | word) < 128
        {
            write(u64::from_le_bytes(run.map(|word| word as u8)), 64);
            continue;
        }
        for mut rest in run.iter().copied() {
            while rest > 127 {
                write(u64::from(rest & 127 | 128), 8);
                rest >>= 7;
            }
            write(rest.into(), 8);
        }
    }
    key.extend((bits > 0).then_some(waiting as u64));
}

fn unpack(key: &[u64], words: &mut [u32]) {
    let mut bytes = (0..key.len() * 8).map(|at| (key[at / 8] >> (at % 8 * 8)) as u8);
    for word in words {
        *word = 0;
        for (shift, byte) in (0..).step_by(7).zip(&mut bytes) {
            *word |= u32::from(byte & 127) << shift;
            if byte < 128 {
                break;
            }
        }
    }
}

impl Space {
    pub(super) fn new(stepper: &Stepper<'_>) -> Self {
        let (untimed, merges) = (stepper.moves.mode.is_timed.then(Store::new), stepper.may_merge());
        Self {
            store: Store::new(),
            untimed,
            widest: Vec::new(),
            merges,
            parents: Vec::new(),
            key: Vec::new(),
            queued: Keys::default(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.store.len()
    }

    pub(super) fn bytes(&self) -> usize {
        let untimed = self.untimed.as_ref().map_or(0, |untimed| untimed.bytes() + 56 * untimed.len());
        self.store.bytes() + untimed + size_of_val(&*self.parents)
    }

    pub(super) fn load(&self, state: usize, node: &mut Node) {
        let key = self.store.get(state);
        match &self.untimed {
            Some(untimed) => {
                unpack(untimed.get(key[0] as usize), &mut node.words);
                node.zone = Zone::from_words(&key[1..]);
            }
            None => unpack(key, &mut node.words),
        }
    }

    /// The number of the state that a step leads to, or, if it `may_merge`, of one that has all its timings.
    #[inline]
    pub(super) fn insert(&mut self, step: &Step<'_>, parent: usize, may_merge: bool) -> usize {
        self.key.clear();
        pack(&step.outcome.words, &mut self.key);
        if let Some((untimed, (_, zone))) = self.untimed.as_mut().zip(step.timed) {
            let number = untimed.number(&self.key).0;
            self.key.clear();
            self.key.extend([number as u64].into_iter().chain(zone.words()));
            if self.merges && may_merge {
                self.widest.resize_with(untimed.len(), Vec::new);
                let (widest, own, zone_of) = (&mut self.widest[number], &self.key[1..], |state: u32| {
                    &self.store.get(state as usize)[1..]
                });
                let wider = widest.iter().find(|&&other| Zone::is_within(own, zone_of(other)));
                if let Some(known) = wider.map(|&other| other as usize).or_else(|| self.store.find(&self.key))
                {
                    return known;
                }
                widest.retain(|&other| !Zone::is_within(zone_of(other), own));
                if widest.len() == MOST_COMPARED {
                    widest.remove(MOST_COMPARED / 2);
                }
                widest.push(self.store.len() as u32);
            }
        }
        let (state, is_new) = self.store.number(&self.key);
        self.parents.extend(is_new.then_some(parent as u32));
        state
    }

    /// For a step whose state's number is not needed, where time is not kept.
    #[inline]
    pub(super) fn queue(&mut self, step: &Step<'_>) {
        self.key.clear();
        pack(&step.outcome.words, &mut self.key);
        self.queued.push(&self.key);
    }

    /// Inserts what is queued. Looking up several states at once overlaps their cache misses.
    pub(super) fn insert_queued(&mut self, parent: usize) {
        let keys = || (0..self.queued.len()).map(|at| self.queued.get(at));
        keys().for_each(|key| self.store.warm(key));
        self.parents.extend(keys().filter(|key| self.store.insert(key)).map(|_| parent as u32));
        self.queued.clear();
    }

    /// The states from the first to this one.
    pub(super) fn path(&self, state: usize) -> Vec<usize> {
        let mut path: Vec<_> =
            std::iter::successors(Some(state), |&at| (at > 0).then(|| self.parents[at] as usize)).collect();
        path.reverse();
        path
    }
}

/// Watches the limits, and reports on standard error while a search is long.
pub(super) struct Meter {
    limits: Limits,
    reported: Instant,
}

impl Meter {
    pub(super) fn new(limits: Limits) -> Self {
        Self { limits, reported: Instant::now() }
    }

    /// Gives the limit that has been reached.
    #[inline]
    pub(super) fn check(
        &mut self,
        done: usize,
        found: usize,
        bytes: impl Fn() -> usize,
    ) -> Result<(), String> {
        const ADVICE: &str = "if data can grow without end, bound it, and else raise";
        if found > self.limits.states.min(MAX_STATES / 2) {
            return Err(format!("there are over {} states; {ADVICE} `max_states`", self.limits.states));
        } else if !done.is_multiple_of(64) {
            return Ok(());
        }
        let bytes = bytes();
        if self.limits.shows_progress && self.reported.elapsed() > BETWEEN_REPORTS {
            eprintln!("searching: {found} states found, {} to visit, {} MB", found - done, bytes >> 20);
            self.reported = Instant::now();
        }
        if bytes > self.limits.bytes {
            return Err(format!(
                "{found} states need over {} MB; {ADVICE} `max_bytes`",
                self.limits.bytes >> 20
            ));
        }
        Ok(())
    }
}
