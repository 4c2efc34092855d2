//! Containers that know nothing of models.

mod agenda;
mod arena;
#[cfg(feature = "check")]
mod components;
mod id_map;
mod queue;
mod slab;
mod store;

pub(crate) use agenda::{Agenda, Entry};
pub(crate) use arena::Arena;
#[cfg(feature = "check")]
pub(crate) use components::components;
#[cfg(feature = "check")]
pub(crate) use id_map::IdHasher;
pub(crate) use id_map::IdMap;
pub(crate) use queue::Queue;
pub(crate) use slab::Slab;
pub(crate) use store::{Keys, MAX_STATES, Store};
