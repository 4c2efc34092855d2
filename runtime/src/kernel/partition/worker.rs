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

    fn with_turn(&mut self, act: impl FnMut(&mut Inbox)) {
        self.shared().is_running.set(true);
        self.inboxes.iter_mut().for_each(act);
        let outboxes = &mut *self.main.partition.all.outboxes.borrow_mut();
        for inbox in &mut self.inboxes {
            inbox.kernel().give_turn_to_owner();
            let outbox = &mut outboxes[inbox.kernel().partition().index()];
            inbox.accept(outbox);
            outbox.clear();
        }
        self.shared().is_running.set(false);
    }

    pub(crate) fn start(&mut self) {
        if !self.has_ended() {
            self.with_turn(|inbox| inbox.kernel().complete_round());
        }
    }

    /// Handles one window that lies before `end`, and says whether there was one.
    pub(crate) fn run_window(&mut self, end: Stamp) -> bool {
        let (end, has_lookahead) = (end.min(self.cutoff()), self.main.lookahead() > 0.0);
        // With a lookahead a window holds whole instants.
        let end = if has_lookahead { stamp_of(key_of(end)) } else { end };
        let Some(head) = self.head().filter(|&head| head < end) else { return false };
        let window = self.main.promise(head).min(end);
        self.with_turn(|inbox| match inbox.head() {
            Some(own) if own < window && has_lookahead => inbox.run_window(key_of(window)),
            Some(own) if own < window => inbox.run_round(own),
            _ => {}
        });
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
            while self.run_window(self.end(limit)) {}
            self.come_to_rest(limit, self.clock());
        }
    }

    pub(crate) fn step(&mut self, limit: Key) -> bool {
        self.start();
        let next = self.next_key().filter(|&key| key <= limit && !self.has_ended());
        next.inspect(|&key| self.run_until(key.max(self.clock()))).is_some()
    }

    pub(crate) fn finish(&mut self) {
        self.has_ended = true;
        self.with_turn(|inbox| inbox.kernel().finish());
    }
}

/// For the driver of a distributed run.
#[cfg(feature = "cluster")]
impl Worker {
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
