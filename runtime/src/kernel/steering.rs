//! The one hook that can decide every tie in place of the usual order.

use std::cell::{Cell, RefCell};

use super::Kernel;
use super::core::{Delivery, Ticket, Turn, Work};
use crate::random::RngExt;
use crate::time::Key;

/// Simultaneous things, of which one must go first. See [`KernelExt::steer`](crate::kernel::ext::KernelExt::steer).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tie {
    /// The messages and alarms that are left in a round.
    Messages,
    /// The calls of [`Actor::round_end`](super::Actor::round_end) that are left in a round.
    RoundEnds,
    /// The conditions that are due for a check, whether or not they will hold.
    Conditions,
    /// The processes that were woken in one turn.
    Wakes,
    /// The enabled transitions of a chart's state that has a policy.
    Policy,
    /// The transitions of a net that are due together and have one priority.
    Conflict,
    /// The two answers of [`Kernel::chance`], of which the drawn one has the index 0.
    Chance,
}

type Hook = Box<dyn FnMut(Tie, usize) -> usize>;

#[derive(Default)]
pub(super) struct Steering {
    hook: RefCell<Option<Hook>>,
    /// Whether what is usually drawn at random is left alone.
    is_for_orders: Cell<bool>,
}

impl Steering {
    pub(super) fn clear(&self) {
        drop(self.hook.take());
    }
}

impl Kernel {
    pub(super) fn set_steering(&self, hook: Hook) {
        self.steering.hook.replace(Some(hook));
        self.steering.is_for_orders.set(false);
        self.work.add(Work::STEERED);
    }

    pub(super) fn steer_at_random(&self) {
        let mut generator = self.owner_seed().child(u64::MAX / 8).generator();
        self.set_steering(Box::new(move |_, count| generator.random_range(..count)));
        self.steering.is_for_orders.set(true);
    }

    /// The index that the hook picks; `None` if there is no hook, or no choice.
    #[inline]
    pub(super) fn pick(&self, tie: Tie, count: usize) -> Option<usize> {
        if self.work.has(Work::STEERED) { self.ask_hook(tie, count, self.clock.key()) } else { None }
    }

    /// Takes the turn that the hook picks in place of the first of a round, which `is_timed` if it is from the agenda.
    #[cold]
    pub(super) fn steer_round(&self, first: Turn, is_timed: bool) -> Turn {
        match first {
            Turn::Message(first) if is_timed => Turn::Message(self.steer_timed(first)),
            Turn::Message(Delivery { key, item }) => {
                let pick = |tied: &[_]| self.pick_live(Tie::Messages, key, tied, |item| self.is_wanted(item));
                Turn::Message(Delivery { key, item: self.scheduler.swap_in_round(item, pick) })
            }
            Turn::RoundEnd(first) => Turn::RoundEnd(self.scheduler.swap_round_end(first, |tied| {
                self.pick_live(Tie::RoundEnds, self.clock.key(), tied, |id| self.live_header(id).is_some())
            })),
            other => other,
        }
    }

    #[cold]
    pub(super) fn steer_timed(&self, first: Delivery) -> Delivery {
        self.scheduler.swap_timed(first, |tied| {
            self.pick_live(Tie::Messages, first.key, tied, |delivery| self.is_wanted(delivery.item))
        })
    }

    /// The index of the one that goes first. How long a cancelled entry stays queued depends on what else is queued,
    /// so the hook hears only of those that are live.
    pub(super) fn pick_live<T: Copy>(
        &self,
        tie: Tie,
        instant: Key,
        tied: &[T],
        is_live: impl Fn(T) -> bool,
    ) -> usize {
        let live: Vec<_> = (0..tied.len()).filter(|&at| is_live(tied[at])).collect();
        if live.first() == Some(&0) { live[self.ask_hook(tie, live.len(), instant).unwrap_or(0)] } else { 0 }
    }

    fn is_wanted(&self, ticket: Ticket) -> bool {
        let pending = self.any_messages(ticket.actor_type()).pending(ticket.slot());
        pending.is_some_and(|(to, _)| self.rows(ticket.actor_type()).header(to).is_some())
    }

    #[cold]
    fn ask_hook(&self, tie: Tie, count: usize, instant: Key) -> Option<usize> {
        let is_left =
            self.steering.is_for_orders.get() && matches!(tie, Tie::Policy | Tie::Conflict | Tie::Chance);
        let index = self.steering.hook.borrow_mut().as_mut().filter(|_| count > 1 && !is_left)?(tie, count);
        if index >= count {
            self.move_clock_to(instant);
            self.on_behalf_of(self.owner(), || {
                self.fail(format!("the steering hook chose the index {index} among {count}"))
            });
        }
        Some(index.min(count - 1))
    }
}
