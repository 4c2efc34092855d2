//! Plain charts, the ways between them, and what their environment may do.

use std::any::Any;
use std::cell::Cell;
use std::convert::Infallible;
use std::fmt::{self, Debug};
use std::marker::PhantomData;
use std::ops::Index;

use super::link::Link;
use super::part::{Part, Running, Typed};
use crate::chart::PlainChart;
use crate::chart::searchable::{Comparable, Searchable};
use crate::chart::table::Tree;

/// Some plain charts that run side by side, to be [searched](Self::search). They start in the order in which they are added.
///
/// The calls that take a [`Member`] panic if it is of another system.
#[derive(Default)]
pub struct System {
    pub(super) members: Vec<Added>,
    pub(super) routes: Vec<Route>,
    pub(super) links: Vec<Route<Link>>,
    /// The first mistake in building it, which every verdict then gives.
    pub(super) mistake: Option<String>,
    /// Whether a condition has asked if the links are empty.
    pub(super) was_asked_if_quiet: Cell<bool>,
}

pub(super) struct Added {
    pub(super) name: String,
    pub(super) part: Box<dyn Part>,
    /// Whether it or a sub-chart has any timer or task.
    pub(super) can_run: bool,
    /// The events that the environment may send.
    pub(super) offered: Vec<u32>,
    pub(super) changes: Vec<String>,
    /// `None` if it was not said what its tasks may reply.
    pub(super) replies: Option<Vec<String>>,
}

/// By default, with the index of its link if it has one.
#[derive(Clone, Copy)]
pub(super) struct Route<Way = Option<usize>> {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) way: Way,
}

/// A chart `C` in a [`System`], with its events `E`, outputs `O`, io and replies `R`.
pub struct Member<C, E, O = (), Io = (), R = Infallible>(usize, Types<(C, E, O, Io, R)>);

type Types<T> = PhantomData<fn() -> T>;

/// One state of a [`System`], as a property sees it. `state[member]` is that chart. Its clock and deadlines mean nothing.
pub struct SystemState<'a> {
    pub(super) system: &'a System,
    pub(super) words: std::borrow::Cow<'a, [u32]>,
}

const FOREIGN: &str = "the member is of another system";

fn can_run(tree: &Tree) -> bool {
    !tree.table.timers.is_empty() || tree.inner.iter().any(|(_, inner)| can_run(inner))
}

impl Added {
    #[inline]
    pub(super) fn running(&self, state: u32) -> &[Running] {
        if self.can_run { self.part.running(state) } else { &[] }
    }
}

impl System {
    /// A system with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a chart that has not started.
    pub fn add<C, E, O: 'static, F: Debug, T, R: 'static>(
        &mut self,
        name: impl Into<String>,
        chart: C,
    ) -> Member<C, E, O, (), R>
    where
        C: PlainChart<E, O, (), F, T, R> + Searchable + 'static,
        E: Comparable + Debug + 'static,
    {
        self.add_with_io(name, chart, ())
    }

    /// Adds a chart with the io that it is lent, which is part of the state.
    pub fn add_with_io<C, E, O: 'static, Io, F: Debug, T, R: 'static>(
        &mut self,
        name: impl Into<String>,
        chart: C,
        io: Io,
    ) -> Member<C, E, O, Io, R>
    where
        C: PlainChart<E, O, Io, F, T, R> + Searchable + 'static,
        E: Comparable + Debug + 'static,
        Io: Comparable + 'static,
    {
        let name = name.into();
        if self.members.iter().any(|other| other.name == name) {
            self.mistake.get_or_insert(format!("the name `{name}` is used twice"));
        } else if !chart.configuration().is_empty() {
            self.mistake
                .get_or_insert(format!("`{name}` has started already; add it as it comes from `new`"));
        }
        let part = Box::new(Typed::new(chart, io));
        self.members.push(Added {
            name,
            part,
            can_run: can_run(C::__TREE),
            offered: Vec::new(),
            changes: Vec::new(),
            replies: None,
        });
        Member(self.members.len() - 1, PhantomData)
    }

    fn typed<C: 'static, E: 'static, O: 'static, Io: 'static, R: 'static>(
        &mut self,
        member: Member<C, E, O, Io, R>,
    ) -> &mut Typed<C, E, O, Io, R> {
        let part = self.members.get_mut(member.0).map(|added| &mut *added.part as &mut dyn Any);
        part.and_then(<dyn Any>::downcast_mut).expect(FOREIGN)
    }

    /// The environment may send a chart any of these events, at any time and any number of times.
    pub fn may_send<C: 'static, E: Comparable + 'static, O: 'static, Io: 'static, R: 'static>(
        &mut self,
        to: Member<C, E, O, Io, R>,
        events: impl IntoIterator<Item = E>,
    ) {
        let known = self.typed(to).events.clone();
        self.members[to.0].offered.extend(events.into_iter().map(|event| known.borrow_mut().number(event)));
    }

    /// The environment may change a chart's io in this way at any time, as when a sensor's reading changes.
    pub fn may_change<C: 'static, E: 'static, O: 'static, Io: 'static, R: 'static>(
        &mut self,
        of: Member<C, E, O, Io, R>,
        label: impl Into<String>,
        change: impl Fn(&mut Io) + 'static,
    ) {
        self.typed(of).changes.push(Box::new(change));
        self.members[of.0].changes.push(label.into());
    }

    /// Each task of a chart may end at any time, with any of these replies.
    pub fn may_reply<C: 'static, E: 'static, O: 'static, Io: 'static, R: Clone + Debug + 'static>(
        &mut self,
        to: Member<C, E, O, Io, R>,
        replies: impl IntoIterator<Item = R>,
    ) {
        let mut labels = Vec::new();
        for reply in replies {
            labels.push(format!("{reply:?}"));
            self.typed(to).replies.push(Box::new(move || reply.clone()));
        }
        self.members[to.0].replies.get_or_insert_default().extend(labels);
    }

    /// Hands each output of one chart to another within the same step, as the event that `convert` makes of it, if any.
    pub fn connect<
        C: 'static,
        E: 'static,
        O: 'static,
        Io: 'static,
        R: 'static,
        C2: 'static,
        E2,
        O2: 'static,
        Io2: 'static,
        R2: 'static,
    >(
        &mut self,
        from: Member<C, E, O, Io, R>,
        to: Member<C2, E2, O2, Io2, R2>,
        convert: impl Fn(&O) -> Option<E2> + 'static,
    ) where
        E2: Comparable + 'static,
    {
        let (events, route) = (self.typed(to).events.clone(), self.routes.len());
        let number = move |output: &O| convert(output).map(|event| events.borrow_mut().number(event));
        self.typed(from).routes.push((route, Box::new(number)));
        self.routes.push(Route { from: from.0, to: to.0, way: None });
    }

    /// Like [`connect`](Self::connect), but the events go through a link, and arrive in steps of their own.
    pub fn connect_through<
        C: 'static,
        E: 'static,
        O: 'static,
        Io: 'static,
        R: 'static,
        C2: 'static,
        E2,
        O2: 'static,
        Io2: 'static,
        R2: 'static,
    >(
        &mut self,
        from: Member<C, E, O, Io, R>,
        link: Link,
        to: Member<C2, E2, O2, Io2, R2>,
        convert: impl Fn(&O) -> Option<E2> + 'static,
    ) where
        E2: Comparable + 'static,
    {
        self.connect(from, to, convert);
        self.mistake = self.mistake.take().or(link.check().err());
        self.routes.last_mut().expect("it was just added").way = Some(self.links.len());
        self.links.push(Route { from: from.0, to: to.0, way: link });
    }
}

impl SystemState<'_> {
    fn of<C: 'static, E: 'static, O: 'static, Io: 'static, R: 'static>(
        &self,
        member: Member<C, E, O, Io, R>,
    ) -> &(C, Io) {
        let part = self.system.members.get(member.0).map(|added| &*added.part as &dyn Any);
        &part.and_then(<dyn Any>::downcast_ref::<Typed<C, E, O, Io, R>>).expect(FOREIGN).states
            [self.words[member.0]]
    }

    /// A chart's io.
    pub fn io<C: 'static, E: 'static, O: 'static, Io: 'static, R: 'static>(
        &self,
        member: Member<C, E, O, Io, R>,
    ) -> &Io {
        &self.of(member).1
    }

    /// Whether every link is empty.
    pub fn is_quiet(&self) -> bool {
        self.system.was_asked_if_quiet.set(true);
        self.words[self.system.members.len()..][..self.system.links.len()]
            .iter()
            .all(|&contents| contents == 0)
    }

    pub(super) fn is_finished(&self) -> bool {
        self.system.members.iter().zip(&*self.words).all(|(added, &state)| added.part.is_finished(state))
    }
}

impl<C: 'static, E: 'static, O: 'static, Io: 'static, R: 'static> Index<Member<C, E, O, Io, R>>
    for SystemState<'_>
{
    type Output = C;

    fn index(&self, member: Member<C, E, O, Io, R>) -> &C {
        &self.of(member).0
    }
}

impl Debug for SystemState<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let members = self.system.members.iter().zip(&*self.words);
        f.debug_map().entries(members.map(|(added, &state)| (&added.name, added.part.leaves(state)))).finish()
    }
}

impl Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.members.iter().map(|added| &added.name)).finish()
    }
}

impl<C, E, O, Io, R> Clone for Member<C, E, O, Io, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C, E, O, Io, R> Copy for Member<C, E, O, Io, R> {}

impl<C, E, O, Io, R> Debug for Member<C, E, O, Io, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Member").field(&self.0).finish()
    }
}
