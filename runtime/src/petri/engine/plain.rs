//! Nets from the builder or from a file, in a model.

use std::fmt;
use std::rc::Rc;

use super::{Hosted, NetContext, NetFigures, PetriNet, Pick, Wired, measure};
use crate::Time;
use crate::kernel::{ActorId, Addr, Address, Element, Handle, Measure, Model, Output, PortsArray, Result};
use crate::petri::{Interval, Net, NetError, Place, Transition};

/// A [`Net`] with a rule for choosing its firing times. Made by [`Net::drawn`].
#[derive(Clone, Debug)]
pub struct Drawn(Net, Pick);

impl Net {
    /// The net for a model, with this rule for its intervals in place of [`Pick::Uniform`].
    pub fn drawn(self, pick: Pick) -> Drawn {
        Drawn(self, pick)
    }
}

/// A [`Net`] in a model. It has no guards, and sending a triggered [`Transition`] to it fires that transition.
pub struct NetPorts<N: PetriNet = Net>(Rc<Wired<N>>);

impl<N: PetriNet> Clone for NetPorts<N> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<N: PetriNet> fmt::Debug for NetPorts<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("NetPorts").field(&self.id()).finish()
    }
}

impl<N: PetriNet> NetPorts<N> {
    /// The address that takes a number of tokens for an input place.
    ///
    /// # Panics
    /// If it is not an input place of this net.
    pub fn input(&self, place: Place) -> Addr<u64> {
        self.0.input(place.index())
    }

    /// The output on which a transition tells of each firing.
    ///
    /// # Panics
    /// If it is not a transition of this net.
    pub fn output(&self, transition: Transition) -> Output<()> {
        self.0.output(transition.index())
    }

    /// The output that names each transition whose time is violated.
    pub fn violations(&self) -> Output<N::Transition> {
        self.0.violations
    }

    /// The net itself, as `model.remove` takes it.
    pub fn id(&self) -> ActorId {
        self.0.handle.id()
    }
}

impl<N: PetriNet> Address for &NetPorts<N> {
    type Message = N::Event;

    fn addr(self) -> Addr<N::Event> {
        self.0.handle.addr()
    }
}

impl<N: PetriNet> From<&NetPorts<N>> for Handle<Hosted<N>> {
    fn from(ports: &NetPorts<N>) -> Self {
        ports.0.handle
    }
}

impl<N: PetriNet> Measure for &NetPorts<N> {
    type Figures = NetFigures<N>;

    fn measure(self, model: &Model) -> NetFigures<N> {
        measure(model, self.0.handle)
    }
}

macro_rules! plain_net {
    ($kind:ty, |$own:ident| $parts:expr) => {
        impl Element for $kind {
            type Array = PortsArray<NetPorts<Self>>;

            fn __add_array(
                model: &Model,
                name: &str,
                len: usize,
                make: impl FnMut(usize) -> Self,
            ) -> Self::Array {
                PortsArray::__add(model, name, len, make)
            }
        }

        impl PetriNet for $kind {
            type Place = Place;
            type Transition = Transition;
            type Event = Transition;
            type Ports = NetPorts<Self>;

            fn net(&self) -> Result<Net, NetError> {
                let $own = self;
                Ok(Net::clone($parts.0))
            }

            fn __ports(wired: Wired<Self>) -> Self::Ports {
                NetPorts(Rc::new(wired))
            }

            fn __transition(transition: Transition) -> Transition {
                transition
            }

            fn __matches(&self, transition: u32, event: &Transition, _: &NetContext<'_, Self>) -> bool {
                event.index() == transition as usize
            }

            fn __pick(&mut self, _: u32, window: Interval, cx: &NetContext<'_, Self>) -> Result<Time> {
                let $own = &*self;
                Ok($parts.1.within(window, cx))
            }
        }
    };
}

plain_net!(Net, |net| (net, Pick::Uniform));
plain_net!(Drawn, |drawn| (&drawn.0, drawn.1));
