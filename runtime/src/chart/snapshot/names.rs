//! Which part of a chart a name in a snapshot means now.

use crate::chart::state::State;
use crate::chart::table::{Id, NONE};

/// Whether a node is or was called this, where `Fan.Idle` names its parent too.
pub(super) fn is_called<S: State>(id: Id, path: &str) -> bool {
    let (outer, last) = path.rsplit_once('.').map_or((None, path), |(outer, last)| (Some(outer), last));
    id != NONE
        && (S::TABLE.node(id).name.rsplit('.').next() == Some(last)
            || S::NAMES.former_nodes.contains(&(id, last)))
        && outer.is_none_or(|outer| is_called::<S>(S::TABLE.node(id).parent, outer))
}

/// The node of this name, or else the only one that can be meant. A state may have the chart's own name, and then comes
/// first.
pub(super) fn node<S: State>(name: &str) -> Option<Id> {
    if let Some(id) = S::TABLE.nodes.iter().rposition(|node| node.name == name) {
        return Some(id as Id);
    }
    let former = S::NAMES.former_nodes.iter().map(|&(id, _)| id);
    let declared = former.filter(|&id| S::NAMES.former_nodes.contains(&(id, name)));
    only(declared).or_else(|| only((0..S::TABLE.nodes.len() as Id).filter(|&id| is_called::<S>(id, name))))
}

/// The index of the variable with the key `State.name`.
pub(super) fn variable<S: State>(key: &str) -> Option<usize> {
    let keys = S::NAMES.variables.iter().map(|[key, _]| *key);
    let (state, name) = key.rsplit_once('.')?;
    let owner = node::<S>(state);
    let is_own = |index: usize| Some(S::VARIABLES[index].owner) == owner;
    let renamed = S::NAMES.former_variables.iter().map(|&(index, former)| (usize::from(index), former));
    (keys.clone().position(|own| own == key))
        .or_else(|| {
            keys.enumerate().position(|(index, own)| is_own(index) && own.rsplit('.').next() == Some(name))
        })
        .or_else(|| {
            only(
                renamed
                    .filter(|&(index, former)| former == key || (is_own(index) && former == name))
                    .map(|found| found.0),
            )
        })
}

/// The item, if there are no others that differ from it.
pub(super) fn only<T: PartialEq>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|first| items.all(|other| other == *first))
}
