//! Timers of one chart that are due together. One call of `advance_to` fires them all, so they are one step, and nothing
//! else comes between them.

use super::moves::{Action, Moves};
use super::part::Input;
use super::system::Route;
use super::zone::Zone;

/// The ways in which other timers may be due with one timer.
const MOST_TIES: usize = 4096;

/// Indices among a chart's running timers, in the order in which they fire.
type Tie = Vec<u16>;

/// What is known of a state's deadlines, where time is kept.
#[derive(Clone, Copy)]
pub(super) struct Deadlines<'a> {
    pub(super) zone: &'a Zone,
    /// For each, its place in the order in which its chart fires timers that are due together.
    pub(super) order: &'a [u16],
    /// Those that are taken never to come.
    pub(super) ignored: &'a [usize],
}

impl Moves<'_> {
    /// Puts in the place of each firing the ties that can begin with that timer.
    pub(super) fn add_ties(
        &mut self,
        words: &[u32],
        deadlines: Option<Deadlines<'_>>,
        actions: &mut Vec<Action>,
    ) -> Result<(), String> {
        for action in std::mem::take(actions) {
            let Action::Give(member, Input::Timer(first)) = action else {
                actions.push(action);
                continue;
            };
            let ties = match deadlines {
                Some(deadlines) => self.ties_in_time(words, member, first, deadlines),
                None => self.ties_at_any_time(words[member], member, first),
            };
            let name = &self.system.members[member].name;
            let too_many = || format!("the timers of `{name}` can be due together in over {MOST_TIES} ways");
            for tie in ties.ok_or_else(too_many)? {
                let input =
                    if tie.len() == 1 { Input::Timer(first) } else { Input::Tie(self.ties.number(tie)) };
                actions.push(Action::Give(member, input));
            }
        }
        Ok(())
    }

    fn ties_in_time(
        &self,
        words: &[u32],
        member: usize,
        first: u16,
        known: Deadlines<'_>,
    ) -> Option<Vec<Tie>> {
        let mut timers: Vec<_> = (1..)
            .zip(self.slots(words))
            .filter(|(deadline, slot)| slot.0 == member && !known.ignored.contains(deadline))
            .map(|(deadline, slot)| (known.order[deadline - 1], deadline, slot.1 as u16))
            .collect();
        timers.sort_unstable();
        let Some(&(own_place, own, _)) = timers.iter().find(|timer| timer.2 == first) else {
            return Some(Vec::new());
        };
        let mut ties = vec![vec![first]];
        for &(place, other, index) in timers.iter().filter(|timer| timer.2 != first) {
            let may_join = place > own_place && known.zone.may_coincide(own, other);
            let joined: Vec<_> =
                ties.iter().filter(|_| may_join).map(|tie| [tie, &[index][..]].concat()).collect();
            if !known.zone.may_precede(own, other) {
                ties.clear();
            }
            ties.extend(joined);
            if ties.len() > MOST_TIES {
                return None;
            }
        }
        Some(ties)
    }

    /// Firings one by one stand for a tie, unless the first brings an answer or a timer of no length, which a tie puts off.
    fn ties_at_any_time(&mut self, state: u32, member: usize, first: u16) -> Option<Vec<Tie>> {
        let mut ties = vec![vec![first]];
        let matters = self.effect(member, state, Input::Timer(first)).is_some_and(|effect| {
            effect.has_brief_timers
                || effect.sent.iter().any(|&(route, _)| self.leads_directly(route, member))
        });
        if !matters {
            return Some(ties);
        }
        let running = self.system.members[member].running(state);
        let mut at = 0;
        while let Some(tie) = ties.get(at).cloned() {
            let others = (0..).zip(running).filter(|(index, it)| !it.is_task && !tie.contains(index));
            ties.extend(others.map(|(index, _)| [&tie, &[index][..]].concat()));
            if ties.len() > MOST_TIES {
                return None;
            }
            at += 1;
        }
        Some(ties)
    }

    /// Whether what takes this route can reach a chart within the same step.
    fn leads_directly(&self, route: usize, member: usize) -> bool {
        let routes = &self.system.routes;
        let mut reached = Vec::from_iter(routes[route].way.is_none().then_some(routes[route].to));
        let is_new = |reached: &[usize], it: &Route| {
            it.way.is_none() && reached.contains(&it.from) && !reached.contains(&it.to)
        };
        while let Some(next) = routes.iter().find(|it| is_new(&reached, it)) {
            reached.push(next.to);
        }
        reached.contains(&member)
    }
}
