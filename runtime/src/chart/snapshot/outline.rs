//! A snapshot's names and times, in postcard's encoding. They are read in place, so that no allocator is needed.

use core::marker::PhantomData;
use core::time::Duration;

use serde::{Serialize, Serializer};

use super::memory::View;
use crate::chart::clock::{Clock, Countdown};
use crate::chart::state::{Configuration, State};
use crate::chart::table::{Id, NONE, ROOT};

/// Something that can be read from the front of some bytes.
pub(super) trait Piece<'a>: Sized {
    fn take(bytes: &mut &'a [u8]) -> Option<Self>;
}

macro_rules! simple_pieces {
    ($($kind:ty),*) => {$(
        impl<'a> Piece<'a> for $kind {
            fn take(bytes: &mut &'a [u8]) -> Option<Self> {
                let (value, rest) = postcard::take_from_bytes(bytes).ok()?;
                *bytes = rest;
                Some(value)
            }
        }
    )*};
}

simple_pieces!(&'a str, bool, u16, usize, Duration);

impl<'a, T: Piece<'a>> Piece<'a> for Option<T> {
    fn take(bytes: &mut &'a [u8]) -> Option<Self> {
        if bool::take(bytes)? { T::take(bytes).map(Some) } else { Some(None) }
    }
}

impl<'a, A: Piece<'a>, B: Piece<'a>> Piece<'a> for (A, B) {
    fn take(bytes: &mut &'a [u8]) -> Option<Self> {
        Some((A::take(bytes)?, B::take(bytes)?))
    }
}

/// A sequence that is known to be well formed.
#[derive(Clone, Copy)]
pub(super) struct List<'a, T> {
    count: usize,
    bytes: &'a [u8],
    items: PhantomData<T>,
}

impl<'a, T: Piece<'a>> Piece<'a> for List<'a, T> {
    fn take(bytes: &mut &'a [u8]) -> Option<Self> {
        let list = Self { count: usize::take(bytes)?, bytes, items: PhantomData };
        (0..list.count).try_for_each(|_| T::take(bytes).map(drop)).map(|()| list)
    }
}

impl<'a, T: Piece<'a>> Iterator for List<'a, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.count = self.count.checked_sub(1)?;
        T::take(&mut self.bytes)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Outline<'a> {
    pub(super) chart: &'a str,
    /// The active leaves.
    pub(super) states: List<'a, &'a str>,
    /// Each state that has a record, with the leaves inside it when it last exited.
    pub(super) history: List<'a, (&'a str, List<'a, &'a str>)>,
    /// Those that run come first, in the order in which they fire.
    pub(super) timers: List<'a, Timer<'a>>,
    /// What the chart's clock read; format 1 does not say.
    pub(super) clock: Option<Duration>,
}

#[derive(Clone, Copy)]
pub(super) struct Timer<'a> {
    pub(super) state: &'a str,
    /// Its place among the state's timers, from 0.
    pub(super) index: u16,
    /// `None` once it has fired. It is paused if its state is not active.
    pub(super) left: Option<Duration>,
    /// Format 1 has none, and knows a timer only by its place.
    pub(super) written: Option<Written<'a>>,
}

/// A timer's transition as the source had it.
#[derive(Clone, Copy)]
pub(super) struct Written<'a> {
    /// Such as `after TIMEOUT`.
    pub(super) trigger: &'a str,
    pub(super) guard: &'a str,
    pub(super) targets: List<'a, &'a str>,
}

macro_rules! record_pieces {
    ($($kind:ident { $($field:ident)* })*) => {$(
        impl<'a> Piece<'a> for $kind<'a> {
            fn take(bytes: &mut &'a [u8]) -> Option<Self> {
                Some(Self { $($field: Piece::take(bytes)?),* })
            }
        }
    )*};
}

record_pieces! {
    Outline { chart states history timers clock }
    Timer { state index left written }
    Written { trigger guard targets }
}

/// Writes the items of an iterator as a sequence.
pub(super) struct Sequence<I>(pub(super) I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Sequence<I> {
    fn serialize<Z: Serializer>(&self, serializer: Z) -> Result<Z::Ok, Z::Error> {
        use serde::ser::SerializeSeq;

        let mut sequence = serializer.serialize_seq(Some(self.0.clone().count()))?;
        self.0.clone().try_for_each(|item| sequence.serialize_element(&item))?;
        sequence.end()
    }
}

impl<S: State, V, D> View<'_, S, V, D> {
    /// What postcard writes as an [`Outline`].
    pub(super) fn outline(&self) -> impl Serialize {
        let (table, active, timers, mut clock) = (S::TABLE, self.active, self.timers, Clock::ZERO);
        clock.now = self.now;
        let name = |node| table.node(node).name;
        let leaves_in = move |outer, active: Configuration<S>| {
            let is_leaf = move |&id: &Id| {
                table.contains(outer, id)
                    && active.holds(id)
                    && !table.children(id).any(|child| active.holds(child))
            };
            Sequence((0..table.nodes.len() as Id).filter(is_leaf).map(name))
        };
        let history =
            (0..).zip(table.nodes).filter(|(_, node)| node.record != NONE).filter_map(move |(id, node)| {
                let record = self.records[usize::from(node.record)];
                (!record.is_empty()).then(|| (name(id), leaves_in(id, record)))
            });
        let in_use = (0..table.timers.len() as Id).filter_map(move |timer| {
            let edge = table.timer_edge(timer);
            match timers[table.place(timer)] {
                _ if !edge.resumes && !active.is_live(edge.source) => None,
                Countdown::Idle | Countdown::Firing => None,
                Countdown::Running(deadline) => Some((Ok(deadline), timer, Some(clock.until(deadline)))),
                Countdown::Paused(left) => Some((Err(()), timer, Some(left))),
                Countdown::Spent => Some((Err(()), timer, None)),
            }
        });
        let first = in_use.clone().min();
        let in_order =
            core::iter::successors(first, move |last| in_use.clone().filter(|next| next > last).min());
        let timers = in_order.map(move |(_, timer, left)| {
            let (edge, [trigger, guard]) = (table.timer_edge(timer), S::NAMES.timers[usize::from(timer)]);
            let written = (trigger, guard, Sequence(edge.targets.iter().copied().map(name)));
            (name(edge.source), timer - table.node(edge.source).timers.0, left, Some(written))
        });
        (name(ROOT), leaves_in(ROOT, active), Sequence(history), Sequence(timers), Some(self.now))
    }
}
