//! What can be added to a model.

use super::{Actor, Handle, Model};

/// What [`Model::add`] takes: an [`Actor`], or a model of some formalism that knows how to join.
///
/// `K` only keeps the implementations apart, and is inferred.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be added to a model",
    label = "not a component",
    note = "implement `Actor` for it, or declare it with one of Scaena's macros",
    note = "an `async` closure is added with `model.process`"
)]
pub trait Component<K> {
    /// What the rest of the model knows it by.
    type Handle;

    /// Adds the actors, ports and statistics that it is made of.
    fn add_to(self, model: &Model, name: &str) -> Self::Handle;
}

#[doc(hidden)]
#[derive(Debug)]
pub enum IsActor {}

impl<A: Actor> Component<IsActor> for A {
    type Handle = Handle<A>;

    fn add_to(self, model: &Model, name: &str) -> Handle<A> {
        let handle = model.reserve(name);
        model.install(handle, self);
        handle
    }
}
