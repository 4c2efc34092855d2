//! Follows one run's states and tokens: their averages over all of it, and each change within a window.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::frames::SpaceFrames;
use crate::Time;
use crate::diagram::{Diagram, NodeId};
use crate::kernel::driver::reporting;
use crate::kernel::{ActorId, Happening, Kernel, Model, Observation, PartitionId};

/// The window closes after this many changes.
const MOST_CHANGES: usize = 15_000;
/// This many actors of a type are followed one by one, and the rest only together.
const MOST_MEMBERS: usize = 48;

/// A number that changes in steps: of actors in a state, or of tokens in a place.
#[derive(Clone, Default)]
pub(super) struct Gauge {
    value: u64,
    since: Time,
    /// The integral of the value over the measured time.
    pub area: f64,
    /// The measured time in which the value was not zero.
    pub occupied: Time,
}

impl Gauge {
    fn set(&mut self, value: u64, measured_time: Time) {
        let length = measured_time - self.since;
        self.area += length * self.value as f64;
        self.occupied += if self.value > 0 { length } else { 0.0 };
        (self.value, self.since) = (value, measured_time);
    }

    fn step(&mut self, is_up: bool, measured_time: Time) {
        self.set(if is_up { self.value + 1 } else { self.value.saturating_sub(1) }, measured_time);
    }
}

/// The gauges of one actor, or of all of one type.
#[derive(Default)]
pub(super) struct Gauges {
    /// By the index of the key.
    pub gauges: Vec<Gauge>,
    pub population: Gauge,
}

impl Gauges {
    fn gauge(&mut self, key: usize) -> &mut Gauge {
        self.gauges.resize_with(self.gauges.len().max(key + 1), Gauge::default);
        &mut self.gauges[key]
    }

    fn close(&mut self, measured_time: Time) {
        self.gauges.iter_mut().chain([&mut self.population]).for_each(|it| it.set(0, measured_time));
    }
}

pub(super) struct Member {
    id: ActorId,
    pub name: String,
    pub portrait: Option<Diagram>,
    pub gauges: Gauges,
    pub changes: u64,
}

/// The actors of one type.
#[derive(Default)]
pub(super) struct ActorKind {
    /// The names of its states or places, in the order in which they were first seen.
    pub keys: Vec<String>,
    indices: HashMap<String, usize>,
    /// For each key, its last change in the window by an actor that is no member.
    last_changes: HashMap<usize, usize>,
    pub holds_tokens: bool,
    pub count: usize,
    pub members: Vec<Member>,
    pub together: Gauges,
}

impl ActorKind {
    /// Orders the keys as the source declares them.
    pub(super) fn rank(&self, key: usize) -> Option<NodeId> {
        self.members.iter().find_map(|member| member.portrait.as_ref())?.find(&self.keys[key])
    }

    fn key(&mut self, name: &str) -> usize {
        self.indices.get(name).copied().unwrap_or_else(|| {
            self.indices.insert(name.to_owned(), self.keys.len());
            self.keys.push(name.to_owned());
            self.keys.len() - 1
        })
    }
}

/// The new value of a key, for one actor and for all of its kind.
#[derive(Clone, Copy)]
pub(super) struct Change {
    pub time: Time,
    pub kind: usize,
    pub member: Option<usize>,
    pub key: usize,
    pub own: u64,
    pub together: u64,
}

struct Agent {
    kind: usize,
    member: Option<usize>,
    /// In the order of entry, so that the innermost state is last.
    active: Vec<usize>,
}

/// What was seen of a run.
#[derive(Default)]
pub(crate) struct Recording {
    pub(super) couplings: Option<Diagram>,
    pub(super) kinds: Vec<ActorKind>,
    pub(super) changes: Vec<Change>,
    pub(super) spaces: SpaceFrames,
    /// When the window closed, if that was before the end of the run.
    pub(super) cut: Option<Time>,
}

#[derive(Default)]
struct RecordingState {
    recording: Recording,
    /// Each partition numbers its types by itself.
    kinds: HashMap<(PartitionId, u32), usize>,
    agents: HashMap<ActorId, Agent>,
    now: Time,
    /// When the warm-up ends.
    measured_from: Time,
}

/// Records a model from when it has been built.
pub(crate) struct RunRecorder(Rc<RefCell<RecordingState>>);

impl RunRecorder {
    pub(crate) fn new(model: &Model) -> Self {
        let warm_up = reporting::warm_up_end(model.kernel());
        let recording = Recording { couplings: Some(model.diagram()), ..Recording::default() };
        let state = Rc::new(RefCell::new(RecordingState {
            recording,
            measured_from: warm_up,
            ..RecordingState::default()
        }));
        let (cx, recorder) = (model.kernel().share(), Self(state.clone()));
        model.observe(move |seen| cx.untracked(|cx| state.borrow_mut().see(seen, cx)));
        recorder
    }

    pub(crate) fn finish(self, cx: &Kernel) -> Recording {
        let mut state = self.0.take();
        state.add_frames_until(cx.now(), true, cx);
        let (end, mut recording) = (state.measured_time(), state.recording);
        for kind in &mut recording.kinds {
            kind.together.close(end);
            for member in &mut kind.members {
                member.gauges.close(end);
                member.portrait = member
                    .portrait
                    .take()
                    .or_else(|| reporting::partitions(cx).find_map(|cx| cx.portrait_of(member.id)));
            }
        }
        recording
    }
}

impl RecordingState {
    fn measured_time(&self) -> Time {
        (self.now - self.measured_from).max(0.0)
    }

    /// Moves the clock on, and pictures the spaces as they have been since the last instant.
    fn add_frames_until(&mut self, time: Time, is_last: bool, cx: &Kernel) {
        let Recording { spaces, cut, changes, .. } = &mut self.recording;
        if cut.is_none() {
            let is_full = changes.len() >= MOST_CHANGES;
            let state_of = |id| self.agents.get(&id).and_then(|it| Some((it.kind, *it.active.last()?)));
            spaces.add_frame(self.now, is_full || is_last, cx, state_of);
            *cut = is_full.then_some(self.now);
        }
        self.now = time;
    }

    fn see(&mut self, seen: &Observation<'_>, cx: &Kernel) {
        if seen.time() > self.now {
            self.add_frames_until(seen.time(), false, cx);
        }
        let (id, cx) = (seen.actor(), reporting::kernel_of(seen));
        match seen.what() {
            Happening::Entered(name) | Happening::Exited(name) => {
                let kind = self.agent(id, cx).kind;
                let key = self.recording.kinds[kind].key(name);
                self.set_active(id, key, matches!(seen.what(), Happening::Entered(_)));
            }
            Happening::Tokens { place, count } => {
                let &mut Agent { kind, member, .. } = self.agent(id, cx);
                self.recording.kinds[kind].holds_tokens = true;
                if member.is_some() {
                    let key = self.recording.kinds[kind].key(place);
                    self.change(kind, member, key, count);
                }
            }
            Happening::Retired => self.retire(id, cx),
            _ => {}
        }
    }

    fn agent(&mut self, id: ActorId, cx: &Kernel) -> &mut Agent {
        let (time, kinds) = (self.measured_time(), &mut self.recording.kinds);
        self.agents.entry(id).or_insert_with(|| {
            let index =
                *self.kinds.entry((cx.partition(), reporting::type_number(id))).or_insert(kinds.len());
            kinds.resize_with(kinds.len().max(index + 1), ActorKind::default);
            let kind = &mut kinds[index];
            let member = (kind.count < MOST_MEMBERS).then_some(kind.count);
            kind.count += 1;
            kind.together.population.step(true, time);
            if member.is_some() {
                let mut gauges = Gauges::default();
                gauges.population.step(true, time);
                kind.members.push(Member { id, name: cx.name_of(id), portrait: None, gauges, changes: 0 });
            }
            Agent { kind: index, member, active: Vec::new() }
        })
    }

    fn set_active(&mut self, id: ActorId, key: usize, is_active: bool) {
        let time = self.measured_time();
        let Some(agent) = self.agents.get_mut(&id).filter(|it| it.active.contains(&key) != is_active) else {
            return;
        };
        agent.active.retain(|&other| other != key);
        agent.active.extend(is_active.then_some(key));
        let (kind, member) = (agent.kind, agent.member);
        self.recording.kinds[kind].together.gauge(key).step(is_active, time);
        self.change(kind, member, key, is_active.into());
    }

    fn change(&mut self, kind_index: usize, member: Option<usize>, key: usize, own: u64) {
        let (time, Recording { kinds, changes, cut, .. }) = (self.measured_time(), &mut self.recording);
        let kind = &mut kinds[kind_index];
        if let Some(member) = member.map(|index| &mut kind.members[index]) {
            member.gauges.gauge(key).set(own, time);
            member.changes += 1;
        }
        // An instant is kept whole, unless it is a large one.
        if changes.len() >= MOST_CHANGES + MOST_CHANGES / 3 {
            cut.get_or_insert(self.now);
        }
        if cut.is_some() {
            return;
        }
        let together = kind.together.gauge(key).value;
        let change = Change { time: self.now, kind: kind_index, member, key, own, together };
        // A crowd that changes at one instant, as at the start, takes one entry for each state.
        match kind.last_changes.get(&key).filter(|&&last| member.is_none() && changes[last].time == self.now)
        {
            Some(&last) => changes[last] = change,
            None => {
                kind.last_changes.remove(&key);
                kind.last_changes.extend(member.is_none().then_some((key, changes.len())));
                changes.push(change);
            }
        }
    }

    fn retire(&mut self, id: ActorId, cx: &Kernel) {
        let active = self.agents.get(&id).map(|agent| agent.active.clone()).unwrap_or_default();
        active.into_iter().for_each(|key| self.set_active(id, key, false));
        let Some(agent) = self.agents.remove(&id) else { return };
        let (time, kind) = (self.measured_time(), &mut self.recording.kinds[agent.kind]);
        kind.together.population.step(false, time);
        if let Some(member) = agent.member.map(|index| &mut kind.members[index]) {
            member.gauges.close(time);
            member.portrait = cx.portrait_of(id);
        }
    }
}
