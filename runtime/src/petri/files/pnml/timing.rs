//! The timing of transitions: TINA's intervals, PIPE's rates and priorities, and TAPAAL's urgency.

use std::collections::HashMap;
use std::ops::Bound::{Excluded, Included};

use roxmltree::Node;

use super::xml::{Value, children, fault, is_set, tag};
use crate::petri::files::error::Fault;
use crate::petri::{Interval, Net, Servers, Timing, Transition, TransitionInfo};

/// PIPE's named rates.
pub(super) type Definitions<'a> = HashMap<&'a str, &'a str>;

pub(super) fn read(element: Node, definitions: &Definitions, info: &mut TransitionInfo) -> Result<(), Fault> {
    let rate = Value::of(element, "rate")?.map(|value| rate(&value, definitions)).transpose()?;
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

fn rate(value: &Value, definitions: &Definitions) -> Result<f64, Fault> {
    let text = definitions.get(value.text.as_str()).copied().unwrap_or(&value.text);
    text.trim()
        .parse()
        .map_err(|_| value.fault("is not a constant rate, and Scaena cannot represent a formula"))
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
