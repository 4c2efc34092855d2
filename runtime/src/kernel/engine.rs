//! The loop that takes a model through its instants and rounds.

use std::cell::Ref;

use super::agenda::Ticket;
use super::family::Hook;
use super::population::owner;
use super::{Actor, ActorId, Handle, Kernel, Model, RunError, RunErrorKind};
use crate::stats::Results;
use crate::time::{Key, NEVER, Time};

/// Leaves room to count the round that breaks the limit.
pub(super) const MOST_ROUNDS: u32 = u32::MAX - 2;
/// A loop in which each message sends several would fill the memory long before the limit of rounds.
const LARGEST_LATE_ROUND: usize = 1 << 25;
/// Rounds from this one on are late.
const FIRST_LATE_ROUND: u32 = 8;

/// Delivers a model's messages in order. A [`Machine`](crate::Machine) decides when, and holds one of these.
#[derive(Debug)]
pub struct Engine {
    model: Model,
    /// The calls of `round_end` that are left for this round, the next one last.
    closing: Vec<ActorId>,
    is_round_closed: bool,
    /// The clock was moved here with nothing to deliver, so conditions on it wait for the owner to send.
    is_instant_empty: bool,
    is_finished: bool,
}

impl Engine {
    /// Takes a model. Nothing runs until the first step.
    pub fn new(model: Model) -> Self {
        if model.is_view() {
            model.invalid("a nested scope cannot be run; pass the model that it came from".into());
        }
        Self {
            model,
            closing: Vec::new(),
            is_round_closed: false,
            is_instant_empty: false,
            is_finished: false,
        }
    }

    /// The model, which can still be added to.
    pub fn model(&mut self) -> &Model {
        &self.model
    }

    /// The kernel, as the owner of the run.
    pub fn kernel(&self) -> &Kernel {
        &self.model.kernel
    }

    /// An actor; `None` if it has retired, or is not of this model.
    pub fn actor<A: Actor>(&self, handle: Handle<A>) -> Option<Ref<'_, A>> {
        self.kernel().is_present(handle.0).then(|| self.kernel().borrow_actor(handle))?
    }

    /// The statistics up to now. Reading them changes nothing.
    pub fn results(&self) -> Results {
        self.kernel().results()
    }

    /// Whether the run is over: it was stopped or finished, or has failed.
    pub fn has_ended(&self) -> bool {
        let kernel = self.kernel();
        let has_stopped = kernel.is_stopping.get() && self.is_round_closed && self.closing.is_empty();
        self.is_finished || kernel.fault.get().is_some() || has_stopped
    }

    /// A time before which nothing is due; `None` if nothing is pending. A cancelled timer may still count.
    pub fn next_due(&self) -> Option<Time> {
        let kernel = self.kernel();
        if has_next_round(kernel)
            || !self.closing.is_empty()
            || kernel.conditions.any_due()
            || kernel.is_restructuring()
        {
            return Some(kernel.now.get());
        }
        kernel.agenda.borrow().peek().map(|key| kernel.scale.get().time(key))
    }

    /// Makes every timed send an error, and lifts the limit of rounds, for a machine that has no clock.
    pub fn forbid_time(&mut self) {
        let kernel = self.kernel();
        kernel.is_untimed.set(true);
        kernel.round_limit.set(MOST_ROUNDS);
        if kernel.agenda.borrow().len() > 0 {
            kernel.fail_with((), RunErrorKind::Invalid(super::post::UNTIMED.into()));
        }
    }

    /// Starts the count of rounds afresh, as a machine with no clock must now and then.
    pub fn forget_rounds(&mut self) {
        self.kernel().round.set(self.kernel().round.get().min(1));
    }

    /// A number that differs between any two seeds or replications.
    pub fn seed_mark(&self) -> u64 {
        self.kernel().seed.mark()
    }

    /// Starts the actors that have not started, as every call that runs the model does first.
    ///
    /// # Errors
    /// If the run fails.
    pub fn start(&mut self) -> Result<(), RunError> {
        self.kernel().admit_and_retire();
        self.hand_back()
    }

    /// Handles everything that is due at or before `time`, and leaves the clock there. The clock stays at the
    /// last delivery if the run ends first, or if `time` is infinite.
    ///
    /// # Errors
    /// If the run fails, or `time` has passed.
    pub fn run_until(&mut self, time: Time) -> Result<(), RunError> {
        let limit = self.limit(time)?;
        let kernel = &*self.model.kernel.clone();
        while self.advance(kernel, limit) {
            // With nothing else to see to, one timed delivery follows another.
            let limit = self.cold_limit(kernel, limit);
            while !kernel.attention.get() {
                let Some(entry) = kernel.agenda.borrow_mut().pop(limit) else { break };
                kernel.family(entry.ticket.family).deliver(entry.ticket.slot, entry.key, kernel);
            }
        }
        if limit != NEVER && limit != kernel.key.get() && !self.has_ended() {
            self.skip_to(kernel, limit);
        }
        self.hand_back()
    }

    /// Gives one actor one turn, unless nothing is due at or before `time`, and says whether it did.
    ///
    /// # Errors
    /// If the run fails, or `time` has passed.
    pub fn step_until(&mut self, time: Time) -> Result<bool, RunError> {
        let limit = self.limit(time)?;
        let stepped = self.advance(&self.model.kernel.clone(), limit);
        self.start().map(|()| stepped)
    }

    /// Ends the run, and calls every actor's [`finish`](Actor::finish) once. What those send is not delivered.
    ///
    /// # Errors
    /// If the run has failed, or fails now.
    pub fn finish(&mut self) -> Result<(), RunError> {
        if !std::mem::replace(&mut self.is_finished, true) {
            self.kernel().admit_and_retire();
            self.kernel().finish_all();
        }
        self.hand_back()
    }

    fn limit(&self, time: Time) -> Result<Key, RunError> {
        let kernel = self.kernel();
        self.hand_back()?;
        let limit = (time >= 0.0).then(|| kernel.scale.get().horizon(time));
        limit.filter(|&limit| limit >= kernel.key.get()).ok_or_else(|| RunError {
            kind: RunErrorKind::Invalid(format!("cannot run until {time}, which does not lie ahead")),
            actor: None,
            time: kernel.now.get(),
        })
    }

    fn hand_back(&self) -> Result<(), RunError> {
        let kernel = self.kernel();
        kernel.current.set(owner(kernel.home));
        kernel.fault.get().cloned().map_or(Ok(()), Err)
    }

    /// The limit, or the last instant of the warm-up if that comes first.
    fn cold_limit(&self, kernel: &Kernel, limit: Key) -> Key {
        warm_key(kernel).map_or(limit, |warm| limit.min(warm.saturating_sub(1)))
    }

    fn open_instant(&mut self, kernel: &Kernel) {
        kernel.round.set(0);
        self.is_round_closed = false;
        self.is_instant_empty = false;
    }

    fn skip_to(&mut self, kernel: &Kernel, key: Key) {
        kernel.set_clock(key);
        self.open_instant(kernel);
        self.is_instant_empty = true;
    }

    /// Gives one actor one turn, and says whether there was one to give.
    #[inline]
    fn advance(&mut self, kernel: &Kernel, limit: Key) -> bool {
        loop {
            kernel.admit_and_retire();
            if kernel.fault.get().is_some() || self.is_finished {
                return false;
            }
            let acted = if let Some(ticket) = self.next_in_round(kernel) {
                kernel.family(ticket.family).deliver(ticket.slot, kernel.key.get(), kernel)
            } else if let Some(id) = self.next_round_end(kernel) {
                kernel.family(id.family).call(id, Hook::RoundEnd, kernel)
            } else if kernel.is_stopping.get() {
                return false;
            } else if has_next_round(kernel) {
                if std::mem::take(&mut self.is_instant_empty) {
                    kernel.notify(&kernel.conditions.clock);
                }
                kernel.left_in_round.set(kernel.ready.borrow().len());
                self.open_round(kernel);
                false
            } else if kernel.conditions.any_due() {
                kernel.round.set(kernel.round.get() + 1);
                let fired = kernel.conditions.check_next(kernel);
                kernel.round.set(kernel.round.get() - 1);
                if fired {
                    self.open_round(kernel);
                }
                fired
            } else {
                return self.next_instant(kernel, limit);
            };
            if acted {
                kernel.note_suspect(kernel.id(), None);
                return true;
            }
        }
    }

    #[inline]
    fn next_in_round(&self, kernel: &Kernel) -> Option<Ticket> {
        if let Some(left) = kernel.left_in_round.get().checked_sub(1) {
            kernel.left_in_round.set(left);
            kernel.ready.borrow_mut().pop_front()
        } else if kernel.round.get() == 0 {
            kernel.agenda.borrow_mut().pop(kernel.key.get()).map(|entry| entry.ticket)
        } else {
            None
        }
    }

    #[inline]
    fn next_round_end(&mut self, kernel: &Kernel) -> Option<ActorId> {
        if !std::mem::replace(&mut self.is_round_closed, true) {
            std::mem::swap(&mut self.closing, &mut kernel.round_ends.borrow_mut());
            self.closing.reverse();
        }
        self.closing.pop()
    }

    #[inline]
    fn open_round(&mut self, kernel: &Kernel) {
        let round = kernel.round.get() + 1;
        kernel.round.set(round);
        self.is_round_closed = false;
        if round > kernel.round_limit.get()
            || (round >= FIRST_LATE_ROUND && kernel.left_in_round.get() > LARGEST_LATE_ROUND)
        {
            self.refuse_loop(kernel);
        }
    }

    #[cold]
    fn refuse_loop(&mut self, kernel: &Kernel) {
        let allowed = kernel.round_limit.get() as usize + 4 * kernel.conditions.peak();
        if kernel.round.get() as usize > allowed.min(MOST_ROUNDS as usize)
            || kernel.left_in_round.get() > LARGEST_LATE_ROUND
        {
            kernel.fail_with((), RunErrorKind::ZeroTimeLoop(kernel.name_suspects()));
        }
    }

    /// Makes the first delivery of the next instant, once this one has settled.
    fn next_instant(&mut self, kernel: &Kernel, limit: Key) -> bool {
        loop {
            let entry = kernel.agenda.borrow_mut().pop(self.cold_limit(kernel, limit));
            let Some(entry) = entry else {
                let Some(warm) = warm_key(kernel).filter(|&warm| warm <= limit) else { return false };
                self.end_warm_up(kernel, warm);
                continue;
            };
            let round = kernel.round.replace(0);
            kernel.attention.set(false);
            if kernel.family(entry.ticket.family).deliver(entry.ticket.slot, entry.key, kernel) {
                self.open_instant(kernel);
                if kernel.conditions.reads_clock() {
                    kernel.notify(&kernel.conditions.clock);
                }
                return true;
            }
            kernel.round.set(round);
            // Dropping a message to a retired actor may have run a guard that sent something.
            if kernel.attention.replace(true) {
                return true;
            }
        }
    }

    #[cold]
    fn end_warm_up(&mut self, kernel: &Kernel, warm: Key) {
        kernel.warm_up.set(None);
        if warm > kernel.key.get() {
            self.skip_to(kernel, warm);
            kernel.statistics.borrow_mut().reset(kernel.now.get());
        }
    }
}

#[inline]
fn has_next_round(kernel: &Kernel) -> bool {
    !(kernel.ready.borrow().is_empty() && kernel.round_ends.borrow().is_empty())
}

fn warm_key(kernel: &Kernel) -> Option<Key> {
    kernel.warm_up.get().map(|time| kernel.scale.get().after(0, time))
}
