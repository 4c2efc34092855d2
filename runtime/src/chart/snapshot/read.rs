//! Reading a snapshot of either format. Format 2 adds `written` to each timer, and `clock` at the end.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;
use core::time::Duration;

use serde::de::value::MapAccessDeserializer;
use serde::de::{DeserializeOwned, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::load::TimeAway;
use super::memory::{Build, Memory, Rebase};
use super::mend::Hook;
use super::names;
use super::owned::{FORMAT, OwnedOutline, SavedHistory, SavedTimer, Snapshot, SubChart};
use super::variables::Load;
use crate::chart::clock::Clock;
use crate::chart::state::State;

const FIELDS: &[&str] = &["format", "chart", "states", "history", "variables", "deferred", "timers", "clock"];

/// The fields of a snapshot, for the formats that name them.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, bound = "V: Load<'de>, D: Deserialize<'de>")]
struct Fields<S: State, V, D> {
    format: u32,
    chart: String,
    states: Vec<String>,
    history: Vec<SavedHistory>,
    variables: Named<S, V>,
    #[serde(deserialize_with = "deferred")]
    deferred: Vec<D>,
    timers: Vec<SavedTimer>,
    #[serde(default)]
    clock: Option<Duration>,
}

fn deferred<'de, T: Deserializer<'de>, D: Deserialize<'de>>(deserializer: T) -> Result<Vec<D>, T::Error> {
    Vec::deserialize(deserializer).map_err(|error| {
        T::Error::custom(format_args!(
            "it has a deferred event that the chart cannot keep or read now: {error}"
        ))
    })
}

impl<'de, S: State, V: Load<'de>, D: Deserialize<'de>> Deserialize<'de> for Snapshot<S, V, D> {
    fn deserialize<T: Deserializer<'de>>(deserializer: T) -> Result<Self, T::Error> {
        let Fields { format, chart, states, history, variables, deferred, timers, clock } =
            deserializer.deserialize_struct("Snapshot", FIELDS, FieldsVisitor(PhantomData))?;
        // It has the shape of the current format now, and is written so.
        let format = if format == 1 { FORMAT } else { format };
        let (outline, Named(variables, gone, states)) =
            (OwnedOutline { chart, states, history, timers, clock }, variables);
        Ok(Self { format, outline, variables, gone, deferred, states })
    }
}

struct FieldsVisitor<S, V, D>(PhantomData<(S, V, D)>);

impl<'de, S: State, V: Load<'de>, D: Deserialize<'de>> Visitor<'de> for FieldsVisitor<S, V, D> {
    type Value = Fields<S, V, D>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the snapshot of a chart")
    }

    fn visit_map<M: MapAccess<'de>>(self, map: M) -> Result<Self::Value, M::Error> {
        Fields::deserialize(MapAccessDeserializer::new(map))
    }

    fn visit_seq<Q: SeqAccess<'de>>(self, mut seq: Q) -> Result<Self::Value, Q::Error> {
        fn next<'de, T: Deserialize<'de>, Q: SeqAccess<'de>>(seq: &mut Q) -> Result<T, Q::Error> {
            seq.next_element()?.ok_or_else(|| Q::Error::custom("the snapshot ends too soon"))
        }

        let seq = &mut seq;
        let (format, chart, states, history) = (next(seq)?, next(seq)?, next(seq)?, next(seq)?);
        let (variables, deferred) = (next(seq)?, next(seq)?);
        let (timers, clock) = if format == 1 {
            let renew = |OldTimer { state, index, left }| SavedTimer { state, index, left, written: None };
            (next::<Vec<OldTimer>, Q>(seq)?.into_iter().map(renew).collect(), None)
        } else {
            (next(seq)?, next(seq)?)
        };
        Ok(Fields { format, chart, states, history, variables, deferred, timers, clock })
    }
}

/// A timer of format 1, for the formats that have no field names and so cannot leave one out.
#[derive(Deserialize)]
#[serde(rename = "SavedTimer")]
struct OldTimer {
    state: String,
    index: u16,
    left: Option<Duration>,
}

/// The variables of a map from `State.name` to the value, and the keys that the chart does not have.
struct Named<S, V>(V, Vec<String>, PhantomData<S>);

impl<'de, S: State, V: Load<'de>> Deserialize<'de> for Named<S, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(V::EMPTY, Vec::new(), PhantomData))
    }
}

impl<'de, S: State, V: Load<'de>> Visitor<'de> for Named<S, V> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map of the states' variables")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(key) = map.next_key::<String>()? {
            match names::variable::<S>(&key) {
                Some(index) if self.0.is_set(index) => {
                    return Err(M::Error::custom(format_args!("the variable `{key}` is given twice")));
                }
                Some(index) => self.0.load(index, &mut map)?,
                None => {
                    map.next_value::<IgnoredAny>().map_err(|error| {
                        M::Error::custom(format_args!(
                            "the chart has no variable `{key}`, and it cannot be skipped: {error}"
                        ))
                    })?;
                    self.1.push(key);
                }
            }
        }
        Ok(self)
    }
}

/// Reads a sub-chart from the value of a map's entry.
pub(super) struct FromMap<'a, 'de, M>(pub(super) &'a mut M, pub(super) PhantomData<&'de ()>);

impl<'de, M: MapAccess<'de>> Build for FromMap<'_, 'de, M> {
    type Error = M::Error;

    fn build<X, S, V, D, const R: usize, const P: usize, const K: usize>(
        self,
        hook: Option<Hook<X, V>>,
    ) -> Result<(X, Memory<S, V, D, R, P, K>), M::Error>
    where
        X: DeserializeOwned,
        S: State,
        V: for<'any> Load<'any> + Rebase,
        D: DeserializeOwned,
    {
        let SubChart::<X, Snapshot<S, V, D>> { data, snapshot } = self.0.next_value()?;
        let memory =
            snapshot.__load(Clock::ZERO, TimeAway::Ignored, &data, hook).map_err(M::Error::custom)?;
        Ok((data, memory))
    }
}
