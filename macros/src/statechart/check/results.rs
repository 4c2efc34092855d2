//! Sub-charts, tasks and `return`s: where each may stand, and what a `done` can match.

use syn::Visibility;

use crate::errors::Errors;
use crate::statechart::model::{Chart, Id, ROOT};
use crate::statechart::syntax::{Kind, Role, Trigger};
use crate::text::text;

/// The methods that a chart may have by itself.
const METHODS: [&str; 18] = [
    "new",
    "is_in",
    "leaves",
    "is_finished",
    "data",
    "data_mut",
    "into_data",
    "start",
    "dispatch",
    "advance_to",
    "next_deadline",
    "accepts",
    "snapshot",
    "restore",
    "result",
    "upgrade",
    "snapshot_into",
    "upgrade_from",
];

/// Also removes what it refuses, so that the compiler does not refuse it a second time.
pub(super) fn check(chart: &mut Chart, errors: &mut Errors) {
    for id in 0..chart.nodes.len() {
        check_work(chart, id, errors);
        check_return(chart, id, errors);
        let has_result = has_work(chart, id) || chart.nodes[id].variable(Role::Result).is_some();
        let (name, edges) = (chart.nodes[id].name.clone(), chart.nodes[id].edges.clone());
        for edge in chart.edges[edges].iter_mut().map(|edge| &mut edge.written) {
            if let Some(pattern) = edge.result.take_if(|_| !has_result) {
                errors.over(
                    pattern,
                    format!(
                        "`{name}` has no result to match; write `state {name} returns Type`, or `done` alone"
                    ),
                );
                (edge.guard, edge.block) = (None, None);
            }
            if let Some(span) = edge.attributes.preempts.take_if(|_| !matches!(edge.trigger, Trigger::On(_)))
            {
                errors.at(span, "`#[preempts]` belongs on an `on` transition");
            }
        }
    }
    check_readers(chart, errors);
}

pub(super) fn has_work(chart: &Chart, id: Id) -> bool {
    chart.task(id).is_some() || chart.nodes[id].variable(Role::Run).is_some()
}

/// A state's `done` must have one meaning, so the state has one `run`, one `task`, or `final` children.
fn check_work(chart: &Chart, id: Id, errors: &mut Errors) {
    let (node, name) = (&chart.nodes[id], &chart.nodes[id].name);
    let runs = node
        .variables
        .iter()
        .filter(|variable| variable.role == Role::Run)
        .map(|run| ("run", run.name.span()));
    let tasks = chart
        .edges_of(id)
        .filter(|(_, edge)| edge.trigger.task().is_some())
        .map(|(_, edge)| ("task", edge.span));
    let has_final = chart.regions(id).any(|child| chart.nodes[child].kind == Kind::Final);
    for (at, (word, span)) in runs.chain(tasks).enumerate() {
        let text = match word {
            "task" if node.kind == Kind::Final => continue,
            _ if id == ROOT || node.kind != Kind::State => {
                format!("a `{word}` belongs in a `state`; add one inside `{name}`")
            }
            _ if at > 0 => {
                format!("`{name}` already has a `run` or a `task`; give each a region of a `parallel`")
            }
            "run" if !node.children.is_empty() => {
                format!("`{name}` has child states, so it cannot run a chart too; move this into a child")
            }
            "task" if has_final => format!(
                "`done` would mean both this task and a `final` of `{name}`; move the task into a child"
            ),
            "task" if chart.header.is_actor => {
                "a `task` is for a `chart`; an `actor` calls `cx.submit`".to_owned()
            }
            "task" if chart.header.tasks.is_none() => {
                "to have a task, add `tasks Request -> Reply` to the chart's header".to_owned()
            }
            _ => continue,
        };
        errors.at(span, text);
    }
}

fn check_return(chart: &mut Chart, id: Id, errors: &mut Errors) {
    let (node, parent) = (&chart.nodes[id], &chart.nodes[chart.parent(id)]);
    let (name, outer, wanted) =
        (&node.name, &parent.name, parent.variable(Role::Result).map(|(_, result)| &result.kind));
    if let Some((_, result)) = node.variable(Role::Result).filter(|_| chart.is_whole)
        && !chart.regions(id).any(|child| chart.nodes[child].kind == Kind::Final)
    {
        errors.over(
            &result.kind,
            format!("`{name}` has no `final` child to return this; add one, or remove `returns`"),
        );
    }
    let (allowed, problem) = match wanted {
        _ if node.kind != Kind::Final => (0, "only a `final` state can `return` a result".to_owned()),
        None if chart.parent(id) == ROOT => {
            (0, "to return a result, add `returns Type` to the chart's header".to_owned())
        }
        None => (0, format!("to return a result, write `state {outer} returns Type`")),
        Some(kind) => {
            if node.returned.is_empty() && chart.is_whole {
                errors.at(
                    name.span(),
                    format!("`{outer}` returns `{}`, so `{name}` needs a `return value;`", text(kind)),
                );
            }
            (1, format!("`{name}` already has a `return`"))
        }
    };
    let returned = &mut chart.nodes[id].declared.returned;
    returned.drain(allowed.min(returned.len())..).for_each(|value| errors.over(value, &problem));
}

/// Public variables of one name share a method.
fn check_readers(chart: &mut Chart, errors: &mut Errors) {
    let mut seen: Vec<(String, String)> = Vec::new();
    for variable in chart.nodes.iter_mut().flat_map(|node| &mut node.declared.variables) {
        let (name, kind) = (variable.name.to_string(), text(&variable.kind));
        let text = match seen.iter().find(|earlier| earlier.0 == name) {
            _ if matches!(variable.visibility, Visibility::Inherited) => continue,
            _ if METHODS.contains(&&*name) => {
                format!("a chart has a method `{name}` of its own; rename this variable")
            }
            Some((_, other)) if *other != kind => {
                format!("another public `{name}` is a `{other}`, and one method reads both; rename one")
            }
            _ => {
                seen.push((name, kind));
                continue;
            }
        };
        errors.at(variable.name.span(), text);
        variable.visibility = Visibility::Inherited;
    }
}
