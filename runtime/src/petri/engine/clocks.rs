//! A clock for each firing that is under way, and the choice among those that are due.

use super::exact::{ExactTimes, SLACK};
use super::tables::Tables;
use crate::Time;
use crate::collections::{Agenda, Entry, Slab};
use crate::kernel::Kernel;
use crate::kernel::ext::{KernelExt, Tie};
use crate::random::RngExt;

pub(super) const NONE: u32 = u32::MAX;

/// Draws that may be turned down before the choice falls back on a pass over all that are due.
const TRIES: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ClockState {
    /// It is in no list: it waits for a message, or for ever.
    Open,
    /// It is on the agenda.
    Timed,
    /// It is due, at this position among those of its rank.
    Due(u32),
    /// Its time was violated, and it cannot fire.
    Violated,
}

#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub(super) transition: u32,
    /// Tells it from the clocks that had its place before.
    pub(super) stamp: u32,
    /// The same transition's clocks, in the order of their start.
    pub(super) older: u32,
    newer: u32,
    pub(super) state: ClockState,
    pub(super) since: Time,
}

/// The clocks of one transition.
#[derive(Clone, Copy)]
pub(super) struct Chain {
    pub(super) newest: u32,
    pub(super) len: u32,
}

pub(super) struct Clocks {
    pub(super) all: Slab<Clock>,
    pub(super) chains: Vec<Chain>,
    stamps: u32,
    /// Keyed by the bits of the time. An entry holds a clock and its stamp.
    agenda: Agenda<(u32, u32)>,
    stale: usize,
    /// By rank.
    due: Vec<Vec<u32>>,
    due_count: usize,
    /// No higher rank has one due.
    top: usize,
    pub(super) exact: ExactTimes,
    /// Exponential clocks, with their stamps, whose delay was less than half a tick. Some time would have passed, so
    /// they become due only once nothing else is.
    belated: Vec<(u32, u32)>,
}

impl Clocks {
    pub(super) fn new(tables: &Tables) -> Self {
        let (all, stamps, agenda, stale, due_count, top, exact, belated) = Default::default();
        let chains = vec![Chain { newest: NONE, len: 0 }; tables.rows.len()];
        Self {
            all,
            chains,
            stamps,
            agenda,
            stale,
            due: vec![Vec::new(); tables.heaviest.len()],
            due_count,
            top,
            exact,
            belated,
        }
    }

    #[inline]
    pub(super) fn start(&mut self, transition: u32, now: Time) -> u32 {
        let chain = &mut self.chains[transition as usize];
        self.stamps = self.stamps.wrapping_add(1);
        let clock = Clock {
            transition,
            stamp: self.stamps,
            older: chain.newest,
            newer: NONE,
            state: ClockState::Open,
            since: now,
        };
        let id = self.all.insert(clock);
        if chain.newest != NONE {
            self.all[chain.newest].newer = id;
        }
        *chain = Chain { newest: id, len: chain.len + 1 };
        id
    }

    #[inline]
    pub(super) fn set(&mut self, id: u32, time: Time) {
        if time.is_finite() {
            self.all[id].state = ClockState::Timed;
            self.agenda.push(Entry { key: time.to_bits(), item: (id, self.all[id].stamp) });
        }
    }

    #[inline]
    pub(super) fn make_due(&mut self, id: u32, tables: &Tables) {
        let rank = tables.rows[self.all[id].transition as usize].rank as usize;
        self.all[id].state = ClockState::Due(self.due[rank].len() as u32);
        self.due[rank].push(id);
        (self.due_count, self.top) = (self.due_count + 1, self.top.max(rank));
    }

    #[inline]
    pub(super) fn stop(&mut self, id: u32, tables: &Tables) {
        let Clock { transition, older, newer, state, .. } = self.all[id];
        let chain = &mut self.chains[transition as usize];
        chain.len -= 1;
        if newer == NONE {
            chain.newest = older;
        } else {
            self.all[newer].older = older;
        }
        if older != NONE {
            self.all[older].newer = newer;
        }
        self.all[id].state = ClockState::Violated;
        self.all.free(id);
        match state {
            ClockState::Timed => self.count_stale(),
            ClockState::Due(at) => {
                let due = &mut self.due[tables.rows[transition as usize].rank as usize];
                due.swap_remove(at as usize);
                if let Some(&moved) = due.get(at as usize) {
                    self.all[moved].state = ClockState::Due(at);
                }
                self.due_count -= 1;
            }
            ClockState::Open | ClockState::Violated => {}
        }
    }

    /// Stops a transition's newest clocks until it has no more than `keep`.
    #[inline]
    pub(super) fn trim(&mut self, transition: u32, keep: u64, tables: &Tables) {
        while u64::from(self.chains[transition as usize].len) > keep {
            self.stop(self.chains[transition as usize].newest, tables);
        }
    }

    #[inline]
    fn count_stale(&mut self) {
        self.stale += 1;
        if self.stale > 8 && self.stale * 2 > self.agenda.len() {
            let Self { agenda, all, .. } = self;
            agenda.retain(|item| is_live(all, item));
            self.stale = 0;
        }
    }

    #[inline]
    pub(super) fn any_timed(&self) -> bool {
        self.agenda.len() > self.stale
    }

    /// When the next clock on the agenda runs out; infinity if there is none.
    #[inline]
    pub(super) fn next_time(&mut self) -> Time {
        while self.any_timed()
            && let Some(next) = self.agenda.first()
        {
            if is_live(&self.all, next.item) {
                return f64::from_bits(next.key);
            }
            self.agenda.pop(next.key);
            self.stale -= 1;
        }
        f64::INFINITY
    }

    /// Takes a clock that runs out now off the agenda.
    #[inline]
    pub(super) fn pop(&mut self, now: Time) -> Option<u32> {
        loop {
            let item @ (id, _) = self.agenda.pop(now.to_bits())?.item;
            if is_live(&self.all, item) {
                self.all[id].state = ClockState::Open;
                return Some(id);
            }
            self.stale -= 1;
        }
    }

    /// Takes the clocks off the agenda that run out now but for rounding.
    #[inline]
    pub(super) fn pop_ties(&mut self, now: Time) -> Vec<u32> {
        if self.next_time() > now * (1.0 + SLACK) { Vec::new() } else { self.pop_near_ties(now) }
    }

    #[cold]
    fn pop_near_ties(&mut self, now: Time) -> Vec<u32> {
        let mut near = Vec::new();
        while let time = self.next_time()
            && time <= now * (1.0 + SLACK)
        {
            near.extend(self.pop(time).map(|id| (id, time)));
        }
        let (ties, others): (Vec<_>, _) =
            near.into_iter().partition(|&(id, _)| self.exact.is_now(id, self.all[id].stamp));
        others.into_iter().for_each(|(id, time)| self.set(id, time));
        ties.into_iter().map(|(id, _)| id).collect()
    }

    #[cold]
    pub(super) fn make_belated(&mut self, id: u32) {
        self.belated.push((id, self.all[id].stamp));
    }

    #[inline]
    pub(super) fn any_belated(&self) -> bool {
        !self.belated.is_empty()
    }

    #[cold]
    pub(super) fn admit_belated(&mut self, tables: &Tables) {
        for (id, stamp) in std::mem::take(&mut self.belated) {
            if (self.all[id].stamp, self.all[id].state) == (stamp, ClockState::Open) {
                self.make_due(id, tables);
            }
        }
    }

    #[inline]
    pub(super) fn any_due(&self) -> bool {
        self.due_count > 0
    }

    /// The due clock that fires next.
    #[inline]
    pub(super) fn choose_due(&mut self, tables: &Tables, kernel: &Kernel) -> u32 {
        while self.due[self.top].is_empty() {
            self.top -= 1;
        }
        let is_due =
            |transition: u32| self.of(transition).any(|id| matches!(self.all[id].state, ClockState::Due(_)));
        self.choose(&self.due[self.top], is_due, tables, kernel)
    }

    /// A transition's clocks, newest first.
    pub(super) fn of(&self, transition: u32) -> impl Iterator<Item = u32> {
        let some = |id: u32| (id != NONE).then_some(id);
        std::iter::successors(some(self.chains[transition as usize].newest), move |&id| {
            some(self.all[id].older)
        })
    }

    /// One of some clocks of one rank: at random by weight, among those that no rival outranks.
    #[inline]
    pub(super) fn choose(
        &self,
        clocks: &[u32],
        is_rival: impl Fn(u32) -> bool,
        tables: &Tables,
        kernel: &Kernel,
    ) -> u32 {
        if let [only] = clocks {
            return *only;
        }
        let row = |id: u32| &tables.rows[self.all[id].transition as usize];
        let heaviest = tables.heaviest[row(clocks[0]).rank as usize];
        let share = |id: u32| {
            if tables.ranking.is_outranked(self.all[id].transition, &is_rival) {
                0.0
            } else {
                row(id).weight / heaviest
            }
        };
        let rivals = || clocks.iter().copied().filter(|&id| share(id) > 0.0);
        if kernel.is_steered()
            && let Some(id) =
                kernel.decide(Tie::Conflict, rivals().count()).and_then(|index| rivals().nth(index))
        {
            return id;
        }
        kernel.with_rng(|rng| {
            // Rejection keeps the choice cheap however many are due.
            for _ in 0..TRIES {
                let id = clocks[rng.random_range(0..clocks.len())];
                if rng.random::<f64>() < share(id) {
                    return id;
                }
            }
            let mut left = clocks.iter().map(|&id| share(id)).sum::<f64>() * rng.random::<f64>();
            let drawn = clocks.iter().find(|&&id| {
                left -= share(id);
                left < 0.0
            });
            *drawn.or_else(|| clocks.iter().rfind(|&&id| share(id) > 0.0)).unwrap_or(&clocks[0])
        })
    }
}

#[inline]
fn is_live(all: &Slab<Clock>, (id, stamp): (u32, u32)) -> bool {
    let clock = &all[id];
    clock.stamp == stamp && clock.state == ClockState::Timed
}
