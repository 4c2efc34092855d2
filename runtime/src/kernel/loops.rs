//! Ending an instant that would never end, and naming the actors that keep it going.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use super::core::{LARGEST_ROUND, MOST_ROUNDS};
use super::{ActorId, Kernel, RunErrorKind};
use crate::time::Key;

/// Earlier rounds may be of any size, as when a model starts.
const FIRST_BOUNDED_ROUND: u32 = 8;
/// Conditions fire one to a round, so each raises the limit of rounds by this much.
const ROUNDS_FOR_A_CONDITION: usize = 4;

/// Actors that multiply would fill the memory long before the limit of rounds. So from this generation of one turn's
/// spawns on, and in bounded rounds, twice that limit is also the most that may wait for a turn.
const FIRST_BOUNDED_GENERATION: u32 = 8;
/// The most that may wait in the generations before, other than the first two.
const MOST_WAITING_EARLY: usize = 1 << 23;
const FEWEST_WAITING_ALLOWED: usize = 1 << 16;

/// Who takes part in the late rounds of an instant.
#[derive(Default)]
pub(super) struct LateActors {
    instant: Cell<Key>,
    actors: RefCell<BTreeSet<ActorId>>,
    /// Those that only acted for others.
    agents: RefCell<BTreeSet<ActorId>>,
}

impl Kernel {
    #[inline]
    pub(super) fn refuse_endless_instant(&self) {
        if self.scheduler.is_round_late() || self.scheduler.left_in_round() > LARGEST_ROUND {
            self.compare_with_limits();
        }
    }

    /// For an actor that is about to start, `generation` spawns after one that a handler made.
    #[inline]
    pub(super) fn is_spawning_without_end(&self, generation: u32, unstarted: usize) -> bool {
        (generation > 0 || self.round() >= FIRST_BOUNDED_ROUND)
            && self.is_beyond_spawning_limits(generation, unstarted)
    }

    #[inline(never)]
    fn is_beyond_spawning_limits(&self, generation: u32, unstarted: usize) -> bool {
        let limit = self.scheduler.round_limit();
        let most = (limit as usize).saturating_mul(2).max(FEWEST_WAITING_ALLOWED);
        generation > limit
            || (generation >= FIRST_BOUNDED_GENERATION && unstarted > most)
            || (generation >= 2 && unstarted > most.max(MOST_WAITING_EARLY))
            || (self.round() >= FIRST_BOUNDED_ROUND && self.scheduler.left_in_round() > most / 2)
    }

    #[cold]
    fn compare_with_limits(&self) {
        let limit = self.scheduler.round_limit() as usize + ROUNDS_FOR_A_CONDITION * self.conditions.peak();
        let is_too_large =
            self.round() >= FIRST_BOUNDED_ROUND && self.scheduler.left_in_round() > LARGEST_ROUND;
        if is_too_large || self.round() as usize > limit.min(MOST_ROUNDS as usize) {
            self.fail_with((), RunErrorKind::ZeroTimeLoop(self.name_late_actors()));
        }
    }

    /// Notes that an actor has had a turn, perhaps given by an `agent`.
    #[inline]
    pub(super) fn note_turn(&self, id: ActorId, agent: Option<ActorId>) {
        if self.scheduler.is_round_late() {
            self.add_late_actor(id, agent);
        }
    }

    #[cold]
    fn add_late_actor(&self, id: ActorId, agent: Option<ActorId>) {
        let LateActors { instant, actors, agents } = &self.late_actors;
        if instant.replace(self.clock.key()) != self.clock.key() {
            drop((actors.take(), agents.take()));
        }
        actors.borrow_mut().insert(id);
        agents.borrow_mut().extend(agent.filter(|&agent| agent != id));
    }

    fn name_late_actors(&self) -> Vec<String> {
        self.add_late_actor(self.id(), Some(self.owner()));
        let (mut actors, agents) = (self.late_actors.actors.take(), self.late_actors.agents.take());
        actors.remove(&self.owner());
        if !actors.is_subset(&agents) {
            actors.retain(|id| !agents.contains(id));
        }
        let mut names: Vec<_> = actors.into_iter().map(|id| self.name_of(id)).collect();
        // Retired actors of one type all have one name.
        names.dedup();
        names
    }
}
