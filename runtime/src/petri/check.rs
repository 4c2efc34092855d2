//! Checks a net and brings it into its one normal form.

use std::collections::HashSet;
use std::{error, fmt};

use super::formula::Role;
use super::{
    Arc, ArcKind, MAX_TOKENS, Net, NetBuilder, Place, PlaceInfo, Servers, Timing, Transition, TransitionInfo,
};

/// Why a net is invalid.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NetError {
    message: String,
    place: Option<Place>,
    transition: Option<Transition>,
}

impl NetError {
    /// The place at fault, if it is a place.
    pub fn place(&self) -> Option<Place> {
        self.place
    }

    /// The transition at fault, if it is a transition.
    pub fn transition(&self) -> Option<Transition> {
        self.transition
    }

    pub(super) fn new(message: String) -> Self {
        Self { message, place: None, transition: None }
    }

    fn at_place(net: &Net, place: Place, cause: &str) -> Self {
        let message = format!("place `{}`: {cause}", net[place].name);
        Self { message, place: Some(place), transition: None }
    }

    fn at_transition(net: &Net, transition: Transition, cause: &str) -> Self {
        let message = format!("transition `{}`: {cause}", net[transition].name);
        Self { message, place: None, transition: Some(transition) }
    }
}

impl fmt::Display for NetError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl error::Error for NetError {}

type Checked = Result<(), String>;

fn require(condition: bool, cause: impl fmt::Display) -> Checked {
    if condition { Ok(()) } else { Err(cause.to_string()) }
}

pub(super) fn finish(NetBuilder { mut net, was_given_foreign_id }: NetBuilder) -> Result<Net, NetError> {
    if was_given_foreign_id {
        let message = format!("net `{}` was given a place or transition of another net", net.name);
        return Err(NetError::new(message));
    }
    let mut names = HashSet::new();
    for place in net.places() {
        check_name(&net[place].name, &mut names)
            .and_then(|()| require(net[place].tokens <= MAX_TOKENS, "it has more than 2^63 - 1 tokens"))
            .map_err(|cause| NetError::at_place(&net, place, &cause))?;
    }
    names.clear();
    for transition in net.transitions() {
        let info = &mut net.transitions[transition.index()];
        info.outranks.sort_unstable();
        info.outranks.dedup();
        check_name(&info.name, &mut names)
            .and_then(|()| merge_arcs(info, &net.places))
            .and_then(|()| check_timing(info, &net.places))
            .and_then(|()| compile_formulas(info, &net.places))
            .and_then(|()| check_rank(&net, transition))
            .map_err(|cause| NetError::at_transition(&net, transition, &cause))?;
    }
    if let Some(transition) = ranked_above_itself(&net) {
        return Err(NetError::at_transition(&net, transition, "it is ranked above itself"));
    }
    // A rank that the priorities imply says nothing more.
    let priorities: Vec<_> = net.transitions.iter().map(|info| info.priority).collect();
    for info in &mut net.transitions {
        info.outranks.retain(|below| priorities[below.index()] == info.priority);
    }
    Ok(net)
}

fn check_name(name: &str, taken: &mut HashSet<String>) -> Checked {
    require(!name.is_empty(), "the name is empty")?;
    require(taken.insert(name.to_owned()), "the name is declared twice")
}

fn merge_arcs(transition: &mut TransitionInfo, places: &[PlaceInfo]) -> Checked {
    let is_stream = matches!(transition.timing, Timing::Stream(_));
    for (kind, arcs) in ArcKind::ALL.into_iter().zip(&mut transition.arcs) {
        arcs.sort_by_key(Arc::place);
        let mut merged: Vec<Arc> = Vec::new();
        for &arc in arcs.iter() {
            let place = places.get(arc.place.index()).ok_or("it has an arc with a place of another net")?;
            let at_arc = |cause| format!("on its arc with `{}`, {cause}", place.name);
            check_arc(arc, kind, is_stream).map_err(at_arc)?;
            match merged.last_mut().filter(|last| last.place == arc.place) {
                Some(last) => {
                    *last = merge(*last, arc, kind);
                    check_arc(*last, kind, is_stream).map_err(at_arc)?;
                }
                None => merged.push(arc),
            }
        }
        *arcs = merged;
    }
    Ok(())
}

fn merge(a: Arc, b: Arc, kind: ArcKind) -> Arc {
    let weight = match kind {
        ArcKind::Input | ArcKind::Output => a.weight + b.weight,
        ArcKind::Read => a.weight.max(b.weight),
        ArcKind::Inhibitor => a.weight.min(b.weight),
    };
    let interval = a.interval.into_iter().chain(b.interval).reduce(|a, b| a.intersection(b));
    Arc { weight, interval, ..a }
}

fn check_arc(arc: Arc, kind: ArcKind, is_stream: bool) -> Checked {
    require(arc.weight > 0, "the weight is 0")?;
    require(arc.weight <= MAX_TOKENS, "the weight is above 2^63 - 1")?;
    let Some(interval) = arc.interval else { return Ok(()) };
    require(kind == ArcKind::Input, "there is an interval, which only an input arc can have")?;
    require(is_stream, "there is an interval, so the transition needs a rule")?;
    interval.check().map(drop)
}

fn check_timing(transition: &TransitionInfo, places: &[PlaceInfo]) -> Checked {
    let is_positive = |number: f64| number > 0.0 && number.is_finite();
    let TransitionInfo { weight, servers, timing, .. } = *transition;
    require(is_positive(weight), format_args!("the weight is {weight}, and must be finite and above 0"))?;
    require(servers != Servers::Limited(0), "it has 0 servers")?;
    require(
        servers != Servers::Unlimited || !transition.inputs().is_empty(),
        "it has unlimited servers, and no input arc to limit how many are busy",
    )?;
    require(
        !transition.is_triggered || matches!(timing, Timing::Immediate | Timing::Within(_)),
        "a message fires it, so it can have an interval but no delay, rate or rule",
    )?;
    match timing {
        Timing::Immediate | Timing::After => Ok(()),
        Timing::Within(interval) => interval.check().map(drop),
        Timing::Exponential { rate } => {
            require(is_positive(rate), format_args!("the rate is {rate}, and must be finite and above 0"))
        }
        Timing::Stream(rule) => {
            require(!transition.inputs().is_empty(), "it has a rule and no input arc")?;
            require(servers == Servers::Limited(1), "it has a rule, so it can have only one server")?;
            let Some(master) = rule.master() else { return Ok(()) };
            let name = &places.get(master.index()).ok_or("its master is a place of another net")?.name;
            let is_input = transition.inputs().iter().any(|arc| arc.place == master);
            require(is_input, format_args!("its master `{name}` is not one of its inputs"))
        }
    }
}

fn compile_formulas(transition: &mut TransitionInfo, places: &[PlaceInfo]) -> Checked {
    for (role, formula) in Role::ALL.into_iter().zip(&mut transition.formulas) {
        let Some(formula) = formula else { continue };
        formula.compile(places).map_err(|cause| {
            let mut shown: String = formula.text().chars().take(60).collect();
            shown.extend((shown.len() < formula.text().len()).then_some("..."));
            format!("its {} `{shown}` {cause}", role.name())
        })?;
    }
    Ok(())
}

fn check_rank(net: &Net, transition: Transition) -> Checked {
    net[transition].outranks.iter().try_for_each(|below| {
        let below = net.transitions.get(below.index()).ok_or("it outranks a transition of another net")?;
        require(
            below.priority <= net[transition].priority,
            format_args!("it is ranked above `{}`, which has the larger priority", below.name),
        )
    })
}

/// A transition on a cycle of `outranks`, by a depth-first search.
fn ranked_above_itself(net: &Net) -> Option<Transition> {
    let mut is_entered = vec![false; net.transitions.len()];
    let mut is_on_path = is_entered.clone();
    for root in net.transitions() {
        let mut path = vec![(root, net[root].outranks.iter())];
        while let Some((transition, below)) = path.last_mut() {
            is_entered[transition.index()] = true;
            is_on_path[transition.index()] = true;
            match below.next() {
                Some(&next) if is_on_path[next.index()] => return Some(next),
                Some(&next) if is_entered[next.index()] => {}
                Some(&next) => path.push((next, net[next].outranks.iter())),
                None => {
                    is_on_path[transition.index()] = false;
                    path.pop();
                }
            }
        }
    }
    None
}
