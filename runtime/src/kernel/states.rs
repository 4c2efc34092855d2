//! Following the states that actors report: their shares of time, and those who listen.

use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::rc::Rc;

use super::core::{Details, Header};
use super::ext::KernelExt;
use super::{ActorId, Happening, Kernel, Model};
use crate::stats::{Level, Place};

/// The share of time that a component spends in each of its states `S`.
#[derive(Debug)]
pub struct Shares<S> {
    levels: Rc<[Option<Level>]>,
    states: PhantomData<fn(S)>,
}

impl<S> Clone for Shares<S> {
    fn clone(&self) -> Self {
        Self { levels: self.levels.clone(), states: PhantomData }
    }
}

impl<S: Into<usize>> Shares<S> {
    /// A level that is 1 while the state is active and else 0, so that its mean is the share.
    ///
    /// # Panics
    /// If the state was left out of [`Model::shares`].
    pub fn of(&self, state: S) -> Level {
        self.levels[state.into()].expect("the state is measured")
    }
}

/// In place of the index of a level.
const UNMEASURED: u32 = u32::MAX;

type Listener = Rc<dyn Fn(&Kernel, &str, bool)>;

#[derive(Default)]
pub(super) struct States {
    is_followed: Cell<bool>,
    /// Whether there are listeners or observers.
    pub(super) is_heard: Cell<bool>,
    listeners: RefCell<Vec<Listener>>,
}

impl States {
    pub(super) fn start_telling(&self) {
        self.is_followed.set(true);
        self.is_heard.set(true);
    }

    pub(super) fn add_listener(&self, listener: Listener) {
        self.listeners.borrow_mut().push(listener);
        self.start_telling();
    }

    pub(super) fn clear(&self) {
        drop(self.listeners.take());
    }
}

impl Model {
    /// Measures the time in each state that the actor reports through [`Kernel::state_changed`]. The names
    /// come in the order of the states' indices, and `None` skips an index.
    pub fn shares<'a, S>(
        &self,
        actor: ActorId,
        states: impl IntoIterator<Item = Option<&'a str>>,
    ) -> Shares<S> {
        let model = self.scope_of(actor);
        let kernel = &model.kernel;
        let details = kernel
            .owns(actor.kernel())
            .then(|| kernel.live_header(actor))
            .flatten()
            .map(Header::make_details);
        let mut levels = details.map(|details| details.shares.borrow().clone()).unwrap_or_default();
        if levels.is_empty() {
            let level = |state: Option<_>| state.map_or(UNMEASURED, |name| model.share_level(name));
            levels = states.into_iter().map(level).collect();
            if let Some(details) = details {
                details.shares.replace(levels.clone());
                kernel.measure_active_states(actor, details);
            }
            kernel.measures.states.is_followed.set(true);
        }
        let level =
            |&index: &u32| (index != UNMEASURED).then_some(Level(Place { kernel: kernel.number, index }));
        Shares { levels: levels.iter().map(level).collect(), states: PhantomData }
    }
}

impl Kernel {
    /// Whether anything listens to [`state_changed`](Self::state_changed).
    #[inline]
    pub fn follows_states(&self) -> bool {
        self.measures.states.is_followed.get()
    }

    /// Reports that the current actor has entered or left a state, for observers and [`Model::shares`].
    #[inline]
    pub fn state_changed(&self, index: usize, name: &str, is_active: bool) {
        if self.follows_states() {
            self.follow_state(self.header(self.id()), index, name, is_active);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn follow_state(&self, header: &Header, index: usize, name: &str, is_active: bool) {
        if let Some(details) = header.details() {
            if is_active {
                self.measure_state::<true>(details, index)
            } else {
                self.measure_state::<false>(details, index)
            }
        }
        if self.measures.states.is_heard.get() {
            self.tell_of_state(name, is_active);
        }
    }

    #[inline(never)]
    fn measure_state<const IS_ACTIVE: bool>(&self, details: &Details, index: usize) {
        let level = details.shares.borrow().get(index).copied();
        if let Some(level) = level {
            self.set_share(level, IS_ACTIVE);
        }
    }

    #[cold]
    fn tell_of_state(&self, name: &str, is_active: bool) {
        self.call_listeners(name, is_active);
        self.observe(|| if is_active { Happening::Entered(name) } else { Happening::Exited(name) });
    }

    pub(super) fn call_listeners(&self, name: &str, is_active: bool) {
        // A listener may add another.
        let listener = |index: usize| self.measures.states.listeners.borrow().get(index).cloned();
        (0..).map_while(listener).for_each(|listener| listener(self, name, is_active));
    }

    /// The states that an actor has reported and not left; `None` if it has started and cannot say.
    fn active_states(&self, actor: ActorId) -> Option<Vec<(usize, &'static str)>> {
        if self.has_started(actor) {
            self.table(actor.actor_type()).states(actor.row.index())
        } else {
            Some(Vec::new())
        }
    }

    fn measure_active_states(&self, actor: ActorId, details: &Details) {
        match self.active_states(actor) {
            Some(states) => states.iter().for_each(|&(index, _)| self.measure_state::<true>(details, index)),
            None => self.note(format!(
                "`{}` was measured after its start, so its time in the states that it was in then is missing",
                self.name_of(actor)
            )),
        }
    }

    pub(super) fn tell_of_active_states(&self, listener: &dyn Fn(&Kernel, &str, bool)) {
        if self.partition.all.has_begun.get() {
            for actor in self.present_actors() {
                let states = self.active_states(actor).unwrap_or_default();
                states.iter().for_each(|(_, name)| self.on_behalf_of(actor, || listener(self, name, true)));
            }
        }
    }

    /// A retired actor is in no state.
    #[inline(never)]
    pub(super) fn close_shares(&self, details: &Details) {
        details.shares.take().iter().for_each(|&level| self.set_share(level, false));
    }
}
