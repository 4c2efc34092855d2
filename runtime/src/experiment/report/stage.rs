//! The section that shows one run at work, and the data with which the script replays it.

use super::html::Section;
use super::sweeps::{describe, swept};
use super::{Exhibit, panels, spaces, timeline};
use crate::Time;
use crate::experiment::Study;

pub(super) fn section(study: &Study, exhibits: &[Exhibit]) -> Option<Section> {
    let (exhibit, recording) = exhibits.iter().find_map(|it| Some((it, it.recording.as_ref()?)))?;
    let has_couplings = recording.couplings.as_ref().is_some_and(|diagram| diagram.edge_count() > 0);
    if recording.kinds.is_empty() && recording.film.sets.is_empty() && !has_couplings {
        return None;
    }
    let mut section = Section::new("model", "The model at work", 0);
    let end = recording.cut.unwrap_or(exhibit.end);
    let point = describe(&study.points[exhibit.job.point], &swept(study));
    section.note(&format!(
        "Replication {}{}{point}. The replay covers {}.",
        exhibit.job.replication,
        if point.is_empty() { "" } else { " of " },
        match recording.cut {
            Some(cut) =>
                format!("time 0 to {}, and leaves out the rest, up to {}", brief(cut), brief(exhibit.end)),
            None => format!("the whole run, from time 0 to {}", brief(end)),
        }
    ));
    section.push(include_str!("controls.html"));
    let changes = panels::add(&mut section, recording);
    timeline::add(&mut section, recording, end);
    let frames = spaces::add(&mut section, recording);
    // It holds numbers alone, so nothing in it can end the element.
    let data = serde_json::json!({ "end": end, "changes": changes, "frames": frames });
    section.push(&format!(r#"<script type="application/json" id="recording">{data}</script>"#));
    Some(section)
}

/// A number to four significant digits, or whole.
pub(super) fn brief(value: Time) -> String {
    match value.abs() {
        1e3..1e15 => format!("{value:.0}"),
        0.0 | 1e-4..1e3 => format!("{value:.3e}").parse().unwrap_or(value).to_string(),
        _ => format!("{value:.3e}"),
    }
}
