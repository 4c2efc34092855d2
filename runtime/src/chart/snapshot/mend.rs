//! The hook that decides what a snapshot of an earlier version leaves open.

use core::any::Any;
use core::fmt;

use crate::chart::variables::{Inner, Variables};

/// What cannot be decided in fitting a snapshot to a changed chart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt<'a> {
    /// The chart was in the state of this name, and has none such now. [`Mend::set`] takes a state.
    State(&'a str),
    /// The variable `State.name` has no value that is sure to be its own. [`Mend::set`] takes a value of its type.
    /// The result of a chart or a state is its variable `return`.
    Variable(&'a str),
    /// The timer of this state with this trigger, such as `after TIMEOUT`, is new, and an old one is gone.
    /// [`Mend::set`] takes the `Duration` that it has left.
    Timer(&'a str, &'a str),
}

/// One question to the hook of `#[snapshot(mend = f)]`. If the hook does not answer, the snapshot is refused.
pub struct Mend<'a> {
    doubt: Doubt<'a>,
    /// An `Option` of the type that is asked for.
    place: &'a mut dyn Any,
    answer: Answer,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Answer {
    None,
    Set,
    Afresh,
    WrongType,
}

impl<'a> Mend<'a> {
    /// What is to be decided.
    pub fn doubt(&self) -> Doubt<'a> {
        self.doubt
    }

    /// Answers with a value, of the type that the [`Doubt`] names. With another type, the snapshot is refused.
    pub fn set<T: 'static>(&mut self, value: T) {
        self.answer = match self.place.downcast_mut::<Option<T>>() {
            Some(place) => {
                *place = Some(value);
                Answer::Set
            }
            None => Answer::WrongType,
        };
    }

    /// Answers that it is new. A timer starts now, a `let` takes its first value, and a result stays absent. For a
    /// state in a region of a `parallel`, that region is entered by default. Any other state, and a parameter, need
    /// [`set`](Self::set).
    pub fn start_afresh(&mut self) {
        self.answer = Answer::Afresh;
    }
}

impl fmt::Debug for Mend<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Mend").field(&self.doubt).finish()
    }
}

/// The user's hook, for a chart with data `X` and variables `V`.
pub struct Hook<X, V> {
    mend: fn(&X, &mut Mend<'_>),
    place: fn(&mut V, usize) -> Option<&mut dyn Any>,
}

impl<X, V: Mendable> Hook<X, V> {
    /// Wraps the user's function.
    pub fn new(mend: fn(&X, &mut Mend<'_>)) -> Option<Self> {
        Some(Self { mend, place: V::place })
    }
}

/// The hook with the data that it sees.
pub(super) struct Mender<'a, X, V>(pub(super) &'a X, pub(super) Option<Hook<X, V>>);

impl<X, V> Mender<'_, X, V> {
    pub(super) fn ask(&self, doubt: Doubt<'_>, place: &mut dyn Any) -> Answer {
        let mut mend = Mend { doubt, place, answer: Answer::None };
        self.1.iter().for_each(|hook| (hook.mend)(self.0, &mut mend));
        mend.answer
    }

    pub(super) fn ask_for_variable(&self, key: &str, variables: &mut V, index: usize) -> Answer {
        let place = self.1.as_ref().and_then(|hook| (hook.place)(variables, index));
        place.map_or(Answer::None, |place| self.ask(Doubt::Variable(key), place))
    }
}

/// [`Variables`] that a hook can set.
pub trait Mendable: Variables {
    /// The `Option` of the leaf with this index.
    fn place(&mut self, index: usize) -> Option<&mut dyn Any>;
}

impl Mendable for () {
    fn place(&mut self, _: usize) -> Option<&mut dyn Any> {
        None
    }
}

impl<T: 'static> Mendable for Option<T> {
    fn place(&mut self, _: usize) -> Option<&mut dyn Any> {
        Some(self)
    }
}

impl<C: 'static> Mendable for Inner<C> {
    fn place(&mut self, _: usize) -> Option<&mut dyn Any> {
        Some(&mut self.0)
    }
}

impl<A: Mendable, B: Mendable> Mendable for (A, B) {
    fn place(&mut self, index: usize) -> Option<&mut dyn Any> {
        if index < A::COUNT { self.0.place(index) } else { self.1.place(index - A::COUNT) }
    }
}
