//! Passive state that several actors read and change.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::marker::PhantomData;

use super::{Kernel, Model, Signal};
use crate::collections::Arena;
use crate::stats::Place;
use crate::typed_id::plain_data;

/// A value that several actors read and change. Made by [`Model::shared`].
///
/// A condition that reads it is checked again when it changes.
///
/// # Panics
/// The calls that take it panic if it belongs to another model, or if they are made from within a
/// [`Kernel::update`] of the same value.
pub struct Shared<T>(pub(super) Place, PhantomData<fn(T) -> T>);

plain_data!(Shared);

struct Value<T> {
    /// Empty only while the model is being dropped.
    value: RefCell<Option<T>>,
    signal: Signal,
}

#[derive(Default)]
pub(super) struct SharedValues {
    values: Arena<OnceCell<Box<dyn AnyShared>>>,
    len: Cell<u32>,
}

impl SharedValues {
    pub(super) fn clear(&self) {
        self.values.iter().filter_map(OnceCell::get).for_each(|value| value.clear());
    }
}

trait AnyShared: Any {
    fn clear(&self);
}

impl<T: 'static> AnyShared for Value<T> {
    fn clear(&self) {
        drop(self.value.take());
    }
}

const IN_USE: &str = "a `Shared` value was used from within its own `update` or `read`";
const GONE: &str = "a `Shared` value was used after its model was dropped";

impl Model {
    /// Adds a value that several actors can read and change.
    pub fn shared<T: 'static>(&self, value: T) -> Shared<T> {
        let kernel = &self.kernel;
        let index = kernel.shared.len.replace(kernel.shared.len.get() + 1);
        let value = Value { value: RefCell::new(Some(value)), signal: Signal::default() };
        kernel.shared.values.make(index).get_or_init(|| Box::new(value));
        Shared(Place { kernel: kernel.number, index }, PhantomData)
    }
}

impl Kernel {
    #[inline]
    fn value<T: 'static>(&self, shared: Shared<T>) -> &Value<T> {
        let found = self
            .shared
            .values
            .get(shared.0.index)
            .and_then(OnceCell::get)
            .filter(|_| self.owns(shared.0.kernel));
        let value = found.and_then(|value| (&**value as &dyn Any).downcast_ref());
        value.expect("the `Shared` value belongs to another model or partition")
    }

    /// Looks at a shared value.
    #[inline]
    pub fn read<T: 'static, R>(&self, shared: Shared<T>, read: impl FnOnce(&T) -> R) -> R {
        let Value { value, signal } = self.value(shared);
        self.depend_on(signal);
        read(value.try_borrow().expect(IN_USE).as_ref().expect(GONE))
    }

    /// A copy of a shared value.
    #[inline]
    pub fn get<T: Clone + 'static>(&self, shared: Shared<T>) -> T {
        self.read(shared, T::clone)
    }

    /// Changes a shared value in place.
    #[inline]
    pub fn update<T: 'static, R>(&self, shared: Shared<T>, change: impl FnOnce(&mut T) -> R) -> R {
        let Value { value, signal } = self.value(shared);
        self.notify(signal);
        change(value.try_borrow_mut().expect(IN_USE).as_mut().expect(GONE))
    }

    /// Replaces a shared value.
    #[inline]
    pub fn set<T: 'static>(&self, shared: Shared<T>, value: T) {
        drop(self.update(shared, |old| std::mem::replace(old, value)));
    }
}
