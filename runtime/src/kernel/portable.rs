//! Types whose values can be written as bytes, to be recorded or to cross between partitions.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::HashMap;

use super::{Kernel, Result, short_type_name};

#[derive(Clone, Copy)]
pub(crate) struct Codec {
    pub(crate) encode: fn(&dyn Any, &mut Vec<u8>) -> Result<()>,
    pub(crate) decode: fn(&[u8]) -> Result<Box<dyn Any + Send>>,
}

#[derive(Default)]
pub(crate) struct Codecs(RefCell<HashMap<TypeId, Codec>>);

/// A type, for looking up its codec and naming it if it has none.
#[derive(Clone, Copy)]
pub(crate) struct TypeTag {
    pub(crate) id: TypeId,
    pub(crate) name: &'static str,
}

impl TypeTag {
    pub(crate) fn of<T: 'static>() -> Self {
        Self { id: TypeId::of::<T>(), name: short_type_name::<T>() }
    }
}

impl Kernel {
    pub(crate) fn codec(&self, tag: TypeTag) -> Result<Codec> {
        if tag.id == TypeId::of::<()>() {
            return Ok(Codec { encode: |_, _| Ok(()), decode: |_| Ok(Box::new(())) });
        }
        let name = tag.name;
        let codec = self.codecs.0.borrow().get(&tag.id).copied();
        codec.ok_or_else(|| format!("`{name}` is not portable; derive serde's traits for it, and call `model.portable::<{name}>()`").into())
    }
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
            decode: |bytes| match postcard::take_from_bytes::<M>(bytes) {
                Ok((value, [])) => Ok(Box::new(value)),
                Ok(_) => {
                    Err(format!("cannot read a `{}`: there are bytes left over", short_type_name::<M>())
                        .into())
                }
                Err(error) => Err(format!("cannot read a `{}`: {error}", short_type_name::<M>()).into()),
            },
        };
        self.kernel.codecs.0.borrow_mut().insert(TypeId::of::<M>(), codec);
    }
}
