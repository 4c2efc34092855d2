//! For a formalism whose one actor runs many components: acting in their names.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;

use super::family::{AnyFamily, Family};
use super::lane::Letter;
use super::population::owner;
use super::{Actor, ActorId, Handle, Kernel, Timer};
use crate::time::{Key, Time};

/// In this many last rounds before the limit, the actors that run are noted for the error.
const SUSPECT_ROUNDS: u32 = 256;

/// Who takes part in an instant that is about to pass the limit of rounds.
#[derive(Default)]
pub(super) struct Suspects {
    instant: Cell<Key>,
    actors: RefCell<BTreeSet<ActorId>>,
    /// Those that only acted for others.
    agents: RefCell<BTreeSet<ActorId>>,
}

/// The actors of one type, found once so that each can then be given a turn cheaply. Made by [`Kernel::roster`].
pub struct Roster<'a, A: Actor> {
    kernel: &'a Kernel,
    family: &'a Family<A>,
    notes_suspects: bool,
}

impl<A: Actor> fmt::Debug for Roster<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Roster").finish_non_exhaustive()
    }
}

impl<A: Actor> Roster<'_, A> {
    /// All that have not retired.
    pub fn handles(&self) -> Vec<Handle<A>> {
        self.family.present().into_iter().map(Handle::new).collect()
    }

    /// Lets `act` change an actor, [on its behalf](Kernel::on_behalf_of), and has the conditions that read it
    /// checked again. `None` if the actor has retired, or is having a turn already.
    #[inline(always)]
    pub fn turn<R>(&self, handle: Handle<A>, act: impl FnOnce(&mut A) -> R) -> Option<R> {
        let (kernel, id) = (self.kernel, handle.0);
        let seat = self.family.seat(id.tenant).filter(|_| kernel.owns(id.home()))?;
        let mut actor = seat.actor.try_borrow_mut().ok()?;
        let actor = actor.as_mut()?;
        let own = kernel.current.replace(id);
        if self.notes_suspects {
            kernel.add_suspect(id, Some(own));
        }
        let result = act(actor);
        kernel.current.set(own);
        if let Some(watch) = seat.member.watch.get().index() {
            kernel.conditions.actor_changed(watch, kernel);
        }
        Some(result)
    }
}

/// The actors of one type, kept so that the type is not looked up each time. Its calls take the kernel that made it.
pub(crate) struct Crew<A: Actor>(Rc<Family<A>>);

impl<A: Actor> Crew<A> {
    pub(crate) fn of(kernel: &Kernel) -> Self {
        Self(kernel.share_family())
    }

    #[inline(always)]
    pub(crate) fn set_alarm(&self, kernel: &Kernel, actor: Handle<A>, delay: Time, token: u32) -> Timer {
        kernel.post_in(&self.0.lane, actor.0, delay, Letter::Alarm(token))
    }

    /// `make` must not use the kernel.
    #[inline(always)]
    pub(crate) fn spawn(&self, kernel: &Kernel, make: impl FnOnce() -> A) -> Handle<A> {
        let (handle, seat) = kernel.seat_child(&self.0);
        seat.fill_with(make);
        handle
    }

    #[inline]
    pub(crate) fn roster<'a>(&'a self, kernel: &'a Kernel) -> Roster<'a, A> {
        Roster { kernel, family: &self.0, notes_suspects: kernel.notes_suspects() }
    }
}

impl Kernel {
    /// Runs `act` in another actor's name: with its random stream, and with errors and state changes put down
    /// to it.
    #[inline]
    pub fn on_behalf_of<R>(&self, id: ActorId, act: impl FnOnce() -> R) -> R {
        let own = self.current.replace(if self.owns(id.home()) { id } else { self.id() });
        self.note_suspect(id, Some(own));
        let result = act();
        self.current.set(own);
        result
    }

    /// The time since an instant that has been. In ticked time it is a whole number of ticks.
    #[inline]
    pub(crate) fn since(&self, instant: Time) -> Time {
        let scale = self.scale.get();
        scale.between(scale.after(0, instant), self.key.get())
    }

    /// The actors of one type, for giving them turns within the current one.
    #[inline]
    pub fn roster<A: Actor>(&self) -> Roster<'_, A> {
        Roster { kernel: self, family: self.family_of(), notes_suspects: self.notes_suspects() }
    }

    #[inline]
    fn notes_suspects(&self) -> bool {
        self.round.get() > self.round_limit.get().saturating_sub(SUSPECT_ROUNDS)
    }

    #[inline]
    pub(super) fn note_suspect(&self, id: ActorId, agent: Option<ActorId>) {
        if self.notes_suspects() {
            self.add_suspect(id, agent);
        }
    }

    #[cold]
    fn add_suspect(&self, id: ActorId, agent: Option<ActorId>) {
        let Suspects { instant, actors, agents } = &self.suspects;
        if instant.replace(self.key.get()) != self.key.get() {
            drop((actors.take(), agents.take()));
        }
        actors.borrow_mut().insert(id);
        agents.borrow_mut().extend(agent.filter(|&agent| agent != id));
    }

    pub(super) fn name_suspects(&self) -> Vec<String> {
        self.add_suspect(self.id(), Some(owner(self.home)));
        let (mut actors, agents) = (self.suspects.actors.take(), self.suspects.agents.take());
        actors.remove(&owner(self.home));
        if !actors.is_subset(&agents) {
            actors.retain(|id| !agents.contains(id));
        }
        let mut names: Vec<_> = actors.into_iter().map(|id| self.name_of(id)).collect();
        // Retired actors of one type all have one name.
        names.dedup();
        names
    }
}
