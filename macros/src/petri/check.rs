//! Every mistake that a net can be checked for without its data. What is refused is also removed.

use std::collections::HashMap;

use proc_macro2::{Ident, Span};
use quote::ToTokens;
use syn::{Expr, RangeLimits};

use super::structure::mentions;
use super::syntax::{ArcKind, Net, Timing, Transition};
use super::words::{PICKS, number, ungrouped, variant};
use crate::errors::{Errors, suggestion};
use crate::text::text;
use crate::tokens::Mentions;

const RULES: [&str; 10] = [
    "pure_and",
    "and",
    "weak_and",
    "or",
    "strong_or",
    "master",
    "or_master",
    "and_master",
    "strong_master",
    "weak_master",
];

pub(super) fn unknown_place(net: &Net, name: &Ident) -> String {
    let known: Vec<_> = net.places.iter().map(|place| place.name.to_string()).collect();
    format!("`{}` has no place `{name}`{}", net.name, suggestion(&name.to_string(), &known))
}

pub(super) fn check(net: &mut Net, errors: &mut Errors) {
    if net.places.is_empty() && errors.is_empty() {
        errors
            .at(net.name.span(), format!("`{}` has no places; declare them in `places {{ ... }}`", net.name));
    }
    names(net, errors);
    super::marking::resolve(net, errors);
    for place in &mut net.places {
        place.tokens.take_if(|tokens| {
            !is_count(tokens, 0.0, "a place starts with a whole number of tokens, 0 or more", errors)
        });
    }
    let mut transitions = std::mem::take(&mut net.transitions);
    for transition in &mut transitions {
        timing(transition, net, errors);
        options(transition, net, errors);
        transition.arcs.retain_mut(|arc| {
            arc.weight.take_if(|weight| {
                !is_count(weight, 1.0, "the weight of an arc is a whole number, 1 or more", errors)
            });
            arc.interval.take_if(|range| !is_interval(range, errors));
            let is_known = net.place(&arc.place).is_some();
            if !(is_known || net.places.is_empty() || net.unread.has(&arc.place)) {
                errors.at(arc.place.span(), unknown_place(net, &arc.place));
            }
            is_known
        });
    }
    net.transitions = transitions;
    assertions(net, errors);
}

fn assertions(net: &mut Net, errors: &mut Errors) {
    let (mentions, receiver) = (mentions(net), Ident::new("self", Span::call_site()));
    let types = net.generics.type_params().map(|parameter| &parameter.ident);
    let mut parameters = types.chain(net.generics.const_params().map(|parameter| &parameter.ident));
    let needs_data = mentions.has(&receiver) || parameters.any(|parameter| mentions.has(parameter));
    net.assertions.retain(|assertion| {
        let mistake = match &assertion.data {
            _ if assertion
                .conditions
                .iter()
                .chain(&assertion.time)
                .any(|it| Mentions::of(it).has(&receiver)) =>
            {
                "a condition sees the places but not `self`; put the value in a constant"
            }
            None if needs_data && net.data.is_none() => {
                "the net depends on a generic parameter, so check it in a test, with `net()` and `analysis()`"
            }
            Some(_) if net.data.is_none() => "this net has no data, so remove `with`",
            None if needs_data => {
                "the net depends on its data, so say which to check: add `with` and a value"
            }
            _ => return true,
        };
        errors.at(assertion.property.span(), mistake);
        false
    });
}

fn names(net: &mut Net, errors: &mut Errors) {
    let mut taken = HashMap::new();
    let mut is_free = |name: &Ident, what: &'static str| {
        let mistake = match taken.insert(variant(name).to_string(), (name.to_string(), what)) {
            Some((earlier, what)) if *name == earlier => format!("`{name}` is already the name of a {what}"),
            Some((earlier, _)) => format!(
                "`{name}` and `{earlier}` would both be `{}` in the emitted code; rename one",
                variant(name)
            ),
            None => return true,
        };
        errors.at(name.span(), mistake);
        false
    };
    net.places.retain(|place| is_free(&place.name, "place"));
    net.transitions.retain(|transition| is_free(&transition.name, "transition"));
}

/// Whether the expression can be worked out when the net is built, and is valid if it is a literal.
fn is_fixed(value: &Expr, is_valid: impl Fn(f64) -> bool, rule: &str, errors: &mut Errors) -> bool {
    let mentions = Mentions::of(value);
    if mentions.passes_cx || !mentions.calls.is_empty() {
        errors.over(
            value,
            "this is worked out once, from the data, so it cannot use `cx`; for a rate or a weight that depends on the \
             marking, write `#place`, as in `rate 0.5 * #queue`",
        );
    } else if number(value).is_some_and(|number| !is_valid(number)) {
        errors.over(value, rule);
    } else {
        return true;
    }
    false
}

fn is_count(value: &Expr, least: f64, rule: &str, errors: &mut Errors) -> bool {
    is_fixed(value, |number| number >= least && !text(value).contains('.'), rule, errors)
}

fn is_interval(range: &Expr, errors: &mut Errors) -> bool {
    let expected = "expected a range, such as `1.0..=2.0` or `5.0..`";
    let bounds = match ungrouped(range) {
        Expr::Range(bounds) => bounds,
        Expr::Array(_) => {
            errors.over(range, expected);
            return false;
        }
        _ => return is_fixed(range, |_| false, expected, errors),
    };
    let start = bounds.start.as_deref().map_or(Some(0.0), number);
    let mistake = match (start, bounds.end.as_deref().and_then(number)) {
        (Some(start), _) if start < 0.0 => "this interval starts before 0",
        (Some(start), Some(end)) if end < start => "this interval is empty, since it ends before it starts",
        (Some(start), Some(end)) if end == start && matches!(bounds.limits, RangeLimits::HalfOpen(_)) => {
            "this interval is empty; write `..=` to include its end"
        }
        _ => return is_fixed(range, |_| true, "", errors),
    };
    errors.over(range, mistake);
    false
}

fn timing(transition: &mut Transition, net: &Net, errors: &mut Errors) {
    let (name, is_stream) = (&transition.name, matches!(transition.timing, Some(Timing::Rule(..))));
    for arc in &mut transition.arcs {
        if let Some(range) = arc.interval.take_if(|_| arc.kind != ArcKind::Input) {
            errors.over(range, "only an input arc can have an interval");
        }
    }
    if let Some(range) = transition.arcs.iter().find_map(|arc| arc.interval.as_ref()).filter(|_| !is_stream) {
        errors.over(range, format!("with intervals on its arcs, `{name}` needs a rule, such as `rule and`"));
    }
    if transition.pattern.is_some() && !matches!(transition.timing, None | Some(Timing::Within(_))) {
        errors.at(
            name.span(),
            format!("a message fires `{name}`, so it can have `within` but no `after`, `rate` or `rule`"),
        );
    }
    let is_valid = match &transition.timing {
        None => true,
        Some(Timing::Within(range)) => is_interval(range, errors),
        Some(Timing::Rate(rate)) => is_fixed(rate, |rate| rate > 0.0, "a rate must be above 0", errors),
        Some(Timing::After(delay)) => {
            number(delay).is_none()
                || is_fixed(delay, |delay| delay >= 0.0, "a delay must be 0 or more", errors)
        }
        Some(Timing::Rule(rule, master)) => rule_mistake(transition, rule, master.as_ref(), net)
            .map(|(at, text)| errors.at(at.span(), text))
            .is_none(),
    };
    if let Some(draw) = transition.draw.as_ref().filter(|_| is_valid) {
        let word = text(draw);
        if transition.pattern.is_some()
            || !matches!(transition.timing, Some(Timing::Within(_) | Timing::Rule(..)))
        {
            errors.over(
                draw,
                "`draw` picks a time in an interval, so it needs `within` or `rule`, and no `on`",
            );
        } else if let Some(near) = crate::errors::nearest(&word, PICKS).filter(|near| *near != word) {
            errors.over(
                transition.draw.take(),
                format!("unknown way to draw `{word}`; did you mean `{near}`?"),
            );
        }
    }
    transition.timing.take_if(|_| !is_valid);
}

fn rule_mistake<'a>(
    transition: &Transition,
    rule: &'a Ident,
    master: Option<&'a Ident>,
    net: &Net,
) -> Option<(&'a Ident, String)> {
    let (word, mut inputs) =
        (rule.to_string(), transition.arcs.iter().filter(|arc| arc.kind == ArcKind::Input));
    Some(match master {
        _ if !RULES.contains(&&*word) => {
            (rule, format!("unknown rule `{rule}`{}", suggestion(&word, &RULES.map(str::to_owned))))
        }
        _ if inputs.clone().next().is_none() => {
            (rule, "a rule combines the windows of input arcs, and there are none".to_owned())
        }
        None if word.ends_with("master") => {
            (rule, format!("`{rule}` needs its master, one of the inputs: `{rule}(place)`"))
        }
        Some(master) if !word.ends_with("master") => {
            (master, format!("`{rule}` has no master; write `rule {rule}`"))
        }
        Some(master) if inputs.any(|arc| arc.place == *master) => return None,
        Some(master) if net.place(master).is_none() => (master, unknown_place(net, master)),
        Some(master) => (master, format!("the master `{master}` is not an input of `{}`", transition.name)),
        None => return None,
    })
}

fn options(transition: &mut Transition, net: &Net, errors: &mut Errors) {
    transition.priority.take_if(|priority| !is_fixed(priority, |_| true, "", errors));
    transition
        .weight
        .take_if(|weight| !is_fixed(weight, |weight| weight > 0.0, "a weight must be above 0", errors));
    transition.servers.take_if(|servers| {
        !is_count(servers, 1.0, "a transition has 1 server or more, or `unlimited`", errors)
    });
    if let Some(servers) = &transition.servers {
        if matches!(transition.timing, Some(Timing::Rule(..))) {
            errors.over(servers, "a transition with a rule has one server");
        } else if text(servers) == "unlimited" && transition.arcs.iter().all(|arc| arc.kind != ArcKind::Input)
        {
            errors.over(servers, "unlimited servers need an input arc, whose tokens say how many are busy");
        }
    }
    if let Some(pattern) = transition.pattern.take_if(|_| net.event.is_none()) {
        errors.over(
            pattern.to_token_stream(),
            format!("for a message to fire this, declare `net {} on EventType`", net.name),
        );
        (transition.guard, transition.action) = (None, None);
    }
}
