//! The section that shows one run at work, and the data with which the script replays it.

use super::html::{Section, brief};
use super::sample_run::SampleRun;
use super::sweeps::{describe, swept};
use super::{panels, spaces, timeline};
use crate::experiment::study::Study;

pub(super) fn section(study: &Study, samples: &[SampleRun]) -> Option<Section> {
    let (sample, recording) = samples.iter().find_map(|it| Some((it, it.recording.as_ref()?)))?;
    let has_couplings = recording.couplings.as_ref().is_some_and(|diagram| diagram.edge_count() > 0);
    if recording.kinds.is_empty() && recording.spaces.drawn.is_empty() && !has_couplings {
        return None;
    }
    let mut parts = Section::new("model", "The model at work", 0);
    let window = recording.cut.unwrap_or(sample.end);
    let changes = panels::add(&mut parts, recording);
    let timeline = timeline::add(&mut parts, recording, window);
    let frames = spaces::add(&mut parts, recording);
    let end = if changes.is_empty() && frames.is_empty() { timeline } else { Some(window) };

    let mut section = Section::new("model", "The model at work", 0);
    let point = describe(&study.points[sample.job.point], &swept(study));
    let run = format!(
        "Replication {}{}{point}.",
        sample.job.replication,
        if point.is_empty() { "" } else { " of " }
    );
    let Some(end) = end else {
        section.note(&run);
        section.append(parts);
        return Some(section);
    };
    let (covered, last) = (brief(end), brief(sample.end));
    section.note(&match recording.cut.is_some() || end < window {
        true => {
            format!("{run} The replay covers time 0 to {covered}, and leaves out the rest, up to {last}.")
        }
        false => format!("{run} The replay covers the whole run, from time 0 to {last}."),
    });
    section.push(include_str!("controls.html"));
    section.append(parts);
    // It holds numbers alone, so nothing in it can end the element.
    let data = serde_json::json!({ "end": end, "changes": changes, "frames": frames });
    section.push(&format!(r#"<script type="application/json" id="recording">{data}</script>"#));
    Some(section)
}
