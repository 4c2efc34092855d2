//! A store that holds nothing, where an item goes straight from one who puts to one who takes.
//!
//! The two are paired while both stand in line, and each leaves it when it is next polled. Should the taker withdraw in
//! between, its item stays in the store for the next.

use std::mem::replace;
use std::rc::Rc;

use super::line::Place;
use super::store::{Request, Shelf, Taken};
use super::supply::{Supply, Waiter, Who};
use super::view::Step;
use crate::kernel::ext::KernelExt;

type StoreSupply<T> = Rc<Supply<Shelf<T>>>;

enum Source {
    Left(usize),
    Put(Place),
}

pub(super) fn take<T: 'static>(supply: &StoreSupply<T>, side: usize, place: Place) -> Option<Taken<T>> {
    pair_all(supply);
    finish(supply, side, place).map(|(taken, _)| taken)
}

pub(super) fn pair_all<T: 'static>(supply: &StoreSupply<T>) {
    // A reply that uses the store comes back here, and the loop goes on for it.
    if !supply.is_serving.replace(true) {
        while pair_one(supply).is_some() {}
        supply.is_serving.set(false);
    }
}

fn pair_one<T: 'static>(supply: &StoreSupply<T>) -> Option<()> {
    let (taker, source) = find_pair(supply)?;
    let mut state = supply.state.borrow_mut();
    if matches!(state.lines[0].get(taker)?.who, Who::Actor(actor, _) if supply.kernel().has_retired(actor)) {
        let waiter = supply.leave(&mut state, 0, taker);
        drop(state);
        return waiter.map(|waiter| supply.trace(Step::GiveUp, &waiter.want, taker, supply.id));
    }
    let item = match source {
        Source::Left(at) => state.stock.items.remove(at)?,
        Source::Put(place) => match replace(&mut state.lines[1].get_mut(place)?.want, Request::Handed) {
            Request::Put(item) => item,
            _ => return None,
        },
    };
    let filter = replace(&mut state.lines[0].get_mut(taker)?.want, Request::Given(item));
    drop((state, filter));
    if let Source::Put(place) = source {
        tell(supply, 1, place);
    }
    tell(supply, 0, taker);
    Some(())
}

fn find_pair<T: 'static>(supply: &StoreSupply<T>) -> Option<(Place, Source)> {
    let state = supply.state.borrow();
    let offers = || {
        let left = state.stock.items.iter().enumerate().map(|(at, item)| (Source::Left(at), item));
        left.chain(state.lines[1].iter().filter_map(|(place, waiter)| match &waiter.want {
            Request::Put(item) => Some((Source::Put(place), item)),
            _ => None,
        }))
    };
    offers().next()?;
    state.lines[0].find(|_, taker| taker.want.choose(offers(), supply.kernel()))
}

/// Wakes a process that has been paired, or replies to an actor.
fn tell<T: 'static>(supply: &StoreSupply<T>, side: usize, place: Place) {
    let is_actor = |waiter: &mut Waiter<_>| !supply.wake(waiter) && matches!(waiter.who, Who::Actor(..));
    let is_actor = supply.state.borrow_mut().lines[side].get_mut(place).is_some_and(is_actor);
    if is_actor && let Some((taken, Who::Actor(_, reply))) = finish(supply, side, place) {
        reply(taken, supply.kernel());
    }
}

/// Takes a waiter out of its line if it has been paired.
fn finish<T: 'static>(
    supply: &StoreSupply<T>,
    side: usize,
    place: Place,
) -> Option<(Taken<T>, Who<Shelf<T>>)> {
    let mut state = supply.state.borrow_mut();
    // The only batch that such a store allows is an empty one.
    let is_over = |waiter: &&Waiter<Shelf<T>>| {
        matches!(waiter.want, Request::Handed | Request::Given(_) | Request::Batch(_))
    };
    state.lines[side].get(place).filter(is_over)?;
    let Waiter { want, who, since } = supply.leave(&mut state, side, place)?;
    supply.record_wait(side, since);
    supply.trace(Step::Grant, &want, place, who.id());
    supply.changed();
    Some((Taken::One(if let Request::Given(item) = want { Some(item) } else { None }), who))
}
