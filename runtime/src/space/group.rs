//! A named set of agents.

use std::rc::Rc;

use super::census::{Census, Count};
use super::sealed::Buckets;
use super::{Layout, Space};
use crate::chart::{Chart, State};
use crate::kernel::{Actor, ActorId, Address, Handle, Kernel, Measure, Model};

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

    /// Counts the members in each of these states, whatever their formalism.
    ///
    /// For a group of chart handles, [`Model::measure`] knows the names itself.
    pub fn measure_states<'a>(self, model: &Model, states: impl IntoIterator<Item = &'a str>) -> Census {
        let cx = model.kernel();
        let (name, members) = self.peek(cx, |placements| (placements.name.clone(), placements.by_arrival()));
        let count = cx.restructure(|root| Count::start(root, &name, states));
        members.into_iter().for_each(|member| count.set_member(cx, member, true));
        count.forget_extremes(cx);
        cx.update(self.0, |placements| placements.layout.count = Some(count.clone()));
        Census(count)
    }
}

impl<A: Address + 'static> Group<A> {
    /// Makes the actor behind an address a member, with that address as its value.
    pub fn add(self, cx: &Kernel, member: A) {
        self.join(cx, member.addr().id(), member);
    }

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

/// Counts the members in each of the chart's states.
impl<C: Actor + Chart> Measure for Group<Handle<C>> {
    type Figures = Census;

    fn measure(self, model: &Model) -> Census {
        self.measure_states(model, C::State::all().map(State::name))
    }
}
