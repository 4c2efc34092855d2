//! The variables of a chart's states, stored as a map from `State.name` to the value.

use alloc::format;
use alloc::string::String;
use core::fmt;
use core::marker::PhantomData;

use serde::de::{Error, MapAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::chart::protocol::Variables;
use crate::chart::state::State;
use crate::chart::table::ROOT;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Named<S, V>(pub(super) V, PhantomData<S>);

impl<S, V> Named<S, V> {
    pub(super) fn new(variables: V) -> Self {
        Self(variables, PhantomData)
    }
}

pub(super) fn key<S: State>(index: usize) -> String {
    let variable = &S::VARIABLES[index];
    format!("{}.{}", S::TABLE.node(variable.owner).name, variable.name)
}

/// [`Variables`] whose types can all be serialised.
pub trait Save: Variables {
    fn save<M: SerializeMap>(&self, index: usize, map: &mut M) -> Result<(), M::Error>;
}

/// [`Variables`] whose types can all be deserialised.
pub trait Load<'de>: Variables {
    fn load<M: MapAccess<'de>>(&mut self, index: usize, map: &mut M) -> Result<(), M::Error>;
}

impl Save for () {
    fn save<M: SerializeMap>(&self, _: usize, _: &mut M) -> Result<(), M::Error> {
        Ok(())
    }
}

impl<'de> Load<'de> for () {
    fn load<M: MapAccess<'de>>(&mut self, _: usize, _: &mut M) -> Result<(), M::Error> {
        Ok(())
    }
}

impl<T: Serialize> Save for Option<T> {
    fn save<M: SerializeMap>(&self, _: usize, map: &mut M) -> Result<(), M::Error> {
        self.iter().try_for_each(|value| map.serialize_value(value))
    }
}

impl<'de, T: Deserialize<'de>> Load<'de> for Option<T> {
    fn load<M: MapAccess<'de>>(&mut self, _: usize, map: &mut M) -> Result<(), M::Error> {
        map.next_value().map(|value| *self = Some(value))
    }
}

impl<A: Save, B: Save> Save for (A, B) {
    fn save<M: SerializeMap>(&self, index: usize, map: &mut M) -> Result<(), M::Error> {
        if index < A::COUNT { self.0.save(index, map) } else { self.1.save(index - A::COUNT, map) }
    }
}

impl<'de, A: Load<'de>, B: Load<'de>> Load<'de> for (A, B) {
    fn load<M: MapAccess<'de>>(&mut self, index: usize, map: &mut M) -> Result<(), M::Error> {
        if index < A::COUNT { self.0.load(index, map) } else { self.1.load(index - A::COUNT, map) }
    }
}

impl<S: State, V: Save> Serialize for Named<S, V> {
    fn serialize<T: Serializer>(&self, serializer: T) -> Result<T::Ok, T::Error> {
        let set = || (0..V::COUNT).filter(|&index| self.0.is_set(index));
        let mut map = serializer.serialize_map(Some(set().count()))?;
        for index in set() {
            map.serialize_key(&key::<S>(index))?;
            self.0.save(index, &mut map)?;
        }
        map.end()
    }
}

impl<'de, S: State, V: Load<'de>> Deserialize<'de> for Named<S, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::new(V::EMPTY))
    }
}

impl<'de, S: State, V: Load<'de>> Visitor<'de> for Named<S, V> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map of the states' variables")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(name) = map.next_key::<String>()? {
            let chart = S::TABLE.node(ROOT).name;
            let index = (0..V::COUNT).find(|&index| key::<S>(index) == name);
            let index = index
                .ok_or_else(|| M::Error::custom(format!("the chart `{chart}` has no variable `{name}`")))?;
            if self.0.is_set(index) {
                return Err(M::Error::custom(format!("the variable `{name}` is given twice")));
            }
            self.0.load(index, &mut map)?;
        }
        Ok(self)
    }
}
