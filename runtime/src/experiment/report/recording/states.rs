//! The states of charts and atomics, and the tokens and firings of nets.

use std::collections::HashMap;

use super::window::Window;
use crate::Time;
use crate::diagram::{Diagram, NodeId};
use crate::kernel::driver::reporting;
use crate::kernel::{ActorId, Kernel, PartitionId};

/// This many actors of a type are followed one by one, and the rest only together.
const MOST_MEMBERS: usize = 48;

/// The index of a kind, and that of one of its keys.
pub(crate) type StateKey = (usize, usize);

/// A number that changes in steps: of actors in a state, or of tokens in a place.
#[derive(Clone, Default)]
pub(crate) struct Gauge {
    value: u64,
    since: Time,
    /// The integral of the value over the measured time.
    pub area: f64,
    /// The measured time in which the value was not zero.
    pub occupied: Time,
    /// When it first was not zero, the warm-up included.
    pub first: Option<Time>,
}

impl Gauge {
    fn set(&mut self, value: u64, window: &Window) {
        let length = window.measured_time() - self.since;
        self.area += length * self.value as f64;
        self.occupied += if self.value > 0 { length } else { 0.0 };
        self.first = self.first.or((value > 0).then_some(window.now));
        (self.value, self.since) = (value, window.measured_time());
    }

    fn step(&mut self, is_up: bool, window: &Window) {
        self.set(if is_up { self.value + 1 } else { self.value.saturating_sub(1) }, window);
    }
}

/// The gauges of one actor, or of all of one type.
#[derive(Default)]
pub(crate) struct Gauges {
    /// By the index of the key.
    pub gauges: Vec<Gauge>,
    pub population: Gauge,
}

impl Gauges {
    fn gauge(&mut self, key: usize) -> &mut Gauge {
        self.gauges.resize_with(self.gauges.len().max(key + 1), Gauge::default);
        &mut self.gauges[key]
    }

    /// Each key whose value is not zero, with that.
    fn values(&self) -> impl Iterator<Item = (usize, u64)> {
        self.gauges.iter().map(|gauge| gauge.value).enumerate().filter(|entry| entry.1 > 0)
    }

    fn close(&mut self, window: &Window) {
        self.gauges.iter_mut().chain([&mut self.population]).for_each(|it| it.set(0, window));
    }
}

pub(crate) struct Member {
    id: ActorId,
    pub name: String,
    pub portrait: Option<Diagram>,
    pub gauges: Gauges,
    pub changes: u64,
}

/// Names, numbered in the order in which they were first seen.
#[derive(Default)]
pub(crate) struct Numbering {
    pub names: Vec<String>,
    indices: HashMap<String, usize>,
}

impl Numbering {
    pub(super) fn index(&mut self, name: &str) -> usize {
        self.indices.get(name).copied().unwrap_or_else(|| {
            self.indices.insert(name.to_owned(), self.names.len());
            self.names.push(name.to_owned());
            self.names.len() - 1
        })
    }
}

/// The actors of one type.
#[derive(Default)]
pub(crate) struct ActorKind {
    /// Its states or places.
    pub keys: Numbering,
    pub transitions: Numbering,
    /// For each key, its last change in the window by an actor that is no member.
    last_changes: HashMap<usize, usize>,
    pub holds_tokens: bool,
    pub count: usize,
    pub members: Vec<Member>,
    pub together: Gauges,
}

impl ActorKind {
    /// Orders the keys as the source declares them.
    pub(crate) fn rank(&self, key: usize) -> Option<NodeId> {
        self.members.iter().find_map(|member| member.portrait.as_ref())?.find(&self.keys.names[key])
    }
}

/// The new value of a key, for one actor and for all of its kind.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub time: Time,
    pub kind: usize,
    pub member: Option<usize>,
    pub key: usize,
    pub own: u64,
    pub together: u64,
}

pub(crate) struct Firing {
    pub time: Time,
    pub kind: usize,
    pub member: usize,
    pub transition: usize,
}

struct Agent {
    kind: usize,
    member: Option<usize>,
    /// In the order of entry, so that the innermost state is last.
    active: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct States {
    pub kinds: Vec<ActorKind>,
    /// These two are of the window.
    pub changes: Vec<Change>,
    pub firings: Vec<Firing>,
    /// Each partition numbers its types by itself.
    kind_indices: HashMap<(PartitionId, u32), usize>,
    agents: HashMap<ActorId, Agent>,
}

impl States {
    pub(super) fn load(&self) -> usize {
        self.changes.len() + self.firings.len()
    }

    pub(super) fn innermost(&self, id: ActorId) -> Option<StateKey> {
        self.agents.get(&id).and_then(|agent| Some((agent.kind, *agent.active.last()?)))
    }

    /// Starts the window's changes with what holds at its start.
    pub(super) fn open(&mut self, window: &Window) {
        for (index, kind) in self.kinds.iter().enumerate() {
            let change = |member, (key, own)| {
                let together = kind.together.gauges.get(key).map_or(0, |gauge: &Gauge| gauge.value);
                Change { time: window.start, kind: index, member, key, own, together }
            };
            let members = kind.members.iter().enumerate();
            let own = members
                .flat_map(|(at, member)| member.gauges.values().map(move |value| change(Some(at), value)));
            let of_others = kind.together.values().filter(|_| kind.count > kind.members.len());
            for change in own.chain(of_others.map(|value| change(None, value))) {
                self.changes.extend(window.has_room(self.changes.len()).then_some(change));
            }
        }
    }

    pub(super) fn finish(&mut self, cx: &Kernel, window: &Window) {
        for kind in &mut self.kinds {
            kind.together.close(window);
            for member in &mut kind.members {
                member.gauges.close(window);
                let draw = || reporting::partitions(cx).find_map(|cx| cx.portrait_of(member.id));
                member.portrait = member.portrait.take().or_else(draw);
            }
        }
    }

    pub(super) fn set_state(&mut self, name: &str, is_active: bool, cx: &Kernel, window: &Window) {
        let (kind, _) = self.agent(cx, window);
        let key = self.kinds[kind].keys.index(name);
        self.set_active(cx.id(), key, is_active, window);
    }

    pub(super) fn set_tokens(&mut self, place: &str, count: u64, cx: &Kernel, window: &Window) {
        let (kind, member) = self.agent(cx, window);
        self.kinds[kind].holds_tokens = true;
        if member.is_some() {
            let key = self.kinds[kind].keys.index(place);
            self.change(kind, member, key, count, window);
        }
    }

    pub(super) fn fire(&mut self, name: &str, cx: &Kernel, window: &Window) {
        if let (kind, Some(member)) = self.agent(cx, window)
            && window.has_room(self.load())
        {
            let transition = self.kinds[kind].transitions.index(name);
            self.firings.push(Firing { time: window.now, kind, member, transition });
        }
    }

    /// The kind of the current actor, and its place among the members.
    fn agent(&mut self, cx: &Kernel, window: &Window) -> (usize, Option<usize>) {
        let (id, kinds) = (cx.id(), &mut self.kinds);
        let agent = self.agents.entry(id).or_insert_with(|| {
            let index =
                *self.kind_indices.entry((cx.partition(), reporting::type_number(id))).or_insert(kinds.len());
            kinds.resize_with(kinds.len().max(index + 1), ActorKind::default);
            let kind = &mut kinds[index];
            let member = (kind.count < MOST_MEMBERS).then_some(kind.count);
            kind.count += 1;
            kind.together.population.step(true, window);
            if member.is_some() {
                let mut gauges = Gauges::default();
                gauges.population.step(true, window);
                kind.members.push(Member { id, name: cx.name_of(id), portrait: None, gauges, changes: 0 });
            }
            Agent { kind: index, member, active: Vec::new() }
        });
        (agent.kind, agent.member)
    }

    fn set_active(&mut self, id: ActorId, key: usize, is_active: bool, window: &Window) {
        let Some(agent) = self.agents.get_mut(&id).filter(|it| it.active.contains(&key) != is_active) else {
            return;
        };
        agent.active.retain(|&other| other != key);
        agent.active.extend(is_active.then_some(key));
        let (kind, member) = (agent.kind, agent.member);
        self.kinds[kind].together.gauge(key).step(is_active, window);
        self.change(kind, member, key, is_active.into(), window);
    }

    fn change(&mut self, kind_index: usize, member: Option<usize>, key: usize, own: u64, window: &Window) {
        let (kind, changes) = (&mut self.kinds[kind_index], &mut self.changes);
        if let Some(member) = member.map(|index| &mut kind.members[index]) {
            member.gauges.gauge(key).set(own, window);
            member.changes += 1;
        }
        if !window.has_room(changes.len()) {
            return;
        }
        let together = kind.together.gauge(key).value;
        let change = Change { time: window.now, kind: kind_index, member, key, own, together };
        // A crowd that changes at one instant, as at the start, takes one entry for each state.
        match kind
            .last_changes
            .get(&key)
            .filter(|&&last| member.is_none() && changes[last].time == window.now)
        {
            Some(&last) => changes[last] = change,
            None => {
                kind.last_changes.remove(&key);
                kind.last_changes.extend(member.is_none().then_some((key, changes.len())));
                changes.push(change);
            }
        }
    }

    pub(super) fn retire(&mut self, cx: &Kernel, window: &Window) {
        let id = cx.id();
        let active = self.agents.get(&id).map(|agent| agent.active.clone()).unwrap_or_default();
        active.into_iter().for_each(|key| self.set_active(id, key, false, window));
        let Some(agent) = self.agents.remove(&id) else { return };
        let kind = &mut self.kinds[agent.kind];
        kind.together.population.step(false, window);
        if let Some(member) = agent.member.map(|index| &mut kind.members[index]) {
            member.gauges.close(window);
            member.portrait = cx.portrait_of(id);
        }
    }
}
