//! The part of a run that a trace is limited to.

use crate::Time;

pub(super) struct Filter {
    pub(super) from: Time,
    pub(super) until: Time,
    /// Each name with whether it has matched. With none, every actor is traced.
    names: Vec<(String, bool)>,
}

impl Default for Filter {
    fn default() -> Self {
        Self { from: 0.0, until: Time::INFINITY, names: Vec::new() }
    }
}

impl Filter {
    pub(super) fn add_name(&mut self, name: String) {
        self.names.push((name, false));
    }

    pub(super) fn covers(&self, time: Time) -> bool {
        (self.from..=self.until).contains(&time)
    }

    pub(super) fn admits(&mut self, actor: &str) -> bool {
        let mut is_admitted = self.names.is_empty();
        for (_, has_matched) in self.names.iter_mut().filter(|(name, _)| is_meant(name, actor)) {
            (*has_matched, is_admitted) = (true, true);
        }
        is_admitted
    }

    pub(super) fn unmatched(&self) -> impl Iterator<Item = &str> {
        self.names.iter().filter(|name| !name.1).map(|name| name.0.as_str())
    }
}

/// A name stands for an actor and all under it. A spawned actor is also known by its own name, or by its number.
fn is_meant(name: &str, actor: &str) -> bool {
    let starts = |actor: &str| {
        actor
            .strip_prefix(name)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '/', '[', '#', ' ']))
    };
    starts(actor)
        || actor.split_once('/').is_some_and(|(_, own)| starts(own))
        || (name.starts_with('#') && actor.ends_with(name))
}
