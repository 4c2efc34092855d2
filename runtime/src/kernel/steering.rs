//! The one hook that can decide every tie in place of the usual order.

use std::cell::RefCell;

use super::Kernel;
use super::core::{Delivery, Turn, Work};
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
}

type Hook = Box<dyn FnMut(Tie, usize) -> usize>;

#[derive(Default)]
pub(super) struct Steering(RefCell<Option<Hook>>);

impl Steering {
    pub(super) fn clear(&self) {
        drop(self.0.take());
    }
}

impl Kernel {
    pub(super) fn set_steering(&self, hook: Hook) {
        self.steering.0.replace(Some(hook));
        self.work.add(Work::STEERED);
    }

    /// The index that the hook picks; `None` if there is no hook, or no choice.
    #[inline]
    pub(super) fn pick(&self, tie: Tie, count: usize) -> Option<usize> {
        if self.work.has(Work::STEERED) { self.ask_hook(tie, count, self.clock.key()) } else { None }
    }

    /// Takes the turn that the hook picks in place of the first of a round, which `is_timed` if it is from the agenda.
    #[cold]
    pub(super) fn steer_round(&self, first: Turn, is_timed: bool) -> Turn {
        let pick = |tie| move |count| self.pick(tie, count).unwrap_or(0);
        match first {
            Turn::Message(first) if is_timed => Turn::Message(self.steer_timed(first)),
            Turn::Message(Delivery { key, item }) => {
                Turn::Message(Delivery { key, item: self.scheduler.swap_in_round(item, pick(Tie::Messages)) })
            }
            Turn::RoundEnd(id) => Turn::RoundEnd(self.scheduler.swap_round_end(id, pick(Tie::RoundEnds))),
            other => other,
        }
    }

    #[cold]
    pub(super) fn steer_timed(&self, first: Delivery) -> Delivery {
        self.scheduler.swap_timed(first, |count| self.ask_hook(Tie::Messages, count, first.key).unwrap_or(0))
    }

    #[cold]
    fn ask_hook(&self, tie: Tie, count: usize, instant: Key) -> Option<usize> {
        let index = self.steering.0.borrow_mut().as_mut().filter(|_| count > 1)?(tie, count);
        if index >= count {
            self.reach(instant);
            self.on_behalf_of(self.owner(), || self.fail(format!("the steering hook chose the index {index} among {count}")));
        }
        Some(index.min(count - 1))
    }
}
