//! Timers of one chart that are due together. One call of `advance_to` fires them all, so they are one step, and nothing
//! else comes between them.

use super::moves::{Action, Moves};
use super::part::{Input, Origin};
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
    /// Puts in the place of each firing the ties that can begin with that timer. After an error, some ties are missing.
    pub(super) fn add_ties(
        &mut self,
        words: &[u32],
        deadlines: Option<Deadlines<'_>>,
        actions: &mut Vec<Action>,
    ) -> Result<(), String> {
        let mut result = Ok(());
        for action in std::mem::take(actions) {
            let Action::Give(member, Input::Timer(first)) = action else {
                actions.push(action);
                continue;
            };
            let ties = match deadlines {
                Some(deadlines) => self.ties_in_time(words, member, first, deadlines),
                None => self.ties_at_any_time(words[member], member, first),
            };
            if ties.is_none() {
                let name = &self.system.members[member].name;
                result = Err(format!("the timers of `{name}` can be due together in over {MOST_TIES} ways"));
            }
            for tie in ties.unwrap_or_else(|| vec![vec![first]]) {
                let input =
                    if tie.len() == 1 { Input::Timer(first) } else { Input::Tie(self.ties.number(tie)) };
                actions.push(Action::Give(member, input));
            }
        }
        result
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

    /// Firings one by one reach all that a tie does, unless the first calls another chart or starts a timer of no length.
    /// In a tie those wait for the other timers.
    fn ties_at_any_time(&mut self, state: u32, member: usize, first: u16) -> Option<Vec<Tie>> {
        let (mut ties, effect) = (vec![vec![first]], self.effect(member, state, Input::Timer(first)));
        let is_direct = |&(route, _): &(usize, u32)| self.system.routes[route].way.is_none();
        let Some(effect) =
            effect.filter(|effect| effect.has_brief_timers || effect.sent.iter().any(is_direct))
        else {
            return Some(ties);
        };
        let may_follow =
            |index: u16| effect.has_brief_timers || effect.origins.contains(&Origin::Kept(index.into()));
        let running = self.system.members[member].running(state);
        let mut at = 0;
        while let Some(tie) = ties.get(at).cloned() {
            let others = (0..)
                .zip(running)
                .filter(|&(index, it)| !it.is_task && may_follow(index) && !tie.contains(&index));
            ties.extend(others.map(|(index, _)| [&tie, &[index][..]].concat()));
            if ties.len() > MOST_TIES {
                return None;
            }
            at += 1;
        }
        Some(ties)
    }
}
