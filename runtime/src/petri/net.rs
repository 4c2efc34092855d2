//! A net that has been checked, and the ways to read it.

use std::collections::HashSet;
use std::fmt;
use std::ops::Index;

use super::formula::{Formula, Role};
use super::{Arc, ArcKind, NetBuilder, Servers, Timing};

/// The most tokens in a place, and the largest weight of an arc: 2^63 - 1.
pub const MAX_TOKENS: u64 = i64::MAX as u64;

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// The one that was declared at this position, counting from 0.
            pub const fn from_index(index: usize) -> Self {
                Self(if index > u32::MAX as usize { u32::MAX } else { index as u32 })
            }

            /// Its position in the order of declaration, counting from 0.
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A place of a [`Net`]. `net[place]` describes it.
    Place
}
id! {
    /// A transition of a [`Net`]. `net[transition]` describes it.
    Transition
}

/// A valid Petri net with its initial marking. See the [module](super) for an example.
///
/// Indexing with the id of another net's place or transition may panic.
#[derive(Clone, Debug, PartialEq)]
pub struct Net {
    pub(super) name: String,
    pub(super) places: Vec<PlaceInfo>,
    pub(super) transitions: Vec<TransitionInfo>,
}

impl Net {
    /// Starts an empty net.
    pub fn builder(name: impl Into<String>) -> NetBuilder {
        NetBuilder::from(Self { name: name.into(), places: Vec::new(), transitions: Vec::new() })
    }

    /// The net's name, which may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The places, in the order of declaration.
    pub fn places(&self) -> impl ExactSizeIterator<Item = Place> + DoubleEndedIterator + Clone + use<> {
        (0..self.places.len()).map(Place::from_index)
    }

    /// The transitions, in the order of declaration.
    pub fn transitions(
        &self,
    ) -> impl ExactSizeIterator<Item = Transition> + DoubleEndedIterator + Clone + use<> {
        (0..self.transitions.len()).map(Transition::from_index)
    }

    /// The place with this name.
    pub fn place(&self, name: &str) -> Option<Place> {
        self.places().find(|&place| self[place].name == name)
    }

    /// The transition with this name.
    pub fn transition(&self, name: &str) -> Option<Transition> {
        self.transitions().find(|&transition| self[transition].name == name)
    }

    /// The number of arcs of all kinds. Parallel arcs of one kind are one arc.
    pub fn arc_count(&self) -> usize {
        self.transitions.iter().flat_map(|transition| &transition.arcs).map(Vec::len).sum()
    }

    /// The tokens of the initial marking, over all places.
    pub fn token_count(&self) -> u128 {
        self.places.iter().map(|place| u128::from(place.tokens)).sum()
    }

    /// Whether `winner` goes first when both are due: it has the larger priority, or the same priority and
    /// a chain of [`outranks`](TransitionInfo::outranks) that leads to `loser`.
    pub fn outranks(&self, winner: Transition, loser: Transition) -> bool {
        if self[winner].priority != self[loser].priority {
            return self[winner].priority > self[loser].priority;
        }
        let mut seen = HashSet::new();
        let mut pending = self[winner].outranks.clone();
        while let Some(below) = pending.pop() {
            if below == loser {
                return true;
            }
            pending.extend(self[below].outranks.iter().filter(|&&next| seen.insert(next)));
        }
        false
    }
}

impl Index<Place> for Net {
    type Output = PlaceInfo;

    fn index(&self, place: Place) -> &PlaceInfo {
        &self.places[place.index()]
    }
}

impl Index<Transition> for Net {
    type Output = TransitionInfo;

    fn index(&self, transition: Transition) -> &TransitionInfo {
        &self.transitions[transition.index()]
    }
}

/// A name, with the label if there is one. Tools make up names such as `p-60E4-2`, and keep the user's in the label.
fn shown(name: &str, label: Option<&str>) -> String {
    label.map_or_else(|| name.to_owned(), |label| format!("{name} ({label})"))
}

/// Its name, and its label in brackets.
impl fmt::Display for PlaceInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&shown(&self.name, self.label()))
    }
}

/// Its name, and its label in brackets.
impl fmt::Display for TransitionInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&shown(&self.name, self.label()))
    }
}

/// What a net says of a [`Place`].
#[derive(Clone, Debug, PartialEq)]
pub struct PlaceInfo {
    pub(super) name: String,
    pub(super) label: Option<String>,
    pub(super) tokens: u64,
    pub(super) is_input: bool,
}

impl PlaceInfo {
    /// The name, which no other place has.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Text for people, which others may share.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// The tokens it starts with.
    pub fn tokens(&self) -> u64 {
        self.tokens
    }

    /// Whether it takes tokens from outside the net.
    pub fn is_input(&self) -> bool {
        self.is_input
    }
}

/// What a net says of a [`Transition`].
#[derive(Clone, Debug, PartialEq)]
pub struct TransitionInfo {
    pub(super) name: String,
    pub(super) label: Option<String>,
    /// Indexed by [`ArcKind`].
    pub(super) arcs: [Vec<Arc>; 4],
    pub(super) timing: Timing,
    pub(super) priority: i32,
    pub(super) outranks: Vec<Transition>,
    pub(super) weight: f64,
    pub(super) servers: Servers,
    pub(super) is_guarded: bool,
    pub(super) is_triggered: bool,
    /// Indexed by [`Role`].
    pub(super) formulas: [Option<Formula>; 3],
}

impl TransitionInfo {
    /// The name, which no other transition has.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Text for people, which others may share.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// The arcs of one kind, in the order of their places. No place comes twice.
    pub fn arcs(&self, kind: ArcKind) -> &[Arc] {
        &self.arcs[kind as usize]
    }

    /// The [input](ArcKind::Input) arcs.
    pub fn inputs(&self) -> &[Arc] {
        self.arcs(ArcKind::Input)
    }

    /// The [output](ArcKind::Output) arcs.
    pub fn outputs(&self) -> &[Arc] {
        self.arcs(ArcKind::Output)
    }

    /// The [read](ArcKind::Read) arcs.
    pub fn reads(&self) -> &[Arc] {
        self.arcs(ArcKind::Read)
    }

    /// The [inhibitor](ArcKind::Inhibitor) arcs.
    pub fn inhibitors(&self) -> &[Arc] {
        self.arcs(ArcKind::Inhibitor)
    }

    /// When it fires.
    pub fn timing(&self) -> Timing {
        self.timing
    }

    /// Among transitions due at one instant, the larger priority wins.
    pub fn priority(&self) -> i32 {
        self.priority
    }

    /// The transitions of its own priority that were declared to rank below it, in order.
    /// [`Net::outranks`] also follows chains.
    pub fn outranks(&self) -> &[Transition] {
        &self.outranks
    }

    /// Its share in a conflict that priorities leave open. It is finite and above 0.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// How many of its firings can be under way at once.
    pub fn servers(&self) -> Servers {
        self.servers
    }

    /// Whether the user's code can hold it back.
    pub fn is_guarded(&self) -> bool {
        self.is_guarded
    }

    /// The [condition](super::TransitionBuilder::when) that it puts on the marking.
    pub fn guard_formula(&self) -> Option<&str> {
        self.formula(Role::Guard).map(Formula::text)
    }

    /// The [formula](super::TransitionBuilder::rate_by) that takes the place of the rate in its timing.
    pub fn rate_formula(&self) -> Option<&str> {
        self.formula(Role::Rate).map(Formula::text)
    }

    /// The [formula](super::TransitionBuilder::weight_by) that takes the place of its weight.
    pub fn weight_formula(&self) -> Option<&str> {
        self.formula(Role::Weight).map(Formula::text)
    }

    /// Whether a message fires it.
    pub fn is_triggered(&self) -> bool {
        self.is_triggered
    }
}
