//! Spaces over time: a few stills, and the frames of the replay.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use super::frames::{Dot, Frame};
use super::html::brief;
use super::html::{COLOURS, Section, legend, put, xml};
use super::recording::Recording;
use crate::Time;
use crate::space::view::Outline;

const STILLS: usize = 6;
/// The longer side of a picture.
const SIDE: f64 = 999.0;

/// For each colour, the x and y of each dot in turn.
type Layers = Vec<Vec<u16>>;

/// Returns the frames as the script reads them: a time, and the layers of each space.
pub(super) fn add(section: &mut Section, recording: &Recording) -> Vec<(Time, Vec<Layers>)> {
    let recorded = &recording.spaces;
    let Some(last) = recorded.frames.last().filter(|_| !recorded.drawn.is_empty()) else { return Vec::new() };
    let mut frames: Vec<_> = recorded.frames.iter().map(|frame| (frame.time, Vec::new())).collect();
    for (index, space) in recorded.drawn.iter().enumerate() {
        let dots = |frame: &Frame| frame.dots.get(index).cloned().unwrap_or_default();
        let states: BTreeSet<_> = recorded.frames.iter().flat_map(dots).map(|dot| dot.1).collect();
        let mut states: Vec<_> = states.into_iter().collect();
        states.sort_by_cached_key(|state| state.map(|(kind, key)| (kind, recording.kinds[kind].rank(key))));
        for (frame, (_, spaces)) in recorded.frames.iter().zip(&mut frames) {
            spaces.push(layers(&space.outline, &dots(frame), &states));
        }

        section.push(&format!("<h3>{}</h3>", xml(&space.name)));
        let name = |(colour, state): (usize, &Option<(usize, usize)>)| match state {
            _ if colour == COLOURS - 1 && states.len() > COLOURS => "others",
            Some((kind, key)) => recording.kinds[*kind].keys[*key].as_str(),
            None => "agent",
        };
        section.push(&legend(states.iter().enumerate().take(COLOURS).map(name)));
        let figure = |attribute: &str, (time, spaces): &(Time, Vec<Layers>)| {
            let (time, picture) = (brief(*time), picture(&space.outline, &spaces[index], &space.name));
            format!("<figure{attribute}><figcaption>time {time}</figcaption>{picture}</figure>")
        };
        let at = |still: usize| last.time * still as f64 / (STILLS - 1) as f64;
        let nearest = |time: Time| frames.partition_point(|frame| frame.0 < time).min(frames.len() - 1);
        let stills: BTreeSet<_> = (0..STILLS).map(|still| nearest(at(still))).collect();
        let stills: String = stills.into_iter().map(|still| figure("", &frames[still])).collect();
        let live = figure(" data-space hidden", &frames[0]);
        section.push(&format!(r#"<div class="space">{live}<div class="stills">{stills}</div></div>"#));
        section.left_out(space.left_out, "agents");
        if let Outline::Network { links_left_out, .. } = space.outline {
            section.left_out(links_left_out, "links");
        }
    }
    section.left_out(recorded.spaces_left_out, "spaces");
    frames
}

fn layers(outline: &Outline, dots: &[Dot], states: &[Option<(usize, usize)>]) -> Layers {
    let mut layers = vec![Vec::new(); states.len().min(COLOURS)];
    for &(position, state) in dots {
        let (x, y) = project(outline, position);
        let colour = states.iter().take(COLOURS).position(|&it| it == state).unwrap_or(COLOURS - 1);
        layers[colour].extend([x.round() as u16, y.round() as u16]);
    }
    layers
}

/// Where a position lies in the picture. A network's nodes stand in a ring, with their agents around them.
fn project(outline: &Outline, (x, y): (f64, f64)) -> (f64, f64) {
    match *outline {
        Outline::Rectangle { width, height, .. } => {
            let longer = width.max(height);
            (x / longer * SIDE, y / longer * SIDE)
        }
        Outline::Network { nodes, .. } => {
            let (node, rank, golden_angle) = (x, y, 2.399_963);
            let (around, near) = (TAU * node / nodes.max(1) as f64, (16.0 * rank.sqrt()).min(70.0));
            let along =
                |wave: fn(f64) -> f64| SIDE / 2.0 + 420.0 * wave(around) + near * wave(rank * golden_angle);
            (along(f64::cos), along(f64::sin))
        }
    }
}

fn picture(outline: &Outline, layers: &Layers, name: &str) -> String {
    let mut marks = String::new();
    let ((width, height), dot) = match outline {
        Outline::Rectangle { width, height, is_grid } => {
            let cell = SIDE / width.max(*height);
            (project(outline, (*width, *height)), if *is_grid { (0.8 * cell).clamp(8.0, 60.0) } else { 16.0 })
        }
        Outline::Network { links, .. } => {
            let place = |node: usize| project(outline, (node as f64, 0.0));
            let line = |&(from, to): &(usize, usize)| {
                let ((x1, y1), (x2, y2)) = (place(from), place(to));
                format!("M{x1:.0} {y1:.0} {x2:.0} {y2:.0}")
            };
            put!(marks, r#"<path class="links" d="{}"/>"#, links.iter().map(line).collect::<String>());
            ((SIDE, SIDE), 20.0)
        }
    };
    for (colour, layer) in layers.iter().enumerate() {
        let path: String = layer.chunks(2).map(|dot| format!("M{} {}h0", dot[0], dot[1])).collect();
        put!(marks, r#"<path class="dots c{colour}" stroke-width="{dot:.0}" d="{path}"/>"#);
    }
    let (width, height, name) = (width + 20.0, height + 20.0, xml(name));
    format!(r#"<svg viewBox="-10 -10 {width:.0} {height:.0}" role="img" aria-label="{name}">{marks}</svg>"#)
}
