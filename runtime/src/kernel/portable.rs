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
pub(super) struct Codecs(RefCell<Vec<(TypeId, Codec)>>);

/// A type whose values must be written as bytes, which they can be once `Model::portable` was called for it.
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
        let codec =
            self.partition.all.codecs.0.borrow().iter().find(|known| known.0 == tag.id).map(|known| known.1);
        codec.ok_or_else(|| not_portable(tag.name()))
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

#[cold]
fn not_portable(name: &str) -> super::Error {
    format!("`{name}` is not portable; derive serde's traits for it, and call `model.portable::<{name}>()`")
        .into()
}

#[cfg(feature = "serde")]
impl super::Model {
    /// Lets values of a type be recorded, and be sent from one partition to another.
    ///
    /// They are stored in postcard's format, which has no field names. So serde's `untagged`, `tag`, `flatten`
    /// and `skip_serializing_if` do not work with it.
    pub fn portable<M: serde::Serialize + serde::de::DeserializeOwned + Send + 'static>(&self) {
        let codec = Codec {
            encode: |value, bytes| {
                let value: &M = value.downcast_ref().ok_or("a value is not of its declared type")?;
                *bytes = postcard::to_extend(value, std::mem::take(bytes))
                    .map_err(|error| format!("cannot write a `{}`: {error}", short_type_name::<M>()))?;
                Ok(())
            },
            decode: |bytes, place| match postcard::take_from_bytes::<M>(bytes) {
                Ok((value, [])) => fill(place, value),
                Ok(_) => {
                    Err(format!("cannot read a `{}`: there are bytes left over", short_type_name::<M>())
                        .into())
                }
                Err(error) => Err(format!("cannot read a `{}`: {error}", short_type_name::<M>()).into()),
            },
        };
        let codecs = &mut *self.kernel.partition.all.codecs.0.borrow_mut();
        codecs.extend(
            codecs.iter().all(|known| known.0 != TypeId::of::<M>()).then_some((TypeId::of::<M>(), codec)),
        );
    }
}
