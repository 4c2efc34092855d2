//! What only errors, diagrams and reports ask of the kernel.

mod couplings;

use super::{ActorId, Kernel};
use crate::diagram::Diagram;

impl Kernel {
    /// An actor's full name. A spawned one is named after its first named ancestor: `door/Customer#17`.
    pub fn name_of(&self, id: ActorId) -> String {
        if id.kernel() != self.number {
            let other = if self.is_of_same_model(id.kernel()) { "partition" } else { "model" };
            return format!("an actor of another {other}");
        }
        let (header, type_name) = (self.header(id), self.table(id.actor_type()).type_name());
        let name = self.names.borrow().full(header.name.get());
        let label = header.details().and_then(|details| details.label.borrow().clone());
        let kind = label.as_deref().unwrap_or(type_name);
        match header.serial.get() {
            _ if !self.is_present(id) => format!("a retired {type_name}"),
            0 => name,
            serial if name.is_empty() => format!("{kind}#{serial}"),
            serial => format!("{name}/{kind}#{serial}"),
        }
    }

    /// Gives the current actor or process, which must have been spawned, a name for errors, traces and reports. With
    /// `patient`, `door/Process#17` becomes `door/patient#17`. No random number or figure depends on it.
    pub fn set_name(&self, name: impl Into<String>) {
        let header = self.header(self.id());
        if header.serial.get() == 0 {
            return self.fail("only a spawned actor or process can set its name");
        }
        header.make_details().label.replace(Some(name.into()));
    }

    /// An actor's [`portrait`](super::Actor::portrait); `None` if it has none, has retired or is having its turn.
    pub fn portrait_of(&self, id: ActorId) -> Option<Diagram> {
        self.is_present(id).then(|| self.table(id.actor_type()).portrait(id.row.index()))?
    }
}
