//! The partitions that one thread runs, taken together through the windows in which none can affect another.

use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

use super::inbox::Inbox;
use super::{Partitions, Stamp, key_of, stamp_of};
use crate::kernel::{Kernel, RunErrorKind};
use crate::time::{Key, NEVER};

pub(crate) struct Worker {
    main: Rc<Kernel>,
    /// Every `count`th partition, from the worker's index on.
    inboxes: Vec<Inbox>,
    has_ended: bool,
}

impl fmt::Debug for Worker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Worker").field("partitions", &self.inboxes.len()).finish_non_exhaustive()
    }
}

impl Worker {
    pub(in crate::kernel) fn new(main: &Kernel) -> Self {
        let mut claimed = HashMap::new();
        for kernel in main.with_partitions() {
            let names = kernel.names.borrow();
            let twice = names
                .claims()
                .filter(|(key, _)| claimed.insert(*key, ()).is_some())
                .map(|(_, name)| names.full(name))
                .min();
            drop(names);
            twice.into_iter().for_each(|name| kernel.fail_with((), RunErrorKind::DuplicateName(name)));
        }
        if main.lookahead() > 0.0 && main.clock.scale().after(0, main.lookahead()) == 0 {
            main.fail_with(
                (),
                RunErrorKind::Invalid("the lookahead is shorter than a tick; make it 0, or longer".into()),
            );
        }
        main.with_partitions().for_each(Kernel::list_adapters);
        main.with_partitions().filter(|kernel| !kernel.is_here()).for_each(Kernel::drop_actors);
        let inboxes = main
            .with_partitions()
            .filter(|kernel| kernel.is_here())
            .map(|kernel| Inbox::new(kernel.share()))
            .collect();
        Self { main: main.share(), inboxes, has_ended: false }
    }

    /// A worker for a model of any number of partitions.
    #[cfg(feature = "cluster")]
    pub(crate) fn of(engine: &mut crate::kernel::Engine) -> &mut Self {
        let main = engine.kernel().share();
        main.partition.all.main.get_or_init(|| Rc::downgrade(&main));
        engine.worker.get_or_insert_with(|| Self::new(&main))
    }

    fn shared(&self) -> &Partitions {
        &self.main.partition.all
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.has_ended || self.cutoff() == 0 || self.main.first_failure().is_some()
    }

    pub(crate) fn cutoff(&self) -> Stamp {
        self.shared().cutoff.get()
    }

    /// The first stamp that is not handled in a run up to this key.
    pub(crate) fn end(&self, limit: Key) -> Stamp {
        stamp_of(limit.saturating_add(1)).min(self.cutoff())
    }

    /// A stamp before which its partitions have nothing to do.
    pub(crate) fn head(&self) -> Option<Stamp> {
        self.inboxes.iter().filter_map(Inbox::head).min()
    }

    /// Counts the time at which a `stop` takes effect.
    pub(crate) fn next_key(&self) -> Option<Key> {
        self.head()
            .into_iter()
            .chain(Some(self.cutoff()).filter(|&cutoff| cutoff != Stamp::MAX))
            .min()
            .map(key_of)
    }

    /// Lets the partitions that `is_due` picks act, and then hands on what they have sent each other. `act` must
    /// update their heads if the run goes on.
    #[inline]
    fn with_turn(&mut self, is_due: impl Fn(&Inbox) -> bool, act: impl Fn(&mut Inbox)) {
        let shared = &*self.main.partition.all;
        shared.is_running.set(true);
        for inbox in self.inboxes.iter_mut().filter(|inbox| is_due(inbox)) {
            act(inbox);
            inbox.kernel().give_turn_to_owner();
        }
        if shared.has_parcels.take() {
            let outboxes = &mut *shared.outboxes.borrow_mut();
            for inbox in &mut self.inboxes {
                let outbox = &mut outboxes[inbox.kernel().partition().index()];
                if !outbox.is_empty() {
                    inbox.accept(outbox);
                    inbox.update_head();
                    outbox.clear();
                }
            }
        }
        shared.is_running.set(false);
    }

    pub(crate) fn start(&mut self) {
        if !self.has_ended() {
            self.with_turn(
                |_| true,
                |inbox| {
                    inbox.kernel().complete_round();
                    inbox.update_head();
                },
            );
        }
    }

    /// Handles one window that lies before `end`, and says whether there was one. Every known head must be up to date.
    #[inline]
    fn run_next_window(&mut self, end: Stamp) -> bool {
        let (end, has_lookahead) = (end.min(self.cutoff()), self.main.lookahead() > 0.0);
        // With a lookahead a window holds whole instants.
        let end = if has_lookahead { stamp_of(key_of(end)) } else { end };
        let (head, second) = self.inboxes.iter().fold((Stamp::MAX, Stamp::MAX), |(head, second), inbox| {
            (head.min(inbox.known_head), second.min(head.max(inbox.known_head)))
        });
        if head >= end {
            return false;
        } else if has_lookahead {
            let window = self.main.promise(head).min(end);
            self.with_turn(|inbox| inbox.known_head < window, |inbox| inbox.run_window(key_of(window)));
        } else {
            self.with_turn(|inbox| inbox.known_head == head, |inbox| inbox.run_rounds(second.min(end)));
        }
        true
    }

    /// The latest of its partitions' clocks.
    pub(crate) fn clock(&self) -> Key {
        self.main.with_partitions().map(|kernel| kernel.clock.key()).max().unwrap_or(0)
    }

    /// Brings every partition to where a run up to `limit` has come to rest, which is not before `clock`.
    pub(crate) fn come_to_rest(&mut self, limit: Key, clock: Key) {
        self.has_ended |= self.cutoff() != Stamp::MAX && key_of(self.cutoff()) <= limit;
        let key = Some(limit.min(key_of(self.cutoff())))
            .filter(|&key| key != NEVER)
            .map_or(clock, |key| key.max(clock));
        self.inboxes.iter_mut().for_each(|inbox| inbox.kernel().skip_to(key));
        for kernel in self.main.with_partitions() {
            kernel.clock.set(key);
            kernel.partition.position.set(stamp_of(key));
        }
    }

    pub(crate) fn run_until(&mut self, limit: Key) {
        if !self.has_ended() {
            self.start();
            let end = self.end(limit);
            while self.run_next_window(end) {}
            self.come_to_rest(limit, self.clock());
        }
    }

    pub(crate) fn step(&mut self, limit: Key) -> bool {
        self.start();
        let next = self.next_key().filter(|&key| key <= limit && !self.has_ended());
        let Some(key) = next else { return false };
        self.run_until(key.max(self.clock()));
        true
    }

    pub(crate) fn finish(&mut self) {
        self.has_ended = true;
        self.with_turn(|_| true, |inbox| inbox.kernel().finish());
    }
}

/// For the driver of a distributed run.
#[cfg(feature = "cluster")]
impl Worker {
    /// Handles one window that lies before `end`, and says whether there was one.
    pub(crate) fn run_window(&mut self, end: Stamp) -> bool {
        self.inboxes.iter_mut().for_each(Inbox::update_head);
        self.run_next_window(end)
    }

    /// Hears that another worker was stopped, or has failed.
    pub(crate) fn cut_off(&self, cutoff: Stamp) {
        self.shared().cutoff.set(self.cutoff().min(cutoff));
    }

    /// Hands over the batches for the partitions of other workers.
    pub(crate) fn take_batches(&self, mut take: impl FnMut(usize, Vec<u8>)) {
        let outboxes = &mut *self.shared().outboxes.borrow_mut();
        outboxes
            .iter_mut()
            .enumerate()
            .filter(|(_, batch)| !batch.is_empty())
            .for_each(|(partition, batch)| take(partition, std::mem::take(batch)));
    }

    pub(crate) fn accept(&mut self, partition: usize, batch: &[u8]) {
        let (_, count) = self.shared().placement.get();
        self.shared().is_running.set(true);
        self.inboxes.get_mut(partition / count).into_iter().for_each(|inbox| inbox.accept(batch));
        self.shared().is_running.set(false);
    }

    /// The kernels of its own partitions.
    pub(crate) fn kernels(&self) -> impl Iterator<Item = &Kernel> {
        self.inboxes.iter().map(Inbox::kernel)
    }
}
