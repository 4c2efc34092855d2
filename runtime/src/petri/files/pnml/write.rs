//! Writes standard PNML, with TINA's elements for intervals and for read and inhibitor arcs.

use std::collections::HashSet;

use super::{TOOL, label_from};
use crate::diagram::text::xml;
use crate::petri::files::extras::{self, Extra, VERSION};
use crate::petri::files::{FileError, require_characters};
use crate::petri::{Arc, ArcKind, Interval, Net};

const GRAMMAR: &str = "http://www.pnml.org/version-2009/grammar";

pub(in crate::petri::files) fn write(net: &Net) -> Result<String, FileError> {
    require_characters(net, |_| true)?;
    let mut writer = Writer { text: String::new(), ids: HashSet::new() };
    let places: Vec<_> = net.places.iter().map(|place| place.name()).collect();
    let transitions: Vec<_> = net.transitions.iter().map(|info| info.name()).collect();
    let ids = writer.ids_for(&[places, transitions].concat());
    let (place_ids, transition_ids) = ids.split_at(net.places.len());

    let (net_id, page_id) = (writer.fresh_id("net".into()), writer.fresh_id("page".into()));
    writer.line(0, r#"<?xml version="1.0" encoding="UTF-8"?>"#);
    writer.line(0, &format!(r#"<pnml xmlns="{GRAMMAR}/pnml">"#));
    writer.line(1, &format!(r#"<net id="{net_id}" type="{GRAMMAR}/ptnet">"#));
    writer.annotation(2, "name", &net.name);
    if label_from(&net.name, "") != Some(&net.name) {
        writer.extras(2, &[Extra::new("name", &net.name)]);
    }
    writer.line(2, &format!(r#"<page id="{page_id}">"#));
    for (place, id) in net.places.iter().zip(place_ids) {
        writer.open_node("place", id, &place.name, place.label(), extras::of_place(place));
        if place.tokens > 0 {
            writer.annotation(4, "initialMarking", &place.tokens.to_string());
        }
        writer.line(3, "</place>");
    }
    for (info, id) in net.transitions.iter().zip(transition_ids) {
        let mut extras = extras::of_transition(net, info);
        extras.extend(info.outranks.iter().map(|&below| Extra::new("outranks", &net[below].name)));
        writer.open_node("transition", id, &info.name, info.label(), extras);
        writer.delay(extras::visible_interval(info));
        writer.line(3, "</transition>");
    }
    for (info, id) in net.transitions.iter().zip(transition_ids) {
        for kind in ArcKind::ALL {
            info.arcs(kind).iter().for_each(|arc| writer.arc(arc, kind, &place_ids[arc.place.index()], id));
        }
    }
    Ok(writer.text + "    </page>\n  </net>\n</pnml>\n")
}

struct Writer {
    text: String,
    ids: HashSet<String>,
}

impl Writer {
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

    fn line(&mut self, depth: usize, line: &str) {
        self.text.extend([&"  ".repeat(depth), line, "\n"]);
    }

    fn annotation(&mut self, depth: usize, tag: &str, text: &str) {
        self.line(depth, &format!("<{tag}><text>{}</text></{tag}>", escape(text)));
    }

    fn open_node(&mut self, tag: &str, id: &str, name: &str, label: Option<&str>, mut extras: Vec<Extra>) {
        self.line(3, &format!(r#"<{tag} id="{id}">"#));
        self.annotation(4, "name", label.unwrap_or(name));
        extras.extend((id != name).then(|| Extra::new("name", name)));
        let is_lost = |&label: &&str| label_from(label, name) != Some(label);
        extras.extend(label.filter(is_lost).map(|label| Extra::new("label", label)));
        self.extras(4, &extras);
    }

    fn extras(&mut self, depth: usize, extras: &[Extra]) {
        if extras.is_empty() {
            return;
        }
        self.line(depth, &format!(r#"<toolspecific tool="{TOOL}" version="{VERSION}">"#));
        for Extra { key, value, place } in extras {
            let place =
                place.as_ref().map_or_else(String::new, |place| format!(r#" place="{}""#, escape(place)));
            self.line(depth + 1, &format!(r#"<{key} value="{}"{place}/>"#, escape(value)));
        }
        self.line(depth, "</toolspecific>");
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
        self.line(4, "<delay>");
        self.line(
            5,
            &format!(r#"<interval xmlns="http://www.w3.org/1998/Math/MathML" closure="{closure}">"#),
        );
        self.line(6, &(end(interval.earliest()) + &end(interval.latest())));
        self.line(5, "</interval>");
        self.line(4, "</delay>");
    }

    fn arc(&mut self, arc: &Arc, kind: ArcKind, place: &str, transition: &str) {
        let (source, target) =
            if kind == ArcKind::Output { (transition, place) } else { (place, transition) };
        let id = self.fresh_id(format!("a{}", self.ids.len()));
        // TAPAAL looks for the attribute, and TINA and PIPE for the child.
        let (attribute, child) = match kind {
            ArcKind::Input | ArcKind::Output => ("", None),
            ArcKind::Read => ("", Some(r#"<type value="test"/>"#)),
            ArcKind::Inhibitor => (r#" type="inhibitor""#, Some(r#"<type value="inhibitor"/>"#)),
        };
        let start = format!(r#"<arc id="{id}" source="{source}" target="{target}"{attribute}"#);
        if arc.weight == 1 && child.is_none() {
            return self.line(3, &(start + "/>"));
        }
        self.line(3, &(start + ">"));
        self.annotation(4, "inscription", &arc.weight.to_string());
        child.into_iter().for_each(|child| self.line(4, child));
        self.line(3, "</arc>");
    }
}

/// Pictures replace the control characters that XML allows, and a file must keep them.
fn escape(text: &str) -> String {
    let escape = |c: char| {
        if c.is_control() { format!("&#{};", u32::from(c)) } else { xml(c.encode_utf8(&mut [0; 4])) }
    };
    text.chars().map(escape).collect()
}
