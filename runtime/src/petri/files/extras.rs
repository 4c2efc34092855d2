//! What Scaena's nets have and neither format does. Each format keeps it where other tools look away.

use std::ops::Bound;
use std::str::FromStr;

use super::draft::{Draft, Node};
use super::error::quote;
use crate::petri::formula::{Formula, Role};
use crate::petri::{
    ArcKind, Interval, Net, Place, PlaceInfo, Rule, Servers, Timing, Transition, TransitionInfo,
};

/// Each addition is written with the first version that has it, so that an earlier release reads all that it can.
pub(super) const VERSION: &str = "1";
/// Version 2 added `read`, for a loop that stands for a read arc, and version 3 the formulas.
const VERSIONS: [&str; 3] = [VERSION, "2", "3"];
/// The keys of the formulas, by [`Role`].
const FORMULAS: [&str; 3] = ["when", "rate_by", "weight_by"];

pub(super) fn require_version(version: &str) -> Result<(), String> {
    if VERSIONS.contains(&version) {
        return Ok(());
    }
    Err(format!("these are Scaena's additions in version {}, and only 1, 2 and 3 are known", quote(version)))
}

/// One fact about a node, which may name a place.
pub(super) struct Extra {
    pub(super) key: String,
    pub(super) value: String,
    pub(super) place: Option<String>,
}

impl Extra {
    pub(super) fn new(key: &str, value: impl ToString) -> Self {
        Self { key: key.into(), value: value.to_string(), place: None }
    }

    pub(super) fn version(&self) -> &'static str {
        VERSIONS[if FORMULAS.contains(&&*self.key) { 2 } else { usize::from(self.key == "read") }]
    }
}

/// The interval that other tools see. It allows all that the real timing does.
pub(super) fn visible_interval(info: &TransitionInfo) -> Interval {
    match info.timing {
        Timing::Within(interval) => interval,
        Timing::Immediate if !info.is_triggered => Interval::ZERO,
        _ => Interval::ANY,
    }
}

pub(super) fn of_place(place: &PlaceInfo) -> Vec<Extra> {
    place.is_input.then(|| Extra::new("is", "input")).into_iter().collect()
}

pub(super) fn of_transition(net: &Net, info: &TransitionInfo) -> Vec<Extra> {
    let naming = |place: Option<Place>, extra| Extra { place: place.map(|it| net[it].name.clone()), ..extra };
    let timing = match info.timing {
        Timing::Within(_) => None,
        Timing::Immediate => Some(Extra::new("is", "immediate")),
        Timing::After => Some(Extra::new("is", "delayed")),
        Timing::Exponential { .. } if info.rate_formula().is_some() => None,
        Timing::Exponential { rate } => Some(Extra::new("rate", rate)),
        Timing::Stream(rule) => Some(naming(rule.master(), Extra::new("rule", rule.name()))),
    };
    let servers = match info.servers {
        Servers::Limited(1) => None,
        Servers::Limited(count) => Some(Extra::new("servers", count)),
        Servers::Unlimited => Some(Extra::new("servers", "unlimited")),
    };
    let extras = [
        timing,
        servers,
        (info.priority != 0).then(|| Extra::new("priority", info.priority)),
        (info.weight != 1.0).then(|| Extra::new("weight", info.weight)),
        info.is_guarded.then(|| Extra::new("is", "guarded")),
        info.is_triggered.then(|| Extra::new("is", "triggered")),
    ];
    let windows =
        info.inputs().iter().map(|arc| Some(naming(Some(arc.place), Extra::new("window", arc.interval?))));
    let formulas =
        Role::ALL.map(|role| Some(Extra::new(FORMULAS[role as usize], info.formula(role)?.text())));
    extras.into_iter().chain(windows).chain(formulas).flatten().collect()
}

/// To be called once the arcs and intervals have been read.
pub(super) fn apply(draft: &mut Draft, node: Node, extra: &Extra) -> Result<(), String> {
    match node {
        Node::Place(place) if extra.key == "is" && extra.value == "input" => {
            draft.net().places[place.index()].is_input = true;
            Ok(())
        }
        Node::Place(_) => Err(unknown(extra)),
        Node::Transition(transition) => apply_to_transition(draft, transition, extra),
    }
}

fn apply_to_transition(draft: &mut Draft, transition: Transition, extra: &Extra) -> Result<(), String> {
    let place = extra.place.as_ref().map(|name| draft.place(name)).transpose()?;
    let info = &mut draft.net().transitions[transition.index()];
    match (extra.key.as_str(), extra.value.as_str()) {
        ("is", "immediate") => retime(info, Timing::Immediate)?,
        ("is", "delayed") => retime(info, Timing::After)?,
        ("is", "guarded") => info.is_guarded = true,
        ("is", "triggered") => info.is_triggered = true,
        ("rate", rate) => retime(info, Timing::Exponential { rate: number(rate)? })?,
        ("rule", name) => retime(info, Timing::Stream(rule(name, place).ok_or_else(|| unknown(extra))?))?,
        ("servers", "unlimited") => info.servers = Servers::Unlimited,
        ("servers", count) => info.servers = Servers::Limited(number(count)?),
        ("priority", priority) => info.priority = number(priority)?,
        ("weight", weight) => info.weight = number(weight)?,
        ("window", window) => {
            let arc = info.arcs[0].iter_mut().find(|arc| Some(arc.place) == place);
            let arc = arc.ok_or("the window is for a place that is not an input of the transition")?;
            arc.interval = Some(interval(window).ok_or_else(|| unknown(extra))?);
        }
        ("read", weight) => unloop(info, place, number(weight)?)?,
        (key, formula) => {
            let role = FORMULAS.iter().position(|known| *known == key).ok_or_else(|| unknown(extra))?;
            if role == Role::Rate as usize {
                retime(info, Timing::Exponential { rate: 1.0 })?;
            }
            info.formulas[role] = Some(Formula::new(formula));
        }
    }
    Ok(())
}

/// Makes a read arc of the loop that stands for it.
fn unloop(info: &mut TransitionInfo, place: Option<Place>, weight: u64) -> Result<(), String> {
    let find = |kind| info.arcs(kind).iter().position(|arc| Some(arc.place) == place && arc.weight == weight);
    let (Some(input), Some(output)) = (find(ArcKind::Input), find(ArcKind::Output)) else {
        return Err("the loop that stood for this read arc has been changed; remove this element".into());
    };
    let arc = info.arcs[ArcKind::Input as usize].remove(input);
    info.arcs[ArcKind::Output as usize].remove(output);
    info.arcs[ArcKind::Read as usize].push(arc);
    Ok(())
}

fn unknown(extra: &Extra) -> String {
    format!("{} is not one of Scaena's additions here", quote(&format!("{} {}", extra.key, extra.value)))
}

/// An interval that was edited in another tool must not be overruled in silence.
fn retime(info: &mut TransitionInfo, timing: Timing) -> Result<(), String> {
    match (info.timing, timing) {
        (Timing::Within(Interval::ANY), _) | (Timing::Within(Interval::ZERO), Timing::Immediate) => {
            info.timing = timing;
            Ok(())
        }
        _ => Err(format!("transition {} has another timing already; remove one of them", quote(&info.name))),
    }
}

fn number<N: FromStr>(text: &str) -> Result<N, String> {
    text.parse().map_err(|_| format!("{} is not a number that fits here", quote(text)))
}

fn rule(name: &str, master: Option<Place>) -> Option<Rule> {
    use Rule::*;
    let rules = match master {
        None => [PureAnd, And, WeakAnd, Or, StrongOr],
        Some(place) => [Master, OrMaster, AndMaster, StrongMaster, WeakMaster].map(|rule| rule(place)),
    };
    rules.into_iter().find(|rule| rule.name() == name)
}

fn interval(text: &str) -> Option<Interval> {
    let (start, end) = text.split_once(',')?;
    let bound = |closed: Option<&str>, open: Option<&str>| match (closed, open) {
        (Some(time), _) => time.parse().ok().map(Bound::Included),
        (_, Some("w")) => Some(Bound::Excluded(f64::INFINITY)),
        (_, time) => time?.parse().ok().map(Bound::Excluded),
    };
    let start = bound(start.strip_prefix('['), start.strip_prefix(']'))?;
    Some(Interval::new((start, bound(end.strip_suffix(']'), end.strip_suffix('['))?)))
}
