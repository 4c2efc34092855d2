//! Building a model.

use std::any::TypeId;
use std::rc::Rc;
use std::time::Duration;

use super::names::{Name, Space};
use super::{Actor, ActorId, Component, Handle, Kernel, RunErrorKind};
use crate::random::Seed;
use crate::time::Time;

/// Components, their wiring, random streams and statistics, ready for a [`Machine`](crate::Machine) to run.
///
/// Every call takes `&self`, so calls nest freely. None returns an error: a mistake, such as one name used
/// twice, is kept, and the first call of the run returns it.
///
/// ```
/// use scaena::prelude::*;
///
/// let model = Model::with_seed(1);
/// let orders = model.port::<u32>("orders");
/// let log = model.probe::<String>();
/// model.connect(orders, model.delayed(model.adapt(log, |number| format!("order {number}")), 2.0));
///
/// let mut run = Simulation::new(model);
/// run.kernel().send(orders, 7);
/// run.run_until(10.0)?;
/// assert_eq!(run.actor(log).messages(), [(2.0, "order 7".to_owned())]);
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug)]
pub struct Model {
    pub(super) kernel: Rc<Kernel>,
    pub(super) scope: Name,
    /// False in the views that scopes and running actors get.
    owns_kernel: bool,
    /// Whether its statistics give way to others of their name.
    pub(super) yields: bool,
}

impl Default for Model {
    fn default() -> Self {
        Self::new()
    }
}

impl Drop for Model {
    fn drop(&mut self) {
        if self.owns_kernel {
            self.kernel.clear();
        }
    }
}

impl Model {
    /// An empty model with seed 1.
    pub fn new() -> Self {
        Self::with_seed(1)
    }

    /// An empty model for the first replication of a seed.
    pub fn with_seed(seed: u64) -> Self {
        Self::with_replication(seed, 0)
    }

    /// An empty model for one replication of a seed, counted from 0. Replications draw independently.
    pub fn with_replication(seed: u64, replication: u64) -> Self {
        Self {
            kernel: Kernel::new(Seed::new(seed, replication)),
            scope: Name::default(),
            owns_kernel: true,
            yields: false,
        }
    }

    pub(super) fn view(kernel: Rc<Kernel>, scope: Name) -> Self {
        Self { kernel, scope, owns_kernel: false, yields: false }
    }

    /// The kernel, for sending the first messages and for reading what has been built.
    pub fn kernel(&self) -> &Kernel {
        &self.kernel
    }

    pub(super) fn invalid(&self, text: String) {
        self.kernel.fail_with((), RunErrorKind::Invalid(text));
    }

    /// Says how long one unit of model time is, which matters to `Duration`s and to real time. The default is
    /// one second. It cannot change once a `Duration` has been used as a delay.
    pub fn set_unit(&self, unit: Duration) {
        if unit.is_zero() {
            return self.invalid("the unit of time must not be zero".into());
        }
        let mut is_too_late = false;
        self.each_kernel(|kernel| is_too_late |= kernel.clock.is_unit_used.get() && kernel.unit() != unit);
        if is_too_late {
            return self.invalid("the unit must be set before a `Duration` is first used as a delay".into());
        }
        self.each_kernel(|kernel| kernel.clock.set_unit(unit));
    }

    /// Makes every instant a whole number of ticks of this length, so that ten delays of 0.1 meet one of 1.0.
    /// Delays round to the nearest tick. Without a resolution, time is an `f64`.
    pub fn set_resolution(&self, resolution: Time) {
        let mut is_too_late = false;
        self.each_kernel(|kernel| {
            is_too_late |= kernel.clock.key() != 0 || kernel.scheduler.next_key().is_some()
        });
        if !(resolution > 0.0 && resolution.is_normal()) {
            self.invalid(format!("the resolution must be above 0 and finite, not {resolution}"));
        } else if is_too_late {
            self.invalid("the resolution must be set before the first timed send".into());
        } else {
            self.each_kernel(|kernel| kernel.clock.set_resolution(resolution));
        }
    }

    /// Has the statistics start afresh at this time, before anything that is due at it.
    pub fn set_warm_up(&self, time: Time) {
        if !(time >= 0.0 && time.is_finite()) {
            return self.invalid(format!("the warm-up must be finite and not negative, not {time}"));
        }
        let kernel = &self.kernel;
        if kernel.clock.key() > 0 && kernel.clock.scale().after(0, time) <= kernel.clock.key() {
            return self.invalid(format!("the warm-up cannot end at {time}, which does not lie ahead"));
        }
        self.each_kernel(|kernel| kernel.set_warm_up(Some(time)));
    }

    /// Says how many rounds one instant may have before the run ends as a loop with no delay. The default is
    /// a million. A few more are allowed for each condition, since those fire one to a round.
    pub fn set_round_limit(&self, rounds: u32) {
        self.each_kernel(|kernel| kernel.scheduler.set_round_limit(rounds));
    }

    pub(super) fn claim(&self, space: Space, text: &str) -> Name {
        let name = self.kernel.names.borrow_mut().add(self.scope, text);
        if !self.kernel.names.borrow_mut().claim(space, name) {
            self.kernel.fail_with((), RunErrorKind::DuplicateName(self.full_name(name)));
        }
        name
    }

    /// The full name that something called `name` has in this scope, such as `line2.robot`.
    pub fn scoped_name(&self, name: &str) -> String {
        self.full_name(self.nested(name).scope)
    }

    pub(super) fn full_name(&self, name: Name) -> String {
        self.kernel.names.borrow().full(name)
    }

    /// Adds a component, and returns the handle by which the rest of the model knows it.
    pub fn add<K, C: Component<K>>(&self, name: impl AsRef<str>, component: C) -> C::Handle {
        component.add_to(self, name.as_ref())
    }

    /// Adds an actor that is part of the plumbing, and has no name or random stream worth keeping stable.
    pub fn add_unnamed<A: Actor>(&self, actor: A) -> Handle<A> {
        let seed = self.kernel.plumbing_seed(self.kernel.seed_for(Space::Metric, self.scope));
        self.add_seeded(seed, actor)
    }

    pub(super) fn add_seeded<A: Actor>(&self, seed: Seed, actor: A) -> Handle<A> {
        self.kernel.add_unnamed(self.kernel.table_of(), (self.scope, seed), |_| actor)
    }

    /// Gives out an actor's handle before the actor exists, so that actors can know each other.
    pub fn reserve<A: Actor>(&self, name: impl AsRef<str>) -> Handle<A> {
        self.kernel.reserve(self.claim(Space::Component, name.as_ref()))
    }

    /// Puts an actor in the place that was reserved for it.
    pub fn install<A: Actor>(&self, reserved: Handle<A>, actor: A) {
        if let Some((_, row)) = self.kernel.find::<A>(reserved.0)
            && let Ok(mut place) = row.try_borrow_mut()
            && place.is_none()
        {
            *place = Some(actor);
        } else {
            self.refuse_second_install(reserved.0);
        }
    }

    fn refuse_second_install(&self, id: ActorId) {
        self.invalid(format!("`{}` is installed twice", self.kernel.name_of(id)));
    }

    /// Retires an actor or a port, after the handler that is running. Its name becomes free.
    pub fn remove(&self, actor: ActorId) {
        self.kernel.retire_later(actor);
    }

    /// Runs `build` with every name put under this one: `robot` in the scope `line2` is `line2.robot`.
    pub fn scope<R>(&self, name: impl AsRef<str>, build: impl FnOnce(&Self) -> R) -> R {
        build(&self.nested(name))
    }

    /// The same model with every name put under this one. Unlike [`scope`](Self::scope) it can be kept in a
    /// loop, so very deep hierarchies need no recursion. Only the outermost model can be run.
    pub fn nested(&self, name: impl AsRef<str>) -> Self {
        let scope = self.kernel.names.borrow_mut().add(self.scope, name.as_ref());
        Self { kernel: self.kernel.clone(), scope, owns_kernel: false, yields: self.yields }
    }

    /// The same model with every name put under that of an actor, for a component's ports and statistics. It
    /// is of that actor's partition.
    pub fn scope_of(&self, actor: ActorId) -> Self {
        let kernel = &self.kernel.home_of(actor);
        match kernel.owns(actor.kernel()).then(|| kernel.header(actor)) {
            Some(header) if header.serial.get() == 0 => Self::view(kernel.clone(), header.name.get()),
            _ => Self::view(kernel.clone(), Name::default()).nested(kernel.name_of(actor)),
        }
    }

    pub(super) fn is_view(&self) -> bool {
        !self.owns_kernel
    }

    /// The model's one service of this type, which `make` makes on the first call. A formalism keeps in it
    /// what its components share.
    pub fn service<S: 'static>(&self, make: impl FnOnce() -> S) -> Rc<S> {
        self.kernel.service().unwrap_or_else(|| {
            let service = Rc::new(make());
            self.kernel.services.borrow_mut().insert(TypeId::of::<S>(), service.clone());
            service
        })
    }
}
