//! Writes standard PNML, with other tools' elements for intervals and inhibitor arcs.
//!
//! A read arc is a loop, which gives the same markings in every tool. But a loop restarts the clocks of rivals, so a
//! net with intervals gets TINA's element.

use std::collections::HashSet;

use super::{TOOL, label_from};
use crate::diagram::xml_writer::{XmlWriter, escape};
use crate::petri::files::extras::{self, Extra};
use crate::petri::files::{FileError, require_characters};
use crate::petri::{Arc, ArcKind, Interval, Net, Timing, TransitionInfo};

const GRAMMAR: &str = "http://www.pnml.org/version-2009/grammar";

pub(in crate::petri::files) fn has_intervals(net: &Net) -> bool {
    net.transitions
        .iter()
        .any(|info| matches!(info.timing, Timing::Within(it) if it != Interval::ANY && it != Interval::ZERO))
}

/// With an input or an output at the same place, a loop would be parallel arcs, on which tools do not agree.
pub(in crate::petri::files) fn can_loop(info: &TransitionInfo, read: &Arc) -> bool {
    !info.inputs().iter().chain(info.outputs()).any(|arc| arc.place == read.place)
}

pub(in crate::petri::files) fn write(net: &Net) -> Result<String, FileError> {
    require_characters(net, |_| true)?;
    let mut writer = PnmlWriter { out: XmlWriter::new(), ids: HashSet::new() };
    let places: Vec<_> = net.places.iter().map(|place| place.name()).collect();
    let transitions: Vec<_> = net.transitions.iter().map(|info| info.name()).collect();
    let ids = writer.ids_for(&[places, transitions].concat());
    let (place_ids, transition_ids) = ids.split_at(net.places.len());

    let (net_id, page_id) = (writer.fresh_id("net".into()), writer.fresh_id("page".into()));
    writer.out.start("pnml", &[("xmlns", &format!("{GRAMMAR}/pnml"))]);
    writer.out.start("net", &[("id", &net_id), ("type", &format!("{GRAMMAR}/ptnet"))]);
    writer.annotation("name", &net.name);
    if label_from(&net.name, "") != Some(&net.name) {
        writer.extras(&[Extra::new("name", &net.name)]);
    }
    writer.out.start("page", &[("id", &page_id)]);
    for (place, id) in net.places.iter().zip(place_ids) {
        writer.open_node("place", id, &place.name, place.label(), extras::of_place(place));
        if place.tokens > 0 {
            writer.annotation("initialMarking", &place.tokens.to_string());
        }
        writer.out.end();
    }
    let is_timed = has_intervals(net);
    let is_loop = |info, read| !is_timed && can_loop(info, read);
    for (info, id) in net.transitions.iter().zip(transition_ids) {
        let mut extras = extras::of_transition(net, info);
        let loops = info.reads().iter().filter(|arc| is_loop(info, arc));
        extras.extend(
            loops.map(|arc| Extra {
                place: Some(net[arc.place].name.clone()),
                ..Extra::new("read", arc.weight)
            }),
        );
        extras.extend(info.outranks.iter().map(|&below| Extra::new("outranks", &net[below].name)));
        writer.open_node("transition", id, &info.name, info.label(), extras);
        writer.delay(extras::visible_interval(info));
        writer.out.end();
    }
    for (info, id) in net.transitions.iter().zip(transition_ids) {
        for kind in ArcKind::ALL {
            for arc in info.arcs(kind) {
                let kinds = if kind == ArcKind::Read && is_loop(info, arc) {
                    &[ArcKind::Input, ArcKind::Output][..]
                } else {
                    &[kind]
                };
                kinds.iter().for_each(|&kind| writer.arc(arc, kind, &place_ids[arc.place.index()], id));
            }
        }
    }
    Ok(writer.out.finish())
}

struct PnmlWriter {
    out: XmlWriter,
    ids: HashSet<String>,
}

impl PnmlWriter {
    /// A name is its own id if XML allows it and no node of the other kind has taken it.
    fn ids_for(&mut self, names: &[&str]) -> Vec<String> {
        let is_fit = |name: &str| {
            name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
                && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-.".contains(c))
        };
        let kept: Vec<_> =
            names.iter().map(|&name| is_fit(name) && self.ids.insert(name.to_owned())).collect();
        let id = |index: usize| {
            if kept[index] { names[index].to_owned() } else { self.fresh_id(format!("n{index}")) }
        };
        (0..names.len()).map(id).collect()
    }

    fn fresh_id(&mut self, mut id: String) -> String {
        while !self.ids.insert(id.clone()) {
            id.push('_');
        }
        id
    }

    fn annotation(&mut self, tag: &str, text: &str) {
        self.out.line(&format!("<{tag}><text>{}</text></{tag}>", escape(text)));
    }

    fn open_node(
        &mut self,
        tag: &'static str,
        id: &str,
        name: &str,
        label: Option<&str>,
        mut extras: Vec<Extra>,
    ) {
        self.out.start(tag, &[("id", id)]);
        self.annotation("name", label.unwrap_or(name));
        extras.extend((id != name).then(|| Extra::new("name", name)));
        let is_lost = |&label: &&str| label_from(label, name) != Some(label);
        extras.extend(label.filter(is_lost).map(|label| Extra::new("label", label)));
        self.extras(&extras);
    }

    fn extras(&mut self, extras: &[Extra]) {
        let Some(version) = extras.iter().map(Extra::version).max() else { return };
        self.out.start("toolspecific", &[("tool", TOOL), ("version", version)]);
        for Extra { key, value, place } in extras {
            let place =
                place.as_ref().map_or_else(String::new, |place| format!(r#" place="{}""#, escape(place)));
            self.out.line(&format!(r#"<{key} value="{}"{place}/>"#, escape(value)));
        }
        self.out.end();
    }

    fn delay(&mut self, interval: Interval) {
        if interval == Interval::ANY {
            return;
        }
        let closure = match (interval.includes_earliest(), interval.includes_latest()) {
            (true, true) => "closed",
            (true, false) => "closed-open",
            (false, true) => "open-closed",
            (false, false) => "open",
        };
        let end =
            |time: f64| if time.is_finite() { format!("<cn>{time}</cn>") } else { "<ci>infty</ci>".into() };
        self.out.start("delay", &[]);
        self.out.start("interval", &[("xmlns", "http://www.w3.org/1998/Math/MathML"), ("closure", closure)]);
        self.out.line(&(end(interval.earliest()) + &end(interval.latest())));
        self.out.end();
        self.out.end();
    }

    fn arc(&mut self, arc: &Arc, kind: ArcKind, place: &str, transition: &str) {
        let (source, target) =
            if kind == ArcKind::Output { (transition, place) } else { (place, transition) };
        let id = self.fresh_id(format!("a{}", self.ids.len()));
        // TAPAAL looks for the attribute, TINA and PIPE for the child, and pm4py and ProM for `<arctype>`.
        let (attribute, child) = match kind {
            ArcKind::Input | ArcKind::Output => (None, None),
            ArcKind::Read => (None, Some("test")),
            ArcKind::Inhibitor => (Some(("type", "inhibitor")), Some("inhibitor")),
        };
        let ends = [("id", id.as_str()), ("source", source), ("target", target)];
        self.out.start("arc", &ends.into_iter().chain(attribute).collect::<Vec<_>>());
        if arc.weight != 1 || child.is_some() {
            self.annotation("inscription", &arc.weight.to_string());
        }
        if let Some(child) = child {
            self.out.line(&format!(r#"<type value="{child}"/>"#));
        }
        if kind == ArcKind::Inhibitor {
            self.annotation("arctype", "inhibitor");
        }
        self.out.end();
    }
}
