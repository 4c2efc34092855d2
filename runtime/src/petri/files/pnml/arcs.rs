//! The kinds and weights of arcs, and the inhibitor arcs that stand for capacities.

use std::collections::{BTreeMap, HashMap};

use roxmltree::Node as Element;

use super::ids::Ids;
use super::refusals::{TOKEN_AGES, refuse};
use super::tokens::Tokens;
use super::xml::{Value, fault, tag};
use crate::petri::files::draft::{Draft, Node};
use crate::petri::files::error::{Fault, quote};
use crate::petri::{ArcKind, Place};

pub(super) fn read<'a>(
    arc: Element<'a, 'a>,
    ids: &mut Ids<'a>,
    tokens: &mut Tokens,
    draft: &mut Draft,
) -> Result<(), Fault> {
    let (kind, weight) = (kind(arc)?, weight(arc, tokens)?);
    let (place, transition, kind) = match (ids.resolve(arc, "source")?, ids.resolve(arc, "target")?) {
        (Node::Place(place), Node::Transition(transition)) => (place, transition, kind),
        (Node::Transition(transition), Node::Place(place)) if kind == ArcKind::Input => {
            (place, transition, ArcKind::Output)
        }
        // Yasper draws these the other way round, and they can mean only one thing.
        (Node::Transition(transition), Node::Place(place)) => (place, transition, kind),
        _ => {
            return Err(fault(
                arc,
                "an arc must join a place and a transition, and this joins two of a kind",
            ));
        }
    };
    let is_both_ways = Value::all(arc, "type").iter().any(|value| value.text.eq_ignore_ascii_case("biflow"));
    let kinds = if is_both_ways { &[ArcKind::Input, ArcKind::Output][..] } else { &[kind] };
    kinds.iter().for_each(|&kind| _ = draft.builder.edit(transition).arcs(kind, weight * place));
    Ok(())
}

/// What the arc is if it leads from a place to a transition.
fn kind(arc: Element) -> Result<ArcKind, Fault> {
    let mut known = (tag(arc) == "inhibitorArc").then_some(ArcKind::Inhibitor);
    for value in ["type", "arctype", "arcType"].into_iter().flat_map(|name| Value::all(arc, name)) {
        let kind = match value.text.to_ascii_lowercase().as_str() {
            "normal" | "timed" | "biflow" => ArcKind::Input,
            "inhibitor" | "tapninhibitor" => ArcKind::Inhibitor,
            "read" | "test" => ArcKind::Read,
            "transport" => return Err(refuse(arc, &format!("{TOKEN_AGES} (the type `transport`)"))),
            _ => return Err(refuse(arc, &format!("the arc type {}", quote(&value.text)))),
        };
        if known.replace(kind).is_some_and(|earlier| earlier != kind) {
            return Err(value.fault("contradicts the arc's other type"));
        }
    }
    Ok(known.unwrap_or(ArcKind::Input))
}

/// TAPAAL's inscription is the ages that tokens may have, and its weight stands apart.
fn weight(arc: Element, tokens: &mut Tokens) -> Result<u64, Fault> {
    let mut inscription = Value::of(arc, "inscription")?;
    if let Some(ages) = inscription.take_if(|value| value.text.starts_with(['[', '(']))
        && ages.text.replace(' ', "") != "[0,inf)"
    {
        return Err(refuse(arc, &format!("{TOKEN_AGES} ({})", quote(&ages.text))));
    }
    let Some(value) = Value::of(arc, "weight")?.or(inscription) else { return Ok(1) };
    match tokens.count(&value)? {
        0 => Err(value.fault("is no weight for an arc, which needs at least 1")),
        weight => Ok(weight),
    }
}

/// Inhibits each transition while it would fill a place beyond its capacity, which is PIPE's rule.
pub(super) fn enforce(capacities: &HashMap<Place, (u64, Value)>, draft: &mut Draft) -> Result<(), Fault> {
    for transition in draft.net().transitions() {
        let info = &draft.net()[transition];
        let mut gains = BTreeMap::<Place, i128>::new();
        for (arcs, sign) in [(info.outputs(), 1), (info.inputs(), -1)] {
            for arc in arcs.iter().filter(|arc| capacities.contains_key(&arc.place)) {
                *gains.entry(arc.place).or_default() += sign * i128::from(arc.weight);
            }
        }
        for (place, gain) in gains.into_iter().filter(|&(_, gain)| gain > 0) {
            let (capacity, value) = &capacities[&place];
            let Ok(room) = u64::try_from(i128::from(*capacity) - gain) else {
                let name = quote(&draft.net()[transition].name);
                return Err(value.fault(&format!("is a capacity too small for {name} ever to fire")));
            };
            draft.builder.edit(transition).unless((room + 1) * place);
        }
    }
    Ok(())
}
