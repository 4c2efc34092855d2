//! The components' diagrams, tinted by the time in each state.

use std::collections::HashMap;

use super::html::{Section, brief, instant, percent, put, xml};
use super::recording::Recording;
use super::recording::states::{ActorKind, Gauges};
use crate::Time;
use crate::diagram::Diagram;
use crate::experiment::outputs::diagram::MOST_DRAWN_APART;

/// Larger diagrams take long to lay out, and cannot be read on a page.
const MOST_ELEMENTS: usize = 600;

/// The diagram of one actor, or of all of one kind.
struct Panel<'a> {
    kind: &'a ActorKind,
    /// The indices of the kind and of the member.
    source: (usize, Option<usize>),
    title: String,
    portrait: &'a Diagram,
    gauges: &'a Gauges,
}

/// The window, as the script reads it.
#[derive(Default)]
pub(super) struct Replayed {
    /// Each a time, a panel, a key and a value.
    pub changes: Vec<(Time, usize, usize, u64)>,
    /// Each a time, a panel and a transition.
    pub firings: Vec<(Time, usize, usize)>,
}

pub(super) fn add(section: &mut Section, recording: &Recording) -> Replayed {
    let panels: Vec<_> =
        recording.states.kinds.iter().enumerate().flat_map(|(index, kind)| panels_of(index, kind)).collect();
    let couplings = recording.couplings.as_ref().filter(|diagram| diagram.edge_count() > 0);
    if panels.is_empty() && couplings.is_none() {
        return Replayed::default();
    }
    section.push("<h3>Diagrams</h3>");
    section.note(
        "The tint is the share of the measured time in which a state was active, or a place held tokens. \
         In the replay it shows what is active, and which transition fired last.",
    );
    section.allow(500_000);
    section.push(r#"<div class="panels">"#);
    let mut shown = HashMap::new();
    for panel in panels.iter().filter(|panel| is_small(panel.portrait)) {
        if section.try_push(&panel.html()) {
            shown.insert(panel.source, shown.len());
        }
    }
    let lacks_couplings =
        couplings.is_some_and(|it| !(is_small(it) && section.try_push(&wiring(it, recording))));
    section.push("</div>");
    let nets = recording.states.kinds.iter().filter(|kind| kind.holds_tokens);
    let unfollowed: usize = nets.map(|kind| kind.count - kind.members.len()).sum();
    section.left_out(panels.len() - shown.len() + usize::from(lacks_couplings) + unfollowed, "diagrams");

    let mut changes = Vec::new();
    for change in &recording.states.changes {
        let together = shown.get(&(change.kind, None)).map(|&panel| (panel, change.together));
        let own = || shown.get(&(change.kind, change.member)).map(|&panel| (panel, change.own));
        changes.extend(together.or_else(own).map(|(panel, value)| (change.time, panel, change.key, value)));
    }
    let firings = recording.states.firings.iter();
    let firings =
        firings.filter_map(|it| Some((it.time, *shown.get(&(it.kind, Some(it.member)))?, it.transition)));
    Replayed { changes, firings: firings.collect() }
}

pub(super) fn is_small(diagram: &Diagram) -> bool {
    diagram.node_count() + diagram.edge_count() <= MOST_ELEMENTS
}

fn panels_of(index: usize, kind: &ActorKind) -> Vec<Panel<'_>> {
    let mut drawn =
        kind.members.iter().enumerate().filter_map(|(at, it)| Some((at, it, it.portrait.as_ref()?)));
    if kind.count <= MOST_DRAWN_APART || kind.holds_tokens {
        return drawn
            .map(|(at, member, portrait)| Panel {
                kind,
                source: (index, Some(at)),
                title: member.name.clone(),
                portrait,
                gauges: &member.gauges,
            })
            .collect();
    }
    let together = drawn.next().map(|(_, _, portrait)| Panel {
        kind,
        source: (index, None),
        title: format!("{} × {}", kind.count, portrait.title()),
        portrait,
        gauges: &kind.together,
    });
    together.into_iter().collect()
}

impl Panel<'_> {
    fn html(&self) -> String {
        let (mut diagram, mut readings) = (self.portrait.clone(), String::new());
        let life = self.gauges.population.area.max(f64::MIN_POSITIVE);
        let mut keys: Vec<_> = self.kind.keys.names.iter().enumerate().collect();
        keys.sort_by_cached_key(|(_, key)| self.portrait.find(key));
        for (index, key) in keys {
            let gauge = self.gauges.gauges.get(index).cloned().unwrap_or_default();
            let (heat, reading) = match self.kind.holds_tokens {
                true => (gauge.occupied / life, brief(gauge.area / life)),
                false => (gauge.area / life, percent(gauge.area / life)),
            };
            if diagram.set_heat(key, heat) {
                let first =
                    gauge.first.map_or("never".into(), |first| format!("first at {}", instant(first)));
                put!(
                    readings,
                    r#"<div data-key="{index}"><dt>{}</dt><dd>{reading}</dd><dd class="first">{first}</dd></div>"#,
                    xml(key)
                );
            }
        }
        let item = |name: &String| format!("<li>{}</li>", xml(name));
        let transitions = match &self.kind.transitions.names[..] {
            [] => String::new(),
            names => format!(
                r#"<ol class="transitions" hidden>{}</ol><p class="fired"></p>"#,
                String::from_iter(names.iter().map(item))
            ),
        };
        let (mode, remark) = match self.source.1 {
            _ if self.kind.holds_tokens => ("tokens", "mean tokens"),
            Some(_) => ("states", "share of time"),
            None => ("crowd", "share of their time"),
        };
        format!(
            r#"<figure data-panel="{mode}"><figcaption>{} <small>{remark}</small></figcaption>{}<dl class="readings">{readings}</dl>{transitions}</figure>"#,
            xml(&self.title),
            scrolling(&diagram),
        )
    }
}

fn wiring(couplings: &Diagram, recording: &Recording) -> String {
    let (mut diagram, members) =
        (couplings.clone(), || recording.states.kinds.iter().flat_map(|kind| &kind.members));
    let most = members().map(|member| member.changes).max().unwrap_or(0);
    members().for_each(|member| _ = diagram.set_heat(&member.name, member.changes as f64 / most as f64));
    let caption =
        "<figcaption>Couplings <small>tinted by the number of changes of state</small></figcaption>";
    format!("<figure>{caption}{}</figure>", scrolling(&diagram))
}

/// On a narrow page it shrinks a little, and then scrolls.
pub(super) fn scrolling(diagram: &Diagram) -> String {
    let svg = diagram.svg();
    let width = svg.split_once(r#" width=""#).and_then(|(_, rest)| rest.split('"').next()).unwrap_or("0");
    format!(
        r#"<div class="diagram" tabindex="0" role="group" aria-label="Diagram" style="--width:{width}px">{svg}</div>"#
    )
}
