//! Making the ports of one atomic.

use super::board::Target;
use super::channel::{Channel, Inbox, Outlet};
use crate::kernel::{ActorId, Addr, Address, Array, Model, Output, Source};

/// Adds ports under an atomic's name, and remembers them so that they go when it does.
pub struct Wiring {
    pub(super) scope: Model,
    pub(super) slot: u32,
    pub(super) parts: Vec<ActorId>,
}

impl Wiring {
    /// The input with this index among the declared ones.
    pub fn input<T: Clone + 'static>(&mut self, name: &str, port: u32) -> Addr<T> {
        let target = Target { slot: self.slot, port, element: 0 };
        let inbox = self.scope.add(name, Inbox { channel: Channel::of(&self.scope), target });
        self.parts.push(inbox.id());
        inbox.addr()
    }

    /// The array of inputs with this index among the declared ones.
    pub fn inputs<T: Clone + 'static>(&mut self, name: &str, port: u32, len: usize) -> Array<Addr<T>> {
        let (channel, slot) = (Channel::of(&self.scope), self.slot);
        let inbox = |element| Inbox {
            channel: channel.clone(),
            target: Target { slot, port, element: element as u32 },
        };
        let inboxes = self.scope.add_array(name, len, inbox).addrs();
        self.parts.extend(inboxes.iter().map(Addr::id));
        inboxes
    }

    /// An output.
    pub fn output<T: Clone + 'static>(&mut self, name: &str) -> (Output<T>, Outlet<T>) {
        let port = self.scope.port(name).output();
        self.parts.push(port.id());
        (port, Outlet::new(port))
    }

    /// An array of outputs.
    pub fn outputs<T: Clone + 'static>(
        &mut self,
        name: &str,
        len: usize,
    ) -> (Array<Output<T>>, Vec<Outlet<T>>) {
        let ports = self.scope.ports(name, len).outputs();
        self.parts.extend(ports.iter().map(Output::id));
        (ports, ports.iter().map(Outlet::new).collect())
    }
}
