//! Stores and mailboxes, which hold items in the order in which they came.

use std::collections::VecDeque;
use std::rc::Rc;

use super::line::{Place, rank_of};
use super::supply::{Fit, Keeper, LineFigures, Stock, Supply, SupplyState};
use super::wait::serve_or_enqueue;
use super::{Wait, hand_over};
use crate::kernel::{ActorId, Addr, Address, Context, Handle, Kernel, Measure, Model};
use crate::process::ProcessContext;
use crate::process::executor::{Executor, Reason};
use crate::typed_id::plain_data;

/// A bounded buffer of items. Made by [`Resources::store`](super::Resources::store).
///
/// It is also an address: what is sent to it is put in, once there is room.
pub struct Store<T: 'static>(Handle<Keeper<Shelf<T>>>);

/// An address whose messages processes wait for. Made by [`Resources::mailbox`](super::Resources::mailbox), or by a
/// process for itself.
pub struct Mailbox<M: 'static>(Store<M>);

plain_data!(Store, |store| store.addr().id());
plain_data!(Mailbox, |mailbox| mailbox.addr().id());

impl<T> Address for Store<T> {
    type Message = T;

    fn addr(self) -> Addr<T> {
        self.0.addr()
    }
}

impl<M> Address for Mailbox<M> {
    type Message = M;

    fn addr(self) -> Addr<M> {
        self.0.addr()
    }
}

/// What a [`Wait`] for a [`Store`] or a [`Mailbox`] draws on.
#[derive(Debug)]
pub struct Shelf<T> {
    pub(super) items: VecDeque<T>,
    capacity: usize,
}

pub enum Request<T> {
    Put(T),
    One,
    Matching(Box<dyn Fn(&T) -> bool>),
    Best(Box<dyn Fn(&T) -> f64>),
    Batch(usize),
    /// In a store that holds nothing: a put whose item has been handed over, and a get that has been given one.
    Handed,
    Given(T),
}

impl<T> Request<T> {
    /// Which of some items it takes, if it takes one.
    pub(super) fn choose<'a, K>(
        &self,
        mut items: impl Iterator<Item = (K, &'a T)>,
        kernel: &Kernel,
    ) -> Option<K>
    where
        T: 'a,
    {
        let chosen = match self {
            Self::One => items.next(),
            Self::Matching(wanted) => items.find(|(_, item)| wanted(item)),
            Self::Best(key) => items.min_by_key(|(_, item)| rank_of(key(item), kernel)),
            _ => None,
        };
        chosen.map(|(which, _)| which)
    }
}

pub enum Taken<T> {
    One(Option<T>),
    Batch(Vec<T>),
}

impl<T> Taken<T> {
    fn batch(self) -> Vec<T> {
        match self {
            Self::One(item) => Vec::from_iter(item),
            Self::Batch(items) => items,
        }
    }

    fn one(self) -> T {
        let Self::One(Some(item)) = self else {
            unreachable!("a wait for one item is met only when there is one")
        };
        item
    }
}

impl<T: 'static> Stock for Shelf<T> {
    type Want = Request<T>;
    type Got = Taken<T>;
    type Message = T;

    const NAME: &str = "Store";

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn side(want: &Request<T>) -> usize {
        matches!(want, Request::Put(_) | Request::Handed).into()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fit(&self, want: &Request<T>, _: Place) -> Fit {
        let fits = match want {
            Request::Put(_) => self.items.len() < self.capacity,
            Request::One | Request::Best(_) => !self.items.is_empty(),
            Request::Handed | Request::Given(_) => true,
            Request::Batch(count) => self.items.len() >= *count,
            Request::Matching(wanted) => {
                return if self.items.iter().any(wanted) { Fit::Yes } else { Fit::Pass };
            }
        };
        if fits { Fit::Yes } else { Fit::No }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn meet(
        state: &mut SupplyState<Self>,
        want: Request<T>,
        _: Place,
        _: ActorId,
        supply: &Rc<Supply<Self>>,
    ) -> Taken<T> {
        let items = &mut state.stock.items;
        let taken = match want {
            Request::Put(item) => {
                items.push_back(item);
                Taken::One(None)
            }
            Request::One => Taken::One(items.pop_front()),

            Request::Batch(count) => Taken::Batch(items.drain(..count).collect()),
            other => {
                Taken::One(items.remove(other.choose(items.iter().enumerate(), supply.kernel()).unwrap_or(0)))
            }
        };
        supply.record_level(items.len() as i64 as f64);
        taken
    }

    fn receive(supply: &Rc<Supply<Self>>, item: T, _: &Context<'_, T>) {
        serve_or_enqueue(supply, Request::Put(item), Place::default(), supply.id, |_, _| ());
    }

    fn asked(supply: &Supply<Self>, want: &Request<T>) -> Vec<(ActorId, f64)> {
        vec![(supply.id, if let Request::Batch(count) = want { *count as f64 } else { 1.0 })]
    }

    fn take_matched(supply: &Rc<Supply<Self>>, side: usize, place: Place) -> Option<Taken<T>> {
        hand_over::take(supply, side, place)
    }

    fn serve_matched(supply: &Rc<Supply<Self>>) {
        hand_over::pair_all(supply);
    }

    fn withdrawn(&mut self, want: Request<T>) -> Request<T> {
        let Request::Given(item) = want else { return want };
        self.items.push_back(item);
        Request::One
    }
}

impl<T> Store<T> {
    pub(super) fn add(model: &Model, name: &str, capacity: usize) -> Self {
        let actor = model.reserve(name);
        let room = if capacity == usize::MAX { f64::INFINITY } else { capacity as f64 };
        let figures = LineFigures::of_stock(&model.scope_of(actor.id()), 0.0, room);
        let supply =
            Supply::new(Executor::of(model), actor.id(), Shelf { items: VecDeque::new(), capacity }, figures);
        if capacity == 0 {
            supply.make_matched();
        }
        supply.list(model, room);
        model.install(actor, Keeper::of(supply));
        Self(actor)
    }

    /// Puts an item in, once there is room. If the wait is dropped the item goes with it, unless
    /// [`Wait::withdraw`] takes it back.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn put(self, cx: &Kernel, item: T) -> Wait<Shelf<T>, ()> {
        Wait::new(self.0, cx, Request::Put(item), drop)
    }

    /// Takes the oldest item.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn get(self, cx: &Kernel) -> Wait<Shelf<T>, T> {
        Wait::new(self.0, cx, Request::One, Taken::one)
    }

    /// Takes the oldest item that is wanted. Until there is one, it holds up nobody.
    pub fn get_where(self, cx: &Kernel, wanted: impl Fn(&T) -> bool + 'static) -> Wait<Shelf<T>, T> {
        Wait::new(self.0, cx, Request::Matching(Box::new(wanted)), Taken::one)
    }

    /// Takes the item with the least key, and of those the oldest. It works out the key of every item.
    pub fn get_best(self, cx: &Kernel, key: impl Fn(&T) -> f64 + 'static) -> Wait<Shelf<T>, T> {
        Wait::new(self.0, cx, Request::Best(Box::new(key)), Taken::one)
    }

    /// Takes so many items at once, when they are all there. More than the store can hold is an error.
    pub fn get_batch(self, cx: &Kernel, count: usize) -> Wait<Shelf<T>, Vec<T>> {
        let capacity = Supply::read(self.0, cx, |state| state.stock.capacity);
        if count > capacity {
            cx.fail(format!(
                "a batch of {count} can never come from `{}`, which holds {capacity}",
                cx.name_of(self.0.id())
            ));
        }
        Wait::new(self.0, cx, Request::Batch(count), Taken::batch)
    }

    /// Looks at its items, the oldest first. `look` must not put into the store or take from it.
    pub fn read<R>(self, cx: &Kernel, look: impl FnOnce(&VecDeque<T>) -> R) -> R {
        let Some(supply) = Supply::find(self.0, cx) else { return look(&VecDeque::new()) };
        cx.depend_on(&supply.signal);
        look(&supply.state.borrow().stock.items)
    }

    /// How many items it holds.
    pub fn level(self, cx: &Kernel) -> usize {
        Supply::read(self.0, cx, |state| state.stock.items.len())
    }

    /// How many wait to take from it.
    pub fn waiting(self, cx: &Kernel) -> usize {
        Supply::read(self.0, cx, |state| state.lines[0].len())
    }
}

impl<T: 'static> Wait<Shelf<T>, ()> {
    /// Leaves the line, and gives the item back unless it has gone in. To keep the wait through a race, pass
    /// `&mut wait`.
    pub fn withdraw(mut self) -> Option<T> {
        if let Request::Put(item) = self.take_back()? { Some(item) } else { None }
    }
}

/// A store reports its figures whether it is measured or not. This gives their handles, for metrics.
impl<T> Measure for Store<T> {
    type Figures = LineFigures;

    fn measure(self, model: &Model) -> LineFigures {
        Supply::measure(self.0, model)
    }
}

impl ProcessContext {
    /// A mailbox that lasts as long as this process, such as for a reply.
    pub fn mailbox<M: 'static>(&self) -> Mailbox<M> {
        let actor = self.spawn_with(|actor| {
            let mut supply = Mailbox::supply(self.0.clone(), actor.id());
            supply.reason = Reason::OwnMailbox;
            Keeper::of(supply)
        });
        self.0.with_extras(self.id(), |extras| extras.owned.push(actor.id()));
        Mailbox(Store(actor))
    }
}

impl<M> Mailbox<M> {
    fn supply(executor: Rc<Executor>, id: ActorId) -> Supply<Shelf<M>> {
        Supply::new(executor, id, Shelf { items: VecDeque::new(), capacity: usize::MAX }, [None; 2])
    }

    pub(super) fn add(model: &Model, name: &str) -> Self {
        let actor = model.reserve(name);
        model.install(actor, Keeper::of(Self::supply(Executor::of(model), actor.id())));
        Self(Store(actor))
    }

    /// The mailbox as an actor.
    pub fn id(self) -> ActorId {
        self.addr().id()
    }

    /// Takes the oldest message.
    pub fn receive(self, cx: &Kernel) -> Wait<Shelf<M>, M> {
        self.0.get(cx)
    }

    /// Takes the oldest message that is wanted, and leaves the others.
    pub fn receive_where(self, cx: &Kernel, wanted: impl Fn(&M) -> bool + 'static) -> Wait<Shelf<M>, M> {
        self.0.get_where(cx, wanted)
    }

    /// How many messages it holds.
    pub fn level(self, cx: &Kernel) -> usize {
        self.0.level(cx)
    }
}
