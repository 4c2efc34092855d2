//! Writing and reading the variables of a chart's states, one at a time.

use core::time::Duration;

use serde::{Deserialize, Serialize};
#[cfg(feature = "serde")]
use serde::{de::MapAccess, ser::SerializeMap};

use super::bytes::{Writer, decode};
use super::error::SnapshotError;
use super::memory::Nest;
use crate::chart::variables::{Inner, Variables};

/// [`Variables`] whose types can all be serialised. `now` is what the chart's clock reads.
pub trait Save: Variables {
    /// Writes the value of the leaf with this index into a map.
    #[cfg(feature = "serde")]
    fn save<M: SerializeMap>(&self, _index: usize, _now: Duration, _map: &mut M) -> Result<(), M::Error> {
        Ok(())
    }

    /// Writes it as bytes.
    fn write(&self, _index: usize, _now: Duration, _out: &mut Writer<'_>) -> Result<(), SnapshotError> {
        Ok(())
    }
}

/// [`Variables`] whose types can all be deserialised.
pub trait Load<'de>: Variables {
    /// Reads the value of the leaf with this index from a map.
    #[cfg(feature = "serde")]
    fn load<M: MapAccess<'de>>(&mut self, _index: usize, _map: &mut M) -> Result<(), M::Error> {
        Ok(())
    }

    /// Reads it from bytes, and leaves it unset if they are of another type. Only a sub-chart can fail.
    fn read(&mut self, _index: usize, _bytes: &'de [u8]) -> Result<(), SnapshotError> {
        Ok(())
    }
}

impl Save for () {}

impl Load<'_> for () {}

impl<T: Serialize> Save for Option<T> {
    #[cfg(feature = "serde")]
    fn save<M: SerializeMap>(&self, _: usize, _: Duration, map: &mut M) -> Result<(), M::Error> {
        self.iter().try_for_each(|value| map.serialize_value(value))
    }

    fn write(&self, _: usize, _: Duration, out: &mut Writer<'_>) -> Result<(), SnapshotError> {
        self.iter().try_for_each(|value| out.value(value))
    }
}

impl<'de, T: Deserialize<'de>> Load<'de> for Option<T> {
    #[cfg(feature = "serde")]
    fn load<M: MapAccess<'de>>(&mut self, _: usize, map: &mut M) -> Result<(), M::Error> {
        map.next_value().map(|value| *self = Some(value))
    }

    fn read(&mut self, _: usize, bytes: &'de [u8]) -> Result<(), SnapshotError> {
        *self = decode(bytes);
        Ok(())
    }
}

impl<C: Nest> Save for Inner<C> {
    #[cfg(feature = "serde")]
    fn save<M: SerializeMap>(&self, _: usize, now: Duration, map: &mut M) -> Result<(), M::Error> {
        self.0.iter().try_for_each(|chart| chart.visit(now, super::owned::IntoMap(map)))
    }

    fn write(&self, _: usize, now: Duration, out: &mut Writer<'_>) -> Result<(), SnapshotError> {
        self.0.iter().try_for_each(|chart| chart.visit(now, &mut *out))
    }
}

impl<'de, C: Nest> Load<'de> for Inner<C> {
    #[cfg(feature = "serde")]
    fn load<M: MapAccess<'de>>(&mut self, _: usize, map: &mut M) -> Result<(), M::Error> {
        C::build(super::read::FromMap(map, core::marker::PhantomData)).map(|chart| self.0 = Some(chart))
    }

    fn read(&mut self, _: usize, bytes: &'de [u8]) -> Result<(), SnapshotError> {
        C::build(bytes).map(|chart| self.0 = Some(chart))
    }
}

impl<A: Save, B: Save> Save for (A, B) {
    #[cfg(feature = "serde")]
    fn save<M: SerializeMap>(&self, index: usize, now: Duration, map: &mut M) -> Result<(), M::Error> {
        if index < A::COUNT { self.0.save(index, now, map) } else { self.1.save(index - A::COUNT, now, map) }
    }

    fn write(&self, index: usize, now: Duration, out: &mut Writer<'_>) -> Result<(), SnapshotError> {
        if index < A::COUNT {
            self.0.write(index, now, out)
        } else {
            self.1.write(index - A::COUNT, now, out)
        }
    }
}

impl<'de, A: Load<'de>, B: Load<'de>> Load<'de> for (A, B) {
    #[cfg(feature = "serde")]
    fn load<M: MapAccess<'de>>(&mut self, index: usize, map: &mut M) -> Result<(), M::Error> {
        if index < A::COUNT { self.0.load(index, map) } else { self.1.load(index - A::COUNT, map) }
    }

    fn read(&mut self, index: usize, bytes: &'de [u8]) -> Result<(), SnapshotError> {
        if index < A::COUNT { self.0.read(index, bytes) } else { self.1.read(index - A::COUNT, bytes) }
    }
}
