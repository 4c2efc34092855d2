//! Ports, adapters and probes: the wiring between components.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use super::{
    Actor, ActorId, Addr, Address, Array, Context, Delay, Handle, Kernel, Model, Result, Role, RunErrorKind,
    plain_data,
};
use crate::Time;
use crate::random::Seed;

/// Both an address and an output: what is sent to it goes on, in the same round, to all that it is connected
/// to. Made by [`Model::port`].
pub struct Port<T>(ActorId, std::marker::PhantomData<fn(T) -> T>);

/// Where a component's values come out. [`Model::connect`] takes it.
pub struct Output<T>(Port<T>);

plain_data!(Port);
plain_data!(Output);

impl<T> Output<T> {
    /// The port behind the output.
    pub fn id(self) -> ActorId {
        self.0.0
    }
}

impl<T> Array<Port<T>> {
    /// The same ports, as outputs alone.
    pub fn outputs(self) -> Array<Output<T>> {
        self.viewed_as(|id| Output(Port(id, std::marker::PhantomData)))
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

/// One connection, which [`Model::disconnect`] takes. Couplings sort in the order in which they were made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Coupling {
    serial: u64,
    from: ActorId,
}

impl Coupling {
    /// Its place among all the couplings of its model.
    pub fn order(self) -> u64 {
        self.serial
    }
}

/// Where each port and adapter passes its messages.
#[derive(Default)]
pub(super) struct Wiring {
    /// Indexed by the family and then the index of the port, which makes it dense.
    links: RefCell<Vec<Vec<Vec<Link>>>>,
    /// Rises with every change.
    version: Cell<u64>,
    /// Where the couplings lead that were made since the last search for a ring.
    unchecked: RefCell<Vec<ActorId>>,
}

const MANY_LINKS: usize = 64;

#[derive(Clone, Copy)]
struct Link {
    serial: u64,
    to: ActorId,
}

impl Wiring {
    fn change<R>(&self, from: ActorId, change: impl FnOnce(&mut Vec<Link>, u64) -> R) -> R {
        fn at<T: Default>(list: &mut Vec<T>, index: u32) -> &mut T {
            list.resize_with(list.len().max(index as usize + 1), T::default);
            &mut list[index as usize]
        }
        self.version.set(self.version.get() + 1);
        change(at(at(&mut self.links.borrow_mut(), from.family()), from.index()), self.version.get())
    }

    fn read<R>(&self, from: ActorId, read: impl FnOnce(&[Link]) -> R) -> R {
        let links = self.links.borrow();
        let found = links.get(from.family() as usize).and_then(|family| family.get(from.index() as usize));
        read(found.map_or(&[], Vec::as_slice))
    }

    pub(super) fn targets(&self, from: ActorId) -> Vec<ActorId> {
        self.read(from, |links| links.iter().map(|link| link.to).collect())
    }

    /// A seat's next tenant must not inherit the links of a port that was removed.
    #[inline]
    pub(super) fn forget(&self, from: ActorId) {
        if self.version.get() > 0 && self.read(from, |links| !links.is_empty()) {
            self.change(from, |links, _| links.clear());
        }
    }
}

/// The actor behind a [`Port`].
struct Relay<T>(std::marker::PhantomData<fn(T)>);

impl<T: Clone + 'static> Actor for Relay<T> {
    type Message = T;

    fn handle(&mut self, value: T, cx: &mut Context<T>) -> Result<()> {
        cx.wiring.read(cx.id(), |links| {
            if let Some((first, rest)) = links.split_first() {
                rest.iter().rev().for_each(|link| cx.forward(Addr::new(link.to), value.clone()));
                cx.forward(Addr::new(first.to), value);
            }
        });
        Ok(())
    }

    fn __role(&self) -> Role {
        Role::Port
    }
}

/// The actor behind [`Model::adapt`] and [`Model::delayed`].
struct Adapter<M>(Pass<M>, Role);

type Pass<M> = Box<dyn FnMut(M, &Kernel)>;

impl<M: 'static> Actor for Adapter<M> {
    type Message = M;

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
        Port(self.add(name, Relay::<T>(std::marker::PhantomData)).0, std::marker::PhantomData)
    }

    /// Adds ports named `name[0]`, `name[1]` and so on.
    pub fn ports<T: Clone + 'static>(&self, name: impl AsRef<str>, len: usize) -> Array<Port<T>> {
        let relays = self.add_array(name, len, |_| Relay::<T>(std::marker::PhantomData));
        relays.viewed_as(|id| Port(id, std::marker::PhantomData))
    }

    /// Has every value that comes out of `from` sent on to `to`, in the order in which the couplings were made.
    ///
    /// To change or delay the values, connect to an [`adapt`](Self::adapt)ed or [`delayed`](Self::delayed) address.
    pub fn connect<S: Source>(&self, from: S, to: impl Address<Message = S::Value>) -> Coupling {
        self.link(from.output().id(), to.addr().0)
    }

    fn link(&self, from: ActorId, to: ActorId) -> Coupling {
        let kernel = &self.kernel;
        if let Some(other) = kernel.kin_for_owner(from.home()) {
            return Self::view(other, Default::default()).link(from, to);
        } else if !(kernel.owns(from.home())
            && (kernel.is_kin(to.home()) || kernel.owns(to.home()))
            && kernel.is_present(from))
        {
            return Coupling { serial: 0, from };
        }
        // The coupling that closes a ring leads to a port that passes values on already.
        if to == from || kernel.wiring.read(to, |links| !links.is_empty()) {
            kernel.wiring.unchecked.borrow_mut().push(to);
        }
        kernel.note_change();
        kernel.wiring.change(from, |links, serial| {
            // Couplings to retired actors go before the list would grow, so that it follows those that live.
            if links.len() == links.capacity() && links.len() >= MANY_LINKS {
                links.retain(|link| kernel.is_reachable(link.to));
                links.reserve(links.len());
            } else if links.capacity() == 0 {
                links.reserve_exact(1);
            }
            links.push(Link { serial, to });
            Coupling { serial, from }
        })
    }

    /// Removes a coupling, and says whether it was there.
    pub fn disconnect(&self, coupling: Coupling) -> bool {
        self.kernel.owns(coupling.from.home())
            && self.kernel.wiring.change(coupling.from, |links, _| {
                links
                    .binary_search_by_key(&coupling.serial, |link| link.serial)
                    .map(|at| links.remove(at))
                    .is_ok()
            })
    }

    /// An address of another type, which converts each message and passes it on in the same round.
    pub fn adapt<M: 'static, A: Address>(
        &self,
        to: A,
        mut convert: impl FnMut(M) -> A::Message + 'static,
    ) -> Addr<M> {
        let to = to.addr();
        let role = Role::Adapter { to: to.0, is_delayed: false };
        let adapter = Adapter(Box::new(move |message, cx| cx.forward(to, convert(message))), role);
        // It never draws, and only hands its receiver's seed on to a delayed address in front of it.
        let adapter = self.kernel.add_unnamed(self.scope, self.seed_of(to.0), adapter);
        self.link(adapter.0, to.0);
        adapter.addr()
    }

    /// An address that passes each message on after a delay.
    pub fn delayed<A: Address, K>(&self, to: A, delay: impl Delay<K> + 'static) -> Addr<A::Message> {
        let to = to.addr();
        let pass = move |message, cx: &Kernel| {
            cx.send_in(delay.length(cx), to, message);
        };
        // A random delay takes its stream from the receiver, so that other wiring does not disturb it.
        let seed = self.kernel.plumbing_seed(self.seed_of(to.0));
        let role = Role::Adapter { to: to.0, is_delayed: true };
        self.kernel.add_unnamed(self.scope, seed, Adapter(Box::new(pass), role)).addr()
    }

    fn seed_of(&self, id: ActorId) -> Seed {
        let kernel = &self.kernel;
        if kernel.is_present(id) { kernel.member(id).seed.get() } else { kernel.seed }
    }

    /// Adds an address that records what it is sent.
    pub fn probe<M: 'static>(&self) -> Handle<Probe<M>> {
        self.add_unnamed(Probe(Vec::new()))
    }
}

impl Kernel {
    #[inline]
    pub(crate) fn add_output<T: Clone + 'static>(&self, of: ActorId, name: &str) -> Output<T> {
        Output(Port(
            self.add_port(of, name, Relay::<T>(std::marker::PhantomData)).0,
            std::marker::PhantomData,
        ))
    }

    /// Sends a value out of an output, to arrive in the next round.
    #[inline]
    pub fn emit<T: 'static>(&self, output: Output<T>, value: T) {
        self.send(output.0, value);
    }

    /// The output of the port at this address; `None` if something else is there.
    pub fn as_port<T: Clone + 'static>(&self, address: Addr<T>) -> Option<Output<T>> {
        self.downcast::<Relay<T>>(address.0).map(|relay| Output(Port(relay.0, std::marker::PhantomData)))
    }

    /// Visits the couplings that leave an output, in the order in which they were made.
    pub fn couplings<T>(&self, output: Output<T>, mut visit: impl FnMut(Coupling, Addr<T>)) {
        let from = output.id();
        if self.is_present(from) {
            self.wiring.read(from, |links| {
                links
                    .iter()
                    .for_each(|link| visit(Coupling { serial: link.serial, from }, Addr::new(link.to)));
            });
        }
    }

    /// A number that changes whenever a coupling does, so that flattened routes can be kept until then.
    #[inline]
    pub fn wiring_version(&self) -> u64 {
        self.wiring.version.get()
    }

    /// Fails the run if a new coupling has closed a ring of ports, around which a message would go for ever.
    #[inline]
    pub(super) fn refuse_rings(&self) {
        if !self.wiring.unchecked.borrow().is_empty() {
            self.search_for_rings();
        }
    }

    #[inline(never)]
    fn search_for_rings(&self) {
        // `true` while the port is on the path of the search, and `false` once it is cleared.
        let mut on_path = HashMap::new();
        let mut path: Vec<(ActorId, usize)> = Vec::new();
        let passes_on = |id| self.wiring.read(id, |links| !links.is_empty()) && self.is_present(id);
        for root in self.wiring.unchecked.take() {
            if !passes_on(root) || on_path.contains_key(&root) {
                continue;
            }
            on_path.insert(root, true);
            path.push((root, 0));
            while let Some((from, next)) = path.last_mut() {
                let Some(to) = self.wiring.read(*from, |links| links.get(*next).map(|link| link.to)) else {
                    on_path.insert(*from, false);
                    path.pop();
                    continue;
                };
                *next += 1;
                match passes_on(to).then(|| on_path.get(&to)) {
                    Some(Some(true)) => {
                        let ring =
                            path.iter().skip_while(|step| step.0 != to).map(|step| self.name_of(step.0));
                        return self.fail_with((), RunErrorKind::CouplingCycle(ring.collect()));
                    }
                    Some(None) => {
                        on_path.insert(to, true);
                        path.push((to, 0));
                    }
                    _ => {}
                }
            }
        }
    }
}
