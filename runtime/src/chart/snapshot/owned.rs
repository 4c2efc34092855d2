//! A snapshot as a value, which serde stores in any format.

use alloc::string::String;
use alloc::vec::Vec;
use core::marker::PhantomData;
use core::time::Duration;

use serde::ser::{SerializeMap, SerializeStruct};
use serde::{Deserialize, Serialize, Serializer};

use super::error::{SnapshotError, refuse};
use super::load::{Saved, TimeAway};
use super::memory::{Memory, Rebase, View, Visit};
use super::mend::{Hook, Mender};
use super::outline::{Outline, Piece, Sequence};
use super::variables::Save;
use crate::chart::clock::Clock;
use crate::chart::state::State;

/// The version of the stored form.
pub(super) const FORMAT: u32 = 2;

/// All that a plain chart knows apart from its data: its states by name, its history, its states' variables and
/// sub-charts `V`, its deferred events `D`, and the time that its timers have left.
///
/// Store it in any format that serde has. `#[snapshot]` on the chart `Name` names this type `NameSnapshot`.
#[derive(Clone, Debug)]
pub struct Snapshot<S: State, V = (), D = ()> {
    pub(super) format: u32,
    pub(super) outline: OwnedOutline,
    /// The clocks of the sub-charts among them read zero.
    pub(super) variables: V,
    /// The keys of the variables that were stored, and that the chart does not have.
    pub(super) gone: Vec<String>,
    pub(super) deferred: Vec<D>,
    pub(super) states: PhantomData<S>,
}

/// Has the fields of an [`Outline`], and in postcard its bytes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct OwnedOutline {
    pub(super) chart: String,
    pub(super) states: Vec<String>,
    pub(super) history: Vec<SavedHistory>,
    pub(super) timers: Vec<SavedTimer>,
    pub(super) clock: Option<Duration>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedHistory {
    state: String,
    leaves: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedTimer {
    pub(super) state: String,
    pub(super) index: u16,
    pub(super) left: Option<Duration>,
    #[serde(default)]
    pub(super) written: Option<Written>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Written {
    trigger: String,
    guard: String,
    targets: Vec<String>,
}

impl OwnedOutline {
    fn of<S: State, V, D>(view: &View<'_, S, V, D>) -> Self {
        let bytes = postcard::to_allocvec(&view.outline());
        bytes.and_then(|bytes| postcard::from_bytes(&bytes)).expect("names and times can be written and read")
    }
}

/// Two are equal if a chart would go on alike from each, whenever they were taken.
impl<S: State, V: PartialEq, D: PartialEq> PartialEq for Snapshot<S, V, D> {
    fn eq(&self, other: &Self) -> bool {
        let OwnedOutline { chart, states, history, timers, clock: _ } = &self.outline;
        let theirs = &other.outline;
        (chart, states, history, timers) == (&theirs.chart, &theirs.states, &theirs.history, &theirs.timers)
            && (self.format, &self.variables, &self.deferred)
                == (other.format, &other.variables, &other.deferred)
    }
}

impl<S: State, V: Rebase, D> Snapshot<S, V, D> {
    #[doc(hidden)]
    pub fn __take(view: View<'_, S, V, D>) -> Self
    where
        V: Clone,
        D: Clone,
    {
        let (mut variables, deferred) =
            (view.locals.clone(), view.deferred.iter().flatten().cloned().collect());
        variables.rebase(view.now, &mut { Clock::ZERO });
        Self {
            format: FORMAT,
            outline: OwnedOutline::of(&view),
            variables,
            gone: Vec::new(),
            deferred,
            states: PhantomData,
        }
    }

    #[doc(hidden)]
    pub fn __load<X, const R: usize, const P: usize, const K: usize>(
        self,
        clock: Clock,
        away: TimeAway,
        data: &X,
        hook: Option<Hook<X, V>>,
    ) -> Result<Memory<S, V, D, R, P, K>, SnapshotError> {
        if self.format != FORMAT {
            refuse!("it has format {}, and this version reads formats 1 to {FORMAT}", self.format);
        }
        let bytes = postcard::to_allocvec(&self.outline).unwrap_or_default();
        let Some(outline) = Outline::take(&mut &*bytes) else { refuse!("it is damaged") };
        let (deferred, gone) = (self.deferred.into_iter(), self.gone.iter().map(String::as_str));
        Saved { outline, locals: self.variables, deferred, gone }.load(clock, away, &Mender(data, hook))
    }
}

/// The fields of a snapshot, in the order in which they are stored.
struct Fields<'a, S, V, I> {
    format: u32,
    outline: &'a OwnedOutline,
    variables: Variables<'a, S, V>,
    deferred: Sequence<I>,
}

/// A map from `State.name` to the value, for a chart whose clock reads this.
struct Variables<'a, S, V>(&'a V, Duration, PhantomData<S>);

impl<S: State, V: Save> Serialize for Variables<'_, S, V> {
    fn serialize<Z: Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
        let set = (0..V::COUNT).filter(|&index| self.0.is_set(index));
        let mut map = serializer.serialize_map(Some(set.clone().count()))?;
        for index in set {
            map.serialize_key(S::NAMES.variables[index][0])?;
            self.0.save(index, self.1, &mut map)?;
        }
        map.end()
    }
}

impl<S: State, V: Save, I: Iterator<Item: Serialize> + Clone> Serialize for Fields<'_, S, V, I> {
    fn serialize<Z: Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
        let mut fields = serializer.serialize_struct("Snapshot", 8)?;
        fields.serialize_field("format", &self.format)?;
        fields.serialize_field("chart", &self.outline.chart)?;
        fields.serialize_field("states", &self.outline.states)?;
        fields.serialize_field("history", &self.outline.history)?;
        fields.serialize_field("variables", &self.variables)?;
        fields.serialize_field("deferred", &self.deferred)?;
        fields.serialize_field("timers", &self.outline.timers)?;
        fields.serialize_field("clock", &self.outline.clock)?;
        fields.end()
    }
}

impl<S: State, V: Save, D: Serialize> Serialize for Snapshot<S, V, D> {
    fn serialize<Z: Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
        if let Some(key) = self.gone.first() {
            let text =
                alloc::format!("the value of `{key}` was not read; restore the snapshot, and take another");
            return Err(serde::ser::Error::custom(text));
        }
        let variables = Variables::<S, V>(&self.variables, Duration::ZERO, PhantomData);
        Fields {
            format: self.format,
            outline: &self.outline,
            variables,
            deferred: Sequence(self.deferred.iter()),
        }
        .serialize(serializer)
    }
}

/// How a sub-chart is stored.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SubChart<X, T> {
    pub(super) data: X,
    pub(super) snapshot: T,
}

/// Writes a sub-chart as the value of a map's entry.
pub(super) struct IntoMap<'a, M>(pub(super) &'a mut M);

impl<M: SerializeMap> Visit for IntoMap<'_, M> {
    type Output = Result<(), M::Error>;

    fn visit<X: Serialize, S: State, V: Save, D: Serialize>(
        self,
        data: &X,
        view: View<'_, S, V, D>,
    ) -> Self::Output {
        let outline = &OwnedOutline { clock: None, ..OwnedOutline::of(&view) };
        let variables = Variables::<S, V>(view.locals, view.now, PhantomData);
        let snapshot =
            Fields { format: FORMAT, outline, variables, deferred: Sequence(view.deferred.iter().flatten()) };
        self.0.serialize_value(&SubChart { data, snapshot })
    }
}
