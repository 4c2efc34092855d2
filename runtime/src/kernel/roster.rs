//! For a formalism whose one actor runs many components: acting in their names.

use std::fmt;

use super::core::ActorTable;
use super::{Actor, ActorId, Handle, Kernel};

/// The actors of one type, found once so that each can then be given a turn cheaply. Made by [`Kernel::roster`].
pub struct Roster<'a, A: Actor> {
    pub(super) kernel: &'a Kernel,
    pub(super) table: &'a ActorTable<A>,
}

impl<A: Actor> fmt::Debug for Roster<'_, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Roster").finish_non_exhaustive()
    }
}

impl<A: Actor> Roster<'_, A> {
    /// All that have not retired.
    pub fn handles(&self) -> Vec<Handle<A>> {
        self.table.rows.present().into_iter().map(Handle::new).collect()
    }

    /// Lets `act` change an actor, [on its behalf](Kernel::on_behalf_of), and has the conditions that read it
    /// checked again. `None` if the actor has retired, or is having a turn already.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn turn<R>(&self, handle: Handle<A>, act: impl FnOnce(&mut A) -> R) -> Option<R> {
        let (kernel, id) = (self.kernel, handle.0);
        let (header, actor) = self.table.find(id.row).filter(|_| kernel.owns(id.kernel()))?;
        let mut actor = actor.try_borrow_mut().ok()?;
        let actor = actor.as_mut()?;
        let own = kernel.give_turn_to(id);
        kernel.note_turn(id, Some(own));
        header.hide_summary(actor.__summary());
        let result = act(actor);
        header.show_summary(actor.__summary());
        kernel.give_turn_to(own);
        kernel.notify_actor_readers(header);
        Some(result)
    }
}

impl Kernel {
    /// Runs `act` in another actor's name: with its random stream, and with errors and state changes put down
    /// to it.
    #[inline]
    pub fn on_behalf_of<R>(&self, id: ActorId, act: impl FnOnce() -> R) -> R {
        let own = self.give_turn_to(if self.owns(id.kernel()) { id } else { self.id() });
        self.note_turn(id, Some(own));
        let result = act();
        self.give_turn_to(own);
        result
    }

    /// The actors of one type, for giving them turns within the current one.
    #[inline]
    pub fn roster<A: Actor>(&self) -> Roster<'_, A> {
        Roster { kernel: self, table: self.table_of() }
    }
}
