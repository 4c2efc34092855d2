//! Serving resources whose lines are not simply served from the head: those whose units differ, those with keys that
//! change, and those that a request has linked by asking for several.
//!
//! A request for several stands in the line of the first alone, and the others count it as a guest.

use std::cell::Cell;
use std::rc::Rc;

use super::demand::Demand;
use super::grant::Hold;
use super::holding::Share;
use super::line::Place;
use super::occupancy::Occupancy;
use super::offer::Pick;
use super::supply::{Move, Supply, Waiter, Who};
use super::unit::Identity;
use super::view::Step;
use super::walk::{Entry, Walk};
use crate::kernel::ext::KernelExt;

/// Each process that takes its units has the next ones woken, so a few at a time are enough.
const MOST_WOKEN: usize = 8;

type Member = Rc<Supply<Occupancy>>;

/// A resource's links to others, and how many of each kind of request stand in its line.
#[derive(Default)]
pub(super) struct Links {
    /// The numbers of all the resources that are served together, in order.
    group: Option<Rc<[u32]>>,
    with_keys: Cell<usize>,
    with_parts: Cell<usize>,
    /// Those that have alternatives or insist, once for each.
    reaching: Cell<usize>,
}

impl Links {
    pub(super) fn has_keys(&self) -> bool {
        self.with_keys.get() > 0
    }

    /// Whether its line may matter even when it has no unit to give.
    pub(super) fn reaches_others(&self) -> bool {
        self.reaching.get() > 0
    }
}

pub(super) fn members(supply: &Member) -> Vec<Member> {
    let stock = &supply.state.borrow().stock;
    let resources =
        |group: &Rc<[u32]>| group.iter().filter_map(|&number| stock.holders.resource(number)).collect();
    stock.links.group.as_ref().map_or_else(|| vec![supply.clone()], resources)
}

/// Has two resources, and all that are linked to either, served together from now on.
pub(super) fn link(first: &Member, second: &Member) {
    let group_of = |supply: &Member| supply.state.borrow().stock.links.group.clone();
    if group_of(first).zip(group_of(second)).is_some_and(|(first, second)| Rc::ptr_eq(&first, &second)) {
        return;
    }
    let all = [members(first), members(second)].concat();
    let mut group: Vec<_> = all.iter().map(|member| member.state.borrow().stock.number).collect();
    group.sort_unstable();
    group.dedup();
    let group = Rc::<[u32]>::from(group);
    for member in all {
        member.state.borrow_mut().stock.links.group = Some(group.clone());
        member.make_matched();
    }
}

/// Keeps the counts of a request that has moved in or out of the line of `stock`.
#[inline(never)]
pub(super) fn count(stock: &Occupancy, demand: &Demand, how: Move, supply: &Supply<Occupancy>) {
    let add = |count: &Cell<usize>, amount: usize| {
        count.set(if how == Move::Left { count.get() - amount } else { count.get() + amount })
    };
    let Links { with_keys, with_parts, reaching, .. } = &stock.links;
    add(with_keys, demand.asks(stock.number).any(|ask| ask.wishes.rank.is_some()).into());
    add(with_parts, (demand.parts() > 1).into());
    add(reaching, usize::from(demand.has_alternatives()) + usize::from(demand.insists()));
    if demand.insists() {
        stock.holders.count_insisting(how != Move::Left, &supply.executor);
    }
    for other in demand.counted_at(stock.number).skip(1).filter_map(|number| stock.holders.resource(number)) {
        add(&other.guests, 1);
        if how != Move::Asked {
            other.record_queue(&other.state.borrow(), 0);
            other.changed();
        }
    }
    let (wishes, kernel) = (demand.wishes(), supply.kernel());
    let is_hopeless = || {
        wishes.only.is_some()
            && !demand.has_alternatives()
            && stock.identity == Identity::Named
            && !stock.units.iter().any(|unit| wishes.accepts(&*unit.value, kernel))
    };
    if how == Move::Joined && is_hopeless() {
        kernel.note(format!(
            "a request waited for `{}`, though none of its units would do",
            kernel.name_of(supply.id)
        ));
    }
}

fn walk<R>(members: &[Member], skips_spent_lines: bool, go: impl FnOnce(Walk<'_>) -> R) -> R {
    let borrowed: Vec<_> = members.iter().map(|member| member.state.borrow()).collect();
    let states: Vec<_> = borrowed.iter().map(|state| &**state).collect();
    go(Walk::new(&members[0].executor, &states, skips_spent_lines))
}

/// Meets the request at a place in the line of `supply`, if its turn has come.
pub(super) fn take(supply: &Member, place: Place) -> Option<Option<Hold>> {
    let members = members(supply);
    members.iter().for_each(|member| member.catch_up());
    let picks = walk(&members, true, |mut walk| {
        std::iter::from_fn(|| walk.next_due())
            .find(|(entry, _)| entry.place == place && entry.stock.actor.id() == supply.id)
            .map(|due| due.1)
    });
    let Some(picks) = picks else {
        // A key has changed since it was woken, so the turn is that of another, who has not been.
        let was_woken = |waiter: &Waiter<_>| matches!(waiter.who, Who::Process(_, true));
        if supply.state.borrow().lines[0].get(place).is_some_and(was_woken) {
            serve(supply);
        }
        return None;
    };
    let (got, _) = grant(&members, supply, place, picks)?;
    serve(supply);
    Some(got)
}

pub(super) fn serve(supply: &Member) {
    let members = members(supply);
    // A reply that drops what it got comes back here, and the loop goes on for it.
    if !members[0].is_serving.replace(true) {
        members.iter().for_each(|member| member.catch_up());
        while serve_one(&self::members(supply)).is_some() {}
        members[0].is_serving.set(false);
    }
}

/// Wakes processes whose turn has come, up to the first actor, which it serves.
fn serve_one(members: &[Member]) -> Option<()> {
    let holders = members[0].state.borrow().stock.holders.clone();
    let (mut processes, mut actor) = (Vec::new(), None);
    walk(members, true, |mut walk| {
        while actor.is_none()
            && processes.len() < MOST_WOKEN
            && let Some((entry, picks)) = walk.next_due()
        {
            match entry.waiter.who {
                Who::Actor(id, _) => actor = Some((entry.stock.number, entry.place, id, picks)),
                _ => processes.push((entry.stock.number, entry.place)),
            }
        }
    });
    for (supply, place) in
        processes.into_iter().filter_map(|(number, place)| Some((holders.resource(number)?, place)))
    {
        supply.state.borrow_mut().lines[0].get_mut(place).map(|waiter| supply.wake(waiter));
    }
    let (number, place, id, picks) = actor?;
    let supply = holders.resource(number)?;
    if supply.kernel().has_retired(id) {
        let waiter = supply.leave(&mut supply.state.borrow_mut(), 0, place);
        return waiter.map(|waiter| supply.trace(Step::GiveUp, &waiter.want, place, supply.id));
    }
    if let (got, Who::Actor(_, reply)) = grant(members, &supply, place, picks)? {
        reply(got, supply.kernel());
    }
    Some(())
}

/// Takes a request out of its line, and gives it what it has picked.
fn grant(
    members: &[Member],
    supply: &Member,
    place: Place,
    picks: Vec<Pick>,
) -> Option<(Option<Hold>, Who<Occupancy>)> {
    if members.iter().any(|member| member.state.borrow().stock.links.with_parts.get() > 0) {
        walk(members, false, |walk| mark_overtaken(walk, place, &picks, supply));
    }
    let mut state = supply.state.borrow_mut();
    let (holders, own) = (state.stock.holders.clone(), state.stock.number);
    let Waiter { want, who, since } = supply.leave(&mut state, 0, place)?;
    drop(state);
    for (number, counting) in
        want.counted_at(own).filter_map(|number| Some((number, holders.resource(number)?)))
    {
        counting.record_wait(0, since);
        if picks.iter().all(|pick| pick.resource != number) {
            supply.kernel().count(counting.state.borrow().stock.figures.served_elsewhere);
        }
    }
    supply.changed();

    let (regains, mut holds, mut used) = (want.regains(), Vec::new(), Vec::new());
    for pick in &picks {
        let source = holders.resource(pick.resource)?;
        pick.evicted.iter().for_each(|&id| {
            source.state.borrow_mut().evict(id, regains.is_none().then(|| who.id()), &source)
        });
    }
    for Pick { ask, resource, units, indices, .. } in picks {
        let (source, wishes) = (holders.resource(resource)?, want.asks(own).nth(ask)?.wishes);
        // Two holdings of one resource cannot have one place.
        let number = if used.contains(&resource) { source.executor.new_number() } else { place.number };
        if !used.contains(&resource) && want.counted_at(own).all(|counting| counting != resource) {
            supply.kernel().count(source.state.borrow().stock.figures.served_for_others);
        }
        used.push(resource);
        let request = (number != place.number).then_some(place.number);
        let share = Share { units, indices, wishes, regains, request };
        holds.extend(source.state.borrow_mut().stock.give(
            share,
            Place { number, ..place },
            who.id(),
            &source,
        ));
        source.changed();
    }
    Some((Hold::bundle(holds), who))
}

/// Has the requests of several parts that are ahead of a place note that it took units which they could have used.
fn mark_overtaken(mut walk: Walk<'_>, place: Place, picks: &[Pick], supply: &Supply<Occupancy>) {
    let is_ahead = |entry: &Entry<'_>| entry.place != place || entry.stock.actor.id() != supply.id;
    while let Some(entry) = walk.next_entry().filter(is_ahead) {
        let Some(terms) = entry.demand().terms.as_ref().filter(|_| entry.demand().parts() > 1) else {
            continue;
        };
        for ask in entry.demand().asks(entry.stock.number) {
            let Some(offer) = walk.offer(ask.resource) else { continue };
            let will_do =
                |&index: &usize| ask.wishes.accepts(&*offer.stock.units[index].value, supply.kernel());
            let is_lost = |pick: &Pick| {
                pick.resource == ask.resource && (pick.indices.is_empty() || pick.indices.iter().any(will_do))
            };
            if !terms.insists.get()
                && picks.iter().any(is_lost)
                && terms.overtaken_in.replace(Some(ask.part)).is_some_and(|part| part != ask.part)
            {
                terms.insists.set(true);
                entry.stock.links.reaching.set(entry.stock.links.reaching.get() + 1);
                entry.stock.holders.count_insisting(true, &supply.executor);
            }
        }
    }
}
