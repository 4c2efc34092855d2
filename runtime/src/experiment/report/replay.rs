//! The section that shows one run at work, and the data with which the script replays it.

use super::html::{Section, instant};
use super::panels::Replayed;
use super::sample_run::SampleRun;
use super::sweeps::of_point;
use super::{flows, meters, panels, spaces, timeline};
use crate::experiment::study::Study;

/// Also says whether there is anything to replay.
pub(super) fn section(study: &Study, samples: &[SampleRun]) -> Option<(Section, bool)> {
    let (sample, recording) = samples.iter().find_map(|it| Some((it, it.recording.as_ref()?)))?;
    let mut parts = Section::new("model", "The model at work", 0);
    flows::add_diagram(&mut parts, &recording.lines);
    let Replayed { changes, firings } = panels::add(&mut parts, recording);
    meters::add(&mut parts, &recording.lines);
    let timeline = timeline::add(&mut parts, recording);
    let (dots, levels) = (spaces::add(&mut parts, recording), &recording.lines.changes);
    flows::add_journeys(&mut parts, &recording.lines);
    let (start, window) = recording.span();
    let end =
        if changes.is_empty() && dots.is_empty() && levels.is_empty() { timeline } else { Some(window) };

    let mut section = Section::new("model", "The model at work", 0);
    let run = format!("Replication {}{}.", sample.job.replication, of_point(study, sample.job.point));
    let Some(end) = end else {
        section.note(&run);
        return (parts.size() > 0).then(|| {
            section.append(parts);
            (section, false)
        });
    };
    let [from, to, last] = [start, end, sample.end].map(instant);
    section.note(&match (start > 0.0, end < sample.end) {
        (false, false) => format!("{run} The replay covers the whole run, from time 0 to {last}."),
        (true, false) => format!("{run} The replay covers time {from} to the end, at {last}. --report-from starts it at another time."),
        (_, true) => format!("{run} The replay covers time {from} to {to}, and leaves out the rest, up to {last}. --report-from starts it at another time."),
    });
    section.append(parts);
    // It holds numbers alone, so nothing in it can end the element.
    let data = serde_json::json!({ "start": start, "end": end, "changes": changes, "firings": firings, "levels": levels, "dots": dots });
    section.push(&format!(r#"<script type="application/json" id="recording">{data}</script>"#));
    Some((section, true))
}
