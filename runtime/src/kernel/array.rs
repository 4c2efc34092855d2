//! Arrays of actors, ports, atomics or nets, each known by one value.

use std::fmt;
use std::rc::Rc;

use super::{Actor, ActorId, Addr, Component, Handle, Model};

/// The most elements of one array.
const LONGEST: usize = 1 << 24;

/// A list of addresses or ports. Made by [`Model::add_array`] and [`Model::ports`].
pub struct Array<P> {
    /// `None` if it is empty.
    first: Option<ActorId>,
    len: u32,
    view: fn(ActorId) -> P,
}

impl<P> Clone for Array<P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P> Copy for Array<P> {}

impl<P: fmt::Debug> fmt::Debug for Array<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<P> Array<P> {
    /// How many elements it has.
    pub fn len(self) -> usize {
        self.len as usize
    }

    /// Whether it has none.
    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    /// The element at an index, if there is one.
    pub fn get(self, index: usize) -> Option<P> {
        let first = self.first.filter(|_| index < self.len())?;
        Some((self.view)(first.after(index as u32)))
    }

    /// The element at an index.
    ///
    /// # Panics
    /// If there is none, as indexing a slice does.
    #[track_caller]
    pub fn at(self, index: usize) -> P {
        let Some(element) = self.get(index) else {
            panic!("the array has {} elements, so none at {index}", self.len)
        };
        element
    }

    /// The elements in order.
    pub fn iter(self) -> impl ExactSizeIterator<Item = P> {
        (0..self.len()).map(move |index| self.at(index))
    }

    pub(super) fn viewed_as<Q>(self, view: fn(ActorId) -> Q) -> Array<Q> {
        Array { first: self.first, len: self.len, view }
    }
}

impl<A: Actor> Array<Handle<A>> {
    /// The same actors, as addresses alone.
    pub fn addrs(self) -> Array<Addr<A::Message>> {
        self.viewed_as(Addr::new)
    }
}

/// Takes `len` neighbouring rows from the vacant ones, the lowest last; or none, if there are no such.
fn take_neighbours(vacant: &mut Vec<u32>, len: usize) -> Vec<u32> {
    // Rows that were given up together are mostly the last ones, which spares sorting the rest.
    let Some(last) = vacant.len().checked_sub(len).filter(|_| len > 0) else { return Vec::new() };
    for start in [last, 0] {
        vacant[start..].sort_unstable_by(|a, b| b.cmp(a));
        if let Some(at) =
            vacant[start..].windows(len).rposition(|rows| (rows[0] - rows[len - 1]) as usize == len - 1)
        {
            return vacant.drain(start + at..start + at + len).collect();
        }
    }
    Vec::new()
}

/// The ports of each atomic or net of an array. Made by [`Model::add_array`]. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct PortsArray<P>(Rc<[P]>);

impl<P: Clone> PortsArray<P> {
    #[doc(hidden)]
    pub fn __add<K, C: Component<K, Handle = P>>(
        model: &Model,
        name: &str,
        len: usize,
        mut make: impl FnMut(usize) -> C,
    ) -> Self {
        Self((0..len).map(|index| model.add(format!("{name}[{index}]"), make(index))).collect())
    }

    /// How many elements it has.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The element at an index, if there is one.
    pub fn get(&self, index: usize) -> Option<P> {
        self.0.get(index).cloned()
    }

    /// The element at an index.
    ///
    /// # Panics
    /// If there is none, as indexing a slice does.
    #[track_caller]
    pub fn at(&self, index: usize) -> P {
        self.0[index].clone()
    }

    /// The elements in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = P> + use<P> {
        let all = self.0.clone();
        (0..all.len()).map(move |index| all[index].clone())
    }
}

/// What [`Model::add_array`] takes: an [`Actor`], which an `actor` chart is too, an atomic or a net.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be an element of an array",
    note = "an array holds actors, `actor` charts, atomics or nets; add anything else in a loop, with `model.add`"
)]
pub trait Element: Sized {
    /// An [`Array`] of the handles of actors, or a [`PortsArray`].
    type Array;

    #[doc(hidden)]
    fn __add_array(model: &Model, name: &str, len: usize, make: impl FnMut(usize) -> Self) -> Self::Array;
}

#[diagnostic::do_not_recommend]
impl<A: Actor> Element for A {
    type Array = Array<Handle<A>>;

    fn __add_array(model: &Model, name: &str, len: usize, mut make: impl FnMut(usize) -> A) -> Self::Array {
        let mut array = Array { first: None, len: 0, view: Handle::new };
        model.kernel.table_of::<A>().rows.take_together(
            |vacant| take_neighbours(vacant, len),
            || {
                for index in 0..len {
                    array.first.get_or_insert(model.reserve::<A>(format!("{name}[{index}]")).id());
                }
            },
        );
        array.len = len as u32;
        array.iter().enumerate().for_each(|(index, handle)| model.install(handle, make(index)));
        array
    }
}

impl Model {
    /// Adds up to 2²⁴ actors, atomics or nets, named `name[0]`, `name[1]` and so on. `make` gets each one's index.
    pub fn add_array<A: Element>(
        &self,
        name: impl AsRef<str>,
        len: usize,
        make: impl FnMut(usize) -> A,
    ) -> A::Array {
        let name = name.as_ref();
        if len > LONGEST {
            self.invalid(format!("the array `{name}` would have {len} elements, but the most is {LONGEST}"));
        }
        A::__add_array(self, name, if len > LONGEST { 0 } else { len }, make)
    }
}
