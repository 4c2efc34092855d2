//! What may stand inside what.

use crate::errors::Errors;
use crate::statechart::model::{Chart, Id, ROOT};
use crate::statechart::syntax::{Kind, Trigger};

pub(super) fn check(chart: &Chart, errors: &mut Errors) {
    for (id, node) in chart.nodes.iter().enumerate() {
        if let Some(text) = misplaced(chart, id) {
            errors.at(node.name.span(), text);
        }
        for (at, variable) in node.variables.iter().enumerate() {
            if node.variables[..at].iter().any(|earlier| earlier.name == variable.name) {
                errors.at(
                    variable.name.span(),
                    format!("`{}` already has a variable `{}`", node.name, variable.name),
                );
            }
        }
        if node.kind == Kind::Final {
            node.defers.iter().for_each(|pattern| {
                errors.over(pattern, "a `final` state defers nothing; move this to its parent")
            });
        }
        for (at, edge) in chart.edges_of(id).filter(|(_, edge)| !edge.is_implied) {
            let name = &node.name;
            let text = match (node.kind, &edge.trigger) {
                (Kind::Final, Trigger::Task(_)) => {
                    format!("`{name}` is `final`, so it has no task; make it a `state`")
                }
                (Kind::Final, _) => format!(
                    "`{name}` is `final`, so it has no transitions; use `done` in its parent, or make it a `state`"
                ),
                (Kind::Parallel, Trigger::Initial) => {
                    format!(
                        "a `parallel` enters all its regions, so `{name}` has no `initial`; move it into a region"
                    )
                }
                (_, Trigger::Initial) if node.initial != Some(at) => {
                    format!("`{name}` already has an `initial`")
                }
                (_, Trigger::Done) if id == ROOT => {
                    "a top-level `final` ends the chart, so this `done` never fires; use the chart's `exit`"
                        .to_owned()
                }
                (_, Trigger::Done) if super::results::has_work(chart, id) => continue,
                (_, Trigger::Done) => match unfinishable(chart, id).filter(|_| chart.is_whole) {
                    Some(inner) => format!(
                        "this `done` never fires, because `{}` has no `final` child; add one",
                        chart.nodes[inner].name
                    ),
                    None => continue,
                },
                _ => continue,
            };
            errors.at(edge.span, text);
        }
    }
}

fn misplaced(chart: &Chart, id: Id) -> Option<String> {
    let (node, parent) = (&chart.nodes[id], chart.parent(id));
    let (name, outer) = (&node.name, &chart.nodes[parent].name);
    let is_empty = |id| chart.is_whole && chart.regions(id).next().is_none();
    Some(match (node.kind, chart.nodes[parent].kind) {
        _ if id == ROOT => {
            return is_empty(ROOT).then(|| format!("`{name}` has no states; add one, such as `state Idle;`"));
        }
        (_, Kind::Final) => format!("`{outer}` is `final`, so it cannot hold `{name}`; make it a `state`"),
        (Kind::Final, Kind::Parallel) => {
            format!("a `final` cannot be a region of `{outer}`; put `{name}` inside one of the regions")
        }
        (Kind::Choice, Kind::Parallel) => {
            format!(
                "a choice cannot be a region of `{outer}`; put `{name}` inside one of the regions, or outside"
            )
        }
        (Kind::Parallel, _) if is_empty(id) => {
            format!("`{name}` has no regions; add some states, or make it a `state`")
        }
        (kind, _) if kind.is_history() && parent == ROOT => {
            format!("the chart itself never exits, so `{name}` would record nothing; put it inside a state")
        }
        (kind, Kind::State) if !kind.is_state() && parent != ROOT && is_empty(parent) => {
            format!("`{outer}` has no child states, so it cannot hold `{name}`; move it beside `{outer}`")
        }
        _ => return None,
    })
}

/// The state, or the region of it, that can never complete.
fn unfinishable(chart: &Chart, id: Id) -> Option<Id> {
    if chart.nodes[id].kind == Kind::Parallel {
        // A `final` here is reported as misplaced, and was meant to end the `parallel`.
        if chart.regions(id).any(|region| chart.nodes[region].kind == Kind::Final) {
            return None;
        }
        return chart.regions(id).find_map(|region| unfinishable(chart, region));
    }
    let is_final = |id: Id| chart.nodes[id].kind == Kind::Final;
    (!is_final(id) && !chart.regions(id).any(is_final)).then_some(id)
}
