//! Reading a snapshot of either format. Format 2 adds `written` to each timer, and `clock` at the end.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;
use core::time::Duration;

use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::timers::{OldTimer, SavedTimer};
use super::variables::{Load, Named};
use super::{FORMAT, SavedHistory, Snapshot};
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
    deferred: Vec<D>,
    timers: Vec<SavedTimer>,
    #[serde(default)]
    clock: Option<Duration>,
}

impl<'de, S: State, V: Load<'de>, D: Deserialize<'de>> Deserialize<'de> for Snapshot<S, V, D> {
    fn deserialize<T: Deserializer<'de>>(deserializer: T) -> Result<Self, T::Error> {
        let Fields { format, chart, states, history, variables, deferred, timers, clock } =
            deserializer.deserialize_struct("Snapshot", FIELDS, FieldsVisitor(PhantomData))?;
        // It has the shape of the current format now, and is written so.
        let format = if format == 1 { FORMAT } else { format };
        Ok(Self { format, chart, states, history, variables, deferred, timers, clock })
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
            (next::<Vec<OldTimer>, Q>(seq)?.into_iter().map(SavedTimer::from).collect(), None)
        } else {
            (next(seq)?, next(seq)?)
        };
        Ok(Fields { format, chart, states, history, variables, deferred, timers, clock })
    }
}
