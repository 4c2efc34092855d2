//! The order of deliveries: the agenda of later instants, and the rounds of this one.

mod reorder;

use std::cell::{Cell, RefCell};
use std::num::NonZeroU64;

use super::ActorId;
use super::work::{PendingWork, Work};
use crate::collections::{Agenda, Entry, Queue};
use crate::time::Key;

/// Leaves room to count the round that breaks the limit.
pub const MOST_ROUNDS: u32 = u32::MAX - 2;
const DEFAULT_ROUND_LIMIT: u32 = 1_000_000;
/// The last rounds before the limit are *late*, and the actors that run in them are noted for the error.
const LATE_ROUNDS: u32 = 256;
/// A loop in which each message sends several would fill the memory long before the limit of rounds.
pub const LARGEST_ROUND: usize = 1 << 25;
/// Fewer tombstones than this are not worth a sweep.
const FEW_TOMBSTONES: usize = 8;

/// Names a pending message, by the type of its receiver and its slot among the messages. It is one word, so that
/// it travels in two registers with its time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ticket(NonZeroU64);

/// A ticket with the instant at which it is due.
pub type Delivery = Entry<Ticket>;

impl Default for Ticket {
    fn default() -> Self {
        Self(NonZeroU64::MIN)
    }
}

impl Ticket {
    /// `actor_type` is never 0, since that is the owner, which is sent nothing.
    #[inline]
    pub fn new(actor_type: u32, slot: u32) -> Self {
        NonZeroU64::new(u64::from(slot) << 32 | u64::from(actor_type)).map_or_else(Self::default, Self)
    }

    #[inline]
    pub fn actor_type(self) -> u32 {
        self.0.get() as u32
    }

    #[inline]
    pub fn slot(self) -> u32 {
        (self.0.get() >> 32) as u32
    }
}

#[derive(Default)]
pub struct Scheduler {
    agenda: RefCell<Agenda<Ticket>>,
    /// The last instant of the run that is under way.
    limit: Cell<Key>,
    /// The limit, or the last instant of the warm-up if that comes first.
    horizon: Cell<Key>,
    /// Whether the owner waits for the limit, and not for a single turn.
    may_run_ahead: Cell<bool>,
    /// How many entries came due and were not delivered.
    skipped: Cell<u64>,
    /// How many entries name a message that was cancelled.
    tombstones: Cell<usize>,
    /// What is left of this round, followed by the next.
    ready: Queue<Ticket>,
    left_in_round: Cell<usize>,
    round: Cell<u32>,
    round_limit: Cell<u32>,
    last_early_round: Cell<u32>,
    /// The actors that have asked for `round_end`: those that are left for this round, and then the rest.
    round_ends: Queue<ActorId>,
    left_to_close: Cell<usize>,
}

/// The agenda.
impl Scheduler {
    pub fn new(round_limit: Option<u32>) -> Self {
        let scheduler = Self::default();
        scheduler.set_round_limit(round_limit.unwrap_or(DEFAULT_ROUND_LIMIT));
        scheduler
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push_timed(&self, key: Key, ticket: Ticket) {
        self.agenda.borrow_mut().push(Entry { key, item: ticket });
    }

    #[inline]
    pub fn pop_timed(&self, limit: Key) -> Option<Delivery> {
        self.agenda.borrow_mut().pop(limit)
    }

    /// The next entry up to the horizon. `preview` sees each new batch of those that will follow it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn pop_within_horizon(&self, preview: impl FnOnce(&[Delivery])) -> Option<Delivery> {
        self.agenda.borrow_mut().pop_with(self.horizon(), preview)
    }

    /// When the first entry is due, even if it was cancelled.
    #[inline]
    pub fn next_key(&self) -> Option<Key> {
        self.agenda.borrow().peek()
    }

    #[inline]
    pub fn horizon(&self) -> Key {
        self.horizon.get()
    }

    pub fn limit(&self) -> Key {
        self.limit.get()
    }

    pub fn set_limit(&self, limit: Key, horizon: Key) {
        self.limit.set(limit);
        self.horizon.set(horizon);
    }

    #[inline]
    pub fn may_run_ahead(&self) -> bool {
        self.may_run_ahead.get()
    }

    pub fn allow_running_ahead(&self, is_allowed: bool) {
        self.may_run_ahead.set(is_allowed);
    }

    pub fn skipped(&self) -> u64 {
        self.skipped.get()
    }

    pub fn count_skipped(&self) {
        self.skipped.set(self.skipped() + 1);
    }

    /// Takes out the entry of a cancelled message if that is quick, and says whether it did.
    #[inline]
    pub fn try_remove(&self, key: Key, ticket: Ticket) -> bool {
        self.agenda.borrow_mut().remove_if_near(Entry { key, item: ticket })
    }

    /// Counts a cancelled message whose entry stays. Once those outnumber the rest, the entries for which
    /// `free_if_tombstone` says yes are dropped.
    pub fn add_tombstone(&self, free_if_tombstone: impl Fn(Ticket) -> bool) {
        let (tombstones, mut agenda) = (self.tombstones.get() + 1, self.agenda.borrow_mut());
        self.tombstones.set(tombstones);
        if tombstones >= FEW_TOMBSTONES && tombstones * 2 > agenda.len() {
            agenda.retain(|ticket| !free_if_tombstone(ticket));
            self.tombstones.set(0);
        }
    }

    pub fn remove_tombstone(&self) {
        self.tombstones.set(self.tombstones.get().saturating_sub(1));
    }
}

/// The rounds of the current instant.
impl Scheduler {
    #[inline]
    pub fn round(&self) -> u32 {
        self.round.get()
    }

    #[inline]
    pub fn set_round(&self, round: u32) {
        self.round.set(round);
    }

    #[inline]
    pub fn round_limit(&self) -> u32 {
        self.round_limit.get()
    }

    pub fn set_round_limit(&self, rounds: u32) {
        self.round_limit.set(rounds.min(MOST_ROUNDS));
        self.last_early_round.set(self.round_limit().saturating_sub(LATE_ROUNDS));
    }

    #[inline]
    pub fn is_round_late(&self) -> bool {
        self.round() > self.last_early_round.get()
    }

    #[inline]
    pub fn is_next_round_late(&self) -> bool {
        self.round() >= self.last_early_round.get()
    }

    #[inline]
    pub fn left_in_round(&self) -> usize {
        self.left_in_round.get()
    }

    /// Adds a message to the next round.
    #[inline]
    pub fn push_ready(&self, ticket: Ticket, work: &PendingWork) {
        self.ready.push(ticket);
        work.add(Work::MESSAGES);
    }

    /// Adds a message to this round, ahead of all others.
    #[inline]
    pub fn push_first(&self, ticket: Ticket, work: &PendingWork) {
        self.ready.push_front(ticket);
        self.left_in_round.set(self.left_in_round() + 1);
        work.add(Work::MESSAGES);
    }

    /// The next message of this round. Round 0 also has the agenda's entries for the instant `now`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn pop_in_round(&self, now: Key, work: &PendingWork) -> Option<Ticket> {
        match self.left_in_round() {
            0 if self.round() == 0 => self.pop_timed(now).map(|entry| entry.item),
            0 => None,
            left => self.pop_ready(left, work),
        }
    }

    /// Like [`pop_in_round`](Self::pop_in_round), but goes on into the next round, unless that is close to a limit.
    /// Nothing but messages may be waiting.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn pop_across_rounds(&self, now: Key, work: &PendingWork) -> Option<Ticket> {
        let mut left = self.left_in_round();
        if left == 0 {
            if self.ready.len() == 1 && self.round() > 0 && !self.is_next_round_late() {
                self.round.set(self.round() + 1);
                work.remove(Work::MESSAGES);
                return self.ready.pop();
            }
            if self.round() == 0
                && let Some(entry) = self.pop_timed(now)
            {
                return Some(entry.item);
            } else if self.is_next_round_late() || self.ready.len() > LARGEST_ROUND {
                return None;
            }
            self.round.set(self.round() + 1);
            left = self.ready.len();
        }
        self.pop_ready(left, work)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pop_ready(&self, left: usize, work: &PendingWork) -> Option<Ticket> {
        let ticket = self.ready.pop()?;
        self.left_in_round.set(left - 1);
        if self.ready.is_empty() {
            work.remove(Work::MESSAGES);
        }
        Some(ticket)
    }

    /// Makes all the messages that wait those of this round.
    #[inline]
    pub fn fill_round(&self) {
        self.left_in_round.set(self.ready.len());
    }

    #[inline]
    pub fn push_round_end(&self, id: ActorId, work: &PendingWork) {
        self.round_ends.push(id);
        work.add(Work::ROUND_ENDS);
    }

    /// Ends the messages of this round. Any further requests for `round_end` are for the next.
    #[inline]
    pub fn close_round(&self, work: &PendingWork) {
        work.add(Work::ROUND_CLOSED);
        if work.has(Work::ROUND_ENDS) {
            work.remove(Work::ROUND_ENDS);
            work.add(Work::CLOSING);
            self.left_to_close.set(self.round_ends.len());
        }
    }

    /// The next actor whose `round_end` is due, in a round that has closed.
    #[inline]
    pub fn pop_round_end(&self, work: &PendingWork) -> Option<ActorId> {
        if !work.has(Work::CLOSING) {
            return None;
        } else if self.left_to_close.replace(self.left_to_close.get() - 1) == 1 {
            work.remove(Work::CLOSING);
        }
        self.round_ends.pop()
    }
}
