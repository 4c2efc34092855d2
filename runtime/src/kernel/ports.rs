//! Ports, adapters and probes.

use std::marker::PhantomData;

use super::portable::PortableType;
use super::{
    Actor, ActorId, Addr, Address, Array, Context, Coupling, Delay, Handle, Kernel, Model, Result, Role,
};
use crate::Time;
use crate::random::Seed;
use crate::typed_id::plain_data;

/// Both an address and an output: what is sent to it goes on, in the same round, to all that it is connected
/// to. Made by [`Model::port`].
pub struct Port<T>(ActorId, PhantomData<fn(T) -> T>);

/// Where a component's values come out. [`Model::connect`] takes it.
pub struct Output<T>(Port<T>);

plain_data!(Port);
plain_data!(Output);

impl<T> Output<T> {
    pub(super) fn of(port: Handle<PortActor<T>>) -> Self {
        Self(Port(port.0, PhantomData))
    }

    /// The port behind the output.
    pub fn id(self) -> ActorId {
        self.0.0
    }
}

impl<T> Array<Port<T>> {
    /// The same ports, as outputs alone.
    pub fn outputs(self) -> Array<Output<T>> {
        self.viewed_as(|id| Output(Port(id, PhantomData)))
    }
}

/// Anything that can be connected to an address: an [`Output`], a [`Port`], or a component with one output.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an output",
    label = "nothing comes out of this",
    note = "connect from a `Port`, an atomic's output, a net's transition or a `chart` that emits",
    note = "an actor has no output of its own: give it a `model.port` to send to, and connect that"
)]
pub trait Source: Copy {
    /// The type of the values that come out.
    type Value: Clone + 'static;

    /// The output alone.
    fn output(self) -> Output<Self::Value>;
}

impl<T: Clone + 'static> Source for Output<T> {
    type Value = T;

    fn output(self) -> Self {
        self
    }
}

impl<T: Clone + 'static> Source for Port<T> {
    type Value = T;

    fn output(self) -> Output<T> {
        Output(self)
    }
}

impl<T: 'static> Address for Port<T> {
    type Message = T;

    #[inline]
    fn addr(self) -> Addr<T> {
        Addr::new(self.0)
    }
}

/// The actor behind a [`Port`].
pub(super) struct PortActor<T>(PhantomData<fn(T)>);

impl<T> PortActor<T> {
    pub(super) fn new() -> Self {
        Self(PhantomData)
    }
}

impl<T: Clone + 'static> Actor for PortActor<T> {
    type Message = T;

    fn handle(&mut self, value: T, cx: &mut Context<T>) -> Result<()> {
        cx.wiring.read(cx.id(), |links| {
            if let Some((first, rest)) = links.split_first() {
                rest.iter().rev().for_each(|link| cx.forward(link.to, value.clone()));
                cx.forward(first.to, value);
            }
        });
        Ok(())
    }

    fn __role(&self) -> Role {
        Role::Port
    }

    const __IS_PORT: bool = true;
}

/// The actor behind [`Model::adapt`] and [`Model::delayed`].
struct Adapter<M>(Pass<M>, Role);

type Pass<M> = Box<dyn FnMut(M, &Kernel)>;

impl<M: 'static> Actor for Adapter<M> {
    type Message = M;

    const __IS_INTERNAL: bool = true;

    fn handle(&mut self, message: M, cx: &mut Context<M>) -> Result<()> {
        (self.0)(message, cx);
        Ok(())
    }

    fn __role(&self) -> Role {
        self.1
    }
}

/// Records what is sent to it, for testing a component alone. Made by [`Model::probe`].
#[derive(Debug)]
pub struct Probe<M>(Vec<(Time, M)>);

impl<M> Probe<M> {
    /// Every message so far, with the time at which it came.
    pub fn messages(&self) -> &[(Time, M)] {
        &self.0
    }
}

impl<M: 'static> Actor for Probe<M> {
    type Message = M;

    fn handle(&mut self, message: M, cx: &mut Context<M>) -> Result<()> {
        self.0.push((cx.now(), message));
        Ok(())
    }
}

impl Model {
    /// Adds a port.
    pub fn port<T: Clone + 'static>(&self, name: impl AsRef<str>) -> Port<T> {
        Port(self.add(name, PortActor::<T>::new()).0, PhantomData)
    }

    /// Adds ports named `name[0]`, `name[1]` and so on.
    pub fn ports<T: Clone + 'static>(&self, name: impl AsRef<str>, len: usize) -> Array<Port<T>> {
        let actors = self.add_array(name, len, |_| PortActor::<T>::new());
        actors.viewed_as(|id| Port(id, PhantomData))
    }

    /// Has every value that comes out of `from` sent on to `to`, in the order in which the couplings were made.
    ///
    /// To change or delay the values, connect to an [`adapt`](Self::adapt)ed or [`delayed`](Self::delayed) address.
    pub fn connect<S: Source>(&self, from: S, to: impl Address<Message = S::Value>) -> Coupling {
        self.link::<S::Value>(from.output().id(), to.addr().0)
    }

    /// An address of another type, which converts each message and passes it on in the same round.
    pub fn adapt<M: 'static, A: Address>(
        &self,
        to: A,
        mut convert: impl FnMut(M) -> A::Message + 'static,
    ) -> Addr<M> {
        let to = to.addr();
        let role = Role::Adapter { to: to.0, is_delayed: false };
        let adapter = Adapter(Box::new(move |message, cx| cx.forward(to.0, convert(message))), role);
        // It never draws, and only hands its receiver's seed on to a delayed address in front of it.
        let adapter = self.add_seeded(self.seed_of(to.0), adapter);
        self.link::<A::Message>(adapter.0, to.0);
        adapter.addr()
    }

    /// An address that passes each message on after a delay.
    pub fn delayed<A: Address, K>(&self, to: A, delay: impl Delay<K> + 'static) -> Addr<A::Message> {
        let to = to.addr();
        let pass = move |message, cx: &Kernel| {
            cx.send_in(delay.length(cx), to, message);
        };
        if to.0.kernel() != self.kernel.number {
            self.kernel.expect_portable(PortableType::of::<A::Message>());
        }
        // A random delay takes its stream from the receiver, so that other wiring does not disturb it.
        let seed = self.kernel.plumbing_seed(self.seed_of(to.0));
        let role = Role::Adapter { to: to.0, is_delayed: true };
        self.add_seeded(seed, Adapter(Box::new(pass), role)).addr()
    }

    fn seed_of(&self, id: ActorId) -> Seed {
        let other = self.kernel.other_kernel_for_owner(id.kernel());
        let kernel = other
            .as_ref()
            .filter(|other| other.is_seeded_as_main() || self.kernel.is_seeded_as_main())
            .unwrap_or(&self.kernel);
        if kernel.is_present(id) { kernel.header(id).seed.get() } else { kernel.streams.seed() }
    }

    /// Adds an address that records what it is sent.
    pub fn probe<M: 'static>(&self) -> Handle<Probe<M>> {
        self.add_unnamed(Probe(Vec::new()))
    }
}

impl Kernel {
    /// Sends a value out of an output, to arrive in the next round.
    #[inline]
    pub fn emit<T: 'static>(&self, output: Output<T>, value: T) {
        self.send(output.0, value);
    }

    /// The output of the port at this address; `None` if something else is there.
    pub fn as_port<T: Clone + 'static>(&self, address: Addr<T>) -> Option<Output<T>> {
        self.downcast::<PortActor<T>>(address.0).map(Output::of)
    }
}
