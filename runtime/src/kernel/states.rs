//! Following the states that actors report: their shares of time, and those who listen.

use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::rc::Rc;

use super::core::SideIndex;
use super::{ActorId, Happening, Kernel, Model};
use crate::stats::Level;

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

type Listener = Rc<dyn Fn(&Kernel, &str, bool)>;

#[derive(Default)]
pub(super) struct States {
    is_followed: Cell<bool>,
    /// Whether there are listeners or observers.
    is_heard: Cell<bool>,
    /// For each measured actor, the level of each of its states.
    shares: RefCell<Vec<Rc<[Option<Level>]>>>,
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
        let (kernel, all) = (&self.kernel, &self.kernel.measures.states);
        let header = kernel.owns(actor.kernel()).then(|| kernel.header(actor));
        if let Some(known) = header.and_then(|header| header.shares.get().index()) {
            return Shares { levels: all.shares.borrow()[known as usize].clone(), states: PhantomData };
        }
        let model = self.scope_of(actor);
        let levels: Rc<[_]> =
            states.into_iter().map(|state| state.map(|name| model.share_level(name))).collect();
        let mut shares = all.shares.borrow_mut();
        header.inspect(|header| header.shares.set(SideIndex::new(shares.len() as u32)));
        shares.push(levels.clone());
        all.is_followed.set(true);
        Shares { levels, states: PhantomData }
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
            self.follow_state(index, name, is_active);
        }
    }

    fn follow_state(&self, index: usize, name: &str, is_active: bool) {
        let states = &self.measures.states;
        let shares = self.header(self.id()).shares.get().index();
        if let Some(level) = shares.and_then(|shares| *states.shares.borrow()[shares as usize].get(index)?) {
            self.set_share(level, is_active);
        }
        if states.is_heard.get() {
            self.tell_of_state(name, is_active);
        }
    }

    #[inline(never)]
    fn tell_of_state(&self, name: &str, is_active: bool) {
        // A listener may add another.
        let listener = |index: usize| self.measures.states.listeners.borrow().get(index).cloned();
        (0..).map_while(listener).for_each(|listener| listener(self, name, is_active));
        self.observe(|| if is_active { Happening::Entered(name) } else { Happening::Exited(name) });
    }

    /// A retired actor is in no state.
    #[inline(never)]
    pub(super) fn close_shares(&self, shares: u32) {
        let levels = &self.measures.states.shares.borrow()[shares as usize];
        levels.iter().flatten().for_each(|&level| self.set_share(level, false));
    }
}
