//! The couplings that say where each port and adapter passes its messages.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use super::core::Work;
use super::portable::PortableType;
use super::{ActorId, Addr, Kernel, Model, Output, RunErrorKind};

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

#[derive(Default)]
pub(super) struct Wiring {
    /// Indexed by the type and then the index of the port, which makes it dense.
    links: RefCell<Vec<Vec<Vec<Link>>>>,
    /// Rises with every change.
    version: Cell<u64>,
    /// Where the couplings lead that were made since the last search for a ring.
    unchecked: RefCell<Vec<ActorId>>,
}

const MANY_LINKS: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Link {
    serial: u64,
    /// That of the port. An id of an earlier one in its row leads nowhere.
    generation: u32,
    pub(super) to: ActorId,
}

impl Wiring {
    fn change<R>(&self, from: ActorId, change: impl FnOnce(&mut Vec<Link>, u64) -> R) -> R {
        fn at<T: Default>(list: &mut Vec<T>, index: u32) -> &mut T {
            list.resize_with(list.len().max(index as usize + 1), T::default);
            &mut list[index as usize]
        }
        self.version.set(self.version.get() + 1);
        change(at(at(&mut self.links.borrow_mut(), from.actor_type()), from.row.index()), self.version.get())
    }

    #[inline]
    pub(super) fn read<R>(&self, from: ActorId, read: impl FnOnce(&[Link]) -> R) -> R {
        let links = self.links.borrow();
        let found =
            links.get(from.actor_type() as usize).and_then(|ports| ports.get(from.row.index() as usize));
        read(found.map_or(&[], Vec::as_slice))
    }

    pub(super) fn targets(&self, from: ActorId) -> Vec<ActorId> {
        self.read(from, |links| links.iter().map(|link| link.to).collect())
    }

    #[inline]
    pub(super) fn only_receiver(&self, from: ActorId) -> Option<ActorId> {
        self.read(from, |links| match links {
            [only] if only.generation == from.row.generation() => Some(only.to),
            _ => None,
        })
    }

    /// The next actor in its row must not inherit the links of a port that was removed.
    pub(super) fn forget(&self, from: ActorId) {
        if self.read(from, |links| !links.is_empty()) {
            self.change(from, |links, _| links.clear());
        }
    }
}

impl Model {
    pub(super) fn link<M: 'static>(&self, from: ActorId, to: ActorId) -> Coupling {
        let kernel = &self.kernel;
        if let Some(other) = kernel.other_kernel_for_owner(from.kernel()) {
            return Self::view(other, Default::default()).link::<M>(from, to);
        } else if !(kernel.owns(from.kernel())
            && (kernel.is_of_same_model(to.kernel()) || kernel.owns(to.kernel()))
            && kernel.is_present(from))
        {
            return Coupling { serial: 0, from };
        } else if to.kernel() == kernel.number && kernel.local_messages::<M>(to).is_none() {
            // Only an address that was read from bytes can be of another type than it claims.
            return kernel.fail_with(Coupling { serial: 0, from }, RunErrorKind::ForeignHandle);
        }
        if to.kernel() != kernel.number {
            kernel.expect_portable(PortableType::of::<M>());
        }
        kernel.header(from).has_couplings.set(true);
        // The coupling that closes a ring leads to a port that passes values on already.
        if to == from || kernel.wiring.read(to, |links| !links.is_empty()) {
            kernel.wiring.unchecked.borrow_mut().push(to);
        }
        kernel.work.add(Work::CHANGES);
        kernel.wiring.change(from, |links, serial| {
            // Couplings to retired actors go before the list would grow, so that it follows those that live.
            if links.len() == links.capacity() && links.len() >= MANY_LINKS {
                links.retain(|link| kernel.is_reachable(link.to));
                links.reserve(links.len());
            } else if links.capacity() == 0 {
                links.reserve_exact(1);
            }
            links.push(Link { serial, generation: from.row.generation(), to });
            Coupling { serial, from }
        })
    }

    /// Removes a coupling, and says whether it was there.
    pub fn disconnect(&self, coupling: Coupling) -> bool {
        self.kernel.owns(coupling.from.kernel())
            && self.kernel.wiring.change(coupling.from, |links, _| {
                links
                    .binary_search_by_key(&coupling.serial, |link| link.serial)
                    .map(|at| links.remove(at))
                    .is_ok()
            })
    }
}

impl Kernel {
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
