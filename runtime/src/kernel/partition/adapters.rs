//! Telling a user that a message has crossed only because an adapter was made in the wrong partition.

use std::cell::RefCell;
use std::collections::HashMap;

use crate::kernel::{ActorId, Kernel, Role};

/// Where each adapter leads, and whether it delays. A worker keeps this, since it drops the actors of other workers.
#[derive(Default)]
pub(super) struct Adapters(RefCell<HashMap<ActorId, (ActorId, bool)>>);

impl Kernel {
    pub(super) fn list_adapters(&self) {
        let adapters = &mut *self.partition.all.adapters.0.borrow_mut();
        for id in self.present_actors() {
            if let Role::Adapter { to, is_delayed } = self.table(id.actor_type()).role(id.row.index()) {
                adapters.insert(id, (to, is_delayed));
            }
        }
    }

    /// How to mend a message to `to` that cannot cross, if that is an adapter which belongs here. One does if it leads
    /// back here, or to the delay or the other type that the message needs.
    #[cold]
    pub(super) fn advise_on_adapter(&self, to: ActorId, needs_delay: bool) -> Option<String> {
        let adapters = self.partition.all.adapters.0.borrow();
        let chain = Vec::from_iter(std::iter::successors(adapters.get(&to), |(next, _)| adapters.get(next)));
        let leads_back = chain.iter().any(|(next, _)| next.kernel() == self.number);
        let has_what_is_needed = chain.iter().any(|&&(_, is_delayed)| is_delayed == needs_delay);
        let (_, is_delayed) = chain.first().filter(|_| leads_back || has_what_is_needed)?;
        let (call, own, other) = (
            if *is_delayed { "delayed" } else { "adapt" },
            self.partition_name(self.number),
            self.partition_name(to.kernel()),
        );
        Some(format!(
            "the address was made by `{call}` in the partition `{other}`, and stays there; make it where the sender is, with \
             `model.partition({own:?}).{call}(..)`"
        ))
    }
}
