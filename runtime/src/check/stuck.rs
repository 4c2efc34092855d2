//! Whether anything can still change the charts or the links.
//!
//! In exact time a timer is no way out if others keep restarting it, and that may hold for only some timings of a state.

use super::moves::{Action, Outcome};
use super::numbering::Numbering;
use super::part::{Input, Origin};
use super::space::{Node, Stepper};
use super::ties::Deadlines;
use super::timing::{Slot, nanos};
use super::zone::{Deadline, Nanos, Zone};

/// The zones that restarts are followed through, from one state.
const MOST_ZONES: usize = 1000;
/// After so many states have had more, no others are followed. The property cannot be shown to hold by then.
const MOST_OVERFLOWS: usize = 20;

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
struct QuietZones {
    /// For each zone, the next ones. One that is sure to allow a change has none.
    next: Vec<Vec<u32>>,
    may_change: bool,
}

impl QuietZones {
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

/// A timer that starts again, with its length if that is known.
type Restart = (Slot, Option<Nanos>);

/// What the actions of a state do, with time left aside.
#[derive(Default)]
struct Survey {
    /// The firings that change something.
    ways_out: Vec<(usize, Input)>,
    /// Each action that changes nothing, with the timers that it restarts.
    quiet: Vec<(Action, Vec<Restart>)>,
}

impl Survey {
    fn is_restarted(&self, timer: Slot) -> bool {
        self.quiet
            .iter()
            .any(|(action, started)| is_forced(*action) && started.iter().any(|it| it.0 == timer))
    }

    /// Whether `beat`, which is due within `longest` and before `timer`, stays before it whatever happens.
    fn holds_off(&self, beat: Slot, longest: Option<Nanos>, timer: Slot) -> bool {
        let length = |started: &[Restart], slot| started.iter().find(|it| it.0 == slot).map(|it| it.1);
        let periods = self.quiet.iter().filter_map(|(_, started)| length(started, beat));
        let Some(longest) = periods.chain([longest]).try_fold(0, |most: Nanos, it| Some(most.max(it?)))
        else {
            return false;
        };
        self.quiet.iter().all(|(_, started)| match length(started, timer) {
            Some(wait) => wait > Some(longest),
            None => length(started, beat).is_none(),
        })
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
        let (words, mut actions, mut survey) = (&node.words[..], Vec::new(), Survey::default());
        self.moves.actions(words, &mut actions);
        if self.is_sure_to_change(words, &actions, &mut survey) {
            return Prospect::Changes;
        }
        // Timers that change nothing one by one may do so in a tie.
        let mut ties: Vec<_> = survey.quiet.iter().map(|quiet| quiet.0).collect();
        let has_all_ties = self.moves.add_ties(words, None, &mut ties).is_ok();
        ties.retain(|action| matches!(action, Action::Give(_, Input::Tie(_))));
        let is_never_restarted = |survey: &Survey, &(member, input): &(usize, Input)| matches!(input, Input::Timer(index) if !survey.is_restarted((member, index.into())));
        if self.is_sure_to_change(words, &ties, &mut survey) {
            return Prospect::Changes;
        } else if !has_all_ties {
            return Prospect::Unclear;
        }
        self.add_undoing_pairs(words, &mut survey);
        if survey.ways_out.iter().any(|way| is_never_restarted(&survey, way)) {
            return Prospect::Changes;
        } else if survey.ways_out.iter().all(|&way| self.is_held_off(node, &survey, way)) {
            return Prospect::Stuck;
        }
        let ignored = self.needless_timers(words, &survey);
        if self
            .quiet_zones(node, &ignored, is_forced)
            .is_some_and(|found| found.may_change && !found.has_loop())
        {
            Prospect::Changes
        } else if self.quiet_zones(node, &ignored, |_| true).is_some_and(|found| !found.may_change) {
            Prospect::Stuck
        } else {
            Prospect::Unclear
        }
    }

    /// Whether one of the actions is a change that no timing can prevent. If not, they are all added to the survey.
    fn is_sure_to_change(&mut self, words: &[u32], actions: &[Action], survey: &mut Survey) -> bool {
        let mut outcome = Outcome::default();
        for &action in actions {
            if !self.moves.apply(words, action, &mut outcome) {
                continue;
            }
            match (action, is_change(&outcome, words)) {
                (Action::Give(member, input), true)
                    if action.fires().is_some() && self.moves.mode.is_timed =>
                {
                    survey.ways_out.push((member, input))
                }
                (_, true) => return true,
                (_, false) => {
                    let mut started = Vec::new();
                    for (word, origins) in outcome.origins.iter().enumerate() {
                        for (index, origin) in origins.iter().flatten().enumerate() {
                            if let Origin::Started(length, _) = origin {
                                started.push(((word, index), length.and_then(|length| nanos(length).ok())));
                            }
                        }
                    }
                    survey.quiet.push((action, started));
                }
            }
        }
        false
    }

    /// Adds the ties in which a second timer undoes the change of a way out.
    fn add_undoing_pairs(&mut self, words: &[u32], survey: &mut Survey) {
        let (mut pairs, mut found) = (Vec::new(), Survey::default());
        for &(member, input) in &survey.ways_out {
            let Input::Timer(own) = input else { continue };
            for (_, other) in self
                .moves
                .slots(words)
                .into_iter()
                .filter(|slot| slot.0 == member && slot.1 != usize::from(own))
            {
                for pair in [vec![own, other as u16], vec![other as u16, own]] {
                    pairs.push(Action::Give(member, Input::Tie(self.moves.ties.number(pair))));
                }
            }
        }
        self.is_sure_to_change(words, &pairs, &mut found);
        survey.quiet.extend(found.quiet);
    }

    /// Whether one other timer is enough to keep a way out from ever firing, as a heartbeat does a watchdog.
    fn is_held_off(&self, node: &Node, survey: &Survey, (member, input): (usize, Input)) -> bool {
        let (slots, timer) = (self.moves.slots(&node.words), (member, self.moves.due(&input)[0].into()));
        let deadlines = || (1..).zip(slots.iter().copied());
        let Some((late, _)) = deadlines().find(|it| it.1 == timer) else { return false };
        deadlines().filter(|it| it.1.0 < self.moves.system.members.len()).any(|(early, beat)| {
            node.zone.must_precede(early, late) && survey.holds_off(beat, node.zone.longest(early), timer)
        })
    }

    /// The deadlines of timers that only restart themselves, also in a tie.
    fn needless_timers(&mut self, words: &[u32], survey: &Survey) -> Vec<usize> {
        let (idlers, slots) = (self.moves.idle_timers(words), self.moves.slots(words));
        let undoes = |&(action, _): &(Action, _)| match action {
            Action::Give(member, input) => {
                let is_way_out = |&index: &u16| survey.ways_out.contains(&(member, Input::Timer(index)));
                self.moves.due(&input).iter().any(is_way_out).then_some((member, input))
            }
            _ => None,
        };
        let ties: Vec<_> =
            survey.quiet.iter().filter_map(undoes).chain(survey.ways_out.iter().copied()).collect();
        let is_needed = |(member, index): Slot| {
            ties.iter().any(|tie| tie.0 == member && self.moves.due(&tie.1).contains(&(index as u16)))
        };
        idlers.iter().map(|idler| idler.0).filter(|deadline| !is_needed(slots[deadline - 1])).collect()
    }

    /// `None` if there are too many zones.
    fn quiet_zones(
        &mut self,
        node: &Node,
        ignored: &[usize],
        is_followed: impl Fn(Action) -> bool,
    ) -> Option<QuietZones> {
        let (width, mut words, mut outcome) = (self.moves.width(), node.words.clone(), Outcome::default());
        let (mut found, mut zones, mut actions) = (QuietZones::default(), Numbering::default(), Vec::new());
        zones.number((words[width], Vec::from_iter(node.zone.words())));
        while found.next.len() < zones.len() {
            if zones.len() > MOST_ZONES || self.overflows > MOST_OVERFLOWS {
                self.overflows += 1;
                return None;
            }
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
        }
        Some(found)
    }
}
