//! Changing the usual order, for steering and for what comes from other partitions.

use super::{Delivery, Scheduler, Ticket};
use crate::collections::Queue;
use crate::kernel::ActorId;
use crate::kernel::core::work::{PendingWork, Work};
use crate::time::Key;

impl Scheduler {
    /// Puts the one that `pick` picks in the place of `first`, which was just taken from this round.
    pub fn swap_in_round(&self, first: Ticket, pick: impl FnOnce(&[Ticket]) -> usize) -> Ticket {
        swap_first(&self.ready, first, self.left_in_round(), pick)
    }

    /// Like [`swap_in_round`](Self::swap_in_round), among the agenda's entries for one instant.
    pub fn swap_timed(&self, first: Delivery, pick: impl FnOnce(&[Delivery]) -> usize) -> Delivery {
        let mut tied: Vec<_> = std::iter::successors(Some(first), |_| self.pop_timed(first.key)).collect();
        let picked = tied.remove(pick(&tied));
        tied.into_iter().for_each(|entry| self.push_timed(entry.key, entry.item));
        picked
    }

    /// Like [`swap_in_round`](Self::swap_in_round), among the calls of `round_end`.
    pub fn swap_round_end(&self, first: ActorId, pick: impl FnOnce(&[ActorId]) -> usize) -> ActorId {
        swap_first(&self.round_ends, first, self.left_to_close.get(), pick)
    }

    /// Adds messages to the next round, before and after those that wait. It empties the lists.
    pub fn add_around_ready(&self, [before, after]: &mut [Vec<Ticket>; 2], work: &PendingWork) {
        before.drain(..).rev().for_each(|ticket| self.ready.push_front(ticket));
        after.drain(..).for_each(|ticket| self.ready.push(ticket));
        work.add(if self.ready.is_empty() { Work::NONE } else { Work::MESSAGES });
    }

    /// Like [`add_around_ready`](Self::add_around_ready), for round 0 of the first instant that has entries.
    pub fn add_around_timed(&self, key: Key, [before, after]: &mut [Vec<Ticket>; 2]) {
        if !before.is_empty() {
            before.extend(std::iter::from_fn(|| self.pop_timed(key)).map(|entry| entry.item));
        }
        before.drain(..).chain(after.drain(..)).for_each(|ticket| self.push_timed(key, ticket));
    }

    /// Takes out the entries that `pick` picks: the agenda's in order, and then those of the rounds of `now`.
    #[cfg(feature = "serde")]
    pub fn extract(&self, now: Key, pick: impl Fn(Ticket) -> bool, work: &PendingWork) -> Vec<Delivery> {
        let mut picked = self.agenda.borrow_mut().extract(&pick);
        self.ready.edit(|ready| {
            let staying = ready.iter().take(self.left_in_round()).filter(|&&ticket| !pick(ticket));
            self.left_in_round.set(staying.count());
            picked.extend(
                ready.iter().filter(|&&ticket| pick(ticket)).map(|&item| Delivery { key: now, item }),
            );
            ready.retain(|&ticket| !pick(ticket));
        });
        work.remove(if self.ready.is_empty() { Work::MESSAGES } else { Work::NONE });
        picked
    }
}

/// Puts `first` back, and takes the item that `pick` picks among it and the `others` that follow it.
fn swap_first<T: Copy>(queue: &Queue<T>, first: T, others: usize, pick: impl FnOnce(&[T]) -> usize) -> T {
    queue.push_front(first);
    let tied: Vec<_> = queue.edit(|all| all.iter().take(others + 1).copied().collect());
    let index = pick(&tied);
    queue.edit(|all| all.remove(index)).unwrap_or(first)
}
