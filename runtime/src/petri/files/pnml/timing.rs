//! The timing of transitions: TINA's intervals, PIPE's rates and priorities, and TAPAAL's urgency.

use std::collections::HashMap;
use std::ops::Bound::{Excluded, Included};

use roxmltree::Node;

use super::xml::{Value, children, fault, is_set, tag};
use crate::petri::files::error::Fault;
use crate::petri::formula::{Formula, Role};
use crate::petri::{Interval, Net, Place, Servers, Timing, Transition, TransitionInfo};

/// PIPE's named rates.
pub(super) type Definitions<'a> = HashMap<&'a str, &'a str>;

pub(super) fn read(element: Node, definitions: &Definitions, info: &mut TransitionInfo) -> Result<(), Fault> {
    let text = Value::of(element, "rate")?
        .map(|value| definitions.get(&*value.text).copied().map_or(value.text, String::from));
    let number = text.as_ref().and_then(|text| text.trim().parse().ok());
    let rate = text.as_ref().map(|_| number.unwrap_or(1.0));
    let is_timed = Value::of(element, "timed")?.map(|value| value.flag()).transpose()?;
    match (is_timed, rate) {
        // An immediate transition's rate is its weight.
        (Some(false), weight) => (info.timing, info.weight) = (Timing::Immediate, weight.unwrap_or(1.0)),
        (_, Some(rate)) => {
            info.timing = Timing::Exponential { rate };
            if is_set(element, "infiniteServer")? {
                info.servers = Servers::Unlimited;
            }
        }
        (Some(true), None) => return Err(fault(element, "the transition is timed and has no <rate>")),
        (None, None) if is_set(element, "urgent")? => info.timing = Timing::Immediate,
        (None, None) => {}
    }
    let role = if is_timed == Some(false) { Role::Weight } else { Role::Rate };
    info.formulas[role as usize] = text.filter(|_| number.is_none()).map(|text| Formula::new(&text));
    for delay in children(element, "delay") {
        if info.timing != Timing::Within(Interval::ANY) {
            return Err(fault(delay, "the transition has another timing already"));
        }
        info.timing = Timing::Within(interval(delay)?);
    }
    if let Some(value) = Value::of(element, "priority")? {
        info.priority =
            value.text.parse().map_err(|_| value.fault("is not a whole number for a priority"))?;
    }
    Ok(())
}

/// PIPE saves a priority for a timed transition, and ignores it. Each gets the lowest in the net, which ranks it
/// above none.
pub(super) fn ignore_timed_priorities(timed: &[Transition], net: &mut Net) {
    let others = net.transitions().filter(|it| timed.binary_search(it).is_err());
    let lowest = |all: &mut dyn Iterator<Item = Transition>| all.map(|it| net[it].priority).min();
    let priority = lowest(&mut { others }).or_else(|| lowest(&mut timed.iter().copied())).unwrap_or(0);
    timed.iter().for_each(|it| net.transitions[it.index()].priority = priority);
}

/// Puts its capacity in place of each `cap(place)` in PIPE's formulas. What is left is refused when the net is built.
pub(super) fn fill_in_capacities(capacities: &HashMap<Place, (u64, Value)>, net: &mut Net) {
    let capacity = |name: &str| {
        let named = net.places.iter().position(|place| place.name == name);
        let place = named.or_else(|| net.places.iter().position(|place| place.label() == Some(name)))?;
        Some(capacities.get(&Place::from_index(place))?.0)
    };
    for formula in net.transitions.iter_mut().flat_map(|info| info.formulas.iter_mut().flatten()) {
        let mut parts = formula.text().split("cap(");
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let filled = part
                .split_once(')')
                .and_then(|(name, rest)| Some(format!("{}{rest}", capacity(name.trim())?)));
            text += &filled.unwrap_or_else(|| format!("cap({part}"));
        }
        *formula = Formula::new(&text);
    }
}

/// A MathML `<interval>`.
fn interval(delay: Node) -> Result<Interval, Fault> {
    let interval =
        children(delay, "interval").next().ok_or_else(|| fault(delay, "this <delay> has no <interval>"))?;
    let ends: Vec<_> = interval.children().filter(Node::is_element).map(time).collect::<Result<_, _>>()?;
    let &[earliest, latest] = ends.as_slice() else {
        return Err(fault(interval, "an <interval> needs two ends"));
    };
    let range = match interval.attribute("closure").unwrap_or("closed") {
        "closed" => (Included(earliest), Included(latest)),
        "closed-open" => (Included(earliest), Excluded(latest)),
        "open-closed" => (Excluded(earliest), Included(latest)),
        "open" => (Excluded(earliest), Excluded(latest)),
        _ => {
            return Err(fault(
                interval,
                "the closure must be `closed`, `open`, `closed-open` or `open-closed`",
            ));
        }
    };
    Interval::new(range).check().map_err(|cause| fault(interval, cause))
}

fn time(end: Node) -> Result<f64, Fault> {
    let value = Value::inside(end);
    if tag(end) == "infinity" || value.text == "infty" {
        return Ok(f64::INFINITY);
    }
    // MathML writes a fraction as two numbers around <sep/>.
    let is_plain = !end.children().any(|child| child.is_element());
    value
        .text
        .parse()
        .ok()
        .filter(|_| is_plain)
        .ok_or_else(|| value.fault("is not a plain number for a time"))
}
