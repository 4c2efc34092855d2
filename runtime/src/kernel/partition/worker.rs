//! The partitions that one thread runs, taken together through the windows in which none can affect another.

use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

use super::inbox::Site;
use super::{Federation, Stamp, key_of, stamp_of};
use crate::kernel::{Kernel, RunErrorKind};
use crate::time::{Key, NEVER};

pub(crate) struct Worker {
    main: Rc<Kernel>,
    /// Every `count`th partition, from the worker's index on.
    sites: Vec<Site>,
    has_ended: bool,
}

impl fmt::Debug for Worker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Worker").field("partitions", &self.sites.len()).finish_non_exhaustive()
    }
}

impl Worker {
    pub(in crate::kernel) fn new(main: &Kernel) -> Self {
        let mut homes = HashMap::new();
        for kernel in main.with_partitions() {
            let names = kernel.names.borrow();
            let twice = names
                .claims()
                .filter(|(key, _)| homes.insert(*key, ()).is_some())
                .map(|(_, name)| names.full(name))
                .min();
            drop(names);
            twice.into_iter().for_each(|name| kernel.fail_with((), RunErrorKind::DuplicateName(name)));
        }
        if main.lookahead() > 0.0 && main.scale.get().after(0, main.lookahead()) == 0 {
            main.fail_with(
                (),
                RunErrorKind::Invalid("the lookahead is shorter than a tick; make it 0, or longer".into()),
            );
        }
        main.with_partitions().filter(|kernel| !kernel.is_here()).for_each(Kernel::drop_actors);
        let sites = main
            .with_partitions()
            .filter(|kernel| kernel.is_here())
            .map(|kernel| Site::new(kernel.share()))
            .collect();
        Self { main: main.share(), sites, has_ended: false }
    }

    /// A worker for a model of any number of partitions.
    #[cfg(feature = "cluster")]
    pub(crate) fn of(engine: &mut crate::kernel::Engine) -> &mut Self {
        let main = engine.kernel().share();
        main.partition.federation.main.get_or_init(|| Rc::downgrade(&main));
        engine.worker.get_or_insert_with(|| Self::new(&main))
    }

    fn federation(&self) -> &Federation {
        &self.main.partition.federation
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.has_ended || self.cutoff() == 0 || self.main.first_fault().is_some()
    }

    pub(crate) fn cutoff(&self) -> Stamp {
        self.federation().cutoff.get()
    }

    /// The first stamp that is not handled in a run up to this key.
    pub(crate) fn end(&self, limit: Key) -> Stamp {
        stamp_of(limit.saturating_add(1)).min(self.cutoff())
    }

    /// A stamp before which its partitions have nothing to do.
    pub(crate) fn head(&self) -> Option<Stamp> {
        self.sites.iter().filter_map(Site::head).min()
    }

    /// Counts the time at which a `stop` takes effect.
    pub(crate) fn next_key(&self) -> Option<Key> {
        self.head()
            .into_iter()
            .chain(Some(self.cutoff()).filter(|&cutoff| cutoff != Stamp::MAX))
            .min()
            .map(key_of)
    }

    fn with_turn(&mut self, act: impl FnMut(&mut Site)) {
        self.federation().is_running.set(true);
        self.sites.iter_mut().for_each(act);
        let outboxes = &mut *self.main.partition.federation.outboxes.borrow_mut();
        for site in &mut self.sites {
            site.kernel().give_turn_to_owner();
            let outbox = &mut outboxes[site.kernel().partition().index()];
            site.accept(outbox);
            outbox.clear();
        }
        self.federation().is_running.set(false);
    }

    pub(crate) fn start(&mut self) {
        if !self.has_ended() {
            self.with_turn(|site| site.rounds.complete_round());
        }
    }

    /// Handles one window that lies before `end`, and says whether there was one.
    pub(crate) fn run_window(&mut self, end: Stamp) -> bool {
        let (end, has_lookahead) = (end.min(self.cutoff()), self.main.lookahead() > 0.0);
        // With a lookahead a window holds whole instants.
        let end = if has_lookahead { stamp_of(key_of(end)) } else { end };
        let Some(head) = self.head().filter(|&head| head < end) else { return false };
        let window = self.main.promise(head).min(end);
        self.with_turn(|site| match site.head() {
            Some(own) if own < window && has_lookahead => site.run_window(key_of(window)),
            Some(own) if own < window => site.run_round(own),
            _ => {}
        });
        true
    }

    /// The latest of its partitions' clocks.
    pub(crate) fn clock(&self) -> Key {
        self.main.with_partitions().map(|kernel| kernel.key.get()).max().unwrap_or(0)
    }

    /// Brings every partition to where a run up to `limit` has come to rest, which is not before `clock`.
    pub(crate) fn come_to_rest(&mut self, limit: Key, clock: Key) {
        self.has_ended |= self.cutoff() != Stamp::MAX && key_of(self.cutoff()) <= limit;
        let key = Some(limit.min(key_of(self.cutoff())))
            .filter(|&key| key != NEVER)
            .map_or(clock, |key| key.max(clock));
        self.sites.iter_mut().for_each(|site| site.rounds.move_clock(key));
        for kernel in self.main.with_partitions() {
            kernel.set_clock(key);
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
        self.with_turn(|site| site.rounds.finish());
    }
}

/// For the driver of a distributed run.
#[cfg(feature = "cluster")]
impl Worker {
    /// Hears that another worker was stopped, or has failed.
    pub(crate) fn cut_off(&self, cutoff: Stamp) {
        self.federation().cutoff.set(self.cutoff().min(cutoff));
    }

    /// Hands over the batches for the partitions of other workers.
    pub(crate) fn take_batches(&self, mut take: impl FnMut(usize, Vec<u8>)) {
        let outboxes = &mut *self.federation().outboxes.borrow_mut();
        outboxes
            .iter_mut()
            .enumerate()
            .filter(|(_, batch)| !batch.is_empty())
            .for_each(|(partition, batch)| take(partition, std::mem::take(batch)));
    }

    pub(crate) fn accept(&mut self, partition: usize, batch: &[u8]) {
        let (_, count) = self.federation().placement.get();
        self.federation().is_running.set(true);
        self.sites.get_mut(partition / count).into_iter().for_each(|site| site.accept(batch));
        self.federation().is_running.set(false);
    }

    /// The kernels of its own partitions.
    pub(crate) fn kernels(&self) -> impl Iterator<Item = &Kernel> {
        self.sites.iter().map(Site::kernel)
    }
}
