//! What the class graph makes of each transition's timing.
//!
//! Whatever it cannot follow exactly is loosened, so that the graph has every behaviour of the net and
//! perhaps more. What was loosened is noted, so that no verdict rests on it.

use std::ops::RangeBounds;

use super::AnalysisError;
use super::domain::{Bound, Start};
use crate::petri::{ArcKind, Interval, Net, Rule, Servers, Timing, Transition, TransitionInfo, decimal};

pub(super) struct Clock {
    /// None for `[0,w[`. Such a clock says nothing, so domains leave it out.
    pub(super) start: Option<Start>,
    /// Whether something outside the net can keep it from firing.
    pub(super) is_optional: bool,
    /// Why it might never fire, although it is enabled and the inputs are fed.
    pub(super) may_stall: Option<&'static str>,
    pub(super) approximation: Option<Approximation>,
}

#[derive(Clone, Copy)]
pub(super) struct Approximation {
    pub(super) reason: &'static str,
    pub(super) doubt: Doubt,
}

/// What an approximation leaves in doubt, from the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Doubt {
    /// The order of firings, which depends on the user's code. A witness may assume any.
    Delay,
    /// The order of firings, which depends on the net.
    Order,
    /// Whether the transition fires at all, even while it alone is enabled.
    Firing,
}

const HAS_RULE: &str = "has a stream rule";
const HAS_SERVERS: &str = "has several servers on an interval";

pub(super) fn require_time_petri_net(net: &Net) -> Result<(), AnalysisError> {
    let lowest = net.transitions.iter().map(|info| info.priority).min();
    for info in &net.transitions {
        if Some(info.priority) > lowest || !info.outranks.is_empty() {
            return Err(unsupported(
                info,
                "has priority over another, and that graph does not preserve priorities",
            ));
        }
        if let Some(reason) = beyond_one_clock(info) {
            return Err(unsupported(info, reason));
        }
    }
    Ok(())
}

fn unsupported(info: &TransitionInfo, reason: &'static str) -> AnalysisError {
    AnalysisError::Unsupported { transition: info.name.clone(), reason }
}

fn beyond_one_clock(info: &TransitionInfo) -> Option<&'static str> {
    match info.timing {
        Timing::Stream(_) => Some(HAS_RULE),
        Timing::Within(Interval::ANY | Interval::ZERO) => None,
        Timing::Within(_) if info.servers != Servers::Limited(1) => Some(HAS_SERVERS),
        _ => None,
    }
}

fn interval(info: &TransitionInfo) -> Interval {
    match info.timing {
        Timing::Immediate if !info.is_triggered => Interval::ZERO,
        Timing::Within(interval) if beyond_one_clock(info).is_none() => interval,
        _ => Interval::ANY,
    }
}

/// Whether the net itself forces it to fire by some time.
fn has_deadline(info: &TransitionInfo) -> bool {
    !info.is_triggered && (interval(info).latest().is_finite() || beyond_one_clock(info).is_some())
}

/// The decimals of the unit in which the class graph counts time.
pub(super) fn digits(net: &Net) -> usize {
    decimal::digits(net.transitions.iter().map(interval))
}

pub(super) fn of(net: &Net) -> Result<Vec<Clock>, AnalysisError> {
    let digits = digits(net);
    let inputs = Inputs::of(net);
    let clock = |transition: Transition| {
        let info = &net[transition];
        let uses_input = |kind| info.arcs(kind).iter().any(|arc| net[arc.place].is_input);
        let is_optional = info.has_hidden_guard()
            || info.is_triggered
            || [ArcKind::Input, ArcKind::Read, ArcKind::Inhibitor].into_iter().any(uses_input);
        let may_be_violated = info.timing == Timing::Stream(Rule::PureAnd)
            && info.inputs().len() > 1
            && info.inputs().iter().filter_map(|arc| arc.interval).any(|arc| arc.latest().is_finite());
        let is_late = matches!(info.timing, Timing::Within(interval) if interval.latest().is_finite());
        let stalls = [
            (info.has_hidden_guard(), "has a guard that may stay false"),
            (uses_input(ArcKind::Inhibitor), "is inhibited by an input place"),
            (info.is_triggered && is_late, "needs a message that may miss its interval"),
            (may_be_violated, "may have an empty window"),
        ];
        let approximations = [
            (inputs.doubt(net, transition), Doubt::Firing),
            (beyond_one_clock(info), if may_be_violated { Doubt::Firing } else { Doubt::Order }),
            ((info.timing == Timing::After).then_some("has a delay of unknown length"), Doubt::Delay),
        ];
        let approximation = approximations
            .into_iter()
            .find_map(|(reason, doubt)| Some(Approximation { reason: reason?, doubt }));
        let may_stall = stalls.into_iter().find_map(|(applies, reason)| applies.then_some(reason));
        Ok(Clock { start: start(info, is_optional, digits)?, is_optional, may_stall, approximation })
    };
    net.transitions().map(clock).collect()
}

/// An optional transition may have been held back until any moment, so it has no latest time.
fn start(info: &TransitionInfo, is_optional: bool, digits: usize) -> Result<Option<Start>, AnalysisError> {
    let scale = |time| {
        let whole = decimal::scale(time, digits).filter(|&whole| whole <= Bound::MAX_VALUE as u64);
        let reason =
            "has a bound of over 18 digits when written with as many decimals as the finest in the net";
        whole.map(|whole| whole as i64).ok_or_else(|| unsupported(info, reason))
    };
    let interval = interval(info);
    let below = Bound::new(-scale(interval.earliest())?, interval.includes_earliest());
    let above = if is_optional || interval.latest().is_infinite() {
        Bound::NONE
    } else {
        Bound::new(scale(interval.latest())?, interval.includes_latest())
    };
    Ok((below != Bound::ZERO || above != Bound::NONE).then_some(Start { above, below }))
}

/// The graph lets the outside feed each transition by itself, at any moment. This finds where it cannot.
struct Inputs {
    /// For each place, whether it can hold tokens that the outside did not just put there.
    lingers: Vec<bool>,
    /// For each input place, the transitions that must take or read its tokens by a deadline.
    eager: Vec<Vec<Transition>>,
}

impl Inputs {
    fn of(net: &Net) -> Self {
        let mut lingers: Vec<_> = net.places.iter().map(|place| place.tokens > 0).collect();
        let mut eager = vec![Vec::new(); net.places.len()];
        for transition in net.transitions() {
            let info = &net[transition];
            info.outputs().iter().chain(info.reads()).for_each(|arc| lingers[arc.place.index()] = true);
            for arc in info.inputs().iter().chain(info.reads()) {
                if net[arc.place].is_input && has_deadline(info) && !info.has_hidden_guard() {
                    eager[arc.place.index()].push(transition);
                }
            }
        }
        Self { lingers, eager }
    }

    fn doubt(&self, net: &Net, transition: Transition) -> Option<&'static str> {
        let info = &net[transition];
        let fed = |kind| info.arcs(kind).iter().filter(|arc| net[arc.place].is_input);
        let needed = || fed(ArcKind::Input).chain(fed(ArcKind::Read));
        let can_fire_at_once =
            interval(info).contains(&0.0) && !matches!(info.timing, Timing::Exponential { .. });
        let loses_to = |&rival: &Transition| {
            rival != transition && (!can_fire_at_once || net.outranks(rival, transition))
        };
        if fed(ArcKind::Inhibitor).next().is_some()
            || (has_deadline(info) && needed().any(|arc| self.lingers[arc.place.index()]))
        {
            Some("depends on the tokens that wait in an input place")
        } else if needed().any(|arc| self.eager[arc.place.index()].iter().any(loses_to)) {
            Some("competes for the tokens of an input place")
        } else {
            None
        }
    }
}
