//! What does a model's work: its pools, and the bodies of its tasks.

use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use super::{Behaviour, FirstComeFirstServed, Progress, Scheduler, Stage, Task};
use crate::kernel::ext::KernelExt;
use crate::kernel::{Kernel, Model, Result};

impl Stage {
    /// Makes this the stage of a model that has not started. `time_scale` is the wall time that a span of model
    /// time takes, as a multiple of it. This is for those who write a machine.
    pub fn apply(self, model: &Model, time_scale: f64) {
        let setup = ActionSetup::of(model);
        if setup.stage.replace(self) != self && setup.has_started_pools.get() {
            model
                .kernel()
                .note("the stage was changed after pools had started, and those keep theirs".into());
        }
        setup.time_scale.set(time_scale);
    }
}

type MakeBehaviour = Rc<dyn Fn() -> Box<dyn Behaviour>>;

/// The units of one pool, with their scheduler and behaviours.
#[derive(Clone)]
#[must_use]
pub struct Pool {
    /// `None` if they are unlimited.
    pub(super) units: Option<usize>,
    pub(super) scheduler: Rc<dyn Scheduler>,
    pub(super) behaviours: Vec<MakeBehaviour>,
    pub(super) threshold: Option<f64>,
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pool").field("units", &self.units).finish_non_exhaustive()
    }
}

impl Pool {
    /// From 1 to 2²⁴ units, served first come, first served.
    pub fn of(units: usize) -> Self {
        Self { units: Some(units), ..Self::unlimited() }
    }

    /// A unit for every action, so that none waits.
    pub fn unlimited() -> Self {
        Self {
            units: None,
            scheduler: Rc::new(FirstComeFirstServed),
            behaviours: Vec::new(),
            threshold: None,
        }
    }

    /// Sets the scheduler.
    pub fn scheduler(self, scheduler: impl Scheduler) -> Self {
        Self { scheduler: Rc::new(scheduler), ..self }
    }

    /// Gives each unit a behaviour. With several, a unit is down while any of them rests it.
    pub fn behaviour(mut self, behaviour: impl Behaviour + Clone) -> Self {
        self.behaviours.push(Rc::new(move || Box::new(behaviour.clone())));
        self
    }

    /// Makes every action [incremental](super::Action::incremental) that has no threshold of its own.
    pub fn incremental(self, threshold: f64) -> Self {
        Self { threshold: Some(threshold), ..self }
    }
}

pub(super) type Body<T> = Arc<dyn Fn(&T, &Progress) -> Result<<T as Task>::Output> + Send + Sync>;
pub(super) type Hook<T> = Rc<dyn Fn(&T, &Kernel) -> <T as Task>::Output>;

/// The pools and bodies that a machine gives a model. One that the model needs and does not find ends the run
/// before its first message.
#[derive(Clone, Default)]
#[must_use]
pub struct Environment {
    pub(super) pools: BTreeMap<String, Pool>,
    /// By the type of the task.
    bodies: HashMap<TypeId, Rc<dyn Any>>,
    hooks: HashMap<TypeId, Rc<dyn Any>>,
}

impl fmt::Debug for Environment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Environment").field("pools", &self.pools).finish_non_exhaustive()
    }
}

impl Environment {
    /// An environment with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Provides the pool of this full name.
    pub fn pool(mut self, name: impl Into<String>, pool: Pool) -> Self {
        self.pools.insert(name.into(), pool);
        self
    }

    /// Provides the body that does a task in the real stage, on a thread of its own. It should call
    /// [`Progress::checkpoint`] often, since only there can it be preempted or stopped.
    pub fn real<T: Task>(
        mut self,
        body: impl Fn(&T, &Progress) -> Result<T::Output> + Send + Sync + 'static,
    ) -> Self {
        self.bodies.insert(TypeId::of::<T>(), Rc::<Body<T>>::new(Arc::new(body)));
        self
    }

    /// Provides the output of a task in the other stages, when its action completes.
    pub fn simulated<T: Task>(mut self, hook: impl Fn(&T, &Kernel) -> T::Output + 'static) -> Self {
        self.hooks.insert(TypeId::of::<T>(), Rc::<Hook<T>>::new(Rc::new(hook)));
        self
    }

    /// Gives this environment to a model that has not started, as [`Machine::environment`](crate::Machine::environment) does.
    pub fn apply(self, model: &Model) {
        let setup = ActionSetup::of(model);
        if setup.has_started_pools.get() {
            let text = "an environment was given after pools had started, and those keep their units, schedulers and behaviours";
            model.kernel().note(text.into());
        }
        *setup.environment.borrow_mut() = self;
    }

    pub(super) fn has_body(&self, task: TypeId) -> bool {
        self.bodies.contains_key(&task)
    }

    pub(super) fn body<T: Task>(&self) -> Option<Body<T>> {
        self.bodies.get(&TypeId::of::<T>())?.downcast_ref().cloned()
    }

    pub(super) fn hook<T: Task>(&self) -> Option<Hook<T>> {
        self.hooks.get(&TypeId::of::<T>())?.downcast_ref().cloned()
    }
}

/// The model's service for actions.
#[derive(Default)]
pub(crate) struct ActionSetup {
    pub(super) environment: RefCell<Environment>,
    pub(crate) stage: Cell<Stage>,
    pub(super) time_scale: Cell<f64>,
    pub(super) has_started_pools: Cell<bool>,
    /// Whether the threads' reports come from a recording, so that none is started.
    pub(crate) is_replay: Cell<bool>,
}

impl ActionSetup {
    pub(crate) fn of(model: &Model) -> Rc<Self> {
        model.main_partition().service(Self::default)
    }
}
