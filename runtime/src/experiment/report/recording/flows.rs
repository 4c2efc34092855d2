//! How often those who were served at one line went on to another.

use std::collections::{BTreeMap, HashMap};

use super::states::Numbering;
use crate::kernel::ext::KernelExt;
use crate::kernel::{ActorId, Kernel};
use crate::resource::view::LineEvent;

/// Further origins count as the last of these.
const MOST_ORIGINS: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stop {
    /// A process with a name of its own, or one that spawns others.
    Origin(usize),
    Line(usize),
    End,
}

struct Visitor {
    origin: Stop,
    /// One that is not spawned serves one item after another, and does not itself go from line to line.
    is_spawned: bool,
    /// What it has last been served by: one resource, and any stores since.
    sources: Vec<Stop>,
    has_used_resource: bool,
    /// Its last request that was granted, with the first line of that.
    last: Option<(u64, usize)>,
}

#[derive(Default)]
pub(crate) struct Flows {
    pub origins: Numbering,
    pub volumes: BTreeMap<(Stop, Stop), u64>,
    /// How often one line was granted together with another.
    pub joint: BTreeMap<(usize, usize), u64>,
    pub gave_up: HashMap<usize, u64>,
    visitors: HashMap<ActorId, Visitor>,
}

impl Flows {
    pub(super) fn grant(
        &mut self,
        line: usize,
        is_resource: bool,
        event: &LineEvent,
        cx: &Kernel,
        is_measured: bool,
    ) {
        let visitor = self.visitors.entry(event.who).or_insert_with(|| {
            let ancestor = cx
                .ancestry_of(event.who)
                .map(|(ancestor, kind)| if ancestor.is_empty() { kind.to_owned() } else { ancestor });
            let (is_spawned, name) = (ancestor.is_some(), ancestor.unwrap_or_else(|| cx.name_of(event.who)));
            // The members of an array are one origin.
            let name = name.split('[').next().unwrap_or_default();
            let is_kept = self.origins.names.len() < MOST_ORIGINS
                || self.origins.names.iter().any(|known| known == name);
            let origin = Stop::Origin(self.origins.index(if is_kept { name } else { "others" }));
            Visitor { origin, is_spawned, sources: Vec::new(), has_used_resource: false, last: None }
        });
        let (here, count) = (Stop::Line(line), u64::from(is_measured));
        if let Some((_, first)) = visitor.last.filter(|last| last.0 == event.request) {
            return *self.joint.entry((first, line)).or_default() += count;
        }
        visitor.last = Some((event.request, line));
        if !is_resource && !event.is_put {
            if !visitor.is_spawned && std::mem::take(&mut visitor.has_used_resource) {
                visitor.sources.clear();
            }
            visitor.sources.retain(|&source| source != here);
            return visitor.sources.push(here);
        }
        let mut sources = std::mem::take(&mut visitor.sources);
        sources.retain(|&source| visitor.is_spawned || source != here);
        sources.extend((sources.is_empty() && event.who != event.line).then_some(visitor.origin));
        sources.into_iter().for_each(|source| *self.volumes.entry((source, here)).or_default() += count);
        visitor.sources.extend(is_resource.then_some(here));
        visitor.has_used_resource = is_resource;
    }

    pub(super) fn give_up(&mut self, line: usize, is_measured: bool) {
        *self.gave_up.entry(line).or_default() += u64::from(is_measured);
    }

    pub(super) fn retire(&mut self, who: ActorId, is_measured: bool) {
        let sources = self
            .visitors
            .remove(&who)
            .into_iter()
            .filter(|_| is_measured)
            .flat_map(|visitor| visitor.sources);
        sources.for_each(|source| *self.volumes.entry((source, Stop::End)).or_default() += 1);
    }
}
