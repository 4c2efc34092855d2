//! The three errors that `#[allow]` can waive.

use super::reach::Reach;
use crate::errors::Errors;
use crate::pattern::Alternative;
use crate::statechart::model::{Chart, Edge, Entry, Id, ROOT};
use crate::statechart::syntax::{Kind, Lint, Trigger};
use crate::text::text;

fn is_waived(chart: &Chart, lint: Lint, edge: &Edge) -> bool {
    edge.attributes.waived.contains(&lint) || chart.is_waived(lint, edge.source)
}

/// Reports only the outermost, since all that lies inside is unreachable too.
pub(super) fn unreachable(chart: &Chart, reach: &Reach, errors: &mut Errors) {
    for (id, node) in chart.nodes.iter().enumerate() {
        let is_outermost = !reach.nodes[id] && reach.nodes[chart.parent(id)];
        if is_outermost && !node.kind.is_history() && !chart.is_waived(Lint::Unreachable, id) {
            let name = &node.name;
            errors.at(name.span(), format!("nothing reaches `{name}`; add a transition to it, or waive this with `#[allow(unreachable)]`"));
        }
    }
}

pub(super) fn shadowed(chart: &Chart, errors: &mut Errors) {
    for id in (0..chart.nodes.len()).filter(|&id| chart.policy(id).is_none()) {
        let mut taken: Vec<(Alternative, &Edge)> = Vec::new();
        let (mut always, mut done) = (None, None);
        for (_, edge) in chart.edges_of(id) {
            let earlier = match &edge.trigger {
                Trigger::On(_) if edge.attributes.preempts.is_some() => None,
                Trigger::On(pattern) => {
                    let alternatives = pattern.alternatives();
                    let cover =
                        |one| taken.iter().find(|(earlier, _)| earlier.covers(one)).map(|(_, edge)| *edge);
                    let covers: Option<Vec<_>> = alternatives.iter().map(cover).collect();
                    taken.extend(
                        alternatives.into_iter().filter(|_| edge.guard.is_none()).map(|one| (one, edge)),
                    );
                    covers.and_then(|covers| Some(format!("on {}", text(covers.first()?.trigger.pattern()))))
                }
                Trigger::Always => note(&mut always, edge, "always"),
                Trigger::Done => note(&mut done, edge, "done"),
                _ => None,
            };
            if let Some(earlier) = earlier.filter(|_| !is_waived(chart, Lint::Shadowed, edge)) {
                errors.at(edge.span, format!(
                    "this transition never fires, because the earlier `{earlier}` has no guard; move it above that one, \
                     or waive this with `#[allow(shadowed)]`"
                ));
            }
        }
    }
}

/// Returns the unguarded transition that came before this one, and remembers this one if it is the first.
fn note(first: &mut Option<String>, edge: &Edge, keyword: &str) -> Option<String> {
    let earlier = first.clone();
    *first = first.take().or((edge.guard.is_none() && edge.result.is_none()).then(|| keyword.to_owned()));
    earlier
}

/// The eventless edge that is sure to be taken from a leaf.
fn forced(chart: &Chart, leaf: Id) -> Option<&Edge> {
    let node = &chart.nodes[leaf];
    if node.kind == Kind::Final && node.parent == Some(ROOT) {
        return None;
    }
    let eventless = |id| {
        chart
            .edges_of(id)
            .map(|(_, edge)| edge)
            .filter(|edge| matches!(edge.trigger, Trigger::Always | Trigger::Branch))
    };
    let first = chart.ancestors(leaf).find_map(|id| eventless(id).next())?;
    let has_rivals = chart.policy(first.source).is_some() && eventless(first.source).count() > 1;
    (first.guard.is_none() && !has_rivals && !is_waived(chart, Lint::Endless, first)).then_some(first)
}

pub(super) fn endless(chart: &Chart, errors: &mut Errors) {
    let is_leaf = |id: &Id| chart.nodes[*id].children.is_empty() && !chart.nodes[*id].kind.is_history();
    let next = |leaf: Id| match forced(chart, leaf) {
        None => Vec::new(),
        Some(edge) if edge.scope.is_none() => vec![leaf],
        Some(edge) => {
            let entered = chart.all_entries(edge).into_iter();
            entered
                .filter_map(|entry| if let Entry::Node(id) = entry { Some(id) } else { None })
                .filter(is_leaf)
                .collect()
        }
    };
    let (mut is_seen, mut reported) = (vec![false; chart.nodes.len()], Vec::<&Edge>::new());
    for start in (0..chart.nodes.len()).filter(is_leaf) {
        let mut path = vec![(start, vec![start])];
        while let Some((_, ahead)) = path.last_mut() {
            let Some(leaf) = ahead.pop() else {
                path.pop();
                continue;
            };
            if !std::mem::replace(&mut is_seen[leaf], true) {
                path.push((leaf, next(leaf)));
            } else if let Some(at) = path[1..].iter().position(|(earlier, _)| *earlier == leaf)
                && let Some(edge) = forced(chart, leaf)
                && !reported.iter().any(|earlier| std::ptr::eq(*earlier, edge))
            {
                reported.push(edge);
                let cycle = path[1 + at..].iter().map(|(id, _)| *id).chain([leaf]);
                let cycle: Vec<_> = cycle.map(|id| chart.nodes[id].name.to_string()).collect();
                let cause = match edge.scope {
                    None => "this `always` has no guard and no target, so it repeats for ever; use `entry`, add a guard".to_owned(),
                    Some(_) => format!("the cycle `{}` needs no event and has no guard, so it never ends; add a guard", cycle.join(" => ")),
                };
                errors.at(edge.span, format!("{cause}, or waive this with `#[allow(endless)]`"));
            }
        }
    }
}
