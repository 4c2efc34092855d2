//! What each unit of a pool did over time. Any actor that reports states and has no diagram gets a track.

use std::collections::{BTreeMap, HashMap};

use super::html::{COLOURS, Section, legend, put, shortened, xml};
use super::plot::Scale;
use super::watch::Recording;
use crate::Time;

const MOST_TRACKS: usize = 48;
/// The timeline ends where one track would get more spans than can be told apart.
const MOST_ON_A_TRACK: usize = 80;
const LEFT: f64 = 170.0;
const WIDTH: f64 = 900.0;
const ROW: usize = 20;

#[derive(Default)]
struct Track {
    /// The key, the start, and the end if it has come.
    spans: Vec<(usize, Time, Option<Time>)>,
}

pub(super) fn add(section: &mut Section, recording: &Recording, window: Time) {
    let Recording { kinds, changes, .. } = recording;
    let is_undrawn: Vec<_> =
        kinds.iter().map(|kind| kind.members.iter().all(|it| it.portrait.is_none())).collect();
    let (mut tracks, mut end) = (BTreeMap::<_, Track>::new(), window);
    for change in changes.iter().filter(|change| is_undrawn[change.kind]) {
        let Some(member) = change.member else { continue };
        if tracks.len() == MOST_TRACKS && !tracks.contains_key(&(change.kind, member)) {
            continue;
        }
        let spans = &mut tracks.entry((change.kind, member)).or_default().spans;
        if change.own > 0 && spans.len() == MOST_ON_A_TRACK {
            end = change.time;
            break;
        } else if change.own > 0 {
            spans.push((change.key, change.time, None));
        } else if let Some(at) = spans.iter().rposition(|span| span.0 == change.key) {
            spans[at].2 = Some(change.time);
            spans.retain(|span| span.2 != Some(span.1));
        }
    }
    if tracks.is_empty() {
        return;
    }
    let mut tracks: Vec<_> = tracks
        .into_iter()
        .map(|((kind, member), track)| (&kinds[kind].members[member].name, kind, track))
        .collect();
    // `unit[2]` comes before `unit[10]`.
    tracks.sort_by_key(|&(name, ..)| {
        (name.rsplit_once('[').map_or(name.as_str(), |it| it.0), name.len(), name)
    });

    let (scale, height) = (Scale::tight([0.0, end]), ROW * tracks.len());
    let x = |time: Time| LEFT + WIDTH * scale.share(time);
    let (mut svg, mut colours, mut states) = (String::new(), HashMap::new(), Vec::new());
    for (time, label) in &scale.ticks {
        put!(svg, r#"<path class="rule" d="M{:.1} 0v{}"/>"#, x(*time), height + 4);
        put!(svg, r#"<text x="{:.1}" y="{}" text-anchor="middle">{label}</text>"#, x(*time), height + 17);
    }
    for (row, (name, kind, track)) in tracks.iter().enumerate() {
        let (top, name) = (ROW * row + 3, xml(&shortened(name, 26)));
        put!(svg, r#"<text x="{}" y="{}" text-anchor="end">{name}</text>"#, LEFT - 8.0, top + 11);
        for &(key, start, stop) in &track.spans {
            let state = kinds[*kind].keys[key].as_str();
            let colour = *colours.entry(state).or_insert_with(|| {
                states.push(state);
                (states.len() - 1).min(COLOURS - 1)
            });
            let (left, width) = (x(start), (x(stop.unwrap_or(end)) - x(start)).max(1.0));
            put!(svg, r#"<rect class="c{colour}" x="{left:.1}" y="{top}" width="{width:.1}" height="14"/>"#);
        }
    }
    section.push("<h3>Timeline of units</h3>");
    section.push(&legend(states.into_iter().take(COLOURS)));
    section.push(&format!(
        r#"<svg class="timeline" viewBox="0 0 {} {}" role="img" aria-label="Timeline of units">{svg}<path class="cursor" d="M{LEFT} 0v{height}" data-end="{end}" data-width="{WIDTH}"/></svg>"#,
        LEFT + WIDTH + 20.0,
        height + 22,
    ));
    if end < window {
        section.note(&format!("The timeline ends where a unit has had {MOST_ON_A_TRACK} spans."));
    }
    let all: usize = kinds.iter().zip(is_undrawn).filter(|it| it.1).map(|it| it.0.count).sum();
    section.left_out(all - tracks.len(), "units");
}
