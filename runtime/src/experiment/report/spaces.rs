//! Spaces over time: a few stills, and the changes of the replay.

use std::collections::{BTreeSet, HashMap};
use std::f64::consts::TAU;

use super::html::{COLOURS, Section, brief, instant, legend, put, xml};
use super::recording::Recording;
use super::recording::dots::{DotChange, Record};
use super::recording::states::StateKey;
use crate::Time;
use crate::space::view::{Outline, Spot};

const STILLS: usize = 6;
/// The longer side of a picture.
const SIDE: f64 = 3000.0;
/// The script gets times as whole numbers of this share of the window, as `TICKS` there says too.
const TICKS: f64 = 1e7;
const GOLDEN_ANGLE: f64 = 2.399_963;

/// An x, a y and a colour.
type Dot = [i64; 3];

/// Where the dots of one space are. Those at one spot each have a seat of their own, so that none hides another.
struct Seating<'a> {
    outline: &'a Outline,
    /// Into how many rows and columns a grid's cell is divided.
    across: usize,
    seats: HashMap<[u64; 2], (BTreeSet<usize>, usize)>,
    /// Each dot's spot and seat, and its state.
    dots: Vec<Option<(Spot, usize, Option<StateKey>)>>,
    most_at_a_spot: usize,
}

impl<'a> Seating<'a> {
    fn new(outline: &'a Outline, across: usize) -> Self {
        Self { outline, across, seats: HashMap::new(), dots: Vec::new(), most_at_a_spot: 1 }
    }

    fn apply(&mut self, &Record { dot, change, .. }: &Record) {
        self.dots.resize(self.dots.len().max(dot + 1), None);
        let (old, key) = (self.dots[dot], |(x, y): Spot| [x.to_bits(), y.to_bits()]);
        let (spot, state) = match (change, old) {
            (DotChange::Enters(state), Some((spot, seat, _))) => {
                return self.dots[dot] = Some((spot, seat, state));
            }
            (DotChange::Comes(spot, state), _) | (DotChange::Moves(spot), Some((_, _, state))) => {
                (Some(spot), state)
            }
            _ => (None, None),
        };
        old.into_iter()
            .for_each(|(spot, seat, _)| _ = self.seats.entry(key(spot)).or_default().0.insert(seat));
        self.dots[dot] = spot.map(|spot| {
            let (free, count) = self.seats.entry(key(spot)).or_default();
            let seat = free.pop_first().unwrap_or_else(|| std::mem::replace(count, *count + 1));
            self.most_at_a_spot = self.most_at_a_spot.max(seat + 1);
            (spot, seat, state)
        });
    }

    /// The width of a dot.
    fn size(&self) -> f64 {
        match *self.outline {
            Outline::Rectangle { width, height, is_grid: true } => {
                (0.9 * SIDE / width.max(height) / self.across as f64).clamp(6.0, 180.0)
            }
            Outline::Rectangle { .. } => 40.0,
            Outline::Network { .. } => (400.0 / self.across as f64).clamp(6.0, 60.0),
        }
    }

    fn dot(&self, dot: usize, colour_of: impl Fn(Option<StateKey>) -> usize) -> Option<Dot> {
        let (spot, seat, state) = self.dots[dot]?;
        let (x, y) = project(self.outline, spot);
        let (right, down) = match *self.outline {
            Outline::Rectangle { width, height, is_grid: true } => {
                // Seats are counted on from the middle one.
                let (across, pitch) = (self.across, SIDE / width.max(height) / self.across as f64);
                let offset = |at: usize| {
                    (((at + (across - 1) / 2) % across) as f64 - (across - 1) as f64 / 2.0) * pitch
                };
                let ring = seat.isqrt();
                let (a, b) = if seat - ring * ring <= ring {
                    (ring, seat - ring * ring)
                } else {
                    (seat - ring * ring - ring - 1, ring)
                };
                (offset(a), offset(b))
            }
            _ => {
                let (distance, angle) =
                    (0.62 * self.size() * (seat as f64).sqrt(), seat as f64 * GOLDEN_ANGLE);
                (distance * angle.cos(), distance * angle.sin())
            }
        };
        Some([(x + right).round() as i64, (y + down).round() as i64, colour_of(state) as i64])
    }
}

/// Returns each space's changes as the script reads them: for each, the ticks since the last, a dot, and its x, y and
/// colour, which is -1 if it has gone.
pub(super) fn add(section: &mut Section, recording: &Recording) -> Vec<Vec<i64>> {
    let all = (0..recording.spaces.drawn.len()).map(|index| add_one(section, recording, index)).collect();
    if recording.spaces.step > 0.0 {
        section.note(&format!(
            "For size, an agent shows only the last of its moves in each {} of time. Its state is exact.",
            brief(recording.spaces.step)
        ));
    }
    section.left_out(recording.spaces.spaces_left_out, "spaces");
    all
}

fn add_one(section: &mut Section, recording: &Recording, index: usize) -> Vec<i64> {
    let (space, kinds, (start, end)) =
        (&recording.spaces.drawn[index], &recording.states.kinds, recording.span());
    let records: Vec<_> = recording.spaces.records.iter().filter(|record| record.space == index).collect();
    let state_of = |record: &&Record| match record.change {
        DotChange::Comes(_, state) | DotChange::Enters(state) => Some(state),
        _ => None,
    };
    let mut states = Vec::from_iter(BTreeSet::from_iter(records.iter().filter_map(state_of)));
    states.sort_by_cached_key(|state| {
        (state.is_none(), state.map(|(kind, key)| (kind, kinds[kind].rank(key))))
    });
    let colour_of = |state| states.iter().take(COLOURS).position(|&it| it == state).unwrap_or(COLOURS - 1);

    let mut trial = Seating::new(&space.outline, 1);
    records.iter().for_each(|record| trial.apply(record));
    let mut seating = Seating::new(&space.outline, (trial.most_at_a_spot - 1).isqrt() + 1);
    let figure = |attribute: &str, time: Time, seating: &Seating<'_>| {
        let dots: Vec<_> = (0..seating.dots.len()).filter_map(|dot| seating.dot(dot, colour_of)).collect();
        // A still is small, so its dots must be larger to be seen.
        let size = if attribute.is_empty() { seating.size().max(36.0) } else { seating.size() };
        let picture = picture(&space.outline, size, &dots, states.len().min(COLOURS), &space.name);
        format!("<figure{attribute}><figcaption>time {}</figcaption>{picture}</figure>", instant(time))
    };
    let live = figure(" data-space hidden", start, &seating);
    let (mut records, mut changes, mut stills, mut last_tick) =
        (records.into_iter().peekable(), Vec::new(), String::new(), 0);
    for still in (0..STILLS).filter(|&still| end > start || still == 0) {
        let time = if still + 1 == STILLS {
            end
        } else {
            start + (end - start) * still as f64 / (STILLS - 1) as f64
        };
        while let Some(record) = records.next_if(|record| record.time <= time) {
            seating.apply(record);
            let tick = ((record.time - start) / (end - start) * TICKS) as i64;
            changes.extend([tick - std::mem::replace(&mut last_tick, tick), record.dot as i64]);
            changes.extend(seating.dot(record.dot, colour_of).unwrap_or([0, 0, -1]));
        }
        stills += &figure("", time, &seating);
    }

    let name = |(colour, state): (usize, &Option<StateKey>)| match state {
        _ if colour == COLOURS - 1 && states.len() > COLOURS => "others",
        Some((kind, key)) => kinds[*kind].keys.names[*key].as_str(),
        None => "agent",
    };
    section.push(&format!("<h3>{}</h3>", xml(&space.name)));
    section.push(&legend(states.iter().enumerate().take(COLOURS).map(name)));
    section.push(&format!(r#"<div class="space">{live}<div class="stills">{stills}</div></div>"#));
    section.left_out(space.left_out, "agents");
    if let Outline::Network { links_left_out, .. } = space.outline {
        section.left_out(links_left_out, "links");
    }
    changes
}

/// Where a spot lies in the picture. A network's nodes stand in a ring.
fn project(outline: &Outline, (x, y): Spot) -> Spot {
    match *outline {
        Outline::Rectangle { width, height, .. } => {
            (x / width.max(height) * SIDE, y / width.max(height) * SIDE)
        }
        Outline::Network { nodes, .. } => {
            let around = TAU * x / nodes.max(1) as f64;
            (SIDE * (0.5 + 0.41 * around.cos()), SIDE * (0.5 + 0.41 * around.sin()))
        }
    }
}

fn picture(outline: &Outline, size: f64, dots: &[Dot], colours: usize, name: &str) -> String {
    let mut marks = String::new();
    let (width, height) = match outline {
        Outline::Rectangle { width, height, .. } => project(outline, (*width, *height)),
        Outline::Network { links, .. } => {
            let line = |&(from, to): &(usize, usize)| {
                let [(x1, y1), (x2, y2)] = [from, to].map(|node| project(outline, (node as f64, 0.0)));
                format!("M{x1:.0} {y1:.0} {x2:.0} {y2:.0}")
            };
            put!(marks, r#"<path class="links" d="{}"/>"#, links.iter().map(line).collect::<String>());
            (SIDE, SIDE)
        }
    };
    for colour in 0..colours {
        let path: String = dots
            .iter()
            .filter(|dot| dot[2] == colour as i64)
            .map(|[x, y, _]| format!("M{x} {y}h0"))
            .collect();
        put!(marks, r#"<path class="dots c{colour}" stroke-width="{size:.0}" d="{path}"/>"#);
    }
    let (width, height, name) = (width + 60.0, height + 60.0, xml(name));
    format!(r#"<svg viewBox="-30 -30 {width:.0} {height:.0}" role="img" aria-label="{name}">{marks}</svg>"#)
}
