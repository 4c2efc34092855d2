//! Whether anything can still change the charts or the links.
//!
//! In exact time a timer is no way out if others keep restarting it, and that may hold for only some timings of a state.

use super::moves::{Action, Outcome};
use super::numbering::Numbering;
use super::part::{Input, Origin};
use super::space::{Node, Stepper};
use super::ties::Deadlines;
use super::zone::{Deadline, Zone};

/// The zones that restarts are followed through, from one state.
const MOST_ZONES: usize = 1000;

/// What can come of a state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Prospect {
    /// Each of its timings can lead to a change.
    Changes,
    /// None can.
    Stuck,
    Unclear,
}

/// The zones that steps which change nothing lead to.
#[derive(Default)]
struct Restarts {
    /// For each zone, the next ones. One that is sure to allow a change has none.
    next: Vec<Vec<u32>>,
    may_change: bool,
}

impl Restarts {
    fn has_loop(&self) -> bool {
        let mut ends = vec![false; self.next.len()];
        let is_new =
            |ends: &[bool], at: usize| !ends[at] && self.next[at].iter().all(|&it| ends[it as usize]);
        while let Some(at) = (0..ends.len()).rev().find(|&at| is_new(&ends, at)) {
            ends[at] = true;
        }
        !ends[0]
    }
}

/// The environment need not act, but timers and links do.
fn is_forced(action: Action) -> bool {
    action.fires().is_some() || matches!(action, Action::Deliver(..))
}

fn is_change(outcome: &Outcome, words: &[u32]) -> bool {
    outcome.words != words || outcome.failure.is_some() || outcome.cut.is_some()
}

impl Stepper<'_> {
    pub(super) fn prospect(&mut self, node: &Node) -> Prospect {
        let (words, mut actions, mut outcome) = (&node.words[..], Vec::new(), Outcome::default());
        let (mut ways_out, mut restarted) = (Vec::new(), Vec::new());
        self.moves.actions(words, &mut actions);
        let has_all_ties = self.moves.add_ties(words, None, &mut actions).is_ok();
        for action in actions {
            if !self.moves.apply(words, action, &mut outcome) {
                continue;
            }
            match (action, is_change(&outcome, words)) {
                (Action::Give(member, input @ (Input::Timer(_) | Input::Tie(_))), true)
                    if self.moves.mode.is_timed =>
                {
                    ways_out.push((member, input))
                }
                (_, true) => return Prospect::Changes,
                (_, false) if is_forced(action) => {
                    for (member, origins) in outcome.origins.iter().enumerate() {
                        let started = (0..)
                            .zip(origins.iter().flatten())
                            .filter(|it| matches!(it.1, Origin::Started(..)));
                        restarted.extend(started.map(|(index, _)| (member, Input::Timer(index))));
                    }
                }
                _ => {}
            }
        }
        if !has_all_ties {
            return Prospect::Unclear;
        } else if ways_out.is_empty() {
            return Prospect::Stuck;
        } else if ways_out.iter().any(|way| matches!(way.1, Input::Timer(_)) && !restarted.contains(way)) {
            return Prospect::Changes;
        }
        let ignored = self.needless_timers(words, &ways_out);
        if self.restarts(node, &ignored, is_forced).is_some_and(|found| found.may_change && !found.has_loop())
        {
            Prospect::Changes
        } else if self.restarts(node, &ignored, |_| true).is_some_and(|found| !found.may_change) {
            Prospect::Stuck
        } else {
            Prospect::Unclear
        }
    }

    /// The deadlines of timers that only restart themselves, and that no way out needs in its tie.
    fn needless_timers(&mut self, words: &[u32], ways_out: &[(usize, Input)]) -> Vec<usize> {
        let (idlers, slots) = (self.moves.idle_timers(words), self.moves.slots(words));
        let is_needed = |(member, index): (usize, usize)| {
            ways_out.iter().filter(|way| way.0 == member).map(|way| self.moves.due(&way.1)).any(|due| {
                due.contains(&(index as u16)) && !ways_out.contains(&(member, Input::Timer(due[0])))
            })
        };
        idlers.iter().map(|idler| idler.0).filter(|deadline| !is_needed(slots[deadline - 1])).collect()
    }

    /// `None` if there are too many zones.
    fn restarts(
        &mut self,
        node: &Node,
        ignored: &[usize],
        is_followed: impl Fn(Action) -> bool,
    ) -> Option<Restarts> {
        let (width, mut words, mut outcome) = (self.moves.width(), node.words.clone(), Outcome::default());
        let (mut found, mut zones, mut actions) = (Restarts::default(), Numbering::default(), Vec::new());
        zones.number((words[width], Vec::from_iter(node.zone.words())));
        while found.next.len() < zones.len() {
            let (order, zone) = &zones[found.next.len() as u32];
            let (zone, mut next, mut is_sure) = (Zone::from_words(zone), Vec::new(), false);
            words[width] = *order;
            self.moves.actions(&words, &mut actions);
            let deadlines = Deadlines { zone: &zone, order: self.clocks.order(*order), ignored };
            self.moves.add_ties(&words, Some(deadlines), &mut actions).ok()?;
            for &action in actions.iter().filter(|&&action| is_followed(action)) {
                if !self.moves.apply(&words, action, &mut outcome) {
                    continue;
                }
                let changes = is_change(&outcome, &words);
                let mut timing = self.clocks.timing(&self.moves, &words, action, &[], &mut outcome).ok()?;
                timing.before.retain(|(deadline, _)| !ignored.contains(deadline));
                if changes {
                    found.may_change |= zone.after(&timing).is_some();
                    is_sure |= zone.is_sure_to_allow(&timing);
                } else {
                    ignored.iter().for_each(|deadline| timing.deadlines[deadline - 1] = Deadline::Unknown);
                    next.extend(
                        zone.after(&timing).map(|zone| (outcome.words[width], zone.words().collect())),
                    );
                }
            }
            found.next.push(next.into_iter().filter(|_| !is_sure).map(|zone| zones.number(zone)).collect());
            if zones.len() > MOST_ZONES {
                return None;
            }
        }
        Some(found)
    }
}
