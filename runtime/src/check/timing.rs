//! When an action can be, given the timers that run and the messages that are under way.
//!
//! After the words of the charts and links, a state has one for the order in which its timers started, and one that says
//! whether a response is awaited.

use std::time::Duration;

use super::moves::{Action, Moves, Outcome};
use super::numbering::Numbering;
use super::part::{Input, Origin};
use super::zone::{Deadline, LONGEST, Nanos, Timing, Zone};

/// Firings that change nothing are passed over, once another deadline is so many of their periods away.
const MANY_PERIODS: Nanos = 100;

/// A timer or a message that has a deadline: the word of its chart or link, and its index there.
pub(super) type Slot = (usize, usize);

pub(super) struct Clocks {
    /// For each deadline of a timer, its place in the order in which its chart fires timers that are due together.
    orders: Numbering<Vec<u16>>,
    /// The time that a response may take.
    pub(super) allowed: Option<Nanos>,
}

pub(super) fn nanos(length: Duration) -> Result<Nanos, String> {
    let nanos = Nanos::try_from(length.as_nanos()).ok().filter(|&nanos| nanos <= LONGEST);
    nanos.ok_or_else(|| format!("{length:?} is longer than the 30 years that a search can keep exactly"))
}

/// Whether a response is awaited in a state.
pub(super) fn is_awaited(words: &[u32]) -> bool {
    words.last() == Some(&1)
}

/// A timer that can fire again and again with no effect: its deadline and its period.
pub(super) type Idler = (usize, Nanos);

impl Moves<'_> {
    /// In the order of their deadlines, which count from 1.
    pub(super) fn slots(&self, words: &[u32]) -> Vec<Slot> {
        let members = &self.system.members;
        let timers = members.iter().zip(words).enumerate().flat_map(|(member, (added, &state))| {
            added
                .part
                .running(state)
                .iter()
                .enumerate()
                .filter(|(_, it)| !it.is_task)
                .map(move |(index, _)| (member, index))
        });
        let links = (0..self.system.links.len()).filter(|&link| self.is_timed(link));
        let flights = links
            .flat_map(|link| (0..self.flights(words, link).len()).map(move |at| (members.len() + link, at)));
        timers.chain(flights).collect()
    }

    pub(super) fn idle_timers(&mut self, words: &[u32]) -> Vec<Idler> {
        let (slots, mut idlers) = (self.slots(words), Vec::new());
        for (deadline, &(member, index)) in
            (1..).zip(&slots).filter(|(_, slot)| slot.0 < self.system.members.len()).collect::<Vec<_>>()
        {
            let Some(effect) = self.effect(member, words[member], Input::Timer(index as u16)) else {
                continue;
            };
            let keeps_others =
                effect.origins.iter().enumerate().all(|(at, &it)| at == index || it == Origin::Kept(at));
            // With a timer of no length it passes through other states, in which a timer that is due with it may act.
            let is_idle = effect.next == words[member]
                && effect.sent.is_empty()
                && effect.failure.is_none()
                && !effect.has_brief_timers;
            if let Some(&Origin::Started(Some(period), _)) =
                effect.origins.get(index).filter(|_| is_idle && keeps_others)
            {
                idlers.extend(
                    nanos(period)
                        .ok()
                        .filter(|&period| period > 0 && !effect.has_read_clock)
                        .map(|period| (deadline, period)),
                );
            }
        }
        idlers
    }

    /// Those whose firings can be passed over; none if that would gain little in the zone.
    pub(super) fn idlers(&mut self, words: &[u32], zone: Option<&Zone>, has_time_limit: bool) -> Vec<Idler> {
        let mut idlers = self.idle_timers(words);
        let count = self.slots(words).len() + usize::from(has_time_limit && is_awaited(words));
        let is_far = |deadline: usize, period: Nanos| {
            zone.and_then(|zone| zone.longest(deadline)).is_none_or(|it| it / MANY_PERIODS > period)
        };
        // A slow one among them would hold up the others, so it counts as an ordinary timer.
        let shortest = idlers.iter().map(|idler| idler.1).min().unwrap_or_default();
        idlers.retain(|idler| idler.1 / MANY_PERIODS <= shortest);
        let is_other = |deadline: &usize| idlers.iter().all(|idler| idler.0 != *deadline);
        if zone.is_some() && !(1..=count).filter(is_other).any(|deadline| is_far(deadline, shortest)) {
            idlers.clear();
        }
        idlers
    }
}

impl Clocks {
    pub(super) fn new(allowed: Option<Nanos>) -> Self {
        let mut orders = Numbering::default();
        orders.number(Vec::new());
        Self { orders, allowed }
    }

    /// The order that has this number.
    pub(super) fn order(&self, number: u32) -> &[u16] {
        &self.orders[number]
    }

    /// The timing of an action that leads from `words` to `outcome`, whose word for the order it sets.
    pub(super) fn timing(
        &mut self,
        moves: &Moves<'_>,
        words: &[u32],
        action: Action,
        idlers: &[Idler],
        outcome: &mut Outcome,
    ) -> Result<Timing, String> {
        let (width, members, old) = (moves.width(), &moves.system.members, moves.slots(words));
        let (order, was_awaited) = (&self.orders[words[width]], self.allowed.is_some() && is_awaited(words));
        let deadline_of = |slot: Slot| old.iter().position(|&other| other == slot).map(|at| at + 1);
        let idlers = if action == Action::Idle { idlers } else { &[] };
        let period_of =
            |deadline: usize| idlers.iter().find(|idler| idler.0 == deadline).map(|idler| idler.1);
        let mut timing =
            Timing { after: idlers.iter().map(|idler| (idler.0, 0, false)).collect(), ..Timing::default() };
        // A chart's clock moves before it is given anything, and that fires all its timers that are due.
        let (receivers, fired): (Vec<_>, Vec<_>) = match action {
            Action::Give(_, Input::Change(_)) => Default::default(),
            Action::Give(member, input) => {
                let fired = moves.due(&input).iter().filter_map(|&index| deadline_of((member, index.into())));
                (vec![member], fired.collect())
            }
            Action::Deliver(link, ..) => (vec![moves.system.links[link].to], Vec::new()),
            _ => (idlers.iter().map(|idler| old[idler.0 - 1].0).collect(), Vec::new()),
        };
        for (deadline, slot) in (1..).zip(&old).filter(|&(deadline, _)| period_of(deadline).is_none()) {
            timing.before.push((deadline, receivers.contains(&slot.0) && !fired.contains(&deadline)));
        }
        timing.after.extend(fired.iter().map(|&fired| (fired, 0, false)));
        if let Action::Deliver(link, position, _) = action
            && let Some((deadline, (least, most))) =
                deadline_of((members.len() + link, position)).zip(moves.system.links[link].way.delay)
        {
            timing.after.push((deadline, nanos(most - least)?, false));
        }
        match action {
            Action::Overdue => timing.after.push((old.len() + 1, 0, true)),
            _ if was_awaited => timing.before.push((old.len() + 1, false)),
            _ => {}
        }

        let mut starts = Vec::new();
        for (word, index) in moves.slots(&outcome.words) {
            let (deadline, start) = match outcome.origins[word]
                .as_ref()
                .map_or(Origin::Kept(index), |all| all[index])
            {
                Origin::Kept(index) => {
                    let deadline = deadline_of((word, index)).expect("what is kept had a deadline");
                    let place = order.get(deadline - 1).copied().unwrap_or_default();
                    match period_of(deadline) {
                        // Of two that fall due together, the one with the longer period started first.
                        Some(period) => (Deadline::Repeated(deadline, period), (1, -period, place.into())),
                        None => (Deadline::Kept(deadline), (0, 0, place.into())),
                    }
                }
                Origin::Started(Some(length), count) => (Deadline::New(nanos(length)?), (1, 0, count)),
                Origin::Started(None, count) => (Deadline::Unknown, (1, 0, count)),
            };
            timing.deadlines.push(deadline);
            starts.extend(
                members
                    .get(word)
                    .map(|added| (word, added.part.running(outcome.words[word])[index].first, start)),
            );
        }
        if let Some(allowed) = self.allowed.filter(|_| is_awaited(&outcome.words)) {
            timing.deadlines.push(if was_awaited {
                Deadline::Kept(old.len() + 1)
            } else {
                Deadline::New(allowed)
            });
        }
        let place = |own: &(usize, _, _)| {
            starts.iter().filter(|other| other.0 == own.0 && *other < own).count() as u16
        };
        outcome.words[width] = self.orders.number(starts.iter().map(place).collect());
        Ok(timing)
    }
}
