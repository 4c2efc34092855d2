//! Containers that know nothing of models.

mod agenda;
mod arena;
mod id_map;
mod queue;
mod slab;

pub(crate) use agenda::{Agenda, Entry};
pub(crate) use arena::Arena;
pub(crate) use id_map::IdMap;
pub(crate) use queue::Queue;
pub(crate) use slab::Slab;
