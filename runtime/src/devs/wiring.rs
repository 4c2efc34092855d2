//! Making the ports of one atomic.

use super::channel::{Channel, Inbox, Outlet};
use super::router::Target;
use crate::kernel::ext::KernelExt;
use crate::kernel::{ActorId, Addr, Address, Array, Model, Output};

/// Adds ports under an atomic's name.
pub struct Wiring<'a> {
    pub(super) model: &'a Model,
    pub(super) atomic: ActorId,
    pub(super) slot: u32,
}

impl Wiring<'_> {
    /// The input with this index among the declared ones.
    #[inline]
    pub fn input<T: Clone + 'static>(&mut self, name: &str, port: u32) -> Addr<T> {
        let target = Target { slot: self.slot, port, element: 0 };
        self.model
            .kernel()
            .add_part(self.atomic, name, Inbox { channel: Channel::of(self.model), target })
            .addr()
    }

    /// The array of inputs with this index among the declared ones.
    pub fn inputs<T: Clone + 'static>(&mut self, name: &str, port: u32, len: usize) -> Array<Addr<T>> {
        let (channel, slot) = (Channel::of(self.model), self.slot);
        let inbox = |element| Inbox {
            channel: channel.clone(),
            target: Target { slot, port, element: element as u32 },
        };
        self.model.scope_of(self.atomic).add_array(name, len, inbox).addrs()
    }

    /// An output.
    #[inline]
    pub fn output<T: Clone + 'static>(&mut self, name: &str) -> (Output<T>, Outlet<T>) {
        let port = self.model.kernel().add_output(self.atomic, name);
        (port, Outlet::new(port))
    }

    /// An array of outputs.
    pub fn outputs<T: Clone + 'static>(
        &mut self,
        name: &str,
        len: usize,
    ) -> (Array<Output<T>>, Vec<Outlet<T>>) {
        let ports = self.model.scope_of(self.atomic).ports(name, len).outputs();
        (ports, ports.iter().map(Outlet::new).collect())
    }
}
