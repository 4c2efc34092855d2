//! Who held each unit of a resource, and what each unit of a pool did. Any actor that reports states and has no diagram
//! gets a track too.
//!
//! The strip may be wider than its picture. The script moves it along with the replay.

use std::collections::{BTreeMap, HashMap};

use super::html::{COLOURS, Section, instant, legend, put, shortened, xml};
use super::plot::Scale;
use super::recording::Recording;
use super::recording::states::ActorKind;
use crate::Time;

const MOST_TRACKS: usize = 48;
const MOST_SPANS: usize = 3500;
/// As many spans of one track as can be told apart in one width of the picture.
const SPANS_IN_VIEW: usize = 40;
const MOST_VIEWS: f64 = 100.0;
const LEFT: f64 = 190.0;
const WIDTH: f64 = 900.0;
const MARGIN: f64 = 24.0;
const ROW: usize = 20;
const LETTER: f64 = 6.0;
/// Holders take turns at the first colours.
const COLOURS_OF_HOLDERS: usize = 6;

#[derive(Clone, Copy, PartialEq)]
enum Doing {
    State,
    Held,
    Down,
}

struct Span<'a> {
    doing: Doing,
    /// The state, the holder or the downtime.
    name: &'a str,
    start: Time,
    stop: Option<Time>,
}

struct Track<'a> {
    name: String,
    spans: Vec<Span<'a>>,
}

fn is_undrawn(kind: &ActorKind) -> bool {
    kind.members.iter().all(|member| member.portrait.is_none())
}

/// Returns the time at which the timeline ends, if there is one.
pub(super) fn add(section: &mut Section, recording: &Recording) -> Option<Time> {
    let (mut tracks, left_out) = tracks_of_resources(recording);
    let of_actors = tracks_of_actors(recording, MOST_TRACKS - tracks.len().min(MOST_TRACKS / 2));
    let actors: usize =
        recording.states.kinds.iter().filter(|kind| is_undrawn(kind)).map(|kind| kind.count).sum();
    let (left_out, has_resources) = (left_out + actors - of_actors.len(), !tracks.is_empty());
    tracks.extend(of_actors);
    tracks.first()?;

    let mut starts: Vec<_> = tracks.iter().flat_map(|track| &track.spans).map(|span| span.start).collect();
    starts.sort_by(f64::total_cmp);
    let ((start, end), cut) = (recording.span(), starts.get(MOST_SPANS).copied());
    tracks.iter_mut().for_each(|track| track.spans.retain(|span| cut.is_none_or(|cut| span.start < cut)));
    let end = cut.unwrap_or(end).max(start);
    let mut states = Vec::new();
    for span in tracks.iter().flat_map(|track| &track.spans).filter(|span| span.doing == Doing::State) {
        if states.len() < COLOURS && !states.contains(&span.name) {
            states.push(span.name);
        }
    }
    section.push("<h3>Timeline of units</h3>");
    if has_resources {
        section.note("A holder keeps its colour from one unit to the next, and a thin stripe is downtime. Point at a bar to see whose it is. The replay moves the timeline on.");
    }
    section.push(&legend(states.iter().copied()));
    section.push(&picture(&tracks, &states, start, end));
    if cut.is_some() {
        section.note(&format!("The timeline ends after {MOST_SPANS} spans, at time {}. For a later time, write the report with --report-from.", instant(end)));
    }
    section.left_out(left_out, "units");
    Some(end)
}

/// The first units of every resource, and how many others there are.
fn tracks_of_resources(recording: &Recording) -> (Vec<Track<'_>>, usize) {
    let mut all = BTreeMap::<_, Vec<_>>::new();
    for holding in &recording.lines.holdings {
        let doing = if holding.is_down { Doing::Down } else { Doing::Held };
        all.entry((holding.unit, holding.line)).or_default().push(Span {
            doing,
            name: &holding.who,
            start: holding.start,
            stop: Some(holding.stop),
        });
    }
    let left_out = all.len().saturating_sub(MOST_TRACKS);
    let shown: BTreeMap<_, _> =
        all.into_iter().take(MOST_TRACKS).map(|((unit, line), spans)| ((line, unit), spans)).collect();
    let track = |((line, unit), spans): ((usize, usize), _)| {
        let line = &recording.lines.lines.all[line];
        Track { name: format!("{}.{}", line.name, line.unit_name(unit)), spans }
    };
    (shown.into_iter().map(track).collect(), left_out)
}

fn tracks_of_actors(recording: &Recording, most: usize) -> Vec<Track<'_>> {
    let (kinds, mut tracks) = (&recording.states.kinds, BTreeMap::new());
    let undrawn: Vec<_> = kinds.iter().map(is_undrawn).collect();
    for change in recording.states.changes.iter().filter(|change| undrawn[change.kind]) {
        let has_room = |member: &usize| tracks.len() < most || tracks.contains_key(&(change.kind, *member));
        let Some(member) = change.member.filter(has_room) else { continue };
        let (kind, state) = (&kinds[change.kind], &kinds[change.kind].keys.names[change.key]);
        let new = || Track { name: kind.members[member].name.clone(), spans: Vec::new() };
        let spans = &mut tracks.entry((change.kind, member)).or_insert_with(new).spans;
        if change.own > 0 {
            spans.push(Span { doing: Doing::State, name: state, start: change.time, stop: None });
        } else if let Some(at) = spans.iter().rposition(|span| span.name == state) {
            spans[at].stop = Some(change.time);
            if spans[at].start == change.time {
                spans.remove(at);
            }
        }
    }
    let mut tracks: Vec<_> = tracks.into_values().collect();
    // `unit[2]` comes before `unit[10]`.
    tracks.sort_by_cached_key(|Track { name, .. }| {
        (name.rsplit_once('[').map_or(&**name, |it| it.0).to_owned(), name.len(), name.clone())
    });
    tracks
}

/// As much of a holder's own name as fits in a bar. Its number tells it from others, so that goes last.
fn label_within(name: &str, width: f64) -> Option<&str> {
    let own = name.rsplit('/').next().unwrap_or(name);
    let fits = |text: &&str| text.chars().count() as f64 * LETTER + 4.0 <= width;
    [Some(own), own.rfind('#').map(|at| &own[at..])].into_iter().flatten().find(fits)
}

fn picture(tracks: &[Track<'_>], states: &[&str], start: Time, end: Time) -> String {
    let crowded = tracks.iter().filter_map(|track| track.spans.get(SPANS_IN_VIEW)).map(|span| span.start);
    let in_view =
        if end > start { (crowded.fold(end, f64::min) - start).max((end - start) / MOST_VIEWS) } else { 1.0 };
    let (x, height) =
        (|time: Time| LEFT + WIDTH * (time.clamp(start, end) - start) / in_view, ROW * tracks.len());
    let (mut strip, mut names, mut colours) = (String::new(), String::new(), HashMap::new());
    for (time, label) in Scale::time([start, start + in_view]).ticks_until(end) {
        put!(strip, r#"<path class="rule" d="M{:.1} 0v{}"/>"#, x(time), height + 4);
        put!(strip, r#"<text x="{:.1}" y="{}" text-anchor="middle">{label}</text>"#, x(time), height + 17);
    }
    for (row, track) in tracks.iter().enumerate() {
        let (top, name) = (ROW * row + 3, xml(&shortened(&track.name, 26)));
        put!(names, r#"<text x="{}" y="{}" text-anchor="end">{name}</text>"#, LEFT - 12.0, top + 11);
        let (downs, others): (Vec<_>, Vec<_>) =
            track.spans.iter().partition(|span| span.doing == Doing::Down);
        for span in others.into_iter().chain(downs) {
            let (stop, next_colour) = (span.stop.unwrap_or(end), colours.len() % COLOURS_OF_HOLDERS);
            let (left, width) = (x(span.start), (x(stop) - x(span.start)).max(1.0));
            let (class, top, thickness) = match span.doing {
                Doing::State => (
                    format!(
                        "c{}",
                        states.iter().position(|&state| state == span.name).unwrap_or(COLOURS - 1)
                    ),
                    top,
                    14,
                ),
                Doing::Held => (format!("c{}", colours.entry(span.name).or_insert(next_colour)), top, 14),
                Doing::Down => ("down".into(), top + 11, 6),
            };
            let (title, from, to) = (xml(&shortened(span.name, 60)), instant(span.start), instant(stop));
            put!(
                strip,
                r#"<rect class="{class}" x="{left:.1}" y="{top}" width="{width:.1}" height="{thickness}"><title>{title}, {from} to {to}</title></rect>"#
            );
            if let Some(label) =
                label_within(span.name, width).filter(|label| span.doing == Doing::Held && label.len() <= 60)
            {
                put!(
                    strip,
                    r#"<text class="holder" x="{:.1}" y="{}">{}</text>"#,
                    left + 2.0,
                    top + 11,
                    xml(label)
                );
            }
        }
    }
    let (mut svg, whole, bottom) = (String::new(), LEFT + WIDTH + MARGIN, height + 22);
    put!(
        svg,
        r#"<figure><div class="diagram" tabindex="0" role="group" aria-label="Timeline" style="--width:{whole}px">"#
    );
    put!(
        svg,
        r#"<svg class="timeline" viewBox="0 0 {whole} {bottom}" role="img" aria-label="Timeline of units">"#
    );
    put!(
        svg,
        r#"<g data-start="{start}" data-end="{end}" data-length="{}" data-view="{WIDTH}">{strip}"#,
        x(end) - LEFT
    );
    put!(svg, r#"<path class="cursor" d="M{LEFT} 0v{height}"/></g>"#);
    put!(
        svg,
        r#"<path class="cover" d="M0 0H{}V{}H0z"/>{names}</svg></div></figure>"#,
        LEFT - 6.0,
        height + 4
    );
    svg
}
