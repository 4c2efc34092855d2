//! A named set of agents.

use std::rc::Rc;

use super::census::{Census, Count};
use super::sealed::Buckets;
use super::{Agent, Layout, Member, Space};
use crate::kernel::ext::KernelExt;
use crate::kernel::{ActorId, Address, Kernel, Measure, Model};

/// A set of agents to iterate, sample, shuffle or broadcast to. Made by [`Model::group`]; [`Space`] has its
/// other calls.
pub type Group<T = ()> = Space<Members, T>;

/// The shape of a [`Group`], which has no positions.
#[derive(Debug)]
pub struct Members {
    count: Option<Rc<Count>>,
}

impl Layout for Members {
    type Position = ();
}

impl Buckets<()> for Members {
    fn bucket_count(&self) -> usize {
        1
    }

    fn locate(&self, (): ()) -> Option<((), usize)> {
        Some(((), 0))
    }

    fn membership_changed(&self, cx: &Kernel, agent: ActorId, is_member: bool) {
        if let Some(count) = &self.count {
            count.set_member(cx, agent, is_member);
        }
    }
}

impl Model {
    /// Adds an empty group, which holds a `T` for each member, such as its handle.
    pub fn group<T: 'static>(&self, name: impl AsRef<str>) -> Group<T> {
        Space::new(self, name.as_ref(), Members { count: None })
    }
}

impl<T: 'static> Group<T> {
    /// Makes an agent a member, or gives a member a new value. One that has retired is left out.
    pub fn join(self, cx: &Kernel, agent: ActorId, value: T) {
        self.place(cx, agent, (), value).ok();
    }

    /// Makes the actor behind an address a member, or an atomic, with the address or the ports as its value.
    pub fn add<K>(self, cx: &Kernel, member: T)
    where
        T: Agent<K>,
    {
        self.join(cx, member.__agent(), member);
    }

    /// Counts the members in each of these states, whatever their formalism.
    ///
    /// For a group of charts, atomics or nets, [`Model::measure`] knows the names itself.
    pub fn measure_states<'a>(self, model: &Model, states: impl IntoIterator<Item = &'a str>) -> Census {
        let cx = &*model.kernel().home_of_shared(self.0);
        let (name, members) = self.peek(cx, |placements| (placements.name.clone(), placements.by_arrival()));
        let count = cx.restructure(|root| Count::start(root, &name, states));
        members.into_iter().for_each(|member| count.set_member(cx, member, true));
        count.forget_extremes(cx);
        cx.update(self.0, |placements| placements.layout.count = Some(count.clone()));
        Census(count)
    }
}

impl<A: Address + 'static> Group<A> {
    /// Sends every member a copy of the message, in the order in which they joined.
    pub fn broadcast(self, cx: &Kernel, message: A::Message)
    where
        A::Message: Clone,
    {
        for member in self.iter(cx) {
            cx.send(member.value, message.clone());
        }
    }
}

/// Counts the members in each state of a chart or phase of an atomic, or with a token in each place of a net.
impl<M: Member> Measure for Group<M> {
    type Figures = Census;

    fn measure(self, model: &Model) -> Census {
        self.measure_states(model, M::__states())
    }
}
