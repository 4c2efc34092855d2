//! Writes a `.net` file. Places come first, so that they keep their order.

use std::collections::BTreeMap;

use super::{EXTRA, KEYWORDS, is_name_character};
use crate::petri::files::extras::{self, Extra, VERSION};
use crate::petri::files::{FileError, require_characters};
use crate::petri::{ArcKind, Interval, Net, TransitionInfo, decimal};

pub(in crate::petri::files) fn write(net: &Net) -> Result<String, FileError> {
    // A line break would end the comment that holds an extra.
    require_characters(net, |c| c != '\n')?;
    let mut lines = vec![format!("net {}", word(&net.name))];
    let decimals = decimal::digits(net.transitions.iter().map(extras::visible_interval));
    if decimals > 0 {
        lines.push(format!("# Bounds must be whole, so all are multiplied by 10^{decimals}."));
        lines.push(format!("{EXTRA}{VERSION} decimals {decimals}"));
    }
    for place in &net.places {
        let tokens = if place.tokens > 0 { format!(" ({})", place.tokens) } else { String::new() };
        lines.push(format!("pl {}{tokens}", heading(&place.name, place.label())));
        lines.extend(extras::of_place(place).iter().map(|extra| comment("pl", &place.name, extra)));
    }
    for info in &net.transitions {
        lines.push(format!(
            "tr {}{}{}",
            heading(&info.name, info.label()),
            interval(info, decimals)?,
            arcs(net, info)
        ));
        lines.extend(extras::of_transition(net, info).iter().map(|extra| comment("tr", &info.name, extra)));
    }
    lines.extend(net.priority_note().map(|note| format!("# Note: {note}.")));
    lines.extend(ranks(net));
    Ok(lines.join("\n") + "\n")
}

fn word(text: &str) -> String {
    let is_keyword = KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(text));
    if !text.is_empty() && text.is_ascii() && text.chars().all(is_name_character) && !is_keyword {
        return text.into();
    }
    format!("{{{}}}", text.replace('\\', "\\\\").replace('{', "\\{").replace('}', "\\}"))
}

fn heading(name: &str, label: Option<&str>) -> String {
    label.map_or_else(|| word(name), |label| format!("{} : {}", word(name), word(label)))
}

fn comment(sort: &str, name: &str, extra: &Extra) -> String {
    let place = extra.place.as_ref().map_or_else(String::new, |place| format!(" {}", word(place)));
    format!("{EXTRA}{} {sort} {} {} {}{place}", extra.version(), word(name), extra.key, word(&extra.value))
}

fn interval(info: &TransitionInfo, decimals: usize) -> Result<String, FileError> {
    let interval = extras::visible_interval(info);
    if interval == Interval::ANY {
        return Ok(String::new());
    }
    let whole = |time: f64| match decimal::scale(time, decimals) {
        Some(whole) => Ok(whole.to_string()),
        None if time.is_infinite() => Ok("w".into()),
        None => Err(FileError::new(format!(
            "transition `{}`: a .net file needs whole bounds, and {interval} is too large once all are \
             multiplied by 10^{decimals}; round the bounds, or write PNML",
            info.name
        ))),
    };
    let opening = if interval.includes_earliest() { '[' } else { ']' };
    let closing = if interval.includes_latest() { ']' } else { '[' };
    Ok(format!(" {opening}{},{}{closing}", whole(interval.earliest())?, whole(interval.latest())?))
}

fn arcs(net: &Net, info: &TransitionInfo) -> String {
    let side = |kind, mark: &str| -> String {
        let text = |name, weight| match (mark, weight) {
            ("*", 1) => format!(" {name}"),
            _ => format!(" {name}{mark}{weight}"),
        };
        info.arcs(kind).iter().map(|arc| text(word(&net[arc.place].name), arc.weight)).collect()
    };
    let needs = [side(ArcKind::Input, "*"), side(ArcKind::Read, "?"), side(ArcKind::Inhibitor, "?-")];
    format!("{} ->{}", needs.concat(), side(ArcKind::Output, "*"))
}

/// The partial order, and then each level of priority above the next.
fn ranks(net: &Net) -> Vec<String> {
    let mut lines = Vec::new();
    let mut levels = BTreeMap::<i32, Vec<String>>::new();
    for info in &net.transitions {
        levels.entry(info.priority).or_default().push(word(&info.name));
        let below: Vec<_> = info.outranks.iter().map(|&below| word(&net[below].name)).collect();
        lines.extend((!below.is_empty()).then(|| format!("pr {} > {}", word(&info.name), below.join(" "))));
    }
    let levels: Vec<_> = levels.values().rev().map(|names| names.join(" ")).collect();
    lines.extend(levels.windows(2).map(|pair| format!("pr {} > {}", pair[0], pair[1])));
    lines
}
