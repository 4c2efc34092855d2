//! What other threads send into a model. A machine decides when each arrival is let in.

mod arrivals;
mod clock;
mod inlet;

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use arrivals::Arrivals;
pub use arrivals::{Arrival, Glance, Remote};
pub use clock::{Clock, ManualClock, SystemClock};
pub use inlet::{Inlet, InletError};

use super::portable::PortableType;
use super::{Kernel, Model, Result};

/// A value on its way from another thread.
pub type Payload = Box<dyn Any + Send>;

/// Something that other threads send through, such as an inlet or the threads of a pool. It says what becomes of a
/// [`Payload`], and how a recording keeps it.
pub trait Origin {
    /// Its name in a recording, which must be the same in every run.
    fn name(&self) -> &str;

    /// Sends the payload to its actor.
    fn deliver(&self, payload: Payload, kernel: &Kernel);

    /// The types that must be portable if the run is recorded.
    fn types(&self) -> Vec<PortableType>;

    /// Adds a payload to `bytes`.
    ///
    /// # Errors
    /// If it cannot be written.
    fn encode(&self, payload: &Payload, bytes: &mut Vec<u8>, kernel: &Kernel) -> Result<()>;

    /// Reads what [`encode`](Self::encode) wrote.
    ///
    /// # Errors
    /// If the bytes are damaged.
    fn decode(&self, bytes: &[u8], kernel: &Kernel) -> Result<Payload>;
}

/// The end of an [`Origin`] that other threads hold. Made by [`Outside::add`].
#[derive(Clone)]
pub struct Entrance {
    arrivals: Arc<Arrivals>,
    origin: usize,
}

impl fmt::Debug for Entrance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Entrance").finish_non_exhaustive()
    }
}

impl Entrance {
    /// Queues a payload, and wakes the machine. It is dropped if the run has ended.
    pub fn send(&self, payload: Payload) {
        self.arrivals.push(self.origin, Some(payload));
    }
}

/// What comes into a model from other threads, as a [`Machine`](crate::Machine) sees it.
#[derive(Default)]
pub struct Outside {
    arrivals: Arc<Arrivals>,
    pub(super) origins: RefCell<Vec<Rc<dyn Origin>>>,
    /// Open inlets, and threads that owe a report.
    expected: Cell<usize>,
}

impl fmt::Debug for Outside {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outside").field("expected", &self.expected.get()).finish_non_exhaustive()
    }
}

impl Drop for Outside {
    fn drop(&mut self) {
        self.shut();
    }
}

impl Outside {
    /// The `Outside` of a model.
    pub fn of(model: &Model) -> Rc<Self> {
        model.main_partition().service(Self::default)
    }

    /// Has arrivals stamped with this clock's time.
    pub fn set_clock(&self, clock: Arc<dyn Clock>) {
        self.arrivals.lock().clock = Some(clock);
    }

    /// Has every arrival, and every call of a remote, unpark the current thread.
    #[cfg(feature = "cluster")]
    pub(super) fn unpark_on_arrival(&self) {
        self.arrivals.lock().parked = Some(std::thread::current());
    }

    /// A handle by which any thread pauses, resumes and stops the machine.
    pub fn remote(&self) -> Remote {
        Remote(self.arrivals.clone())
    }

    /// Whether anything may still arrive: an inlet is open, or an action is running on a thread.
    pub fn is_expecting(&self) -> bool {
        self.expected.get() > 0
    }

    /// What has arrived and what is still expected, at this moment.
    pub fn glance(&self) -> Glance {
        self.arrivals.glance()
    }

    /// Blocks until something has changed since the glance, or the time has passed.
    pub fn wait(&self, since: Glance, most: Option<Duration>) {
        self.arrivals.wait(since, most);
    }

    /// Takes the oldest arrival.
    pub fn take(&self) -> Option<Arrival> {
        self.arrivals.take()
    }

    /// Takes the arrivals that are there now, oldest first.
    pub fn take_all(&self) -> Vec<Arrival> {
        let count = self.arrivals.lock().waiting.iter().sum();
        std::iter::from_fn(|| self.take()).take(count).collect()
    }

    /// Sends an arrival to its actor, for the next round of the current instant.
    pub fn deliver(&self, arrival: Arrival, kernel: &Kernel) {
        match arrival.payload {
            Some(payload) => {
                let origin = self.origins.borrow()[arrival.origin].clone();
                origin.deliver(payload, kernel);
            }
            None => self.expect(false),
        }
    }

    /// Drops the arrivals that wait and refuses all others, as a run does when it ends.
    pub fn shut(&self) {
        self.arrivals.shut();
    }

    /// Adds an origin, for a formalism that has threads of its own.
    pub fn add(&self, origin: Rc<dyn Origin>) -> Entrance {
        let origins = &mut *self.origins.borrow_mut();
        origins.push(origin);
        self.arrivals.lock().waiting.push(0);
        Entrance { arrivals: self.arrivals.clone(), origin: origins.len() - 1 }
    }

    /// Counts one more thread that may still send, or one fewer. A live machine does not end while there is one.
    pub fn expect(&self, more: bool) {
        self.expected.set(if more { self.expected.get() + 1 } else { self.expected.get().saturating_sub(1) });
    }
}
