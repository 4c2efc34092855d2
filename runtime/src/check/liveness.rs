//! Finding a fair run in which an awaited response never comes.
//!
//! A state *owes* each timer, task and message in it, and a step *settles* those that it ends. A run is fair if it settles
//! again and again all that it owes again and again. It may end only where nothing is owed.

use std::collections::{BTreeSet, VecDeque};

use super::moves::{Action, Moves};
use super::numbering::Numbering;
use super::part::Origin;
use super::space::Step;
use crate::collections::{IdMap, components};

/// What a run must be like to count against [`Search::leads_to`](super::Search::leads_to).
///
/// Under both, a timer that keeps running fires, a task that keeps running ends, and no message stays on a link for ever.
/// The environment need not do anything, and may choose the same each time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fairness {
    /// A lossy link may lose every message.
    Weak,
    /// A message that is sent again and again arrives in the end.
    Strong,
}

/// The word of a chart or a link, and a timer's number, or an event and what is owed of it.
type Debt = (u32, u32, Due);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Due {
    /// To fire, reply, arrive or be lost.
    End,
    Arrival,
    /// To be repeated no more.
    Silence,
}

pub(super) struct Graph {
    fairness: Fairness,
    sets: Numbering<Vec<Debt>>,
    /// For each state, what it owes, and where its edges end. Only states that await a response have edges.
    states: Vec<(u32, usize)>,
    is_waiting: Vec<bool>,
    /// Each with its target and what it settles.
    edges: Vec<(Action, u32, u32)>,
}

impl Graph {
    pub(super) fn new(fairness: Fairness) -> Self {
        Self {
            fairness,
            sets: Numbering::default(),
            states: Vec::new(),
            is_waiting: Vec::new(),
            edges: Vec::new(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.sets.bytes() + size_of_val(&*self.states) + size_of_val(&*self.edges)
    }

    /// Each debt of a state, with the index of its timer or message.
    fn debts(&self, moves: &Moves<'_>, words: &[u32]) -> Vec<(Debt, usize)> {
        let (mut debts, members) = (Vec::new(), &moves.system.members);
        for (member, (added, &state)) in (0..).zip(members.iter().zip(words)) {
            let can_reply = added.replies.as_ref().is_some_and(|replies| !replies.is_empty());
            let running =
                added.part.running(state).iter().enumerate().filter(|(_, it)| !it.is_task || can_reply);
            debts.extend(
                running.map(|(index, it)| ((member, it.first + u32::from(it.timer), Due::End), index)),
            );
        }
        for link in 0..moves.system.links.len() {
            for (position, flight) in moves.flights(words, link).iter().enumerate() {
                let debt = |due| (((members.len() + link) as u32, flight.event, due), position);
                debts.push(debt(if flight.is_delivered { Due::Silence } else { Due::End }));
                debts.extend(
                    (self.fairness == Fairness::Strong && !flight.is_delivered).then(|| debt(Due::Arrival)),
                );
            }
        }
        debts
    }

    pub(super) fn add_edge(&mut self, moves: &Moves<'_>, words: &[u32], step: &Step<'_>, target: usize) {
        let members = moves.system.members.len();
        let is_settled = |&((word, _, due), index): &(Debt, usize)| {
            let is_delivered = matches!(step.action, Action::Deliver(link, position, _) if (members + link, position) == (word as usize, index));
            let is_gone = step.outcome.origins[word as usize]
                .as_ref()
                .is_some_and(|all| !all.contains(&Origin::Kept(index)));
            let is_dropped = step.action == Action::Drop((word as usize).wrapping_sub(members), index);
            match due {
                Due::End if (word as usize) < members => is_gone,
                Due::End => is_delivered || is_dropped,
                Due::Arrival => is_delivered,
                Due::Silence => is_gone,
            }
        };
        let settled = self.debts(moves, words).into_iter().filter(is_settled).map(|debt| debt.0).collect();
        self.edges.push((step.action, target as u32, self.sets.number(settled)));
    }

    /// Comes after the state's edges.
    pub(super) fn add_state(&mut self, moves: &Moves<'_>, words: &[u32], is_waiting: bool) {
        let owed = self.debts(moves, words).into_iter().map(|debt| debt.0).collect();
        self.states.push((self.sets.number(owed), self.edges.len()));
        self.is_waiting.push(is_waiting);
    }

    fn edges(&self, state: usize) -> &[(Action, u32, u32)] {
        &self.edges[state.checked_sub(1).map_or(0, |before| self.states[before].1)..self.states[state].1]
    }

    fn owed(&self, state: usize) -> &[Debt] {
        &self.sets[self.states[state].0]
    }

    /// The first state from which a fair run waits for ever, and the loop that it takes, which is empty if it just ends.
    pub(super) fn starvation(&self) -> Option<(usize, Vec<Action>)> {
        let (count, mut is_left) = (self.states.len(), self.is_waiting.clone());
        let component = loop {
            let targets = |state: usize| self.edges(state).iter().map(|edge| edge.1 as usize);
            let (component, _) = components(count, |state| {
                targets(state).filter(|&target| is_left[target]).take(if is_left[state] {
                    usize::MAX
                } else {
                    0
                })
            });
            let inner = (0..count).flat_map(|state| self.edges(state).iter().map(move |edge| (state, edge)));
            let inner = inner
                .filter(|&(state, edge)| is_left[state] && component[state] == component[edge.1 as usize]);
            let settled: BTreeSet<_> = inner
                .flat_map(|(state, edge)| self.sets[edge.2].iter().map(move |debt| (state, debt)))
                .map(|(state, debt)| (component[state], debt))
                .collect();
            let is_unfair = |&state: &usize| {
                is_left[state]
                    && self.owed(state).iter().any(|debt| !settled.contains(&(component[state], debt)))
            };
            let unfair: Vec<_> = (0..count).filter(is_unfair).collect();
            if unfair.is_empty() {
                break component;
            }
            unfair.into_iter().for_each(|state| is_left[state] = false);
        };
        let first = is_left.iter().position(|&is_left| is_left)?;
        let (mut at, mut actions, mut owed, mut settled) =
            (first, Vec::new(), BTreeSet::from_iter(self.owed(first)), BTreeSet::new());
        loop {
            let open = owed.difference(&settled).next().copied();
            if open.is_none() && at == first {
                return Some((first, actions));
            }
            let is_goal = |edge: &(Action, u32, u32)| {
                open.map_or(edge.1 as usize == first, |debt| self.sets[edge.2].contains(debt))
            };
            for (action, target, set) in self.way(at, |state| component[state] == component[first], is_goal) {
                actions.push(action);
                at = target as usize;
                owed.extend(self.owed(at));
                settled.extend(&self.sets[set]);
            }
        }
    }

    /// A shortest way inside a component, which ends with an edge that `is_goal`.
    fn way(
        &self,
        from: usize,
        is_inside: impl Fn(usize) -> bool,
        is_goal: impl Fn(&(Action, u32, u32)) -> bool,
    ) -> Vec<(Action, u32, u32)> {
        let (mut came, mut open) = (IdMap::default(), VecDeque::from([from]));
        while let Some(state) = open.pop_front() {
            for edge in self.edges(state).iter().filter(|edge| is_inside(edge.1 as usize)) {
                if is_goal(edge) {
                    let back =
                        std::iter::successors(Some((state, *edge)), |(state, _)| came.get(state).copied());
                    return back.map(|(_, edge)| edge).collect::<Vec<_>>().into_iter().rev().collect();
                } else if edge.1 as usize != from && !came.contains_key(&(edge.1 as usize)) {
                    came.insert(edge.1 as usize, (state, *edge));
                    open.push_back(edge.1 as usize);
                }
            }
        }
        unreachable!("a fair component settles all that it owes")
    }
}
