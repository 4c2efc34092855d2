//! Going through the requests of linked resources in one order, to find those that can be met.
//!
//! A request that cannot be met keeps the units that it could use from those behind it. One of several parts does so only
//! if a single part is all that it lacks, or if it insists.

use std::iter::Peekable;

use super::demand::{Ask, Demand};
use super::holding::Holding;
use super::line::Place;
use super::occupancy::Occupancy;
use super::offer::{Offer, Pick};
use super::supply::{SupplyState, Waiter};
use crate::process::executor::{Executor, Reason};

/// A request in line.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    /// Its place, with the key that it has now.
    order: Place,
    pub(super) place: Place,
    /// The resource in whose line it stands.
    pub(super) stock: &'a Occupancy,
    pub(super) waiter: &'a Waiter<Occupancy>,
}

impl<'a> Entry<'a> {
    pub(super) fn demand(&self) -> &'a Demand {
        &self.waiter.want
    }

    /// Each with its place among all the request's asks.
    fn asks_of(&self, part: usize) -> impl Iterator<Item = (usize, Ask<'a>)> + use<'a> {
        self.demand().asks(self.stock.number).enumerate().filter(move |(_, ask)| ask.part == part)
    }
}

type Entries<'a> = Peekable<Box<dyn Iterator<Item = Entry<'a>> + 'a>>;

pub(super) struct Walk<'a> {
    executor: &'a Executor,
    /// These three are in the order of the resources' numbers.
    states: &'a [&'a SupplyState<Occupancy>],
    offers: Vec<Offer<'a>>,
    lines: Vec<Option<Entries<'a>>>,
    skips_spent_lines: bool,
}

impl<'a> Walk<'a> {
    /// With `skips_spent_lines`, it leaves out requests that can neither be met nor hold anybody up.
    pub(super) fn new(
        executor: &'a Executor,
        states: &'a [&'a SupplyState<Occupancy>],
        skips_spent_lines: bool,
    ) -> Self {
        let offers = states.iter().map(|state| Offer::new(&state.stock, &executor.kernel)).collect();
        let mut walk = Self { executor, states, offers, lines: Vec::new(), skips_spent_lines };
        let is_walked = |at: usize| states[at].lines[0].len() > 0 && !walk.is_skipped(at);
        walk.lines =
            (0..states.len()).map(|at| is_walked(at).then(|| walk.line(states[at]).peekable())).collect();
        walk
    }

    fn is_skipped(&self, at: usize) -> bool {
        self.skips_spent_lines && self.offers[at].is_spent() && !self.states[at].stock.links.reaches_others()
    }

    fn line(&self, state: &'a SupplyState<Occupancy>) -> Box<dyn Iterator<Item = Entry<'a>> + 'a> {
        let entries = state.lines[0].iter().map(|(place, waiter)| Entry {
            order: place,
            place,
            stock: &state.stock,
            waiter,
        });
        if !state.stock.links.has_keys() {
            return Box::new(entries);
        }
        let ranked =
            |entry: Entry<'a>| Entry { order: Place { rank: self.key(entry), ..entry.place }, ..entry };
        let mut entries: Vec<_> = entries.map(ranked).collect();
        entries.sort_unstable_by_key(|entry| entry.order);
        Box::new(entries.into_iter())
    }

    /// A request's key for the unit that it would get.
    fn key(&self, entry: Entry<'a>) -> i64 {
        let ranked =
            entry.demand().asks(entry.stock.number).enumerate().filter(|(_, ask)| ask.wishes.rank.is_some());
        let mut keys = ranked.filter_map(|(at, ask)| Some((at, ask, self.offer(ask.resource)?)));
        let first = keys.clone().next();
        let key_if_met = |(at, ask, offer): (usize, Ask<'_>, &Offer<'_>)| {
            Some(
                offer
                    .key(&ask.wishes.rank, offer.pick((at, ask), entry.place, &[])?.indices.first().copied()),
            )
        };
        keys.find_map(key_if_met)
            .or_else(|| first.map(|(_, ask, offer)| offer.key(&ask.wishes.rank, None)))
            .unwrap_or(entry.place.rank)
    }

    fn index_of(&self, resource: u32) -> Option<usize> {
        self.offers.binary_search_by_key(&resource, |offer| offer.stock.number).ok()
    }

    pub(super) fn offer(&self, resource: u32) -> Option<&Offer<'a>> {
        self.index_of(resource).map(|at| &self.offers[at])
    }

    pub(super) fn next_entry(&mut self) -> Option<Entry<'a>> {
        for at in 0..self.lines.len() {
            if self.lines[at].is_some() && self.is_skipped(at) {
                self.lines[at] = None;
            }
        }
        let heads = self.lines.iter_mut().flatten().filter_map(|line| Some((line.peek()?.order, line)));
        heads.min_by_key(|head| head.0)?.1.next()
    }

    /// The next request that can be met once all those before it have been, with a pick for each of its parts.
    pub(super) fn next_due(&mut self) -> Option<(Entry<'a>, Vec<Pick>)> {
        while !self.offers.iter().all(Offer::is_spent) {
            let entry = self.next_entry()?;
            let Some(picks) = self.pick_all(entry) else {
                self.hold_up(entry);
                continue;
            };
            for pick in &picks {
                self.index_of(pick.resource).into_iter().for_each(|at| self.offers[at].give(pick));
            }
            return Some((entry, picks));
        }
        None
    }

    /// The first ask of a part that can be met, and of those the first that preempts nobody.
    fn pick(&self, entry: Entry<'a>, part: usize, others: &[Pick]) -> Option<Pick> {
        let picks =
            entry.asks_of(part).filter_map(|ask| self.offer(ask.1.resource)?.pick(ask, entry.place, others));
        picks.min_by_key(|pick| !pick.evicted.is_empty())
    }

    /// If parts compete for units, each gets a turn at picking first.
    fn pick_all(&self, entry: Entry<'a>) -> Option<Vec<Pick>> {
        let parts = entry.demand().parts();
        let (mut first, mut picks) = (0, Vec::new());
        for _ in 0..parts {
            picks.clear();
            let mut order = [first].into_iter().chain((0..parts).filter(|&part| part != first));
            let failed =
                order.find(|&part| self.pick(entry, part, &picks).map(|pick| picks.push(pick)).is_none());
            let Some(failed) = failed else {
                picks.sort_by_key(|pick| pick.ask);
                return Some(picks);
            };
            first = Some(failed).filter(|&failed| failed != first)?;
        }
        None
    }

    fn hold_up(&mut self, entry: Entry<'a>) {
        let parts = entry.demand().parts();
        let lacking: Vec<_> =
            (0..parts).filter(|&part| parts == 1 || self.pick(entry, part, &[]).is_none()).collect();
        let keeps_all = lacking.is_empty()
            || (entry.demand().insists() && lacking.iter().all(|&part| self.is_coming_free(entry, part)));
        for ask in entry.demand().asks(entry.stock.number).filter(|ask| keeps_all || lacking == [ask.part]) {
            self.index_of(ask.resource).into_iter().for_each(|at| self.offers[at].reserve(ask));
        }
    }

    /// Whether enough of a part's units are held by some who are at work. Keeping other units for a part that is not could
    /// keep them from the very holder that it waits for.
    fn is_coming_free(&self, entry: Entry<'a>, part: usize) -> bool {
        let is_at_work = |holding: &Holding| match self.executor.processes.handle(holding.holder) {
            Some(process) => {
                !entry.stock.holders.is_pausing(holding.holder)
                    && self.executor.state_of(process) == Some(Reason::Time)
            }
            None => !self
                .states
                .iter()
                .flat_map(|state| state.lines[0].iter())
                .any(|(_, waiter)| waiter.who.id() == holding.holder),
        };
        entry.asks_of(part).any(|(_, ask)| {
            self.offer(ask.resource).is_some_and(|offer| offer.is_met_without(ask, is_at_work))
        })
    }
}
