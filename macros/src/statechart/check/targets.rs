//! Where an edge may lead, and the parameters that it must bring.

use super::reach::Reach;
use crate::errors::Errors;
use crate::statechart::model::{Chart, Edge, Entry, Id};
use crate::statechart::syntax::{Kind, Trigger};
use crate::text::text;

pub(super) fn check(chart: &Chart, errors: &mut Errors) {
    for edge in chart.edges.iter().filter(|edge| !edge.is_implied) {
        for (at, target) in edge.targets.iter().enumerate() {
            let clash = || edge.ends[..at].iter().find_map(|&earlier| clash(chart, earlier, edge.ends[at]));
            if let Some(text) = out_of_place(chart, edge, edge.ends[at]).or_else(clash) {
                errors.at(target.name.span(), text);
            }
        }
        let source = &chart.nodes[edge.source];
        if let Some(span) = edge.attributes.local.filter(|_| !edge.is_broken) {
            if source.kind == Kind::Parallel {
                errors.at(span, "a transition of a `parallel` cannot be `#[local]`; move it into the region that it concerns");
            } else if edge.ends.is_empty() {
                errors.at(
                    span,
                    "a transition with no target already leaves its state active; remove `#[local]`",
                );
            } else if !edge.ends.iter().all(|&end| chart.contains(edge.source, end)) {
                errors.at(
                    span,
                    format!("a `#[local]` transition leads only to states inside `{}`", source.name),
                );
            }
        }
        if let Some(weight) = edge.attributes.weight.as_ref().filter(|_| chart.policy(edge.source).is_none())
        {
            errors.over(weight, "a weight needs a policy; put `#[policy(Random)]` on the state or the actor");
        }
    }
}

fn out_of_place(chart: &Chart, edge: &Edge, end: Id) -> Option<String> {
    let (scope, target) = (edge.scope.filter(|_| edge.trigger.is_default())?, &chart.nodes[end]);
    let (name, outer) = (&target.name, &chart.nodes[scope].name);
    let is_initial = matches!(edge.trigger, Trigger::Initial);
    if !chart.contains(scope, end) {
        let what = if is_initial { "its `initial`" } else { "the default of its history" };
        Some(format!("`{name}` is not inside `{outer}`, so it cannot be {what}"))
    } else {
        (!is_initial && target.kind.is_history() && target.parent == Some(scope))
            .then(|| format!("the default of a history cannot be a history of `{outer}` too; name a state"))
    }
}

fn clash(chart: &Chart, a: Id, b: Id) -> Option<String> {
    let common = chart.common_ancestor(a, b);
    let [first, second, outer] = [a, b, common].map(|id| &chart.nodes[id].name);
    let restores_all =
        |id: Id| chart.nodes[id].kind.is_history() && chart.contains(chart.parent(id), a + b - id);
    if a == b {
        Some(format!("`{first}` is named twice"))
    } else if common == a || common == b {
        // An outer state is named beside an inner one to give it its parameters.
        (chart.nodes[common].parameters().count() == 0).then(|| {
            format!(
                "`{outer}` is entered on the way to `{}`; name only the inner state",
                chart.nodes[a + b - common].name
            )
        })
    } else {
        (chart.nodes[common].kind != Kind::Parallel || restores_all(a) || restores_all(b)).then(|| {
            format!("`{first}` and `{second}` cannot be active together; targets joined by `&` lie in different regions of a `parallel`")
        })
    }
}

pub(super) fn check_parameters(chart: &Chart, reach: &Reach, is_sound: bool, errors: &mut Errors) {
    let has_parameters = |id: &Id| chart.nodes[*id].parameters().next().is_some();
    for (id, edge) in chart.edges.iter().enumerate() {
        for (target, &end) in edge.targets.iter().zip(&edge.ends).filter(|_| !edge.is_implied) {
            let (name, wanted, given) =
                (&target.name, chart.nodes[end].parameters().count(), target.arguments.len());
            if wanted == 0 && !chart.is_whole {
                // Its parameters may be among what could not be read.
            } else if wanted == 0 && given > 0 {
                errors.at(
                    name.span(),
                    format!("`{name}` has no parameters; declare them as `state {name}(name: Type)`"),
                );
            } else if wanted != given {
                let (needed, call) = (signature(chart, end), call(chart, end));
                let given = if given == 0 { "none".to_owned() } else { given.to_string() };
                errors.at(
                    name.span(),
                    format!("`{name}` takes the {needed}, but is given {given}; write `{call}`"),
                );
            }
        }
        // What a history enters is checked below, whether it has a record or not.
        let is_checked = !edge.is_implied || (reach.edges[id] && matches!(edge.trigger, Trigger::Initial));
        let entered = chart.entries(edge).into_iter().filter_map(|entry| match entry {
            Entry::Node(node)
                if is_sound && is_checked && (edge.is_implied || !edge.ends.contains(&node)) =>
            {
                Some(node)
            }
            _ => None,
        });
        for node in entered.filter(has_parameters) {
            let (name, call) = (&chart.nodes[node].name, call(chart, node));
            let (span, way, mend) = match edge.targets.first() {
                Some(target) if !edge.is_implied => {
                    (target.name.span(), "this enters", format!("add `& {call}`"))
                }
                _ => (
                    name.span(),
                    "default entry leads to",
                    format!("write `initial {call};`, or begin with another state"),
                ),
            };
            errors.at(span, format!("{way} `{name}` without its {}; {mend}", signature(chart, node)));
        }
    }
    for (id, history) in chart.nodes.iter().enumerate().filter(|(_, node)| node.kind.is_history()) {
        let parent = chart.parent(id);
        let is_direct = |&inner: &Id| {
            chart
                .ancestors(inner)
                .skip(1)
                .take_while(|&outer| outer != parent)
                .all(|outer| chart.nodes[outer].kind == Kind::Parallel)
        };
        let mut restored = (parent + 1..=chart.nodes[parent].last)
            .filter(|inner| history.kind == Kind::DeepHistory || is_direct(inner));
        if let Some(state) = restored.find(has_parameters).filter(|_| is_sound) {
            let (name, state, needed) = (&history.name, &chart.nodes[state].name, signature(chart, state));
            errors.at(name.span(), format!("`{name}` could return to `{state}`, but has no value for its {needed}; keep that in the chart's data"));
        }
    }
}

fn signature(chart: &Chart, id: Id) -> String {
    let list: Vec<_> =
        chart.nodes[id].parameters().map(|one| format!("`{}: {}`", one.name, text(&one.kind))).collect();
    format!("parameter{} {}", if list.len() == 1 { "" } else { "s" }, list.join(", "))
}

fn call(chart: &Chart, id: Id) -> String {
    let list: Vec<_> = chart.nodes[id].parameters().map(|one| one.name.to_string()).collect();
    format!("{}({})", chart.nodes[id].name, list.join(", "))
}
