//! Types whose values can be written as bytes, to be recorded or to cross between partitions.

use std::any::{Any, TypeId};
use std::cell::RefCell;

use super::{Kernel, Result};
use crate::typed_id::short_type_name;

#[derive(Clone, Copy)]
struct Codec {
    encode: fn(&dyn Any, &mut Vec<u8>) -> Result<()>,
    /// Fills an `Option` of the type.
    decode: fn(&[u8], &mut dyn Any) -> Result<()>,
}

#[derive(Default)]
pub(super) struct Codecs {
    known: RefCell<Vec<(TypeId, Codec)>>,
    /// The types that the wiring or a recording will need.
    needed: RefCell<Vec<PortableType>>,
}

/// A type whose values must be written as bytes, which they can be if it is a plain one such as `f64`, or once
/// `Model::portable` was called for it.
#[derive(Clone, Copy, Debug)]
pub struct PortableType {
    id: TypeId,
    name: fn() -> &'static str,
}

impl PortableType {
    /// The type `T`.
    pub fn of<T: 'static>() -> Self {
        Self { id: TypeId::of::<T>(), name: short_type_name::<T> }
    }

    /// Its id.
    pub fn id(self) -> TypeId {
        self.id
    }

    /// Its name, without its path.
    pub fn name(self) -> &'static str {
        (self.name)()
    }

    /// Checks that it is portable in a model.
    ///
    /// # Errors
    /// If it is not. The error says what to call.
    pub fn check(self, kernel: &Kernel) -> Result<()> {
        kernel.codec(self).map(drop)
    }

    /// Adds a value of the type to `bytes`.
    ///
    /// # Errors
    /// If the type is not portable, or the value is of another type or cannot be written.
    #[inline]
    pub fn encode(self, value: &dyn Any, bytes: &mut Vec<u8>, kernel: &Kernel) -> Result<()> {
        (kernel.codec(self)?.encode)(value, bytes)
    }
}

fn fill<M: 'static>(place: &mut dyn Any, value: M) -> Result<()> {
    place
        .downcast_mut()
        .map(|place| *place = Some(value))
        .ok_or_else(|| "a value is not of its declared type".into())
}

impl Kernel {
    #[inline]
    fn codec(&self, tag: PortableType) -> Result<Codec> {
        if tag.id == TypeId::of::<()>() {
            return Ok(Codec { encode: |_, _| Ok(()), decode: |_, place| fill(place, ()) });
        }
        self.known_codec(tag.id)
            .or_else(|| self.add_plain_codec(tag.id))
            .ok_or_else(|| self.refuse_unportable(tag))
    }

    #[inline]
    fn known_codec(&self, id: TypeId) -> Option<Codec> {
        self.partition.all.codecs.known.borrow().iter().find(|known| known.0 == id).map(|known| known.1)
    }

    #[cold]
    fn add_plain_codec(&self, id: TypeId) -> Option<Codec> {
        Codec::of_plain(id).inspect(|&codec| self.partition.all.codecs.known.borrow_mut().push((id, codec)))
    }

    /// Has a type listed among those that are missing, for as long as it is not portable.
    pub(super) fn expect_portable(&self, tag: PortableType) {
        let needed = &mut *self.partition.all.codecs.needed.borrow_mut();
        // What an actor couples during the run is known only to its worker, and all must give one list.
        let is_new = !self.partition.all.is_running.get() && needed.iter().all(|known| known.id != tag.id);
        needed.extend(is_new.then_some(tag));
    }

    fn unportable_types(&self) -> Vec<PortableType> {
        let is_missing =
            |id| id != TypeId::of::<()>() && self.known_codec(id).or_else(|| Codec::of_plain(id)).is_none();
        self.partition.all.codecs.needed.borrow().iter().copied().filter(|tag| is_missing(tag.id)).collect()
    }

    #[cold]
    fn refuse_unportable(&self, first: PortableType) -> super::Error {
        let others = self.unportable_types().into_iter().filter(|other| other.id != first.id);
        describe_unportable(&Vec::from_iter([first].into_iter().chain(others))).into()
    }

    pub(super) fn note_unportable_types(&self) -> Option<String> {
        let missing = Some(self.unportable_types())
            .filter(|missing| !missing.is_empty() && self.partition().index() == 0)?;
        Some(format!("the wiring needs values as bytes, but {}", describe_unportable(&missing)))
    }

    #[inline]
    pub(super) fn read_portable<M: 'static>(&self, bytes: &[u8]) -> Result<M> {
        let (codec, mut value) = (self.codec(PortableType::of::<M>())?, None);
        #[cfg(feature = "serde")]
        self.reading(|| (codec.decode)(bytes, &mut value))?;
        #[cfg(not(feature = "serde"))]
        (codec.decode)(bytes, &mut value)?;
        value.ok_or_else(|| "a value is not of its declared type".into())
    }
}

fn describe_unportable(types: &[PortableType]) -> String {
    let list = |word: fn(&str) -> String| Vec::from_iter(types.iter().map(|tag| word(tag.name()))).join(", ");
    let (names, calls) =
        (list(|name| format!("`{name}`")), list(|name| format!("`model.portable::<{name}>()`")));
    let (is, it) = if types.len() == 1 { ("is", "it") } else { ("are", "them") };
    let feature = if cfg!(feature = "serde") { "" } else { " with Scaena's feature `serde`" };
    format!("{names} {is} not portable; derive serde's traits for {it}, and call {calls}{feature}")
}

#[cfg(not(feature = "serde"))]
impl Codec {
    fn of_plain(_: TypeId) -> Option<Self> {
        None
    }
}

#[cfg(feature = "serde")]
impl Codec {
    fn of<M: serde::Serialize + serde::de::DeserializeOwned + 'static>() -> Self {
        Self {
            encode: |value, bytes| {
                let value: &M = value.downcast_ref().ok_or("a value is not of its declared type")?;
                *bytes = postcard::to_extend(value, std::mem::take(bytes))
                    .map_err(|error| refusal("write", short_type_name::<M>(), &error))?;
                Ok(())
            },
            decode: |bytes, place| match postcard::take_from_bytes::<M>(bytes) {
                Ok((value, [])) => fill(place, value),
                Ok(_) => Err(refusal("read", short_type_name::<M>(), &"there are bytes left over")),
                Err(error) => Err(refusal("read", short_type_name::<M>(), &error)),
            },
        }
    }

    fn of_plain(id: TypeId) -> Option<Self> {
        macro_rules! each {
            ($($plain:ty),*) => {
                [$((TypeId::of::<$plain>(), Self::of::<$plain>())),*]
            };
        }
        let all = each![
            bool,
            char,
            u8,
            u16,
            u32,
            u64,
            u128,
            usize,
            i8,
            i16,
            i32,
            i64,
            i128,
            isize,
            f32,
            f64,
            String,
            std::time::Duration,
            Vec<u8>,
            Vec<f64>,
            super::PartitionId,
            crate::stats::Counter,
            crate::stats::Tally
        ];
        all.into_iter().find(|known| known.0 == id).map(|known| known.1)
    }
}

#[cfg(feature = "serde")]
#[cold]
fn refusal(verb: &str, name: &str, cause: &dyn std::fmt::Display) -> super::Error {
    format!("cannot {verb} a `{name}`: {cause}").into()
}

#[cfg(feature = "serde")]
impl super::Model {
    /// Lets values of a type be recorded, and be sent from one partition to another. Numbers, `bool`, `char`, `String`,
    /// `Duration`, `Vec<u8>`, `Vec<f64>`, counters, tallies and the ids of partitions need no call.
    ///
    /// They are stored in postcard's format, which has no field names. So serde's `untagged`, `tag`, `flatten`
    /// and `skip_serializing_if` do not work with it.
    pub fn portable<M: serde::Serialize + serde::de::DeserializeOwned + Send + 'static>(&self) {
        if self.kernel.known_codec(TypeId::of::<M>()).is_none() {
            self.kernel.partition.all.codecs.known.borrow_mut().push((TypeId::of::<M>(), Codec::of::<M>()));
        }
    }
}
