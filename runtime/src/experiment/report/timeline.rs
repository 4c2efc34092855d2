//! What each unit of a pool did over time. Any actor that reports states and has no diagram gets a track.
//!
//! The strip may be wider than its picture. The script moves it along with the replay.

use std::collections::BTreeMap;

use super::html::{COLOURS, Section, legend, put, shortened, xml};
use super::plot::Scale;
use super::recording::{ActorKind, Recording};
use crate::Time;

const MOST_TRACKS: usize = 48;
const MOST_SPANS: usize = 3500;
/// As many spans of one track as can be told apart in one width of the picture.
const SPANS_IN_VIEW: usize = 60;
const MOST_VIEWS: f64 = 60.0;
const LEFT: f64 = 190.0;
const WIDTH: f64 = 900.0;
const MARGIN: f64 = 24.0;
const ROW: usize = 20;

struct Span<'a> {
    state: &'a str,
    start: Time,
    stop: Option<Time>,
}

struct Track<'a> {
    name: &'a str,
    spans: Vec<Span<'a>>,
}

fn is_undrawn(kind: &ActorKind) -> bool {
    kind.members.iter().all(|member| member.portrait.is_none())
}

/// Returns the time at which the timeline ends, if there is one.
pub(super) fn add(section: &mut Section, recording: &Recording, window: Time) -> Option<Time> {
    let (tracks, cut) = tracks(recording);
    if tracks.is_empty() {
        return None;
    }
    let end = cut.unwrap_or(window);
    let mut states = Vec::new();
    for span in tracks.iter().flat_map(|track| &track.spans) {
        if states.len() < COLOURS && !states.contains(&span.state) {
            states.push(span.state);
        }
    }
    section.push("<h3>Timeline of units</h3>");
    section.push(&legend(states.iter().copied()));
    section.push(&picture(&tracks, &states, end));
    if cut.is_some() {
        section.note(&format!("The timeline ends after {MOST_SPANS} spans."));
    }
    let all: usize = recording.kinds.iter().filter(|kind| is_undrawn(kind)).map(|kind| kind.count).sum();
    section.left_out(all - tracks.len(), "units");
    Some(end)
}

/// The tracks by name, and the time at which they had no more room.
fn tracks(recording: &Recording) -> (Vec<Track<'_>>, Option<Time>) {
    let undrawn: Vec<_> = recording.kinds.iter().map(is_undrawn).collect();
    let (mut tracks, mut count, mut cut) = (BTreeMap::new(), 0, None);
    for change in recording.changes.iter().filter(|change| undrawn[change.kind]) {
        let has_room =
            |member: &usize| tracks.len() < MOST_TRACKS || tracks.contains_key(&(change.kind, *member));
        let Some(member) = change.member.filter(has_room) else { continue };
        if count == MOST_SPANS {
            cut = Some(change.time);
            break;
        }
        let kind = &recording.kinds[change.kind];
        let (name, state) = (&kind.members[member].name, &kind.keys[change.key]);
        let spans =
            &mut tracks.entry((change.kind, member)).or_insert(Track { name, spans: Vec::new() }).spans;
        if change.own > 0 {
            spans.push(Span { state, start: change.time, stop: None });
            count += 1;
        } else if let Some(at) = spans.iter().rposition(|span| span.state == state) {
            spans[at].stop = Some(change.time);
            if spans[at].start == change.time {
                spans.remove(at);
            }
        }
    }
    let mut tracks: Vec<_> = tracks.into_values().collect();
    // `unit[2]` comes before `unit[10]`.
    tracks
        .sort_by_key(|&Track { name, .. }| (name.rsplit_once('[').map_or(name, |it| it.0), name.len(), name));
    (tracks, cut)
}

fn picture(tracks: &[Track<'_>], states: &[&str], end: Time) -> String {
    let crowded = tracks.iter().filter_map(|track| track.spans.get(SPANS_IN_VIEW)).map(|span| span.start);
    let in_view = if end > 0.0 { crowded.fold(end, f64::min).max(end / MOST_VIEWS) } else { 1.0 };
    let (x, height) = (|time: Time| LEFT + WIDTH * time / in_view, ROW * tracks.len());
    let (mut strip, mut names) = (String::new(), String::new());
    for (time, label) in Scale::tight([0.0, in_view]).ticks_until(end) {
        put!(strip, r#"<path class="rule" d="M{:.1} 0v{}"/>"#, x(time), height + 4);
        put!(strip, r#"<text x="{:.1}" y="{}" text-anchor="middle">{label}</text>"#, x(time), height + 17);
    }
    for (row, track) in tracks.iter().enumerate() {
        let (top, name) = (ROW * row + 3, xml(&shortened(track.name, 26)));
        put!(names, r#"<text x="{}" y="{}" text-anchor="end">{name}</text>"#, LEFT - 12.0, top + 11);
        for span in &track.spans {
            let colour = states.iter().position(|&state| state == span.state).unwrap_or(COLOURS - 1);
            let (left, width) = (x(span.start), (x(span.stop.unwrap_or(end)) - x(span.start)).max(1.0));
            put!(
                strip,
                r#"<rect class="c{colour}" x="{left:.1}" y="{top}" width="{width:.1}" height="14"/>"#
            );
        }
    }
    let (mut svg, whole, bottom) = (String::new(), LEFT + WIDTH + MARGIN, height + 22);
    put!(
        svg,
        r#"<svg class="timeline" viewBox="0 0 {whole} {bottom}" role="img" aria-label="Timeline of units">"#
    );
    put!(svg, r#"<g data-end="{end}" data-length="{}" data-view="{WIDTH}">{strip}"#, x(end) - LEFT);
    put!(svg, r#"<path class="cursor" d="M{LEFT} 0v{height}"/></g>"#);
    put!(svg, r#"<path class="cover" d="M0 0H{}V{bottom}H0z"/>{names}</svg>"#, LEFT - 6.0);
    svg
}
